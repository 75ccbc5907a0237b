"""Regression in which log sigma = s·delta has a formula of its own.

The terms are those of `likelihood.py`. Only the way from z to the parameters differs: z is no longer linear in them,
so the log-likelihood is not concave, and holding a percentile is not a linear constraint.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._common.errors import DataError, NoEstimateError
from .._common.types import Array, Index
from .._formula.basis import orthonormal
from .._formula.design import Design
from .._inference.constraints import Constraints
from .._inference.newton import Objective, Summit, maximise, maximise_within
from . import collapse
from .fit import Fit
from .fitting import TIE_TO_A_PEAK, find_maximum
from .likelihood import Term, term
from .pieces import Piece, crossed
from .prediction import Conditions
from .problem import LEAST_TRUNCATED_CURVATURE, Problem
from .residuals import Residuals

_MANY_FAILURES = 200  # for each parameter. With fewer, or with truncation, the search starts from several points
_TILT = 1.0  # a further start has log sigma tilted by this much for each standard deviation of one of its columns
_MOST_TILTS = 3  # directions
_ROUNDING = 1e-6  # of a log-likelihood
_WIDENINGS = (0.0, 3.0)  # added to log sigma, for starts at which a constraint leaves no unit far out in a tail


@dataclass(frozen=True, eq=False)
class VaryingProblem:
    """The likelihood in theta = (gamma, delta), both on orthonormal columns.

    In the working units of `problem`, mu = q·gamma and log sigma = r·delta + offset.
    """

    problem: Problem
    r: Array
    back: Array  # from theta to (beta, the coefficients of log sigma), which are back @ theta + origin
    origin: Array
    offset: Array

    @classmethod
    def of(cls, problem: Problem, design: Design, s: Array, offset: Array) -> "VaryingProblem":
        if s.shape[1] == 0:
            raise DataError(f"sigma={design.formula!r} has no terms. For a known Weibull shape, use shape=.")
        r, back_s = orthonormal(s, [f"log sigma: {name}" for name in design.names], design.has_intercept)
        p, offset = len(problem.line), offset - np.log(problem.spread)
        line = -offset @ r / len(r)  # so that at delta = 0, sigma is as near to the rough one as it can be
        back = np.zeros((p + len(line),) * 2)
        back[:p, :p], back[p:, p:] = problem.spread * problem.back, back_s
        return cls(problem, r, back, np.append(problem.back @ problem.line, back_s @ line), offset + r @ line)

    @cached_property
    def _pieces(self) -> list[tuple[Piece, Array, Array]]:
        columns = self.r.T
        return [
            (piece, columns.take(piece.rows, axis=1), self.offset[piece.rows])
            for piece in self.problem.likelihood.pieces
        ]

    def _term(self, theta: Array, piece: Piece, r: Array, offset: Array) -> tuple[Term, list[Array], Array]:
        """The units' terms, with their z and 1 / sigma."""
        gamma, log_sigma = theta[:, : -len(r)], theta[:, -len(r) :] @ r + offset
        tau = np.exp(-log_sigma)
        z = [(gamma @ end[:-1] + end[-1]) * tau for end in piece.ends]
        return term(self.problem.family.standard, piece.form, z, log_sigma - piece.log_width), z, tau

    def __call__(self, theta: Array, _: Any = None) -> tuple[Array, Array, Array]:
        """The log-likelihood, its gradient and its Hessian at each row of theta.

        By the chain rule, with dz/dmu = -1 / sigma and dz/dlog sigma = -z.
        """
        (batch, k), p = theta.shape, len(self.problem.line)
        value, gradient, hessian = np.zeros(batch), np.zeros((batch, k)), np.zeros((batch, k, k))
        for piece, r, offset in self._pieces:
            (each, slopes, curvatures), z, tau = self._term(theta, piece, r, offset)
            w, minus_q = piece.weight, piece.ends[0][:-1]
            bends = [_dot(row, z) + slope for row, slope in zip(curvatures, slopes, strict=True)]
            value += each @ w
            gradient[:, :p] += (w * tau * _total(slopes)) @ minus_q.T
            gradient[:, p:] -= (w * (_dot(slopes, z) + (piece.form == "exact"))) @ r.T
            hessian[:, :p, :p] += crossed(w * tau**2 * _total([*map(_total, curvatures)]), minus_q, minus_q)
            hessian[:, p:, :p] -= crossed(w * tau * _total(bends), r, minus_q)
            hessian[:, p:, p:] += crossed(w * _dot(bends, z), r, r)
        hessian[:, :p, p:] = hessian[:, p:, :p].swapaxes(1, 2)
        return value, gradient, hessian

    def by_row(self, theta: Array) -> Array:
        total = np.tile(self.problem.jacobian_terms, (len(theta), 1))
        with np.errstate(all="ignore"):
            for piece, r, offset in self._pieces:
                total[:, piece.rows] += piece.weight * self._term(theta, piece, r, offset)[0].value
        return total


