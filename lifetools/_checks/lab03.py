"""Lab 03: writing a censored log-likelihood, and maximising it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._common.types import Array
from .._data.datasets import load
from .._data.lifetimes import Lifetimes
from .._parametric.distribution import Distribution
from .._parametric.regression import Regression, regress
from .exercises import Choice, Exercise, Function, Number


def exercises() -> dict[str, Exercise]:
    table = load("capacitors").query("temperature == 180")
    table = table.assign(x=(table["voltage"] - 200) / 100)
    life = Lifetimes(table, time="hours", failed="failed")
    fit = regress(life, "x")
    dropped = regress(Lifetimes(table.query("failed == 1"), time="hours"), "x")
    as_failures = regress(Lifetimes(table, time="hours", failed=True), "x")
    return {
        "terms": _terms(),
        "sigma": _sigma(),
        "pull": _pull(),
        "loglik": _loglik(),
        "estimates": _estimates(fit, dropped, as_failures),
        "time_scale": _time_scale(life),
        "minutes": _minutes(life),
        "voltage": _voltage(fit, dropped, as_failures),
    }


def _terms() -> Exercise:
    sigma = 10.0
    first, second = (Distribution("normal", mu=150 - 30 * x, sigma=sigma) for x in (3, 2))
    failure, survivor = np.log(first.pdf(45)), np.log(second.reliability(100))
    return Number(
        [failure, survivor],
        [
            (np.exp([failure, survivor]), "{} are the factors of L. The terms of ℓ are their logarithms."),
            ([failure + np.log(sigma), survivor], "The first is the log density of w. Which factor makes it per hour?"),
            ([failure, survivor - np.log(sigma)], "The second unit gives a probability, so it takes no 1/σ."),
            ([failure, np.log(second.pdf(100))], "The second term says that the unit failed at 100 hours. Did it?"),
            ([failure, np.log(second.cdf(100))], "The second term uses the wrong tail. Where does that life lie?"),
            (np.array([failure, survivor]) / np.log(10), "Use natural logarithms, not base 10."),
        ],
        "A failure gives the log of a height, and a censored unit the log of an area.",
        "Find each unit's μ from its own x, then its w. Which unit needs a density, and which a tail area?",
    )


def _sigma() -> Exercise:
    n, coefficients, mean_square = 12, 3, 48.0
    rss = mean_square * (n - coefficients)
    return Number(
        np.sqrt(rss / n),
        [
            (np.sqrt(mean_square), "{} is the least squares estimate. Maximum likelihood has another divisor."),
            (rss / n, "{} is a variance, in hours squared."),
            (np.sqrt(mean_square * (n - 2) / n), "{} allows for two coefficients. How many has this model?"),
            (
                np.sqrt(mean_square * n / (n - coefficients)),
                "{} is above the least squares value. Which divisor is larger?",
            ),
        ],
        "It is the same sum of squares, divided by the number of units.",
        "Recover the residual sum of squares first.",
    )


def _pull() -> Exercise:
    return Choice(
        ["stays", "down", "up", "down"],
        [
            (
                {0: "down"},
                "Unit 1 lies far below the line, but it has not failed. How likely was it to survive so long?",
            ),
            ({0: "up"}, "Unit 1 does pull upwards, but how strongly? Work out its R(t) under the present line."),
            ({1: "stays"}, "Unit 2 is a failure, so it gives a density. How far from the line is it?"),
            ({2: "stays"}, "What chance does the present line give unit 3 of lasting so long?"),
            ({3: "up"}, "Unit 4 is censored on the left. Which way must μ move to make F(t) larger?"),
            ({3: "stays"}, "What chance does the present line give unit 4 of having failed so soon?"),
        ],
        "A censored unit moves the line only when the line makes its record unlikely.",
        "Write that unit's term, and ask which way μ must move to raise it, and whether there is much to gain.",
        options=["up", "down", "stays"],
        synonyms={"upwards": "up", "rises": "up", "downwards": "down", "falls": "down", "same": "stays"},
    )


def _weibull(
    failure: Callable[[Array, float, Array], Any] = lambda w, sigma, t: w - np.exp(w) - np.log(sigma * t),
    survivor: Callable[[Array, float, Array], Any] = lambda w, sigma, t: -np.exp(w),
) -> Callable[..., float]:
    """The Weibull log-likelihood, or what it becomes when one kind of term is written differently."""

    def loglik(beta0: float, beta1: float, sigma: float, x: Array, hours: Array, failed: Array) -> float:
        w = (np.log(hours) - beta0 - beta1 * x) / sigma
        return float(np.where(failed, failure(w, sigma, hours), survivor(w, sigma, hours)).sum())

    return loglik


def _loglik() -> Exercise:
    x, hours, right = np.array([0.0, 1, 2, 3]), np.array([120.0, 80, 45, 20]), _weibull()
    return Function(
        right,
        [
            (lambda *given: -right(*given), "That is minus ℓ. Change the sign later, for the optimiser."),
            (
                _weibull(failure=lambda w, sigma, t: w - np.exp(w) - np.log(sigma)),
                "That is the log-likelihood of log T. Which factor turns a density of log t into a density of t?",
            ),
            (
                _weibull(failure=lambda w, sigma, t: w - np.exp(w) - np.log(t)),
                "A failure's term lacks the factor that turns a density of w into a density of log t.",
            ),
            (
                _weibull(failure=lambda w, sigma, t: w - np.exp(w)),
                "A failure's term is the density of w. It needs the factor dw/dt to be a density of t.",
            ),
            (_weibull(survivor=lambda *_: 0.0), "The censored units add nothing to your sum. What is known of them?"),
            (
                _weibull(survivor=lambda w, sigma, t: w - np.exp(w) - np.log(sigma * t)),
                "Every unit is treated as a failure. Use `failed` to choose between two terms.",
            ),
            (
                _weibull(survivor=lambda w, sigma, t: -np.exp(w) - np.log(t)),
                "The 1/t belongs to densities. A censored unit gives a probability.",
            ),
            (
                _weibull(survivor=lambda w, sigma, t: -np.exp(w) - np.log(sigma * t)),
                "The 1/(σt) belongs to densities. A censored unit gives a probability.",
            ),
        ],
        "That function defines the model. The next step is to find its maximum.",
        "Standardize log(hours), choose each unit's term by `failed`, and add the terms.",
        inputs=[
            (5.0, -0.6, 0.5, x, hours, np.array([False, True, True, True])),
            (4.5, -0.3, 1.4, x, hours, np.array([True, True, True, True])),
            (4.0, 0.2, 0.8, x[:3], hours[1:], np.array([False, True, False])),
        ],
    )


def _estimates(fit: Regression, dropped: Regression, as_failures: Regression) -> Exercise:
    def three(model: Regression) -> list[float]:
        return [*model.coef, model.sigma]

    return Number(
        three(fit),
        [
            ([*fit.coef, np.log(fit.sigma)], "A spread cannot be negative. What did the optimiser search over?"),
            ([*fit.coef, fit.shape], "The last number is the Weibull shape. The exercise asks for σ."),
            (three(dropped), "{} fits the failures alone. Half of the units are missing."),
            (three(as_failures), "{} is what you get if the censored units are treated as failures."),
            (three(regress(fit.life, "x", dist="lognormal")), "{} is the lognormal fit. Which W has a Weibull?"),
            (three(regress(fit.life, "voltage")), "{} uses volts as the covariate. Use the x that is given."),
        ],
        "You have fitted a censored Weibull regression with only numpy and an optimiser.",
        "Minimise minus ℓ, start from the least squares line of log(hours), and see that the search reports success.",
        rtol=0,
        atol=0.006,
    )


def _time_scale(life: Lifetimes) -> Exercise:
    loglik, logs = regress(life, "x", dist="lognormal").loglik, np.log(life.time)
    reported = loglik + logs[life.failed].sum()
    return Number(
        loglik,
        [
            (reported, "{} is still built from densities per unit of log time."),
            (reported - logs.sum(), "{} corrects every unit. Does a probability change with the scale?"),
            (reported + logs[life.failed].sum(), "{} multiplies each density by t. What is the derivative of log t?"),
            (regress(life, "x").loglik, "That is your own Weibull's maximum. Convert your colleague's number."),
        ],
        "Now it can be compared with the Weibull's, and the two are almost equal.",
        "Each failure's density needs one more factor. Give two decimals.",
        rtol=0,
        atol=0.015,
    )


def _minutes(life: Lifetimes) -> Exercise:
    shift, failures = np.log(60), life.failed.sum()
    return Number(
        [shift, 0, 0, -failures * shift],
        [
            ([shift, 0, 0, 0], "The coefficients are right. But is a density per minute the same as one per hour?"),
            ([shift, 0, 0, -life.units * shift], "That changes every unit's term. Which terms have a unit of time?"),
            ([shift, 0, 0, failures * shift], "Is a failure more or less likely in a given minute than in an hour?"),
            ([shift, 0, 0, -shift], "That is the change in one failure's term. How many failures are there?"),
            ([-shift, 0, 0, failures * shift], "The signs are reversed. Give the new value minus the old."),
        ],
        "The model is the same and ℓ is not, so a log-likelihood alone says nothing about fit.",
        "Write log(60 t) as a sum. What happens to each w, and to each 1/t? Give changes, not new values.",
        atol=0.002,
    )


def _voltage(fit: Regression, dropped: Regression, as_failures: Regression) -> Exercise:
    def x_at(model: Regression, w: float = np.log(-np.log(0.9))) -> float:
        return float((np.log(400) - model.sigma * w - model.coef["Intercept"]) / model.coef["x"])

    def volts(x: float) -> float:
        return 200 + 100 * x

    return Number(
        volts(x_at(fit)),
        [
            (x_at(fit), "That is on the scale of x. Turn it back into volts."),
            (volts(x_at(fit, 0)), "At {} V it is the scale exp(μ) that is 400 hours, and 63% have failed by then."),
            (volts(x_at(fit, np.log(np.log(2)))), "At {} V half of the units fail by 400 hours."),
            (volts(x_at(fit, np.log(np.log(10)))), "At {} V one unit in ten survives. One in ten may fail."),
            (volts(x_at(fit, -1.2816)), "{} V uses the normal quantile. Which W belongs to the Weibull?"),
            (volts(x_at(dropped)), "{} V comes from the failures alone."),
            (volts(x_at(as_failures)), "{} V comes from treating the censored units as failures."),
        ],
        "Now decide: is that enough to approve 240 V?",
        "Set the 10th percentile of log T equal to log 400, solve for x, and convert to volts.",
        rtol=0,
        atol=1.5,
    )
