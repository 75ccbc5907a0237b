"""The drills of lesson 20."""

import numpy as np
from numpy import log, sqrt

from lifetools.kit import Array, Dice, Drill, drill, require
from lifetools.kit.working import ages_text, f, table, total


def _one_system(dice: Dice) -> tuple[Array, int, str]:
    end = dice.between(200, 600, 50)
    time = dice.ages(dice.between(5, 6), end - 10)
    return (
        time,
        end,
        f"A compressor was watched from new to the set age of {end} days. It was repaired at {ages_text(time)} days.",
    )


@drill
def mean_cumulative(dice: Dice) -> Drill:
    """The mean cumulative number of repairs of a small fleet"""
    ends = np.array([dice.between(30, 50, 5), dice.between(55, 75, 5), dice.between(85, 100, 5)])
    system, time = np.array(dice.shuffled([0, 1, 1, 2, 2, 2])), dice.ages(6, 84)
    require((time < ends[system]).all() and not np.isin(time, ends).any())
    n, age = (time[:, None] <= ends).sum(axis=1), int(time[-1]) + 1
    rows = {"truck": [*"ABC"], "repairs at": [ages_text(time[system == s]) for s in range(3)], "watched to": ends}
    return Drill(
        f"Three trucks were watched from new. Ages are in months.\n\n{table(rows)}\n\n"
        f"Estimate the mean cumulative number of repairs of one truck at {age} months.",
        {f"M({age})": (1 / n).sum()},
        {
            "{} divides by three trucks at every age. How many were still watched?": [2.0],
            "{} counts the repairs of all the trucks together.": [6.0],
            "{} is a Kaplan-Meier fraction. A repaired truck stays under watch, so add the steps.": [
                1 - np.prod(1 - 1 / n)
            ],
        },
        [
            "Put all the repairs in order, and count the trucks under watch at "
            f"each.\n\n{table({'age': time, 'watched': n})}",
            f"Each repair adds 1 / (trucks watched): {total(f'1/{k}' for k in n)} = {f((1 / n).sum())}.",
        ],
        {"time": time, "system": system, "ends": ends, "age": age},
    )


@drill
def trend_test(dice: Dice) -> Drill:
    """The Laplace and MIL-HDBK-189 tests of trend"""
    time, end, data = _one_system(dice)

    def statistics(time: Array, end: float) -> list[float]:
        return [(time.mean() - end / 2) / (end / sqrt(12 * len(time))), 2 * log(end / time).sum()]

    (laplace, logs), r = statistics(time, end), len(time)
    require(abs(laplace) > 0.4)
    return Drill(
        f"{data} Find Laplace's statistic, and that of MIL-HDBK-189.",
        {"Laplace": laplace, "MIL-HDBK-189": logs},
        {
            "That ends the watch at the last repair. It went on to a set age.": statistics(time[:-1], time[-1]),
            "That uses the gaps between the repairs. Use their ages.": statistics(np.diff(time, prepend=0), end),
            "Laplace's statistic has the mean age minus the middle of the watch.": [-laplace, logs],
            "The second statistic is twice the sum.": [laplace, logs / 2],
        },
        [
            f"The mean age of the {r} repairs is {time.mean():.2f}. "
            f"With a constant rate it would be near {end / 2:g}, with the "
            f"standard deviation {end} / √(12 × {r}) = {f(end / sqrt(12 * r))}.",
            f"Laplace's statistic is ({time.mean():.2f} − {end / 2:g}) / {f(end / sqrt(12 * r))} = {f(laplace)}. "
            f"That is {'' if abs(laplace) > 1.96 else 'not '}significant at the 5% level.",
            f"The other is twice the sum of log({end}/t): 2 × ({total(log(end / time))}) = {f(logs)}.",
        ],
        {"time": time, "end": end},
    )


@drill
def power_law(dice: Dice) -> Drill:
    """Fitting a power-law process, and a forecast from it"""
    time, end, data = _one_system(dice)
    r, more, logs = len(time), dice.between(100, 300, 50), log(end / time)
    shape, last = r / logs.sum(), r / log(time[-1] / time).sum()
    later = r * ((end + more) / end) ** shape
    return Drill(
        f"{data} Estimate the shape α of a power-law process, and the mean number of repairs in the next {more} days.",
        {"Shape": shape, "Further repairs": later - r},
        {
            "The second number counts from age 0. Subtract the repairs so far.": [shape, later],
            "The second number is for a new compressor. This one is not new.": [shape, r * (more / end) ** shape],
            "That ends the watch at the last repair. It went on to a set age.": [
                last,
                r * ((end + more) / end) ** last - r,
            ],
            "The fraction for the shape is upside down.": [1 / shape, r * ((end + more) / end) ** (1 / shape) - r],
        },
        [
            f"Add log({end}/t) over the repairs: {total(logs)} = {f(logs.sum())}.",
            f"The shape is {r} / {f(logs.sum())} = {f(shape)}.",
            f"The fitted mean at {end} days is the number seen, {r}. So M(t) = {r} × (t/{end})^α.",
            f"M({end + more}) − M({end}) = {later:.3f} − {r} = {f(later - r)}.",
        ],
        {"time": time, "end": end, "more": more},
    )
