"""The fatigue curve explorer, against Minitab's output and against fits made by scipy and by least squares."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

import lifetools as lt

TABLE = lt.load("superalloy")


@pytest.fixture(scope="module")
def shared():
    return lt.explore.fatigue_curve()


@pytest.fixture
def explorer(shared):
    return shared.reset()


def aic(explorer):
    return float(re.search(r"AIC (\d+\.\d)", explorer.readout)[1])


@pytest.mark.parametrize(
    ("stress", "percent", "printed"),
    [
        (80, 10, [80.8565, 133.3747, 220.0048]),
        (100, 50, [26.5494, 34.0186, 43.5891]),
        (140, 90, [8.2824, 11.5817, 16.1952]),
    ],
)
def test_the_marker_curves_and_readout_are_minitabs(explorer, stress, percent, printed):
    explorer.set(stress=stress, percent=percent)
    assert explorer._design.get_ydata() == pytest.approx(printed, abs=5e-5)
    drawn = [np.interp(stress, *line.get_data()) for line in (explorer._lower, explorer._curve)]
    assert drawn == pytest.approx(printed[:2], abs=5e-5)
    x, y = explorer._band.get_xy().T
    assert sorted(y[x == stress]) == pytest.approx(printed[::2], abs=5e-5)
    assert "is {1:.3g} kcycles (95% limits {0:.3g} to {2:.3g})".format(*printed) in explorer.readout


def test_aic_and_the_test_follow_from_the_printed_log_likelihoods(explorer):
    assert aic(explorer) == round(2 * (4 + 93.382), 1)
    assert f"line: p = {stats.chi2.sf(2 * (97.155 - 93.382), 1):.4f}" in explorer.readout
    assert aic(explorer.set(degree=1)) == round(2 * (3 + 97.155), 1)


@pytest.mark.parametrize(
    ("without", "rows"), [("highest", [23, 24, 25]), ("lowest", [0, 1, 2]), ("early", [4]), ("censored", [2, 5, 8, 11])]
)
def test_leaving_out_agrees_with_a_fit_by_scipy(explorer, without, rows):
    kept = TABLE.drop(rows)
    u, t = np.log(kept["stress"].to_numpy() / 100), kept["kcycles"].to_numpy()

    def cost(p):
        weibull = np.exp(p[3]), 0, np.exp(np.polyval(p[:3], u))
        return -np.where(
            kept["failed"], stats.weibull_min.logpdf(t, *weibull), stats.weibull_min.logsf(t, *weibull)
        ).sum()

    best = optimize.minimize(cost, [8, -7, 3.6, 1])
    explorer.set(without=without, stress=100)
    assert f"{len(kept)} units" in explorer.readout
    assert aic(explorer) == round(2 * (4 + best.fun), 1)
    expected = stats.weibull_min.ppf(0.1, np.exp(best.x[3]), scale=np.exp(best.x[2]))
    assert explorer._design.get_ydata()[1] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_design_stresses_of_an_uncensored_lognormal_have_a_closed_form(explorer, degree):
    failures = TABLE.query("failed == 1")
    design, y = np.vander(np.log(failures["stress"] / 100), degree + 1), np.log(failures["kcycles"])
    beta, (rss,), *_ = np.linalg.lstsq(design, y)
    sigma, w = np.sqrt(rss / len(y)), stats.norm.ppf(0.2)

    def margin(stress, z):
        a = np.vander([np.log(stress / 100)], degree + 1)[0]
        se = sigma * np.sqrt(a @ np.linalg.solve(design.T @ design, a) + w**2 / (2 * len(y)))
        return a @ beta + sigma * w - z * se - np.log(30)

    estimate, limit = (np.floor(10 * optimize.brentq(margin, 81, 120, (z,))) / 10 for z in (0, stats.norm.ppf(0.975)))
    explorer.set(degree=degree, dist="lognormal", without="censored", percent=20, required=30)
    assert f"{estimate} ksi by the estimate, {limit} ksi by the lower limit" in explorer.readout


def test_a_requirement_that_only_extrapolation_meets_has_no_design_stress(explorer):
    assert "none by the lower limit" in explorer.set(required=100).readout  # the printed limit at 80 ksi is 80.9
    assert list(explorer._required.get_ydata()) == [100, 100]


def test_the_range_of_the_data_is_that_of_the_units_kept(explorer):
    assert "outside the data" not in explorer.set(stress=130).readout
    assert "outside the data" in explorer.set(without="highest").readout
