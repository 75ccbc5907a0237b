"""Covariates that change within a life."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lifetools as lt

STEPS, VOLTS = np.array([0, 250, 350, 370, 380, 390]), np.array([2, 3, 4, 5, 6])
HOURS = [280, 310, 330, 352, 360, 366, 371, 374, 378, 381, 385]
ROLES = {"id": "unit", "entry": "start", "time": "stop", "failed": "failed"}


def step_test(hours=HOURS):
    rows = [
        (unit, start, min(stop, end), volts, end <= stop)
        for unit, end in enumerate(hours)
        for start, stop, volts in zip(STEPS, STEPS[1:], VOLTS, strict=False)
        if start < end
    ]
    return pd.DataFrame(rows, columns=["unit", "start", "stop", "volts", "failed"])


def fitted(table, formula="log(volts)", **options):
    return lt.regress(lt.Lifetimes(table, **ROLES), formula, history="exposure", **options)


@pytest.mark.parametrize(
    ("dist", "from_r"),  # the likelihood maximised by R's optim
    [
        ("weibull", [9.8421238837, -3.9984680991, 0.37337282691, -48.888820881, 507.9438874, 227.59978955]),
        ("lognormal", [11.574574345, -5.7106310183, 0.7270774604, -48.814669218, 799.89406329, 196.88442065]),
    ],
)
def test_a_step_voltage_test_agrees_with_r(dist, from_r):
    fit = fitted(step_test().sample(frac=1, random_state=0), dist=dist)
    tenth = fit.percentiles({"volts": 2}, 10)[["estimate", "lower"]].iloc[0]
    assert_allclose([*fit.coef, fit.sigma, fit.loglik, *tenth], from_r, rtol=1e-5)
    assert fit.history == "exposure" and "11 units in 37 rows: 11 failed." in repr(fit)


def exposure(age, a, b):
    return np.clip(np.asarray(age)[:, None] - STEPS[:-1], 0, np.diff(STEPS)) @ np.exp(-a - b * np.log(VOLTS))


def test_intervals_survivors_and_counts_against_a_likelihood_written_out():
    ends, count = np.array([240, 280, 310, 330, 360, 366, 374, 378, 385, 390.0]), np.arange(10) % 3 + 1
    lower = np.array([0, 260, 300, 325, 352, 360, 371, 375, 381, 390.0])
    table = step_test(ends)
    last = table["failed"]
    table["lower"] = np.where(last, lower[table["unit"]], table["stop"])
    table["upper"] = table["stop"].where(last & (table["stop"] < 390))
    life = lt.Lifetimes(table, id="unit", entry="start", lower="lower", upper="upper", count=count[table["unit"]])

    def loglik(a, b, sigma):
        f = [stats.weibull_min.cdf(exposure(age, a, b), 1 / sigma) for age in (lower, ends)]
        return count @ np.log(np.where(ends < 390, f[1], 1) - f[0])

    fit = lt.regress(life, "log(volts)", history="exposure")
    best = np.array([*fit.coef, fit.sigma])
    assert fit.loglik == pytest.approx(loglik(*best)) == fit.loglik_terms().sum()
    assert -optimize.minimize(lambda p: -loglik(*p), best * 1.02, method="Nelder-Mead").fun < fit.loglik + 1e-9
    steps = 1e-4 * np.eye(3)
    hessian = [
        [sum(s * t * loglik(*(best + s * i + t * j)) for s in (1, -1) for t in (1, -1)) / 4e-8 for i in steps]
        for j in steps
    ]
    assert_allclose(np.linalg.inv(fit.cov), -np.array(hessian), rtol=1e-4)
    lowest = fit.percentiles({"volts": 2}, 10, method="likelihood")["lower"].item()

    def through(p):
        return -loglik(np.log(lowest / 2 ** p[0]) - p[1] * np.log(-np.log(0.9)), *p)

    with np.errstate(divide="ignore"):
        held = optimize.minimize(through, best[1:], method="Nelder-Mead", tol=1e-10)
    assert 2 * (fit.loglik + held.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-5)


def test_the_two_histories_agree_for_the_exponential():
    ours = fitted(step_test(), dist="exponential")
    hazard = lt.regress(ours.life, "log(volts)", dist="exponential", history="hazard")
    assert_allclose(ours.summary(), hazard.summary(), rtol=1e-6)
    assert_allclose(ours.profile_interval("log(volts)"), hazard.profile_interval("log(volts)"), rtol=1e-6)
    both = (fit.percentiles({"volts": 2}, 10, method="likelihood") for fit in (ours, hazard))
    assert_allclose(*both, rtol=1e-6)


def test_a_residual_is_a_whole_units_exposure():
    fit = fitted(step_test())
    assert_allclose(fit.residuals()["cox_snell"], exposure(HOURS, *fit.coef) ** fit.shape)
    assert "keeps the damage" in lt.report(fit, {"volts": 2}).html()


def test_the_history_must_be_stated_wherever_a_regression_is_fitted():
    table = step_test().assign(mode=lambda t: np.where(t["failed"], "short", None)).sort_values("start")
    for roles in (ROLES, ROLES | {"id": None}):
        life = lt.Lifetimes(table, **roles, mode="mode")
        for method in (lt.regress, lt.regress_modes, lt.compare_distributions):
            with pytest.raises(lt.DataError, match=r"history='exposure'.*history='hazard'"):
                method(life, "log(volts)")
        with pytest.raises(lt.DataError, match="history="):
            lt.regress(life, "1", sigma="volts")
        assert_allclose(lt.regress(life).coef, lt.regress(lt.Lifetimes(time=HOURS)).coef)


@pytest.mark.parametrize(
    ("spoil", "options", "cause"),
    [
        (lambda t: t.drop(0), {}, "starts later in row 1"),
        (lambda t: t.drop(7), {}, "unit = 3 have a gap"),
        (lambda t: t, {"dist": "normal"}, "log time"),
        (lambda t: t, {"sigma": "volts"}, "one sigma"),
    ],
)
def test_what_exposure_refuses(spoil, options, cause):
    with pytest.raises(lt.DataError, match=cause):
        fitted(spoil(step_test()), **options)


def test_what_needs_constant_conditions_says_so():
    fit = fitted(step_test())
    for work in (fit.by_level, lambda: lt.bootstrap(fit, kind="resample"), lambda: fit.forecast(10)):
        with pytest.raises(lt.DataError, match="constant conditions"):
            work()
    with pytest.raises(lt.DataError, match="differ in history="):
        lt.lr_test(lt.regress(fit.life, "log(volts)", shape=2, history="hazard"), fit)


def test_pieces_that_stand_together_need_no_id_to_be_noticed():
    rows = step_test([100, 150, 200, 210, 220, 240, 260, 280, 300])
    with pytest.raises(lt.DataError, match="history="):
        lt.regress(lt.Lifetimes(rows, **ROLES | {"id": None}), "volts")


def test_nested_exposure_fits_can_be_tested():
    fit = fitted(step_test())
    assert lt.lr_test(lt.regress(fit.life), fit).chisq == pytest.approx(fit.lr_tests()["chisq"].item())


@pytest.mark.parametrize("units", [6, 50, 1000])
def test_whole_ages_that_match_by_chance_are_no_pieces_of_lives(units):
    rng = np.random.default_rng(0)
    for _ in range(20):
        entry = rng.integers(1, 4, units) * (rng.random(units) < 0.1)
        ages, failed = entry + rng.integers(1, 9, units), np.arange(units) % 3 > 0
        life = lt.Lifetimes({"x": rng.normal(size=units)}, time=ages, failed=failed, entry=entry)
        assert lt.regress(life, "x", dist="exponential").history is None
