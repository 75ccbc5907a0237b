"""Units as marks. A failure is filled; a censored unit is open, and points the way its true value lies.

A mark stands at its value. Units with the same mark are drawn once, with their number. Only over the name of a level,
where no other value can be meant, do groups stand side by side.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from .._common.types import Array, Index
from .._data.sample import KINDS, Sample
from ._style import INK, small
from ._ticks import Levels

COUNTED = "Number of units"
_MANY = 2000  # marks: more are a cloud, drawn small and as they fall
_MOST_COUNTS = 120  # more numbers than this could not be read
_SLOT = 0.7  # of the distance between two levels: the width that the groups at one level share
_HALO = withStroke(linewidth=2.5, foreground="white")


class Group(NamedTuple):
    """Some of the rows, in one colour. With a label, the legend names the group in place of each kind of mark."""

    rows: Any = slice(None)
    label: str | None = None
    color: Any = INK
    marker: str = "o"
    hollow: bool = False


def visible_bounds(life: Sample) -> tuple[Array, Array]:
    """The bounds to draw: an interval from 0 is shown as left-censored."""
    return np.where(life.kinds == KINDS.index("left-censored"), -np.inf, life.lower), life.upper


def marks(
    ax: Axes,
    position: Any,
    lower: Array,
    upper: Array,
    count: Any = 1,
    *,
    along: str = "y",
    groups: Sequence[Group] = (Group(),),
    counted: str = COUNTED,
) -> None:
    """Draw values known to lie in (lower, upper] along one axis, at `position` on the other.

    `counted` is what the legend calls the numbers beside tied marks. If it is empty, there are none.
    """
    units = np.column_stack(np.broadcast_arrays(position, lower, upper, count)).astype(float)
    units[:, 0], units[:, 1:3] = _tied(units[:, 0]), _tied(units[:, 1:3])
    parts = [_tallied(units[group.rows]) for group in groups]
    many = sum(map(len, parts)) > _MANY
    apart = along == "y" and isinstance(ax.xaxis.get_major_formatter(), Levels)
    if apart:
        for i, part in enumerate(parts):
            is_open = np.isinf(part[:, 1:3]).any(axis=1)  # a censored mark stands beside the failures
            part[:, 0] += _SLOT * ((i + 0.5 + 0.4 * is_open) / len(parts) - 0.5)
    for i, (group, part) in enumerate(zip(groups, parts, strict=True)):
        covering = 0 if apart or many else sum((_kinds(later) == 3).any() for later in parts[i + 1 :])
        _draw(ax, part, group, along, many, min(covering, 3))
    if counted and not many and 0 < sum((part[:, 3] > 1).sum() for part in parts) <= _MOST_COUNTS:
        _write_counts(ax, groups, parts, along)
        _note(ax, counted, "$n$")
    for k in sorted(set(_kinds(np.vstack(parts)).tolist()) - {0}):  # groups are named by colour, and kinds by shape
        _note(ax, KINDS[k].capitalize(), ("^v|" if along == "y" else "><_")[k - 1], mew=1.2, mfc="white")


def _tied(values: Array) -> Array:
    """Values that differ only by rounding error become one. Equal units can get fitted values that differ so."""
    distinct, which = np.unique(values, return_inverse=True)
    is_new = np.append(True, ~np.isclose(distinct[1:], distinct[:-1], rtol=1e-10, atol=0))[: len(distinct)]
    return distinct[is_new][np.cumsum(is_new) - 1][which].reshape(values.shape)


def _tallied(units: Array) -> Array:
    """Rows of (position, lower, upper, count), with equal marks joined, in the order in which they first come."""
    units = units[~np.isnan(units).any(axis=1)]
    _, first, which = np.unique(units[:, :3], axis=0, return_index=True, return_inverse=True)
    return np.column_stack([units[first, :3], np.bincount(which.ravel(), units[:, 3])])[np.argsort(first)]


def _kinds(part: Array) -> Index:
    lower, upper = part[:, 1], part[:, 2]
    return np.select([lower == upper, upper == np.inf, lower == -np.inf], [0, 1, 2], 3)


def _draw(ax: Axes, part: Array, group: Group, along: str, many: bool, covering: int) -> None:
    """An interval is wider for each later group that may be `covering` it."""
    up, down, cap = "^v_" if along == "y" else "><|"
    common = {"color": group.color, "linestyle": "none", "zorder": 3, "rasterized": many}
    hollow: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 1.4, "markersize": 4 if many else 8.5}
    if along == "y" and not many:  # it may share its place with a failure, which must show through it
        hollow |= {"markerfacecolor": "none", "markersize": 10, "zorder": 3.15, "path_effects": [_HALO]}
    face = "white" if group.hollow else group.color
    looks: list[dict[str, Any]] = [
        {"marker": group.marker, "markersize": 3 if many else 6.5, "zorder": 3.1, "markerfacecolor": face},
        {"marker": up, **hollow},
        {"marker": down, **hollow},
        {"marker": cap, "linestyle": "-", "linewidth": 0.5 if many else 1.4 + 2.6 * covering},
    ]
    looks[3] |= {"markersize": 3 if many else 7 + 4 * covering, "solid_capstyle": "butt"}
    kinds, named = _kinds(part), set(ax.get_legend_handles_labels()[1])
    for k in np.unique(kinds).tolist():
        at, lower, upper, _ = part[kinds == k].T
        values = [lower, lower, upper, np.column_stack([lower, upper, np.nan * at]).ravel()][k]
        places = at.repeat(3) if k == 3 else at
        xy = (places, values) if along == "y" else (values, places)
        name = KINDS[k].capitalize()
        label = name if group.label is None and name not in named else f"_{name}"  # a legend leaves the second out
        ax.plot(*xy, label=label, gid=KINDS[k], **{**common, **looks[k]})
    if group.label and len(part):
        ax.plot(
            [],
            [],
            linestyle="none" if (kinds == 0).any() else "-",
            marker=group.marker if (kinds == 0).any() else "",
            color=group.color,
            mfc=face,
            label=group.label,
        )


def _note(ax: Axes, label: str, symbol: str, mew: float = 0, **style: Any) -> None:
    if label not in ax.get_legend_handles_labels()[1]:
        ax.plot([], [], linestyle="none", marker=symbol, ms=8, mew=mew, color=INK, label=label, gid="note", **style)


class _Count(Annotation):
    """A number beside its mark, on the side where it covers least. If other numbers fill all sides, it is left out."""

    earlier: list["_Count"]
    side: int  # preferred: 1 is right

    def _box_at(self, place: tuple[int, int, str], renderer: Any) -> Bbox:
        self.xyann = place[:2]
        self.set(horizontalalignment=place[2])
        return self.get_window_extent(renderer)

    def draw(self, renderer: Any) -> None:
        ax, figure = cast(Any, self.axes), cast(Any, self.get_figure(root=True))
        taken = [other.get_window_extent(renderer).padded(1) for other in self.earlier if other.get_alpha() != 0]
        taken += [panel.get_legend().get_window_extent(renderer) for panel in figure.axes if panel.get_legend()]
        room: Any = Bbox.intersection(ax.bbox.padded(figure.dpi / 12, 0), figure.bbox)
        point = figure.dpi / 72
        drawn = np.vstack(
            [m.get_transform().transform(m.get_xydata()) for m in ax.lines if m.get_gid() in KINDS[:3]] or [[0, 0]]
        )
        covered = {}
        for place in [*[(6, 0, "left"), (-6, 0, "right")][:: self.side], (0, -11, "center"), (0, 11, "center")]:
            box = self._box_at(place, renderer)
            if not box.count_overlaps(taken) and room.contains(*box.p1) and ax.bbox.contains(*box.p0):
                covered[place] = box.padded(4 * point).count_contains(drawn)
        self.set_alpha(1 if covered else 0)
        if covered:
            self._box_at(min(covered, key=covered.__getitem__), renderer)
            super().draw(renderer)


def _write_counts(ax: Axes, groups: Sequence[Group], parts: list[Array], along: str) -> None:
    earlier = [text for text in ax.texts if isinstance(text, _Count)]
    colors = [group.color for group, part in zip(groups, parts, strict=True) for _ in part]
    found = zip(*np.vstack(parts).T, colors, strict=True)
    for at, lower, upper, count, color in sorted((row for row in found if row[3] > 1), key=lambda row: -row[3]):
        value = upper if lower == -np.inf or (along == "x" and upper < np.inf) else lower
        if along == "y" and np.isfinite([lower, upper]).all():
            value = np.sqrt(lower * upper) if lower > 0 else (lower + upper) / 2
        xy = (at, value) if along == "y" else (value, at)
        text = _Count(f"{count:,.0f}", xy, (5, 0), textcoords="offset points", va="center", gid="count")
        text.set(color=color, fontsize=small(0.75), zorder=3.2, in_layout=False, clip_on=False, path_effects=[_HALO])
        # A failure and a right-censored unit often share a place, so their numbers go on opposite sides.
        text.earlier, text.side = list(earlier), -1 if along == "y" and upper < np.inf else 1
        earlier.append(ax.add_artist(text))  # type: ignore[arg-type]
