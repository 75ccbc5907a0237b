"""The information that a unit is expected to give, when it is watched until a fixed age."""

from functools import cache

import numpy as np

from .._common.types import Array
from .standard import Standard

_NODES = 200  # of the Gauss-Legendre rule: enough for about ten digits
_NEVER = 1e-17  # a chance that is lost beside 1
_FAR_BELOW = 600  # exp(-600) is still a float


@cache
def _rule() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(_NODES)


def unit_information(standard: Standard, end: Array) -> Array:
    """sigma² times the expected information on (mu, sigma), for a stop at each standardized age: (..., 2, 2).

    It is the mean of the score's square: an integral over failures before the stop, and a term for survival.
    """
    least, most = standard.quantile(np.array(_NEVER)), standard.with_log_reliability(np.log(_NEVER / 2))
    end = np.clip(end, -_FAR_BELOW, most)[..., None]  # beyond these, a unit never fails or always does
    start, (nodes, weights) = np.minimum(end, 0) + least, _rule()
    z = start + (end - start) * (nodes + 1) / 2
    log_f, slope, _ = standard.density_term(z)
    log_r, minus_hazard, _ = standard.reliability_term(end)
    chance = np.concatenate([np.exp(log_f) * weights * (end - start) / 2, np.exp(log_r)], axis=-1)
    by_mu = -np.concatenate([slope, minus_hazard], axis=-1)
    score = np.stack([by_mu, -np.concatenate([1 + z * slope, end * minus_hazard], axis=-1)], axis=-2)
    return (score * chance[..., None, :]) @ score.swapaxes(-1, -2)
