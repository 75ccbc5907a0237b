"""Whether a maximum exists, and if not, why.

Without truncation the log-likelihood is concave, so it lacks a maximum exactly when there is a direction in
which no unit's term ever falls: z is unchanged for every failure, does not rise at a lower bound, and does not
fall at an upper bound. That is a linear programme, and it does not depend on how large the estimate is.
"""

from typing import NoReturn

import numpy as np

from .._common.errors import NoEstimateError, listing
from .._common.types import Array
from .._formula.basis import triangle
from .._formula.design import Design
from .._formula.levels import level_without
from .problem import Problem

_TOLERANCE = 1e-9  # in working units: a wall that is crossed by less than this is only touched
_FIRST_WALLS, _MORE_WALLS = 200, 100  # how many the linear programme starts with, and gains at each round
_RUNAWAY_EFFECT, _RUNAWAY_TAU = 10, 1e3  # in rough sigmas: a climb that ends beyond these was running off
_MOVING_SHARE = 0.05  # a term is named if it moves at least this share as much as the one that moves most


def require_failures(problem: Problem) -> None:
    lower, upper = (problem.family.to_y(end) for end in (problem.life.lower, problem.life.upper))
    if not np.isfinite(upper).any() and not np.isfinite(problem.life.cutoff).any():
        raise NoEstimateError(
            "no unit failed, so the data only say that life is longer than the test: the likelihood rises for "
            "ever with the scale. An estimate needs at least one failure. If the Weibull shape is known, "
            "lt.exact_scale gives a lower limit."
        )
    if not np.isfinite(lower).any() and not problem.truncated:
        raise NoEstimateError(
            "every unit had failed when it was first seen, so nothing bounds life from below. An estimate "
            "needs a failure time, or a unit known to have survived for some time."
        )


def escape(problem: Problem) -> Array | None:
    """A direction of theta along which the likelihood, truncation aside, never falls; None if there is none."""
    observed = [piece for piece in problem.likelihood.pieces if piece.weight[0] > 0]
    k = len(problem.line) + 1
    # Trouble with a coefficient is looked for first, with sigma held, because its remedy is clearer.
    level = np.vstack([np.zeros((k, k)), *(triangle(piece.a.T) for piece in observed if piece.form == "exact")])
    for free in [k - 1] if problem.fixed_sigma else [k - 1, k]:
        _, singular, axes = np.linalg.svd(level[:, :free], full_matrices=False)
        room = axes[singular <= _TOLERANCE * max(singular[0], 1.0)].T
        if room.size == 0:
            continue
        room = np.vstack([room, np.zeros((k - free, room.shape[1]))])
        walls = [room[-1:]]
        for piece in observed:
            if piece.form != "exact":
                walls.append((1 if piece.form == "left" else -1) * piece.a.T @ room)
            if piece.b is not None:
                walls.append(piece.b.T @ room)
        direction = _inside(np.vstack(walls))
        if direction is not None:
            return room @ direction
    return None


def _inside(walls: Array) -> Array | None:
    """A d other than 0 with walls @ d >= 0. Walls are added as they are crossed, so few are ever used."""
    from scipy.optimize import linprog

    size = np.linalg.norm(walls, axis=1)
    walls = walls[size > _TOLERANCE] / size[size > _TOLERANCE, None]
    _, singular, axes = np.linalg.svd(np.vstack([triangle(walls), np.zeros((walls.shape[1],) * 2)]))
    if singular[-1] <= _TOLERANCE:
        return axes[-1]
    used = np.zeros(len(walls), dtype=bool)
    used[:: 1 + len(walls) // _FIRST_WALLS] = True
    options = {"primal_feasibility_tolerance": _TOLERANCE / 10}
    while True:
        best = linprog(-walls.sum(axis=0), -walls[used], np.zeros(used.sum()), bounds=(-1, 1), options=options)
        if best.x is None or np.abs(best.x).max() < 0.5:  # a solution other than 0 reaches a bound, ±1
            return None
        margin = np.where(used, 0.0, walls @ best.x)
        if margin.min() >= -_TOLERANCE:
            return best.x
        used[np.argsort(margin)[:_MORE_WALLS]] = True


def refuse_escape(problem: Problem, design: Design, direction: Array) -> NoReturn:
    life = problem.life
    if abs(direction[-1]) > _TOLERANCE:
        if len(np.unique(life.time)) == 1 and not life.failed.any():
            cause = "every unit was inspected at the same age, which gives one point of the distribution"
        elif design.terms:
            cause = "the model can pass exactly through every failure without contradicting a censored unit"
        else:
            cause = "all the failures could lie at one age, and no unit is known to have outlived it"
        raise NoEstimateError(
            f"{cause}. So sigma has no estimate: the likelihood never falls as sigma shrinks to 0. More "
            "failures are needed, or a fixed Weibull shape (shape=)."
        )
    for seen, fault in [
        (np.isfinite(life.upper), "no unit failed at"),
        (np.isfinite(problem.family.to_y(life.lower)), "every unit had failed when first seen at"),
    ]:
        if found := level_without(seen, life, design):
            where, name = found
            raise NoEstimateError(
                f"{fault} {where}, so its coefficient has no finite estimate. Join that level to another, "
                f"leave it out, or, if {name} is a quantity, treat it as a number."
            )
    raise NoEstimateError(
        f"the effect of {_moving(problem, design, direction)} has no finite estimate: it separates the failures "
        "from the censored units, so the likelihood rises for ever with it. Failures are needed at more values "
        "of the covariates, or a model with fewer terms."
    )


def refuse_ridge(problem: Problem, design: Design, theta: Array) -> NoReturn:
    """Explain a climb that ended at `theta` without reaching a maximum."""
    if not problem.truncated:
        if not any(piece.form in ("exact", "interval") for piece in problem.likelihood.pieces):
            raise NoEstimateError(
                "the fraction found failed does not rise with age, so the likelihood rises for ever with sigma. "
                "Check the ages and the status, or fix the Weibull shape (shape=)."
            )
        raise NoEstimateError(
            "no maximum of the likelihood could be verified: the data barely determine the model. Look for "
            "extreme values, or use fewer terms."
        )
    shift = problem.q @ theta[:-1]
    if design.terms and np.ptp(shift) > _RUNAWAY_EFFECT:
        cause = f"the effect of {_moving(problem, design, theta)} has no finite estimate"
    elif theta[-1] > _RUNAWAY_TAU:
        cause = "sigma has no estimate above 0"
    else:
        cause = f"the scale has no finite estimate (it {'grows' if shift.mean() > 0 else 'shrinks'} without limit)"
    raise NoEstimateError(
        f"{cause}: the likelihood of these truncated data keeps rising along a ridge. The window shows only a "
        "tail of the distribution, and cannot tell how much lies outside it. That takes a wider window, "
        "or units that are not truncated."
    )


def _moving(problem: Problem, design: Design, direction: Array) -> str:
    """The terms whose coefficients change along a direction."""
    size = np.linalg.norm(np.linalg.inv(problem.back)[int(design.has_intercept) :], axis=0)
    effect = np.abs(problem.back @ direction[:-1]) * size
    moving = [term.label for term in design.terms if effect[list(term.columns)].max() > _MOVING_SHARE * effect.max()]
    return listing(moving) or "the intercept"
