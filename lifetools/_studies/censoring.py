"""How a parametric bootstrap observes its simulated lives, so that they are censored as the real ones were."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._common.errors import DataError, listing, rows
from .._common.types import Array, Index
from .._data.ages import in_unit
from .._data.histories import just_after
from .._data.times import Clock
from .._formula.design import Design
from .._inference.arguments import numbers, whole
from .._nonparametric.risk import RiskSets
from .._parametric.levels import is_designed, levels_of
from .._parametric.problem import Problem
from .batch import stopped

_NEVER = 1e-30  # in place of a chance of 0, whose logarithm is not finite
# Takes lives (batch, units) in working units, and gives their lower and upper bounds.
Observer = Callable[[Array, np.random.Generator], tuple[Array, Array]]
Stops = Callable[[tuple[int, ...], np.random.Generator], Array]  # draws ends of the watch, in working units


def observer(
    problem: Problem, design: Design, row: Index, stop: Any, failures: Any, inspections: Any
) -> tuple[Observer, str]:
    """The way of observing, and a sentence that describes it."""
    life, kinds = problem.life, problem.life.kinds
    if sum(option is not None for option in (stop, failures, inspections)) > 1:
        raise DataError("give only one of stop=, failures= and inspections=.")
    cells, within = _cells(problem, design)
    if inspections is not None:
        ages = np.unique(numbers(in_unit(inspections, "inspections", life.unit), "inspections", np.isfinite, "finite"))
        looks = [problem.working(np.full(len(life), age))[row] for age in ages]
        told = (
            f"Inspected at {listing(ages)}, until a stop. A survivor keeps its stop; a failed unit draws one{within}."
        )
        return _inspected(looks, _stops(problem, row, cells)), told
    if (kinds >= 2).any():
        if stop is not None or failures is not None or (kinds % 3 == 0).any():
            raise DataError(
                "these data do not show when every unit would have been inspected. Give the ages as inspections=, "
                "or use kind='resample'."
            )
        return _inspected([problem.working(life.time)[row]]), "Each unit is inspected once, at its own age."
    if stop is not None:
        ends = Clock(life.unit).plain(life.column(stop, "stop"))
        bad = ~(ends >= life.lower)
        if bad.any():
            raise DataError(f"stop is missing, or before the time that was seen, in {rows(life.table.index[bad])}.")
        working = problem.working(ends)[row]
        return lambda y, _: stopped(y, working), "Each unit is watched until its stated stop."
    if failures is not None:
        return _until_failures(
            problem, row, cells[row], whole(failures, "failures")
        ), f"Stopped at failure {failures}{within}."
    if life.failed.all():
        return lambda y, _: (y, y), "Every unit is watched until it fails."
    told = f"A censored unit keeps its stop; a failed one draws a later stop from the censored ones{within}."
    stops = _stops(problem, row, cells)
    return lambda y, rng: stopped(y, stops(y.shape, rng)), told


def _cells(problem: Problem, design: Design) -> tuple[Index, str]:
    """A designed test stops each level in its own time. Covariates that are not replicated make no levels."""
    life = problem.life
    levels = levels_of(life, design)
    if len(levels) > 1 and is_designed(levels, life):
        return levels.codes, " at its own level"
    return np.zeros(len(life), dtype=np.intp), ""


def _inspected(looks: list[Array], stops: Stops | None = None) -> Observer:
    """A unit is seen at each look up to its stop, and at its stop."""

    def observe(y: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        lower, upper = np.full(y.shape, -np.inf), np.full(y.shape, np.inf)
        stop = stops(y.shape, rng) if stops else upper
        for look in (np.minimum(each, stop) for each in [*looks, np.where(np.isinf(stop), looks[-1], stop)]):
            lower, upper = np.where(y > look, look, lower), np.where(y <= look, np.minimum(look, upper), upper)
        return lower, upper

    return observe


def _until_failures(problem: Problem, row: Index, cell: Index, failures: int) -> Observer:
    members = [np.flatnonzero(cell == code) for code in range(cell.max() + 1)]
    if failures > min(map(len, members)) or problem.truncated:
        raise DataError(f"failures={failures} needs that many units at every level, and no truncation.")
    origin = problem.origin[row] / problem.spread  # working times can be compared only from a common origin

    def observe(y: Array, _: np.random.Generator) -> tuple[Array, Array]:
        common, stop = y + origin, np.empty(y.shape)
        for units in members:
            stop[:, units] = np.sort(common[:, units], axis=1)[:, [failures - 1]]
        return stopped(y, np.where(common <= stop, np.inf, stop - origin))

    return observe


def _stops(problem: Problem, row: Index, cells: Index) -> Stops:
    """The conditional bootstrap: stops come from the Kaplan-Meier curve of the censoring, given no stop so far."""
    life, failed = problem.life, np.isfinite(problem.life.upper)
    # A failure tied with a stop came first, so it may draw that stop.
    time = np.where(failed, just_after(life.upper, steps=-3), life.lower)
    risk = RiskSets.of(time, ~failed, life.count, life.entry, cells)
    share = risk.failing(risk.count) / risk.at_risk(risk.count)
    hazard = np.append(0, np.cumsum(-np.log(np.maximum(1 - share, _NEVER))))
    ages, cell_of = np.append(risk.times, np.inf), np.append(risk.strata, -1)

    def draw(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        step = np.searchsorted(hazard, hazard[risk.last[row]] + rng.exponential(size=shape), side="right") - 1
        stop = np.where(failed[row], np.where(cell_of[step] == cells[row], ages[step], np.inf), life.lower[row])
        return (problem.family.to_y(stop) - problem.origin[row]) / problem.spread

    return draw
