"""Making a `Design`: from lifetimes and a formula, or from a formula and stated levels."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._common.types import Array, Mask
from .._data.columns import find
from .._data.sample import Sample
from . import covariates
from .design import Design, Recipe, Term, require_finite
from .evaluation import is_plain
from .limits import MOST_CELLS
from .parsing import Parsed, parse
from .terms import terms_of

_SAME = 1e-9  # a row that is worked out again may differ by this share, from rounding
_RESERVED = ("Intercept", "sigma", "shape", "loglik")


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
    require_finite(x, offset, design.names, life.table.index)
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
    names = tuple(_coefficient_name(raw, parsed) for raw in built.names)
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


def _coefficient_name(raw: str, parsed: Parsed) -> str:
    """A covariate that has the name of a parameter is put in backticks."""
    name = parsed.restore(raw)
    return f"`{name}`" if name in _RESERVED and raw != "Intercept" else name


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
