"""`lifetools new`: a small working lesson, made from the files in template/, for a lecturer to change."""

import json
import re
import unicodedata
from pathlib import Path

import nbformat

from lifetools._catalogue.course import LIST, course_at
from lifetools._catalogue.entries import Lesson, is_lesson_id, lesson_id
from lifetools._common.errors import DataError
from lifetools._common.writing import write_whole

from .contents import START_PAGE
from .lists import as_text
from .refresh import refresh

_TEMPLATE = Path(__file__).with_name("template")
_ID, _TITLE, _NAME = "99", "TITLE", "FILE_NAME"  # in the template
_OPENING = """\
# What this course adds to the installed one, or leaves out of it. docs/authoring.md explains the keys.

leave_out = []  # such as ["17", "exam_2"]
"""
_ENTRY = """
[lessons.{0.id}]
title = {title}
question = "How many units fail within the warranty?"
part = "{0.part}"
needs = ["01", "02"]
minutes = 10
lecture = "{0.lecture}"
lab = "{0.lab}"
code = "{0.code}"
"""


def new(course: Path, number: str, title: str) -> None:
    lesson = _described(course, lesson_id(number), " ".join(title.split()))
    lecture, _, master = lesson.notebooks
    files = {
        lecture: _notebook("lecture.ipynb", lesson),
        master: _notebook("lab.ipynb", lesson),
        f"{lesson.code}/checks.py": _code("checks.py", lesson),
        f"{lesson.code}/lesson_{lesson.id}.py": _code(f"lesson_{_ID}.py", lesson),
    }
    for name, text in files.items():
        (course / name).parent.mkdir(parents=True, exist_ok=True)
        write_whole(course / name, text.encode())
    earlier = (course / LIST).read_bytes() if (course / LIST).exists() else _OPENING.encode()
    entry = _ENTRY.format(lesson, title=json.dumps(lesson.title, ensure_ascii=False))
    write_whole(course / LIST, earlier + entry.encode())
    refresh(course, [course / lecture, course / master])
    print(f"\nLesson {lesson.id} is ready in {course.resolve()}. Change these files:", *files, LIST, sep="\n  ")
    print("docs/authoring.md says how.")


def _described(course: Path, name: str, title: str) -> Lesson:
    """The new lesson, if nothing stands in its way."""
    if not (course / START_PAGE).is_file():
        raise DataError(
            f"{course.resolve()} holds no course. Unpack one with `lifetools course DIR`, and give --course DIR."
        )
    listed = course_at(course)
    if not listed.knows_what_is_left_out:
        raise listed.refusal(f"mend {LIST} first.")
    if not is_lesson_id(name):
        raise DataError(f"a lesson's id is a whole number from 1 to 99, not {name!r}.")
    if not title or not title.isprintable():
        raise DataError('give the lesson a title of printable letters, as in: lifetools new 30 "Our pumps".')
    code = f"lifetools_course/lessons/l{name}" if (course / "lifetools_course").is_dir() else f"lessons/l{name}"
    taken = [*course.glob(f"lectures/{name}_*"), *course.glob(f"labs/**/{name}_*"), *course.glob(code)]
    if name in listed.lessons or name in listed.left_out or taken:
        raise DataError(f"there is already {taken[0] if taken else f'a lesson {name}'}. Choose another id.")
    letters = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower()
    file = "_".join([name, *(re.findall(r"[a-z0-9]+", letters[:50]) or ["lesson"])]) + ".ipynb"
    return Lesson(name, course, title, lecture=f"lectures/{file}", lab=f"labs/{file}", code=code)


def _code(file: str, lesson: Lesson) -> str:
    return (_TEMPLATE / file).read_text(encoding="utf-8").replace(_ID, lesson.id)


def _notebook(file: str, lesson: Lesson) -> str:
    book = nbformat.read(_TEMPLATE / file, as_version=4)
    for cell in book.cells:
        text = cell.source.replace(_ID, lesson.id).replace(_NAME, Path(lesson.lab).name)
        cell.source = text.replace(_TITLE, as_text(lesson.title))
        for task in cell.metadata.get("tasks", []):
            task["explorer"] = task["explorer"].replace(_ID, lesson.id)
    return nbformat.writes(book)
