"""`Repairs`: the ages at which systems were repaired, and how long each system was watched."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part
from .._common.errors import DataError, listing, plural, rows
from .._common.shell import inner
from .._common.types import Array, Index, Mask
from .._text.column import Notation
from . import roles
from .foreign import with_plain_numbers
from .histories import just_after, numbered
from .sample import Sample
from .status import RIGHT


@dataclass(frozen=True, eq=False)
class Fleet:
    """Row i of the repairs is count[i] repairs of system[i] at age[i]. System s was watched over (0, end[s]]."""

    age: Array
    system: Index
    count: Array
    end: Array
    to_last_repair: Mask  # for each system: its watch ended because of its last repair, and not at a set age
    names: pd.Index  # of the systems
    life: Sample  # the rows as they were read, for their labels and unit of time

    @property
    def repairs(self) -> int:
        return int(self.count.sum())

    def census(self) -> list[str]:
        systems = plural(len(self.end), "simulated system" if self.life.simulated else "system")
        last = self.to_last_repair.sum()
        ends = f"{self.end.min():g} to {self.end.max():g}" if np.ptp(self.end) else f"{self.end.min():g}"
        note = f"For {plural(last, 'system')}, no end of the watch is given, so it ends at the last repair."
        size = f"{plural(self.repairs, 'repair')} of {systems}, watched to {ends}{self.life.unit_name()}."
        return [size, note] if last else [size]


class Repairs(Displayed):
    """The repairs of one system or of many. Each system is watched from age 0, and goes on after each repair.

    The table has a row for each repair, so two repairs at one age are two rows. A further row, with `failed` 0, gives
    the age at which a system's watch ended. A system with no such row, and no `until`, is watched to its last repair.

    Parameters
    ----------
    id
        The system. Without it, all rows are of one system.
    time, failed, censored, count, start, unit, decimal, dayfirst, yearfirst
        As in `Lifetimes`. `time` is the age of the system, not the time since its last repair. A row with a `count` of
        0 says that the system was still under watch at that age.
    until
        The age or date at which the watch ended, for the systems that have no row to say so: one for all, a column, or
        a mapping from each system to its end. A system that only this mapping names was never repaired.

    Examples
    --------
    >>> lt.Repairs(lt.load("valve_seats"), id="engine", time="days", failed="replaced")
    Repairs: Age of the engine (days)
    48 repairs of 41 systems, watched to 389 to 761 days.
    >>> lt.Repairs(time=[30, 55, 55, 70], until=100).systems["repairs"].item()
    4
    """

    _inner: Fleet

    def __init__(
        self,
        table: Any = None,
        *,
        time: Any,
        id: Any = None,
        failed: Any = None,
        censored: Any = None,
        count: Any = None,
        start: Any = None,
        until: Any = None,
        unit: str | None = None,
        decimal: str | None = None,
        dayfirst: bool | None = None,
        yearfirst: bool = False,
    ) -> None:
        given = {"time": time, "failed": failed, "censored": censored, "count": count, "start": start, "id": id}
        reading = roles.read_roles(table, given, unit, Notation.of(decimal, dayfirst, yearfirst))
        roles.check_rows(reading.life)
        system, names = numbered(reading.columns.get("id", pd.Series(1, reading.life.table.index, name="system")))
        names, ends = _stated_ends(reading, until, system, names)
        self._inner = _checked(reading, system, names, ends)

    @property
    def systems(self) -> pd.DataFrame:
        """For each system: its number of `repairs`, the `end` of its watch, and whether that is its last repair."""
        fleet = self._inner
        repairs = np.bincount(fleet.system, fleet.count, len(fleet.end)).astype(int)
        return pd.DataFrame({"repairs": repairs, "end": fleet.end, "to_last_repair": fleet.to_last_repair}, fleet.names)

    def _parts(self) -> list[Part]:
        return [f"Repairs: {self._inner.life.label()}", *self._inner.census()]


def _stated_ends(reading: roles.Reading, until: Any, system: Index, names: pd.Index) -> tuple[pd.Index, pd.Series]:
    """The systems, with any that only `until` names; and the ends that it gives, under the systems' numbers."""
    table = reading.life.table
    if until is None:
        return names, pd.Series(dtype=float)
    by_system = isinstance(until, pd.Series) and (until.index.name == names.name or not until.index.equals(table.index))
    if not (by_system or isinstance(until, Mapping)):
        return names, pd.Series(reading.clock.plain(roles.role_column(table, until, "until")), system)
    until = with_plain_numbers(pd.Series(until, name="until"))
    if not until.index.is_unique or not names.isin(until.index).all():
        raise DataError(
            f"until= must give one end for each of {names.name} = {listing(names)}, but it has "
            f"{listing(until.index)}. Or give one end for all, or the name of a column."
        )
    others = until.drop(names)  # never repaired
    if len(others) and reading.clock.start is not None:
        raise DataError(f"until= names {names.name} = {listing(others.index)}, which needs a row with its start date.")
    ends = [reading.clock.plain(until[names[system]].set_axis(table.index)), reading.clock.plain(others)]
    numbers = np.append(system, len(names) + np.arange(len(others)))
    return names.append(others.index.rename(names.name)), pd.Series(np.concatenate(ends), numbers)


