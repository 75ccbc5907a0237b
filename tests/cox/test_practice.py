"""Robust errors, concordance, influence, percentiles and the model with no covariates, by brute force."""

import pickle
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetools as lt
from support.data import course, repeated


def tied_table(seed, n=70):
    """Simulated, with ties in time and in x, delayed entry, counts and strata."""
    rng = np.random.default_rng(seed)
    x = rng.integers(0, 9, n)
    time = np.ceil(8 * rng.exponential(size=n) * np.exp(-0.1 * x))
    table = pd.DataFrame({"time": time, "entry": np.floor(time * rng.random(n)) * (rng.random(n) < 0.5), "x": x})
    return table.assign(failed=rng.random(n) < 0.7, count=rng.integers(1, 4, n), g=rng.integers(0, 3, n))


def life_of(table):
    roles = {role: role for role in ("time", "failed", "entry", "count") if role in table}
    return lt.Lifetimes(table, id=np.arange(len(table)), **roles)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("strata", [None, "g"])
def test_concordance_is_the_share_of_pairs_in_order(seed, strata):
    table = tied_table(seed)
    fit = lt.cox(life_of(table), "x + I(x**2)", strata=strata)
    t, entry, failed, x, g = (repeated(table)[name].to_numpy() for name in ("time", "entry", "failed", "x", "g"))
    linear = fit.coef.iloc[0] * x + fit.coef.iloc[1] * x**2
    outlived = (t > t[:, None]) | ((t == t[:, None]) & ~failed)
    pairs = failed[:, None] & outlived & (entry < t[:, None]) & ((g == g[:, None]) | (strata is None))
    assert fit.concordance == pytest.approx((np.sign(linear[:, None] - linear)[pairs].mean() + 1) / 2, rel=1e-12)


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_counts_are_repeated_units(ties):
    table = tied_table(1)
    counted, single = (lt.cox(life_of(t), "x + g", ties=ties, robust=True) for t in (table, repeated(table)))
    assert_allclose(counted.cov, single.cov, rtol=1e-9)
    assert_allclose(counted.influence().to_numpy().repeat(table["count"], axis=0), single.influence(), atol=1e-12)


def test_splitting_a_life_changes_nothing():
    table = pd.DataFrame(lt.load("veteran")).assign(patient=range(137), half=lambda t: t["days"] / 2)
    rows = lt.start_stop(table, {"late": "half"}, id="patient", time="days", failed="died").sample(
        frac=1, random_state=1
    )
    split = lt.Lifetimes(rows, time="stop", entry="start", failed="failed", id="patient")
    ours, whole = (lt.cox(life, "karnofsky + cell_type", robust=True) for life in (split, course("veteran")))
    assert_allclose(ours.summary(), whole.summary(), rtol=1e-8)
    assert_allclose(ours.influence().sort_index(), whole.influence(), atol=1e-10)
    assert ours.concordance == pytest.approx(whole.concordance, rel=1e-12)
    assert "137 units in 274 rows: 128 failed, 9 right-censored." in repr(ours)
    pd.testing.assert_frame_equal(lt.kaplan_meier(split).table, lt.kaplan_meier(whole.life).table)
    pd.testing.assert_frame_equal(lt.logrank(split, "cell_type").groups, lt.logrank(whole.life, "cell_type").groups)


def test_influence_is_close_to_leaving_a_unit_out():
    table = lt.load("liver")
    fit = lt.cox(course("liver"), "age")
    without = [lt.cox(lt.Lifetimes(table.drop(i), time="days", failed="died"), "age").coef.item() for i in range(40)]
    assert_allclose(
        fit.influence()["age"][:40], fit.coef.item() - np.array(without), atol=0.02 * fit.summary()["se"].item()
    )


def test_the_model_with_no_covariates_is_nelson_aalen():
    life = course("leukemia")
    fit = pickle.loads(pickle.dumps(lt.cox(life, "1", ties="breslow", robust=True)))
    curve = lt.nelson_aalen(life)
    assert_allclose(fit.reliability(times=[5, 20]), curve.reliability([5, 20]))
    assert_allclose(fit.percentiles(percents=[25, 50]), curve.percentiles([25, 50]))
    assert_allclose(fit.baseline()["estimate"], curve.table["cumulative_hazard"])
    assert fit.concordance == 0.5 and fit.summary().empty and "No covariates" in repr(fit)
    full = lt.cox(life, "treatment", ties="breslow")
    assert lt.lr_test(fit, full).chisq == pytest.approx(full.tests().loc["likelihood_ratio", "chisq"])
    for needs_one in (fit.tests, fit.ph_test, fit.schoenfeld, fit.influence, lambda: lt.plot.hazard_ratios(fit)):
        with pytest.raises(lt.DataError, match="needs a covariate"):
            needs_one()
    for plot in (lt.plot.reliability, lt.plot.cox_snell, lt.plot.residuals):
        assert plot(fit).lines


