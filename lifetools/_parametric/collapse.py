"""Why a likelihood with a formula for sigma has no maximum.

If mu can pass exactly through the failures of some units, their densities rise for ever as their sigma shrinks. The
likelihood is then unbounded, unless the formula makes the other units pay as much through a growing sigma. The peak
that an optimiser finds in such data is not an estimate.
"""

from collections.abc import Iterator
from typing import NoReturn

import numpy as np
import pandas as pd

from .._common.errors import NoEstimateError, rows
from .._common.types import Array, Mask
from .._data.grouping import groups_of
from .._formula.design import Design
from .._formula.levels import condition, level_without
from .problem import Problem

_EXACT = 1e-9  # in rough sigmas: a smaller miss is rounding
_GAIN = 1e-6  # a linear programme is solved to about a tenth of this
_REMEDY = "More failures are needed there, or a formula for sigma with fewer terms."


def refuse_unbounded(problem: Problem, design: Design, r: Array) -> None:
    """Try each level of the covariates of sigma, and the few units at each end of a quantity."""
    life = problem.life
    lower, upper = (problem.working(end) for end in life.possible())
    # A failure gains log sigma as sigma shrinks. An interval only loses it as sigma grows, unless its window does too.
    open_window = ~(np.isfinite(problem.working(life.entry)) & np.isfinite(life.cutoff))
    weight = life.count * np.isfinite(lower) * np.isfinite(upper) * open_window
    # Units can outweigh all the others only if their leverage is large, which rules out most data at once.
    leverage = np.sqrt(np.maximum(((r @ np.linalg.pinv((r.T * weight) @ r, hermitian=True)) * r).sum(axis=1), 0))
    share = 2 * weight * leverage * leverage[weight > 0].max(initial=0.0)
    for chosen, where in _candidates(problem, design, share if open_window.all() else np.ones(len(life))):
        if _can_be_met(problem.q[chosen], lower[chosen], upper[chosen]):
            cost = np.where(chosen, life.count * life.failed, weight) @ r
            if _least(cost, -np.unique(r[~chosen], axis=0), None, (-1, 1)) < -_GAIN:
                raise NoEstimateError(
                    f"sigma has no estimate at {where}: the model can pass exactly through every failure there "
                    f"({rows(life.table.index[chosen & life.failed])}) without contradicting a censored unit, so the "
                    f"likelihood rises for ever as that sigma shrinks to 0. {_REMEDY}"
                )


def _candidates(problem: Problem, design: Design, share: Array) -> Iterator[tuple[Mask, str]]:
    life, p = problem.life, len(problem.line)
    sets = [*(term.variables for term in design.terms), *((name,) for name in design.variables), design.variables]
    for names in filter(None, dict.fromkeys(sets)):
        columns = [life.table[name] for name in names]
        if len(names) == 1 and names[0] not in design.levels:
            values = columns[0].to_numpy(dtype=float)
            for sign, word in ((1, "or less"), (-1, "or more")):
                ends = sign * values[life.failed]
                for _ in range(p):  # a line of p coefficients passes through p points
                    if len(ends) == 0:
                        break
                    end = ends.min()
                    chosen = sign * values <= end
                    if share[chosen].sum() >= 1:
                        yield chosen, f"{condition(names, [sign * end])} {word}"
                    ends = ends[ends > end]
            if len(design.names) <= 2:  # with one slope, sigma can shrink only towards an end
                continue
        groups = groups_of(columns, len(life))
        possible = (np.bincount(groups.codes, share) >= 1) & (np.bincount(groups.codes, life.failed) > 0)
        for code in np.flatnonzero(possible).tolist():
            yield groups.codes == code, condition(names, groups.levels.iloc[code : code + 1].to_numpy(object)[0])


def _can_be_met(q: Array, lower: Array, upper: Array) -> bool:
    """Whether some mu = q·gamma is within every unit's bounds."""
    exact = lower == upper
    gamma = np.linalg.lstsq(q[exact], lower[exact])[0]
    if np.abs(q[exact] @ gamma - lower[exact]).max() > _EXACT:
        return False
    walls, sides = np.vstack([-q, q]), np.append(-lower, upper) + _EXACT
    return _least(0 * gamma, walls[np.isfinite(sides)], sides[np.isfinite(sides)], (None, None)) == 0


def _least(cost: Array, walls: Array, sides: Array | None, bounds: tuple[int | None, int | None]) -> float:
    """The least cost·d with walls @ d <= sides; infinite if there is no such d."""
    from scipy.optimize import linprog

    found = linprog(cost, walls, np.zeros(len(walls)) if sides is None else sides, bounds=bounds)
    return float(found.fun) if found.success else np.inf


def refuse_ridge(problem: Problem, design: Design, log_sigma: Array) -> NoReturn:
    """Explain a climb that reached no peak, and ended with each row at this log sigma, in working units."""
    life = problem.life
    if found := level_without(np.isfinite(life.upper), life, design):
        raise NoEstimateError(f"no unit failed at {found[0]}, so its sigma has no estimate. {_REMEDY}")
    row = int(np.argmax(np.abs(log_sigma)))
    where = condition(design.variables, pd.DataFrame(life.table[list(design.variables)]).to_numpy(object)[row])
    cause = "These truncated data show too little of the distribution. " if problem.truncated else ""
    raise NoEstimateError(
        f"the likelihood has no maximum: it does not fall as sigma {'grows' if log_sigma[row] > 0 else 'shrinks'}"
        f"{f' at {where}' if where else ''}. {cause}{_REMEDY}"
    )
