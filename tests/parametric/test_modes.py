"""Failure modes: the column, cumulative incidence, and a regression for each mode."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import lifetools as lt
from support.data import course, repeated

ROLES = {role: role for role in ("time", "failed", "mode", "entry")} | {"count": 1}


def simulated(seed, n=90):
    rng = np.random.default_rng(seed)
    x = rng.choice([1.0, 2.0, 3.0], n)
    each = np.array([np.exp(3 - 0.4 * x + 0.5 * rng.normal(size=n)), 12 * rng.weibull(3, n), rng.uniform(4, 30, n)])
    time, cause = np.ceil(each.min(axis=0)), each.argmin(axis=0)
    table = pd.DataFrame({"time": time, "failed": cause < 2, "mode": np.array(["leak", "wear", None])[cause], "x": x})
    return table.assign(entry=np.floor(time * rng.random(n) * (rng.random(n) < 0.4)), count=rng.integers(1, 4, n))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"failed": [1, 1, 0], "mode": ["a", None, None]}, "no mode for the failure in row 1"),
        ({"failed": [1, 1, 0], "mode": ["a", " ", None]}, "no mode for the failure in row 1"),
        ({"mode": ["a", "b", None]}, "row 2.*say so with failed="),
        ({"mode": ["a", "b", "Censored"]}, "Censored, which is no mode.*row 2"),
        ({"mode": [1, 2, 0]}, "0, which is no mode.*row 2"),
        ({"failed": [1, 1, 0], "mode": ["a", "b", "a"]}, "row 2, where no unit failed"),
    ],
)
def test_a_mode_that_contradicts_the_status_is_refused_by_row(columns, message):
    with pytest.raises(lt.DataError, match=message):
        lt.Lifetimes(time=[1, 2, 3], **columns)


def test_a_word_for_survivors_is_no_mode_and_other_models_ignore_the_modes():
    life = lt.Lifetimes(time=[1, 2, 3, 4], failed=[1, 1, 0, 1], mode=[1, 2, 0, 1])
    assert lt.cumulative_incidence(life).modes == [1, 2]
    assert lt.regress(life).loglik == lt.regress(lt.Lifetimes(time=life.time, failed=life.failed)).loglik
    for method in (lt.cumulative_incidence, lt.regress_modes):
        with pytest.raises(lt.DataError, match="mode="):
            method(course("fans"))


def test_incidence_and_its_variance_by_the_delta_method():
    """At each time the failures are multinomial. The slopes of F in their chances are taken numerically."""
    table = simulated(1)
    curves, units = lt.cumulative_incidence(lt.Lifetimes(table, **ROLES | {"count": "count"})), repeated(table)
    times = np.unique(units["time"][units["failed"] & (units["time"] <= 10)])
    n = np.array([((units["entry"] < t) & (units["time"] >= t)).sum() for t in times])
    chances = np.array([[((units["time"] == t) & (units["mode"] == m)).sum() for m in ("leak", "wear")] for t in times])
    chances = chances / n[:, None]

    def leak(p):
        p = p.reshape(-1, 2)
        return np.append(1, np.cumprod(1 - p.sum(axis=1)))[:-1] @ p[:, 0]

    slopes = optimize.approx_fprime(chances.ravel(), leak, 1e-6).reshape(-1, 2)
    variance = (((slopes**2 * chances).sum(axis=1) - (slopes * chances).sum(axis=1) ** 2) / n).sum()
    assert_allclose(curves.incidence(10).loc["leak"].iloc[0, :2], [leak(chances), np.sqrt(variance)], rtol=1e-7)
    assert_allclose(curves.table["incidence"].sum(axis=1), 1 - curves.table["reliability"])


@pytest.mark.parametrize("given", [None, 3])
def test_with_one_mode_everything_is_as_without_modes(given):
    table = simulated(2).assign(mode=lambda t: t["mode"].replace("wear", "leak"))
    life, times = lt.Lifetimes(table, **ROLES), [0, 5, 12, 99]
    r, f = (
        lt.kaplan_meier(life, given=given).reliability(times),
        lt.cumulative_incidence(life, given=given).incidence(times),
    )
    assert_allclose(f, np.column_stack([1 - r["estimate"], r["se"], 1 - r["upper"], 1 - r["lower"]]), atol=1e-9)
    system, single, at = lt.regress_modes(life, "x"), lt.regress(life, "x"), {"x": [1, 2]}
    pd.testing.assert_frame_equal(system.percentiles(at), single.percentiles(at))
    pd.testing.assert_frame_equal(
        system.reliability(at, [0, 5, 1e9, np.inf]), single.reliability(at, [0, 5, 1e9, np.inf])
    )


@pytest.mark.parametrize("dist", ["weibull", "normal"])
def test_the_system_is_the_product_with_limits_by_the_delta_method(dist):
    life, at = lt.Lifetimes(simulated(3), **ROLES), {"x": 1.5}
    fit = lt.regress_modes(life, {"leak": "x", "wear": "1"}, dist={"leak": "lognormal", "wear": dist})
    leak, wear = pickle.loads(pickle.dumps(fit)).fits.values()

    def reliability(theta, t):
        first = lt.Distribution("lognormal", mu=theta[0] + 1.5 * theta[1], sigma=theta[2])
        return first.reliability(t) * lt.Distribution(dist, mu=theta[3], sigma=theta[4]).reliability(t)

    def b10(theta):
        return optimize.brentq(lambda t: reliability(theta, t) - 0.9, 0.1, 50, xtol=1e-14)

    theta = np.array([*leak.coef, leak.sigma, *wear.coef, wear.sigma])
    for ours, value in ((fit.reliability(at, 8), lambda p: reliability(p, 8)), (fit.percentiles(at, 10), b10)):
        slope = optimize.approx_fprime(theta, value, 1e-7)
        se = np.sqrt(slope[:3] @ leak.cov.to_numpy() @ slope[:3] + slope[3:] @ wear.cov.to_numpy() @ slope[3:])
        assert_allclose(ours.iloc[0, :2], [value(theta), se], rtol=1e-5)
    assert_allclose(fit.percentiles(at, without="wear"), leak.percentiles(at))
    assert_allclose(fit.percentiles(without=["leak"]), wear.percentiles())
    assert lt.plot.modes(fit, {"x": 2}).get_title("left") == "Weibull paper, at x = 2"


def test_what_a_regression_by_mode_refuses():
    table = simulated(4)
    life, first = lt.Lifetimes(table, **ROLES), table["failed"].idxmax()
    rare = lt.Lifetimes(table.assign(mode=table["mode"].mask(table.index == first, "rust")), **ROLES)
    with pytest.raises(lt.NoEstimateError, match="the mode 'rust', with 1 failure"):
        lt.regress_modes(rare)
    with pytest.raises(lt.NoEstimateError, match="the mode 'rust', with 1 failure, cannot be fitted"):
        lt.regress_modes(rare, "C(x)")
    assert lt.regress_modes(rare, shape={"rust": 2}).fits["rust"].shape == 2
    for call, message in [
        (lambda: lt.regress_modes(life, {"leak": "x"}), "no entry for the mode wear"),
        (lambda: lt.regress_modes(life, dist={"leek": "weibull"}), "Did you mean 'leak'"),
        (lambda: lt.regress_modes(life, "mode"), "outcome"),
        (lambda: lt.regress_modes(life).percentiles(without="rust"), "not a mode"),
        (lambda: lt.regress_modes(life).percentiles(without=["leak", "wear"]), "every mode removed"),
        (lambda: lt.regress_modes(lt.Lifetimes(lower=[1, 2], upper=[3, 2], mode=["a", "b"])), "unlike row 0"),
    ]:
        with pytest.raises(lt.DataError, match=message):
            call()


def test_every_mode_is_fitted_to_the_same_units():
    table = simulated(5).assign(x=lambda t: t["x"].mask(t.index < 3))
    with pytest.warns(lt.DataWarning, match="Left out 3 rows"):
        fit = lt.regress_modes(lt.Lifetimes(table, **ROLES), {"leak": "x", "wear": "1"})
    assert [own.life.units for own in fit.fits.values()] == [87, 87]


def test_modes_may_be_numbered_from_zero():
    life = lt.Lifetimes(time=[1, 2, 3], failed=[1, 1, 0], mode=[0, 1, None])
    assert list(lt.cumulative_incidence(life).modes) == [0, 1]
