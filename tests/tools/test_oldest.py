"""The library under the oldest versions that pyproject.toml allows. The stored outputs hold for the pins only."""

import sys

import pytest

from support import ROOT
from support.commands import python

pytestmark = pytest.mark.oldest


def test_the_lower_bounds_hold_and_colab_shows_the_stills(tmp_path):
    python("-m", "uv", "venv", "--python", sys.executable, tmp_path / "oldest", cwd=ROOT)
    oldest = next(tmp_path.glob("oldest/[bS]*/python*"))
    install = ["-m", "uv", "pip", "install", "--no-config", "--python", oldest, "--only-binary", ":all:"]
    test = ["-m", "pytest", "-q", "-p", "no:cacheprovider", "--disable-warnings"]

    python(*install, "--resolution", "lowest-direct", "--editable", ".[dev,site]", cwd=ROOT)
    assert (
        " passed"
        in python(
            *test,
            "tests",
            "lifetools",
            "lifetools_course/lessons",
            "--ignore=tests/tools",
            "--ignore=tests/lessons/test_notebooks.py",
            cwd=ROOT,
            program=oldest,
        ).stdout
    )

    python(*install, "--no-deps", "ipywidgets==7.7.1", "ipython-genutils", cwd=ROOT)  # the version that Colab has
    assert " passed" in python(*test, "tests/kit/test_still.py", cwd=ROOT, program=oldest).stdout
