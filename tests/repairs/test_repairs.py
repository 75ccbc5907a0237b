"""Repairable systems: closed forms, sums done one system at a time, and the stated levels by simulation."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lifetools as lt

ROLES = {"id": "id", "time": "time", "failed": "failed"}


def fleet(rng, ends, shape=1.0, scale=1.0):
    """Simulated power-law repairs, and the row that ends each watch."""
    ends = np.asarray(ends, dtype=float)
    system = np.repeat(np.arange(len(ends)), rng.poisson((ends / scale) ** shape))
    time = ends[system] * rng.random(len(system)) ** (1 / shape)
    failed = np.arange(len(system) + len(ends)) < len(system)
    return pd.DataFrame({"id": np.r_[system, : len(ends)], "time": np.r_[time, ends], "failed": failed})


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"time": [5, 9, 7], "failed": [1, 1, 0]}, "id = a has a repair after the end of its watch, in row 1"),
        ({"time": [5, 9, 7], "until": 8}, "after the end of its watch, in row 1"),
        ({"time": [5, 9, 7], "failed": [1, 0, 0]}, "two ends of its watch, in rows 1, 2"),
        ({"time": [5, None, 7], "failed": [1, 0, 1]}, "missing time, status or count, in row 1"),
        ({"time": [5, 9, 7], "failed": [1, None, 1]}, "missing time, status or count, in row 1"),
        ({"time": [5, 0, 7]}, "not positive, in row 1"),
        ({"time": [5, "<3", 7]}, "no exact age, in row 1"),
        ({"time": [5, 9, 7], "failed": [1, 0, 1], "count": [1, 2, 1]}, "a count on the end"),
        ({"time": [5, 9, 7], "id": ["a", None, "a"]}, "empty in row 1"),
        ({"time": [5, 9, 0], "id": ["a", "a", "b"], "failed": [1, 1, 0]}, "id = b has no time under watch"),
    ],
)
def test_rows_that_cannot_be_true_are_refused(columns, message):
    with pytest.raises(lt.DataError, match=message):
        lt.Repairs(**{"id": ["a"] * 3} | columns)


def test_each_way_to_end_a_watch():
    table = {"id": [*"aabbc"], "time": [5, 9, 4, 4, 7], "failed": [1, 0, 1, 1, 1], "until": [None, None, None, None, 8]}
    repairs = lt.Repairs(table, until="until", **ROLES)
    assert repairs.systems.to_numpy().tolist() == [[1, 9, False], [2, 4, True], [1, 8, False]]
    assert "For 1 system, no end of the watch is given" in repr(repairs)
    dated = lt.Repairs(time=["2024-01-11", "2024-01-21"], start="2024-01-01", until="2024-01-31", unit="days")
    assert dated.systems["end"].item() == 30
    with pytest.raises(lt.DataError, match="expected Repairs"):
        lt.power_law(lt.Lifetimes(time=[1, 2]))


@pytest.mark.parametrize("seed", range(4))
def test_the_mean_and_its_robust_variance_one_system_at_a_time(seed):
    rng = np.random.default_rng(seed)
    table = fleet(rng, rng.integers(3, 12, 9), 1.3, 2).assign(time=lambda t: np.ceil(t["time"]))
    table = table[table["failed"] | (table["id"] != table["id"][0])].sample(frac=1, random_state=1)
    own = pd.crosstab(*table[table["failed"]][["time", "id"]].to_numpy().T).reindex(columns=range(9), fill_value=0)
    watched = own.index.to_numpy()[:, None] <= table.groupby("id")["time"].max().to_numpy()
    own, n = own.to_numpy(), watched.sum(axis=1, keepdims=True)
    rise = own.sum(axis=1, keepdims=True) / n
    se = np.sqrt((np.cumsum(watched * (own - rise) / n, axis=0) ** 2).sum(axis=1))
    counted = table.groupby(["id", "time", "failed"], as_index=False).size()
    for repairs in (lt.Repairs(table, **ROLES), lt.Repairs(counted, count="size", **ROLES)):
        assert_allclose(lt.mean_cumulative(repairs).table[["estimate", "se"]].T, [np.cumsum(rise), se])
    poisson = lt.mean_cumulative(repairs, variance="poisson")
    assert_allclose(poisson.table["se"] ** 2, np.cumsum(rise / n))
    assert poisson.mean([0.5, 99])["estimate"].fillna(-1).tolist() == [0, -1]


def test_one_system_has_no_robust_variance_and_never_shows_zero():
    with pytest.warns(lt.DataWarning, match="no robust variance"):
        curve = lt.mean_cumulative(one := lt.Repairs(time=[3, 5, 5], until=9))
    assert curve.mean([1, 5])[["se", "lower", "upper"]].isna().all(axis=None) and "no robust variance" in repr(curve)
    assert "no robust limits" in lt.plot.mean_cumulative(one).get_title("left")
    twins = lt.mean_cumulative(lt.Repairs(id=[1, 2, 3] * 2, time=[3] * 3 + [7] * 3))
    assert twins.table["se"].isna().all()


def test_with_no_repairs_there_is_a_mean_but_no_trend():
    repairs = lt.Repairs(id=[1, 2], time=[4, 6], failed=0)
    assert lt.mean_cumulative(repairs).mean(5)["estimate"].item() == 0 and lt.plot.events(repairs).lines
    for method in (lt.trend_tests, lt.power_law):
        for few in (repairs, lt.Repairs(time=[4])):
            with pytest.raises(lt.NoEstimateError, match="repair"):
                method(few)


def test_the_repair_that_ends_a_watch_is_not_counted_in_a_test():
    tests = lt.trend_tests(lt.Repairs(time=[2, 5, 10]))
    assert_allclose(tests["statistic"], [(7 - 10) / np.sqrt(200 / 12), 2 * np.log(10)])
    assert tests.loc["mil_hdbk", "p"] == pytest.approx(2 * stats.chi2.sf(2 * np.log(10), 4))


@pytest.mark.parametrize("ending", ["age", "failure"])
def test_the_trend_tests_hold_their_level_when_the_systems_have_different_rates(ending):
    rng, runs, p = np.random.default_rng(1), 800, []
    for _ in range(runs):
        gaps = rng.exponential([[1], [3], [0.5]], (3, 40 if ending == "age" else 4))
        ages, ids = gaps.cumsum(axis=1), np.indices(gaps.shape)[0]
        seen = (ages < 6) | (ending == "failure")
        p.append(lt.trend_tests(lt.Repairs(id=ids[seen], time=ages[seen], until=6 if ending == "age" else None))["p"])
    assert_allclose((np.array(p) < 0.1).mean(axis=0), 0.1, atol=3 * np.sqrt(0.09 / runs))


@pytest.mark.parametrize(("shape", "size", "repairs"), [(0.2, 1e-6, 5), (1, 1, 40), (8, 1e9, 300), (1.5, 1, 100_000)])
def test_one_system_has_a_closed_form(shape, size, repairs):
    time = size * np.random.default_rng(2).random(repairs) ** (1 / shape)
    fit, found = lt.power_law(lt.Repairs(time=time, until=size)), repairs / np.log(size / time).sum()
    assert_allclose(fit.summary().loc["shape", ["estimate", "se"]], [found, found / np.sqrt(repairs)], rtol=1e-6)
    assert_allclose(fit.mean(size).iloc[0, :2], [repairs, np.sqrt(repairs)], rtol=1e-6)
    assert_allclose(fit.rate(size).iloc[0, :2], repairs * found / size * np.array([1, np.sqrt(2 / repairs)]), rtol=1e-6)
    assert fit.loglik == pytest.approx(np.log(repairs * found * (time / size) ** found / time).sum() - repairs)


def test_a_forecast_adds_the_systems_with_limits_by_the_delta_method():
    engines = lt.Repairs(lt.load("valve_seats"), id="engine", time="days", failed="replaced")
    fit, ends = pickle.loads(pickle.dumps(lt.power_law(engines, variance="poisson"))), engines.systems["end"].to_numpy()
    w, shape = fit.shape * np.log(ends / fit.scale), fit.shape
    # For (log of the mean at the scale, shape), with u = log(end / scale).
    u, mean = w / shape, np.exp(w)
    information = np.array([[mean.sum(), mean @ u], [mean @ u, mean @ u**2 + 48 / shape**2]])

    def further(p):
        return np.exp(p[0]) * (((ends + 365) / fit.scale) ** p[1] - (ends / fit.scale) ** p[1]).sum()

    slope, row = optimize.approx_fprime([0, shape], further, 1e-7), fit.forecast(365).iloc[0]
    assert_allclose(
        row.iloc[:2], [further([0, shape]), np.sqrt(slope @ np.linalg.solve(information, slope))], rtol=1e-5
    )
    assert row["fewest"] < row["lower"] and row["upper"] < row["most"]
    assert_allclose(fit.forecast([100, 365], given=[0]).iloc[:, :4], fit.mean([100, 365]))


@pytest.mark.parametrize(
    ("ends", "shape", "scale", "period"), [(np.linspace(400, 760, 41), 1.4, 550, 365), ([100], 0.7, 1, 50)]
)
def test_the_prediction_interval_holds_its_level_and_the_limits_of_the_mean_would_not(ends, shape, scale, period):
    rng, runs, ends = np.random.default_rng(3), 300, np.array(ends)
    rows = pd.concat(
        [
            lt.power_law(lt.Repairs(fleet(rng, ends, shape, scale), **ROLES)).forecast(period, level=0.9)
            for _ in range(runs)
        ]
    )
    later = stats.poisson((((ends + period) / scale) ** shape - (ends / scale) ** shape).sum())
    chance = later.cdf(rows["most"]) - later.cdf(rows["fewest"] - 1)
    assert 0.9 - 3 * chance.std() / np.sqrt(runs) < chance.mean() < 0.97
    assert (later.cdf(rows["upper"]) - later.cdf(rows["lower"])).mean() < 0.87


def unlike_systems(rng, rates):
    """Each has a mean of 10 times its rate by the age of 100."""
    ids = np.repeat(np.arange(len(rates)), rng.poisson(10 * rates))
    until = dict.fromkeys(range(len(rates)), 100)
    return lt.Repairs(id=ids, time=100 * rng.random(len(ids)) ** (1 / 1.5), until=until)


def test_with_equal_watches_the_mean_at_the_end_has_the_error_of_a_mean_of_counts():
    rng = np.random.default_rng(0)
    repairs = unlike_systems(rng, rng.gamma(2, 0.5, 8))
    counts = repairs.systems["repairs"]
    half = stats.t.ppf(0.975, 7) * stats.sem(counts) / counts.mean()
    limits = counts.mean() * np.exp([-half, half])
    assert_allclose(lt.power_law(repairs).mean(100).iloc[0], [counts.mean(), stats.sem(counts), *limits], rtol=1e-6)
    assert_allclose(lt.mean_cumulative(repairs).mean(100).iloc[0, 2:], limits)


def test_limits_and_forecasts_allow_for_unlike_systems():
    rng, hits = np.random.default_rng(0), []
    for _ in range(200):
        rates = rng.gamma(2, 0.5, 20)
        fit = lt.power_law(unlike_systems(rng, rates))
        mean, own, others = fit.mean(100).iloc[0], fit.forecast(50).iloc[0], fit.forecast(100, given=[0] * 3).iloc[0]
        counts = rng.poisson([10 * rates.sum() * (1.5**1.5 - 1), 10 * rng.gamma(2, 0.5, 3).sum()])
        foreseen = [row["fewest"] <= count <= row["most"] for row, count in zip((own, others), counts, strict=True)]
        hits.append([mean["lower"] <= 10 <= mean["upper"], *foreseen])
    assert (np.mean(hits, axis=0) > 0.9).all()


def test_one_system_left_gives_no_robust_limits():
    repairs = lt.Repairs(id=[1, 1, 2, 1], time=[1, 2, 3, 8], until={1: 10, 2: 5})
    assert lt.mean_cumulative(repairs).mean([4, 9])["upper"].isna().tolist() == [False, True]
