"""Lab 14: expected failures, the precision of a plan, and plans that beat the motorette test."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import lifetools as lt
from lifetools.kit import (
    Array,
    Choice,
    Exercise,
    Function,
    Judged,
    Number,
    exercise,
    further_exercise,
)

_LAW, _COEF, _SIGMA = "arrhenius(temperature)", [-13.353, 0.838], 0.325
_INSULATION = lt.Model(_LAW, coef=_COEF, sigma=_SIGMA)
_USE, _OVENS = 130, 4
_FLUID_STOP = 300
_PROPOSALS = {
    "A": ([23, 38], [24, 6]),
    "B": ([27, 38], [23, 7]),
    "C": ([27, 32, 38], [18, 6, 6]),
    "D": ([30, 34, 38], [10, 10, 10]),
}


_NO_BETTER = "Are there failures at the low level, and is it as near to use as the hours allow?"
_BOOKED = "Each unit is booked until its oven stops. Is any oven running after its units have failed?"


def _two_levels(bracket: Callable[[float, float, float], float], power: int = 2) -> Callable[..., float]:
    """The variance at use, or what it becomes when its bracket in xi, r_low and r_high is written differently."""

    def variance(x_use: float, x: Array, units: Array, chance: Array, sigma: float) -> float:
        return sigma**power * bracket((x_use - x[0]) / (x[0] - x[1]), *(units * chance))

    return variance


def _factor(rows: Any, model: lt.Model = _INSULATION, use: float = _USE) -> float:
    celsius, units, stop = np.transpose(rows)
    return lt.Plan(model, {"temperature": celsius}, units, stop=stop).precision({"temperature": use})


def _filled(*rows: list[float]) -> list[list[float]]:
    return [*rows, *[[0.0] * 3] * (_OVENS - len(rows))]


def _fault(rows: Array, old: Array, hottest: float) -> str | None:
    """Why these ovens, all in use, do not beat the old test within its budget."""
    celsius, units, stop = rows.T
    if (units < 0).any() or (units != units.round()).any() or (stop <= 0).any():
        return "Each row is [temperature, units, hours], with a whole number of units and a positive time."
    if units.sum() > old[:, 1].sum():
        return f"That takes {units.sum():.0f} units, and there are {old[:, 1].sum():.0f}."
    if ((celsius < _USE) | (celsius > hottest)).any():
        return f"Keep every oven between {_USE} and {hottest:g} °C."
    if (stop > old[:, 2].max()).any():
        return f"No oven may run for more than {old[:, 2].max():,.0f} hours."
    if units @ stop > old[:, 1] @ old[:, 2]:
        return f"That books {units @ stop:,.0f} unit-hours, which is over the budget. {_BOOKED}"
    if len(set(celsius)) < 2:
        return "A slope needs at least two temperatures."
    factor, target = _factor(rows), _factor(old)
    if factor > target - 1e-9:
        shown = f"{factor:.3f}" if factor < 100 else "over 100"
        return f"The factor is {shown}, and the old plan's is {target:.3f}. {_NO_BETTER}"
    return None


def _fluid(name: str, longer: float = 1) -> lt.Plan:
    volts, units = _PROPOSALS[name]
    model = lt.Model("log(voltage)", coef=[65.3 + np.log(longer), -17.87], sigma=1.2)
    return lt.Plan(model, {"voltage": volts}, units, stop=_FLUID_STOP)


def _no_slope(name: str, longer: float) -> float:
    """The chance that every unit below the highest level survives."""
    milder = _fluid(name, longer).table.iloc[:-1]
    return float(np.prod((1 - milder["chance"].to_numpy()) ** milder["units"].to_numpy()))


def _old_plan() -> Array:
    """A row for each level of the motorettes' test: its temperature, units and hours."""
    levels = lt.load("motorettes").groupby("temperature")["hours"].agg(["size", "max"])
    return levels.reset_index().to_numpy(dtype=float)


