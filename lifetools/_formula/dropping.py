"""Tests of the terms of a formula: each by likelihood ratio, or several together by Wald's test."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._common.types import Array, Index
from .._inference.arguments import position
from .._inference.chi_square import ChiSquareTest
from .._inference.estimates import chi_square_table
from .basis import triangle
from .design import Design


def term_tests(design: Design, drop: Callable[[list[int]], float]) -> pd.DataFrame:
    """`drop(columns)` is the fall in log-likelihood when those coefficients are held at 0.

    A term is tested after all others except the interactions that contain it (type II). A main effect tested
    beside its own interaction would depend on the origin of the other covariate.
    """
    chisq, df, labels = [], [], []
    for part, prefix, first in design.blocks:
        for term in part.terms:
            own = [first + j for j in term.columns]
            above = [first + j for other in part.terms if other.factors > term.factors for j in other.columns]
            chisq.append(2 * (drop([*above, *own]) - (drop(above) if above else 0.0)))
            df.append(len(own))
            labels.append(prefix + term.label)
    return chi_square_table(chisq, df, labels)


def joint_test(terms: Any, design: Design, coef: pd.Series, root: Array, title: str) -> tuple[ChiSquareTest, Index]:
    """Wald's test that some of `coef` are all 0, and their places. The covariance of `coef` is root @ root.T."""
    known = {name: [name] for name in coef.index}
    for part, prefix, _ in design.blocks:
        known |= {prefix + term.label: [prefix + part.names[j] for j in term.columns] for term in part.terms}
    terms, columns = [terms] if isinstance(terms, str) or not np.iterable(terms) else list(terms), list(known.values())
    if not terms:
        raise DataError(f"name at least one term to test, out of: {', '.join(known)}.")
    names = list(dict.fromkeys(name for term in terms for name in columns[position(term, known)]))
    places = coef.index.get_indexer(names)
    se = np.linalg.norm(root[places], axis=1)
    standardized = np.linalg.solve(triangle((root[places] / se[:, None]).T).T, coef[names].to_numpy() / se)
    heading = f"{title} of {' = '.join(names)} = 0"
    return ChiSquareTest(float(standardized @ standardized), len(names), (heading,)), places
