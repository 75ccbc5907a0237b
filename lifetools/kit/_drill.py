"""What a drill is made of: numbers drawn from a seed, a question, its working, and the usual mistakes."""

import itertools
import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._catalogue.code import marked
from .._common.types import Array, Mask
from ._exercises import Number

TOLERANCE = 0.01  # enough for working with four figures in each step
_APART = 3 * TOLERANCE  # two answers that are closer than this cannot be told apart
_MOST_DRAWS = 10_000


class Dice:
    """Random choices. They use only `random()`, whose values for a seed are the same in every Python."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random

    def pick(self, options: Sequence[Any]) -> Any:
        return options[int(self._random() * len(options))]

    def between(self, low: float, high: float, step: float = 1) -> Any:
        """One of low, low + step, ..., high."""
        return round(low + step * self.pick(range(round((high - low) / step) + 1)), 10)

    def shuffled(self, items: Any) -> list[Any]:
        return sorted(items, key=lambda _: self._random())

    def ages(self, size: int, longest: int = 99) -> Array:
        """Different whole numbers, in order."""
        return np.sort(self.shuffled(range(max(longest // 20, 1), longest + 1))[:size])

    def marked(self, size: int, how_many: int) -> Mask:
        return np.array(self.shuffled([True] * how_many + [False] * (size - how_many)))


@dataclass(frozen=True)
class Drill:
    """`answer` names each number that is asked for. `mistakes` maps what to say to the wrong numbers that call for it.

    The last of the `steps` works out the last number. `facts` has the numbers of the question, for the tests.
    """

    question: str
    answer: Mapping[str, Any]
    mistakes: Mapping[str, Sequence[Any]]
    steps: Sequence[str]
    facts: Mapping[str, Any] = field(default_factory=dict)

    def exercise(self, nudge: str) -> Number:
        def shaped(values: Any) -> Any:
            return [float(value) for value in values] if len(self.answer) > 1 else float(next(iter(values)))

        mistakes = [(shaped(np.atleast_1d(wrong)), message) for message, wrong in self.mistakes.items()]
        return Number(shaped(self.answer.values()), mistakes, "", nudge, rtol=TOLERANCE)

    @property
    def is_fair(self) -> bool:
        """Whether the answer and all the mistakes can be told from each other, for these numbers."""
        rows = np.array([list(self.answer.values()), *map(np.atleast_1d, self.mistakes.values())], dtype=float)
        close = (np.isclose(a, b, rtol=_APART, atol=0).all() for a, b in itertools.permutations(rows, 2))
        return bool(np.isfinite(rows).all() and rows[0].all() and not any(close))


class UnsuitableError(Exception):
    """These numbers would make a poor problem, so others are to be drawn."""


def require(suitable: Any) -> None:
    """In a drill: draw other numbers unless this is true."""
    if not suitable:
        raise UnsuitableError


def drill(make: Callable[[Dice], Drill]) -> Callable[[Dice], Drill]:
    """Mark a function of a lesson's drills.py as a drill. Its name is for `practice`, and its docstring is its topic.

    A name and a seed always give the same problem, so a released drill keeps its draws.
    """
    return marked(make, "drill")


def drawn(make: Callable[[Dice], Drill], seed: str) -> Drill:
    """The first problem from this seed whose numbers suit it."""
    dice = Dice(f"{make.__name__}/{seed}")
    for _ in range(_MOST_DRAWS):
        with suppress(UnsuitableError), np.errstate(all="ignore"):
            problem = make(dice)
            if problem.is_fair:
                return problem
    raise ValueError(f"{make.__name__}() in drills.py never gives an answer that differs from 0 and its mistakes.")
