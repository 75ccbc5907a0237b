"""Lab 18: exact limits, the total time on test of censored data, and a demonstration test for a new fan."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

import lifetools as lt
from lifetools.kit import (
    Array,
    Exercise,
    Function,
    Judged,
    Mask,
    Number,
    exercise,
    further_exercise,
)

_WARRANTY, _REQUIRED, _RISK = 8000, 0.9, 0.1
_SHAPES = np.array([0.6, 1.0, 1.7])
_POSITIONS, _LONGEST, _GOOD, _WANTED = 45, 12_000, 0.975, 0.8


def _percentile(below: Any, degrees: Any) -> Any:
    return special.chdtri(degrees, 1 - np.asarray(below))


def _totals(slip: str = "") -> Callable[[Array, Mask], Array]:
    """The time on test at each failure. `slip` names a mistake to make on the way."""

    def totals(time: Array, failed: Mask) -> Array:
        ages = (time[failed] if slip == "unsorted" else np.sort(time[failed]))[:, None]
        lived = np.minimum(time, ages)
        if slip == "censored dropped":
            lived = lived[:, failed]
        elif slip == "running dropped":
            lived = lived * (time <= ages)
        elif slip == "early censored dropped":
            lived = lived * (failed | (time >= ages))
        return lived.sum(axis=1)

    return totals


def _passes(plan: Array, reliability: float, shape: float) -> float:
    units, hours, allowed = plan
    return float(special.bdtr(int(allowed), int(units), 1 - reliability ** ((hours / _WARRANTY) ** shape)))


def _fault(plan: Array) -> str | None:
    units, hours, allowed = plan
    if units % 1 or allowed % 1 or not 0 <= allowed < units or hours <= 0:
        return "Give [fans, hours, failures allowed]: whole numbers of fans and failures, and more fans than failures."
    if units > _POSITIONS or hours > _LONGEST:
        return f"The laboratory has {_POSITIONS} positions, for at most {_LONGEST:,} hours."
    risk, shape = max((_passes(plan, _REQUIRED, shape), shape) for shape in _SHAPES)
    if risk > _RISK + 1e-4:  # so that the hours may be rounded
        return f"With the shape {shape:g}, the consumer's risk is {risk:.2%}. It must be at most 10% for every shape."
    chance = _passes(plan, _GOOD, 1)
    if chance < _WANTED:
        return f"The good fan passes only {chance:.1%} of tests. Can you allow more failures, or use fewer hours?"
    return None


def _fans() -> tuple[Array, Mask]:
    fans = lt.load("fans")
    return fans["hours"].to_numpy(float), fans["failed"].to_numpy() == 1


@exercise
def relays() -> Exercise:
    def limits(degrees: list[int], tail: float = 0.05, total: float = 8 * 1500) -> Array:
        return 2 * total / _percentile([1 - tail, tail], degrees)

    right = limits([10, 8])
    return Number(
        right,
        [
            (limits([8, 8]), "Those limits are for a test that stops at a failure. What stopped this one?"),
            (limits([10, 10]), "The lower limit is right. The upper limit needs only r spacings."),
            (limits([10, 8], 0.025), "That is a 95% interval. How much risk does a 90% interval have on each side?"),
            (limits([10, 8], 0.1), "That is an 80% interval. Share the 10% between the two sides."),
            (limits([10, 8], total=12 * 1500), "Twelve relays were used, but how many were running at any one time?"),
            (limits([5, 4]), "Each failure gives two degrees of freedom."),
            (right / 2, "The pivot is twice the total time, divided by θ."),
            (right[::-1], "Give the lower limit first. It comes from the large percentile."),
        ],
        "The upper limit is almost seven times the lower one.",
        "Find the total time on test, and then the degrees of freedom of each limit.",
    )


@exercise
def warranty() -> Exercise:
    hours, failed = _fans()

    def percent(below: float = 0.9, degrees: int = 26, total: float = hours.sum()) -> float:
        return -100 * np.expm1(-_WARRANTY * _percentile(below, degrees) / (2 * total))

    return Number(
        percent(),
        [
            (percent() / 100, "That is a fraction. Give it in percent."),
            (100 - percent(), "{}% is the limit for the fans that survive."),
            (-100 * np.expm1(-_WARRANTY * failed.sum() / hours.sum()), "{}% is the estimate, and not a limit."),
            (percent(degrees=24), "That uses 2r degrees of freedom. Did the observation stop at a failure?"),
            (percent(0.95), "That is a one-sided 95% limit. In lt.exact_scale, which level leaves 10% on each side?"),
            (percent(0.1, 24), "{}% is the lower limit. Does a short or a long mean life give many failures?"),
            (percent(total=hours[failed].sum()), "The hours of the running fans are missing from the total."),
            (-100 * np.log1p(-percent() / 100), "That is the cumulative hazard. Change it into a fraction failed."),
        ],
        "The estimate is below 30%, but the limit is not.",
        "Find the lower limit for the mean life, and then F(8000) for that mean.",
    )


@exercise
def survivors() -> Exercise:
    ages = np.repeat([1500.0, 3000, 6000], [20, 10, 5])

    def scale(times: Array, risk: float = _RISK) -> Array:
        return ((times[:, None] ** _SHAPES).sum(axis=0) / -np.log(risk)) ** (1 / _SHAPES)

    to_b10 = (-np.log(_REQUIRED)) ** (1 / _SHAPES)
    return Number(
        scale(ages) * to_b10,
        [
            (scale(ages), "{} are the limits for the scale. Change them to B10."),
            (scale(ages, 0.05) * to_b10, "Those are one-sided 95% limits. Which level leaves 10% on each side?"),
            (scale(ages, 0.025) * to_b10, "Those are one-sided 97.5% limits. Which level leaves 10% on each side?"),
            (scale(np.full(35, ages.mean())) * to_b10, "Raise each age to the power α. Do not average the ages first."),
            (scale(np.array([ages.sum()])) * to_b10, "Raise each age to the power α before you add."),
            (scale(np.unique(ages)) * to_b10, "That counts one fan of each age. There are 35 fans."),
            (scale(ages) * -np.log(_REQUIRED), "The factor from the scale to B10 also has the power 1/α."),
        ],
        "Here a larger shape gives a smaller limit, unlike in the lecture.",
        "Use equation (7) with r = 0, once for each shape, and change each scale to B10.",
    )


@exercise
def units() -> Exercise:
    def needed(*shapes: float) -> Array:
        return np.log(_RISK) / np.log(_REQUIRED) / (np.array([5000, _LONGEST]) / _WARRANTY) ** np.array(shapes)

    return Number(
        np.ceil(needed(1.7, 0.6)),
        [
            (np.floor(needed(1.7, 0.6)), "Round upwards. With fewer fans the consumer's risk is above 10%."),
            (np.ceil(needed(1, 1)), "Those are for the shape 1. The test must be valid for every shape in the range."),
            (
                np.ceil(needed(0.6, 0.6)),
                "Is a low shape the careful choice for a test that is shorter than 8000 hours?",
            ),
            (
                np.ceil(needed(1.7, 1.7)),
                "Is a high shape the careful choice for a test that is longer than 8000 hours?",
            ),
            (np.ceil(needed(0.6, 1.7)), "Those are the smallest numbers. Which shape needs the most fans?"),
        ],
        "The careful shape is at one end of the range for the short test, and at the other end for the long test.",
        "Use equation (8) at both ends of the range of shapes, and give whole numbers.",
        rtol=0,
    )


@exercise
def pencil_duration() -> Exercise:
    mean, r = 2000, 4
    sd, (few, many) = mean / np.sqrt(r), (mean * np.sum(1 / (n - np.arange(r))) for n in (4, 10))
    return Number(
        [sd, few, many],
        [
            ([sd**2, few, many], "The first number is the variance. Give the standard deviation."),
            ([mean / np.sqrt(10), few, many], "Does the precision depend on the units, or on the failures?"),
            ([mean / r, few, many], "The variance is divided by r. What divides the standard deviation?"),
            ([sd, mean, mean * r / 10], "That holds if failed units are replaced. Here fewer run after each failure."),
            ([sd, mean * r, mean * r], "That is the mean total time on test. Several units run at the same time."),
        ],
        "More units give the same precision much sooner.",
        "Write both the estimate and the last failure time as sums of the spacings.",
        rtol=0.01,
    )


@exercise
def pencil_printout() -> Exercise:
    mean, ratio = np.exp(6.55), 2 * (30.2 - 26)

    def limits(r: int, extra: int = 0) -> Array:
        return 2 * r * mean / special.chdtri([2 * r + extra, 2 * r], [0.025, 0.975])

    return Number(
        [*limits(4), ratio],
        [
            ([*limits(4, 2), ratio], "That lower limit is for a fixed time. What stopped this test?"),
            ([*limits(8), ratio], "n = 8 counts the units. The standard error tells you the failures."),
            ([*mean * np.exp([-0.98, 0.98]), ratio], "Those are Wald limits. Use equation (4)."),
            ([*limits(4) / 4, ratio], "Equation (4) needs the total time on test, which is r times the estimate."),
            ([*limits(4), ratio / 2], "The likelihood-ratio statistic is twice the difference."),
        ],
        "The limits are exact only for a constant hazard, and these data reject it.",
        "The intercept is the logarithm of the mean life, and its standard error is 1/√r.",
        rtol=0.01,
    )


@further_exercise
def totals() -> Exercise:
    right = _totals()
    return Function(
        right,
        [
            (_totals("censored dropped"), "The censored units are missing. Their hours were also on test."),
            (_totals("running dropped"), "The units that are still running at a failure have also run until then."),
            (_totals("early censored dropped"), "A unit that was censored earlier still adds its own time."),
            (_totals("unsorted"), "The totals are right, but not in order. Sort the failure times."),
            (lambda *data: np.unique(right(*data)), "Two failures at the same age need two equal entries."),
            (lambda time, failed: np.cumsum(np.sort(time[failed])), "That adds only the lives of the failed units."),
            (lambda *data: np.diff(right(*data), prepend=0), "Those are the spacings. Add them up."),
            (lambda *data: right(*data) / right(*data)[-1], "Those are the shares. Return the totals themselves."),
        ],
        "It works with censoring, with ties and with times in any order.",
        "At the age t, a unit has run for t or for its own time, whichever is smaller.",
        inputs=[
            (np.array([20.0, 50, 30, 80]), np.array([True, True, False, False])),
            (np.array([9.0, 2, 6, 4, 7]), np.array([True, False, True, True, False])),
            (np.array([5.0, 3, 3, 8, 5, 1]), np.array([True, True, True, True, False, False])),
        ],
    )


@further_exercise
def constant() -> Exercise:
    hours, failed = _fans()

    def result(shares: Array, terms: int) -> list[float]:
        statistic = (shares.sum() - terms / 2) / np.sqrt(terms / 12)
        return [statistic, 2 * special.ndtr(-abs(statistic))]

    def usual(totals: Array) -> list[float]:
        return result(totals[:-1] / totals[-1], len(totals) - 1)

    totals = _totals()(hours, failed)
    statistic, p = usual(totals)
    return Number(
        [statistic, p],
        [
            ([statistic, p / 2], "That p-value is one-sided. The hazard could rise or fall."),
            ([-statistic, p], "The sign is wrong. Subtract the mean from the sum of the shares."),
            (result(totals / totals[-1], 11), "The last share is always 1. Leave it out of the sum."),
            (result(totals / totals[-1], 12), "Only r − 1 of the shares are random. Leave the last one out."),
            (result(totals[:-1] / hours.sum(), 11), "Divide by the total at the last failure, not by all the hours."),
            (usual(_totals("censored dropped")(hours, failed)), "That leaves out the 58 running fans."),
            (usual(np.unique(totals)), "Two failures at the same age are two failures. Keep both."),
        ],
        "There is no evidence against a constant hazard.",
        "Divide the first 11 totals by the twelfth, and use equation (10).",
        rtol=0.01,
    )


@further_exercise
def plan() -> Exercise:
    return Judged(
        [45, 10_200, 2],
        [
            ([22, 8000, 0], "Can you allow more failures"),
            ([38, 8000, 1], "Can you allow more failures"),
            ([45, 9250, 2], "With the shape 0.6"),
            ([52, 8000, 2], "The laboratory has 45 positions"),
            ([2, 10_200, 45], "more fans than failures"),
        ],
        "This plan protects both the customer and the maker.",
        "Give [fans, hours, failures allowed].",
        fault=_fault,
    )


@further_exercise
def pencil_shares() -> Exercise:
    time, failed = np.array([30, 50, 70, 90, 100, 120, 140]), np.array([1, 0, 1, 1, 0, 1, 1]) == 1

    def result(lives: Array, ages: Array, last: float = 0) -> list[float]:
        totals, terms = np.minimum(lives, ages[:, None]).sum(axis=1), len(ages) - 1
        shares = totals[:-1].sum() / totals[-1] + last
        return [shares, (shares - terms / 2) / np.sqrt(terms / 12)]

    shares, statistic = result(time, time[failed])
    return Number(
        [shares, statistic],
        [
            (result(time, time[failed], 1), "The last share is always 1. Leave it out of the sum."),
            (result(time[failed], time[failed]), "The two censored pumps are missing from the totals."),
            (result(time, time), "That treats the censored pumps as failures."),
            ([shares, (shares - 2) / (4 / 12)], "Divide by the standard deviation, not by the variance."),
            (
                [shares, (shares - 2.5) / np.sqrt(5 / 12)],
                "The sum has r − 1 terms. Use r − 1 in its mean and variance.",
            ),
        ],
        "Wear-out would give such a plot, but with five failures so can chance.",
        "At each failure, add the time that each of the seven pumps has run so far.",
        rtol=0.01,
    )
