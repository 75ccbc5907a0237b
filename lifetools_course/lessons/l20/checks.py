"""Lab 20: Nelson's estimate, the trend in coal mine explosions, and a treatment for repeated infections."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import optimize, stats

import lifetools as lt
from lifetools.kit import (
    Array,
    Exercise,
    Function,
    Number,
    exercise,
    further_exercise,
)

_SIDES = np.array([0, -1.96, 1.96])


def _mean_cost(slip: str = "") -> Callable[[Array, Array, Array, float], float]:
    def mean_cost(age: Array, cost: Array, end: Array, t: float) -> float:
        watched = (end > age[:, None] if slip == "leaves early" else end >= age[:, None]).sum(axis=1)
        divisor = len(end) if slip == "all" else np.sum(end >= t) if slip == "at t" else watched
        shares = (np.ones(len(age)) if slip == "no cost" else cost) / divisor
        return float(shares[age < t if slip == "before t" else age <= t].sum())

    return mean_cost


def _nelson(rows: pd.DataFrame, t: float) -> Array:
    """The mean number of infections by t, its robust variance, and its Poisson variance."""
    end, events = rows.groupby("patient")["stop"].max(), rows[(rows["infected"] == 1) & (rows["stop"] <= t)]
    watched = end.to_numpy() >= events[["stop"]].to_numpy()
    own, n = end.index.to_numpy() == events[["patient"]].to_numpy(), watched.sum(axis=1, keepdims=True)
    errors = ((own - watched / n) / n).sum(axis=0)
    return np.array([np.sum(1 / n), errors @ errors, np.sum(1 / n**2)])


def _cox(rows: pd.DataFrame, unit: str | None) -> Array:
    """The rate ratio with its limits, robust for the rows of each `unit`. Ties are few, so Breslow's method is used."""
    x, infected = (rows["treatment"] == "interferon").to_numpy(dtype=float), rows["infected"].to_numpy() == 1
    times = rows["stop"].to_numpy()[infected, None]
    at_risk = (rows["start"].to_numpy() < times) & (times <= rows["stop"].to_numpy())

    def shares(beta: float) -> Array:
        weights = at_risk * np.exp(beta * x)
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    beta = optimize.brentq(lambda beta: np.sum(x[infected] - shares(beta) @ x), -5, 5)
    mean = shares(beta) @ x
    information = mean @ (1 - mean)
    scores = ((np.eye(len(x))[infected] - shares(beta)) * (x - mean[:, None])).sum(axis=0)
    spread = information if unit is None else np.sum(np.bincount(rows[unit], scores) ** 2)
    return np.asarray(np.exp(beta + _SIDES * np.sqrt(spread) / information))


def _disasters() -> Array:
    """The years from the first disaster in a coal mine to each later one."""
    dates = lt.load("coal_mines")["year"].to_numpy()
    return dates[1:] - dates[0]


@exercise
def pumps() -> Exercise:
    # Pump A is repaired at 2, 5 and 9 months, and B at 5. All four pumps are watched at 2 and 5, and three at 9.
    mean = 1 / 4 + 2 / 4 + 1 / 3
    entries = np.array([[3, -1, -1, -1], [2, 2, -2, -2], [2, -1, 0, -1]]) / np.array([[16], [16], [9]])
    errors = entries.sum(axis=0)
    return Number(
        [mean, np.sqrt(errors @ errors)],
        [
            ([mean, errors @ errors], "The second number is the variance. Give the standard error."),
            ([mean, np.sqrt(1 / 16 + 2 / 16 + 1 / 9)], "That is the Poisson standard error. Use the formula for eᵢ."),
            ([mean, np.sqrt(errors[:2] @ errors[:2])], "Pumps with no repair have an excess too. It is negative."),
            ([mean, np.linalg.norm(entries)], "Add the entries of each pump first. Then square the four sums."),
            (
                [mean, np.linalg.norm(errors - [0, 0, 1 / 9, 0])],
                "Pump C has no excess at 9 months: its watch has ended.",
            ),
            ([1, np.sqrt(6 / 16)], "That keeps pump C under watch after 6 months."),
        ],
        "Pump A alone gives most of the robust variance.",
        "Make a row for each of the ages 2, 5 and 9, with the pumps under watch and each pump's excess.",
        rtol=0.01,
    )