@exercise
def oven() -> Exercise:
    units, stop = 12, 4000

    def both(chance: float) -> list[float]:
        return [units * chance, (1 - chance) ** units]

    chance = _INSULATION.distribution({"temperature": 160}).cdf(stop)
    failures, none = both(chance)
    lognormal = lt.Model(_LAW, coef=_COEF, sigma=_SIGMA, dist="lognormal").distribution({"temperature": 160})
    return Number(
        [failures, none],
        [
            ([chance, none], "The first number is one unit's chance of failing. How many units are there?"),
            ([failures, 1 - chance], "The second is one unit's chance of surviving. All of them must survive."),
            ([failures, 1 - none], "The second is the chance of at least one failure."),
            ([failures, 100 * none], "Give the chance as a fraction, not in per cent."),
            ([failures, np.exp(-failures)], "The second is a Poisson approximation. The exact chance is as easy."),
            (both(lognormal.cdf(stop)), "{} is for one unit only, or for a normal W. Take twelve Weibull units."),
        ],
        "When one failure is expected, quite often there is none.",
        "Find x from kelvin, then μ, then the standardized stop. Keep all the digits of x.",
        rtol=0.015,
    )


@exercise
def units() -> Exercise:
    units, now, wanted = 30, 1.8, 1.3
    ratio = np.log(now) / np.log(wanted)
    return Number(
        np.ceil(units * ratio**2),
        [
            (units * ratio, "{} would do if the standard error fell as 1/n. How fast does it fall?"),
            (units * (now / wanted) ** 2, "{} treats the factor as a standard error. What is it the exponential of?"),
            (units * now / wanted, "{} scales the factor itself. Turn each factor into a standard error first."),
            (units * ((now - 1) / (wanted - 1)) ** 2, "{} uses the distance to the upper limit. Work in log life."),
            (units * (ratio**2 - 1), "{} is the number of extra units. Give the total."),
        ],
        "Five times the units, for limits a little under half as wide in log life.",
        "The logarithm of the factor is proportional to the standard error. Round the number of units up.",
        rtol=0,
        atol=1.01,
    )


@exercise
def variance() -> Exercise:
    def bracket(xi: float, low: float, high: float) -> float:
        return (1 + xi) ** 2 / low + xi**2 / high

    right = _two_levels(bracket)
    return Function(
        right,
        [
            (
                lambda x_use, x, units, chance, sigma: right(x_use, x, units, np.ones(2), sigma),
                "That counts every unit as a failure. Use the expected failures.",
            ),
            (lambda *given: np.sqrt(right(*given)), "That is the standard error. Return the variance."),
            (_two_levels(bracket, power=1), "A variance is in squared units. Look at your σ."),
            (
                _two_levels(lambda xi, low, high: bracket(xi, high, low)),
                "The larger weight belongs to the other level.",
            ),
            (_two_levels(lambda xi, low, high: bracket(-xi, low, high)), "Your ξ has the wrong sign."),
            (
                _two_levels(lambda xi, low, high: (1 + xi) ** 2 / low - xi**2 / high),
                "The estimates are subtracted, but what happens to their variances?",
            ),
            (
                _two_levels(lambda xi, low, high: (1 + xi) / low + xi / high),
                "Multiplying an estimate by a weight multiplies its variance by what?",
            ),
        ],
        "It works for any stress and any law, once x is on the law's scale.",
        "Find ξ and the expected failures at each level, and weight each level's variance.",
        inputs=[
            (28.8, np.array([26.2, 23.5]), np.array([30, 10]), np.array([0.5, 1.0]), 0.325),
            (3.0, np.array([3.3, 3.7]), np.array([20, 12]), np.array([0.25, 0.9]), 1.2),
            (0.0, np.array([2.0, 3.0]), np.array([15, 15]), np.array([0.6, 0.8]), 0.5),
        ],
    )


