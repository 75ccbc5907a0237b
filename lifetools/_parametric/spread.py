"""The two ways in which a model has its sigma. `Parameters.spread_form` chooses one, and no other code asks again."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import NoSuchParameterError
from .._common.types import Array
from .._formula.design import Design
from .._inference.estimates import coefficient_table, wald
from .families import Family


@dataclass(frozen=True)
class OneSigma:
    """The parameter is sigma itself."""

    family: Family
    fixed: bool
    formula = None
    names = ("sigma",)
    coef_names = ("Intercept",)
    powers = (("sigma", 1), ("shape", -1))  # the names under which it has a profile, each with its power of sigma

    def require_one(self, what: str) -> None:
        """Refuse what needs one sigma for all units."""

    def to_coef(self, spread: Array) -> Array:
        """The coefficients of log sigma."""
        return np.log(spread)

    def from_coef(self, coef: Array) -> Array:
        return np.exp(coef)

    def at(self, table: pd.DataFrame, spread: Array) -> tuple[Array, Array, Array]:
        """For each row of covariates: the columns of log sigma, sigma, and its derivatives by the parameters."""
        ones = np.ones((len(table), 1))
        return ones, spread[0] * ones, ones

    def summary(self, spread: Array, se: Array, level: float) -> pd.DataFrame:
        powers = dict(self.powers if self.family.has_shape else self.powers[:1])
        log_se = np.full(len(powers), np.nan if self.fixed else se[0] / spread[0])
        return wald(np.log(spread[0]) * np.array([*powers.values()]), log_se, list(powers), level, log=True)

    @property
    def note_on_limits(self) -> str:
        what = "sigma and shape" if self.family.has_shape else "sigma"
        return f"; {what} fixed" if self.fixed else f", on the log scale for {what}"


@dataclass(frozen=True)
class SigmaFormula:
    """The parameters are the coefficients of log sigma."""

    design: Design
    powers: Any = ()
    note_on_limits = ""

    @property
    def formula(self) -> str:
        return self.design.formula

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"log sigma: {name}" for name in self.coef_names)

    @property
    def coef_names(self) -> tuple[str, ...]:
        return self.design.names

    def require_one(self, what: str) -> None:
        raise NoSuchParameterError(
            f"{what} needs one sigma for all units, but this fit has sigma={self.formula!r}. "
            "Fit without sigma=, or see .sigma_coef, .percentiles(at) and .distribution(at)."
        )

    def to_coef(self, spread: Array) -> Array:
        return spread

    def from_coef(self, coef: Array) -> Array:
        return coef

    def at(self, table: pd.DataFrame, spread: Array) -> tuple[Array, Array, Array]:
        s, offset = self.design.matrix(table)
        sigma = np.exp(s @ spread + offset)[:, None]
        return s, sigma, sigma * s

    def summary(self, spread: Array, se: Array, level: float) -> pd.DataFrame:
        return coefficient_table(spread, se, list(self.names), level)
