"""A reliability that is a step function, with its limits and percentiles: the inner record of a `Curve`."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.types import Array, Index, Mask
from .._data.histories import just_after
from .._data.sample import Sample
from .._inference.estimates import critical_z, estimates, log_log_limits, tidy_index

LIMITS = ("log-log", "log", "plain")
_SAME = 1e-9  # a product of fractions that is 1/2 on paper may miss it by rounding


def reliability_limits(r: Array, se: Array, method: str, level: float) -> tuple[Array, Array]:
    """Pointwise limits, symmetric on the scale of log(-log R), of log R, or of R."""
    half = critical_z(level) * se
    with np.errstate(all="ignore"):
        if method == "log-log":
            return log_log_limits(0.0 - np.log(r), np.where(se == 0, 0.0, se / r), level)
        lower, upper = (r * np.exp(-half / r), r * np.exp(half / r)) if method == "log" else (r - half, r + half)
    return np.clip(lower, 0, 1), np.clip(upper, 0, 1)


def steps_by(times: Array, step_times: Array) -> Index:
    """How many steps a curve has taken by each time. A step at that very time counts."""
    return np.searchsorted(step_times, just_after(times), side="right")


class Staircase:
    """`r[k]` is the estimate after k steps, which are at `times`. It is known from `start` to `end`."""

    def __init__(
        self, title: str, life: Sample, steps: pd.DataFrame, r: Array, se: Array, limits: str, start: float = 0.0
    ) -> None:
        """`steps` is indexed by the times of the steps, and `r` and `se` hold from each of them on."""
        self.title, self.life, self.steps, self.limits = title, life, steps, limits
        self.times = steps.index.to_numpy(dtype=float)
        self.opens = self.times  # the earliest age at which each step may have been taken
        self.r, self.errors = np.append(1.0, r), np.append(0.0, se)
        self.start, self.end = min(start, *self.times[:1], np.inf), float(life.time.max())
        self.notes: list[str] = []

    def se(self, steps: Index) -> Array:
        return self.errors[steps]

    def after(self, steps: Index, index: Any, level: float) -> pd.DataFrame:
        r, se = self.r[steps], self.se(steps)
        return estimates(r, se, *reliability_limits(r, se, self.limits, level), index)

    def sketch(self, level: float) -> pd.DataFrame:
        """The estimate and its limits after 0, 1, 2, ... steps, exact enough for a plot."""
        return self.after(np.arange(len(self.r)), None, level)

    def percentiles(self, percents: Array, level: float, curve: pd.DataFrame | None = None) -> pd.DataFrame:
        curve = (self.sketch(level) if curve is None else curve).iloc[1:]
        estimate, lower, upper = (
            np.array([self.crossing(curve[column].to_numpy(), 1 - p / 100) for p in percents])
            for column in ("estimate", "lower", "upper")
        )
        lower = np.fmin(lower, estimate)  # a curve that falls straight to 0 has no limits there
        return estimates(
            estimate, (upper - lower) / (2 * critical_z(level)), lower, upper, tidy_index(percents, "percent")
        )

    def crossing(self, curve: Array, target: float) -> float:
        reached, passed = self.times[curve <= target + _SAME], self.times[curve < target - _SAME]
        return (reached[0] + (passed[0] if len(passed) else self.end)) / 2 if len(reached) else np.nan

    def variance_of_sum(self, weights: Array) -> float:
        """The variance of weights @ r, when log R has independent increments."""
        alive = self.r > 0
        increments = np.diff((self.errors[alive] / self.r[alive]) ** 2)
        return float(increments @ np.cumsum((weights * self.r)[alive][::-1])[-2::-1] ** 2)

    def is_unknown(self, times: Array) -> Mask:
        """After the last unit has left, unless all have failed."""
        return (times > self.end) & (self.r[-1] > 0)

    def reliability(self, times: Array, level: float) -> pd.DataFrame:
        result = self.after(steps_by(times, self.times), tidy_index(times, "time"), level)
        result.loc[self.is_unknown(times)] = np.nan
        return result