@exercise
def changes() -> Exercise:
    start = [[170, 30, 5000], [220, 10, 5000]]
    doubled = lt.Model(_LAW, coef=[_COEF[0] + np.log(2), _COEF[1]], sigma=_SIGMA)
    after = [
        _factor([[170, 30, 5000], [220, 10, 1500]]),
        _factor([[155, 30, 5000], [220, 10, 5000]]),
        _factor(start, use=150),
        _factor(start, doubled),
        _factor([[170, 30, 10_000], [220, 10, 10_000]], doubled),
    ]
    moves = np.array(after) - _factor(start)
    return Choice(
        ["same" if abs(move) < 0.005 else "larger" if move > 0 else "smaller" for move in moves],
        [
            ({0: "larger"}, "In change 1, how many units at 220 °C would still be running at 1,500 hours?"),
            ({1: "smaller"}, "Change 2 shortens the extrapolation. What does it do to the failures at the low level?"),
            ({2: "same"}, "Change 3 does not alter the data. Does it alter ξ?"),
            ({3: "same"}, "In change 4 the stop stays where it was. What happens to each chance of failing?"),
            ({3: "smaller"}, "Change 4 is good for the customer. Does the test see more failures, or fewer?"),
            ({4: "smaller"}, "In change 5, work out the standardized stop before and after."),
            ({4: "larger"}, "The factor is a ratio, not a number of hours. Does change 5 alter any standardized stop?"),
        ],
        "With σ and the units fixed, only ξ and the chances of failing matter.",
        "Ask what the change does to ξ, and to the chance of failing at each level.",
        options=["smaller", "larger", "same"],
        synonyms={"better": "smaller", "worse": "larger", "the same": "same", "unchanged": "same"},
    )


@exercise
def beat() -> Exercise:
    old = _old_plan()
    return Judged(
        _filled([166, 28, 5200], [220, 12, 900]),
        [
            (old, _NO_BETTER),
            (_filled([145, 30, 4900], [220, 10, 900]), _NO_BETTER),
            (_filled([169, 30, 5000], [220, 10, 5000]), _BOOKED),
            (_filled([170, 30, 4900], [250, 10, 400]), "Keep every oven between 130 and 220 °C."),
            (_filled([170, 40, 3900]), "A slope needs at least two temperatures."),
        ],
        "That is more precise than the original test, within its budget.",
        "Give a temperature, a number of units and a stop for each oven.",
        fault=lambda rows: _fault(rows[rows[:, 1] != 0], old, 220),
        rows_optional=True,
    )


@exercise
def cautious() -> Exercise:
    old = _old_plan()
    too_few = "To check the law, use at least three temperatures, each 15 degrees or more from the next."
    token = "Every oven must expect at least 3 failures, or it checks nothing."

    def fault(rows: Array) -> str | None:
        rows = rows[rows[:, 1] != 0]
        if found := _fault(rows, old, 210):
            return found
        celsius, units, stop = rows.T
        if len(rows) < 3 or np.diff(np.sort(celsius)).min() < 15 - 1e-9:
            return too_few
        failures = lt.Plan(_INSULATION, {"temperature": celsius}, units, stop=stop).table["failures"]
        if failures.min() < 3:
            return f"The oven at {failures.idxmin():g} °C expects {np.floor(100 * failures.min()) / 100:.2f}. {token}"
        return None

    return Judged(
        _filled([163, 21, 6000], [188, 6, 2300], [210, 13, 1250]),
        [
            (_filled([166, 28, 5200], [220, 12, 900]), "Keep every oven between 130 and 210 °C."),
            (_filled([164, 25, 5500], [210, 15, 1250]), too_few),
            (_filled([164, 24, 5500], [188, 1, 2300], [210, 15, 1250]), token),
        ],
        "Cooler, able to check its law, and still more precise than the original.",
        "Give a temperature, a number of units and a stop for each oven.",
        fault=fault,
        rows_optional=True,
    )


@exercise
def power() -> Exercise:
    def units(power: float, side: float = 0.975) -> float:
        se = np.log(1.8) / stats.norm.ppf(0.975)
        return float(np.ceil(30 * (stats.norm.ppf([side, power]).sum() * se / np.log(1.5)) ** 2))

    return Number(
        units(0.9),
        [
            (units(0.5), "{} makes the factor equal to the margin. That gives a power of only 50%."),
            (units(0.8), "{} gives a power of 80%. Which normal percentile belongs to 90%?"),
            (units(0.9, 0.95), "{} uses a one-sided 95% limit. Take the lower end of the two-sided interval."),
        ],
        "The size must allow for the width of the interval, and also for an estimate that is too low.",
        "Find the standard error with 30 units, and the standard error that gives a power of 90%.",
        rtol=0,
        atol=1.01,
    )


