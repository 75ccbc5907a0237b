"""What a site may publish. A course's folder can also hold a lecturer's own data, notes and work."""

import re
from collections.abc import Sequence
from pathlib import Path

import nbformat

from ..._common.errors import DataError
from ..._common.paths import COURSE
from ..contents import WITHOUT_MASTER
from ..editions import has_work
from ..student import clear_outputs, student_copy
from ..unpack import course_files

_LESSON = re.compile(r"(lectures/\d\d|labs/solutions/(\d\d|exam))_\w+\.ipynb")
_MANUAL = re.compile(
    r"docs/(explorer\.png|(architecture|authoring|browser|data-files|glossary|hub|installing|interface|methods"
    r"|other-software|performance|teaching)\.md)"
)


def copy(course: Path, target: Path, solutions: bool, also: Sequence[str]) -> tuple[list[str], list[str]]:
    """Copy what is to be published. Give the names of those files, and a line for each thing that is left out."""
    present, asked = course_files(course, solutions=True), [Path(name).as_posix() for name in also]
    for name in set(asked) - set(present):
        raise DataError(f"--also {name}: there is no such file. Name one in lectures/, labs/ or docs/ of {course}.")
    names, left_out = [], []
    for name in present:
        if name in asked or _MANUAL.fullmatch(name) or _LESSON.fullmatch(name):
            if name not in asked and "/solutions/" in name and not solutions:
                continue
            content = (course / name).read_bytes()
        elif (lab := _blank_lab(course, name)) is None:
            left_out.append(name)
            continue
        else:
            content = nbformat.writes(lab).encode()
            left_out += [f"what was typed in {name}"] * has_work(nbformat.read(course / name, as_version=4))
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(content)
        names.append(name)
    return names, left_out


def _blank_lab(course: Path, name: str) -> nbformat.NotebookNode | None:
    """A lab of the course with no work and no outputs, which could show private data. None for any other file."""
    path, master = course / name, f"labs/solutions/{Path(name).name}"
    is_lab = _LESSON.fullmatch(master) and ((course / master).exists() or (COURSE / master).exists())
    if path.parent != course / "labs" or not (is_lab or path.name in WITHOUT_MASTER):
        return None
    book = nbformat.read(path, as_version=4)
    if has_work(book):
        if is_lab:
            return student_copy(nbformat.read(next(f / master for f in (course, COURSE) if (f / master).exists()), 4))
        book = nbformat.read(COURSE / name, as_version=4)
        if has_work(book):
            raise DataError(f"something was typed in {name}. If it is meant for all, run refresh on it first.")
    clear_outputs(book)
    book.metadata.pop("widgets", None)
    return book
