"""Showing a widget together with a still picture of it, for a reader who has no kernel or no live widgets."""

import base64
import html
import io
from typing import Any

import ipywidgets as widgets
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from .._common.display import printable
from ..plot._record import KEY, Record
from ..plot._showing import DENSITY, compact
from ..plot._style import GREY, INK

# Version 7, which Colab has, shows a widget by another protocol, and its sliders and uploads behave differently.
_LIVE = int(widgets.__version__.split(".")[0]) >= 8
_NOT_LIVE = (
    f"This is a still picture: the controls need ipywidgets 8, and this notebook has {widgets.__version__}. "
    "To change a setting from code, use .set(name=value). The names are in .controls."
)
RUN = "open this notebook in JupyterLab and choose Run > Run All Cells."
# ipywidgets gives a widget this class when its kernel has gone.
STOPPED = (
    "<style>:is(.lifetools-guess, .lifetools-practice, .lifetools-workbench).jupyter-widgets-disconnected::before { "
    "font-weight: bold;"
    "content: 'Python has stopped. To start again, choose Run > Run All Cells.'; position: static; opacity: 1 }</style>"
)
_STRIP, _LETTERS, _ROW_WIDTH = 28, 14, 800  # pixels, at the usual density
CAPTION_HEIGHT = DENSITY * _STRIP


def _captioned(picture: Image.Image, caption: str) -> Image.Image:
    """The caption is part of the picture, so that every viewer shows it."""
    whole = Image.new("RGB", (picture.width, picture.height + CAPTION_HEIGHT), "#fdf3ec")
    whole.paste(picture, (0, CAPTION_HEIGHT))
    font = ImageFont.truetype(findfont("DejaVu Sans"), DENSITY * _LETTERS)
    font = font.font_variant(size=int(font.size * min(1, 0.97 * picture.width / font.getlength(caption))) or 1)
    ImageDraw.Draw(whole).text((picture.width / 2, CAPTION_HEIGHT / 2), caption, INK, font, anchor="mm")
    return whole


def row_of_boxes(lead: str, labels: list[str]) -> Image.Image:
    """A picture of a label and some grey buttons, on as many lines as they need."""
    font, line, gap = ImageFont.truetype(findfont("DejaVu Sans"), DENSITY * _LETTERS), DENSITY * 36, DENSITY * 10
    width = int(max(DENSITY * _ROW_WIDTH, *(font.getlength(label) + 4 * gap for label in labels)))
    picture = Image.new("RGB", (width, line * (len(labels) + 1)), "white")
    pen, x, y = ImageDraw.Draw(picture), 2 * gap + font.getlength(lead), line / 2
    pen.text((gap, y), lead, INK, font, anchor="lm")
    for label in labels:
        length = font.getlength(label) + 2 * gap
        if x + length > width:
            x, y = gap, y + line
        pen.rectangle((x, y - 0.38 * line, x + length, y + 0.38 * line), "#eeeeee")
        pen.text((x + gap, y), label, GREY, font, anchor="lm")
        x += length + gap
    return picture.crop((0, 0, width, y + line / 2))


class Pictured(widgets.VBox):
    """A box whose subclass has a `picture` (PNG), its description `_alt`, and a `readout`."""

    _caption = f"Still picture. To get the controls, {RUN}"

    if not _LIVE:
        _ipython_display_ = None  # so that IPython asks for the bundle below

    def __repr__(self) -> str:
        return printable(self.readout)

    def _still(self) -> Image.Image | None:
        """The picture at twice the density."""
        return Image.open(io.BytesIO(self.picture)) if self.picture else None

    def _record(self) -> Record:
        """What the picture draws, if it is a figure."""
        return {}

    def _for_a_page(self) -> dict[str, Any]:
        """What the web page of a lecture needs, to work with no Python."""
        return {}

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        bundle = super()._repr_mimebundle_(**options) if _LIVE else {}
        bundle["text/plain"], image = self.readout, ""
        # Our JupyterLab extension reads "still".
        metadata: dict[str, Any] = {"lifetools": {"still": True, **self._for_a_page()}}
        if still := self._still():
            data = base64.b64encode(compact(_captioned(still, self._caption) if _LIVE else still)).decode()
            about = {"alt": self._alt or self.readout, "width": still.width // DENSITY}
            bundle["image/png"], metadata["image/png"] = data, about
            if drawn := self._record():
                metadata[KEY] = drawn
            image = f'<img alt="{html.escape(self._alt)}" width={about["width"]} src="data:image/png;base64,{data}">'
        if not _LIVE:
            bundle["text/html"] = f"{image}<pre>{html.escape(self.readout)}</pre><p><i>{_NOT_LIVE}</i></p>"
        return bundle, metadata
