"""Lab 21: forecasts by hand, a warranty chart, and a stock of spare turbine parts."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import integrate, stats

import lifetools as lt
from lifetools.kit import Array, Exercise, Function, Number, exercise, further_exercise


def _expected_returns(slip: str = "") -> Callable[[Array, Array, float, float], float]:
    def expected_returns(age: Array, count: Array, period: float, length: float) -> float:
        end = age + period if slip == "no end" else np.minimum(age + period, length)
        now, later = np.exp(-((age / 60) ** 2)), np.exp(-((end / 60) ** 2))
        chance = now - later if slip == "not given" else 1 - later / now
        if slip != "negative":
            chance = np.maximum(chance, 0)
        if slip == "whole period":
            chance = chance * (age + period <= length)
        return float(np.sum(chance if slip == "no count" else count * chance))

    return expected_returns


def _forecast(life: lt.Lifetimes, period: float, level: float = 0.90, dist: str = "weibull") -> pd.Series:
    return lt.regress(life, dist=dist).forecast(period, level=level).iloc[0]


def _cracks() -> lt.Lifetimes:
    return lt.Lifetimes(lt.load("cracks"), lower="lower", upper="upper", count="count")


@exercise
def gearboxes() -> Exercise:
    age, count = np.array([0, 4, 8]), np.array([50, 30, 20])
    now, later = np.exp(-((age / 10) ** 2)), np.exp(-(((age + 2) / 10) ** 2))

    def moments(chance: Array) -> list[float]:
        return [count @ chance, np.sqrt(count @ (chance * (1 - chance)))]

    mean, sd = moments(1 - later / now)
    return Number(
        [mean, sd],
        [
            ([mean, sd**2], "The second number is the variance. Give the standard deviation."),
            ([mean, np.sqrt(mean)], "That is the Poisson standard deviation. Equation (3) has a factor 1 − p."),
            (moments(now - later), "These gearboxes have survived until today. Divide by R at the present age."),
            (moments(1 - later), "That includes the chance of failing before today. Use equation (1)."),
            (moments(np.full(3, 1 - later[0])), "That treats all the gearboxes as new."),
        ],
        "The oldest fifth of the fleet gives almost half of the failures.",
        "Find one chance for each age with equation (1). Multiply each group's terms by its number of gearboxes.",
        rtol=0.01,
    )


@exercise
def returns() -> Exercise:
    young = np.array([0.0, 6, 10]), np.array([500, 300, 200])
    mixed = np.array([3.0, 20, 30]), np.array([400, 250, 100])
    slips = {
        "no end": "You count failures after the end of the warranty. Stop each unit at the age `length`.",
        "negative": "A unit that is already out of warranty gets a negative chance. Its chance is 0.",
        "whole period": "A unit whose warranty ends within the period can still come back before it ends.",
        "not given": "These units have survived until today. Divide by R at the present age.",
        "no count": "Each age stands for `count` units.",
    }
    return Function(
        _expected_returns(),
        [(_expected_returns(slip), message) for slip, message in slips.items()],
        "Each unit has its own horizon: the period, or the rest of its warranty if that is shorter.",
        "Use equation (1), with an end age that is at most `length` and at least the present age.",
        inputs=[(*young, 6.0, 24.0), (*young, 18.0, 24.0), (*mixed, 12.0, 24.0), (*mixed, 3.0, 36.0)],
    )


@exercise
def chart() -> Exercise:
    return Number(
        [1.5, 2.5, 2.5, 591],
        [
            ([2, 3, 3, 591], "Those ages start on the first day of April. Start in the middle of the month."),
            ([1, 2, 2, 591], "Those ages start on the last day of April. Start in the middle of the month."),
            ([1.5, 2.5, 2.5, 600], "The chargers that came back are no longer running."),
            ([1.5, 2.5, 2.5, 595], "Subtract all the returns in April's row, and not only the last."),
            ([1.5, 2.5, 2.5, 590], "Subtract the returns in April's row, and not those in June's column."),
        ],
        "Most of the units are in no cell of the chart, but they belong in the likelihood.",
        "April's chargers are 0.5 months old at the end of April. Go on from there, one month at a time.",
        rtol=0,
        atol=0.01,
    )


@exercise
def budget() -> Exercise:
    table = lt.load("warranty_chart")
    covered = lt.warranty(table, length=12)
    right, endless = _forecast(covered, 12), _forecast(lt.warranty(table), 12)
    mean = right["estimate"]
    return Number(
        [mean, right["most"]],
        [
            ([mean, _forecast(covered, 12, 0.95)["most"]], "That is a one-sided 97.5% limit. Which level leaves 5%?"),
            ([mean, right["upper"]], "That limit is for the mean. Which column is for the count?"),
            ([endless["estimate"], endless["most"]], "That counts failures after the warranty. Give length=12."),
            (
                [endless["estimate"], _forecast(lt.warranty(table), 12, 0.95)["most"]],
                "That counts failures after the warranty. Give length=12. Then check the level too.",
            ),
        ],
        "The limit is far above the mean, although the fleet is large.",
        "Give lt.warranty the length. Then forecast 12 months, with the level that leaves 5% above the interval.",
        rtol=0.002,
    )


@exercise
def shipments() -> Exercise:
    fit = lt.regress(lt.warranty(lt.load("warranty_chart")))
    old = fit.forecast(3)["estimate"].item()

    def new(months: list[float]) -> float:
        return float(1200 * np.sum(fit.distribution().cdf(months)))

    right = new([2.5, 1.5, 0.5])
    return Number(
        right,
        [
            (new([3, 3, 3]), "{} gives every new pump three months. They are shipped during the quarter."),
            (new([3, 2, 1]), "{} starts each shipment on the first day of its month. Use the middle."),
            (new([2, 1]), "{} starts each shipment on the last day of its month. Use the middle."),
            (old + right, "{} is the total. Give only the returns of the new shipments."),
            (old, "{} is for the pumps that were shipped by the end of June."),
        ],
        "These returns come on top of the lecture's forecast.",
        "How long has each new shipment run by the end of September? Add 1200 F(t) for the three times.",
        rtol=0.01,
    )


@exercise
def stock() -> Exercise:
    parts = _cracks()
    right, constant = _forecast(parts, 365), _forecast(parts, 365, dist="exponential")
    mean = right["estimate"]
    new = lt.regress(parts).forecast(365, given=0, count=73, level=0.90).iloc[0]
    return Number(
        [mean, right["most"]],
        [
            ([mean, _forecast(parts, 365, 0.95)["most"]], "That is a one-sided 97.5% limit. Which level leaves 5%?"),
            ([mean, right["upper"]], "That limit is for the mean. A stock must meet the count."),
            ([mean, stats.binom.ppf(0.95, 73, mean / 73)], "That is the plug-in limit. The estimates have errors."),
            ([constant["estimate"], constant["most"]], "That assumes a constant hazard. Fit a Weibull."),
            ([new["estimate"], new["most"]], "That treats the 73 parts as new. They are 1932 days old."),
        ],
        "Can you defend that number against someone who prefers another distribution?",
        "Give Lifetimes the columns lower, upper and count. Then forecast 365 days, with level=0.90.",
        rtol=0.01,
    )


@exercise
def pencil_two_errors() -> Exercise:
    n, r, hazard = 2000, 16, 16 / 800_000 * 1000
    chance = -np.expm1(-hazard)
    mean, variance = n * chance, n * chance * (1 - chance)
    se = n * np.exp(-hazard) * hazard / np.sqrt(r)
    return Number(
        [mean, se, np.sqrt(variance + se**2)],
        [
            ([mean, se, np.sqrt(variance)], "The last number allows only for the random count."),
            ([mean, se, se], "The last number allows only for the error of the estimate."),
            ([mean, se, np.sqrt(variance) + se], "Add the variances, and not the standard deviations."),
            ([mean, se, variance + se**2], "The last number is the variance. Give the standard deviation."),
            (
                [n * hazard, n * hazard / np.sqrt(r), np.sqrt(n * hazard + (n * hazard) ** 2 / r)],
                "That is close, but a sensor can fail only once. Its chance is 1 − exp(−λΔt), and not λΔt.",
            ),
        ],
        "The error of the estimate is the larger part.",
        "Write the mean as a function of λ. Multiply its slope by se(λ), and then use equation (4).",
        rtol=0.005,
    )


@exercise
def pencil_small_stock() -> Exercise:
    chance, new = -np.expm1(0.4**2 - 0.5**2), -np.expm1(-(0.1**2))

    def results(chance: float) -> list[float]:
        return [chance, (1 - chance) ** 8, stats.binom.ppf(0.95, 8, chance)]

    _, none, spares = right = results(chance)
    return Number(
        right,
        [
            (results(new), "That treats the transformers as new. They are 20 years old."),
            (results(np.exp(-0.16) - np.exp(-0.25)), "They have survived for 20 years. Divide by R(20)."),
            ([chance, 1 - none, spares], "The second number is the chance of at least one failure."),
            ([chance, none, 1], "One spare covers the mean. Is it enough with a probability of 0.95?"),
            ([chance, none, 3], "Three spares are enough, but are they the fewest that are enough?"),
        ],
        "The mean is below 1, and yet one spare is not enough.",
        "Use equation (1). Then add the binomial probabilities of 0, 1, 2, … failures until they reach 0.95.",
        rtol=0.01,
    )


@further_exercise
def replacement() -> Exercise:
    part, ages = lt.regress(_cracks()).distribution(), np.arange(0.0, 5001)
    reliability = part.reliability(ages)
    in_service, reliability, ages = integrate.cumulative_trapezoid(reliability, ages), reliability[1:], ages[1:]

    def best(failure: float, time: Array) -> list[float]:
        cost = (reliability + failure * (1 - reliability)) / time
        return [ages[cost.argmin()], cost.min() / (failure / part.mean)]

    age, ratio = best(8, in_service)
    return Number(
        [age, ratio],
        [
            ([age, 1 - ratio], "The second number is the saving. Give the ratio of the two costs."),
            ([age, 100 * ratio], "Give the ratio as a fraction, and not in per cent."),
            (best(9, in_service), "A failure costs 8 in all. Do not add the cost of a planned replacement."),
        ],
        "The saving is modest, because the wear-out is mild.",
        "Use equation (7). Its denominator is the area under R up to y, and not y itself.",
        rtol=0.02,
    )
