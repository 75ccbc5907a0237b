"""What a course folder holds. Standard library only, so that listing it is instant."""

import json
from pathlib import Path

from .._common.errors import DataError

START_PAGE = "lectures/00_start_here.ipynb"
WITHOUT_MASTER = ("practice.ipynb", "your_own_data.ipynb")  # in labs/
WIDGET = "application/vnd.jupyter.widget-view+json"


def lectures(course: Path) -> dict[int, Path]:
    found = {
        int(path.name[:2]): path for path in sorted((course / "lectures").glob("[0-9][0-9]_*.ipynb"), reverse=True)
    }
    if not found:
        raise DataError(f"there are no lectures in {course.resolve()}. Name the course's folder with --course.")
    return dict(sorted(found.items()))


def lecture(course: Path, number: int) -> Path:
    if number not in (found := lectures(course)):
        raise DataError(f"there is no lecture {number}. The lectures are {', '.join(map(str, found))}.")
    return found[number]


def title(path: Path) -> str:
    first = json.loads(path.read_text(encoding="utf-8"))["cells"][0]
    return "".join(first["source"]).splitlines()[0].lstrip("# ")
