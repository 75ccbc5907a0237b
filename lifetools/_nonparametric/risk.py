"""Risk sets, shared by Kaplan-Meier, the log-rank test and Cox regression. A unit is at risk on (entry, time]."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, rows, warn
from .._common.types import Array, Index, Mask
from .._data.histories import just_after
from .._data.lifetimes import sample_of
from .._data.sample import Sample

_MOST_FAILURES = 20_000_000  # each takes a slot in several arrays


@dataclass(frozen=True, eq=False)
class RiskSets:
    """The distinct failure times, stratum after stratum. Row i is at risk at those numbered first[i] <= k < last[i].

    A sum over every risk set is then a cumulative sum, so nothing loops over the failure times.
    """

    times: Array
    strata: Index
    first: Index
    last: Index
    failed: Mask
    count: Array

    @classmethod
    def of(
        cls, time: Array, failed: Mask, count: Array, entry: Array | None = None, strata: Index | None = None
    ) -> "RiskSets":
        distinct = np.unique(time[failed])
        distinct = distinct[distinct > np.append(-np.inf, just_after(distinct))[:-1]]
        last = np.searchsorted(distinct, just_after(time), side="right")
        first = np.zeros_like(last)
        if entry is not None and np.isfinite(entry).any():
            first = np.minimum(np.searchsorted(distinct, just_after(entry), side="right"), last - failed)
        if strata is None or not strata.any():
            return cls(distinct, np.zeros(len(distinct), dtype=np.intp), first, last, failed, count)
        size = np.int64(len(distinct) + 1)  # in a browser an index has 32 bits, and the products below would overflow
        keys = np.unique((strata * size + last - 1)[failed])
        first, last = (np.searchsorted(keys, strata * size + end) for end in (first, last))
        return cls(distinct[keys % size], (keys // size).astype(np.intp), first, last, failed, count)

    @classmethod
    def of_lifetimes(cls, life: Sample, strata: Index | None = None) -> "RiskSets":
        return cls.of(life.lower, life.failed, life.count, life.entry, strata)

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def _exit(self) -> Index:
        """When and how each row leaves, as one number."""
        return 2 * self.last + self.failed

    def at_risk_and_failing(self, values: Array, only_add: bool = False) -> tuple[Array, Array]:
        """At each failure time, the sums of `values` over the rows at risk and over those that fail then.

        Rows that have not yet entered are added and taken away again, which loses small values beside huge ones.
        `only_add` avoids that, at log(n) times the cost.
        """
        size = len(self)
        censored, failing = np.bincount(self._exit, values, 2 * size + 2).reshape(-1, 2)[1:].T
        change: Array = censored + failing
        if self.first.any():
            if only_add:
                total = np.zeros(size)
                for block_of, members, blocks in self._blocks():
                    total += np.bincount(blocks, values[members], size)[block_of]
                return total, failing
            change -= np.bincount(self.first, values, size + 1)[1:]
        return np.cumsum(change[::-1])[::-1], failing

    def at_risk(self, values: Array, only_add: bool = False) -> Array:
        return self.at_risk_and_failing(values, only_add)[0]

    def failing(self, values: Array) -> Array:
        return np.bincount(self._exit, values, 2 * len(self) + 2)[3::2]

    def while_at_risk(self, increments: Array, only_add: bool = False) -> Array:
        """For each row, the sum of `increments` over the failure times at which it is at risk."""
        if only_add and self.first.any():
            total = np.zeros(len(self.first))
            for block_of, members, blocks in self._blocks():
                total[members] += np.bincount(block_of, increments)[blocks]
            return total
        running = np.concatenate([[0.0], np.cumsum(increments)])
        return running[self.last] - running[self.first]

    def _blocks(self) -> Iterator[tuple[Index, Mask, Index]]:
        """Each row's span as blocks of 1, 2, 4, ... times: (the block of each time, some rows, a block of each)."""
        low, high, block_of = self.first, self.last, np.arange(len(self))
        while (low < high).any():
            live = low < high
            left, right = live & (low % 2 == 1), live & (high % 2 == 1)
            yield block_of, left, low[left]
            yield block_of, right, high[right] - 1
            low, high, block_of = (low + left) // 2, (high - right) // 2, block_of // 2

    def reliability_before(self) -> Array:
        """The Kaplan-Meier estimate of each stratum just before each of its failure times."""
        surviving = pd.Series(1 - self.failing(self.count) / self.at_risk(self.count)).groupby(self.strata)
        return surviving.cumprod().groupby(self.strata).shift(fill_value=1.0).to_numpy()

    def slots(self) -> tuple[Index, Array]:
        """One entry for each failed unit: the number of its failure time, and how many tied with it came first."""
        failures = self.failing(self.count)
        if failures.sum() > _MOST_FAILURES:
            raise DataError(
                f"{failures.sum():,.0f} failures are too many to take singly; the limit is {_MOST_FAILURES:,}."
            )
        time = np.repeat(np.arange(len(self)), failures.astype(np.intp))
        return time, (np.arange(len(time)) - (np.cumsum(failures) - failures)[time]).astype(float)


def able_estimator(life: Sample) -> str:
    """What can estimate the distribution of these lifetimes, for a message."""
    late, cut, vague = (life.entry > 0).any(), np.isfinite(life.cutoff).any(), life.inspected.any()
    if cut and not late and life.failed.all():
        return "lt.lynden_bell, the reverse-time estimate"
    if cut or (late and vague):
        return "lt.regress: no step curve here takes this mix of censoring and truncation"
    return "lt.turnbull" if vague else "lt.kaplan_meier"


def require_right_censored(
    lifetimes: Any, method: str, curve: bool = False, negative: bool = True, recurrent: bool = False
) -> Sample:
    """Refuse data that has no risk sets, naming what can handle it."""
    life = sample_of(lifetimes)
    if not recurrent:
        life.require_one_life_each(method)
    index, vague = life.table.index, life.inspected
    other = able_estimator(life) if curve else "lt.regress"
    if vague.any():
        raise DataError(
            f"{method} needs the order of the failures, but there is left or interval censoring in "
            f"{rows(index[vague])}. Use {other}."
        )
    cut = np.isfinite(life.cutoff)
    if cut.any():
        raise DataError(f"{method} cannot allow for the right truncation in {rows(index[cut])}. Use {other}.")
    below = life.lower < 0
    if below.any():
        if not negative:
            raise DataError(f"{method} cannot use the negative time in {rows(index[below])}.")
        warn(f"The time is negative in {rows(index[below])}. {method} uses it as it stands.")
    return life
