# conda env create -f environment.yml && conda activate lifetools && lifetools course .
name: lifetools
channels:
  - conda-forge
dependencies:
  - python=3.13
  - anywidget>=0.9.18
  - formulaic>=1.2
  - ipywidgets>=8.1
  - jupyterlab>=4.4
  - lazy-loader>=0.4
  - matplotlib-base>=3.10
  - narwhals>=2.0
  - nbclient>=0.10
  - nbformat>=5.10
  - numpy>=2.0
  - pandas>=2.2.2
  - pillow>=10.0
  - python-calamine>=0.4
  - scipy>=1.15
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - voila>=0.5.8
  - xlrd>=2.0
  - pip
  - pip:
      - chardet>=7.8
      - matplotlib-fontja>=1.1
      - --editable .
