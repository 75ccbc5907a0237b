"""The drills of lesson 09."""

from typing import Any

import numpy as np
from numpy import exp

from lifetools.kit import Array, Dice, Drill, Mask, drill, require
from lifetools.kit.working import f, table

from ..l05.drills import DROPPED


def cox_table(dice: Dice) -> tuple[Array, Mask, Array, float, str]:
    time, failed, x = (
        dice.ages(5),
        np.append(dice.marked(4, 3), False),
        np.array([dice.between(0, 3) for _ in range(5)]),
    )
    beta, status = dice.pick([-1, 1]) * dice.between(0.3, 0.9, 0.1), np.where(failed, "failed", "censored")
    require(failed[0] and not failed[1:3].all() and len(set(x[2:])) > 1)
    return (
        time,
        failed,
        x,
        beta,
        f"A Cox model for these units has β = {f(beta)}.\n\n{table({'time': time, 'status': status, 'x': x})}\n\n",
    )


@drill
def partial_likelihood(dice: Dice) -> Drill:
    """Cox's partial likelihood at a given β"""
    time, failed, x, beta, data = cox_table(dice)

    def factors(weight: Array, counted: Any = True) -> Array:
        return weight / np.cumsum((weight * counted)[::-1])[::-1]

    weight = exp(beta * x)
    own, below = factors(weight)[failed], np.cumsum(weight[::-1])[::-1][failed]
    fractions = ", ".join(f"{f(a)}/{f(b)} = {f(a / b)}" for a, b in zip(weight[failed], below, strict=True))
    return Drill(
        f"{data}Find the partial likelihood L at this β. Give L itself, not its logarithm.",
        {"L": own.prod()},
        {
            "{} gives the censored units a factor too. Only a failure has one.": [factors(weight).prod()],
            DROPPED: [factors(weight[failed]).prod()],
            "{} keeps all five units in every risk set.": [(weight[failed] / weight.sum()).prod()],
            "{} has the wrong sign of β. The weight is exp(β·x).": [factors(1 / weight)[failed].prod()],
        },
        [
            f"The weights exp(β·x) are {', '.join(map(f, weight))}.",
            f"Each failure's factor is its weight divided by the total weight at risk then: {fractions}.",
            f"L = {' × '.join(map(f, own))} = {f(own.prod())}.",
        ],
        {"time": time, "failed": failed, "x": x, "beta": beta},
    )


@drill
def hazard_ratio(dice: Dice) -> Drill:
    """Reading a Cox table: a hazard ratio, and a predicted reliability"""
    age, coated = dice.between(0.02, 0.06, 0.002), dice.between(-1.2, -0.3, 0.05)
    more, r = dice.between(5, 30, 5), dice.between(0.4, 0.85, 0.05)
    linear = age * more + coated
    rows = {"": ["temperature", "coated"], "coef": [age, coated], "exp(coef)": exp([age, coated])}
    ratio, added = exp(linear), more * exp(age) + exp(coated)
    return Drill(
        f"A Cox regression gave this table. The covariate 'coated' is 1 or 0.\n\n{table(rows)}\n\nUnit A is not "
        "coated, and has "
        f"R(1000) = {r}. Unit B is coated, and runs {more} °C hotter. "
        "Find the hazard ratio of B to A, and R(1000) for B.",
        {"Hazard ratio": ratio, "R(1000)": r**ratio},
        {
            "Add on the scale of the coefficients, and then take exp.": [added, r**added],
            "That is the ratio of A to B.": [1 / ratio, r ** (1 / ratio)],
            "The ratio multiplies the cumulative hazard, so it is a power of R.": [ratio, r / ratio],
            "The ratio multiplies the cumulative hazard, not the fraction failed.": [ratio, 1 - (1 - r) * ratio],
        },
        [
            f"The difference in β·x is {more} × {age} − {-coated} = {f(linear)}.",
            f"The hazard ratio is exp({f(linear)}) = {f(ratio)}.",
            f"Under proportional hazards, B has R = {r}^{f(ratio)} = {f(r**ratio)}.",
        ],
        {"coef": [age, coated], "more": more, "r": r},
    )
