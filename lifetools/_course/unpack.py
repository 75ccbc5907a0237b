"""Copying the course into a student's folder, without ever replacing their work.

The folder's record, .lifetools-course.json, is {"format": 1, "files": {path: SHA-256 as unpacked}}. A file that still
has that hash is ours to update, and so is a notebook in which nothing was typed. Any other is the student's.
"""

import hashlib
import json
from itertools import count
from pathlib import Path

from .._common.errors import DataError
from .._common.writing import write_whole
from .editions import NEW_EDITION, checksum, has_work, notebook_in, stamp_of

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


def unpack(source: Path, target: Path, solutions: bool = True) -> list[str]:
    """Bring `target` up to date, and say what was done."""
    record, added, updated, said = _read_record(target / RECORD), 0, 0, []
    try:
        for name in course_files(source, solutions):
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
        _write(target / RECORD, json.dumps({"format": FORMAT, "files": record}, indent=1).encode())
    return [*said, f"Your course is in {target}: {added} files added, {updated} updated, {len(said)} kept."]


def _is_taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _may_replace(path: Path, unpacked: str | None) -> bool:
    if not path.is_file():
        return False
    book = notebook_in(content := path.read_bytes())
    if book is not None and not has_work(book):
        return True
    # A spoilt stamp means work, even if the notebook already had it when it was copied here.
    return _hash(content) == unpacked and (book is None or stamp_of(book) is None)


def _is_same_edition(path: Path, content: bytes) -> bool:
    """Whether the student's notebook began as this one, so that only stored outputs can be new."""
    own, new = notebook_in(path.read_bytes()) if path.is_file() else None, notebook_in(content)
    return own is not None and new is not None and checksum(new) in (stamp_of(own), checksum(own))


def _put_beside(path: Path, content: bytes) -> Path:
    """The student may have worked in the last new edition too."""
    places = (path.parent / (NEW_EDITION + f"-{i}" * (i > 1)) / path.name for i in count(1))
    place = next(place for place in places if not _is_taken(place) or _may_replace(place, _hash(content)))
    _write(place, content)
    return place


def _read_record(path: Path) -> dict[str, str]:
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        version, files = int(record["format"]), dict(record["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}  # then every file that differs counts as the student's
    if version > FORMAT:
        raise DataError(f"{path.parent} was unpacked by a newer lifetools. Upgrade, or name another folder.")
    return files


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all: half a file would later pass for the student's work."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, content)
