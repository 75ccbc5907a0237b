"""The kinds of exercise. Each knows a right answer and the usual wrong ones, so that all can be tested alike."""

import copy
import itertools
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._catalogue.code import marked
from .._common.display import number
from .._common.types import Array

Judgement = tuple[str, str]  # correct, wrong or blank; and what to say
_TWO_FIGURES = 0.05  # the largest relative error of a number that is rounded to two figures


@dataclass(frozen=True)
class Exercise:
    """`mistakes` pairs each usual wrong answer with what to say to it. `nudge` is for any other."""

    answer: Any
    mistakes: Sequence[tuple[Any, str]]
    praise: str
    nudge: str

    def judge(self, given: Any) -> Judgement:
        raise NotImplementedError


def exercise(make: Callable[[], Exercise]) -> Callable[[], Exercise]:
    """Mark a function of a lesson's checks.py as an exercise. `def b10()` in lesson 30 is `lt.check("30.b10", ...)`."""
    return marked(make, "exercise")


def further_exercise(make: Callable[[], Exercise]) -> Callable[[], Exercise]:
    """As `exercise`, for one that needs more than the core of the lecture. `progress` counts these apart."""
    vars(make)["goes_further"] = True
    return exercise(make)


def is_blank(given: Any) -> bool:
    if isinstance(given, Mapping):
        given = list(given.values())
    if isinstance(given, list | tuple):
        return any(map(is_blank, given))
    return given is ... or given is None


def as_numbers(given: Any, shape: tuple[int, ...]) -> Array | str:
    """The answer as an array of this shape, or a phrase saying what it is instead."""
    wanted = "one number" if not shape else f"{shape[0]} numbers" if len(shape) == 1 else f"an array of shape {shape}"
    try:
        if isinstance(given, list | tuple) and len(shape) == 1:
            given = [np.squeeze(item) for item in given]
        if np.asarray(given).dtype.kind in "USc":
            return f"{wanted}, not {'complex numbers' if np.iscomplexobj(given) else 'text'}"
        array = np.asarray(given, dtype=float)
    except Exception:
        contents = " of other things" if isinstance(given, list | tuple) else ""
        return f"{wanted}, not a {type(given).__name__}{contents}"
    if array.squeeze().shape == np.empty(shape).squeeze().shape:
        return array.reshape(shape)
    advice = " (from a table of estimates, take the column or cell asked for)" if hasattr(given, "columns") else ""
    if isinstance(given, list | tuple) and _may_have_commas(given, math.prod(shape)):
        advice = (
            ". Python reads 2,286 as two numbers. Write a decimal point, as in 2.286, and no comma between thousands"
        )
    got = "one number" if array.size == 1 else f"{array.size} numbers" if array.ndim == 1 else f"shape {array.shape}"
    return f"{wanted}, not {got}{advice}"


def _may_have_commas(given: Sequence[Any], wanted: int) -> bool:
    """Whether there are too many numbers, and each extra one could be the digits after a comma."""
    is_whole = [np.ndim(item) == 0 and np.asarray(item).dtype.kind == "i" for item in given]
    after_commas = sum(a and b for a, b in itertools.pairwise(is_whole))
    return 0 < len(given) - wanted <= min(after_commas, wanted)


def _shown(values: Any) -> str:
    flat = [number(value, 4) or "nan" for value in np.ravel(values).astype(float)]
    return flat[0] if np.ndim(values) == 0 else f"[{', '.join(flat[:5])}{', ...' if len(flat) > 5 else ''}]"


@dataclass(frozen=True)
class Number(Exercise):
    """One number or an array. The default tolerance accepts an answer rounded to three figures."""

    rtol: float | Array = 5e-3
    atol: float = 0.0
    also: Sequence[Any] = ()  # other answers that are right

    def _close(self, given: Any, other: Any) -> Any:
        return np.isclose(given, np.asarray(other, dtype=float), rtol=self.rtol, atol=self.atol)

    def judge(self, given: Any) -> Judgement:
        values = as_numbers(given, np.shape(self.answer))
        if isinstance(values, str):
            return "wrong", f"The answer should be {values}."
        right = self._close(values, self.answer)
        if right.all() or any(self._close(values, other).all() for other in self.also):
            return "correct", self.praise
        for wrong, message in self.mistakes:
            if self._close(values, wrong).all():
                return "wrong", message.replace("{}", _shown(values))
        if np.isnan(values).any():
            return "wrong", f"The answer has a NaN in it. {self.nudge}"
        answer = np.asarray(self.answer, dtype=float)
        if (right | (np.isclose(values, answer, rtol=_TWO_FIGURES, atol=0) & (answer != answer.round()))).all():
            return "wrong", f"That is close. If you rounded, keep four figures in every step. If not: {self.nudge}"
        if values.size > 1 and right.any():
            return (
                "wrong",
                f"{right.sum()} of the {right.size} values {'is' if right.sum() == 1 else 'are'} right. {self.nudge}",
            )
        return "wrong", self.nudge


