"""Covariate columns, checked and typed: numbers as numbers, and everything else as the levels of a factor."""

from typing import Any

import pandas as pd

from .._common.errors import DataError, listing, rows
from .._data.columns import is_numeric
from .._data.levels import as_levels
from .._text import numerals
from .parsing import quoted


def typed(values: pd.Series, wrapped: bool) -> Any:
    """The column as a formula should see it. `wrapped` says that it stands inside C() and nowhere else."""
    if values.dtype == object:
        values = values.infer_objects()
    if values.dtype.kind in "mM" and not wrapped:
        raise DataError(f"column {values.name!r} holds dates or durations. Turn it into numbers first.")
    if wrapped or isinstance(values.dtype, pd.CategoricalDtype):
        return as_levels(values)
    if is_numeric(values):
        return values.to_numpy(dtype=float)
    levels, seen = as_levels(values), values.unique()
    words = [item for item in seen if not numerals.is_number(str(item))]
    if 2 * len(words) < len(seen):
        odd = f", with {listing([repr(w) for w in words])} in {rows(values.index[values.isin(words)])}"
        raise DataError(
            f"column {values.name!r} holds numbers as text{odd if words else ''}. Make it a column of numbers, "
            f"or write C({quoted(values.name)}) to treat each value as a level."
        )
    return levels
