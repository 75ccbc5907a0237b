"""A figure as a picture in a notebook, with alternative text and the record of what it draws."""

import base64
import io
import os
from typing import Any

from PIL import Image

from ._layout import fit_figure
from ._record import KEY, Record, record

DENSITY = 2
PROJECTOR = "LIFETOOLS_PROJECTOR"  # the variable by which `present` tells its kernels where they are shown
_SCREEN = (8.0, 3.8)  # inches. If a figure of this size fills a screen of 1280 by 720, 12 points are over 24 pixels


def fit_to_the_projector(figure: Any, share: float = 1) -> None:
    """There a figure is enlarged to fill a `share` of the screen's height. So a smaller figure has larger type."""
    if os.environ.get(PROJECTOR):
        width, height = figure.get_size_inches()
        figure.set_size_inches(min(width, _SCREEN[0]), min(height, share * _SCREEN[1]))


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
        fit_to_the_projector(figure)
        fit_figure(figure)
        display_png(png(figure), alt, record(figure)) if get_ipython() else print(alt)
    finally:
        plt.close(figure)
