"""Finding a column by the name a person would give it, or taking an array in its place."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, suggestion
from .._common.precision import is_single
from .._common.types import Mask
from .._text.names import matches
from .._text.numerals import MISSING_CODE
from .foreign import as_pandas, with_plain_numbers


def find(name: Any, columns: Iterable[Any]) -> Any:
    """The one column that `name` means."""
    columns = list(columns)
    found = matches(name, columns)
    if len(found) > 1:
        raise DataError(f"{name!r} could mean any of the columns {found}. Rename one of them.")
    if not found:
        known = f"The columns are: {listing(columns, 20)}." if columns else "No table of columns was given."
        raise DataError(f"there is no column {name!r}.{suggestion(name, columns)} {known}")
    return found[0]


def refuse_clashes(names: Sequence[Any]) -> None:
    """`names` are those of the user's columns that a new column would also have."""
    if names:
        raise DataError(f"the column {names[0]!r} has the name of a new column. Rename it.")


def as_table(table: Any, argument: str) -> pd.DataFrame:
    """A DataFrame from a DataFrame, a row, or a mapping of columns in which single values are repeated."""
    frame = _as_frame(as_pandas(table), argument)
    for j in [j for j, dtype in enumerate(frame.dtypes.tolist()) if dtype.kind == "O" or is_single(dtype)]:
        values = frame.iloc[:, j]
        plain = with_plain_numbers(values)
        if plain is not values:
            frame = frame.copy()
            frame.isetitem(j, plain)
    return frame


def _as_frame(table: Any, argument: str) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, pd.Series):
        table = table.to_dict()
    if not isinstance(table, Mapping):
        raise DataError(
            f"{argument} must be a DataFrame or a mapping such as {{'stress': [80, 100]}}, not {type(table).__name__}."
        )
    table = {name: as_pandas(values) for name, values in table.items()}
    try:
        if all(np.ndim(values) == 0 for values in table.values()):
            return pd.DataFrame({name: [_single(value)] for name, value in table.items()})
        return pd.DataFrame(table)
    except ValueError:
        sizes = listing([f"{name} has {np.size(np.asarray(v, dtype=object))}" for name, v in table.items()])
        raise DataError(f"the columns of {argument} must be flat lists of one length, but {sizes}.") from None


def _single(value: Any) -> Any:
    array = np.asarray(value)
    return array[()] if array.dtype.kind in "mMf" else array.item()  # item() can turn a duration into its ticks


def column(table: pd.DataFrame, given: Any, role: str) -> pd.Series:
    """The values of a role, given as a column name, an array or one value for all. Named for messages."""
    if isinstance(given, str) or (type(given) is int and given in table.columns):
        return table[find(given, table.columns)]
    if isinstance(given, Mapping):
        given = pd.Series(given)
    if isinstance(given, pd.Series) and not given.index.equals(table.index):
        if not (given.index.is_unique and table.index.isin(given.index).all()):
            raise DataError(
                f"the row labels of {role}= are not those of the table. "
                "If the rows are in the same order, pass its .to_numpy()."
            )
        given = given.reindex(table.index)
    try:
        return with_plain_numbers(pd.Series(as_pandas(given), index=table.index, name=role))
    except (TypeError, ValueError):
        shape = np.shape(np.asarray(given, dtype=object))
        raise DataError(
            f"{role}= must be a column name or one value for each of the {len(table)} rows, but has shape {shape}."
        ) from None


def is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "biuf"


def missing(values: pd.Series) -> Mask:
    if is_numeric(values):
        return np.asarray(values.array.isna())
    codes = [
        item for item in values.dropna().unique() if isinstance(item, str) and MISSING_CODE.fullmatch(item.strip())
    ]
    return (values.isna() | values.isin(codes)).to_numpy()
