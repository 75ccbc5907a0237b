"""Lab 05: the product limit, its limits, Weibull paper and delayed entry."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

import lifetools as lt
from lifetools.kit import (
    Array,
    Choice,
    Exercise,
    Function,
    Mask,
    Number,
    exercise,
    further_exercise,
)

_MONTHS = np.array([3.0, 5, 8, 8, 8, 12, 15, 20])
_FAILED = np.array([True, False, True, True, False, True, False, False])
_PUMPS = lt.Lifetimes(time=_MONTHS, failed=_FAILED)


def _at(curve: lt.Curve, ages: Any) -> Array:
    return curve.reliability(ages)["estimate"].to_numpy()


def _product(
    at_risk: Callable[[float, Array, Array, Mask], Any] = lambda age, entry, time, _: (entry < age) & (age <= time),
    steps: Callable[[float, Array, Mask], Array] = lambda t, time, failed: np.unique(time[failed & (time <= t)]),
    failing: Callable[[Mask], Any] = np.sum,
) -> Callable[..., float]:
    """The product limit, or what it becomes when one part of it is written differently."""

    def estimate(t: float, entry: Array, time: Array, failed: Mask) -> float:
        factors = [
            1 - failing(failed & (time == age)) / np.sum(at_risk(age, entry, time, failed))
            for age in steps(t, time, failed)
        ]
        return float(np.prod(factors))

    return estimate


def _curves(groups: list[pd.DataFrame], given: float = 840, entry: str | None = "entry_age") -> list[lt.Curve]:
    lives = [lt.Lifetimes(group, time="exit_age", failed="died", entry=entry) for group in groups]
    return [lt.kaplan_meier(life, given=given) for life in lives]


def _residents() -> pd.DataFrame:
    return lt.load("channing").query("exit_age > entry_age")


def _men_and_women() -> list[pd.DataFrame]:
    home = _residents()
    return [home[home["sex"] == sex] for sex in ("male", "female")]


@exercise
def pumps() -> Exercise:
    ages = np.array([6, 10, 12])

    def estimate(**roles: Any) -> Array:
        return _at(lt.kaplan_meier(lt.Lifetimes(**roles)), ages)

    right = _at(lt.kaplan_meier(_PUMPS), ages)
    return Number(
        right,
        [
            (1 - right, "{} are fractions failed. R is the fraction still working."),
            (
                estimate(time=_MONTHS - 0.5 * ~_FAILED, failed=_FAILED),
                "The pump censored at month 8 was seen to survive that month. Which risk sets is it in?",
            ),
            (estimate(time=_MONTHS), "{} counts the censored pumps as failures. Does a censored time make a step?"),
            (estimate(time=_MONTHS[_FAILED]), "{} leaves the censored pumps out. They were at risk for a while."),
            (
                estimate(time=np.where(_FAILED, _MONTHS, _MONTHS.max()), failed=_FAILED),
                "{} keeps the censored pumps at risk for ever. Which were still observed at month 8?",
            ),
            (
                _at(lt.kaplan_meier(_PUMPS), ages - 0.5),
                "R(12) is the chance of lasting beyond 12. Has that step happened?",
            ),
            (right / np.append(1, right[:-1]), "{} are the separate factors. A pump must survive all of them."),
        ],
        "Censored pumps make no steps, but they make the later steps larger.",
        "List the failure times, count who is at risk just before each, and multiply the fractions that survive.",
    )


@exercise
def greenwood() -> Exercise:
    def row(limits: str) -> Array:
        return lt.kaplan_meier(_PUMPS, limits=limits).reliability(10).to_numpy()[0]

    r, se, lower, upper = row("log-log")
    small = np.exp(1.96 * se / -np.log(r))
    return Number(
        [se, lower, upper],
        [
            ([se / r, lower, upper], "The first number is the standard error of log R. Multiply it by R."),
            ([se**2, lower, upper], "The first number is a variance."),
            ([se, upper, lower], "The limits are the wrong way round. A higher power makes a fraction smaller."),
            (row("plain")[1:], "Those limits are R ± 1.96 se. Use the log-log scale."),
            (row("log")[1:], "Those limits are symmetric in log R. The log-log scale takes one more logarithm."),
            ([se, r**small, r ** (1 / small)], "The factor c needs the standard error of log R, not that of R."),
        ],
        "An estimate from eight units is very uncertain.",
        "Add d / (n (n − d)) over the failure times up to month 10, and keep four decimals along the way.",
        atol=0.001,
    )


@exercise
def paper() -> Exercise:
    life = lt.Lifetimes(lt.load("insulating_fluid").query("voltage == 34"), time="minutes")

    def line(method: str = "modified-kaplan-meier", swapped: bool = False) -> list[float]:
        points = lt.plotting_positions(life, method)
        x, w = np.log(points["time"]), np.log(-np.log1p(-points["position"]))
        slope = w.var() / x.cov(w) if swapped else x.cov(w) / x.var()
        return [slope, np.exp(x.mean() - w.mean() / slope)]

    (shape, scale), fit = line(), lt.regress(life)
    return Number(
        [shape, scale],
        [
            ([shape, np.log(scale)], "The second number is μ, the logarithm of a time."),
            ([shape, -shape * np.log(scale)], "The second number is the intercept. Where does the line cross w = 0?"),
            ([shape, scale**-shape], "The intercept is a value of w, not of log t. Where does the line cross w = 0?"),
            ([1 / shape, scale], "The first number is σ. How is the Weibull shape related to it?"),
            (line(swapped=True), "{} comes from log t as the response. Here w is the response."),
            (line("benard"), "{} uses the positions (i − 0.3)/(n + 0.4). Take the middle of each step."),
            (line("herd-johnson"), "{} uses the positions i/(n + 1). Take the middle of each step."),
            ([fit.shape, np.exp(fit.coef["Intercept"])], "{} is the maximum likelihood fit. Use the plotted points."),
        ],
        "The slope is the shape, and 63.2% have failed at the scale.",
        "Number the failures from 1, and use natural logarithms on both axes.",
    )


@exercise
def estimator() -> Exercise:
    right = _product()
    entry, time = np.array([0.0, 4, 0, 6, 1, 0, 2]), np.array([9.0, 7, 4, 12, 7, 2, 7])
    failed = np.array([True, True, True, False, False, False, True])
    return Function(
        right,
        [
            (lambda *given: 1 - right(*given), "That is the fraction failed. Return R."),
            (_product(lambda age, entry, time, _: age <= time), "Units are in your risk sets before they enter."),
            (
                _product(lambda age, entry, time, _: (entry <= age) & (age <= time)),
                "A unit that enters at the very age of a failure could not have been seen to fail then.",
            ),
            (
                _product(lambda age, entry, time, _: (entry < age) & (age < time)),
                "Your risk set leaves out the units that end at that age. Were they working just before it?",
            ),
            (
                _product(lambda age, entry, time, failed: (entry < age) & ((age < time) | (failed & (time == age)))),
                "A unit censored at the age of a failure was seen to survive it, so it was at risk.",
            ),
            (
                _product(steps=lambda t, time, failed: np.unique(time[failed & (time < t)])),
                "When t is itself a failure time, that step has been taken.",
            ),
            (
                _product(steps=lambda t, time, failed: time[failed & (time <= t)]),
                "A tied failure time gives its factor more than once. Loop over the distinct times.",
            ),
            (_product(failing=np.any), "More than one unit can fail at the same age. Count them."),
            (lambda t, entry, time, failed: right(t, entry, time, time > 0), "Censored units are making steps."),
            (
                lambda t, entry, time, failed: right(t, entry, time, np.isin(time, time[failed])),
                "A unit censored at the age of a failure is at risk, but it is not one of the failures.",
            ),
        ],
        "Those few lines handle censoring, ties and delayed entry.",
        "For each distinct failure time up to t, count the failures and the units at risk.",
        inputs=[
            (10.0, np.zeros(8), _MONTHS, _FAILED),
            (1.0, np.zeros(8), _MONTHS, _FAILED),
            (5.0, entry, time, failed),
            (7.0, entry, time, failed),
            (10.0, entry, time, failed),
        ],
    )


@exercise
def risk_sets() -> Exercise:
    men, home = _men_and_women()[0], _residents()
    ages = np.unique(men.loc[men["died"] == 1, "exit_age"])[:3]

    def counts(group: pd.DataFrame, entered: bool = True, stayed: bool = True) -> Array:
        since, until = group["entry_age"].to_numpy()[:, None] < ages, ages <= group["exit_age"].to_numpy()[:, None]
        return np.sum((since | (not entered)) & (until | (not stayed)), axis=0)

    return Number(
        counts(men),
        [
            (counts(men, entered=False), "That counts men who had not yet moved in."),
            (counts(men, stayed=False), "That counts every man who had entered, even if he had died or left."),
            (counts(men) - 1, "The man who dies was at risk too."),
            (counts(home), "That counts the women as well."),
            (ages, "Those are the ages. How many men were at risk at each?"),
        ],
        "When everyone in a risk set fails, the product is zero from then on.",
        "A man is at risk at an age if he entered before it and his exit age is not less than it.",
        rtol=0,
    )


@exercise
def reach_85() -> Exercise:
    groups = _men_and_women()

    def chances(curves: list[lt.Curve]) -> Array:
        return np.concatenate([_at(curve, 1020) for curve in curves])

    curves = _curves(groups)
    right = chances(curves)
    return Number(
        right,
        [
            (right[::-1], "Give the men first."),
            (100 * right, "Give fractions, not per cent."),
            (1 - right, "{} are the chances of dying by 85."),
            (chances(_curves(groups, entry=None)), "{} puts everyone at risk from 70. Many moved in later."),
            ([0, *chances(_curves(groups[1:], 0))], "The deaths before 70 are still in your products."),
            (
                chances(_curves([group[group["entry_age"] >= 840] for group in groups])),
                "{} leaves out those who moved in before 70. They were at risk after 70 too.",
            ),
            (chances(_curves(groups, 839.5)), "One woman died at exactly 840 months. She is not alive at 70."),
            (chances([lt.nelson_aalen(curve.life) for curve in curves]), "{} is exp(−Z). Use the product limit."),
        ],
        "A later start leaves out the very small risk sets, so the rest of the curve can be estimated.",
        "Convert both ages to months, and multiply only the factors after the first age, up to the second.",
        rtol=0,
        atol=0.001,
    )


@exercise
def brochure() -> Exercise:
    return Choice(
        ["supported", "open", "contradicted", "open"],
        [
            ({0: "open"}, "For claim 1, use the women's curve from 70, at 960 months. Where is its lower limit?"),
            ({1: "supported"}, "The men's estimate at 80 is above one half. Is the whole of its interval?"),
            ({1: "contradicted"}, "For claim 2, start the men's curve at 70. Is even its upper limit below one half?"),
            ({2: "open"}, "Wide limits can still settle a claim. Where is the men's upper limit at 90?"),
            ({3: "contradicted"}, "No man was seen to reach 100. Was the oldest man seen to die?"),
            ({3: "supported"}, "Claim 4 needs the curve at 100 years. At what age does the men's curve end?"),
        ],
        "A claim needs the support of the whole interval. After the oldest unit there is no estimate.",
        "Compare the claimed fraction with the lower and upper limits at that age.",
        options=["supported", "contradicted", "open"],
    )


@exercise
def pencil_printout() -> Exercise:
    # The rows up to 14 months of R's table for the simulated filters. Each has one failure.
    times, n = np.array([3, 4, 8, 11, 14]), np.array([14, 13, 12, 9, 6])
    steps, widths = np.cumprod(1 - 1 / n), np.diff([*times, 15])
    estimate, se_log = steps[-1], np.sqrt(np.sum(1 / (n * (n - 1))))
    se, area, censored = estimate * se_log, times[0] + widths @ steps, n[0] - n[-1] - 4

    def lower_if(error: float) -> float:
        return float(estimate ** np.exp(1.96 * error / -np.log(estimate)))

    lower, last_row = lower_if(se_log), 1 / np.sqrt(n[-1] * (n[-1] - 1))
    return Number(
        [censored, estimate, se, lower, area],
        [
            ([n[0] - n[-1], estimate, se, lower, area], "The first number includes the filters that failed."),
            ([censored, estimate, se_log, lower, area], "The third number is the se of log R. Multiply it by R."),
            ([censored, estimate, estimate * last_row, lower_if(last_row), area], "Add the terms of all five rows."),
            ([censored, estimate, se, estimate - 1.96 * se, area], "That limit is R − 1.96 se. Use equation (6)."),
            ([censored, estimate, se, lower_if(se), area], "Equation (6) uses the se of log R, not the se of R."),
            ([censored, estimate, se, lower_if(-se_log), area], "The fourth number is the upper limit."),
            ([censored, estimate, se, lower, area - times[0]], "Your area lacks the first 3 months, where R is 1."),
            (
                [censored, estimate, se, lower, area - estimate / 5],
                "Check the height of your last rectangle. The estimate does not fall to 0.466 until month 15.",
            ),
        ],
        "The columns n.risk and n.event are enough to find all the others.",
        "Use equations (1), (5) and (6). For the area, each height holds from its own row until the next row.",
        rtol=np.array([0.01, 0.01, 0.01, 0.01, 0.005]),  # one wrong height changes the area by less than 1%
    )


@exercise
def pencil_no_censoring() -> Exercise:
    n, r, wanted = 40, 10, 0.025
    estimate = 1 - r / n
    se, needed = np.sqrt(estimate * (1 - estimate) / n), estimate * (1 - estimate) / wanted**2
    return Number(
        [se, needed],
        [
            ([se**2, needed], "The first number is the variance. Take its square root."),
            ([se / estimate, needed], "The first number is the se of log R. Multiply it by R."),
            ([se / estimate, needed / estimate**2], "Both numbers use the se of log R. Multiply that by R."),
            ([se, n * se / wanted], "The standard error falls with the square root of n, not with n."),
            ([se, needed - n], "Give the whole number of units in the new test, not the number of extra units."),
        ],
        "With no censoring, Greenwood's formula is the standard error of a binomial proportion.",
        "Write each term as a difference of two fractions. Only the first and the last remain in the sum.",
        rtol=0.01,
    )


@exercise
def pencil_paper() -> Exercise:
    log_t, n = np.log([120, 260, 340, 520, 750]), np.array([8, 6, 5, 3, 2])
    after = 1 - np.cumprod(1 - 1 / n)
    p = (np.append(0, after[:-1]) + after) / 2

    def results(positions: Array, weibull: bool = False) -> list[float]:
        w = np.log(-np.log(1 - positions) if weibull else positions / (1 - positions))
        sigma = (log_t[-1] - log_t[0]) / (w[-1] - w[0])
        return [positions[-1], sigma, np.exp(log_t[0] - sigma * w[0])]

    (last, sigma, median), middles = results(p), np.arange(5) + 0.5
    return Number(
        [last, sigma, median],
        [
            (results(after), "That uses the top of each Kaplan-Meier step. Use the middle of the step."),
            (results(middles / 5), "That leaves out the censored units. They belong in the risk sets."),
            (results(middles / 8), "Equation (8) holds only with no censoring. Use the Kaplan-Meier steps."),
            (results(p, weibull=True), "That uses Weibull paper. The loglogistic has another w."),
            ([last, 1 / sigma, median], "The second number is the slope of the line. Sigma is 1/slope."),
            ([last, sigma, np.log(median)], "The last number is mu. Convert it to hours."),
        ],
        "The censored units have no points, but they change the positions of the later failures.",
        "Find the middle of each Kaplan-Meier step in F. The line has slope 1/sigma, and crosses w = 0 at mu.",
        rtol=0.01,
    )


@further_exercise
def contract() -> Exercise:
    groups = _men_and_women()

    def years(curves: list[lt.Curve], horizon: float | None = 1080) -> Array:
        return np.array([curve.restricted_mean(horizon)["estimate"].item() for curve in curves]) / 12 - 70

    curves = _curves(groups)
    right = years(curves)
    return Number(
        right,
        [
            (right[::-1], "Give the men first."),
            (12 * right, "{} is in months."),
            (right + 70, "{} are ages at the end of the contract. When did it begin?"),
            (12 * (right + 70), "{} are ages in months. The exercise asks for a length of time, in years."),
            (years(curves, None), "{} is the area under the whole curve. The contract stops at 90."),
            (years(_curves(groups, entry=None)), "{} ignores the entry ages."),
        ],
        "The area under a reliability curve is an expected time, and needs no model at ages that were observed.",
        "Add height times width from 70 to 90 years. Each rectangle has the height at its left end.",
        rtol=0,
        atol=0.03,
    )


@further_exercise
def nelson_aalen() -> Exercise:
    d, n = np.array([1, 2, 1]), np.array([8, 6, 3])

    def row(hazard: float, se: float) -> list[float]:
        return [hazard, se, hazard * np.exp(-1.96 * se / hazard), hazard * np.exp(1.96 * se / hazard)]

    hazard, se, greenwood = np.sum(d / n), np.sqrt(np.sum(d / n**2)), np.sqrt(np.sum(d / (n * (n - d))))
    return Number(
        row(hazard, se),
        [
            ([hazard, se, hazard - 1.96 * se, hazard + 1.96 * se], "Those limits are Z ± 1.96 se. Use the log scale."),
            (row(hazard, greenwood), "That uses Greenwood's sum. The terms for Nelson-Aalen are d / n²."),
            (row(hazard, se**2), "The second number is a variance. Take its square root."),
            (row(-np.log(np.prod(1 - d / n)), greenwood), "That is −log of the Kaplan-Meier estimate. Add up d / n."),
        ],
        "On the log scale the lower limit cannot be negative.",
        "Add d / n for the estimate and d / n² for its variance, over the failure times up to and including 12.",
    )


@further_exercise
def life_table() -> Exercise:
    starting, failures, removed = np.array([200, 150, 72]), np.array([10, 18, 12]), np.array([40, 60, 24])
    factors = 1 - failures / (starting - removed / 2)
    return Number(
        np.cumprod(factors),
        [
            (factors, "{} are the factors of the separate years. Multiply them."),
            (1 - np.cumprod(factors), "{} are fractions failed. R is the fraction still working."),
            (np.cumprod(1 - failures / starting), "{} keeps the removed valves at risk for the whole year."),
            (np.cumprod(1 - failures / (starting - removed)), "{} takes the removed valves out on the first day."),
        ],
        "Each removed valve counts as half a valve at risk in its last year.",
        "The valves that start a year are those that did not fail and were not removed in an earlier year.",
    )


@further_exercise
def turnbull() -> Exercise:
    def score(ends: Array) -> list[float]:
        """The slopes of the log-likelihood in the probabilities of years 1 and 3."""
        first, last = ends
        middle = 1 - first - last
        return [2 / first - 1 / middle - 4 / (1 - first), 1 / last - 1 / middle - 2 / (1 - last)]

    first, last = optimize.fsolve(score, [0.3, 0.2])
    return Number(
        [first, 1 - first - last, last],
        [
            ([0.3, 0.4, 0.3], "{} is the result of one round. Divide the parts again with these values, and repeat."),
            ([0.5, 0.25, 0.25], "{} leaves out the six uncertain parts. They give information too."),
            ([first, 1 - last, 1], "{} are the values of F(t). Give the probability of each year separately."),
        ],
        "Another round gives the same values again. They have the highest likelihood.",
        "Divide each uncertain part in proportion to the probabilities of its two years, and repeat many times.",
        rtol=0,
        atol=0.002,
    )
