"""Tables and figures as one web page that needs no other file."""

import base64
import html
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from .._common.display import Part, as_html
from .._common.errors import DataError, NoEstimateError
from ..plot._layout import fit_figure
from ..plot._parts import BESIDE, legend
from ..plot._record import Record, record
from ..plot._showing import png
from ..plot._style import STYLE

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title}</title><style>
body {{ font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 60em; margin: 2em auto; padding: 0 1em }}
h1 {{ font-size: 1.6em; line-height: 1.25 }} h2 {{ font-size: 1.2em; margin: 1.6em 0 0.4em; break-after: avoid }}
h1, p, li, th, td, figcaption {{ overflow-wrap: break-word }} p {{ margin: 0.4em 0 }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 0.4em 0 }}
th, td {{ padding: 0.15em 0.7em; text-align: right; border-bottom: 1px solid #ddd }} .lifetools {{ overflow-x: auto }}
figure {{ margin: 1em 0; break-inside: avoid }} img {{ width: 100% }} figcaption {{ color: #555 }}
section:first-of-type > p {{ font-size: 1.1em }} nav ol {{ columns: 2; margin: 0 }}
.warning {{ border-left: 4px solid #d55e00; background: #fdf3ec; padding: 0.3em 0.8em; break-inside: avoid }}
@page {{ margin: 16mm }}
@media print {{
  body {{ font-size: 10pt; max-width: none; margin: 0; padding: 0 }} a {{ color: inherit; text-decoration: none }}
  .lifetools {{ overflow: visible; break-inside: avoid }} table {{ font-size: 8.5pt }} tr {{ break-inside: avoid }}
  th, td {{ padding: 0.1em 0.5em }} p:has(+ .lifetools) {{ break-after: avoid }} nav {{ break-inside: avoid }}
}}
</style></head><body><h1>{title}</h1>
{body}
</body></html>
"""
WARNING = "Warning: "
_SIZE = (9, 4.2)  # inches


class Picture(NamedTuple):
    """A PNG. If it could not be drawn it is empty, and the description says why."""

    description: str
    image: bytes
    record: Record


class Section(NamedTuple):
    title: str
    parts: Sequence[Part] = ()
    pictures: Sequence[Callable[[], Picture]] = ()  # drawn only when they are shown


def drawn(description: str, panels: list[Callable[[Any], Any]]) -> Picture:
    """Panels side by side."""

    def draw(figure: Figure) -> None:
        for panel, ax in zip(panels, np.atleast_1d(figure.subplots(1, len(panels))), strict=True):
            panel(ax)
            if len(panels) == 1:  # there is room beside a single panel, where a legend covers nothing
                legend(ax, **BESIDE)

    return pictured(description, draw)


def pictured(description: str, draw: Callable[[Figure], Any]) -> Picture:
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=_SIZE)
        try:
            draw(figure)
        except (DataError, NoEstimateError) as error:
            return Picture(f"{description} Not drawn: {error}", b"", {})
        fit_figure(figure)
        return Picture(description, png(figure), record(figure))


def _block(part: Part) -> str:
    if isinstance(part, str):
        tag = "p class=warning" if part.startswith(WARNING) else "p"
        return f"<{tag}>{html.escape(part)}</p>"
    return as_html([part], most_rows=200)


def _figure(picture: Picture) -> str:
    text, data = html.escape(picture.description), base64.b64encode(picture.image).decode()
    image = f'<img alt="{text}" src="data:image/png;base64,{data}">' if data else ""
    return f"<figure>{image}<figcaption>{text}</figcaption></figure>"


def web_page(title: str, sections: Sequence[Section], contents_after: int | None = None) -> str:
    blocks = []
    for i, section in enumerate(sections):
        inside = "\n".join([*map(_block, section.parts), *(_figure(draw()) for draw in section.pictures)])
        blocks.append(f'<section id="part-{i}"><h2>{html.escape(section.title)}</h2>\n{inside}</section>')
    if contents_after is not None:
        links = [f'<li><a href="#part-{i}">{html.escape(s.title)}</a></li>' for i, s in enumerate(sections)]
        blocks.insert(contents_after, f"<nav><h2>Contents</h2><ol>{''.join(links)}</ol></nav>")
    return _PAGE.format(title=html.escape(title), body="\n".join(blocks))
