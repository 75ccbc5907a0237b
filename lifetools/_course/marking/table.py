"""The table of marks. What the lecturer types into it, in any cell, column or row, stays."""

import csv
import io
import re
import warnings
from typing import Any

from ..._common.errors import DataError, DataWarning, listing
from ..._files.decoding import text_of
from ..._text import numerals
from .folder import Folder

COLUMNS = ["student", "checks", "checks_out_of", "written", "written_out_of", "total", "out_of", "note", "comment"]
Rows = dict[str, dict[str, str]]  # by the student's name
_FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet would run a text that starts with one of these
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
        student = next((name for name in known if _is_same(name, typed) or f"'{name}" == typed), typed)
        while student in rows:
            student += " (again)"
        rows[student] = row
    return rows


def take_in_what_was_typed(folder: Folder, marks: dict[str, dict[str, Any]]) -> None:
    """Compare the file with the table as it was written. For format 1, the gradebook's `marks` stand for that."""
    written, typed = folder.about("written"), folder.about("typed")
    for student, row in _read(folder, [*written, *marks]).items():
        for column, text in sorted(row.items(), key=lambda cell: cell[0] == "note"):
            if student in written:
                was = written[student].get(column, "")
            elif column.endswith("_out_of") and column in COLUMNS:
                was = text
            elif column == "note":
                was = text if _NOTE_OF_FORMAT_1.fullmatch(text) else ""
            else:
                was = _text(marks.get(student, {}).get(column)) if column in COLUMNS else ""
            if not _is_same(text, was):
                if column == "note":  # the notes are ours, and change. An addition is kept in a column of its own
                    column, earlier, added = "your note", row.get("your note", ""), text.replace(was, "").strip()
                    text = f"{earlier} {added}".strip()
                typed.setdefault(student, {})[column] = text
        written[student] = row
    folder.save()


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
    writer = csv.DictWriter(content := io.StringIO(), columns)
    writer.writeheader()
    for student, row in rows.items():
        writer.writerow(row | {"student": "'" * student.startswith(_FORMULA_SIGNS) + student})
    path = folder.path / f"{folder.lab}.csv"
    if path.exists() and typed and path.read_bytes() != content.getvalue().encode("utf-8-sig"):
        folder.keep_earlier(path.name, path.read_bytes())
    folder.write(path, content.getvalue().encode("utf-8-sig"))
    folder.about("written").update(rows)
    folder.save()
    return rows
