"""Lab 10: residuals of a Cox model, and finding and repairing hazards that are not proportional."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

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

_CUT = 90  # days
_AGE_CUT = 960  # months


def _residuals(
    at_risk: Callable[[Array, int, Array], Any] = lambda time, i, failed: time >= time[i],
    weight: Callable[[Array], Any] = np.exp,
) -> Callable[..., Array]:
    """Schoenfeld residuals, or what they become with another risk set or weight."""

    def residuals(beta: float, x: Array, time: Array, failed: Array) -> Array:
        shares = np.array([at_risk(time, i, failed) * weight(beta * x) for i in np.flatnonzero(failed).tolist()])
        return x[failed] - shares @ x / shares.sum(axis=1)

    return residuals


def _rows(
    first: Callable[..., list[float]] = lambda time, died, cut: [0, cut, 0],
    second: Callable[..., list[float]] = lambda time, died, cut: [cut, time, died],
) -> Callable[..., list[list[float]]]:
    """One patient's start-stop rows, or what they become when one of them is written differently."""
    return lambda time, died, cut: (
        [[0, time, died]] if time <= cut else [first(time, died, cut), second(time, died, cut)]
    )


def _ratio_between(entry: Array, stop: Array, died: Array, man: Array, ages: tuple[float, float]) -> float:
    """The hazard ratio from the deaths between two ages, by Efron's partial likelihood."""
    terms = []  # for each death: its x, and the numbers of men and women in its denominator
    for age in np.unique(stop[(died == 1) & (stop > ages[0]) & (stop <= ages[1])]):
        at_risk, tied = man[(entry < age) & (stop >= age)], man[(stop == age) & (died == 1)]
        for before, x in enumerate(tied):
            men = at_risk.sum() - before * tied.mean()
            terms.append((x, men, len(at_risk) - before - men))
    x, men, women = np.transpose(terms)
    return float(optimize.brentq(lambda ratio: np.sum(x - ratio * men / (ratio * men + women)), 0.01, 100))


@cache
def _unstratified() -> lt.Cox:
    life = lt.Lifetimes(lt.load("veteran"), time="days", failed="died")
    return lt.cox(life, "treatment + cell_type + karnofsky")


@exercise
def crossing() -> Exercise:
    mean, scale, shape = 1000.0, 800.0, 2.0
    curves = (scale**shape / mean) ** (1 / (shape - 1))
    hazards = curves / shape ** (1 / (shape - 1))
    return Number(
        [hazards, curves],
        [
            ([curves, hazards], "Check the order: the hazards first, and then the curves."),
            ([curves, curves], "The plot shows log Z(t). Differentiate Z(t) to get the hazard, and check the power."),
            ([hazards, hazards], "When the hazards are equal, are the cumulative hazards also equal?"),
        ],
        "The plot shows cumulative hazards, which cross later than the hazards do.",
        "Write Z(t) and z(t) for each design. Which pair must be equal for the curves to cross?",
    )


@exercise
def schoenfeld() -> Exercise:
    right, x = _residuals(), np.array([2.0, 0, 3, 1, 0.5])
    return Function(
        right,
        [
            (lambda *given: -right(*given), "The sign is reversed. A residual is observed minus expected."),
            (_residuals(weight=np.ones_like), "That is the plain mean of the risk set. Is each as likely to fail?"),
            (
                _residuals(lambda time, i, _: time > time[i]),
                "A unit is still at risk at its own time, and so is a tie.",
            ),
            (_residuals(lambda time, i, _: time > 0), "That averages over all the units. Which are still at risk?"),
            (
                _residuals(lambda time, i, failed: (time >= time[i]) & failed),
                "The censored units are missing from your risk sets. They were at risk until they left.",
            ),
            (
                _residuals(lambda time, i, _: np.arange(len(time)) >= i),
                "That takes the later rows as the risk set. Compare times instead, so that ties are included.",
            ),
        ],
        "Plotted against time, these show what a single coefficient hides.",
        "For each failure, average x over the units with a time at least as long, weighted by exp(beta * x).",
        inputs=[
            (0.5, x, np.array([3.0, 5, 8, 9, 12]), np.array([True, False, True, True, False])),
            (-1.0, x, np.array([2.0, 4, 4, 7, 9]), np.array([True, True, True, False, False])),
            (0.0, x[:4], np.array([1.0, 6, 7, 8]), np.array([False, True, True, False])),
        ],
    )


