"""Solving with the information of Turnbull's estimate, in a time that is in proportion to its size.

An exact or a right-censored life ties each value of the curve only to its neighbours, which gives a tridiagonal matrix.
An interval ties distant values, and factorising would then fill the matrix. Conjugate gradients do not.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg, splu

from .._common.types import Array, Index

SMALL = 400  # rows. Up to here, a factorisation is the faster
_ERROR = 1e-11


class Information:
    def __init__(self, matrix: Any) -> None:
        self.matrix, self.size = matrix, matrix.shape[0]

    @cached_property
    def _factors(self) -> Any:
        return splu(self.matrix)

    @cached_property
    def _band(self) -> Array:
        """The diagonal, and below it the entries beside it."""
        return np.array([self.matrix.diagonal(), np.append(self.matrix.diagonal(1), 0.0)])

    @cached_property
    def _is_tridiagonal(self) -> bool:
        return bool(sparse.triu(self.matrix, 2).nnz == 0)

    @property
    def is_costly(self) -> bool:
        """Whether each variance needs a solution of its own in a large matrix."""
        return self.size > SMALL and not self._is_tridiagonal

    def solve(self, side: Array) -> Array:
        if not self.is_costly:
            return self._factors.solve(side)
        band = linalg.cholesky_banded(self._band, lower=True), True
        near = LinearOperator(self.matrix.shape, lambda v: linalg.cho_solve_banded(band, v, check_finite=False))
        solution, unfinished = cg(self.matrix, side, rtol=_ERROR, M=near)
        return self._factors.solve(side) if unfinished else solution

    def variances(self, places: Index) -> Array:
        """These entries of the diagonal of the inverse."""
        if self._is_tridiagonal:
            backwards = np.array([self._band[0, ::-1], np.roll(self._band[1, ::-1], -1)])
            ahead, behind = (linalg.cholesky_banded(band, lower=True)[0] ** 2 for band in (self._band, backwards))
            return 1 / (ahead + behind[::-1] - self._band[0])[places]
        if self.is_costly:
            return np.array([self.solve(1.0 * (np.arange(self.size) == place))[place] for place in places])
        return np.linalg.inv(self.matrix.toarray()).diagonal()[places]
