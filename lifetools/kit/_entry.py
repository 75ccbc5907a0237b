"""A box for a typed answer."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets


class Entry(anywidget.AnyWidget):
    """`text` is what the box holds. `entered` is called at Enter, and `edited` at every other change.

    The Text of ipywidgets cannot tell Enter from leaving the box, and holds keystrokes back while Python is busy.
    """

    _esm = Path(__file__).with_name("entry.js").read_text(encoding="utf-8")
    description = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)
    text = traitlets.Unicode().tag(sync=True)

    def __init__(self, label: str, entered: Callable[[], Any], edited: Callable[[], Any] = lambda: None) -> None:
        super().__init__(description=label)
        self._entered, self._edited = entered, edited
        self.on_msg(lambda _, message, buffers: self.type(message["text"], enter=message["enter"]))

    def type(self, text: str, enter: bool = False) -> None:
        self.text = text
        if enter:
            self._entered()
        else:
            self._edited()
