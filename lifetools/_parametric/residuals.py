"""Residuals of a regression, and the adjusted Anderson-Darling statistic."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._common.errors import DataError, one_of
from .._common.shell import inner
from .._common.types import Array
from .._data.lifetimes import Lifetimes
from .._data.sample import KINDS as UNIT_KINDS, Sample
from .._nonparametric.positions import positions_of
from .families import Family

KINDS = ("standardized", "cox_snell", "normal")
PLOTTED = (*KINDS, "ordinary", "log_ordinary", "exp_standardized", "probability", "modified_cox_snell")
_LAST_HAZARD = -np.log(1e-12)  # AD* ends its scale at F = 1 - 1e-12
_LONGEST_WIDTH = 700.0  # exp(-width) is then 0 beside 1, and exp(width) is still finite
_LEAST_HAZARD = 1e-300  # in place of 0, whose logarithm is not finite


@dataclass(frozen=True)
class Residuals:
    family: Family
    life: Sample
    mu: Array
    sigma: Any  # one, or one for each row

    def z(self, time: Array) -> Array:
        return (self.family.to_y(time) - self.mu) / self.sigma

    def cox_snell(self, time: Array) -> Array:
        """-log R(t). For a truncated unit R is conditional on its window, so that this is unit exponential too."""
        standard, life = self.family.standard, self.life
        z, first, last = (self.z(t) for t in (np.clip(time, life.entry, life.cutoff), life.entry, life.cutoff))
        cut = np.isfinite(last)
        with np.errstate(invalid="ignore"):
            plain = standard.log_reliability(first) - standard.log_reliability(z)
            return np.where(cut, standard.log_between(first, last) - standard.log_between(z, last), plain) + 0.0

    def table(self) -> pd.DataFrame:
        life, time = self.life, self.life.time
        fitted, z, cox_snell = self.family.to_time(self.mu), self.z(time), self.cox_snell(time)
        columns = {"time": time, "kind": np.array(UNIT_KINDS)[life.kinds], "fitted": fitted, "ordinary": time - fitted}
        if self.family.log_time:
            columns["log_ordinary"] = self.sigma * z
        with np.errstate(over="ignore"):
            columns |= {"standardized": z, "exp_standardized": np.exp(z), "cox_snell": cox_snell}
        return pd.DataFrame({**columns, "probability": -np.expm1(-cox_snell)}, index=life.table.index)

    def bounds(self, kind: str) -> tuple[Array, Array]:
        """Each unit's residual as (lower, upper). Under the model all have one distribution, truncated or not."""
        kind, life = one_of(kind, KINDS, "kind"), self.life
        ends = []
        for time, side in ((life.lower, -1), (life.upper, 1)):
            # A failure at its very cutoff has R = 0; it is put at the end of the scale.
            hazard = self.cox_snell(time)
            hazard = np.where(life.failed & np.isinf(hazard), _LAST_HAZARD, hazard)
            if kind == "cox_snell":
                value = hazard
            elif kind == "normal":
                value = -special.ndtri_exp(-np.maximum(hazard, _LEAST_HAZARD))
            else:
                free = np.isinf(self.z(life.entry)) & np.isinf(life.cutoff)
                value = np.where(free, self.z(time), self.family.standard.with_log_reliability(-hazard))
            ends.append(np.where((hazard == 0) & ~life.failed & (side < 0) & np.isfinite(life.upper), -np.inf, value))
        return ends[0], ends[1]

    def plotted(self, kind: str) -> tuple[Array, Array, float]:
        """`bounds` for any kind of `PLOTTED`, and the value about which the residuals should lie."""
        life, middle = self.life, float(self.family.standard.quantile(np.array(0.5)))
        if kind in KINDS:
            return *self.bounds(kind), {"standardized": middle, "cox_snell": np.log(2), "normal": 0.0}[kind]
        if kind == "log_ordinary" and not self.family.log_time:
            raise DataError(f"the {self.family.name} distribution models time, not log time. Use kind='ordinary'.")
        a, b = self.bounds("cox_snell")
        if kind == "modified_cox_snell":  # the mean of a unit exponential between a and b: a + 1 if b is infinite
            a, width = np.maximum(a, 0), np.minimum(b - np.maximum(a, 0), _LONGEST_WIDTH)
            mean = a + 1 - 1 / special.exprel(width)
            return mean, mean, 1.0
        change, middle = {
            "ordinary": (lambda time: time - self.family.to_time(self.mu), 0.0),
            "log_ordinary": (lambda time: self.sigma * self.z(time), 0.0),
            "exp_standardized": (lambda time: np.exp(self.z(time)), np.exp(middle)),
            "probability": (lambda time: -np.expm1(-self.cox_snell(time)), 0.5),
        }[kind]
        with np.errstate(over="ignore"):
            lower, upper = change(life.lower), change(life.upper)
        return np.where(a == -np.inf, a, lower), np.where(life.upper == np.inf, np.inf, upper), middle

    def as_sample(self, kind: str) -> Sample:
        lower, upper = self.bounds(kind)
        known = np.isfinite(lower) | np.isfinite(upper)
        table = pd.DataFrame({"lower": lower, "upper": upper, "count": self.life.count}, self.life.table.index)
        life = Lifetimes(table[known], lower="lower", upper="upper", count="count")
        return replace(inner(life), simulated=self.life.simulated)

    def unusual(self, low: float, high: float) -> pd.DataFrame:
        """A censored unit is unusual only if every life that it could have is."""
        lower, upper = (-np.expm1(-self.cox_snell(time)) for time in (self.life.lower, self.life.upper))
        return self.table()[(upper < low) | (lower > high)]

    def anderson_darling(self, positions: str) -> pd.Series:
        life = self.as_sample("cox_snell")
        if not life.failed.any() or life.inspected.any():
            raise DataError(
                "AD* is defined for exact failures with right censoring, which these data are not. Compare by AIC "
                "and by probability plots."
            )
        points = positions_of(life, positions)
        hazard, p = points["time"].to_numpy(), points["position"].to_numpy()
        mean = life.count @ life.lower / len(points)  # of the exponential fitted to the residuals
        return pd.Series({"standardized": adjusted(hazard, p), "cox_snell": adjusted(hazard / mean, p)}, name="AD*")


def adjusted(hazard: Array, positions: Array) -> float:
    """AD*: the weighted squared distance between the fitted F = 1 - exp(-hazard) and the plotting positions."""
    hazard = np.concatenate([[0.0], np.clip(hazard, _LEAST_HAZARD, _LAST_HAZARD), [_LAST_HAZARD]])
    f, p = -np.expm1(-hazard), np.append(0.0, positions)
    middle = np.append(0.0, p[1:] ** 2 * np.diff(np.log(f[1:])))
    return float(len(positions) * np.sum(-np.diff(f) + middle + (1 - p) ** 2 * np.diff(hazard)))
