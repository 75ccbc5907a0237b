"""The parts of a warranty chart as it stands in a spreadsheet: periods, shipments, returns and totals."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing
from .._common.types import Array, Mask
from .._text.column import Column, Notation
from .._text.periods import period_of
from .columns import find, missing

_SHIPPED = re.compile(r"ship|sold|sales|units|quantity|qty|volume|produc|deliver|install|built", re.I)
_TOTAL = re.compile(r"total|\bsum|gesamt|合計|^all$|^return(?:s|ed)$", re.I)
_DERIVED = re.compile(r"%|per ?cent|\brate|return|failed|remain|surviv|running", re.I)


@dataclass(frozen=True, eq=False)
class Chart:
    labels: pd.Series  # each row's period of shipment
    shipped: Array
    returns: pd.DataFrame  # a column for each period. An empty cell is NaN
    covariates: pd.DataFrame  # the columns of text
    has_row_totals: bool

    @cached_property
    def counts(self) -> Array:
        """The returns, with 0 in the empty cells."""
        return self.returns.fillna(0).to_numpy()

    @cached_property
    def filled(self) -> Mask:
        return self.returns.notna().to_numpy()

    def refuse(self, bad: Mask, fault: str) -> None:
        """Name the first cell of the returns that is `bad`."""
        if bad.any():
            i, j = np.argwhere(bad)[0]
            raise DataError(f"{_cell(self.labels.iloc[i], self.returns.columns[j])} {fault}")


def written(label: Any) -> str:
    return str(label).removesuffix(" 00:00:00")


def _cell(row: Any, column: Any) -> str:
    return f"the cell in the row {written(row)!r} and the column {written(column)!r}"


def chart_of(table: pd.DataFrame, shipped: Any, cumulative: bool) -> Chart:
    table = table if table.index.dtype.kind == "i" and table.index.name is None else table.reset_index()
    if table.columns.has_duplicates:
        raise DataError(f"two columns are named {written(table.columns[table.columns.duplicated()][0])}.")
    periods = [name for name in table if period_of(name)]
    if not periods or table.empty:
        raise DataError(
            "a warranty chart needs a row for each shipment, and a column for each period of returns, named such as "
            f"Jan 2024, 2024-01 or 1. The columns here are: {listing(table.columns, 12)}."
        )
    others = {name: Column(table[name], Notation()).kind for name in table if name not in periods}
    label = _label_column(table, others)
    numeric = [name for name, kind in others.items() if kind == "number" and name != label]
    numeric = [name for name in numeric if not missing(table[name]).all()]
    shipped = _shipped_column(numeric) if shipped is None else find(shipped, others)
    for name in numeric:
        if name != shipped and not any(words.search(str(name)) for words in (_TOTAL, _DERIVED, _SHIPPED)):
            raise DataError(f"column {name!r} holds numbers, but is no period and no total. Rename it, or remove it.")
    unused = np.all([missing(table[name]) for name in [shipped, *periods]], axis=0)  # a note, or a month to come
    table = table[~unused]
    is_total = missing(table[label]) | table[label].astype(str).str.contains(_TOTAL).to_numpy(dtype=bool)
    labels = table[label].astype(object).where(~missing(table[label]), "(no name)")
    for each in labels[~is_total]:
        if not period_of(each):
            raise DataError(f"column {label!r} has {each!r}, which is no period such as Jan 2024, 2024-01 or 1.")
    counts = pd.concat([_counts(table[name], labels) for name in [shipped, *periods]], axis=1)
    body = counts[~is_total]
    for name, values in counts.items():
        _check_totals(values[is_total], body[name].sum(), labels[is_total])
    totals = [name for name in numeric if name != shipped and _TOTAL.search(str(name))]
    totals = [name for name in totals if not re.search("%|rate|built|produc", str(name), re.I)]
    returned = body[periods].max(axis=1).fillna(0) if cumulative else body[periods].sum(axis=1)
    for name in totals:
        _check_totals(_counts(table[name], labels)[~is_total], returned, labels[~is_total])
    empty = labels[~is_total][body[shipped].isna()]
    if len(empty):
        raise DataError(f"{_cell(empty.iloc[0], shipped)} is empty. Write the number of units, or remove the row.")
    texts = [name for name, kind in others.items() if kind == "text" and name not in (label, shipped)]
    texts = [name for name in texts if not _DERIVED.search(str(name))]
    return Chart(labels[~is_total], body[shipped].to_numpy(), body[periods], table.loc[~is_total, texts], bool(totals))


def _label_column(table: pd.DataFrame, kinds: dict[Any, str]) -> Any:
    for name, kind in kinds.items():
        holds_units = kind == "number" and (_SHIPPED.search(str(name)) or len(kinds) == 1)
        is_named_so = re.search("month|period|week|date", str(name), re.I)
        if period_of(table[name].iloc[0]) and (is_named_so or not holds_units):
            return name
    raise DataError("the chart needs a column with each row's period of shipment, such as Jan 2024, 2024-01 or 1.")


def _shipped_column(numeric: list[Any]) -> Any:
    counts = [name for name in numeric if not _DERIVED.search(str(name))]
    found = [name for name in counts if re.search("ship", str(name), re.I)]
    found = found or [name for name in counts if _SHIPPED.search(str(name))]
    found = found or [name for name in counts if not _TOTAL.search(str(name))]
    if len(found) != 1:
        raise DataError("name the column that has the number of units shipped, with shipped=.")
    return found[0]


def _counts(values: pd.Series, labels: pd.Series) -> pd.Series:
    column = Column(values, Notation())
    if column.kind == "number":
        counts = column.bounds(None)[0]
    else:
        counts = pd.to_numeric(values.astype(str), errors="coerce").to_numpy(dtype=float)
    bad = ~(np.isfinite(counts) & (counts >= 0) & (counts == np.floor(counts)))
    bad &= np.array([column.cells[code] is not None for code in column.codes])
    if bad.any():
        row, value = labels[bad].iloc[0], values[bad].tolist()[0]
        raise DataError(f"{_cell(row, values.name)} has {value!r}, which is not a number of units.")
    return pd.Series(counts, values.index, name=values.name)


def _check_totals(stated: pd.Series, sums: Any, labels: pd.Series) -> None:
    """A total that does not agree shows a slip, or returns that are cumulative."""
    sums = np.broadcast_to(sums, len(stated))
    for row, value, total in zip(labels, stated, sums, strict=True):
        if not np.isnan(value) and value != total:
            raise DataError(f"{_cell(row, stated.name)} has the total {value:,.0f}, but the sum is {total:,.0f}.")
