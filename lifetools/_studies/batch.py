"""Simulating many data sets on one design, and fitting them all at once. Times here are in working units."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._common.progress import Progress, reporter
from .._common.types import Array, Index
from .._parametric.maxima import Maxima
from .._parametric.pieces import Likelihood, Piece, pieces
from .._parametric.problem import Problem
from .._parametric.simulation import draw_standard

_BATCH_UNITS, _LARGEST_BATCH = 30_000, 1000  # about what stays in the cache. Changing these changes what a seed gives
_MOST_STEPS = 100  # a refit starts near its maximum, so a climb this long is on a ridge


def parts(total: int, units: int, progress: Progress) -> Iterator[int]:
    """Sizes of batches that make up `total` data sets. They depend on nothing else, so a seed gives one result."""
    size = int(np.clip(_BATCH_UNITS // units, 1, _LARGEST_BATCH))
    with reporter(progress) as report:
        for done in range(0, total, size):
            yield min(size, total - done)
            report(min(done + size, total) / total)


def lives(problem: Problem, row: Index, theta: Array, rng: np.random.Generator) -> Array:
    """A life for each unit (whose row is given) under each row of theta, within its truncation window."""
    centre, tau = theta[:, :-1] @ problem.q[row].T, theta[:, -1:]
    uniform = 1 - rng.random(centre.shape)
    if not problem.truncated:
        return (centre + problem.family.standard.with_log_reliability(np.log(uniform))) / tau
    first, last = (tau * problem.working(end)[row] - centre for end in (problem.life.entry, problem.life.cutoff))
    return (centre + draw_standard(problem.family.standard, first, last, uniform)) / tau


def stopped(y: Array, stop: Array) -> tuple[Array, Array]:
    """(lower, upper) for lives watched until `stop`."""
    return np.minimum(y, stop), np.where(y <= stop, y, np.inf)


def likelihood_of(problem: Problem, row: Index, lower: Array, upper: Array) -> Likelihood:
    """The likelihood of data sets (batch, units). A unit has weight 0 in the pieces that are not of its form."""
    q, units = problem.q[row], np.arange(len(row))
    entry, cutoff = (problem.working(end)[row] for end in (problem.life.entry, problem.life.cutoff))
    lower, upper = np.maximum(lower, entry), np.minimum(upper, cutoff)
    below, above = np.isfinite(lower), np.isfinite(upper)

    def ends(y: Array) -> Array:
        return np.concatenate([np.broadcast_to(-q.T, (len(y), *q.T.shape)), y[:, None]], axis=1)

    a = ends(np.where(below, lower, np.where(above, upper, 0.0)))
    forms = {"exact": lower == upper, "right": below & ~above, "left": ~below & above}
    found = [Piece(form, units, mask.astype(float), a) for form, mask in forms.items() if mask.any()]
    between = below & above & (lower < upper)
    if between.any():
        found.append(Piece("interval", units, between.astype(float), a, ends(np.where(between, upper, a[:, -1] + 1))))
    return Likelihood(problem.family.standard, (*found, *pieces(q, entry, cutoff, -np.ones(len(row)))))


def reweighted(problem: Problem, counts: Array) -> Likelihood:
    """The likelihood of the real data under each row of `counts`."""
    found = (
        replace(piece, weight=np.sign(piece.weight) * counts[:, piece.rows]) for piece in problem.likelihood.pieces
    )
    return Likelihood(problem.family.standard, tuple(found))


def refit(problem: Problem, likelihood: Likelihood, start: Array) -> Maxima:
    """The maxima of the data sets that have one."""
    top = problem.climb(start, likelihood, most_steps=_MOST_STEPS)
    found = np.flatnonzero(top.isolated)
    return Maxima(problem, likelihood, found, top.point[found], top.hessian[found], top.value[found])


def joined(batches: list[Maxima]) -> Maxima:
    """The estimates of several batches, without their data."""
    arrays = (np.concatenate([getattr(b, name) for b in batches]) for name in ("members", "theta", "hessian", "value"))
    return Maxima(batches[0].problem, batches[0].problem.likelihood, *arrays)


def bootstrap_limits(method: str, value: Any, se: Any, values: Array, ses: Array, level: float) -> Array:
    """(lower, upper) from refits along the first axis: by a method of `Bootstrap`."""
    if method == "wider":
        both = np.array([bootstrap_limits(each, value, se, values, ses, level) for each in ("t", "percentile")])
        return np.array([both[:, 0].min(axis=0), both[:, 1].max(axis=0)])
    tails = [0.5 - level / 2, 0.5 + level / 2]
    if method == "percentile":
        return np.quantile(values, tails, axis=0, method="weibull")
    return value - se * np.quantile((values - value) / ses, tails[::-1], axis=0, method="weibull")
