"""What the layer over an explorer's picture reports, and what it must be told. overlay.js is the other side."""

import math
from typing import Any

from ._handles import Handle, Settings, Units, Values
from ._painter import NARROW

_PHONE = 520  # a picture that is shown narrower than this many CSS pixels has its panels stacked
_DENSEST = 3  # pixels for each of the usual ones: more would be slow, and no sharper to the eye
_ROOM_ZOOM = 1.44  # type of 12 points is 16.7 pixels high, and this makes it 24 on a projector of 1280 by 720


class Pointer:
    def __init__(self, width: int) -> None:
        self.handles: list[Handle] = []
        self.units: list[Units] = []
        self.screen_density = 1.0
        self.room: tuple[int, int] | None = None  # the size that a projector leaves for the picture
        self.narrow = False
        self._width, self._on_screen, self._dragging, self._slow = width, False, False, False

    @property
    def density(self) -> float:
        """Of the next frame. After one slow move, the rest of that drag is drawn at the usual density."""
        return 1.0 if self._slow else self.screen_density

    @property
    def view(self) -> tuple[Any, ...]:
        return self.density, self.room, self.narrow

    def heard(self, message: dict[str, Any], settings: Settings) -> Values:
        """Take a message in, and give the values that it asks the controls to have."""
        kind = message["kind"]
        self._slow = self._slow or message.get("slow", False)
        if kind == "size":
            if message.get("room"):
                across, down = message["room"]
                self.room = round(across / _ROOM_ZOOM), round(down / _ROOM_ZOOM)
            self.narrow = not self.room and message.get("width", _PHONE) < _PHONE
            drawn = self.room[0] if self.room else NARROW if self.narrow else self._width
            halves = math.ceil(2 * message["pixels"] / drawn - 0.1)
            self._on_screen, self.screen_density = True, min(max(halves / 2, 1), _DENSEST)
        elif kind == "drop":
            self._dragging = self._slow = False
        elif kind == "unit":
            click = self.units[message["set"]].click
            return click(message["unit"], settings) if click else {}
        elif message["handle"] < len(self.handles):
            handle = self.handles[message["handle"]]
            if kind == "drag":
                self._dragging = True
                across, down = message["at"]
                return handle.dragged(across, down, settings)
            return handle.click(settings) if handle.click else {}
        return {}

    def tell(self, overlay: Any, settings: Settings, has_picture: bool) -> None:
        """Tell the browser where the handles are and, unless one is being dragged, the units."""
        with_units = self._on_screen and has_picture and not self._dragging
        with overlay.hold_sync():
            overlay.handles = [handle.shape(settings) for handle in self.handles]
            overlay.marks = [units.shape(settings) for units in self.units] if with_units else []
