"""The design matrix: built once from the data, and again for any new covariates."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, rows, suggestion
from .._common.types import Array, Mask
from .._data.columns import as_table, find
from .._data.levels import like
from .._data.sample import Sample
from .._text.names import matches
from . import covariates, laws
from .coding import Columns, columns_of
from .evaluation import Learnt, evaluate, is_plain
from .limits import MOST_CELLS
from .parsing import ALIAS, Parsed, parse
from .terms import Terms, terms_of

_SAME = 1e-9  # a row that is worked out again may differ by this share, from rounding
_RESERVED = ("Intercept", "sigma", "shape", "loglik")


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
        return tuple(dict.fromkeys([*self.parsed.variables, *(self.sigma.variables if self.sigma else ())]))

    @property
    def has_intercept(self) -> bool:
        return self.names[:1] == ("Intercept",)

    def law_of(self, name: Any) -> Law:
        """The first function that the formula applies to a covariate by itself; none if it enters plainly."""
        if self.sigma and name not in self.parsed.variables:
            return self.sigma.law_of(name)
        alias = f"_v{self.variables.index(name)}_"
        inside_offsets = [found[0] for expr in self.offsets if (found := re.search(rf"\w+\({alias}\)", expr[7:]))]
        for expr in [*(expr for term in self.terms for expr in sorted(term.factors)), *inside_offsets]:
            if match := re.fullmatch(rf"(?:np\.)?(\w+)\({alias}(?:,(.*))?\)", expr):
                known = match[1] in laws.FUNCTIONS and not ALIAS.search(match[2] or "")
                options = f"dict({match[2] or '' if known else ''})"
                return Law(match[1], evaluate(options, {}, pd.Index([]), self.parsed, {}))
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
        _require_finite(columns.x, offset, self.names, conditions.index)
        return columns.x, offset


def complete_for(life: Sample, formulas: list[str]) -> tuple[Sample, Mask, list[Parsed]]:
    """The lifetimes that have a value of each covariate, which rows they are, and the formulas as read."""
    read = [parse(formula, life.table.columns.tolist()) for formula in formulas]
    names = dict.fromkeys(name for parsed in read for name in parsed.variables)
    for name in life.outcome:
        if name in names:
            raise DataError(f"column {name!r} is the outcome, so it cannot be a covariate too.")
    return *life.with_values_in([life.table[name] for name in names]), read


def built_on(life: Sample, parsed: Parsed) -> tuple[Design, Array, Array]:
    """The design, the matrix and the offset of lifetimes that have all their covariates."""
    design, x, offset = _build(parsed, [life.table[name] for name in parsed.variables], life.table.index, life.count)
    _require_finite(x, offset, design.names, life.table.index)
    return design, x, offset


def stated_design(formula: str, levels: dict[Any, Any]) -> Design:
    """The design of a model that has no data: factors have the stated levels, in the stated order."""
    parsed = parse(formula, None)
    levels = {find(name, parsed.variables): list(values) for name, values in levels.items()}
    size = max([2, *map(len, levels.values())])
    columns = []
    for i, name in enumerate(parsed.variables):
        if name in levels:
            values: Any = pd.Categorical([levels[name][j % len(levels[name])] for j in range(size)], levels[name])
        elif f"C(_v{i}_" in parsed.aliased.replace(" ", ""):
            raise DataError(f"state the levels of the factor {name!r}, as in levels={{{name!r}: [1, 2]}}.")
        else:
            values = 1e6 + np.arange(size, dtype=float)  # any values that every law accepts
        columns.append(pd.Series(values, name=name))
    design = _build(parsed, columns, pd.RangeIndex(size), np.ones(size))[0]
    if design.recipe.has_learnt:
        raise DataError(f"{formula!r} has a term that learns from data. Write its numbers into the formula.")
    return design


def _build(parsed: Parsed, columns: list[pd.Series], index: pd.Index, count: Array) -> tuple[Design, Array, Array]:
    data = {}
    for i, values in enumerate(columns):
        wrapped = len(re.findall(rf"\bC\(\s*_v{i}_\s*[,)]", parsed.aliased)) == parsed.aliased.count(f"_v{i}_")
        data[f"_v{i}_"] = covariates.typed(values, wrapped)
    categorical = frozenset(alias for alias, values in data.items() if isinstance(values, pd.Categorical))
    recipe = Recipe(parsed, terms_of(parsed, categorical), {})
    built, offset = recipe.apply(data, index)
    if recipe.has_learnt and (count != 1).any():  # a mean or a knot must be that of the repeated rows
        if count.sum() * len(built.names) > MOST_CELLS:
            raise DataError(f"there are too many units for {parsed.text!r} to learn from. Write its numbers in.")
        row, recipe = np.repeat(np.arange(len(index)), count.astype(int)), replace(recipe, learnt={})
        recipe.apply({alias: values[row] for alias, values in data.items()}, index[row])
        built, offset = recipe.apply(data, index)
    names = tuple(
        f"`{name}`" if (name := parsed.restore(raw)) in _RESERVED and raw != "Intercept" else name
        for raw in built.names
    )
    described = tuple(
        Term(
            parsed.restore(str(term)),
            tuple(positions),
            frozenset(factor.expr for factor in term.factors),
            tuple(parsed.variables_in(str(term))),
        )
        for term, positions in built.of_term.items()
        if str(term) != "1"
    )
    for term in described:
        if not term.columns:
            raise DataError(f"{term.label} has only one level in these data. Leave it out of the formula.")
    levels = {
        name: values.categories.tolist()
        for name, values in zip(parsed.variables, data.values(), strict=True)
        if isinstance(values, pd.Categorical)
    }
    recipe = replace(recipe, coding=built.coding)
    if not all(is_plain(expr, also=("C",)) for expr in recipe.learnt):
        _require_one_row_at_a_time(recipe, data, np.column_stack([built.x, offset]))
    sample = {alias: values[:1].copy() for alias, values in data.items()}
    return Design(recipe, names, described, levels, sample), built.x, offset


def _require_one_row_at_a_time(recipe: Recipe, data: dict[str, Any], whole: Array) -> None:
    """A term such as a rank cannot be worked out for new covariates. The extreme rows, each by itself, show that."""
    extremes = {int(end(values)) for values in data.values() for end in (np.argmin, np.argmax) if values.dtype == float}
    for row in extremes | {0, len(whole) - 1}:
        with suppress(DataError):
            columns, offset = recipe.apply({alias: values[[row]] for alias, values in data.items()}, pd.Index([row]))
            if np.allclose(np.append(columns.x, offset), whole[row], rtol=_SAME, atol=_SAME, equal_nan=True):
                continue
        raise DataError(
            f"a term of {recipe.parsed.text!r} depends on the other rows, as a rank does, so it cannot be worked out "
            "for new covariates. Make it a column of the table."
        )


def _require_finite(x: Array, offset: Array, names: tuple[str, ...], index: pd.Index) -> None:
    if not (finite := np.isfinite(x)).all():
        j = int(np.argmin(finite.all(axis=0)))
        raise DataError(f"{names[j]} is not a finite number in {rows(index[~finite[:, j]])}.")
    if not (finite := np.isfinite(offset)).all():
        raise DataError(f"the offset is not a finite number in {rows(index[~finite])}.")
