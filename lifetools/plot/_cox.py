"""Pictures of a Cox model's effects."""

import numpy as np
from matplotlib.axes import Axes

from .._common.errors import DataError, rows
from .._common.shell import inner
from .._common.types import Array
from .._cox.diagnostics import transformed
from .._cox.regression import Cox
from .._data.columns import find, is_numeric
from .._inference.arguments import position
from .._inference.estimates import wald
from ._layout import legible
from ._marks import COUNTED, Group, marks
from ._parts import BELOW, band, legend, require_fit
from ._style import BLUE, GREY, INK, ORANGE, axes, plain
from ._ticks import log_axis, spaced_ticks

_CLOUD = 150  # units: among more, a number beside each chance tie would only hide the smooth


def smooth(x: Array, y: Array, count: Array, grid: Array) -> tuple[Array, Array]:
    """A least-squares natural spline of up to four parameters on the grid, and its variance for unit noise."""
    from scipy.interpolate import CubicSpline

    order = np.argsort(x)
    knots = np.unique(x[order][np.searchsorted(np.cumsum(count[order]), np.linspace(0, 1, 4) * count.sum())])
    basis = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    inverse = np.linalg.inv(basis(x).T * count @ basis(x))
    return basis(grid) @ inverse @ (basis(x).T @ (count * y)), ((basis(grid) @ inverse) * basis(grid)).sum(axis=1)


@legible
def schoenfeld(
    fit: Cox,
    term: str | None = None,
    *,
    transform: str = "km",
    limits: bool = True,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Scaled Schoenfeld residuals of one coefficient against time, with a smooth that estimates beta(t).

    Proportional hazards make the smooth flat. Time is spaced by the `transform` of `ph_test`, and labelled as time.

    >>> lt.plot.schoenfeld(lt.cox(batteries, "C(batch)")).get_xlabel()
    'Life (cycles)'
    """
    require_fit(fit, Cox)
    inner(fit).require_covariates("a Schoenfeld residual")
    if term is None and len(fit.coef) > 1:
        raise DataError(f"say which coefficient to draw: {', '.join(fit.coef.index)}.")
    j, life = 0 if term is None else position(term, fit.coef.index), fit.life
    scaled = fit.schoenfeld(scaled=True).iloc[:, j]
    times = scaled.index.get_level_values("time").to_numpy(dtype=float)
    if times[0] == times[-1]:
        raise DataError("all the failures are at one time, so there is no trend to draw.")
    x, count = (
        transformed(inner(life), times, transform),
        inner(life).count[life.failed][np.argsort(life.time[life.failed], kind="stable")],
    )
    grid, ax = np.linspace(x[0], x[-1], 100), axes(ax)
    curve, leverage = smooth(x, scaled.to_numpy(), count, grid)
    se = np.sqrt(leverage * count.sum()) * np.linalg.norm(inner(fit).back[j] @ inner(fit).model_root)
    ax.plot(x, scaled.to_numpy(), "o", color=GREY, markersize=4.5 if len(x) < 1000 else 2, gid="failed")
    band(ax, grid, wald(curve, se, None, level), limits, color=BLUE, label="Smooth", gid="smooth")
    ax.axhline(fit.coef.iloc[j], color=ORANGE, linestyle="--", label="Fitted constant")
    if transform != "identity":
        spaced_ticks(ax.xaxis, times, x)
    ax.set(xlabel=plain(inner(life).label()), ylabel=plain(f"β(t) for {scaled.name}"))
    ax.margins(y=0.2)
    legend(ax, loc="upper center", ncols=2)
    return ax


@legible
def martingale(
    fit: Cox, covariate: str, *, log: bool = False, limits: bool = True, level: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Martingale residuals against a numeric column, with a smooth. With `log`, both are against its logarithm.

    If the model leaves that covariate out, the smooth suggests the form in which it should enter. If the model has it
    in the right form, the smooth is flat. The band treats the residuals as independent, so it is only a guide.

    >>> liver = lt.Lifetimes(lt.load("liver"), time="days", failed="died")
    >>> lt.plot.martingale(lt.cox(liver, "1"), "bilirubin", log=True).get_xlabel()
    'Bilirubin (mg/dl)'
    """
    require_fit(fit, Cox)
    life = inner(fit).life
    name = find(covariate, life.table.columns)
    values = life.table[name]
    if not is_numeric(values) or values.nunique() < 2:
        raise DataError(f"a smooth needs two or more numbers in {name!r}. For levels, use lt.plot.residuals.")
    x, y = values.to_numpy(dtype=float, na_value=np.nan), fit.residuals()["martingale"].to_numpy()
    bad = np.isinf(x) | (log & (x <= 0))
    if bad.any():
        rule = "positive and finite" if log else "finite"
        raise DataError(f"{name!r} must be {rule}, unlike {rows(values.index[bad])}.")
    known, ax = ~np.isnan(x), axes(ax)
    u, count = np.log(x[known]) if log else x[known], life.count[known]
    grid = np.linspace(u.min(), u.max(), 100)
    curve, leverage = smooth(u, y[known], count, grid)
    noise = np.average((y[known] - np.interp(u, grid, curve)) ** 2, weights=count)
    running = "Not failed" if life.is_split else "Censored"
    looks = [Group(life.failed, "Failed", GREY), Group(~life.failed, running, GREY, hollow=True)]
    marks(
        ax,
        x,
        y,
        y,
        life.count,
        groups=looks,
        counted=COUNTED if life.units <= _CLOUD or life.count.max() > 1 else "",
    )
    ax.axhline(0, color=INK, linewidth=1.2, linestyle="--")
    table = wald(curve, np.sqrt(leverage * noise), None, level)
    band(ax, np.exp(grid) if log else grid, table, limits, color=BLUE, label="Smooth", gid="smooth", zorder=4)
    if log:
        log_axis(ax, "x")
    ax.set(xlabel=plain(life.label(name)), ylabel="Martingale residual")
    legend(ax, **BELOW)
    return ax
