"""Tables and columns from other libraries and from databases, as pandas has them."""

from collections.abc import Mapping
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._common.precision import as_written, is_single

_OURS = ("builtins", "numpy", "pandas", "datetime", "lifetools")


def as_pandas(given: Any) -> Any:
    """A polars or Arrow table as a DataFrame, and such a column as an array. Anything else is left as it is."""
    if type(given).__module__.partition(".")[0] in _OURS or isinstance(given, pd.DataFrame | pd.Series | Mapping):
        return given
    if type(given).__name__ == "Expr":
        raise DataError("an expression has no values yet. Give a column's name, or a column such as table['x'] == 1.")
    import narwhals

    found = narwhals.from_native(given, allow_series=True, pass_through=True)
    if isinstance(found, narwhals.LazyFrame):
        found = found.collect()
    if isinstance(found, narwhals.DataFrame):
        return pd.DataFrame({name: _array(found[name]) for name in found.columns})
    return _array(found) if isinstance(found, narwhals.Series) else given


def _array(series: Any) -> Any:
    """Not by to_pandas, which needs pyarrow. An array has no row labels, so it is matched to a table by position."""
    import narwhals

    if series.dtype == narwhals.Enum:  # its order chooses the reference level
        return pd.Categorical(series.to_list(), list(series.dtype.categories))
    if series.dtype.is_temporal() or series.dtype.is_float() or series.dtype.is_integer():
        return series.to_numpy()
    return pd.Series(series.to_list()).to_numpy()


def with_plain_numbers(values: pd.Series) -> pd.Series:
    """A column of Decimals, Fractions or numbers in single precision as floats."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        levels = values.cat.categories
        return values.cat.rename_categories(as_written(levels.to_numpy())) if is_single(levels.dtype) else values
    if is_single(values.dtype):
        return pd.Series(as_written(values.to_numpy(np.float32, na_value=np.nan)), values.index, name=values.name)
    if values.dtype.kind != "O" or isinstance(values.dtype, pd.StringDtype):
        return values
    present = values.dropna().astype(object)
    if present.empty or not isinstance(present.iloc[0], Number):
        return values
    kinds = set(map(type, present))
    exact = {kind for kind in kinds if kind.__name__ in ("Decimal", "Fraction", "float32")}
    if not exact or not all(issubclass(kind, int | float) for kind in kinds - exact):
        return values
    plain = values.astype(object).where(values.notna(), np.nan)
    return plain.map(lambda item: float(str(item) if isinstance(item, np.float32) else item))
