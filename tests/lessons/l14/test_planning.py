import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifetools as lt

SIGMA, W10 = 0.325, np.log(-np.log(0.9))


def x_of(celsius):
    return 11604.518 / (np.asarray(celsius) + 273.15)


def mu_of(celsius, energy=0.838):
    return -13.353 + 0.838 * x_of(190) + energy * (x_of(celsius) - x_of(190))


def lives(celsius, energy=0.838):
    return stats.weibull_min(1 / SIGMA, scale=np.exp(mu_of(celsius, energy)))


def factor(levels, units, stop, energy=0.838, use=130):
    """For a Weibull, sigma² times the information is the integral over failures of v v', with v = (1, x, 1 + z)."""
    total = np.zeros((3, 3))
    for celsius, n in zip(levels, units, strict=True):

        def integrand(z, x):
            return np.outer([1, x, 1 + z], [1, x, 1 + z]) * stats.gumbel_l.pdf(z)

        end = min((np.log(stop) - mu_of(celsius, energy)) / SIGMA, 5)
        total += n * integrate.quad_vec(integrand, -45, end, epsrel=1e-10, args=(x_of(celsius) - x_of(use),))[0]
    a = np.array([1, 0, W10])
    return np.exp(stats.norm.ppf(0.975) * SIGMA * np.sqrt(a @ np.linalg.solve(total, a)))


@pytest.fixture
def explorer():
    return lt.explore.planning()


@pytest.mark.parametrize(
    ("low", "high", "stop", "at_high", "at_middle", "energy"),
    [(150, 220, 5000, 20, 0, 0.838), (175, 250, 2000, 5, 10, 0.96), (140, 200, 12_000, 28, 3, 0.72)],
)
def test_factor_and_failures_agree_with_integration(explorer, low, high, stop, at_high, at_middle, energy):
    explorer.set(low=low, high=high, stop=stop, at_high=at_high, at_middle=at_middle, energy=energy)
    levels = [low, 11604.518 / x_of([low, high]).mean() - 273.15, high]
    units = [40 - at_high - at_middle, at_middle, at_high]
    expected = factor(levels, units, stop, energy)
    assert_allclose(explorer._here.get_xydata(), [[low, expected]], rtol=1e-6)
    assert f"Precision factor {expected:.2f}." in explorer.readout
    for celsius, n in zip(levels, units, strict=True):
        said = f"{n * lives(celsius, energy).cdf(stop):.1f} of {n} at {celsius:.0f} °C"
        assert (said in explorer.readout) == (n > 0)


def test_the_star_is_at_the_bottom_of_the_valley(explorer):
    ((best, height),) = explorer._best.get_xydata()
    around = [factor([low, 220], [20, 20], 5000) for low in (best - 1, best, best + 1)]
    assert np.argmin(around) == 1
    assert height == pytest.approx(around[1])


def test_line_band_and_bars_are_those_of_the_weibull(explorer):
    explorer.set(low=170)
    celsius, line = explorer._line.get_data()
    assert_allclose(line, lives(celsius).ppf(0.1))
    spread = factor([170, 220], [20, 20], 5000, use=celsius[0])
    outline = explorer._band.get_xy()
    assert_allclose(outline[[0, -2], 1], [line[0] / spread, line[0] * spread], rtol=1e-6)
    seen, unseen = (bars.get_ydata().reshape(2, 3)[:, :2] for bars in (explorer._seen, explorer._unseen))
    assert_allclose(seen, [[lives(170).ppf(0.01), 5000], lives(220).ppf([0.01, 0.99])])
    assert_allclose(unseen[0], [5000, lives(170).ppf(0.99)])


def test_a_test_has_no_estimate_when_its_low_level_has_no_failure(explorer):
    explorer.buttons["Run 2000 tests"].click()
    lost, chance = int(re.search(r"(\d+) gave no estimate", explorer.readout)[1]), lives(150).sf(5000) ** 20
    assert abs(lost - 2000 * chance) < 3 * stats.binom.std(2000, chance)


def test_the_histogram_stands_at_the_truth_until_a_control_moves(explorer):
    explorer.set(low=169, at_high=10, energy=0.72).buttons["Run 2000 tests"].click()
    width, hours = explorer._bars.get_data()
    truth, spread = lives(130, 0.72).ppf(0.1), factor([169, 220], [30, 10], 5000, 0.72)
    assert abs(np.log(hours[width.argmax()] / truth)) < np.log(spread) / 2
    explorer.set(low=170)
    assert "simulated" not in explorer.readout and len(explorer._bars.get_xdata()) == 0