def _total(arrays: list[Array]) -> Array:
    return sum(arrays[1:], arrays[0])


def _dot(first: list[Array], second: list[Array]) -> Array:
    return _total([a * b for a, b in zip(first, second, strict=True)])


def fit_varying(problem: Problem, design: Design, of_sigma: Design, s: Array, offset: Array) -> "VaryingFit":
    """The highest peak found, or `NoEstimateError` with the reason that there is none."""
    design = design.with_sigma(of_sigma)
    try:
        constant = find_maximum(problem, design)
        problem, (*gamma, tau) = constant.problem, constant.theta[0]
    except NoEstimateError:
        if not problem.truncated:  # no freedom for sigma mends what stops the fit with one sigma
            raise
        gamma, tau = list(0 * problem.line), 1.0
    varying, p = VaryingProblem.of(problem, of_sigma, s, offset), len(gamma)
    collapse.refuse_unbounded(problem, of_sigma, varying.r)
    start = np.append(np.divide(gamma, tau), -np.log(tau) * varying.r.mean(axis=0))
    top = maximise(varying, start[None])
    if problem.truncated or problem.life.failures < _MANY_FAILURES * len(start) or not _is_peak(top):
        # A second peak is likeliest in the directions of log sigma about which the data say the least.
        axes = np.eye(len(start) - p)
        if len(axes) > _MOST_TILTS and np.isfinite(top.hessian).all():
            axes = np.linalg.eigh(-top.hessian[0, p:, p:])[1].T
        tilts = _TILT * np.pad(axes[:_MOST_TILTS], ((0, 0), (p, 0)))
        others = [maximise(varying, each[None]) for each in np.vstack([start + tilts, start - tilts])]
        top = max([top, *others], key=lambda t: t.value + TIE_TO_A_PEAK * t.isolated)
    theta = top.point[0]
    if not _is_peak(top):
        collapse.refuse_ridge(problem, of_sigma, varying.r @ theta[p:] + varying.offset)
    found, root = varying.back @ theta + varying.origin, np.linalg.inv(np.linalg.cholesky(-top.hessian[0])).T
    loglik = float(top.value[0] + problem.jacobian_terms.sum())
    estimates = found[:p], found[p:], varying.back @ root, None, problem.life.unit
    return VaryingFit(design, problem.family, *estimates, problem, loglik, varying, theta, root @ root.T)


def _for_members(objective: Objective, members: Index) -> Objective:
    """The objective of a part of a batch, whose problems the optimiser numbers from 0."""
    return lambda points, some: objective(points, members[some])


def _is_peak(top: Summit) -> bool:
    return bool(top.isolated[0] and np.linalg.eigvalsh(-top.hessian[0])[0] > LEAST_TRUNCATED_CURVATURE)


