"""A formula with all that it learnt from the data, which gives the design matrix for any new covariates."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, rows, suggestion
from .._common.types import Array
from .._data.columns import as_table, find
from .._data.levels import like
from .._text.names import matches
from . import laws
from .coding import Columns, columns_of
from .evaluation import Learnt, evaluate
from .parsing import ALIAS, Parsed
from .terms import Terms


@dataclass(frozen=True)
class Law:
    function: str
    options: dict[str, Any]


@dataclass(frozen=True)
class Term:
    label: str
    columns: tuple[int, ...]
    factors: frozenset[str]  # its parts, with aliases for the variables
    variables: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Recipe:
    """How to get the columns from the covariates. On first use it fills `learnt`, and gives a `coding` to keep."""

    parsed: Parsed
    terms: Terms
    learnt: Learnt
    coding: Any = None

    @property
    def has_learnt(self) -> bool:
        return any(not isinstance(value, dict) or value for state in self.learnt.values() for value in state.values())

    def apply(self, data: dict[str, Any], index: pd.Index) -> tuple[Columns, Array]:
        """The columns and the offset."""
        values = {expr: evaluate(expr, data, index, self.parsed, self.learnt) for expr in self.terms.factors}
        offset = np.zeros(len(index))
        for expr in self.terms.offsets:
            part = np.asarray(evaluate(expr, data, index, self.parsed, self.learnt))
            if part.dtype.kind not in "biuf" or part.shape not in ((), offset.shape):
                raise DataError(f"{self.parsed.restore(expr)} must give one number for each row.")
            offset += part
        return columns_of(self.terms, values, len(index), self.parsed, self.coding), offset


@dataclass(frozen=True, eq=False)
class Design:
    """A formula, with all that it learnt from the data it was first used on."""

    recipe: Recipe
    names: tuple[str, ...]
    terms: tuple[Term, ...]  # without the intercept
    levels: dict[Any, list[Any]]
    sample: dict[str, Any]  # the first row of the data
    sigma: "Design | None" = None  # of log sigma. Its covariates then count among the `variables` and `levels`

    def with_sigma(self, sigma: "Design") -> "Design":
        return replace(self, sigma=sigma, levels=sigma.levels | self.levels)

    @property
    def blocks(self) -> list[tuple["Design", str, int]]:
        """The formula of mu, and any of log sigma: each with the prefix of its coefficients' names and their place."""
        of_sigma = [(self.sigma, "log sigma: ", len(self.names))] if self.sigma else []
        return [(self, "", 0), *of_sigma]

    @property
    def parsed(self) -> Parsed:
        return self.recipe.parsed

    @property
    def offsets(self) -> list[str]:
        """The offset() terms, with aliases. Eyring's own offset is not among them."""
        return [expr for expr in self.recipe.terms.offsets if expr.startswith("offset(")]

    @property
    def has_eyring(self) -> bool:
        return len(self.offsets) < len(self.recipe.terms.offsets)

    @property
    def formula(self) -> str:
        return self.parsed.text

    @property
    def variables(self) -> tuple[Any, ...]:
        return tuple(dict.fromkeys(name for part, _, _ in self.blocks for name in part.parsed.variables))

    @property
    def has_intercept(self) -> bool:
        return self.names[:1] == ("Intercept",)

    def law_of(self, name: Any) -> Law:
        """The first function that the formula applies to a covariate by itself; none if it enters plainly."""
        if self.sigma and name not in self.parsed.variables:
            return self.sigma.law_of(name)
        alias = f"_v{self.variables.index(name)}_"
        exprs = [expr for term in self.terms for expr in sorted(term.factors)]
        for offset in self.offsets:
            exprs += re.findall(rf"\w+\({alias}\)", offset.removeprefix("offset("))
        for expr in exprs:
            if match := re.fullmatch(rf"(?:np\.)?(\w+)\({alias}(?:,(.*))?\)", expr):
                function, options = match[1], match[2] or ""
                if function not in laws.FUNCTIONS or ALIAS.search(options):
                    options = ""
                return Law(function, evaluate(f"dict({options})", {}, pd.Index([]), self.parsed, {}))
        return Law("", {})

    def conditions(self, at: Any, names: Any = None) -> pd.DataFrame:
        """The model's covariates, or some of them, out of `at`, under the model's own names."""
        names = self.variables if names is None else names
        table = as_table({} if at is None else at, "at")
        if not names:
            return pd.DataFrame(index=table.index if len(table) else [0])
        for name in names:
            if not matches(name, table.columns):
                wanted = ", ".join(f"{variable!r}: ..." for variable in names)
                near = suggestion(name, table.columns).replace("Did you mean", "Is it misspelt as")
                raise DataError(f"the model needs a value of {name!r}.{near} Give at={{{wanted}}}.")
        if len(table) == 0:
            raise DataError("at has no rows.")
        return table[[find(name, table.columns) for name in names]].set_axis(names, axis=1)

    def matrix(self, conditions: pd.DataFrame) -> tuple[Array, Array]:
        """The rows x and the offset for new covariates."""
        data = {}
        for (alias, old), name in zip(self.sample.items(), self.parsed.variables, strict=True):
            data[alias] = like(conditions[name], self.levels[name] if isinstance(old, pd.Categorical) else None)
        columns, offset = self.recipe.apply(data, conditions.index)
        require_finite(columns.x, offset, self.names, conditions.index)
        return columns.x, offset


def require_finite(x: Array, offset: Array, names: tuple[str, ...], index: pd.Index) -> None:
    finite = np.isfinite(x)
    if not finite.all():
        j = int(np.argmin(finite.all(axis=0)))
        raise DataError(f"{names[j]} is not a finite number in {rows(index[~finite[:, j]])}.")
    finite = np.isfinite(offset)
    if not finite.all():
        raise DataError(f"the offset is not a finite number in {rows(index[~finite])}.")
