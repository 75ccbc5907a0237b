"""For many seeds of a drill: the library gives its answer, no mistake passes, and the working ends at the answer."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from numpy.testing import assert_allclose
from scipy import integrate, optimize

import lifetools as lt
from lifetools._common.shell import inner
from lifetools.kit._practice import _Box
from support import first_then_sweep

NUMBER = r"−?\d+(?:\.\d+)?(?:e[−+]\d+)?"


def estimate(table):
    return table["estimate"].item()


def weibull(scale, shape, percent, age, more):
    model = lt.Model("1", coef=[np.log(scale)], shape=shape)
    return estimate(model.percentiles(percents=percent)), estimate(model.reliability(times=age + more, given=age))


def hazard_to_median(c, power, age):
    scale = optimize.brentq(lambda t: integrate.quad(lambda u: c * u**power, 0, t)[0] - 1, 0, 100)
    life = lt.Distribution("weibull", mu=np.log(scale), sigma=1 / (power + 1))
    assert life.hazard(age) == pytest.approx(c * age**power)
    return life.reliability(age), life.median


def likelihood_terms(mean, stop, a, b, entry, t):
    life = lt.Lifetimes(lower=[stop, a, t], upper=[None, b, t], entry=[None, None, entry])
    return lt.regress(life, dist="exponential").loglik_terms([np.log(mean)])


def exponential_mean(time, failed):
    return lt.regress(lt.Lifetimes(time=time, failed=failed), dist="exponential").mean().iloc[0, :2]


def regression_table(coef, se, sigma, x, rise):
    b10 = estimate(lt.Model("load", coef=coef, sigma=sigma).percentiles({"load": x}, 10))
    lowest = lt.Model("load", coef=[coef[0], coef[1] - 1.96 * se], sigma=sigma)
    return b10, estimate(lowest.acceleration_factor({"load": x}, use={"load": x + rise}))


def kaplan_meier(time, failed, age):
    return lt.kaplan_meier(lt.Lifetimes(time=time, failed=failed)).reliability(age).iloc[0, :2]


def nelson_aalen(time, failed, age):
    return lt.nelson_aalen(lt.Lifetimes(time=time, failed=failed)).cumulative_hazard(age).iloc[0, :2]


def residuals(coef, sigma, x, t):
    life = lt.Model("x", coef=coef, sigma=sigma).distribution({"x": x})
    return np.log(life.cumulative_hazard(t)), life.cumulative_hazard(t)


def delta_method(coef, cov, x):
    def median(coef):
        return lt.Distribution("lognormal", mu=coef[0] + coef[1] * x, sigma=1).median

    assert np.linalg.eigvalsh(cov)[0] > 0
    slope = optimize.approx_fprime(coef, median)
    return median(coef), np.sqrt(slope @ cov @ slope)


def likelihood_ratio(levels, small, large):
    table = {"t": 1 + np.arange(20) * 7 % 11, "load": np.arange(20) // 7, "supplier": np.arange(20) % levels}
    plain, full = (lt.regress(lt.Lifetimes(table, time="t"), f) for f in ("load", "load + C(supplier)"))
    return 2 * (large - small), lt.lr_test(plain, full).df, len(full.parameters), full.aic + 2 * (full.loglik - large)


def log_rank(time, failed, first):
    test = lt.logrank(lt.Lifetimes(time=time, failed=failed), first)
    return test.groups["observed"].iloc[1] - test.groups["expected"].iloc[1], test.chisq


def held(time, failed, x, beta):
    """A Cox model with its coefficient held by an offset."""
    life = lt.Lifetimes({"x": x}, time=time, failed=failed)
    return lt.cox(life, f"offset({beta} * x)")


def partial_likelihood(time, failed, x, beta):
    return np.exp(held(time, failed, x, beta).loglik)


def schoenfeld(time, failed, x, beta, row):
    """It is the slope of the logarithm of that failure's factor."""
    up, down = (held(time, failed, x, beta + step).factors()["log_factor"][time[row]] for step in (1e-5, -1e-5))
    return (up - down) / 2e-5


def hazard_ratio(coef, more, r):
    model = lt.Model("heat + coated", coef=[np.log(1000 / -np.log(r)), *-np.array(coef)], dist="exponential")
    a, b = (model.distribution({"heat": more * unit, "coated": unit}) for unit in (0, 1))
    return b.hazard(1000) / a.hazard(1000), b.reliability(1000)


def arrhenius(energy, use, test, life):
    model = lt.Model("arrhenius(celsius)", coef=[0, energy], sigma=1)
    return np.array([1, life]) * estimate(model.acceleration_factor({"celsius": test}, use={"celsius": use}))


def inverse_power(volts, lives, use):
    life = lt.Lifetimes({"v": volts * 2}, time=np.outer([0.5, 2], lives).ravel())
    fit = lt.regress(life, "log(v)", dist="lognormal")
    return fit.law().table.loc["B", "estimate"], estimate(fit.percentiles({"v": use}, 50))


def exact_limits(time, n, stop, by_failure):
    life = lt.Lifetimes(time=[*time, stop], failed=[1] * len(time) + [0], count=[1] * len(time) + [n - len(time)])
    return lt.exact_scale(life, stopped="failure" if by_failure else "age", level=0.9).iloc[0, 2:]


def demonstration(target, confidence, age, n, shape):
    return lt.demonstration(target, age, units=n, shape=shape, confidence=confidence).time


def cumulative_incidence(time, mode):
    life = lt.Lifetimes(time=time, failed=mode != "censored", mode=mode)
    return estimate(lt.cumulative_incidence(life).incidence(time[-1]).loc["leak"])


def mean_cumulative(time, system, ends, age):
    return estimate(lt.mean_cumulative(lt.Repairs(id=system, time=time, until=ends[system])).mean(age))


def trend_test(time, end):
    return lt.trend_tests(lt.Repairs(time=time, until=end))["statistic"]


def power_law(time, end, more):
    fit = lt.power_law(lt.Repairs(time=time, until=end))
    return fit.shape, estimate(fit.forecast(more))


def numbers(text):
    return [float(found.replace("−", "-")) for found in re.findall(NUMBER, text)]


@pytest.mark.parametrize("seeds", first_then_sweep([20, 200]))
@pytest.mark.parametrize("name", lt.drills().index)
def test_many_seeds(name, seeds):
    # Two drills state rounded constants: chi-square percentiles with three decimals, and 1/k_B with one.
    rtol, questions = {"exact_limits": 1e-3, "arrhenius": 1e-4}.get(name, 1e-6), set()
    for seed in range(seeds):
        drill = inner(problem := lt.practice(name, seed))
        right = np.ravel(globals()[name](**drill.facts)).astype(float)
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
    box, right = _Box(problem), exponential_mean(**inner(problem).facts)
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
