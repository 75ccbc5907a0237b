"""Failure modes: how each failed unit failed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._common.errors import DataError, NoEstimateError, listing, rows
from .._common.types import Index
from .._text.names import folded
from .columns import missing
from .levels import as_levels, refuse_false_levels
from .sample import Sample
from .status import means_running

MOST_MODES = 50


def check_modes(life: Sample, has_status: bool) -> None:
    """Each failure has a mode, and no survivor has one."""
    modes = life.modes
    if modes is None:
        return
    failed, absent, index = np.isfinite(life.upper), missing(modes), life.table.index
    labels = modes[~absent].unique()
    if not failed.all() and absent[~failed].all():  # the survivors have no label, so modes may be numbered from 0
        labels = [label for label in labels if label not in (0, "0")]
    running = modes.isin([label for label in labels if means_running(label)]).to_numpy(dtype=bool)
    advice = "" if has_status else " If those units are still running, say so with failed=."
    bad = failed & (absent | running)
    if bad.any():
        has = f"has {listing(modes[bad & running].unique())}, which is" if (bad & running).any() else "has"
        raise DataError(
            f"column {modes.name!r} {has} no mode for the failure in {rows(index[bad])}. Write the mode, or 'unknown' "
            f"to treat such failures as a mode of their own.{advice}"
        )
    refuse_false_levels(modes[failed], pd.Index(modes[failed].unique()))
    survivors = ~failed & life.last_rows  # an earlier row of a unit may carry the mode by which it fails later
    own_label = modes[survivors].nunique(dropna=False) == 1 and life.count[survivors].sum() > 1
    if own_label and not set(map(folded, modes[survivors][:1])) & set(map(folded, modes[failed].unique())):
        return  # all survivors have one label, such as "removed", that no failure has
    bad = survivors & ~absent & ~running
    if bad.any():
        raise DataError(
            f"column {modes.name!r} names a failure mode ({listing(modes[bad].unique())}) in {rows(index[bad])}, "
            "where no unit failed. Correct the status, or leave the mode empty."
        )


def numbered_modes(life: Sample, method: str) -> tuple[Index, pd.Index]:
    """The number of each row's mode, -1 for a survivor, and the modes in order."""
    if life.modes is None:
        raise DataError(f"{method} needs to know how each unit failed. Name that column in mode=.")
    life.require_one_life_each(method)
    failed = np.isfinite(life.upper)
    if not failed.any():
        raise NoEstimateError("no unit failed, so there are no modes. For a limit on life, use lt.exact_scale.")
    levels, codes = as_levels(life.modes[failed]), np.full(len(life), -1)
    if len(levels.categories) > MOST_MODES:
        raise DataError(
            f"column {life.modes.name!r} has {len(levels.categories):,} modes, and the limit is {MOST_MODES}. "
            "Join the modes that have one cause."
        )
    codes[failed] = levels.codes
    return codes, pd.Index(levels.categories, name="mode")


def for_one_mode(life: Sample, codes: Index, code: int) -> Sample:
    """The lives as one mode sees them: a failure by another mode is right-censored."""
    others = bool(((codes >= 0) & (codes != code)).any())
    return replace(life, upper=np.where(codes == code, life.upper, np.inf), other_modes=others)
