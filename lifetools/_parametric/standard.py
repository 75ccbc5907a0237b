"""The three standard errors W. Probabilities are kept as logarithms, so the far tails stay exact."""

from typing import Any

import numpy as np
from scipy import special

from .._common.types import Array

LARGEST_EXPONENT = 700  # exp() of a little more overflows
_FAR_TAIL = 40  # exp(-40) is lost beside 1


def log1mexp(x: Array) -> Array:
    """log(1 - exp(x)) for x <= 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(x > -np.log(2), np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def _exp(z: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(z)


class Standard:
    """A distribution with location 0 and scale 1. The defaults hold for one that is symmetric."""

    mean: float = 0.0
    sd: float

    def log_pdf(self, z: Array) -> Array:
        return self.density_term(z)[0]

    def log_reliability(self, z: Array) -> Array:
        raise NotImplementedError

    def log_cdf(self, z: Array) -> Array:
        return self.log_reliability(-z)

    def hazard(self, z: Array) -> Array:
        return -self.reliability_term(z)[1]

    def quantile(self, p: Array) -> Array:
        return self.with_log_reliability(np.log1p(-p))

    def with_log_reliability(self, log_r: Array) -> Array:
        """The z at which log R(z) takes this value."""
        raise NotImplementedError

    def log_mgf(self, s: Any) -> Any:
        """log E[exp(s·W)]: the mean of T is exp(mu + log_mgf(sigma))."""
        raise NotImplementedError

    def log_mgf_slope(self, s: Any) -> Any:
        raise NotImplementedError

    def density_term(self, z: Array) -> tuple[Array, Array, Array]:
        """log f(z), with its first and second derivatives."""
        raise NotImplementedError

    def reliability_term(self, z: Array) -> tuple[Array, Array, Array]:
        """log R(z), with its first and second derivatives."""
        raise NotImplementedError

    def cdf_term(self, z: Array) -> tuple[Array, Array, Array]:
        """log F(z), with its first and second derivatives."""
        value, slope, curvature = self.reliability_term(-z)
        return value, -slope, curvature

    def log_between(self, a: Array, b: Array) -> Array:
        """log(F(b) - F(a)), worked from the nearer tail."""
        upper_tail = a > 0
        near = np.where(upper_tail, self.log_reliability(a), self.log_cdf(b))
        far = np.where(upper_tail, self.log_reliability(b), self.log_cdf(a))
        with np.errstate(invalid="ignore"):
            return np.where(near == -np.inf, near, near + log1mexp(far - near))


class Normal(Standard):
    sd = 1.0

    def log_reliability(self, z: Array) -> Array:
        return special.log_ndtr(-z)

    def with_log_reliability(self, log_r: Array) -> Array:
        return -special.ndtri_exp(log_r)

    def log_mgf(self, s: Any) -> Any:
        return s * s / 2

    def log_mgf_slope(self, s: Any) -> Any:
        return s

    def density_term(self, z: Array) -> tuple[Array, Array, Array]:
        return -z * z / 2 - np.log(2 * np.pi) / 2, -z, np.full_like(z, -1.0)

    def reliability_term(self, z: Array) -> tuple[Array, Array, Array]:
        hazard = np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))
        return self.log_reliability(z), -hazard, -hazard * (hazard - z)


class Logistic(Standard):
    sd = np.pi / np.sqrt(3)

    def log_reliability(self, z: Array) -> Array:
        return special.log_expit(-z)

    def with_log_reliability(self, log_r: Array) -> Array:
        return log1mexp(log_r) - log_r

    def log_mgf(self, s: Any) -> Any:
        angle = np.where(s < 1, np.pi * s, np.nan)  # from 1 on there is no mean
        return np.where(s < 1, np.log(angle / np.sin(angle)), np.inf)

    def log_mgf_slope(self, s: Any) -> Any:
        return 1 / s - np.pi / np.tan(np.where(s < 1, np.pi * s, np.nan))

    def density_term(self, z: Array) -> tuple[Array, Array, Array]:
        f, r = special.expit(z), special.expit(-z)
        return special.log_expit(z) + special.log_expit(-z), r - f, -2 * f * r

    def reliability_term(self, z: Array) -> tuple[Array, Array, Array]:
        f = special.expit(z)
        return self.log_reliability(z), -f, -f * special.expit(-z)


class SmallestExtremeValue(Standard):
    mean = -np.euler_gamma
    sd = np.pi / np.sqrt(6)

    def log_reliability(self, z: Array) -> Array:
        return -_exp(z)

    def log_cdf(self, z: Array) -> Array:
        return np.where(z < -_FAR_TAIL, z, log1mexp(-_exp(z)))

    def with_log_reliability(self, log_r: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(-log_r)

    def log_mgf(self, s: Any) -> Any:
        return special.gammaln(1 + s)

    def log_mgf_slope(self, s: Any) -> Any:
        return special.digamma(1 + s)

    def density_term(self, z: Array) -> tuple[Array, Array, Array]:
        e = _exp(z)
        return z - e, 1 - e, -e

    def reliability_term(self, z: Array) -> tuple[Array, Array, Array]:
        minus_e = -_exp(z)
        return minus_e, minus_e, minus_e

    def cdf_term(self, z: Array) -> tuple[Array, Array, Array]:
        e = np.exp(np.minimum(z, LARGEST_EXPONENT))
        ratio = 1 / special.exprel(e)  # f / F
        return self.log_cdf(z), ratio, ratio * (1 - e - ratio)
