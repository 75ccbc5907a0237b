"""Lab 07: testing a curve, the delta method, and a design stress."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

from .._common.types import Array
from .._data.datasets import load
from .._data.lifetimes import Lifetimes
from .._parametric.regression import Regression, regress
from .exercises import Choice, Exercise, Function, Number

_POWERS = ["log(stress)", "I(log(stress)**2)", "I(log(stress)**3)"]
_SIDES = stats.norm.ppf([0.025, 0.975])


def exercises() -> dict[str, Exercise]:
    alloy = _polynomial(Lifetimes(load("superalloy"), time="kcycles", failed="failed"), 2)
    table = _springs()
    life, uncensored = Lifetimes(table, time="kcycles", failed="failed"), Lifetimes(table, time="kcycles", failed=True)
    return {
        "test": _test(),
        "reading": _reading(),
        "one_per_cent": _one_per_cent(),
        "percentile_se": _percentile_se(alloy),
        "turn": _turn(alloy),
        "gains": _gains(life, uncensored),
        "design": _design(life),
        "claims": _claims(),
        "ratio": _ratio(alloy),
    }


def _springs() -> pd.DataFrame:
    """The simulated tests, as the lab makes them."""
    stress = np.repeat([400, 420, 450, 480, 520, 560, 620, 680], 5)
    kcycles = np.exp(17 - 2.4 * np.log(stress - 330)) * np.random.default_rng(7).weibull(3, 40)
    return pd.DataFrame({"stress": stress, "kcycles": np.minimum(kcycles, 800), "failed": kcycles < 800})


def _polynomial(life: Lifetimes, degree: int, dist: str = "weibull") -> Regression:
    return regress(life, " + ".join(_POWERS[:degree]), dist=dist)


def _quantile(p: float) -> float:
    return float(np.log(-np.log1p(-p)))


def _test() -> Exercise:
    gain, tail = 212.40 - 209.85, stats.chi2.sf
    return Number(
        [2 * gain, tail(2 * gain, 2)],
        [
            ([2 * gain, tail(2 * gain, 1)], "LR is right. How many more coefficients has a cubic than a line?"),
            ([2 * gain, tail(2 * gain, 3)], "LR is right. The degrees of freedom count only the extra coefficients."),
            (
                [2 * gain, 1 - tail(2 * gain, 2)],
                "LR is right, but that is the lower tail. Which values are surprising?",
            ),
            ([gain, tail(gain, 2)], "That is the gain in ℓ. Which multiple of it is chi-square?"),
            ([gain, tail(gain, 1)], "That is the gain in ℓ. Which multiple of it is chi-square, and on how many df?"),
        ],
        "Two extra coefficients need a larger gain than one does.",
        "Find LR from the difference, then its upper tail area, with a degree of freedom for each extra coefficient.",
        atol=3e-4,
    )


def _reading() -> Exercise:
    first, second, u = -6.0, 7.5, np.log(250 / 300)
    slope, turn = first + 2 * second * u, -first / (2 * second)
    return Number(
        [slope, 300 * np.exp(turn)],
        [
            ([first, 300 * np.exp(turn)], "That is the slope where u = 0. Is 250 MPa the centre?"),
            ([first + second * u, 300 * np.exp(2 * turn)], "What is the derivative of u²?"),
            ([slope, turn], "The slope is right. The second number is a value of u: turn it into MPa."),
            ([slope, np.exp(turn)], "The slope is right. The second number is a ratio of two stresses."),
            ([first - 2 * second * u, 300 * np.exp(turn)], "250 MPa is below the centre. What sign has u there?"),
        ],
        "A parabola has a different power law at every stress.",
        "Write the slope as a function of u. Evaluate it at 250 MPa, and find where it is zero.",
    )


def _one_per_cent() -> Exercise:
    def lives(w: float = _quantile(0.01), of_sigma: float = 0.0045, between: float = -0.0020) -> Array:
        se = np.sqrt(0.0150 + w**2 * of_sigma + 2 * w * between)
        return np.exp(4.2 + 0.40 * w + np.append(0, _SIDES) * se)

    right = lives()
    return Number(
        right,
        [
            (np.log(right), "{} are logarithms. Give lives in kcycles."),
            (lives(of_sigma=0, between=0), "The estimate is right, but those limits treat σ as known."),
            (lives(between=0), "The estimate is right, but those limits leave out the covariance."),
            (lives(between=-0.0010), "The covariance appears twice in the variance of a sum."),
            (lives(between=0.0020), "Check the sign of the covariance term. What sign has the weight of σ?"),
            (right[0] * (1 + np.log(right / right[0])), "Those limits are symmetric. Build them on the log scale."),
            (lives(stats.norm.ppf(0.01)), "{} uses the normal quantile. Which W belongs to the Weibull?"),
            (lives(_quantile(0.1)), "{} is for the 10% life."),
        ],
        "So far out in the tail, most of the uncertainty comes from σ.",
        "Find the log of the percentile and its variance, take limits, and only then take exponentials.",
        rtol=0.01,
    )


def _delta(
    finish: Callable[[float, Array, Array], Any] = lambda t, a, cov: t * np.sqrt(a @ cov @ a),
    quantile: Callable[[float], Any] = _quantile,
) -> Callable[..., float]:
    """The standard error of a percentile, or what it becomes when one step is done differently."""

    def percentile_se(stress: float, p: float, b: Array, cov: Array) -> float:
        a = np.array([1, np.log(stress), np.log(stress) ** 2, quantile(p)])
        return float(finish(np.exp(a @ b), a, cov))

    return percentile_se


def _percentile_se(alloy: Regression) -> Exercise:
    b, cov = np.append(alloy.coef, alloy.sigma), alloy.cov.to_numpy()
    return Function(
        _delta(),
        [
            (_delta(lambda t, a, cov: np.sqrt(a @ cov @ a)), "That is the standard error of log t. One step remains."),
            (_delta(lambda t, a, cov: t**2 * (a @ cov @ a)), "That is the variance."),
            (_delta(lambda t, a, cov: t * (a @ cov @ a)), "aᵀΣa is a variance. What does the percentile multiply?"),
            (_delta(lambda t, a, cov: np.exp(np.sqrt(a @ cov @ a))), "Limits can be exponentiated, but not an se."),
            (_delta(lambda t, a, cov: t * np.sqrt(a**2 @ np.diag(cov))), "That leaves out the covariances."),
            (_delta(lambda t, a, cov: t * np.sqrt(a[:3] @ cov[:3, :3] @ a[:3])), "That treats σ as known."),
            (_delta(quantile=stats.norm.ppf), "That uses the normal quantile. Which W belongs to the Weibull?"),
            (_delta(quantile=lambda p: _quantile(1 - p)), "That takes p to be the fraction that survives."),
            (_delta(quantile=lambda p: _quantile(p / 100)), "Here p is already a fraction."),
        ],
        "That is the column `se` of every percentile table.",
        "Build the four weights from log(stress) and p, and find the standard error of log t first.",
        inputs=[(90.0, 0.1, b, cov), (125.0, 0.5, b, cov), (105.0, 0.01, b + np.array([0.5, 0, 0, 0.1]), 2 * cov)],
        rtol=1e-4,
    )


def _turn(alloy: Regression) -> Exercise:
    (_, first, second), cov = alloy.coef, alloy.cov.to_numpy()[1:3, 1:3]
    turn, gradient = -first / (2 * second), np.array([-1 / (2 * second), first / (2 * second**2)])
    half = _SIDES * np.sqrt(gradient @ cov @ gradient)
    flipped = gradient * [1, -1]
    return Number(
        np.exp(turn + half),
        [
            (turn + half, "{} are limits for log stress. Convert them to ksi."),
            (np.exp(turn) * (1 + half), "{} are symmetric in ksi. Build the limits for x*, and then convert."),
            (np.exp(turn + _SIDES * np.sqrt(gradient**2 @ np.diag(cov))), "{} leaves out the covariance."),
            (np.exp(turn + _SIDES * np.sqrt(flipped @ cov @ flipped)), "One of your derivatives has the wrong sign."),
            (np.exp(turn + half / _SIDES[1]), "{} reaches only one standard error to each side."),
        ],
        "The turning point is very uncertain.",
        "Differentiate x* by each parameter, and do not round the covariance matrix.",
    )


def _gains(life: Lifetimes, uncensored: Lifetimes) -> Exercise:
    def gains(life: Lifetimes, dist: str = "weibull") -> Array:
        return 2 * np.diff([_polynomial(life, degree, dist).loglik for degree in (1, 2, 3)])

    right = gains(life)
    return Number(
        right,
        [
            (right / 2, "{} are the gains in ℓ. Which multiple of them is LR?"),
            (stats.chi2.sf(right, 1), "Those are the p-values. Give the statistics."),
            (right - 2, "{} are differences in AIC, which includes a penalty for the extra parameter."),
            (gains(uncensored), "{} is what you get if the censored units are treated as failures."),
            (gains(life, "lognormal"), "{} belongs to the lognormal."),
        ],
        "Compare each with the 95% point of its chi-square, and choose a degree.",
        "Use powers of log(stress), each inside I(), and compare each model with the one before it.",
        rtol=0.003,
        atol=0.02,
    )


def _design(life: Lifetimes) -> Exercise:
    line, parabola = _polynomial(life, 1), _polynomial(life, 2)

    def stress(fit: Regression = parabola, percent: float = 5, column: str = "lower", **limits: Any) -> float:
        def margin(stress: float) -> float:
            return float(np.log(fit.percentiles({"stress": stress}, percent, **limits)[column].item() / 100))

        return optimize.brentq(margin, 350, 600, xtol=0.01)

    return Number(
        stress(),
        [
            (stress(column="estimate"), "{} MPa is too high. Did you take the lower limit, and of the 5% life?"),
            (stress(column="upper"), "{} MPa uses the upper limit. Which end protects the customer?"),
            (stress(method="likelihood"), "{} MPa uses the likelihood limit. This exercise asks for the Wald limit."),
            (stress(line), "{} MPa comes from the straight line. What did exercise 6 say about it?"),
            (stress(percent=50), "{} MPa uses a limit on the median. How many springs may fail?"),
            (stress(percent=0.05), "{} MPa is for the 0.05% life. `percentiles` takes a percentage."),
            (stress(level=0.9), "{} MPa uses a one-sided 95% limit. Take the lower end of the two-sided interval."),
        ],
        "A low percentile, a lower limit on it, and a stress among those tested.",
        "Find where the lower Wald limit of the 5% life equals 100 kcycles, within the tested range.",
        rtol=0,
        atol=1.15,
    )


def _claims() -> Exercise:
    return Choice(
        ["yes", "no", "no", "yes", "no"],
        [],
        "The curve describes only the stresses that were tested.",
        "The hint says what to compute for each claim.",
        options=["yes", "no"],
    )


def _ratio(alloy: Regression) -> Exercise:
    b, cov = np.append(alloy.coef, alloy.sigma), alloy.cov.to_numpy()
    low, high = (np.array([1, x, x**2, _quantile(0.1)]) for x in np.log([90, 100]))
    a = low - high

    def ratio(variance: float) -> Array:
        return np.exp(a @ b + np.append(0, _SIDES) * np.sqrt(variance))

    right = ratio(a @ cov @ a)
    return Number(
        right,
        [
            (np.log(right), "{} are logarithms. Take their exponentials."),
            (1 / right[[0, 2, 1]], "That is the life at 100 ksi divided by the life at 90 ksi. Invert it."),
            (ratio(low @ cov @ low + high @ cov @ high), "Those limits treat the two percentiles as independent."),
        ],
        "The intercept and σ cancel, so the ratio is better known than either life.",
        "Subtract the weights at 100 ksi from those at 90 ksi, and make the interval on the log scale.",
        rtol=0.005,
    )
