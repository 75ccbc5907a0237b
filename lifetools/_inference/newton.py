"""The one optimiser: Newton's method with a line search, on a batch of problems at once.

A single fit is a batch of one. A profile surface or a bootstrap is a batch of thousands, which costs little
more. Parameters must be scaled so that a change of 1 in any of them is a sizeable change in the model.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._common.threads import one_thread
from .._common.types import Array, Index, Mask

# Takes points (batch, k) and which problems they belong to; gives values, gradients and Hessians.
Objective = Callable[[Array, Index], tuple[Array, Array, Array]]


_ROUNDING = 1e-15  # of a log-likelihood, relative to its size: a smaller gain cannot be seen
_SUM_ROUNDING = 1e3  # a sum of many terms can be off by this many times as much, so a step may seem to lose that
_SUFFICIENT = 1e-4  # Armijo's rule: a step must gain this share of what the slope promises
_LONGEST_STEP = 5.0  # relative to the point's size. Further out, the parabola says nothing, and exp() overflows
_SHORT_STEP = 1e-4  # at a true maximum the last step is far shorter. Along a ridge, it stays near 1
_STUCK_STEP = 1e-13  # a step that hardly changes a float, as against the edge of the domain
_MOST_HALVINGS = 50  # by then, a step is lost in rounding
MOST_STEPS = 400  # ten are usual; the rest are for the slow climb from a far tail
_LEAST_CURVATURE = 1e-9  # a peak falls away at least this fast in every direction: a standard error under 30,000
_LEAST_RATIO = 1e-11  # and at least this share as fast as in its steepest, or the curvature could be rounding
_SOLVABLE_RATIO, _TINY = 1e-14, 1e-100  # a flatter direction is taken to have this much, so as not to divide by 0


@dataclass(frozen=True)
class Summit:
    """Where each climb ended."""

    point: Array
    value: Array
    hessian: Array
    settled: Mask  # nothing more can be gained, though the top may be a ridge that runs to infinity
    isolated: Mask  # settled, and the surface falls away in every direction: a true maximum


@one_thread()
def maximise(objective: Objective, start: Array, most_steps: int = MOST_STEPS) -> Summit:
    """Climb from each row of `start`. A point outside the domain must have the value -inf or NaN."""
    with np.errstate(all="ignore"):
        climb = _Climb(objective, start)
        for _ in range(most_steps):
            if climb.active.size == 0:
                break
            step = climb.newton_step()
            climb.stop_at_the_top(step)
            climb.search_along(step)
        return Summit(climb.point, climb.value, climb.hessian, climb.settled, climb.isolated)


class _Step(NamedTuple):
    """For each active problem."""

    move: Array
    size: Array  # relative to the point's
    gain: Array  # that the slope promises
    noise: Array  # the rounding in the value
    curved: Mask  # whether the surface falls away in every direction


class _Climb:
    """Where each problem of a batch stands. `active` lists those that are still climbing."""

    def __init__(self, objective: Objective, start: Array) -> None:
        self.objective, self.point = objective, np.array(start, dtype=float)
        value, self.gradient, self.hessian = objective(self.point, np.arange(len(start)))
        usable = _finite(value, self.hessian)
        self.value, self.settled = np.where(usable, value, -np.inf), usable & (start.shape[1] == 0)
        self.isolated, self.active = self.settled.copy(), np.flatnonzero(usable & ~self.settled)

    def newton_step(self) -> _Step:
        """To the top of the local parabola, turned uphill wherever the surface is not concave."""
        gradient, (curvature, axes) = self.gradient[self.active], np.linalg.eigh(-self.hessian[self.active])
        largest = np.abs(curvature).max(axis=1, keepdims=True)
        along = (gradient[:, None, :] @ axes)[:, 0] / np.maximum(np.abs(curvature), _SOLVABLE_RATIO * largest + _TINY)
        move = (axes @ along[:, :, None])[:, :, 0]
        size = np.abs(move).max(axis=1) / (1 + np.abs(self.point[self.active]).max(axis=1))
        curved = curvature[:, 0] > np.maximum(_LEAST_RATIO * largest[:, 0], _LEAST_CURVATURE)
        return _Step(
            move, size, (gradient * move).sum(axis=1), _ROUNDING * (1 + np.abs(self.value[self.active])), curved
        )

    def stop_at_the_top(self, step: _Step) -> None:
        """Mark the problems with nothing left to gain. On a ridge the gain also vanishes, but the steps stay long."""
        done = step.gain <= step.noise
        if done.any():
            top = done & step.curved & (step.size < _SHORT_STEP)
            self.settled[self.active[done]], self.isolated[self.active[top]] = True, True
            self.point[self.active[top]] += step.move[top]

    def search_along(self, step: _Step) -> None:
        """Halve each step until it gains enough, and take it. A problem that cannot move stops climbing."""
        length, done = np.minimum(1.0, _LONGEST_STEP / step.size), self.settled[self.active]
        trying = np.flatnonzero(~done)
        for _ in range(_MOST_HALVINGS):
            if trying.size == 0:
                break
            members = self.active[trying]
            trial = self.point[members] + length[trying, None] * step.move[trying]
            new = self.objective(trial, members)
            needed = _SUFFICIENT * length[trying] * step.gain[trying] - _SUM_ROUNDING * step.noise[trying]
            better = _finite(new[0], new[2]) & (new[0] >= self.value[members] + needed)
            if len(members) == len(self.point) and better.all():  # the usual step of a single fit
                self.point, (self.value, self.gradient, self.hessian) = trial, new
                self.active = members[length * step.size >= _STUCK_STEP]
                return
            for whole, part in zip((self.point, self.value, self.gradient, self.hessian), (trial, *new), strict=True):
                whole[members[better]] = part[better]
            trying = trying[~better]
            length[trying] /= 2
        done[trying] = True
        self.active = self.active[~(done | (length * step.size < _STUCK_STEP))]


def maximise_within(likelihood: Objective, base: Array, directions: Array, most_steps: int = MOST_STEPS) -> Summit:
    """Maximise over theta = base + directions @ u. The summit has theta, and the Hessian in u."""

    def objective(u: Array, members: Index) -> tuple[Array, Array, Array]:
        d = directions[members]
        value, gradient, hessian = likelihood(base[members] + (d @ u[:, :, None])[:, :, 0], members)
        return value, (gradient[:, None, :] @ d)[:, 0], d.swapaxes(1, 2) @ hessian @ d

    top = maximise(objective, np.zeros((len(base), directions.shape[2])), most_steps)
    theta = base + (directions @ top.point[:, :, None])[:, :, 0]
    return Summit(theta, top.value, top.hessian, top.settled, top.isolated)


def _finite(value: Array, hessian: Array) -> Mask:
    return np.isfinite(value + hessian.sum(axis=(1, 2)))
