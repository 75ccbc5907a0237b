"""Life against a covariate: percentile curves, with the data, the use level and the densities."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._common.errors import DataError
from .._common.shell import inner
from .._common.types import Array
from .._data.columns import find
from .._formula.levels import condition
from .._inference.arguments import numbers, one_number, percentages
from .._parametric.distribution import Distribution
from .._parametric.model import Model
from .._parametric.region import rows_at, tested_span
from ._along import Along, density_heights, held_at
from ._layout import legible
from ._marks import Group, marks, visible_bounds
from ._parts import BESIDE, band, legend, require_fit, untested
from ._style import BLUE, GREEN, GREY, INK, ORANGE, axes, plain, small
from ._ticks import log_axis

_DENSITY_WIDTH = 0.09  # as a share of the range of the covariate


@legible
def percentiles(
    fit: Model,
    covariate: str,
    at: Any = None,
    percents: Any = (10, 50, 90),
    *,
    span: Any = None,
    use: float | None = None,
    limits: bool = True,
    mean: bool = False,
    moved: bool = True,
    densities: Any = (),
    scale: str | None = None,
    log_time: bool | None = None,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Percentile curves against one covariate, with the data.

    The hatched part is outside the region that the tested combinations of the covariates span.

    Parameters
    ----------
    at : mapping
        Where the other covariates are held; by default at their median or first level. The title says where.
    moved : bool
        Whether to draw, in grey, the units that were tested elsewhere. The model moves each to `at` and keeps its
        residual, so these marks are not measurements.
    span : (low, high)
        The range of the covariate; by default that of the data, and out to `use`.
    use : float
        A level of use, marked by a vertical line.
    limits, mean : bool
        Whether to draw pointwise Wald limits, and the mean life.
    densities : list
        Levels at which to stand the density of life.
    scale : "linear", "log" or "arrhenius"
        The x axis; by default the one on which the covariate's law is straight.
    log_time : bool
        Whether the time axis is logarithmic; by default, if the distribution models log T.

    Examples
    --------
    >>> lt.plot.percentiles(superalloy, "stress", span=(70, 160)).get_xscale()
    'log'
    """
    require_fit(fit, Model)
    name = find(covariate, inner(fit).design.variables)
    if name in inner(fit).design.levels:
        raise DataError(f"{name!r} is a factor, and a curve needs a number. Hold it at a level with at=.")
    life = getattr(fit, "life", None)
    tested = [] if life is None else [inner(life).table[name].min(), inner(life).table[name].max()]
    stands = numbers(densities, "densities").tolist() if np.size(densities) else []
    if span is None:
        if life is None:
            raise DataError("a model with no data needs span=(low, high).")
        span = [*tested, *stands, *([] if use is None else [one_number(use, "use")])]
    span = numbers(span, "span", np.isfinite, "finite")
    if np.ptp(span) == 0:
        raise DataError("span needs two different values, as in span=(70, 160).")
    held = held_at(fit, at, [name])
    ax = axes(ax)
    along = Along(ax, fit, name, held, span=span, scale=scale)
    grid, conditions = along.x, along.conditions()
    log_time = inner(fit).family.log_time if log_time is None else log_time
    if log_time:
        log_axis(ax, "y")
    for percent in sorted(percentages(percents), reverse=True):
        colour, dash = (BLUE, "-") if percent == 50 else (ORANGE, "--") if percent < 50 else (GREEN, "-.")
        curve = fit.percentiles(conditions, percent, level=level)
        band(ax, grid, curve, limits, color=colour, linestyle=dash, label=f"{percent:g}%")
    if mean:
        band(ax, grid, fit.mean(conditions, level=level), False, color=INK, linestyle=":", label="Mean")
    for value in stands:
        _stand_density(along, fit.distribution({name: value, **held}), value, log_time)
    if life is not None:
        _tested(ax, inner(fit), name, held, span, moved)
    if use is not None:
        ax.axvline(use, color=GREY, linewidth=1.5, linestyle=(0, (1, 1.5)), label=f"Use: {use:g}")
    if held:
        ax.set_title(plain("At " + condition(held, held.values())))
    legend(ax)
    return ax


