"""Ages that are asked about, given as numbers in the data's unit or as durations."""

import datetime as dt
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._common.types import Array
from .._inference.arguments import numbers, one_number

SECONDS_IN = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": 86400.0,
    "weeks": 7 * 86400.0,
    "months": 365.25 / 12 * 86400,
    "years": 365.25 * 86400,
}
DURATIONS = (dt.timedelta, np.timedelta64)
_CALENDAR = {"M": "months", "Y": "years"}  # numpy's own year is 365.2425 days


def seconds_of(duration: Any) -> float:
    unit = _CALENDAR.get(np.datetime_data(duration.dtype)[0]) if isinstance(duration, np.timedelta64) else None
    if unit:
        return np.nan if np.isnat(duration) else float(duration.astype(np.int64)) * SECONDS_IN[unit]
    return float(duration / (np.timedelta64(1, "s") if isinstance(duration, np.timedelta64) else pd.Timedelta(1, "s")))


def in_unit(values: Any, argument: str, unit: str | None) -> Any:
    """The values, in their own shape, with each duration turned into a number of `unit`."""
    array = np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)
    items = list(array.flat) if array.dtype.kind in "mO" else []
    if not any(isinstance(item, DURATIONS) for item in items):
        return values
    size = SECONDS_IN.get(str(unit).strip().lower())
    if size is None:
        raise DataError(
            f"{argument} is a duration, but the unit of time here is not known. Give a plain number in the unit of "
            "the lifetimes, or state their unit, as in lt.Lifetimes(..., unit='hours')."
        )
    plain = [seconds_of(item) / size if isinstance(item, DURATIONS) else item for item in items]
    converted = np.array(plain, dtype=object).reshape(array.shape)
    return pd.Series(converted, values.index) if isinstance(values, pd.Series) else converted[()]


def ages(
    values: Any, argument: str, unit: str | None, valid: Callable[[Array], Any] | None = None, rule: str = ""
) -> Array:
    """As `numbers`, for ages."""
    return numbers(in_unit(values, argument, unit), argument, valid, rule)


def positive_ages(values: Any, argument: str, unit: str | None) -> Array:
    return ages(values, argument, unit, lambda t: (t > 0) & np.isfinite(t), "positive and finite")


def one_age(value: Any, argument: str, unit: str | None) -> float:
    return one_number(in_unit(value, argument, unit), argument)
