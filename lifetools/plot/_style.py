"""The look of every figure: colours, markers, and display with alternative text."""

import base64
import io
from typing import Any

from cycler import cycler
from matplotlib.axes import Axes
from PIL import Image

from ._layout import fit_figure
from ._record import KEY, Record, record
from ._ticks import fit_ticks

# Okabe and Ito's palette, which colour-blind readers can tell apart. A line style or marker always goes with it.
BLUE, ORANGE, GREEN, PURPLE, YELLOW, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
INK, GREY = "#222222", "#767676"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, YELLOW, SKY, INK)
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
MARKERS = ("o", "s", "D", "P", "X", "*")  # triangles are kept for censored units

DENSITY = 2
STYLE: dict[Any, Any] = {
    "figure.figsize": (8, 4.2),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 12,
    "axes.titlesize": 13,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8e8e8",
    "lines.linewidth": 2.0,
    "legend.fontsize": 11,
    "legend.edgecolor": "#d8d8d8",
    "legend.framealpha": 0.85,
}


def look(position: int) -> dict[str, Any]:
    """The colour and line style of the group in this position."""
    colours = (*COLOURS[:-1], "#8c510a", GREY)  # ink is kept for the line at use
    return {"color": colours[position % len(colours)], "linestyle": DASHES[position % len(DASHES)]}


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    fit_ticks(ax)
    return ax


def plain(text: Any) -> str:
    """Text from a table, safe from being read as mathematics or as a hidden legend entry."""
    text = f"{text:g}" if isinstance(text, float) else str(text)
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def png(figure: Any) -> bytes:
    """At twice the density, for sharp screens and projectors. With 256 colours, the file stays small."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DENSITY * figure.dpi, pil_kwargs={"compress_level": 0})
    return compact(Image.open(buffer))


def compact(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(buffer, "png")
    return buffer.getvalue()


def display_png(image: bytes, alt: str, drawn: Record) -> None:
    """Show a picture made by `png` in a notebook, at its proper size, and store the record of what it draws."""
    from IPython.display import display

    about = {"alt": alt, "width": Image.open(io.BytesIO(image)).width // DENSITY}
    data = {"image/png": base64.b64encode(image).decode(), "text/plain": alt}
    display(data, raw=True, metadata={"image/png": about, KEY: drawn})


def show(alt: str) -> None:
    """Show the current figure in a notebook, with alternative text for readers who cannot see it, and close it.

    >>> ax = lt.plot.data(computer.life, "load")
    >>> lt.plot.show("Run time rises with load.")
    Run time rises with load.
    """
    import matplotlib.pyplot as plt
    from IPython.core.getipython import get_ipython

    figure = plt.gcf()
    try:
        fit_figure(figure)
        display_png(png(figure), alt, record(figure)) if get_ipython() else print(alt)
    finally:
        plt.close(figure)