@exercise
def estimate() -> Exercise:
    # With h the hazard ratio, the residuals are 1 / (h + 1) and -h / (h + 2). They add to zero when h**2 = 2.
    ratio = np.sqrt(2)
    first = 1 / (ratio + 1)
    return Number(
        [ratio, first],
        [
            ([np.log(ratio), first], "The first number is β. Give the hazard ratio."),
            ([ratio, -first], "The sign of the residual is reversed. It is observed minus expected."),
            ([ratio, 1 - first], "The second number is the expected covariate. Subtract it from the observed one."),
            ([1, 0.5], "That keeps the first unit in the second risk set. Which units are at risk at 20 hours?"),
        ],
        "The estimate is the value at which the Schoenfeld residuals add up to zero.",
        "Write the weighted mean of x in each of the two risk sets. The censored units are in both.",
    )


@exercise
def drift() -> Exercise:
    fit = _unstratified()

    def column(name: str, transform: str = "km") -> Array:
        return fit.ph_test(transform)[name].to_numpy()[:3]

    return Number(
        column("chisq"),
        [
            (column("p"), "Those are the p-values. Give the statistics."),
            (fit.lr_tests()["chisq"].to_numpy(), "Those test whether each term has an effect, not whether it changes."),
            *[(column("chisq", scale), "Use the default scale of time.") for scale in ("identity", "log")],
        ],
        "Now see from the plots what kind of change each small p-value stands for.",
        "Fit the three terms together, without age, and leave out the GLOBAL row.",
        atol=0.005,
    )


@exercise
def strata() -> Exercise:
    plain = _unstratified()
    stratified = lt.cox(plain.life, "treatment + karnofsky", strata="cell_type")

    def pair(fit: lt.Cox) -> list[float]:
        return [np.exp(10 * fit.coef["karnofsky"]), fit.ph_test()["chisq"]["karnofsky"]]

    (ratio, chisq), beta, test = pair(stratified), stratified.coef["karnofsky"], stratified.ph_test()
    return Number(
        [ratio, chisq],
        [
            (pair(plain), "{} comes from the model with one baseline. Move cell type out of the formula, into strata."),
            ([np.exp(beta), chisq], "The ratio is for one point of the score. The exercise asks for ten."),
            ([10 * beta, chisq], "A hazard ratio cannot be negative. That is its logarithm."),
            ([10 * np.exp(beta), chisq], "Ten points apply the one-point ratio ten times over: they multiply."),
            ([1 / ratio, chisq], "That ratio is for ten points fewer."),
            ([ratio, test["chisq"]["GLOBAL"]], "The statistic is the global one. Take the score's own row."),
            ([ratio, test["p"]["karnofsky"]], "The second number is the p-value. Give the statistic."),
        ],
        "Compare that statistic with a chi-square on one degree of freedom. Is the repair finished?",
        "Keep treatment and the score in the formula, and give cell type as strata.",
        atol=0.002,
    )


@exercise
def split() -> Exercise:
    return Function(
        _rows(),
        [
            (_rows(first=lambda t, died, cut: [0, cut, died]), "A patient dies in both rows. Who is alive at the cut?"),
            (_rows(first=lambda t, died, cut: [0, t, 0]), "The first row runs past the cut, so the rows overlap."),
            (_rows(second=lambda t, died, cut: [0, t, died]), "Both rows start at 0, so early days count twice."),
            (_rows(second=lambda t, died, cut: [0, t - cut, died]), "Time must not restart at the cut."),
            (_rows(second=lambda t, died, cut: [cut, t, 1]), "A censored patient has died in your second row."),
            (
                lambda t, died, cut: [[0, t, died]] if t < cut else [[0, cut, 0], [cut, t, died]],
                "A patient who dies on the day of the cut gets a second row of no length. Is that row ever at risk?",
            ),
        ],
        "Every day at risk is in exactly one row, and so is every death.",
        "A row is at risk after its start, up to and including its stop. Only a last row can end in death.",
        inputs=[(200, 1, 90), (40, 1, 90), (100, 0, 30), (25, 0, 60), (90, 1, 90)],
    )


