"""The workbench's texts and tables, as HTML."""

import base64
import html
from typing import Any

import ipywidgets as widgets

from .._common.display import as_html


def heading(text: str) -> Any:
    return widgets.HTML(f'<h3 style="margin:0.8em 0 0">{text}</h3>')


def line(text: str, role: str, colour: str) -> str:
    style = f"border-left:4px solid {colour};padding:0.2em 0.7em;margin:0.2em 0;line-height:1.45"
    return f'<div role="{role}" class="mathjax_ignore" style="{style}">{html.escape(text)}</div>'


def tables(sections: list[Any]) -> str:
    blocks = "".join(as_html(section, most_rows=25) for section in sections)
    return f'<div class="jp-RenderedHTMLCommon jp-RenderedHTML" style="line-height:1.4">{blocks}</div>'


def code(text: str) -> str:
    style = "line-height:1.4;white-space:pre-wrap;padding:0.6em;border:1px solid #8886"
    return f'<pre class="mathjax_ignore" style="{style}">{html.escape(text)}</pre>'


def download(page: str, name: str) -> str:
    link = "data:text/html;base64," + base64.b64encode(page.encode()).decode()
    style = "color:var(--jp-content-link-color);text-decoration:underline"
    return f'<a download="{html.escape(name)}" href="{link}" style="{style}">Download {html.escape(name)}</a>'
