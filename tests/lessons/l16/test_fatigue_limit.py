"""The fatigue limit explorer, against fits made by scipy."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

import lifetools as lt

STRESS, KCYCLES, FAILED = lt.load("superalloy")[["stress", "kcycles", "failed"]].to_numpy().T
STANDARD = {"lognormal": stats.norm, "weibull": stats.gumbel_l}


@pytest.fixture(scope="module")
def shared():
    return lt.explore.fatigue_limit()


@pytest.fixture
def explorer(shared):
    return shared.reset()


def log_life(stress, line, limit, low, high):
    """mu and sigma."""
    power = np.log(high / low) / np.log(146 / 80)
    return line[0] + line[1] * np.log((stress - limit) / (100 - limit)), low * (stress / 80) ** power


def cost(line, dist, *setting):
    log_t = STANDARD[dist](*log_life(STRESS, line, *setting))
    return -np.where(FAILED, log_t.logpdf(np.log(KCYCLES)) - np.log(KCYCLES), log_t.logsf(np.log(KCYCLES))).sum()


def numbers(explorer):
    return [float(found) for found in re.search(r"(-\d+\.\d+), which is (\d+\.\d+)", explorer.readout).groups()]


@pytest.mark.parametrize("dist", STANDARD)
@pytest.mark.parametrize("setting", [(0, 0.6, 0.6), (75.7, 1, 0.22), (80, 0.2, 0.1), (30, 0.2, 1), (50, 1.6, 0.1)])
def test_the_curves_and_the_log_likelihood_are_those_of_the_best_line(explorer, dist, setting):
    best = optimize.minimize(cost, [4, -2], (dist, *setting), method="Nelder-Mead", options={"xatol": 1e-6})
    explorer.set(dist=dist, **dict(zip(("limit", "low", "high"), setting, strict=True)))
    assert numbers(explorer)[0] == pytest.approx(-best.fun, abs=0.006)
    for p, curve in explorer._curves.items():
        stress, life = (values[curve.get_xdata() > 80.3] for values in curve.get_data())
        assert np.log(life) == pytest.approx(STANDARD[dist].ppf(p, *log_life(stress, best.x, *setting)), abs=1e-3)


@pytest.mark.parametrize("dist", STANDARD)
@pytest.mark.parametrize("limit", [0, 33.3, 65, 79.5])
def test_the_best_sigmas_put_the_model_on_the_profile(explorer, dist, limit):
    best = optimize.minimize(lambda b: cost(b[:2], dist, limit, *np.exp(b[2:])), [4, -2, 0, 0])
    explorer.set(best=True, dist=dist, limit=limit)
    assert [explorer.controls[end].value for end in ("low", "high")] == pytest.approx(np.exp(best.x[2:]), abs=0.006)
    assert numbers(explorer)[0] == pytest.approx(-best.fun, abs=0.01)
    drawn = np.interp(limit, *explorer.figure.axes[2].lines[0].get_data())
    assert drawn + explorer._top == pytest.approx(-best.fun, abs=0.005)


def test_it_opens_with_the_weibull_whose_estimate_is_70_8(explorer):
    drop = {limit: numbers(explorer.set(best=True, limit=limit))[1] for limit in (26.5, 28, 70.8, 78.7, 78.9)}
    assert drop[70.8] == 0
    assert max(drop[28], drop[78.7]) < 1.92 < min(drop[26.5], drop[78.9])


def test_the_lognormal_estimate_is_75_7_and_its_likelihood_limits_are_50_1_and_79_8(explorer):
    explorer.set(dist="lognormal")
    drop = {limit: numbers(explorer.set(best=True, limit=limit))[1] for limit in (50, 50.3, 75.7, 79.7, 79.8)}
    assert drop[75.7] == 0
    assert max(drop[50.3], drop[79.7]) < 1.92 < min(drop[50], drop[79.8])


def test_with_one_sigma_the_design_stress_has_a_closed_form(explorer):
    middle, slope = optimize.minimize(cost, [4, -2], ("lognormal", 70, 0.5, 0.5)).x
    explorer.set(dist="lognormal")
    stress = 70 + 30 * np.exp((np.log(50) - middle - 0.5 * stats.norm.ppf(0.1)) / slope)
    assert f"50 kcycles: {np.floor(10 * stress) / 10} ksi" in explorer.set(limit=70, low=0.5, high=0.5).readout


def test_moving_a_sigma_ends_the_fitting_of_it(explorer):
    explorer.set(best=True).set(low=0.5).set(limit=70)
    assert not explorer.controls["best"].value and explorer.controls["low"].value == 0.5


def test_a_percentile_that_rises_with_stress_is_named(explorer):
    assert "rises" not in explorer.readout
    assert "none.\nThe 10% life rises" in explorer.set(limit=0, low=1.6, high=0.1).readout
