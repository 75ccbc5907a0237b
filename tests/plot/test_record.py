"""A figure's record changes when its values move by 2%, whatever draws them, and not with rounding error."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import lifetools as lt
from lifetools.plot._record import differences, record

X = np.linspace(1, 10, 500)
GRID = np.outer(X[::25], X[::25])
DRAWINGS = {
    "line": lambda ax, k: ax.plot(X, k * np.sqrt(X)),
    "one end of a line": lambda ax, k: ax.plot(X, np.where(X > 9.9, k, 1) * X),
    "a wave about zero": lambda ax, k: ax.plot(X, k * np.sin(20 * X)),
    "gaps": lambda ax, k: ax.plot(X, np.where(X > 5, np.nan, k * X)),
    "tiny values": lambda ax, k: ax.semilogy(X, k * 1e-30 * X),
    "steps": lambda ax, k: ax.step(k * X, X),
    "stairs": lambda ax, k: ax.stairs([1, 2 * k, 3]),
    "marks": lambda ax, k: ax.scatter(X, k * X),
    "coloured marks": lambda ax, k: ax.scatter(X, X, c=k * X),
    "band": lambda ax, k: ax.fill_between(X, X, k * 2 * X),
    "span": lambda ax, k: ax.axvspan(1, 2 * k),
    "rule": lambda ax, k: ax.axhline(2 * k),
    "segments": lambda ax, k: ax.vlines([1, 2], 0, [3, 4 * k]),
    "error bars": lambda ax, k: ax.errorbar([1, 2], [3, 4], yerr=[1, k]),
    "bars of categories": lambda ax, k: ax.bar(["a", "b"], [1, 2 * k]),
    "histogram": lambda ax, k: ax.hist(k * X),
    "box plot": lambda ax, k: ax.boxplot(k * X),
    "pie": lambda ax, k: ax.pie([1, 2 * k]),
    "dates": lambda ax, k: ax.plot(pd.date_range("2020-01-01", periods=3), [1, 2 * k, 3]),
    "contours": lambda ax, k: ax.contour(k * GRID, levels=[20, 50]),
    "image": lambda ax, k: ax.imshow(k * GRID),
    "mesh": lambda ax, k: ax.pcolormesh(k * GRID),
    "hexagons": lambda ax, k: ax.hexbin(X, k * X, gridsize=5),
    "inset": lambda ax, k: ax.inset_axes([0.5, 0.5, 0.4, 0.4]).plot(X, k * X),
    "second axis": lambda ax, k: ax.twinx().plot(X, k * X),
    "polar": lambda ax, k: ax.figure.add_subplot(polar=True).plot(X, k * X),
}


def stored(draw, factor):
    """As a notebook keeps it. The limits are left out, so that they cannot show the change."""
    figure, ax = plt.subplots()
    draw(ax, factor)
    panels = json.loads(json.dumps(record(figure), allow_nan=False))
    return {name: {key: part for key, part in panel.items() if "axis" not in key} for name, panel in panels.items()}


@pytest.mark.parametrize("kind", DRAWINGS)
def test_two_per_cent_is_noticed_and_rounding_error_is_not(kind):
    first, noisy, moved = (stored(DRAWINGS[kind], factor) for factor in (1, 1 + 1e-9, 1.02))
    assert list(differences(first, moved)) and not list(differences(first, noisy))
    assert len(json.dumps(first)) < 5000


@pytest.mark.painted
def test_a_surface_in_three_dimensions():
    def surface(ax, k):
        ax.figure.add_subplot(projection="3d", zlim=(0, 100)).plot_surface(*np.meshgrid(X[::25], X[::25]), k * GRID)

    assert list(differences(stored(surface, 1), stored(surface, 1.02)))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda ax: ax.set_xlabel("Days"), "panel 1, labels: changed"),
        (lambda ax: ax.set_ylim(0, 3), "panel 1, y axis: changed"),
        (lambda ax: ax.set_xscale("log"), "panel 1, x axis: changed"),
        (lambda ax: ax.lines[0].remove(), "panel 1, curve 'Median': no longer drawn"),
        (lambda ax: ax.plot([1], [1], "o", label="Failed"), "panel 1, marks 'Failed': new"),
    ],
)
def test_what_has_changed_is_named(change, said):
    figure, ax = plt.subplots(subplot_kw={"xlabel": "Hours", "xlim": (1, 2), "ylim": (0, 2)})
    ax.plot([1, 2], [1, 2], label="Median")
    before = record(figure)
    change(ax)
    assert [found.splitlines()[0] for found in differences(before, record(figure))] == [said]


def test_rounding_error_neither_splits_tied_units_nor_reorders_them():
    """A matrix product can give equal rows results that differ in the last bit, and each machine does so in its way."""
    found = []
    for error in (0, 1e-15, -1e-15):
        x = np.repeat([1.0, 2], 10) * (1 + error * (np.arange(20) % 2))
        ax = lt.plot.data(lt.Lifetimes({"x": x}, time=np.repeat([5.0, 7], 10)), "x")
        ax.plot(x, np.arange(20), "o")
        assert [text.get_text() for text in ax.texts] == ["10", "10"]
        found.append(record(ax.figure))
    assert found[0] == found[1] == found[2]
