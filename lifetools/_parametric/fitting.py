"""Finding the maximum of the likelihood."""

from dataclasses import replace

import numpy as np

from .._common.types import Array
from .._data.sample import Sample
from .._formula.building import built_on, complete_for
from .._formula.design import Design
from . import existence
from .families import Family
from .maxima import Maxima
from .problem import Problem

TIE_TO_A_PEAK = 1e-7  # a true maximum wins over a ridge of the same height but for rounding, not over a higher one
_FAIR_GUESS = 1e3  # a first guess at sigma that is out by more than this factor leaves the optimiser badly scaled
_HIGHEST_Z = 6  # at the start. Beyond it a Weibull's term, -exp(z), swamps all the others
_HIGHEST_Z_WITH_FIXED_SIGMA = 3  # here it is reached by a shift, which costs less
# For truncated data: the rough line, a wider and a longer-lived start, and a narrower one, as (scale, shift) of theta.
_SPREAD_OF_STARTS = [(1.0, 0.0), (0.3, -1.5), (0.5, 3.0), (2.0, 0.0)]


def fit_formula(life: Sample, formula: str, family: Family, fixed_sigma: float | None) -> tuple[Design, Maxima]:
    life, _, (parsed,) = complete_for(life, [formula])
    design, x, offset = built_on(life, parsed)
    return design, find_maximum(Problem.of(life, design, x, offset, family, fixed_sigma), design)


def find_maximum(problem: Problem, design: Design) -> Maxima:
    """The verified maximum, or `NoEstimateError` with the reason that there is none."""
    existence.require_failures(problem)
    direction = existence.escape(problem)
    # A truncated unit's term can fall along such a direction, so then only the climb can tell.
    if direction is not None and not problem.truncated:
        existence.refuse_escape(problem, design, direction)
    for _ in range(2):
        top = problem.climb(_starts(problem))
        best = int(np.argmax(top.value + TIE_TO_A_PEAK * top.isolated))
        theta = top.point[best]
        if top.isolated[best]:
            return Maxima(
                problem, problem.likelihood, np.zeros(1, np.intp), theta[None], top.hessian[[best]], top.value[[best]]
            )
        if problem.truncated or 1 / _FAIR_GUESS < theta[-1] < _FAIR_GUESS or not problem.life.failed.any():
            break
        # The first guess at sigma was out by orders of magnitude: measure from where the climb got to.
        sigma = problem.spread / theta[-1]
        problem = replace(problem, line=problem.line + sigma * theta[:-1], spread=sigma)
    if direction is not None:
        existence.refuse_escape(problem, design, direction)
    existence.refuse_ridge(problem, design, theta)


def _starts(problem: Problem) -> Array:
    """The rough line, with no unit far out in a tail. Truncation can make several peaks, so it gets more."""
    pieces = [piece for piece in problem.likelihood.pieces if piece.form != "left"]
    highest = max((piece.a[-1].max() for piece in pieces), default=0.0)
    constant = problem.q.mean(axis=0)  # the gamma that shifts every unit alike
    if problem.fixed_sigma:
        start = np.append(max(highest - _HIGHEST_Z_WITH_FIXED_SIGMA, 0.0) * constant, 1.0)
    else:
        start = np.append(0 * constant, min(1.0, _HIGHEST_Z / max(highest, 1.0)))
    if not problem.truncated:
        return start[None]
    return np.array([scale * start + np.append(shift * constant, 0) for scale, shift in _SPREAD_OF_STARTS])
