"""The site's first page: what the course is, the ways to start, and a picture for each lecture."""

import html
from pathlib import Path

import nbformat
from PIL import Image

from lifetools._catalogue.course import Course
from lifetools._catalogue.entries import Lesson

from ..contents import START_PAGE, TOUR, lectures, lesson_of
from ..lists import as_text
from .pages import live_address, stored_picture

_PICTURE = (640, 320)  # pixels: twice the size on the page
_OPENING = """# Lifetime regression

How long will it last, and how sure can we be? This course teaches you to answer that from life data, in which many
units have not yet failed. You need one course in statistics; logarithms, derivatives and integrals; a little about
matrices; and enough Python to call a function.

The tour shows the whole subject in 90 minutes. Each lecture then answers one question in about an hour, and has a lab
that checks your answers. There is [a short path](lectures/00_start_here.ipynb#your-path) for an engineer with a life
test, for a student of medical statistics, and for someone before an exam.

## Ways to start

<div class="ways">{buttons}</div>

- **Read** the pages here. The lectures have every figure and result, sliders that move at once, and guesses.
  There are drills too.
{live}- **Install** it on your computer, to work with no network. In a copy of the project, run `python start.py`. See
  [Installing](docs/installing.md).
- **Teach** it, with screens for a projector, a plan by week and marking. See [Teaching](docs/teaching.md).
"""
_LIVE = """\
- **Run** the notebooks in your browser, with nothing to install. The first visit downloads about 60 MB.
  Your work and your files stay in this browser, and you can download them at any time.
"""


def write(listed: Course, course: Path, source: Path, live: bool) -> None:
    first = TOUR if (course / TOUR).exists() else START_PAGE
    buttons = [(TOUR.replace(".ipynb", ".html"), "Take the tour")] if first == TOUR else []
    buttons += [(START_PAGE.replace(".ipynb", ".html"), "Read the course map"), ("labs/practice.html", "Practise")]
    if live:
        buttons.append((live_address(first), "Start in your browser"))
    links = [f'<a class="{"" if i else "first"}" href="{to}">{text}</a>' for i, (to, text) in enumerate(buttons)]
    parts = [_OPENING.format(buttons="".join(links), live=_LIVE if live else "")]
    cards: dict[str, list[str]] = {}
    for path in lectures(course).values():
        if path != course / START_PAGE:
            lesson = lesson_of(path, listed)
            cards.setdefault(lesson.part, []).append(_card(lesson, path, source))
    parts += [f'## {as_text(part)}\n\n<div class="cards">{"".join(found)}</div>\n' for part, found in cards.items()]
    pages = {
        "Lectures": [first.removesuffix(".ipynb"), "lectures/*"],
        "Labs": ["labs/*"],
        "Solutions": ["labs/solutions/*"],
        "Manual": ["docs/*"],
    }
    for caption, names in pages.items():
        if any(source.glob(names[-1])):
            options = [f":caption: {caption}", ":hidden:", ":maxdepth: 1", ":glob:"]
            parts.append("\n".join(["```{toctree}", *options, "", *names, "```"]))
    (source / "index.md").write_text("\n".join(parts), encoding="utf-8")


def _card(lesson: Lesson, lecture: Path, source: Path) -> str:
    """A link with the lecture's first explorer, or else its first figure."""
    cells = nbformat.read(lecture, as_version=4).cells
    found = [(c, out) for c in cells for out in c.get("outputs", []) if "image/png" in out.get("data", {})]
    name, question = html.escape(f"{lesson.id} {lesson.title}"), html.escape(lesson.question)
    image = ""
    if found:
        output = next((out for cell, out in found if "lt.explore." in cell.source), found[0][1])
        picture = stored_picture(output)
        picture.thumbnail(_PICTURE, Image.Resampling.LANCZOS)
        picture.save(source / f"style/{lecture.stem}.png", optimize=True)
        alt = html.escape(output.metadata.get("image/png", {}).get("alt", ""))
        image = f'<img src="_static/{lecture.stem}.png" alt="{alt}">'
    return f'<a href="lectures/{lecture.stem}.html">{image}<b>{name}</b><span>{question}</span></a>'
