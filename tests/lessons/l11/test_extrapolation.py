"""The extrapolation explorer, against JMP's and SAS's output and against fits made by scipy."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

import lifetools as lt

TABLE = lt.load("motorettes")
# For each law, in the order drawn: a centred covariate and an offset.
LAWS = {
    "arrhenius": lambda c: (11604.518 / (c + 273.15) - 25, 0),
    "linear": lambda c: ((190 - c) / 20, 0),
    "eyring": lambda c: (11604.518 / (c + 273.15) - 25, -np.log((c + 273.15) / 463)),
    "power": lambda c: (10 * np.log(190 / c), 0),
}
ERRORS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


@pytest.fixture(scope="module")
def shared():
    return lt.explore.extrapolation()


@pytest.fixture
def explorer(shared):
    return shared.reset()


def by_scipy(law, dist, rows, celsius, fraction):
    """A percentile, and the AIC."""
    y, failed, error = np.log(rows["hours"].to_numpy()), rows["failed"].to_numpy() == 1, ERRORS[dist]

    def mu(p, celsius):
        x, offset = LAWS[law](celsius)
        return p[0] + p[1] * x + offset

    def cost(p):
        where = mu(p, rows["temperature"].to_numpy()), np.exp(p[2])
        return -np.where(failed, error.logpdf(y, *where) - y, error.logsf(y, *where)).sum()

    best = optimize.minimize(cost, [7.6, 0.8, -1])
    return np.exp(error.ppf(fraction, mu(best.x, celsius), np.exp(best.x[2]))), 2 * (3 + best.fun)


@pytest.mark.parametrize(
    ("law", "printed"), [("linear", [21883.4, 33812.43, 52244.2]), ("arrhenius", [29309.9, 47418.53, 76715.3])]
)
def test_the_curve_band_bar_and_readout_are_as_printed(explorer, law, printed):
    explorer.set(law=law, percent=63.2)
    i, close = list(LAWS).index(law), {"rel": 3e-4}  # the scale is the 63.212% life
    assert np.interp(130, *explorer._curves[i].get_data()) == pytest.approx(printed[1], **close)
    x, y = explorer._band.get_xy().T
    assert sorted(y[x == 130]) == pytest.approx(printed[::2], **close)
    assert explorer._bars[i].get_xdata() == pytest.approx(np.divide(printed, printed[1]), **close)
    assert "is {1:,.0f} hours (95% limits {0:,.0f} to {2:,.0f})".format(*np.round(printed, -2)) in explorer.readout


def test_without_the_survivors_it_is_the_textbook_fit(explorer):
    explorer.set(survivors=False, percent=50)
    printed = -11.891 + 9.038 * 1000 / (130 + 273.2) + 0.3613 * np.log(np.log(2))
    rounding = 0.0005 * (1 + 1000 / 403.2)
    assert np.log(np.interp(130, *explorer._curves[0].get_data())) == pytest.approx(printed, abs=rounding)
    assert "30 units" in explorer.readout


@pytest.mark.parametrize(
    ("dist", "survivors", "use", "percent"),
    [("weibull", True, 100, 10), ("lognormal", False, 141, 1), ("loglogistic", True, 220, 90)],
)
def test_every_law_agrees_with_a_fit_by_scipy(explorer, dist, survivors, use, percent):
    rows = TABLE if survivors else TABLE.query("temperature > 150")
    lives, aics = np.transpose([by_scipy(law, dist, rows, use, percent / 100) for law in LAWS])
    explorer.set(law="eyring", dist=dist, survivors=survivors, use=use, percent=percent)
    assert [np.interp(use, *curve.get_data()) for curve in explorer._curves] == pytest.approx(lives, rel=1e-4)
    assert [bar.get_xdata()[1] for bar in explorer._bars] == pytest.approx(lives / lives[2], rel=1e-4)
    assert list(explorer._use.get_xdata()) == [use, use]
    assert f"AIC {aics[2]:.1f}. The four laws have AICs from {min(aics):.1f} to {max(aics):.1f}" in explorer.readout
    assert float(re.search(r"factor of (\S+)", explorer.readout)[1]) == round(max(lives) / min(lives), 2)


@pytest.mark.parametrize("survivors", [True, False])
@pytest.mark.parametrize("dist", ERRORS)
def test_the_axes_hold_every_setting(explorer, dist, survivors):
    hours = explorer.set(dist=dist, survivors=survivors)._hours
    ratios = hours[:, None] / hours[None, :, :, :, 1:2]
    ax, side = explorer.figure.axes
    for values, (low, high) in [(hours, ax.get_ylim()), (ratios[:, :, 4:-6], side.get_xlim())]:
        assert low < values.min() and values.max() < high
