"""An explorer's figure, painted quickly enough to follow a slider.

Rebuilding a figure takes too long for that. So all that stands still is drawn once, and its pixels are kept. Each frame
restores them, and draws only the moving artists.
"""

from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.text import Text
from PIL import Image

from ..plot._layout import FittedLayout
from ..plot._style import STYLE

# The entries of a legend come and go, and a frame would show the gaps.
_STYLE: Any = STYLE | {"legend.frameon": False}
_CLOSE = {
    "legend.handlelength": 1.3,
    "legend.columnspacing": 0.8,
    "legend.handletextpad": 0.3,
    "legend.labelspacing": 0.2,
}
_DPI = 100
NARROW = 420  # pixels: the width of a figure whose panels stand one above the other
_PANEL, _LOWEST_PANEL = 270, 0.45  # the height of such a panel; and the least share of that for a low one


def _inches(size: tuple[int, int]) -> tuple[float, float]:
    # 410 / 100 * 100 is just under 410, and some versions of matplotlib round it down to 409 pixels.
    return size[0] / _DPI + 1e-9, size[1] / _DPI + 1e-9


def _in_one_size(figure: Figure) -> None:
    """For the back of a room: no text is smaller than the usual."""
    for ax in figure.axes:
        ax.tick_params(labelsize=_STYLE["font.size"])
    for text in figure.findobj(Text):
        text.set_fontsize(_STYLE["font.size"])


def _stack(figure: Figure) -> None:
    """For a phone: one panel above the other, in the order in which they were made."""
    places = {ax: place for ax in figure.axes if (place := ax.get_subplotspec())}
    heights = {place: max(len(place.rowspan) / place.get_gridspec().nrows, _LOWEST_PANEL) for place in places.values()}
    column = figure.add_gridspec(len(heights), 1, height_ratios=list(heights.values()))
    for ax, place in places.items():
        ax.set_subplotspec(column[list(heights).index(place)])
        if len(beside := ax.get_shared_y_axes().get_siblings(ax)) > 1 and ax.yaxis.get_label_position() == "left":
            ax.tick_params(labelleft=True)
            ax.set_ylabel(ax.get_ylabel() or max((other.get_ylabel() for other in beside), key=len))
    for legend in list(figure.legends):
        labels = [text.get_text() for text in legend.get_texts()]
        legend.remove()
        figure.legend(filter(None, legend.legend_handles), labels, loc="outside lower left", ncols=2)
    legends = len(figure.findobj(Legend))
    figure.set_size_inches(_inches((NARROW, round(_PANEL * sum(heights.values())) + 45 * legends)))


class Painter:
    def __init__(self, size: tuple[int, int]) -> None:
        self._size = size
        self.figure = Figure(figsize=_inches(size), dpi=_DPI, facecolor="white")
        self._canvas = FigureCanvasAgg(self.figure)
        self._moving: list[Artist] = []
        self._backgrounds: dict[tuple[Any, ...], Any] = {}
        self._entries: list[tuple[Any, Any, list[Artist]]] = []  # a legend's text and symbol, and what they name

    def add_moving(self, artist: Artist) -> None:
        artist.set_animated(True)
        artist.set_in_layout(False)
        self._moving.append(artist)

    def rebuild(self, build: Callable[[Figure], None], room: tuple[int, int] | None, narrow: bool) -> None:
        """`room` is the size on a projector."""
        self._backgrounds, self._moving, self._entries = {}, [], []
        self.figure.dpi = _DPI
        self.figure.set_size_inches(_inches(room or self._size))
        layout = FittedLayout()
        with matplotlib.rc_context(_STYLE | _CLOSE if room or narrow else _STYLE):
            self.figure.clear()
            self.figure.set_layout_engine(layout)
            build(self.figure)
            if room:
                _in_one_size(self.figure)
            elif narrow:
                _stack(self.figure)
                layout.execute(self.figure)  # the panels start far from their places, so one layout is not enough
            layout.execute(self.figure)
            self.figure.set_layout_engine("none")
        for legend in self.figure.findobj(Legend):
            for text, symbol in zip(legend.get_texts(), legend.legend_handles, strict=True):
                named = [
                    artist for artist in self._moving if str(artist.get_label()).split() == text.get_text().split()
                ]
                if named:
                    self._entries.append((text, symbol, named))

    def painted(self, density: float) -> Image.Image:
        self.figure.dpi = _DPI * density
        background = self._background()
        self._canvas.get_renderer().restore_region(background)
        for artist in sorted(self._moving, key=Artist.get_zorder):
            self.figure.draw_artist(artist)
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")

    def _background(self) -> Any:
        """All that stands still. The legend lists a moving artist only while it can be seen."""
        shown = [any(map(_in_view, artists)) for _, _, artists in self._entries]
        for (text, symbol, _), visible in zip(self._entries, shown, strict=True):
            text.set_visible(visible)
            symbol.set_visible(visible)
        key = (self.figure.dpi, *shown)
        if key not in self._backgrounds:
            with matplotlib.rc_context(_STYLE):
                self._canvas.draw()
            self._backgrounds[key] = self._canvas.copy_from_bbox(self.figure.bbox)
        return self._backgrounds[key]


def _in_view(artist: Any) -> bool:
    """Whether any of a line or a patch can be in its axes."""
    if not artist.get_visible() or not hasattr(artist, "get_path"):
        return bool(artist.get_visible())
    points, box = artist.get_transform().transform(artist.get_path().vertices), artist.axes.bbox.padded(1)
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points) or (isinstance(artist, Patch) and not np.ptp(points, axis=0).all()):
        return False
    return bool((points.max(axis=0) >= box.p0).all() and (points.min(axis=0) <= box.p1).all())
