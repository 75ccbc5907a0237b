"""`practice`: a drill to answer from code, or in a box."""

import html
import numbers
import re
import secrets
from typing import Any

import ipywidgets as widgets
import pandas as pd
from PIL import Image

from .._catalogue.code import faults_named, functions_in
from .._catalogue.course import course_at
from .._catalogue.entries import Lesson
from .._common.display import printable
from .._common.errors import DataError, suggestion, warn
from .._common.paths import COURSE
from .._common.shell import inner
from .._text.typed import typed_number, wanted_by
from . import controls
from ._check import Verdict, verdict_on
from ._drill import drawn
from ._entry import Entry
from ._still import RUN, STOPPED, Pictured, row_of_boxes
from .working import f

_SEEDS = 100_000  # short enough to write down


def _kinds(lessons: Any) -> tuple[dict[str, tuple[Lesson, Any]], list[str]]:
    """The lesson and the function of each drill, and the faults. Of two with one name, the lecturer's own is taken."""
    kinds: dict[str, tuple[Lesson, Any]] = {}
    faults = []
    for lesson in lessons:
        try:
            for name, make in functions_in(lesson, "drills", "drill").items():
                if name not in kinds or lesson.course != COURSE:
                    kinds[name] = lesson, make
        except DataError as error:
            faults.append(f"Some drills are missing, because {error}")
    return kinds, faults


def drills() -> pd.DataFrame:
    """The names that `practice` takes, with the lecture that each needs and what it asks.

    >>> lt.drills().loc["log_rank", "topic"]
    'The log-rank test of two groups'
    """
    kinds, faults = _kinds(course_at().taught)
    for fault in faults:
        warn(fault)
    rows = [(name, int(lesson.id), make.__doc__ or name) for name, (lesson, make) in kinds.items()]
    return pd.DataFrame(rows, columns=["name", "lecture", "topic"]).set_index("name")


def practice(name: str = "weibull", seed: int | str | None = None) -> "Problem":
    """A problem of one of the kinds in `drills()`, to work by hand. A notebook shows it with a box to answer in.

    Each call has fresh numbers. The same `seed`, a whole number or a text such as a student's name, gives the same
    problem again, on any machine.

    >>> problem = lt.practice("hazard_to_median", seed=1)
    >>> problem.question == lt.practice("hazard_to_median", seed=1).question
    True
    >>> problem.question.splitlines()[-1][:19]
    'Answer with a list:'
    """
    if seed is not None and not isinstance(seed, numbers.Integral | str):
        raise DataError(f"seed must be a whole number or a text, not {seed!r}.")
    return Problem(str(name).strip(), secrets.randbelow(_SEEDS) if seed is None else seed)


class Problem:
    """The result of `practice`. It keeps its `name` and `seed`.

    >>> problem = lt.practice("demonstration", seed="Ada")
    >>> problem.check("soon")
    Not yet. The answer should be one number, not text.
    """

    def __init__(self, name: str, seed: int | str) -> None:
        course = course_at()
        kinds, faults = _kinds(course.lessons.values())
        self.name, self.seed = name if name in kinds else name.lower(), seed
        if self.name not in kinds:
            unknown = f"name={name!r} is not known.{suggestion(name, kinds)} Choose from: {', '.join(kinds)}."
            raise course.refusal("\n".join([unknown, *faults]))
        lesson, make = kinds[self.name]
        with faults_named(lesson):
            self._inner, self._lecture = drawn(make, str(seed)), lesson.id

    @property
    def question(self) -> str:
        """The problem as plain text. It ends by saying which numbers to give, and in what order."""
        asked = list(self._inner.answer)
        form = f"one number: {asked[0]}" if len(asked) == 1 else f"a list: [{', '.join(asked)}]"
        return f"{self._inner.question}\n\nAnswer with {form}."

    @property
    def solution(self) -> str:
        """The working as plain text, step by step, and then the answer."""
        return "\n\n".join(steps_of(self))

    def check(self, answer: Any) -> Verdict:
        """Check a number, or a list of them. It is right if each is within 1%.

        >>> lt.practice("kaplan_meier").check(...)
        Not answered yet.
        """
        nudge = f"Keep four figures in each step. The method is in lecture {self._lecture}."
        return verdict_on(self._inner.exercise(nudge), answer)

    def __repr__(self) -> str:
        return printable(self.question)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return _Box(self)._repr_mimebundle_(**options)


