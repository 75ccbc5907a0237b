"""The drill of lesson 22."""

import numpy as np

from lifetools.kit import Dice, Drill, drill, require
from lifetools.kit.working import f, table, total


@drill
def equivalent_age(dice: Dice) -> Drill:
    """The equivalent age in a step-stress test, and the fraction failed"""
    use, power, shape = 10, dice.between(2, 4), dice.pick([1.5, 2, 3])
    volts = np.array([dice.between(11, 14), dice.between(15, 19), dice.between(20, 25)])
    hours = np.array([dice.between(100, 300, 50), dice.between(50, 150, 50), dice.between(20, 80, 10)])
    starts, age, scale = np.cumsum(hours) - hours, int(hours.sum()), dice.between(1000, 6000, 500)
    factors = (volts / use) ** power
    parts = factors * hours

    def results(equivalent: float) -> list[float]:
        return [equivalent, 1 - np.exp(-((equivalent / scale) ** shape))]

    equivalent, failed = results(parts.sum())
    require(0.05 < failed < 0.8)
    return Drill(
        f"At {use} V, a life is Weibull with scale {scale} hours and shape {shape:g}. Life follows an inverse power "
        f"law with B = {power}, and exposure is cumulative. A test has these steps.\n\n"
        f"{table({'from (hours)': starts, 'volts': volts})}\n\n"
        f"Find the equivalent age at {use} V after {age} hours of the test, and the fraction failed by then.",
        {"Equivalent age": equivalent, "Fraction failed": failed},
        {
            "That puts the whole test at the last voltage. Add a term for each step.": results(factors[-1] * age),
            "That uses the age at the end of each step. Use the time in the step.": results(factors @ np.cumsum(hours)),
            "That leaves out the earlier steps. A unit keeps their exposure.": results(parts[-1]),
            "The second number is the reliability. Give the fraction failed.": [equivalent, 1 - failed],
        },
        [
            f"The acceleration factor of a step is (volts / {use})^{power}.\n\n"
            f"{table({'volts': volts, 'hours in the step': hours, 'factor': factors})}",
            f"Multiply each time by its factor, and add: {total(parts)} = {f(equivalent)} hours.",
            f"The fraction failed is 1 − exp(−({f(equivalent)} / {scale})^{shape:g}) = {f(failed)}.",
        ],
        {"starts": starts, "volts": volts, "age": age, "use": use, "power": power, "scale": scale, "shape": shape},
    )
