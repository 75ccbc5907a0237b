"""Whether a covariate changes within a unit's life. Then the user must say what the earlier values have done to it."""

import numpy as np
import pandas as pd

from .._common.errors import DataError, one_of
from .._common.types import Array
from .._data.sample import Sample

MEANINGS = {
    "exposure": "Cumulative exposure: a unit keeps the damage from its earlier conditions.",
    "hazard": "The hazard at each age is that of the present conditions, whatever came before.",
}


def history_of(life: Sample, columns: list[Array], stated: str | None) -> str | None:
    """The stated history; or None if none of these model `columns` changes within a unit, so that both are the same."""
    stated = None if stated is None else one_of(stated, MEANINGS, "history")
    if not np.isfinite(life.entry).any() or not _changes(life, np.column_stack(columns)):
        return None
    if stated is None:
        raise DataError(
            "a covariate changes within a unit's life, and there are two models for that. Give history='exposure' if "
            "damage adds up, as in a step-stress test. Give history='hazard' if only the present conditions matter."
        )
    return stated


def _changes(life: Sample, x: Array) -> bool:
    if (units := life.histories) is not None:
        return bool((x[units.earlier] != x[units.later]).any())
    # With no id, the rows are taken for pieces of lives if every late entry continues a censored row.
    late, censored = life.entry > 0, life.upper == np.inf

    def all_continue(values: Array) -> bool:
        starts = pd.DataFrame(np.column_stack([life.entry, values])[late]).value_counts()
        ends = pd.DataFrame(np.column_stack([life.lower, values])[censored]).value_counts()
        return bool((starts <= ends.reindex(starts.index, fill_value=0)).all())

    if not late.any() or not np.isin(life.entry[late], life.lower[censored]).all():
        return False
    return all_continue(x[:, :0]) and not all_continue(x)
