"""The drills of lesson 05."""

import numpy as np
from numpy import log, sqrt

from lifetools.kit import Array, Dice, Drill, Mask, drill, require
from lifetools.kit.working import ages_text, f, table, total

_AS_FAILED = "That treats the censored units as failures. They only leave the risk set."
DROPPED = "That leaves out the censored units. While they were watched, they were at risk."


def failure_steps(time: Array, failed: Mask, until: float = np.inf) -> tuple[Array, Array, Array]:
    """The failure times up to `until`, and the numbers at risk and failing at each."""
    times = np.unique(time[failed & (time <= until)])
    return times, (time >= times[:, None]).sum(axis=1), ((time == times[:, None]) & failed).sum(axis=1)


def _sample(dice: Dice) -> tuple[Array, Mask, int, str]:
    """Eight units, two of which fail together, and an age at which to read the curve."""
    time, failed, tied = dice.ages(7), dice.marked(7, 4), dice.between(0, 3)
    age = int(time[5]) + 1
    require(failed[tied] and age < time[6] and failed[6] and not failed[:3].all())
    time, failed = np.insert(time, tied, time[tied]), np.insert(failed, tied, True)
    return time, failed, age, f"Eight units have these lives in weeks (+ means censored): {ages_text(time, failed)}."


def _listed(times: Array, n: Array, d: Array) -> str:
    return "List the failure times up to that age.\n\n" + table({"time": times, "at risk n": n, "failed d": d})


@drill
def kaplan_meier(dice: Dice) -> Drill:
    """The Kaplan-Meier estimate, with Greenwood's standard error"""
    time, failed, age, data = _sample(dice)

    def estimate(time: Array, failed: Mask) -> list[float]:
        _, n, d = failure_steps(time, failed, age)
        r = float(np.prod(1 - d / n))
        return [r, r * sqrt(np.sum(d / (n * (n - d))))]

    (r, se), (times, n, d) = estimate(time, failed), failure_steps(time, failed, age)
    return Drill(
        f"{data} Find the Kaplan-Meier estimate of R({age}), and its standard error by Greenwood's formula.",
        {f"R({age})": r, "Standard error": se},
        {
            _AS_FAILED: estimate(time, time > 0),
            DROPPED: estimate(time[failed], failed[failed]),
            "The second number is the variance. Take its square root.": [r, se**2],
            "The second number is the standard error of log R. Multiply by R.": [r, se / r],
        },
        [
            _listed(times, n, d),
            f"Multiply the fractions that survive: R = {' × '.join(f'{a - b}/{a}' for a, b in zip(n, d, strict=True))} "
            f"= {f(r)}.",
            f"Add d / (n·(n − d)) over the rows: {total(d / (n * (n - d)))} = {f((se / r) ** 2)}.",
            f"The standard error is {f(r)} × √{f((se / r) ** 2)} = {f(se)}.",
        ],
        {"time": time, "failed": failed, "age": age},
    )


@drill
def nelson_aalen(dice: Dice) -> Drill:
    """The Nelson-Aalen estimate of the cumulative hazard, with its standard error"""
    time, failed, age, data = _sample(dice)

    def estimate(time: Array, failed: Mask) -> list[float]:
        _, n, d = failure_steps(time, failed, age)
        return [np.sum(d / n), sqrt(np.sum(d / n**2))]

    (z, se), (times, n, d) = estimate(time, failed), failure_steps(time, failed, age)
    return Drill(
        f"{data} Find the Nelson-Aalen estimate of the cumulative hazard Z({age}), and its standard error.",
        {f"Z({age})": z, "Standard error": se},
        {
            _AS_FAILED: estimate(time, time > 0),
            DROPPED: estimate(time[failed], failed[failed]),
            "The second number is the variance. Take its square root.": [z, se**2],
            "The first number is minus the logarithm of Kaplan-Meier. Add d/n.": [-log(1 - d / n).sum(), se],
        },
        [
            _listed(times, n, d),
            f"Add d/n over the rows: Z = {total(f'{b}/{a}' for a, b in zip(n, d, strict=True))} = {f(z)}.",
            f"Add d/n² for the variance: {total(d / n**2)} = {f(se**2)}.",
            f"The standard error is √{f(se**2)} = {f(se)}.",
        ],
        {"time": time, "failed": failed, "age": age},
    )
