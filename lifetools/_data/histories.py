"""Units that have several rows: which rows belong together, and which of them ends its unit's record."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, rows
from .._common.types import Array, Index, Mask
from .columns import missing
from .levels import refuse_false_levels

_TIED = 1e-12  # relatively: far above rounding, and far below any measurement


def just_after(time: Array, steps: int = 1) -> Array:
    """Times that differ only by rounding, as 0.1 + 0.2 and 0.3 do, are tied. This is the latest of such a tie."""
    return time * (1 + steps * _TIED * np.sign(time))


def numbered(ids: pd.Series) -> tuple[Index, pd.Index]:
    """The number of each row's unit, in the order of first appearance, and the units' own names."""
    absent = missing(ids)
    if absent.any():
        raise DataError(f"column {ids.name!r} is empty in {rows(ids.index[absent])}. Every row must name its unit.")
    codes, names = pd.factorize(ids)
    refuse_false_levels(ids, names)
    return codes, pd.Index(names, name=ids.name)


@dataclass(frozen=True, eq=False)
class Histories:
    """`unit` numbers each row's unit. `earlier` and `later` are the pairs of rows that follow each other in one."""

    unit: Index
    names: pd.Index
    earlier: Index
    later: Index

    @classmethod
    def of(cls, ids: pd.Series, time: Array) -> "Histories":
        unit, names = numbered(ids)
        order = np.lexsort((time, unit)) if len(names) < len(unit) else np.arange(len(unit))
        same = unit[order[1:]] == unit[order[:-1]]
        return cls(unit, names, order[:-1][same], order[1:][same])

    def __len__(self) -> int:
        return len(self.names)

    @property
    def first(self) -> Mask:
        return np.bincount(self.later, minlength=len(self.unit)) == 0

    @property
    def last(self) -> Mask:
        return np.bincount(self.earlier, minlength=len(self.unit)) == 0

    @property
    def owner(self) -> Index:
        """For each row, the position of its unit among the last rows."""
        return np.argsort(self.unit[self.last])[self.unit]

    def total(self, values: Array | Mask) -> Array:
        """For each unit, the sum of `values` over its rows."""
        return np.bincount(self.unit, values, len(self)).astype(float, copy=False)

    def refuse(self, bad: Mask, labels: pd.Index, fault: str, advice: str) -> None:
        """Name the units, and their rows, in the pairs that are `bad`."""
        if bad.any():
            units = self.names[np.unique(self.unit[self.later[bad]])]
            places = labels[np.union1d(self.earlier[bad], self.later[bad])]
            raise DataError(f"the rows of {self.names.name} = {listing(units)} {fault} ({rows(places)}). {advice}")
