"""Lab 19: cumulative incidence, and relapse or death after a bone marrow transplant."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import optimize

import lifetools as lt
from lifetools.kit import (
    Array,
    Exercise,
    Function,
    Index,
    Mask,
    Number,
    exercise,
    further_exercise,
)

_RELAPSE, _DEATH = 1, 2  # 0 is censored
_TWO_YEARS = 730  # days


def _columns(table: pd.DataFrame) -> tuple[Array, Index]:
    cause = table["cause"].fillna("")
    return table["days"].to_numpy(dtype=float), np.where(cause == "relapse", _RELAPSE, _DEATH * (cause == "death"))


def _shares(time: Array, mode: Index, g: int, age: float = _TWO_YEARS, slip: str = "") -> tuple[Array, Array]:
    """At each failure time up to `age`, the share of the risk set that fails by mode g, and by the others."""
    if slip == "censored dropped":
        time, mode = time[mode > 0], mode[mode > 0]
    times = np.unique(time[(mode > 0) & (time < age if slip == "age left out" else time <= age)])[:, None]
    failing = (time == times) & (mode > 0)
    n = ((time > times) | failing if slip == "tied censored leave" else time >= times).sum(axis=1)
    return (failing & (mode == g)).sum(axis=1) / n, (failing & (mode != g)).sum(axis=1) / n


def _summed(own: Array, others: Array) -> float:
    return float(np.append(1, np.cumprod(1 - own - others))[:-1] @ own)


def _incidence(slip: str = "") -> Callable[[Array, Index, int, float], float]:
    def estimate(time: Array, mode: Index, g: int, age: float) -> float:
        own, others = _shares(time, mode, g, age, slip)
        wrong = {
            "own curve": 1 - np.prod(1 - own),
            "after": np.cumprod(1 - own - others) @ own,
            "no curve": own.sum(),
            "count": np.mean((mode == g) & (time <= age)),
        }
        return float(wrong.get(slip, _summed(own, others)))

    return estimate


def _weibull_reliability(days: Array, failed: Mask) -> float:
    """R at two years. For a given shape, the best scale has a closed form."""

    def score(shape: float) -> float:
        return float(1 / shape + np.log(days[failed]).mean() - np.average(np.log(days), weights=days**shape))

    shape = optimize.brentq(score, 0.1, 10)
    return float(np.exp(-failed.sum() * _TWO_YEARS**shape / np.sum(days**shape)))


def _hazard_ratio(days: Array, failed: Mask, high: Mask) -> float:
    """Cox's estimate for two groups, with Efron's rule for ties."""
    times, tied = np.unique(days[failed], return_counts=True)
    at = np.repeat(times, tied)[:, None]
    gone = np.concatenate([np.arange(d) / d for d in tied])[:, None]
    at_risk = (days >= at) - gone * ((days == at) & failed)
    n1, n0 = at_risk[:, high].sum(axis=1), at_risk[:, ~high].sum(axis=1)
    return float(optimize.brentq(lambda hr: np.sum(hr * n1 / (hr * n1 + n0)) - np.sum(failed & high), 0.01, 100))


@exercise
def step() -> Exercise:
    start, shares = np.array([0.12, 0.08]), np.array([2, 1]) / 25
    after = 0.8 * (1 - shares.sum())
    return Number(
        [*(start + 0.8 * shares), after],
        [
            ([*(start + shares), after], "Those steps are shares of the risk set. What fraction was still at risk?"),
            (
                [*(start + shares), 0.8 - shares.sum()],
                "Those steps are shares of the 25 at risk. What fraction of all the patients do the 25 represent?",
            ),
            ([*(start + after * shares), after], "Those steps use R after the failures. Use R just before them."),
            ([*(0.8 * shares), after], "Those are the steps alone. Add them to the earlier incidences."),
            ([*(start + (1 - start) * shares), after], "Each step needs R for both modes together."),
            (
                [*(start + 0.8 * shares), 1 - shares.sum()],
                "The last number is for day 200 alone. Multiply by R before it.",
            ),
        ],
        "The three numbers add up to 1.",
        "Share the step of the Kaplan-Meier curve between the two modes.",
    )


@exercise
def function() -> Exercise:
    tied = np.array([5.0, 3, 3, 8, 3, 5, 9, 5, 1, 12]), np.array([1, 2, 1, 1, 0, 2, 2, 0, 0, 0])
    three = np.array([4.0, 1, 6, 2, 9, 7]), np.array([3, 1, 0, 2, 3, 1])
    slips = {
        "own curve": "That is one minus Kaplan-Meier. Which modes must a unit survive to reach a failure time?",
        "after": "That uses R just after each failure time. Add to the incidence first, and then update R.",
        "no curve": "That is the cumulative hazard of the mode. Each term needs the factor R.",
        "count": "That is the fraction seen to fail. Some censored units would have failed too.",
        "censored dropped": "The censored units are missing from the risk sets.",
        "tied censored leave": "A unit that is censored at a failure time is still at risk then.",
        "age left out": "A failure exactly at `age` counts too.",
    }
    return Function(
        _incidence(),
        [(_incidence(slip), message) for slip, message in slips.items()],
        "It works with ties, with censoring and with three modes.",
        "Visit each distinct failure time up to `age`, and repeat the step of exercise 1.",
        inputs=[(*tied, 1, 8.0), (*tied, 2, 10.0), (*three, 3, 9.0), (*three, 2, 0.5)],
    )


@exercise
def relapse() -> Exercise:
    days, cause = _columns(lt.load("bone_marrow"))

    def both(g: int) -> list[float]:
        return [_incidence(slip)(days, cause, g, _TWO_YEARS) for slip in ("", "own curve")]

    right, naive = both(_RELAPSE)
    return Number(
        [right, naive],
        [
            ([naive, right], "The order is reversed. Which of the two must be the larger?"),
            (both(_DEATH), "{} are for death in remission."),
            ([right, 1 - naive], "The second number is Kaplan-Meier itself. Subtract it from 1."),
            ([right, right + both(_DEATH)[0]], "The second number counts deaths as failures. Treat them as censored."),
            ([100 * right, 100 * naive], "Give fractions, not percentages."),
        ],
        "Only the first is the fraction of patients who relapse.",
        "Use day 730. For the second number, a relapse is the only failure.",
    )


@exercise
def weibull() -> Exercise:
    days, cause = _columns(lt.load("bone_marrow"))
    each = np.array([_weibull_reliability(days, cause == g) for g in (_RELAPSE, _DEATH)])
    deleted = np.prod([_weibull_reliability(days[cause == g], cause[cause == g] > 0) for g in (_RELAPSE, _DEATH)])
    free = np.prod(1 - np.add(*_shares(days, cause, _RELAPSE)))
    return Number(
        [each.prod(), free],
        [
            ([free, each.prod()], "Give the model's value first."),
            ([1 - each.prod(), 1 - free], "{} are the fractions that have relapsed or died."),
            ([each.sum() - 1, free], "The first number adds the two values of 1 − R. What adds, and what multiplies?"),
            ([each[0], free], "The first number is for relapse alone. A patient must survive both modes."),
            ([deleted, free], "Each fit needs all the patients, with the other mode as censoring."),
        ],
        "The two differ by almost ten percentage points. Look at the plot to see why.",
        "Both numbers are R(730), for both modes together.",
    )


@exercise
def bounds() -> Exercise:
    days, cause = _columns(lt.load("bone_marrow").query("disease == 'AML high risk'"))
    relapse, death = _shares(days, cause, _RELAPSE)
    best, independent, worst = _summed(relapse, death), 1 - np.prod(1 - relapse), 1 - np.prod(1 - relapse - death)
    return Number(
        [best, independent, worst],
        [
            ([worst, independent, best], "Give the lower bound first."),
            ([1 - best, 1 - independent, 1 - worst], "{} are the fractions that would not relapse."),
            ([_summed(death, relapse), 1 - np.prod(1 - death), worst], "That removes relapse. Remove the deaths."),
            ([best, best, worst], "Under independence, would some of the patients who died have relapsed?"),
        ],
        "No number of patients would close the gap between these bounds.",
        "Use the high-risk group only. In equation (11), the mode that remains is relapse.",
    )


@exercise
def programmes() -> Exercise:
    days, cause = _columns(lt.load("bone_marrow").query("disease == 'AML high risk'"))
    relapse, death = _shares(days, cause, _RELAPSE)
    now, halved = np.prod(1 - relapse - death), np.array([relapse / 2 + death, relapse + death / 2])
    right = np.prod(1 - halved, axis=1)
    return Number(
        right,
        [
            (right[::-1], "Give programme A, against relapse, first."),
            (1 - right, "{} are the fractions that relapse or die."),
            (
                now + np.array([_summed(relapse, death), _summed(death, relapse)]) / 2,
                "{} halve the incidences. A patient who avoids one mode is still at risk of the other.",
            ),
            ([np.prod(1 - death), np.prod(1 - relapse)], "{} remove a mode completely. Only halve its hazard."),
            (right - now, "{} are the gains. Give the fractions themselves."),
        ],
        "Now decide. How sure can you be, with 45 patients?",
        "Form the Kaplan-Meier product for the high-risk group, with one mode's failures multiplied by 0.5.",
        rtol=0.015,  # halving the logarithm of one mode's Kaplan-Meier curve is right too
    )


@exercise
def deaths() -> Exercise:
    days, cause = _columns(lt.load("bone_marrow").query("disease == 'AML high risk'"))
    death, relapse = _shares(days, cause, _DEATH)
    return Number(
        _summed(death, relapse / 2),
        [
            (_summed(death, relapse), "{} is the present incidence. Programme A changes R in equation (9)."),
            (1 - np.prod(1 - death), "{} would hold with no relapse at all."),
            (_summed(relapse / 2, death), "{} is the incidence of relapse."),
            (_summed(death / 2, relapse), "{} is for programme B."),
        ],
        "That is more than at present. Why?",
        "In equation (9), keep the deaths and the risk sets, and use the R of programme A.",
        rtol=0.01,
    )


@exercise
def pencil_constant() -> Exercise:
    leak, jam, age = 6 / 40_000, 14 / 40_000, 2000
    incidence, alone = leak / (leak + jam) * -np.expm1(-(leak + jam) * age), -np.expm1(-leak * age)
    return Number(
        [incidence, alone],
        [
            ([alone, incidence], "The order is reversed. Removing jams leaves more valves that can leak."),
            ([alone, alone], "The first number ignores the jams. A valve that has jammed cannot leak later."),
            ([leak / (leak + jam), alone], "The first number is the fraction that ever fails by a leak."),
            ([incidence * jam / leak, -np.expm1(-jam * age)], "{} are for jams."),
            ([incidence, leak * age], "The second number is a cumulative hazard, not a probability."),
        ],
        "With constant hazards, each mode has the same share of the failures at every age.",
        "Estimate both hazards from the same total time, and put them into equation (6).",
        rtol=0.01,
    )


@exercise
def pencil_rows() -> Exercise:
    wear, crack = np.array([0, 1 / 6, 0, 1 / 3]), np.array([1 / 8, 1 / 6, 1 / 4, 0])
    after = np.cumprod(1 - wear - crack)
    before, naive = np.append(1, after[:-1]), 1 - np.prod(1 - wear)
    tied = np.array([0, 1 / 6, 0, 1 / 2])  # wear, if the gear censored at 60 hours is left out of that risk set
    return Number(
        [before @ wear, before @ crack, naive],
        [
            ([after @ wear, after @ crack, naive], "The incidences use R after each failure. Use R just before it."),
            ([2 / 8, 3 / 8, naive], "The first two numbers are plain fractions. They ignore the censoring."),
            ([naive, 1 - np.prod(1 - crack), naive], "The first two numbers need R for both modes together."),
            (
                [before @ tied, before @ crack, 1 - np.prod(1 - tied)],
                "The gear that was taken off test at 60 hours is still at risk at 60 hours.",
            ),
            ([before @ crack, before @ wear, naive], "Give the incidence of wear first."),
            ([before @ wear, before @ crack, 1 - naive], "The last number is Kaplan-Meier itself. Subtract it from 1."),
        ],
        "The two incidences and R add up to 1.",
        "Make a row for each failure time, with the number at risk and R just before it.",
        rtol=0.01,
    )


@exercise
def pencil_printout() -> Exercise:
    scale, sigma = np.exp([8.732, 7.7171]), np.array([1.19, 0.26])

    def answers(shape: np.ndarray) -> list[float]:
        return [np.exp(-np.sum((1500 / scale) ** shape)), *(scale * (-np.log(0.9)) ** (1 / shape))[::-1]]

    reliability, no_seal, no_bearing = answers(1 / sigma)
    return Number(
        [reliability, no_seal, no_bearing],
        [
            (answers(sigma), "R's Scale is σ. The Weibull shape is 1/σ."),
            ([reliability, no_bearing, no_seal], "Without seal failures, which mode remains?"),
            ([1 - reliability, no_seal, no_bearing], "The first number is the fraction failed."),
            (
                [np.exp(-((1500 / scale) ** (1 / sigma))).sum() - 1, no_seal, no_bearing],
                "The first number adds the two values of 1 − R. Add the cumulative hazards.",
            ),
        ],
        "The seal causes fewer failures, but it limits B10.",
        "For each mode, θ is the exponential of the intercept, and the shape is 1 divided by Scale.",
        rtol=0.015,
    )


@exercise
def pencil_system() -> Exercise:
    controller, fan, mean = 0.95, 0.8, 3000
    pump = np.exp(-1000 / mean)
    pair, exactly_two = 1 - (1 - pump) ** 2, 3 * fan**2 * (1 - fan)
    two_or_three = exactly_two + fan**3

    def answers(pumps: float = pair, fans: float = two_or_three, mttf: float = 1.5 * mean) -> list[float]:
        return [pumps, fans, controller * pumps * fans, mttf]

    return Number(
        answers(),
        [
            (answers(pumps=pump**2), "The first number needs both pumps to work. One is enough."),
            (answers(pumps=pump**2, mttf=mean / 2), "That puts the pumps in series. One pump is enough."),
            (
                answers(fans=exactly_two),
                "The second number is for exactly two fans. Three working fans are enough too.",
            ),
            (answers(fans=fan**2 * (1 - fan) + fan**3), "In how many ways can exactly one of the three fans fail?"),
            (answers(fans=1 - (1 - fan) ** 3), "The second number is for at least one fan. Two are needed."),
            ([pair, two_or_three, pair * two_or_three, 1.5 * mean], "The system also needs the controller."),
            (answers(mttf=2 * mean), "That MTTF is for a spare pump that waits. Here both run from the start."),
            (answers(mttf=mean / 2), "That MTTF is the mean time to the first failure. The other pump still works."),
        ],
        "A second pump that runs all the time adds only half of one pump's mean life.",
        "Find the reliability of each group first. Then put the groups and the controller in series.",
        rtol=0.005,
    )


@further_exercise
def ratios() -> Exercise:
    aml = lt.load("bone_marrow").query("disease != 'ALL'")
    days, cause = _columns(aml)
    high = (aml["disease"] == "AML high risk").to_numpy(dtype=bool)
    ratios = np.array([_hazard_ratio(days, cause == g, high) for g in (_RELAPSE, _DEATH)])
    kept = {g: np.isin(cause, [0, g]) for g in (_RELAPSE, _DEATH)}
    return Number(
        ratios,
        [
            (1 / ratios, "{} compare low risk with high risk. Which group is the reference?"),
            (np.log(ratios), "{} are the coefficients. Give the hazard ratios."),
            (ratios[::-1], "Give the ratio for relapse first."),
            ([_hazard_ratio(days, cause > 0, high)] * 2, "Both fits count both modes as failures."),
            (
                [_hazard_ratio(days[rows], cause[rows] == g, high[rows]) for g, rows in kept.items()],
                "Patients with the other mode were deleted. Keep them, as censored.",
            ),
        ],
        "Now look at the confidence interval of each ratio.",
        "Fit one Cox model for each mode, to the 99 patients with AML.",
        rtol=0.01,
    )
