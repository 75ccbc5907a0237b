"""The maximum of a partial likelihood, and what follows from it: the inner record of a `Cox`."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, NoEstimateError, listing, plural, warn
from .._common.types import Array, Index
from .._data.ages import ages
from .._data.columns import as_table, find
from .._data.grouping import Groups
from .._data.levels import like
from .._data.sample import Sample
from .._formula.basis import orthonormal, triangle
from .._formula.design import Design
from .._formula.levels import condition
from .._inference.arguments import ordered
from .._inference.estimates import labelled
from .._inference.few_units import MANY
from .._nonparametric.risk import RiskSets
from .._nonparametric.staircase import Staircase, steps_by
from .._text.names import matches
from . import baseline, diagnostics
from .fitting import find_maximum, held_maximum
from .partial import PartialLikelihood, Sums

_LEAST_WEIGHT = 1e-300  # near the smallest float
_LEAST_FREEDOM = 10  # with less, a few units decide a robust error, however many there are
_SLIGHT_BIAS = 1.05  # with a smaller factor, a robust error is used as it is
_MOST_LEVERAGE = 0.75
_NO_SPREAD = 1e-6  # a robust error that is less than this share of the model's own is 0 but for rounding


class CoxFit:
    """`gamma` is beta in the working columns: beta = back @ gamma. Its covariance is root @ root.T."""

    def __init__(
        self, life: Sample, design: Design, x: Array, offset: Array, strata: Groups, ties: str, robust: bool
    ) -> None:
        self.life, self.design, self.strata, self.ties, self.robust = life, design, strata, ties, robust
        self.dependent = robust and life.recurs
        q, back = orthonormal(x, design.names, intercept=True)
        self.back, self.centre, self.names = back[1:, 1:], x[:, 1:].mean(axis=0), list(design.names[1:])
        self.likelihood = PartialLikelihood(RiskSets.of_lifetimes(life, strata.codes), q[:, 1:], ties, offset)
        self.gamma, self.information, self.loglik = find_maximum(self.likelihood, design, self.back)
        self.root = self.model_root = np.linalg.inv(np.linalg.cholesky(self.information)).T
        if robust and self.names:
            self.root = self._sandwich_root()

    def influence(self) -> Array:
        """inverse(I)·U_i, a column for each unit: about how far gamma would fall if that unit were left out."""
        return self.model_root @ self.model_root.T @ diagnostics.unit_scores(self.sums, self.life)

    @cached_property
    def unit_counts(self) -> Array:
        life, units = self.life, self.life.histories
        return life.count if units is None else units.total(life.count * units.last)

    def _sandwich_root(self) -> Array:
        """The robust covariance is the sum over the units of their influence times its transpose."""
        root = triangle((self.influence() * np.sqrt(self.unit_counts)).T).T
        ratios = np.linalg.svd(np.linalg.solve(self.model_root, root), compute_uv=False)
        if len(ratios) < len(self.names) or ratios[-1] < _NO_SPREAD:
            raise NoEstimateError(
                f"robust errors come from the differences between units, and {plural(self.life.units, 'unit')} cannot "
                f"show them for {plural(len(self.names), 'coefficient')}. Use fewer terms. Or give robust=False, if "
                "you know that all the failures are independent."
            )
        return root

    @cached_property
    def few_units(self) -> tuple[Array, Array]:
        """For each coefficient: the degrees of freedom of its robust error, and a factor that removes its bias."""
        size = len(self.names)
        if not self.dependent:
            return np.full(size, np.inf), np.ones(size)
        # A unit draws the fit towards itself, so its influence is too small by the factor 1 - leverage.
        influence, count = self.back @ self.influence(), self.unit_counts
        leverage = np.minimum(diagnostics.unit_leverages(self.sums, self.life, self.model_root), _MOST_LEVERAGE)
        squares, spare = (influence / (1 - leverage)) ** 2, max(self.life.units - size - 1, 1)
        freedom = np.minimum(2 * (squares @ count) ** 2 / (squares**2 @ count) - 1, spare)
        bias = np.sqrt((squares @ count) / (influence**2 @ count))
        few = (spare < MANY) | (freedom < _LEAST_FREEDOM) | (bias > _SLIGHT_BIAS)
        return np.where(few, freedom, np.inf), np.where(few, bias, 1.0)

    def score_statistic(self) -> float:
        """For the test that all coefficients are 0. With dependent failures, the score's variance is the robust one."""
        null = self.likelihood.at(0 * self.gamma)
        if not self.dependent:
            return float(null.score @ np.linalg.solve(null.information(), null.score))
        scores = diagnostics.unit_scores(null, self.life)
        return float(null.score @ np.linalg.solve((scores * self.unit_counts) @ scores.T, null.score))

    @cached_property
    def sums(self) -> Sums:
        return self.likelihood.at(self.gamma)

    @property
    def se(self) -> Array:
        return np.linalg.norm(self.back @ self.root, axis=1)

    def drop(self, columns: list[int], values: Any) -> float:
        size = np.linalg.norm(self.back[columns], axis=1)
        rows = self.back[columns] / size[:, None]
        return self.loglik - held_maximum(self.likelihood, self.gamma, self.information, rows, values / size)

    def require_covariates(self, what: str) -> None:
        if not self.names:
            raise DataError(f"{what} needs a covariate, but the formula is {self.design.formula!r}.")

    def require_independence(self, what: str) -> None:
        if self.dependent:
            raise DataError(
                f"{what} takes the failures of one unit as independent, which they seldom are. Use summary() or "
                "wald_test(), which are robust. If you know that they are independent, fit with robust=False."
            )

    def sums_at(self, coef: Any) -> Sums:
        if coef is None:
            return self.sums
        self.require_covariates("a likelihood at other coefficients")
        sums = self.likelihood.at(np.linalg.solve(self.back, ordered(coef, self.names)))
        if sums.denominators.values.min() < _LEAST_WEIGHT:
            raise DataError("these coefficients make hazard ratios beyond 1e300, which cannot be worked with.")
        return sums

    def failure_index(self) -> pd.Index:
        risk = self.likelihood.risk
        return labelled(self.strata.levels.iloc[risk.strata], "time", risk.times, crossed=False)

    def origin(self) -> str:
        """Where every column of the model is 0."""
        factors = {name: levels[0] for name, levels in self.design.levels.items()}
        plain = [t.label for t in self.design.terms if len(t.factors) == 1 and not set(t.variables) & set(factors)]
        plain += [self.design.parsed.restore(expr) for expr in self.design.offsets]
        return condition([*factors, *plain], [*factors.values(), *[0] * len(plain)]) or "all columns 0"

    def hazard(self, x: Array, offset: float, stratum: int) -> tuple[Array, Array, Array]:
        times, z, se = baseline.cumulative_hazard(self.sums, self.root, (x - self.centre) @ self.back, offset, stratum)
        return times, z, np.nan * se if self.dependent else se

    def say_if_no_limits(self) -> None:
        if self.dependent:
            warn(
                "This curve has no limits: they would take the failures of one unit as independent, and be too narrow. "
                "For the mean number of failures with limits, use lt.mean_cumulative on each group."
            )

    def conditions(self, at: Any) -> tuple[pd.DataFrame, Array, Index]:
        """The covariates and strata in `at`, their columns with the offset last, and their stratum numbers."""
        levels = self.strata.levels
        if at is None:
            return levels, np.zeros((len(levels), len(self.names) + 1)), np.arange(len(levels))
        table, given = self.design.conditions(at).copy(), as_table(at, "at")
        x = np.column_stack(self.design.matrix(table))[:, 1:]
        for name in levels:
            if not matches(name, given.columns):
                raise DataError(
                    f"each stratum has its own baseline: give {name!r} in at, out of {listing(levels[name].unique())}."
                )
            table[name] = np.asarray(like(given[find(name, given.columns)], levels[name].unique().tolist()))
        if levels.shape[1] == 0:
            return table, x, np.zeros(len(table), dtype=np.intp)
        codes = pd.MultiIndex.from_frame(levels).get_indexer(pd.MultiIndex.from_frame(table[levels.columns]))
        if (codes < 0).any():
            raise DataError(
                f"no unit is in the stratum {condition(levels, table[levels.columns].iloc[codes.argmin()])}."
            )
        return table, x, codes

    def curve(self, x: Array, offset: float, stratum: int, limits: str) -> Staircase:
        times, z, se = self.hazard(x, offset, stratum)
        here = self.life.without(self.strata.codes != stratum)
        return Staircase("", here, pd.DataFrame(index=times), np.exp(-z), np.exp(-z) * se, limits)

    def hazard_at(self, at: Any, times: Any) -> tuple[Array, Array, pd.Index]:
        if times is None:
            raise DataError("say at which ages, as in times=[100, 200].")
        self.say_if_no_limits()
        times, (table, x, strata) = ages(times, "times", self.life.unit), self.conditions(at)
        result = np.empty((2, len(table), len(times)))
        for i, stratum in enumerate(strata.tolist()):
            steps, *values = self.hazard(x[i, :-1], x[i, -1], stratum)
            result[:, i] = np.pad(values, ((0, 0), (1, 0)))[:, steps_by(times, steps)]
            result[:, i, times > self.life.time[self.strata.codes == stratum].max()] = np.nan
        return result[0].ravel(), result[1].ravel(), labelled(table, "time", times)
