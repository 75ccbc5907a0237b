"""Progress, from saved notebooks and from the checks just run."""

import json
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

import lifetools as lt
from lifetools.kit._check import JUST_RUN
from support import ROOT
from support.lessons import exercises_of

LAB = "08_log_rank.ipynb"
TOTAL = len(exercises_of("08"))


@pytest.fixture
def labs(tmp_path, monkeypatch):
    JUST_RUN.clear()
    shutil.copytree(ROOT / "labs", tmp_path / "labs")
    (tmp_path / "lectures").mkdir()
    monkeypatch.chdir(tmp_path / "labs")
    return tmp_path / "labs"


def saved(path, *cells):
    """Cells as a release saved them: the call, and the verdict as text."""
    outputs = [[new_output("execute_result", {"text/plain": said})] if said else [] for _, said in cells]
    book = new_notebook(cells=[new_code_cell(call, outputs=out) for (call, _), out in zip(cells, outputs, strict=True)])
    nbformat.write(book, path)


def test_a_new_course_has_nothing_solved_though_the_solutions_are_there(labs, monkeypatch):
    for folder in (labs, labs.parent, labs.parent / "lectures"):
        monkeypatch.chdir(folder)
        found = lt.progress()
        assert found.table["solved"].sum() == 0 and "Next: lecture 01, and then its lab." in repr(found)
        assert found.table["title"].all() and found.table.loc["08", "of"] == TOTAL


def test_saved_and_just_run_checks_count_and_nothing_is_stored(labs):
    saved(
        labs / LAB,
        ('lt.check("08.seals", x)', "Correct. Well."),
        ('lt.check("08.trial", x)', "Correct."),
        ('lt.check("08.ratio", x)', "Not yet. Correct. is not at the start"),
        ('# lt.check("08.plan", x)\n"Correct."', "Correct."),
        ('lt.check("08.weights", x)\nlt.check("08.risk_set", x)', "Correct."),
        ('lt.check("08.function", x)', None),
    )
    before = {path: path.stat().st_mtime_ns for path in labs.parent.rglob("*")}
    said = "Lab 08: 3 of 9 solved in the core, and 0 of 4 going further.\nLeft in lab 08: 08.function, 08.ratio,"
    assert said in repr(lt.progress(8))
    assert "Your copy of the lab lacks" in repr(lt.progress("08")) and "go on with lab 08" in repr(lt.progress())
    (
        lt.check("08.ratio", exercises_of("08")["ratio"].answer),
        lt.check("08.seals", [9, 9]),
        lt.check("08.trial", ...),
    )
    assert {"08.seals", "08.ratio", "08.trial"} & set(lt.progress(8).table["left"].item()) == {"08.seals"}
    assert before == {path: path.stat().st_mtime_ns for path in labs.parent.rglob("*")}


def test_a_renamed_lab_counts_and_a_damaged_one_is_named(labs):
    shutil.copy(ROOT / "labs/solutions" / LAB, labs / "my old lab.ipynb")
    broken = {"a.ipynb": b'{"cells": [', "b.ipynb": b"\xff\xfe", "c.ipynb": b"[]", "d.ipynb": b""}
    broken["e.ipynb"] = json.dumps({"cells": [{"cell_type": "code", "source": 3, "outputs": []}]}).encode()
    for name, content in broken.items():
        (labs / name).write_bytes(content)
    found = lt.progress()
    assert found.damaged == list(broken) and "a.ipynb is damaged" in repr(found)
    assert found.table.loc["08", "solved"] == TOTAL == found.table["solved"].sum()


def test_the_way_on_to_the_exams(labs):
    for path in sorted((ROOT / "labs/solutions").glob("[0-9]*.ipynb")):
        assert ("exam_1" in repr(lt.progress())) == ("11" < path.name < "21")
        assert ("exam_2" in repr(lt.progress())) == (path.name > "21")
        shutil.copy(path, labs)
    assert "Every exercise is solved" in repr(lt.progress())


def test_bad_input(labs):
    with pytest.raises(lt.DataError, match="no lab 99"):
        lt.progress(99)
    with pytest.raises(lt.DataError, match="no folder"):
        lt.progress(folder="nowhere")


def test_one_lab_does_not_open_the_other_labs(labs):
    (labs / "22_step_stress.ipynb").write_text("damaged")
    assert lt.progress(1, folder=labs).damaged == []
    assert lt.progress(22, folder=labs).damaged == lt.progress(folder=labs).damaged == ["22_step_stress.ipynb"]
