"""The data as they are: against a covariate, and as a line for each unit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._common.shell import inner
from .._data.columns import find, is_numeric
from .._data.lifetimes import Lifetimes, sample_of
from ._layout import legible
from ._marks import Group, marks, visible_bounds
from ._parts import BELOW, BESIDE, groups, legend, on_axis
from ._style import GREY, INK, MARKERS, axes, look, plain
from ._ticks import log_axis


@legible
def data(life: Lifetimes, covariate: str, *, by: Any = None, log: str | None = None, ax: Axes | None = None) -> Axes:
    """Lifetimes against a covariate, in a colour for each level of `by`. `log` is "x", "y" or "both".

    >>> lt.plot.data(superalloy.life, "stress", log="both").get_ylabel()
    'Life (thousands of cycles)'
    """
    sample = sample_of(life)
    name, ax = find(covariate, sample.table.columns), axes(ax)
    looks = [
        Group(rows, label, INK if by is None else look(i)["color"], MARKERS[i % len(MARKERS)])
        for i, (label, rows) in enumerate(groups(sample, by))
    ]
    marks(ax, on_axis(ax, sample.table[name]), *visible_bounds(sample), sample.count, groups=looks)
    if is_numeric(sample.table[name]) and (sample.table[name].dropna() % 1 == 0).all() and ax.get_xscale() == "linear":
        ax.locator_params("x", integer=True)
    if log:
        log_axis(ax, log)
    ax.set(xlabel=plain(inner(life).label(name)), ylabel=plain(inner(life).label()))
    legend(ax, **(BELOW if any(line.get_gid() == "note" for line in ax.lines) else {}))
    return ax


@legible
def timelines(life: Lifetimes, *, sort: bool = True, ax: Axes | None = None) -> Axes:
    """A line for each unit, over the ages at which it was seen working, and a mark for how that ended.

    >>> lt.plot.timelines(lt.Lifetimes(lt.load("fans"), time="hours", failed="failed")).get_xlabel()
    'Time in service (hours)'
    """
    ax = axes(ax)
    sample = sample_of(life)
    unit, last = np.arange(len(life)) if sample.histories is None else sample.histories.unit, sample.last_rows
    ends = sample.time[last][np.argsort(unit[last])]
    row = 1 + (np.argsort(np.argsort(ends, kind="stable"))[unit] if sort else unit)
    order = np.argsort(row, kind="stable")
    row, lower, upper, entry, cutoff = (v[order] for v in (row, *visible_bounds(sample), sample.entry, sample.cutoff))
    seen, ended = np.isfinite(lower), (sample.stops | np.isfinite(sample.upper))[order]
    ax.hlines(row[seen], np.where(np.isfinite(entry), entry, 0.0)[seen], lower[seen], color=GREY, linewidth=1)
    marks(ax, row[ended], lower[ended], upper[ended], sample.count[order][ended], along="x")
    if sample.is_split:
        entry = np.where(entry == 0, -np.inf, entry)
    for ages, label, marker, i in (
        (entry, "Start of a row" if sample.is_split else "Entry", "|", 0),
        (cutoff, "Cutoff", "x", 1),
    ):
        known = np.isfinite(ages)
        if known.any():
            ax.plot(ages[known], row[known], marker, color=look(i)["color"], markeredgewidth=1.8, label=label)
    ax.set(xlabel=plain(inner(life).label()), ylabel="Unit" if (sample.count == 1).all() else "Group of units")
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.grid(False, axis="y")
    legend(ax, **BESIDE)
    return ax
