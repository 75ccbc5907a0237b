"""Marking a class with nbgrader, one student at a time, so that no notebook can stop the rest or pass for a zero."""

import csv
import importlib.util
import io
import subprocess
import sys
from pathlib import Path
from typing import Any

import nbformat

from .._common.errors import DataError, listing
from .._common.writing import write_whole
from .student import UNANSWERED

COLUMNS = ["student", "checks", "checks_out_of", "written", "written_out_of", "note"]
_MARK = ".lifetools-marking"
_LONGEST_CELL, _LONGEST_LAB = 120, 1800  # seconds


def mark(course: Path, lab: str, folder: Path) -> None:
    """Mark each notebook in `folder`. The results go in a folder beside it, and the notebooks are left as they are."""
    if importlib.util.find_spec("nbgrader") is None:
        raise DataError('marking needs nbgrader. In the project\'s folder, run: pip install ".[mark]"')
    master, handed_in = _master(course, lab), _submissions(folder)
    work = folder.resolve().with_name(f"{folder.resolve().name}-marked")
    if work.exists() and any(work.iterdir()) and not (work / _MARK).exists():
        raise DataError(f"{work} holds other files. Move it away.")
    source = work / "source" / master.stem / master.name
    source.parent.mkdir(parents=True, exist_ok=True)
    (work / _MARK).touch()
    if not (work / "release" / master.stem).exists():
        write_whole(source, master.read_bytes())
        if fault := _nbgrader(work, "generate_assignment", master.stem):
            raise DataError(f"nbgrader could not prepare {master.name}: {fault}")
    rows = []
    for student, paths in handed_in.items():
        try:
            rows.append({"student": student} | _marks(work, source, student, paths))
            print(f"{student}: {rows[-1]['checks']:g} of {rows[-1]['checks_out_of']:g}. {rows[-1]['note']}".strip())
        except DataError as error:
            rows.append({"student": student, "note": f"Not marked: {error}"})
            print(f"{student}: {rows[-1]['note']}")
    path, marks = work / f"{master.stem}.csv", io.StringIO()
    writer = csv.DictWriter(marks, COLUMNS)
    writer.writeheader()
    # A spreadsheet would run a name that starts like a formula.
    writer.writerows(row | {"student": "'" * (row["student"][0] in "=+-@") + row["student"]} for row in rows)
    write_whole(path, marks.getvalue().encode("utf-8-sig"))
    print(f"Marked {sum('checks' in row for row in rows)} of {len(rows)} students. The marks are in {path}")


def _master(course: Path, lab: str) -> Path:
    masters = sorted((course / "labs/solutions").glob("*.ipynb"))
    wanted = lab.removesuffix(".ipynb").zfill(2)
    if len(found := [path for path in masters if wanted in (path.stem, path.stem.partition("_")[0])]) != 1:
        known = listing([path.stem for path in masters], 30) or "none, since this course has no solutions"
        raise DataError(f"{lab!r} does not name one lab. Give its number or its name. They are: {known}.")
    return found[0]


def _submissions(folder: Path) -> dict[str, list[Path]]:
    """A student is a notebook, or a folder of notebooks."""
    found: dict[str, list[Path]] = {}
    for path in sorted(folder.glob("[!.]*")):
        if path.is_dir():
            inside = (p for p in sorted(path.rglob("*.ipynb")) if ".ipynb_checkpoints" not in p.parts)
            found.setdefault(path.name, []).extend(inside)
        elif path.suffix == ".ipynb":
            found.setdefault(path.stem, []).append(path)
    if not found:
        raise DataError(
            f"there are no notebooks in {folder}. Put each student's there as NAME.ipynb, or in a folder NAME."
        )
    return found


def _marks(work: Path, source: Path, student: str, paths: list[Path]) -> dict[str, Any]:
    from nbgrader.api import Gradebook

    if len(paths := [path for path in paths if path.name == source.name] or paths) != 1:
        raise DataError(f"there are {len(paths)} notebooks where one was expected.")
    try:
        book = nbformat.read(paths[0], as_version=4)
        note = _mend(book, nbformat.read(source, as_version=4))
    except DataError:
        raise
    except Exception:  # nbformat has many ways to fail on a file that is not a notebook
        raise DataError(f"{paths[0].name} is damaged, or is not a notebook.") from None
    # nbgrader takes a name as a pattern, and as a part of a path.
    name = "".join(c if c.isascii() and c.isalnum() else f"_{ord(c):x}_" for c in student)
    (copy := work / "submitted" / name / source.stem / source.name).parent.mkdir(parents=True, exist_ok=True)
    write_whole(copy, nbformat.writes(book).encode())
    if fault := _nbgrader(
        work, "autograde", source.stem, f"--student={name}", "--force", f"--Execute.timeout={_LONGEST_CELL}"
    ):
        raise DataError(f"nbgrader stopped: {fault}")
    with Gradebook(f"sqlite:///{work / 'gradebook.db'}") as gradebook:
        done = gradebook.find_submission(source.stem, name)
        written = [grade for grade in done.notebooks[0].grades if grade.cell_type == "markdown" and grade.max_score]
        waiting = not written or any(grade.needs_manual_grade for grade in written)
        marks = [done.code_score, done.max_code_score, "" if waiting else done.written_score, done.max_written_score]
    return dict(zip(COLUMNS[1:], [*marks, note], strict=True))


def _mend(book: Any, master: Any) -> str:
    """Give each of the master's marked cells one counterpart at most, with the master's marks. Say what was amiss."""
    wanted = {cell.metadata.nbgrader.grade_id: cell for cell in master.cells if "nbgrader" in cell.metadata}
    found: dict[str, list[Any]] = {}
    for cell in book.cells:
        name = (cell.metadata.pop("nbgrader", None) or {}).get("grade_id", "")
        if name in wanted:
            found.setdefault(name, []).append(cell)
    if not found:
        raise DataError("it has no cell of this lab. Is it another lab?")
    for name, cells in found.items():
        # Every copy still runs. The marks go on the last one that holds an answer.
        cell = ([cell for cell in cells if UNANSWERED not in cell.source] or cells)[-1]
        cell.metadata.nbgrader = wanted[name].metadata.nbgrader
    lost = [name for name, cell in wanted.items() if name not in found and cell.metadata.nbgrader.get("points")]
    twice = [name for name, cells in found.items() if len(cells) > 1]
    return " ".join(
        [f"Cells that occur twice: {listing(twice)}."] * bool(twice)
        + [f"Cells that are missing, and earn nothing: {listing(lost, 20)}."] * bool(lost)
    )


def _nbgrader(work: Path, *arguments: str) -> str:
    """What went wrong, if anything."""
    command = [sys.executable, "-m", "nbgrader", *arguments, "--log-level=ERROR"]
    try:
        done = subprocess.run(command, cwd=work, capture_output=True, errors="replace", timeout=_LONGEST_LAB)
    except subprocess.TimeoutExpired:
        return f"the notebook ran for more than {_LONGEST_LAB // 60} minutes."
    if done.returncode == 0:
        return ""
    with (work / "nbgrader.log").open("a", encoding="utf-8") as log:
        log.write(done.stderr)
    return f"see {log.name}."
