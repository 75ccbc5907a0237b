"""Draws the frames of one notebook's explorers. `frames.py` runs this as a program, in the notebook's folder.

    python -m lifetools_course.tools.site.drawing NOTEBOOK FOLDER

For each explorer there is a series of frames along its main slider, and for each "Try it" a frame after each move.
"""

import ast
import hashlib
import io
import json
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import matplotlib
import nbformat
import numpy as np
from IPython.core.interactiveshell import InteractiveShell

import lifetools as lt
from lifetools.kit import Explorer

from ..tasks import Student, Task, stepper, tasks_of
from .frames import INDEX, shows_an_explorer

_SCREENS = {"wide": (900, 1.5), "narrow": (420, 2)}  # the width in pixels, and the density
_MOST_FRAMES = 17  # of a slider
_QUALITY = 75

Shot = Callable[[str], None]  # takes the present frame, under this label


def _explorers(book: Any) -> dict[int, Explorer]:
    """By the position of the cell. The other cells are run only if an explorer needs their results."""
    wanted = [i for i, cell in enumerate(book.cells) if shows_an_explorer(cell)]
    shell, found = InteractiveShell.instance(), {}
    shell.user_ns["lt"] = lt
    shell.display_formatter.active_types = ["text/plain"]  # type: ignore[union-attr]
    codes = [ast.parse(shell.transform_cell(book.cells[i].source)) for i in wanted]
    names = {node.id for code in codes for node in ast.walk(code) if isinstance(node, ast.Name)}
    for i, cell in enumerate(book.cells[: wanted[-1] + 1]):
        if cell.cell_type == "code" and (i in wanted or names != {"lt"}):
            with redirect_stdout(io.StringIO()):
                outcome = shell.run_cell(cell.source)
            outcome.raise_error()
            if isinstance(outcome.result, Explorer):
                found[i] = outcome.result
    return found


def _main_slider(explorer: Explorer) -> str | None:
    """The one that the first ring moves, or else the first."""
    sliders = [name for name, c in explorer.controls.items() if "Slider" in type(c).__name__ and not c.disabled]
    moved = [name for handle in explorer.handles[:1] for name in handle.dragged(0.5, 0.5, explorer.settings)]
    return next((name for name in [*moved, *sliders] if name in sliders), None)


def _values(slider: Any) -> list[Any]:
    """At even steps from the present value."""
    if hasattr(slider, "options"):
        values = [value for _, value in slider.options]
    else:
        steps = round((slider.max - slider.min) / slider.step)
        values = [min(round(slider.min + i * slider.step, 10), slider.max) for i in range(steps + 1)]
    now = slider.index if hasattr(slider, "options") else int(np.argmin(np.abs(np.subtract(values, slider.value))))
    values[now] = slider.value
    every = -(-len(values) // _MOST_FRAMES)
    return [values[i] for i in sorted({0, *range(now % every, len(values), every), len(values) - 1})]


def _shown(control: Any) -> str:
    if isinstance(control.value, bool):
        return "on" if control.value else "off"
    if hasattr(control, "label"):
        return control.label if isinstance(control.label, str) else ", ".join(control.label) or "none"
    return f"{control.value:g}"


def _series(explorer: Explorer, play: Callable[[Shot], None], folder: Path) -> list[dict[str, Any]]:
    """Play the moves once for each kind of screen."""
    series: dict[int, dict[str, Any]] = {}
    for screen, size in _SCREENS.items():
        shots: list[dict[str, Any]] = []

        def shot(label: str, screen: str = screen, shots: list[dict[str, Any]] = shots) -> None:
            buffer = io.BytesIO()
            explorer.frame.save(buffer, "webp", quality=_QUALITY, method=1)
            name = f"{hashlib.sha256(buffer.getvalue()).hexdigest()[:16]}.webp"
            (folder / name).write_bytes(buffer.getvalue())
            shots.append({"label": label, "readout": explorer.readout, screen: [name, *explorer.frame.size]})

        explorer.resize(*size)
        play(shot)
        for i, each in enumerate(shots):
            series.setdefault(i, {}).update(each)
    return list(series.values())


def _along_the_slider(explorer: Explorer, folder: Path) -> dict[str, Any]:
    name = _main_slider(explorer)
    if name is None:
        return {"title": "", "start": 0, "frames": _series(explorer, lambda shot: shot(""), folder)}
    slider = explorer.controls[name]
    values, opening = _values(slider), slider.value

    def play(shot: Shot) -> None:
        for value in values:
            explorer.set(**{name: value})
            shot(_shown(slider))

    return {"title": slider.description, "start": values.index(opening), "frames": _series(explorer, play, folder)}


def _through_the_task(explorer: Explorer, task: Task, steps: list[str], folder: Path) -> dict[str, Any]:
    def play(shot: Shot) -> None:
        def moved(button: str) -> None:
            now = {control.description: _shown(control) for control in explorer.controls.values()}
            changes = [f"{name}: {value}" for name, value in now.items() if value != before.get(name)]
            if button or changes:
                shot(f"After the notebook's button “{button}”" if button else "; ".join(changes))
            before.update(now)

        do = stepper(Student(explorer, task.instruction, moved))
        before = {control.description: _shown(control) for control in explorer.controls.values()}
        shot("Start")
        for step in steps:
            do(step)

    return {"title": "Step", "start": 0, "frames": _series(explorer, play, folder)}


def draw(notebook: Path, folder: Path) -> None:
    book = nbformat.read(notebook, as_version=4)
    explorers = _explorers(book)
    sliders = {}
    for position, explorer in explorers.items():
        series = _along_the_slider(explorer, folder)
        explorer.resize(*_SCREENS["narrow"])
        sliders[position] = series | {"alt": explorer.alt, "stacked": explorer.is_stacked}
    tasks = {}
    for number, task in enumerate(tasks_of(book)):
        i = task.explorer_among(book, explorers)
        if i is not None and task.settings:
            series = _through_the_task(explorers[i], task, task.settings["steps"], folder)
            tasks[number] = series | {"alt": explorers[i].alt, "cell": book.cells[i].get("id", "")}
    (folder / INDEX).write_text(json.dumps({"explorers": sliders, "tasks": tasks}), encoding="utf-8")


if __name__ == "__main__":
    matplotlib.use("agg")
    draw(*map(Path, sys.argv[1:]))
