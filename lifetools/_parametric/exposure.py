"""The cumulative exposure model, for a stress that changes within a unit's life.

A stretch of life uses up duration / exp(mu) of a unit. With E the sum of these so far, z = log(E) / sigma takes the
place of (log t - mu) / sigma in the terms of `likelihood.py`. A failure's density also has the factor d log(E) / dt.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._common.errors import DataError, NoEstimateError, rows
from .._common.types import Array, Index
from .._data.histories import just_after
from .._data.sample import Sample
from .._formula.design import Design
from .._inference.newton import maximise
from . import existence
from .fitting import TIE_TO_A_PEAK
from .likelihood import term
from .problem import LEAST_TRUNCATED_CURVATURE, Problem
from .residuals import Residuals
from .varying import VaryingFit, VaryingProblem

_SLOPES = (0.0, -1.0, 1.0)  # starts for the coefficients, as multiples of those of the rough line
_LOG_SIGMAS = (0.0, -1.5)


@dataclass(frozen=True, eq=False)
class ExposureProblem(VaryingProblem):
    """The likelihood in theta = (gamma, log sigma), with mu = q·gamma + offset. A fixed sigma is left out."""

    @classmethod
    def around(cls, problem: Problem) -> "ExposureProblem":
        p, free = len(problem.line), int(not problem.fixed_sigma)
        back = np.eye(p + free)
        back[:p, :p] = problem.back
        return cls(problem, np.ones((len(problem.life), free)), back, np.zeros(p + free), problem.offset)

    @cached_property
    def members(self) -> Any:
        """A matrix that adds up the rows of each unit. The units stand in the order of their last rows."""
        units = self.problem.life.histories
        assert units is not None
        owner = units.owner
        return sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))

    @cached_property
    def _forms(self) -> list[tuple[str, Index, Any, list[Array]]]:
        """For each form of term: its units' last rows, their `members`, and each row's duration up to each end."""
        life = self.problem.life
        last, start = np.flatnonzero(life.last_rows), np.maximum(life.entry, 0.0)
        lower, upper = life.possible()
        to_lower, to_upper = np.maximum(lower, 0.0) - start, np.where(np.isfinite(upper), upper, lower) - start
        begun, ended, exact = lower[last] > 0, np.isfinite(upper[last]), life.failed[last]
        forms = {
            "exact": (exact, [to_lower]),
            "right": (begun & ~ended, [to_lower]),
            "left": (~begun & ended, [to_upper]),
            "interval": (begun & ended & ~exact, [to_lower, to_upper]),
        }
        return [
            (form, last[units], self.members[np.flatnonzero(units)], [np.maximum(end, 0.0) for end in ends])
            for form, (units, ends) in forms.items()
            if units.any()
        ]

    def _evaluate(self, theta: Array) -> tuple[Array, Array, Array]:
        """Each row's term (a unit's stands in its last row), the gradient and the Hessian."""
        q, life, p = self.problem.q, self.problem.life, len(self.problem.line)
        mu = q @ theta[:p] + self.offset
        log_sigma = np.log(self.problem.fixed_sigma) if self.problem.fixed_sigma else theta[p]
        tau, terms, gradient, hessian = np.exp(-log_sigma), 0 * mu, np.zeros(p + 1), np.zeros((p + 1, p + 1))
        for form, last, members, durations in self._forms:
            w, exact = life.count[last], float(form == "exact")
            used = [duration * np.exp(-mu) for duration in durations]
            totals = [members @ each for each in used]
            z = [tau * np.log(total) for total in totals]
            # log(E) has the slope -mean(q) in gamma, and the curvature cov(q), both weighted by exposure.
            means = [members @ (q * each[:, None]) / total[:, None] for each, total in zip(used, totals, strict=True)]
            dz = [np.column_stack([-tau * mean, -end]) for mean, end in zip(means, z, strict=True)]
            value, slopes, curvatures = term(self.problem.family.standard, form, z, log_sigma + 0 * w)
            terms[last] = w * (value - exact * (mu[last] + np.log(totals[0])))
            gradient += exact * np.append(w @ (means[0] - q[last]), -w.sum())
            for i, slope in enumerate(slopes):
                gradient += (w * slope) @ dz[i]
                hessian += sum((dz[i].T * (w * each)) @ other for each, other in zip(curvatures[i], dz, strict=True))
                pull = w * (slope * tau - exact)
                hessian[:p, :p] += (q.T * (used[i] * (members.T @ (pull / totals[i])))) @ q
                hessian[:p, :p] -= (means[i].T * pull) @ means[i]
                hessian[p] -= (w * slope) @ dz[i]
                hessian[:p, p] = hessian[p, :p]
        return terms, gradient[: len(theta)], hessian[: len(theta), : len(theta)]

    def __call__(self, theta: Array, _: Any = None) -> tuple[Array, Array, Array]:
        terms, gradient, hessian = map(np.array, zip(*map(self._evaluate, theta), strict=True))
        return terms.sum(axis=1) - self.problem.jacobian_terms.sum(), gradient, hessian

    def by_row(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.array([self._evaluate(each)[0] for each in theta])


def _require_whole_histories(life: Sample) -> None:
    units = life.histories
    if units is None:
        raise DataError("history='exposure' adds up the rows of each unit. Name the units with id=.")
    late = units.first & (life.entry > 0)
    if late.any():
        raise DataError(
            f"history='exposure' needs each unit's conditions from age 0, but a record starts later in "
            f"{rows(life.table.index[late])}. Add a row for the earlier time."
        )
    gaps = life.entry[units.later] > just_after(life.lower[units.earlier])
    units.refuse(gaps, life.table.index, "have a gap", "history='exposure' needs the conditions at every age.")
    cut = np.isfinite(life.cutoff)
    if cut.any():
        raise DataError(f"history='exposure' cannot allow for the right truncation in {rows(life.table.index[cut])}.")


def fit_exposure(problem: Problem, design: Design) -> "ExposureFit":
    """The highest peak found. The likelihood is not concave, so there are several starts."""
    _require_whole_histories(problem.life)
    existence.require_failures(problem)
    exposure, p = ExposureProblem.around(problem), len(problem.line)
    constant = problem.q.mean(axis=0)
    level = constant * (constant @ problem.line) if design.has_intercept else problem.line
    starts = [np.append(level + slope * (problem.line - level), each) for slope in _SLOPES for each in _LOG_SIGMAS]
    top = maximise(exposure, np.array(starts)[:, : len(exposure.origin)])
    best = np.argmax(top.value + TIE_TO_A_PEAK * top.isolated)
    theta, information = top.point[best], -top.hessian[best]
    if not top.isolated[best] or np.linalg.eigvalsh(information)[0] <= LEAST_TRUNCATED_CURVATURE:
        raise NoEstimateError(
            "the likelihood of cumulative exposure has no maximum. Units must fail under different conditions, or the "
            "effect of a stress cannot be told from that of age. A known Weibull shape (shape=) may help."
        )
    sigma = problem.fixed_sigma or float(np.exp(theta[p]))
    root = np.linalg.inv(np.linalg.cholesky(information)).T
    natural = np.zeros((p + 1, len(theta)))  # for (beta, sigma)
    natural[: len(theta)] = exposure.back @ root
    natural[p] *= sigma
    estimates = problem.back @ theta[:p], np.array([sigma]), natural, problem.fixed_sigma, problem.life.unit
    loglik = float(top.value[best] + problem.jacobian_terms.sum())
    return ExposureFit(design, problem.family, *estimates, problem, loglik, exposure, theta, root @ root.T)


@dataclass(frozen=True, eq=False)
class ExposureFit(VaryingFit):
    """Its parameters end in sigma, where those of its problem end in log sigma."""

    @cached_property
    def _mu(self) -> Array:
        return self.problem.q @ self.theta[: len(self.beta)] + self.problem.offset

    @cached_property
    def life(self) -> Sample:
        """Each unit's last row, at its equivalent age: that at which these conditions alone give the same exposure."""
        life = self.problem.life
        units, start = life.histories, np.maximum(life.entry, 0.0)
        assert units is not None
        used, before = (life.lower - start) * np.exp(-self._mu), np.zeros(len(life))
        for earlier, later in zip(units.earlier.tolist(), units.later.tolist(), strict=True):
            before[later] = before[earlier] + used[earlier]
        shift = before * np.exp(self._mu) - start
        lower, upper = life.possible()
        moved = replace(life, lower=lower + shift, upper=upper + shift, entry=np.full(len(life), -np.inf))
        return moved.without(~life.last_rows)

    @property
    def residuals(self) -> Residuals:
        return Residuals(self.family, self.life, self._mu[self.problem.life.last_rows], self.sigma)

    def require_own_ages(self, what: str) -> None:
        raise DataError(
            f"{what} needs lives at constant conditions, but this fit has history='exposure'. A unit that had several "
            "stresses belongs to none of them. Percentiles, likelihood limits and residuals work on this fit."
        )

    def terms(self, parameters: Array) -> Array:
        return super().terms(np.column_stack([parameters[:, :-1], np.log(parameters[:, -1])])[:, : len(self.theta)])

    def held(self, values: dict[int, Any]) -> tuple[Array, Array]:
        p = len(self.beta)
        found, loglik = super().held({j: np.log(value) if j == p else value for j, value in values.items()})
        sigma = np.full(len(found), self.fixed_sigma) if self.fixed_sigma else np.exp(found[:, p])
        return np.column_stack([found[:, :p], sigma]), loglik
