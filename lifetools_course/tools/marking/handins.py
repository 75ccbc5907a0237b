"""Finding each student's notebook among the hand-ins, as they come from a folder, Moodle or Canvas."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import nbformat

from lifetools._common.errors import DataError, listing
from lifetools._files.limits import MOST_BYTES

from ..editions import checksum, has_work

Files = dict[str, bytes | None]  # by their paths. None stands for a file that cannot be read
_MOODLE = re.compile(r"(?P<name>.+)_(?P<number>\d+)_assignsubmission_")
_CANVAS = re.compile(r"(?P<name>[^_]+)(?P<late>_LATE|_late)?_(?P<number>\d+)_(?:\d+|text|link)[_.]")
_LITTER = re.compile(r"(^|/)(\.|__MACOSX/|Thumbs\.db$|desktop\.ini$)")


@dataclass
class HandIn:
    name: str
    number: str = ""  # that Moodle or Canvas gives to the student
    late: bool = False
    files: Files = field(default_factory=dict)


def collect(place: Path) -> list[HandIn]:
    """A student is a file or a folder at the top of `place`, which is a folder or a zip file."""
    if place.is_dir():
        paths = [path for path in sorted(place.rglob("*")) if path.is_file() or path.parent == place]
        files: Files = {_name_in(place, path): _content(path) for path in paths}
    else:
        files = _unzipped(place.read_bytes()) if place.is_file() else {}
        if not files:
            raise DataError(f"there are no notebooks in {place}: it is not a folder, or a zip file that can be opened.")
    found: dict[tuple[str, str], HandIn] = {}
    for path, content in _of_students(files, place.stem):
        top, folder, _ = path.partition("/")
        named = _MOODLE.match(top) or _CANVAS.match(top)
        about = named.groupdict() if named else {"name": top if folder else PurePosixPath(top).stem, "number": ""}
        key = unicodedata.normalize("NFC", about["name"]), about["number"]
        hand_in = found.setdefault(key, HandIn(*key))
        hand_in.late |= bool(about.get("late"))
        inside = _unzipped(content) if path.lower().endswith(".zip") else {}
        if not path.endswith("/"):
            hand_in.files |= {f"{path}/{name}": each for name, each in inside.items()} or {path: content}
    if not found:
        raise DataError(
            f"there are no notebooks in {place}. Put each student's there as NAME.ipynb, or in a folder NAME."
        )
    return list(found.values())


def _name_in(place: Path, path: Path) -> str:
    name = path.relative_to(place).as_posix()
    return f"{name}/" if path.is_dir() else name


def _of_students(files: Files, folder: str) -> Iterator[tuple[str, bytes | None]]:
    """The files, with those of a whole class's download in place of that download."""
    for path, content in files.items():
        path = path.removeprefix(f"{folder}/")  # a zipped folder has its own name at the top
        inside = _unzipped(content) if path.lower().endswith(".zip") and "/" not in path else {}
        if inside and all(_MOODLE.match(name) or _CANVAS.match(name) for name in inside):
            yield from inside.items()
        elif path and not _LITTER.search(path):
            yield path, content


def _content(path: Path) -> bytes | None:
    wanted = path.is_file() and path.suffix.lower() not in (".html", ".pdf") and path.stat().st_size <= MOST_BYTES
    return path.read_bytes() if wanted else None


def _unzipped(content: bytes | None) -> Files:
    """Nothing is written to the disk, so no name in the archive can do harm. A damaged archive gives no files."""
    try:
        with zipfile.ZipFile(io.BytesIO(content or b"")) as archive:
            members = [each for each in archive.infolist() if not each.is_dir() and not _LITTER.search(each.filename)]
            return {each.filename: archive.read(each) if each.file_size <= MOST_BYTES else None for each in members}
    except Exception:  # zipfile has many ways to fail, and a password is one more
        return {}


def notebook_of(hand_in: HandIn, lab: str, masters: dict[str, Any]) -> Any:
    """The hand-in's copy of this lab, or a `DataError` with the reason that there is none."""
    opened = {path: _notebook(content) for path, content in hand_in.files.items()}
    books = {path: book for path, book in opened.items() if book}
    labs = {path: _lab_of(book, masters) for path, book in books.items()}
    own = [path for path in books if labs[path] == lab]
    # A download of all the work also has the solutions that were opened, and blank copies.
    own = [path for path in own if "/labs/solutions/" not in path]
    own = [path for path in own if has_work(books[path])] or own[:1]
    if not own:
        damaged = [path for path in hand_in.files if path not in books and path.lower().endswith((".ipynb", ".zip"))]
        if damaged:
            raise DataError(f"{_short(damaged)} is damaged.")
        if others := set(labs.values()) - {None, lab}:
            raise DataError(f"it is another lab ({listing(sorted(map(str, others)))}).")
        if books:
            raise DataError(f"{_short(list(books))} has no cell of this lab.")
        raise DataError(
            f"{_short(list(hand_in.files))} is not a notebook." if hand_in.files else "the folder is empty."
        )
    if len({checksum(books[path]) for path in own}) > 1:
        raise DataError(f"{len(own)} copies have different work: {', '.join(own)}. Keep one.")
    return books[own[0]]


def _short(paths: list[str]) -> str:
    return listing([PurePosixPath(path).name for path in paths])


def _notebook(content: bytes | None) -> Any:
    try:
        book = nbformat.reads((content or b"").decode("utf-8-sig"), as_version=4)
        has_work(book)
    except Exception:  # nbformat has many ways to fail on a file that is not a notebook
        return None
    return book


def _lab_of(book: Any, masters: dict[str, Any]) -> str | None:
    """The lab with which a notebook shares the most. The names of the marked cells cannot tell the exams apart."""

    def traits(of: Any) -> set[str]:
        names = {(cell.metadata.get("nbgrader") or {}).get("grade_id") for cell in of.cells}
        return {cell.source.partition("\n")[0] for cell in of.cells} | set(filter(None, names))

    if not any(cell.metadata.get("nbgrader") for cell in book.cells):
        return None
    own = traits(book)
    return max(masters, key=lambda name: len(own & traits(masters[name])))
