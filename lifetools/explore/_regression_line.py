"""A fit seen along one covariate: the axes, the data, and percentile curves for any parameters."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._common.display import rounded
from .._common.errors import DataError
from .._common.shell import inner
from .._common.types import Array
from .._data.datasets import load
from .._data.lifetimes import Lifetimes
from .._data.sample import KINDS
from .._formula.levels import condition
from .._parametric.regression import Regression, regress
from ..plot._marks import marks, visible_bounds
from ..plot._stress import held_at, stress_axis
from ..plot._style import plain
from ..plot._ticks import level_ticks


def given_or_computer(fit: Any) -> Regression:
    if fit is None:
        return regress(Lifetimes(load("computer"), time="seconds"), "load", dist="lognormal")
    if not isinstance(fit, Regression):
        raise DataError(f"this explorer needs a fit made by lt.regress, not a {type(fit).__name__}.")
    inner(fit).require_one_sigma("this explorer")
    inner(fit).require_own_ages("this explorer")
    return fit


def leading_covariate(fit: Regression) -> Any:
    """The first covariate that is a number, or else the first factor."""
    return min(inner(fit).design.variables, key=lambda name: name in inner(fit).design.levels)


def round_range(low: float, high: float, largest_step: float) -> tuple[float, float, float]:
    """A slider's (low, high, step): the step is a power of ten, and the ends move inwards to multiples of it."""
    digits = -math.floor(math.log10(largest_step))
    step = 10.0**-digits
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return round(first * step, digits), round(last * step, digits), step


class RegressionLine:
    """Sets the x axis of `ax` to the covariate `name`, with the other covariates held at middling values.

    Where it can, it holds them so that the coefficients in the positions `needed` have an effect.
    """

    def __init__(self, ax: Axes, fit: Regression, name: Any, needed: Sequence[int] = ()) -> None:
        self._ax, self._fit, self._name = ax, fit, name
        table, self.levels = inner(fit).life.table, inner(fit).design.levels.get(name)
        if self.levels:
            level_ticks(ax.xaxis, [plain(level) for level in self.levels])
            ax.set_xlim(-0.5, len(self.levels) - 0.5)
            self.along = (np.arange(len(self.levels))[:, None] + [-0.3, 0.3, np.nan]).ravel()
            values: Any = [level for level in self.levels for _ in range(3)]
        else:
            self.along = values = stress_axis(ax, fit, name, None, (table[name].min(), table[name].max()))
        ax.set(xlabel=plain(inner(fit).life.label(name)), ylabel=plain(inner(fit).life.label()))
        self._held = held_at(fit, None, [name])
        self._observed = inner(fit).design.matrix(inner(fit).design.conditions(table))
        for j in needed:
            if not self.matrix(values)[0][:, j].any():
                row = np.abs(self._observed[0][:, j]).argmax()
                involved = [v for term in inner(fit).design.terms if j in term.columns for v in term.variables]
                self._held |= {other: table[other].iloc[row] for other in involved if other != name}
        self._x, self._offset = self.matrix(values)

    def matrix(self, values: Any) -> tuple[Array, Array]:
        """The rows x and the offsets at these values of the covariate."""
        return inner(self._fit).design.matrix(
            pd.DataFrame({self._name: values, **self._held})[[*inner(self._fit).design.variables]]
        )

    def position(self, value: Any) -> float:
        """Where a value of the covariate lies on the x axis."""
        return self.levels.index(value) if self.levels else value

    def curves(self, beta: Array, sigma: float, fractions: Sequence[float]) -> tuple[Array, Array]:
        """t_p along the axis for each fraction p, as one line with a gap after each curve."""
        family = inner(self._fit).family
        times = family.to_time(self._x @ beta + self._offset + sigma * family.standard.quantile(np.c_[list(fractions)]))
        gaps = np.full((len(fractions), 1), np.nan)
        return np.tile([*self.along, np.nan], len(fractions)), np.hstack([times, gaps]).ravel()

    def draw_data(self) -> Array:
        """Mark every unit, moved by the fit to where the other covariates are held. Gives the times drawn."""
        life = inner(self._fit).moved_to(self._held)
        lower, upper = visible_bounds(life)
        if self._held:
            note = "Moved by the model to " + condition(self._held, self._held.values())
            lines = [self._ax.get_title("left"), *textwrap.wrap(note, 50, max_lines=2, placeholder=" ...")]
            self._ax.set_title(plain("\n".join(lines).strip()), fontsize=10, loc="left")
        self.places = [self.position(value) for value in life.table[self._name]], life.time
        marks(self._ax, self.places[0], lower, upper, life.count)
        return drawable(np.append(lower, upper), inner(self._fit).family.log_time)


def described(fit: Regression, what: str, values: Any) -> list[str]:
    """A line about each row of a fit: its time, and a number of this kind."""
    life = inner(fit).life
    rows = zip(life.table.index, life.time, life.kinds, values, strict=True)
    return [f"Row {row}, {KINDS[kind]} at {rounded(time, 4)}: {what} {value:z.2f}" for row, time, kind, value in rows]


def residuals_of(fit: Regression) -> list[str]:
    return described(fit, "standardized residual", inner(fit).residuals.z(inner(fit).life.time))


def drawable(times: Array, log: bool) -> Array:
    return times[np.isfinite(times) & (times > (0 if log else -np.inf))]
