"""One lifetime distribution with known parameters."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._common.display import number
from .._common.errors import DataError, NoSuchParameterError
from .._common.types import Array
from .._data.ages import in_unit
from .._inference.arguments import numbers, one_number, percentages, positive
from .families import Family, family_named
from .information import unit_information


@dataclass(frozen=True, init=False, repr=False)
class Distribution:
    """log T = mu + sigma·W, or T = mu + sigma·W for the normal, logistic and sev.

    Give `mu`, or for a log-time distribution `scale` = exp(mu); and `sigma`, or for the Weibull
    `shape` = 1 / sigma. Each function takes one time or several, and answers in kind.

    >>> bearing = lt.Distribution("weibull", scale=1000, shape=2)
    >>> round(bearing.reliability(1000), 4), round(bearing.percentile(10), 1), round(bearing.mean, 1)
    (0.3679, 324.6, 886.2)
    """

    dist: str
    mu: float
    sigma: float
    _unit: str | None = field(default=None, compare=False)  # of the lifetimes that it was fitted to

    def __init__(
        self,
        dist: str = "weibull",
        *,
        mu: float | None = None,
        sigma: float | None = None,
        scale: float | None = None,
        shape: float | None = None,
    ) -> None:
        family = family_named(dist)
        if (mu is None) == (scale is None) or (scale is not None and not family.log_time):
            raise DataError(f"give mu={' or scale=, not both,' if family.log_time else ''} for the {dist}.")
        object.__setattr__(self, "dist", family.name)
        object.__setattr__(
            self, "mu", one_number(mu, "mu") if scale is None else float(np.log(positive(scale, "scale")))
        )
        object.__setattr__(self, "sigma", family.stated_sigma(sigma, shape))

    @property
    def _family(self) -> Family:
        return family_named(self.dist)

    @property
    def scale(self) -> float:
        """exp(mu), in the unit of time: a Weibull's 63.2% life, or a lognormal's median. Only for log time."""
        if not self._family.log_time:
            raise NoSuchParameterError(f"the {self.dist} distribution has no scale exp(mu). It has mu and sigma.")
        return float(self._family.to_time(self.mu))

    @property
    def shape(self) -> float:
        """1 / sigma: for a Weibull, its shape."""
        return 1 / self.sigma

    def _ages(self, times: Any) -> Array:
        return numbers(np.ravel(in_unit(times, "times", self._unit)), "times")

    def _z(self, times: Any) -> Array:
        return (self._family.to_y(self._ages(times)) - self.mu) / self.sigma

    def cdf(self, times: Any) -> Any:
        """F(t), the fraction that has failed by t.

        >>> round(lt.Distribution(scale=10, shape=2).cdf(10), 3)
        0.632
        """
        return _like(times, np.exp(self._family.standard.log_cdf(self._z(times))))

    def reliability(self, times: Any) -> Any:
        """R(t) = 1 - F(t), the fraction still working at t.

        >>> lt.Distribution("normal", mu=5, sigma=1).reliability([5])
        array([0.5])
        """
        return _like(times, np.exp(self._family.standard.log_reliability(self._z(times))))

    def cumulative_hazard(self, times: Any) -> Any:
        """Z(t) = -log R(t).

        >>> round(lt.Distribution(scale=10, shape=2).cumulative_hazard(30), 6)
        9.0
        """
        return _like(times, 0.0 - self._family.standard.log_reliability(self._z(times)))

    def hazard(self, times: Any) -> Any:
        """z(t) = f(t) / R(t), the rate of failure among units that have reached t.

        >>> round(lt.Distribution("exponential", scale=10).hazard(7), 6)
        0.1
        """
        z, t = self._z(times), self._ages(times)
        with np.errstate(all="ignore"):
            rate = self._family.standard.hazard(z) / self.sigma
            if self._family.log_time:
                # Near 0, the Weibull and loglogistic hazards go as t ** (1/sigma - 1).
                power = np.inf if self.dist == "lognormal" else 1 / self.sigma - 1
                at_zero = 0.0 if power > 0 else np.inf if power < 0 else np.exp(-self.mu)
                rate = np.select([t > 0, t == 0], [rate / t, at_zero], 0.0)
        return _like(times, rate)

    def pdf(self, times: Any) -> Any:
        """f(t), the density.

        >>> round(lt.Distribution("normal", mu=0, sigma=1).pdf(0), 4)
        0.3989
        """
        reliability, hazard = self.reliability(self._ages(times)), self.hazard(self._ages(times))
        return _like(times, np.where(reliability > 0, hazard, 0.0) * reliability)

    def percentile(self, percents: Any) -> Any:
        """t_p, the age by which this percentage has failed: 10 gives the B10 life.

        >>> round(lt.Distribution("normal", mu=0, sigma=1).percentile(97.5), 2)
        1.96
        """
        w = self._family.standard.quantile(percentages(np.ravel(percents)) / 100)
        return _like(percents, self._family.to_time(self.mu + self.sigma * w))

    def information(self, stop: Any = np.inf) -> Array:
        """The expected information on (mu, sigma) from one unit that is watched until the age `stop`: a 2 by 2 matrix.

        >>> np.diag(lt.Distribution("normal", mu=0, sigma=2).information()).round(6).tolist()  # 1 / σ² and 2 / σ²
        [0.25, 0.5]
        """
        each = unit_information(self._family.standard, self._z(stop)) / self.sigma**2
        return each.reshape(*np.shape(stop), 2, 2)

    @property
    def median(self) -> float:
        """The 50th percentile."""
        return self.percentile(50)

    @property
    def mean(self) -> float:
        """The mean life; infinite for a loglogistic with sigma >= 1."""
        standard = self._family.standard
        shift = standard.log_mgf(self.sigma) if self._family.log_time else self.sigma * standard.mean
        return float(self._family.to_time(self.mu + shift))

    @property
    def sd(self) -> float:
        """The standard deviation; infinite for a loglogistic with sigma >= 1/2."""
        standard = self._family.standard
        if not self._family.log_time:
            return float(self.sigma * standard.sd)
        second, first = standard.log_mgf(2 * self.sigma), standard.log_mgf(self.sigma)
        with np.errstate(over="ignore"):
            return np.inf if second == np.inf else float(self.mean * np.sqrt(np.expm1(second - 2 * first)))

    def __repr__(self) -> str:
        text = f"{self._family.title} distribution: mu = {number(self.mu)}, sigma = {number(self.sigma)}"
        if self._family.has_shape:
            text += f" (scale {number(self.scale)}, shape {number(self.shape)})"
        return text


def _like(given: Any, values: Array) -> Any:
    return float(values[0]) if np.ndim(given) == 0 else values.reshape(np.shape(given))
