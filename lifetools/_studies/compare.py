"""Comparing fits: distributions side by side, and the likelihood-ratio test of two nested models."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, NoEstimateError
from .._common.shell import inner
from .._common.types import Array, Index
from .._cox.regression import Cox
from .._data.lifetimes import Lifetimes, lifetimes_of, sample_of
from .._data.sample import Sample
from .._formula.building import built_on, complete_for
from .._inference.chi_square import ChiSquareTest
from .._parametric.families import FAMILIES, family_named
from .._parametric.fit import Fit
from .._parametric.history import history_of
from .._parametric.regression import Regression, regress
from .._parametric.varying import VaryingFit

Space = tuple[Array, Any]  # orthonormal columns, and an offset
_IN_SPAN = 1e-7  # what rounding can leave of a column of size 1, even where the columns are nearly collinear


def compare_distributions(
    life: Lifetimes, formula: str = "1", dists: Sequence[str] = tuple(FAMILIES), *, history: str | None = None
) -> pd.DataFrame:
    """One formula under several distributions, best AIC first, with AD* of the standardized residuals.

    A candidate that cannot be fitted comes last, with its reason in a column `note`. `history` is as in `regress`.

    >>> lt.compare_distributions(computer.life, "load", ["weibull", "lognormal"]).round(3)
               parameters  loglik      aic     ad
    dist
    lognormal           3 -89.498  184.995  0.637
    weibull             3 -91.504  189.009  0.894
    """
    sample, _, (parsed,) = complete_for(sample_of(life), [formula])
    # A fault in the data or in the formula is no fault of a candidate.
    sample.require_one_life_each("A lifetime regression")
    history_of(sample, list(built_on(sample, parsed)[1:]), history)
    life = lifetimes_of(sample)
    found: dict[str, dict[str, Any]] = {}
    for dist in [dists] if isinstance(dists, str) else dists:
        row = found[family_named(dist).name] = dict.fromkeys(["parameters", "loglik", "aic", "ad"], np.nan) | {
            "note": ""
        }
        try:
            fit = regress(life, formula, dist=dist, history=history)
            row |= {"parameters": len(fit.parameters), "loglik": fit.loglik, "aic": fit.aic}
            row["ad"] = fit.anderson_darling()["standardized"]
        except (DataError, NoEstimateError) as error:
            row["note"] = str(error)
    if not found:
        raise DataError("dists is empty. Name at least one distribution.")
    table = pd.DataFrame.from_dict(found, orient="index").rename_axis("dist").sort_values("aic", kind="stable")
    return table if table["note"].ne("").any() else table.drop(columns="note")


def lr_test(first: Regression | Cox, second: Regression | Cox) -> ChiSquareTest:
    """The likelihood-ratio test of two nested fits to the same data, given in either order.

    >>> round(lt.lr_test(lt.regress(superalloy.life, "log(stress)"), superalloy).p, 4)
    0.006
    """
    if type(first) is not type(second) or not isinstance(first, Regression | Cox):
        raise DataError("a likelihood-ratio test needs two fits by lt.regress, or two by lt.cox.")
    small, large = sorted([first, second], key=_size)
    orders = _matching_rows(inner(small.life), inner(large.life))
    if reason := _why_not_nested(small, large, *orders):
        raise DataError(f"the fits are not nested: {reason}. A likelihood-ratio test does not apply.")
    if isinstance(large, Cox):
        inner(large).require_independence("a likelihood-ratio test")
    table = pd.DataFrame(
        [(_name(fit), _size(fit), round(fit.loglik, 3)) for fit in (small, large)],
        index=["smaller", "larger"],
        columns=["model", "parameters", "loglik"],
    )
    chisq = max(2 * (large.loglik - small.loglik), 0.0)
    return ChiSquareTest(chisq, _size(large) - _size(small), ("Likelihood-ratio test", table))


def _size(fit: Regression | Cox) -> int:
    return len(fit.coef if isinstance(fit, Cox) else fit.parameters)


def _name(fit: Regression | Cox) -> str:
    if isinstance(fit, Cox):
        return f"Cox: {fit.formula}"
    family, spread = inner(fit).family, inner(fit).spread_form.formula
    fixed = f", shape {fit.shape:g}" if family.has_shape and inner(fit).fixed_sigma else ""
    return f"{family.title}{fixed}: {fit.formula}" + (f"; log sigma: {spread}" if spread else "")


def _matching_rows(a: Sample, b: Sample) -> tuple[Index, Index]:
    """An order of each one's rows in which they are the same units."""
    if len(a) != len(b) or a.count.sum() != b.count.sum():
        raise DataError(
            f"the fits are to different data: {a.units:,} units in {len(a):,} rows against {b.units:,} in {len(b):,}. "
            "If rows with a missing covariate were left out of one, leave them out of both."
        )
    facts = [np.array([life.lower, life.upper, life.entry, life.cutoff, life.count]) for life in (a, b)]
    if np.array_equal(facts[0], facts[1]):
        return np.arange(len(a)), np.arange(len(b))
    first, second = (
        np.lexsort([pd.factorize(life.table.index, sort=True)[0], *f]) for life, f in zip((a, b), facts, strict=True)
    )
    if not np.array_equal(facts[0][:, first], facts[1][:, second]):
        raise DataError("the fits are to different data: their times, censoring, truncation or counts differ.")
    return first, second


def _why_not_nested(small: Any, large: Any, rows: Index, other_rows: Index) -> str | None:
    a, b = inner(small), inner(large)
    if isinstance(small, Cox):
        pairs = set(zip(a.strata.codes[rows], b.strata.codes[other_rows], strict=True))
        if a.ties != b.ties or not len(pairs) == len(a.strata) == len(b.strata):
            return "they differ in their ties or strata"
        spaces = [(np.column_stack([np.ones(len(rows)), f.likelihood.x.T]), f.likelihood.offset) for f in (a, b)]
    else:
        if (type(a.family.standard), a.family.log_time) != (type(b.family.standard), b.family.log_time):
            return f"the {small.dist} is not a special case of the {large.dist} (compare them by AIC)"
        if small.history and large.history and small.history != large.history:
            return "they differ in history= (compare them by AIC)"
        if b.fixed_sigma and a.fixed_sigma != b.fixed_sigma:
            return "the larger model fixes a shape that the smaller does not have"
        if not b.fixed_sigma and not _within(_log_sigma(a), _log_sigma(b), rows, other_rows):
            return "the sigma of the smaller is not a special case of the larger's (compare them by AIC)"
        spaces = [(f.problem.q, f.problem.offset) for f in (a, b)]
    if not _within(spaces[0], spaces[1], rows, other_rows):
        return f"{small.formula!r} is not a special case of {large.formula!r} (compare them by AIC)"
    return "they have the same number of parameters" if _size(small) == _size(large) else None


def _log_sigma(fit: Fit) -> Space:
    if isinstance(fit, VaryingFit) and fit.spread_form.formula:
        return fit.varying.r, fit.varying.offset + np.log(fit.problem.spread)
    return np.ones((len(fit.problem.life), 0 if fit.fixed_sigma else 1)), np.log(fit.sigma)


def _within(small: Space, large: Space, rows: Index, other_rows: Index) -> bool:
    """Whether the larger model can give all that the smaller can."""
    shift = np.broadcast_to(small[1], len(rows))[rows] - np.broadcast_to(large[1], len(rows))[other_rows]
    columns, basis = np.column_stack([small[0][rows], shift]), large[0][other_rows]
    return bool(np.abs(columns - basis @ (basis.T @ columns) / len(columns)).max() < _IN_SPAN)
