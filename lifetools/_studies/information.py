"""The information that a test is expected to give, and the variances that follow from it."""

import numpy as np

from .._common.types import Array
from .._parametric.information import unit_information
from .._parametric.standard import Standard

_SINGULAR, _TINY = 1e-13, 1e-200  # a smaller ratio of eigenvalues is rounding; _TINY only avoids dividing by 0


def level_information(standard: Standard, x: Array, end: Array) -> Array:
    """sigma² times the expected information on (beta, sigma), for one unit at each row of x: (..., p + 1, p + 1)."""
    chain = np.zeros((*x.shape[:-1], 2, x.shape[-1] + 1))
    chain[..., 0, :-1], chain[..., 1, -1] = x, 1.0
    return chain.swapaxes(-1, -2) @ unit_information(standard, end) @ chain


def variance_of(gradient: Array, information: Array) -> Array:
    """g' I⁻¹ g for each information matrix; infinite where it is singular."""
    size, axes = np.linalg.eigh(information)
    singular = size[..., 0] <= _SINGULAR * size[..., -1]
    return np.where(singular, np.inf, ((gradient @ axes) ** 2 / np.maximum(size, _TINY)).sum(axis=-1))
