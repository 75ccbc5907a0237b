"""Making every text fit: long titles, labels and names are wrapped each time that a figure is laid out."""

import math
import re
import textwrap
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Annotation, Text

from ._fonts import give_fonts
from ._ticks import Levels, fit_ticks

_Given = ParamSpec("_Given")
_Drawn = TypeVar("_Drawn")
_SIDE_SHARE = 0.3  # of a panel's width, that a legend or names beside it may take
_MOST_LINES = 3
_MARGIN = 6  # points
_wrapped: WeakKeyDictionary[Text, tuple[str, str]] = WeakKeyDictionary()  # (as it was given, as it is now)


def _length(text: Text) -> float:
    box = text.get_window_extent()
    return box.height if text.get_rotation() == 90 else box.width


def _broken(whole: str, letters: int, lines: int) -> str:
    """Lines of at most so many letters. If they would be too many, the middle goes: names often differ at the end."""
    found = []
    for line in whole.split("\n"):
        parts = textwrap.wrap(line, letters, break_on_hyphens=False) or [""]
        found += parts if len(parts) <= lines else [*parts[: lines - 1], "…" + line[len(line) - letters + 1 :]]
    return "\n".join(found)


def wrap(text: Text, pixels: float, lines: int = _MOST_LINES) -> bool:
    """Wrap a text to this length, from the form in which it was given. Says whether it changed."""
    before = text.get_text()
    whole, now = _wrapped.get(text, (before, before))
    whole = whole if now == before else before
    text.set_text(whole)
    letters = max(map(len, whole.split("\n")))
    if whole and text.get_visible() and not re.search(r"(?<!\\)\$", whole):  # mathematics cannot be broken
        while letters > 3 and _length(text) > pixels:
            letters = max(3, min(letters - 1, int(letters * pixels / _length(text))))
            text.set_text(_broken(whole, letters, lines))
    _wrapped[text] = whole, text.get_text()
    return text.get_text() != before


class FittedLayout(ConstrainedLayoutEngine):
    """Constrained layout, with the texts fitted. Without `moves_axes`, the axes stay where their owner put them."""

    def __init__(self, moves_axes: bool = True, **options: Any) -> None:
        super().__init__(**options)
        self._moves_axes = moves_axes
        self._adjust_compatible = self._colorbar_gridspec = not moves_axes

    def execute(self, fig: Any) -> None:
        give_fonts(fig)
        for ax in fig.axes:
            fit_ticks(ax)
            _fit_sides(ax)
        with warnings.catch_warnings():  # until the texts are wrapped, they may leave no room for the axes
            warnings.filterwarnings("ignore", "constrained_layout not applied")
            changed = self._pass(fig)
        for _ in range(3):
            changed = changed and self._pass(fig)
        # The ticks and the margin for the last of them depend on each other, and may never agree.
        over = max(map(_past_the_edge, fig.axes), default=0) if self._moves_axes else 0
        if over > 0:
            left, bottom, width, height = rect = self.get()["rect"]
            self.set(rect=(left, bottom, width - (over + _MARGIN) / fig.bbox.width, height))
            self._pass(fig)
            self.set(rect=rect)

    def _pass(self, fig: Any) -> bool:
        if self._moves_axes:
            super().execute(fig)
        return sum(_fit_texts(ax) for ax in fig.axes) > 0


def _past_the_edge(ax: Any) -> float:
    """The pixels by which a label of the x axis passes the right edge of the figure."""
    low, high = sorted(ax.get_xlim())
    labels = [text for text in ax.get_xticklabels() if ax.axison and low <= text.get_position()[0] <= high]
    return float(max((text.get_window_extent().x1 - ax.figure.bbox.x1 for text in labels), default=0))


def panel_width(ax: Any) -> float:
    spec = ax.get_subplotspec()
    return float(ax.figure.bbox.width * (len(spec.colspan) / spec.get_gridspec().ncols if spec else 1))


def _fit_sides(ax: Any) -> None:
    """What stands beside the axes takes room from them, so it is fitted before they are placed."""
    room = _SIDE_SHARE * max(panel_width(ax), ax.figure.bbox.width * 0.8)
    for box in (text for text in ax.texts if text.get_gid() == "box"):
        wrap(box, 0.8 * panel_width(ax))
    if legend := ax.get_legend():
        beside = legend.get_bbox_to_anchor().x0 >= ax.bbox.x1 - 1
        lines = 2 if len(legend.get_texts()) > 4 else _MOST_LINES
        for _ in range(8):  # a long legend is set in smaller type, down to half the size
            for text in [*legend.get_texts(), legend.get_title()]:
                wrap(text, room if beside else 0.72 * panel_width(ax), 4 if text is legend.get_title() else lines)
            if legend.get_window_extent().height < 0.8 * ax.figure.bbox.height:
                break
            for text in [*legend.get_texts(), legend.get_title()]:
                text.set_fontsize(max(text.get_fontsize() * 0.9, 5.5))
    if isinstance(ax.yaxis.get_major_formatter(), Levels):
        _fit_levels(ax.yaxis, room, 0.75 * ax.figure.bbox.height)


