"""A data set made ready for the optimiser, and the way back to the user's own parameters."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._common.errors import DataError, rows
from .._common.types import BLOCK_ROWS, Array
from .._data.sample import Sample
from .._formula.basis import orthonormal
from .._formula.design import Design
from .._inference.newton import MOST_STEPS, Summit, maximise, maximise_within
from .families import Family
from .pieces import Likelihood, pieces

_BATCH_CELLS = 2_000_000  # in the largest array of a batch: 16 MB
_LARGEST_TIME = 1e100  # so that squares, and their sums, neither overflow nor vanish
_PERFECT_FIT = 1e-12  # a spread of this share of the times is rounding
# The terms of truncated data are differences of large numbers, whose rounding can put a faint bump on an endless
# ridge. A true peak falls away faster than this: no standard error is over a thousand working units.
LEAST_TRUNCATED_CURVATURE = 1e-6


@dataclass(frozen=True, eq=False)
class Problem:
    """The likelihood in working units: orthonormal columns q, and y measured from a rough line in rough sigmas.

    The working parameters theta = (gamma, tau) give sigma = spread / tau and
    beta = back @ (line + sigma · gamma).
    """

    family: Family
    life: Sample
    q: Array
    back: Array
    offset: Array
    line: Array
    spread: float
    fixed_sigma: float | None

    @classmethod
    def of(
        cls,
        life: Sample,
        design: Design,
        x: Array,
        offset: Array,
        family: Family,
        fixed_sigma: float | None,
    ) -> "Problem":
        if family.log_time:
            _require_positive(life, family)
        if x.shape[1] == 0:
            raise DataError(f"the formula {design.formula!r} has no terms. Use '1' for a model with no covariates.")
        q, back = orthonormal(x, design.names, design.has_intercept)
        lower, upper = (family.to_y(end) for end in life.possible())
        lower, upper = np.where(np.isfinite(lower), lower, upper), np.where(np.isfinite(upper), upper, lower)
        with np.errstate(invalid="ignore"):  # a unit censored at age 0 has no bound at all
            y = (lower + upper) / 2 - offset
        known = np.isfinite(y)
        if not known.all():
            y[~known] = y[known].mean() if known.any() else 0.0
        size = np.abs(y).max()
        if size and not 1 / _LARGEST_TIME < size < _LARGEST_TIME:
            raise DataError(f"times near {size:.0e} cannot be squared in floating point. Use another unit.")
        line = y @ q / len(y)
        spread = float(np.sqrt(np.mean((y - q @ line) ** 2)))
        if spread <= _PERFECT_FIT * size:
            spread = float(size) or 1.0
        return cls(family, life, q, back, offset, line, fixed_sigma or spread, fixed_sigma)

    def working(self, time: Array) -> Array:
        """Times, one for each row, on the working scale."""
        return (self.family.to_y(time) - self.origin) / self.spread

    @cached_property
    def origin(self) -> Array:
        return self.offset + self.q @ self.line

    @cached_property
    def likelihood(self) -> Likelihood:
        life = self.life
        lower, upper = life.possible()
        found = [*pieces(self.q, self.working(lower), self.working(upper), life.count)]
        if np.isfinite(life.entry).any() or np.isfinite(life.cutoff).any():
            found += pieces(self.q, self.working(life.entry), self.working(life.cutoff), -life.count)
        return Likelihood(self.family.standard, tuple(found))

    @cached_property
    def jacobian_terms(self) -> Array:
        """What each row adds to turn a density of working y into a density of time: for log time, the 1/t."""
        life, failed = self.life, self.life.failed
        terms = np.zeros(len(life))
        terms[failed] = -np.log(self.spread) - (np.log(life.lower[failed]) if self.family.log_time else 0.0)
        return terms * life.count

    @cached_property
    def truncated(self) -> bool:
        return any(piece.weight[0] < 0 for piece in self.likelihood.pieces)

    def natural(self, theta: Array) -> tuple[Array, Array]:
        """(beta, sigma) for each row of theta."""
        sigma = self.spread / theta[..., -1]
        return (self.line + sigma[..., None] * theta[..., :-1]) @ self.back.T, sigma

    def mu(self, theta: Array) -> Array:
        """x·beta, with the offset, of each row."""
        return self.origin + self.spread / theta[-1] * (self.q @ theta[:-1])

    def theta(self, beta: Array, sigma: Array) -> Array:
        gamma = (np.linalg.solve(self.back, beta.T).T - self.line) / sigma[:, None]
        return np.column_stack([gamma, self.spread / sigma])

    def root_covariance(self, theta: Array, hessian: Array) -> Array:
        """For each row of theta, a matrix whose product with its transpose is the covariance of (beta, sigma).

        Variances taken as sums of squares from it stay exact when the covariates are far from zero.
        """
        p, tau = len(self.line), theta[:, -1:]
        sigma = self.spread / tau
        jacobian = np.zeros((len(theta), p + 1, p + 1))
        jacobian[:, :p, :p] = sigma[:, None] * self.back
        jacobian[:, :, p] = -sigma / tau * np.column_stack([theta[:, :p] @ self.back.T, np.ones(len(theta))])
        return jacobian[:, :, : hessian.shape[1]] @ np.linalg.inv(np.linalg.cholesky(-hessian)).swapaxes(1, 2)

    def holding(self, x: Array, w: Any, y: Any) -> tuple[Array, Array]:
        """The constraint x·beta + sigma·w = y for each row of x or each y, as (rows, right-hand sides) for theta."""
        along = np.atleast_2d(x) @ self.back
        gap, w = np.broadcast_arrays((along @ self.line - y) / self.spread, w)
        row = np.column_stack([np.broadcast_to(along, (len(gap), len(self.line))), gap])
        size = np.linalg.norm(row, axis=1)
        return row / size[:, None], -w / size

    def holding_sigma(self, sigma: Any) -> tuple[Array, Array]:
        tau = self.spread / np.atleast_1d(sigma)
        return np.tile(np.eye(len(self.line) + 1)[-1], (len(tau), 1)), tau

    def climb(self, start: Array, likelihood: Likelihood | None = None, most_steps: int = MOST_STEPS) -> Summit:
        """Maximise from each row of `start`, over all that the model leaves free."""
        objective, k = likelihood or self.likelihood, start.shape[1]
        if self.fixed_sigma:
            base = np.column_stack([start[:, :-1], np.full(len(start), self.spread / self.fixed_sigma)])
            top = maximise_within(
                objective, base, np.broadcast_to(np.eye(k)[:, :-1], (len(start), k, k - 1)), most_steps
            )
        else:
            top = maximise(objective, start, most_steps)
        if self.truncated:
            least = np.linalg.eigvalsh(-top.hessian[top.isolated])[:, 0]
            top.isolated[top.isolated] = least > LEAST_TRUNCATED_CURVATURE
        return top

    def loglik_by_row(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.likelihood.by_row(theta, len(self.life)) + self.jacobian_terms

    def batches(self, size: int, whole: bool = False) -> list[slice]:
        """Slices of a batch that are small enough to work on at once: a block of rows at a time, or the `whole`."""
        cells = len(self.life) if whole else min(int(self.life.count.sum()), BLOCK_ROWS) * (len(self.line) + 1)
        step = max(1, _BATCH_CELLS // cells)
        return [slice(first, first + step) for first in range(0, size, step)]


def _require_positive(life: Sample, family: Family) -> None:
    bad = (life.upper <= 0) | (np.isfinite(life.lower) & (life.lower < 0)) | (life.cutoff <= 0)
    if bad.any():
        name = life.names.get("time", life.names.get("lower"))
        raise DataError(
            f"column {name!r} has a time of zero or less in {rows(life.table.index[bad])}, and the "
            f"{family.title} distribution takes the logarithm of time. If such a unit failed before the first "
            "look, give it as left-censored at that time; otherwise correct it, or use dist='normal'."
        )
