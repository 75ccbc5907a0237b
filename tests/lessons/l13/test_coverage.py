"""The coverage explorer, against scipy's fits, the binomial distribution and its own pictures' geometry."""

import numpy as np
import pytest
from scipy import optimize, stats

import lifetools as lt
from lifetools_course.lessons.l13.coverage import DRAWN, RUNS, Trial


def wald_by_scipy(lives, stop, percent):
    """Limits and estimate, from the Weibull's score equation and its information in closed form."""
    y, failed = np.log(np.minimum(lives, stop)), lives <= stop
    r = failed.sum()
    sigma = optimize.brentq(lambda s: np.average(y, weights=np.exp((y - y.max()) / s)) - s - y[failed].mean(), 1e-6, 50)
    mu = y.max() + sigma * np.log(np.exp((y - y.max()) / sigma).sum() / r)
    z = (y - mu) / sigma
    information = np.array([[r, z @ np.exp(z)], [z @ np.exp(z), r + z**2 @ np.exp(z)]]) / sigma**2
    a = np.array([1, stats.gumbel_l.ppf(percent / 100)])
    return np.exp(a @ [mu, sigma] + stats.norm.ppf([0.025, 0.5, 0.975]) * np.sqrt(a @ np.linalg.solve(information, a)))


@pytest.mark.parametrize("censored", [0, 25, 95])
def test_the_stop_leaves_the_stated_share_running(censored):
    assert stats.weibull_min.sf(Trial(censored=censored).stop, 2) == pytest.approx(censored / 100)


@pytest.mark.parametrize("trial", [Trial(), Trial(20, 85, 1, 3), Trial(100, 0, 50, 2), Trial(10, 95, 10, 4)], ids=str)
def test_the_intervals_drawn_are_walds(trial):
    explorer = lt.explore.coverage().set(**vars(trial))
    samples = stats.weibull_min.isf(1 - np.random.default_rng(trial.seed).random((DRAWN, trial.units)), 2)
    fitted = (samples <= trial.stop).any(axis=1)
    expected = np.array([wald_by_scipy(lives, trial.stop, trial.percent) for lives in samples[fitted]])
    expected /= stats.weibull_min.ppf(trial.percent / 100, 2)
    missed = (expected[:, 0] > 1) | (expected[:, 2] < 1)
    for line, these in ((explorer._missed, missed), (explorer._held, ~missed)):
        np.testing.assert_allclose(line.get_xdata().reshape(-1, 3)[:, :2], expected[these][:, [0, 2]], rtol=1e-4)
    np.testing.assert_array_equal(explorer._empty.get_ydata(), 1 + np.flatnonzero(~fitted))
    assert f"missed in {missed.sum()} of the {fitted.sum()} intervals" in explorer.readout


def test_the_bars_agree_with_an_independent_simulation():
    explorer, stop = lt.explore.coverage(), stats.weibull_min.median(2)
    samples = np.random.default_rng(13).weibull(2, (RUNS, 10))
    limits = np.array([wald_by_scipy(lives, stop, 10) for lives in samples if lives.min() <= stop])
    truth = stats.weibull_min.ppf(0.1, 2)
    shares = np.mean(limits[:, 2] < truth), np.mean(limits[:, 0] > truth)
    for bar, sign, share in zip(explorer._bars, (-1, 1), shares, strict=True):
        drawn = sign * bar.get_xdata()[1] / 100
        assert abs(drawn - share) <= 3 * np.sqrt((drawn + share) / RUNS)


def test_tests_with_no_failure_are_counted():
    explorer = lt.explore.coverage().set(units=10, censored=90)
    explorer.buttons[f"Run {RUNS}"].click()
    empty = explorer._studies[explorer._trial()].no_estimate
    low, high = stats.binom.interval(0.999, RUNS, 0.9**10)
    assert low <= empty <= high
    assert f"Of {RUNS} tests, {empty} had no estimate" in explorer.readout


def test_the_bootstrap_t_is_exact_without_censoring():
    explorer = lt.explore.coverage().set(censored=0)
    explorer.buttons["Bootstrap 500"].click()
    low, high = stats.binom.interval(0.999, 500, 0.025)
    assert all(low <= abs(bar.get_xdata()[10]) * 5 <= high for bar in explorer._bars)
    assert not explorer._not_run.get_visible()


@pytest.mark.parametrize("move", [{"units": 20}, {"censored": 70}, {"percent": 50}, {"seed": 2}], ids=str)
def test_a_result_is_shown_only_at_its_own_setting(move):
    explorer = lt.explore.coverage()
    opening = explorer._record(), explorer.readout
    explorer.set(**move)
    assert "Coverage" not in explorer.readout
    assert all(len(line.get_xdata()) == 0 for line in (*explorer._bars, explorer._errors))
    explorer.set(**vars(Trial()))
    assert (explorer._record(), explorer.readout) == opening
