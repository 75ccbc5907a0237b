"""Pictures of failures that follow each other in time: repairs of systems, and the total time on test."""

import numpy as np
from matplotlib.axes import Axes

from .._common.shell import inner
from .._data.lifetimes import Lifetimes
from .._data.repairs import Repairs, fleet_of
from .._nonparametric.mean_cumulative import MeanCumulative
from .._nonparametric.total_time import TotalTimeOnTest, total_time_on_test as total_time
from .._parametric.power_law import PowerLaw
from ._layout import legible
from ._marks import Group, marks
from ._parts import BELOW, band, legend, require_fit
from ._style import BLUE, GREY, INK, ORANGE, axes, plain
from ._ticks import level_ticks

_MOST_NAMED = 15  # systems: more names do not fit beside the axis


@legible
def events(repairs: Repairs, *, sort: bool = True, ax: Axes | None = None) -> Axes:
    """A line for each system over its watch, with a mark at each repair. `sort` puts them in the order of their ends.

    >>> lt.plot.events(lt.Repairs(lt.load("valve_seats"), id="engine", time="days", failed="replaced")).get_xlabel()
    'Age of the engine (days)'
    """
    fleet, ax = fleet_of(repairs), axes(ax)
    order = np.argsort(fleet.end, kind="stable") if sort else np.arange(len(fleet.end))
    named = len(order) <= _MOST_NAMED
    row = np.argsort(order) + (not named)
    ax.hlines(row, 0, fleet.end, color=GREY, linewidth=1 if len(order) < 100 else 0.3)
    ax.plot(fleet.end, row, "|", color=INK, markeredgewidth=1.4, label="End of the watch", gid="note")
    if len(fleet.age):
        marks(
            ax,
            row[fleet.system],
            fleet.age,
            fleet.age,
            fleet.count,
            along="x",
            groups=[Group(label="Repair", color=BLUE)],
            counted="Number of repairs",
        )
    if named:
        level_ticks(ax.yaxis, [plain(name) for name in fleet.names[order]])
        ax.set_ylim(-0.6, len(order) - 0.4)
    else:
        ax.locator_params("y", integer=True)
    name = str(fleet.names.name)
    ylabel = fleet.life.labels.get(name, name.capitalize()) + ("" if named else ", counted from 1")
    ax.set(xlabel=plain(fleet.life.label()), ylabel=plain(ylabel), xlim=(0, None))
    ax.grid(False, axis="y")
    legend(ax, **BELOW)
    return ax


@legible
def mean_cumulative(
    source: Repairs | MeanCumulative,
    fit: PowerLaw | None = None,
    *,
    limits: bool = True,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """The mean number of repairs by each age, with pointwise limits, and the curve of a `power_law` fit.

    >>> engines = lt.Repairs(lt.load("valve_seats"), id="engine", time="days", failed="replaced")
    >>> lt.plot.mean_cumulative(engines, lt.power_law(engines)).get_ylabel()
    'Mean number of repairs'
    """
    curve = source if isinstance(source, MeanCumulative) else MeanCumulative(fleet_of(source), robust=True)
    fleet, ax = inner(curve), axes(ax)
    times = np.unique([0, *fleet.age, fleet.end.max()])
    table = curve.mean(times, level=level)
    band(ax, times, table, limits, step=True, color=BLUE, label="Estimate")
    if limits and len(fleet.end) == 1 and table["se"].isna().all():
        ax.set_title("One system, so no robust limits", loc="left")
    if fit is not None:
        require_fit(fit, PowerLaw)
        grid = np.linspace(0, times[-1], 201)
        label = f"Power law, shape {fit.shape:.3g}"
        ax.plot(grid, [0, *fit.mean(grid[1:])["estimate"]], color=ORANGE, linestyle="--", label=label)
    ylabel = "Mean number of repairs" if len(fleet.end) > 1 else "Number of repairs"
    ax.set(xlabel=plain(fleet.life.label()), ylabel=ylabel, xlim=(0, None), ylim=(0, None))
    legend(ax)
    return ax


@legible
def total_time_on_test(source: Lifetimes | TotalTimeOnTest, *, ax: Axes | None = None) -> Axes:
    """The TTT plot: the share of the total time against the share of the failures. `source` may be the lifetimes.

    A constant hazard follows the diagonal. Wear-out lies above it, and a falling hazard below.

    >>> lt.plot.total_time_on_test(lt.Lifetimes(lt.load("ball_bearings"), time="megacycles")).get_xlabel()
    'Share of the failures'
    """
    table = (source if isinstance(source, TotalTimeOnTest) else total_time(source)).table
    ax, (x, y) = axes(ax), (np.append(0, table[name]) for name in ("share_of_failures", "share_of_time"))
    marker = "o" if len(x) < 200 else ""
    ax.plot(x, y, color=BLUE, marker=marker, markersize=5, markevery=slice(1, None), label="Data")
    ax.plot([0, 1], [0, 1], color=GREY, linestyle="--", linewidth=1.4, label="Constant hazard")
    ax.set(xlabel="Share of the failures", ylabel="Share of the time on test", xlim=(0, 1.02), ylim=(0, 1.03))
    legend(ax)
    return ax