def _tested(ax: Axes, fit: Any, name: Any, held: dict[Any, Any], span: Array, moved: bool) -> None:
    here, life = rows_at(fit.life, held), fit.moved_to(held) if moved else fit.life
    groups = [Group(here)]
    if moved and not here.all():
        groups.insert(0, Group(~here, "Moved here by the model", GREY))
    marks(ax, life.table[name], *visible_bounds(life), life.count, groups=groups)
    first, last = tested_span(fit.problem.life, fit.design, name, held) or (span.max(), span.max())
    for start, stop in ((span.min(), min(first, span.max())), (max(last, span.min()), span.max())):
        if stop - start > 1e-6 * np.ptp(span):
            untested(ax, start, stop)


@legible
def trellis(
    fit: Model, covariate: str, by: Any, at: Any = None, percents: Any = (10, 50, 90), *, ax: Any = None, **options: Any
) -> Any:
    """`percentiles` against one covariate, in a panel for each value of one or two others. Returns the grid of axes.

    `by` is a name, a list of two names (columns, then rows), or a mapping of them to values; a name alone stands for
    its tested levels, or for three values across the range if it has more than five. `ax` is a grid of that shape.
    A panel shows the units tested there or, if there are none, all units as the model moves them there.

    >>> capacitors = lt.Lifetimes(lt.load("capacitors"), time="hours", failed="failed")
    >>> lt.plot.trellis(lt.regress(capacitors, "arrhenius(temperature) + log(voltage)"), "voltage", "temperature").shape
    (1, 2)
    """
    require_fit(fit, Model)
    asked = dict(by) if isinstance(by, dict) else dict.fromkeys([by] if isinstance(by, str) else by)
    panels = {
        find(name, inner(fit).design.variables): panel_values(fit, name, values) for name, values in asked.items()
    }
    if len(panels) not in (1, 2) or find(covariate, inner(fit).design.variables) in panels:
        raise DataError(f"by must name one or two covariates other than {covariate!r}.")
    columns, rows = [*map(len, panels.values()), 1][:2]
    if columns * rows > 36:
        raise DataError(f"{columns * rows} panels are too many. Choose some values, as in by={{name: [...]}}.")
    if ax is None:
        import matplotlib.pyplot as plt

        size = (min(3.3 * columns + 1.5, 13), 2.7 * rows + 1)
        ax = plt.subplots(rows, columns, sharex=True, sharey=True, figsize=size, layout="constrained")[1]
    if np.size(ax) != rows * columns:
        raise DataError(f"ax must be a grid of {rows} by {columns} axes.")
    grid, held = (
        np.reshape(ax, (rows, columns)),
        held_at(fit, at, [find(covariate, inner(fit).design.variables), *panels]),
    )
    for (i, j), panel in np.ndenumerate(grid):
        here = {name: values[k] for (name, values), k in zip(panels.items(), (j, i), strict=False)}
        empty = hasattr(fit, "life") and not rows_at(inner(fit.life), held | here).any()
        percentiles(fit, covariate, held | here, percents, ax=panel, **{"moved": empty, **options})
        if panel.get_legend():
            panel.get_legend().remove()
        panel.set_title("")
        panel.set_title("\n".join(plain(condition([k], [v])) for k, v in (here | held).items()), fontsize=small(0.9))
        panel.label_outer()
    legend(grid[-1, -1], of=grid.ravel(), **BESIDE)
    return grid


def panel_values(fit: Any, name: Any, values: Any) -> list[Any]:
    name = find(name, inner(fit).design.variables)
    if values is not None:
        return np.atleast_1d(values).tolist()
    if name in inner(fit).design.levels:
        return inner(fit).design.levels[name]
    if not hasattr(fit, "life"):
        raise DataError(f"give the values of {name!r}, as in by={{{name!r}: [...]}}.")
    tested = np.unique(inner(fit).life.table[name])
    return (tested if len(tested) <= 5 else tested[[0, len(tested) // 2, -1]]).tolist()


def _stand_density(along: Along, life: Distribution, value: float, log_time: bool) -> None:
    low, high = life.percentile([0.2, 99.8])
    times = np.geomspace(max(low, high * 1e-6), high, 150) if log_time else np.linspace(low, high, 150)
    crest = along.beside(value, _DENSITY_WIDTH * density_heights(life, times, log_time), along.x[[0, -1]])
    along.ax.fill_betweenx(times, value, crest, facecolor="#76767640", edgecolor=GREY, linewidth=1, gid="density")