@exercise
def periods() -> Exercise:
    table = lt.load("veteran")
    score, passes = table["karnofsky"] / 10, table["days"] > _CUT
    first = table.assign(
        start=0, days=table["days"].clip(upper=_CUT), died=table["died"] * ~passes, early=score, late=0
    )
    later = table.assign(start=_CUT, early=0, late=score)[passes]

    def ratios(*parts: pd.DataFrame, terms: str = "treatment", strata: str | None = "cell_type") -> Array:
        life = lt.Lifetimes(pd.concat(parts, ignore_index=True), entry="start", time="days", failed="died")
        return np.exp(lt.cox(life, f"{terms} + early + late", strata=strata).coef[["early", "late"]].to_numpy())

    right = ratios(first, later)
    return Number(
        right,
        [
            (right**0.1, "{} are for one point of the score. The exercise asks for ten."),
            (np.log(right), "{} are coefficients. Turn them into hazard ratios."),
            (right[::-1], "Give the early period first."),
            (ratios(first, later.assign(start=0)), "{} has the later rows at risk from day 0. Give them an entry."),
            (ratios(first.assign(died=table["died"]), later), "{} has patients who die in both of their rows."),
            (ratios(first, later, terms="treatment + cell_type", strata=None), "{} has one baseline. Keep the strata."),
            (ratios(first, later, strata=None), "{} leaves out cell type. Keep the strata."),
        ],
        "The single ratio of exercise 5 was an average of two quite different ones.",
        "Each row carries the score in the column of its own period, and 0 in the other.",
        rtol=0,
        atol=0.005,
    )


@exercise
def claims() -> Exercise:
    return Choice(
        ["yes", "no", "no", "yes", "no"],
        [],
        "That report says what the trial shows, and no more.",
        "For each claim, find the confidence interval or the test that decides it. The hint says what to compute.",
        options=["yes", "no"],
        synonyms={"supported": "yes", "not supported": "no", "true": "yes", "false": "no"},
    )


@exercise
def pencil_trend() -> Exercise:
    x, months = np.array([1, 1, 0, 0, 1, 0, 1, 0]), np.array([1, 2, 3, 4, 5, 6, 12, 14])
    failures = [0, 2, 4, 5, 6]

    def result(ratio: float = 2, centred: bool = True) -> list[float]:
        expected = np.array([np.average(x[i:], weights=ratio ** x[i:]) for i in failures])
        residual, variance, g = x[failures] - expected, expected * (1 - expected), months[failures]
        g = g - np.average(g, weights=variance) if centred else g
        return [np.log(2) + residual[0] / variance.mean(), g @ residual, g**2 @ variance]

    scaled, score, variance = result()
    return Number(
        result(),
        [
            (result(centred=False), "The variance uses the times themselves. Subtract their weighted mean first."),
            (result(ratio=1), "Those means give every unit the same weight. A unit with x = 1 has the weight 2."),
            ([1 / 3, score, variance], "The first residual is not scaled yet. Use equation (6)."),
            ([scaled - np.log(2), score, variance], "A scaled residual estimates β(t). What must be added to it?"),
            ([scaled - np.log(2) + 2, score, variance], "Equation (6) adds the coefficient, not the hazard ratio."),
            ([np.log(2) + (1 / 3) / (2 / 9), score, variance], "Equation (6) divides by the average of the variances."),
            ([scaled, -score, variance], "The score has the wrong sign. A residual is observed minus expected."),
        ],
        "Five failures give no evidence of a trend, and they could hardly have found one.",
        "Make a row for each failure, with the weighted mean of x, the residual and its variance. "
        "Then use equations (6) and (8).",
        rtol=0.01,
    )


