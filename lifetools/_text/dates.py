"""Dates as people write them. An order of day, month and year that the column does not prove must be stated."""

import datetime as dt
import re

from .._common.errors import DataError

ORDERS = {"day": "dayfirst=True", "month": "dayfirst=False", "year": "yearfirst=True"}  # by what comes first
_CLOCK = r"(?:[ T:]+(\d{1,2}):(\d{2})(?::(\d{2}(?:\.\d+)?))?\s*([ap]m)?\s*(Z|[+-]\d{2}:?\d{2})?)?"
_DATE = re.compile(
    rf"(\d{{1,4}}|[a-z]{{3,9}})[-/. 年]+(\d{{1,2}}|[a-z]{{3,9}})[-/., 月]+(\d{{1,4}})日?{_CLOCK}", re.I | re.A
)
_JOINED = re.compile(r"^(\d{1,2})([a-z]{3})(?=\d)", re.I | re.A)  # 01jan2020, as Stata and SAS write it
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905


def month_named(word: str) -> int:
    """From 1 to 12, or 0 if this is no month."""
    return next((i for i, name in enumerate(_MONTHS, 1) if name.startswith(word.lower())), 0)


def value(text: str, first: str) -> dt.datetime | None:
    """The moment that `text` means, in UTC if it names a zone, or None if it is not a date with this part first."""
    match = _DATE.fullmatch(_JOINED.sub(r"\1 \2 ", text.strip()))
    if not match:
        return None
    a, b, c, hour, minute, seconds, half, zone = match.groups()
    if a.isalpha():
        first = "month"
    elif len(a) == 4 or "年" in text:
        first = "year"
    elif b.isalpha() and (first == "month" or len(c) == 4):
        first = "day"
    year, month, day = {"day": (c, b, a), "month": (c, a, b), "year": (a, b, c)}[first]
    if month.isalpha():
        month = str(month_named(month))
    if len(year) == 2:  # the POSIX rule: 69 to 99 are 1969 to 1999
        year = ("19" if year >= "69" else "20") + year
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    try:
        moment = dt.datetime(int(year), int(month), int(day), hours, int(minute or 0))
        moment += dt.timedelta(seconds=float(seconds or 0))
        if zone and len(zone) > 1:
            moment -= int(zone[0] + "1") * dt.timedelta(hours=int(zone[1:3]), minutes=int(zone[-2:]))
    except (ValueError, OverflowError):
        return None
    return moment if len(year) == 4 else None


def is_date(text: str) -> bool:
    return any(value(text, first) for first in ORDERS)


def possible_orders(texts: list[str]) -> list[str]:
    """The orders in which every text is a date. Before a month's name stands the day, as in 15-Mar-24, if it can."""
    possible = [first for first in ORDERS if all(value(text, first) for text in texts)]
    if "day" in possible and any(re.match(r"\d\d?\W?[a-z]{3}", text, re.I) for text in texts):
        return [first for first in possible if first != "year"]
    return possible


def order_of(texts: list[str], possible: list[str], name: object) -> str:
    """The order of a column, if all that are `possible` read it in the same way."""
    if not possible:
        odd = dict.fromkeys(text for first in ORDERS for text in [t for t in texts if not value(t, first)][:1])
        raise DataError(f"column {name!r} has dates in different orders ({', '.join(odd)}). Write them in one way.")
    for text in texts:
        if len({value(text, first) for first in possible}) > 1:
            raise DataError(
                f"in column {name!r}, {text} could have the {' or the '.join(possible)} first. "
                f"Say which: {' or '.join(ORDERS[first] for first in possible)}."
            )
    return possible[0]
