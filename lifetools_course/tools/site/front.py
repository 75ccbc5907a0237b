"""The site's first page: what the course is, the ways to start, and a picture for each lecture."""

import base64
import html
import io
from pathlib import Path

import nbformat
from PIL import Image

from lifetools._catalogue.course import Course
from lifetools._catalogue.entries import Lesson
from lifetools.kit._still import CAPTION_HEIGHT

from ..contents import START_PAGE, lectures, lesson_of
from ..lists import as_text
from .pages import live_address

_PICTURE = (640, 320)  # pixels: twice the size on the page
_OPENING = """# Lifetime regression

How long will it last, and how sure can we be? This course teaches you to answer that from life data, in which many
units have not yet failed. It is for a student who has had one course in statistics and knows a little Python.

Each lecture starts from a question, derives the method, works it by hand, and lets you move the pictures.
Each has a lab that checks your answers. There are also drills, a project, two mock exams, and a workbench for your own
data.

## Ways to start

<div class="ways">{buttons}</div>

{live}- **Read** the pages here. Every figure and result is on them, and the explorers are still pictures.
- **Install** it on your computer, to work with no network. In a copy of the project, run `python start.py`. See
  [Installing](docs/installing.md).
- **Teach** it, with screens for a projector, a plan by week and marking. See [Teaching](docs/teaching.md).
"""
_LIVE = """\
- **In your browser,** with nothing to install. The first visit downloads about 60 MB.
  Your work and your files stay in this browser, and you can download them at any time.
"""


def write(listed: Course, course: Path, source: Path, live: bool) -> None:
    buttons = [(START_PAGE.replace(".ipynb", ".html"), "Read the course map"), ("labs/practice.html", "Practise")]
    if live:
        buttons.insert(0, (live_address(START_PAGE), "Start in your browser"))
    links = [f'<a class="{"" if i else "first"}" href="{to}">{text}</a>' for i, (to, text) in enumerate(buttons)]
    parts = [_OPENING.format(buttons="".join(links), live=_LIVE if live else "")]
    cards: dict[str, list[str]] = {}
    for path in lectures(course).values():
        if path != course / START_PAGE:
            lesson = lesson_of(path, listed)
            cards.setdefault(lesson.part, []).append(_card(lesson, path, source))
    parts += [f'## {as_text(part)}\n\n<div class="cards">{"".join(found)}</div>\n' for part, found in cards.items()]
    folders = {"Lectures": "lectures", "Labs": "labs", "Solutions": "labs/solutions", "Manual": "docs"}
    parts += [
        f"```{{toctree}}\n:caption: {caption}\n:hidden:\n:maxdepth: 1\n:glob:\n\n{folder}/*\n```"
        for caption, folder in folders.items()
        if (source / folder).is_dir()
    ]
    (source / "index.md").write_text("\n".join(parts), encoding="utf-8")


def _card(lesson: Lesson, lecture: Path, source: Path) -> str:
    """A link with the lecture's first explorer, or else its first figure."""
    cells = nbformat.read(lecture, as_version=4).cells
    found = [(c, out) for c in cells for out in c.get("outputs", []) if "image/png" in out.get("data", {})]
    name, question = html.escape(f"{lesson.id} {lesson.title}"), html.escape(lesson.question)
    image = ""
    if found:
        output = next((out for cell, out in found if "lt.explore." in cell.source), found[0][1])
        picture: Image.Image = Image.open(io.BytesIO(base64.b64decode(output.data["image/png"]))).convert("RGB")
        picture = picture.crop((0, CAPTION_HEIGHT * ("lifetools" in output.metadata), *picture.size))
        picture.thumbnail(_PICTURE, Image.Resampling.LANCZOS)
        picture.save(source / f"style/{lecture.stem}.png", optimize=True)
        alt = html.escape(output.metadata.get("image/png", {}).get("alt", ""))
        image = f'<img src="_static/{lecture.stem}.png" alt="{alt}">'
    return f'<a href="lectures/{lecture.stem}.html">{image}<b>{name}</b><span>{question}</span></a>'
