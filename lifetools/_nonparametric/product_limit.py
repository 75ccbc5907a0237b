"""Kaplan-Meier, Nelson-Aalen, and the product limit run backwards for right-truncated data."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, exactly, one_of, rows, warn
from .._common.types import Array
from .._data.ages import one_age
from .._data.histories import just_after
from .._data.lifetimes import Lifetimes, sample_of
from .._data.sample import Sample
from .._inference.estimates import tidy_index
from .curve import Curve
from .risk import RiskSets, able_estimator, require_right_censored
from .staircase import LIMITS, Staircase


def kaplan_meier(life: Lifetimes, *, limits: str = "log-log", given: Any = None) -> Curve:
    """The product of (1 - failed / at risk) over the failure times, with Greenwood's standard errors.

    It takes right censoring, delayed entry and counts. `limits` is "log-log", "log" or "plain". With `given`, the
    curve is for units that reach that age: the remedy when few units have entered early on.

    >>> life = lt.Lifetimes(lt.load("leukemia"), time="weeks", failed="relapsed")
    >>> lt.kaplan_meier(life).reliability(5).round(4)
          estimate      se   lower   upper
    time
    5       0.7857  0.0633  0.6286  0.8822
    """
    sample, given, steps, d, n = _risk_table(life, "Kaplan-Meier", given)
    r, se = _product_limit(d, n)
    curve = Staircase("Kaplan-Meier estimate", sample, steps, r, se, one_of(limits, LIMITS, "limits"), given or 0.0)
    return Curve(_with_notes(curve, given), life)


def nelson_aalen(life: Lifetimes, *, limits: str = "log-log", given: Any = None) -> Curve:
    """The cumulative hazard Z as the sum of failed / at risk, with variance the sum of failed / at risk².

    Its reliability is exp(-Z). It takes the same data and options as `kaplan_meier`.

    >>> lt.nelson_aalen(lt.Lifetimes(time=[2, 4, 5, 9])).cumulative_hazard(4)["estimate"].round(4).item()  # 1/4 + 1/3
    0.5833
    """
    sample, given, steps, d, n = _risk_table(life, "Nelson-Aalen", given)
    hazard = np.cumsum(d / n)
    r, steps = np.exp(-hazard), steps.assign(cumulative_hazard=hazard)
    se, title = r * np.sqrt(np.cumsum(d / n**2)), "Nelson-Aalen estimate, R = exp(-Z)"
    curve = Staircase(title, sample, steps, r, se, one_of(limits, LIMITS, "limits"), given or 0.0)
    return Curve(_with_notes(curve, given), life)


def _product_limit(d: Array, n: Array) -> tuple[Array, Array]:
    product = np.cumprod(1 - d / n)
    with np.errstate(divide="ignore", invalid="ignore"):
        return product, product * np.sqrt(np.cumsum(d / (n * (n - d))))


def _risk_table(lifetimes: Lifetimes, method: str, given: Any) -> tuple[Sample, Any, pd.DataFrame, Array, Array]:
    life = require_right_censored(lifetimes, method, curve=True)
    if given is not None:
        given = one_age(given, "given", life.unit)
        later = life.lower > given
        if not later.any():
            raise DataError(f"no unit was seen after given={given:g}.")
        life = replace(life, entry=np.maximum(life.entry, given)).without(~later)
    risk = RiskSets.of_lifetimes(life)
    d, n = risk.failing(risk.count), risk.at_risk(risk.count)
    censored = np.bincount(risk.last, risk.count * life.stops, len(risk) + 1)[1:]  # from this step to the next
    steps = pd.DataFrame({"at_risk": n, "failed": d, "censored": censored}, index=tidy_index(risk.times, "time"))
    return life, given, steps.astype("int64"), d, n


def _with_notes(curve: Staircase, given: float | None) -> Staircase:
    life = curve.life
    first = life.entry.min()
    if given is not None or first > 0:
        curve.notes.append(f"The curve is for units that reach the age {first:g}.")
    order = np.argsort(life.entry)
    reached = np.maximum.accumulate(life.lower[order])[:-1]
    all_fail = (curve.steps["failed"] == curve.steps["at_risk"]).to_numpy() & (curve.times < curve.end)
    empty = [*reached[life.entry[order][1:] > reached], *curve.times[all_fail]]
    if empty:
        curve.notes.append(
            f"No unit is left at risk just after {min(empty):g}, though others enter later, so the curve cannot be "
            f"trusted from there on. "
            f"Start later, as with given={exactly(life.entry[life.entry >= max(empty)].min())}."
        )
        warn(curve.notes[-1])
    return curve


class _Reversed(Staircase):
    def variance_of_sum(self, weights: Array) -> float:
        """Here it is log F that has independent increments, from the last time backwards."""
        f = 1 - self.r
        alive = f > 0
        increments = -np.diff((np.nan_to_num(self.errors[alive]) / f[alive]) ** 2)
        return float(increments @ np.cumsum((weights * f)[alive])[:-1] ** 2)


def lynden_bell(life: Lifetimes, *, limits: str = "log-log") -> Curve:
    """The estimate for right-truncated failure times: Kaplan-Meier with time running backwards.

    A unit is at risk at t if time <= t <= cutoff. Nothing is known of lives beyond the largest cutoff, so the curve
    is for the units that fail by then.

    >>> lt.lynden_bell(lt.Lifetimes(time=[1, 2, 3], cutoff=[2, 4, 4])).reliability(2)["estimate"].item()
    0.5
    """
    return Curve(reversed_steps(sample_of(life), limits), life)


def reversed_steps(life: Sample, limits: str = "log-log") -> Staircase:
    bad = ~life.failed | (life.entry > 0)
    if bad.any():
        raise DataError(
            f"the reverse-time estimate needs exact failure times and no delayed entry, unlike "
            f"{rows(life.table.index[bad])}. Use {able_estimator(life)}."
        )
    risk = RiskSets.of(-life.lower, life.failed, life.count, just_after(-life.cutoff, steps=-3))
    d, n = risk.failing(risk.count), risk.at_risk(risk.count)
    before, se = _product_limit(d, n)  # F just before each time, latest first
    f, se = np.append(1.0, before[:-1])[::-1], np.append(np.nan, se[:-1])[::-1]
    steps = pd.DataFrame({"at_risk": n[::-1], "failed": d[::-1]}, index=tidy_index(-risk.times[::-1], "time"))
    title = "Reverse-time (Lynden-Bell) estimate"
    curve = _Reversed(title, life, steps.astype("int64"), 1 - f, se, one_of(limits, LIMITS, "limits"))
    last = life.cutoff.max()
    if np.isfinite(last):
        curve.notes.append(f"The curve is for the units that fail by {last:g}, the largest cutoff.")
    if f[0] == 0:
        curve.notes.append(f"The risk set empties before {curve.times[f > 0][0]:g}, so earlier failures get no weight.")
        warn(curve.notes[-1])
    return curve
