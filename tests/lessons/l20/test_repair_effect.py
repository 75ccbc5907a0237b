"""The repair-effect explorer, against closed forms and scipy."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

import lifetools as lt
from lifetools_course.lessons.l20.repair_effect import simulate


def fleets(shape, effect):
    return np.vstack([simulate(shape, effect, sample) for sample in range(1, 21)])


@pytest.mark.parametrize("shape", [0.5, 1.4, 2.5])
def test_as_bad_as_old_gives_poisson_counts(shape):
    ages = fleets(shape, 0)
    counts = (ages <= 2000).sum(axis=1)
    assert ages[:, -1].min() > 2000
    assert counts.mean() == pytest.approx(4**shape, rel=0.02)
    assert counts.var() == pytest.approx(4**shape, rel=0.06)


@pytest.mark.parametrize("shape", [0.5, 2.5])
def test_as_good_as_new_gives_weibull_gaps(shape):
    ages = fleets(shape, 1)
    assert ages[:, -1].min() > 2000
    assert stats.kstest(ages[:, 3] - ages[:, 2], stats.weibull_min(shape, scale=500).cdf).pvalue > 0.001


def test_a_partial_repair_gives_the_remaining_life_at_the_effective_age():
    (second, third), life = fleets(2, 0.3)[:, 1:3].T, stats.weibull_min(2, scale=500)
    assert stats.kstest(life.sf(third - 0.3 * second) / life.sf(0.7 * second), "uniform").pvalue > 0.001


def test_with_a_constant_hazard_the_repair_changes_nothing():
    assert simulate(1, 0, 1) == pytest.approx(simulate(1, 1, 1))


def test_the_readout_is_the_maximum_likelihood_forecast():
    ages = simulate(2, 0.6, 3)
    seen = ages[ages <= 800]

    def minus_loglik(logs):
        life = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        return -np.sum(life.logpdf(seen) - life.logsf(seen)) - len(ages) * life.logsf(800)

    shape, scale = np.exp(optimize.minimize(minus_loglik, [0.5, 6], method="Nelder-Mead").x)
    counted = ((ages > 800) & (ages <= 1300)).sum(axis=1).mean()
    readout = lt.explore.repair_effect().set(effect=60, end=800, sample=3).readout
    expected = [shape, (1300 / scale) ** shape - (800 / scale) ** shape, counted]
    assert [float(found) for found in re.findall(r"\d+\.\d\d", readout)] == pytest.approx(expected, abs=0.006)


def test_the_hazard_of_a_renewed_system_grows_from_its_last_repair():
    explorer = lt.explore.repair_effect().set(effect=100)
    ages, hazard = (values.reshape(-1, 30) for values in explorer._hazard.get_data())
    assert ages[1:, 0] == pytest.approx(explorer._repairs.get_xdata())
    assert hazard == pytest.approx(1000 * 2 * (ages - ages[:, :1]) / 500**2, abs=1e-4)
