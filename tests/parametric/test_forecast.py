"""Forecasts of failures in the field. R's values are in tests/reference/calls.json."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifetools as lt

FANS = lt.load("fans")


def fans(table=FANS, **options):
    return lt.regress(lt.Lifetimes(table, time="hours", failed="failed"), **options)


def test_the_exponential_has_closed_forms():
    """The rate is r / T, and its logarithm has the variance 1 / r."""
    rate, se = 12 / FANS["hours"].sum(), 12**-0.5
    found = fans(dist="exponential").forecast(8760).iloc[0]

    def share(error):
        return -np.expm1(-8760 * rate * np.exp(se * error))

    z = stats.norm.ppf(0.975)
    assert_allclose(found[["estimate", "lower", "upper"]], 58 * share(np.array([0, -z, z])), rtol=1e-7)
    cdf = integrate.quad_vec(lambda u: stats.binom.cdf(range(59), 58, share(u)) * stats.norm.pdf(u), -8, 8)[0]
    assert found[["fewest", "most"]].tolist() == np.searchsorted(cdf, [0.025, 0.975]).tolist()


@pytest.mark.parametrize("dist", ["weibull", "lognormal", "loglogistic", "normal"])
def test_the_standard_error_is_that_of_numerical_slopes(dist):
    table = lt.load("motorettes")
    fit = lt.regress(lt.Lifetimes(table, time="hours", failed="failed"), "temperature", dist=dist)
    left = table[table["failed"] == 0]
    law = {"weibull": stats.gumbel_l, "loglogistic": stats.logistic}.get(dist, stats.norm)
    scale = (lambda t: t) if dist == "normal" else np.log

    def mean(theta):
        life = law(theta[0] + theta[1] * left["temperature"], theta[2])
        return np.sum(1 - life.sf(scale(left["hours"] + 1000)) / life.sf(scale(left["hours"])))

    theta = np.append(fit.coef, fit.sigma)
    slopes = np.array([(mean(theta + h) - mean(theta - h)) / (2 * h.sum()) for h in np.diag(1e-6 * theta)])
    expected = [mean(theta), np.sqrt(slopes @ fit.cov.to_numpy() @ slopes)]
    assert_allclose(fit.forecast(1000)[["estimate", "se"]].iloc[0], expected, rtol=1e-5)


@pytest.mark.parametrize("failures", [10, 30, 100])
def test_the_prediction_interval_covers_the_count(failures):
    """Units of all ages up to 1, of which a tenth have failed. The periods are a tenth of that age, and all of it."""
    rng, covered = np.random.default_rng(failures), []
    for _ in range(400):
        life, age = 1.76 * rng.weibull(2, 10 * failures), rng.random(10 * failures)
        found = lt.regress(lt.Lifetimes(time=np.minimum(life, age), failed=life <= age)).forecast([0.1, 1])
        counted = [np.sum((life > age) & (life <= age + period)) for period in (0.1, 1)]
        covered.append((found["fewest"] <= counted) & (found["most"] >= counted))
    assert (np.mean(covered, axis=0) >= 0.92).all()


def test_counts_and_pieces_of_lives_change_nothing():
    counted = FANS.value_counts(["hours", "failed"]).reset_index()
    cut = lt.start_stop(FANS.assign(fan=range(70), on=100), {"x": "on"}, id="fan", time="hours", failed="failed")
    for life in (
        lt.Lifetimes(counted, time="hours", failed="failed", count="count"),
        lt.Lifetimes(cut, id="fan", entry="start", time="stop", failed="failed"),
    ):
        pd.testing.assert_frame_equal(lt.regress(life).forecast([10, 8760]), fans().forecast([10, 8760]), rtol=1e-6)


def test_other_units_are_named_by_their_ages():
    fit = fans()
    life = stats.weibull_min(fit.shape, scale=np.exp(fit.coef.iloc[0]))
    expected = 30 * life.cdf(1000) + 5 * (1 - life.sf(4000) / life.sf(3000))
    fleet = pd.DataFrame({"age": [0, 3000, 50], "n": [30, 5, 0]})
    for units in ({"given": [0, 3000], "count": [30, 5]}, {"at": fleet, "given": "age", "count": "n"}):
        assert fit.forecast(1000, **units)["estimate"].item() == pytest.approx(expected)
    assert fit.forecast(1000, given=0, count=4e9)["estimate"].item() == pytest.approx(4e9 * life.cdf(1000))


def test_a_forecast_lies_between_none_and_all():
    found = fans().forecast([1e-3, 1e9])
    assert found["fewest"].iloc[0] == 0
    assert found["most"].tolist() == [0, 58]
    assert found["upper"].max() <= 58


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fans().forecast(-5), "positive"),
        (lambda: fans().forecast(1e308), "too long"),
        (lambda: fans().forecast(5, count=3), "given=0"),
        (lambda: fans().forecast(5, given=[1, 2], count=[1, 2, 3]), "each of the 2 ages"),
        (lambda: fans(FANS.assign(x=np.arange(70) % 3), formula="x").forecast(5, given=0), "a value of 'x'"),
        (lambda: fans(FANS.query("failed == 1")).forecast(5), "no unit of these data is still running"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(lt.DataError, match=words):
        call()


def test_a_failure_by_another_mode_is_not_taken_for_a_running_unit():
    bars = lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode")
    with pytest.raises(lt.DataError, match="other modes"):
        lt.regress_modes(bars).fits["early"].forecast(10)


def test_the_plot_runs_from_now_to_the_forecast():
    mean, most, _ = lt.plot.forecast(fans(), 8760).lines
    assert mean.get_xydata()[[0, -1]].round(2).tolist() == [[0, 0], [8760, 16.34]]
    assert most.get_ydata()[-1] == fans().forecast(8760)["most"].item()
