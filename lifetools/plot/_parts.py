"""What several plots share: groups, legends, bands and the axis of a covariate."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._common.display import rounded
from .._common.errors import DataError
from .._common.shell import inner
from .._common.types import Array
from .._data.columns import is_numeric, missing
from .._data.levels import as_levels
from .._data.sample import Sample
from .._formula.levels import condition
from .._parametric.distribution import Distribution
from .._parametric.families import family_named
from ._key import Key
from ._style import plain
from ._ticks import level_ticks

BESIDE: dict[str, Any] = {"wish": "beside"}
BELOW: dict[str, Any] = {"wish": "below"}


def groups(life: Sample, by: Any) -> list[tuple[str | None, Any]]:
    """(label, mask) for each level of the column `by`; one unlabelled group without it."""
    if by is None:
        return [(None, np.ones(len(life), dtype=bool))]
    values = life.column(by, "by")
    absent = missing(values)
    levels = as_levels(values[~absent])
    codes = np.full(len(life), -1)
    codes[~absent] = levels.codes
    prefix = f"{values.name} = " if is_numeric(values) and isinstance(by, str) else ""
    found: list[tuple[str | None, Any]] = [
        (plain(prefix) + plain(level), codes == i) for i, level in enumerate(levels.categories)
    ]
    return [*found, ("(missing)", absent)] if absent.any() else found


def level_labels(table: pd.DataFrame) -> tuple[list[str], str]:
    """A label for each row of conditions, and a heading for the legend. Several names are written once, in that."""
    rows = table.to_numpy(dtype=object)
    if table.shape[1] < 2:
        return [plain(condition(table.columns, row)) for row in rows], ""
    return [", ".join(map(plain, row)) for row in rows], ", ".join(map(plain, table.columns))


def _entries(panels: Any) -> dict[str, Any]:
    """Each label once, with the notes on the marks last."""
    entries: dict[str, Any] = {}
    for panel in panels:
        entries |= zip(*panel.get_legend_handles_labels()[::-1], strict=True)
    return dict(sorted(entries.items(), key=lambda entry: entry[1].get_gid() == "note"))


def legend(ax: Axes, of: Any = None, title: str = "", wish: str = "inside", **inside: Any) -> None:
    """A legend for `ax`, or for all the axes `of`, if there is more than one thing to tell apart."""
    panels = [ax] if of is None else list(of)
    entries, old = _entries(panels), ax.get_legend()
    if len(entries) > 1 or any(handle.get_gid() == "note" for handle in entries.values()):
        Key(panels, entries, title or (old.heading if isinstance(old, Key) else ""), wish, **inside)


def figure_legend(ax: Axes, ncols: int) -> None:
    """The legend of `ax`, above all the panels."""
    entries = _entries([ax])
    ax.figure.legend(entries.values(), entries.keys(), loc="outside upper left", ncols=ncols, columnspacing=1.2)


def untested(ax: Axes, start: float, stop: float) -> None:
    label = "" if "Not tested" in ax.get_legend_handles_labels()[1] else "Not tested"
    ax.axvspan(start, stop, facecolor="#f6f6f6", edgecolor="#e0e0e0", hatch="//", linewidth=0, zorder=0, label=label)


def band(ax: Axes, x: Any, curve: pd.DataFrame, limits: bool, step: bool = False, **line: Any) -> None:
    """A table of estimates as a line, with its limits as a band."""
    ax.plot(x, curve["estimate"].to_numpy(), drawstyle="steps-post" if step else "default", **line)
    if limits and curve["se"].notna().any():
        lower, upper = curve["lower"].to_numpy(), curve["upper"].to_numpy()
        if step:  # each step's limits hold right up to the next step, even if that has none
            x, lower, upper = np.repeat(x, 2)[1:], lower.repeat(2)[:-1], upper.repeat(2)[:-1]
        ax.fill_between(x, lower, upper, color=line["color"], alpha=0.13, linewidth=0)


def require_fit(fit: Any, *kinds: type) -> None:
    if not isinstance(fit, kinds):
        makers = {"Model": "lt.regress or lt.Model", "Regression": "lt.regress", "Cox": "lt.cox"}
        makers |= {"ModeRegression": "lt.regress_modes", "PowerLaw": "lt.power_law"}
        wanted = " or ".join(makers[kind.__name__] for kind in kinds)
        raise DataError(f"this plot needs a model from {wanted}, not {type(fit).__name__}.")


def named(life: Distribution) -> str:
    """'Weibull: scale 47,420, shape 3.073'."""
    family = family_named(life.dist)
    values = {"scale": life.scale, "shape": life.shape} if family.has_shape else {"μ": life.mu, "σ": life.sigma}
    return f"{family.title}: " + ", ".join(f"{name} {rounded(value, 4)}" for name, value in values.items())


def time_label(fit: Any) -> str:
    return plain(inner(fit).life.label()) if hasattr(fit, "life") else "Time"


def on_axis(ax: Axes, values: Any) -> Array:
    """Positions on the x axis for a covariate: its numbers, or 0, 1, ... with ticks named for its levels."""
    if is_numeric(values):
        return values.to_numpy(dtype=float, na_value=np.nan)
    levels = as_levels(values)
    level_ticks(ax.xaxis, [plain(level) for level in levels.categories])
    ax.set_xlim(-0.5, len(levels.categories) - 0.5)
    return np.where(levels.codes < 0, np.nan, levels.codes)
