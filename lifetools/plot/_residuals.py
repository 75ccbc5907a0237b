"""Residuals against the things on which they should not depend."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._common.errors import DataError, one_of
from .._common.shell import inner
from .._cox.regression import Cox
from .._data.columns import find
from .._data.lifetimes import Lifetimes, lifetimes_of
from .._inference.arguments import whole
from .._inference.estimates import critical_z
from .._nonparametric.product_limit import nelson_aalen
from .._parametric.regression import Regression
from .._parametric.residuals import PLOTTED
from .._parametric.standard import Normal
from ._layout import legible
from ._marks import Group, marks, visible_bounds
from ._parts import BELOW, band, legend, on_axis, require_fit
from ._style import BLUE, GREY, INK, axes, plain
from ._ticks import log_axis

_TITLES = {
    "cox_snell": "Cox-Snell residual",
    "modified_cox_snell": "Modified Cox-Snell residual",
    "log_ordinary": "Residual of log time",
    "exp_standardized": "exp(standardized residual)",
    "probability": "Fraction failed F(t)",
}
_COX_MIDDLES = {"martingale": 0.0, "deviance": 0.0, "cox_snell": np.log(2), "modified_cox_snell": 1.0}


@legible
def residuals(
    fit: Regression | Cox, against: str = "fitted", kind: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Residuals against the "fitted" value, the "row" or any column, with a line where their middle should be.

    For a regression `kind` is "standardized" (the default), "normal", "modified_cox_snell", or another column of
    `fit.residuals()`: "ordinary", "log_ordinary", "exp_standardized", "cox_snell" or "probability", which is F(t).
    For a Cox model it is "martingale" (the default), "deviance", "cox_snell" or "modified_cox_snell", and the fitted
    value is x·beta. The modified residual of a censored unit is the mean of the values that it could have.

    >>> lt.plot.residuals(superalloy, "stress").get_ylabel()
    'Standardized residual'
    """
    require_fit(fit, Regression, Cox)
    record: Any = inner(fit)  # of a regression on exposure, this has one row for each unit
    ax, life = axes(ax), lifetimes_of(record.life)
    if against == "fitted" and isinstance(fit, Cox):
        x = inner(fit).likelihood.linear(inner(fit).gamma) + inner(fit).centre @ fit.coef.to_numpy()
        label = "Linear predictor x·β"
    elif against == "fitted":
        x, label = fit.residuals()["fitted"].to_numpy(), _fitted_label(life)
        if isinstance(fit, Regression) and inner(fit).family.log_time:
            log_axis(ax, "x")
    elif against == "row":
        x, label = inner(life).positions + 1, "Row, counted from 1"
    else:
        name = find(against, inner(life).table.columns)
        x, label = on_axis(ax, inner(life).table[name]), inner(life).label(name)
    if isinstance(fit, Cox):
        kind = one_of(kind or "martingale", _COX_MIDDLES, "kind")
        lower = upper = fit.residuals()[kind].to_numpy()
        if kind == "cox_snell":
            upper = np.where(life.failed, upper, np.inf)
        middle = _COX_MIDDLES[kind]
    else:
        kind = one_of(kind or "standardized", PLOTTED, "kind")
        lower, upper, middle = inner(fit).residuals.plotted(kind)
    groups = [Group()]
    if not life.failed.all() and (lower == upper).all():  # a censored unit has one value too, and not a bound
        groups = [Group(life.failed, "Failed"), Group(~life.failed, "Censored", hollow=True)]
    marks(ax, x, lower, upper, inner(life).count, groups=groups)
    ax.axhline(middle, color=GREY, linewidth=1.2, linestyle="--")
    ax.set(xlabel=plain(label), ylabel=_TITLES.get(kind, f"{kind.capitalize()} residual"))
    ax.margins(y=0.08)
    if isinstance(fit, Regression) and against != "row":
        _say_if_a_trend_is_expected(fit, ax)
    legend(ax, **BELOW)  # residuals fill the panel
    return ax


def _say_if_a_trend_is_expected(fit: Regression, ax: Axes) -> None:
    if fit.history == "exposure":
        ax.set_title("Each unit at its last step. Weak units fail early, so expect a trend", loc="left")


def _fitted_label(life: Lifetimes) -> str:
    label = inner(life).label()
    return f"Fitted {label[:1].lower()}{label[1:]}"


