"""Quantities that are estimated from each of many simulated fits at once. For one fit, see `prediction.py`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common.types import Array, Index
from .._inference.profile import likelihood_limits
from .._parametric.maxima import LOG_SIGMA_REACH, Constraint, Maxima
from .._parametric.prediction import Conditions
from .._parametric.problem import Problem


@dataclass(frozen=True)
class Targets:
    """Quantities x·beta + sigma·w + offset: coefficients, and percentiles on the model's scale."""

    x: Array
    w: Array
    offset: Array
    reach = np.inf  # a limit that is further than this from the estimate is no limit

    @classmethod
    def linear(cls, x: Array) -> Any:
        return cls(x, np.zeros(len(x)), np.zeros(len(x)))

    @classmethod
    def percentiles(cls, at: Conditions, percents: Array) -> "Targets":
        """Each of these percentiles at each set of covariates."""
        w, each = at.family.standard.quantile(percents / 100), len(percents)
        return cls(at.x.repeat(each, axis=0), np.tile(w, len(at.x)), at.offset.repeat(each))

    def __len__(self) -> int:
        return len(self.x)

    def part(self, block: slice) -> "Targets":
        return type(self)(self.x[block], self.w[block], self.offset[block])

    def estimate(self, maxima: Maxima) -> tuple[Array, Array]:
        """Values and standard errors, (fits, targets)."""
        value, gradient = self.value_and_gradient(*maxima.problem.natural(maxima.theta))
        return value, np.linalg.norm(gradient @ maxima.root, axis=-1)

    def limits(self, maxima: Maxima, level: float) -> Array:
        """Likelihood limits, (2, fits, targets)."""
        value, se = self.estimate(maxima)

        def drop(values: Array, pairs: Index) -> Array:
            fit, which = np.divmod(pairs, len(self))
            return maxima.drop([self._holding(maxima.problem, values, which)], fit)

        return likelihood_limits(drop, value.ravel(), se.ravel(), level, self.reach).reshape(2, *value.shape)

    def value_and_gradient(self, beta: Array, sigma: Array) -> tuple[Array, Array]:
        """The gradients are by (beta, sigma)."""
        return beta @ self.x.T + sigma[:, None] * self.w + self.offset, np.column_stack([self.x, self.w])[None]

    def _holding(self, problem: Problem, values: Array, which: Index) -> Constraint:
        return problem.holding(self.x[which], self.w[which], values - self.offset[which])


class LogSigma(Targets):
    """The logarithm of sigma, on which its limits are symmetric."""

    reach = LOG_SIGMA_REACH

    def value_and_gradient(self, beta: Array, sigma: Array) -> tuple[Array, Array]:
        return np.log(sigma)[:, None], np.column_stack([0 * beta, 1 / sigma])[:, None]

    def _holding(self, problem: Problem, values: Array, which: Index) -> Constraint:
        return problem.holding_sigma(np.exp(values))


LOG_SIGMA = LogSigma.linear(np.zeros((1, 0)))
