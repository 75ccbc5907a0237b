"""A second font for letters that matplotlib's own lacks, such as Japanese ones."""

from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from matplotlib import font_manager
from matplotlib.text import Text

from .._common.errors import warn
from .._common.paths import IN_BROWSER


def _letters_of(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):  # a font that has gone, or that cannot be scaled
        return frozenset(font_manager.get_font(path).get_charmap())
    return frozenset()


@cache
def _usual_letters() -> frozenset[int]:
    return _letters_of(font_manager.findfont("DejaVu Sans")) | {ord("\n")}


@cache
def _font_with(letters: frozenset[int]) -> str | None:
    """The Japanese font that is installed with the course, or else the first on this machine that has them all."""
    spec = find_spec("matplotlib_fontja")  # importing it would change the font of every figure
    for path in Path(spec.origin).parent.rglob("*.ttf") if spec and spec.origin else ():
        if letters <= _letters_of(str(path)):
            font_manager.fontManager.addfont(path)
            return font_manager.fontManager.ttflist[-1].name
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: (font.weight != 400, font.name)):
        if "Last Resort" not in font.name and letters <= _letters_of(font.fname):
            return font.name
    advice = "For Japanese, run import matplotlib_fontja first" if IN_BROWSER else "Install one"
    warn(f"No font on this machine has the letters {''.join(map(chr, sorted(letters)))}. {advice}, or rename.")
    return None


def give_fonts(figure: Any) -> None:
    for ax in figure.axes:
        ax.get_xticklabels(), ax.get_yticklabels()  # gives the ticks their texts
    for text in figure.findobj(Text):
        give_font(text)


def give_font(text: Text) -> None:
    if text.get_text().isascii():
        return
    lacking, families = frozenset(map(ord, text.get_text())) - _usual_letters(), list(text.get_fontfamily())
    name = _font_with(lacking) if lacking else None
    if name and name not in families:
        text.set_fontfamily([*families, name])
