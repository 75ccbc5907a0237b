"""Curves against time: estimated steps, a model's reliability, and the density of life."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._common.display import rounded
from .._common.errors import DataError, one_of
from .._common.shell import inner
from .._common.types import Array
from .._cox.regression import Cox
from .._data.ages import in_unit
from .._data.lifetimes import Lifetimes, lifetimes_of, sample_of
from .._formula.levels import condition
from .._inference.arguments import numbers
from .._nonparametric.curve import Curve
from .._nonparametric.product_limit import kaplan_meier, lynden_bell
from .._nonparametric.staircase import steps_by
from .._nonparametric.turnbull import turnbull
from .._parametric.model import Model
from ._at_risk import NumbersAtRisk
from ._layout import legible
from ._parts import BELOW, band, groups, legend, level_labels, named, require_fit, time_label
from ._style import BLUE, INK, ORANGE, axes, look, plain, small
from ._ticks import log_axis

KINDS = {
    "reliability": "Reliability R(t)",
    "cdf": "Fraction failed F(t)",
    "cumulative_hazard": "Cumulative hazard Z(t)",
}


def suited_estimator(life: Lifetimes) -> Any:
    if np.isfinite(sample_of(life).cutoff).any():
        return lynden_bell
    return turnbull if inner(life).inspected.any() else kaplan_meier


def suited_curve(life: Lifetimes) -> Curve:
    return suited_estimator(life)(life)


def curves_of(source: Any, by: Any) -> dict[str | None, Curve]:
    """Labelled curves, from a curve, a mapping of them, or lifetimes and their groups."""
    if isinstance(source, dict | Curve):
        if by is not None:
            raise DataError("by= splits Lifetimes. Give the lifetimes in place of the curve.")
        return {None: source} if isinstance(source, Curve) else {plain(name): c for name, c in source.items()}
    life = sample_of(source)
    return {label: suited_curve(lifetimes_of(life.without(~mask))) for label, mask in groups(life, by)}


def _as_kind(reliability: pd.DataFrame, kind: str) -> pd.DataFrame:
    if kind == "reliability":
        return reliability
    flipped = reliability.rename(columns={"lower": "upper", "upper": "lower"})
    with np.errstate(divide="ignore", invalid="ignore"):
        return (1 - flipped if kind == "cdf" else -np.log(flipped)).replace(np.inf, np.nan)


@legible
def steps(
    source: Any,
    by: Any = None,
    *,
    kind: str = "reliability",
    limits: bool = True,
    censored: bool = True,
    at_risk: bool = False,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Step curves with pointwise limits, marks at the censored times, and the numbers `at_risk` under the axis.

    `source` is a curve such as `kaplan_meier(life)`, a dict of named curves, or `Lifetimes`, which get the estimator
    that suits them for each level of `by`. `kind` is "reliability", "cdf" or "cumulative_hazard". Across an interval
    in which Turnbull's estimate is not determined, the line is dotted.

    >>> lt.plot.steps(batteries, "batch", at_risk=True).get_ylabel()
    'Reliability R(t)'
    """
    kind, curves, ax = one_of(kind, KINDS, "kind"), curves_of(source, by), axes(ax)
    for i, (label, curve) in enumerate(curves.items()):
        style, life = look(i), curve.life
        times, opens = np.array([inner(curve).start, *inner(curve).times, inner(curve).end]), inner(curve).opens
        sketch = inner(curve).sketch(level)
        values = _as_kind(pd.concat([sketch, sketch.tail(1)], ignore_index=True), kind)
        vague = opens < inner(curve).times
        if vague.any():  # within such an interval, the band spans the limits at both its ends
            spanned = np.append(vague, [False, False])
            far = "lower" if kind == "reliability" else "upper"
            values[far] = values[far].shift(-1).where(spanned, values[far])
        band(ax, times, values, limits, step=True, label=label, **style)
        if vague.any():
            line, y = ax.lines[-1], values["estimate"].to_numpy()
            x = np.column_stack([times[:-1], [*opens, inner(curve).end], [*np.where(vague, np.nan, opens), np.nan]])
            line.set(data=(x.ravel(), y[:-1].repeat(3)), drawstyle="default", marker="o", markersize=5, markevery=[])
            across = np.column_stack([opens, inner(curve).times, opens * np.nan])[vague]
            ax.plot(across.ravel(), np.column_stack([y[:-2], y[1:-1], y[2:]])[vague].ravel(), ":", color=style["color"])
            ax.plot(inner(curve).times, y[1:-1], "o", color=style["color"], markersize=5)
        stops = np.unique(inner(life).lower[inner(life).stops])
        if censored and 0 < len(stops) <= 500:
            heights = values["estimate"].to_numpy()[steps_by(stops, inner(curve).times)]
            # Small and empty, and under the line: many marks in a row must not hide it.
            mark = {"color": style["color"], "mfc": "none", "mew": 0.9, "ms": 7 if len(stops) < 15 else 5.5}
            mark |= {"ms": 12} if vague.any() and len(stops) < 15 else {}  # larger than the dot that may stand there
            ax.plot(stops, heights, ">", zorder=1.9, gid="right-censored", **mark)
    ax.set(
        xlabel=plain(inner(life).label()),
        ylabel=KINDS[kind],
        ylim=(0, None) if kind == "cumulative_hazard" else (-0.02, 1.03),
    )
    ax.set_xlim(left=min(inner(curve).start for curve in curves.values()))
    if any(line.get_gid() == "right-censored" for line in ax.lines):
        ax.plot([], [], ">", color=INK, mfc="none", mew=0.9, label="Censored", gid="note")
    legend(ax)
    if at_risk:
        _numbers_at_risk(ax, curves)
    return ax


