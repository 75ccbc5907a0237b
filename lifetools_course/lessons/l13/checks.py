"""Lab 13: one-sided limits for B10, and which of them can be defended."""

from collections.abc import Callable
from functools import cache

import numpy as np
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

USE, CLAIM = {"voltage": 200}, 380
W = np.log(-np.log(0.9))


def _point(values: Array, p: float) -> float:
    return float(np.quantile(values, p, method="weibull"))


def _limit(step: Callable[[Array, Array, float], float]) -> Callable[..., float]:
    """A limit that lies `step(errors, their standard errors, the real standard error)` below the estimate."""
    return lambda b, se, b_star, se_star: float(np.exp(b - step(b_star - b, se_star, se)))


@cache
def _capacitors() -> lt.Regression:
    table = lt.load("capacitors").query("temperature == 170")
    return lt.regress(lt.Lifetimes(table, time="hours", failed="failed"), "voltage")


@exercise
def one_sided() -> Exercise:
    b10, se, (one, two) = 2400, 900, special.ndtri([0.95, 0.975])
    return Number(
        b10 * np.exp(-one * se / b10),
        [
            (b10 * np.exp(-two * se / b10), "{} is the end of a two-sided 95% interval. How much lies below it?"),
            (b10 - one * se, "{} is worked out in hours. Subtract from log B10 instead."),
            (b10 - two * se, "{} is two-sided, and worked out in hours instead of on the log scale."),
            (np.log(b10) - one * se / b10, "{} is a logarithm. Turn it back into hours."),
            (b10 * np.exp(one * se / b10), "{} is the upper limit."),
        ],
        "One-sided at 95% is the lower end of two-sided at 90%.",
        "Find the standard error of log B10, find the limit on the log scale, and return to hours.",
    )


@exercise
def bootstrap_t() -> Exercise:
    rng, inputs = np.random.default_rng(13), []
    for b, se, refits in [(6.3, 0.5, 39), (2.0, 0.2, 99), (8.1, 0.35, 199)]:
        spread = np.sqrt(rng.chisquare(6, refits) / 6)
        inputs.append((b, se, b + se * (rng.normal(size=refits) + 1 - spread), se * spread))
    right = _limit(lambda e, s, se: _point(e / s, 0.95) * se)
    return Function(
        right,
        [
            (lambda *given: np.log(right(*given)), "That is the limit for log B10. Turn it back into a life."),
            (
                _limit(lambda e, s, se: -_point(e / s, 0.05) * se),
                "You added the lower tail of Q*. Solve (estimate − b)/se ≤ q for b: which tail is needed?",
            ),
            (_limit(lambda e, s, se: _point(e / s, 0.05) * se), "That is the upper limit. Use the other tail of Q*."),
            (_limit(lambda e, s, se: -_point(e / s, 0.95) * se), "The tail is right. Should you add, or subtract?"),
            (_limit(lambda e, s, se: _point(e / s, 0.975) * se), "That leaves 2.5% in the tail. This limit leaves 5%."),
            (_limit(lambda e, s, se: _point(e, 0.95)), "Divide each refit's error by its own standard error."),
            (_limit(lambda e, s, se: -_point(e, 0.05)), "That is the percentile limit. Form Q* first."),
            (
                _limit(lambda e, s, se: np.sort(e / s)[round(0.95 * (len(e) + 1))] * se),
                "You are one place too far along the sorted values. Python counts from 0.",
            ),
            (
                _limit(lambda e, s, se: float(np.quantile(e / s, 0.95)) * se),
                "The method is right, but np.quantile interpolates by another rule. Take the value asked for.",
            ),
        ],
        "It is Wald's limit, with a multiplier that the refits supply.",
        "Form Q* for each refit, sort, pick one value, and subtract that many real standard errors from b.",
        inputs=inputs,
    )


