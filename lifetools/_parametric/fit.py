"""Parameters at the maximum of a likelihood: the inner record of a `Regression`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.types import Array, Index
from .._data.sample import Sample
from .._formula.design import Design
from .maxima import Maxima
from .parameters import Parameters
from .prediction import Conditions
from .problem import Problem
from .region import rows_at
from .residuals import Residuals


@dataclass(frozen=True, eq=False)
class Fit(Parameters):
    """A subclass says how its likelihood is held and climbed. Parameters are numbered as in (beta, spread)."""

    problem: Problem
    loglik: float

    @property
    def life(self) -> Sample:
        return self.problem.life

    @property
    def names(self) -> list[str]:
        return [*self.design.names, *self.spread_form.names]

    def require_own_ages(self, what: str) -> None:
        """Refuse a fit whose rows stand at equivalent ages."""

    def untimed(self) -> pd.DataFrame:
        """The rows of the user's table that have covariates and no time."""
        return self.life.source.iloc[self.life.untimed].dropna(subset=list(self.design.variables))

    def asked(self, at: Any) -> Conditions:
        if at is None and self.design.variables:
            untimed = self.untimed()
            at = untimed if len(untimed) else self.life.table
        return self.at(at)

    def moved_to(self, held: Mapping[Any, Any]) -> Sample:
        """The lives as the model says they would have been at these covariates: each keeps its residual."""
        life, own, same = self.life, self.residuals, rows_at(self.life, held)
        if same.all():
            return life
        there = self.at({name: held.get(name, life.table[name].to_numpy()) for name in self.design.variables})

        def moved(time: Array) -> Array:
            with np.errstate(invalid="ignore"):
                found = self.family.to_time(there.mu[:, 0] + there.sigma[:, 0] * own.z(time))
            return np.where(same | np.isinf(time), time, found)

        return replace(life, **{name: moved(getattr(life, name)) for name in ("lower", "upper", "entry", "cutoff")})  # type: ignore[arg-type]

    @property
    def residuals(self) -> Residuals:
        raise NotImplementedError

    def terms(self, parameters: Array) -> Array:
        """Each unit's term of the log-likelihood, at each row of `parameters`."""
        raise NotImplementedError

    def held(self, values: dict[int, Any]) -> tuple[Array, Array]:
        """(parameters, log-likelihood) at the maximum with some parameters held, for each of their values."""
        raise NotImplementedError

    def drop_through(self, at: Conditions, row: Index, w: Array, y: Array) -> Array:
        """How far the log-likelihood falls if mu + sigma·w must be y, at each of these rows of `at`."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class OneSigmaFit(Fit):
    maxima: Maxima

    @classmethod
    def of(cls, design: Design, maxima: Maxima) -> "OneSigmaFit":
        problem = maxima.problem
        beta, sigma = problem.natural(maxima.theta[0])
        estimates = beta, np.array([problem.fixed_sigma or sigma]), maxima.root[0], problem.fixed_sigma
        return cls(design, problem.family, *estimates, problem.life.unit, problem, maxima.loglik, maxima)

    @property
    def residuals(self) -> Residuals:
        return Residuals(self.family, self.life, self.problem.mu(self.maxima.theta[0]), self.sigma)

    def terms(self, parameters: Array) -> Array:
        return self.problem.loglik_by_row(self.problem.theta(parameters[:, :-1], parameters[:, -1]))

    def held(self, values: dict[int, Any]) -> tuple[Array, Array]:
        problem, p = self.problem, len(self.beta)
        theta, value = self.maxima.constrained(
            [problem.holding(np.eye(p)[j], 0.0, v) if j < p else problem.holding_sigma(v) for j, v in values.items()]
        )
        with np.errstate(all="ignore"):
            return np.column_stack(problem.natural(theta)), value + problem.jacobian_terms.sum()

    def drop_through(self, at: Conditions, row: Index, w: Array, y: Array) -> Array:
        return self.maxima.drop([self.problem.holding(at.x[row], w, y - at.offset[row])])
