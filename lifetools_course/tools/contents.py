"""What a course folder holds. Standard library only, so that listing it is instant."""

import json
from pathlib import Path
from typing import Any

from lifetools._catalogue.course import LIST, Course, course_at
from lifetools._catalogue.entries import Lesson
from lifetools._common.errors import DataError
from lifetools._common.paths import COURSE

START_PAGE = "lectures/00_start_here.ipynb"
TOUR = "lectures/tour.ipynb"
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


def lecture(course: Path, name: str) -> Path:
    """By its number, or "tour"."""
    found = {str(number): path for number, path in lectures(course).items()}
    if (course / TOUR).exists():
        found["tour"] = course / TOUR
    wanted = name.lstrip("0") or "0"
    if wanted not in found:
        raise DataError(
            f"there is no lecture {name}. The lectures are {', '.join(found)}. "
            f"That is the course in {course.resolve()}. For another, give --course."
        )
    return found[wanted]


def listing_faults(course: Path) -> list[str]:
    """Those of course.toml, and the notebooks and lessons that it names and that are not there."""
    listed = course_at(course)
    faults = list(listed.faults)
    for lesson in listed.taught:
        if lesson.course != COURSE:
            missing = [name for name in (lesson.lecture, lesson.lab) if name and not (lesson.course / name).is_file()]
            missing += [f"the lesson {name}" for name in lesson.needs if name not in listed.lessons]
            faults += [f"{lesson.course / LIST}, in [lessons.{lesson.id}]: {name} is not there." for name in missing]
    return faults


def is_folded(cell: Any) -> bool:
    """Whether JupyterLab hides the cell's code."""
    return cell["cell_type"] == "code" and bool(cell["metadata"].get("jupyter", {}).get("source_hidden"))


def lesson_of(lecture: Path, listed: Course) -> Lesson:
    """A lecture that course.toml does not list has the title of its first line."""
    name = lecture.name[:2]
    if name in listed.lessons:
        return listed.lessons[name]
    first = json.loads(lecture.read_text(encoding="utf-8"))["cells"][0]
    title = "".join(first["source"]).partition("\n")[0].lstrip("# ").removeprefix(name).strip()
    return Lesson(name, lecture.parents[1], title)