def _fit_levels(axis: Any, width: float, height: float) -> None:
    """Wrap each name to `width`. Together they have `height`: beyond that, only some are shown."""
    formatter, label = axis.get_major_formatter(), axis.get_major_ticks(1)[0].label1
    line = 1.35 * label.get_fontsize() * axis.figure.dpi / 72
    probe = Text(fontproperties=label.get_fontproperties(), figure=axis.figure)
    families = {name for tick in axis.get_major_ticks() for name in tick.label1.get_fontfamily()}
    probe.set_fontfamily(sorted(families, key=lambda name: name not in label.get_fontfamily()[:1]))
    lines = height / len(formatter.names) / line
    formatter.seq = []
    for i, name in enumerate(formatter.names):
        probe.set_text(name if i % math.ceil(1 / lines) == 0 else "")
        wrap(probe, width, int(np.clip(lines, 1, _MOST_LINES)))
        formatter.seq.append(probe.get_text())


def _fit_texts(ax: Any) -> bool:
    figure, box, changed = ax.figure, ax.bbox, False
    margin, others = _MARGIN * figure.dpi / 72, [other.bbox for other in figure.axes if other is not ax]
    # A title may run on to the next panel. A label may pass the ends of its axis a little, if the figure has room.
    right = min([figure.bbox.x1, *(o.x0 for o in others if o.x0 > box.x1 and o.y0 < box.y1 and o.y1 > box.y0)])
    for title in (child for child in ax.get_children() if isinstance(child, Text) and child not in ax.texts):
        changed |= wrap(title, right - box.x0 - margin if title.get_horizontalalignment() == "left" else box.width)
    for label, k in ((ax.xaxis.label, 0), (ax.yaxis.label, 1)):
        (low, high), rivals = box.get_points()[:, k], [o for o in others if abs(o.p0[1 - k] - box.p0[1 - k]) < 1]
        middle, labelled = (
            (low + high) / 2,
            sum(bool((a.yaxis if k else a.xaxis).label.get_text()) for a in figure.axes),
        )
        room = 2 * (min(middle, figure.bbox.p1[k] - middle) - margin)
        changed |= wrap(label, min(room, high - low + margin) if rivals and labelled > 1 else room)
    formatter = ax.xaxis.get_major_formatter()
    if isinstance(formatter, Levels):
        before, slot = formatter.seq, box.width / max(np.ptp(ax.get_xlim()), 1) - margin
        longest = max(len(word) for name in formatter.names for word in name.split() or [""])
        upright = slot < min(longest, 9) * 0.62 * ax.xaxis.get_major_ticks(1)[0].label1.get_fontsize() * figure.dpi / 72
        ax.tick_params(axis="x", labelrotation=90 * upright)
        _fit_levels(ax.xaxis, *((0.25 * figure.bbox.height, box.width) if upright else (slot, 1e6)))
        changed |= before != formatter.seq
    return _fit_below(ax) or changed


def _fit_below(ax: Any) -> bool:
    """Keep a legend or a box that stands below the axes clear of the ticks and the label. Says whether it moved."""
    legend, notes = ax.get_legend(), [text for text in ax.texts if isinstance(text, _Below)]
    legend = legend if legend and legend.get_gid() == "below" else None
    if not legend and not notes:
        return False
    taken, moved = ax.xaxis.get_tightbbox(), False
    drop = round((ax.bbox.y0 - taken.y0 if taken else 0) * 72 / ax.figure.dpi) + _MARGIN / 2
    for note in notes:
        before, note.xyann = note.xyann, (note.xyann[0], -drop - note.lower_by)
        moved |= before != note.xyann
    if legend:
        before, legend.borderaxespad = legend.borderaxespad, drop / legend.prop.get_size_in_points()
        moved |= before != legend.borderaxespad
    return bool(moved)


class _Below(Annotation):
    lower_by: float


def write_below(ax: Any, text: str, x: float | None, offset: tuple[float, float], **style: Any) -> None:
    """A text under the label of the x axis, at `x` or else at the left edge, then moved right and down by points."""
    frame = ax.transAxes if x is None else ax.get_xaxis_transform()
    note = _Below(text, (x or 0, 0), (offset[0], -32 - offset[1]), frame, "offset points", va="top", **style)
    note.lower_by = offset[1]
    note.set(clip_on=False, annotation_clip=False)
    ax.add_artist(note)


def fit_figure(figure: Any) -> None:
    """Have the texts of a figure fitted from now on. A tight layout, or another of the user's own, is left alone."""
    engine = figure.get_layout_engine()
    if engine is None or type(engine) is ConstrainedLayoutEngine:
        figure.set_layout_engine(FittedLayout(engine is not None, **(engine.get() if engine else {})))
    for ax in figure.axes:
        fit_ticks(ax)
    give_fonts(figure)


def legible(plot: Callable[_Given, _Drawn]) -> Callable[_Given, _Drawn]:
    """For a function that returns axes, or a grid of them."""

    @wraps(plot)
    def draw(*given: _Given.args, **options: _Given.kwargs) -> _Drawn:
        drawn: Any = plot(*given, **options)
        fit_figure(np.ravel(drawn)[0].get_figure(root=True))
        return drawn

    return draw
