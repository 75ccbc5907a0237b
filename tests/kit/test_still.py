"""What a notebook shows of an explorer. tests/tools/test_oldest.py also runs this file under ipywidgets 7.7."""

import base64
import io

import ipywidgets
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from PIL import Image

import lifetools as lt


@pytest.mark.painted
@pytest.mark.parametrize("name", ["distributions", "workbench"])
def test_the_picture_and_the_readout_are_shown_whatever_the_version_of_ipywidgets(name):
    explorer = getattr(lt.explore, name)()
    shown, _ = DisplayFormatter().format(explorer)
    picture = Image.open(io.BytesIO(base64.b64decode(shown["image/png"])))
    assert picture.width == 1800 and shown["text/plain"] == explorer.readout != ""
    live = not ipywidgets.__version__.startswith("7.")
    assert ("application/vnd.jupyter.widget-view+json" in shown) == live
    assert (
        np.abs(np.subtract(picture.convert("RGB").getpixel((2, 2)), (253, 243, 236))).max() < 6
    ) == live  # the caption
    assert ("the controls need ipywidgets 8" in shown.get("text/html", "")) != live