@dataclass(frozen=True)
class Choice(Exercise):
    """A word out of `options`, or a list of them. A mistake in a list is ({position: word}, message).

    `synonyms` maps other accepted words to options. A list with only two options gets the same reply to every wrong
    answer: any hint of which item is wrong would give its answer away.
    """

    options: Sequence[str] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_yes_or_no(self) -> bool:
        return len(self.options) == 2 and not isinstance(self.answer, str)

    def judge(self, given: Any) -> Judgement:
        single = isinstance(self.answer, str)
        wanted = [self.answer] if single else list(self.answer)
        given = given.tolist() if hasattr(given, "tolist") else given
        items = list(given) if isinstance(given, list | tuple) else [given]
        spelling = {_plain(option): option for option in self.options}
        spelling |= {_plain(word): option for word, option in self.synonyms.items()}
        words = [spelling.get(_plain(item)) for item in items]
        if None in words or len(words) != len(wanted):
            form = "one of" if single else f"a list of {len(wanted)}, each one of"
            return "wrong", f"The answer should be {form}: {', '.join(map(repr, self.options))}."
        if words == wanted:
            return "correct", self.praise
        if self.is_yes_or_no:
            return "wrong", f"At least one of the {len(wanted)} is wrong. {self.nudge}"
        for wrong, message in self.mistakes:
            if all(words[i] == word for i, word in ({0: wrong} if single else wrong).items()):
                return "wrong", message
        first = next(i for i, (word, right) in enumerate(zip(words, wanted, strict=True), 1) if word != right)
        return "wrong", self.nudge if single else f"Look again at number {first}. {self.nudge}"


def _plain(word: Any) -> str:
    return " ".join(str(word).lower().replace("-", " ").replace("_", " ").split())


@dataclass(frozen=True)
class Function(Exercise):
    """A function, tried on each tuple of `inputs`. The answer and the mistakes are functions too."""

    inputs: Sequence[tuple[Any, ...]] = ()
    rtol: float = 1e-6
    atol: float = 1e-9

    def _close(self, given: Any, other: Any) -> bool:
        values = as_numbers(given, np.shape(other))
        return not isinstance(values, str) and np.allclose(values, other, self.rtol, self.atol, equal_nan=True)

    def judge(self, given: Any) -> Judgement:
        if not callable(given):
            return "wrong", "Pass the function itself, by its name, without calling it."
        expected, results = [_call(self.answer, arguments) for arguments in self.inputs], []
        for arguments in self.inputs:
            try:
                result = _call(given, arguments)
            except Exception as error:
                return (
                    "wrong",
                    f"Called with {_arguments(arguments)}, it raised {type(error).__name__}: {error}",
                )
            if result is ...:
                return "blank", ""
            if result is None:
                return "wrong", "The function returns nothing. Does it end with a return statement?"
            results.append(result)
        trials = list(zip(self.inputs, results, expected, strict=True))
        misses = [trial for trial in trials if not self._close(trial[1], trial[2])]
        if not misses:
            return "correct", self.praise
        for wrong, message in self.mistakes:
            if all(self._close(result, _call(wrong, arguments)) for arguments, result, _ in trials):
                return "wrong", message
        arguments, result, right = misses[0]
        result = as_numbers(result, np.shape(right))
        if isinstance(result, str):
            return "wrong", f"Called with {_arguments(arguments)}, it should return {result}."
        return (
            "wrong",
            f"Called with {_arguments(arguments)}, it gives {_shown(result)}, not {_shown(right)}. {self.nudge}",
        )


def _call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        return function(*copy.deepcopy(arguments))


def _arguments(arguments: tuple[Any, ...]) -> str:
    def one(value: Any) -> str:
        kind = np.asarray(value, dtype=getattr(value, "dtype", None)).dtype.kind
        return _shown(value) if kind in "iuf" else " ".join(repr(np.asarray(value).tolist())[:40].split())

    return f"({', '.join(map(one, arguments))})"


@dataclass(frozen=True)
class Judged(Exercise):
    """Numbers with many right values, such as a design. `fault` says what is wrong with them, or None.

    `remark` says what follows from the student's own numbers. It is added to either verdict, and never changes it.
    """

    fault: Callable[[Array], str | None] = lambda _: None
    rows_optional: bool = False  # whether the last rows may be left out, and then count as 0
    remark: Callable[[Array], str] = lambda _: ""

    def judge(self, given: Any) -> Judgement:
        shape = np.shape(self.answer)
        for rows in range(1, shape[0]) if self.rows_optional else ():
            fewer = as_numbers(given, (rows, shape[1]))
            if not isinstance(fewer, str):
                given = np.pad(fewer, [(0, shape[0] - rows), (0, 0)])
        values = as_numbers(given, shape)
        if isinstance(values, str):
            rule = f"a list of up to {shape[0]} rows of {shape[1]} numbers. {self.nudge}" if self.rows_optional else ""
            return "wrong", f"The answer should be {rule or f'{values}.'}"
        if not np.isfinite(values).all():
            return "wrong", f"The answer must be finite. {self.nudge}"
        try:
            fault = self.fault(values)
        except ValueError as error:
            return "wrong", f"That cannot be worked out: {error}"
        return "wrong" if fault else "correct", f"{fault or self.praise} {self.remark(values)}".rstrip()
