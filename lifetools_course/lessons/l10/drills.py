"""The drills of lesson 10."""

import numpy as np
from numpy import exp

from lifetools.kit import Dice, Drill, drill, require
from lifetools.kit.working import f, total

from ..l09.drills import cox_table


@drill
def schoenfeld(dice: Dice) -> Drill:
    """The Schoenfeld residual of one failure"""
    time, failed, x, beta, data = cox_table(dice)
    i, weight = np.flatnonzero(failed)[1], exp(beta * x)
    mean = np.average(x[i:], weights=weight[i:])
    require(abs(x[i] - mean) > 0.3)
    return Drill(
        f"{data}Find the Schoenfeld residual of the unit that failed at {time[i]}.",
        {"Residual": x[i] - mean},
        {
            "{} uses the plain mean. Weight each unit by exp(β·x).": [x[i] - x[i:].mean()],
            "{} uses all five units. Who is still at risk?": [x[i] - np.average(x, weights=weight)],
            "The failed unit belongs to its own risk set.": [x[i] - np.average(x[i + 1 :], weights=weight[i + 1 :])],
            "Subtract the mean from the failed unit's x.": [mean - x[i]],
        },
        [
            f"The units at risk at {time[i]} have x = {', '.join(map(f, x[i:]))}. "
            f"Their weights exp(β·x) are {', '.join(map(f, weight[i:]))}.",
            f"The weighted mean of x is ({total((x * weight)[i:])}) / {f(weight[i:].sum())} = {f(mean)}.",
            f"The residual is {x[i]} − {f(mean)} = {f(x[i] - mean)}.",
        ],
        {"time": time, "failed": failed, "x": x, "beta": beta, "row": i},
    )
