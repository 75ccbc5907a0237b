"""How long each explorer takes over a slider move: in Python, and in Chromium from key or pointer to picture."""

import io
import itertools
import shutil
import statistics
import sys
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from matplotlib.figure import Figure
from timing import timed

import lifetools as lt

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support import browser

NAMES = [name for name in lt.explore.__all__ if name != "workbench"]
KEY_TO_PICTURE = """async box => {
    await new Promise(done => setTimeout(done, 1000));  // until it has been drawn at the screen's density
    const handle = box.querySelector('.noUi-handle'), image = box.querySelector('img'), times = [];
    const atTop = handle.getAttribute('aria-valuenow') === handle.getAttribute('aria-valuemax');
    for (let i = 0; i < 12; i++) {
        const start = performance.now();
        const shown = new Promise(done => image.addEventListener('load', done, {once: true}));
        handle.dispatchEvent(new KeyboardEvent('keydown', {key: (i + atTop) % 2 ? 'ArrowLeft' : 'ArrowRight'}));
        await shown;
        await new Promise(requestAnimationFrame);
        times.push(performance.now() - start);
        await new Promise(done => setTimeout(done, 250));
    }
    return times;
}"""

POINTER_TO_PICTURE = """box => {
    const image = box.querySelector('img');
    window.delays = [];
    box.addEventListener('pointermove', event => (window.moved = event.timeStamp));
    image.addEventListener('load', () => requestAnimationFrame(() => delays.push(performance.now() - moved)));
}"""


def dragged(box: Any) -> float:
    """The median delay from a move of the pointer to its picture, with the first handle held."""
    page, place = box.page, box.locator(".lifetools-handle").first.bounding_box()
    x, y = place["x"] + place["width"] / 2, place["y"] + place["height"] / 2
    box.evaluate(POINTER_TO_PICTURE)
    page.mouse.move(x, y)
    page.mouse.down()
    for i in range(12):
        page.mouse.move(x + 50 * (-1) ** i, y + 50 * (-1) ** i)
        page.wait_for_timeout(250)
    page.mouse.up()
    return statistics.median(page.evaluate("delays"))


def rebuild() -> list[float]:
    """What `interact` does at each move: a new two-panel figure of 900 by 360."""
    figure, t = Figure(figsize=(9, 3.6), dpi=100, layout="constrained"), np.linspace(0.1, 5, 200)
    for ax in figure.subplots(1, 2):
        ax.plot(t, np.exp(-t), label="model")
        ax.plot(t[::10], np.exp(-t[::10]), "o", label="data")
        ax.set(xlabel="Time (hours)", ylabel="Reliability", title="A panel")
        ax.legend()
    figure.savefig(io.BytesIO(), format="png")
    return []


def slowest_slider(explorer: Any) -> float:
    """The median frame, in milliseconds, of the explorer's slowest slider over its whole range."""
    medians = []
    for control in explorer.controls.values():
        if "Slider" in type(control).__name__ and not control.disabled:
            options = getattr(control, "_options_values", None)
            values = options or dict.fromkeys(map(type(control.value), np.linspace(control.min, control.max, 9)))
            moves = itertools.cycle(values)
            medians.append(timed(lambda c=control, m=moves: setattr(c, "value", next(m)) or [], most=27)["ms"])
            explorer.reset()
    return max(medians)


def in_chromium(folder: Path) -> list[tuple[float, float]]:
    if not shutil.which("chromium"):
        return [(np.nan, np.nan)] * len(NAMES)
    cells = ["import lifetools as lt", *(f"lt.explore.{name}().add_class('{name}')" for name in NAMES)]
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    book.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    (folder / "course").mkdir()
    nbformat.write(book, folder / "course/frames.ipynb")
    with (
        browser.server(["-m", "lifetools", "course", folder / "course"], folder) as (address, _),
        browser.chromium(density=2, whole=True) as page,
    ):
        browser.open_notebook(page, address, "frames.ipynb")
        browser.run_all(page)
        boxes = (browser.scroll_to(page, page.locator(f".{name}")) for name in NAMES)
        return [(statistics.median(box.evaluate(KEY_TO_PICTURE)), dragged(box)) for box in boxes]


def report(folder: Path) -> None:
    baseline = timed(rebuild)["ms"]
    print(f"\nRebuilding a two-panel figure: {baseline:.0f} ms\n")
    print("| Explorer | Frame (ms) | Times faster than rebuilding | Key to picture (ms) | Pointer to picture (ms) |")
    print("|---|---|---|---|---|")
    frames = [slowest_slider(getattr(lt.explore, name)()) for name in NAMES]
    for name, frame, (key, pointer) in zip(NAMES, frames, in_chromium(folder), strict=True):
        print(f"| `{name}` | {frame:.0f} | {baseline / frame:.1f} | {key:.0f} | {pointer:.0f} |")
