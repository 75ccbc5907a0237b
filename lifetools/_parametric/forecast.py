"""How many of the units that are still running will fail in a further period.

A unit of age a fails with the chance p = 1 - R(a + period) / R(a), and the mean number is the sum of these chances.
Limits are taken for log h, where exp(-h) is the share of the units that survive. So they stay between none and all.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._common.errors import DataError, rows
from .._common.types import Array
from .._data.columns import as_table, column
from .._inference.arguments import whole_numbers
from .._inference.estimates import critical_z, estimates, tidy_index
from .fit import Fit
from .prediction import Conditions, further_hazard

_MOST_UNITS = 1e12
_ERRORS = np.linspace(-5, 5, 501)  # values of the error of log h, in standard errors
_WEIGHTS = special.softmax(-(_ERRORS**2) / 2)


def running(fit: Fit, in_pieces: bool) -> tuple[Conditions, Array, Array]:
    """The conditions, ages and counts of the units that are still running, and whose failure would be counted."""
    fit.require_own_ages("a forecast for the units of the test")
    life = fit.life
    if in_pieces and life.ids is None:
        raise DataError("a forecast must know which row is each unit's last. Name the units with id=.")
    if life.other_modes:
        raise DataError(
            "this fit is for one mode, so it takes the failures by other modes as still running. "
            "For all modes together, use lt.regress."
        )
    chosen = (life.upper == np.inf) & life.last_rows & (life.lower < life.last_age)
    if not chosen.any():
        raise DataError("no unit of these data is still running. Name other units by their ages, as in given=[0, 500].")
    cut = chosen & np.isfinite(life.cutoff)
    if cut.any():
        raise DataError(f"a forecast cannot allow for the right truncation in {rows(life.table.index[cut])}.")
    return fit.at(life.table[chosen]), life.lower[chosen, None], life.count[chosen]


def other_units(fit: Fit, at: Any, given: Any, count: Any) -> tuple[Conditions, Array, Array]:
    """As `running`, for units that the user names."""
    if given is None:
        raise DataError("give the present ages of these units too. For new units, that is given=0.")
    at = as_table({} if at is None else at, "at")  # with None, `aged` would take the covariates of the data
    here, age = fit.aged(at, given)
    if isinstance(count, str):
        count = column(at, count, "count")
    count = whole_numbers(1 if count is None else count, "count", 0, _MOST_UNITS, "whole numbers of units")
    size = len(here.mu)
    if len(count) not in (1, size) or not count.any():
        raise DataError(f"count must be one number, or one for each of the {size} ages, and not all 0.")
    age, count = np.broadcast_to(age, (size, 1)), np.broadcast_to(count, size)
    some = np.flatnonzero(count)
    return here.of_rows(some), age[some], count[some]


def forecast(at: Conditions, age: Array, count: Array, periods: Array, last_age: float, level: float) -> pd.DataFrame:
    """`age` is a column. No failure is counted after `last_age`."""
    ends = (np.maximum(np.minimum(age + period, last_age), age) for period in periods)
    hazard, se = np.transpose([_mean_hazard(at, age, count, end) for end in ends])
    if not np.isfinite(hazard + se).all():
        raise DataError("the period is too long for a forecast. Is it in the same unit of time as the lives?")
    units, log_se = count.sum(), np.divide(se, hazard, out=np.zeros(len(se)), where=hazard > 0)

    def share(error: Array) -> Array:
        """The share that fails if log h is higher by this many standard errors: a row for each period."""
        with np.errstate(over="ignore"):
            return -np.expm1(-hazard[:, None] * np.exp(log_se[:, None] * error))

    mean, lower, upper = units * share(critical_z(level) * np.array([0, -1, 1])).T
    table = estimates(mean, units * np.exp(-hazard) * se, lower, upper, tidy_index(periods, "period"))
    shares, tail = share(_ERRORS), (1 - level) / 2
    return table.assign(fewest=_percentile(units, shares, tail), most=_percentile(units, shares, 1 - tail))


def _mean_hazard(at: Conditions, age: Array, count: Array, end: Array) -> tuple[float, float]:
    """h, and its standard error by the delta method."""
    hazard, by_mu, by_sigma = (each[:, 0] for each in further_hazard(at, age, end))
    weights = count / count.sum()
    failing = weights @ -np.expm1(-hazard)
    h = -np.log1p(-failing) if failing < 0.5 else -special.logsumexp(-hazard, b=weights)
    with np.errstate(invalid="ignore"):
        of_survivors = np.exp(np.log(weights) + h - hazard)
    slopes = (of_survivors * by_mu) @ at.of_mu + (of_survivors * by_sigma) @ at.of_sigma
    return h, float(np.linalg.norm(slopes))


def _percentile(units: float, shares: Array, chance: float) -> Array:
    """For each period, a percentile of the count: a binomial count, mixed over the shares. It is found by halving."""
    below, above = np.full((len(shares), 1), -1.0), np.full((len(shares), 1), units)
    while (above - below > 1).any():
        k = np.maximum((below + above) // 2, 0)
        enough = (1 - special.betainc(k + 1, units - k, shares)) @ _WEIGHTS[:, None] >= chance
        below, above = np.where(enough, below, k), np.where(enough, k, above)
    return above[:, 0].astype(np.int64)
