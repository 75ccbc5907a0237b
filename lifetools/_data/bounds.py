"""From the columns of times and status to the bounds (lower, upper] on each lifetime."""

import numpy as np
import pandas as pd

from .._common.errors import DataError, plural, rows
from .._common.types import Array, Mask
from .status import INTERVAL, LEFT, RIGHT
from .times import Clock


def stated_bounds(columns: dict[str, pd.Series], clock: Clock) -> tuple[Array, Array]:
    """What the times say by themselves. NaN for a row with no time."""
    if "time" in columns:
        lower, upper = clock.bounds(columns["time"])
    else:
        lower, upper = clock.plain(columns["lower"]), clock.plain(columns["upper"])
        lower, upper = np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
    no_time = np.isnan(lower) | ((lower == -np.inf) & (upper == np.inf))
    lower[no_time] = upper[no_time] = np.nan
    return lower, upper


def apply_status(lower: Array, upper: Array, state: Array, time: pd.Series, status: pd.Series, role: str) -> None:
    """Open an end of each plain time as its status says. Any other time must agree with its status."""
    plain, running = lower == upper, upper == np.inf
    clash = plain & (state == INTERVAL)
    if not plain.all():  # "failed" suits <20 and [200, 250], but not >500
        wrong = (running != (state == RIGHT)) | ((state == LEFT) & (lower != 0) & (lower > -np.inf))
        clash |= wrong & ~plain & ~np.isnan(lower) & ~np.isnan(state)
    if clash.any():
        raise DataError(
            f"column {time.name!r} and column {status.name!r} disagree about whether or when the unit failed in "
            f"{rows(status.index[clash])}. Correct one, or leave out {role}=."
        )
    upper[plain & (state == RIGHT)] = np.inf
    lower[plain & (state == LEFT)] = -np.inf
    lower[plain & np.isnan(state)] = upper[plain & np.isnan(state)] = np.nan


def apply_until(lower: Array, upper: Array, open_ended: Mask, until: pd.Series, clock: Clock) -> None:
    """Censor the rows that have no end at the date or age when they were last seen."""
    lower[open_ended] = clock.of_rows(open_ended).plain(until[open_ended])
    upper[open_ended] = lower[open_ended] + np.inf  # NaN where `until` is missing too


def about_lost_survivors(lost: Mask, kept: Mask, count: Array, time: pd.Series, dated: bool) -> str:
    """A sentence about survivors that have no time. If they are all the survivors, the data are refused."""
    if not lost.any():
        return ""
    units = np.nansum(count[lost])
    advice = f"Give the {'date on' if dated else 'age at'} which they were last seen running as until=."
    if not kept.any():
        raise DataError(
            f"column {time.name!r} is empty for every unit that has not failed ({rows(time.index[lost])}). Without "
            f"them, life would look far too short. {advice}"
        )
    counted = "" if units == lost.sum() else f" ({plural(units, 'unit')})"
    were = "was a survivor" if lost.sum() == 1 else "were survivors"
    return f" {lost.sum():,} of them {were}{counted}, so life now looks too short. {advice}"
