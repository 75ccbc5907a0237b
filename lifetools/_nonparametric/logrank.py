"""The log-rank test: failures observed against failures expected, risk set by risk set."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._common.errors import DataError, NoEstimateError, listing
from .._common.types import Array, Index
from .._data.grouping import complete, grouping_columns
from .._data.lifetimes import Lifetimes
from .._inference.arguments import numbers, one_number
from .._inference.chi_square import ChiSquareTest
from .._inference.estimates import labelled
from .risk import RiskSets, require_right_censored

MOST_GROUPS = 500
_NO_VARIANCE = 1e-11  # relatively: the differences add up to 0, so one direction has none but for rounding
_MOST_CELLS = 20_000_000  # failure times by groups, in the full table
_BLOCK_CELLS = 500_000  # the same, in what the test itself holds at once


@dataclass(frozen=True, eq=False)
class _GroupedRiskSets:
    risk: RiskSets
    group: Index  # of each row
    labels: pd.Index
    strata: pd.DataFrame
    weight: Array  # of each failure time

    def blocks(self, length: int) -> Iterator[tuple[slice, Array, Array]]:
        """For `length` failure times at once: which they are, and each group's numbers at risk and failing."""
        risk, size = self.risk, len(self.labels)
        entering = self._tally(risk.first, risk.count)
        leaving = self._tally(risk.last, risk.count)
        failing = self._tally(np.maximum(risk.last - 1, 0), risk.count * risk.failed)
        present = np.zeros(size)
        for start in range(0, len(risk), length):
            times = slice(start, min(start + length, len(risk)))
            at_risk = present + np.cumsum((entering[times] - leaving[times]).toarray(), axis=0)
            present = at_risk[-1]
            yield times, at_risk, failing[times].toarray()

    def _tally(self, time: Index, units: Array) -> Any:
        return sparse.csr_array((units, (time, self.group)), shape=(len(self.risk) + 1, len(self.labels)))

    def table(self) -> pd.DataFrame:
        risk = self.risk
        if len(risk) * len(self.labels) > _MOST_CELLS:
            raise DataError(
                f"{len(risk):,} failure times by {len(self.labels)} groups is over the limit of {_MOST_CELLS:,} cells "
                "for this table. The test itself and its .groups do not need it."
            )
        _, at_risk, observed = next(self.blocks(len(risk)))
        expected, share, spread = _chances(at_risk, observed)
        parts = {
            "at_risk": at_risk,
            "observed": observed,
            "expected": expected,
            "variance": spread * share * (1 - share),
        }
        index = labelled(self.strata.iloc[risk.strata], "time", risk.times, crossed=False)
        table = pd.concat({key: pd.DataFrame(part, index, self.labels) for key, part in parts.items()}, axis=1)
        table["weight", ""] = self.weight
        return table


def _chances(at_risk: Array, observed: Array) -> tuple[Array, Array, Array]:
    """With d failures among n at risk: each group's expected failures, its share of n, and d (n - d) / (n - 1)."""
    n, d = at_risk.sum(axis=1, keepdims=True), observed.sum(axis=1, keepdims=True)
    share = at_risk / n
    return d * share, share, d * (n - d) / np.maximum(n - 1, 1)


@dataclass(frozen=True, repr=False, eq=False)
class LogRank(ChiSquareTest):
    """The result of `logrank`: `chisq`, `df` and `p`, with the tables behind them.

    >>> test = lt.logrank(lt.Lifetimes(lt.load("leukemia"), time="weeks", failed="relapsed"), "treatment")
    >>> test.groups["observed"].to_dict()
    {'6-MP': 9.0, 'control': 21.0}
    """

    _groups: pd.DataFrame
    _sets: "_GroupedRiskSets"

    @property
    def groups(self) -> pd.DataFrame:
        """For each group: its units, and its weighted sums of observed, expected and variance."""
        return self._groups.copy()

    @property
    def table(self) -> pd.DataFrame:
        """For each failure time: `at_risk`, `observed`, `expected` and `variance` of each group, unweighted.

        Columns have two levels, so `table["expected"]` has a column for each group. `table["weight"]` is the weight.
        """
        return self._sets.table()


