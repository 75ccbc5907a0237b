"""A small record of what a figure draws. It is stored with the picture, because pixels differ between machines.

For each panel it has the labels, the limits, and the rounded points of each curve, set of marks, band and bar.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection, QuadMesh
from matplotlib.colors import to_hex
from matplotlib.contour import ContourSet
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from .._common.types import Array

Record = dict[str, dict[str, Any]]
KEY = "drawn"  # in the metadata of a notebook's output, which no viewer shows

_MOST_VALUES = 12  # a longer list is cut into this many parts, and each gives its mean, so that every point counts
_DIGITS = 5
_TOLERANCE = 2e-4  # relative: two units in the last digit, at most
_NOISE = 1e-6  # of the length of a linear axis: a smaller value is written as 0


def record(figure: Any) -> Record:
    panels = [ax for ax in figure.findobj(Axes) if ax.get_visible()]
    if any(ax.name == "3d" for ax in panels):
        figure.draw_without_rendering()  # this gives their points a place in the plane
    found = {f"panel {number}": _panel(ax) for number, ax in enumerate(panels, 1)}
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.get_texts())]
    if texts:
        found["figure"] = {"labels": _labels(texts)}
    return found


def differences(stored: Record, now: Record) -> Iterator[str]:
    """A sentence for each thing that differs between two records of a figure."""
    for panel in sorted(stored.keys() | now.keys()):
        before, after = stored.get(panel, {}), now.get(panel, {})
        for name in sorted(before.keys() | after.keys()):
            if name not in after:
                yield f"{panel}, {name}: no longer drawn"
            elif name not in before:
                yield f"{panel}, {name}: new"
            elif not _same(before[name], after[name]):
                yield f"{panel}, {name}: changed\n    stored: {before[name]}\n    now:    {after[name]}"


def _same(stored: str | list[str], now: str | list[str]) -> bool:
    """Labels are a list, and must be equal. All else is words and numbers, with spaces between them."""
    if isinstance(stored, list) or isinstance(now, list):
        return stored == now
    before, after = stored.split(), now.split()
    return len(before) == len(after) and all(map(_same_word, before, after))


def _same_word(stored: str, now: str) -> bool:
    try:
        return math.isclose(float(stored), float(now), rel_tol=_TOLERANCE)
    except ValueError:
        return stored == now


def _panel(ax: Any) -> dict[str, Any]:
    texts = [child for child in ax.get_children() if isinstance(child, Text)]
    if legend := ax.get_legend():
        texts += [legend.get_title(), *legend.get_texts()]
    found: dict[str, Any] = {}
    for name in "xyz" if ax.name == "3d" else "xy":
        axis = getattr(ax, f"{name}axis")
        found[f"{name} axis"] = f"{axis.get_scale()} {_numbers(axis.get_view_interval(), axis)}"
        texts.append(axis.label)
        if isinstance(axis.get_major_locator(), FixedLocator):  # other ticks are chosen to fit the room
            texts += axis.get_ticklabels()
    found["labels"] = _labels(texts)
    seen: Counter[str] = Counter()
    for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.images]:
        kind, points = _points(artist)
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) and artist.get_visible():
            name = f"{kind} {_name(artist)}".strip()
            seen[name] += 1
            found[name if seen[name] == 1 else f"{name}, number {seen[name]}"] = _values(artist, kind, points)
    return found


def _labels(texts: list[Text]) -> list[str]:
    """Without the breaks that the layout has put in."""
    return [" ".join(text.get_text().split()) for text in texts if text.get_visible() and text.get_text().strip()]


def _name(artist: Any) -> str:
    """Its name in the legend. If it has none, its colour must serve."""
    label = str(artist.get_label() or "")
    if label and not label.startswith(("_child", "_nolegend")):
        return f"'{label.lstrip('_')}'"
    return to_hex(artist.get_color()) if isinstance(artist, Line2D) else ""


def _points(artist: Line2D | Collection | Patch | AxesImage) -> tuple[str, Array]:
    """What kind of thing it is, and a row (x, y) for each of its points."""
    points: Any
    if isinstance(artist, Line2D):
        kind, points = "marks" if artist.get_linestyle() == "None" else "curve", artist.get_xydata()
    elif isinstance(artist, Patch):
        kind, points = "shape", artist.get_patch_transform().transform(artist.get_path().vertices)
    elif isinstance(artist, AxesImage):
        kind, points = "image", np.reshape(artist.get_extent(), (2, 2)).T
    elif isinstance(artist, QuadMesh):
        kind, points = "image", artist.get_coordinates()
    elif isinstance(artist, ContourSet):  # only the reach of each level, since the number of its points can vary
        levels = [np.asarray(path.vertices) for path in artist.get_paths() if len(path)]
        kind, points = "contours", [[level.min(axis=0), level.max(axis=0)] for level in levels]
    elif isinstance(artist, PathCollection) or np.any(artist.get_offsets()):
        kind, points = "marks", artist.get_offsets()
    else:
        kind = "band" if len(artist.get_facecolor()) else "lines"
        points = np.vstack([np.empty((0, 2)), *(path.vertices for path in artist.get_paths())])
    return kind, np.ma.asarray(points, dtype=float).filled(np.nan).reshape(-1, 2)


def _values(artist: Any, kind: str, points: Array) -> str:
    if kind == "marks":  # on another machine, tied units may come in another order and differ in their last digits
        points = points[np.lexsort(np.arcsinh(points.T[::-1]).astype(np.float32))]
    x, y = _numbers(points[:, 0], artist.axes.xaxis), _numbers(points[:, 1], artist.axes.yaxis)
    text = f"points {len(points)} x {x} y {y}"
    shades = artist.get_array() if isinstance(artist, Collection | AxesImage) else None
    if shades is not None:
        text += f" colours {_numbers(np.ma.masked_invalid(shades).compressed())}"
    return text


def _numbers(values: Array, axis: Any = None) -> str:
    if len(values) > _MOST_VALUES:
        values = np.array([np.sum(part / len(part)) for part in np.array_split(values, _MOST_VALUES)])
    if axis is not None and axis.get_scale() == "linear":
        values = np.where(np.abs(values) < _NOISE * np.ptp(axis.get_view_interval()), 0, values)
    return " ".join(f"{value + 0.0:.{_DIGITS}g}" for value in values)
