"""The test levels of a regression, one by one: do they share a shape, and do they lie on the law?"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, NoEstimateError, listing
from .._common.types import Mask
from .._data.grouping import Groups, groups_of
from .._data.sample import Sample
from .._formula.design import Design
from .._formula.levels import condition
from .._inference.arguments import require_one_row
from .._inference.chi_square import ChiSquareTest
from .._inference.estimates import labelled
from .fitting import fit_formula
from .maxima import Maxima
from .problem import Problem
from .residuals import Residuals

MOST_LEVELS = 200


def is_designed(levels: Groups, life: Sample) -> bool:
    """Whether these are the levels of a designed test, with three units or more at each on average."""
    return 3 * len(levels) <= life.units


def levels_of(life: Sample, design: Design) -> Groups:
    """The distinct combinations of the model's covariates."""
    return groups_of([life.table[name] for name in design.variables], len(life))


class Levels:
    def __init__(self, problem: Problem, design: Design) -> None:
        self.problem, self.groups = problem, levels_of(problem.life, design)
        if not 2 <= len(self.groups) <= MOST_LEVELS:
            raise DataError(
                f"this needs a test at 2 to {MOST_LEVELS} levels of the covariates, but there "
                f"{'is only one' if len(self.groups) == 1 else f'are {len(self.groups):,}'}."
            )
        self.names = [condition(design.variables, row) for row in self.groups.levels.itertuples(index=False)]

    def _fit(self, chosen: Any) -> Maxima:
        """A free location for each of the chosen levels, with one sigma."""
        rows: Mask = np.isin(self.groups.codes, chosen)
        life = self.problem.life.without(~rows)
        life = replace(life, table=pd.DataFrame({"level": self.groups.codes[rows]}, life.table.index), outcome=())
        formula = "C(level)" if np.size(chosen) > 1 else "1"
        return fit_formula(life, formula, self.problem.family, self.problem.fixed_sigma)[1]

    def _separately(self) -> dict[int, Maxima]:
        found = {}
        for code in range(len(self.groups)):
            try:
                found[code] = self._fit(code)
            except NoEstimateError:
                continue
        return found

    def table(self, residuals: Residuals, positions: str) -> pd.DataFrame:
        family, life, own = self.problem.family, self.problem.life, self._separately()
        rows = []
        for code in range(len(self.groups)):
            here = self.groups.codes == code
            part, mu = life.without(~here), residuals.mu[here]
            beta, sigma = own[code].problem.natural(own[code].theta[0]) if code in own else ([np.nan], np.nan)
            try:
                ad = Residuals(family, part, mu, residuals.sigma).anderson_darling(positions)["standardized"]
            except DataError:
                ad = np.nan
            spread = {"own_shape": 1 / sigma} if family.has_shape else {"own_sigma": sigma}
            counts = {"units": part.units, "failures": part.failures}
            rows.append(
                {**counts, "fitted": family.to_time(mu[0]), "own_fitted": family.to_time(beta[0]), **spread, "ad": ad}
            )
        return pd.DataFrame(rows, index=labelled(self.groups.levels))

    def common_shape_test(self) -> ChiSquareTest:
        word = "shape" if self.problem.family.has_shape else "sigma"
        if self.problem.fixed_sigma:
            raise DataError(f"the {word} is fixed in this model, so there is nothing to test.")
        own = self._separately()
        if len(own) < 2:
            raise NoEstimateError(f"fewer than two levels have enough failures for a {word} of their own.")
        notes = [f"Likelihood-ratio test of one {word} against one for each of {len(own)} levels"]
        if left := [name for code, name in enumerate(self.names) if code not in own]:
            notes.append(f"Left out, with too few failures for a {word} of their own: {'; '.join(left)}.")
        gain = sum(fit.loglik for fit in own.values()) - self._fit(list(own)).loglik
        return ChiSquareTest(max(2 * gain, 0.0), len(own) - 1, tuple(notes))

    def lack_of_fit_test(self, loglik: float) -> ChiSquareTest:
        life, codes, coefficients = self.problem.life, self.groups.codes, len(self.problem.line)
        if len(self.groups) <= coefficients:
            raise DataError(f"the law has a coefficient for each of the {len(self.groups)} levels, so it cannot miss.")
        # A level with no failures, or nothing else, is fitted perfectly by a location at infinity: its term is 0.
        bounded = [np.isfinite(self.problem.family.to_y(end)) for end in (life.lower, life.upper)]
        finite = (np.bincount(codes, bounded[0]) > 0) & (np.bincount(codes, bounded[1]) > 0)
        if not finite.any():
            raise NoEstimateError("no level has both a failure and a survival, so none has a location of its own.")
        notes = [f"Likelihood-ratio test of the law against a free location at each of {len(self.groups)} levels"]
        if open_ended := [self.names[code] for code in np.flatnonzero(~finite).tolist()]:
            notes.append(
                f"No finite location at {listing(open_ended)}: counted at its limit, so p is only a rough guide."
            )
        gain = self._fit(np.flatnonzero(finite)).loglik - loglik
        return ChiSquareTest(max(2 * gain, 0.0), len(self.groups) - coefficients, tuple(notes))


def extrapolation(life: Sample, design: Design, use: pd.DataFrame) -> pd.DataFrame:
    """How far one set of conditions lies outside the range of each numeric covariate."""
    require_one_row(use, "use")
    rows = {}
    for name in design.variables:
        if name not in design.levels:
            values, failing = life.table[name].astype(float), np.isfinite(life.upper)
            value, low, high = float(use[name].iloc[0]), values.min(), values.max()
            outside = max(low - value, value - high, 0.0)
            from_failures = max(values[failing].min() - value, value - values[failing].max(), 0.0)
            rows[name] = (value, low, high, outside, outside / (high - low) if high > low else np.nan, from_failures)
    columns = ["use", "lowest", "highest", "outside_by", "in_tested_ranges", "from_nearest_failure"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)
