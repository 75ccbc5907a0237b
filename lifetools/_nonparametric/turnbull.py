"""Turnbull's estimate: the distribution of greatest likelihood under any censoring."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, sparse

from .._common.errors import DataError, NoEstimateError, one_of
from .._common.types import Array, Index
from .._data.lifetimes import Lifetimes, sample_of
from .._data.sample import Sample
from .._inference.estimates import estimates, tidy_index
from .curve import Curve
from .information import Information
from .risk import able_estimator
from .staircase import LIMITS, Staircase, reliability_limits, steps_by

_ROUNDING = 1e-13  # of a sum of probabilities
_NO_MASS = 1e-12  # a cell with less than this is empty
_NO_GAIN, _NO_LOSS = 1e-9, 1e-7  # at the maximum, an EM step would change no cell's mass by more than these shares
_MOST_STEPS, _MOST_HALVINGS = 2000, 12  # tens of steps are usual, and a step cut further than this gains nothing
_SKETCH = 50  # steps of a long curve at which a plot's standard errors are solved for


@dataclass(frozen=True)
class _Cells:
    """Unit i failed in one of the cells low[i] <= j < high[i]. With f = (0, ..., 1), its term is f[high] - f[low]."""

    low: Index
    high: Index
    weight: Array
    size: int

    def loglik(self, f: Array) -> float:
        chance = f[self.high] - f[self.low]
        return float(self.weight @ np.log(chance)) if chance.min() > 0 else -np.inf

    def _by_end(self, values: Array) -> tuple[Array, Array]:
        return np.bincount(self.low, values, self.size + 1), np.bincount(self.high, values, self.size + 1)

    def gradient(self, f: Array) -> Array:
        at_low, at_high = self._by_end(self.weight / (f[self.high] - f[self.low]))
        return at_high - at_low

    def pull(self, f: Array) -> Array:
        """The factor by which an EM step multiplies each cell's mass. At the maximum, none is above 1."""
        return -np.cumsum(self.gradient(f))[:-1] / self.weight.sum()

    def information(self, f: Array) -> Any:
        """Minus the Hessian, in the values of f strictly between 0 and 1."""
        root = np.sqrt(self.weight) / (f[self.high] - f[self.low])
        unit = np.tile(np.arange(len(root)), 2)
        ends = sparse.csc_array((np.append(root, -root), (unit, np.append(self.high, self.low))))[:, 1:-1]
        return (ends.T @ ends).tocsc()

    def only(self, kept: Any) -> "_Cells":
        renumbered = np.append(0, np.cumsum(kept))
        return _Cells(renumbered[self.low], renumbered[self.high], self.weight, int(kept.sum()))

    def towards(self, f: Array, target: Array) -> Array:
        """As far towards the target as keeps the masses positive and the likelihood from falling."""
        floor = self.loglik(f) - _ROUNDING * self.weight.sum()
        for share in 0.5 ** np.arange(_MOST_HALVINGS):
            trial = target if share == 1 else f + share * (target - f)
            if np.diff(trial).min() >= 0 and self.loglik(trial) >= floor:
                return trial
        return f


def _maximise(cells: _Cells) -> Array:
    """EM alone takes thousands of steps. Isotonic steps find the cells with no mass, and Newton's do the rest."""
    f = np.linspace(0, 1, cells.size + 1)
    for _ in range(_MOST_STEPS):
        pull, mass = cells.pull(f), np.diff(f)
        if pull.max() < 1 + _NO_GAIN and pull[mass > 0].min() > 1 - _NO_LOSS:
            return f
        f = np.append(0, np.cumsum(mass * pull))
        f /= f[-1]
        curvature = cells.information(f).diagonal()
        ordered = optimize.isotonic_regression(f[1:-1] + cells.gradient(f)[1:-1] / curvature, weights=curvature).x
        f = cells.towards(f, np.concatenate([[0], np.clip(ordered, 0, 1), [1]]))
        kept = np.diff(f) > _ROUNDING
        if kept.sum() > 1:
            held, g = cells.only(kept), np.concatenate([[0], f[1:][kept][:-1], [1]])
            step = Information(held.information(g)).solve(held.gradient(g)[1:-1])
            f = held.towards(g, g + np.pad(step, 1))[np.append(0, np.cumsum(kept))]
    raise NoEstimateError("Turnbull's estimate did not settle on a maximum. Fit a distribution with lt.regress.")


