"""Ticks whose labels have room, for numbers of any size."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from .._common.errors import one_of
from .._common.types import Array

_DIGIT, _GAP, _LINE = 0.64, 0.7, 1.7  # in font sizes: a digit's width, the room between labels, and a label's height
_MOST_TICKS = 10
_WITHIN_A_DECADE = [(1, 2, 3, 5, 7), (1, 2, 5), (1, 3)]
_EVERY_DECADE = 1000  # so many ticks are allowed that matplotlib skips none
_LONG_FROM, _LONG_BELOW = 1e7, 1e-4  # numbers beyond these are written with a power of ten


def tick_label(value: float, _: Any = None, digits: int = 6) -> str:
    if 1e4 <= abs(value) < _LONG_FROM:
        return f"{value:,.{max(digits, 7)}g}"
    text = f"{value:.{digits}g}" if abs(value) < _LONG_FROM else np.format_float_scientific(value, digits - 1, trim="-")
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def _labels(ticks: Array, even: bool) -> list[str]:
    """All in one notation, and with enough digits to tell them apart."""
    size, step = np.abs(ticks).max(initial=0), np.abs(np.diff(ticks)).min(initial=np.inf)
    spaced, commas = 0 < step < np.inf, "," if size >= 1e4 else ""
    digits = int(np.clip(np.log10(size / step) + 3, 6, 15)) if spaced else 6
    if even and spaced:
        ticks = np.where(np.abs(ticks) < 1e-9 * step, 0.0, ticks)
    smallest = size if even else ticks.min(initial=size)
    if size >= _LONG_FROM or 0 < smallest < _LONG_BELOW * (1 - 1e-9):
        return [_with_a_power(tick, digits) for tick in ticks]
    if not (even and spaced):
        return [f"{tick:{commas}.{max(min(digits, 12), 7)}g}" for tick in ticks]
    places = next((d for d in range(15) if np.abs(ticks.round(d) - ticks).max() < step / 1000), 15)
    return [f"{tick:{commas}.{places}f}" for tick in ticks]


def _with_a_power(value: float, digits: int) -> str:
    if value == 0:
        return "0"
    factor, power = np.format_float_scientific(value, min(digits, 12) - 1, unique=False, trim="-").split("e")
    front = "" if factor == "1" else rf"{factor.rstrip('.')}{{\times}}"
    return rf"$\mathdefault{{{front}10^{{{int(power)}}}}}$"


def _letters(label: str) -> int:
    return len(re.sub(r"\\mathdefault|times|[${}^]", "", label))


class _Labels(ticker.Formatter):
    def __init__(self, even: bool) -> None:
        self._even = even

    def __call__(self, value: float, _: Any = None) -> str:
        return self.fix_minus(tick_label(value))

    def format_ticks(self, values: Any) -> list[str]:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        values = np.asarray(values, dtype=float)
        shown = (values >= low - 1e-9 * (high - low)) & (values <= high + 1e-9 * (high - low))
        texts = iter(_labels(values[shown], self._even))
        labels = [next(texts) if inside else "" for inside in shown]
        return [label if label.startswith("$") else self.fix_minus(label) for label in labels]


def _first_that_fits(axis: Any, options: Iterable[Any], even: bool, labels: Any = None) -> Array:
    low, high = sorted(axis.get_view_interval())
    across, scale = axis.axis_name == "x", axis.get_transform().transform
    pixels = (axis.axes.bbox.width if across else axis.axes.bbox.height) / np.ptp(scale(np.array([low, high])))
    font, ticks = axis.get_major_ticks(1)[0].label1.get_size() * axis.figure.dpi / 72, np.array([])
    for option in options:
        slack = 1e-9 * (high - low) * even
        inside = option[(option >= low - slack) & (option <= high + slack)]
        if len(inside):
            ticks = inside
            texts = labels(ticks) if labels else _labels(ticks, even)
            sizes = np.array([_DIGIT * _letters(text) + _GAP if across else _LINE for text in texts])
            room = np.abs(np.diff(scale(ticks))) * pixels
            if len(ticks) <= _MOST_TICKS and (room >= font * (sizes[1:] + sizes[:-1]) / 2).all():
                return ticks
    return ticks[len(ticks) // 2 :][:1]


class _EvenTicks(ticker.MaxNLocator):
    """Matplotlib's own choice if its labels have room, and otherwise fewer."""

    def __call__(self) -> Any:
        axis: Any = self.axis
        ends, own = axis.get_view_interval(), super().__call__()
        fewer = (ticker.MaxNLocator(n, steps=[1, 2, 5, 10]).tick_values(*ends) for n in range(len(own) - 2, 0, -1))
        return _first_that_fits(axis, (ticks for some in ([own], fewer) for ticks in some), even=True)


