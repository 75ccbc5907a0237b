"""Probability paper: axes on which a distribution is a straight line."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from .._common.errors import DataError, NoEstimateError, one_of
from .._common.shell import inner
from .._data.columns import find
from .._data.grouping import groups_of
from .._data.lifetimes import Lifetimes, lifetimes_of, sample_of
from .._formula.levels import condition
from .._inference.arguments import require_one_row
from .._nonparametric.positions import plotting_positions
from .._parametric.families import family_named
from .._parametric.model import Model
from .._parametric.regression import Regression, regress
from .._parametric.residuals import KINDS, Residuals
from ._layout import legible
from ._parts import BESIDE, groups, legend, level_labels, named, require_fit
from ._stress import held_at
from ._style import BLUE, INK, MARKERS, axes, look, plain, small
from ._ticks import log_axis

# In order of preference: a tick is drawn if it has room beside those before it.
_TICKS = (50, 10, 1, 90, 99, 0.1, 99.9, 0.01, 1e-3, 1e-4, 5, 20, 2, 70, 30, 95, 0.5, 0.2, 80, 0.05, 0.02)
MOST_LINES = 12
_FEW_FAILED = 15  # per cent. With less, the paper does not reach up to the median, which would be far beyond the data


class _PercentTicks(ticker.Locator):
    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        scale = axis.get_transform().transform
        gap = 0.85 * np.ptp(scale(np.array([low, high]))) / max(axis.get_tick_space(), 3)
        chosen: list[float] = []
        for tick in _TICKS:
            if low <= tick <= high and (np.abs(np.diff(scale(np.array(sorted([*chosen, tick]), float)))) >= gap).all():
                chosen.append(tick)
        return sorted(chosen)


@legible
def paper(dist: str = "weibull", *, ax: Axes | None = None) -> Axes:
    """Blank probability paper. Plot times against per cent failed on it, and this distribution is straight.

    >>> ax = lt.plot.paper("weibull")
    >>> ax.get_xscale(), ax.get_ylabel()
    ('log', 'Per cent failed')
    """
    family, ax = family_named(dist), axes(ax)
    standard = family.standard
    ax.set_yscale(
        "function",
        functions=(
            lambda percent: standard.quantile(np.clip(percent, 1e-10, 100 - 1e-10) / 100),
            lambda z: 100 * np.exp(standard.log_cdf(np.asarray(z, dtype=float))),
        ),
    )
    ax.yaxis.set_major_locator(_PercentTicks())
    ax.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    ax.yaxis.set_minor_locator(ticker.NullLocator())
    if family.log_time:
        log_axis(ax, "x")
    ax.set(ylabel="Per cent failed", ylim=(0.5, 99.5))
    return ax


@legible
def probability(
    source: Lifetimes | Regression,
    dist: str | None = None,
    *,
    by: Any = None,
    at: Any = None,
    use: Any = None,
    box: bool = False,
    positions: str = "modified-kaplan-meier",
    limits: bool | None = None,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Failures on probability paper, with fitted lines. Censored units move the points but are not drawn.

    Given `Lifetimes`, each level of `by` gets a line of its own from `dist` (Weibull by default). Given a fit, each
    test level gets the model's line, and so does `use`. A band, drawn by default for a single line or for `use`, is
    the pointwise Wald interval of the line, not a range for the points.

    With a fit, `by` names one covariate, whose levels are drawn with the others held `at` stated values (by default
    their median or first level). The model moves the units tested elsewhere to those values. `box` adds the
    estimates, the counts and AD* of each line.

    A fit with `history="exposure"` needs `use`. Each unit is drawn at its equivalent age under those conditions.

    >>> ax = lt.plot.probability(motorettes, use={"temperature": 130})
    >>> ax.get_legend().get_texts()[-1].get_text()
    'Use: temperature = 130'
    """
    if isinstance(source, Regression):
        if dist not in (None, source.dist):
            raise DataError("a fit brings its own distribution. For another, give its .life with dist and by=.")
        if at is not None and by is None:
            raise DataError("at= holds the other covariates while the levels of one are drawn. Name that one in by=.")
        dist, life = source.dist, source.life
        if source.history == "exposure":
            (series, title, heading), use = _at_equivalent_ages(source, use, by), None
        else:
            series, title, heading = _levels(source, by, at)
    else:
        if use is not None or at is not None:
            raise DataError("use= and at= need a model: give a fit by lt.regress in place of the lifetimes.")
        dist, life, whole, title, heading = dist or "weibull", source, sample_of(source), "", ""
        series = [_alone(label, lifetimes_of(whole.without(~mask)), dist) for label, mask in groups(whole, by)]
    if len(series) > MOST_LINES:
        raise DataError(f"{len(series)} levels are too many for a line each. Use lt.plot.residual_probability(fit).")
    if ax is None and box:  # the box is given room of its own
        ax = axes(None)
        figure: Any = ax.figure
        figure.set_figheight(figure.get_figheight() + 0.3 * len(series))
    ax = paper(dist, ax=ax)
    points = [points_of(part, fit, where, positions) for _, part, fit, where in series]
    percents = reach(ax, pd.concat(points)["percent"])
    for i, ((label, _, fit, where), dots) in enumerate(zip(series, points, strict=True)):
        style = {**look(i), "marker": MARKERS[i % len(MARKERS)], "markersize": 6 if len(dots) < 300 else 3}
        ax.plot(dots["time"], dots["percent"], **{**style, "linestyle": "none"}, zorder=3, gid="failed")
        if fit is not None:
            _line(ax, fit, where, percents, len(series) == 1 if limits is None else limits, level, **look(i))
        key: dict[str, Any] = style | ({} if len(dots) else {"marker": ""}) | ({} if fit else {"linestyle": ""})
        ax.plot([], [], label=label, **key)
    if use is not None and isinstance(source, Regression):
        table = inner(source).at(use).table
        names, of_use = level_labels(table)
        for i, name in enumerate(names):
            label = f"Use: {name}" if of_use in ("", heading) else f"Use: {name} ({of_use})"
            _line(
                ax,
                source,
                table.iloc[[i]],
                percents,
                limits is not False,
                level,
                color=INK,
                linestyle=look(i)["linestyle"],
                label=label,
            )
    _keep_to_the_lines(ax)
    ax.set_xlabel(plain(inner(life).label()))
    ax.set_title(f"{family_named(dist).title} paper{title}", loc="left")
    legend(ax, title=heading, **(BESIDE if len(series) + (use is not None) > 2 else {}))
    if box:
        lines = "\n".join(_summary(*one, positions) for one in series)
        note = ax.annotate(lines, (0, 0), (0, -38), ax.transAxes, "offset points", va="top", gid="box")
        note.set(fontsize=small(0.75), bbox={"fc": "white", "ec": "#d8d8d8"})
    return ax


