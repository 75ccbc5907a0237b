"""Both fits against likelihoods written out with scipy, and the marks against the window."""

import numpy as np
import pytest
from scipy import optimize, stats

import lifetools as lt
from lifetools_course.lessons.l02.observation_window import population

OPENS, CLOSES = 400, 1300
LIVES = population(1)
INSIDE = LIVES[(LIVES > OPENS) & (LIVES <= CLOSES)]
EARLY, LATE = (LIVES <= OPENS).sum(), (LIVES > CLOSES).sum()


def weibull(logs):
    return stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))


def assert_draws_the_maximum(curve, loglik):
    top = optimize.minimize(lambda logs: -loglik(weibull(logs)), [0.7, 7], method="Nelder-Mead", tol=1e-7)
    hours, drawn = curve.get_data()
    assert drawn == pytest.approx(weibull(top.x).cdf(hours), abs=1e-5)
    return weibull(top.x).median()


def test_the_population_is_the_stated_weibull():
    lives = np.concatenate([population(sample) for sample in range(1, 21)])
    assert stats.kstest(lives, stats.weibull_min(2, scale=1000).cdf).pvalue > 0.01


@pytest.mark.parametrize("early", ["censored", "truncated"])
@pytest.mark.parametrize("late", ["censored", "truncated"])
def test_the_proper_fit_maximises_the_likelihood_of_what_is_seen(early, late):
    def loglik(life):
        left, right = EARLY * (early == "censored"), LATE * (late == "censored")
        hidden = life.cdf(OPENS) * (early == "truncated") + life.sf(CLOSES) * (late == "truncated")
        seen = life.logpdf(INSIDE).sum() + left * life.logcdf(OPENS) + right * life.logsf(CLOSES)
        return seen - (len(INSIDE) + left + right) * np.log1p(-hidden)

    explorer = lt.explore.observation_window().set(opens=OPENS, closes=CLOSES, early=early, late=late)
    median = assert_draws_the_maximum(explorer._curves["proper"], loglik)
    assert f"proper fit {median:.0f}," in explorer.readout


@pytest.mark.parametrize(("naive", "times"), [("drop", INSIDE), ("keep", LIVES.clip(OPENS, CLOSES))])
def test_the_naive_fit_takes_times_for_a_complete_sample(naive, times):
    explorer = lt.explore.observation_window().set(opens=OPENS, closes=CLOSES, naive=naive)
    median = assert_draws_the_maximum(explorer._curves["naive"], lambda life: life.logpdf(times).sum())
    assert f"naive fit {median:.0f}." in explorer.readout


def test_censored_units_stand_at_the_edge_and_truncated_ones_outside():
    explorer = lt.explore.observation_window().set(opens=OPENS, closes=CLOSES, early="truncated")
    ages = {kind: line.get_xdata() for kind, line in explorer._marks.items()}
    assert set(ages["right-censored"]) == {CLOSES} and len(ages["left-censored"]) == 0
    assert ages["unseen"].max() <= OPENS and set(ages["failed"]) <= set(INSIDE)
    assert sum(map(len, ages.values())) == 20
    assert f"{EARLY} never seen; in it {len(INSIDE)} failures; after it {LATE} right-censored" in explorer.readout


def test_a_proper_fit_with_no_estimate_leaves_the_naive_one_in_view():
    explorer = lt.explore.observation_window().set(opens=0, closes=500, late="truncated")
    assert any("proper fit has no estimate" in explorer.set(sample=sample).readout for sample in range(1, 21))
    assert len(explorer._curves["proper"].get_xdata()) == 0 < len(explorer._curves["naive"].get_xdata())
