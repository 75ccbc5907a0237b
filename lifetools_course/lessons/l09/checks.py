"""Lab 09: the partial likelihood, ties, and hazard ratios in a cancer trial."""

from collections.abc import Callable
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

_SIDES = np.array([0, -1.96, 1.96])  # an estimate and its 95% limits, in standard errors


def _partial(
    at_risk: Callable[[Array, Any, int], Any] = lambda time, failed, i: time >= time[i], everyone: bool = False
) -> Callable[..., float]:
    """Breslow's partial log-likelihood, or what it becomes with other risk sets or a factor for every unit."""

    def loglik(beta: float, x: Array, time: Array, failed: Any) -> float:
        units = np.flatnonzero(failed | everyone).tolist()
        return float(sum(beta * x[i] - np.log(np.exp(beta * x[at_risk(time, failed, i)]).sum()) for i in units))

    return loglik


@exercise
def factors() -> Exercise:
    x = np.array([3, 2, 0, 1, 0])
    a, b, c, d, e = 2.0**x
    right = np.array([b / (b + c + d + e), d / (d + e)])
    wrong = np.exp(2.0 * x)
    return Number(
        right,
        [
            ([b / (b + d), 1], "{} leaves out the censored units. Could they have failed at those times?"),
            ([b / (c + d + e), d / e], "A share cannot exceed 1. Was the unit that failed at risk just before?"),
            (np.array([b, d]) / (a + b + c + d + e), "{} divides by all five units. Which are still at risk?"),
            ([b / (a + b + c + d + e), d / (a + c + d + e)], "A censored unit leaves the risk set too. When?"),
            ([1 / 4, 1 / 2], "{} gives equal shares, as β = 0 would."),
            (np.log(right), "{} are the logarithms. Give the factors themselves."),
            ([wrong[1] / wrong[1:].sum(), wrong[3] / wrong[3:].sum()], "It is exp(β) that is 2, not β."),
        ],
        "Two failures give two factors, and the censored units appear only in the denominators.",
        "List the units at risk at each failure, and give each its relative hazard.",
    )


@exercise
def order() -> Exercise:
    return Choice(
        ["same", "same", "smaller", "same", "smaller"],
        [
            ({0: "smaller"}, "In change 1 the times shrink, but does any risk set gain or lose a member?"),
            ({0: "larger"}, "In change 1 the times shrink, but does any risk set gain or lose a member?"),
            ({1: "smaller"}, "In change 2, write exp(β(x + 100)) as a product. Does anything cancel?"),
            ({2: "larger"}, "In change 3 the hazards must stay as they were. If x is ten times larger, what of β?"),
            ({2: "same"}, "β is an effect per unit of x, and change 3 alters that unit."),
            ({3: "smaller"}, "Which denominators hold the new unit of change 4?"),
            ({4: "same"}, "The new unit of change 5 has no factor, but which denominators hold it?"),
            ({4: "larger"}, "In change 5 a unit with a large x survives. Does that make a large x look worse?"),
        ],
        "Only the members of each risk set, and the differences between their x values, can matter.",
        "Write out the three factors, and see which of them the change touches.",
        options=["larger", "smaller", "same"],
        synonyms={
            "rise": "larger",
            "fall": "smaller",
            "the same": "same",
            "stay the same": "same",
            "unchanged": "same",
        },
    )


@exercise
def weibull() -> Exercise:
    slope, sigma, plain = 0.3, 0.4, 0.6

    def both(beta: float) -> list[float]:
        return [np.exp(beta), plain ** np.exp(beta)]

    ratio = np.exp(-slope / sigma)
    return Number(
        both(-slope / sigma),
        [
            (both(slope / sigma), "{} makes the new seal worse. Does a longer life go with a higher hazard?"),
            (both(-slope), "{} uses the acceleration factor as the hazard ratio. What part does the shape play?"),
            (both(-slope * sigma), "{} uses σ as the shape. How are the two related?"),
            (both(slope), "The first number is the ratio of lives, not of hazards."),
            ([ratio, 1 - ratio * (1 - plain)], "The ratio is right, but it multiplies Z(t), not the fraction failed."),
            ([ratio, ratio * plain], "The ratio is right, but it multiplies Z(t), not R(t)."),
            ([ratio, 100 * plain**ratio], "Give the reliability as a fraction."),
        ],
        "A life only 35% longer more than halves the hazard, because these seals wear out.",
        "Find the shape, then the Cox coefficient. The hazard ratio multiplies the cumulative hazard.",
    )


