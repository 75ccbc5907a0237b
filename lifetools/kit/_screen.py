"""An explorer's picture in the browser: an image, and over it a layer that holds the handles."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets
from PIL import Image

_JPEG_QUALITY = 92  # with full colour resolution, its faults cannot be seen on a dense screen


class _Overlay(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("overlay.js").read_text(encoding="utf-8")
    _css = Path(__file__).with_name("overlay.css").read_text(encoding="utf-8")
    alt = traitlets.Unicode().tag(sync=True)
    handles: Any = traitlets.List().tag(sync=True)
    marks: Any = traitlets.List().tag(sync=True)


class Screen(widgets.Box):
    """If the layer cannot be loaded, the image and the controls still work. `respond` gets the layer's messages."""

    def __init__(self, alt: str, respond: Callable[[dict[str, Any]], None]) -> None:
        self.image = widgets.Image(format="png", layout=widgets.Layout(width="100%", margin="0"))
        self.overlay, self._respond = _Overlay(alt=alt), respond
        self.overlay.on_msg(self._received)
        super().__init__([self.image, self.overlay], layout=widgets.Layout(display="block", overflow="visible"))
        self.add_class("lifetools-screen")

    def _received(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        try:
            self._respond(message)
        finally:  # the browser sends nothing more until it has this answer, so no queue can form
            self.overlay.send("done")

    def show(self, frame: Image.Image, dense: bool) -> None:
        """A dense frame is a JPEG, which is several times quicker to make."""
        buffer = io.BytesIO()
        options = {"quality": _JPEG_QUALITY, "subsampling": 0} if dense else {"compress_level": 1}
        kind = "jpeg" if dense else "png"
        frame.save(buffer, kind, **options)
        with self.image.hold_sync():
            self.image.format, self.image.value = kind, buffer.getvalue()