def test_a_percentile_beyond_the_data_is_not_a_number():
    with pytest.warns(lt.DataWarning, match="Not reached.*90%"):
        table = lt.cox(course("liver"), "age").percentiles({"age": 30}, [10, 90])
    assert table["estimate"].isna().tolist() == [False, True]


def test_robust_errors_say_what_they_cannot_do():
    table = lt.load("infections")
    with pytest.warns(lt.DataWarning, match="each row as one unit"):
        lt.cox(lt.Lifetimes(table, time="stop", entry="start", failed="infected"), "age", robust=True)
    fit = lt.cox(course("infections"), "age", robust=True)
    assert "128 units in 203 rows: 44 failed, 84 right-censored" in repr(fit) and "76 failures in all" in repr(fit)
    for independent in (
        fit.lr_tests,
        lambda: fit.profile_interval("age"),
        lambda: lt.lr_test(lt.cox(fit.life, "1"), fit),
    ):
        with pytest.raises(lt.DataError, match="as independent"):
            independent()
    with pytest.warns(lt.DataWarning, match="no limits"):
        curve = fit.reliability({"age": 10}, 100).iloc[0]
    assert 0 < curve["estimate"] < 1 and curve.iloc[1:].isna().all()
    two = {"id": [1, 1, 1, 2, 2, 2], "entry": [0, 1, 3, 0, 2, 4], "time": [1, 3, 5, 2, 4, 6], "x": [0, 0, 0, 1, 1, 1]}
    with pytest.raises(lt.NoEstimateError, match="2 units cannot show"):
        lt.cox(lt.Lifetimes(two, id="id", entry="entry", time="time"), "x", robust=True)
    with pytest.raises(lt.DataError, match="True or False"):
        lt.cox(fit.life, "age", robust="patient")


def test_units_that_fail_again_get_robust_errors_and_tests_by_default():
    fit = lt.cox(course("infections"), "treatment + age")
    # R's survival 3.5-3: wald.test and rscore of coxph(..., id = patient).
    assert fit.tests()["chisq"].to_dict() == pytest.approx({"wald": 16.61969311, "score": 11.09005152})
    assert "robust score 11.09" in repr(fit) and "likelihood ratio" not in repr(fit)
    assert repr(fit.wald_test(["treatment", "age"])).endswith("Chi-square 16.62 on 2 degrees of freedom, p = 0.0002.")
    assert not lt.cox(course("heart_transplant"), "age").robust


@pytest.mark.parametrize("units", [6, 30])
def test_false_alarms_when_units_differ(units):
    rng, alarms = np.random.default_rng(0), []
    for _ in range(200):
        rows = []
        for unit in range(units):
            ends = np.r_[0, np.sort(rng.uniform(0, 100, 1 + rng.poisson(8 * rng.gamma(1)))), 100]
            rows += [(unit, a, b, b < 100, unit % 2) for a, b in pairwise(ends)]
        fit = lt.cox(
            lt.Lifetimes(pd.DataFrame(rows, columns=list("uabfx")), id="u", entry="a", time="b", failed="f"), "x"
        )
        alarms.append((row := fit.summary().loc["x"])["p"] < 0.05)
        assert alarms[-1] == (row["lower"] * row["upper"] > 0) and row["p"] == pytest.approx(fit.wald_test("x").p)
    assert np.mean(alarms) < 0.1


def test_methods_for_one_life_refuse_units_that_fail_again():
    life = course("infections")
    for method in (lt.regress, lt.kaplan_meier, lt.nelson_aalen, lt.turnbull, lt.exact_scale, lt.compare_distributions):
        with pytest.raises(lt.DataError, match=r"rows after a failure.*lt\.cox"):
            method(life)
    with pytest.raises(lt.DataError, match="rows after a failure"):
        lt.logrank(life, "treatment")


def test_a_joint_test_of_one_coefficient_is_its_z_squared():
    fit = lt.regress(course("superalloy"), "log(stress)", sigma="log(stress)")
    for term in ("log(stress)", "log sigma: log(stress)"):
        assert fit.wald_test([term, term]).chisq == pytest.approx(fit.summary().loc[term, "z"] ** 2)
    for terms, message in (
        ("stres", "no parameter"),
        ([], "at least one"),
        ("sigma", "no parameter"),
        (2, "no parameter"),
    ):
        with pytest.raises(lt.DataError, match=message):
            lt.regress(fit.life, "log(stress)").wald_test(terms)


def test_the_martingale_smooth_is_the_group_means_when_there_are_two_groups():
    fit = lt.cox(course("heart_transplant"), "1")
    line = next(line for line in lt.plot.martingale(fit, "surgery").lines if line.get_gid() == "smooth")
    assert_allclose(line.get_ydata()[[0, -1]], fit.residuals()["martingale"].groupby(fit.life.table["surgery"]).mean())
    with pytest.raises(lt.DataError, match="positive"):
        lt.plot.martingale(fit, "surgery", log=True)
