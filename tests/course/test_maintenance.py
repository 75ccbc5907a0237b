"""The maintainer's and the instructor's tools, each run as its user runs it."""

import csv
import os
import shutil
import subprocess
import sys

import nbformat
import pytest

from lifetools._course.refresh import refresh
from support import ROOT

LECTURE = "lectures/04_lognormal_and_weibull_regression.ipynb"
LAB = "01_lifetime_distributions.ipynb"
NBVAL = ["-m", "pytest", "-q", "--nbval", "--nbval-current-env", "-p", "no:cacheprovider"]


def python(*arguments, cwd, check=True, **environment):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, **environment},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert done.returncode == 0 or not check, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def test_changing_one_value_of_the_data_fails_nbval(tmp_path):
    for folder in ("lifetools", "data", "lectures"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    data = tmp_path / "data/computer.csv"
    data.write_text(data.read_text().replace("\n213,", "\n214,"))
    done = python(*NBVAL, LECTURE, cwd=tmp_path, check=False, PYTHONPATH=str(tmp_path))
    assert done.returncode == 1 and "Cell outputs differ" in done.stdout and "mismatch 'text/" in done.stdout


def test_a_second_refresh_changes_nothing_and_a_worked_lab_is_kept(tmp_path, capsys):
    for name in ("lectures/00_start_here.ipynb", f"labs/solutions/{LAB}"):
        (tmp_path / name).parent.mkdir(parents=True)
        shutil.copy(ROOT / name, tmp_path / name)
    refresh(tmp_path, [])
    assert (tmp_path / "labs" / LAB).read_bytes() == (ROOT / "labs" / LAB).read_bytes()
    shutil.copy(ROOT / "labs/solutions" / LAB, tmp_path / "labs" / LAB)
    capsys.readouterr()
    refresh(tmp_path, [])
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == ["unchanged", "unchanged", "kept"]


def test_the_wheel_runs_a_lecture_and_a_lab_outside_the_checkout(tmp_path):
    python("-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-index", ROOT, cwd=tmp_path)
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", "site", *tmp_path.glob("*.whl"), cwd=tmp_path)
    installed = {"PYTHONPATH": str(tmp_path / "site")}
    where = python("-c", "import lifetools as lt; print(lt.data_file('fans'))", cwd=tmp_path, **installed).stdout
    assert where.startswith(str((tmp_path / "site").resolve()))
    assert "lifetools = lifetools._course.cli:main" in next(tmp_path.glob("site/*/entry_points.txt")).read_text()
    python("-m", "lifetools", "course", "--no-launch", cwd=tmp_path, **installed)
    course = tmp_path / "lifetools-course"
    assert len([*course.glob("lectures/*.ipynb")]) == len([*ROOT.glob("lectures/*.ipynb")])
    assert " passed" in python(*NBVAL, LECTURE, f"labs/solutions/{LAB}", cwd=course, **installed).stdout


def test_nbgrader_gives_a_solved_lab_full_marks_and_an_untouched_one_none(tmp_path):
    for source, folder in [
        ("labs/solutions", "source"),
        ("labs/solutions", "submitted/solved"),
        ("labs", "submitted/untouched"),
    ]:
        (tmp_path / folder / "lab01").mkdir(parents=True)
        shutil.copy(ROOT / source / LAB, tmp_path / folder / "lab01")
    for command in (["generate_assignment", "lab01"], ["autograde", "lab01"], ["export"]):
        python("-m", "nbgrader", *command, cwd=tmp_path)
    with (tmp_path / "grades.csv").open() as file:
        marks = {row["student_id"]: (float(row["score"]), float(row["max_score"])) for row in csv.DictReader(file)}
    checks = sum(cell.source.startswith("lt.check(") for cell in nbformat.read(ROOT / "labs" / LAB, 4).cells)
    assert marks == {"solved": (checks, checks), "untouched": (0, checks)} and checks >= 5


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        (
            "import lifetools as lt; lt.regress(lt.Lifetimes(time=[1, 2])); lt.cox; lt.bootstrap; lt.read",
            "matplotlib ipywidgets",
        ),
        (  # all that lecture 00 calls
            "import lifetools as lt; lt.setup(); lt.explore.distributions(); lt.guess(1); lt.load('worksheet'); "
            "lt.Model(coef=[7], sigma=1.5).distribution().hazard([100, 1000])",
            "scipy.special scipy.sparse formulaic",
        ),
        ("from lifetools._course.cli import main; main(['present'])", "numpy pandas jupyter_server"),
    ],
)
def test_nothing_heavy_is_imported_before_it_is_needed(code, unwanted, tmp_path):
    loaded = python("-c", f"{code}; import sys; print(*sys.modules)", cwd=tmp_path).stdout.split()
    assert "lifetools" in loaded and not set(loaded) & set(unwanted.split())
