"""The pictures that Python must draw for the pages. They take minutes, so they are kept until their code changes."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat

from lifetools._catalogue.code import explorers_of
from lifetools._catalogue.course import FOLDER_VARIABLE, course_at
from lifetools._common.paths import COURSE, PACKAGES

from .. import public
from ..contents import WIDGET
from ..live.builder import cache

INDEX = "index.json"
FOLDER = "_static/frames"  # in the site
_CODE = ["lifetools/**/*.py", "lifetools_course/lessons/**/*.py"]
_CODE += [f"lifetools_course/tools/{name}.py" for name in ("tasks", "examples", "site/drawing", "site/reference")]
_UNUSED = 24 * 3600  # seconds, after which the pictures of another edition are deleted


def shows_an_explorer(cell: Any) -> bool:
    outputs = cell.get("outputs", [])
    return "explore." in cell.source and any(WIDGET in output.get("data", {}) for output in outputs)


def _checksum(parts: Iterable[Any]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]


def _store() -> Path:
    files = [path for pattern in _CODE for path in sorted(PACKAGES.glob(pattern))]
    files += [COURSE / entry.file for entry in course_at(COURSE).data.values()]
    store = cache() / "frames" / _checksum([version("matplotlib"), *(path.read_bytes() for path in files)])
    store.mkdir(parents=True, exist_ok=True)
    store.touch()
    for other in store.parent.iterdir():
        if other.stat().st_mtime < time.time() - _UNUSED:
            shutil.rmtree(other, ignore_errors=True)
    return store


def _names(course: Path) -> set[str]:
    """Of the data sets, lessons and explorers that this folder's own course.toml lists."""
    listed = course_at(course)
    lessons = [lesson for lesson in listed.lessons.values() if lesson.course == course]
    data = [name for name, entry in listed.data.items() if entry.course == course]
    return {*data, *(name for lesson in lessons for name in (lesson.id, *explorers_of(lesson)))}


def _own_inputs(course: Path, name: str) -> list[bytes]:
    """A lecturer's files. They cannot affect an unchanged notebook of ours, unless they replace something of ours."""
    is_ours = (COURSE / name).is_file() and (COURSE / name).read_bytes() == (course / name).read_bytes()
    if is_ours and not _names(course.resolve()) & _names(COURSE):
        return []
    return [(course / own).read_bytes() for own in public.own_files(course)]


def _drawn(kept: Path, program: list[Any], course: Path, within: Path) -> str:
    """Have a program fill the folder `kept`, unless that is there. Gives its error, if it fails."""
    if kept.exists():
        return ""
    with tempfile.TemporaryDirectory(dir=kept.parent) as scratch:
        (folder := Path(scratch, "new")).mkdir()
        command = [sys.executable, "-P", "-m", f"{__package__}.{program[0]}", *program[1:], folder]
        environment = os.environ | {FOLDER_VARIABLE: str(course.resolve()), "IPYTHONDIR": scratch}
        done = subprocess.run(command, cwd=within, env=environment, capture_output=True, errors="replace")
        if done.returncode:
            return (done.stderr.strip().splitlines() or ["no reason was given"])[-1]
        with suppress(OSError):  # another site was quicker
            folder.rename(kept)
    return ""


def write(course: Path, published: Path, names: list[str], target: Path) -> dict[str, Any]:
    """Put the frames and the reference's figures in `target`, and give each notebook's series of frames."""
    store = _store()
    jobs: dict[str, Any] = {"the reference": (store / "reference", ["reference"], COURSE, store)}
    for name in names:
        cells = nbformat.read(published / name, as_version=4).cells if name.endswith(".ipynb") else []
        if any(map(shows_an_explorer, cells)):
            contents = [
                (cell.get("id"), cell.source, cell.metadata.get("tasks"), cell.get("outputs")) for cell in cells
            ]
            kept = store / _checksum([*_own_inputs(course, name), *contents])
            jobs[name] = kept, ["drawing", (published / name).resolve()], course, (course / name).parent
    if not all(kept.exists() for kept, *_ in jobs.values()):
        print("Drawing the explorers for the pages. The first time, this takes some minutes.", flush=True)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        errors = list(pool.map(lambda job: _drawn(*job), jobs.values()))
    found = {}
    for (name, (kept, *_)), error in zip(jobs.items(), errors, strict=True):
        if error:
            print(f"The pictures of {name} could not be drawn, so they do not move on its page: {error}")
            continue
        shutil.copytree(kept, target, ignore=shutil.ignore_patterns(INDEX), dirs_exist_ok=True)
        found[name] = json.loads((kept / INDEX).read_text(encoding="utf-8"))
    return found
