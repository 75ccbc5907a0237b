"""Lab 15, the project: a warranty period from an untidy test file."""

from collections.abc import Callable, Mapping
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import lifetools as lt
from lifetools.kit import Array, Exercise, Judged, Number, exercise

HANDBOOK = "arrhenius(celsius) + log(bar) + kind"
USE = {"celsius": 40, "bar": 3, "kind": "moulded"}
GENTLEST = {"celsius": 60, "bar": 4.5, "kind": "moulded"}
RIVALS = list(product(["weibull", "lognormal"], ["arrhenius(celsius)", "celsius"], ["log(bar)", "bar"]))
BENDS = ["I(log(bar)**2)", "I(arrhenius(celsius)**2)"]
PERCENT, HOURS_A_MONTH, AIC_MARGIN = 2, 250, 4

_ARRIVALS = "assumes that every unit was observed from new. Would the supplier have sent one that leaked early?"
_TEMPERATURES = "Does every rig have one temperature in your table?"
_TYPES = "How many types does your table have, and how many are made?"

Slips = list[tuple[lt.Regression, str]]  # a fit to mishandled data, and what to say about a number that comes from it


@cache
def _tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The units that have a result, with missing pressures restored: as they were typed, and mended."""
    raw = pd.DataFrame(lt.load("project_test")).dropna(subset="Age at leak (h)")
    raw.columns = ["serial", "rig", "celsius", "bar", "kind", "entry", "hours"]
    raw.attrs = {}
    raw = raw.assign(recorded=raw["bar"].notna(), bar=raw.groupby("rig")["bar"].transform("median"))
    celsius = raw.groupby("rig")["celsius"].transform("min")
    return raw, raw.assign(celsius=celsius, kind=raw["kind"].replace("molded", "moulded"))


@cache
def _fit(formula: str = HANDBOOK, dist: str = "weibull") -> lt.Regression:
    return lt.regress(_life(_tables()[1]), formula, dist=dist)


@cache
def _slips() -> Slips:
    raw, table = _tables()
    mishandled = [
        (_life(table, entry=None), "{} " + _ARRIVALS),
        (_life(table.assign(celsius=raw["celsius"])), "{} comes from a fault in the file. " + _TEMPERATURES),
        (_life(table.assign(kind=raw["kind"])), "{} comes from a fault in the file. " + _TYPES),
        (_life(raw), "{} comes from faults in the file. Go back to checkpoint 1."),
    ]
    return [(lt.regress(life, HANDBOOK), message) for life, message in mishandled]


@cache
def _plausible() -> tuple[list[lt.Regression], list[float]]:
    """The rivals that fit about as well as the best, and their lower limits."""
    rivals = [_fit(f"{heat} + {pressure} + kind", dist) for dist, heat, pressure in RIVALS]
    best = min(rival.aic for rival in rivals)
    plausible = [rival for rival in rivals if rival.aic <= best + AIC_MARGIN]
    return plausible, [_b2(rival)[1] for rival in plausible]


def _bent_limit() -> float:
    """The lowest limit if the handbook's law may curve in one of the stresses."""
    return float(min(_b2(_fit(f"{HANDBOOK} + {bend}"))[1] for bend in BENDS))


def _risk(months: float) -> str:
    """The percentage that leaks within a period: its estimates and its highest one-sided 95% limit."""

    def leaking(fits: list[lt.Regression]) -> Array:
        found = [fit.reliability(USE, months * HOURS_A_MONTH, level=0.90, method="likelihood") for fit in fits]
        return 100 * (1 - pd.concat(found)[["estimate", "lower"]].to_numpy().T)

    def percent(value: float) -> str:
        return np.format_float_positional(value, precision=2, fractional=False, trim="-") + "%"

    estimates, limits = leaking(_plausible()[0])
    unit = "month" if months == 1 else "months"
    return (
        f"Within {months:g} {unit}, the plausible models estimate that {percent(estimates.min())} "
        f"to {percent(estimates.max())} of moulded diaphragms leak. Their highest one-sided 95% confidence limit is "
        f"{percent(limits.max())}, and the rule allows {PERCENT}%. These figures assume that the laws hold in service."
    )


def _life(table: pd.DataFrame, entry: str | None = "entry") -> lt.Lifetimes:
    return lt.Lifetimes(table, time="hours", entry=entry)