@exercise
def cost() -> Exercise:
    pumps = np.array([2.0, 5, 9, 5]), np.array([100.0, 300, 600, 200]), np.array([12.0, 10, 6, 12])
    unsorted = np.array([8.0, 3, 6, 1, 11]), np.array([50.0, 20, 70, 10, 90]), np.array([6.0, 15, 4, 9, 12])
    slips = {
        "all": "You divide by all the systems. How many were under watch at the age of each repair?",
        "at t": "You divide by the systems under watch at t. Each repair needs the number at its own age.",
        "leaves early": "One watch ends at the age of a repair. That system still counts as under watch.",
        "before t": "A repair at exactly the age t must be included.",
        "no cost": "That is the mean number of repairs. Each repair should add its cost, and not 1.",
    }
    return Function(
        _mean_cost(),
        [(_mean_cost(slip), message) for slip, message in slips.items()],
        "With every cost equal to 1, this is Nelson's estimate of M(t).",
        "For each repair up to t, divide its cost by the number of watches that reach its age.",
        inputs=[(*pumps, 10.0), (*pumps, 5.0), (*unsorted, 8.0), (*unsorted, 0.5)],
    )


@exercise
def trend() -> Exercise:
    ages = _disasters()

    def tests(ages: Array, end: float) -> Array:
        laplace = np.sum(ages - end / 2) / (end * np.sqrt(len(ages) / 12))
        return np.array([laplace, 2 * np.log(end / ages).sum(), 2 * len(ages)])

    right = tests(ages[:-1], ages[-1])
    return Number(
        right,
        [
            (tests(ages, ages[-1]), "The last explosion ended the watch, so its age is not random. Leave it out."),
            (right * [-1, 1, 1], "Check the sign of the Laplace statistic. Are the explosions mostly early or late?"),
            (right * [1, 0.5, 1], "Equation (7) has a factor of 2."),
            (right * [1, 1, 0.5], "Each explosion in the sum gives two degrees of freedom."),
        ],
        "Both tests show a falling rate: Laplace's statistic is negative, and χ² is far above its degrees of freedom.",
        "Use the ages of all the explosions but the last. The last age is y.",
        rtol=2e-3,
    )


@exercise
def power_law() -> Exercise:
    ages = _disasters()
    r, end = len(ages), ages[-1]
    shape = r / np.log(end / ages).sum()
    rate = shape * r / end
    return Number(
        [shape, rate],
        [
            ([shape, r / end], "The second number is the average rate of all the years. Find the slope of M at y."),
            ([shape, 1 / rate], "The second number is in years for each explosion. Give explosions in a year."),
            ([shape, end / r ** (1 / shape)], "The second number is the scale θ. Put it into the formula for λ(t)."),
            ([1 / shape, r / end / shape], "The fraction in equation (11) is upside down. Is the rate rising?"),
        ],
        "The shape is below 1, as the tests led us to expect. But does the curve fit?",
        "Use equation (11) with n = 1, and then the rate in equation (8) at t = y.",
        rtol=0.012,
    )


@exercise
def past_forecast() -> Exercise:
    ages = _disasters()
    known, period = 40, 20
    seen, counted = ages[ages <= known], np.sum((ages > known) & (ages <= known + period))

    def forecast(seen: Array, end: float, start: float = known) -> tuple[float, float, list[float]]:
        """The mean, the standard error of its logarithm, and the prediction limits."""
        r = len(seen)
        shape = r / np.log(end / seen).sum()
        before, after = (np.array([start, start + period]) / end) ** shape
        slope = (after * np.log(after) - before * np.log(before)) / (after - before)
        mean, size = r * (after - before), r / (1 + slope**2)
        chance = size / (size + mean)
        return mean, size**-0.5, [stats.nbinom.ppf(0.025, size, chance), stats.nbinom.ppf(0.975, size + 1, chance)]

    mean, se, limits = forecast(seen, known)
    return Number(
        [*limits, counted],
        [
            ([*mean * np.exp(_SIDES[1:] * se), counted], "Those limits are for the mean. Which are for the count?"),
            ([*stats.poisson.interval(0.95, mean), counted], "Those limits ignore the error of the estimate."),
            ([*forecast(ages, ages[-1])[2], counted], "That fit uses explosions that had not yet happened."),
            ([*forecast(seen, seen[-1], seen[-1])[2], counted], "That watch ends at an explosion. Give until=40."),
            ([*limits, counted + len(seen)], "The last number should count only the ages from 40 to 60 years."),
        ],
        "The actual count is far below the interval. Which assumption failed?",
        "Fit only the ages up to 40, with until=40. Then read the prediction interval from forecast(20).",
        rtol=0,
        atol=0.6,
    )


