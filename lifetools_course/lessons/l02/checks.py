"""Lab 02: censoring and truncation."""

from typing import Any

import numpy as np

import lifetools as lt
from lifetools.kit import (
    Choice,
    Exercise,
    Function,
    Number,
    exercise,
    further_exercise,
)


def _wheels(dist: str = "weibull", start: Any = None, whole: Any = None) -> lt.Distribution:
    """The fit if each crack formed after `start`, and `whole` wheels had none. By default, the right one."""
    table = lt.load("turbine_wheels")
    hours, cracked = table["hours"].to_numpy(dtype=float), table["cracked"]
    start = 0 * hours if start is None else start
    whole = table["inspected"] - cracked if whole is None else whole
    lower, upper = np.append(start, hours), np.append(hours, hours + np.inf)
    return lt.regress(lt.Lifetimes(lower=lower, upper=upper, count=np.append(cracked, whole)), dist=dist).distribution()


@exercise
def studies() -> Exercise:
    counted = "Is the unit whose value was not observed still counted? Then it is in the data."
    return Choice(
        [
            "left censoring",
            "right truncation",
            "interval censoring",
            "left truncation",
            "right censoring",
            "left censoring",
        ],
        [
            ({0: "left truncation"}, f"Study 1: {counted}"),
            ({0: "right censoring"}, "Study 1: does the true life lie above or below the age that you know?"),
            ({0: "interval censoring"}, "Study 1: the lamps were new on Friday. Where does their interval start?"),
            ({1: "right censoring"}, "Study 2: does the shop know of any phone that has not failed?"),
            ({3: "left censoring"}, "Study 4: is there a row, or even a count, for transformers that failed earlier?"),
            ({4: "right truncation"}, f"Study 5: {counted}"),
            ({5: "interval censoring"}, "Study 6: these values have an upper bound. Is there a lower one, besides 0?"),
            ({5: "left truncation"}, "Study 6: are the 12 low samples counted, or are they missing from the data?"),
        ],
        "What matters is whether the unobserved units are counted, and on which side their values lie.",
        "Ask first whether every unit is counted, then on which side the hidden values lie.",
        options=["right censoring", "left censoring", "interval censoring", "left truncation", "right truncation"],
        synonyms={
            **{f"{side}-censored": f"{side} censoring" for side in ("right", "left", "interval")},
            **{f"{side}-truncated": f"{side} truncation" for side in ("right", "left")},
            **dict.fromkeys(["delayed entry", "late entry"], "left truncation"),
        },
    )


@exercise
def terms() -> Exercise:
    life = lt.Distribution("weibull", scale=5, shape=2)
    f, cdf, r = life.pdf, life.cdf, life.reliability
    terms = [f(3), r(4), cdf(2), cdf(4) - cdf(2), r(6) / r(3), f(3) / cdf(4)]

    def but(position: int, term: float) -> list[float]:
        return [*terms[:position], term, *terms[position + 1 :]]

    return Number(
        terms,
        [
            (np.log(terms), "Those are the logarithms. Give the terms of L itself."),
            (but(0, cdf(3)), "Seal 1 failed at 3 years, not at some time before. Its term is a height, not an area."),
            (but(3, f(3)), "Nobody saw seal 4 fail at the midpoint. How probable is the whole interval?"),
            (but(3, 1 - r(4) / r(2)), "Seal 4 would be in the data even had it failed before 2, so do not divide."),
            (but(4, r(6)), "Seal 5 could not have been in the data without reaching 3 years. Allow for that."),
            (but(4, r(3)), "Seal 5 was not new when we met it. Use both of its ages, measured from new."),
            (but(5, f(3)), "Seal 6 is in a list of early failures only. What was its chance of being listed?"),
            (but(5, f(3) / r(4)), "Seal 6 is listed because it failed by 4 years, not because it outlived them."),
            ([*terms[:4], r(6), f(3)], "Seals 5 and 6 are truncated. Divide each term by the chance of being seen."),
        ],
        "Seals 1 and 6 failed at the same age, yet their terms differ, because they were found in different ways.",
        "Write each record as an event about T, and divide by the chance of being seen where that is less than 1.",
        atol=6e-4,
    )


