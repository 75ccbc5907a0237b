"""Estimates with their limits, and tests with their p-values, in the shape every model returns."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._common.errors import DataError
from .._common.types import Array

_WIDEST_LOG_FACTOR = 300  # limits are 0 and 1 long before this, and exp() does not overflow


def critical_z(level: float) -> float:
    """The normal quantile for a two-sided interval: 1.96 for 0.95."""
    if not isinstance(level, Real) or not 0 < level < 1:
        raise DataError(f"level={level!r} must be a fraction between 0 and 1, such as 0.95.")
    return float(special.ndtri(0.5 + level / 2))


def estimates(estimate: Any, se: Any, lower: Any, upper: Any, index: Any) -> pd.DataFrame:
    columns = np.column_stack([np.ravel(column) for column in (estimate, se, lower, upper)])
    return pd.DataFrame(columns, index=index, columns=["estimate", "se", "lower", "upper"])


def tidy_index(values: Array, name: str) -> pd.Index:
    """Numbers as row labels, without decimals if they are all whole."""
    whole = np.all((values == np.floor(values)) & (np.abs(values) < 2**53))
    return pd.Index(values.astype(np.int64) if whole else values, name=name)


def labelled(table: pd.DataFrame, name: str | None = None, values: Any = None, crossed: bool = True) -> pd.Index:
    """Row labels for a result: the columns of `table`, each row with every one of `values` or with its own."""
    each = len(values) if name is not None and crossed else 1
    columns, names = [values.to_numpy().repeat(each) for _, values in table.items()], list(table.columns)
    if name is not None:
        columns.append(np.tile(tidy_index(values, name), len(table) if crossed else 1))
        names.append(name)
    if len(columns) > 1:
        return pd.MultiIndex.from_arrays(columns, names=names)
    return pd.Index(columns[0], name=names[0]) if columns else table.index


def wald(value: Any, se: Any, index: Any, level: float, *, log: bool = False) -> pd.DataFrame:
    """Limits value ± z·se. With `log`, value and se are on the log scale, and the result is taken back."""
    half = critical_z(level) * se
    if not log:
        return estimates(value, se, value - half, value + half, index)
    with np.errstate(over="ignore", invalid="ignore"):
        return estimates(np.exp(value), np.exp(value) * se, np.exp(value - half), np.exp(value + half), index)


def log_log_limits(hazard: Array, se: Array, level: float) -> tuple[Array, Array]:
    """Limits for R = exp(-Z), symmetric on the scale of log Z, from the cumulative hazard Z and its standard error."""
    with np.errstate(all="ignore"):
        log_se = np.where(se == 0, 0.0, se / hazard)
        factor = np.exp(np.minimum(critical_z(level) * log_se, _WIDEST_LOG_FACTOR))
        return np.exp(-hazard * factor), np.exp(-hazard / factor)


def coefficient_table(coef: Array, se: Array, names: Any, level: float) -> pd.DataFrame:
    table = wald(coef, se, pd.Index(names), level)
    return table.assign(z=coef / se, p=2 * special.ndtr(-np.abs(coef / se)))


def chi_square_table(chisq: Any, df: Any, names: Any) -> pd.DataFrame:
    chisq = np.maximum(np.asarray(chisq, dtype=float), 0.0)  # equal fits can differ by a rounding error
    df = np.asarray(df, dtype=int)
    return pd.DataFrame({"chisq": chisq, "df": df, "p": special.chdtrc(df, chisq)}, index=pd.Index(names))
