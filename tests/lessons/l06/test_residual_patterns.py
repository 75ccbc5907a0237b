"""The simulated faults against their stated forms, and what is drawn against numpy and scipy."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lifetools as lt
from lifetools_course.lessons.l06.residual_patterns import simulated_test, true_life

OPENING = {"fault": "curve", "size": 100, "dist": "lognormal", "units": 100, "censored": 0, "sample": 1}


def settings(**changes):
    return SimpleNamespace(**OPENING | changes)


def least_squares(table):
    line = np.polyfit(table["stress"], np.log(table["hours"]), 1)
    gaps = np.log(table["hours"]) - np.polyval(line, table["stress"])
    return line, gaps.std(ddof=0), (gaps / gaps.std(ddof=0)).to_numpy()


@pytest.mark.parametrize(
    ("dist", "fault", "w"),
    [
        ("lognormal", "none", stats.norm),
        ("weibull", "none", stats.gumbel_l),
        ("lognormal", "distribution", stats.gumbel_l),
        ("weibull", "distribution", stats.norm),
    ],
)
def test_the_scatter_has_the_stated_distribution(dist, fault, w):
    chosen = settings(dist=dist, fault=fault, units=5000)
    table = simulated_test(chosen)
    z = (np.log(table["hours"] / 500) + 0.04 * (table["stress"] - 50)) / 0.3
    assert stats.kstest(z, w.cdf).pvalue > 0.01
    assert true_life(50, 0.01, chosen) == pytest.approx(500 * np.exp(0.3 * w.ppf(0.01)))


def test_the_curve_is_a_parabola_and_the_outlier_is_one_unit():
    sound = simulated_test(settings(fault="none"))
    curve, outlier = (simulated_test(settings(fault=fault))["hours"] / sound["hours"] for fault in ("curve", "outlier"))
    assert np.polyfit((sound["stress"] - 50) / 40, np.log(curve), 2) == pytest.approx([0.9, 0, -0.3], abs=1e-9)
    assert np.sort(outlier) == pytest.approx([1 / 7, *np.ones(99)])


@pytest.mark.parametrize("fault", ["curve", "distribution", "outlier", "none"])
def test_a_complete_lognormal_sample_gives_the_least_squares_residuals(fault):
    explorer = lt.explore.residual_patterns().set(fault=fault)
    line, sigma, z = least_squares(simulated_test(settings(fault=fault)))
    assert explorer._marks["residuals"][True].get_ydata() == pytest.approx(z, abs=1e-6)
    assert explorer._dots.get_xdata() == pytest.approx(np.sort(z), abs=1e-6)
    assert explorer._dots.get_ydata() == pytest.approx(np.arange(100) + 0.5)
    assert np.log(explorer._line.get_ydata()) == pytest.approx(np.polyval(line, explorer._line.get_xdata()))
    assert f"σ = {sigma:.2f} and" in explorer.readout
    assert f"fail by {np.exp(np.polyval(line, 10) + sigma * stats.norm.ppf(0.01)):.0f} hours" in explorer.readout


def test_the_score_is_the_anderson_darling_integral():
    z = least_squares(simulated_test(settings(units=17)))[2]
    ends, positions = (
        [-40, *np.sort(stats.norm.logcdf(z) - stats.norm.logsf(z)), np.log(1e12)],
        np.arange(-0.5, 17) / 17,
    )
    parts = [  # over the log odds of u, whose differential is du / (u (1 - u))
        integrate.quad(lambda s, p=p: (max(p, 0) - stats.logistic.cdf(s)) ** 2, a, b)[0]
        for p, (a, b) in zip(positions, itertools.pairwise(ends), strict=True)
    ]
    assert f"AD* = {17 * sum(parts):.2f}." in lt.explore.residual_patterns().set(units=17).readout


def test_censored_weibull_residuals_come_from_the_maximum_likelihood_fit():
    changes = {"dist": "weibull", "censored": 50}
    table, explorer = simulated_test(settings(**changes)), lt.explore.residual_patterns().set(**changes)
    failed = table["failed"].to_numpy()

    def z(p):
        return ((np.log(table["hours"]) - p[0] - p[1] * (table["stress"] - 50) / 40) / np.exp(p[2])).to_numpy()

    def cost(p):
        return -np.where(failed, stats.gumbel_l.logpdf(z(p)) - p[2], stats.gumbel_l.logsf(z(p))).sum()

    best = z(optimize.minimize(cost, [6, -1, -1], method="Nelder-Mead", tol=1e-9).x)
    assert failed.sum() == 50
    for kind, line in explorer._marks["residuals"].items():
        assert line.get_ydata() == pytest.approx(best[failed == kind], abs=1e-5)
    assert ("inflated" in explorer.readout) == (not failed[best.argmax()])


@pytest.mark.parametrize("dist", ["lognormal", "weibull"])
@pytest.mark.parametrize("fault", ["curve", "distribution", "outlier"])
def test_every_mark_stays_on_its_axes(dist, fault):
    explorer = lt.explore.residual_patterns().set(dist=dist, fault=fault)
    for units, censored, sample in itertools.product([17, 200], [0, 50], [1, 10, 20]):
        explorer.set(units=units, censored=censored, sample=sample)
        for line in (line for panel in explorer._marks.values() for line in panel.values()):
            low, high = line.axes.get_ylim()
            assert np.all((low < line.get_ydata()) & (line.get_ydata() < high)), (units, censored, sample)
