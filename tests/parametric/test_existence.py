"""Data with no estimate is refused with its cause, and all other data gets a verified maximum."""

import contextlib
import warnings

import numpy as np
import pytest
from scipy import optimize

import lifetools as lt
from support import first_then_sweep, textbook
from support.data import DISTS


@pytest.mark.parametrize(
    ("roles", "formula", "cause"),
    [
        ({"time": [4, 4, 4, 4]}, "1", "at one age"),
        ({"time": [2, 4, 8, 16]}, "x", "exactly through every failure"),
        ({"time": ["<1", "<2", "<3", "<4"]}, "1", "every unit had failed"),
        ({"time": ["<1", "<2", ">3", ">4"]}, "1", "does not rise with age"),
        ({"time": [">1", ">2", "<3", "<4"]}, "1", "sigma has no estimate"),
        ({"time": [">5", "<5", ">5", "<5"]}, "1", "inspected at the same age"),
        ({"lower": [1, 2, 1, 2], "upper": [5, 6, 4, 7]}, "1", "sigma has no estimate"),
        ({"time": ["3", "5", ">9", ">7"]}, "g", "no unit failed at g = b"),
        ({"time": ["3", "5", "<9", "<7"]}, "g", "every unit had failed when first seen at g = b"),
        ({"time": ["3", ">5", ">9", ">7"]}, "x", "effect of x has no finite estimate"),
        ({"time": [3, 5, 9, 7]}, "x + I(2 * x + 1)", r"I\(2 \* x \+ 1\) is collinear with x"),
        ({"time": [3, 5, 9, 7]}, "I(0 * x + 7)", "same for every unit"),
    ],
)
def test_the_cause_is_named(roles, formula, cause):
    with pytest.raises(lt.NoEstimateError, match=cause):
        lt.regress(lt.Lifetimes({"x": [1, 2, 3, 4], "g": list("aabb")}, **roles), formula)


def test_a_fixed_shape_rescues_a_single_failure():
    fit = lt.regress(lt.Lifetimes(time=[3, 4], failed=[0, 1]), shape=2)
    assert fit.predict()["estimate"].item() == pytest.approx(5)  # (3² + 4²) / 1 failure


def random_life(rng):
    n = rng.integers(1, 12)
    time = rng.choice([1.0, 2, 3, 5, 8], n) if rng.random() < 0.5 else np.exp(rng.normal(1, 1, n))
    kind = rng.choice(4, n, p=rng.dirichlet([0.8, 0.6, 0.2, 0.2]))
    roles = {"lower": np.where(kind == 2, np.nan, time), "upper": np.choose(kind, [time, np.nan, time, 2 * time])}
    if rng.random() < 0.3:
        roles["entry"] = time * rng.uniform(0, 0.95, n)
    if rng.random() < 0.2:
        roles["cutoff"] = time * rng.uniform(2, 4, n)
    return lt.Lifetimes({"x": rng.integers(0, 3, n)}, count=rng.choice([1, 1, 1, 2, 30], n), **roles)


@pytest.mark.parametrize("seed", first_then_sweep(range(8)))
def test_random_small_data_gives_a_verified_maximum_or_one_of_the_two_errors(seed):
    rng, fitted = np.random.default_rng(seed), 0
    for dist in DISTS * 5:
        life, slope = random_life(rng), rng.random() < 0.5
        with contextlib.suppress(lt.NoEstimateError):
            fit, x = lt.regress(life, "x" if slope else "1", dist=dist), life.table["x"].to_numpy()
            best, se = fit.summary().loc[fit.parameters, ["estimate", "se"]].to_numpy().T
            assert np.isfinite(se).all()

            def loglik(p, life=life, dist=dist, slope=slope, x=x):
                sigma = 1.0 if dist == "exponential" else abs(p[-1])
                return textbook.terms(life, dist, p[0] + (p[1] * x if slope else 0), sigma).sum()

            assert loglik(best) == pytest.approx(fit.loglik, rel=1e-7, abs=1e-7)
            moves = np.linalg.cholesky(fit.cov) @ rng.normal(0, 0.05, (len(best), 8))
            assert not any(fit.loglik < loglik(best + sign * move) < np.inf for move in moves.T for sign in (1, -1))
            fitted += 1
    assert fitted >= 10


@pytest.mark.parametrize("seed", first_then_sweep(range(4)))
def test_random_small_data_in_the_models_without_a_distribution(seed):
    rng, fitted = np.random.default_rng(seed), 0
    for _ in range(100):
        life = random_life(rng)
        with warnings.catch_warnings(action="ignore", category=lt.DataWarning):
            for estimator in (lt.kaplan_meier, lt.nelson_aalen, lt.turnbull, lt.lynden_bell):
                with contextlib.suppress(lt.DataError):
                    curve = estimator(life)
                    r = curve.table["estimate"].to_numpy()
                    assert (np.diff([1, *r, 0]) <= 1e-12).all() and " unit" in repr(curve)
        with contextlib.suppress(lt.DataError, lt.NoEstimateError):
            assert 0 <= lt.logrank(life, "x").p <= 1
        with contextlib.suppress(lt.DataError, lt.NoEstimateError):
            fit, t, x, w = lt.cox(life, "x", ties="breslow"), life.time, life.table["x"].to_numpy(), life.count
            at_risk = (life.entry < t[:, None]) & (t[:, None] <= t)

            def minus_loglik(beta, x=x, w=w, at_risk=at_risk, failed=life.failed):
                return -(w * failed) @ (beta * x - np.log(at_risk @ (w * np.exp(beta * x))))

            assert fit.coef.item() == pytest.approx(optimize.minimize_scalar(minus_loglik).x, abs=1e-5)
            fitted += 1
    assert fitted >= 3


@pytest.mark.parametrize(("seed", "dist"), [(118, "normal"), (433, "normal"), (634, "lognormal")])
def test_a_bump_of_rounding_on_a_truncation_ridge_is_no_maximum(seed, dist):
    rng = np.random.default_rng(seed)
    life = random_life(rng)
    with pytest.raises(lt.NoEstimateError):
        lt.regress(life, "x" if rng.random() < 0.5 else "1", dist=dist)