@exercise
def reading() -> Exercise:
    tests, empty, high, low = 500, 100, 22, 2
    runs = tests - empty

    def reading(covered: float, out_of: int, too_long: int = high) -> list[float]:
        return [covered, np.sqrt(covered * (1 - covered) / out_of), too_long / out_of]

    covered, se, share = right = reading(1 - (high + low) / runs, runs)
    return Number(
        right,
        [
            (100 * np.array(right), "Give fractions, not percentages."),
            (reading(1 - (high + low) / tests, tests), "That counts the tests with no interval as successes."),
            (reading((runs - high - low) / tests, tests), "That is out of all the tests. How many gave an interval?"),
            (reading(covered, runs, low), "An interval that promises too long a life lies on which side of the truth?"),
            ([covered, se * np.sqrt(runs / tests), share], "The standard error uses too many runs."),
            ([covered, reading(0.95, runs)[1], share], "For the standard error, use the coverage that was observed."),
        ],
        "Now compare the total with 95%, and the last number with 2.5%.",
        "Count the tests that gave an interval first. All three numbers are out of those.",
        atol=1e-4,
    )


@exercise
def no_failures() -> Exercise:
    def units(risk: float, reliability: float = 0.9) -> float:
        return float(np.log(risk) / np.log(reliability))

    return Number(
        np.ceil(units(0.05)),
        [
            (np.floor(units(0.05)), "With {} units the chance is still just above 5%. Which way must you round?"),
            (units(0.05), "The number of units is a whole number. Which way must you round?"),
            (np.ceil(units(0.025)), "{} allows a chance of only 2.5%. This claim is one-sided."),
            (np.ceil(units(0.1, 0.95)), "{} shows B5 with 90% confidence. The two percentages have changed places."),
        ],
        "That claim needs no distribution and no approximation.",
        "Write the chance that all n units survive their B10, and find where it falls to 0.05.",
    )


@exercise
def profile() -> Exercise:
    fit = _capacitors()
    extra_volts = fit.life.table["voltage"].to_numpy() - USE["voltage"]
    hours, failed, slope, log_sigma = fit.life.time, fit.life.failed, fit.coef["voltage"], np.log(fit.sigma)

    def drop(slope: float, log_sigma: float) -> float:
        w = (np.log(hours / CLAIM) - slope * extra_volts) / np.exp(log_sigma) + W
        return float(fit.loglik - np.sum(failed * (w - log_sigma - np.log(hours)) - np.exp(w)))

    def least(function: Callable[..., float], *start: float) -> float:
        return float(optimize.minimize(lambda p: function(*p), start, method="Nelder-Mead").fun)

    right, wald = least(drop, slope, log_sigma), fit.percentiles(USE, 10).iloc[0]
    return Number(
        right,
        [
            (-right, "Give the drop as a positive number."),
            (2 * right, "{} is twice the drop, the likelihood-ratio statistic."),
            (drop(slope, log_sigma), "{} keeps the slope and σ at their estimates. A profile fits them again."),
            (least(lambda s: drop(slope, s), log_sigma), "{} fits σ again but not the slope."),
            (least(lambda s: drop(s, log_sigma), slope), "{} fits the slope again but not σ."),
            (right - np.log(hours[failed]).sum(), "Each failure's density needs its 1/t, as in fit.loglik."),
            (
                (np.log(wald["estimate"] / CLAIM) * wald["estimate"] / wald["se"]) ** 2 / 2,
                "{} is the drop of Wald's parabola. Use the log-likelihood itself.",
            ),
        ],
        "Compare it with 1.35. Then ask whether 1.35 can be trusted with 16 failures.",
        "Write w with log 380 in place of the intercept, and maximise over the two parameters that remain.",
        rtol=0,
        atol=0.015,
    )


