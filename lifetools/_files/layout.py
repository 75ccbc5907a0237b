"""Finding the header among the rows, below any title."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from .._common.errors import DataError, listing, warn
from .._text.periods import period_of
from .._text.written import is_name, is_value

Rows = dict[int, list[Any]]  # by their lines, from 1, without the blank ones
Places = dict[int, set[int]]  # of some cells of each line
_RULE = re.compile(r"[-=_ ]+")  # an underline, or the unit of a column that has none
_UNIT = re.compile(rf"[(\[].*[)\]]|{_RULE.pattern}")


@dataclass(frozen=True)
class Layout:
    """What stands above the data."""

    title: list[str]
    header: list[list[Any]]
    end: int  # the header's last line, or 0
    width: int

    @classmethod
    def of(cls, rows: Rows, stated: Any) -> "Layout":
        if not rows:
            raise DataError("the file is empty.")
        if stated is None or stated is False:
            lines = _found_header(rows) if stated is None else []
        else:
            lines = list(stated) if isinstance(stated, list | tuple) else [stated]
            if not lines or not all(type(line) is int and line in rows for line in lines):
                raise DataError(f"header={stated!r} must be the number, from 1, of a line that is not blank; or False.")
        end, header = max(lines, default=0), [rows[line] for line in sorted(lines)]
        if end == max(rows):
            raise DataError("the file has a header, or one line, and no rows of data below it.")
        title = [" ".join(map(str, row)).strip() for line, row in rows.items() if line < end and line not in lines]
        return cls(title, header, end, max(map(len, header or [rows[min(rows)]])))

    def name(self, place: int) -> str:
        cells = [row[place] for row in self.header if place < len(row)]
        parts = [f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells]
        return " ".join(" ".join(part for part in parts if not _RULE.fullmatch(part)).split())

    def names(self, places: list[int]) -> list[str]:
        """A distinct name for each column in use."""
        given = [self.name(place) or f"column {position}" for position, place in enumerate(places, 1)]
        names: list[str] = []
        for name in given:
            copy = 1
            while (name if copy == 1 else f"{name} ({copy})") in names:
                copy += 1
            names.append(name if copy == 1 else f"{name} ({copy})")
        if twice := dict.fromkeys(old for old, new in zip(given, names, strict=True) if old != new):
            warn(f"More than one column is named {listing(twice)}. The later ones are numbered, as in (2).")
        return names


def _found_header(rows: Rows) -> list[int]:
    """The lines that name the columns: the last with names in the columns of numbers, and its units."""
    lines = list(rows)
    filled = {line: {j for j, cell in enumerate(rows[line]) if cell != ""} for line in lines}
    values = {line: {j for j in filled[line] if is_value(rows[line][j])} for line in lines}
    names = {line: {j for j in filled[line] - values[line] if is_name(rows[line][j])} for line in lines}
    body = _surely_data(lines, filled, values, names)
    used = set().union(*(filled[line] for line in body))
    numeric = {j for j in used if sum(j in values[line] for line in body) > sum(j in names[line] for line in body)}
    if not numeric:
        return [max(lines[:50], key=lambda line: (len(filled[line]), -line))]

    def heads(line: int) -> bool:
        all_but_row_names = len(used) > 1 and used - names[line] == {min(used)}
        wide = 2 * len(names[line] & used) > len(used) or all_but_row_names
        return wide and len(values[line] & numeric) < len(names[line] & numeric)

    def is_data(line: int) -> bool:
        return 2 * len(values[line] & numeric) > len(numeric) and not heads(line)

    start = next((line for line in lines if is_data(line)), lines[-1] + 1)
    found = [line for line in lines if line < start and heads(line)]
    if not found:
        above = [line for line in lines if line <= start]
        found = [line for line in above if _names_periods(rows[line], values[line], names[line] & numeric)][:1]
    if not found:  # a preamble such as "Samples, 26" looks like data
        found = [line for line in lines if heads(line)][:1]
        if not found:
            raise DataError(
                f"no line above line {start if start in rows else lines[0]} names the columns. Give the header's line "
                "as in header=1, or header=False if there is none."
            )
        warn(f"Line {found[0]} is taken as the header, and the lines above it are left out. If wrong, give header=.")
    last = found[-1]
    for line, following in pairwise(lines):
        another = line > max(start, last) and line - 1 not in rows and used <= names[line] and rows[line] != rows[last]
        if another and is_data(following):
            raise DataError(
                f"lines {last} and {line} could both be the header. Give header={line} to leave out all above that "
                f"line, or header={last} to read it as a row."
            )
    below = [rows[last + 1][j] for j in filled.get(last + 1, ())]
    if below and len(used) > 1 and all(not is_value(cell) and _UNIT.fullmatch(cell) for cell in below):
        return [last, last + 1]
    if last - 1 in found:
        if all(_UNIT.fullmatch(rows[last][j]) for j in names[last]):
            return [last - 1, last]
        if len(names[last - 1]) >= len(names[last]) > 1:
            raise DataError(
                f"lines {last - 1} and {last} could both be the header. Give header={last - 1} or header={last}, "
                f"or header=[{last - 1}, {last}] to join them."
            )
        if len(used) == 1:
            warn(f"Line {last} is taken as the header, and the text above it as a title. If wrong, give header=.")
    return [last]


def _names_periods(row: list[Any], values: set[int], names_above_numbers: set[int]) -> bool:
    """A warranty chart has a name above its shipments, and then dates, months, or numbers that count up from 0 or 1."""
    cells = [str(row[j]).removesuffix(".0") for j in sorted(values)]
    kinds = {period.kind if period else None for period in map(period_of, cells)}
    counts_up = any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))
    return (
        len(cells) > 1
        and min(names_above_numbers, default=len(row)) < min(values)
        and (counts_up or kinds in ({"date"}, {"month"}))
    )


def _surely_data(lines: list[int], filled: Places, values: Places, names: Places) -> list[int]:
    """The lines that show what each column holds. Notes above or below a short table can outnumber its rows."""
    data = [line for line in lines if values[line]]
    heads = [
        line
        for line, following in pairwise(lines)
        if names[line] == filled[line] and values[following] and len(filled[following] - filled[line]) <= 1
        if len(filled[following]) <= 2 * len(filled[line])
    ]
    if heads:
        return [line for line in data if line > heads[-1]]
    return (data or lines)[len(data or lines) // 2 :]
