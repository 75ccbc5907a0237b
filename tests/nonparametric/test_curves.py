import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetools as lt
from lifetools._nonparametric.risk import RiskSets
from support.data import course, mixed, mixed_table, repeated


def test_turnbull_does_not_stop_at_a_false_fixed_point():
    curve = lt.turnbull(lt.Lifetimes(lower=[2, 3, 1], upper=[2, 3, 3], count=[1, 5, 5]))
    assert_allclose(curve.reliability(2.5).iloc[0, :2], [5 / 6, np.sqrt(5 / 216)])


@pytest.mark.parametrize("name", ["fans", "batteries", "leukemia", "veteran"])
def test_turnbull_is_kaplan_meier_on_right_censored_data(name):
    life = course(name)
    a, b, times = lt.turnbull(life), lt.kaplan_meier(life), np.linspace(0, 1.1 * life.time.max(), 50)
    assert_allclose(a.reliability(times), b.reliability(times), atol=1e-8)
    assert_allclose(a.restricted_mean(), b.restricted_mean(), rtol=1e-7)
    assert_allclose(a.percentiles(10), b.percentiles(10))


def test_turnbull_pools_single_inspections_that_are_out_of_order():
    wheels = lt.load("turbine_wheels")
    count = [*wheels["cracked"], *(wheels["inspected"] - wheels["cracked"])]
    curve = lt.turnbull(lt.Lifetimes(time=[*wheels["hours"]] * 2, censored=[-1] * 11 + [1] * 11, count=count))
    pooled = [0, 6 / 86, 6 / 86, 7 / 73, 5 / 30, 18 / 81, 18 / 81, 6 / 13, 43 / 74, 43 / 74, 21 / 36]
    assert_allclose(1 - curve.reliability(wheels["hours"])["estimate"], pooled, atol=1e-9)
    inside = curve.reliability(1600).iloc[0]
    assert np.isnan(inside["estimate"]) and inside["lower"] < 1 - 7 / 73 < 1 - 6 / 86 < inside["upper"]


@pytest.mark.parametrize("seed", range(5))
def test_turnbull_meets_the_conditions_for_a_maximum(seed):
    life = mixed(mixed_table(seed, n=300).drop(columns=["entry", "cutoff"]))
    table = lt.turnbull(life).table
    points, mass = np.append(table.index, 1e9), np.append(table["mass"], 1 - table["mass"].sum())

    def holds(t):
        return ((life.lower < t[:, None]) | (life.upper == t[:, None])) & (t[:, None] <= life.upper)

    # Moving mass to any other age would not raise the likelihood.
    assert (holds(np.append(life.time, 1e9)) @ (life.count / (mass @ holds(points)))).max() < life.units * (1 + 1e-7)


def test_reverse_time_estimate_by_hand():
    curve = lt.lynden_bell(lt.Lifetimes(time=[1, 2, 2, 3, 4], cutoff=[2, 3, 4, 4, 4]))
    assert curve.table["at_risk"].tolist() == [1, 3, 3, 3]
    f = np.array([1 / 3 * 4 / 9, 4 / 9, 2 / 3])
    assert_allclose(curve.reliability([0.5, 1, 2.5, 3, 4])["estimate"], [1, *(1 - f), 0])
    assert_allclose(curve.reliability([1, 2, 3])["se"], f * np.sqrt([2 / 3 + 1 / 3, 1 / 3, 1 / 6]))
    assert "fail by 4" in repr(curve)


def test_reverse_time_estimate_without_truncation_is_the_sample_itself():
    time = np.array([1.0, 2, 2, 5, 9])
    assert_allclose(lt.lynden_bell(lt.Lifetimes(time=time)).restricted_mean().iloc[0, :2], [3.8, time.std() / 5**0.5])


