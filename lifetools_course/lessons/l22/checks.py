"""Lab 22: equivalent ages, a simulated test of capacitors with two profiles, and a use that is itself a profile."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

import lifetools as lt
from lifetools.kit import BOLTZMANN, ZERO_CELSIUS, Array, Exercise, Function, Number, exercise

_USE = 12  # volts
_SCALE, _POWER, _SHAPE = 40_000, 5, 2  # the truth of the simulated test
_STARTS = {"slow": [0, 400, 800], "fast": [0, 50, 100]}
_VOLTS = {"slow": [18, 21, 24], "fast": [18, 24, 30]}
_ENDS = {"slow": 2000, "fast": 500}
_DAY_HOURS, _DAY_VOLTS = np.array([21, 3]), np.array([12, 18])


def _factors(volts: Array | list[int], power: float) -> Array:
    return np.asarray((np.asarray(volts) / _USE) ** power)


def _age_in_test(slip: str = "") -> Callable[[float, Array, Array], float]:
    def age_in_test(u: float, starts: Array, factors: Array) -> float:
        lengths = starts[1:] if slip == "ends" else np.diff(starts)
        reached = np.append(0, np.cumsum(factors[:-1] * lengths))
        step = -1 if slip == "last" else np.sum(reached <= u) - 1
        rest = u if slip == "forgets" else u - reached[step]
        hours = rest * factors[step] if slip == "multiplies" else rest / factors[step]
        return float(hours if slip == "no start" else starts[step] + hours)

    return age_in_test


def _capacitors() -> pd.DataFrame:
    """The lab's simulated test, from the same random numbers."""
    rng, groups = np.random.default_rng(22), []
    for name, end in _ENDS.items():
        starts, factors = np.array(_STARTS[name]), _factors(_VOLTS[name], _POWER)
        ages = np.array([_age_in_test()(u, starts, factors) for u in _SCALE * rng.weibull(_SHAPE, 30)])
        groups.append(pd.DataFrame({"group": name, "hours": np.minimum(ages, end).round(1), "failed": ages < end}))
    return pd.concat(groups, ignore_index=True)


@cache
def _fit(history: str = "exposure", slip: str = "") -> lt.Regression:
    units = _capacitors()
    if slip == "all failed":
        units = units.assign(failed=True)
    if slip == "no survivors":
        units = units[units["failed"]]
    profiles = pd.concat(pd.DataFrame({"group": g, "hours": _STARTS[g], "volts": _VOLTS[g]}) for g in _STARTS)
    steps = lt.step_stress(lt.Lifetimes(units, time="hours", failed="failed"), profiles, by="group")
    return lt.regress(steps, "log(volts)", history=history)


def _power(fit: lt.Regression) -> float:
    return -float(fit.coef["log(volts)"])


def _b10(fit: lt.Regression, volts: float = _USE, level: float = 0.9, method: str = "likelihood") -> pd.Series:
    return fit.percentiles({"volts": volts}, 10, level=level, method=method).iloc[0]


@exercise
def oven() -> Exercise:
    celsius, hours = np.array([85, 105, 125]), np.array([200, 200, 60])
    factors = np.exp(0.7 / BOLTZMANN * (1 / (55 + ZERO_CELSIUS) - 1 / (celsius + ZERO_CELSIUS)))
    return Number(
        factors @ hours,
        [
            (factors[-1] * hours.sum(), "{} puts all 460 hours at 125 °C. The unit spent only 60 hours there."),
            (factors[-1] * hours[-1], "{} counts only the last step. The unit keeps the exposure of the earlier ones."),
            (factors @ np.cumsum(hours), "{} uses the age at the end of each step. Use the time in the step."),
            (factors @ [200, 200, 200], "{} counts the whole of the last step. The unit failed after 60 hours of it."),
            (hours @ (1 / factors), "{} divides by the factors. A hot hour equals more than one hour in use."),
        ],
        "The last 60 hours give 40% of the exposure.",
        "Find the Arrhenius factor of each step, with temperatures in kelvin. Then use equation (2).",
        rtol=0.01,
    )


