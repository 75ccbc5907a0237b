"""For many seeds of a drill: the library gives its answer, no mistake passes, and the working ends at the answer."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from numpy.testing import assert_allclose

import lifetools as lt
from lifetools._common.shell import inner
from lifetools.kit._practice import _Box
from support import first_then_sweep
from support.oracles import answer_of

NUMBER = r"−?\d+(?:\.\d+)?(?:e[−+]\d+)?"


def numbers(text):
    return [float(found.replace("−", "-")) for found in re.findall(NUMBER, text)]


@pytest.mark.parametrize("seeds", first_then_sweep([20, 200]))
@pytest.mark.parametrize("name", lt.drills().index)
def test_many_seeds(name, seeds):
    # Two drills state rounded constants: chi-square percentiles with three decimals, and 1/k_B with one.
    rtol, questions = {"exact_limits": 1e-3, "arrhenius": 1e-4}.get(name, 1e-6), set()
    for seed in range(seeds):
        drill = inner(problem := lt.practice(name, seed))
        right = np.ravel(answer_of(name)(**drill.facts)).astype(float)
        assert_allclose(list(drill.answer.values()), right, rtol=rtol, err_msg=f"seed {seed}")
        assert problem.check(right) and not problem.check(right * 1.02), seed
        assert len(drill.mistakes) >= 3
        for message, wrong in drill.mistakes.items():
            verdict = problem.check(wrong)
            assert not verdict and message.split("{}")[-1] in verdict.message, (seed, message)
        *_, last, stated = problem.solution.split("\n\n")
        assert problem.check([numbers(part)[-1] for part in stated.split(";")]), seed
        assert numbers(last)[-1] == pytest.approx(right[-1], rel=2e-3), seed
        working = np.array(numbers(" ".join(drill.steps)))
        assert all(np.isclose(working, value, rtol=2e-3).any() for value in right), seed
        assert not re.search(r"nan|inf\b|[1-9]\d{8}|np\.", problem.question + problem.solution), seed
        questions.add(problem.question)
    assert len(questions) > 0.65 * seeds


def test_a_seed_gives_the_same_problem_in_another_process_and_no_seed_gives_fresh_ones():
    code = "import lifetools as lt; print(ascii(lt.practice('log_rank', 'Åsa').question))"
    there = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip()
    assert there == ascii(lt.practice("log_rank", "Åsa").question)
    fresh = [lt.practice("log_rank") for _ in range(5)]
    assert len({problem.question for problem in fresh}) > 1
    assert lt.practice("log_rank", np.int64(fresh[0].seed)).question == fresh[0].question


def test_the_list_and_bad_input():
    assert isinstance(lt.drills(), pd.DataFrame) and len(lt.drills()) >= 15
    with pytest.raises(lt.DataError, match="Did you mean 'log_rank'"):
        lt.practice("logrank")
    with pytest.raises(lt.DataError, match="whole number or a text"):
        lt.practice("log_rank", 1.5)
    for nonsense in ("text", [], [1, 2, 3], {"a": 1}, object()):
        assert lt.practice("log_rank", 1).check(nonsense).state == "wrong"


def test_the_box_checks_shows_one_step_at_a_time_and_goes_on():
    problem = lt.practice("exponential_mean", 1)
    assert DisplayFormatter().format(problem)[0]["text/plain"] == problem.question
    box, right = _Box(problem), answer_of("exponential_mean")(**inner(problem).facts)
    box.buttons["Check"].click()
    assert "For “Mean life (hours)”, type one number" in box.verdict.value
    for field, value in zip(box.fields.children, right, strict=True):
        field.type(f"{value:.1f}".replace(".", ","))
    box.buttons["Check"].click()
    assert "Correct." in box.verdict.value and not box.working.value
    box.buttons["Show a step"].click()
    assert "1. The total" in box.working.value and "2. " not in box.working.value
    box.kind.value = "demonstration"
    assert box.problem.name == "demonstration" and len(box.fields.children) == 1
    assert not box.working.value + box.verdict.value and f"seed={box.problem.seed}" in box.asked.value
