"""Doing a lecture's "Try it" as a student would, and comparing the read-out with the result that the lecture states.

The steps are in the metadata of the task's cell. docs/authoring.md describes them.
"""

import math
import re
from decimal import Decimal
from typing import NamedTuple

import ipywidgets
import numpy as np

from lifetools_course.tools.prose import NUMBER, numbers, rounds_to

_TASK = re.compile(r"\*\*Try it\b")
_PARTS = re.compile(r"(.*?)\n\n.*?<details>.*?</summary>(.*?)</details>", re.S)


class Task(NamedTuple):
    position: int  # of its cell
    instruction: str
    result: str
    settings: dict | None


def tasks_of(book):
    """A task's result is the next one in the notebook: on a projector, it may have a screen of its own."""
    for position, cell in enumerate(book.cells):
        starts = list(_TASK.finditer(cell.source)) if cell.cell_type == "markdown" else []
        stored = cell.metadata.get("tasks", [])
        later = [other.source for other in book.cells[position + 1 :] if other.cell_type == "markdown"]
        for i, start in enumerate(starts):
            parts = _PARTS.match("\n\n".join([cell.source[start.start() :], *later]))
            instruction, result = parts.groups() if parts else (cell.source[start.start() :], "")
            yield Task(position, instruction, result.strip(), stored[i] if len(stored) == len(starts) else None)


class Student:
    """Its public methods are the verbs of a task's steps."""

    def __init__(self, explorer, instruction):
        self._explorer, self._told = explorer, numbers(instruction)

    def set(self, **values):
        for name, value in values.items():
            told = isinstance(value, str | bool) or Decimal(str(value)) in self._told
            assert told, f"the task does not tell the student to set {name} to {value}."
        self.move(**values)

    def move(self, **values):
        self._explorer.set(**values)

    def each(self, name, values=None):
        control = self._explorer.controls[name]
        if values is None and hasattr(control, "options"):
            values = [value for _, value in control.options]
        for value in range(control.min, control.max + 1, control.step) if values is None else values:
            self.move(**{name: value})
            yield value

    def press(self, label):
        self._explorer.buttons[label].click()

    def setting(self, name):
        return self._explorer.controls[name].value

    def shows(self, words):
        return words in self._explorer.readout

    def read(self, words):
        pattern = re.escape(words).replace(r"\#", f"({NUMBER.pattern})").replace(r"\.\.\.", ".*?")
        found = re.search(pattern, self._explorer.readout, re.S)
        assert found, f"the read-out does not say {words!r}."
        values = [float(numbers(group)[0]) for group in found.groups()]
        return values[0] if len(values) == 1 else values


def check(explorer, instruction, result, steps):
    """Raises an AssertionError unless the steps give the numbers of the result: all of them, and in their order."""
    assert "Press *Reset*" in instruction, "A task must start from Reset, or earlier moves would change its result."
    student, found = Student(explorer.reset(), instruction), []
    names = {name: getattr(student, name) for name in dir(student) if not name.startswith("_")} | {"math": math}
    for step in steps:
        try:
            if re.match(r"\w+ = ", step):
                exec(step, names)
            elif isinstance(value := eval(step, names), bool):
                assert value, "this is not true."
            elif value is not None:
                found += [(Decimal(str(each)), step, explorer.readout) for each in np.ravel(value)]
        except Exception as error:
            raise AssertionError(f"At the step {step}: {error}\nThe read-out is:\n{explorer.readout}") from None
    stated = numbers(result)
    for written, (value, step, readout) in zip(stated, found, strict=False):
        said = f"The result states {written}, but the step {step} gives {value}.\nThe read-out is:\n{readout}"
        assert rounds_to(value, written), said
    assert len(stated) == len(found), f"The result states {len(stated)} numbers, but the steps give {len(found)}."


def check_in_kernel(model_id, *task):
    check(ipywidgets.widget_serialization["from_json"](f"IPY_MODEL_{model_id}", None), *task)