@exercise
def difference() -> Exercise:
    trial = lt.load("infections")
    control, drug = (_nelson(trial[trial["treatment"] == name], 300) for name in ("control", "interferon"))
    difference, (_, robust, poisson) = control[0] - drug[0], control + drug
    return Number(
        [difference, np.sqrt(robust)],
        [
            ([-difference, np.sqrt(robust)], "Subtract the interferon group from the control group."),
            ([difference, np.sqrt(control[1]) + np.sqrt(drug[1])], "Variances add. Standard errors do not."),
            ([difference, np.sqrt(poisson)], "Use the robust variances, not the Poisson ones, and add them."),
            ([difference, robust], "The second number is the variance. Give the standard error."),
        ],
        "The difference is more than three standard errors.",
        "Make one Repairs for each treatment, and read each mean cumulative function at 300 days.",
        rtol=0.01,
    )


@exercise
def pencil_next_gap() -> Exercise:
    scale, age, period = 400, 600, 100
    rise, half = ((age + period) ** 2 - age**2) / scale**2, np.log(2)
    chance, old, new = np.exp(-rise), np.sqrt(age**2 + scale**2 * half) - age, scale * np.sqrt(half)
    return Number(
        [chance, old, new],
        [
            ([1 - chance, old, new], "The first number is the probability of at least one failure."),
            ([np.exp(-((period / scale) ** 2)), old, new], "In part a the compressor is 600 days old, and not new."),
            ([np.exp(-(((age + period) / scale) ** 2)), old, new], "In part a, subtract M(600) from M(700)."),
            ([chance, old + age, new], "The second number is an age. Give the time from now."),
            ([chance, half * scale**2 / (2 * age), new], "In part b the rate does not stay at its present value."),
        ],
        "The same hazard gives very different gaps under the two kinds of repair.",
        "Use equation (5) from the present age. For a median, set that probability to 0.5.",
        rtol=0.01,
    )


@exercise
def pencil_press() -> Exercise:
    ages, end = np.array([300, 550, 750, 850, 950]), 1000

    def results(ages: np.ndarray, end: float, r: int) -> list[float]:
        logs = np.log(end / ages).sum()
        return [np.sum(ages - end / 2) / (end * np.sqrt(len(ages) / 12)), 2 * logs, r / logs]

    laplace, chi_square, shape = right = results(ages, end, 5)
    return Number(
        right,
        [
            (results(np.diff(ages, prepend=0), end, 5), "Those use the gaps. Add them up to get the ages first."),
            (results(ages[:-1], ages[-1], 5), "The watch did not end at the last repair. It went on for 50 hours."),
            ([laplace, chi_square / 2, shape], "Equation (7) has a factor of 2."),
            ([laplace, chi_square / np.log(10), shape * np.log(10)], "Use natural logarithms."),
            ([laplace, chi_square, 1 / shape], "The fraction in equation (11) is upside down."),
        ],
        "The shape is far above 1, but five repairs are too few to show a trend.",
        "Find the five ages and the end of the watch. Then use equations (6), (7) and (11).",
        rtol=0.01,
    )


@exercise
def pencil_linear_rate() -> Exercise:
    ends, r = np.array([2, 3, 4]), 12
    b = r / np.sum(ends**2)
    mean = b * np.sum((ends + 1) ** 2 - ends**2)
    sd = np.sqrt(mean + mean**2 / r)
    return Number(
        [b, mean, sd],
        [
            ([b, mean, np.sqrt(mean)], "The last number allows only for the random count. The estimate has an error."),
            ([b, mean, mean / np.sqrt(r)], "The last number allows only for the error of the estimate."),
            ([b, mean, np.sqrt(mean) + mean / np.sqrt(r)], "Add the variances, and not the standard deviations."),
            ([b, mean, sd**2], "The last number is the variance. Give the standard deviation."),
            ([b, 3 * b, np.sqrt(3 * b + 9 * b**2 / r)], "That forecast is for three new cranes. These are older."),
        ],
        "Both errors matter here.",
        "Put M(t) = bt² and its slope into equation (9). Then use equations (13) and (14).",
        rtol=0.01,
    )


@further_exercise
def rate_ratio() -> Exercise:
    trial = lt.load("infections")
    right = _cox(trial, "patient")
    gaps = trial.assign(start=0, stop=trial["stop"] - trial["start"])
    return Number(
        right,
        [
            (_cox(trial, None), "Those limits treat the rows as independent. Give id=, and keep the robust errors."),
            (_cox(trial[trial["start"] == 0], None), "That uses only the first infection of each patient."),
            (_cox(trial.assign(start=0), "patient"), "Every row starts at day 0 in that fit. Give entry= too."),
            (_cox(gaps, "patient"), "That uses the gaps. Keep the time in the trial, with entry= and time=."),
            (np.log(right), "{} are on the scale of β. Take exponentials."),
        ],
        "Interferon lowers the rate to about one third, and even the upper limit is a clear benefit.",
        "Give Lifetimes the columns for time, failed, entry and id. Then fit with lt.cox.",
        rtol=0.015,
    )
