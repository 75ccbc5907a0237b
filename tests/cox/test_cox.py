import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import lifetools as lt
from support.data import course, repeated

# In order of time: x = 1 fails at 1; x = 1 and x = 0 fail together at 2; x = 0 is censored at 3.
TINY = pd.DataFrame({"t": [2, 3, 1, 2], "failed": [1, 0, 1, 1], "x": [0, 0, 1, 1]})


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_tiny_data_with_ties_in_closed_form(ties):
    # A fifth unit, x = 1, censored at 2.5, keeps the estimate finite.
    table = pd.concat([TINY, pd.DataFrame({"t": [2.5], "failed": [0], "x": [1]})], ignore_index=True)
    fit = lt.cox(lt.Lifetimes(table, time="t", failed="failed"), "x", ties=ties)

    def by_hand(r):
        """Each failure's sum of risks, and its mean of x. Efron halves the tied pair's r + 1 in the last."""
        half = 0.5 * (ties == "efron")
        sums = np.array([3 * r + 2, 2 * r + 2, 2 * r + 2 - half * (r + 1)])
        return sums, np.array([3 * r, 2 * r, 2 * r - half * r]) / sums, half

    for beta in (0.0, -0.7, 1.3):
        sums, means, _ = by_hand(np.exp(beta))
        assert fit.loglik_at([beta]) == pytest.approx(2 * beta - np.log(sums).sum())
        assert_allclose(fit.factors([beta])["factor"], np.exp(beta) / np.array([sums[0], sums[1] * sums[2]]))
    _, means, _ = by_hand(1.0)
    assert fit.tests().loc["score", "chisq"] == pytest.approx((2 - means.sum()) ** 2 / (means @ (1 - means)))

    r = (3 + np.sqrt(57)) / 6  # the score 2 - 3r / (3r + 2) - 2r / (r + 1) is 0 where 3r² - 3r - 4 = 0
    sums, means, half = by_hand(r)
    assert_allclose([fit.coef.item(), fit.cov.iloc[0, 0]], [np.log(r), 1 / (means @ (1 - means))], rtol=1e-6)
    tied, whole = (1 / sums) @ [1, 1, 1 - half], (1 / sums).sum()
    cox_snell = np.array([tied, whole, r / sums[0], r * tied, r * whole])
    martingale, residuals = table["failed"] - cox_snell, fit.residuals()
    deviance = np.sign(martingale) * np.sqrt(-2 * (martingale + table["failed"] * np.log(cox_snell)))
    assert_allclose(residuals[["cox_snell", "martingale", "deviance"]].T, [cox_snell, martingale, deviance])
    schoenfeld = np.array([1 - means[0], 0 - means[1], 1 - means[1]])
    assert_allclose(fit.schoenfeld()["x"], schoenfeld)
    assert fit.schoenfeld().index.tolist() == [(2, 1), (0, 2), (3, 2)]
    assert_allclose(fit.schoenfeld(scaled=True)["x"], np.log(r) + 3 * schoenfeld / (means @ (1 - means)), rtol=1e-6)
    assert_allclose(fit.baseline()["estimate"], [1 / sums[0], whole])
    assert f"{ties.capitalize()} ties" in repr(fit) and "baseline stands at x = 0" in repr(fit)


def simulated(seed, n=80):
    rng = np.random.default_rng(seed)
    x, g = rng.normal(size=n), rng.choice(["a", "b"], n)
    time = np.ceil(10 * rng.exponential(np.exp(-0.6 * x)))
    columns = {"time": time, "entry": np.floor(time * rng.random(n) * (rng.random(n) < 0.4))}
    return pd.DataFrame(
        {
            **columns,
            "failed": rng.random(n) < 0.8,
            "x": x,
            "g": g,
            "s": np.arange(n) % 2,
            "count": rng.integers(1, 4, n),
        }
    )


def fitted(table, ties):
    life = lt.Lifetimes(table, time="time", failed="failed", entry="entry", count=table.get("count"))
    return lt.cox(life, "x + g", ties=ties, strata="s")


@pytest.mark.parametrize("ties", ["efron", "breslow"])
@pytest.mark.parametrize("seed", range(3))
def test_counts_order_units_and_start_stop_rows_change_nothing(seed, ties):
    table = simulated(seed)
    fit, at = fitted(table, ties), {"x": 0.3, "g": "b", "s": 1}
    middle = (table["entry"] + table["time"]) / 2
    halves = pd.concat([table.assign(time=middle, failed=False), table.assign(entry=middle)])
    for other in (repeated(table), table.sample(frac=1, random_state=1), halves):
        same = fitted(other, ties)
        assert_allclose(same.summary(), fit.summary(), rtol=1e-6)
        assert_allclose(same.ph_test(), fit.ph_test(), rtol=1e-6)
        assert_allclose(same.reliability(at, [3, 9]), fit.reliability(at, [3, 9]), rtol=1e-6)
    moved = fitted(table.assign(x=1e-6 * (table["x"] + 1e5)), ties)
    assert_allclose(moved.reliability(at | {"x": 1e-6 * 100000.3}, 9), fit.reliability(at, 9), rtol=1e-6)
    assert pickle.loads(pickle.dumps(fit)).summary().equals(fit.summary())


def test_strata_with_very_different_risks_keep_their_precision():
    table = simulated(0)
    shifted = fitted(table.assign(x=table["x"] + 100 * table["s"]), "efron")
    assert_allclose(shifted.summary(), fitted(table, "efron").summary(), rtol=1e-6)


def test_profile_interval_with_other_coefficients_refitted():
    fit = fitted(simulated(1), "efron")
    for limit in fit.profile_interval("x"):
        best = minimize_scalar(lambda other, limit=limit: -fit.loglik_at([limit, other])).fun
        assert 2 * (fit.loglik + best) == pytest.approx(3.841458821, abs=1e-6)


@pytest.mark.parametrize(
    ("formula", "options", "cause"),
    [
        ("noise + early", {}, "coefficient of early has no finite estimate.*log-rank"),
        ("noise + order", {}, "coefficient of order has no finite estimate"),
        ("noise + I(noise * 2)", {}, "collinear with noise"),
        ("noise + one", {}, "one is the same for every unit"),
        ("noise + early", {"strata": "early"}, "early does not vary within any risk set"),
    ],
)
def test_no_estimate_names_the_covariate(formula, options, cause):
    table = {"early": [1] * 4 + [0] * 4, "order": range(8), "noise": [1, 3, 0, 2, 2, 0, 3, 1], "one": 1}
    with pytest.raises(lt.NoEstimateError, match=cause):
        lt.cox(lt.Lifetimes(table, time=range(1, 9)), formula, **options)


def test_other_kinds_of_data_are_sent_to_regress():
    for life in (course("cracks"), lt.Lifetimes({"count": [1, 2]}, time=[1, 2], cutoff=5, count=1)):
        with pytest.raises(lt.DataError, match=r"Use lt\.regress"):
            lt.cox(life, "count")


def test_a_stratified_prediction_needs_its_stratum():
    fit = lt.cox(course("veteran"), "karnofsky", strata=["cell_type", "treatment"])
    with pytest.raises(lt.DataError, match="give 'cell_type' in at"):
        fit.reliability({"karnofsky": 50}, 10)
    assert fit.reliability(times=10).shape == (8, 4)
    assert np.isnan(fit.reliability(times=5000)["estimate"]).all()