def test_median_on_a_flat_stretch_and_median_not_reached():
    assert lt.kaplan_meier(lt.Lifetimes(time=range(1, 11))).percentiles(50)["estimate"].item() == 5.5
    fans = lt.kaplan_meier(course("fans"))
    assert "The median is not reached" in repr(fans)
    with pytest.warns(lt.DataWarning, match="Not reached: 50%"):
        assert np.isnan(fans.percentiles(50)["estimate"].item())
    with pytest.raises(lt.DataError, match="ends at 11500"):
        fans.restricted_mean(20000)


def test_no_failures_is_a_flat_curve():
    for estimator in (lt.kaplan_meier, lt.nelson_aalen, lt.turnbull):
        curve = estimator(lt.Lifetimes(time=[3, 5], failed=[0, 0]))
        assert curve.reliability(4)["estimate"].item() == 1 and curve.restricted_mean()["estimate"].item() == 5


def test_a_risk_set_that_empties_is_warned_of():
    with pytest.warns(lt.DataWarning, match="No unit is left at risk just after 781"):
        lt.kaplan_meier(course("channing", "sex == 'male'"))


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: lt.kaplan_meier(course("cracks")), "lt.turnbull"),
        (lambda: lt.nelson_aalen(lt.Lifetimes(time=[1, 2], cutoff=3)), "lt.lynden_bell"),
        (lambda: lt.turnbull(course("channing")), "lt.kaplan_meier"),
        (lambda: lt.lynden_bell(course("fans")), "lt.kaplan_meier"),
        (lambda: lt.turnbull(lt.Lifetimes(time=["[2, 3]"], entry=1)), "Use lt.regress"),
        (lambda: lt.kaplan_meier(lt.Lifetimes(time=["[2, 3]"], entry=1)), "Use lt.regress"),
        (lambda: lt.logrank(course("cracks"), "count"), "lt.regress"),
        (lambda: lt.plotting_positions(course("channing"), "blom"), "modified-kaplan-meier"),
    ],
)
def test_an_estimator_names_the_one_that_can(call, advice):
    with pytest.raises(lt.DataError, match=advice):
        call()


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("kaplan-meier", [1 / 4, 5 / 8, 1]),
        ("modified kaplan-meier", [1 / 8, 7 / 16, 13 / 16]),
        ("Herd-Johnson", np.array([1, 7 / 3, 11 / 3]) / 5),  # Johnson's adjusted ranks
        ("benard", (np.array([1, 7 / 3, 11 / 3]) - 0.3) / 4.4),
        ("blom", (np.array([1, 7 / 3, 11 / 3]) - 0.375) / 4.25),
    ],
)
def test_plotting_positions_by_hand(method, expected):
    points = lt.plotting_positions(lt.Lifetimes(time=[9, 2, 2, 5], failed=[1, 0, 1, 1]), method)
    assert_allclose(points.T, [[2, 5, 9], expected])


@pytest.mark.filterwarnings("ignore::lifetools.DataWarning")
def test_counts_are_repeated_rows():
    table = mixed_table(1).drop(columns="cutoff")
    simple = table.iloc[np.arange(60) % 4 < 2]
    for work, data in [
        (lambda life: lt.kaplan_meier(life).table, simple),
        (lambda life: lt.nelson_aalen(life).table, simple),
        (lambda life: lt.logrank(life, "g", rho=1).table, simple),
        (lt.plotting_positions, simple),
        (lambda life: lt.turnbull(life).table, table.drop(columns="entry")),
    ]:
        assert_allclose(work(mixed(data)), work(mixed(repeated(data))), atol=1e-7)


@pytest.mark.parametrize("careful", [False, True])
def test_risk_set_sums_against_the_definition(careful):
    rng = np.random.default_rng(0)
    time, strata, failed = rng.integers(3, 30, 90) * 1.0, rng.integers(0, 3, 90), rng.random(90) < 0.7
    entry, values = time - rng.integers(1, 12, 90), np.exp(rng.normal(0, 20 if careful else 1, 90))
    risk = RiskSets.of(time, failed, np.ones(90), entry, strata)
    inside = (entry < risk.times[:, None]) & (risk.times[:, None] <= time) & (risk.strata[:, None] == strata)
    assert_allclose(risk.at_risk(values, careful), inside @ values, rtol=1e-11)
    assert_allclose(risk.while_at_risk(values[: len(risk)], careful), values[: len(risk)] @ inside, rtol=1e-11)


