"""Checking what a user gives to a method: numbers, percentages, and the names of parameters."""

from collections.abc import Callable, Sized
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, suggestion
from .._common.precision import as_written, is_single
from .._common.types import Array

_TICKS = (np.timedelta64, np.datetime64)
# 0.07 * 100 is not 7 in floating point. In single precision it is off by 1 part in 10 million.
_ROUNDING, _MOST_ROUNDING = 1e-6, 0.01


def numbers(values: Any, argument: str, valid: Callable[[Array], Any] | None = None, rule: str = "") -> Array:
    """One number or several as a flat array, each of which must pass `valid`."""
    try:
        array = np.atleast_1d(np.asarray(values))
        # numpy would turn a date or a duration into its count of ticks.
        if array.dtype.kind in "mM" or (array.dtype == object and any(isinstance(v, _TICKS) for v in array.flat)):
            raise TypeError
        array = as_written(array) if is_single(array.dtype) else np.asarray(array, dtype=float)
    except (TypeError, ValueError):
        raise DataError(f"{argument} must be a number or a list of numbers, not {values!r:.60}.") from None
    if array.ndim > 1 or array.size == 0 or np.isnan(array).any():
        raise DataError(f"{argument} must be a number or a flat list of numbers, with none missing.")
    if valid is not None and not np.all(valid(array)):
        raise DataError(f"{argument} must be {rule}, but has {array[~valid(array)][0]:g}.")
    return array


def one_number(value: Any, argument: str, valid: Callable[[Array], Any] = np.isfinite, rule: str = "finite") -> float:
    array = numbers(value, argument, valid, rule)
    if array.size != 1:
        raise DataError(f"{argument} must be one number, not {array.size}.")
    return float(array[0])


def positive(value: Any, argument: str) -> float:
    return one_number(value, argument, lambda x: (x > 0) & np.isfinite(x), "positive and finite")


def rounded_if_whole(values: Array) -> Array:
    """Numbers that are whole but for rounding, made whole. Others are left as they are."""
    nearest = np.round(values) + 0.0
    with np.errstate(invalid="ignore"):
        close = np.abs(values - nearest) <= np.clip(_ROUNDING * nearest, _ROUNDING**2, _MOST_ROUNDING)
    return np.where(close, nearest, values)


def whole_numbers(values: Any, argument: str, least: int, most: float, rule: str) -> Array:
    whole = rounded_if_whole(numbers(values, argument))
    return numbers(whole, argument, lambda x: (x >= least) & (x <= most) & (x == np.floor(x)), rule)


def whole(value: Any, argument: str) -> int:
    return int(whole_numbers(one_number(value, argument), argument, 1, 2**53, "a whole number from 1 up")[0])


def require_one_row(rows: Sized, argument: str) -> None:
    if len(rows) != 1:
        raise DataError(f"{argument} must give one value of each covariate, but has {len(rows)} rows.")


def percentages(percents: Any) -> Array:
    return numbers(percents, "percents", lambda p: (p > 0) & (p < 100), "between 0 and 100 (10 for the 10% life)")


def position(term: str, names: Any) -> int:
    """Where a parameter stands among `names`; spaces and case matter only if they must."""
    names = list(names)
    if term in names:
        return names.index(term)
    squeezed = ["".join(name.split()).lower() for name in names]
    wanted = "".join(str(term).split()).lower()
    if squeezed.count(wanted) == 1:
        return squeezed.index(wanted)
    raise DataError(f"the model has no parameter {term!r}.{suggestion(term, names)} It has: {', '.join(names)}.")


def ordered(coef: Any, names: Any) -> Array:
    """Coefficients given in order or by name, in the order of `names`."""
    if isinstance(coef, dict) or (isinstance(coef, pd.Series) and coef.index.inferred_type == "string"):
        placed = {position(name, names): value for name, value in coef.items()}
        coef = [placed[i] for i in sorted(placed)]
    values = numbers(coef, "coef", np.isfinite, "finite")
    if len(values) != len(names):
        raise DataError(f"coef needs {len(names)} values, for {', '.join(names)}, but has {len(values)}.")
    return values.copy()
