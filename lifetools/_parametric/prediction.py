"""Percentiles, means and reliabilities with Wald limits, by the delta method.

Every quantity depends on the parameters only through mu = x·beta and sigma, so each function supplies two
derivatives. Limits are taken on a scale on which the quantity is unbounded, and then transformed back.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, exactly
from .._common.types import Array, Index
from .._inference.estimates import critical_z, estimates, labelled, log_log_limits, wald
from .._inference.profile import likelihood_limits, verified
from .families import Family

Drop = Callable[["Conditions", Index, Array, Array], Array]  # see Fit.drop_through
_LEAST_LOG_RELIABILITY = -1e8  # below this, adding a further hazard to it loses half the digits
_INTEGRATION_ERROR = 1e-9


@dataclass(frozen=True)
class Conditions:
    """A model at some covariates. Arrays have a row for each set of covariates."""

    family: Family
    table: pd.DataFrame
    x: Array
    offset: Array
    s: Array  # the columns of log sigma
    mu: Array  # a column
    sigma: Array  # a column
    of_mu: Array  # rows whose products with each other are the variances and covariance of mu and sigma
    of_sigma: Array
    unit: str | None

    def of_rows(self, row: Index) -> "Conditions":
        arrays: dict[str, Any] = {
            name: value[row] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, table=self.table.iloc[row], **arrays)

    def se(self, by_mu: Any, by_sigma: Any) -> Array:
        by_mu, by_sigma, _ = np.broadcast_arrays(by_mu, by_sigma, self.mu)
        parts = by_mu[..., None] * self.of_mu[:, None] + by_sigma[..., None] * self.of_sigma[:, None]
        return np.linalg.norm(parts, axis=-1)

    def z(self, times: Any) -> Array:
        return (self.family.to_y(times) - self.mu) / self.sigma

    def index(self, name: str | None = None, values: Any = None) -> pd.Index:
        return labelled(self.table, name, values)


def percentiles(at: Conditions, percents: Array, level: float) -> pd.DataFrame:
    """log t_p = mu + sigma·w_p."""
    w = at.family.standard.quantile(percents / 100)
    return wald(at.mu + at.sigma * w, at.se(1.0, w), at.index("percent", percents), level, log=at.family.log_time)


def mean(at: Conditions, level: float) -> pd.DataFrame:
    standard, log = at.family.standard, at.family.log_time
    shift = standard.log_mgf(at.sigma) if log else at.sigma * standard.mean
    slope = standard.log_mgf_slope(at.sigma) if log else standard.mean
    return wald(at.mu + shift, at.se(1.0, slope), at.index(), level, log=log)


def reliability(at: Conditions, times: Array, level: float) -> pd.DataFrame:
    """R(t), with limits from those of z = (y - mu) / sigma."""
    standard, z = at.family.standard, at.z(times)
    inside = np.isfinite(z)
    finite = np.where(inside, z, 0.0)
    se = inside * at.se(1.0, finite) / at.sigma
    half = critical_z(level) * se
    r, lower, upper = (np.exp(standard.log_reliability(end)) for end in (z, z + half, z - half))
    return estimates(r, np.exp(standard.log_pdf(finite)) * se, lower, upper, at.index("time", times))


def percentile_limits(at: Conditions, drop_through: Drop, percents: Array, level: float) -> Array:
    """Likelihood limits for t_p."""
    w = at.family.standard.quantile(percents / 100)

    def drop(y: Array, which: Index) -> Array:
        return drop_through(at, which // len(w), w[which % len(w)], y)

    limits = likelihood_limits(drop, (at.mu + at.sigma * w).ravel(), at.se(1.0, w).ravel(), level)
    return at.family.to_time(verified(limits))


def reliability_limits(at: Conditions, drop_through: Drop, times: Array, level: float) -> Array:
    """Likelihood limits for R(t). Holding R(t) fixed is holding t to be a certain percentile."""
    z = at.z(times)
    inside = np.isfinite(z)
    row, column = np.nonzero(inside)

    def drop(w: Array, which: Index) -> Array:
        return drop_through(at, row[which], w, at.family.to_y(times)[column[which]])

    limits = np.array([z, z])
    se = (at.se(1.0, np.where(inside, z, 0.0)) / at.sigma)[inside]
    limits[:, inside] = verified(likelihood_limits(drop, z[inside], se, level))
    return np.exp(at.family.standard.log_reliability(limits[::-1])).reshape(2, -1)


def conditional_reliability(at: Conditions, given: Array, times: Array, level: float) -> pd.DataFrame:
    """R(t) / R(given), with limits from those of the log of the hazard accumulated between the two."""
    first = times.min()
    age = given.max()
    if first < age:
        raise DataError(
            f"times are total ages, so none can be below given={age:g}, but one is {first:g}. "
            f"For a further {first:g}, ask for {exactly(age + first)}."
        )
    if np.isinf(at.z(given)).all():
        return reliability(at, times, level)
    accumulated, by_mu, by_sigma = further_hazard(at, given, times)
    r, se = np.exp(-accumulated), at.se(by_mu, by_sigma)
    return estimates(r, r * se, *log_log_limits(accumulated, se, level), at.index("time", times))


def further_hazard(at: Conditions, given: Array, times: Array) -> tuple[Array, Array, Array]:
    """The hazard accumulated from the age `given` to `times`, and its derivatives by mu and sigma."""
    standard, z, z0 = at.family.standard, at.z(times), at.z(given)
    accumulated = _log_reliability_at_age(at, given) - standard.log_reliability(z)
    inside = (accumulated > 0) & np.isfinite(accumulated)
    old = np.isfinite(z0)  # a new unit has met no hazard yet
    z, z0 = np.where(inside, z, 0.0), np.where(old, z0, 0.0)
    hazard, hazard0 = inside * standard.hazard(z), inside * old * standard.hazard(z0)
    return accumulated, (hazard0 - hazard) / at.sigma, (hazard0 * z0 - hazard * z) / at.sigma


def _log_reliability_at_age(at: Conditions, given: Array) -> Array:
    log_r = at.family.standard.log_reliability(at.z(given))
    late = log_r < _LEAST_LOG_RELIABILITY
    if late.any():
        age = np.broadcast_to(given, late.shape)[late].min()
        raise DataError(f"under this model no unit survives to given={age:g}. Is it in the same unit of time?")
    return log_r


def _later(at: Conditions, given: Array, hazard: Any) -> tuple[Array, Array, Array]:
    """The y at which a survivor has met this much further hazard, and its derivatives by mu and sigma."""
    standard, z0 = at.family.standard, at.z(given)
    w = standard.with_log_reliability(_log_reliability_at_age(at, given) - hazard)
    new = np.isinf(z0)
    z0 = np.where(new, 0.0, z0)
    ratio = np.where(new, 0.0, standard.hazard(z0) / standard.hazard(w))
    return at.mu + at.sigma * w, 1 - ratio, w - ratio * z0


def remaining_life(at: Conditions, given: Array, percents: Array, level: float) -> pd.DataFrame:
    y, by_mu, by_sigma = _later(at, given, -np.log1p(-percents / 100))
    age = at.family.to_time(y)
    se = at.se(by_mu, by_sigma) * (age if at.family.log_time else 1.0)
    return wald(np.log(age - given), se / (age - given), at.index("percent", percents), level, log=True)


def mean_remaining_life(at: Conditions, given: Array, level: float) -> pd.DataFrame:
    """The further hazard that a survivor meets is exponential, so the mean is an integral against exp(-h)."""
    from scipy.integrate import quad_vec

    log = at.family.log_time
    endless = log & (at.family.standard.log_mgf(at.sigma) == np.inf)
    if log and (not given.any() or endless.all()):
        return mean(at, level)
    typical = at.family.to_time(_later(at, given, 1.0)[0]) - given  # so that every row is integrated as well

    def integrand(hazard: float) -> Array:
        y, by_mu, by_sigma = _later(at, given, hazard)
        weight = np.exp(-hazard)
        age = np.exp(y - hazard) if log else y * weight
        stretch = age if log else weight * at.sigma
        return np.where(
            endless, weight, np.stack([age - given * weight, stretch * by_mu, stretch * by_sigma]) / typical
        )

    value, by_mu, by_sigma = quad_vec(integrand, 0, np.inf, epsrel=_INTEGRATION_ERROR)[0]
    se = at.se(by_mu, by_sigma) / value / (1.0 if log else at.sigma)
    return wald(
        np.where(endless, np.inf, np.log(value * typical)), np.where(endless, np.nan, se), at.index(), level, log=True
    )
