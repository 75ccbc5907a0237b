"""What every explorer shares: controls, a picture, a read-out and a reset."""

import html
import io
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import ipywidgets as widgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from .._common.errors import DataError, NoEstimateError, suggestion
from .._text.typed import typed_number, wanted_by
from ..plot._record import Record, record
from ..plot._showing import DENSITY
from ._handles import Handle, Settings, Units, checked, nearest
from ._painter import Painter
from ._pointer import Pointer
from ._screen import Screen
from ._shapes import Area
from ._still import Pictured
from .controls import panel

_NO_PICTURE = "No picture: "
_Artist = TypeVar("_Artist", bound=Artist)


class Explorer(Pictured):
    """A box of controls, a picture and a read-out. `set` moves controls from code, and `reset` undoes it.

    In a notebook, the orange rings in the picture can be dragged, and the controls follow.

    A subclass supplies `build` and `update`. Either may raise `DataError` or `NoEstimateError` for an
    impossible setting: the message is then shown in place of the picture.

    >>> explorer = lt.explore.distributions()
    >>> explorer.reset().readout == explorer.readout
    True
    """

    def __init__(
        self,
        controls: Mapping[str, Any],
        *,
        alt: str,
        rebuild_on: Collection[str] = (),
        buttons: Mapping[str, Callable[[], None]] | None = None,
        size: tuple[int, int] = (900, 360),
    ) -> None:
        """`rebuild_on` names the controls that change the background. Each button acts, and then redraws."""
        self.controls = dict(controls)
        self.readout = ""
        self._alt, self._rebuild_on, self._size = alt, tuple(rebuild_on), size
        self._defaults = {name: control.value for name, control in self.controls.items()}
        self._painter, self._pointer = Painter(size), Pointer(size[0])
        self.figure = self._painter.figure
        self.handles: list[Handle] = self._pointer.handles
        self.units: list[Units] = self._pointer.units
        self._built_for: Any = None
        self._quiet = False

        self._frame = Image.new("RGB", size)
        self._screen = Screen(alt, self._respond)
        self._text = widgets.HTML(layout=widgets.Layout(flex="1", min_height="3em"))
        self._bar = widgets.FloatProgress(max=1.0, layout=widgets.Layout(display="none", width="auto"))
        self.buttons = {}
        for label, action in {**(buttons or {}), "Reset": self.restore}.items():
            button = widgets.Button(description=label, layout=widgets.Layout(width="auto", flex="none"))
            button.on_click(lambda _, action=action: self._act(action))
            self.buttons[label] = button
        for name, control in self.controls.items():
            control.observe(lambda change, name=name: self._moved(name, change.old, change.new), "value")
        actions = widgets.HBox(list(self.buttons.values()), layout={"flex": "none"}).add_class("lifetools-buttons")
        foot = widgets.HBox([self._text, actions])

        super().__init__(
            [panel(self.controls.values()), self._screen, self._bar, foot],
            layout=widgets.Layout(max_width=f"{size[0]}px"),
        )
        self.add_class("lifetools-explorer")
        self._act(lambda: None)

    def build(self, figure: Figure, settings: Settings) -> None:
        """Make the axes, with fixed limits, and all that stands still.

        Make what moves with `line`, `area` or `moving`, and add to `handles` and `units`.
        """
        raise NotImplementedError

    def update(self, settings: Settings) -> str:
        """Give the moving artists their data, and return the read-out."""
        raise NotImplementedError

    def changed(self, name: str) -> None:
        """Adjust other controls, such as a slider's range, after this one has moved."""

    def _moved(self, name: str, old: Any, new: Any) -> None:
        # The browser may answer a slider's 0.28 with 0.27999999999999997, which is no move.
        echo = isinstance(old, float) and isinstance(new, float) and math.isclose(old, new, rel_tol=1e-13)
        if not (self._quiet or echo):
            self._act(lambda: self.changed(name))

    def moving(self, artist: _Artist) -> _Artist:
        """Have an artist drawn again in each frame."""
        self._painter.add_moving(artist)
        return artist

    def line(self, ax: Axes, *style: str, **look: Any) -> Any:
        """A moving line or set of marks, with no points yet. It takes the options of `ax.plot`."""
        return self.moving(ax.plot([], [], *style, **look)[0])

    def area(self, ax: Axes, **look: Any) -> Area:
        """A moving shaded shape, with no outline unless `linewidth` is given."""
        look.setdefault("linewidth", 0)
        area = Area([[np.nan, np.nan]], **look)
        ax.add_patch(area)
        return self.moving(area)

    def progress(self, fraction: float) -> None:
        """Show how far a button's long job has got."""
        self._bar.layout.display, self._bar.value = "flex", fraction

    @property
    def picture(self) -> bytes:
        """The present frame, as a PNG."""
        if self._screen.image.format == "png":
            return bytes(self._screen.image.value)
        buffer = io.BytesIO()
        self._frame.save(buffer, "png", compress_level=1)
        return buffer.getvalue()

    def resize(self, width: int, density: float = 1) -> "Explorer":
        """Draw for a screen that shows the picture this many pixels wide. On a narrow one, the panels are stacked."""
        self._respond({"kind": "size", "width": width, "pixels": width * density})
        return self

    @property
    def frame(self) -> Image.Image:
        """The present frame."""
        return self._frame

    @property
    def alt(self) -> str:
        """The description of the picture, for readers who cannot see it."""
        return self._alt

    def set(self, **values: Any) -> "Explorer":
        """Move controls, in the order given, and draw once."""
        self._act(lambda: self._assign(values), strict=True)
        return self

    def reset(self) -> "Explorer":
        """Go back to the opening view."""
        self._act(self.restore)
        return self

    def restore(self) -> None:
        """What Reset does. A subclass that keeps results of its own clears them here too."""
        self._assign(self._defaults)

    def _assign(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if name not in self.controls:
                known = ", ".join(self.controls)
                raise DataError(f"there is no control {name!r}.{suggestion(name, self.controls)} There are: {known}.")
            control = self.controls[name]
            value = checked(control, name, value)
            if control.value != value:
                control.value = value
                self.changed(name)

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """The browser hears only where the controls end up. It would answer a value that is out of range on the way."""
        before, self._quiet = self._quiet, True
        try:
            with ExitStack() as held:
                for control in self.controls.values():
                    held.enter_context(control.hold_sync())
                yield
        finally:
            self._quiet = before
            self._bar.layout.display = "none"

    def _act(self, action: Callable[[], None], strict: bool = False) -> None:
        """Do something to the controls, and then draw one frame. With `strict`, the action's errors are raised."""
        if self._quiet:
            action()
            return
        with self._quietly():
            try:
                action()
            except (DataError, NoEstimateError) as error:
                if not strict:
                    self._refuse(str(error))
                    return
                self._draw()
                raise
            self._draw()

    @property
    def settings(self) -> Settings:
        """The present value of each control, under its name."""
        return Settings(**{name: control.value for name, control in self.controls.items()})

    def _respond(self, message: dict[str, Any]) -> None:
        """Answer the browser."""
        if message["kind"] == "typed":
            self._typed(list(self.controls)[message["control"]], message["text"])
            return
        settings, view = self.settings, self._pointer.view
        moves = {}
        for name, value in self._pointer.heard(message, settings).items():
            if not self.controls[name].disabled:
                moves[name] = nearest(self.controls[name], value)
        at_rest = message["kind"] in ("size", "drop")
        has_moved = any(value != getattr(settings, name) for name, value in moves.items())
        if has_moved or (at_rest and view != self._pointer.view):
            self._act(lambda: self._assign(moves))
        elif at_rest:
            self._pointer.tell(self._screen.overlay, settings, self._has_picture)

    def _typed(self, name: str, text: str) -> None:
        """Take what was typed into the box beside a slider. A number beyond its range goes to the nearer end."""
        slider = self.controls[name]
        wanted = wanted_by(slider.description, is_fraction=slider.max <= 1)
        try:
            value = typed_number(text, wanted, slider.max)
        except DataError as error:
            self._say(f"For “{slider.description}”, {error}")
        else:
            self._act(lambda: self._assign({name: nearest(slider, value)}))

    @property
    def _has_picture(self) -> bool:
        return not self.readout.startswith(_NO_PICTURE)

    def _draw(self) -> None:
        settings = self.settings
        try:
            self._rebuild_if_needed(settings)
            readout = self.update(settings)
            frame = self._painter.painted(self._pointer.density)
        except (DataError, NoEstimateError) as error:
            self._refuse(str(error))
        except Exception as error:
            self._refuse(f"this setting could not be drawn ({type(error).__name__}: {error}).")
            raise
        else:
            self._show(frame, readout)
        self._pointer.tell(self._screen.overlay, settings, self._has_picture)

    def _rebuild_if_needed(self, settings: Settings) -> None:
        room, narrow = self._pointer.room, self._pointer.narrow
        wanted = [room, narrow, *(getattr(settings, name) for name in self._rebuild_on)]
        if wanted != self._built_for:
            self._built_for = None
            self.handles.clear()
            self.units.clear()
            self._painter.rebuild(lambda figure: self.build(figure, settings), room, narrow)
            self._built_for = wanted
            if self.is_stacked:
                self.add_class("lifetools-stacked")  # the style sheet then adds a line that says so
            else:
                self.remove_class("lifetools-stacked")

    @property
    def is_stacked(self) -> bool:
        """True if the screen is so narrow that several panels stand one above the other."""
        panels = {ax.get_subplotspec() for ax in self.figure.axes} - {None}
        return self._pointer.narrow and len(panels) > 1

    def _still(self) -> Image.Image:
        if not self._has_picture:
            return self._frame.resize((DENSITY * self._size[0], DENSITY * self._size[1]))
        return self._painter.painted(DENSITY)

    def _record(self) -> Record:
        return record(self.figure)

    def _refuse(self, reason: str) -> None:
        self._show(Image.new("RGB", self._size, "#f1f1f1"), _NO_PICTURE + reason)

    def _show(self, frame: Image.Image, readout: str) -> None:
        self._frame, self.readout = frame, readout
        self._screen.show(frame, dense=self._pointer.screen_density > 1)
        self._say(readout)

    def _say(self, text: str) -> None:
        style = "line-height:1.45;font-size:1.1em;white-space:pre-line;font-variant-numeric:tabular-nums"
        self._text.value = f'<div role="status" class="mathjax_ignore" style="{style}">{html.escape(text)}</div>'
