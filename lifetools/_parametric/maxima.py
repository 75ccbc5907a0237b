"""Maxima of the likelihood, of one data set or of many simulated ones, and the profiles around them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._common.types import Array, Index
from .._inference.newton import maximise_within
from .._inference.profile import likelihood_limits
from .pieces import Likelihood
from .problem import Problem

Constraint = tuple[Array, Array]  # rows @ theta = sides, with a row and a side for each member of a batch
LOG_SIGMA_REACH = 12  # a limit for sigma that is e**12 times its estimate, or 1 / that, is no limit
_FAR_OUT = 3  # working units from the estimate, beyond which a climb that does not settle is on a truncation ridge
_NEARLY_FIXED = 1e-6  # the variance given to a fixed sigma, so that constraints which include it can be solved
_STEADY_SIGMA = 1e-12  # the same for starts that move the coefficients, and leave sigma alone if they can
# Scaling theta down makes sigma larger, and draws every unit in from the tails. A hard constraint may need much of it.
_SHRINKINGS = (1.0, 0.3, 0.03, 1e-3, 1e-4, 1e-5, 1e-7)
_GOOD_START = 30  # a start this near the maximum log-likelihood is climbed in a few steps


@dataclass(frozen=True)
class Targets:
    """Quantities x·beta + sigma·w + offset: coefficients, and percentiles on the model's scale."""

    x: Array
    w: Any = 0.0
    offset: Any = 0.0

    def __len__(self) -> int:
        return len(self.x)

    def _each(self, values: Any) -> Array:
        return np.broadcast_to(values, len(self))

    def part(self, block: slice) -> "Targets":
        return (
            self
            if len(self) == 1
            else Targets(self.x[block], self._each(self.w)[block], self._each(self.offset)[block])
        )

    def value_and_gradient(self, beta: Array, sigma: Array) -> tuple[Array, Array]:
        """Values (fits, targets), and gradients by (beta, sigma)."""
        value = beta @ self.x.T + sigma[:, None] * self.w + self.offset
        return value, np.column_stack([self.x, self._each(self.w)])[None]

    def holding(self, problem: Problem, values: Array, which: Index) -> Constraint:
        return problem.holding(self.x[which], self._each(self.w)[which], values - self._each(self.offset)[which])


class LogSigma(Targets):
    """The logarithm of sigma, on which its limits are symmetric."""

    def __init__(self, coefficients: int) -> None:
        super().__init__(np.zeros((1, coefficients)))

    def value_and_gradient(self, beta: Array, sigma: Array) -> tuple[Array, Array]:
        return np.log(sigma)[:, None], np.column_stack([0 * beta, 1 / sigma])[:, None]

    def holding(self, problem: Problem, values: Array, which: Index) -> Constraint:
        return problem.holding_sigma(np.exp(values))


@dataclass(frozen=True, eq=False)
class Maxima:
    """Row i of each array belongs to data set `members[i]` of the likelihood's batch."""

    problem: Problem
    likelihood: Likelihood
    members: Index
    theta: Array
    hessian: Array
    value: Array  # in working units: see Problem.jacobian_terms

    @cached_property
    def root(self) -> Array:
        return self.problem.root_covariance(self.theta, self.hessian)

    @property
    def loglik(self) -> float:
        """Of the first data set, on the scale of time."""
        return float(self.value[0] + self.problem.jacobian_terms.sum())

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        """Values and standard errors, (fits, targets)."""
        value, gradient = targets.value_and_gradient(*self.problem.natural(self.theta))
        return value, np.linalg.norm(gradient @ self.root, axis=-1)

    def limits(self, targets: Targets, level: float) -> Array:
        """Likelihood limits, (2, fits, targets)."""
        value, se = self.estimate(targets)

        def drop(values: Array, pairs: Index) -> Array:
            fit, which = np.divmod(pairs, len(targets))
            return self.drop([targets.holding(self.problem, values, which)], fit)

        reach = LOG_SIGMA_REACH if isinstance(targets, LogSigma) else np.inf
        return likelihood_limits(drop, value.ravel(), se.ravel(), level, reach).reshape(2, *value.shape)

    def drop(self, constraints: list[Constraint], fit: Any = 0) -> Array:
        """How far the log-likelihood falls under the constraints."""
        return self.value[fit] - self.constrained(constraints, fit)[1]

    def constrained(self, constraints: list[Constraint], fit: Any = 0) -> tuple[Array, Array]:
        """(theta, value) at the maximum under linear constraints, for each member of their batch."""
        problem, k = self.problem, self.theta.shape[1]
        batch = max(len(side) for _, side in constraints)
        if problem.fixed_sigma:
            constraints = [*constraints, problem.holding_sigma(problem.fixed_sigma)]
        rows = np.stack([np.broadcast_to(row, (batch, k)) for row, _ in constraints], axis=1)
        sides = np.stack([np.broadcast_to(side, batch) for _, side in constraints], axis=1)
        fits = np.broadcast_to(fit, batch)
        theta, value = np.empty((batch, k)), np.empty(batch)
        for part in problem.batches(batch):
            theta[part], value[part] = self._climb(rows[part], sides[part], fits[part])
        return theta, value

    def _climb(self, rows: Array, sides: Array, fits: Index) -> tuple[Array, Array]:
        def objective(theta: Array, some: Index) -> tuple[Array, Array, Array]:
            return self.likelihood(theta, self.members[fits[some]])

        # The same constraints at right angles to each other, and the directions that they leave free.
        turn, size, axes = np.linalg.svd(rows)
        sides = (sides[:, None] @ turn)[:, 0] / size
        rows, directions = axes[:, : size.shape[1]], axes[:, size.shape[1] :].swapaxes(1, 2)
        top = maximise_within(objective, self._start(rows, sides, fits), directions)
        # A climb cut short understates the profile, which would quietly narrow an interval. But one along a
        # truncation ridge never settles: it ends far out, with next to nothing left to gain.
        on_ridge = self.problem.truncated & (np.abs(top.point - self.theta[fits]).max(axis=1) > _FAR_OUT)
        return top.point, np.where(top.settled | np.isinf(top.value) | on_ridge, top.value, np.nan)

    def _start(self, rows: Array, sides: Array, fits: Index) -> Array:
        """The best of a few points that meet the constraints: the Wald point, and some with a larger sigma."""
        k, free = self.theta.shape[1], self.hessian.shape[1]
        wald = np.tile(_NEARLY_FIXED * np.eye(k), (len(rows), 1, 1))
        wald[:, :free, :free] = np.linalg.inv(-self.hessian[fits])
        steady = np.diag([*np.ones(k - 1), _STEADY_SIGMA])
        best, highest = np.zeros((len(rows), k)), np.full(len(rows), -np.inf)
        todo = np.arange(len(rows))
        for attempt, shrink in enumerate([1.0, *_SHRINKINGS]):
            centre, r = shrink * self.theta[fits[todo], :, None], rows[todo]
            pull = (steady if attempt else wald) @ r.swapaxes(1, 2)
            point = (centre + pull @ np.linalg.solve(r @ pull, sides[todo, :, None] - r @ centre))[:, :, 0]
            point += ((sides[todo] - (r @ point[:, :, None])[:, :, 0])[:, None] @ r)[:, 0]  # rounding, mended
            with np.errstate(all="ignore"):
                value = self.likelihood(point, self.members[fits[todo]])[0]
            better = value > highest[todo]
            best[todo[better]], highest[todo[better]] = point[better], value[better]
            if not (todo := np.flatnonzero(highest < self.value[fits] - _GOOD_START)).size:
                break
        return best
