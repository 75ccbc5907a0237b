"""An estimated reliability that is a step function, with its limits, percentiles and restricted mean."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.display import MOST_ROWS, Displayed, Part, number
from .._common.errors import DataError, listing, warn
from .._common.types import Index
from .._data.ages import ages, one_age
from .._data.lifetimes import Lifetimes, lifetimes_of
from .._inference.arguments import percentages
from .._inference.estimates import estimates, tidy_index, wald
from .staircase import Staircase


class Curve(Displayed):
    """The result of `kaplan_meier`, `nelson_aalen`, `turnbull` or `lynden_bell`.

    Where the data say nothing, as after the last unit was censored, the estimate is NaN.

    >>> curve = lt.kaplan_meier(lt.Lifetimes(time=[2, 4, 5, 9], failed=[1, 0, 1, 0]))
    >>> curve.reliability([3, 5, 10])["estimate"].tolist()
    [0.75, 0.375, nan]
    """

    def __init__(self, steps: Staircase, given: Lifetimes | None = None) -> None:
        self._inner, self._life = steps, lifetimes_of(steps.life, given)

    @property
    def life(self) -> Lifetimes:
        """The lifetimes behind the curve."""
        return self._life

    @property
    def method(self) -> str:
        """The name of the estimate, such as "Kaplan-Meier estimate"."""
        return self._inner.title.partition(",")[0]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each step: the risk set, and the estimate from then on with 95% limits."""
        return self._rows(np.arange(len(self._inner.steps)))

    def _rows(self, places: Index) -> pd.DataFrame:
        steps = self._inner.steps.iloc[places]
        return pd.concat([steps, self._inner.after(places + 1, steps.index, 0.95)], axis=1)

    def reliability(self, times: Any, *, level: float = 0.95) -> pd.DataFrame:
        """R(t) at each of `times`, with pointwise limits. A failure at t counts as failed by t.

        >>> lt.kaplan_meier(lt.Lifetimes(time=[2, 4, 5, 9])).reliability(2)["estimate"].item()
        0.75
        """
        return self._inner.reliability(ages(times, "times", self._inner.life.unit), level)

    def cumulative_hazard(self, times: Any, *, level: float = 0.95) -> pd.DataFrame:
        """Z(t) = -log R(t) at each of `times`, with the limits of R transformed.

        >>> lt.nelson_aalen(lt.Lifetimes(time=[2, 4, 5, 9])).cumulative_hazard(2)["estimate"].round(6).item()
        0.25
        """
        r = self.reliability(times, level=level)
        with np.errstate(divide="ignore"):
            z, lower, upper = (0.0 - np.log(r[column].to_numpy()) for column in ("estimate", "upper", "lower"))
        return estimates(z, r["se"] / r["estimate"], lower, upper, r.index)

    def percentiles(self, percents: Any = 50, *, level: float = 0.95) -> pd.DataFrame:
        """The first age at which R falls to 1 - p or below; NaN, with a warning, if it never does.

        If the curve sits at exactly 1 - p, the percentile is the middle of that flat stretch, as in R's survival.
        The limits are where the pointwise limits cross 1 - p (NaN if they do not), and `se` is their distance
        apart over 2·1.96.

        >>> lt.kaplan_meier(lt.Lifetimes(time=[2, 4, 5, 9])).percentiles([40, 50])["estimate"].tolist()
        [4.0, 4.5]
        """
        result = self._inner.percentiles(percentages(percents), level)
        if never := [f"{percent:g}%" for percent in result.index[result["estimate"].isna()]]:
            warn(f"Not reached: {listing(never)}. The curve ends at R = {number(self._inner.r[-1], 3)}.")
        return result

    def restricted_mean(self, horizon: float | None = None, *, level: float = 0.95) -> pd.DataFrame:
        """The mean of min(T, horizon): the area under the curve. The horizon is by default the last time seen.

        >>> lt.kaplan_meier(lt.Lifetimes(time=[2, 4, 5, 9])).restricted_mean(5)["estimate"].round(6).item()
        4.0
        """
        horizon = self._inner.end if horizon is None else one_age(horizon, "horizon", self._inner.life.unit)
        if horizon > self._inner.end and self._inner.r[-1] > 0:
            raise DataError(f"the curve ends at {self._inner.end:g}, so its area up to {horizon:g} is not known.")
        if horizon <= self._inner.start:
            raise DataError(f"the horizon must be after {self._inner.start:g}, where the curve starts.")
        widths = np.diff(np.minimum([self._inner.start, *self._inner.times, np.inf], horizon))
        se = np.sqrt(self._inner.variance_of_sum(widths))
        return wald(self._inner.start + widths @ self._inner.r, se, tidy_index(np.array([horizon]), "horizon"), level)

    def _median(self) -> str:
        estimate, _, lower, upper = self._inner.percentiles(np.array([50.0]), 0.95).iloc[0]
        if np.isnan(estimate):
            return f"The median is not reached: the curve ends at R = {number(self._inner.r[-1], 3)}."
        return f"Median {number(estimate)}, limits {number(lower)} to {number(upper) or 'beyond the data'}."

    def _parts(self) -> list[Part]:
        title = f"{self._inner.title}: {self._inner.life.label()}"
        # A display shows only the ends of a long table, and the limits of its other rows can be costly.
        size = len(self._inner.steps)
        places = np.arange(size)
        table = [self._rows(places[np.minimum(places, size - 1 - places) <= MOST_ROWS // 2])] if size else []
        return [
            title,
            *self._inner.life.census(),
            *self._inner.notes,
            *table,
            f"95% {self._inner.limits} limits. {self._median()}",
        ]
