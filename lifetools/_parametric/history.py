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
_FEWEST_PIECES, _MOST = 3, 0.9  # of rows, and a share of them


def history_of(life: Sample, columns: list[Array], stated: str | None) -> str | None:
    """The stated history; or None if none of these model `columns` changes within a unit, so that both are the same."""
    stated = None if stated is None else one_of(stated, MEANINGS, "history")
    if not np.isfinite(life.entry).any() or not _changes(life, np.column_stack(columns)):
        return None
    if stated is None:
        apart = " If each row is a unit of its own, name the units with id=." if life.ids is None else ""
        raise DataError(
            "a covariate changes within a unit's life, and there are two models for that. Give history='exposure' if "
            "damage adds up, as in a step-stress test. Give history='hazard' if only the present conditions matter."
            + apart
        )
    return stated


def _changes(life: Sample, x: Array) -> bool:
    units = life.histories
    if units is not None:
        return bool((x[units.earlier] != x[units.later]).any())
    # With no id, the rows are taken for pieces of lives if the late entries pair off with the censored rows.
    late = life.entry > 0
    continued = (life.upper == np.inf) & np.isin(life.lower, life.entry[late])

    def all_continue(values: Array) -> bool:
        starts = pd.DataFrame(np.column_stack([life.entry, values])[late]).value_counts()
        ends = pd.DataFrame(np.column_stack([life.lower, values])[continued]).value_counts()
        return bool((starts <= ends.reindex(starts.index, fill_value=0)).all())

    # Whole-number ages also match by chance. So the pieces must stand together, or be many and leave few rows unpaired.
    together = np.sum(late[1:] & continued[:-1] & (life.entry[1:] == life.lower[:-1])) >= _MOST * late.sum()
    paired = late.sum() >= max(_MOST * continued.sum(), len(life) / 3)
    return (
        bool(late.sum() >= _FEWEST_PIECES and (together or paired)) and all_continue(x[:, :0]) and not all_continue(x)
    )
