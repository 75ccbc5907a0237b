"""The drills of lesson 01."""

from numpy import exp, log

from lifetools.kit import Dice, Drill, drill
from lifetools.kit.working import f


@drill
def weibull(dice: Dice) -> Drill:
    """The B life of a Weibull distribution, and the reliability of a used unit"""
    scale, shape, percent = dice.between(800, 5000, 100), dice.between(1.5, 3.5, 0.5), dice.pick([1, 5, 10, 20])
    age, more = (round(scale * dice.between(0.3, 0.7, 0.05), -1) for _ in range(2))
    z = -log(1 - percent / 100)
    life, now, then = scale * z ** (1 / shape), (age / scale) ** shape, ((age + more) / scale) ** shape
    return Drill(
        f"The life of a pump is Weibull, with scale θ = {scale} hours and shape α = {shape}. Find the B{percent} life. "
        f"Then find the chance that a pump that has run for {age:g} hours survives another {more:g} hours.",
        {f"B{percent} life (hours)": life, "Chance of surviving": exp(now - then)},
        {
            "The first number has the power α. To undo a power, use 1/α.": [scale * z**shape, exp(now - then)],
            "The second number is for a new pump. Divide by the reliability at the present age.": [life, exp(-then)],
            "The second number forgets the pump's age. Only the exponential allows that.": [
                life,
                exp(-((more / scale) ** shape)),
            ],
            "The second number is the chance of failing.": [life, 1 - exp(now - then)],
        },
        [
            f"The cumulative hazard is Z(t) = (t/θ)^α. At the B{percent} life it is −log({f(1 - percent / 100)}) = "
            f"{f(z)}.",
            f"So the B{percent} life is {scale} × {f(z)}^(1/{shape}) = {f(life)} hours.",
            f"Z({age:g}) = {f(now)}, and Z({age + more:g}) = {f(then)}.",
            f"The chance is R({age + more:g}) / R({age:g}) = exp({f(now)} − {f(then)}) = {f(exp(now - then))}.",
        ],
        {"scale": scale, "shape": shape, "percent": percent, "age": age, "more": more},
    )


@drill
def hazard_to_median(dice: Dice) -> Drill:
    """From a hazard function to the reliability and the median"""
    c, power, age = dice.between(0.002, 0.06, 0.002), dice.pick([1, 2]), dice.between(2, 6)
    up, term = power + 1, "t" if power == 1 else "t²"
    z, median = c * age**up / up, (up * log(2) / c) ** (1 / up)
    return Drill(
        f"A seal has the hazard function z(t) = {c}·{term}, with t in years. Find R({age}) and the median life.",
        {f"R({age})": exp(-z), "Median (years)": median},
        {
            "You used z(t)·t. The cumulative hazard is the integral of z.": [exp(-z * up), (log(2) / c) ** (1 / up)],
            "At the median it is R that is 0.5. What is Z there?": [exp(-z), (up * 0.5 / c) ** (1 / up)],
            "The first number is F, the fraction failed.": [1 - exp(-z), median],
        },
        [
            f"Integrate the hazard from 0 to t: Z(t) = {c}·t^{up} / {up}.",
            f"Z({age}) = {f(z)}, so R({age}) = exp(−{f(z)}) = {f(exp(-z))}.",
            "At the median R = 0.5, so Z = log 2 = 0.6931.",
            f"The median is ({up} × 0.6931 / {c})^(1/{up}) = {f(median)} years.",
        ],
        {"c": c, "power": power, "age": age},
    )
