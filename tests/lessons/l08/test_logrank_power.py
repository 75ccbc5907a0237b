"""The statistic against scipy's and the library's, the lives against their hazards, and power against both."""

import numpy as np
import pytest
from scipy import integrate, stats

import lifetools as lt
from lifetools_course.lessons.l08.logrank_power import TESTS, Comparison, standardized_excess

BUTTON = f"Run {TESTS} tests"


def sample(comparison, seed):
    return (part[0] for part in comparison.draw(seed))


def scipy_test(time, failed):
    return stats.logrank(*(stats.CensoredData.right_censored(t, ~f) for t, f in zip(time, failed, strict=True)))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_sample_is_tested_and_drawn_as_scipy_would(seed):
    explorer = lt.explore.logrank_power().set(sample=seed)
    time, failed = sample(Comparison(2.0, 20, 0.2, False, 0), seed)
    expected = scipy_test(time, failed)
    assert explorer._found.get_xdata() == pytest.approx([expected.statistic])
    assert f"{failed.sum()} of 40 units failed, p = {expected.pvalue:.4f}" in explorer.readout
    assert ("is found" in explorer.readout) == (expected.pvalue < 0.05)
    for line, t, f in zip(explorer._steps, time, failed, strict=True):
        ages, drawn = line.get_data()
        assert drawn == pytest.approx(stats.ecdf(stats.CensoredData.right_censored(t, ~f)).sf.evaluate(ages))


@pytest.mark.parametrize("rho", [0, 1])
def test_the_statistic_is_the_librarys_even_with_ties(rho):
    time, failed = sample(Comparison(2.0, 30, 0.3, True, rho), 4)
    time = np.ceil(time / 100)
    test = lt.logrank(lt.Lifetimes(time=time.ravel(), failed=failed.ravel()), np.repeat([1, 2], 30), rho=rho)
    assert standardized_excess(time, failed, rho) ** 2 == pytest.approx(test.chisq)


def test_a_constant_ratio_gives_two_weibulls():
    comparison, hours = Comparison(3.0, 5000, 0, False, 0), np.array([300.0, 900, 2000])
    time, _ = sample(comparison, 1)
    for lives, truth, scale in zip(time, comparison.reliability(hours), [1000 / np.sqrt(3), 1000], strict=True):
        weibull = stats.weibull_min(2, scale=scale)
        assert truth == pytest.approx(weibull.sf(hours))
        assert stats.kstest(lives, weibull.cdf).pvalue > 0.01


def test_a_crossing_ratio_reverses_at_the_pooled_median():
    comparison = Comparison(2.0, 5000, 0, True, 0)
    golden = (np.sqrt(5) - 1) / 2  # solves R + R² = 1
    turn = 1000 * np.sqrt(-np.log(golden))
    assert comparison.reliability(turn) == pytest.approx([golden**2, golden])
    early, late = np.diff(np.log(comparison.reliability(np.array([0, turn, 2000])))).T
    assert (early[0] / early[1], late[0] / late[1]) == pytest.approx((2, 0.5))
    time, _ = sample(comparison, 1)
    assert stats.kstest(time[0], lambda t: 1 - comparison.reliability(t)[0]).pvalue > 0.01


@pytest.mark.parametrize("crossing", [False, True])
@pytest.mark.parametrize("censored", [0.2, 0.9])
def test_the_stated_fraction_is_censored(crossing, censored):
    _, failed = sample(Comparison(2.5, 20_000, censored, crossing, 0), 1)
    assert 1 - failed.mean() == pytest.approx(censored, abs=4 * np.sqrt(censored * (1 - censored) / failed.size))


@pytest.mark.parametrize(("units", "censored"), [(20, 0), (200, 90)])
def test_forty_failures_have_the_same_power_however_they_are_got(units, censored):
    explorer = lt.explore.logrank_power().set(units=units, censored=censored)
    power = stats.ncx2.sf(stats.chi2.isf(0.05, 1), 1, 40 / 4 * np.log(2) ** 2)
    assert f"about {power:.0%}, with 40 failures expected" in explorer.readout
    x, y = explorer._tails.get_xy()[1:-2].T
    edge = stats.norm.isf(0.025) - 1e-6
    assert sum(integrate.trapezoid(y[side], x[side]) for side in (x > edge, x < -edge)) == pytest.approx(
        power, abs=1e-3
    )


def test_early_weights_have_three_quarters_of_the_efficiency_under_a_constant_ratio():
    equal, early = (Comparison(1.5, 50, 0, False, rho).centre() for rho in (0, 1))
    assert (early / equal) ** 2 == pytest.approx(3 / 4)


@pytest.mark.parametrize(
    "settings",
    [
        {"ratio": 1.0},
        {"ratio": 1.5},
        {"ratio": 1.5, "rho": 1},
        {"ratio": 1.5, "crossing": True},
        {"ratio": 1.5, "crossing": True, "rho": 1},
        {"ratio": 1.5, "crossing": True, "censored": 60},
    ],
)
def test_simulation_agrees_with_the_formula_at_modest_ratios(settings):
    explorer = lt.explore.logrank_power().set(units=100, **settings)
    explorer.buttons[BUTTON].click()
    power, found = explorer._comparison().power(), np.mean(explorer._simulated**2 > stats.chi2.isf(0.05, 1))
    assert found == pytest.approx(power, abs=4 * np.sqrt(power * (1 - power) / TESTS))
    assert f"{found:.0%} had p < 0.05" in explorer.readout
    edges, heights = explorer._bars.get_data()
    assert np.diff(edges) @ heights[:-1] == pytest.approx(1)


def test_a_simulation_lasts_only_as_long_as_its_settings():
    explorer = lt.explore.logrank_power()
    explorer.buttons[BUTTON].click()
    assert "simulated tests" in explorer.set(sample=5).readout
    assert "simulated tests" not in explorer.set(units=25).readout
    explorer.reset().buttons[BUTTON].click()
    assert "simulated tests" not in explorer.reset().readout


def test_a_sample_with_no_failure_says_so():
    comparison = Comparison(2.0, 10, 0.9, False, 0)
    seed = next(seed for seed in range(1, 21) if not comparison.draw(seed)[1].any())
    assert "no unit failed" in lt.explore.logrank_power().set(units=10, censored=90, sample=seed).readout


def test_a_clear_difference_is_found_in_every_sample():
    explorer = lt.explore.logrank_power(clear=True)
    for seed in range(1, 21):
        assert "A difference is found" in explorer.set(sample=seed).readout
        assert scipy_test(*sample(Comparison(3.0, 100, 0.2, False, 0), seed)).pvalue < 0.05
