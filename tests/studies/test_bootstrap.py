import tracemalloc
import warnings

import nbformat
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifetools as lt
from lifetools._common.shell import inner
from lifetools._studies import batch
from lifetools._studies.censoring import observer
from lifetools_course.tools import refresh
from support.data import course, mixed, mixed_table


def test_bootstrap_t_of_a_normal_sample_is_students_interval():
    y = np.array([3.0, 5, 6, 9, 14, 4])
    fit, seen = lt.regress(lt.Lifetimes(time=y), dist="normal"), []
    refits = lt.bootstrap(fit, 40_000, progress=seen.append)
    mean, sigma = refits.summary(0.9).to_numpy()[:, 2:]
    assert_allclose(stats.t.cdf(mean, 5, y.mean(), stats.sem(y)), [0.05, 0.95], atol=0.004)  # 3.7 Monte Carlo se
    assert_allclose(stats.chi2.sf(6 * y.var() / sigma**2, 5), [0.05, 0.95], atol=0.004)
    plain = refits.summary(0.9, method="percentile").iloc[0, 2:]
    assert_allclose(stats.norm.cdf(plain, y.mean(), y.std() / 6**0.5), [0.05, 0.95], atol=0.004)
    r = refits.reliability(times=2, level=0.9).iloc[0, 2:]
    assert_allclose(stats.nct.sf((y.mean() - 2) / stats.sem(y), 5, 6**0.5 * stats.norm.ppf(r)), [0.05, 0.95], atol=0.02)
    assert seen == sorted(seen) and seen[-1] == 1


def test_refits_without_a_failure_are_counted():
    fit = lt.regress(lt.Lifetimes(time=[4, 10], failed=[1, 0], count=[1, 9]), dist="exponential")
    for kind, chance in [("parametric", np.exp(-100 / 94)), ("resample", 0.9**10)]:
        with pytest.warns(lt.DataWarning, match="only 1 failure,"):
            refits = lt.bootstrap(fit, 3000, kind=kind)
        assert stats.binomtest(refits.no_estimate, 3000, chance).pvalue > 0.001
        assert f"{refits.no_estimate:,} with no estimate" in repr(refits)


def test_a_seed_fixes_the_result():
    fit = lt.regress(course("fans"))
    a, b, c = (lt.bootstrap(fit, 50, seed=seed).estimates for seed in (1, 1, 2))
    assert a.equals(b) and not a.equals(c)


def observed(fit, size, **way):
    """Simulated data sets as a parametric bootstrap sees them, in working units and as times."""
    problem, rng = inner(fit).problem, np.random.default_rng(0)
    row = np.repeat(np.arange(len(fit.life)), fit.life.count.astype(int))
    observe = observer(problem, inner(fit).design, row, way.get("stop"), way.get("failures"), way.get("inspections"))[0]
    ends = observe(batch.lives(problem, row, np.tile(inner(fit).maxima.theta, (size, 1)), rng), rng)
    return row, ends, [np.exp(end * problem.spread + problem.origin[row]) for end in ends]


def test_each_level_is_stopped_as_it_really_was():
    life = course("motorettes")
    _, _, (lower, upper) = observed(lt.regress(life, "arrhenius(temperature)"), 200)
    stop = np.broadcast_to(life.table.groupby("temperature")["hours"].transform("max"), lower.shape)
    assert_allclose(lower[upper == np.inf], stop[upper == np.inf])
    assert (lower <= stop * (1 + 1e-12)).all() and 0.3 < np.mean(upper == np.inf) < 0.8
    _, _, (lower, upper) = observed(lt.regress(course("capacitors"), "temperature + voltage"), 50, failures=4)
    assert (np.isfinite(upper).sum(axis=1) == 32).all()


@pytest.mark.parametrize("way", ["few failures", "inspections"])
def test_batched_refits_are_the_fits_that_regress_gives(way):
    if way == "inspections":
        fit, formula = lt.regress(mixed(mixed_table(0, 20).drop(columns="cutoff")), "x"), "x"
        row, ends, times = observed(fit, 30, inspections=[18, 22, 30])
    else:
        fit, formula = (
            lt.regress(lt.Lifetimes({"x": [0, 1, 2] * 2}, time=[3, 5, 9, 9, 9, 9], failed=[1, 1, 0] + [0] * 3), "x"),
            "x",
        )
        row, ends, times = observed(fit, 150)
    start = np.tile(inner(fit).maxima.theta, (len(ends[0]), 1))
    maxima = batch.refit(inner(fit).problem, batch.likelihood_of(inner(fit).problem, row, *ends), start)
    ours, alone = np.column_stack(inner(fit).problem.natural(maxima.theta)), {}
    for i, (lower, upper) in enumerate(zip(*times, strict=True)):
        try:
            one = lt.regress(
                lt.Lifetimes(fit.life.table[["x"]].iloc[row], lower=lower, upper=upper, entry=fit.life.entry[row]),
                formula,
            )
            alone[i] = [*one.coef, one.sigma]
        except lt.NoEstimateError:
            continue
    assert maxima.members.tolist() == list(alone) and len(alone) > 20
    assert_allclose(ours, list(alone.values()), rtol=1e-5, atol=1e-8)