@exercise
def loglik() -> Exercise:
    right, x = _partial(), np.array([2.0, 0, 1, 3, 1])
    failed = np.array([True, False, True, True, False])
    return Function(
        right,
        [
            (lambda *given: -right(*given), "That is minus ℓ. Change the sign later, for the optimiser."),
            (lambda *given: np.exp(right(*given)), "That is L. Return its logarithm."),
            (_partial(everyone=True), "Every unit has a factor in your product. Which units should?"),
            (_partial(lambda t, _, i: t > t[i]), "Your risk sets leave out the unit that fails. Was it at risk?"),
            (_partial(lambda t, _, i: t <= t[i]), "Your risk sets hold the units that have gone, not those left."),
            (_partial(lambda t, f, i: (t >= t[i]) & f), "Your risk sets leave out the censored units."),
            (
                _partial(lambda t, _, i: np.arange(len(t)) >= i),
                "That takes the rows from i onwards as the risk set. The rows need not be in order of time.",
            ),
            (
                _partial(lambda t, _, i: (t > t[i]) | ((t == t[i]) & (np.arange(len(t)) >= i))),
                "That is right without ties. Units with the same time must all be in each other's risk sets.",
            ),
        ],
        "No distribution appears in it, and the times are only ever compared.",
        "For each failure, subtract from βx the log of a sum over all units with that time or a later one.",
        inputs=[
            (0.5, x, np.array([10.0, 20, 30, 40, 50]), failed),
            (-0.3, x, np.array([35.0, 12, 8, 20, 60]), failed),
            (0.8, x, np.array([7.0, 4, 4, 7, 9]), failed),
        ],
    )


@exercise
def karnofsky() -> Exercise:
    patients = lt.Lifetimes(lt.load("veteran"), time="days", failed="died")
    beta = lt.cox(patients, "karnofsky", ties="breslow").coef.item()
    return Number(
        np.exp(10 * beta),
        [
            (beta, "{} is the coefficient. Turn it into a hazard ratio for ten points."),
            (10 * beta, "{} is the logarithm of the ratio."),
            (np.exp(beta), "{} is the ratio for one point."),
            (10 * np.exp(beta), "Each of ten steps multiplies the hazard. Is that the same as 10 × the ratio?"),
            (np.exp(-10 * beta), "{} is the ratio for ten points fewer. Which patient is in the numerator?"),
            (1 + 10 * beta, "{} adds up the ten steps. They multiply."),
        ],
        "A ratio close to 1 for one point is a large effect over the range of the score.",
        "Minimise minus ℓ over β. Two patients ten points apart differ by 10β in log hazard.",
        rtol=0,
        atol=0.004,
    )


@exercise
def trial() -> Exercise:
    patients = lt.Lifetimes(lt.load("veteran"), time="days", failed="died")
    term, columns = "treatment[T.test]", ["estimate", "lower", "upper"]
    formula = "treatment + karnofsky + cell_type"

    def ratio(covariates: str, ties: str = "efron") -> Array:
        return lt.cox(patients, covariates, ties=ties).hazard_ratios().loc[term, columns].to_numpy(dtype=float)

    right = ratio(formula)
    lives = np.exp(lt.regress(patients, formula).summary().loc[term, columns].to_numpy(dtype=float))
    return Number(
        right,
        [
            (np.log(right), "{} are on the scale of β. Turn all three into hazard ratios."),
            (1 / right[[0, 2, 1]], "{} compares standard with test. Take the reciprocal."),
            (ratio("treatment"), "{} is not adjusted for the other two covariates."),
            (ratio("treatment + karnofsky"), "{} is not adjusted for the cell type."),
            (ratio("treatment + cell_type"), "{} is not adjusted for the Karnofsky score."),
            (lives, "{} are the time ratios of a Weibull regression. Fit a Cox model."),
        ],
        "Now decide: which of the three claims do these limits support?",
        "Fit all three covariates together, and take the exponential of the treatment's estimate and of its limits.",
        rtol=0.008,
    )