def logrank(life: Lifetimes, by: Any, *, rho: float = 0, strata: Any = None, scores: Any = None) -> LogRank:
    """Test whether the groups of `by` have the same hazard.

    Each failure time has the weight R(t-)^rho, from the pooled Kaplan-Meier curve: 0 is the log-rank test, and 1
    stresses early differences. With `strata`, units are compared only within a stratum. Delayed entry and counts
    are allowed for.

    With `scores`, it is the test for trend, on one degree of freedom: whether the hazard rises or falls with the score.
    Give a number for each group, in the order of `.groups`, or a mapping from the groups to their numbers.

    >>> life = lt.Lifetimes(lt.load("batteries"), time="cycles", failed="failed")
    >>> round(lt.logrank(life, "batch").chisq, 5)
    0.04855
    """
    sample = require_right_censored(life, "The log-rank test")
    rho = one_number(rho, "rho", lambda r: (r >= 0) & np.isfinite(r), "0 or more")
    columns = grouping_columns(sample, by, "by"), grouping_columns(sample, strata, "strata")
    sample, (groups, layers) = complete(sample, *columns)
    risk, name = RiskSets.of_lifetimes(sample, layers.codes), listing(groups.levels.columns) or "by="
    if len(groups) < 2:
        raise DataError(f"{name} has only one group, so there is nothing to compare.")
    if len(groups) > MOST_GROUPS:
        raise DataError(
            f"{name} has {len(groups):,} groups, and the limit is {MOST_GROUPS}. Is it an identifier or a measurement?"
        )
    if len(risk) == 0:
        raise NoEstimateError("no unit failed, so the groups cannot be compared.")
    weight = risk.reliability_before() ** rho if rho else np.ones(len(risk))
    labels = pd.Index([listing(label) if isinstance(label, tuple) else label for label in groups.labels], name=name)
    sets = _GroupedRiskSets(risk, groups.codes, labels, layers.levels, weight)
    (observed, expected, variance), covariance = np.zeros((3, len(groups))), np.zeros((len(groups),) * 2)
    for times, at_risk, failing in sets.blocks(_BLOCK_CELLS // len(groups)):
        likely, share, spread = _chances(at_risk, failing)
        weighted = share * spread * weight[times, None] ** 2
        observed += weight[times] @ failing
        expected += weight[times] @ likely
        variance += (weighted * (1 - share)).sum(axis=0)
        covariance -= weighted.T @ share
    np.fill_diagonal(covariance, variance)
    size, axes = np.linalg.eigh(covariance)
    free = size > _NO_VARIANCE * size[-1]
    if size[-1] <= 0:
        raise NoEstimateError(f"the groups of {name} are never at risk together at a failure that some unit survives.")
    chisq, df = float(np.sum(((observed - expected) @ axes[:, free]) ** 2 / size[free])), int(free.sum())
    if scores is not None:
        scores = _scores(scores, labels)
        contrast = (scores - scores.mean()) / np.ptp(scores)  # the test is the same for any origin and unit
        of_contrast = contrast @ covariance @ contrast
        if of_contrast <= _NO_VARIANCE * size[-1]:
            raise NoEstimateError("groups with different scores are never at risk together, so no trend can be seen.")
        chisq, df = float((contrast @ (observed - expected)) ** 2 / of_contrast), 1

    sums = {"observed": observed, "expected": expected, "variance": variance}
    once: Any = slice(None)
    if sample.histories is not None:  # a unit that changes its group counts once in each
        once = np.unique(sample.histories.unit * np.int64(len(groups)) + groups.codes, return_index=True)[1]
    totals = pd.DataFrame({"units": np.bincount(groups.codes[once], risk.count[once]).astype(int), **sums}, labels)
    title = f"Log-rank test by {name}"
    if scores is not None:
        title, totals["score"] = f"Log-rank test for trend by {name}", scores
    title += f", weights R(t)^{rho:g}" if rho else ""
    title += f", within strata of {listing(layers.levels.columns)}" if strata is not None else ""
    return LogRank(chisq, df, (title, *sample.census(), totals), totals, sets)


def _scores(given: Any, groups: pd.Index) -> Array:
    if isinstance(given, Mapping | pd.Series):
        if set(given.keys()) != set(groups):
            raise DataError(f"scores must name each of the groups once: {listing(groups)}.")
        given = [given[group] for group in groups]
    scores = numbers(given, "scores", np.isfinite, "finite")
    if len(scores) != len(groups):
        raise DataError(f"scores needs {len(groups)} numbers, for {listing(groups)} in this order, not {len(scores)}.")
    if np.ptp(scores) == 0:
        raise DataError("the scores are all the same, so they state no trend.")
    return scores