@dataclass(frozen=True, eq=False)
class VaryingFit(Fit):
    varying: VaryingProblem
    theta: Array
    cov: Array  # of theta

    @property
    def residuals(self) -> Residuals:
        problem, (gamma, delta) = self.problem, np.split(self.theta, [len(self.beta)])
        sigma = problem.spread * np.exp(self.varying.r @ delta + self.varying.offset)
        return Residuals(self.family, self.life, problem.origin + problem.spread * (problem.q @ gamma), sigma)

    @cached_property
    def _apart(self) -> Array:
        """The covariance of gamma with delta held, beside that of delta with gamma held."""
        is_gamma = np.arange(len(self.theta)) < len(self.beta)
        return np.linalg.inv(np.linalg.inv(self.cov) * (is_gamma == is_gamma[:, None]))

    def terms(self, parameters: Array) -> Array:
        return self.varying.by_row(np.linalg.solve(self.varying.back, (parameters - self.varying.origin).T).T)

    def held(self, values: dict[int, Any]) -> tuple[Array, Array]:
        chosen, varying = list(values), self.varying
        sides = np.column_stack(np.broadcast_arrays(*values.values())) - varying.origin[chosen]
        theta, value = self._climb(lambda theta, _: varying(theta), varying.back[chosen][None], sides)
        return theta @ varying.back.T + varying.origin, value

    def drop_through(self, at: Conditions, row: Index, w: Array, y: Array) -> Array:
        """Climb in phi: theta, with mu at that row moved up by sigma·w. The constraint on phi is linear."""
        p, back = len(self.beta), self.varying.back
        of_mu, of_log_sigma = at.x[row] @ back[:p], at.s[row, : len(back) - p] @ back[p:]
        if not of_mu.any(axis=1).all():
            raise DataError("with no intercept, mu is fixed at these covariates. Use method='wald'.")
        pivot = of_mu @ self._apart  # the way of moving mu there that costs the least
        shift = pivot / (pivot * of_mu).sum(axis=1, keepdims=True) * at.sigma[row] * np.reshape(w, (-1, 1))

        def objective(phi: Array, some: Index) -> tuple[Array, Array, Array]:
            along = of_log_sigma[some]
            move = shift[some] * np.exp(((phi - self.theta) * along).sum(axis=1, keepdims=True))
            value, gradient, hessian = self.varying(phi - move)
            jacobian = np.eye(len(self.theta)) - move[:, :, None] * along[:, None, :]
            pull = (gradient * move).sum(axis=1, keepdims=True)
            bend = pull[:, :, None] * along[:, :, None] * along[:, None, :]
            return value, gradient - pull * along, jacobian.swapaxes(1, 2) @ hessian @ jacobian - bend

        sides = y - at.mu[row, 0] + of_mu @ self.theta
        jacobian = np.eye(len(self.theta)) + shift[:, :, None] * of_log_sigma[:, None, :]
        cov = jacobian @ self.cov @ jacobian.swapaxes(1, 2)
        return self.loglik - self._climb(objective, of_mu[:, None], sides[:, None], self.theta + shift, cov)[1]

    def _climb(
        self, objective: Objective, rows: Array, sides: Array, centre: Any = None, cov: Any = None
    ) -> tuple[Array, Array]:
        """(point, log-likelihood) at the maximum with rows @ point = sides, for each member. NaN if there is none."""
        held, size = Constraints.of(rows, sides), len(sides)
        centre = np.broadcast_to(self.theta if centre is None else centre, (size, len(self.theta)))
        wider = np.append(0 * self.beta, self.varying.r.mean(axis=0))
        # There may be several peaks. So we climb from the Wald point, and from points with a larger sigma.
        starts = [held.nearest(centre, self.cov if cov is None else cov)]
        starts += [held.nearest(centre + widening * wider, self._apart) for widening in _WIDENINGS]
        best, highest, sure = centre.copy(), np.full(size, -np.inf), np.zeros(size, dtype=bool)
        for part in self.problem.batches(size):
            members = np.arange(size)[part]
            for start in starts:
                top = maximise_within(_for_members(objective, members), start[part], held.directions[part])
                better = top.value + TIE_TO_A_PEAK * top.settled > highest[part] + TIE_TO_A_PEAK * sure[part]
                best[members[better]] = top.point[better]
                highest[members[better]] = top.value[better]
                sure[members[better]] = top.settled[better]
        # A climb cut short understates the profile, and one that ends above the fit has found that it is not the top.
        highest += self.problem.jacobian_terms.sum()
        return best, np.where((sure | np.isinf(highest)) & (highest <= self.loglik + _ROUNDING), highest, np.nan)