@exercise
def pencil_duration() -> Exercise:
    units, scale, sigma = 30, 4000, 0.5

    def factor(failures: float) -> float:
        return float(np.exp(1.96 * sigma / np.sqrt(failures)))

    cumulative_hazard, needed = (2000 / scale) ** 2, (1.96 * sigma / np.log(1.25)) ** 2 / units
    planned, best = factor(-units * np.expm1(-cumulative_hazard)), factor(units)
    hours, rounded_up = scale * (-np.log1p(-np.array([needed, np.ceil(units * needed) / units]))) ** sigma
    return Number(
        [planned, hours, best],
        [
            ([best, hours, best], "The first counts every unit as a failure. How many fail in 2000 hours?"),
            ([factor(units * cumulative_hazard), hours, best], "The first uses Z(t) as the chance of failing."),
            ([planned, scale * needed**sigma, best], "The duration uses Z(t) as the chance of failing."),
            ([planned, -scale * np.log1p(-needed), best], "The duration is almost right. Is the shape in it?"),
            ([planned, rounded_up, best], "That gives 20 expected failures. An expected number need not be whole."),
            ([planned, hours, 1], "Even the longest test gives only 30 failures."),
        ],
        "More time helps only until all the units have failed.",
        "Integrate the hazard to find the chance of failing. Then use equations (4) and (1).",
        rtol=np.array([0.005, 0.007, 0.005]),
    )


@exercise
def pencil_allocation() -> Exercise:
    units, sigma, chances = 50, 0.6, np.array([0.36, 1])

    def best(xi: float, q: float = chances[0]) -> list[float]:
        weights = np.array([1 + xi, xi]) / np.sqrt([q, chances[1]])
        return [xi, units * weights[0] / weights.sum(), sigma**2 * weights.sum() ** 2 / units]

    xi, at_low, variance = best(np.log(10 / 20) / np.log(20 / 30))
    return Number(
        [xi, at_low, variance],
        [
            (best(1), "Your ξ uses the voltage itself. What is the covariate of the inverse power law?"),
            (best(xi, 1), "Not every unit at 20 V fails. Use its chance of failing."),
            (best(xi, chances[0] ** 2), "Equation (6) has the square root of the chances."),
            ([xi, units - at_low, variance], "The second is the number at the high level."),
            ([xi, at_low, np.sqrt(variance)], "The last is the standard error. Give the variance."),
            ([xi, at_low, variance / sigma], "The variance has σ², not σ."),
        ],
        "The best allocation reduces the variance by a sixth. It cannot repair a long extrapolation.",
        "Use x = log v in ξ. Then divide the 50 units in the ratio of equation (6).",
        rtol=0.01,
    )


@further_exercise
def wasted() -> Exercise:
    def chances(longer: float) -> Array:
        return np.array([_no_slope(name, longer) for name in _PROPOSALS])

    right = chances(5)
    return Number(
        right,
        [
            (chances(1), "Those are the chances under the planning values. Make every life five times as long."),
            (chances(1 / 5), "Those lives are five times as short. Which way must the intercept move?"),
            (chances(np.exp(5)), "Adding 5 to the intercept multiplies life by 148. What multiplies it by 5?"),
            (1 - right, "Those are the chances of getting an estimate."),
            ([*right[:2], (1 - _fluid("C", 5).table["chance"].iloc[0]) ** 18, 0], "C has a middle level too."),
            (100 * right, "Give fractions, not per cent."),
        ],
        "With two levels, the estimate depends on failures at the low one.",
        "Every unit below 38 kV must survive. Multiply their chances, and give fractions.",
        rtol=0,
        atol=0.025,
    )


@further_exercise
def proposal() -> Exercise:
    safe = [name for name in _PROPOSALS if _no_slope(name, 5) < 0.01]
    return Choice(
        min(safe, key=lambda name: _fluid(name).precision({"voltage": 20})),
        [
            ("A", "A tests nearest to use. How many failures does it expect there?"),
            ("B", "B is the most precise if the planning values are right. Does it meet the other condition?"),
            ("D", "D is safe, but its extrapolation is long. Is it the most precise of the safe proposals?"),
        ],
        "A little precision is given up, for a test that still works after a wrong guess.",
        "Rule out proposals by exercise 8, and compare the factors of the rest.",
        options=list(_PROPOSALS),
    )