@exercise
def pencil_omitted() -> Exercise:
    def hazard(factor: float, t: float = 0.5) -> float:
        rates = factor * np.array([1, 5])
        return float(np.average(rates, weights=np.exp(-rates * t)))

    plain, coated = hazard(1), hazard(0.5)
    densities = [np.mean(rates * np.exp(-0.5 * rates)) for rates in np.outer([1, 0.5], [1, 5])]
    return Number(
        [plain, coated, coated / plain],
        [
            ([3, 1.5, 0.5], "Those are the hazards of new parts. Are half of the survivors still weak?"),
            ([plain, plain / 2, 0.5], "The coating halves each part's hazard. Do the same parts survive with it?"),
            ([*densities, densities[1] / densities[0]], "Those are densities. Divide each by its reliability."),
            ([plain, coated, plain / coated], "That ratio compares uncoated with coated parts."),
        ],
        "The hazard ratio of the two groups changes with age, although that of every single part is constant.",
        "Average the two reliabilities, not the two hazards. Then use z = f/R, with t = 0.5.",
        rtol=0.01,
    )


@further_exercise
def cox_snell() -> Exercise:
    # The weights are 2, 1, 2, 1, 1, and the first and third units fail before the fourth is censored.
    first, second = 1 / 7, 1 / 7 + 1 / 4
    counted = 1 / 5 + 1 / 3
    return Number(
        [first + 1, 2 * second, second + 1],
        [
            ([first, 2 * second, second], "Those are the plain residuals. What is added for a censored unit?"),
            ([first + 1, 2 * second + 1, second + 1], "Unit C failed, so its residual is already complete."),
            ([first + 1, second, second + 1], "Unit C's is the baseline alone. Its own hazard is not the baseline's."),
            ([1.2, 2 * counted, counted + 1], "Your baseline counts the units at risk. It should add their weights."),
            ([first + 1, 2 / 4, 1 / 4 + 1], "That uses only the latest step of the baseline, which is cumulative."),
            ([first + 1, 2 * first, second + 1], "The baseline at 50 hours includes the step at 50 hours."),
        ],
        "Each is the unit's cumulative hazard, plus 1 if the unit is censored.",
        "The baseline steps only at failures. Find the total weight at risk at each, the failing unit included.",
    )


@further_exercise
def delayed() -> Exercise:
    home = lt.load("channing").query("exit_age > entry_age")
    entry, stop, died = (home[name].to_numpy(dtype=float) for name in ("entry_age", "exit_age", "died"))
    man, periods = (home["sex"] == "male").to_numpy(dtype=float), [(0, _AGE_CUT), (_AGE_CUT, np.inf)]
    right, from_birth = (
        np.array([_ratio_between(start, stop, died, man, ages) for ages in periods]) for start in (entry, 0 * entry)
    )
    return Number(
        right,
        [
            (from_birth, "{} has people at risk before they entered the home. Where should each row start?"),
            ([right[0], from_birth[1]], "The late rows all start at the cut. What about people who entered later?"),
            (1 / right, "{} compares women with men. Compare men with women."),
            (np.log(right), "{} are coefficients. Turn them into hazard ratios."),
            (right[::-1], "Give the younger period first."),
        ],
        "Each row starts at the later of two ages: entry to the home, and the start of its period.",
        "Keep each person's age at entry. A person who enters after the cut has no early row.",
        rtol=0.01,
    )


@further_exercise
def pencil_printout() -> Exercise:
    early, change, covariance = 0.488019, -0.407952, -0.01078
    variances, lr = 0.104714**2 + 0.163414**2, 197.7 - 191.2

    def late(estimate: float = early + change, variance: float = variances + 2 * covariance) -> list[float]:
        return list(np.exp(estimate + np.array([0, -1.96, 1.96]) * np.sqrt(variance)))

    passed = 552 - 312
    return Number(
        [passed, *late(), lr],
        [
            ([passed, *late(change, 0.163414**2), lr], "That is the late ratio divided by the early ratio."),
            ([passed, *late(early, 0.104714**2), lr], "That is the ratio up to the cut."),
            ([passed, *late(variance=variances), lr], "The two estimates are not independent. Use their covariance."),
            ([passed, *late(variance=variances - 2 * covariance), lr], "Check the sign of the covariance term."),
            ([passed, *late(), 2 * lr], "The printed statistics are already twice a difference in ℓ."),
            ([552, *late(), lr], "552 is the number of rows. Which patients have two rows?"),
        ],
        "The coefficient of the product is the change at the cut, not the late effect.",
        "Write the log hazard with late = 0, and again with late = 1. What multiplies prothrombin in each?",
        rtol=np.array([0, 0.01, 0.01, 0.01, 0.02]),
    )
