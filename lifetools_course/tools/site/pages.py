"""A notebook as a page: with still pictures, a button to open it live, and links between a lab and its solutions."""

import base64
import html
import posixpath
import re
from pathlib import Path, PurePosixPath
from typing import Any

import nbformat

from ..contents import WIDGET, is_folded
from ..student import UNANSWERED

_MARKERS = re.compile(r"^ *(?:###|<!--) (?:BEGIN|END) SOLUTION[^\n]*\n?", re.M)
_LINK = re.compile(r"\[([^][]*)\]\(([\w./-]+\.ipynb)(?:#[^)]*)?\)")
_COLUMNS = re.compile(r"\S {2,}\S|^ +\S", re.M)  # text that is lined up with spaces, and must not wrap


def live_address(name: str) -> str:
    """From the top of the site."""
    return f"live/lab/index.html?path={name}"


def prepare(course: Path, name: str, names: list[str], live: bool, copy: Path) -> None:
    book, path = nbformat.read(course / name, as_version=4), PurePosixPath(name)
    book.cells = [cell for cell in book.cells if not _is_a_box_to_guess_in(cell)]
    moves = any(WIDGET in output.get("data", {}) for cell in book.cells for output in cell.get("outputs", []))
    for cell in book.cells:
        cell.source = _MARKERS.sub("", cell.source).rstrip()
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\$\$(.+?)\$\$", _numbered, cell.source, flags=re.S).replace(UNANSWERED, "")
            cell.source = _LINK.sub(lambda link: _if_published(link, path, names), cell.source)
            _save_attachments(cell, copy)
        else:
            _as_stills(cell)
            if is_folded(cell):
                cell.metadata["tags"] = [*cell.metadata.get("tags", []), "hide-input"]
    title, _, rest = book.cells[0].source.partition("\n")
    if path.parent.name == "solutions":
        title = re.sub(r"^# (.)", lambda first: f"# Solutions to {first[1].lower()}", title)
    book.cells[0].source = f"{title}\n\n{_ways(path, names, live, moves)}\n\n{rest}"
    nbformat.write(book, copy)


def _if_published(link: re.Match[str], page: PurePosixPath, names: list[str]) -> str:
    """A link to a notebook that is left out becomes plain text."""
    return link[0] if posixpath.normpath(page.parent / link[2]) in names else link[1]


def _ways(path: PurePosixPath, names: list[str], live: bool, moves: bool) -> str:
    top = "../" * len(path.parent.parts)
    parts = [f'<a class="first" href="{top}{live_address(str(path))}">Open this notebook live</a>'] if live else []
    if path.parent.name == "solutions":
        parts.append(f'<a href="../{path.stem}.html">Back to the questions</a>')
    elif path.parent.name == "labs" and f"labs/solutions/{path.name}" in names:
        parts.append(f'<a href="solutions/{path.stem}.html">Solutions</a>')
    if (moves or path.parent.name == "labs") and not path.name.startswith("exam"):
        what = "On this page the explorers are still pictures." if moves else "On this page the code does not run."
        how = "Open it live, and choose Run > Run All Cells." if live else "To run it, install the course."
        if not live:
            parts.append(f'<a href="{top}index.html#ways-to-start">How to install</a>')
        parts.append(f"<span>{what} {html.escape(how)}</span>")
    return f'<div class="ways">{"".join(parts)}</div>' if parts else ""


def _is_a_box_to_guess_in(cell: Any) -> bool:
    """On a page it would do nothing. The question stands before it, and the answer after it."""
    return cell.cell_type == "code" and bool(re.fullmatch(r"lt\.guess\((?:(?!\bon=).)*\)\s*", cell.source, re.S))


def _as_stills(cell: Any) -> None:
    """Each explorer as its picture and read-out, and each picture with its alternative text."""
    for output in list(cell.outputs):
        if about := output.get("metadata", {}).get("image/png"):
            cell.metadata["mystnb"] = {"image": {key: str(about[key]) for key in ("alt", "width") if key in about}}
        if output.get("data", {}).pop(WIDGET, None):
            if "lt.guess(" not in cell.source:
                readout = f'<div class="readout mathjax_ignore">{html.escape(output.data["text/plain"])}</div>'
                cell.outputs.append(nbformat.v4.new_output("display_data", {"text/html": readout}))
            elif "on=" not in cell.source:
                cell.outputs.remove(output)
        elif _COLUMNS.search(output.get("text", "")):
            cell.metadata["tags"] = [*cell.metadata.get("tags", []), "lined-up"]


def _save_attachments(cell: Any, page: Path) -> None:
    for name, data in cell.pop("attachments", {}).items():
        file = f"{page.stem}-{name}"
        page.with_name(file).write_bytes(base64.b64decode(data["image/png"]))
        cell.source = cell.source.replace(f"attachment:{name}", file)


def _numbered(display: re.Match[str]) -> str:
    """Sphinx puts a formula of several lines into `split`, where a number is not allowed."""
    if "\\\\" in display[1] and "\\tag" in display[1]:
        return "\n\\begin{equation*}" + display[1] + "\\end{equation*}\n"
    return display[0]
