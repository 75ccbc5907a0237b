"""The one likelihood, for every distribution and every kind of censoring and truncation.

Here y is the time or its logarithm, mu = x·beta, and z = (y - mu) / sigma, which the lectures call w.
The log-likelihood is the sum of one term for each unit. From that is taken the log-probability of the window
(entry, cutoff] outside which the unit would not have been seen. That has the form of a censored term, so truncation is
censoring with weight -1.

`pieces.py` adds the terms up, and turns their derivatives by z into derivatives by the parameters.
"""

from typing import NamedTuple

import numpy as np

from .._common.types import Array
from .standard import LARGEST_EXPONENT, Standard


def term(standard: Standard, form: str, z: list[Array], log_sigma: Array) -> "Term":
    """Each unit's term. `z` holds one array, or two for the ends of an interval."""
    if form == "exact":  # it failed at y:  log f(z) - log sigma
        log_f, slope, curvature = standard.density_term(z[0])
        return Term(log_f - log_sigma, [slope], [[curvature]])
    if form == "right":  # it is still running:  log R(z)
        log_r, slope, curvature = standard.reliability_term(z[0])
        return Term(log_r, [slope], [[curvature]])
    if form == "left":  # it had already failed:  log F(z)
        log_cdf, slope, curvature = standard.cdf_term(z[0])
        return Term(log_cdf, [slope], [[curvature]])
    log_chance = standard.log_between(*z)  # it failed within an interval:  log(F(z_upper) - F(z_lower))
    return Term(log_chance, *_interval_derivatives(standard, z, log_chance))


class Term(NamedTuple):
    value: Array
    slopes: list[Array]  # by each z
    curvatures: list[list[Array]]  # by each pair of them


def _interval_derivatives(
    standard: Standard, z: list[Array], log_chance: Array
) -> tuple[list[Array], list[list[Array]]]:
    """The slope at each end is ±f(z) over the chance of the interval."""
    (log_fa, sa, _), (log_fb, sb, _) = (standard.density_term(np.minimum(end, LARGEST_EXPONENT)) for end in z)
    a, b = -np.exp(log_fa - log_chance), np.exp(log_fb - log_chance)
    return [a, b], [[a * (sa - a), -a * b], [-a * b, b * (sb - b)]]