def _levels(fit: Regression, by: Any, at: Any) -> tuple[list[tuple[Any, Lifetimes, Any, Any]], str, str]:
    """(label, lifetimes, fit, conditions) for each line, what the title must add, and the legend's heading."""
    life, names, held, title = inner(fit).life, list(inner(fit).design.variables), {}, ""
    if by is not None:
        names = [find(by, names)]
        held = held_at(fit, at, names)
        life, title = inner(fit).moved_to(held), f", at {condition(held, held.values())}" if held else ""
        if life is not inner(fit).life:
            title += "\nUnits tested elsewhere are moved here by the model"
    levels = groups_of([life.table[name] for name in names], len(life))
    if len(levels) > MOST_LINES:
        return [(None, fit.life, fit, None)] * len(levels), "", ""
    labels, heading = level_labels(levels.levels)
    parts = [lifetimes_of(life.without(levels.codes != i)) for i in range(len(levels))]
    places = [dict(zip(names, row, strict=True)) | held or None for row in levels.levels.to_numpy(dtype=object)]
    return list(zip(labels, parts, [fit] * len(parts), places, strict=True)), plain(title), heading


def _at_equivalent_ages(fit: Regression, use: Any, by: Any) -> tuple[list[tuple[Any, Lifetimes, Any, Any]], str, str]:
    """As `_levels`, for a fit of cumulative exposure. It has one line."""
    if use is None or by is not None:
        raise DataError(
            "with history='exposure' a unit belongs to no single level. Give use= alone: each unit is then drawn at "
            "the age at which these conditions would have done the same damage."
        )
    table = inner(fit).at(use).table
    require_one_row(table, "use")
    held: dict[Any, Any] = table.to_dict("records")[0]
    title = f": equivalent ages at {condition(held, held.values())}"
    return [(None, lifetimes_of(inner(fit).moved_to(held)), fit, held)], plain(title), ""