def _b2(fit: lt.Regression, use: Mapping[str, Any] = USE, level: float = 0.90, method: str = "likelihood") -> Array:
    """The estimate and the lower limit."""
    return fit.percentiles(use, PERCENT, level=level, method=method)[["estimate", "lower"]].to_numpy()[0]


def _after(slips: Slips, answer: Callable[[lt.Regression], Any]) -> list[tuple[Any, str]]:
    return [(answer(fit), message) for fit, message in slips]


@exercise
def audit() -> Exercise:
    raw, table = _tables()

    def census(rows: pd.DataFrame) -> list[int]:
        leaks = (rows["kind"] == "moulded") & ~rows["hours"].str.startswith(">")
        return [len(rows), rows.groupby(["celsius", "bar"]).ngroups, int(leaks.sum())]

    units, conditions, leaks = right = census(table)
    unmended = "The file may have faults. Tabulate each column, and compare it with the notes."
    return Number(
        right,
        [
            (census(raw), unmended),
            (census(raw[raw["recorded"]]), unmended),
            (census(table.assign(celsius=raw["celsius"])), "There are more conditions than rigs. " + _TEMPERATURES),
            (census(table.assign(kind=raw["kind"])), "Some leaks are missing from your count. " + _TYPES),
            (census(table[table["recorded"]]), "You have dropped units whose missing value the notes let you restore."),
            (census(table[table["celsius"] == raw["celsius"]]), "You have dropped rows that can be corrected."),
            ([len(lt.load("project_test")), conditions, leaks], "Not every row has a result."),
            ([units, conditions, int((table["kind"] == "moulded").sum())], "Not every moulded unit leaked."),
        ],
        "Keep a list of what you changed, and of the evidence for each change.",
        "Count the values of each column, rig by rig, with the gaps. Does everything agree with the notes?",
        rtol=0,
    )


@exercise
def first_look() -> Exercise:
    life = _life(_tables()[1].query("rig == 2"))
    leaked, entry = np.isfinite(life.upper), life.entry

    def failed(watched: Callable[[float], Any]) -> float:
        """The product limit at 3000 hours, if `watched(age)` are the units under observation at that inspection."""
        surviving = 1.0
        for age in np.unique(life.time[leaked & (life.time <= 3000)]):
            at_risk = watched(age) & (life.time >= age)
            surviving *= 1 - (at_risk & leaked & (life.time == age)).sum() / at_risk.sum()
        return 1 - surviving

    right = failed(lambda age: entry < age)
    return Number(
        right,
        [
            (failed(lambda _: True), "{} " + _ARRIVALS),
            (failed(lambda _: entry == 0), "{} uses only the new units. The others count too, once they have arrived."),
            (failed(lambda age: entry <= age), "{} has units at risk in the interval that ends as they arrive."),
            (1 - right, "{} is the fraction still working."),
            (100 * right, "Give a fraction, not a percentage."),
        ],
        "Compare it with the simple fraction of that rig's units that had leaked by then.",
        "At each inspection, which units could have been found leaking, and how many were?",
        rtol=0,
        atol=0.006,
    )


@exercise
def handbook() -> Exercise:
    fit, slips = _fit(), _slips()

    def constants(model: lt.Regression) -> list[float]:
        return [model.coef["arrhenius(celsius)"], -model.coef["log(bar)"], model.shape]

    energy, power, shape = right = constants(fit)
    life = fit.life
    exact = lt.Lifetimes(life.table, time=life.time, failed=np.isfinite(life.upper), entry="entry")
    restarted = lt.Lifetimes(life.table, lower=life.lower - life.entry, upper=life.upper - life.entry)
    new = _life(life.table.query("entry == 0"))
    return Number(
        right,
        [
            *_after(slips, constants),
            (
                constants(lt.regress(restarted, HANDBOOK)),
                "{} counts age from the arrival. Is a used unit as good as new?",
            ),
            (
                constants(lt.regress(new, HANDBOOK)),
                "{} uses only the new units. The supplier's units also give information.",
            ),
            (constants(lt.regress(exact, HANDBOOK)), "{} puts each leak at the inspection that found it. When was it?"),
            (constants(lt.regress(life, "arrhenius(celsius) + log(bar)")), "{} leaves out the type."),
            ([energy, -power, shape], "Life is divided by pressure to the power B. Check the sign."),
            ([energy, power, fit.sigma], "The last number is σ. The shape is asked for."),
        ],
        "Say what each number means for a diaphragm before you go on.",
        "Use the corrected table, the intervals as they are, and all that the notes say about how units came to you.",
    )


