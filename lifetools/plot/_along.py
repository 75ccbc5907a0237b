"""A model seen along one covariate, with the others held: what `percentiles` and the explorers share."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._common.errors import DataError, one_of
from .._common.shell import inner
from .._common.types import Array
from .._data.columns import as_table, find
from .._data.lifetimes import Lifetimes, lifetimes_of
from .._formula.laws import ZERO_CELSIUS
from .._parametric.distribution import Distribution
from .._parametric.model import Model
from ._style import plain
from ._ticks import level_ticks, log_axis

_STROKE = [-0.3, 0.3, np.nan]  # a curve is one short stroke at each level of a factor


class Along:
    """Makes the x axis of `ax` that of one covariate, and labels both axes. `held` has the values of the others.

    `x` has the places on the axis through which a curve is drawn. By default they `span` the data.
    """

    def __init__(
        self, ax: Axes, fit: Any, covariate: Any, held: dict[Any, Any], *, span: Any = None, scale: str | None = None
    ) -> None:
        self.ax, self.fit, self.held = ax, fit, held
        self.name = find(covariate, inner(fit).design.variables)
        self.levels = inner(fit).design.levels.get(self.name)
        life = getattr(fit, "life", None)
        if self.levels:
            level_ticks(ax.xaxis, [plain(level) for level in self.levels])
            ax.set_xlim(-0.5, len(self.levels) - 0.5)
            self.x = np.add.outer(np.arange(len(self.levels)), _STROKE).ravel()
        else:
            span = inner(fit).life.table[self.name] if span is None else span
            self.x = _stress_axis(ax, fit, self.name, scale, (span.min(), span.max()))
        labels = (self.name, "Time") if life is None else (life.label(self.name), life.label())
        ax.set(xlabel=plain(labels[0]), ylabel=plain(labels[1]))

    def conditions(self, values: Any = None) -> pd.DataFrame:
        """All the covariates, at these values of the one on the axis. By default, at each of `x`."""
        if values is None:
            values = [level for level in self.levels for _ in _STROKE] if self.levels else self.x
        return pd.DataFrame({self.name: values, **self.held})

    def position(self, value: Any) -> float:
        """Where a value of the covariate lies on the x axis."""
        return self.levels.index(value) if self.levels else value

    def moved_lives(self) -> Lifetimes:
        """The lives as the model says they would have been where the other covariates are held."""
        return lifetimes_of(inner(self.fit).moved_to(self.held))

    def beside(self, value: Any, shares: Array, ends: Any) -> Array:
        """The places to the right of a value, by these shares of the distance between two `ends` on the axis."""
        to_axis = self.ax.xaxis.get_transform()
        left, right, foot = to_axis.transform(np.array([*ends, self.position(value)]))
        return to_axis.inverted().transform(foot + shares * (right - left))


def density_heights(life: Distribution, times: Array, log_axis: bool) -> Array:
    """The density of what the axis shows, which is T or log T, with its highest point at 1."""
    heights = life.pdf(times) * (times if log_axis else 1.0)
    return heights / heights.max()


def held_at(fit: Model, at: Any, moving: list[Any]) -> dict[Any, Any]:
    """Values for the covariates that a plot does not vary: as stated, or else a middling one from the data."""
    stated = as_table({} if at is None else at, "at")
    if len(stated) > 1:
        raise DataError(f"at must give one value of each covariate, but has {len(stated)} rows.")
    held = {find(name, inner(fit).design.variables): stated[name].iloc[0] for name in stated}
    for name in inner(fit).design.variables:
        if name not in held and name not in moving:
            if not hasattr(fit, "life"):
                raise DataError(f"give a value of {name!r} in at=.")
            values = inner(fit.life).table[name]
            factor = inner(fit).design.levels.get(name)
            held[name] = factor[0] if factor else values.quantile(0.5, interpolation="lower")
    return {name: value for name, value in held.items() if name not in moving}


def _stress_axis(ax: Axes, fit: Model, name: Any, scale: str | None, span: Any) -> Array:
    """Set the x axis to a scale that suits the covariate's law; give points spaced evenly along it."""
    law = inner(fit).design.law_of(name)
    suited = {
        "arrhenius": "arrhenius",
        "eyring": "arrhenius",
        "inverse_temperature": "arrhenius",
        "log": "log",
    }
    scale = one_of(scale or suited.get(law.function, "linear"), ["linear", "log", "arrhenius"], "scale")
    if scale == "linear":
        return np.linspace(span[0], span[1], 121)
    shift = 0.0 if scale == "log" or law.options.get("kelvin") else ZERO_CELSIUS
    if span[0] + shift <= 0:
        raise DataError(f"{'an Arrhenius' if scale != 'log' else 'a log'} axis cannot show {name} = {span[0]:g}.")
    if scale == "log":
        log_axis(ax, "x")
        return np.geomspace(span[0], span[1], 121)

    def forward(t: Any) -> Any:
        return -1 / np.maximum(t + shift, 1e-6)

    def back(u: Any) -> Any:
        return -1 / np.minimum(u, -1e-9) - shift

    ax.set_xscale("function", functions=(forward, back))
    return back(np.linspace(forward(span[0]), forward(span[1]), 121))