def _checked(reading: roles.Reading, system: Index, names: pd.Index, until: pd.Series) -> Fleet:
    life = reading.life
    age, index = life.lower, life.table.index
    repaired = life.failed & (life.count > 0)

    def refuse(bad: Mask, fault: str, advice: str) -> None:
        if bad.any():
            who = listing(names[np.unique(system[bad])])
            raise DataError(f"{names.name} = {who} has {fault}, in {rows(index[bad])}. {advice}")

    def by_system(values: Any, combine: Any = np.fmax, owner: Any = system) -> Array:
        found = np.full(len(names), np.nan)
        combine.at(found, owner, values)
        return found

    owner, stated = until.index.to_numpy(dtype=np.intp), until.to_numpy()
    latest_stated, earliest_stated = by_system(stated, np.fmax, owner), by_system(stated, np.fmin, owner)
    # A system that was never repaired may have one row with no time, if `until` ends its watch.
    only_row = (np.bincount(system)[system] == 1) & np.isnan(reading.state)
    no_repair = (reading.state == RIGHT) | (life.count == 0) | only_row
    idle = np.isin(np.arange(len(life)), life.untimed) & no_repair & ~np.isnan(latest_stated[system])
    advice = "Every row needs them. A system with no repair needs the end of its watch, as its time or as until=."
    refuse((np.isnan(age) | np.isnan(life.count)) & ~idle, "a missing time, status or count", advice)
    refuse(life.inspected, "a repair with no exact age", "Give one age for each repair.")
    refuse(
        (age < 0) | (repaired & (age == 0)), "an age that is not positive", "Count time from the start of the watch."
    )
    closing = (life.upper == np.inf) & (age > 0)  # a row with no repair at age 0 is the start of the watch
    refuse(closing & (life.count > 1), "a count on the end of its watch", "A count is a number of repairs.")
    refuse(np.isinf(latest_stated)[system], "a watch with no end", "until= must be finite.")
    has_row = ~np.isnan(by_system(np.where(closing, age, np.nan)))
    end = np.where(has_row, by_system(np.where(closing, age, np.nan)), latest_stated)
    earliest = np.where(has_row, by_system(np.where(closing, age, np.nan), np.fmin), earliest_stated)
    advice = "A row with no repair ends the watch, so it must be the system's last. Are the times gaps, and not ages?"
    refuse(repaired & (age > just_after(earliest)[system]), "a repair after the end of its watch", advice)
    two_ends = (end > just_after(earliest))[system] & (closing | ~has_row[system])
    refuse(two_ends, "two ends of its watch", "Keep the true one.")
    # A log with counts of 0 has a row for each period, so there each watch ends at a set age: that of its last row.
    by_period = bool((life.failed & (life.count == 0)).any())
    to_last_repair, end = np.isnan(end) & (not by_period), np.where(np.isnan(end), by_system(age), end)
    if not (end > 0).all():
        raise DataError(
            f"{names.name} = {listing(names[~(end > 0)])} has no time under watch. Give the end of its watch, or leave "
            "it out."
        )
    return Fleet(age[repaired], system[repaired], life.count[repaired], end, to_last_repair, names, life)


def fleet_of(repairs: Any) -> Fleet:
    if not isinstance(repairs, Repairs):
        raise DataError(
            f"expected Repairs, not {type(repairs).__name__}. Say which column is what first, "
            "as in lt.Repairs(table, id='engine', time='days', failed='replaced')."
        )
    return inner(repairs)
