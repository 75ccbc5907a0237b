"""Each lesson's `oracles.py`, in its folder of tests.

For each drill it has a function of that name, which gets the answer from the library. For each explorer, its `GESTURES`
has one drag: the handle, its panel, the point to which it is dragged, and where the controls must end.
"""

import runpy
from functools import cache

import lifetools as lt

from . import ROOT


@cache
def _files():
    return [runpy.run_path(str(path)) for path in sorted(ROOT.glob("tests/lessons/l*/oracles.py"))]


def answer_of(drill):
    return {name: value for file in _files() for name, value in file.items()}[drill]


def gesture_of(explorer):
    return {name: drag for file in _files() for name, drag in file.get("GESTURES", {}).items()}[explorer]


def estimate(table):
    return table["estimate"].item()


def held(time, failed, x, beta):
    """A Cox model with its coefficient held by an offset."""
    life = lt.Lifetimes({"x": x}, time=time, failed=failed)
    return lt.cox(life, f"offset({beta} * x)")
