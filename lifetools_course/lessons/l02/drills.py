"""The drills of lesson 02."""

from numpy import exp, log, sqrt

from lifetools.kit import Dice, Drill, drill
from lifetools.kit.working import ages_text, f, total


@drill
def likelihood_terms(dice: Dice) -> Drill:
    """Each unit's term of the log-likelihood, under censoring and truncation"""
    mean = dice.between(40, 90, 5)
    entry, a, b, t = dice.ages(4).tolist()
    stop = dice.between(30, 120, 5)
    between, late = log(exp(-a / mean) - exp(-b / mean)), -log(mean) - (t - entry) / mean
    return Drill(
        f"Lives are exponential with the mean θ = {mean} days. Unit A was still running at {stop} days. Unit B failed "
        f"between {a} and {b} days. Unit C is in the data only because it had survived to {entry} days, and it failed "
        "at "
        f"{t} days. Find each unit's term of the log-likelihood.",
        {"Unit A": -stop / mean, "Unit B": between, "Unit C": late},
        {
            "Unit A has a density here. What do we know about its life?": [-log(mean) - stop / mean, between, late],
            "Unit B is taken to fail at the middle. Use the whole interval.": [
                -stop / mean,
                -log(mean) - (a + b) / 2 / mean,
                late,
            ],
            "Unit C is left-truncated. Divide by the chance that it entered.": [
                -stop / mean,
                between,
                -log(mean) - t / mean,
            ],
            "These are terms of the likelihood. Take their logarithms.": exp([-stop / mean, between, late]).tolist(),
        },
        [
            f"R(t) = exp(−t/{mean}), and f(t) = R(t) / {mean}.",
            f"Unit A is right-censored: log R({stop}) = −{stop}/{mean} = {f(-stop / mean)}.",
            f"Unit B is interval-censored: log[R({a}) − R({b})] = log({exp(-a / mean):.5f} − {exp(-b / mean):.5f}) = "
            f"{f(between)}.",
            f"Unit C is left-truncated: log[f({t}) / R({entry})] = −log {mean} − ({t} − {entry})/{mean} = {f(late)}.",
        ],
        {"mean": mean, "stop": stop, "a": a, "b": b, "entry": entry, "t": t},
    )


@drill
def exponential_mean(dice: Dice) -> Drill:
    """The mean of an exponential distribution from censored data, with its standard error"""
    time, r = dice.ages(7, 400), dice.between(3, 5)
    failed = dice.marked(7, r)
    mean, only = time.sum() / r, time[failed].mean()
    return Drill(
        f"Seven fans ran for these hours (+ means still running): {ages_text(time, failed)}. "
        "Their lives are exponential. "
        "Estimate the mean life, and give its standard error.",
        {"Mean life (hours)": mean, "Standard error": mean / sqrt(r)},
        {
            "That treats the censored fans as failures. What do we know about them?": [
                time.mean(),
                time.mean() / sqrt(7),
            ],
            "That leaves out the censored fans. Their hours count too.": [only, only / sqrt(r)],
            "The precision depends on the number of failures, not of fans.": [mean, mean / sqrt(7)],
        },
        [
            f"The total time on test is {total(time)} = {time.sum()} hours, and there are r = {r} failures.",
            f"The estimate is {time.sum()} / {r} = {f(mean)} hours.",
            f"Its standard error is the estimate divided by √r: {f(mean)} / √{r} = {f(mean / sqrt(r))}.",
        ],
        {"time": time, "failed": failed},
    )