@exercise
def pumps() -> Exercise:
    entry, last, failed = np.array([[0, 2, 3, 5, 6], [4, 9, 5, 12, 13], [1, 0, 1, 1, 0]])
    watched = last - entry
    return Number(
        watched.sum() / failed.sum(),
        [
            (last.sum() / failed.sum(), "{} counts the years before entry. What does dividing by R(entry) do?"),
            (watched.mean(), "{} treats every pump as a failure. Which terms contain the factor 1/θ?"),
            (last.mean(), "{} is the mean of the last ages. It ignores both the censoring and the late entry."),
            (watched[failed == 1].mean(), "{} leaves out the running pumps. Their terms depend on θ too."),
            (last[failed == 1].mean(), "{} is the mean age of the failures. Use all five terms, each with its entry."),
            (failed.sum() / watched.sum(), "{} is the failure rate per year. The question asks for the mean life."),
        ],
        "Only the years during which a failure would have been recorded count.",
        "Take the log of each term, add them up, and set the derivative to zero.",
    )


@exercise
def discarded() -> Exercise:
    sizes = lt.Model(coef=[2.1], sigma=0.5, dist="lognormal").simulate(n=400, cutoff=10, seed=2).time

    def above(dist: str, **roles: Any) -> float:
        return lt.regress(lt.Lifetimes(time=sizes, **roles), dist=dist).distribution().reliability(10)

    share = above("lognormal", cutoff=10)
    return Number(
        share,
        [
            (above("lognormal"), "{} comes from a fit that takes these castings for all that were made."),
            (1 - share, "{} is the fraction that was kept."),
            (100 * share, "Give a fraction, not a percentage."),
            (above("weibull", cutoff=10), "{} comes from a Weibull, the default. Ask for the lognormal."),
            (lt.Distribution("lognormal", mu=2.1, sigma=0.5).reliability(10), "{} is the truth. Use only the data."),
            (0.0, "None of the castings that you see is over the limit. Why is that?"),
        ],
        "This estimate of the discarded fraction assumes that the lognormal also holds beyond the data.",
        "Tell lt.Lifetimes about the limit, fit a lognormal, and find the area beyond the limit.",
    )


@exercise
def loglik() -> Exercise:
    def total(term: Any) -> Any:
        def loglik(scale: float, shape: float, hours: Any, inspected: Any, cracked: Any) -> float:
            life = lt.Distribution("weibull", scale=scale, shape=shape)
            logs = np.log([life.pdf(hours), life.cdf(hours), life.reliability(hours)])
            return float(np.sum(term(*logs, inspected, cracked)))

        return loglik

    right = total(lambda f, cdf, r, n, d: d * cdf + (n - d) * r)
    rows = np.array([500.0, 1500.0, 3000.0]), np.array([10, 8, 6]), np.array([0, 2, 5])
    return Function(
        right,
        [
            (total(lambda f, cdf, r, n, d: d * f + (n - d) * r), "A wheel did not crack at the moment of inspection."),
            (total(lambda f, cdf, r, n, d: d * cdf + n * r), "The inspected wheels include the cracked ones."),
            (total(lambda f, cdf, r, n, d: d * cdf), "The whole wheels have terms too."),
            (total(lambda f, cdf, r, n, d: d * r + (n - d) * cdf), "F and R are swapped. Which wheels have T ≤ y?"),
            (total(lambda f, cdf, r, n, d: cdf + r), "Each wheel has a term, so a row's counts must come in."),
            (lambda *given: -right(*given), "That is minus the log-likelihood."),
            (lambda *given: np.exp(right(*given)), "That is L. Return its logarithm."),
        ],
        "No density appears, because no failure time was seen.",
        "Add one log term for each cracked wheel and one for each whole wheel, with no binomial coefficient.",
        inputs=[(2000.0, 2.0, *rows), (4000.0, 0.8, *rows), (900.0, 1.5, *(np.array([v]) for v in (700.0, 5, 3)))],
    )


