"""Predictions against scipy's distributions, with limits against the delta method by finite differences."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import lifetools as lt
from support import textbook
from support.data import DISTS, course, mixed, mixed_table

Z = stats.norm.ppf(0.95)


@pytest.mark.parametrize("dist", DISTS)
def test_distribution_matches_scipy(dist):
    sigma = 1.0 if dist == "exponential" else 0.4
    ours, theirs, t = lt.Distribution(dist, mu=1.2, sigma=sigma), textbook.frozen(dist, 1.2, sigma), [0.3, 1, 2.5]
    assert_allclose([ours.pdf(t), ours.cdf(t), ours.reliability(t)], [theirs.pdf(t), theirs.cdf(t), theirs.sf(t)])
    assert_allclose([ours.hazard(t), ours.cumulative_hazard(t)], [theirs.pdf(t) / theirs.sf(t), -theirs.logsf(t)])
    assert_allclose([ours.mean, ours.sd, ours.percentile(0.1)], [theirs.mean(), theirs.std(), theirs.ppf(0.001)])


@pytest.mark.parametrize("shape", [1000, 101, 99, 3.4, 1, 0.5, 0.05, 0.0201, 0.0199])
def test_a_weibulls_mean_and_sd_at_any_shape(shape):
    """On both sides of each place where the library changes its log-gamma function."""
    ours, first, second = lt.Distribution(scale=3, shape=shape), *special.gamma([1 + 1 / shape, 1 + 2 / shape])
    assert_allclose(ours.mean, 3 * first, rtol=1e-12)
    assert_allclose(ours.sd, 3 * np.sqrt(second - first**2), rtol=1e-9)


def test_edges_of_a_distribution():
    assert lt.Distribution("loglogistic", mu=0, sigma=1).mean == np.inf
    assert [lt.Distribution(scale=2, shape=k).pdf(0) for k in (0.5, 1, 2)] == [np.inf, 0.5, 0]
    assert lt.Distribution(scale=2, shape=3).pdf([-1, np.inf]).tolist() == [0, 0]


QUANTITIES = {
    "percentile": (lambda f, at: f.percentiles(at, 5, level=0.9), lambda d: d.ppf(0.05)),
    "mean": (lambda f, at: f.mean(at, level=0.9), lambda d: d.mean()),
    "reliability": (lambda f, at: f.reliability(at, 25, level=0.9), lambda d: d.sf(25)),
    "conditional": (lambda f, at: f.reliability(at, 30, 20, level=0.9), lambda d: d.sf(30) / d.sf(20)),
    "remaining": (lambda f, at: f.remaining_life(at, 20, 10, level=0.9), lambda d: d.isf(0.9 * d.sf(20)) - 20),
    "mean remaining": (
        lambda f, at: f.mean_remaining_life(at, 20, level=0.9),
        lambda d: integrate.fixed_quad(lambda u: d.sf(20 / u) * 20 / u**2, 0, 1, n=400)[0] / d.sf(20),
    ),
}


@pytest.mark.parametrize("quantity", QUANTITIES)
@pytest.mark.parametrize("dist", DISTS)
def test_estimate_and_standard_error(dist, quantity):
    fit, (ours, theirs) = lt.regress(mixed(mixed_table(1)), "x", dist=dist), QUANTITIES[quantity]
    best, se = fit.summary().loc[fit.parameters, ["estimate", "se"]].to_numpy().T

    def value(p):
        with np.errstate(all="ignore"):
            return theirs(textbook.frozen(dist, p[0] + 0.7 * p[1], 1.0 if dist == "exponential" else p[2]))

    slope, row = textbook.gradient(value, best, 1e-3 * se), ours(fit, {"x": 0.7}).iloc[0]
    assert_allclose(row[["estimate", "se"]], [value(best), np.sqrt(slope @ fit.cov @ slope)], rtol=1e-5)
    assert row["lower"] < row["estimate"] < row["upper"]
    if "remaining" in quantity:
        assert_allclose(np.log(row["upper"] / row["estimate"]), Z * row["se"] / row["estimate"])


@pytest.mark.parametrize("method", ["wald", "likelihood"])
def test_limits_of_reliability_and_of_percentiles_are_one_band(method):
    fit = lt.regress(course("fans"), shape=1.5 if method == "wald" else None)
    b10 = fit.percentiles(percents=10, method=method).iloc[0]
    r = fit.reliability(times=[0, b10["lower"], b10["upper"]], method=method)
    assert_allclose([*r.iloc[0], r["lower"].iloc[1], r["upper"].iloc[2]], [1, 0, 1, 1, 0.9, 0.9], atol=1e-7)


def test_exponential_conditional_limits_forget_the_age():
    fit = lt.regress(course("fans"), dist="exponential")
    assert_allclose(fit.reliability(times=[3000, 9000], given=3000), fit.reliability(times=[0, 6000]))


def brute_force(life, dist, x, build, start):
    """The greatest textbook log-likelihood over the free parameters, which `build` turns into (b0, b1, sigma)."""

    def minus_loglik(free):
        b0, b1, sigma = build(*free)
        return np.nan_to_num(-textbook.terms(life, dist, b0 + b1 * x, abs(sigma)).sum(), nan=np.inf)

    return -optimize.minimize(minus_loglik, start, method="Nelder-Mead", options={"fatol": 1e-9, "xatol": 1e-4}).fun


@pytest.mark.parametrize("dist", ["weibull", "lognormal", "logistic"])
def test_likelihood_intervals_agree_with_a_brute_force_profile(dist):
    life = mixed(mixed_table(2, n=24))
    fit, x = lt.regress(life, "x", dist=dist), life.table["x"].to_numpy()
    (b0, b1), sigma, to_y = fit.coef, fit.sigma, float if dist == "logistic" else np.log
    w = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "logistic": stats.logistic}[dist].ppf
    profiles = [(lambda a, s, b=b: (a, b, s), [b0, sigma]) for b in fit.profile_interval("x", 0.9)]
    profiles += [(lambda a, b, s=s: (a, b, s), [b0, b1]) for s in fit.profile_interval("sigma", 0.9)]
    t_p = fit.percentiles({"x": 2}, 10, level=0.9, method="likelihood").iloc[0]
    r = fit.reliability({"x": 2}, 25, level=0.9, method="likelihood").iloc[0]
    for t, p in [(t_p["lower"], 0.1), (t_p["upper"], 0.1), (25, 1 - r["lower"]), (25, 1 - r["upper"])]:
        profiles.append((lambda b, s, y=to_y(t), w=w(p): (y - 2 * b - abs(s) * w, b, s), [b1, sigma]))  # noqa: B008
    drops = [fit.loglik - brute_force(life, dist, x, *profile) for profile in profiles]
    assert_allclose(drops, Z**2 / 2, atol=1e-6)
    assert_allclose(fit.profile_interval("shape", 0.9)[::-1], 1 / np.array(fit.profile_interval("sigma", 0.9)))


def test_normal_profile_in_closed_form():
    y = np.array([3.0, 5, 6, 9, 14])
    fit, mu = lt.regress(lt.Lifetimes(time=y), dist="normal"), np.array([-200, 4.0, 30])
    sigma = np.sqrt(y.var() + (mu - y.mean()) ** 2)
    assert_allclose(fit.profile({"Intercept": mu}).T, [mu, sigma, -5 * np.log(sigma * np.sqrt(2 * np.pi * np.e))])
    fixed = fit.profile({"Intercept": mu}, others="fixed")["loglik"]
    assert_allclose(fixed, stats.norm.logpdf(y[:, None], mu, y.std()).sum(axis=0))


def test_an_interval_that_the_data_leave_open_is_infinite():
    children = lt.load("aids").query("adult == 0")
    fit = lt.regress(lt.Lifetimes(children, time="induction", cutoff=8 - children["infected"]))
    # As the scale grows, the model tends to F(t) = (t / cutoff) ** k, whose best fit is less than 1.92 worse.
    ratio = np.log(children["induction"] / (8 - children["infected"]))
    k = -1 / ratio.mean()
    assert fit.loglik - np.sum(np.log(k / children["induction"]) + k * ratio) < 1.92
    assert fit.profile_interval("Intercept")[1] == np.inf


def test_one_row_and_some_levels_of_a_factor():
    fit = lt.regress(course("veteran"), "cell_type + karnofsky")
    one = fit.location({"Cell_Type ": "squamous", "karnofsky": 60})["estimate"].item()
    assert one == pytest.approx(fit.coef @ [1, 0, 0, 1, 60])
    some = fit.location(pd.DataFrame({"cell_type": ["large", "squamous"], "karnofsky": 60, "other": 1}))
    assert some.loc[("squamous", 60), "estimate"] == pytest.approx(one)


def test_rows_with_no_time_are_what_predict_answers_for():
    table = pd.concat([lt.load("motorettes"), pd.DataFrame({"temperature": [130, 100]})], ignore_index=True)
    with pytest.warns(lt.DataWarning, match=r"Left out 2 rows with no time \(rows 40, 41\)"):
        fit = lt.regress(lt.Lifetimes(table, time="hours", failed="failed"), "arrhenius(temperature)")
    assert fit.predict().index.tolist() == [130, 100]
    assert fit.predict()["estimate"].iloc[0] == pytest.approx(47418.53, rel=1e-4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda f: f.predict({"cell_type": "oat", "karnofsky": 1}), "cell_type = 'oat' is not a level"),
        (lambda f: f.predict({"cell_type": "large"}), "needs a value of 'karnofsky'"),
        (lambda f: f.predict({"cell_type": "large", "karnofsky": np.nan}), "'karnofsky' is missing"),
        (lambda f: f.predict({"cell_type": "large", "karnofsky": "high"}), "must be numbers"),
        (lambda f: f.predict({"cell_type": ["large"] * 2, "karnofsky": [1, 2, 3]}), "one length"),
        (lambda f: f.predict([1, 2]), "must be a DataFrame or a mapping"),
        (lambda f: f.percentiles(percents=100), "between 0 and 100"),
        (lambda f: f.summary(95), "such as 0.95"),
        (lambda f: f.reliability(times=5, given=10), "total ages"),
        (lambda f: f.profile_interval("karnofski"), "Did you mean 'karnofsky'"),
        (lambda f: lt.regress(f.life, dist="weibul"), "Did you mean 'weibull'"),
        (lambda f: lt.regress(f.life, dist="lognormal", shape=2), "belongs to the Weibull"),
        (lambda f: lt.regress(f.life.table), "expected Lifetimes"),
    ],
)
def test_bad_requests_are_named(call, cause):
    with pytest.raises(lt.DataError, match=cause):
        call(lt.regress(course("veteran"), "cell_type + karnofsky"))


@pytest.mark.parametrize("dist", DISTS)
def test_simulated_lives_follow_the_model_within_their_window(dist):
    sigma = 1.0 if dist == "exponential" else 0.5
    d, model = textbook.frozen(dist, 1.0, sigma), lt.Model(coef=[1.0], dist=dist, sigma=sigma)
    life = model.simulate(n=3000, entry=0.8, cutoff=3, seed=4)
    assert stats.kstest((d.cdf(life.time) - d.cdf(0.8)) / (d.cdf(3) - d.cdf(0.8)), "uniform").pvalue > 0.001
    assert "simulated units" in repr(life)
    assert np.array_equal(life.time, model.simulate(n=3000, entry=0.8, cutoff=3, seed=4).time)
    whole, stopped, seen = (model.simulate(n=99, seed=1, **way) for way in ({}, {"stop": 2}, {"inspections": [1, 2]}))
    assert np.array_equal(stopped.failed, whole.time <= 2)
    assert ((seen.lower < whole.time) & (whole.time <= seen.upper)).all()
