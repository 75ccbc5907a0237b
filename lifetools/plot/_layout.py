"""Making every text fit: long titles, labels and names are wrapped each time that a figure is laid out."""

import math
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from matplotlib.figure import SubplotParams
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from ._fonts import give_fonts
from ._key import SIDE_SHARE, Key, floor_of, panel_width
from ._ticks import Levels, fit_ticks
from ._wrapping import MOST_LINES, wrap

_Given = ParamSpec("_Given")
_Drawn = TypeVar("_Drawn")
_MARGIN = 6  # points


class FittedLayout(ConstrainedLayoutEngine):
    """Constrained layout, with the texts fitted.

    A figure that is not `constrained` gets a tight layout, but only until its owner adjusts the subplots.
    """

    def __init__(self, constrained: bool = True, **options: Any) -> None:
        super().__init__(**options)
        self._constrained, self._untouched = constrained, vars(SubplotParams())
        self._adjust_compatible = self._colorbar_gridspec = not constrained

    def execute(self, fig: Any) -> None:
        give_fonts(fig)
        for ax in fig.axes:
            fit_ticks(ax)
            _fit_sides(ax)
        for legend in fig.legends:
            _fit_across(legend, fig.bbox.width)
        with warnings.catch_warnings():  # until the texts are wrapped, they may leave no room for the axes
            warnings.filterwarnings("ignore", "constrained_layout not applied")
            changed = self._pass(fig)
        for _ in range(4):
            changed = changed and self._pass(fig)
        # The ticks and the margin for the last of them depend on each other, and may never agree.
        over = max(map(_past_the_edge, fig.axes), default=0) if self._constrained else 0
        if over > 0:
            left, bottom, width, height = rect = self.get()["rect"]
            self.set(rect=(left, bottom, width - (over + _MARGIN) / fig.bbox.width, height))
            self._pass(fig)
            self.set(rect=rect)

    def _pass(self, fig: Any) -> bool:
        if self._constrained:
            super().execute(fig)
        elif vars(fig.subplotpars) == self._untouched and all(ax.get_subplotspec() for ax in fig.axes):
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # the user did not ask for it
                TightLayoutEngine(pad=0.4, h_pad=1, w_pad=1).execute(fig)
            self._untouched = dict(vars(fig.subplotpars))
        return sum(_fit_texts(ax) for ax in fig.axes) > 0


def _past_the_edge(ax: Any) -> float:
    """The pixels by which a label of the x axis passes the right edge of the figure."""
    low, high = sorted(ax.get_xlim())
    labels = [text for text in ax.get_xticklabels() if ax.axison and low <= text.get_position()[0] <= high]
    return float(max((text.get_window_extent().x1 - ax.figure.bbox.x1 for text in labels), default=0))


def _fit_across(legend: Any, width: float) -> None:
    """Wrap the longest entries of a figure's legend, until it fits."""
    for share in (1, 0.25, 0.2, 0.15, 0.1):
        for text in legend.get_texts():
            wrap(text, share * width)
        if legend.get_window_extent().width <= 0.99 * width:
            return


def _fit_sides(ax: Any) -> None:
    """What stands beside the axes takes room from them, so it is fitted before they are placed."""
    room = SIDE_SHARE * max(panel_width(ax), ax.figure.bbox.width * 0.8)
    for box in (text for text in ax.texts if text.get_gid() == "box"):
        wrap(box, 0.7 * panel_width(ax))
    legend = ax.get_legend()
    if isinstance(legend, Key):
        if legend.is_ours:
            legend.start()
    elif legend:
        beside = legend.get_bbox_to_anchor().x0 >= ax.bbox.x1 - 1
        for text in legend.get_texts():
            wrap(text, room if beside else 0.72 * panel_width(ax))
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
        most = int(np.clip(lines, 1, MOST_LINES))
        wrap(probe, width if most > 1 else 1.4 * width, most)  # one line may be longer, or little would be left of it
        formatter.seq.append(probe.get_text())


def _fit_texts(ax: Any) -> bool:
    figure, box, changed = ax.figure, ax.bbox, False
    margin, others = _MARGIN * figure.dpi / 72, [other.bbox for other in figure.axes if other is not ax]
    # A title may run on to the next panel. A label may pass the ends of its axis a little, if the figure has room.
    right = min([figure.bbox.x1, *(o.x0 for o in others if o.x0 > box.x1 and o.y0 < box.y1 and o.y1 > box.y0)])
    for title in (child for child in ax.get_children() if isinstance(child, Text) and child not in ax.texts):
        changed |= wrap(title, right - box.x0 - margin if title.get_horizontalalignment() == "left" else box.width)
    above = [legend.get_window_extent().y0 + margin for legend in figure.legends]
    ends = figure.bbox.x1, min([figure.bbox.y1, *(y for y in above if y > box.y1)])
    for label, k in ((ax.xaxis.label, 0), (ax.yaxis.label, 1)):
        (low, high), rivals = box.get_points()[:, k], [o for o in others if abs(o.p0[1 - k] - box.p0[1 - k]) < 1]
        middle, labelled = (
            (low + high) / 2,
            sum(bool((a.yaxis if k else a.xaxis).label.get_text()) for a in figure.axes),
        )
        room = 2 * (min(middle, ends[k] - middle) - margin)
        changed |= wrap(label, min(room, high - low + margin) if rivals and labelled > 1 else room)
    formatter = ax.xaxis.get_major_formatter()
    if isinstance(formatter, Levels):
        before, slot = formatter.seq, box.width / max(np.ptp(ax.get_xlim()), 1) - margin
        longest = max(len(word) for name in formatter.names for word in name.split() or [""])
        upright = slot < min(longest, 9) * 0.62 * ax.xaxis.get_major_ticks(1)[0].label1.get_fontsize() * figure.dpi / 72
        ax.tick_params(axis="x", labelrotation=90 * upright)
        _fit_levels(ax.xaxis, *((0.25 * figure.bbox.height, box.width) if upright else (slot, 1e6)))
        changed |= before != formatter.seq
    for note in (text for text in ax.texts if text.get_gid() == "box"):
        taken = ax.xaxis.get_tightbbox() or box
        before, note.xyann = note.xyann, (0, round((taken.y0 - box.y0) * 72 / figure.dpi) - _MARGIN)
        changed |= before != note.xyann
    legend = ax.get_legend()
    if isinstance(legend, Key) and legend.is_ours:
        changed |= legend.adjust()
    elif legend and _is_on_the_label(legend, ax):
        across = (legend.get_bbox_to_anchor().x0 - box.x0) / box.width
        drop = ScaledTranslation(0, (floor_of(ax) - box.y0) / figure.dpi, figure.dpi_scale_trans)
        legend.set_bbox_to_anchor((across, 0), ax.transAxes + drop)
        changed = True
    return changed


def _is_on_the_label(legend: Any, ax: Any) -> bool:
    """A legend that hangs a share of the axes' height below them comes too near when they are low."""
    anchor = legend.get_bbox_to_anchor()
    hangs = anchor.height == 0 and anchor.y0 < ax.bbox.y0
    return bool(hangs and floor_of(ax) + 1 < legend.get_window_extent().y1 < ax.bbox.y0)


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
