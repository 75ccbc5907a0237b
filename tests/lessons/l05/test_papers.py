"""The probability papers explorer, against closed forms and scipy."""

import numpy as np
import pytest
from scipy import stats

import lifetools as lt
from lifetools_course.lessons.l05.papers import _simulate

WEIBULL = stats.weibull_min(2, scale=1000)


@pytest.mark.parametrize(
    ("data", "cdf"),
    [
        ("weibull", WEIBULL.cdf),
        ("lognormal", stats.lognorm(0.55, scale=800).cdf),
        ("mixture", lambda t: 0.85 * WEIBULL.cdf(t) + 0.15 * WEIBULL.cdf(10 * t)),
    ],
)
def test_the_simulated_lives_follow_their_distribution_and_fit_on_the_paper(data, cdf):
    lives = _simulate(data)
    assert stats.kstest(lives.ravel(), cdf).pvalue > 0.01
    for points in lt.explore.papers().set(data=data)._points.values():
        low, high = points.axes.get_xlim()
        assert low < lives.min() and lives.max() < high


def test_a_stopped_test_keeps_the_positions_of_the_whole_sample():
    explorer = lt.explore.papers().set(units=50, failed=40, sample=3)
    assert "20 of 50 units failed" in explorer.readout
    for points in explorer._points.values():
        np.testing.assert_allclose(points.get_xdata(), np.sort(_simulate("weibull")[2, :50])[:20])
        np.testing.assert_allclose(points.get_ydata(), 100 * (np.arange(20) + 0.5) / 50)


def test_the_lines_and_the_readout_are_those_of_maximum_likelihood():
    explorer, lives = lt.explore.papers(), _simulate("weibull")[0, :20]
    fits = {
        "weibull": stats.weibull_min(*stats.weibull_min.fit(lives, floc=0)),
        "lognormal": stats.lognorm(np.log(lives).std(), scale=stats.gmean(lives)),
        "normal": stats.norm(lives.mean(), lives.std()),
    }
    for dist, fit in fits.items():
        ages, percents = explorer._lines[dist].get_data()
        np.testing.assert_allclose(ages, fit.ppf(percents / 100), rtol=1e-4)
    behind = fits["weibull"].logpdf(lives).sum() - fits["lognormal"].logpdf(lives).sum()
    assert f"Weibull best, lognormal {behind:.1f} lower" in explorer.readout
    assert f"{fits['lognormal'].ppf(0.01):.0f} (lognormal)" in explorer.readout
    assert f"In truth 1% fail by {WEIBULL.ppf(0.01):.0f} hours" in explorer.readout


def test_inspections_are_plotted_at_the_fraction_found_cracked():
    explorer, found = lt.explore.papers().set(data="cracks"), lt.load("cracks").dropna()
    ages, percents = explorer._points["weibull"].get_data()
    np.testing.assert_allclose(ages, found["upper"])
    np.testing.assert_allclose(percents, 100 * found["count"].cumsum() / 167)
    assert explorer.controls["units"].disabled
    assert not explorer.reset().controls["units"].disabled
