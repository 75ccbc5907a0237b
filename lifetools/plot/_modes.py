"""Pictures of failure modes."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._common.shell import inner
from .._data.lifetimes import Lifetimes, lifetimes_of
from .._formula.levels import condition
from .._inference.arguments import require_one_row
from .._nonparametric.incidence import Incidence, cumulative_incidence
from .._parametric.families import family_named
from .._parametric.modes import ModeRegression
from .._parametric.region import rows_at
from ._layout import legible
from ._paper import paper, points_of, reach
from ._parts import BESIDE, band, legend, require_fit
from ._style import INK, MARKERS, axes, look, plain


@legible
def incidence(
    source: Incidence | Lifetimes, *, limits: bool = True, level: float = 0.95, ax: Axes | None = None
) -> Axes:
    """The fraction failed by each mode, with pointwise limits. `source` is a `cumulative_incidence`, or its lifetimes.

    >>> bars = lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode")
    >>> lt.plot.incidence(bars).get_ylabel()
    'Cumulative incidence'
    """
    curves, ax = source if isinstance(source, Incidence) else cumulative_incidence(source), axes(ax)
    steps = inner(curves)
    times = np.unique([steps.start, *steps.times, steps.end])
    table = curves.incidence(times, level=level)
    for i, mode in enumerate(curves.modes):
        band(ax, times, table.loc[mode], limits, step=True, label=plain(mode), **look(i))
    ax.set(xlabel=plain(steps.life.label()), ylabel="Cumulative incidence", xlim=(steps.start, None), ylim=(0, None))
    legend(ax)
    return ax


@legible
def modes(
    fit: ModeRegression,
    at: Any = None,
    *,
    dist: str = "weibull",
    limits: bool = True,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Each mode alone, and the system with all modes, on the probability paper of `dist`.

    A mode's points treat the other modes as censoring. With covariates, the curves are for one set of them, `at`, and
    the points are of the units that were tested there. The band is the system's.

    >>> bars = lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode")
    >>> [text.get_text() for text in lt.plot.modes(lt.regress_modes(bars)).get_legend().get_texts()]
    ['degradation', 'early', 'All modes']
    """
    require_fit(fit, ModeRegression)
    tables = [inner(own).at(at).table for own in fit.fits.values()]
    require_one_row(tables[0], "at")
    held = {name: values.iloc[0] for table in tables for name, values in table.items()}
    here, ax = rows_at(inner(fit.life), held), paper(dist, ax=ax)
    series: list[tuple[str, Any, dict[str, Any]]] = [
        (plain(mode), own, look(i) | {"marker": MARKERS[(i + 1) % len(MARKERS)]})
        for i, (mode, own) in enumerate(fit.fits.items())
    ]
    series.append(("All modes", fit, {"color": INK, "linestyle": "-", "marker": "o"}))
    points = [_points(model, here, at) for _, model, _ in series]
    percents = reach(ax, pd.concat(points)["percent"])
    for (label, model, style), dots in zip(series, points, strict=True):
        line, small = model.percentiles(at, percents, level=level), len(dots) > 300 or model is fit
        marker = style.pop("marker")
        ax.plot(line["estimate"].to_numpy(), percents, gid="fit", **style)
        ax.plot(dots["time"], dots["percent"], marker, color=style["color"], markersize=3 if small else 5.5)
        ax.plot([], [], label=label, marker=marker if len(dots) else "", markersize=4, **style)
    if limits:
        ax.fill_betweenx(percents, line["lower"], line["upper"], color=INK, alpha=0.1, linewidth=0)
    shown = np.array([*line["estimate"].iloc[[0, -1]], *points[-1]["time"]])
    if family_named(dist).log_time:  # a rare mode's line runs far beyond the life of the system
        shown = shown[shown > 0]
        ax.set_xlim(shown.min() / 1.2, shown.max() * np.clip((shown.max() / shown.min()) ** 0.2, 1.2, 10))
    else:
        ax.set_xlim(shown.min() - 0.03 * np.ptp(shown), shown.max() + 0.3 * np.ptp(shown))
    ax.set_xlabel(plain(inner(fit.life).label()))
    where = f", at {condition(held, held.values())}" if held else ""
    ax.set_title(plain(f"{family_named(dist).title} paper{where}"), loc="left")
    legend(ax, **BESIDE)
    return ax


def _points(model: Any, here: Any, at: Any) -> pd.DataFrame:
    life = inner(model.life)
    if not life.failed[here].any():
        return pd.DataFrame({"time": [], "percent": []}, dtype=float)
    life = life.without(~here)
    points = points_of(lifetimes_of(life), None, None, "modified-kaplan-meier")
    entry = life.entry.min()
    if entry > 0:  # the points are for units that reach the first entry
        points["percent"] = 100 - (100 - points["percent"]) * model.reliability(at, entry)["estimate"].item()
    return points
