"""The labels of a warranty chart: months, quarters, dates or numbers, as people write them."""

import datetime as dt
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common.errors import DataError
from . import dates

_YEAR, _NAME, _GAP = r"(?P<year>(?:19|20)\d\d)", r"(?P<name>[a-z]{3,9})", r"[-/.,' ]*"
_SHORT_YEAR, _MONTH, _QUARTER = r"(?P<year>(?:19|20)?\d\d)", r"(?P<month>0?[1-9]|1[0-2])", r"q(?P<quarter>[1-4])"
_WORD = r"(?:months?|mis|mo|m|weeks?|wk|w|quarters?|periods?)"
_FORMS = [
    rf"{_NAME}(?:\.\d?| \(\d\))?",  # a name that comes again is numbered by the program that read it
    rf"{_NAME}{_GAP}{_SHORT_YEAR}",
    rf"{_SHORT_YEAR}{_GAP}{_NAME}",
    rf"{_YEAR}[-/.m年 ]?{_MONTH}月?",
    rf"{_MONTH}[-/. ]{_YEAR}",
    rf"{_YEAR}{_GAP}{_QUARTER}",
    rf"{_QUARTER}{_GAP}{_SHORT_YEAR}",
    rf"(?:{_WORD}[ _]?)?(?P<number>\d{{1,3}})(?:\.0)?(?: ?{_WORD})?",
]


class Period(NamedTuple):
    kind: str  # "month", "month with no year", "quarter", "date" or "number"
    value: Any  # a running number; for a date, its text


def period_of(label: Any) -> Period | None:
    text = label.strftime("%Y-%m-%d") if isinstance(label, dt.date) and pd.notna(label) else str(label).strip().lower()
    if week := re.fullmatch(rf"{_YEAR}[- ]?w(0[1-9]|[1-4]\d|5[0-3])", text):
        text = str(dt.date.fromisocalendar(int(week[1]), 1, 1) + dt.timedelta(weeks=int(week[2]) - 1))
    if dates.is_date(text):
        return Period("date", text)
    for match in filter(None, (re.fullmatch(form, text) for form in _FORMS)):
        parts = match.groupdict()
        year = int(parts.get("year", 0)) % 100
        if "number" in parts:
            return Period("number", int(parts["number"]))
        if "quarter" in parts:
            return Period("quarter", 4 * year + int(parts["quarter"]))
        month = dates.month_named(parts["name"]) if "name" in parts else int(parts["month"])
        if month:
            return Period("month" if "year" in parts else "month with no year", 12 * year + month)
    return None


class Periods(NamedTuple):
    unit: str  # "months", "quarters", "weeks", or for plain numbers "periods"
    numbers: Any  # a running number for each label
    has_year: bool = True


def periods_of(labels: list[Any], weekly: bool | None = None) -> Periods:
    """Labels that are all periods. Dates stand for their months, unless they are `weekly` or a week apart."""
    found = [period for period in map(period_of, labels) if period]
    for label, period in zip(labels, found, strict=True):
        if period.kind != found[0].kind:
            raise DataError(f"{labels[0]} and {label} are written in different ways. Write the periods in one way.")
    kind, values = found[0].kind, [period.value for period in found]
    if kind == "date":
        days = _days(values)
        if weekly or (weekly is None and _least_gap(days) == 7):
            return Periods("weeks", (days - pd.Timestamp(0)).days.to_numpy() // 7)
        return Periods("months", (12 * (days.year % 100) + days.month).to_numpy())
    if kind == "month with no year":
        steps = np.diff(values) % 12
        if (steps > 6).any():
            raise DataError(f"the months have no year, and {labels[np.argmax(steps) + 1]} is out of order. Add years.")
        return Periods("months", values[0] + np.append(0, np.cumsum(steps)), has_year=False)
    return Periods({"month": "months", "quarter": "quarters", "number": "periods"}[kind], np.array(values))


def _least_gap(days: pd.DatetimeIndex) -> float:
    return float(min(days.unique().sort_values().to_series().diff().dt.days.iloc[1:], default=np.inf))


def _days(texts: list[str]) -> pd.DatetimeIndex:
    """01/02/2024 and 01/03/2024 are two months, since the periods of a chart are at least a week long."""
    orders = dates.possible_orders(texts)
    if not orders:
        raise DataError(f"the dates from {texts[0]} to {texts[-1]} are in different orders. Write them in one way.")
    readings = [pd.DatetimeIndex([dates.value(text, first) for text in texts]) for first in orders]
    return min(readings, key=lambda days: (_least_gap(days) < 7, days.max() - days.min()))
