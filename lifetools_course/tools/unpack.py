"""Copying the course into a student's folder, without ever replacing their work.

The folder's record, .lifetools-course.json, is {"format": 1, "files": {path: SHA-256 as unpacked}}. A file that still
has that hash is ours to update, and so is a notebook in which nothing was typed. Any other is the student's.
If the course came from a lecturer's folder, "from" names that folder, and later editions come from there too: with
the "solutions" only if they were given the first time.
"""

import hashlib
import json
from itertools import count
from pathlib import Path
from typing import Any

from lifetools._catalogue.course import course_at
from lifetools._common.errors import DataError
from lifetools._common.writing import write_whole

from .editions import NEW_EDITION, checksum, has_work, is_edited, notebook_in, stamp_of

RECORD = ".lifetools-course.json"
FORMAT = 1


def course_files(source: Path, solutions: bool) -> list[str]:
    paths = [
        path.relative_to(source) for folder in ("lectures", "labs", "docs") for path in (source / folder).rglob("*")
    ]
    return sorted(
        path.as_posix()
        for path in paths
        if (source / path).is_file()
        and not any(part.startswith(".") for part in path.parts)
        and (solutions or "solutions" not in path.parts)
    )


def is_unpacked(path: Path) -> bool:
    """Whether this file or folder belongs to a course that a new edition may one day be unpacked over."""
    return any((folder / RECORD).exists() for folder in (path.resolve(), *path.resolve().parents))


def origin_of(target: Path) -> tuple[Path | None, bool]:
    """The lecturer's folder that this course came from, if any, and whether it came with the solutions."""
    record = _read_record(target / RECORD)
    return Path(str(record["from"])) if "from" in record else None, record.get("solutions") is True


def unpack(source: Path, target: Path, solutions: bool = True) -> list[str]:
    """Bring `target` up to date, and say what was done. What its course.toml leaves out is not added."""
    return update(source, target, list(filter(course_at(target).has, course_files(source, solutions))), {})


def update(source: Path, target: Path, names: list[str], origin: dict[str, Any]) -> list[str]:
    record, added, updated, said = _read_record(target / RECORD)["files"], 0, 0, []
    try:
        for name in names:
            path, content = target / name, (source / name).read_bytes()
            if not _is_taken(path):
                _write(path, content)
                added += 1
            elif record.get(name) == _hash(content) or (path.is_file() and path.read_bytes() == content):
                pass
            elif _may_replace(path, record.get(name)):
                _write(path, content)
                updated += 1
            elif not _is_same_edition(path, content):
                beside = _put_beside(path, content).relative_to(target).as_posix()
                said.append(f"Kept your work in {name}. Its new edition is {beside}.")
            record[name] = _hash(content)
    finally:
        _write(target / RECORD, json.dumps({"format": FORMAT, **origin, "files": record}, indent=1).encode())
    return [*said, f"Your course is in {target}: {added} files added, {updated} updated, {len(said)} kept."]


def _is_taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _may_replace(path: Path, unpacked: str | None) -> bool:
    if not path.is_file():
        return False
    content = path.read_bytes()
    book = notebook_in(content)
    if book is not None and not has_work(book):
        return not is_edited(book)
    # A spoilt stamp means work, even if the notebook already had it when it was copied here.
    return _hash(content) == unpacked and (book is None or stamp_of(book) is None)


def _is_same_edition(path: Path, content: bytes) -> bool:
    """Whether the student's notebook began as this one, so that only stored outputs can be new."""
    own, new = notebook_in(path.read_bytes()) if path.is_file() else None, notebook_in(content)
    return own is not None and new is not None and checksum(new) in (stamp_of(own), checksum(own))


def _put_beside(path: Path, content: bytes) -> Path:
    """The student may have worked in the last new edition too."""
    folders = (NEW_EDITION if i == 1 else f"{NEW_EDITION}-{i}" for i in count(1))
    places = (path.parent / folder / path.name for folder in folders)
    place = next(place for place in places if not _is_taken(place) or _may_replace(place, _hash(content)))
    _write(place, content)
    return place


def _read_record(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        version, files = int(record["format"]), dict(record["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {"files": {}}  # then every file that differs counts as the student's
    if version > FORMAT:
        raise DataError(f"{path.parent} was unpacked by a newer lifetools. Upgrade, or name another folder.")
    return record | {"files": files}


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all: half a file would later pass for the student's work."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, content)