def _innermost(lower: Array, upper: Array, count: Array) -> tuple[_Cells, Array, Array]:
    """The intervals that can hold mass: a lower end followed directly by an upper end."""
    values, rank = np.unique(np.append(lower, upper), return_inverse=True)
    # At one value: an exact failure opens, then intervals close, then intervals open beyond it.
    opens, closes = 3 * rank[: len(lower)] + np.where(lower == upper, 0, 2), 3 * rank[len(lower) :] + 1
    ends = np.unique(np.append(opens, closes))
    first = np.flatnonzero((ends[:-1] % 3 != 1) & (ends[1:] % 3 == 1))
    low, high = np.searchsorted(ends[first], opens), np.searchsorted(ends[first + 1], closes, side="right")
    return _Cells(low, high, count, len(first)), values[ends[first] // 3], values[ends[first + 1] // 3]


class TurnbullSteps(Staircase):
    def __init__(self, life: Sample, limits: str = "log-log") -> None:
        if (life.entry > 0).any() or np.isfinite(life.cutoff).any():
            raise DataError(f"Turnbull's estimate here does not allow for truncation. Use {able_estimator(life)}.")
        cells, starts, ends = _innermost(life.lower, life.upper, life.count)
        mass = np.diff(_maximise(cells))
        kept = mass > _NO_MASS
        f = np.append(0, np.cumsum(mass[kept])) / mass[kept].sum()
        f[-1] = 1.0
        self._information = Information(cells.only(kept).information(f))
        starts, ends, closed = starts[kept], ends[kept], np.isfinite(ends[kept])
        opens = np.maximum(starts, min(0.0, ends[0]))[closed] if starts[0] == -np.inf else starts[closed]
        steps = pd.DataFrame({"after": opens, "mass": np.diff(f)[closed]}, index=tidy_index(ends[closed], "time"))
        super().__init__("Turnbull estimate", life, steps, 1 - f[1:][closed], np.empty(0), limits)
        self.opens = opens
        if not closed[-1]:
            self.end = float(starts[-1])
        if (self.opens < self.times).any():
            self.notes.append("Each mass lies somewhere in (after, time]; percentiles put it at the upper end.")

    def se(self, steps: Index) -> Array:
        """From the observed information of the cells that have mass, which for right censoring is Greenwood's."""
        se = np.where(steps == 0, 0.0, np.nan)
        free = (steps > 0) & (steps <= self._information.size)
        if free.any():
            se[free] = np.sqrt(self._information.variances(steps[free] - 1))
        return se

    def sketch(self, level: float, exact_at: Any = ()) -> pd.DataFrame:
        if not self._information.is_costly:
            return super().sketch(level)
        # The variance is close to a constant times R·(1 - R), so it is that ratio which is interpolated.
        steps, size = np.arange(len(self.r)), self._information.size
        knots = np.geomspace(1, size / 2, _SKETCH // 4), np.linspace(1, size, _SKETCH // 2)
        known = np.unique(np.concatenate([*knots, size + 1 - knots[0], np.clip(exact_at, 1, size)]).astype(np.intp))
        binomial = np.sqrt(self.r * (1 - self.r))
        se = binomial * np.interp(steps, known, self.se(known) / binomial[known], right=np.nan)
        return estimates(self.r, se, *reliability_limits(self.r, se, self.limits, level), None)

    def percentiles(self, percents: Array, level: float, curve: Any = None) -> pd.DataFrame:
        if not self._information.is_costly:
            return super().percentiles(percents, level)
        # Work out the limits exactly around the steps at which a sketch of them crosses.
        rough = self.sketch(level)[["lower", "upper"]].to_numpy().T
        crossings = [np.argmax(limit <= 1 - percent / 100) for limit in rough for percent in percents]
        return super().percentiles(
            percents, level, self.sketch(level, np.add.outer(crossings, np.arange(-3, 4)).ravel())
        )

    def variance_of_sum(self, weights: Array) -> float:
        free = weights[1 : self._information.size + 1]
        return float(free @ self._information.solve(free)) if len(free) else 0.0

    def reliability(self, times: Array, level: float) -> pd.DataFrame:
        """R(t). Inside an interval that holds mass the estimate is NaN, and the limits span both its ends."""
        result = super().reliability(times, level)
        step = steps_by(times, self.times)
        inside = times > np.append(self.opens, np.inf)[step]
        # Inspections that found no failure do not show that none is possible, so R = 1 is not certain either.
        unsure = inside | ((step == 0) & (times > self.start) & (len(self.times) > 0) & self.life.inspected.any())
        result.loc[unsure, "lower"] = self.after(step[unsure] + 1, None, level)["lower"].fillna(0.0).to_numpy()
        result.loc[unsure, "se"] = result.loc[inside, "estimate"] = np.nan
        return result


def turnbull(life: Lifetimes, *, limits: str = "log-log") -> Curve:
    """The nonparametric estimate for any mix of exact, right-, left- and interval-censored lives, with counts.

    It puts its mass on intervals, and cannot say where inside one: there `reliability` is NaN.

    >>> life = lt.Lifetimes(lower=[2, 3, 1], upper=[2, 3, 3], count=[1, 5, 5])
    >>> lt.turnbull(life).reliability(2.5)["estimate"].round(4).item()  # 5/6
    0.8333
    """
    sample = sample_of(life)
    sample.require_one_life_each("Turnbull's estimate")
    return Curve(TurnbullSteps(sample, one_of(limits, LIMITS, "limits")), life)