def _numbers_at_risk(ax: Axes, curves: dict[str | None, Curve]) -> None:
    lives = {name: inner(curve.life) for name, curve in curves.items()}
    if any(life.inspected.any() or np.isfinite(life.cutoff).any() for life in lives.values()):
        raise DataError("numbers at risk belong to right-censored data. Leave out at_risk=True.")
    ax.add_artist(NumbersAtRisk(ax, lives, start=ax.get_xlim()[0]))


@legible
def log_minus_log(source: Any, by: Any = None, *, log_time: bool = True, ax: Axes | None = None) -> Axes:
    """log(-log R) of each group. Proportional hazards make the curves parallel; against log t, a Weibull is straight.

    >>> lt.plot.log_minus_log(batteries, "batch").get_xscale()
    'log'
    """
    ax = axes(ax)
    for i, (label, curve) in enumerate(curves_of(source, by).items()):
        r = np.append(inner(curve).r[1:], inner(curve).r[-1])
        with np.errstate(divide="ignore"):
            y = np.where(r > 0, np.log(-np.log(r)), np.nan)
        ax.plot([*inner(curve).times, inner(curve).end], y, drawstyle="steps-post", label=label, **look(i))
    if log_time:
        log_axis(ax, "x")
    ax.set(xlabel=plain(inner(curve).life.label()), ylabel="log(−log R)")
    legend(ax)
    return ax


