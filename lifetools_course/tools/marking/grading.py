"""Running one student's notebook through nbgrader, and reading the marks from its gradebook."""

import re
from itertools import zip_longest
from typing import Any

import nbformat

from lifetools._common.errors import DataError, listing

from ..student import UNANSWERED, student_copy
from .folder import Folder

_LONGEST_CELL = 120  # seconds


def file_name(name: str) -> str:
    """A student's name as nbgrader's id. That becomes a pattern, and a part of a path and of an address."""
    return re.sub(r"""[^\w ,'’.-]|^[-. ]|[. ]$|_(?=[0-9a-f]{2,5}_)""", lambda sign: f"_{ord(sign[0]):02x}_", name)


def name_of(student: Any) -> str:
    return re.sub(r"_([0-9a-f]{2,5})_", lambda code: chr(int(code[1], 16)), student.id)


def marked_cells(book: Any) -> dict[str, Any]:
    return {cell.metadata.nbgrader.grade_id: cell for cell in book.cells if "nbgrader" in cell.metadata}


def prepare(folder: Folder, master: Any) -> None:
    """Enter the lab in the gradebook. Once there, it keeps its cells, so that its marks stay with them."""
    if not folder.notebook("release").exists():
        folder.write(folder.notebook("source"), nbformat.writes(master).encode())
        folder.nbgrader("generate_assignment", "--force")
    points = {name: cell.metadata.nbgrader.get("points", 0) for name, cell in marked_cells(master).items()}
    with folder.gradebook() as gradebook:  # format 1 gave no points for the written answers of a lab
        for cell in gradebook.find_notebook(folder.lab, folder.lab).grade_cells:
            cell.max_score = cell.max_score or points.get(cell.name, 0)
        gradebook.db.commit()


def grade(folder: Folder, name: str, book: Any) -> str:
    """Run the notebook, unless it is the one that was run before. Say what was amiss in it."""
    note = _mend(book, nbformat.read(folder.notebook("source"), as_version=4))
    with folder.gradebook() as gradebook:
        student = next((each.id for each in gradebook.students if name_of(each) == name), None)
        if student is None:
            student = file_name(name)
            if student.casefold() in {each.id.casefold() for each in gradebook.students}:
                student = "".join(f"_{ord(letter):02x}_" for letter in name)  # or on Windows two would share a folder
        record = gradebook.update_or_create_student(student)
        record.last_name = record.last_name or name
        gradebook.db.commit()
    handed_in, run = folder.notebook("submitted", student), folder.notebook("autograded", student)
    before = nbformat.read(handed_in, as_version=4) if handed_in.exists() else None
    if before and [cell.source for cell in before.cells] != [cell.source for cell in book.cells]:
        folder.keep_earlier(f"{student} {handed_in.name}", handed_in.read_bytes())
        _note_changes(folder, student, name, marked_cells(before), marked_cells(book))
        run.unlink(missing_ok=True)
    if not run.exists():
        folder.write(handed_in, nbformat.writes(book).encode())
        folder.nbgrader("autograde", f"--student={student}", "--force", f"--Execute.timeout={_LONGEST_CELL}")
    _correct_the_gradebook(folder, student, name)
    return note


def _grades(gradebook: Any, folder: Folder, student: str) -> list[Any]:
    submissions = (each for each in gradebook.assignment_submissions(folder.lab) if each.student.id == student)
    return [grade for each in submissions for notebook in each.notebooks for grade in notebook.grades]


def _note_changes(folder: Folder, student: str, name: str, old: dict[str, Any], new: dict[str, Any]) -> None:
    """The lecturer's marks stay. But those for an answer that has changed are to be looked at again."""

    def source(cells: dict[str, Any], part: str) -> Any:
        return [cells[each].source for each in (part, f"{part}-answer") if each in cells]

    with folder.gradebook() as gradebook:
        marked = [grade for grade in _grades(gradebook, folder, student) if grade.manual_score is not None]
        earlier = folder.about("changed").get(name, [])
        still = [grade.name for grade in marked if grade.needs_manual_grade and grade.name in earlier]
        changed = [grade.name for grade in marked if source(old, grade.name) != source(new, grade.name)]
    folder.about("changed")[name] = sorted({*still, *changed})
    folder.about("again")[name] = True
    folder.save()


