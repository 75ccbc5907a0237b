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
from ._layout import panel_width
from ._style import plain
from ._ticks import level_ticks

# Entries, and letters in one. A larger legend would cover the data, so it stands beside the axes.
_MOST_INSIDE, _LONGEST_INSIDE = 6, 30
_MOST_ROWS = 16
BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
BELOW: dict[str, Any] = {"below": True}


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


def legend(ax: Axes, of: Any = None, title: str = "", **options: Any) -> None:
    """A legend for `ax`, or for all the axes `of`, if there is more than one thing to tell apart."""
    entries = _entries([ax] if of is None else of)
    if len(entries) > 1 or any(handle.get_gid() == "note" for handle in entries.values()):
        if options.pop("below", False):
            _legend_below(ax, entries)
            return
        if not options and (len(entries) > _MOST_INSIDE or max(map(len, entries)) > _LONGEST_INSIDE):
            options = BESIDE | {"ncols": 1 + (len(entries) - 1) // _MOST_ROWS}
        if len(entries) > _MOST_ROWS // 2:
            options["labelspacing"] = 0.2
        old: Any = ax.get_legend()
        title = title or (old.get_title().get_text() if old else "")
        ax.legend(entries.values(), entries.keys(), title=title or None, title_fontsize=10, alignment="left", **options)


def figure_legend(ax: Axes, ncols: int) -> None:
    """The legend of `ax`, above all the panels."""
    entries = _entries([ax])
    ax.figure.legend(entries.values(), entries.keys(), loc="outside upper left", ncols=ncols, columnspacing=1.2)


def _legend_below(ax: Axes, entries: dict[str, Any]) -> None:
    """Under the label of the x axis, in as many columns as the panel has room for."""
    letters = max(map(len, entries))
    columns = int(np.clip((panel_width(ax) / ax.figure.dpi - 0.6) / (0.45 + 0.075 * letters), 1, 4))
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "frameon": False}
    close: dict[str, Any] = {"fontsize": 10, "columnspacing": 0.8, "handletextpad": 0.2, "borderaxespad": 4}
    ax.legend(entries.values(), entries.keys(), ncols=columns, **place, **close).set_gid("below")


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
