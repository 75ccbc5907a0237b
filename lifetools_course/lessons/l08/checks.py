"""Lab 08: building the log-rank test, and using it to estimate, to plan and to decide."""

from collections.abc import Callable

import numpy as np
from scipy import special

import lifetools as lt
from lifetools.kit import (
    Array,
    Exercise,
    Function,
    Mask,
    Number,
    exercise,
    further_exercise,
)

# The seven seals: hours, whether each failed, and whether it is of design A.
_SEALS = (
    np.array([20.0, 40, 50, 30, 40, 70, 90]),
    np.array([True, True, True, True, False, True, False]),
    np.array([True, True, True, False, False, False, False]),
)


_SLIPS = {
    "censored dropped": "The censored units are missing from the risk sets. Could they have failed while watched?",
    "censored fail": "The censored units are counted as failures. They only leave the risk set.",
    "tied censored leave": "One unit is censored at a failure time. Was it at risk of that failure?",
    "starting shares": "The shares come from the starting sizes. Who is still at risk at each failure?",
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


def _result(test: lt.LogRank) -> list[float]:
    return [test.chisq, test.p]


def _leukemia() -> lt.Lifetimes:
    return lt.Lifetimes(lt.load("leukemia"), time="weeks", failed="relapsed")


@exercise
def risk_set() -> Exercise:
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


@exercise
def seals() -> Exercise:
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


@exercise
def function() -> Exercise:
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


@exercise
def trial() -> Exercise:
    trial = _leukemia()
    test = lt.logrank(trial, "treatment")
    observed, expected = test.groups["observed"], test.groups["expected"]
    shortcut = ((observed - expected) ** 2 / expected).sum()
    as_relapses = lt.Lifetimes(lt.load("leukemia"), time="weeks", failed=True)
    return Number(
        _result(test),
        [
            ([test.chisq, test.p / 2], "That p-value is one-sided. The drug might also have done harm."),
            ([test.chisq, 1 - test.p], "That p-value is the lower tail. Is a large or a small χ² the evidence?"),
            ([test.chisq, special.chdtrc(2, test.chisq)], "Two groups have how many excesses that are free to vary?"),
            ([np.sqrt(test.chisq), test.p], "The first number is |U|/√Var(U). The exercise asks for χ²."),
            ([shortcut, special.chdtrc(1, shortcut)], "That is the shortcut Σ(O − E)²/E. Use Var(U)."),
            (_result(lt.logrank(as_relapses, "treatment")), "That counts the censored patients as relapses."),
            (_result(lt.logrank(trial, "treatment", rho=1)), "That is the test with early weights. Use equal ones."),
        ],
        "Chance is a very unlikely explanation. The next question is how large the effect is.",
        "Form χ² from U and Var(U), and give its upper tail area as a fraction, with three significant figures.",
        rtol=0.015,
    )


@exercise
def ratio() -> Exercise:
    test = lt.logrank(_leukemia(), "treatment")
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


@exercise
def plan() -> Exercise:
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


@exercise
def pencil_ties() -> Exercise:
    years = np.array([2, 2, 3, 5, 5, 6, 2, 4, 5, 8, 8, 9, 7])
    failed = np.array([1, 1, 1, 1, 0, 1, 1, 0, 1, 1, 1, 0, 0]) == 1
    from_a, times = np.arange(13) < 6, np.unique(years[failed])[:, None]
    failing = (years == times) & failed

    def result(entry: float = 4, factor: bool = True, censored_stay: bool = True) -> list[float]:
        at_risk = (years >= times if censored_stay else (years > times) | failing) & (times > [0] * 12 + [entry])
        n, d = at_risk.sum(axis=1), failing.sum(axis=1)
        share = at_risk[:, from_a].sum(axis=1) / n
        excess = failed[from_a].sum() - d @ share
        variance = np.sum(d * share * (1 - share) * ((n - d) / (n - 1) if factor else 1))
        return [excess, variance, excess**2 / variance]

    excess, variance, chi_square = result()
    return Number(
        result(),
        [
            (result(entry=0), "The second-hand pump is at risk from age 0 there. When did its observation begin?"),
            (result(entry=np.inf), "The second-hand pump is missing. At which failure times was it under observation?"),
            (result(factor=False), "U is right. Which factor in equation (3) allows for tied failures?"),
            (result(censored_stay=False), "One pump is censored at a failure time. It counts as at risk then."),
            ([-excess, variance, chi_square], "That is the excess of make B. Give that of make A."),
        ],
        "Ties change the variance, and a late entry changes the risk sets.",
        "Make a row for each of the five failure times, and count the pumps under observation at that age.",
        rtol=0.01,
    )


@exercise
def pencil_printout() -> Exercise:
    excess, sides = 24 - 16.8, np.array([0, -1.96, 1.96])

    def result(variance: float, sign: int = 1) -> list[float]:
        ratios = np.exp(sign * excess / variance + sides / np.sqrt(variance))
        return [variance, *ratios, special.ndtr(np.sqrt(variance) * np.log(1.5) - 1.96)]

    right = result(excess**2 / 4.73)
    return Number(
        right,
        [
            (result(excess**2 / 3.03), "That uses the column (O-E)^2/E. Which column is equation (5)?"),
            (result(49 / 4), "That is the approximation r/4. The printout lets you find Var(U) itself."),
            (result(right[0], -1), "That ratio compares AML with ALL. Which group has more failures than expected?"),
            ([right[0], *np.log(right[1:4]), right[4]], "The middle three are on the scale of log HR."),
            ([*right[:4], 1 - right[4]], "The last number is the chance of missing the difference."),
            ([*right[:4], 100 * right[4]], "Give the power as a fraction."),
        ],
        "The printout has no hazard ratio, but it holds all that equation (9) needs.",
        "Find U from the row of ALL. The last column is U²/Var(U), so it gives Var(U).",
        rtol=np.array([0.02, 0.02, 0.02, 0.02, 0.04]),
    )


@exercise
def pencil_means() -> Exercise:
    curves = np.array([[1, 0.8, 0.6, 0.3, 0.1], [1, 0.95, 0.85, 0.7, 0.5]])
    to_five, se = np.array([1, 1, 2, 1, 0]), np.hypot(0.245, 0.189)

    def result(widths: Array = to_five, margin: float = 1.96 * se) -> list[float]:
        old, new = curves @ widths
        return [old, new, new - old - margin, new - old + margin]

    old, new, lower, upper = result()
    return Number(
        result(),
        [
            (result(np.array([0, 1, 1, 2, 1])), "Each height is taken one step too late. How high is the first step?"),
            (result(np.array([0, 1, 2, 1, 0])), "The limits are right. Each area lacks the year before any failure."),
            (result(np.array([1, 1, 1, 1, 0])), "Every rectangle has the width 1 there. How wide is the third?"),
            (result(np.array([1, 1, 2, 2, 0])), "Those areas run to 6 years. Stop at the horizon."),
            (result(np.array([1, 1, 2, 2, 1])), "Those areas run to the end of the trial. Stop at the horizon."),
            (result(margin=1.96 * (0.245 + 0.189)), "That adds the standard errors. Which quantities can be added?"),
            (result(margin=se), "Those limits are one standard error from the estimate. How many does 95% need?"),
            ([old, new, -upper, -lower], "Those limits are for old minus new."),
        ],
        "The difference is in years of service, and it needs no proportional hazards.",
        "Add width times height for each step up to 5 years. Then add the two variances.",
        rtol=0.01,
    )


@further_exercise
def weights() -> Exercise:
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


@further_exercise
def temperature() -> Exercise:
    table = lt.load("capacitors")
    life = lt.Lifetimes(table, time="hours", failed="failed")
    separate = sum(
        lt.logrank(lt.Lifetimes(cell, time="hours", failed="failed"), "temperature").chisq
        for _, cell in table.groupby("voltage")
    )
    return Number(
        lt.logrank(life, "temperature", strata="voltage").chisq,
        [
            (lt.logrank(life, "temperature").chisq, "{} ignores the voltage. Compare units within each voltage."),
            (separate, "{} adds four χ² values, which loses their signs. What should be added before squaring?"),
            (lt.logrank(life, "voltage", strata="temperature").chisq, "{} tests voltage, within each temperature."),
            (lt.logrank(life, ["temperature", "voltage"]).chisq, "{} asks whether all eight tests are alike."),
            (lt.logrank(life, "temperature", strata="voltage").p, "{} is the p-value. Give χ²."),
        ],
        "Now write your reply. What does it say about 16 failures against 16?",
        "Find U and Var(U) for the two temperatures at each voltage, and combine them into one statistic.",
    )


@further_exercise
def pencil_pairs() -> Exercise:
    a, b = 19, 7
    excess, variance = (a - b) / 2, (a + b) / 4
    chi_square, ratio = excess**2 / variance, np.exp(excess / variance)
    return Number(
        [chi_square, ratio, a / b],
        [
            ([excess**2 / 10, np.exp(excess / 10), a / b], "That counts all 40 pairs. What does no failure add?"),
            ([np.sqrt(chi_square), ratio, a / b], "The first number is U/√Var(U). Give χ²."),
            ([chi_square, np.log(ratio), a / b], "The second number is the logarithm of the hazard ratio."),
            ([chi_square, 1 / ratio, b / a], "Those ratios compare B with A. Give A to B."),
            ([chi_square, ratio, a / (a + b)], "The last number is a probability. Solve for HR."),
        ],
        "In a pair, only the first failure compares the two materials.",
        "Find what one pair adds to U and to Var(U) if A fails first, if B fails first, and if neither fails.",
        rtol=0.01,
    )


@further_exercise
def pencil_trend() -> Exercise:
    scores, excesses = np.array([0, 1, 2]), np.array([8 - 13.0, 12 - 12.5, 16 - 10.5])
    covariance = np.array([[8.2, -4.5, -3.7], [-4.5, 8.1, -3.6], [-3.7, -3.6, 7.3]])
    excess, variance, share = scores @ excesses, scores @ covariance @ scores, 6 / 30

    def result(variance: float, weight: float = 0.6, power: int = 2) -> list[float]:
        return [excess, variance, excess**2 / variance, weight * (1 - share), weight**power * share * (1 - share)]

    return Number(
        result(variance),
        [
            (result(scores**2 @ np.diag(covariance)), "Var(U) lacks the covariances. Are the excesses independent?"),
            (result(scores @ np.triu(covariance) @ scores), "Var(U) counts each covariance once. It appears twice."),
            (result(variance, weight=0.58), "That weight is the estimate just after the failure."),
            (result(variance, power=1), "Only the last number is wrong. What does a weight do to a variance?"),
            (result(variance, weight=1), "The last two numbers have no weight."),
        ],
        "A test for one pattern has more power, if that pattern is the true one.",
        "Multiply each excess by its score, and each entry of the matrix by the scores of its row and its column.",
        rtol=0.01,
    )
