"""A model's formula, distribution and parameters: the inner record of a `Model`."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._common.types import Array
from .._data.ages import ages
from .._data.columns import as_table, column
from .._formula.design import Design
from .._inference.estimates import tidy_index
from .families import Family
from .prediction import Conditions
from .spread import OneSigma, SigmaFormula


@dataclass(frozen=True, eq=False)
class Parameters:
    design: Design
    family: Family
    beta: Array
    spread: Array  # sigma alone; or, if the design has a formula for log sigma, its coefficients
    root: Array  # root @ root.T is the covariance of (beta, spread)
    fixed_sigma: float | None
    unit: str | None  # of time, if the lifetimes state it

    @property
    def spread_form(self) -> OneSigma | SigmaFormula:
        return SigmaFormula(self.design.sigma) if self.design.sigma else OneSigma(self.family, bool(self.fixed_sigma))

    @property
    def sigma(self) -> float:
        self.require_one_sigma("a single sigma or shape")
        return float(self.spread[0])

    def require_one_sigma(self, what: str) -> None:
        self.spread_form.require_one(what)

    def at(self, at: Any) -> Conditions:
        table = self.design.conditions(at)
        (x, offset), p = self.design.matrix(table), len(self.beta)
        s, sigma, by_spread = self.spread_form.at(table, self.spread)
        of_sigma = by_spread @ self.root[p:]
        mu = (x @ self.beta + offset)[:, None]
        return Conditions(self.family, table, x, offset, s, mu, sigma, x @ self.root[:p], of_sigma, self.unit)

    def asked(self, at: Any) -> Conditions:
        """As `at`, for a prediction that the user asks for. A fit has its own rows to fall back on."""
        return self.at(at)

    def aged(self, at: Any, given: Any) -> tuple[Conditions, Array]:
        """The conditions, and the age of each as a column. Several ages become part of the row labels."""
        here = self.asked(at)
        if isinstance(given, str) or (isinstance(given, pd.Series) and isinstance(at, pd.DataFrame) and len(at) > 1):
            given = column(as_table({} if at is None else at, "at"), given, "given")
        least, rule = (0, "an age from 0 up") if self.family.log_time else (-np.inf, "finite")
        age = ages(given, "given", self.unit, lambda age: (age >= least) & np.isfinite(age), rule)
        if len(age) > 1:
            if len(here.x) not in (1, len(age)):
                raise DataError(f"given must be one age, or one for each of the {len(here.x)} rows of at.")
            here = here.of_rows(np.arange(len(age)) % len(here.x))
            labels = pd.DataFrame({"given": tidy_index(age, "given")}, here.table.index)
            here = replace(here, table=pd.concat([here.table, labels], axis=1))
        return here, age[:, None]

    def equation(self, response: str = "T") -> str:
        formula = self.spread_form.formula
        spread = f", log sigma ~ {formula}" if formula else ""
        return f"{'log ' if self.family.log_time else ''}{response} ~ {self.design.formula}{spread}"
