"""The drills of lesson 11."""

from numpy import exp, log

from lifetools.kit import Dice, Drill, drill, require
from lifetools.kit.working import f


@drill
def arrhenius(dice: Dice) -> Drill:
    """An acceleration factor under the Arrhenius law"""
    energy, use, life = dice.between(0.4, 1.0, 0.05), dice.between(40, 90, 5), dice.between(200, 2000, 50)
    test = use + dice.between(40, 90, 5)
    cold, hot = 11604.5 / (use + 273.15), 11604.5 / (test + 273.15)
    factor, celsius = exp(energy * (cold - hot)), exp(energy * 11604.5 * (1 / use - 1 / test))
    return Drill(
        f"An insulation follows the Arrhenius law with the activation energy {energy} eV. "
        f"At {test} °C its median life is {life} "
        f"hours. Find the acceleration factor between {use} °C and {test} °C, and the median life at {use} °C. "
        "Use 1/k_B = 11604.5 kelvin per eV.",
        {"Acceleration factor": factor, "Median life (hours)": life * factor},
        {
            "The temperatures must be in kelvin.": [celsius, life * celsius],
            "The two temperatures are swapped. Life is longer in the cold.": [1 / factor, life / factor],
            "The factor is life at use divided by life under test. Multiply by it.": [factor, life / factor],
        },
        [
            f"In kelvin, the temperatures are {use + 273.15:.2f} and {test + 273.15:.2f}.",
            f"Divide 11604.5 by each: {cold:.3f} and {hot:.3f}. The difference is {cold - hot:.3f}.",
            f"The acceleration factor is exp({energy} × {cold - hot:.3f}) = {f(factor)}.",
            f"The median life at {use} °C is {life} × {f(factor)} = {f(life * factor)} hours.",
        ],
        {"energy": energy, "use": use, "test": test, "life": life},
    )


@drill
def inverse_power(dice: Dice) -> Drill:
    """The inverse power law through two test levels"""
    use = dice.between(10, 25)
    low, life = use + dice.between(4, 12), dice.between(400, 3000, 50)
    high = low + dice.between(5, 15)
    short = round(life * (low / high) ** dice.between(2, 6, 0.1))
    power = log(life / short) / log(high / low)
    require(short >= 10)
    at_use = life * (low / use) ** power
    return Drill(
        f"A cable's median life is {life} hours at {low} kV and {short} hours at {high} kV. "
        "Assume the law life = A / v^B. "
        f"Find B, and the median life at {use} kV.",
        {"B": power, "Median life (hours)": at_use},
        {
            "That is the slope of log life against log v. B is minus the slope.": [-power, at_use],
            "The ratio of the voltages is upside down. A lower voltage gives a longer life.": [
                power,
                life * (use / low) ** power,
            ],
            "That life comes from the exponential law, in which log life is linear in v.": [
                power,
                life * (life / short) ** ((low - use) / (high - low)),
            ],
        },
        [
            f"Divide the two lives: {life}/{short} = ({high}/{low})^B.",
            f"Take logarithms: B = {f(log(life / short))} / {f(log(high / low))} = {f(power)}.",
            f"The median life at {use} kV is {life} × ({low}/{use})^{f(power)} = {f(at_use)} hours.",
        ],
        {"volts": [low, high], "lives": [life, short], "use": use},
    )
