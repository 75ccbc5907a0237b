"""Doing a lecture's "Try it" as a student would. Its steps are in the metadata of its cell: see docs/authoring.md."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from .prose import NUMBER, numbers

_TASK = re.compile(r"\*\*Try it\b")
_PARTS = re.compile(r"(.*?)\n\n.*?<details>.*?</summary>(.*?)</details>", re.S)


class Task(NamedTuple):
    position: int  # of its cell
    instruction: str
    result: str
    settings: dict[str, Any] | None

    def explorer_among(self, book: Any, positions: Iterable[int]) -> int | None:
        """Which of these cells has the task's explorer: the nearest one that calls it by its name."""
        call = f"explore.{(self.settings or {}).get('explorer')}("
        named = [position for position in positions if call in book.cells[position].source]
        return min(named, key=lambda position: abs(position - self.position), default=None)


def tasks_of(book: Any) -> Iterator[Task]:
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

    def __init__(self, explorer: Any, instruction: str, moved: Callable[[str], None] = lambda _: None) -> None:
        """`moved` is called after each move, with the label of the button if one was pressed."""
        self._explorer, self._told, self._moved = explorer.reset(), numbers(instruction), moved

    def set(self, **values: Any) -> None:
        for name, value in values.items():
            told = isinstance(value, str | bool) or Decimal(str(value)) in self._told
            assert told, f"the task does not tell the student to set {name} to {value}."
        self.move(**values)

    def move(self, **values: Any) -> None:
        self._explorer.set(**values)
        self._moved("")

    def each(self, name: str, values: Any = None) -> Iterator[Any]:
        control = self._explorer.controls[name]
        if values is None and hasattr(control, "options"):
            values = [value for _, value in control.options]
        for value in range(control.min, control.max + 1, control.step) if values is None else values:
            self.move(**{name: value})
            yield value

    def press(self, label: str) -> None:
        self._explorer.buttons[label].click()
        self._moved(label)

    def setting(self, name: str) -> Any:
        return self._explorer.controls[name].value

    def shows(self, words: str) -> bool:
        return words in self._explorer.readout

    def read(self, words: str) -> Any:
        pattern = re.escape(words).replace(r"\#", f"({NUMBER.pattern})").replace(r"\.\.\.", ".*?")
        found = re.search(pattern, self._explorer.readout, re.S)
        assert found, f"the read-out does not say {words!r}."
        values = [float(numbers(group)[0]) for group in found.groups()]
        return values[0] if len(values) == 1 else values


def stepper(student: Student) -> Callable[[str], Any]:
    """A function that does one step, and gives its value. It remembers the names that earlier steps have set."""
    names = {name: getattr(student, name) for name in dir(student) if not name.startswith("_")} | {"math": math}
    return lambda step: exec(step, names) if re.match(r"\w+ = ", step) else eval(step, names)
