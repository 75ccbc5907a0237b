"""The legend of our plots. It stands inside the axes if it covers nothing there, and otherwise beside or below them."""

from typing import Any

import numpy as np
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox, ScaledTranslation

from ._fonts import give_font, give_fonts
from ._style import small
from ._wrapping import wrap

SIDE_SHARE = 0.3  # of a panel's width, that a legend or names beside it may take
_WIDE = 5.5  # inches. A narrower panel has no room beside it
_LETTERS, _SMALLEST = 32, 7  # a narrow figure gets type of which so many letters fit across it, down to this size
_MOST_COLUMNS = 5
_MOST_COVERED = 0.3  # of the area of the axes


def panel_width(ax: Any) -> float:
    spec = ax.get_subplotspec()
    return float(ax.figure.bbox.width * (len(spec.colspan) / spec.get_gridspec().ncols if spec else 1))


def floor_of(ax: Any) -> float:
    """The height, in pixels, at which the labels and notes under the axes end."""
    boxes = [ax.bbox, ax.xaxis.get_tightbbox()]
    boxes += [note.get_window_extent() for note in [*ax.texts, *ax.artists] if note.get_gid() in ("box", "at risk")]
    return float(min(box.y0 for box in boxes if box))


class Key(Legend):
    """`wish` is "inside", "beside" or "below". Once the user has changed this legend, it stays as it is."""

    def __init__(self, panels: list[Any], entries: dict[str, Any], title: str, wish: str, **inside: Any) -> None:
        self.panels, self.entries, self.heading, self.wish, self.inside = panels, entries, title, wish, inside
        self.size = small(0.9)
        give_fonts(panels[-1].figure)  # the labels of the axes are about to be measured
        self.start()
        panels[-1].legend_ = self

    def remove(self) -> None:
        self.panels[-1].legend_ = None

    def get_tightbbox(self, renderer: Any = None) -> Any:
        """From below, it asks the layout only for height."""
        box, frame = super().get_tightbbox(renderer), self.panels[-1].bbox
        return Bbox([[frame.x0, box.y0], [frame.x1, box.y1]]) if box and self.place == "below" else box

    def _looks(self) -> tuple[Any, ...]:
        texts = [(text.get_text(), text.get_fontsize()) for text in [*self.get_texts(), self.get_title()]]
        state = vars(self)
        return texts, state["_loc_real"], state["_bbox_to_anchor"], self.get_visible(), self.get_frame_on()

    @property
    def is_ours(self) -> bool:
        return self._looks() == self._left_as

    def start(self) -> None:
        """Go to the place that is wished for, if the figure has room for it."""
        if self.wish == "inside":
            self._arrange("inside", 0.72 * panel_width(self.panels[-1]), **self.inside)
        else:
            self._go_outside()

    def adjust(self) -> bool:
        """After the axes have been placed. Says whether the legend has moved."""
        before = self.place, self._spot
        if self.place == "below":
            self._go_below()
        elif self.place == "inside" and self._is_in_the_way():
            self._go_outside()
        return before != (self.place, self._spot)

    def _arrange(self, place: str, width: float, spot: Any = None, **options: Any) -> None:
        ax = self.panels[-1]
        fitting = max(72 * ax.figure.bbox.width / ax.figure.dpi / _LETTERS, _SMALLEST)
        size = min(self.size, fitting)
        options |= {"fontsize": size, "title": self.heading or None, "title_fontsize": size, "alignment": "left"}
        super().__init__(ax, list(self.entries.values()), list(self.entries), **options)
        for text in [*self.get_texts(), self.get_title()]:
            give_font(text)
            wrap(text, width)
        self.place, self._spot, self._left_as = place, spot, self._looks()

    def _go_outside(self) -> None:
        ax = self.panels[-1]
        width = panel_width(ax) if len(self.panels) == 1 else ax.figure.bbox.width
        if self.wish != "below" and width >= _WIDE * ax.figure.dpi:
            self._arrange("beside", SIDE_SHARE * width, loc="upper left", bbox_to_anchor=(1, 1), labelspacing=0.3)
            if self.get_window_extent().height < 0.85 * ax.bbox.height:
                return
        self._go_below()

    def _go_below(self) -> None:
        ax, dpi = self.panels[-1], self.panels[-1].figure.dpi
        left = min((panel.yaxis.get_tightbbox() or panel.bbox).x0 for panel in self.panels)
        left, right = max(left, 0), max(panel.bbox.x1 for panel in self.panels)
        offset = round(((left + right) / 2 - ax.bbox.x1) / dpi, 2), round((floor_of(ax) - ax.bbox.y0) / dpi, 2)
        options = {"loc": "upper center", "frameon": False, "borderaxespad": 0.1, "labelspacing": 0.25}
        options |= {"columnspacing": 0.9, "handlelength": 1.6, "handletextpad": 0.4, "bbox_to_anchor": (1, 0)}
        options["bbox_transform"] = ax.transAxes + ScaledTranslation(*offset, ax.figure.dpi_scale_trans)
        for columns in range(min(len(self.entries), _MOST_COLUMNS), 0, -1):
            self._arrange("below", 0.85 * (right - left), (columns, offset), ncols=columns, **options)
            if self.get_window_extent().width <= right - left:
                return

    def _is_in_the_way(self) -> bool:
        ax, box = self.panels[-1], self.get_window_extent()
        if np.prod(box.size) > _MOST_COVERED * np.prod(ax.bbox.size) or (box.size > ax.bbox.size).any():
            return True
        for line in (line for line in ax.lines if line.get_visible() and len(line.get_xydata())):
            path = line.get_transform().transform_path(line.get_path())
            is_curve = line.get_linestyle() != "None"
            if box.count_contains(path.vertices) or (is_curve and _crosses(path.vertices, box)):
                return True
        return False


def _crosses(points: Any, box: Bbox) -> bool:
    """Whether a line through these points passes through the box. A gap in the line is a NaN."""
    shares = np.linspace(0, 1, 2 + 400 // len(points))[:, None, None]
    return bool(box.count_contains((points[:-1] + shares * np.diff(points, axis=0)).reshape(-1, 2)))
