"""Marking a class in which some notebooks are not as they should be."""

import copy
import csv

import nbformat
import pytest

from lifetools._checks import exercises_of
from lifetools._course.cli import main
from support import ROOT

pytestmark = pytest.mark.commands
LAB = "01_lifetime_distributions.ipynb"


def lab(folder="labs/solutions", name=LAB):
    return nbformat.read(ROOT / folder / name, 4)


def cell_of(book, name):
    return next(cell for cell in book.cells if cell.metadata.get("nbgrader", {}).get("grade_id") == name)


def marks(tmp_path, which, name):
    main(["mark", which, str(tmp_path / "class"), "--course", str(ROOT)])
    with (tmp_path / "class-marked" / name).open(encoding="utf-8-sig") as file:
        return {row.pop("student"): row for row in csv.DictReader(file)}


def test_one_bad_notebook_does_not_change_anyone_elses_mark(tmp_path):
    twice, older, cheat = lab(), lab(), lab("labs")
    for name in ("01-rates-answer", "01-b10"):
        (again := copy.deepcopy(cell_of(twice, name))).id = f"again-{name}"
        twice.cells.insert(twice.cells.index(cell_of(twice, name)), again)
    older.cells.remove(cell_of(older, "01-b10"))  # as in a copy from an earlier release
    cell_of(older, "01-rates-answer").metadata.nbgrader.grade_id = "01-gone"
    cell_of(cheat, "01-b10").source = "True"
    books = {"a twice": twice, "b/sub/any name": lab(), "c": older, "=Åsa*": cheat, "e": lab(name="08_log_rank.ipynb")}
    for name, book in books.items():
        (path := tmp_path / "class" / f"{name}.ipynb").parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(book, path)
    (tmp_path / "class/a cut off.ipynb").write_text('{"cells": [')
    (tmp_path / "class/absent").mkdir()
    before = {path: path.read_bytes() for path in (tmp_path / "class").rglob("*.ipynb")}
    found, total = marks(tmp_path, "1", "01_lifetime_distributions.csv"), len(exercises_of("01"))
    scores = {student: row["checks"] and float(row["checks"]) for student, row in found.items()}
    assert scores == {"a twice": total, "b": total, "c": total - 1, "'=Åsa*": 0, "e": "", "a cut off": "", "absent": ""}
    assert "01-rates-answer" in found["a twice"]["note"] and "missing, and earn nothing: 01-b10" in found["c"]["note"]
    assert "damaged" in found["a cut off"]["note"] and "another lab" in found["e"]["note"]
    assert before == {path: path.read_bytes() for path in (tmp_path / "class").rglob("*.ipynb")}


def test_a_written_exam_waits_for_its_marker(tmp_path):
    book = lab("labs", "exam_1.ipynb")
    next(cell for cell in book.cells if "nbgrader" in cell.metadata).source += "\n\nMy answer."
    (tmp_path / "class").mkdir()
    nbformat.write(book, tmp_path / "class/a.ipynb")
    row = marks(tmp_path, "exam_1", "exam_1.csv")["a"]
    assert (row["written"], float(row["written_out_of"])) == ("", 100)


@pytest.mark.parametrize(("which", "message"), [("exam", "does not name one lab"), ("1", "no notebooks in")])
def test_what_cannot_be_marked(tmp_path, which, message):
    with pytest.raises(SystemExit, match=message):
        marks(tmp_path, which, "")
