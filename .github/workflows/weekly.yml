name: weekly

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  all:
    name: ${{ matrix.unpinned == 1 && 'newest versions' || 'pinned versions' }}
    strategy:
      fail-fast: false
      matrix:
        # The newest versions show a break before the pins are moved. With them, no stored output is compared.
        unpinned: [0, 1]
    runs-on: ubuntu-latest
    timeout-minutes: 180
    env:
      LIFETOOLS_UNPINNED: ${{ matrix.unpinned }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"  # the oldest versions of the packages have no wheels for a later one
      - run: python start.py test -q --all
