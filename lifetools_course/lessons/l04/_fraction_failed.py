"""A fit with no covariate seen as F(t): the nonparametric estimate, and the curve of any parameters."""

import warnings

import numpy as np
from matplotlib.axes import Axes

import lifetools as lt
from lifetools.kit import (
    GREY,
    INK,
    Array,
    family_named,
    mark_units,
    plain,
    suited_curve,
)

from ._regression_line import drawable, times_drawn


def trusted_curve(life: lt.Lifetimes) -> lt.Curve | None:
    """The nonparametric estimate, unless none suits these data or it comes with a warning."""
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        try:
            curve = suited_curve(life)
        except lt.DataError:
            return None
    return None if doubts else curve


class FractionFailed:
    """Draws the `estimate` on `ax`, or with none a strip of the units.

    An estimate from truncated data describes only the units that could have been seen. To be comparable with it,
    the model's curve is given the same condition.
    """

    def __init__(self, ax: Axes, fit: lt.Regression, estimate: lt.Curve | None) -> None:
        self._family = family = family_named(fit.dist)
        life = fit.life
        self._entry: float = life.entry.min() if estimate else -np.inf
        self._cutoff: float = life.cutoff.max() if estimate else np.inf
        if family.log_time and self._entry <= 0:
            self._entry = -np.inf
        y = family.to_y(
            drawable(np.append(times_drawn(life, family.log_time), [self._entry, self._cutoff]), family.log_time)
        )
        margin = 0.1 * np.ptp(y) or fit.sigma
        ends = family.to_time(np.array([y.min() - margin, y.max() + margin]))
        first, last = family.to_y(np.clip(ends, self._entry, self._cutoff))
        self._y = np.linspace(first, last, 200)
        self._times = family.to_time(self._y)
        if estimate:
            self._draw_estimate(ax, estimate, self.curve(fit.coef.to_numpy(), fit.sigma)[1][-1])
        else:
            mark_units(ax, np.where(life.failed, -0.05, -0.12), life, along="x")
            ax.set(title="F(t), with the units below", ylim=(-0.17, 1.02), yticks=np.linspace(0, 1, 6))
        ax.set(xlim=self._times[[0, -1]], xlabel=plain(life.label()), ylabel="Fraction failed")
        if family.log_time:
            lt.plot.log_axis(ax, "x")

    def _draw_estimate(self, ax: Axes, estimate: lt.Curve, fitted_top: float) -> None:
        lt.plot.steps(estimate, kind="cdf", censored=False, ax=ax)
        for line in ax.lines:
            line.set(color=INK, linewidth=1.4)
        for limits in ax.collections:
            limits.set(facecolor=GREY, alpha=0.2)
        ax.legend(ax.lines[:1], [estimate.method], loc="upper left", fontsize=10)
        top = min(1.0, 2 * max(fitted_top, np.nanmax(ax.lines[0].get_ydata())))
        title = "F(t), with the data's 95% band"
        if np.isfinite(self._cutoff):
            title = f"Of the units that fail by {self._cutoff:.4g}"
        elif np.isfinite(self._entry):
            title = f"Of the units that reach {self._entry:.4g}"
        ax.set(title=title, ylim=(-0.02 * top, 1.03 * top))

    def curve(self, beta: Array, sigma: float) -> tuple[Array, Array]:
        """The times, and the fraction failed by each. Under truncation, an end of the axis is the entry or cutoff."""
        z, standard = (self._y - beta[0]) / sigma, self._family.standard
        if np.isfinite(self._entry):
            log_r = standard.log_reliability(z)
            return self._times, -np.expm1(log_r - log_r[0])
        log_f = standard.log_cdf(z)
        return self._times, np.exp(log_f - (log_f[-1] if np.isfinite(self._cutoff) else 0.0))
