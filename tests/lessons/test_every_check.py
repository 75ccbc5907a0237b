"""Every check accepts its answer, rejects wrong ones, and survives nonsense.

That each answer is right is shown by the solutions, which work it out in their own way and must pass.
"""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lifetools as lt
from lifetools.kit import Choice, Function, Judged, Number
from support.lessons import LABS, exercises_of

NONSENSE = ["nonsense", object(), {"a": 1}, [], [[1], [2, 3]], np.ones((7, 3, 2)), pd.DataFrame({"a": ["b"]})]
NONSENSE += [lambda: 1, lambda *_: "text", lambda *_: 1 / 0, float("nan"), 1j, {1, 2}, -1.2345e11, b"x"]


def each(lab):
    return [(f"{lab}.{name}", exercise) for name, exercise in exercises_of(lab).items()]


@pytest.mark.parametrize("lab", [f"lab{lab}" for lab in LABS])
class TestLab:
    def test_right_answers_pass(self, lab):
        for name, exercise in each(lab[3:]):
            assert lt.check(name, exercise.answer), name

    def test_usual_mistakes_are_recognised(self, lab):
        for name, exercise in each(lab[3:]):
            if isinstance(exercise, Choice) and exercise.is_yes_or_no:
                others = set(itertools.product(exercise.options, repeat=len(exercise.answer))) - {
                    tuple(exercise.answer)
                }
                assert len({repr(lt.check(name, other)) for other in others}) == 1 and not exercise.mistakes, name
                continue
            assert exercise.mistakes, f"{name} knows no wrong answer"
            for wrong, message in exercise.mistakes:
                if isinstance(wrong, dict):
                    wrong = [wrong.get(i, word) for i, word in enumerate(exercise.answer)]
                verdict = lt.check(name, wrong)
                assert verdict.state == "wrong", (name, message)
                assert message.split("{}")[-1] in verdict.message, (name, verdict)

    def test_near_misses_fail(self, lab):
        for name, exercise in each(lab[3:]):
            if isinstance(exercise, Number):
                assert not lt.check(name, np.asarray(exercise.answer) * 1.06), name
            elif isinstance(exercise, Function):
                assert len(exercise.inputs) >= 3, name
                assert not lt.check(name, lambda *a, f=exercise.answer: np.asarray(f(*a)) * 1.01), name
                assert not lt.check(name, lambda *_, e=exercise: e.answer(*e.inputs[0])), name
            else:
                assert isinstance(exercise, Choice | Judged)

    def test_nonsense_gets_a_sentence(self, lab):
        for name, _ in each(lab[3:]):
            assert repr(lt.check(name, ...)) == "Not answered yet."
            for answer in NONSENSE:
                verdict = lt.check(name, answer)
                assert verdict.state == "wrong" and verdict.message, (name, answer)


def test_too_few_figures_are_told_from_a_wrong_method():
    exercise = Number([0.1449, 12], [([0.141, 12], "A usual mistake.")], "", "Look again.")
    assert exercise.judge([0.15, 12]) == (
        "wrong",
        "That is close. If you rounded, keep four figures in every step. If not: Look again.",
    )
    assert exercise.judge([0.141, 12]) == ("wrong", "A usual mistake.")
    for other in ([0.16, 12], [0.1449, 12.4]):  # a whole number is not changed by rounding
        assert exercise.judge(other) == ("wrong", "1 of the 2 values is right. Look again.")


def test_a_wrong_answer_raises_only_under_nbgrader(monkeypatch):
    name, exercise = each(LABS[0])[0]
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    assert lt.check(name, exercise.answer)
    with pytest.raises(AssertionError, match="Not answered yet"):
        lt.check(name, ...)


@pytest.mark.parametrize(("name", "cause"), [("99.x", "no lab '99'"), (f"{LABS[0]}.zzz", "no exercise 'zzz'")])
def test_an_unknown_exercise_is_named(name, cause):
    with pytest.raises(lt.DataError, match=cause):
        lt.check(name, 1)


def test_no_exercise_that_a_saved_lab_may_call_is_gone():
    released = Path(__file__).with_name("released_checks.txt").read_text().split()
    assert set(released) - {name for lab in LABS for name, _ in each(lab)} == set()


@pytest.mark.parametrize("limit", [993, 922])
def test_either_limit_of_the_report_is_right(limit):
    assert lt.check("12.findings", [limit, 0.963, 0.0522])
