"""What the pointer can do to a picture: drag a handle, or point at a unit. Both end in new values of the controls."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._common.errors import DataError

Settings = SimpleNamespace
Values = Mapping[str, Any]
_MOST_UNITS = 500  # more cannot be told apart with a pointer


def fractions(ax: Axes, points: Any) -> Any:
    """Points of `ax` as fractions of the picture, from its top left corner."""
    return (ax.transData.transform(points) / ax.figure.bbox.size) * [1, -1] + [0, 1]


def nearest(control: Any, value: Any) -> Any:
    """The setting of a control that is closest to a value."""
    if hasattr(control, "max"):
        steps = round((min(max(value, control.min), control.max) - control.min) / control.step)
        return type(control.value)(min(round(control.min + steps * control.step, 12), control.max))
    options = [option for _, option in getattr(control, "options", ())]
    if not options or value in options:
        return value
    scale = math.log if min(*options, value) > 0 else float
    return min(options, key=lambda option: abs(scale(option) - scale(value)))


def checked(control: Any, name: str, value: Any) -> Any:
    """A value that the control can take. An entry of a list may be given by its label."""
    if hasattr(control, "max") and not control.min - 1e-9 <= value <= control.max + 1e-9:
        raise DataError(f"{name} runs from {control.min:g} to {control.max:g}, so it cannot be {value:g}.")
    options = dict(getattr(control, "options", ()))
    if not options or value in options.values():
        return value
    if value not in options:
        raise DataError(f"{name} cannot be {value!r}. Choose from: {', '.join(options)}.")
    return options[value]


@dataclass(frozen=True)
class Handle:
    """A point of `ax` that can be dragged.

    Each of `x` and `y` is the name of a control, a number, or a function of the settings. A named control follows the
    pointer. Otherwise `move(x, y, settings)` gives the controls their values, and `along` says which way it goes. With
    `anywhere`, a press anywhere in the axes takes hold of it.
    """

    ax: Axes
    name: str
    x: Any
    y: Any
    move: Callable[[float, float, Settings], Values] | None = None
    along: str = ""
    anywhere: bool = False
    click: Callable[[Settings], Values] | None = None

    def _named(self) -> dict[str, str]:
        return {axis: name for axis, name in (("x", self.x), ("y", self.y)) if isinstance(name, str)}

    def shape(self, settings: Settings) -> dict[str, Any]:
        """What the browser needs. A handle that has left its axes waits at their edge."""
        parts = [getattr(settings, part) if isinstance(part, str) else part for part in (self.x, self.y)]
        limits = np.sort([self.ax.get_xlim(), self.ax.get_ylim()])
        point = np.clip([float(part(settings) if callable(part) else part) for part in parts], *limits.T)
        box = self.ax.get_position()
        return {
            "name": self.name,
            "at": np.nan_to_num(fractions(self.ax, point), nan=-1).round(4).tolist(),
            "along": self.along or "".join(self._named()),
            "area": [round(edge, 4) for edge in (box.x0, 1 - box.y1, box.width, box.height)] if self.anywhere else None,
        }

    def dragged(self, across: float, down: float, settings: Settings) -> Values:
        box = self.ax.bbox
        pixels = np.clip(np.array([across, 1 - down]) * self.ax.figure.bbox.size, box.min, box.max)
        point = dict(zip("xy", self.ax.transData.inverted().transform(pixels).tolist(), strict=True))
        if self.move:
            return self.move(point["x"], point["y"], settings)
        return {name: point[axis] for axis, name in self._named().items()}


@dataclass(frozen=True)
class Units:
    """Marks that say who they are. `describe` gives their x, y and texts, and `click` takes the position of one."""

    ax: Axes
    describe: Callable[[Settings], tuple[Any, Any, Sequence[str]]]
    click: Callable[[int, Settings], Values] | None = None

    def shape(self, settings: Settings) -> dict[str, Any]:
        x, y, texts = self.describe(settings)
        if len(texts) > _MOST_UNITS:
            return {"units": [], "clicks": False}
        points = np.column_stack([x, y]).astype(float)
        inside = [self.ax.bbox.padded(1).contains(*pixel) for pixel in self.ax.transData.transform(points)]
        places = fractions(self.ax, points).round(4).tolist()
        units = [{"unit": i, "at": places[i], "text": texts[i]} for i in np.flatnonzero(inside).tolist()]
        return {"units": units, "clicks": self.click is not None}
