"""The partial likelihood of lecture 09, with its score U and information I.

Unit i has the weight exp(x_i·beta). Each failure gives one factor, its share of the weight in its risk set:

    L(beta) = the product, over the units i that failed, of  weight_i / (the sum of weight_j over those at risk at t_i)

`denominators.py` has those sums, with the rules for ties. Here x stands for uncorrelated working columns.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._common.types import BLOCK_ROWS, Array, Index
from .._nonparametric.risk import RiskSets
from .denominators import Denominators, Ties


@dataclass(frozen=True, eq=False)
class Sums:
    """The partial likelihood at one value of beta."""

    of: "PartialLikelihood"
    beta: Array
    top: float  # the largest x·beta. It is taken from every x·beta, so that no weight overflows; it cancels in L
    denominators: Denominators

    @property
    def loglik(self) -> float:
        """log L: the sum over the failures of x_i·beta - log(the weight at risk)."""
        numerators = self.beta @ self.of.failed_x + self.of.failed_offset - self.top * self.of.failures.sum()
        return float(numerators - self.denominators.logs.sum())

    @property
    def score(self) -> Array:
        """U: the sum over the failures of x_i less the weighted mean of x in the risk set."""
        return self.of.failed_x - self.of.x @ (self.of.risk.count * self.expected)

    def information(self, g: Array | None = None) -> Array:
        """I: the sum over the failures of the weighted variance of x in the risk set, each times g if given."""
        x, expected = self.of.x, self.of.risk.count * (self.expected if g is None else self.denominators.expected(g))
        blocks = (slice(i, i + BLOCK_ROWS) for i in range(0, len(expected), BLOCK_ROWS))
        mean_squares = sum((x[:, block] * expected[block]) @ x[:, block].T for block in blocks)
        return mean_squares - self.denominators.squared_means(g)

    @cached_property
    def expected(self) -> Array:
        """Each row's shares, added over the risk sets that it is in: its Cox-Snell residual."""
        return self.denominators.expected(1.0)


class PartialLikelihood:
    """The data, and as a function the (log L, U, -I) that the optimiser needs."""

    def __init__(self, risk: RiskSets, x: Array, ties: str, offset: Array | None = None) -> None:
        self.risk, self.x = risk, np.ascontiguousarray(x.T)  # a row for each covariate
        self.offset, self.failures = offset if offset is not None and offset.any() else 0.0, risk.failing(risk.count)
        failed = risk.count * risk.failed
        self.failed_x, self.failed_offset = self.x @ failed, float(np.sum(self.offset * failed))
        self.ties = Ties.of(risk, self.failures, ties)

    def linear(self, beta: Array) -> Array:
        """x·beta of each row, with its offset."""
        linear = beta @ self.x
        return linear + self.offset if np.ndim(self.offset) else linear

    def at(self, beta: Array) -> Sums:
        log_weight = self.linear(beta)
        top = float(log_weight.max())
        log_weight -= top
        return Sums(self, beta, top, Denominators(self.risk, self.ties, self.x, log_weight))

    def __call__(self, points: Array, _: Index) -> tuple[Array, Array, Array]:
        found = [(sums.loglik, sums.score, -sums.information()) for sums in map(self.at, points)]
        loglik, score, hessian = map(np.array, zip(*found, strict=True))
        return loglik, score, hessian