def _summary(label: Any, life: Lifetimes, fit: Any, at: Any, positions: str) -> str:
    parts = [f"{inner(life).failures:,} of {life.units:,} failed"]
    if fit is not None:
        own = fit.distribution(at)
        parts.insert(0, named(own))
        with suppress(DataError):  # AD* is not defined for every kind of censoring
            residuals = Residuals(inner(fit).family, inner(life), np.full(len(life), own.mu), own.sigma)
            parts.append(f"AD* {residuals.anderson_darling(positions)['standardized']:.3f}")
    return ".  ".join([label, *parts] if label else parts)


def _alone(label: Any, life: Lifetimes, dist: str) -> tuple[Any, Lifetimes, Any, Any]:
    try:
        return label, life, regress(life, dist=dist), None
    except NoEstimateError:
        if label is None:
            raise
        return f"{label} (too few failures for a line)", life, None, None


def points_of(life: Lifetimes, fit: Any, at: Any, method: str) -> pd.DataFrame:
    points = plotting_positions(life, method)
    fraction = points["position"]
    if fit is not None:  # positions of truncated data are conditional on the window: the model supplies the rest
        first, last = fit.distribution(at).cdf([inner(life).entry.min(), inner(life).cutoff.max()])
        fraction = first + (last - first) * fraction
    return points.assign(percent=100 * fraction)[(fraction > 0) & (fraction < 1)]


def reach(ax: Axes, percent: pd.Series) -> Any:
    """Set the paper to hold these points with a margin, and give percentages from its bottom to its top."""
    scale = ax.yaxis.get_transform()
    last = max(percent, default=60.0)
    top = 2 * last if last < _FEW_FAILED else max(last, 60.0)
    low, high = scale.transform(np.array([min([*percent, 2.0]), top]))
    percents = scale.inverted().transform(np.linspace(low - 0.06 * (high - low), high + 0.06 * (high - low), 60))
    percents = np.clip(percents, 1e-9, 100 - 1e-9)
    ax.set_ylim(percents[0], percents[-1])
    return percents


def _keep_to_the_lines(ax: Axes) -> None:
    """A band can be far wider than the points and the lines. It is then cut off."""
    scale = ax.xaxis.get_transform()
    places = scale.transform(np.concatenate([np.asarray(line.get_xdata(), dtype=float) for line in ax.lines]))
    places = places[np.isfinite(places)]
    if len(places) and np.ptp(places) > 0:
        (left, right), margin = scale.transform(np.array(ax.get_xlim())), 0.3 * np.ptp(places)
        kept = max(left, places.min() - margin), min(right, places.max() + margin)
        if kept != (left, right):
            ax.set_xlim(*scale.inverted().transform(np.array(kept)))


def _line(ax: Axes, fit: Model, at: Any, percents: Any, limits: bool, level: float, **style: Any) -> None:
    line = fit.percentiles(at, percents, level=level)
    ax.plot(line["estimate"].to_numpy(), percents, gid="fit", **style)
    if limits:
        ax.fill_betweenx(percents, line["lower"], line["upper"], color=style["color"], alpha=0.13, linewidth=0)


@legible
def residual_probability(
    fit: Regression,
    kind: str = "standardized",
    *,
    positions: str = "modified-kaplan-meier",
    limits: bool = True,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Residuals on the paper on which they are straight if the model is right.

    `kind` is "standardized" (paper of W), "cox_snell" (exponential paper) or "normal" (the residuals carried over to
    a standard normal). The line is that distribution fitted to the residuals, and the band its pointwise Wald
    interval: a guide to the line's precision, not a test.

    >>> lt.plot.residual_probability(computer, "cox_snell").get_xlabel()
    'Cox-Snell residual'
    """
    require_fit(fit, Regression)
    own = {"weibull": "sev", "exponential": "sev", "lognormal": "normal", "loglogistic": "logistic"}
    dist, label = {
        "standardized": (own.get(fit.dist, fit.dist), "Standardized residual"),
        "cox_snell": ("exponential", "Cox-Snell residual"),
        "normal": ("normal", "Residual on the normal scale"),
    }[one_of(kind, KINDS, "kind")]
    life, ax = fit.residual_lifetimes(kind), paper(dist, ax=ax)
    line = regress(life, dist=dist)
    dots = points_of(life, line, None, positions)
    _line(ax, line, None, reach(ax, dots["percent"]), limits, level, color=BLUE)
    ax.plot(dots["time"], dots["percent"], "o", color=INK, markersize=6 if len(dots) < 300 else 3, gid="failed")
    ax.set_xlabel(label)
    return ax
