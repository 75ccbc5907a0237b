"""Cumulative incidence: the fraction that has failed by each mode, when all modes act."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part
from .._common.errors import one_of
from .._common.shell import inner
from .._common.types import Array
from .._data.ages import ages
from .._data.lifetimes import Lifetimes, lifetimes_of
from .._data.modes import numbered_modes
from .._inference.estimates import estimates, labelled
from .product_limit import kaplan_meier
from .risk import RiskSets, require_right_censored
from .staircase import LIMITS, Staircase, reliability_limits, steps_by


def cumulative_incidence(life: Lifetimes, *, limits: str = "log-log", given: Any = None) -> "Incidence":
    """For each mode, the sum over the failure times of R(just before)·(failed by this mode) / (at risk).

    This is Aalen and Johansen's estimate. R is the Kaplan-Meier curve of all modes together, and the incidences add up
    to 1 - R. It does not assume that the modes are independent. Data and options are as in `kaplan_meier`.

    >>> life = lt.Lifetimes(time=[2, 4, 5, 9], failed=[1, 0, 1, 1], mode=["leak", None, "crack", "leak"])
    >>> lt.cumulative_incidence(life).incidence(9)["estimate"].to_dict()
    {('crack', 9): 0.375, ('leak', 9): 0.625}
    """
    limits = one_of(limits, LIMITS, "limits")
    numbered_modes(require_right_censored(life, "Cumulative incidence"), "Cumulative incidence")
    return Incidence(inner(kaplan_meier(life, limits=limits, given=given)))


def _one_mode(before: Array, n: Array, d: Array, own: Array) -> tuple[Array, Array]:
    """F and its standard error at each failure time. With a single mode, the variance is Greenwood's."""
    f = np.cumsum(before * own / n)
    # The variance sums a·(F(t) - F_j)² - 2·b·(F(t) - F_j) + c over the times j up to t. If all fail at j, F stays F_j.
    a, b, c = d / (n * np.maximum(n - d, 1)) * (n > d), before * own / n**2, before**2 * own * (n - own) / n**3
    variance = f**2 * np.cumsum(a) - 2 * f * np.cumsum(a * f + b) + np.cumsum(a * f**2 + 2 * b * f + c)
    return np.append(0, f), np.append(0, np.sqrt(np.maximum(variance, 0)))


class Incidence(Displayed):
    """The result of `cumulative_incidence`. After the last unit was censored, the estimates are NaN.

    >>> bars = lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode")
    >>> lt.cumulative_incidence(bars).modes
    ['degradation', 'early']
    """

    def __init__(self, steps: Staircase) -> None:
        self._inner, risk = steps, RiskSets.of_lifetimes(steps.life)
        codes, self._modes = numbered_modes(steps.life, "Cumulative incidence")
        n, d = (steps.steps[name].to_numpy(dtype=float) for name in ("at_risk", "failed"))
        self._failed = np.array([risk.failing(risk.count * (codes == k)) for k in range(len(self._modes))])
        self._f, self._se = np.transpose([_one_mode(steps.r[:-1], n, d, own) for own in self._failed], (1, 0, 2))

    @property
    def life(self) -> Lifetimes:
        """The lifetimes behind the curves."""
        return lifetimes_of(self._inner.life)

    @property
    def modes(self) -> list[Any]:
        """The modes, in order."""
        return self._modes.tolist()

    @property
    def table(self) -> pd.DataFrame:
        """At each failure time: `at_risk`, the `reliability` after it, and each mode's `failed` and `incidence`."""
        index = self._inner.steps.index
        parts = {
            "at_risk": self._inner.steps["at_risk"].to_frame(""),
            "reliability": pd.DataFrame({"": self._inner.r[1:]}, index),
        }
        own = {"failed": self._failed.astype(int), "incidence": self._f[:, 1:]}
        return pd.concat(parts | {name: pd.DataFrame(v.T, index, self.modes) for name, v in own.items()}, axis=1)

    def incidence(self, times: Any, *, level: float = 0.95) -> pd.DataFrame:
        """The fraction failed by each mode at each of `times`, with pointwise limits: those of 1 - F as a reliability.

        >>> bars = lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode")
        >>> lt.cumulative_incidence(bars).incidence(300).loc["degradation", "estimate"].round(3).item()
        0.249
        """
        steps, times = self._inner, ages(times, "times", self._inner.life.unit)
        taken = steps_by(times, steps.times)
        unknown = np.where(steps.is_unknown(times), np.nan, 0.0)
        f, se = np.minimum(self._f[:, taken], 1) + unknown, self._se[:, taken] + unknown
        se = np.where(np.isclose(f, 1, rtol=0, atol=1e-12), np.nan, se)  # as for a Kaplan-Meier curve that reaches 0
        low, high = reliability_limits(1 - f, se, steps.limits, level)
        return estimates(f, se, 1 - high, 1 - low, labelled(self._modes.to_frame(), "time", times))

    def _parts(self) -> list[Part]:
        steps = self._inner
        table = self.incidence(steps.end).droplevel("time")
        table.insert(0, "failures", self._failed.sum(axis=1).astype(int))
        return [
            f"Cumulative incidence: {steps.life.label()}",
            *steps.life.census(),
            *steps.notes,
            table,
            f"The fraction failed by each mode by {steps.end:g}, the last time seen, with 95% {steps.limits} limits.",
        ]