@exercise
def model_checks() -> Exercise:
    fit, no_entry = _fit(), _slips()[0]

    def statistics(model: lt.Regression) -> list[float]:
        crossed = lt.regress(model.life, "arrhenius(celsius) * log(bar) + kind")
        return [model.lack_of_fit_test().chisq, 2 * (crossed.loglik - model.loglik)]

    lack, interaction = right = statistics(fit)
    plain = 2 * (lt.regress(fit.life, f"{HANDBOOK} + celsius:bar").loglik - fit.loglik)
    by_rig = 2 * (lt.regress(fit.life, "C(rig) + kind").loglik - fit.loglik)
    return Number(
        right,
        [
            *_after([no_entry], statistics),
            (np.array(right) / 2, "A likelihood-ratio statistic is twice the gain in log-likelihood."),
            (
                [by_rig, interaction],
                "Your larger model has one effect of type for all rigs. Give each combination a location.",
            ),
            ([lack, plain], "Multiply the two terms as the handbook's model has them, and not °C by bar."),
            ([interaction, lack], "The two have changed places."),
        ],
        "Judge each against its degrees of freedom. What could these tests not have found?",
        "Each is twice the gain in log-likelihood of a larger model over the handbook's, on the same units.",
        rtol=0,
        atol=0.06,
    )


@exercise
def limit() -> Exercise:
    fit, slips = _fit(), _slips()
    right = _b2(fit)
    return Number(
        right,
        [
            *_after(slips, _b2),
            (_b2(fit, level=0.95), "That limit leaves 2.5% below it. The rule is one-sided."),
            (_b2(fit, method="wald"), "That is Wald's limit. The likelihood limit is asked for."),
            (_b2(fit, USE | {"kind": "cut"}), "The rule must hold for both types. Is this the weaker one?"),
            (right / HOURS_A_MONTH, "Give running hours, not months."),
        ],
        "That limit allows for random variation, but assumes that the model is right.",
        "Take the 2% life of the weaker type in service. Which two-sided level leaves 5% below?",
    )


@exercise
def distance() -> Exercise:
    fit = _fit()

    def factor(start: dict[str, Any]) -> float:
        return float(fit.acceleration_factor(GENTLEST | start, USE)["estimate"].item())

    heat, pressure = factor({"bar": USE["bar"]}), factor({"celsius": USE["celsius"]})
    return Number(
        [heat, pressure],
        [
            ([1 / heat, 1 / pressure], "Those are the reciprocals. Life is longer in service."),
            ([pressure, heat], "Temperature comes first."),
            (np.log([heat, pressure]), "Those are changes in log life. Turn them into factors."),
            (
                [factor({"celsius": 90, "bar": 3}), factor({"celsius": 40, "bar": 7.5})],
                "That is the rig with the highest stresses.",
            ),
        ],
        "Their product is the part of your answer that no rig has shown.",
        "Move one stress at a time from the rig with the lowest stresses to service, and divide the lives.",
        rtol=0.01,
    )


@exercise
def sensitivity() -> Exercise:
    plausible, limits = _plausible()
    kept, lowest = len(plausible), min(limits)
    cautious = plausible[int(np.argmin(limits))]
    return Number(
        [kept, lowest],
        [
            ([len(RIVALS), lowest], "Not all of them fit about as well as the best. Compare their AIC."),
            ([kept, lowest / HOURS_A_MONTH], "Give running hours, not months."),
            ([kept, max(limits)], "That is the highest of their limits."),
            ([kept, _b2(cautious)[0]], "That is an estimate. Take the lowest of the limits."),
            ([kept, _b2(cautious, level=0.95)[1]], "That limit leaves 2.5% below it. The rule is one-sided."),
            ([kept, _b2(cautious, method="wald")[1]], "That is Wald's limit. The likelihood limit is asked for."),
        ],
        "Which choice did the data decide, and which did they leave to you?",
        "Fit all eight to the same lifetimes, and treat each as you treated the handbook's in checkpoint 5.",
    )


