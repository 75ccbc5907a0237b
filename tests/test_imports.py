"""A model, and the list of lectures, do not wait for packages that they do not use."""

import pytest

from support.commands import python


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        (
            "import lifetools as lt; lt.regress(lt.Lifetimes(time=[1, 2])); lt.cox; lt.bootstrap; lt.read",
            "matplotlib ipywidgets",
        ),
        ("from lifetools_course.tools.cli import main; main(['present'])", "numpy pandas jupyter_server"),
    ],
)
def test_nothing_heavy_is_imported_before_it_is_needed(code, unwanted, tmp_path):
    loaded = python("-c", f"{code}; import sys; print(*sys.modules)", cwd=tmp_path).stdout.split()
    assert "lifetools" in loaded and not set(loaded) & set(unwanted.split())
