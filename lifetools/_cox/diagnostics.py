"""Residuals of a Cox model, and the test of proportional hazards."""

import numpy as np
import pandas as pd
from scipy import special

from .._common.errors import NoEstimateError, one_of
from .._common.types import Array
from .._data.sample import Sample
from .._formula.design import Design
from .._inference.estimates import chi_square_table
from .._nonparametric.risk import RiskSets
from .partial import Sums

TRANSFORMS = ("km", "rank", "identity", "log")
_NO_VARIANCE = 1e-11  # for each failure: what is left of a variance of 0 after rounding


def residuals(sums: Sums, life: Sample) -> pd.DataFrame:
    failed, cox_snell = life.failed, sums.expected
    martingale: Array = failed - cox_snell
    deviance = np.sign(martingale) * np.sqrt(np.maximum(-2 * (martingale + special.xlogy(failed, cox_snell)), 0))
    columns = {"time": life.time, "failed": failed.astype(int), "cox_snell": cox_snell}
    columns |= {"modified_cox_snell": cox_snell + ~failed, "martingale": martingale, "deviance": deviance}
    return pd.DataFrame(columns, index=life.table.index)


def schoenfeld(sums: Sums) -> Array:
    """For each failed row, its working covariates less the mean of its risk set."""
    risk, means = sums.of.risk, sums.denominators.summed_means() / sums.of.failures
    return sums.of.x[:, risk.failed] - means[:, risk.last[risk.failed] - 1]


def unit_scores(sums: Sums, life: Sample) -> Array:
    """Each unit's share of the score U, as a column: the sum over its rows of (x - mean)·(failed - expected)."""
    scores = sums.denominators.expected_means() - sums.of.x * sums.expected
    scores[:, life.failed] += schoenfeld(sums)
    units = life.histories
    if units is None:
        return scores
    return np.array([units.total(row) for row in scores]).reshape(len(scores), len(units))


def unit_leverages(sums: Sums, life: Sample, root: Array) -> Array:
    """Each unit's share of the information, whose inverse is root @ root.T, plus its share of the baseline."""
    expected = sums.expected
    gaps = root.T @ (sums.of.x * expected - sums.denominators.expected_means())
    shares = np.divide((gaps**2).sum(axis=0), expected, out=0 * expected, where=expected > 0)
    shares += expected / sums.of.failures.sum()
    return shares if life.histories is None else life.histories.total(shares)


def transformed(life: Sample, times: Array, transform: str) -> Array:
    """Failure times on the scale against which an effect is looked at."""
    transform = one_of(transform, TRANSFORMS, "transform")
    if transform == "km":
        pooled = RiskSets.of_lifetimes(life)
        return 1 - pooled.reliability_before()[np.searchsorted(pooled.times, times, side="right") - 1]
    if transform == "rank":
        order = np.argsort(life.time)
        below = np.append(0, np.cumsum(life.count[order]))
        before, through = np.searchsorted(life.time[order], times), np.searchsorted(life.time[order], times, "right")
        return (below[before] + below[through] + 1) / 2
    if transform == "log" and times.min() <= 0:
        raise NoEstimateError("a failure time of zero or less has no logarithm. Use transform='km'.")
    return np.log(times) if transform == "log" else times


def ph_test(sums: Sums, life: Sample, design: Design, back: Array, transform: str) -> pd.DataFrame:
    """The score test for adding x·g(t) to the model (Grambsch and Therneau), for each term and for all."""
    risk = sums.of.risk
    g = transformed(life, risk.times, transform)
    g = (g - np.average(g, weights=sums.of.failures)) / (np.ptp(g) or 1.0)
    score = schoenfeld(sums) @ (risk.count * np.append(0, g)[risk.last])[risk.failed]
    cross = sums.information(g)
    variance = sums.information(g**2) - cross @ np.linalg.solve(sums.information(), cross)
    if np.linalg.eigvalsh(variance)[0] <= _NO_VARIANCE * sums.of.failures.sum():
        raise NoEstimateError("there are too few distinct failure times to tell whether an effect changes with time.")
    to_x = np.linalg.inv(back).T
    chisq, df = [], []
    for columns in [*(np.array(term.columns) - 1 for term in design.terms), np.arange(len(back))]:
        basis = np.linalg.qr((to_x[columns] / np.linalg.norm(to_x[columns], axis=1, keepdims=True)).T)[0]
        chisq.append(score @ basis @ np.linalg.solve(basis.T @ variance @ basis, score @ basis))
        df.append(len(columns))
    return chi_square_table(chisq, df, [*(term.label for term in design.terms), "GLOBAL"])