def test_resampled_truncated_units_keep_their_windows():
    fit, counts = lt.regress(mixed(mixed_table(0)), "x"), np.random.default_rng(0).integers(0, 4, (1, 60))
    maxima = batch.refit(inner(fit).problem, batch.reweighted(inner(fit).problem, counts), inner(fit).maxima.theta)
    alone = lt.regress(mixed(mixed_table(0).assign(count=counts[0])), "x")
    assert_allclose(inner(fit).problem.natural(maxima.theta)[0][0], alone.coef, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("cracks", {}, "inspections="),
        ("fans", {"stop": 5000}, "before the time that was seen"),
        ("fans", {"kind": "resample", "stop": 1}, "keep their own censoring"),
        ("fans", {"refits": 10}, "cannot show the tails"),
    ],
)
def test_refusals(name, options, cause):
    with pytest.raises(lt.DataError, match=cause):
        lt.bootstrap(lt.regress(course(name)), **options).summary()


def test_coverage_of_a_normal_mean_in_closed_form():
    """With sigma's divisor n, both intervals are Student's with a wrong multiplier."""
    study = lt.coverage(lt.Model(coef=[3], dist="normal", sigma=2), n=5, term="Intercept", runs=4000)
    z = stats.norm.ppf(0.975)
    exact = 2 * stats.t.cdf([z * np.sqrt(4 / 5), np.sqrt(4 * np.expm1(z**2 / 5))], 4) - 1
    assert (abs(study.table["covered"] - exact) < 3.5 * study.table["se"]).all() and study.truth == 3


def test_bootstrap_t_covers_exactly_when_its_statistic_is_a_pivot():
    study = lt.coverage(lt.Model(coef=[0], shape=2), n=6, term="shape", runs=600, refits=39)
    row = study.table.loc["bootstrap_t"]
    assert abs(row["covered"] - 0.95) < 3.5 * np.sqrt(0.95 * 0.05 / 600)
    assert study.truth == pytest.approx(2) and (study.runs["wald_lower"] < study.runs["wald_upper"]).all()


def test_the_default_covers_a_percentile_near_the_stop():
    rng, hits = np.random.default_rng(1), []
    b10, stop = 100 * (-np.log(0.9)) ** 0.5, 100 * (-np.log(0.88)) ** 0.5
    for seed in range(300):
        t = 100 * rng.weibull(2, 100)
        fit = lt.regress(lt.Lifetimes(time=np.minimum(t, stop), failed=t <= stop))
        with warnings.catch_warnings(action="ignore", category=lt.DataWarning):
            row = lt.bootstrap(fit, 99, seed=seed).percentiles(None, 10).iloc[0]
        hits.append(row["lower"] <= b10 <= row["upper"])
    assert np.mean(hits) >= 0.9


def test_young_cohorts_are_not_inspected_to_the_end():
    rng, looks = np.random.default_rng(0), np.arange(0, 101, 10.0)
    life, age = 100 * rng.weibull(2, 1200), np.repeat([20, 40, 100], [700, 400, 100])
    lower = np.minimum(looks[np.searchsorted(looks, np.minimum(life, 101)) - 1], age)
    fit = lt.regress(lt.Lifetimes(lower=lower, upper=np.where(life <= age, lower + 10, np.nan)))
    simulated = lt.bootstrap(fit, 600, inspections=looks[1:]).summary()["se"]
    assert_allclose(simulated, fit.summary()["se"], rtol=0.12)


def test_many_conditions_need_little_memory():
    refits, loads = lt.bootstrap(lt.regress(course("computer"), "load")), np.linspace(1, 3, 1000)
    tracemalloc.start()
    many = refits.percentiles({"load": loads}), refits.reliability({"load": loads}, [100, 200])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6
    assert_allclose(many[0].tail(3), refits.percentiles({"load": 3}))
    assert_allclose(many[1].tail(2), refits.reliability({"load": 3}, [100, 200]))


def test_a_progress_bar_shows_in_a_notebook_and_leaves_nothing(monkeypatch, tmp_path):
    monkeypatch.delenv("TQDM_DISABLE")
    code = """import lifetools as lt, lifetools._common.progress as bar
bar._PATIENCE = 0
refits = lt.bootstrap(lt.regress(lt.Lifetimes(time=[1, 2, 4])), 50)"""
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    refresh.run(book, tmp_path)
    assert [output["data"] for output in book.cells[0].outputs] == [{}]
    refresh.tidy(book)
    assert book.cells[0].outputs == []


def test_bootstrap_t_covers_badly_near_the_stop_and_well_far_below_it():
    test = {"model": lt.Model(coef=[0], shape=1), "n": 20, "stop": stats.expon.ppf(0.15), "runs": 300, "refits": 39}
    near, far = (lt.coverage(**test, percent=p).table.loc["bootstrap_t", "covered"] for p in (10, 1))
    assert near < 0.8 and far > 0.91
