"""The drill of lesson 21, as a student reads it, against the library."""

import re

import pytest

import lifetools as lt


@pytest.mark.parametrize("seed", range(20))
def test_the_library_solves_the_printed_question(seed):
    problem = lt.practice("field_failures", seed)
    shape, scale, young, n_young, old, n_old, period = map(float, re.findall(r"\d+(?:\.\d+)?", problem.question))
    fit = lt.regress(lt.Lifetimes(time=[scale]), shape=shape)  # its estimate of the scale is that one life
    answer = fit.forecast(period, given=[young, old], count=[n_young, n_old])["estimate"].item()
    assert problem.check(answer) and not problem.check(1.02 * answer)
