"""The numbers at risk, under the ticks of the time axis. They follow the ticks at each drawing."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from .._data.sample import Sample
from ._fonts import give_font
from ._style import look, small
from ._wrapping import wrap

_LINE = 1.3  # the height of a row, in font sizes
_NAME_SHARE = 0.16  # of the width of the figure


class NumbersAtRisk(Artist):
    def __init__(self, ax: Any, lives: dict[str | None, Sample], start: float) -> None:
        super().__init__()
        self._ax, self._lives, self._start, self._size = ax, lives, start, small(0.9)
        self.set(gid="at risk", clip_on=False)

    def _count(self, life: Sample, age: float) -> str:
        entered = life.entry <= age if age == self._start else life.entry < age
        return f"{life.count[entered & (life.lower >= age)].sum():.0f}"

    def _text(self, x: float, y: float, words: str, **style: Any) -> Text:
        text = Text(x, y, words, va="top", fontsize=self._size, figure=self._ax.figure, **style)
        give_font(text)
        return text

    def texts(self) -> list[Text]:
        """The heading, and then each row's name and numbers. Their places are in pixels."""
        ax, em = self._ax, self._size * self._ax.figure.dpi / 72
        low, high = sorted(ax.get_xlim())
        ages = sorted(age for age in ax.get_xticks() if low <= age <= high)
        places = [ax.get_xaxis_transform().transform((age, 0))[0] for age in ages]
        width = 0.65 * em * max(len(str(life.units)) for life in self._lives.values())
        columns: list[tuple[float, float]] = []
        for age, x in zip(ages, places, strict=True):
            if not columns or abs(x - columns[-1][1]) > width + em / 3:
                columns.append((age, x))
        left = ax.bbox.x0 - width / 2 - em
        top = (ax.xaxis.get_tightbbox() or ax.bbox).y0 - em / 4
        found = [self._text(left, top, "At risk", ha="right", fontweight="bold")]
        for i, (name, life) in enumerate(self._lives.items()):
            y, colour = top - (i + 1) * _LINE * em, look(i)["color"]
            found.append(self._text(left, y, name or "All", ha="right", color=colour))
            wrap(found[-1], _NAME_SHARE * ax.figure.bbox.width, lines=1)
            found += [self._text(x, y, self._count(life, age), ha="center", color=colour) for age, x in columns]
        return found

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        return Bbox.union([text.get_window_extent(renderer) for text in self.texts()])

    def draw(self, renderer: Any) -> None:
        for text in self.texts() if self.get_visible() else ():
            text.draw(renderer)
