"""The forecast of failures in the field, against its horizon."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._common.shell import inner
from .._data.ages import positive_ages
from .._inference.arguments import one_number
from .._parametric.regression import Regression
from ._layout import legible
from ._parts import band, legend, require_fit
from ._style import BLUE, ORANGE, axes, plain

_HORIZONS = 24


@legible
def forecast(fit: Regression, period: Any, *, level: float = 0.95, ax: Axes | None = None, **units: Any) -> Axes:
    """The number of failures from now to each horizon up to `period`. Other arguments are those of `fit.forecast`.

    The band holds the mean number, and the dashed lines the number that will be counted. Both are pointwise.

    >>> fans = lt.regress(lt.Lifetimes(lt.load("fans"), time="hours", failed="failed"))
    >>> lt.plot.forecast(fans, 8760).get_xlabel()
    'Time from now (hours)'
    """
    require_fit(fit, Regression)
    life = inner(fit).life
    horizons = np.linspace(0, one_number(positive_ages(period, "period", life.unit), "period"), _HORIZONS + 1)
    table = fit.forecast(horizons[1:], level=level, **units).set_axis(horizons[1:]).reindex(horizons, fill_value=0)
    ax = axes(ax)
    band(ax, horizons, table, True, color=BLUE, label=f"Mean, with {100 * level:g}% limits")
    ax.plot(horizons, table["most"], "--", color=ORANGE, label=f"{100 * level:g}% prediction interval")
    ax.plot(horizons, table["fewest"], "--", color=ORANGE)
    unit = life.unit_name().strip()
    ax.set(xlabel=plain(f"Time from now ({unit})" if unit else "Time from now"), ylabel="Number of failures")
    ax.set(xlim=(0, horizons[-1]), ylim=(0, None))
    ax.locator_params("y", integer=True)
    legend(ax)
    return ax
