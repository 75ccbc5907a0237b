"""What every explorer shares: controls, a picture, a read-out and a reset.

Rebuilding a figure takes too long to follow a slider. So an explorer draws its axes and all else that stands
still once, in `build`, and keeps those pixels. Each move restores them and draws only the moving artists.
"""

import html
import io
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import ipywidgets as widgets
import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from PIL import Image

from .._common.errors import DataError, NoEstimateError, suggestion
from ..plot._layout import FittedLayout
from ..plot._parts import in_view
from ..plot._record import Record, record
from ..plot._style import DENSITY, STYLE
from ._controls import panel
from ._handles import Handle, Settings as Settings, Units, nearest
from ._screen import Screen
from ._still import Pictured

# The entries of a legend come and go, and a frame would show the gaps.
_STYLE: Any = STYLE | {"legend.frameon": False}
_DPI = 100
_NO_PICTURE = "No picture: "
_DENSEST = 3  # pixels for each of the usual ones: more would be slow, and no sharper to the eye
_Artist = TypeVar("_Artist", bound=Artist)


class Explorer(Pictured):
    """A box of controls, a picture and a read-out. `set` moves controls from code, and `reset` undoes it.

    In a notebook, the orange rings in the picture can be dragged, and the controls follow.

    A subclass supplies `_build` and `_update`. Either may raise `DataError` or `NoEstimateError` for an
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
        # 410 / 100 * 100 is just under 410, and some versions of matplotlib round it down to 409 pixels.
        self._figure = Figure(figsize=(size[0] / _DPI + 1e-9, size[1] / _DPI + 1e-9), dpi=_DPI, facecolor="white")
        self._canvas = FigureCanvasAgg(self._figure)
        self._artists: list[Artist] = []
        self._built_for: Any = None
        self._backgrounds: dict[tuple[Any, ...], Any] = {}
        self._entries: list[tuple[Any, Any, list[Artist]]] = []
        self._quiet = False

        self._handles: list[Handle] = []
        self._units: list[Units] = []
        self._pixel_ratio, self._on_screen, self._dragging, self._coarse = 1.0, False, False, False
        self._frame = Image.new("RGB", size)
        self._screen = Screen(alt, self._respond)
        self._text = widgets.HTML(layout=widgets.Layout(flex="1", min_height="3em"))
        self._bar = widgets.FloatProgress(max=1.0, layout=widgets.Layout(display="none", width="auto"))
        self._buttons = {}
        for label, action in {**(buttons or {}), "Reset": self._restore}.items():
            button = widgets.Button(description=label, layout=widgets.Layout(width="auto", flex="none"))
            button.on_click(lambda _, action=action: self._act(action))
            self._buttons[label] = button
        for name, control in self.controls.items():
            control.observe(lambda change, name=name: self._moved(name, change.old, change.new), "value")
        foot = widgets.HBox([self._text, *self._buttons.values()])

        super().__init__(
            [panel(self.controls.values()), self._screen, self._bar, foot],
            layout=widgets.Layout(max_width=f"{size[0]}px"),
        )
        self.add_class("lifetools-explorer")
        self._act(lambda: None)

    def _build(self, figure: Figure, settings: Settings) -> None:
        """Make the axes, with fixed limits, and all that stands still.

        Pass what moves through `_moving`, and add to `_handles` and `_units`.
        """
        raise NotImplementedError

    def _update(self, settings: Settings) -> str:
        """Give the moving artists their data, and return the read-out."""
        raise NotImplementedError

    def _changed(self, name: str) -> None:
        """Adjust other controls, such as a slider's range, after this one has moved."""

    def _moved(self, name: str, old: Any, new: Any) -> None:
        # The browser may answer a slider's 0.28 with 0.27999999999999997, which is no move.
        echo = isinstance(old, float) and isinstance(new, float) and math.isclose(old, new, rel_tol=1e-13)
        if not (self._quiet or echo):
            self._act(lambda: self._changed(name))

    def _moving(self, artist: _Artist) -> _Artist:
        artist.set_animated(True)
        artist.set_in_layout(False)
        self._artists.append(artist)
        return artist

    def _progress(self, fraction: float) -> None:
        """Show how far a button's long job has got."""
        self._bar.layout.display, self._bar.value = "flex", fraction

    @property
    def picture(self) -> bytes:
        """The present frame, as a PNG."""
        if self._screen.image.format == "png":
            return bytes(self._screen.image.value)
        self._frame.save(buffer := io.BytesIO(), "png", compress_level=1)
        return buffer.getvalue()

    def set(self, **values: Any) -> "Explorer":
        """Move controls, in the order given, and draw once."""
        self._act(lambda: self._assign(values), strict=True)
        return self

    def reset(self) -> "Explorer":
        """Go back to the opening view."""
        self._act(self._restore)
        return self

    def _restore(self) -> None:
        self._assign(self._defaults)

    def _assign(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if name not in self.controls:
                known = ", ".join(self.controls)
                raise DataError(f"there is no control {name!r}.{suggestion(name, self.controls)} There are: {known}.")
            control = self.controls[name]
            if hasattr(control, "max") and not control.min - 1e-9 <= value <= control.max + 1e-9:
                raise DataError(f"{name} runs from {control.min:g} to {control.max:g}, so it cannot be {value:g}.")
            if hasattr(control, "options") and value not in (options := dict(control.options)).values():
                if value not in options:
                    raise DataError(f"{name} cannot be {value!r}. Choose from: {', '.join(options)}.")
                value = options[value]
            if control.value != value:
                control.value = value
                self._changed(name)

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        before, self._quiet = self._quiet, True
        try:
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

    def _settings(self) -> Settings:
        return Settings(**{name: control.value for name, control in self.controls.items()})

    def _respond(self, message: dict[str, Any]) -> None:
        """Answer the browser. See overlay.js for what it sends."""
        kind, settings, values = message["kind"], self._settings(), None
        self._dragging = kind == "drag" or (self._dragging and kind != "drop")
        self._coarse = self._coarse or (message.get("slow", False) and self._pixel_ratio > 1)
        if kind == "size":
            density = min(max(math.ceil(2 * message["pixels"] / self._size[0] - 0.1) / 2, 1), _DENSEST)
            self._on_screen, self._pixel_ratio, before = True, density, self._pixel_ratio
            self._act(lambda: None) if density != before else self._send_shapes(settings)
        elif kind == "drop":
            self._coarse, was_coarse = False, self._coarse
            self._act(lambda: None) if was_coarse else self._send_shapes(settings)
        elif kind == "unit" and (pick := self._units[message["set"]].click):
            values = pick(message["unit"], settings)
        elif kind in ("drag", "click") and message["handle"] < len(self._handles):
            handle = self._handles[message["handle"]]
            values = (
                handle.dragged(*message["at"], settings) if kind == "drag" else handle.click and handle.click(settings)
            )
        free = {k: nearest(self.controls[k], v) for k, v in (values or {}).items() if not self.controls[k].disabled}
        if any(value != getattr(settings, name) for name, value in free.items()):
            self._act(lambda: self._assign(free))

    def _send_shapes(self, settings: Settings) -> None:
        """Tell the browser where the handles are and, unless one is being dragged, the units."""
        overlay = self._screen.overlay
        wanted = self._on_screen and not self._dragging and not self.readout.startswith(_NO_PICTURE)
        with overlay.hold_sync():
            overlay.handles = [handle.shape(settings) for handle in self._handles]
            overlay.marks = [units.shape(settings) for units in self._units if wanted]

    def _draw(self) -> None:
        settings = self._settings()
        try:
            if self._built_for != [getattr(settings, n) for n in self._rebuild_on]:
                self._rebuild(settings)
            readout = self._update(settings)
            frame = self._painted(1 if self._coarse else self._pixel_ratio)
        except (DataError, NoEstimateError) as error:
            self._refuse(str(error))
        except Exception as error:
            self._refuse(f"this setting could not be drawn ({type(error).__name__}: {error}).")
            raise
        else:
            self._show(frame, readout)
        self._send_shapes(settings)

    def _painted(self, density: float) -> Image.Image:
        self._figure.dpi = _DPI * density
        background = self._background_now()
        self._canvas.get_renderer().restore_region(background)
        for artist in sorted(self._artists, key=Artist.get_zorder):
            self._figure.draw_artist(artist)
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")

    def _still(self) -> Image.Image:
        if self.readout.startswith(_NO_PICTURE):
            return self._frame.resize((DENSITY * self._size[0], DENSITY * self._size[1]))
        return self._painted(DENSITY)

    def _record(self) -> Record:
        return record(self._figure)

    def _rebuild(self, settings: Settings) -> None:
        self._built_for, self._backgrounds, self._artists, self._handles, self._units = None, {}, [], [], []
        self._figure.dpi = _DPI
        with matplotlib.rc_context(_STYLE):
            self._figure.clear()
            self._figure.set_layout_engine(layout := FittedLayout())
            self._build(self._figure, settings)
            layout.execute(self._figure)
            self._figure.set_layout_engine("none")
        self._entries = [
            (text, handle, artists)
            for legend in self._figure.findobj(Legend)
            for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True)
            if (artists := [a for a in self._artists if str(a.get_label()).split() == text.get_text().split()])
        ]
        self._built_for = [getattr(settings, name) for name in self._rebuild_on]

    def _background_now(self) -> Any:
        """All that stands still. The legend lists a moving artist only while it can be seen."""
        shown = tuple(any(map(in_view, artists)) for _, _, artists in self._entries)
        for (text, handle, _), visible in zip(self._entries, shown, strict=True):
            text.set_visible(visible)
            handle.set_visible(visible)
        if (key := (self._figure.dpi, *shown)) not in self._backgrounds:
            with matplotlib.rc_context(_STYLE):
                self._canvas.draw()
            self._backgrounds[key] = self._canvas.copy_from_bbox(self._figure.bbox)
        return self._backgrounds[key]

    def _refuse(self, reason: str) -> None:
        self._show(Image.new("RGB", self._size, "#f1f1f1"), _NO_PICTURE + reason)

    def _show(self, frame: Image.Image, readout: str) -> None:
        self._frame, self.readout = frame, readout
        self._screen.show(frame, dense=self._pixel_ratio > 1)
        style = "line-height:1.45;font-size:1.1em;white-space:pre-line;font-variant-numeric:tabular-nums"
        self._text.value = f'<div role="status" class="mathjax_ignore" style="{style}">{html.escape(readout)}</div>'