@exercise
def warranty() -> Exercise:
    """Any period from the limit of a curved law up to the highest limit of a plausible model, given in hours."""
    plausible, handbook_estimate, bent = _plausible()[1], _b2(_fit())[0], _bent_limit()
    limits, estimate = np.array(plausible) / HOURS_A_MONTH, handbook_estimate / HOURS_A_MONTH
    shortest = bent // HOURS_A_MONTH
    not_months = "Give a whole number of months, at 250 running hours each."
    hopeful = "That is beyond even the handbook's estimate: more than 2% would be expected to leak."
    unproved = "That may be true, but none of the plausible models among the eight shows it with 95% confidence."
    timid = "Even a law that curves in one of the stresses supports more than that. A short period costs sales."

    def is_period(months: float) -> bool:
        return months == round(months) and 0 < months < HOURS_A_MONTH

    def fault(answer: Array) -> str | None:
        months = answer.item()
        if not is_period(months):
            return not_months
        if months > limits.max():
            return hopeful if months > estimate else unproved
        return timid if months < shortest else None

    def case(months: float) -> str:
        if against := int((limits < months).sum()):
            return f"It breaks the rule under {against} of the plausible models, so you must argue for your laws."
        if months < limits.min() // 1 - 1:
            return "Every plausible model supports more, so you must show why the extra caution is needed."
        return "It meets the rule under every plausible model. Say what they all assume."

    def remark(answer: Array) -> str:
        months = answer.item()
        if not is_period(months):
            return ""
        return _risk(months) if fault(answer) else f"{case(months)} {_risk(months)}"

    return Judged(
        np.floor(limits.min()),
        [
            (np.floor(min(plausible)), not_months),
            (np.ceil(estimate), hopeful),
            (np.ceil(limits.max()), unproved),
            (shortest - 1, timid),
        ],
        "That can be defended.",
        "Turn a limit that you trust into months, and round down.",
        fault=fault,
        remark=remark,
    )


@exercise
def pencil_claims() -> Exercise:
    constant, shares, hours = 2e-5, np.array([0.8, 0.2]), 2 * np.array([300, 1500])

    def b5(square: float = 2e-8, height: float = -np.log(0.95)) -> float:
        return float((np.sqrt(constant**2 + 4 * square * height) - constant) / (2 * square))

    def failed(t: Array, square: float = 2e-8) -> Array:
        return -np.expm1(-constant * t - square * t**2)

    claims = shares @ failed(hours)
    return Number(
        [b5(), claims],
        [
            ([b5(), failed(shares @ hours)], "That is the fraction for the average use. Find each group's fraction."),
            ([b5(), failed(hours).mean()], "The two groups are not equally large."),
            ([b5(), shares @ failed(hours / 2)], "The warranty lasts two years."),
            ([b5(), -shares @ np.log1p(-failed(hours))], "You averaged Z(t). Convert each value to F(t) first."),
            ([b5(), 100 * claims], "Give a fraction, not a percentage."),
            ([b5(4e-8), shares @ failed(hours, 4e-8)], "Check the integral of the hazard. Is a 2 missing?"),
            ([b5(height=0.05), claims], "At the B5 life, Z(t) is −log 0.95, which is a little more than 0.05."),
        ],
        "A fifth of the customers make about three quarters of the claims.",
        "Integrate the hazard. Find the fraction failed in each group, and weight it by the group's share.",
        rtol=0.01,
    )


@exercise
def pencil_bearings() -> Exercise:
    hours, load = np.array([900, 1200, 1500, 300, 400]), np.array([4, 4, 4, 6, 6])
    failed = np.array([True, True, False, True, False])
    at_use, r = hours * (load / 2) ** 3, int(failed.sum())

    def results(times: Array, count: int, se: float = 0.5 / np.sqrt(r)) -> list[float]:
        scale = np.sqrt(np.sum(times**2) / count)
        b10 = scale * np.sqrt(-np.log(0.9))
        return [scale, b10, b10 * np.exp(-1.96 * se)]

    return Number(
        results(at_use, r),
        [
            (results(at_use, 5, 0.5 / np.sqrt(5)), "You treated all five bearings as failures."),
            (results(at_use[failed], r), "The bearings that are still running belong in the sum too."),
            (results(hours, r), "First convert each time to hours at 2 kN."),
            (results(hours * load / 2, r), "The acceleration factor is the third power of the ratio of the loads."),
            (results(at_use, r, 1 / np.sqrt(r)), "The standard error of log B10 is σ/√r. What is σ here?"),
            (results(at_use, r, 0.5 / np.sqrt(5)), "The standard error depends on the failures, not on the units."),
        ],
        "With a known law and a known shape, units at different loads form one sample.",
        "Multiply each time by its acceleration factor. Sum the squares over all five, and divide by the failures.",
        rtol=0.01,
    )