@exercise
def printout() -> Exercise:
    beta, se, volts, sides = 0.013314, 0.004034, 50, np.array([0, -1.96, 1.96])
    logs = beta + sides * se
    return Number(
        np.exp(volts * logs),
        [
            (np.exp(logs), "{} are for one volt. How far apart are the two voltages?"),
            (volts * logs, "{} are logarithms. Turn all three into hazard ratios."),
            (volts * np.exp(logs), "{} multiplies the ratio by 50. Multiply its logarithm instead."),
            (np.exp(volts * beta + sides * se), "The estimate is right. What does a factor of 50 do to the se?"),
            (np.exp(volts * (sides * se - beta)), "{} compares 250 volts with 300. Take the reciprocal."),
        ],
        "A ratio of 1.013 for one volt almost doubles the hazard over 50 volts.",
        "Find the confidence interval for β, multiply by the difference in volts, and take the exponential.",
    )


@exercise
def pencil_score() -> Exercise:
    x, failures = np.array([4, 3, 2, 3, 0, 1]), [0, 2, 3]  # in order of time
    score = sum(x[i] - x[i:].mean() for i in failures)
    information, sample = (sum(x[i:].var(ddof=ddof) for i in failures) for ddof in (0, 1))
    baseline = sum(1 / np.sum(2 ** x[i:]) for i in failures)
    test, reliability = [score, information, score**2 / information], np.exp(-2 * baseline)
    return Number(
        [*test, reliability],
        [
            ([score, sample, score**2 / sample, reliability], "Divide each variance by the number at risk, not n − 1."),
            ([score, information, score / information, reliability], "The third number estimates β. Give U²/I."),
            ([*test, np.exp(-baseline)], "The last number is the reliability at x = 0. This bearing has x = 1."),
            ([*test, 2 * baseline], "The last number is a cumulative hazard. Turn it into a reliability."),
            (
                [*test, np.exp(-2 * (1 / 6 + 1 / 4 + 1 / 3))],
                "In the baseline, each unit counts as its relative hazard.",
            ),
        ],
        "The score test needs only a mean and a variance in each risk set.",
        "List the values of x in each of the three risk sets. The unit that fails belongs to its own risk set. "
        "For (c), use the same risk sets in equation (10).",
        rtol=0.01,
    )


@exercise
def pencil_fleets() -> Exercise:
    ratio, variance = (18 / 1000) / (12 / 2000), 1 / 12 + 1 / 18
    spread = _SIDES * np.sqrt(variance)
    return Number(
        ratio * np.exp(spread),
        [
            (18 / 12 * np.exp(spread), "That is the ratio of the failures. Are the two groups of equal size?"),
            (np.exp(spread) / ratio, "That compares the inland group with the coastal group."),
            (np.log(ratio) + spread, "Those are for β. Give the hazard ratio and its limits."),
            (ratio * np.exp(_SIDES * variance), "1/I is a variance. The limits need a standard error."),
            (ratio * np.exp(_SIDES / np.sqrt(30)), "The information is not the number of failures. Find −ℓ''."),
            (ratio * (1 + spread), "Make the interval for β first, and then take the exponential of both ends."),
        ],
        "The standard error depends on the 30 failures, not on the 3000 units.",
        "Every failure has the same denominator. Write ℓ, set its derivative to zero, and differentiate again.",
        rtol=0.01,
    )


@further_exercise
def ties() -> Exercise:
    a, b, total = 3, 1, 2 * 3 + 3 * 1
    breslow, efron = a * b / total**2, a * b / (total * (total - (a + b) / 2))
    return Number(
        [breslow, efron],
        [
            ([efron, breslow], "The order is Breslow, then Efron. Which has the smaller second denominator?"),
            ([breslow, a * b / (total * (total - a - b))], "Efron's removes both units in full. Had both gone?"),
            ([breslow, a * b / (total * (total - a))], "That supposes that the coated unit went first. Do we know?"),
            ([breslow, a * b / (total * (total - b))], "That supposes that the plain unit went first. Do we know?"),
            ([a * b / total, a * b / (total - (a + b) / 2)], "Two failures need two denominators each time."),
            (np.log([breslow, efron]), "{} are the logarithms. Give the factors themselves."),
        ],
        "When two of five fail together, the method makes a real difference.",
        "Add the relative hazards of all five units. Each answer is a product of two fractions.",
    )


