"""Running notebooks again and storing them tidily, so that a second run changes nothing."""

import re
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from lifetools._common.errors import DataError
from lifetools._common.writing import write_whole

from . import editions, lists, prose
from .contents import WIDGET, WITHOUT_MASTER, is_folded, notebooks
from .student import clear_outputs, mark_for_grading, student_copy
from .unpack import is_unpacked

_KEPT_CELL_METADATA = ("tags", "tasks", "nbgrader", "deletable", "editable")
_METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def sources(course: Path) -> list[Path]:
    """The notebooks that are stored with their outputs."""
    return [*notebooks(course, "lectures"), *notebooks(course, "labs/solutions")]


def refresh(course: Path, paths: list[Path]) -> None:
    unrun = [path for path in sorted(course.glob("labs/*.ipynb")) if path.name in WITHOUT_MASTER]
    paths = [notebook for path in paths for notebook in _named(path, course)]
    paths = paths or [*sources(course), *unrun]
    if not paths:
        raise DataError(f"there are no lectures in {course.resolve()}. Name the course's folder with --course.")
    for path in paths:
        if path.resolve().parent.name == "labs" and path.name not in WITHOUT_MASTER:
            raise DataError(f"{path} is a student copy. Refresh its master in labs/solutions/.")
    lists.write(course)
    changed: dict[Path, prose.Changes] = {}
    try:
        for path in paths:
            changed[path.resolve()] = _renew(path)
    finally:  # the old numbers are no longer stored, so this cannot wait for another run
        _list_stale_sentences(course, {path: numbers for path, numbers in changed.items() if numbers})


def _named(path: Path, course: Path) -> list[Path]:
    """A notebook, or the lecture and the master of the lesson with this number."""
    found = [path] if path.is_file() else [each for each in sources(course) if each.name.startswith(f"{path!s:0>2}_")]
    if not found:
        raise DataError(f"there is no notebook {path}, and no lesson with that number in {course.resolve()}.")
    return found


def _renew(path: Path) -> prose.Changes:
    book = nbformat.read(path, as_version=4)
    edited = is_unpacked(path) and (editions.has_work(book) or editions.is_edited(book))
    tidy(book)
    before = prose.printed(book)
    try:
        if path.resolve().parent.name == "labs":  # these are stored as a student gets them: not yet run
            clear_outputs(book)
        else:
            run(book, path.parent)
    except CellExecutionError as error:
        trace = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        raise DataError(f"{path} failed, and is left as it was.\n{trace}") from None
    tidy(book)
    is_master = path.resolve().parent.name == "solutions"
    if is_master:
        mark_for_grading(book)
    editions.stamp(book, edited)
    _store(book, path)
    if is_master:
        _store_student_copy(student_copy(book), path.resolve().parent.parent / path.name)
    return prose.changes(before, prose.printed(book))


def _list_stale_sentences(course: Path, changed: dict[Path, prose.Changes]) -> None:
    if not changed:
        return
    everywhere = {old: new for numbers in changed.values() for old, new in numbers.items()}
    for path in sorted({*changed, *(path.resolve() for path in sources(course))}):
        try:
            book = nbformat.read(path, as_version=4)
        except ValueError:  # a damaged notebook must not hide what is found in the others
            continue
        found = list(prose.stale(book, changed.get(path, {}), everywhere))
        if found:
            print(f"\nIn {_short(path)}, these sentences may still quote a number that has changed:")
            for sentence, change in found:
                print(f"  ({change}) {sentence}")


def _short(path: Path) -> str:
    parts = path.resolve().parts
    return "/".join(parts[-3:] if parts[-2] == "solutions" else parts[-2:])


def run(book: Any, folder: Path) -> None:
    client = NotebookClient(
        book,
        timeout=600,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
        resources={"metadata": {"path": str(folder)}},
    )
    client.execute()


def tidy(book: Any) -> None:
    """Remove what differs between runs and machines, and the widget state that breaks GitHub's view."""
    book.metadata = nbformat.from_dict(_METADATA)
    book.nbformat_minor = 5
    book.cells = [cell for cell in book.cells if cell.source.strip()]
    for position, cell in enumerate(book.cells):
        cell.setdefault("id", f"cell-{position}")
        folded = is_folded(cell)
        cell.metadata = nbformat.from_dict(
            {k: v for k, v in cell.metadata.items() if k in _KEPT_CELL_METADATA and v != []}
        )
        if folded:
            cell.metadata["jupyter"] = {"source_hidden": True}
        if "outputs" in cell:  # a finished progress bar is an output with nothing in it
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
        for output in cell.get("outputs", []):
            if WIDGET in output.get("data", {}):
                output.data[WIDGET]["model_id"] = f"{position:032x}"


def _store(book: Any, path: Path) -> None:
    text = nbformat.writes(book) + "\n"
    changed = not path.exists() or path.read_text(encoding="utf-8") != text
    if changed:
        write_whole(path, text.encode())
    print("updated  " if changed else "unchanged", _short(path), flush=True)


def _store_student_copy(book: Any, path: Path) -> None:
    """A lab in which something was typed holds someone's work, and is never replaced."""
    old = editions.notebook_in(path.read_bytes()) if path.exists() else book
    if old is None or (editions.has_work(old) and editions.checksum(old) != editions.checksum(book)):
        print(f"kept      labs/{path.name}: it has been worked in. Move it away to get a new copy.")
    else:
        _store(book, path)
