"""Lab 07: testing a curve, the delta method, and a design stress."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

import lifetools as lt
from lifetools.kit import (
    Array,
    Choice,
    Exercise,
    Function,
    Number,
    exercise,
    further_exercise,
)

_POWERS = ["log(stress)", "I(log(stress)**2)", "I(log(stress)**3)"]
_SIDES = stats.norm.ppf([0.025, 0.975])

_W10 = np.log(-np.log(0.9))  # the 10% percentile of the Weibull's W


def _springs() -> pd.DataFrame:
    """The simulated tests, as the lab makes them."""
    stress = np.repeat([400, 420, 450, 480, 520, 560, 620, 680], 5)
    kcycles = np.exp(17 - 2.4 * np.log(stress - 330)) * np.random.default_rng(7).weibull(3, 40)
    return pd.DataFrame({"stress": stress, "kcycles": np.minimum(kcycles, 800), "failed": kcycles < 800})


def _polynomial(life: lt.Lifetimes, degree: int, dist: str = "weibull") -> lt.Regression:
    return lt.regress(life, " + ".join(_POWERS[:degree]), dist=dist)


def _quantile(p: float) -> float:
    return float(np.log(-np.log1p(-p)))


def _delta(
    finish: Callable[[float, Array, Array], Any] = lambda t, a, cov: t * np.sqrt(a @ cov @ a),
    quantile: Callable[[float], Any] = _quantile,
) -> Callable[..., float]:
    """The standard error of a percentile, or what it becomes when one step is done differently."""

    def percentile_se(stress: float, p: float, b: Array, cov: Array) -> float:
        a = np.array([1, np.log(stress), np.log(stress) ** 2, quantile(p)])
        return float(finish(np.exp(a @ b), a, cov))

    return percentile_se


@cache
def _alloy() -> lt.Regression:
    return _polynomial(lt.Lifetimes(lt.load("superalloy"), time="kcycles", failed="failed"), 2)


@exercise
def test() -> Exercise:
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


@exercise
def reading() -> Exercise:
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


@exercise
def one_per_cent() -> Exercise:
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


@exercise
def percentile_se() -> Exercise:
    alloy = _alloy()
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


@exercise
def turn() -> Exercise:
    alloy = _alloy()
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


@exercise
def gains() -> Exercise:
    life = lt.Lifetimes(_springs(), time="kcycles", failed="failed")
    uncensored = lt.Lifetimes(_springs(), time="kcycles", failed=True)

    def gains(life: lt.Lifetimes, dist: str = "weibull") -> Array:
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


@exercise
def design() -> Exercise:
    life = lt.Lifetimes(_springs(), time="kcycles", failed="failed")
    line, parabola = _polynomial(life, 1), _polynomial(life, 2)

    def stress(fit: lt.Regression = parabola, percent: float = 5, column: str = "lower", **limits: Any) -> float:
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


@exercise
def claims() -> Exercise:
    return Choice(
        ["yes", "no", "no", "yes", "no"],
        [],
        "The curve describes only the stresses that were tested.",
        "The hint says what to compute for each claim.",
        options=["yes", "no"],
    )


@exercise
def ratio() -> Exercise:
    alloy = _alloy()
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


@exercise
def pencil_stress() -> Exercise:
    cov = np.array([[0.010, 0, -0.002], [0, 0.64, 0], [-0.002, 0, 0.004]])

    def result(matrix: Array = cov, w: float = _W10, divisor: float = 8, side: float = -1.96) -> list[float]:
        u = (np.log(100) - 5 - 0.4 * w) / -8
        a = np.array([1, u, w])
        se = np.sqrt(a @ matrix @ a) / divisor
        return [500 * np.exp(u), se, 500 * np.exp(u + side * se)]

    return Number(
        result(),
        [
            (result(np.diag(np.diag(cov))), "The covariance of the intercept and σ is missing."),
            (result(np.abs(cov)), "Check the sign of the covariance term. Both its weight and the covariance are < 0."),
            (result(cov * [1, 1, 0] * [[1], [1], [0]]), "That treats σ as known. It is an estimate too."),
            (result(cov * [1, 0, 1]), "That treats the slope as known. It is an estimate too."),
            (result(divisor=1), "That is the standard error of the log life. Each derivative also contains the slope."),
            (result(side=1.96), "That is the upper limit. Is a higher or a lower stress safer?"),
        ],
        "A steep curve turns a large uncertainty in life into a small uncertainty in stress.",
        "Solve for u, and differentiate the result with respect to each of the three parameters.",
        rtol=np.array([0.003, 0.015, 0.003]),
    )


@exercise
def pencil_printout() -> Exercise:
    shape, u = 2.8096, np.log(1.2)
    cov = np.array([[0.006838, 0.005786, 0.005085], [0.005786, 0.319032, 0.026359], [0.005085, 0.026359, 0.328634]])
    derivative = -_W10 / shape**2

    def result(last: float = derivative, matrix: Array = cov, sigma: float = 1 / shape) -> Array:
        a = np.array([1, u, last])
        return np.exp(3.8190 - 7.6304 * u + sigma * _W10 + np.array([0, -1.96, 1.96]) * np.sqrt(a @ matrix @ a))

    life, _, upper = result()
    return Number(
        result(),
        [
            (result(_W10), "That uses the weight for σ with a matrix for the shape. Differentiate with respect to α."),
            (result(-derivative), "Check the sign of the derivative with respect to α."),
            (result(0), "That treats the shape as known. It is an estimate too."),
            (result(matrix=np.diag(np.diag(cov))), "That uses only the variances. Add the three covariances."),
            (result(matrix=np.triu(cov)), "Each covariance appears twice in the matrix, so it counts twice."),
            (result(_W10, sigma=shape), "The printout gives the shape α. What is σ?"),
            (life * (1 + np.array([0, -1, 1]) * np.log(upper / life)), "Make the interval on the log scale."),
            (np.log(result()), "Those are logarithms. Give lives in kcycles."),
        ],
        "The gradient and the covariance matrix must use the same parameters.",
        "Write the log of the 10% life with α in place of σ, and differentiate it with respect to each parameter.",
        rtol=0.01,
    )


@further_exercise
def pencil_spread() -> Exercise:
    w, u = special.ndtri(0.01), np.log(np.array([400, 340]) / 400)
    mu, sigma, lr = 5 - 4 * u, np.exp(-0.7 - 2 * u), 2 * (151.2 - 148.1)
    lives, turn = np.exp(mu + sigma * w), 400 * np.exp(-(np.log(-2 / w) + 0.7) / 2)
    return Number(
        [lr, *lives, turn],
        [
            ([lr / 2, *lives, turn], "LR is twice the difference of the log-likelihoods."),
            ([lr, *np.exp(mu), turn], "Those lives are medians. Add σ times the 1% percentile of W."),
            ([lr, *np.exp(mu - sigma * w), turn], "Those are the 99% lives. What is the sign of W's 1% percentile?"),
            ([lr, *np.exp(mu + sigma[0] * w), turn], "That uses the same σ at both stresses."),
            ([lr, *lives, 400 * np.exp(-(np.log(-4 / w) + 0.7) / 2)], "The derivative of σ is −2σ, by the chain rule."),
        ],
        "With a varying σ, each percentile has a curve of a different shape.",
        "Find μ and σ at each stress. For the last number, set the derivative of the log of the 1% life to zero.",
        rtol=0.01,
    )
