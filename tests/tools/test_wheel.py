"""The installed wheel, from outside the checkout: its course, and what an editor sees."""

import os
from functools import partial

import jedi
import pytest

import lifetools as lt
from support import PINNED, ROOT
from support.commands import python

pytestmark = pytest.mark.install


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-index", ROOT, cwd=folder)
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", "site", *folder.glob("*.whl"), cwd=folder)
    return folder


def test_it_runs_a_lecture_and_a_lab(installed):
    site, course = installed / "site", installed / "lifetools-course"
    run = partial(python, PYTHONPATH=str(site))
    where = run("-c", "import lifetools as lt; print(lt.data_file('fans'))", cwd=installed).stdout
    assert where.startswith(str(site.resolve()))
    assert "lifetools = lifetools.__main__:main" in next(site.glob("*/entry_points.txt")).read_text()
    run("-m", "lifetools", "course", "--no-launch", cwd=installed)
    assert len([*course.glob("lectures/*.ipynb")]) == len([*ROOT.glob("lectures/*.ipynb")])
    notebooks = [*course.glob("lectures/04_*"), *course.glob("labs/solutions/01_*")]
    nbval = ["-m", "pytest", "-q", "--nbval" if PINNED else "--nbval-lax", "--nbval-current-env"]
    assert len(notebooks) == 2 and " passed" in run(*nbval, *notebooks, cwd=course).stdout
    run("-m", "lifetools", "new", 30, "Our pumps", "--course", course, cwd=installed)
    assert "Lab 30: 1 of 1 solved." in (course / "labs/solutions/30_our_pumps.ipynb").read_text(encoding="utf-8")


def test_jedi_completes_every_public_name_and_what_it_returns(installed):
    project = jedi.Project(installed, sys_path=[str(installed / "site")])

    def completions(code):
        return {found.name for found in jedi.Script(f"import lifetools as lt\n{code}", project=project).complete()}

    for prefix, module in {"lt.": lt, "lt.plot.": lt.plot, "lt.explore.": lt.explore, "lt.kit.": lt.kit}.items():
        assert {name for name in completions(prefix) if name[0] != "_"} == set(module.__all__)
    assert {"percentiles", "sigma_coef"} <= completions("lt.regress(life).")


def test_mypy_knows_the_signatures(installed):
    code = "import lifetools as lt\nreveal_type(lt.regress(lt.Lifetimes()).aic)\nlt.cox(1, 'x')\nlt.explore.paper\n"
    options = ["--cache-dir", os.devnull, "--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    said = python(
        "-m", "mypy", *options, "-c", code, cwd=installed, check=False, MYPYPATH=str(installed / "site")
    ).stdout
    assert 'float"' in said and 'expected "Lifetimes"' in said and 'no attribute "paper"' in said
    assert (installed / "site/lifetools/py.typed").exists()
