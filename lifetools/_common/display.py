"""How results look, as text and as HTML. Displays round, so that they read well and match across machines."""

import html
import math
import re
import sys
import unicodedata
from collections.abc import Sequence
from typing import Any, TypeAlias

import pandas as pd

Part: TypeAlias = "str | pd.DataFrame"
MOST_ROWS = 40  # a display shows only the ends of a longer table
_SPELLINGS = {
    "−": "-",
    "×": "*",
    "·": "*",
    "÷": "/",
    "≤": "<=",
    "√": "sqrt ",
    "ℓ": "l",
    "²": "^2",
    "←": "<-",
    "→": "->",
}


def number(value: float, digits: int = 5) -> str:
    """A number to `digits` significant figures; whole numbers up to 1e9 keep all of theirs."""
    if math.isnan(value):
        return ""
    if 10**digits <= abs(value) + 0.5 < 1e9:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def rounded(value: float, digits: int = 3) -> str:
    """A number for a sentence: `digits` significant figures, and commas between thousands."""
    value = float(f"{value:.{digits}g}")
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"


def p_value(p: float) -> str:
    return "" if math.isnan(p) else "<0.0001" if p < 1e-4 else f"{p:.4f}"


def p_phrase(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.4f}"


def printable(text: str) -> str:
    """The text, with each letter that the console lacks spelled out, so that printing it cannot fail."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def spelled(letter: str) -> str:
        if letter.encode(encoding, "ignore"):
            return letter
        if greek := re.fullmatch(r"GREEK (?:SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, "")):
            return greek[1].lower() if letter.islower() else greek[1].title()
        return _SPELLINGS.get(letter) or letter.encode("ascii", "backslashreplace").decode()

    return text if text.isascii() else "".join(map(spelled, text))


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    def cell(value: Any, column: Any) -> Any:
        if not isinstance(value, float):
            return value
        if column == "z":
            return "" if math.isnan(value) else f"{value:.2f}"
        return p_value(value) if column == "p" else number(value)

    return table.astype(object).apply(lambda column: column.map(lambda value: cell(value, column.name)))


def as_text(parts: Sequence[Part], most_rows: int | None = MOST_ROWS) -> str:
    return "\n".join(p if isinstance(p, str) else _shortened(p, most_rows).to_string() for p in parts)


def as_html(parts: Sequence[Part], most_rows: int | None = MOST_ROWS) -> str:
    """The first part as a title, other strings as notes. All text is escaped, and hidden from MathJax."""
    blocks = []
    for position, part in enumerate(parts):
        if isinstance(part, str):
            weight = "font-weight:600;" if position == 0 else ""
            blocks.append(f'<div style="{weight}margin:0.2em 0">{html.escape(part)}</div>')
        else:
            blocks.append(_shortened(part, most_rows).to_html(border=0, escape=True))
    return '<div class="lifetools tex2jax_ignore mathjax_ignore">\n' + "\n".join(blocks) + "\n</div>"


def _shortened(table: pd.DataFrame, most_rows: int | None) -> pd.DataFrame:
    if most_rows is None or len(table) <= most_rows:
        return _rounded(table)
    gap = pd.DataFrame("...", index=["..."], columns=table.columns)
    return pd.concat([_rounded(table.head(5)), gap, _rounded(table.tail(5))]).rename_axis(table.index.name)


class Displayed:
    """A result that shows itself as a title, notes and tables."""

    def _parts(self) -> list[Part]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return printable(as_text(self._parts()))

    def _repr_html_(self) -> str:
        return as_html(self._parts())


def parts_of(result: Displayed) -> list[Part]:
    """What a result shows, to be put into a larger display."""
    return result._parts()  # noqa: SLF001
