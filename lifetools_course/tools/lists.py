"""The lists that are made from course.toml. In a text, each stands between two comments."""

import itertools
import re
from collections.abc import Iterable
from pathlib import Path

import nbformat

from lifetools._catalogue.code import explorers_of
from lifetools._catalogue.course import course_at
from lifetools._catalogue.entries import Lesson
from lifetools._common.writing import write_whole

from . import editions
from .contents import START_PAGE
from .unpack import is_unpacked

_MADE = re.compile(r"(<!-- from course\.toml -->).*?(<!-- end -->)", re.S)
_FOR_EDITORS = "lifetools_course/explorers.pyi"


def write(course: Path) -> None:
    for name, text in outdated(course).items():
        write_whole(course / name, text.encode())
        print("updated  ", name, flush=True)


def outdated(course: Path) -> dict[str, str]:
    """The new text of each file whose list has changed. In an unpacked course that can only be the map."""
    listed = course_at(course)
    if not (listed.knows_what_is_left_out and (course / START_PAGE).is_file()):
        return {}
    lessons = [lesson for lesson in listed.taught if lesson.lecture != START_PAGE]
    texts = _with_map(course, _map(lessons))
    if (course / _FOR_EDITORS).exists():
        for name, table in {"README.md": _by_part(lessons), "docs/teaching.md": _by_week(lessons)}.items():
            texts[name] = _with_table((course / name).read_text(encoding="utf-8"), table)
        texts[_FOR_EDITORS] = _for_editors(listed.lessons.values())
    return {name: text for name, text in texts.items() if text != (course / name).read_text(encoding="utf-8")}


def as_text(text: str) -> str:
    """A lecturer's words, safe from being read as Markdown, HTML or mathematics."""
    words = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;")
    return re.sub(r"[\\`*_\[\]|#~]", r"\\\g<0>", words).replace("$", "<span>\\$</span>")


def _with_map(course: Path, table: str) -> dict[str, str]:
    book = nbformat.read(course / START_PAGE, as_version=4)
    had_work, before = editions.has_work(book), editions.checksum(book)
    for cell in book.cells:
        cell.source = _with_table(cell.source, table)
    if editions.checksum(book) == before:
        return {}
    if not had_work:
        editions.stamp(book, edited=is_unpacked(course))
    return {START_PAGE: nbformat.writes(book) + "\n"}


def _with_table(text: str, table: str) -> str:
    return _MADE.sub(lambda marks: f"{marks[1]}\n\n{table}\n\n{marks[2]}", text)


def _table(header: list[str], rows: Iterable[Iterable[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def _name(lesson: Lesson) -> str:
    return f"{lesson.id} {as_text(lesson.title)}"


def _map(lessons: list[Lesson]) -> str:
    rows = []
    for lesson in lessons:
        if lesson.lecture:
            link = f"[{_name(lesson)}]({Path(lesson.lecture).name})"
        else:
            link = f"[{_name(lesson)}](../{lesson.lab}) (a lab only)"
        minutes = [lesson.minutes or "", lesson.further_minutes or ""]
        rows.append([link, as_text(lesson.question), _ranges(lesson.needs), *minutes])
    return _table(["Lecture", "Its question", "Needs", "Core", "Going further"], rows)


def _ranges(ids: Iterable[str]) -> str:
    """'01–05, 08, 09'."""
    runs: list[list[str]] = []
    for name in sorted(ids):
        if runs and int(name) == int(runs[-1][-1]) + 1:
            runs[-1].append(name)
        else:
            runs.append([name])
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def _by_part(lessons: list[Lesson]) -> str:
    parts: dict[str, list[str]] = {}
    for lesson in lessons:
        parts.setdefault(as_text(lesson.part), []).append(f"[{_name(lesson)}]({lesson.lecture or lesson.lab})")
    return _table(list(parts), itertools.zip_longest(*parts.values(), fillvalue=""))


def _by_week(lessons: list[Lesson]) -> str:
    rows: list[list[object]] = []
    for week, lesson in enumerate(lessons, 1):
        demos = [[f"`{name}`", demo["minutes"], as_text(demo["mistake"])] for name, demo in lesson.demos.items()]
        first, *others = demos or [["", "", ""]]
        minutes = f"{lesson.minutes} + {lesson.further_minutes}" if lesson.further_minutes else lesson.minutes
        rows += [[week, _name(lesson), minutes, *first], *(["", "", "", *demo] for demo in others)]
    return _table(
        [
            "Week",
            "Lesson",
            "Minutes: core + further",
            "Demo: `lt.explore.`",
            "Its minutes",
            "The mistake that it exposes",
        ],
        rows,
    )


def _for_editors(lessons: Iterable[Lesson]) -> str:
    lines = ["# The explorers, for editors. `python start.py refresh` writes this file from course.toml.", ""]
    for lesson in sorted(lessons, key=lambda lesson: lesson.code):
        package = lesson.code.replace("/", ".")
        lines += [f"from {package}.{name} import {name} as {name}" for name in explorers_of(lesson)]
    return "\n".join(lines) + "\n"
