"""Maxima of the likelihood, of one data set or of many simulated ones, and the profiles around them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._common.types import Array, Index
from .._inference.constraints import Constraints
from .._inference.newton import maximise_within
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
            theta[part], value[part] = self._climb(Constraints.of(rows[part], sides[part]), fits[part])
        return theta, value

    def _climb(self, held: Constraints, fits: Index) -> tuple[Array, Array]:
        def objective(theta: Array, some: Index) -> tuple[Array, Array, Array]:
            return self.likelihood(theta, self.members[fits[some]])

        top = maximise_within(objective, self._start(held, fits), held.directions)
        # A climb cut short understates the profile, which would quietly narrow an interval. But one along a
        # truncation ridge never settles: it ends far out, with next to nothing left to gain.
        on_ridge = self.problem.truncated & (np.abs(top.point - self.theta[fits]).max(axis=1) > _FAR_OUT)
        return top.point, np.where(top.settled | np.isinf(top.value) | on_ridge, top.value, np.nan)

    def _start(self, held: Constraints, fits: Index) -> Array:
        """The best of a few points that meet the constraints: the Wald point, and some with a larger sigma."""
        k, free = self.theta.shape[1], self.hessian.shape[1]
        wald = np.tile(_NEARLY_FIXED * np.eye(k), (len(fits), 1, 1))
        wald[:, :free, :free] = np.linalg.inv(-self.hessian[fits])
        steady = np.diag([*np.ones(k - 1), _STEADY_SIGMA])
        best, highest = np.zeros((len(fits), k)), np.full(len(fits), -np.inf)
        todo = np.arange(len(fits))
        for attempt, shrink in enumerate([1.0, *_SHRINKINGS]):
            point = held.part(todo).nearest(shrink * self.theta[fits[todo]], steady if attempt else wald)
            with np.errstate(all="ignore"):
                value = self.likelihood(point, self.members[fits[todo]])[0]
            better = value > highest[todo]
            best[todo[better]], highest[todo[better]] = point[better], value[better]
            todo = np.flatnonzero(highest < self.value[fits] - _GOOD_START)
            if not todo.size:
                break
        return best