@exercise
def age_in_test() -> Exercise:
    three = np.array([0.0, 100, 150]), np.array([2.0, 10, 40])
    down = np.array([0.0, 20, 50, 90]), np.array([8.0, 1, 5, 3])
    slips = {
        "no start": "That is the time since the step began. Add the age at which it began.",
        "forgets": "The earlier steps have already given a part of u. Subtract that part first.",
        "multiplies": "You multiply by the factor. To go from hours in use to hours in the test, divide.",
        "ends": "The exposure of a step comes from its length, and not from the age at its end.",
        "last": "You always use the last step. A weak unit fails in an earlier one.",
    }
    return Function(
        _age_in_test(),
        [(_age_in_test(slip), message) for slip, message in slips.items()],
        "This turns a simulated life in use into a simulated life in the test.",
        "Find the equivalent age at the start of each step. In which step is u reached, and how much of u is left?",
        inputs=[(500.0, *three), (1100.0, *three), (60.0, *three), (300.0, *down), (600.0, *down)],
    )


@exercise
def loglik() -> Exercise:
    units = _capacitors()
    starts = np.array([_STARTS[name] for name in units["group"]], dtype=float)
    factors = np.array([_factors(_VOLTS[name], _POWER) for name in units["group"]])
    spent = np.clip(units[["hours"]].to_numpy() - starts, 0, np.diff(starts, append=np.inf))
    u, failed = (spent * factors).sum(axis=1), units["failed"].to_numpy()
    log_factor = np.log(factors[np.arange(len(u)), (spent > 0).sum(axis=1) - 1])
    log_r = -((u / _SCALE) ** _SHAPE)
    log_f = np.log(_SHAPE / _SCALE * (u / _SCALE) ** (_SHAPE - 1)) + log_r
    failures, survivors = (log_f + log_factor)[failed].sum(), log_r[~failed].sum()
    return Number(
        failures + survivors,
        [
            (log_f[failed].sum() + survivors, "{} lacks the term log AF of each failure."),
            (failures, "{} leaves out the survivors. Each adds its log reliability."),
            ((log_f + log_factor).sum(), "{} treats the survivors as failures."),
            (failures + survivors + log_factor[~failed].sum(), "{} gives log AF to the survivors too."),
        ],
        "A survivor needs only its equivalent age. A failure also needs the factor of its last step.",
        "Use equation (5), with each unit's own profile.",
        rtol=0,
        atol=0.6,
    )


@exercise
def estimates() -> Exercise:
    def results(fit: lt.Regression) -> list[float]:
        return [_power(fit), _b10(fit)["lower"]]

    fit = _fit()
    power, lower = results(fit)
    return Number(
        [power, lower],
        [
            ([-power, lower], "The power B is minus the coefficient of log(volts)."),
            ([power, _b10(fit)["estimate"]], "The second number is the estimate. Give its lower limit."),
            ([power, _b10(fit, level=0.95)["lower"]], "That limit is one-sided 97.5%. Which level gives 95%?"),
            ([power, _b10(fit, method="wald")["lower"]], "That is the Wald limit. Give method='likelihood'."),
            (results(_fit(slip="all failed")), "That treats the survivors as failures. Give failed='failed'."),
            (results(_fit(slip="no survivors")), "That leaves out the survivors."),
            (results(_fit("hazard")), "That fit has history='hazard'. Use cumulative exposure."),
        ],
        "Compare these with the truth of the simulation.",
        "Use lt.step_stress with by='group'. A one-sided 95% limit is the lower end of a 90% interval.",
        rtol=0.005,
    )


@exercise
def rival() -> Exercise:
    exposure, hazard = _fit(), _fit("hazard")
    gain, b10 = exposure.loglik - hazard.loglik, _b10(hazard)["estimate"]
    return Number(
        [gain, b10],
        [
            ([-gain, b10], "Subtract the log-likelihood of the hazard model from that of cumulative exposure."),
            ([2 * gain, b10], "The first number is twice the difference. Give the difference itself."),
            ([gain, _b10(exposure)["estimate"]], "The second number is from cumulative exposure. Use the other fit."),
            ([gain, _b10(hazard)["lower"]], "The second number is the lower limit. Give the estimate."),
        ],
        "Is that difference in log-likelihood enough to choose a model?",
        "Fit the same rows with history='hazard'. Each fit has an attribute loglik.",
        rtol=0.015,
    )


