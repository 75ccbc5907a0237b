"""Lab 03: writing a censored log-likelihood, and maximising it."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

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


def _weibull(
    failure: Callable[[Array, float, Array], Any] = lambda w, sigma, t: w - np.exp(w) - np.log(sigma * t),
    survivor: Callable[[Array, float, Array], Any] = lambda w, sigma, t: -np.exp(w),
) -> Callable[..., float]:
    """The Weibull log-likelihood, or what it becomes when one kind of term is written differently."""

    def loglik(beta0: float, beta1: float, sigma: float, x: Array, hours: Array, failed: Array) -> float:
        w = (np.log(hours) - beta0 - beta1 * x) / sigma
        return float(np.where(failed, failure(w, sigma, hours), survivor(w, sigma, hours)).sum())

    return loglik


@cache
def _capacitors() -> lt.Lifetimes:
    table = lt.load("capacitors").query("temperature == 180")
    return lt.Lifetimes(table.assign(x=(table["voltage"] - 200) / 100), time="hours", failed="failed")


@cache
def _fits() -> list[lt.Regression]:
    """The right fit, one without the censored units, and one that takes them for failures."""
    life = _capacitors()
    dropped = lt.Lifetimes(life.table.query("failed == 1"), time="hours")
    as_failures = lt.Lifetimes(life.table, time="hours", failed=True)
    return [lt.regress(each, "x") for each in (life, dropped, as_failures)]


@exercise
def terms() -> Exercise:
    sigma = 10.0
    first, second = (lt.Distribution("normal", mu=150 - 30 * x, sigma=sigma) for x in (3, 2))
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


@exercise
def sigma() -> Exercise:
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


@exercise
def pull() -> Exercise:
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


@exercise
def loglik() -> Exercise:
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


@exercise
def estimates() -> Exercise:
    fit, dropped, as_failures = _fits()

    def three(model: lt.Regression) -> list[float]:
        return [*model.coef, model.sigma]

    return Number(
        three(fit),
        [
            ([*fit.coef, np.log(fit.sigma)], "A spread cannot be negative. What did the optimiser search over?"),
            ([*fit.coef, fit.shape], "The last number is the Weibull shape. The exercise asks for σ."),
            (three(dropped), "{} fits the failures alone. Half of the units are missing."),
            (three(as_failures), "{} is what you get if the censored units are treated as failures."),
            (three(lt.regress(fit.life, "x", dist="lognormal")), "{} is the lognormal fit. Which W has a Weibull?"),
            (three(lt.regress(fit.life, "voltage")), "{} uses volts as the covariate. Use the x that is given."),
        ],
        "You have fitted a censored Weibull regression with only numpy and an optimiser.",
        "Minimise minus ℓ, start from the least squares line of log(hours), and see that the search reports success.",
        rtol=0,
        atol=0.006,
    )


@exercise
def voltage() -> Exercise:
    fit, dropped, as_failures = _fits()

    def x_at(model: lt.Regression, w: float = np.log(-np.log(0.9))) -> float:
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


@exercise
def pencil_five_rows() -> Exercise:
    x, log_t = np.arange(5), np.log([400, 330, 120, 90, 35])
    n, (slope, intercept) = len(x), np.polyfit(x, log_t, 1)
    rss = np.sum((log_t - intercept - slope * x) ** 2)

    def results(divisor: int) -> list[float]:
        sigma = np.sqrt(rss / divisor)
        return [intercept, slope, sigma, -n * np.log(np.sqrt(2 * np.pi) * sigma) - divisor / 2 - log_t.sum()]

    *estimates, loglik = results(n)
    return Number(
        results(n),
        [
            (results(n - 2), "Your sigma is that of least squares. Maximum likelihood divides RSS by n."),
            ([intercept, slope, rss / n, loglik], "The third number is sigma squared. Take its square root."),
            ([*estimates, loglik + log_t.sum()], "Your log-likelihood is for log time. Each density needs a 1/t."),
            ([*estimates, loglik + 2 * log_t.sum()], "The factor 1/t subtracts the sum of log t. You added it."),
            ([*estimates, loglik + n / 2], "Your log-likelihood lacks the last term of equation (3)."),
        ],
        "With no censoring, a lognormal regression is least squares for the logarithms of the lives.",
        "Fit a least squares line to log t. Then use equations (4) and (3), and subtract the sum of log t.",
        rtol=0.01,
    )


@exercise
def pencil_two_levels() -> Exercise:
    units, end, use = 10, 1000, -0.5
    r, failed_hours = np.array([4, 8]), np.array([2000, 1200])
    total = failed_hours + (units - r) * end

    def results(low: float, high: float) -> list[float]:
        return [np.log(low), np.log(high / low), low * (high / low) ** use]

    low, high = total / r
    intercept, slope, mean = results(low, high)
    return Number(
        [intercept, slope, mean],
        [
            (results(*failed_hours / r), "That leaves out the running units. Their hours belong in the total time."),
            (results(*total / units), "That counts the running units as failures. Divide by the number of failures."),
            ([intercept, -slope, mean], "Check the sign of the slope. Is life longer or shorter at x = 1?"),
            ([intercept, slope, low + use * (high - low)], "The logarithm of the mean is a line in x, not the mean."),
            ([intercept, slope, mean * np.log(2)], "The last number is the median. Give the mean life."),
        ],
        "With two levels and two coefficients, the line passes through the estimate of each level.",
        "Set both derivatives to zero. At each level, the mean life is the total time divided by the failures.",
        rtol=0.01,
    )


@exercise
def pencil_printout() -> Exercise:
    intercept, slope, sigma = 6.905, -0.565, 0.473  # as R's survreg prints them for the simulated test

    def w(age: float, x: int) -> float:
        return float((np.log(age) - intercept - slope * x) / sigma)

    failure = w(420, 1) - np.exp(w(420, 1)) - np.log(sigma * 420)
    running = -np.exp(w(800, 1))
    between = np.log(np.exp(-np.exp(w(200, 2))) - np.exp(-np.exp(w(400, 2))))
    scale = np.exp(intercept + 2 * slope)
    terms, median = [failure, running, between], scale * np.log(2) ** sigma
    return Number(
        [*terms, median],
        [
            ([failure + np.log(420), running, between, median], "The failure's density needs the factor 1/t."),
            ([failure + np.log(sigma), running, between, median], "The failure's density needs the factor 1/sigma."),
            (
                [failure, running - np.log(sigma * 800), between, median],
                "The running unit has a probability, so do not divide it by sigma·t.",
            ),
            ([failure, running, np.exp(between), median], "The third number is a probability. Take its logarithm."),
            ([*np.exp(terms), median], "The first three are terms in L. Give their logarithms."),
            ([*terms, scale], "The last number is the scale. For a Weibull, the median of W is not 0."),
        ],
        "Only the exact failure has a density, and so only its term contains -log(sigma·t).",
        "R's Scale is sigma. For each age find mu, then w, and then exp(w).",
        rtol=0.015,  # an error in log t is doubled in w, since sigma is near 0.5
    )


@further_exercise
def time_scale() -> Exercise:
    life = _capacitors()
    loglik, logs = lt.regress(life, "x", dist="lognormal").loglik, np.log(life.time)
    reported = loglik + logs[life.failed].sum()
    return Number(
        loglik,
        [
            (reported, "{} is still built from densities per unit of log time."),
            (reported - logs.sum(), "{} corrects every unit. Does a probability change with the scale?"),
            (reported + logs[life.failed].sum(), "{} multiplies each density by t. What is the derivative of log t?"),
            (lt.regress(life, "x").loglik, "That is your own Weibull's maximum. Convert your colleague's number."),
        ],
        "Now it can be compared with the Weibull's, and the two are almost equal.",
        "Each failure's density needs one more factor. Give two decimals.",
        rtol=0,
        atol=0.015,
    )


@further_exercise
def minutes() -> Exercise:
    life = _capacitors()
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
