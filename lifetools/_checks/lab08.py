"""Lab 08: building the log-rank test, and using it to estimate, to plan and to decide."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .._common.types import Array, Mask
from .._data.datasets import load
from .._data.lifetimes import Lifetimes
from .._nonparametric.logrank import LogRank, logrank
from .exercises import Exercise, Function, Number

# The seven seals: hours, whether each failed, and whether it is of design A.
_SEALS = (
    np.array([20.0, 40, 50, 30, 40, 70, 90]),
    np.array([True, True, True, True, False, True, False]),
    np.array([True, True, True, False, False, False, False]),
)


def exercises() -> dict[str, Exercise]:
    trial = Lifetimes(load("leukemia"), time="weeks", failed="relapsed")
    test = logrank(trial, "treatment")
    return {
        "risk_set": _risk_set(),
        "seals": _seals(),
        "function": _function(),
        "trial": _trial(trial, test),
        "ratio": _ratio(test),
        "weights": _weights(),
        "plan": _plan(),
        "temperature": _temperature(),
    }


def _terms(time: Array, failed: Mask, first: Mask, slip: str = "") -> tuple[Array, Array, Array]:
    """At each failure time, the first group's excess, its variance, and the fraction of the risk set that survives.

    `slip` names a mistake to make on the way.
    """
    if slip == "censored dropped":
        time, failed, first = time[failed], failed[failed], first[failed]
    times = np.unique(time if slip == "censored fail" else time[failed])[:, None]
    failing = (time == times) & (failed | (slip in ("censored fail", "tied censored fail")))
    at_risk = (time > times) | failing if slip == "tied censored leave" else time >= times
    n, d = at_risk.sum(axis=1), failing.sum(axis=1)
    share = first.mean() if slip == "starting shares" else (at_risk & first).sum(axis=1) / n
    factor = 1 if slip == "no factor" else (n - d) / (n - 1 if slip == "zero divisor" else np.maximum(n - 1, 1))
    return (failing & first).sum(axis=1) - d * share, d * share * (1 - share) * factor, 1 - d / n


def _sums(slip: str = "") -> Callable[[Array, Mask, Mask], list[float]]:
    return lambda time, failed, first: [float(term.sum()) for term in _terms(time, failed, first, slip)[:2]]


_SLIPS = {
    "censored dropped": "The censored units are missing from the risk sets. Could they have failed while watched?",
    "censored fail": "The censored units are counted as failures. They only leave the risk set.",
    "tied censored leave": "One unit is censored at a failure time. Was it at risk of that failure?",
    "starting shares": "The shares come from the starting sizes. Who is still at risk at each failure?",
}


def _risk_set() -> Exercise:
    n, d, share = 28, 4, 16 / 28
    binomial, factor = d * share * (1 - share), (n - d) / (n - 1)
    return Number(
        [d * share, binomial * factor],
        [
            ([d * share, binomial], "That is the binomial variance. Can one patient relapse twice in a week?"),
            ([d * (1 - share), binomial * factor], "That is the number expected among the controls."),
            ([d / 2, d / 4 * factor], "The groups began equal. Are they still equal in week 8?"),
            ([share, share * (1 - share)], "Those are for a single relapse. How many were there?"),
            ([d * share, np.sqrt(binomial * factor)], "The second number is a standard deviation."),
        ],
        "None was observed, so this week counts in the drug's favour.",
        "Start from the 6-MP group's share of all the patients at risk.",
    )


def _seals() -> Exercise:
    excess, variance = _sums()(*_SEALS)
    return Number(
        [excess, variance],
        [
            ([-excess, variance], "That is design B's excess, or expected minus observed."),
            ([excess, np.sqrt(variance)], "The second number is a standard deviation. Give Var(U)."),
            *((_sums(slip)(*_SEALS), message) for slip, message in _SLIPS.items()),
        ],
        "Only the order of the seven times was needed.",
        "Make a row for each failure time, and count who of each design has a time at least that long.",
    )


def _function() -> Exercise:
    right = _sums()
    tied = np.array([5.0, 3, 3, 8, 3, 5, 9, 5]), np.array([1, 1, 1, 0, 1, 1, 0, 0]) == 1, np.arange(8) % 2 == 1
    last_alone = np.array([4.0, 1, 6, 2, 9]), np.ones(5, dtype=bool), np.arange(5) % 2 == 1
    return Function(
        right,
        [
            (lambda time, failed, first: right(time, failed, ~first), "U has the wrong sign. Whose excess is it?"),
            (_sums("no factor"), "Var(U) is too large when failures are tied. Which factor allows for that?"),
            (_sums("zero divisor"), "Var(U) is NaN when one unit is at risk. What should that time add?"),
            (_sums("tied censored fail"), "A unit censored at a failure time is counted as failing then."),
            *((_sums(slip), message) for slip, message in _SLIPS.items()),
        ],
        "It works with ties, with censoring and with a last unit on its own.",
        "Visit each distinct failure time once, and compare your rows with those you made by hand.",
        inputs=[_SEALS, tied, last_alone],
    )


def _result(test: LogRank) -> list[float]:
    return [test.chisq, test.p]


def _trial(trial: Lifetimes, test: LogRank) -> Exercise:
    observed, expected = test.groups["observed"], test.groups["expected"]
    shortcut = ((observed - expected) ** 2 / expected).sum()
    as_relapses = Lifetimes(load("leukemia"), time="weeks", failed=True)
    return Number(
        _result(test),
        [
            ([test.chisq, test.p / 2], "That p-value is one-sided. The drug might also have done harm."),
            ([test.chisq, 1 - test.p], "That p-value is the lower tail. Is a large or a small χ² the evidence?"),
            ([test.chisq, special.chdtrc(2, test.chisq)], "Two groups have how many excesses that are free to vary?"),
            ([np.sqrt(test.chisq), test.p], "The first number is |U|/√Var(U). The exercise asks for χ²."),
            ([shortcut, special.chdtrc(1, shortcut)], "That is the shortcut Σ(O − E)²/E. Use Var(U)."),
            (_result(logrank(as_relapses, "treatment")), "That counts the censored patients as relapses."),
            (_result(logrank(trial, "treatment", rho=1)), "That is the test with early weights. Use equal ones."),
        ],
        "Chance is a very unlikely explanation. The next question is how large the effect is.",
        "Form χ² from U and Var(U), and give its upper tail area as a fraction, with three significant figures.",
        rtol=0.015,
    )


def _ratio(test: LogRank) -> Exercise:
    _, observed, expected, variance = test.groups.loc["6-MP"]
    centre, sides = (observed - expected) / variance, np.array([0, -1.96, 1.96])
    logs = centre + sides / np.sqrt(variance)
    return Number(
        np.exp(logs),
        [
            (logs, "{} are on the scale of log HR."),
            (np.exp(logs - 2 * centre), "{} compares the controls with 6-MP. Which group relapses more slowly?"),
            (np.exp(centre + sides / variance), "1/Var(U) is a variance. The limits need a standard error."),
            (np.exp(centre) + sides / np.sqrt(variance), "A ratio cannot be negative. Find limits for log HR first."),
        ],
        "Even the upper limit is a large benefit.",
        "Estimate log HR from the 6-MP group's U and Var(U), find its limits, and transform all three.",
        rtol=0,
        atol=0.006,
    )


def _weights() -> Exercise:
    excess, variance, surviving = _terms(*_SEALS)
    after = np.cumprod(surviving)
    before = np.append(1, after[:-1])
    time, failed, _ = _SEALS
    left = (time >= np.unique(time[failed])[:, None]).mean(axis=1)

    def weighted(weight: Array) -> list[float]:
        return [float(weight @ excess), float(weight**2 @ variance)]

    return Number(
        weighted(before),
        [
            ([before @ excess, before @ variance], "U is right. What does a weight do to a variance?"),
            ([before @ excess, variance.sum()], "U is right, but Var(U) needs the weights too."),
            (weighted(after), "Those weights are the estimate just after each failure. What is the first weight?"),
            (weighted(left), "Those weights are the fraction still at risk. With censoring, is that Kaplan-Meier?"),
            (weighted(before**0), "Those are the sums with equal weights."),
        ],
        "The weights shrink both sums, and only U²/Var(U) can be compared between tests.",
        "Work out one Kaplan-Meier curve for all seven seals, and read it just before each failure.",
    )


def _plan() -> Exercise:
    def failures(power: float) -> float:
        return float(4 * (special.ndtri(0.975) + special.ndtri(power)) ** 2 / np.log(0.5) ** 2)

    old, new = 0.4, 1 - 0.6**0.5
    return Number(
        np.ceil(failures(0.9) / (old + new)),
        [
            (failures(0.9), "{} is the number of failures needed. Most of the units will not fail."),
            (failures(0.9) / 2, "{} of each would do if every unit failed."),
            (2 * failures(0.9) / (old + new), "{} is the total. Give the number of each design."),
            (failures(0.8) / (old + new), "{} gives 80% power. Which number in the formula stands for the power?"),
            (failures(0.9) / (2 * old), "{} assumes that 40% of the new design fail too."),
            (failures(0.9) / (1.5 * old), "{} halves the fraction that fail. It is the hazard that is halved."),
        ],
        "The failures set the power, and the length of the test sets how many units it takes to get them.",
        "Find the failures needed, then the fraction of each design that fails by the end of the test.",
        rtol=0,
        atol=2.0,
    )


def _temperature() -> Exercise:
    table = load("capacitors")
    life = Lifetimes(table, time="hours", failed="failed")
    separate = sum(
        logrank(Lifetimes(cell, time="hours", failed="failed"), "temperature").chisq
        for _, cell in table.groupby("voltage")
    )
    return Number(
        logrank(life, "temperature", strata="voltage").chisq,
        [
            (logrank(life, "temperature").chisq, "{} ignores the voltage. Compare units within each voltage."),
            (separate, "{} adds four χ² values, which loses their signs. What should be added before squaring?"),
            (logrank(life, "voltage", strata="temperature").chisq, "{} tests voltage, within each temperature."),
            (logrank(life, ["temperature", "voltage"]).chisq, "{} asks whether all eight tests are alike."),
            (logrank(life, "temperature", strata="voltage").p, "{} is the p-value. Give χ²."),
        ],
        "Now write your reply. What does it say about 16 failures against 16?",
        "Find U and Var(U) for the two temperatures at each voltage, and combine them into one statistic.",
    )
