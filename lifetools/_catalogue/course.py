"""A course: the bundled course.toml, and laid over it the nearest one at or above the working folder.

A lecturer's file lists only what is added, replaced or left out. So an upgrade never has to change it.
"""

import os
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

from .._common.errors import DataError, suggestion
from .._common.paths import COURSE
from .entries import DataSet, Exam, Lesson, data_set_from, exam_from, lesson_from, lesson_id

LIST = "course.toml"
FOLDER_VARIABLE = "LIFETOOLS_COURSE"  # the search starts here, for a notebook that runs outside its course
_READERS: dict[str, Any] = {"lessons": lesson_from, "exams": exam_from, "data": data_set_from}
_KEYS = [*_READERS, "leave_out", "commands"]


@dataclass
class Course:
    """A faulty entry is left out, and `faults` says why. The code of a lesson that is left out can still be used."""

    lessons: dict[str, Lesson] = field(default_factory=dict)
    exams: dict[str, Exam] = field(default_factory=dict)
    data: dict[str, DataSet] = field(default_factory=dict)
    commands: str = ""  # the module of the command line
    left_out: set[str] = field(default_factory=set)
    faults: list[str] = field(default_factory=list)
    knows_what_is_left_out: bool = True

    @property
    def taught(self) -> list[Lesson]:
        return [lesson for name, lesson in sorted(self.lessons.items()) if name not in self.left_out]

    def has(self, notebook: str) -> bool:
        """False for a notebook that is left out, or whose lesson's id a lecturer has given to another lesson."""
        path = PurePosixPath(notebook)
        start = path.name.partition("_")[0]
        if {path.stem, start} & self.left_out:
            return False
        lesson = self.lessons.get(start)
        return lesson is None or lesson.course == COURSE or notebook in lesson.notebooks

    def refusal(self, message: str) -> DataError:
        """For something that was not found, which one of the faults may explain."""
        return DataError("\n".join([message, *self.faults]))


def course_at(folder: Any = None) -> Course:
    start = Path(folder or os.environ.get(FOLDER_VARIABLE) or ".").resolve()
    nearest = next((place for place in (start, *start.parents) if os.path.isfile(place / LIST)), COURSE)
    about = (nearest / LIST).stat()
    return _course(nearest, (about.st_mtime_ns, about.st_size))


@contextmanager
def working_in(folder: Path) -> Iterator[None]:
    """Meanwhile, this process and those that it starts use the course in this folder, wherever they run."""
    before = os.environ.get(FOLDER_VARIABLE, "")
    os.environ[FOLDER_VARIABLE] = str(folder.resolve())
    try:
        yield
    finally:
        os.environ[FOLDER_VARIABLE] = before


@lru_cache(maxsize=8)
def _course(nearest: Path, version: Any) -> Course:
    """`version` changes when the file does, so that an edit counts at once."""
    course = Course()
    for folder in dict.fromkeys([COURSE, nearest]):
        try:
            _add(course, folder, tomllib.loads((folder / LIST).read_text(encoding="utf-8-sig")))
        except (OSError, ValueError) as error:
            cause = "it is not UTF-8. Save it again as UTF-8." if isinstance(error, UnicodeError) else error
            course.faults.append(f"{folder / LIST} cannot be read: {cause}")
            course.knows_what_is_left_out = False
    return course


def _add(course: Course, folder: Path, listed: dict[str, Any]) -> None:
    for kind, reader in _READERS.items():
        if not isinstance(listed.get(kind, {}), dict):
            raise DataError(f"each of the {kind} needs a heading of the form [{kind}.NAME].")
        entries = getattr(course, kind)
        for name, entry in listed.get(kind, {}).items():
            try:
                entries[name] = reader(name, entry, folder)
            except DataError as error:
                if isinstance(entry, dict) and "leave_out" in entry:
                    raise DataError("leave_out must stand at the top of the file, above the first heading.") from None
                course.faults.append(f"{folder / LIST}, in [{kind}.{name}]: {error}")
                entries.pop(name, None)
                if kind != "data":
                    course.left_out.add(lesson_id(name))
    course.commands = course.commands or listed.get("commands", "")
    _leave_out(course, listed.get("leave_out", []))
    for key in listed:
        if key not in _KEYS:
            raise DataError(f"there is no key or heading {key!r}.{suggestion(key, _KEYS)}")


def _leave_out(course: Course, names: Any) -> None:
    if not isinstance(names, list):
        raise DataError(f'leave_out must be a list, such as ["17", "exam_2"], not {names!r}.')
    for name in map(lesson_id, names):
        if name not in {*course.lessons, *course.exams, *course.left_out}:
            raise DataError(f"leave_out names {name!r}, which is not the id of a lesson or the name of an exam.")
        course.left_out.add(name)
