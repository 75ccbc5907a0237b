"""What a course folder holds. Standard library only, so that listing it is instant."""

import json
from pathlib import Path

from lifetools._catalogue.course import Course, course_at
from lifetools._catalogue.entries import Lesson
from lifetools._common.errors import DataError

START_PAGE = "lectures/00_start_here.ipynb"
WITHOUT_MASTER = ("practice.ipynb", "your_own_data.ipynb")  # in labs/
WIDGET = "application/vnd.jupyter.widget-view+json"


def notebooks(course: Path, folder: str) -> list[Path]:
    """Those of one folder that are not left out. One that course.toml does not list counts too."""
    listed = course_at(course)
    return [path for path in sorted((course / folder).glob("*.ipynb")) if listed.has(f"{folder}/{path.name}")]


def lectures(course: Path) -> dict[int, Path]:
    found: dict[int, Path] = {}
    for path in notebooks(course, "lectures"):
        if path.match("[0-9][0-9]_*"):
            found.setdefault(int(path.name[:2]), path)
    if not found:
        raise DataError(f"there are no lectures in {course.resolve()}. Name the course's folder with --course.")
    return found


def lecture(course: Path, number: int) -> Path:
    found = lectures(course)
    if number not in found:
        raise DataError(f"there is no lecture {number}. The lectures are {', '.join(map(str, found))}.")
    return found[number]


def lesson_of(lecture: Path, listed: Course) -> Lesson:
    """A lecture that course.toml does not list has the title of its first line."""
    name = lecture.name[:2]
    if name in listed.lessons:
        return listed.lessons[name]
    first = json.loads(lecture.read_text(encoding="utf-8"))["cells"][0]
    title = "".join(first["source"]).partition("\n")[0].lstrip("# ").removeprefix(name).strip()
    return Lesson(name, lecture.parents[1], title)
