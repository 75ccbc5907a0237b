"""Sorting units into groups by the values of one or more columns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.types import Index
from .levels import as_levels
from .sample import Sample


@dataclass(frozen=True, eq=False)
class Groups:
    codes: Index  # of each row
    levels: pd.DataFrame  # a row for each group, a column for each variable

    def __len__(self) -> int:
        return len(self.levels)

    @property
    def labels(self) -> list[Any]:
        rows = list(self.levels.itertuples(index=False, name=None))
        return [row[0] for row in rows] if self.levels.shape[1] == 1 else rows


def grouping_columns(life: Sample, given: Any, role: str) -> list[pd.Series]:
    """The columns that `given` means: none, a name, an array, or a list of names."""
    if given is None:
        return []
    names = isinstance(given, list | tuple) and all(isinstance(name, str) for name in given)
    if names and (len(given) not in (len(life), len(life.source)) or set(given) <= set(life.table.columns)):
        return [life.column(name, role) for name in given]
    return [life.column(given, role)]


def complete(life: Sample, *column_sets: list[pd.Series]) -> tuple[Sample, list[Groups]]:
    """The units that have a value in every column, and their groups by each set of columns."""
    life, keep = life.with_values_in([values for columns in column_sets for values in columns])
    return life, [groups_of([values[keep] for values in columns], len(life)) for columns in column_sets]


def groups_of(columns: list[pd.Series], size: int) -> Groups:
    """The combinations that occur, in sorted order. With no columns, one group."""
    if not columns:
        return Groups(np.zeros(size, dtype=np.intp), pd.DataFrame(index=[0]))
    factors = [as_levels(values) for values in columns]
    codes = np.zeros(size, dtype=np.intp)
    for factor in factors:
        _, first, codes = np.unique(codes * np.int64(len(factor.categories)) + factor.codes, True, True)
    levels = pd.concat(
        [pd.Series(np.asarray(f[first]), name=c.name) for f, c in zip(factors, columns, strict=True)], axis=1
    )
    return Groups(codes, levels)


def split(life: Sample, by: Any) -> dict[Any, Sample]:
    life, (groups,) = complete(life, grouping_columns(life, by, "by"))
    return {label: life.without(groups.codes != code) for code, label in enumerate(groups.labels)}
