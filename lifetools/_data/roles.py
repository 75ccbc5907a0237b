"""From the columns that the user names to a `Sample`. `Lifetimes`, `Repairs` and `start_stop` all come this way."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, rows
from .._common.types import Array, Mask
from .._inference.arguments import rounded_if_whole
from .._text.column import Notation
from .._text.names import matches
from .._text.written import is_value
from . import bounds
from .columns import as_table, column
from .foreign import as_pandas
from .histories import just_after
from .modes import check_modes
from .sample import Sample
from .status import RIGHT, status
from .times import Clock
from .unnamed import refuse_unnamed

_OUTCOME = ("time", "lower", "upper", "failed", "censored", "mode")


@dataclass(frozen=True, eq=False)
class Reading:
    """Every row as it was given. A bound, a count or a state that is missing is NaN."""

    life: Sample
    columns: dict[str, pd.Series]  # by their roles
    state: Array  # what the status says
    clock: Clock


def read_roles(table: Any, given: dict[str, Any], unit: str | None, notation: Notation) -> Reading:
    """`given` has every role that the calling function takes, with None for those that the user left out."""
    about_start = "For the age at which observation began, use entry=." if "entry" in given else "Leave out start=."
    given = {role: as_pandas(value) for role, value in given.items() if value is not None}
    _check_roles(given)
    frame = _blank_table(given.get("time", given.get("lower"))) if table is None else as_table(table, "table")
    about, frame = frame.attrs, pd.DataFrame(frame, copy=True)
    frame.attrs = {}
    columns = {role: role_column(frame, value, role) for role, value in given.items()}
    names = {role: values.name for role, values in columns.items()}
    clock = Clock(unit, columns.get("start"), notation)
    clock.check_start_is_used(columns.get("time", columns.get("lower")), about_start)

    def optional(role: str, default: float) -> Array:
        plain = clock.plain(columns[role]) if role in given else None
        return np.full(len(frame), default) if plain is None else np.where(np.isnan(plain), default, plain)

    count = np.ones(len(frame))
    if "count" in given:
        count = rounded_if_whole(Clock(notation=notation).plain(columns["count"]))
    lower, upper = bounds.stated_bounds(columns, clock)
    untimed, state = np.flatnonzero(np.isnan(lower)), np.full(len(frame), np.nan)
    for role in {"failed", "censored"} & set(columns):
        state = status(columns[role], role, _as_code(table, given[role], names[role]))
        bounds.apply_status(lower, upper, state, columns.get("time", columns.get("upper")), columns[role], role)
    life = Sample(
        *(lower, upper, optional("entry", -np.inf), optional("cutoff", np.inf), count),
        *(frame, np.arange(len(frame)), frame, untimed, names),
        outcome=tuple(names[role] for role in _OUTCOME if isinstance(given.get(role), str)),
        labels=dict(about.get("labels", {})),
        unit=unit,
        simulated=bool(about.get("simulated")),
        ids=columns.get("id"),
        modes=columns.get("mode"),
    )
    return Reading(life, columns, state, clock)


def checked_sample(reading: Reading) -> Sample:
    """The units that say something. A survivor with no time gets that of `until`."""
    life, columns, state = reading.life, reading.columns, reading.state
    no_time, lost = np.zeros(len(life), dtype=bool), ""
    no_time[life.untimed] = True
    if no_time.any():
        # A row with no status may be there to be predicted. With a date on which its life began, it is a unit.
        running = no_time & ((state == RIGHT) | (np.isnan(state) & bool({"start", "until"} & set(columns))))
        if "until" in columns:
            bounds.apply_until(life.lower, life.upper, running, columns["until"], reading.clock)
            no_time &= np.isnan(life.lower)
            life = replace(life, untimed=np.flatnonzero(no_time))
        dropped, kept = running & no_time & (life.count != 0), (life.upper == np.inf) & (life.count != 0)
        ends = columns.get("time", columns.get("upper"))
        lost = bounds.about_lost_survivors(dropped, kept, life.count, ends, "start" in columns)
    check_rows(life)
    life = _trimmed(life, no_time, lost)
    _check_histories(life)
    check_modes(life, has_status=not life.failed.all() or bool({"failed", "censored"} & set(columns)))
    return life


def _check_histories(life: Sample) -> None:
    units = life.histories
    if units is not None:
        units.refuse(
            just_after(life.entry[units.later]) < life.time[units.earlier],
            life.table.index,
            "overlap",
            "Each row of a unit covers the ages from entry= to time=, and the next row starts where it ends, or later. "
            "For the repairs of a system, use lt.Repairs.",
        )
        different = life.count[units.later] != life.count[units.earlier]
        units.refuse(different, life.table.index, "have different counts", "A count repeats a unit's whole record.")


def check_rows(life: Sample) -> None:
    """Refuse rows that cannot be true, and a table with a status or a count that was not named."""
    lower, upper, entry, cutoff, count = life.lower, life.upper, life.entry, life.cutoff, life.count

    def refuse(role: str, bad: Mask, fault: str, advice: str = "") -> None:
        bad = bad & (count != 0)
        if bad.any():
            name = life.names.get(role, life.names.get("lower"))
            raise DataError(f"column {name!r} {fault} in {rows(life.table.index[bad])}. {advice}".strip())

    bad = (count < 0) | np.isinf(count) | (count > np.floor(count))
    refuse("count", bad, f"must hold whole numbers of units, but has {listing(count[bad])}")
    bad = (lower == np.inf) | (upper == -np.inf)
    refuse("time", bad, "is infinite", "For a unit still running, give its age when last seen.")
    refuse("time", lower > upper, "has a lower end above the upper end", "Are they swapped?")
    refuse("entry", life.time < entry, "is later than the time", "Both must be ages, from the same origin.")
    bad = (lower > cutoff) | ((lower == cutoff) & (lower < upper)) | (cutoff < entry)
    refuse("cutoff", bad, "is too early", "A right-truncated unit is seen only if it failed by then.")
    refuse_unnamed(life.table, life.names, life.failed)


def _trimmed(life: Sample, no_time: Mask, lost: str) -> Sample:
    """Leave out the rows that say nothing."""
    incomplete = ~no_time & (np.isnan(life.lower) | np.isnan(life.count))
    no_risk = (life.time == life.entry) & ~incomplete & (life.count > 0)
    reasons = {"no time": no_time, "a missing status or count": incomplete, "no time at risk": no_risk}
    notes = [life.left_out(mask, why) for why, mask in reasons.items() if mask.any()]
    if lost:
        notes[0] += lost
    return life.without(no_time | incomplete | no_risk | (life.count == 0), *notes)


def _check_roles(given: dict[str, Any]) -> None:
    if {"time", "lower", "upper"} & set(given) not in ({"time"}, {"lower", "upper"}):
        raise DataError("give either time=, or both lower= and upper=.")
    if "failed" in given and "censored" in given:
        raise DataError("give the status once: either failed= or censored=.")


def _blank_table(times: Any) -> pd.DataFrame:
    if isinstance(times, pd.Series):
        return pd.DataFrame(index=times.index)
    return pd.DataFrame(index=range(np.size(np.asarray(times, dtype=getattr(times, "dtype", object)))))


def role_column(table: pd.DataFrame, given: Any, role: str) -> pd.Series:
    """As `column`, but `start` and `until` may also be one date or age, written as text."""
    written = role in ("start", "until") and isinstance(given, str) and not matches(given, table.columns)
    return column(table, [given] * len(table) if written and is_value(given) else given, role)


def _as_code(table: Any, given: Any, name: Any) -> str:
    """The Python that gives a role's values as a Series, for the advice in a message."""
    if not isinstance(given, str | int):
        return "status" if isinstance(given, pd.Series) else "pd.Series(status)"
    return f"table[{name!r}]" if isinstance(table, pd.DataFrame) else f"pd.Series(table[{name!r}])"
