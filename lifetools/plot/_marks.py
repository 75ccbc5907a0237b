"""Units as marks. A failure is filled; a censored unit is open, and points the way its true value lies.

A mark stands at its value. Units with the same mark are drawn once, with their number. Marks that would hide each other
are moved sideways, never along the axis of time. The legend says when either has been done.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox, TransformedBbox, offset_copy

from .._common.types import Array, Index, Mask
from .._data.sample import KINDS, Sample
from ._style import INK

COUNTED, MOVED = "Number of units", "Moved sideways"
_MANY = 2000  # marks: more are a cloud, drawn small and as they fall
_MOST_COUNTS = 120  # more numbers than this could not be read
_NEAR = 0.08  # of the range of the values: about the height of a mark, on an axis that is twice as long
_LANE, _INTERVAL_LANE, _MOST_LANES = 9.0, 4.0, 4  # points sideways for a mark, and for each overlapping interval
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
    side_by_side: bool = True,
    counted: str = COUNTED,
) -> None:
    """Draw values known to lie in (lower, upper] along one axis, at `position` on the other.

    `counted` is what the legend calls the numbers beside tied marks. If it is empty, there are none.
    """
    units = np.column_stack(np.broadcast_arrays(position, lower, upper, count)).astype(float)
    units[:, 0], units[:, 1:3] = _tied(units[:, 0]), _tied(units[:, 1:3])
    parts = [_tallied(units[group.rows]) for group in groups]
    many = sum(map(len, parts)) > _MANY
    shifts = [np.zeros(len(part)) for part in parts] if many or along == "x" else _sideways(parts, side_by_side)
    for group, part, shift in zip(groups, parts, shifts, strict=True):
        _draw(ax, part, shift, group, along, many)
    if counted and not many and 0 < sum((part[:, 3] > 1).sum() for part in parts) <= _MOST_COUNTS:
        _write_counts(ax, groups, parts, shifts, along)
        _note(ax, counted, "$n$")
    for k in sorted(set(_kinds(np.vstack(parts)).tolist()) - {0}):  # groups are named by colour, and kinds by shape
        _note(ax, KINDS[k].capitalize(), ("^v|" if along == "y" else "><_")[k - 1], mew=1.2, mfc="white")
    if along == "y":  # room for the marks that were moved, and for the numbers
        widest = max(np.abs(shift).max(initial=0) for shift in shifts) + 2 * _LANE
        ax.set_xmargin(max(ax.margins()[0], min(widest * ax.figure.dpi / 72 / (0.8 * ax.bbox.width), 0.25)))  # type: ignore[index]
    if any(shift.any() for shift in shifts):
        _note(ax, MOVED, r"$\leftrightarrow$")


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


def _sideways(parts: list[Array], side_by_side: bool) -> list[Array]:
    """The points by which each mark is moved: within its group, and then each group that shares a position."""
    ends = np.vstack(parts)[:, 1:3]
    ends = ends[np.isfinite(ends)]
    scale: Any = np.log if len(ends) and ends.min() > 0 else np.asarray
    near = _NEAR * np.ptp(scale(ends)) if len(ends) else 0.0
    spans = [scale(np.where(np.isfinite(part[:, 1:3]), part[:, 1:3], part[:, 2:0:-1])) for part in parts]
    shifts = [_lanes(part, span, near) for part, span in zip(parts, spans, strict=True)]
    if side_by_side and len(parts) > 1:
        step = _LANE + max(shift.max(initial=0) for shift in shifts) - min(shift.min(initial=0) for shift in shifts)
        step = min(step + _LANE * any((part[:, 3] > 1).any() for part in parts), 12 * _LANE / len(parts))
        for i, (part, shift) in enumerate(zip(parts, shifts, strict=True)):
            present = np.array([np.isin(part[:, 0], other[:, 0]) for other in parts])
            shift += step * (present[:i].sum(axis=0) - (present.sum(axis=0) - 1) / 2)
    return shifts


def _lanes(part: Array, span: Array, near: float) -> Array:
    """Failures stay. An interval takes the first free lane on the left, and a covered censored mark goes right."""
    kind, shift = _kinds(part), np.zeros(len(part))
    same = part[:, :1] == part[:, 0]
    low, high = span[:, :1], span[:, 1:]
    for i in np.flatnonzero(kind == 3)[np.argsort(span[kind == 3, 0], kind="stable")]:
        crossed = same[i] & (span[:, 0] <= high[i]) & (span[:, 1] >= low[i])
        taken = set(-shift[crossed & (kind == 3) & (np.signbit(shift))] / _INTERVAL_LANE)
        taken |= {0.0, 1.0} if (crossed & (kind == 0)).any() else set()
        shift[i] = -_INTERVAL_LANE * next((lane for lane in range(_MOST_LANES + 1) if lane not in taken), _MOST_LANES)
    touching: Mask = same & (span[:, 0] <= high + near) & (span[:, 1] >= low - near) & (kind != kind[:, None])
    covered = (touching & (kind % 3 == 0)).any(axis=1) | ((kind == 1) & touching.any(axis=1))
    shift[covered & (kind == 1)] = _LANE
    shift[covered & (kind == 2) & (touching & (kind == 0)).any(axis=1)] = -_LANE
    return shift + 0.0


def _draw(ax: Axes, part: Array, shift: Array, group: Group, along: str, many: bool) -> None:
    up, down, cap = "^v_" if along == "y" else "><|"
    common = {"color": group.color, "linestyle": "none", "zorder": 3, "rasterized": many}
    hollow = {"markerfacecolor": "white", "markeredgewidth": 1.4, "markersize": 4 if many else 8.5}
    face = "white" if group.hollow else group.color
    looks: list[dict[str, Any]] = [
        {"marker": group.marker, "markersize": 3 if many else 6.5, "zorder": 3.1, "markerfacecolor": face},
        {"marker": up, **hollow},
        {"marker": down, **hollow},
        {"marker": cap, "linestyle": "-", "linewidth": 0.5 if many else 1.4, "markersize": 3 if many else 7},
    ]
    kinds, named = _kinds(part), set(ax.get_legend_handles_labels()[1])
    for k, points in sorted(set(zip(kinds.tolist(), shift.tolist(), strict=True))):
        at, lower, upper, _ = part[(kinds == k) & (shift == points)].T
        values = [lower, lower, upper, np.column_stack([lower, upper, np.nan * at]).ravel()][k]
        places = at.repeat(3) if k == 3 else at
        xy = (places, values) if along == "y" else (values, places)
        name = KINDS[k].capitalize()
        label = name if group.label is None and name not in named else f"_{name}"  # a legend leaves the second out
        named.add(name)
        (line,) = ax.plot(*xy, label=label, gid=KINDS[k], **{**common, **looks[k]})
        if points:  # set after the limits have taken the line in
            line.set_transform(offset_copy(ax.transData, ax.get_figure(root=True), x=points, units="points"))
            line.set(clip_box=TransformedBbox(Bbox([[-0.1, 0], [1.1, 1]]), ax.transAxes), in_layout=False)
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


def _note(ax: Axes, label: str, symbol: str, **style: Any) -> None:
    if label not in ax.get_legend_handles_labels()[1]:
        ax.plot(
            [], [], linestyle="none", marker=symbol, ms=8, color=INK, label=label, gid="note", **style or {"mew": 0}
        )


class _Count(Annotation):
    """A number beside its mark, on the side where it covers least. If other numbers fill all sides, it is left out."""

    earlier: list["_Count"]
    shift: float
    side: int  # preferred: 1 is right

    def _box_at(self, place: tuple[int, int, str], renderer: Any) -> Bbox:
        self.xyann = (self.shift + place[0], place[1])
        self.set(horizontalalignment=place[2])
        return self.get_window_extent(renderer)

    def draw(self, renderer: Any) -> None:
        ax, figure = cast(Any, self.axes), cast(Any, self.get_figure(root=True))
        taken = [other.get_window_extent(renderer).padded(1) for other in self.earlier if other.get_alpha() != 0]
        taken += [panel.get_legend().get_window_extent(renderer) for panel in figure.axes if panel.get_legend()]
        room, point = ax.bbox.padded(figure.dpi / 12, 0), figure.dpi / 72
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


def _write_counts(ax: Axes, groups: Sequence[Group], parts: list[Array], shifts: list[Array], along: str) -> None:
    earlier = [text for text in ax.texts if isinstance(text, _Count)]
    colors = [group.color for group, part in zip(groups, parts, strict=True) for _ in part]
    found = zip(*np.vstack(parts).T, np.concatenate(shifts), colors, strict=True)
    for at, lower, upper, count, shift, color in sorted((row for row in found if row[3] > 1), key=lambda row: -row[3]):
        value = upper if lower == -np.inf or (along == "x" and upper < np.inf) else lower
        if along == "y" and np.isfinite([lower, upper]).all():
            value = np.sqrt(lower * upper) if lower > 0 else (lower + upper) / 2
        xy = (at, value) if along == "y" else (value, at)
        text = _Count(f"{count:,.0f}", xy, (shift + 5, 0), textcoords="offset points", va="center", gid="count")
        text.set(color=color, fontsize=9, zorder=3.2, in_layout=False, clip_on=False, path_effects=[_HALO])
        # Right-censored marks are moved to the right, so all others have their numbers on the left.
        text.earlier, text.shift, text.side = list(earlier), shift, -1 if along == "y" and upper < np.inf else 1
        earlier.append(ax.add_artist(text))  # type: ignore[arg-type]
