"""Likelihood intervals: the two places where a profile log-likelihood has dropped by chi-square / 2."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._common.errors import NoEstimateError
from .._common.types import Array, Index
from .estimates import critical_z

_FARTHEST = 1e4  # standard errors. A limit further out than this is no limit
_HIGHEST_ROOT = 1e3  # stands in for an infinite drop, which the root finder cannot take
_CLOSE = 1e-8  # to z, in the root of twice the drop: about this share of a standard error
_JUMP = 1e-4  # a search that ends further from z than this has found a jump in the profile, not a crossing


def likelihood_limits(
    drop: Callable[[Array, Index], Array], estimate: Any, se: Any, level: float, reach: float = np.inf
) -> Array:
    """(lower, upper) for a batch of quantities, whose profiles lie `drop(values, members)` below their maxima.

    A limit is infinite if the profile has not dropped far enough ten thousand standard errors out, or `reach` from
    the estimate if that is nearer. It is NaN if the profile could not be followed.
    """
    from scipy.optimize.elementwise import find_root

    z, estimate, se = critical_z(level), np.atleast_1d(estimate), np.atleast_1d(se)
    member = np.tile(np.arange(len(estimate)), 2)
    unit = np.concatenate([-se, se])

    def excess(distance: Array, limit: Any) -> Array:
        # The root of twice the drop is close to linear in the distance, so the search needs few steps.
        limit = limit.astype(np.intp)
        fall = drop(estimate[member[limit]] + distance * unit[limit], member[limit])
        return np.minimum(np.sqrt(2 * np.maximum(fall, 0.0)), _HIGHEST_ROOT) - z

    farthest = np.minimum(_FARTHEST, reach / np.abs(unit))
    inner, outer = np.zeros(len(unit)), np.minimum(z, farthest)
    distance, searching = np.full(len(unit), np.nan), np.arange(len(unit))
    while searching.size:
        searching = searching[excess(outer[searching], searching) < 0]
        distance[searching[outer[searching] == farthest[searching]]] = np.inf
        searching = searching[outer[searching] < farthest[searching]]
        inner[searching], outer[searching] = outer[searching], np.minimum(2 * outer[searching], farthest[searching])
    closed = np.flatnonzero(np.isnan(distance))
    if closed.size:
        found = find_root(excess, (inner[closed], outer[closed]), args=(closed,), tolerances={"fatol": _CLOSE})
        distance[closed] = np.where(found.success & (np.abs(found.f_x) < _JUMP), found.x, np.nan)
    return (estimate[member] + distance * unit).reshape(2, -1)


def verified(values: Array) -> Array:
    """Results of constrained fits, none of which may have been cut short."""
    if np.isnan(values).any():
        raise NoEstimateError(
            "the likelihood has no maximum under this restriction, so the data cannot support the test or the "
            "likelihood interval. More failures are needed, or a simpler model."
        )
    return values
