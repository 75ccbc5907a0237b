"""The drill of lesson 21."""

import numpy as np

from lifetools.kit import Array, Dice, Drill, drill
from lifetools.kit.working import f, table, total


@drill
def field_failures(dice: Dice) -> Drill:
    """The expected number of failures among units of different ages"""
    shape, scale, period = dice.pick([1.5, 2, 2.5, 3]), dice.between(50, 90, 5), dice.pick([6, 12, 18])
    age = np.array([dice.between(6, 18, 6), dice.between(24, 48, 6)])
    count = np.array([dice.between(100, 400, 20), dice.between(40, 200, 20)])

    def reliability(t: Array | int) -> Array:
        return np.asarray(np.exp(-((t / scale) ** shape)))

    now, later = reliability(age), reliability(age + period)
    chance = 1 - later / now
    terms = total(f"{n} × {f(p)}" for n, p in zip(count, chance, strict=True))
    return Drill(
        f"A valve has a Weibull life with shape {shape} and scale {scale} months. These valves are running today."
        f"\n\n{table({'age (months)': age, 'valves': count})}\n\n"
        f"How many of them do you expect to fail in the next {period} months?",
        {"Expected failures": count @ chance},
        {
            "{} treats the valves as new. Start each from its own age.": [count.sum() * (1 - reliability(period))],
            "{} does not use the fact that they have survived. Divide by R at the present age.": [
                count @ (now - later)
            ],
            "{} includes the chance of failing before today. These valves did not.": [count @ (1 - later)],
            "{} is the number that survive.": [count @ (1 - chance)],
        },
        [
            f"Find R(t) = exp(−(t / {scale})^{shape}) today, and {period} months later."
            f"\n\n{table({'age': age, 'R today': now, 'R later': later})}",
            f"A valve's chance of failing is 1 − (R later) / (R today): {f(chance[0])} and {f(chance[1])}.",
            f"Add the chances of all the valves: {terms} = {f(count @ chance)}.",
        ],
        {"shape": shape, "scale": scale, "period": period, "age": age, "count": count},
    )
