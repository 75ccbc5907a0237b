"""A notebook as a page: with boxes that answer, a button to open it live, and links between a lab and its solutions."""

import base64
import html
import io
import posixpath
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import nbformat
from PIL import Image

from lifetools.kit._still import CAPTION_HEIGHT
from lifetools.plot._showing import compact

from ..contents import WIDGET, is_folded
from ..student import UNANSWERED
from ..tasks import tasks_of
from . import boxes
from .frames import shows_an_explorer

_NOT_ON_A_PAGE = "notebook-only"  # the tag of a cell about running the notebook
_MARKERS = re.compile(r"^ *(?:###|<!--) (?:BEGIN|END) SOLUTION[^\n]*\n?", re.M)
_LINK = re.compile(r"\[([^][]*)\]\(([\w./-]+\.ipynb)(?:#[^)]*)?\)")
_RESET = re.compile(r"Press \*Reset\*[^.]*\.\s+")  # a page's slider starts there
_HEADING = re.compile(r"^#{2,3} .*", re.M)
_COLUMNS = re.compile(r"\S {2,}\S|^ +\S", re.M)  # text that is lined up with spaces, and must not wrap
_ELSEWHERE = "This page has one slider. The rings to drag and the other controls are in the notebook."
_NO_STEPS = "Its cell's metadata must have its steps, and name an explorer of this notebook. See docs/authoring.md."
_STACKED = "On this narrow screen, the panels from left to right stand from top to bottom."


def live_address(name: str) -> str:
    """From the top of the site."""
    return f"live/lab/index.html?path={name}"


@dataclass(frozen=True)
class Page:
    name: str
    published: list[str]
    live: bool
    frames: dict[str, Any]  # see drawing.py

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name)

    @property
    def top(self) -> str:
        return "../" * len(self.path.parent.parts)

    @property
    def is_an_exam(self) -> bool:
        return self.path.name.startswith("exam")

    @property
    def is_a_lab(self) -> bool:
        """One whose work needs Python."""
        return self.path.parent.name == "labs" and not self.is_an_exam and self.path.stem != "practice"

    def way_to(self, cell: str, words: str) -> str:
        """A link to this place in the live notebook. With no live site, it leads to the ways to run the course."""
        if not self.live:
            return f'<a href="{self.top}index.html#ways-to-start">Install the course</a>'
        address = html.escape(f"{self.top}{live_address(self.name)}&cell={cell}")
        return f'<a href="{address}">{words}</a>'


def prepare(course: Path, page: Page, copy: Path) -> None:
    book = nbformat.read(course / page.name, as_version=4)
    _add_tasks(book, page)
    if page.is_a_lab and page.live:
        _add_ways_to_exercises(book, page)
    for position, cell in enumerate(book.cells):
        cell.source = _MARKERS.sub("", cell.source).rstrip()
        if cell.cell_type == "markdown":
            cell.source = cell.source.replace(UNANSWERED, "")
            cell.source = _LINK.sub(lambda link: _if_published(link, page.path, page.published), cell.source)
            _save_attachments(cell, copy)
        elif cell.cell_type == "code":
            _add_boxes(cell, page, page.frames.get("explorers", {}).get(str(position)))
    book.cells = [cell for i, cell in enumerate(book.cells) if not i or _NOT_ON_A_PAGE not in _tags(cell)]
    title, _, rest = book.cells[0].source.partition("\n")
    if page.path.parent.name == "solutions":
        title = re.sub(r"^# (.)", lambda first: f"# Solutions to {first[1].lower()}", title)
    book.cells[0].source = f"{title}\n\n{_ways(page)}\n\n{rest}"
    nbformat.write(book, copy)


def _tags(cell: Any) -> list[str]:
    return list(cell.metadata.get("tags", []))


def _if_published(link: re.Match[str], page: PurePosixPath, names: list[str]) -> str:
    """A link to a notebook that is left out becomes plain text."""
    return link[0] if posixpath.normpath(page.parent / link[2]) in names else link[1]


def _ways(page: Page) -> str:
    path = page.path
    opening = f'<a class="first" href="{page.top}{live_address(page.name)}">Open this notebook live</a>'
    parts = [opening] if page.live else []
    if path.parent.name == "solutions":
        parts.append(f'<a href="../{path.stem}.html">Back to the questions</a>')
    elif path.parent.name == "labs" and f"labs/solutions/{path.name}" in page.published:
        parts.append(f'<a href="solutions/{path.stem}.html">Solutions</a>')
    if page.is_a_lab:
        how = "To do the work, open it live." if page.live else "To do the work, install the course."
        if not page.live:
            parts.append(page.way_to("", ""))
        parts.append(f"<span>On this page the code does not run. {how}</span>")
    return f'<div class="ways">{"".join(parts)}</div>' if parts else ""


