"""Marking a class with nbgrader, one student at a time, so that no notebook can stop the rest or pass for a zero."""

import importlib.util
from pathlib import Path
from typing import Any

import nbformat

from lifetools._catalogue.course import Course, course_at
from lifetools._common.errors import DataError, listing
from lifetools.kit._check import CHECK, exercise_in

from ..launch import open_formgrader
from . import feedback, grading, handins, table
from .folder import Folder


def mark(course: Path, lab: str, place: Path, server: list[str] | None = None) -> None:
    """Mark the hand-ins at `place`, which are left as they are. The results go in a folder beside it.

    With the arguments of a `server`, a page for giving marks is then open until the user stops it.
    """
    if importlib.util.find_spec("nbgrader") is None:
        raise DataError('marking needs nbgrader. In the project\'s folder, run: pip install ".[mark]"')
    masters = {path.stem: nbformat.read(path, 4) for path in sorted(course.glob("labs/solutions/*.ipynb"))}
    listed = course_at(course)
    lab, handed_in, place = _named(lab, masters, listed), handins.collect(place), place.resolve()
    _try_the_checks(masters[lab], listed)
    # A spare copy of the master is not another lab.
    masters = {name: book for name, book in masters.items() if name == lab or not _is_copy_of(lab, name)}
    folder = Folder(place.with_name(f"{place.name if place.is_dir() else place.stem}-marked"), lab)
    grading.prepare(folder, masters[lab])
    table.take_in_what_was_typed(folder, grading.marks(folder))
    present = {_mark_one(folder, hand_in, masters) for hand_in in handed_in}
    for name in {*folder.about("notes"), *grading.marks(folder)} - present:
        folder.about("notes")[name] = "No longer among the hand-ins. Was the file renamed?"
    _report(folder)
    if server is not None:
        print("Give marks and comments on the page. Stop it when you have finished, and the table is written again.")
        settings = folder.path / "nbgrader_config.py"
        if not settings.exists():  # or the page complains of a missing folder
            (folder.path / "exchange").mkdir(exist_ok=True)
            folder.write(settings, b'c = get_config()\nc.Exchange.root = "exchange"\n')
        open_formgrader(folder.path, f"formgrader/gradebook/{lab}/{lab}", server)
        _report(folder)


def _is_copy_of(lab: str, name: str) -> bool:
    return lab in name or (lab[:2].isdigit() and name[:2] == lab[:2])


def _try_the_checks(master: Any, listed: Course) -> None:
    """A fault in the lesson's own code would cost every student the points."""
    for name in CHECK.findall("\n".join(cell.source for cell in master.cells if cell.cell_type == "code")):
        lab, _, exercise = name.partition(".")
        if lab not in listed.lessons:
            raise listed.refusal(f"the lab has the check {name!r}, but course.toml has no lesson {lab}.")
        exercise_in(listed.lessons[lab], exercise)


def _named(lab: str, masters: dict[str, Any], listed: Course) -> str:
    wanted = lab.removesuffix(".ipynb").zfill(2)
    if wanted in listed.lessons:
        wanted = Path(listed.lessons[wanted].lab).stem
    found = [name for name in masters if wanted in (name, name.partition("_")[0])]
    if len(found) != 1:
        known = listing(list(masters), 30) or "none, since this course has no solutions"
        raise DataError(f"{lab!r} does not name one lab. Give its number or its name. They are: {known}.")
    return found[0]


def _mark_one(folder: Folder, hand_in: handins.HandIn, masters: dict[str, Any]) -> str:
    """Gives the student's name."""
    name, names = hand_in.name, folder.about("names")
    if hand_in.number:  # the first of two students with one name keeps it
        key = f"{name} ({hand_in.number})"
        name = names.setdefault(key, key if name in names.values() else name)
    print(name, flush=True)
    try:
        notes = [grading.grade(folder, name, handins.notebook_of(hand_in, folder.lab, masters))]
    except DataError as error:
        notes = [f"Not marked: {error}"]
        if name in grading.marks(folder):
            notes.append("The marks are those of an earlier hand-in.")
    if hand_in.late:
        notes.insert(0, "Late.")
    folder.about("notes")[name] = " ".join(filter(None, notes))
    folder.save()
    return name


def _report(folder: Folder) -> None:
    marks = grading.marks(folder)
    table.take_in_what_was_typed(folder, marks)  # again, since the table may have been edited meanwhile
    rows = table.write(folder, marks)
    feedback.write_pages(folder, marks, rows)
    for student, row in rows.items():
        if row["note"]:
            print(f"{student}: {row['note']}")
    waiting = sum(not rows[student]["total"] for student in marks)
    print(
        f"Marked {len(marks)} of {len({*marks, *folder.about('notes')})} hand-ins. Written answers wait in {waiting}."
    )
    print(
        f"The marks are in {folder.path / folder.lab}.csv, and the feedback in {folder.path / 'hand-back' / folder.lab}"
    )