@further_exercise
def score() -> Exercise:
    life = lt.Lifetimes(lt.load("leukemia"), time="weeks", failed="relapsed")
    breslow, efron = (lt.cox(life, "treatment", ties=ties).tests()["chisq"] for ties in ("breslow", "efron"))
    return Number(
        breslow["score"],
        [
            (
                lt.logrank(life, "treatment").chisq,
                "{} is the log-rank statistic. Which factor does Breslow's I(0) lack?",
            ),
            (efron["score"], "{} uses Efron's method for ties. The exercise asks for Breslow's."),
            (breslow["likelihood_ratio"], "{} is the likelihood-ratio statistic. Use the slope and curvature at 0."),
            (breslow["wald"], "{} is Wald's statistic. Use the slope and curvature at 0."),
            (np.sqrt(breslow["score"]), "{} is on the normal scale. Give the chi-square."),
        ],
        "The same U as the log-rank test, divided by a slightly larger variance.",
        "U(0) adds observed minus expected for one group. I(0) adds d·π·(1 − π) over the failure times.",
    )


@further_exercise
def pencil_printout() -> Exercise:
    high, low, age = 0.307536, -0.624606, 0.008808
    variances, covariance = 0.289431**2 + 0.296648**2, 0.05002
    patients, lr = np.exp(high + 20 * age), 13.95 - 0.9

    def ratios(variance: float = variances - 2 * covariance, estimate: float = high - low) -> list[float]:
        return list(np.exp(estimate + _SIDES * np.sqrt(variance)))

    return Number(
        [patients, *ratios(), lr],
        [
            ([patients, *ratios(variances), lr], "The two estimates are not independent. Use their covariance."),
            ([patients, *ratios(variances + 2 * covariance), lr], "That is the variance of a sum, not a difference."),
            ([patients, *ratios(variances - covariance), lr], "The covariance appears twice in the variance."),
            ([patients, *ratios(estimate=low - high), lr], "That compares low risk with high risk."),
            ([np.exp(high), *ratios(), lr], "The first number leaves out the 20 years between the two patients."),
            ([patients, *ratios(), 13.95], "13.95 tests age and disease together. Use both printouts."),
            ([patients, *ratios(), 2 * lr], "The printed statistics are already twice a difference in ℓ."),
        ],
        "Any two levels can be compared, but the standard error needs their covariance.",
        "Add or subtract the coefficients first, and take the exponential last. ALL has the coefficient 0. "
        "The limits need the covariance, and LR needs both printouts.",
        rtol=0.01,
    )


@further_exercise
def pencil_claim() -> Exercise:
    ages, failures = np.array([200, 300, 400, 400, 500, 500, 600, 600, 700, 700]) / 1000, 8  # the failures come first

    def tests(r: int, expected: float) -> list[float]:
        excess = r - expected
        return [excess, expected, excess**2 / expected, 2 * (r * np.log(r / expected) - excess)]

    score, information, chisq, lr = tests(failures, np.sum(ages**2))
    return Number(
        [score, information, chisq, lr],
        [
            (tests(failures, np.sum(ages[:failures] ** 2)), "E leaves out the censored belts. Could they have failed?"),
            (tests(len(ages), information), "That counts the censored belts as failures. What is r?"),
            (tests(failures, ages.sum()), "That is for a constant hazard. The claimed shape is 2."),
            ([score, failures, score**2 / failures, lr], "That is the information at the estimate. Find it at β = 0."),
            ([score, information, score / information, lr], "The third number is U/I. Give U²/I."),
            ([score, information, chisq, lr / 2], "LR is twice the difference in ℓ."),
        ],
        "The score test compares observed and expected failures, and needs no estimate.",
        "Add the claimed cumulative hazards of all ten belts to get E. Then ℓ is rβ − E·exp(β), apart from a constant.",
        rtol=0.01,
    )