@exercise
def trial() -> Exercise:
    return Choice(
        ["often", "seldom", "often"],
        [
            ({0: "seldom", 1: "often"}, "When a whole interval is too high, which limit is on the wrong side?"),
            ({0: "right"}, "Read the two sides separately, and see that you asked for 90% intervals."),
            ({2: "right"}, "Better than Wald need not mean right. Did you ask for 90% intervals, and enough runs?"),
            ({2: "seldom"}, "Did you ask for 90% intervals? A lower limit's errors are counted in too_high."),
        ],
        "Both lower limits promise too much, Wald's the more often.",
        "Compare too_high and too_low with 0.05, for B10 at 200 V.",
        options=["often", "seldom", "right"],
        synonyms={"too often": "often", "too seldom": "seldom", "rarely": "seldom", "correct": "right"},
    )


@exercise
def bootstrap() -> Exercise:
    fit = _capacitors()

    def ends(refits: lt.Bootstrap, level: float = 0.90, method: str | None = None) -> Array:
        return refits.percentiles(USE, 10, level=level, method=method)[["lower", "upper"]].to_numpy()[0]

    refits, fixed_stops = lt.bootstrap(fit, 10_000, failures=4), lt.bootstrap(fit, 4000)
    wrong_stop = "{} is what you get if the simulated groups stop at set ages. What stopped the real ones?"
    return Number(
        ends(refits),
        [
            (ends(refits, 0.95), "{} leaves 2.5% below it. Which level gives a one-sided 95% limit?"),
            (
                ends(refits, method="percentile"),
                "{} is close to Wald's limit. Did you take the percentile method?",
            ),
            (
                ends(lt.bootstrap(fit, 1000, kind="resample")),
                "{} is what resampling the units gives. Simulate new lives from the fit instead.",
            ),
            (ends(fixed_stops), wrong_stop),
            (ends(fixed_stops, method="t"), wrong_stop),
            (ends(fixed_stops, 0.95), "{} comes from two mistakes that nearly cancel: the stopping, and the level."),
        ],
        "Under this model and this way of stopping, those limits are exact.",
        "Simulate from the fit, stop each group as the real one was stopped, and take the ends of a 90% interval.",
        rtol=np.array([0.04, 0.02]),  # about three standard deviations of the difference between two seeds
    )


@exercise
def verdict() -> Exercise:
    return Choice(
        "D",
        [
            ("A", "Software can print a limit that has poor coverage. What did exercise 6 show about Wald's?"),
            ("B", "How much higher is it? Is that enough to reject the Weibull distribution?"),
            ("C", "A lower limit under 380 does not put B10 under 380. Where are the estimate and the upper limit?"),
        ],
        "Quote a limit that holds under both plausible distributions, and say how it was found.",
        "Ask which limit has the right coverage for this test, and under which distributions.",
        options=["A", "B", "C", "D"],
    )


@exercise
def pencil_coverage() -> Exercise:
    def misses(se: float) -> list[float]:
        return [stats.chi2.sf(4 * np.exp(1.96 * se), 4), stats.chi2.cdf(4 * np.exp(-1.96 * se), 4)]

    high, low = misses(1 / np.sqrt(2))
    mean_limits = 2 * 7000 / stats.chi2.ppf([0.95, 0.05], 4)
    limit, upper = -np.log(0.9) * mean_limits
    return Number(
        [high, low, limit],
        [
            ([low, high, limit], "The two sides are exchanged. An interval is too high when the estimate is large."),
            ([100 * high, 100 * low, limit], "Give the two probabilities as fractions, not as percentages."),
            ([0.025, 0.025, limit], "Those would be the probabilities if Q were standard normal. Is it?"),
            ([*misses(1 / np.sqrt(10)), limit], "The standard error depends on the failures, not on the units."),
            ([high, low, mean_limits[0]], "The last is the limit for the mean life. Convert it to B10."),
            ([high, low, upper], "The last is an upper limit. A lower limit comes from the upper tail."),
        ],
        "The interval covers in about 91% of tests, and nearly all its misses are on one side.",
        "Turn Q > 1.96 and Q < −1.96 into conditions on the estimate divided by the true mean. "
        "For (c), find the limit for the mean first, and convert it to B10.",
        rtol=np.array([0.03, 0.02, 0.01]),
    )


