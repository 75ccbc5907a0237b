"""The entries of a course.toml: lessons, exams and data sets. docs/authoring.md describes their keys."""

import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from .._common.errors import DataError, suggestion

_KINDS = {str: "a text in quotes", int: "a whole number", bool: "true or false", list: "a list", dict: "a table"}


@dataclass(frozen=True)
class Lesson:
    """Its paths start from `course`, the folder of its course.toml."""

    id: str
    course: Path
    title: str
    question: str = ""
    part: str = "More lessons"
    needs: tuple[str, ...] = ()
    minutes: int = 0  # of the core
    further_minutes: int = 0
    lecture: str = ""
    lab: str = ""
    code: str = ""
    demos: dict[str, Any] = field(default_factory=dict)

    @property
    def notebooks(self) -> list[str]:
        master = self.lab.replace("labs/", "labs/solutions/")
        return [name for name in (self.lecture, self.lab, master) if name]


@dataclass(frozen=True)
class Exam:
    lab: str
    needs: tuple[str, ...]


@dataclass(frozen=True)
class DataSet:
    course: Path
    file: str
    about: str
    source: str
    columns: dict[str, str] = field(default_factory=dict)
    simulated: bool = False
    encoding: str | None = None


def lesson_id(given: Any) -> str:
    """4, "4" and "04" are one lesson."""
    return str(given).strip().zfill(2)


def is_lesson_id(name: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{2}", name))


def lesson_from(name: str, entry: Any, course: Path) -> Lesson:
    if not is_lesson_id(name):
        raise DataError("a lesson's id is two digits, as in [lessons.07].")
    texts = dict.fromkeys(["title", "question", "part", "lecture", "lab", "code"], str)
    _check_keys(entry, texts | {"needs": list, "minutes": int, "further_minutes": int, "demos": dict}, needed=["title"])
    if not {"lecture", "lab"} & set(entry):
        raise DataError("a lesson needs a lecture, a lab, or both.")
    for key in ("lecture", "lab"):
        if key in entry and not re.fullmatch(rf"{key}s/{name}_\w+\.ipynb", entry[key]):
            raise DataError(f'{key} must have the form "{key}s/{name}_some_name.ipynb", not "{entry[key]}".')
    if "code" in entry:
        _check_inside("code", entry["code"])
    for explorer, demo in entry.get("demos", {}).items():
        _check_keys(demo, {"minutes": int, "mistake": str}, ["minutes", "mistake"], f"demos.{explorer}")
    return Lesson(name, course, **entry | {"needs": _needs(entry)})


def exam_from(name: str, entry: Any, course: Path) -> Exam:
    _check_keys(entry, {"needs": list}, needed=[])
    return Exam(f"labs/{name}.ipynb", _needs(entry))


def data_set_from(name: str, entry: Any, course: Path) -> DataSet:
    if name != name.strip().lower():
        raise DataError("write the name of a data set in small letters.")
    kinds = {"file": str, "about": str, "source": str, "columns": dict, "simulated": bool, "encoding": str}
    _check_keys(entry, kinds, needed=["about", "source"])
    labels = entry.get("columns", {})
    _check_keys(labels, dict.fromkeys(labels, str), [], "columns")
    found = DataSet(course, **{"file": f"data/{name}.csv"} | entry)
    _check_inside("file", found.file)
    return found


def _needs(entry: dict[str, Any]) -> tuple[str, ...]:
    needs = tuple(map(lesson_id, entry.get("needs", [])))
    if not all(map(is_lesson_id, needs)):
        raise DataError(f'needs must list the ids of lessons, such as ["01", "02"], not {entry["needs"]!r}.')
    return needs


def _check_keys(entry: Any, kinds: dict[str, Any], needed: list[str], name: str = "the entry") -> None:
    if not isinstance(entry, dict):
        raise DataError(f"{name} must be a table of keys, not {entry!r}.")
    for key, value in entry.items():
        if key not in kinds:
            raise DataError(f"there is no key {key!r}.{suggestion(key, kinds)} The keys are: {', '.join(kinds)}.")
        if type(value) is not kinds[key]:
            raise DataError(f"{key} must be {_KINDS[kinds[key]]}, not {value!r}.")
    for key in needed:
        if key not in entry:
            raise DataError(f"{name} needs the key {key!r}.")


def _check_inside(key: str, path: str) -> None:
    """A site publishes what these paths name."""
    parts = PurePosixPath(path).parts
    if not parts or parts[0] == "/" or ".." in parts or re.search(r"[\\:]", path):
        raise DataError(f"{key} must be a path inside the course's folder, written with /. It is {path!r}.")
