"""The fading-effect explorer, against closed forms, scipy and the textbook sums written out."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, special, stats

import lifetools as lt
from lifetools_course.lessons.l10.fading_effect import simulate


def settings_of(explorer):
    return SimpleNamespace(**{name: control.value for name, control in explorer.controls.items()})


def kaplan_meier(time, failed):
    return stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf.evaluate


@pytest.fixture(scope="module")
def worked():
    """An explorer, and its sample's Cox model from the definitions. No failures are tied."""
    explorer = lt.explore.fading_effect().set(units=50, end=1200, sample=3)
    time, failed, x = simulate(settings_of(explorer))
    at_risk = time >= time[failed, None]

    def share(beta):
        return at_risk @ (x * np.exp(beta * x)) / (at_risk @ np.exp(beta * x))

    beta = optimize.brentq(lambda beta: np.sum(x[failed] - share(beta)), -5, 5)
    s, v = x[failed] - share(beta), share(beta) * (1 - share(beta))
    return SimpleNamespace(explorer=explorer, time=time, failed=failed, x=x, at_risk=at_risk, beta=beta, s=s, v=v)


@pytest.mark.parametrize(("early", "late", "fade"), [(6, 1, 200), (8, 0.25, 100), (0.25, 8, 1000)])
def test_lives_follow_the_exponential_integral(early, late, fade):
    settings = SimpleNamespace(early=early, late=late, fade=fade, units=100_000, end=2000, sample=1)
    time, _, x = simulate(settings)
    ages, gap = np.array([50, 200, 700, 1900]), np.log(early / late)
    second = late * fade / np.log(2) * (special.expi(gap) - special.expi(gap * 0.5 ** (ages / fade))) / 1000
    for batch, hazard in enumerate([ages / 1000, second]):
        surviving = (time[x == batch, None] > ages).mean(axis=0)
        assert surviving == pytest.approx(np.exp(-hazard), abs=4 * 0.5 / np.sqrt(settings.units))


def test_the_truth_halves_on_the_log_scale():
    explorer = lt.explore.fading_effect().set(early=8, late=0.5, fade=300, end=600)
    assert np.exp(np.interp([0, 300, 600], *explorer._truth.get_data())) == pytest.approx([8, 2, 1])
    assert "from 8 when new to 1.00 at 600 cycles" in explorer.readout


def test_the_readout_has_the_ratio_its_limits_and_the_score_test(worked):
    w = worked
    lower, upper = np.exp(stats.norm(w.beta, w.v.sum() ** -0.5).interval(0.95))
    g = 1 - kaplan_meier(w.time, w.failed)(w.time[w.failed] - 1e-9)
    g -= np.average(g, weights=w.v)
    p = stats.chi2.sf((g @ w.s) ** 2 / (g**2 @ w.v), 1)
    assert f"From {w.failed.sum()} failures" in w.explorer.readout
    assert f"{np.exp(w.beta):.2f} (95% limits {lower:.2f} to {upper:.2f})" in w.explorer.readout
    assert f"p = {p:.4f}" in w.explorer.readout
    assert ("misses" in w.explorer.readout) == (p >= 0.05)


def test_the_points_are_scaled_schoenfeld_residuals(worked):
    ages, scaled = worked.explorer._points.get_data()
    assert ages == pytest.approx(worked.time[worked.failed])
    assert scaled == pytest.approx(worked.beta + worked.s / worked.v.mean(), abs=1e-6)


def test_log_minus_log_is_that_of_scipys_kaplan_meier(worked):
    for batch, line in enumerate(worked.explorer._batches):
        (ages, heights), own = line.get_data(), worked.x == batch
        assert len(ages) == worked.failed[own].sum()
        assert np.exp(-np.exp(heights)) == pytest.approx(kaplan_meier(worked.time[own], worked.failed[own])(ages))


def test_the_cox_snell_curve_is_the_nelson_aalen_of_the_residuals(worked):
    weight = np.exp(worked.beta * worked.x)
    residuals = weight * (1 / (worked.at_risk @ weight) @ worked.at_risk)
    steps = np.sort(residuals[worked.failed])
    hazard = np.cumsum(1 / (residuals >= steps[:, None] - 1e-12).sum(axis=1))
    drawn = np.array(worked.explorer._cox_snell.get_data())[:, 1:]
    assert drawn == pytest.approx(np.array([steps, hazard]), abs=1e-6)


def test_equal_ratios_can_only_give_a_false_alarm():
    explorer = lt.explore.fading_effect().set(early=2, late=2)
    assert "is 2 at every age" in explorer.readout
    assert explorer.readout.endswith(("a false alarm.", "no alarm."))


def test_too_few_failures_are_refused_with_advice():
    explorer = lt.explore.fading_effect().set(early=0.25, late=0.25, units=18, end=200)
    assert explorer.readout.startswith("No picture: the checks need 8 failures")
