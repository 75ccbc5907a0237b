"""The table of marks. What the lecturer types into it, in any cell, column or row, stays."""

import csv
import io
import re
import warnings
from typing import Any

from lifetools._common.errors import DataError, DataWarning, listing
from lifetools._files.decoding import text_of
from lifetools._files.saving import as_csv, inert
from lifetools._text import numerals

from .folder import Folder

COLUMNS = ["student", "checks", "checks_out_of", "written", "written_out_of", "total", "out_of", "note", "comment"]
_VERSION = "row_version"
Rows = dict[str, dict[str, str]]  # by the student's name
_NOTE_OF_FORMAT_1 = re.compile(r"(Not marked: .*?\.( Is it another lab\?)?|(Cells that .*?\. ?)+)")


def _number(text: str) -> float | None:
    return numerals.value(text, "," if "," in text else ".")


def _text(value: Any) -> str:
    return "" if value is None else f"{value:g}"


def _is_same(first: str, second: str) -> bool:
    """A spreadsheet saves 7.0 as 7, and 7.5 perhaps as 7,5."""
    return first == second or (_number(first) is not None and _number(first) == _number(second))


def _read(folder: Folder, known: list[str]) -> Rows:
    path = folder.path / f"{folder.lab}.csv"
    if not path.exists():
        return {}
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        text = text_of(path.read_bytes(), None)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    header, *lines = [*csv.reader(io.StringIO(text, newline=""), delimiter=separator)] or [[]]
    header += [""] * (max(map(len, lines), default=0) - len(header))
    names = [name if name and name not in header[:j] else f"column {j + 1}" for j, name in enumerate(header)]
    if "student" not in names:
        raise DataError(f"{path} has no column 'student' in its first line. Put it back, or move the file away.")
    rows: Rows = {}
    for line in filter(any, lines):
        row = dict(zip(names, line, strict=False))
        typed = row.pop("student", "")
        alike = (name for name in known if _is_same(name, typed) or f"'{name}" == typed)
        student = typed if typed in known and typed not in rows else next((n for n in alike if n not in rows), typed)
        while student in rows:
            student += " (again)"
        rows[student] = row
    return rows


def take_in_what_was_typed(folder: Folder, marks: dict[str, dict[str, Any]]) -> None:
    """Compare each row with the version of it that was written. A sheet that was left open may hold an earlier one."""
    written, typed = folder.about("written"), folder.about("typed")
    for student, row in _read(folder, [*written, *marks]).items():
        number, versions = row.pop(_VERSION, ""), written.setdefault(student, [])
        if not versions:
            versions.append(_as_format_1_wrote(row, marks.get(student, {})))
        was = versions[int(number) - 1 if number.isdecimal() and int(number) <= len(versions) else -1]
        new = {column: text for column, text in row.items() if not _is_same(text, was.get(column, ""))}
        # The notes are ours, and change. An addition is kept in a column of its own.
        if added := new.pop("note", "").replace(was.get("note", ""), "").strip():
            new["your note"] = f"{row.get('your note', '')} {added}".strip()
        if new:
            typed.setdefault(student, {}).update(new)
    folder.save()


def _as_format_1_wrote(row: dict[str, str], mark: dict[str, Any]) -> dict[str, str]:
    """It kept no record of its table. So these are the cells of the row that the gradebook can account for."""
    ours = {column: [_text(mark.get(column))] for column in COLUMNS[1:5]}
    ours["checks"].append(_text(mark.get("automatic")))
    ours["written_out_of"].append("0")
    found = {name: text for name, text in row.items() if any(_is_same(text, each) for each in ours.get(name, []))}
    return found | ({"note": row["note"]} if _NOTE_OF_FORMAT_1.fullmatch(row.get("note", "")) else {})


def write(folder: Folder, marks: dict[str, dict[str, Any]]) -> Rows:
    notes, typed, rows = folder.about("notes"), folder.about("typed"), {}
    for student in sorted({*marks, *notes, *typed}, key=str.casefold):
        own, mark = {column: text for column, text in typed.get(student, {}).items() if text}, marks.get(student, {})
        row = {column: _text(mark.get(column)) for column in COLUMNS[1:5]} | own
        for total, parts in {"total": ("checks", "written"), "out_of": ("checks_out_of", "written_out_of")}.items():
            numbers = [_number(row[part]) for part in parts]
            row.setdefault(total, "" if None in numbers else _text(sum(filter(None, numbers))))
        said = [notes.get(student, "")]
        if student in folder.about("again"):
            said.append("Handed in again, with changes.")
        if mark.get("changed"):
            said.append(
                f"Look again at these, which keep your marks for the earlier answer: {listing(mark['changed'], 30)}."
            )
        if by_hand := [column for column in own if column in COLUMNS[1:7]]:
            said.append(f"Typed in this table: {listing(by_hand)}.")
        rows[student] = row | {"note": " ".join(filter(None, said))}
    columns = list(dict.fromkeys([*COLUMNS, *(column for row in rows.values() for column in row)]))
    lines: list[list[Any]] = [[*columns, _VERSION]]
    for student, row in rows.items():
        versions = folder.about("written").setdefault(student, [])
        if not versions or row != versions[-1]:
            versions.append(row)
        cells = row | {"student": inert(student)}  # a formula in another cell is the lecturer's own
        lines.append([*(cells.get(column, "") for column in columns), len(versions)])
    content = as_csv(lines)
    folder.save()
    path = folder.path / f"{folder.lab}.csv"
    if path.exists() and typed and path.read_bytes() != content:
        folder.keep_earlier(path.name, path.read_bytes())
    folder.write(path, content)
    return rows