def test_logrank_table_by_hand():
    test = lt.logrank(lt.Lifetimes(time=[2, 1, 2, 3], failed=[1, 1, 1, 0]), ["a", "a", "b", "b"])
    a = test.table.xs("a", axis=1, level=1)
    assert_allclose(a, [[2, 1, 1 / 2, 1 / 4], [1, 1, 2 / 3, 2 / 9]])
    assert test.chisq == pytest.approx((2 - 7 / 6) ** 2 / (1 / 4 + 2 / 9))


def test_logrank_refusals_and_missing_groups():
    life = lt.Lifetimes({"g": ["a", "b", None, "b"], "one": 1}, time=[1, 2, 3, 4])
    with pytest.warns(lt.DataWarning, match=r"no value of 'g' \(row 2\)"):
        assert lt.logrank(life, "g").groups["units"].tolist() == [1, 2]
    with pytest.raises(lt.DataError, match="only one group"):
        lt.logrank(life, "one")
    with pytest.raises(lt.NoEstimateError, match="never at risk together"):
        lt.logrank(course("leukemia"), "treatment", strata="treatment")


def test_times_that_differ_only_by_rounding_are_tied():
    curve = lt.kaplan_meier(lt.Lifetimes(time=[0.1 + 0.2, 0.3, 0.7 - 0.4, 1], failed=[1, 0, 1, 1]))
    assert curve.table[["at_risk", "failed"]].to_numpy().tolist() == [[4, 2], [1, 1]]
    assert curve.reliability(0.3)["estimate"].item() == 0.5


def test_a_log_rank_test_of_many_groups_and_times_agrees_with_the_cox_score_test():
    rng = np.random.default_rng(3)
    group, time = rng.integers(25, size=900_000), rng.exponential(size=900_000)
    assert lt.logrank(lt.Lifetimes({"g": group}, time=time), "g").df == 24
    life = lt.Lifetimes({"g": group[:60_000]}, time=time[:60_000], entry=time[:60_000] * rng.random(60_000))
    assert lt.logrank(life, "g").chisq == pytest.approx(lt.cox(life, "C(g)").tests().loc["score", "chisq"], rel=1e-6)


def test_a_long_turnbull_curve_has_the_errors_of_its_information():
    rng = np.random.default_rng(0)
    t, exact = 100 * rng.weibull(2, 1200), rng.random(1200) < 0.5
    lower, upper = (np.where(exact, t, np.maximum(t + sign * rng.uniform(0, 40, 1200), 0)) for sign in (-1, 1))
    curve = lt.turnbull(lt.Lifetimes(lower=lower, upper=upper))
    table = curve.table
    ends = table.index.to_numpy()
    inside = np.where(exact[:, None], ends == t[:, None], (lower[:, None] < ends) & (ends <= upper[:, None]))
    slopes = np.diff(inside / (inside @ table["mass"].to_numpy())[:, None], axis=1)
    assert_allclose(table["se"].iloc[:-1], np.sqrt(np.linalg.inv(slopes.T @ slopes).diagonal()), rtol=1e-7)
    crossings = [table.index[table[limit] <= 0.5][0] for limit in ("lower", "upper")]
    assert curve.percentiles(50)[["lower", "upper"]].iloc[0].tolist() == crossings


def test_inspections_that_found_no_failure_leave_doubt():
    life = lt.Lifetimes(lower=[1, 2, 0, 3, 0], upper=[None, None, 3, None, 4])
    early, later = lt.turnbull(life).reliability([1, 3]).to_dict("records")
    assert early["estimate"] == early["upper"] == 1 and early["lower"] == later["lower"] < 0.5
