"""The distributions explorer against scipy and closed forms."""

import numpy as np
import pytest
from scipy import stats

import lifetools as lt

PEERS = {
    "weibull": (0.8, stats.weibull_min(1 / 0.8, scale=1200)),
    "exponential": (1.0, stats.expon(scale=1200)),
    "lognormal": (0.8, stats.lognorm(0.8, scale=1200)),
    "loglogistic": (0.8, stats.fisk(1 / 0.8, scale=1200)),
    "normal": (600, stats.norm(1200, 600)),
    "logistic": (600, stats.logistic(1200, 600)),
    "sev": (600, stats.gumbel_l(1200, 600)),
}


@pytest.fixture(scope="module")
def shared():
    return lt.explore.distributions()


@pytest.fixture
def explorer(shared):
    return shared.reset()


@pytest.mark.parametrize("dist", PEERS)
def test_curves_marks_and_readout_match_scipy(explorer, dist):
    sigma, peer = PEERS[dist]
    explorer.set(dist=dist, life=1200, sigma=sigma, age=700)
    functions = {
        "pdf": lambda t: 1000 * peer.pdf(t),
        "cdf": peer.cdf,
        "reliability": peer.sf,
        "hazard": lambda t: 1000 * peer.pdf(t) / peer.sf(t),
    }
    for name, function in functions.items():
        ages, heights = explorer._curves[name].get_data()
        np.testing.assert_allclose(heights, function(ages), rtol=1e-8)
        np.testing.assert_allclose(explorer._points[name].get_xydata()[1], [700, function(700)])

    landmarks, at_age, last = explorer.readout.splitlines()
    assert f"by {peer.ppf(0.1):.0f} hours and half by {peer.median():.0f}" in landmarks
    assert f"mean life is {peer.mean():.0f}." in landmarks
    assert f"{peer.cdf(700):.1%} have failed" in at_age
    assert f"hazard is {functions['hazard'](700):.3g} per" in at_age
    if peer.cdf(0) > 0:
        assert f"{peer.cdf(0):.1%} of units an impossible life" in last
    else:
        assert f"{1 - peer.sf(800) / peer.sf(700):.1%} of them fail, against {peer.cdf(100):.1%}" in last


def test_the_shaded_area_is_the_fraction_failed(explorer):
    ages, heights = explorer.set(age=1000)._area.get_xy()[:-1].T
    area = np.sum(np.diff(ages) * (heights[1:] + heights[:-1]) / 2) / 1000
    assert area == pytest.approx(1 - np.exp(-1), abs=1e-3)


@pytest.mark.parametrize(("sigma", "verdict"), [(0.5, "riskier than"), (1.0, "as good as"), (1.5, "safer than")])
def test_used_against_new_follows_the_weibull_shape(explorer, sigma, verdict):
    assert explorer.set(sigma=sigma).readout.endswith(f"used is {verdict} new.")


@pytest.mark.parametrize(("sigma", "finite"), [(0.95, True), (1 - 1e-16, False), (1.0, False), (2.0, False)])
def test_the_loglogistic_loses_its_mean_at_sigma_one(explorer, sigma, finite):
    assert ("no finite mean" not in explorer.set(dist="loglogistic", sigma=sigma).readout) == finite


def test_sliders_take_the_units_of_the_distribution(explorer):
    life, sigma = explorer.controls["life"], explorer.controls["sigma"]
    explorer.set(dist="normal", sigma=500).set(dist="logistic")
    assert (life.description, sigma.description, sigma.value) == ("Location μ (hours)", "Spread σ (hours)", 500)
    explorer.set(dist="exponential")
    assert (sigma.value, sigma.disabled) == (1, True)
    explorer.reset()
    assert (life.description, sigma.description) == ("Scale θ (hours)", "Spread σ")
    assert (sigma.value, sigma.disabled) == (0.5, False)


def test_a_hazard_above_the_panel_is_marked_at_its_top(explorer):
    point = explorer.set(age=2500)._points["hazard"]
    assert (point.get_marker(), point.get_ydata()[1]) == ("^", point.axes.get_ylim()[1])
    assert f"hazard is {1000 * 2 * 2500 / 1000**2:g} per" in explorer.readout