def _add_tasks(book: Any, page: Page) -> None:
    """Under each instruction: its moves on a slider, and the way to make them by hand."""
    drawing_failed = not page.frames and any(map(shows_an_explorer, book.cells))  # which was reported with its cause
    for number, task in reversed(list(enumerate(tasks_of(book)))):
        cell, series = book.cells[task.position], page.frames.get("tasks", {}).get(str(number))
        parts = []
        if series:
            about = "<summary>Do it on this page: move this slider one step at a time</summary>"
            parts.append(f'<details class="task">{about}{boxes.slider(series, page.top)}</details>')
        elif not drawing_failed:
            print(f"In {page.name}, task {number + 1} gets no slider. {_NO_STEPS}")
        if page.live or not series:
            way = page.way_to(series["cell"] if series else cell.get("id", ""), "Do it by hand in the live notebook")
            parts.append(f'<div class="ways">{way}</div>')
        instruction = task.instruction.partition("\n\n")[0]
        cell.source = cell.source.replace(instruction, f"{_RESET.sub('', instruction)}\n\n{''.join(parts)}\n", 1)


def _add_ways_to_exercises(book: Any, page: Page) -> None:
    """Under each heading that has code after it: a link to that place in the live notebook."""
    heading = None
    for cell in book.cells:
        if cell.cell_type == "markdown" and _HEADING.search(cell.source):
            heading = cell
        elif cell.cell_type == "code" and heading:
            way = page.way_to(heading.get("id", ""), "Do this in the live notebook")
            end = list(_HEADING.finditer(heading.source))[-1].end()
            heading.source = f'{heading.source[:end]}\n\n<div class="ways">{way}</div>\n{heading.source[end:]}'
            heading = None


def _add_boxes(cell: Any, page: Page, series: dict[str, Any] | None) -> None:
    """Each widget as a box that works with no Python, or else as its picture. A picture keeps its description."""
    tags, outputs = _tags(cell), []
    if is_folded(cell) or page.is_an_exam:
        tags.append("hide-input")
    if re.fullmatch(r"lt\.practice\(.*\)", cell.source):
        cell.outputs, tags = [_as_output(boxes.drills(re.findall(r"\w+", cell.source)))], ["remove-input"]
    for output in cell.outputs:
        if about := output.get("metadata", {}).get("image/png"):
            cell.metadata["mystnb"] = {"image": {key: str(about[key]) for key in ("alt", "width") if key in about}}
        if _COLUMNS.search(output.get("text", "")):
            tags.append("lined-up")
        if not output.get("data", {}).pop(WIDGET, None):
            outputs.append(output)
        elif series:
            way = page.way_to(cell.get("id", ""), "Open it live")
            stacked = f'<span class="stacked">{_STACKED}</span>' if series["stacked"] else ""
            note = f'<p class="on-this-page">{_ELSEWHERE} {way}{stacked}</p>'
            outputs.append(_as_output(note + boxes.slider(series, page.top)))
        elif "lt.guess(" in cell.source:
            facts = output.metadata.get("lifetools", {}).get("guess")
            if "on=" in cell.source:
                output.data["image/png"] = base64.b64encode(compact(stored_picture(output))).decode()
                outputs.append(output)
            outputs += [_as_output(boxes.guess(facts))] if facts else []
        else:
            readout = f'<div class="readout">{html.escape(output.data["text/plain"])}</div>'
            outputs += [output, _as_output(readout)]
    cell.outputs, cell.metadata["tags"] = outputs, list(dict.fromkeys(tags))


def _as_output(text: str) -> Any:
    return nbformat.v4.new_output("display_data", {"text/html": text})


def stored_picture(output: Any) -> Image.Image:
    """Without a still picture's caption, which tells the reader to run the notebook."""
    picture = Image.open(io.BytesIO(base64.b64decode(output.data["image/png"])))
    caption = CAPTION_HEIGHT if "lifetools" in output.metadata else 0
    return picture.crop((0, caption, *picture.size)).convert("RGB")


def _save_attachments(cell: Any, page: Path) -> None:
    for name, data in cell.pop("attachments", {}).items():
        file = f"{page.stem}-{name}"
        page.with_name(file).write_bytes(base64.b64decode(data["image/png"]))
        cell.source = cell.source.replace(f"attachment:{name}", file)