def steps_of(problem: Problem) -> list[str]:
    drill = inner(problem)
    answer = "; ".join(f"{name} = {f(value)}" for name, value in drill.answer.items())
    return [*(f"{i}. {step}" for i, step in enumerate(drill.steps, 1)), f"The answer: {answer}."]


def _paragraphs(text: str) -> str:
    """Text as HTML. An indented paragraph is a table."""
    return "".join(
        f'<pre style="line-height:1.35;overflow-x:auto;margin:0.4em 0">{html.escape(part)}</pre>'
        if part.startswith("    ")
        else f'<p style="line-height:1.55;margin:0.4em 0">{html.escape(part)}</p>'
        for part in text.split("\n\n")
    ).join(['<div class="mathjax_ignore tex2jax_ignore" style="font-size:1.08em;max-width:46em">', "</div>"])


def wanted_in(label: str, right: float) -> str:
    has_unit = re.search(r"\([a-z ]+\)", label)  # as in "Median (years)"
    return wanted_by(label, is_fraction=0 <= right <= 1 and not has_unit)


class _Box(Pictured):
    """It starts with one problem, and can go on to others."""

    _caption, _alt, picture = f"Still picture. To answer here, {RUN}", "", b""

    def __init__(self, problem: Problem) -> None:
        topics = {f"{lecture:02} {topic}": name for name, lecture, topic in drills().itertuples()}
        if problem.name not in topics.values():  # its lesson is left out
            topics[problem.name] = problem.name
        self.kind = controls.choice("Drill", topics, problem.name)
        self.kind.layout.max_width = "100%"
        actions = {"Check": self._check, "Show a step": self._step, "New numbers": self._another}
        self.buttons = {label: widgets.Button(description=label, layout={"width": "auto"}) for label in actions}
        self.buttons["Check"].button_style = "primary"
        for label, action in actions.items():
            self.buttons[label].on_click(action)
        self.kind.observe(self._another, "value")
        self.asked, self.verdict, self.working = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self.fields = widgets.HBox(layout={"flex_flow": "row wrap", "grid_gap": "0 14px"})
        row = widgets.HBox(list(self.buttons.values()), layout={"flex_flow": "row wrap"})
        super().__init__([self.kind, self.asked, self.fields, row, self.verdict, self.working, widgets.HTML(STOPPED)])
        self.add_class("lifetools-practice")
        self._pose(problem)

    def _still(self) -> Image.Image:
        return row_of_boxes("", list(self.buttons))

    def _pose(self, problem: Problem) -> None:
        self.problem, self._shown, self.readout = problem, 0, problem.question
        again = f"For this problem again: lt.practice({problem.name!r}, seed={problem.seed!r})"
        self.asked.value = _paragraphs(inner(problem).question) + f"<small>{html.escape(again)}</small>"
        for field in self.fields.children:
            field.close()
        self.fields.children = [Entry(name, self._check, self._edited) for name in inner(problem).answer]
        self.verdict.value, self.working.value, self.buttons["Show a step"].disabled = "", "", False

    def _another(self, _: Any) -> None:
        self._pose(practice(self.kind.value))

    def _edited(self) -> None:
        self.verdict.value = ""

    def _check(self, _: Any = None) -> None:
        values: list[float] = []
        try:
            for field, right in zip(self.fields.children, inner(self.problem).answer.values(), strict=True):
                values.append(typed_number(field.text, wanted_in(field.description, right), right))
            verdict = self.problem.check(values)
        except DataError as error:
            verdict = Verdict("blank", f"For “{field.description}”, {error}")
        self.verdict.value = f'<div role="status" style="line-height:1.5">{verdict.html()}</div>'

    def _step(self, _: Any) -> None:
        steps, self._shown = steps_of(self.problem), self._shown + 1
        self.working.value = _paragraphs("\n\n".join(steps[: self._shown]))
        self.buttons["Show a step"].disabled = self._shown >= len(steps)
