"""The mean cumulative function: the mean number of repairs that a system has had by each age."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part
from .._common.errors import one_of, warn
from .._common.types import Array, Index
from .._data.ages import ages
from .._data.histories import just_after
from .._data.repairs import Fleet, Repairs, fleet_of
from .._inference.estimates import tidy_index, wald
from .._inference.few_units import MANY, student
from .risk import RiskSets
from .staircase import steps_by

_NO_VARIANCE = 1e-9  # as a share of the estimate squared over the systems: what rounding leaves of a variance of 0
_ONE_SYSTEM = (
    "With one system there is no robust variance, since that comes from the differences between systems. "
    "variance='poisson' gives limits that assume a Poisson process."
)


def mean_cumulative(repairs: Repairs, *, variance: str = "robust") -> "MeanCumulative":
    """Nelson's estimate: the sum, over the ages of the repairs, of (repairs) / (systems under watch).

    `variance` is Lawless and Nadeau's "robust" one, which needs two systems or more, or that of a "poisson" process.

    >>> engines = lt.Repairs(lt.load("valve_seats"), id="engine", time="days", failed="replaced")
    >>> lt.mean_cumulative(engines).mean(400).round(3)
          estimate     se  lower  upper
    time
    400      0.659  0.132  0.445  0.975
    """
    fleet, robust = fleet_of(repairs), one_of(variance, ["robust", "poisson"], "variance") == "robust"
    if robust and len(fleet.end) == 1:
        warn(_ONE_SYSTEM)
    return MeanCumulative(fleet, robust)


def _robust_variance(fleet: Fleet, step: Index, watched: Index, n: Array, d: Array) -> Array:
    """The sum over the systems of (own - common)², after each step.

    A system's `own` adds 1/n for each of its repairs. `common` adds d/n² at each step, until its watch ends.
    """
    steps, common = len(n), np.append(0, np.cumsum(d / n**2))
    order = np.argsort(step, kind="stable")
    step, system, share = step[order], fleet.system[order], (fleet.count / n[step])[order]
    own = pd.Series(share).groupby(system).cumsum().to_numpy()
    final, frozen = np.bincount(system, share, len(watched)), common[watched]

    def ended(values: Array) -> Array:
        return np.cumsum(np.bincount(watched, values, steps + 1))[:steps]

    squares = np.cumsum(np.bincount(step, share * (2 * own - share), steps))
    products = ended(final * frozen) + common[1:] * (np.cumsum(d / n) - ended(final))
    return squares - 2 * products + ended(frozen**2) + n * common[1:] ** 2


class MeanCumulative(Displayed):
    """The result of `mean_cumulative`. It is NaN after the last watch ended.

    Where the systems do not differ, there is no robust variance: `se` and the limits are then NaN. So are the
    limits from the first repair at which only one system is under watch.

    >>> lt.mean_cumulative(lt.Repairs(time=[30, 55, 55], until=100), variance="poisson").table["estimate"].tolist()
    [1.0, 3.0]
    """

    def __init__(self, fleet: Fleet, robust: bool) -> None:
        self._inner, self._robust, size = fleet, robust, len(fleet.age)
        # A repair is a failure that leaves its system under watch.
        repair = np.arange(size + len(fleet.end)) < size
        risk = RiskSets.of(np.append(fleet.age, fleet.end), repair, np.append(fleet.count, np.ones(len(fleet.end))))
        d, n = risk.failing(risk.count), risk.at_risk(1.0 * ~repair)
        mean, variance = np.cumsum(d / n), np.cumsum(d / n**2)
        if robust:
            variance = _robust_variance(fleet, risk.last[:size] - 1, risk.last[size:], n, d)
            variance = np.where(variance > _NO_VARIANCE * mean**2 / len(fleet.end), variance, np.nan)
        self._steps = pd.DataFrame({"watched": n, "repairs": d}, tidy_index(risk.times, "time")).astype(int)
        self._mean, self._se = np.append(0, mean), np.append(np.nan, np.sqrt(variance))
        # How many systems, all watched throughout, would give this precision.
        self._systems = np.append(np.inf, np.maximum(mean / np.cumsum(d / n**2), 2).round(6))

    @property
    def table(self) -> pd.DataFrame:
        """For each age of a repair: the systems `watched`, their `repairs`, and the estimate with 95% limits."""
        return pd.concat([self._steps, self._after(np.arange(1, len(self._mean)), self._steps.index, 0.95)], axis=1)

    def _after(self, steps: Index, index: pd.Index, level: float) -> pd.DataFrame:
        mean, se, systems = self._mean[steps], self._se[steps], self._systems[steps]
        few = self._robust & (systems < MANY)
        wider = np.where(few, student(level, systems - 1) / np.sqrt(1 - 1 / systems), 1.0)
        if self._robust:  # one system cannot show how systems differ
            wider[np.append(0, self._steps["watched"])[steps] == 1] = np.nan
        with np.errstate(divide="ignore"):
            return wald(np.log(mean), wider * se / mean, index, level, log=True).assign(estimate=mean, se=se)

    def mean(self, times: Any, *, level: float = 0.95) -> pd.DataFrame:
        """The mean number of repairs of one system by each of `times`, with pointwise limits on the log scale.

        >>> lt.mean_cumulative(lt.Repairs(id=[1, 1, 2], time=[3, 5, 4], until=6)).mean(4)["estimate"].item()
        1.0
        """
        times = ages(times, "times", self._inner.life.unit)
        steps = steps_by(times, self._steps.index.to_numpy(dtype=float))
        result = self._after(steps, tidy_index(times, "time"), level)
        result.loc[times > just_after(self._inner.end.max())] = np.nan
        return result

    def _parts(self) -> list[Part]:
        limits = f"95% limits on the log scale, from the {'robust' if self._robust else 'Poisson'} variance."
        if self._robust and (self._systems < MANY).any():
            limits += " They use Student's t where the systems are few."
        alone = self._robust and len(self._inner.end) == 1
        table = self.table.dropna(axis=1) if alone else self.table
        title = f"Mean cumulative number of repairs: {self._inner.life.label()}"
        tables = [table] if len(table) else []
        return [title, *self._inner.census(), *tables, _ONE_SYSTEM if alone else limits]