@exercise
def pencil_refits() -> Exercise:
    b, se = 6.20, 0.40
    b_star, se_star = np.array([5.35, 5.48, 5.57, 6.83, 6.92, 7.04]), np.array([0.68, 0.80, 0.45, 0.18, 0.30, 0.20])
    q_star = (b_star - b) / se_star

    def ends(values: Array, rank: int = 2) -> Array:
        return np.sort(values)[[rank - 1, -rank]]

    percentile, studentized = np.exp(ends(b_star)), np.exp(b - ends(q_star)[::-1] * se)
    return Number(
        [*percentile, *studentized],
        [
            ([*percentile, *np.exp(b + ends(q_star) * se)], "The upper tail of Q* gives the lower limit."),
            ([*percentile, *np.exp(b - q_star[[4, 1]] * se)], "Sort the Q*. Their order differs from the table's."),
            ([*percentile, *np.exp(2 * b - ends(b_star)[::-1])], "Each Q* needs the standard error of its own refit."),
            (np.exp([*ends(b_star, 1), *(b - ends(q_star, 1)[::-1] * se)]), "Those are 95% intervals. Use 90%."),
            (np.log([*percentile, *studentized]), "Those are limits for log B10. Give them in hours."),
        ],
        "The same refits give two lower limits that differ by a factor of 2.",
        "The 39 sorted values make 40 equally likely parts. Use equations (7) and (8).",
        rtol=0.01,
    )


@further_exercise
def trust() -> Exercise:
    return Choice(
        ["poor", "exact", "good", "poor"],
        [
            ({0: "good"}, "Many units do not make a large sample. What percentage failed in test 1?"),
            ({1: "poor"}, "In test 2, was the number of failures left to chance? When is Q a pivot?"),
            ({2: "poor"}, "Few failures are not the whole reason. In test 3, how far is B2 from the stop?"),
            ({3: "good"}, "More than ten failures are no guarantee. What percentage failed in test 4?"),
        ],
        "With a fixed stop and few failures, the bootstrap-t is poor for a percentile near the percentage that failed.",
        "See how each test stopped. For a fixed stop, compare the percentile with the percentage that failed.",
        options=["exact", "good", "poor"],
        synonyms={"fails": "poor", "bad": "poor", "pivot": "exact"},
    )


@further_exercise
def pencil_printout() -> Exercise:
    mu, sigma, w = 6.880695, 0.4577086, np.log(-np.log(0.9))
    cov, b = np.array([[0.024210, 0.009056], [0.009056, 0.087630]]), mu + sigma * w
    hours, drops = [100, 125, 150, 175, 200], np.array([72.649, 72.039, 71.538, 71.123, 70.778]) - 69.875

    def wald(slope: float, matrix: Array = cov) -> float:
        slopes = np.array([1, slope])
        return float(np.exp(b - 1.96 * np.sqrt(slopes @ matrix @ slopes)))

    def likelihood(drop: float) -> float:
        return float(np.interp(-drop, -drops, hours))

    b10, by_wald, by_profile = np.exp(b), wald(sigma * w), likelihood(1.92)
    return Number(
        [b10, by_wald, by_profile],
        [
            ([b10, wald(w), by_profile], "R's matrix is for log σ. What is the slope of b with respect to log σ?"),
            ([b10, wald(sigma * w, np.diag(np.diag(cov))), by_profile], "The Wald limit leaves out the covariance."),
            ([b10, wald(-sigma * w), by_profile], "Check the sign of the covariance term: w is negative."),
            ([b10, by_wald, likelihood(1.645**2 / 2)], "The last is a one-sided limit. The drop should be 1.92."),
            ([b10, by_wald, likelihood(0.96)], "A drop of 1.92 is for the log-likelihood itself. Do not double it."),
        ],
        "The required 175 hours lies between the two lower limits, so the method decides the result.",
        "R's Scale is σ, but its covariance matrix is for log σ. The likelihood limit is at a drop of 1.92.",
        rtol=np.array([0.01, 0.015, 0.01]),
    )
