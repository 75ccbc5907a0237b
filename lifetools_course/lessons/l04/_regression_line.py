"""A fit seen along one covariate: the axes, the data, and percentile curves for any parameters."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import lifetools as lt
from lifetools.kit import (
    Along,
    Array,
    condition,
    family_named,
    held_at,
    mark_units,
    plain,
    plain_fit,
    strokes,
)


def given_or_computer(fit: Any) -> lt.Regression:
    if fit is None:
        return lt.regress(lt.Lifetimes(lt.load("computer"), time="seconds"), "load", dist="lognormal")
    return plain_fit(fit)


def leading_covariate(fit: lt.Regression) -> Any:
    """The first covariate that is a number, or else the first factor."""
    return min(fit.covariates, key=lambda name: name in fit.levels)


def round_range(low: float, high: float, largest_step: float) -> tuple[float, float, float]:
    """A slider's (low, high, step): the step is a power of ten, and the ends move inwards to multiples of it."""
    digits = -math.floor(math.log10(largest_step))
    step = 10.0**-digits
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return round(first * step, digits), round(last * step, digits), step


class RegressionLine(Along):
    """The other covariates are held at middling values, or else where the `needed` coefficients have an effect."""

    def __init__(self, ax: Axes, fit: lt.Regression, name: Any, needed: Sequence[str] = ()) -> None:
        super().__init__(ax, fit, name, held_at(fit, None, [name]))
        self._family, self._beta, table = family_named(fit.dist), fit.coef.to_numpy(), fit.life.table
        for coefficient in needed:
            if not fit.design_matrix(self.conditions())[coefficient].any():
                row = fit.design_matrix(table)[coefficient].abs().argmax()
                for other in self.held:
                    if coefficient in fit.covariates[other]:
                        self.held[other] = table[other].iloc[row]
        self.rows = fit.design_matrix(self.conditions()).to_numpy()
        self._mu = fit.location(self.conditions())["estimate"].to_numpy()

    def mu(self, beta: Array) -> Array:
        """At each of `x`, for any coefficients."""
        return self._mu + self.rows @ (beta - self._beta)

    def curves(self, beta: Array, sigma: float, fractions: Sequence[float]) -> tuple[Array, Array]:
        """t_p along the axis for each fraction p, as one line with a gap after each curve."""
        w = self._family.standard.quantile(np.array(fractions))
        times = self._family.to_time(self.mu(beta)[:, None] + sigma * w)
        return np.tile([*self.x, np.nan], len(fractions)), strokes(*times)

    def draw_data(self) -> Array:
        """Mark every unit, moved by the fit to where the other covariates are held. Gives the times drawn."""
        life = self.moved_lives()
        if self.held:
            note = "Moved by the model to " + condition(self.held, self.held.values())
            lines = [self.ax.get_title("left"), *textwrap.wrap(note, 50, max_lines=2, placeholder=" ...")]
            self.ax.set_title(plain("\n".join(lines).strip()), fontsize=10, loc="left")
        self.places = [self.position(value) for value in life.table[self.name]], life.time
        mark_units(self.ax, self.places[0], life)
        return times_drawn(life, self._family.log_time)


def times_drawn(life: lt.Lifetimes, log: bool) -> Array:
    """The ages at which the units' marks stand."""
    return drawable(np.append(life.lower[life.kind != "left-censored"], life.upper), log)


def drawable(times: Array, log: bool) -> Array:
    return times[np.isfinite(times) & (times > (0 if log else -np.inf))]