@legible
def observed_predicted(fit: Regression, *, ax: Axes | None = None) -> Axes:
    """Each unit's life against its fitted life, with the line on which they are equal.

    >>> lt.plot.observed_predicted(superalloy).get_xlabel()
    'Fitted life (thousands of cycles)'
    """
    require_fit(fit, Regression)
    ax, fitted = axes(ax), fit.residuals()["fitted"].to_numpy()
    marks(ax, fitted, *visible_bounds(inner(fit).life), inner(fit).life.count)
    _say_if_a_trend_is_expected(fit, ax)
    ends = [fitted.min(), fitted.max()]
    ax.plot(ends, ends, color=BLUE, label="Equal", gid="fit")
    if inner(fit).family.log_time:
        log_axis(ax, "both")
    ax.set(xlabel=plain(_fitted_label(fit.life)), ylabel=plain(inner(fit).life.label()))
    legend(ax, **BELOW)
    return ax


@legible
def autocorrelation(fit: Regression, lags: int | None = None, *, level: float = 0.95, ax: Axes | None = None) -> Axes:
    """The correlation of residuals that are 1, 2, ... rows apart, with the limits ±1.96/√n for independent ones.

    It means something only if the rows are in the order of testing. A censored residual is replaced by its mean
    given what is known, on the normal scale.

    >>> lt.plot.autocorrelation(superalloy, 5).get_xlabel()
    'Lag (rows)'
    """
    require_fit(fit, Regression)
    if fit.life.units > 10_000_000:
        raise DataError("there are too many units for an autocorrelation plot; the limit is 10,000,000.")
    values, upper = inner(fit).residuals.bounds("normal")
    values[values < upper] = _mean_between(values[values < upper], upper[values < upper])
    values = np.repeat(values, inner(fit).life.count.astype(int))
    values -= values.mean()
    n = len(values)
    lag = np.arange(1, min(whole(min(max(n // 3, 1), 24) if lags is None else lags, "lags"), n - 1) + 1)
    ax = axes(ax)
    ax.bar(lag, [values[k:] @ values[:-k] / (values @ values) for k in lag], 0.5, color=BLUE)
    for sign in (-1, 1):
        ax.axhline(sign * critical_z(level) / np.sqrt(n), color=INK, linestyle="--", linewidth=1.2, gid="limit")
    ax.axhline(0, color=GREY, linewidth=1)
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set(xlabel="Lag (rows)", ylabel="Autocorrelation", ylim=(-1, 1))
    return ax


def _mean_between(a: Any, b: Any) -> Any:
    """The mean of a standard normal that is known to lie between a and b."""
    normal = Normal()
    log_chance = normal.log_between(a, b)
    return np.exp(normal.log_pdf(a) - log_chance) - np.exp(normal.log_pdf(b) - log_chance)


@legible
def cox_snell(fit: Regression | Cox, *, limits: bool = True, level: float = 0.95, ax: Axes | None = None) -> Axes:
    """The Nelson-Aalen cumulative hazard of the Cox-Snell residuals, against the unit exponential's diagonal.

    >>> lt.plot.cox_snell(lt.cox(batteries, "C(batch)")).get_xlabel()
    'Cox-Snell residual'
    """
    require_fit(fit, Regression, Cox)
    if isinstance(fit, Cox):
        life = Lifetimes(
            time=fit.residuals()["cox_snell"].to_numpy(), failed=fit.life.failed, count=inner(fit).life.count
        )
    else:
        life = fit.residual_lifetimes("cox_snell")
    curve, ax = nelson_aalen(life), axes(ax)
    times = np.array([0, *inner(curve).times, inner(curve).end])
    hazard = curve.cumulative_hazard(times, level=level)
    band(ax, times, hazard, limits, step=True, color=BLUE, label="Nelson-Aalen estimate")
    ax.plot([0, times[-1]], [0, times[-1]], color=INK, linestyle="--", linewidth=1.4, label="Unit exponential")
    ax.set(xlabel="Cox-Snell residual", ylabel="Cumulative hazard", xlim=(0, None))
    ax.set_ylim(0, 1.25 * max(times[-1], hazard["estimate"].max()))
    legend(ax, loc="upper left")
    return ax
