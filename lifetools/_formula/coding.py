"""From the values of a formula's factors to columns: products of numbers, and formulaic's contrasts for levels."""

import math
import warnings
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._common.types import Array
from .limits import check_size
from .parsing import Parsed
from .terms import Terms


@dataclass(frozen=True, eq=False)
class Columns:
    x: Array
    names: tuple[str, ...]
    of_term: dict[Any, list[int]]
    coding: Any  # formulaic's record of the levels, which codes new data in the same way; None if there are none


def columns_of(terms: Terms, values: dict[str, Any], length: int, parsed: Parsed, coding: Any = None) -> Columns:
    """`values` has each factor's value under its expression."""
    products = [[factor.expr for factor in term.factors if factor.expr != "1"] for term in terms.formula]
    if coding is not None or not all(_is_plain(values.get(expr), length) for each in products for expr in each):
        return _coded(terms, values, length, parsed, coding)
    check_size(len(products), length, "of one column")
    x = np.ones((length, len(products)), order="F")
    for j, factors in enumerate(products):
        for expr in factors:
            x[:, j] *= np.asarray(values[expr])
    names = tuple(":".join(factors) or "Intercept" for factors in products)
    return Columns(x, names, {term: [j] for j, term in enumerate(terms.formula)}, None)


def _is_plain(value: Any, length: int) -> bool:
    return type(value) in (pd.Series, np.ndarray) and value.shape == (length,) and value.dtype == float


def _coded(terms: Terms, values: dict[str, Any], length: int, parsed: Parsed, coding: Any) -> Columns:
    from formulaic import ModelSpec
    from formulaic.errors import DataMismatchWarning
    from formulaic.materializers import PandasMaterializer

    if coding is None:
        _check_width(terms, values, length, parsed)
    spec = coding or ModelSpec(terms.formula, output="numpy", na_action="ignore")
    try:
        with warnings.catch_warnings(action="error", category=DataMismatchWarning):
            matrix = PandasMaterializer(pd.DataFrame(index=range(length)), context=values).get_model_matrix(spec)
            x, spec = np.asarray(matrix, dtype=float), matrix.model_spec
    except Exception as error:
        reason = parsed.restore(str(error.__cause__ or error))
        raise DataError(f"the formula {parsed.text!r} cannot be worked out: {reason}") from None
    return Columns(x, tuple(spec.column_names), spec.term_indices, spec)


def _width(value: Any) -> tuple[int, bool]:
    """How many columns a factor has, and whether they are levels, one of which an intercept makes needless."""
    about, plain = getattr(value, "__formulaic_metadata__", None), getattr(value, "__wrapped__", value)
    if isinstance(plain, dict):
        return len(plain), False
    if np.ndim(plain) != 1:
        return math.prod(np.shape(plain)[1:]), False
    if getattr(plain, "dtype", np.dtype(object)).kind in "biuf" and not (about and about.kind.value == "categorical"):
        return 1, False
    return pd.Series(plain).nunique(), True


def _check_width(terms: Terms, values: dict[str, Any], length: int, parsed: Parsed) -> None:
    widths = {expr: _width(value) for expr, value in values.items()}
    factors = {str(term): [f.expr for f in term.factors if f.expr in widths] for term in terms.formula}
    full = {label: math.prod(widths[expr][0] for expr in each) for label, each in factors.items()}
    widest = max(full, key=full.__getitem__)
    check_size(full[widest], length, parsed.restore(widest))
    # A factor of k levels spans a constant and k - 1 contrasts. What two terms share is built once.
    parts = {
        frozenset(filter(None, chosen))
        for each in factors.values()
        for chosen in product(*([expr, None] if widths[expr][1] else [expr] for expr in each))
    }
    total = sum(math.prod(widths[expr][0] - widths[expr][1] for expr in part) for part in parts)
    check_size(total, length, parsed.restore(widest))
