"""The checks that the labs call. Students' saved labs name them, so an exercise is never renamed or removed."""

import html
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from .._catalogue.code import faults_named, functions_in
from .._catalogue.course import course_at
from .._catalogue.entries import Lesson
from .._common.display import printable
from .._common.errors import DataError, suggestion
from ._exercises import Exercise, is_blank

CHECK = re.compile(r"""\blt\.check\(\s*["']([\w.]+)["']""")
JUST_RUN: dict[str, bool] = {}  # whether each exercise's latest answer in this process was right
_LOOKS = {
    "correct": ("Correct.", "#009e73"),
    "wrong": ("Not yet.", "#d55e00"),
    "blank": ("Not answered yet.", "#999"),
}


@dataclass(frozen=True, repr=False)
class Verdict:
    """What a check found. True only for a right answer."""

    state: str
    message: str = ""

    def __bool__(self) -> bool:
        return self.state == "correct"

    def __repr__(self) -> str:
        return printable(f"{_LOOKS[self.state][0]} {self.message}".strip())

    def _repr_html_(self) -> str:
        return self.html()

    def html(self) -> str:
        lead, colour = _LOOKS[self.state]
        style = f"border-left:4px solid {colour};padding:0.3em 0.7em"
        return f'<div class="mathjax_ignore" style="{style}"><b>{lead}</b> {html.escape(self.message)}</div>'


def makers_of(lesson: Lesson) -> dict[str, Callable[[], Exercise]]:
    """The function of each exercise. It is not called until it is needed, since it may fit models."""
    return functions_in(lesson, "checks", "exercise")


def exercise_in(lesson: Lesson, name: str) -> Exercise:
    makers = makers_of(lesson)
    if name not in makers:
        raise DataError(f"lab {lesson.id} has no exercise {name!r}.{suggestion(name, makers)}")
    with faults_named(lesson):
        return _made(makers[name])


@cache
def _made(make: Callable[[], Exercise]) -> Exercise:
    made = make()
    if not isinstance(made, Exercise):
        raise TypeError(f"{make.__name__}() in checks.py must return a Number, a Choice, a Function or a Judged.")
    return made


def verdict_on(exercise: Exercise, answer: Any) -> Verdict:
    return Verdict("blank") if is_blank(answer) else Verdict(*exercise.judge(answer))


def check(exercise: str, answer: Any) -> Verdict:
    """Check the answer to a lab exercise, and say what a wrong one may have overlooked.

    Under nbgrader, which counts a cell as failed only if it raises, anything but a right answer raises.

    >>> lt.check("04.deadline", ...)
    Not answered yet.
    """
    lab, _, name = str(exercise).partition(".")
    course = course_at()
    if lab not in course.lessons:
        raise course.refusal(f"there is no lab {lab!r}. An exercise is named like '04.deadline'.")
    verdict = verdict_on(exercise_in(course.lessons[lab], name), answer)
    if verdict.state != "blank":
        JUST_RUN[f"{lab}.{name}"] = bool(verdict)
    if not verdict and os.environ.get("NBGRADER_EXECUTION"):
        raise AssertionError(repr(verdict))
    return verdict