@exercise
def daily_use() -> Exercise:
    power, b10 = _power(_fit()), _b10(_fit())["estimate"]
    factors = _factors(_DAY_VOLTS, power)
    mean = np.average(factors, weights=_DAY_HOURS)
    at_mean_volts = (np.average(_DAY_VOLTS, weights=_DAY_HOURS) / _USE) ** power
    return Number(
        [mean, b10 / mean],
        [
            ([at_mean_volts, b10 / at_mean_volts], "That is the factor of the mean voltage. Average the factors."),
            ([factors.mean(), b10 / factors.mean()], "Weight each factor by its hours in the day."),
            ([24 * mean, b10 / mean], "The first number is for a whole day. Divide it by 24 hours."),
            ([mean, b10 * mean], "A factor above 1 shortens the life. Divide by it."),
            ([mean, b10 / mean / 24], "The second number is in days. Give hours."),
        ],
        "Three hours of each day give about half of the exposure.",
        "Use equation (2) for one day, with the fitted power, and divide by 24 hours.",
        rtol=0.01,
    )


@exercise
def approval() -> Exercise:
    fit = _fit()
    power, mean_volts = _power(fit), np.average(_DAY_VOLTS, weights=_DAY_HOURS)
    volts = _USE * np.average(_factors(_DAY_VOLTS, power), weights=_DAY_HOURS) ** (1 / power)
    b10 = _b10(fit, volts)
    return Number(
        [volts, b10["lower"]],
        [
            ([mean_volts, _b10(fit, mean_volts)["lower"]], "That is the mean voltage. Its factor is too small."),
            ([volts, b10["estimate"]], "The second number is the estimate. Give its lower limit."),
            ([volts, _b10(fit, volts, level=0.95)["lower"]], "That limit is one-sided 97.5%. Use level=0.90."),
            ([volts, _b10(fit, volts, method="wald")["lower"]], "That is the Wald limit. Give method='likelihood'."),
        ],
        "Compare this limit with the requirement, and with the limit at a constant 12 V.",
        "Solve equation (1) for the voltage that has the mean factor. Then ask for the percentile at that voltage.",
        rtol=0.012,
    )


@exercise
def pencil_two_steps() -> Exercise:
    scale, first, second = 2000, 300 * 2, 100 * 8
    reliability, median = np.exp(-(((first + second) / scale) ** 2)), scale * np.sqrt(np.log(2))
    age = 300 + (median - first) / 8
    return Number(
        [reliability, age],
        [
            ([1 - reliability, age], "The first number is the fraction failed. Give the reliability."),
            ([np.exp(-(first**2 + second**2) / scale**2), age], "In part a the unit is not new when step 2 begins."),
            ([reliability, median], "The second number is the median in use. When does the test reach it?"),
            ([reliability, age - 300], "The second number is the time in step 2. Add the first 300 hours."),
            ([reliability, 300 + median / 8], "In part b, step 1 has already given some of the exposure."),
        ],
        "Find the equivalent age first, and use the distribution only once.",
        "Use equations (2) and (3). For the median, go from the equivalent age back to the age in the test.",
        rtol=0.01,
    )


@exercise
def pencil_exponential() -> Exercise:
    def results(low: float, high: float) -> list[float]:
        power = np.log(low / high) / np.log(30 / 20)
        return [low, high, power, low * 2**power]

    first, second = 40 + 80 + 8 * 100, 10 + 20 + 30 + 40 + 4 * 50
    low, high, power, _ = right = results(first / 2, second / 4)
    return Number(
        right,
        [
            (results(120 / 2, 100 / 4), "That counts only the units that failed in a step. The others ran in it too."),
            (results(low, (second + 8 * 100) / 4), "In step 2, count only the hours after the age of 100."),
            (results(low, 100 / 4), "The four survivors also ran for 50 hours in step 2."),
            ([low, high, power, low / 2**power], "The life at 10 V must be longer than the life at 20 V."),
        ],
        "With a constant hazard, each step is a separate test.",
        "For each step, divide the total time that all the units spent in it by its number of failures.",
        rtol=0.012,
    )


@exercise
def pencil_jump() -> Exercise:
    scale, shape, age, factor = 1000, 3, 400, 5
    before = 1000 * shape / scale * (age / scale) ** (shape - 1)
    after, switched = factor * before, factor**shape * before
    return Number(
        [before, after, switched],
        [
            ([before, before, switched], "In part b the equivalent age does not jump, but its slope does."),
            ([before, switched, after], "The last two numbers are in the wrong order."),
            ([before, after, switched / factor], "In part c the scale is 200 hours in both places of the formula."),
            (np.array([before, after, switched]) / 1000, "Those are per hour. Give failures per 1000 hours."),
        ],
        "The same factor gives a much larger jump if the hazard is switched.",
        "Divide equation (4) by equation (3) to get the hazard. For part c, use a Weibull with the scale 1000 / 5.",
        rtol=0.01,
    )