class _LogTicks(ticker.Locator):
    """Ticks at 20, 50, 100 and so on: as many as there is room for."""

    def __call__(self) -> Any:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        if not 0 < low < high < np.inf:
            return []
        options: list[Any]
        if high / low < 4:
            options = [ticker.MaxNLocator(n, steps=[1, 2, 5, 10]).tick_values(low, high) for n in (8, 5, 3, 2)]
        else:
            within = _WITHIN_A_DECADE if high / low < 12 else _WITHIN_A_DECADE[1:]
            locators = [ticker.LogLocator(subs=subs, numticks=_EVERY_DECADE) for subs in within]
            locators += [ticker.LogLocator(10.0**decades, numticks=_EVERY_DECADE) for decades in (1, 2, 3, 5, 10, 50)]
            with np.errstate(over="ignore"):
                options = [locator.tick_values(low, high) for locator in locators]
        return _first_that_fits(self.axis, options, even=False)


class _SpacedTicks(ticker.Locator):
    def __init__(self, values: Array, places: Array) -> None:
        self._values, self._places = values, places

    def label(self, place: float, _: Any = None) -> str:
        return tick_label(np.interp(place, self._places, self._values))

    def __call__(self) -> Any:
        values, places = self._values, self._places
        digits = 2 + int(np.log10(np.abs(values).max() / np.ptp(values)))

        def option(n: int) -> Array:
            evenly = np.interp(np.linspace(places[0], places[-1], n + 2)[1:-1], places, values)
            round_ = np.unique([float(f"{value:.{digits}g}") for value in evenly])
            return np.interp(round_[(round_ >= values[0]) & (round_ <= values[-1])], values, places)

        return _first_that_fits(self.axis, map(option, range(6, 0, -1)), False, lambda at: map(self.label, at))


def spaced_ticks(axis: Any, values: Array, places: Array) -> None:
    """Ticks at round values, on an axis where the sorted `values` stand at `places`."""
    locator = _SpacedTicks(values, places)
    axis.set_major_locator(locator)
    axis.set_major_formatter(locator.label)


def fit_ticks(ax: Axes) -> None:
    """Give our ticks to each axis that still has matplotlib's."""
    for axis in (ax.xaxis, ax.yaxis):
        if type(axis.get_major_formatter()) is ticker.ScalarFormatter:
            axis.set_major_formatter(_Labels(even=True))
            old = axis.get_major_locator()
            if type(old) is ticker.AutoLocator:
                ours = _EvenTicks()
                vars(ours).update(vars(old))  # with whatever locator_params has set
                axis.set_major_locator(ours)


def log_axis(ax: Axes, which: str = "y") -> Axes:
    """Make the `"x"` axis, the `"y"` axis or `"both"` logarithmic, with ticks that read 20, 50, 100.

    >>> ax = lt.plot.log_axis(lt.plot.data(computer.life, "load"), "y")
    >>> ax.get_yscale()
    'log'
    """
    which = one_of(which, ["x", "y", "both"], "which")
    for name, axis, set_scale in (("x", ax.xaxis, ax.set_xscale), ("y", ax.yaxis, ax.set_yscale)):
        if which in (name, "both"):
            set_scale("log")
            axis.set_major_locator(_LogTicks())
            axis.set_major_formatter(_Labels(even=False))
            axis.set_minor_locator(ticker.NullLocator())
    return ax


class Levels(ticker.FixedFormatter):
    """The names of a factor's levels, which the layout wraps, turns or thins out to fit."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(names)
        self.names = list(names)


def level_ticks(axis: Any, names: list[str]) -> None:
    axis.set_major_locator(ticker.FixedLocator(range(len(names))))
    axis.set_major_formatter(Levels(names))