def _correct_the_gradebook(folder: Folder, student: str, name: str) -> None:
    """nbgrader gives a point to any check that did not raise an error, and asks again for marks that were given."""
    book = nbformat.read(folder.notebook("autograded", student), as_version=4)
    cells, blank = marked_cells(book), _left_blank(book, student_copy(nbformat.read(folder.notebook("source"), 4)))
    with folder.gradebook() as gradebook:
        for grade in _grades(gradebook, folder, student):
            cell = cells.get(grade.name)
            if grade.cell_type == "code":
                grade.auto_score = grade.max_score * _says_correct(cell)
            elif cell is None or grade.name in blank or not grade.max_score:
                grade.auto_score = 0
            if grade.name not in folder.about("changed").get(name, []):
                grade.needs_manual_grade = grade.manual_score is None and grade.auto_score is None
        gradebook.db.commit()


def _left_blank(book: Any, handed_out: Any) -> set[str]:
    """The marked cells that are as they were handed out, and have no cell of the student's own below them."""
    given, blank = {"", *(cell.source for cell in handed_out.cells)}, set()
    for cell, below in zip_longest(book.cells, book.cells[1:]):
        own_below = below and "nbgrader" not in below.metadata and below.source not in given
        if "nbgrader" in cell.metadata and cell.source in given and not own_below:
            blank.add(cell.metadata.nbgrader.grade_id)
    return blank


def _says_correct(cell: Any) -> bool:
    outputs = cell.get("outputs", []) if cell else []
    verdicts = [output.data.get("text/plain", "") for output in outputs if output.output_type == "execute_result"]
    return any(verdict.startswith("Correct.") for verdict in verdicts)


def marks(folder: Folder) -> dict[str, dict[str, Any]]:
    """By the name of each student in the gradebook. A mark is None until all its parts have one."""
    found = {}
    with folder.gradebook() as gradebook:
        for submission in gradebook.assignment_submissions(folder.lab):
            student, row = submission.student, dict[str, Any]()
            grades = _grades(gradebook, folder, student.id)
            for column, kind in (("checks", "code"), ("written", "markdown")):
                parts = [grade for grade in grades if grade.cell_type == kind]
                waiting = [g for g in parts if g.manual_score is None and g.auto_score is None and g.max_score]
                row[column] = None if waiting else sum(grade.score for grade in parts)
                row[f"{column}_out_of"] = sum(grade.max_score for grade in parts)
            row["automatic"] = sum(grade.auto_score or 0 for grade in grades if grade.cell_type == "code")
            changed = folder.about("changed").get(name_of(student), [])
            row["changed"] = [grade.name for grade in grades if grade.needs_manual_grade and grade.name in changed]
            was_run = folder.notebook("autograded", student.id).exists()
            if was_run or any(grade.manual_score is not None for grade in grades):
                found[name_of(student)] = row | {"id": student.id}
    return found


def _mend(book: Any, master: Any) -> str:
    """Give each of the master's marked cells one counterpart at most, with the master's marks. Say what was amiss."""
    wanted = marked_cells(master)
    found: dict[str, list[Any]] = {}
    for cell in book.cells:
        cell.metadata.pop("tags", None)  # a tag can keep a cell from running
        name = (cell.metadata.pop("nbgrader", None) or {}).get("grade_id", "")
        if name in wanted:
            found.setdefault(name, []).append(cell)
    if not found:
        raise DataError("it has no cell of this lab. Is it another lab?")
    for name, cells in found.items():
        # Every copy still runs. The marks go on the last one that holds an answer.
        cell = ([cell for cell in cells if UNANSWERED not in cell.source] or cells)[-1]
        cell.metadata.nbgrader = wanted[name].metadata.nbgrader
    book.metadata.kernelspec = master.metadata.kernelspec  # the browser's kernel has another name
    lost = [name for name, cell in wanted.items() if name not in found and cell.metadata.nbgrader.get("points")]
    twice = [name for name, cells in found.items() if len(cells) > 1]
    notes = []
    if twice:
        notes.append(f"Cells that occur twice: {listing(twice)}.")
    if lost:
        notes.append(f"Cells that are missing, and earn nothing: {listing(lost, 20)}.")
    return " ".join(notes)