@legible
def reliability(
    fit: Model | Cox,
    at: Any = None,
    *,
    kind: str = "reliability",
    span: Any = None,
    limits: bool = True,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """A model's R(t) at each row of `at`, with pointwise limits; for a Cox model with no `at`, its baseline.

    `kind` is as in `steps`, and `span` is the range of time.

    >>> lt.plot.reliability(motorettes, {"temperature": 130}, kind="cdf").get_title("left")
    'temperature = 130'
    """
    require_fit(fit, Model, Cox)
    kind, ax = one_of(kind, KINDS, "kind"), axes(ax)
    table = inner(fit).conditions(at)[0] if isinstance(fit, Cox) else inner(fit).at(at).table
    span = in_unit(span, "span", inner(fit).life.unit if isinstance(fit, Cox) else inner(fit).unit)
    if len(table) > 12:
        raise DataError(f"{len(table)} curves are too many for one picture. Choose up to 12 rows with at=.")
    if isinstance(fit, Cox):
        times = np.unique([min(0.0, fit.life.time.min()), *fit.life.time])
    else:
        ends = fit.percentiles(table, [0.1, 99])["estimate"]
        low, high = (
            (0.0 if inner(fit).family.log_time else ends.min(), 1.3 * ends.max() - 0.3 * ends.min())
            if span is None
            else _range(span)
        )
        times = np.linspace(low, high, 241)
    curves = _as_kind(fit.reliability(at, times, level=level), kind)
    names = [plain(condition(table.columns, row)) for row in table.to_numpy(dtype=object)]
    labels, heading = level_labels(table)
    for i, name in enumerate(labels):
        curve = curves.iloc[i * len(times) : (i + 1) * len(times)]
        band(ax, times, curve, limits, step=isinstance(fit, Cox), label=name, **look(i))
    title = names[0] if len(names) == 1 else ""
    if isinstance(fit, Cox) and at is None:
        title = plain(f"Baseline: {inner(fit).origin()}")
    ax.set(xlabel=time_label(fit), ylabel=KINDS[kind], xlim=times[[0, -1]] if span is None else _range(span))
    ax.set(ylim=(0, None) if kind == "cumulative_hazard" else (-0.02, 1.03))
    ax.set_title(title, loc="left")
    legend(ax, title=heading)
    return ax


def _range(span: Any) -> Array:
    ends = numbers(span, "span", np.isfinite, "finite")
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise DataError(f"span must be (low, high), not {span!r}.")
    return ends


@legible
def density(fit: Model, at: Any = None, *, tails: Any = 5, ax: Axes | None = None) -> Axes:
    """The density of life at one operating point, with its mean and median. The title names the distribution.

    `tails` is the percentage to shade at each end, a pair such as `(1, 10)` for the lower and the upper end, or None.

    >>> lt.plot.density(motorettes, {"temperature": 130}, tails=(1, 10)).get_xlabel()
    'Life (hours)'
    """
    require_fit(fit, Model)
    shares = numbers(5 if tails is None else tails, "tails", lambda t: (t > 0) & (t < 50), "between 0 and 50 per cent")
    if len(shares) not in (1, 2):
        raise DataError(f"tails must be one percentage, a pair such as (1, 10), or None, not {tails!r}.")
    life, ax, (below, above) = fit.distribution(at), axes(ax), shares[[0, -1]]
    first, low, high, last = life.percentile([min(0.05, below / 5), below, 100 - above, 100 - min(0.3, above / 5)])
    times = np.union1d(np.linspace(first, min(last, high + 2 * (high - low)), 400), [low, high])
    f = life.pdf(times)
    ax.plot(times, f, color=BLUE)
    ends = {f"{below:g}% below {rounded(low, 4)}": times <= low, f"{above:g}% above {rounded(high, 4)}": times >= high}
    for label, where in ends.items() if tails is not None else ():
        ax.fill_between(times, f, where=where, color=BLUE, alpha=0.25, linewidth=0, label=label)
    for name, age, colour, dash in (("Median", life.median, INK, "--"), ("Mean", life.mean, ORANGE, ":")):
        if np.isfinite(age):
            ax.plot([age, age], [0, life.pdf(age)], color=colour, linestyle=dash, label=f"{name} {rounded(age, 4)}")
    # A density that is infinite at 0 would flatten all the rest.
    ax.set(xlabel=time_label(fit), ylabel="Density f(t)", ylim=(0, 1.1 * f[times >= low].max()))
    power = int(np.floor(np.log10(ax.get_ylim()[1])))
    if abs(power) > 2:
        ax.yaxis.set_major_formatter(lambda value, _: f"{value / 10.0**power:g}")
        ax.set_ylabel(f"Density f(t), in units of $10^{{{power}}}$")
    table = inner(fit).at(at).table
    lines = [condition(table.columns, table.to_numpy(dtype=object)[0]), named(life)]
    ax.set_title(plain("\n".join(filter(None, lines))), loc="left", fontsize=small(0.95))
    legend(ax, **BELOW)
    return ax