@exercise
def wheels() -> Exercise:
    hours, inspected = lt.load("turbine_wheels")[["hours", "inspected"]].to_numpy(dtype=float).T
    weibull, exact = _wheels(), _wheels(start=hours)

    def pair(life: lt.Distribution) -> list[float]:
        return [np.exp(life.mu), 1 / life.sigma]

    return Number(
        pair(weibull),
        [
            (pair(exact), "That fit takes each crack to have formed at the inspection that found it."),
            (pair(_wheels(whole=inspected)), "That fit counts each cracked wheel among the whole ones as well."),
            (pair(_wheels(start=np.append(0, hours[:-1]))), "Each wheel was seen once: no earlier inspection."),
            ([weibull.mu, weibull.sigma], "Those are mu and sigma. Turn them into a scale and a shape."),
            ([np.exp(weibull.mu), weibull.sigma], "The second number is sigma. How is the shape related to it?"),
            (pair(weibull)[::-1], "Give the scale first."),
        ],
        "A shape above 1 means that the hazard of cracking rises with age.",
        "Each row of the table holds two kinds of wheel, censored on opposite sides, each with its own count.",
        rtol=0.012,
    )


@exercise
def inspection() -> Exercise:
    lognormal = _wheels("lognormal")
    ages = [_wheels().percentile(1), lognormal.percentile(1)]

    def hundreds(age: float) -> float:
        return 100 * (age // 100)

    return Number(
        hundreds(min(ages)),
        [
            (hundreds(max(ages)), "At {} hours one model is satisfied. What does the other say?"),
            (hundreds(min(ages)) + 100, "Work out F at {} hours under both models. Which way is it safe to round?"),
            (min(ages), "That is the age at which the limit is reached. The schedule goes in hundreds of hours."),
            (
                hundreds(lognormal.percentile(10)),
                "By {} hours the fits of the censored wheels have about 10% cracked.",
            ),
        ],
        "The models agree where there are many failures. They differ in the tail, which decides this question.",
        "Find the age by which 1% have cracked under each model. percentile() takes a percentage.",
    )


@exercise
def pencil_known_shape() -> Exercise:
    failures, running = np.array([3, 5, 6, 8]), np.array([4, 10, 10])
    r, n = len(failures), len(failures) + len(running)
    squares = np.sum(failures**2) + np.sum(running**2)
    scale = np.sqrt(squares / r)

    def with_error(estimate: float, count: int) -> list[float]:
        return [estimate, estimate / (2 * np.sqrt(count))]

    return Number(
        with_error(scale, r),
        [
            (with_error(np.sqrt(squares / n), n), "{} treats all seven blades as failures. Only four failed."),
            (with_error(np.sqrt(np.mean(failures**2)), r), "{} leaves out the censored blades. Each has a term R(y)."),
            (
                [scale, scale / np.sqrt(r)],
                "That standard error is for the exponential. Differentiate your own ℓ twice.",
            ),
            ([scale, scale / (2 * np.sqrt(n))], "The standard error depends on the number of failures, not of blades."),
            (
                np.array([1, 1 / np.sqrt(r)]) * (failures.sum() + running.sum()) / r,
                "{} is for exponential lives. With shape 2, the likelihood has the squares of the times.",
            ),
        ],
        "With a known shape of 2, the relative standard error is half that of the exponential.",
        "Add log f for the failures and log R for the others. Set the derivative to zero, then differentiate again.",
        rtol=0.01,
    )


@exercise
def pencil_inspections() -> Exercise:
    gap, first, second, working = 500, 55, 27, 18

    def mean_life(survived: int, failed: int) -> float:
        """From the numbers of periods between inspections that a lamp survived, and in which one failed."""
        return float(-gap / np.log(survived / (survived + failed)))

    def exact_at(share: float) -> float:
        """The estimate if each failure is placed this far through its period."""
        return gap * (first * share + second * (1 + share) + 2 * working) / (first + second)

    counted, truncated = mean_life(second + 2 * working, first + second), mean_life(working, second)
    return Number(
        [counted, truncated],
        [
            ([exact_at(1), truncated], "The first number treats the inspection ages as exact failure times."),
            ([exact_at(0.5), truncated], "The first number puts each failure in the middle of its interval."),
            ([counted, mean_life(second + 2 * working, second)], "In part (c), divide each term by R(500)."),
            ([counted, counted], "The second laboratory does not know how many lamps failed before 500 hours."),
            (np.exp(-gap / np.array([counted, truncated])), "{} are the estimates of q. Convert each to a mean life."),
        ],
        "Both estimates use the correct terms. The second uses less information.",
        "Write each term with q, multiply the terms, and maximise over q. Then solve q = exp(-500/θ) for θ.",
        rtol=0.01,
    )


@further_exercise
def schemes() -> Exercise:
    options = ["Type I", "Type II", "random"]
    return Choice(
        ["Type II", "Type I", "random"],
        [
            ({0: "Type I"}, "Could laboratory A say in advance at what age its test would end?"),
            ({1: "Type II"}, "Could laboratory B say in advance how many relays would fail?"),
            ({2: "Type I"}, "Does laboratory C know in advance when each machine will be sold?"),
        ],
        "All three are right censoring, and their likelihoods have the same form.",
        "Ask what was fixed in advance: an age, a number of failures, or neither.",
        options=options,
        synonyms={
            **{f"{option} censoring": option for option in options},
            **dict.fromkeys(["I", "Type 1", "Type 1 censoring"], "Type I"),
            **dict.fromkeys(["II", "Type 2", "Type 2 censoring"], "Type II"),
        },
    )


@further_exercise
def relay() -> Exercise:
    units, failures = 20, np.array([60, 150, 290, 400])
    r = len(failures)
    total = failures.sum() + (units - r) * failures.max()

    def pair(mean: float, count: int = r) -> list[float]:
        return [mean, mean / np.sqrt(count)]

    return Number(
        pair(total / r),
        [
            (pair(failures.mean()), "That uses only the failed relays. The running ones add to the total time too."),
            (pair(total / r, units), "The estimate is right. The standard error depends on the number of failures."),
            (pair(total / units), "Divide the total time by the number of failures, not the number of relays."),
            (pair(total / units, units), "That treats all 20 relays as failures. How many failed?"),
            (pair(total / r + failures.max()), "That counts 20 running relays. How many were still running?"),
        ],
        "With four failures, the standard error is half of the estimate.",
        "Add the hours of all 20 relays, and divide by the number of failures r. Then divide by the square root of r.",
    )


@further_exercise
def pencil_printout() -> Exercise:
    mu, se, units, age = 9.109, 0.289, 60, 1000  # as R's survreg prints them for the simulated power supplies
    mean, r = np.exp(mu), round(1 / se**2)
    lower, upper = mean * np.exp(np.array([-1.96, 1.96]) * se)

    def failed(theta: float) -> float:
        return float(1 - np.exp(-age / theta))

    plain = mean * (1 - 1.96 * se)
    return Number(
        [mean, r, lower, failed(lower)],
        [
            ([mu, r, lower, failed(lower)], "The intercept is the logarithm of the mean life. Convert it to hours."),
            ([mean, units, lower, failed(lower)], "R's n counts all units. Find the failures from the standard error."),
            ([mean, r, lower, failed(upper)], "The upper limit for F comes from the lower limit for the mean life."),
            ([mean, r, lower, failed(mean)], "The last number is the estimate of F(1000). Give its upper limit."),
            ([mean, r, lower, 1 - failed(lower)], "The last number is a reliability. Give the fraction that fails."),
            (
                [mean, r, plain, failed(plain)],
                "Make the interval for the logarithm of the mean life, and then take the exponential of its ends.",
            ),
        ],
        "The estimate meets the requirement, but the confidence interval includes values that do not.",
        "The intercept is the logarithm of the mean life. Its standard error is 1/√r.",
        rtol=0.01,
    )
