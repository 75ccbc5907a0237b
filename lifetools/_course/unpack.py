"""Copying the course into a student's folder, without ever replacing their work.

The folder's record, .lifetools-course.json, is {"format": 1, "files": {path: SHA-256 as unpacked}}. A file that still
has that hash is ours to update. Any other is the student's.
"""

import hashlib
import json
from pathlib import Path

from .._common.errors import DataError
from .._common.writing import write_whole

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
    record, added, updated, kept = _read_record(target / RECORD), 0, 0, []
    try:
        for name in course_files(source, solutions):
            path, content = target / name, (source / name).read_bytes()
            new, old = _hash(content), _hash(path.read_bytes()) if path.is_file() else None
            present = path.exists() or path.is_symlink()
            if present and (old is None or old not in (new, record.get(name))):
                newer = " The course has another version: to get it, rename yours and run this again."
                kept.append(f"Kept {name}, which you changed.{'' if record.get(name) == new else newer}")
                continue
            if old != new:
                _write(path, content)
                added, updated = added + (not present), updated + present
            record[name] = new
    finally:
        _write(target / RECORD, json.dumps({"format": FORMAT, "files": record}, indent=1).encode())
    return [*kept, f"The course is in {target}: {added} files added, {updated} updated, {len(kept)} kept."]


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
