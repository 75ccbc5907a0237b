"""A life test that has not been run: a model, its units and their stopping times."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common.errors import DataError
from .._common.shell import inner
from .._common.types import Array, Index
from .._data.ages import ages
from .._data.lifetimes import Lifetimes
from .._formula.basis import orthonormal
from .._inference.arguments import one_number, percentages, require_one_row, whole_numbers
from .._parametric.maxima import Maxima
from .._parametric.model import Model
from .._parametric.prediction import Conditions
from .._parametric.problem import Problem
from . import batch
from .targets import Targets


@dataclass(frozen=True, eq=False)
class Experiment:
    """`problem` has a row for each level, and working units in which the model's own theta is (0, ..., 0, 1)."""

    model: Model
    at: Conditions
    units: Array
    stop: Array
    problem: Problem

    @classmethod
    def of(cls, model: Model, at: Any, n: Any, stop: Any) -> "Experiment":
        if not isinstance(model, Model):
            raise DataError(
                f"the planning values must be an lt.Model or a fit by lt.regress, not {type(model).__name__}."
            )
        inner(model).require_one_sigma("planning or simulating a test")
        here = inner(model).at(at)
        units = whole_numbers(n, "n", 0, 1e6, "whole numbers of units, up to a million")
        stop = np.inf if stop is None else stop
        ends = ages(stop, "stop", here.unit, lambda t: here.family.to_y(t) > -np.inf, "a possible age")
        if not {len(units), len(ends)} <= {1, len(here.x)}:
            raise DataError(f"n and stop must each be one number, or one for each of the {len(here.x)} rows of at.")
        units, ends = np.broadcast_to(units, len(here.x)), np.broadcast_to(ends, len(here.x))
        if not units.any():
            raise DataError("the test has no units.")
        back = orthonormal(here.x[units > 0], inner(model).design.names, inner(model).design.has_intercept)[1]
        life = inner(Lifetimes(time=np.ones(len(units))))  # it only says that no level is truncated
        line = np.linalg.solve(back, inner(model).beta)
        problem = Problem(
            here.family, life, here.x @ back, back, here.offset, line, model.sigma, inner(model).fixed_sigma
        )
        return cls(model, here, units, ends, problem)

    @property
    def row(self) -> Index:
        return np.repeat(np.arange(len(self.units)), self.units.astype(int))

    def percentile(self, use: Any, percent: float) -> Targets:
        here = inner(self.model).at(use)
        require_one_row(here.x, "use")
        return Targets.percentiles(here, percentages(one_number(percent, "percent")))

    def lives(self, size: int, rng: np.random.Generator, truth: Model | None, at: Any) -> Array:
        """Lives in working units, from the model or from another `truth`."""
        if truth is None:
            return batch.lives(self.problem, self.row, self._own(size), rng)
        real = inner(truth).at(at)
        row = self.row % len(real.mu)  # a truth with no covariates has one row
        w = real.family.standard.with_log_reliability(np.log1p(-rng.random((size, len(self.row)))))
        y = self.at.family.to_y(real.family.to_time(real.mu[row, 0] + real.sigma[row, 0] * w))
        if not np.isfinite(y).all():
            raise DataError(f"the truth gives lives that a {self.model.dist} model cannot be fitted to.")
        return (y - self.problem.origin[self.row]) / self.problem.spread

    def _own(self, size: int) -> Array:
        return np.tile(np.eye(len(self.problem.line) + 1)[-1], (size, 1))

    def analyse(self, y: Array, start: Array | None = None) -> tuple[Maxima, Array]:
        """Stop the test and fit the model: the maxima, and each run's number of failures."""
        lower, upper = batch.stopped(y, self.problem.working(self.stop)[self.row])
        failures = (lower == upper).sum(axis=1)
        start = self._own(len(y)) if start is None else start
        # A run with no failure has no maximum, which takes many steps to find out. From NaN, no step is taken.
        start = np.where(failures[:, None] > 0, start, np.nan)
        return batch.refit(self.problem, batch.likelihood_of(self.problem, self.row, lower, upper), start), failures
