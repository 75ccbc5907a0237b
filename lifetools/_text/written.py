"""Times that are more than a number: >500, [200, 250] and 36:30:00."""

import re
from typing import Any

import numpy as np

from . import dates, numerals

_DURATION = re.compile(r"(?:(\d{1,5}) days?,? |PT)?(\d{1,6})[:H]([0-5]\d)[:M]([0-5]\d(?:\.\d+)?)S?", re.A)


def seconds_in(text: str) -> float | None:
    """The length of a duration written as 36:30:00, 2 days 04:00:00 or PT36H30M00S; None for any other text."""
    match = _DURATION.fullmatch(text)
    return float(np.dot([float(part or 0) for part in match.groups()], [86400, 3600, 60, 1])) if match else None


def ends_of(text: str, decimal: str | None = None) -> tuple[Any, Any]:
    """The texts of the two bounds in one cell, with an infinity for an open end."""
    text = text.strip()
    if numerals.is_missing(text):
        return np.nan, np.nan
    if text[0] in ">≥＞" or text[-1] == "+":
        return text.lstrip(">≥＞=").removesuffix("+").strip(), np.inf
    if text[0] in "<≤＜":
        return -np.inf, text.lstrip("<≤＜=").strip()
    if text[0] in "[(" and text[-1] in "])":
        inside = text[1:-1].strip()
        for separator in (";", ", ", ","):
            # With decimal commas, 1,5,2,5 has one reading; 1,5,2 has two and is refused.
            parts = inside.split(separator)
            if len(parts) == 4 and separator == "," and decimal != ".":
                parts = [",".join(parts[:2]), ",".join(parts[2:])]
            if len(parts) == 2:
                lower, upper = (part.strip() for part in parts)
                return -np.inf if numerals.is_missing(lower) else lower, np.inf if numerals.is_missing(upper) else upper
    return text, text


def is_value(cell: Any) -> bool:
    """A number, a censored time, a date or a duration."""
    if not isinstance(cell, str) or numerals.PLAIN.fullmatch(cell):
        return True
    if not re.search(r"\d", cell):
        return False
    ends = [end for end in ends_of(cell) if isinstance(end, str)]
    return all(map(numerals.is_number, ends)) or dates.is_date(cell) or seconds_in(cell) is not None


def is_name(cell: Any) -> bool:
    return not is_value(cell) and not numerals.is_missing(cell)
