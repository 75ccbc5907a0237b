"""Levels: the values of a factor, and the names of groups, modes and units."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, rows
from .._text.names import folded
from .._text.numerals import ERROR_VALUE
from .columns import missing


def as_levels(values: pd.Series) -> pd.Categorical:
    """A factor with the levels that occur: sorted, or in a Categorical's own order."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.array.remove_unused_categories()
    if values.dtype.kind == "f" and (values == values.round()).all() and values.abs().max() < 2**53:
        values = values.astype("int64")  # a column of whole numbers turns to floats when one is missing
    if values.dtype == object and len({isinstance(item, str) for item in values.unique()}) > 1:
        values = values.astype(str)
    levels = pd.Categorical(values)
    refuse_false_levels(values, levels.categories)
    return levels


def refuse_false_levels(values: pd.Series, distinct: pd.Index) -> None:
    """A spreadsheet's error value is no level, and NORTH beside North is no second one. A Categorical has the say."""
    if distinct.dtype.kind != "O" or isinstance(values.dtype, pd.CategoricalDtype):
        return
    texts = [item for item in distinct.tolist() if isinstance(item, str)]
    errors = list(filter(ERROR_VALUE.fullmatch, texts))
    if errors:
        raise DataError(
            f"column {values.name!r} has {listing(errors)} in {rows(values.index[values.isin(errors)])}, which is a "
            "spreadsheet's error value. Correct its formula, or leave the cell empty."
        )
    if len(set(map(folded, texts))) == len(texts):
        return
    usual: dict[str, str] = {}
    respelled = {}
    for text in values[values.isin(texts)].value_counts().index:  # the commonest spelling comes first
        if usual.setdefault(folded(text), text) != text:
            respelled[text] = usual[folded(text)]
    odd, common = next(iter(respelled.items()))
    raise DataError(
        f"column {values.name!r} has {odd!r} in {rows(values.index[values.isin([odd])])} and {common!r} elsewhere, "
        "which differ only in letter case or spaces. If they are the same, write them in one way, as with "
        f".replace({dict(list(respelled.items())[:12])}). If they are not, make the column a pd.Categorical."
    )


def like(values: pd.Series, levels: list[Any] | None) -> Any:
    """New values of a covariate, checked against what it was in the fit: a factor with `levels`, or numbers."""
    name = values.name
    absent = missing(values)
    if absent.any():
        raise DataError(f"the covariate {name!r} is missing in {rows(values.index[absent])}.")
    if levels is None:
        try:
            if values.infer_objects().dtype.kind not in "mM":
                return values.to_numpy(dtype=float)
        except (TypeError, ValueError):
            pass
        raise DataError(f"the covariate {name!r} must be numbers, but has {listing(values.unique())}.")
    code = {level: i for i, level in enumerate(levels)}
    if unseen := [item for item in values.unique() if item not in code]:
        shown = listing([repr(item.item() if isinstance(item, np.generic) else item) for item in unseen])
        raise DataError(f"{name} = {shown} is not a level of the model. Its levels are: {listing(levels, 12)}.")
    return pd.Categorical.from_codes([code[item] for item in values], categories=levels)
