"""From the cells below a header to a table. What one column leaves open, such as 1,234, the others may settle."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._text import dates
from .._text.column import Column, Notation
from .._text.written import is_name
from .layout import Layout

_SUMMARY = re.compile(
    r"(grand |sub)?(totale?s?|sum|summe|somme|gesamt|mean|average|avg|median|mittelwert|moyenne|合計|平均)[:.]?", re.I
)
_LAST_ROWS = 6  # among which a summary is looked for
_FEWEST_SUMMED = 3  # rows. With fewer, a row equals their sum or mean too often by chance


def is_blank(cells: pd.DataFrame) -> pd.Series:
    """Which rows have nothing in them."""
    blank = np.ones(len(cells), dtype=bool)
    for _, values in cells.items():
        still = values.to_numpy()[blank]
        blank[blank] = np.isnan(still) if still.dtype.kind in "if" else [not str(cell).strip() for cell in still]
    return pd.Series(blank, cells.index)


def rows_of_data(cells: pd.DataFrame, footer: Any) -> pd.DataFrame:
    blank = is_blank(cells)
    cells = cells[~blank] if blank.any() else cells
    if cells.empty:
        raise DataError("the file has a header, or one line, and no rows of data below it.")
    if footer is not None and (type(footer) is not int or not 0 <= footer < len(cells)):
        raise DataError(f"footer={footer!r} must be a number of rows, from 0 to {len(cells) - 1}.")
    return cells.iloc[: len(cells) - (footer or 0)]


def usual_mark(columns: Iterable[Column], otherwise: str | None = None) -> str | None:
    """The decimal mark that the columns prove, if they prove one and not both."""
    proved = {mark for column in columns if column.kind in ("number", "censored") for mark in column.marks} - {"?"}
    return proved.pop() if len(proved) == 1 else otherwise


def converted(
    cells: pd.DataFrame,
    layout: Layout,
    stated: Notation,
    footer: Any,
    seen: Sequence[Column] = (),
    commas: bool = False,
) -> pd.DataFrame:
    """`seen` has the first cells of the columns that are numbers already. `commas` says that they part the cells."""
    cells = cells.reindex(columns=range(layout.width), fill_value="") if cells.shape[1] < layout.width else cells
    places = [j for j in cells if layout.name(j) or not is_blank(cells[[j]]).all()]
    named = {name: cells[j].rename(name) for name, j in zip(layout.names(places), places, strict=True)}
    columns = {name: Column(values, stated) for name, values in named.items() if values.dtype == object}
    mark = usual_mark([*seen, *columns.values()])
    orders = [first for first in dates.ORDERS if all(first in c.orders for c in columns.values() if c.kind == "date")]
    found = {}
    for name, values in named.items():
        column = columns.get(name)
        if column is None:
            found[name] = _narrowed(values.to_numpy())
            continue
        # Commas between the cells go with decimal points.
        points = commas and column.kind in ("number", "censored") and "," not in column.marks.get("?", "")
        found[name] = _narrowed(column.values(mark or ("." if points else None), orders))
    table = pd.DataFrame(found, copy=False).set_axis(cells.index)
    if footer is None:
        _refuse_summaries(table)
    table.attrs = {"title": layout.title} if layout.title else {}
    return table


def _narrowed(values: Any) -> Any:
    """Numbers that are all whole, as integers."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        for some in (values[:10], values):
            if not np.all((some == np.floor(some)) & (np.abs(some) < 2**53)):
                return values
        return values.astype(np.int64)
    return values


def _refuse_summaries(table: pd.DataFrame) -> None:
    """A row of totals would pass for a unit. It is known by its label, or by an odd label beside a sum or a mean."""
    numbers, texts = table.select_dtypes("number"), table.select_dtypes(exclude=["number", "bool"])
    for i in range(max(1, len(table) - _LAST_ROWS), len(table)):
        labels = {name: cell for name, cell in texts.iloc[i].items() if isinstance(cell, str) and is_name(cell)}
        if any(map(_SUMMARY.fullmatch, labels.values())) and numbers.iloc[i].notna().any():
            odd = [
                name for name, cell in labels.items() if _SUMMARY.fullmatch(cell) and (table[name] == cell).sum() == 1
            ]
        elif (
            i >= _FEWEST_SUMMED and (labels or pd.isna(table.iat[i, 0])) and _sums_up(numbers.iloc[i], numbers.iloc[:i])
        ):
            places = [*(name for name, cell in labels.items() if _SUMMARY.search(cell)), table.columns[0]]
            odd = [name for name in places if _form(table[name].iloc[i]) not in set(map(_form, table[name].iloc[:i]))]
        else:
            continue
        if odd:
            label, line = table[odd[0]].iloc[i], table.index[i]
            raise DataError(
                f"line {line} looks like a summary{f' ({label!r})' if isinstance(label, str) else ''}, not a unit. "
                f"Give footer={len(table) - i} to leave out the rows from there on, or footer=0 if it is data."
            )


def _sums_up(row: pd.Series, above: pd.DataFrame) -> bool:
    """Whether some number is the sum of those above it, or each is their mean, to within rounding."""
    above, row = above.loc[:, row.notna()], row.dropna().astype(float)
    with np.errstate(all="ignore"):
        total, highest = above.sum(), above.max()
        is_sum = np.isclose(row, total, rtol=1e-3, atol=0) & ((above > 0).sum() >= _FEWEST_SUMMED) & (row > highest)
        is_mean = np.isclose(row, total / above.count(), rtol=5e-3, atol=0)
    return bool(is_sum.any() or (is_mean.all() and (row < highest).any()))


def _form(cell: Any) -> str:
    """What a label has in common with its like: A12 and B7 are both a9."""
    if not isinstance(cell, str):
        return "missing" if pd.isna(cell) else "value"
    return re.sub(r"[^\W\d]", "a", re.sub(r"\d+", "9", cell))
