"""`Sample`: checked lifetimes, as the models see them. Nothing in it is ever changed in place."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, plural, rows, warn
from .._common.types import Array, Index, Mask
from .columns import column, missing
from .foreign import as_pandas
from .histories import Histories, just_after

_UNIT_WORDS = r"(?:.*[_ ])?(seconds|minutes|hours|days|weeks|months|years|k?cycles|km|miles)"
KINDS = ("failed", "right-censored", "left-censored", "interval-censored")


@dataclass(frozen=True, eq=False)
class Sample:
    """Row i stands for count[i] units that failed in (lower, upper], and were seen only within (entry, cutoff]."""

    lower: Array
    upper: Array
    entry: Array
    cutoff: Array
    count: Array
    table: pd.DataFrame  # the rows in use
    positions: Index  # of those rows in `source`
    source: pd.DataFrame  # the table as it was given
    untimed: Index  # the positions of its rows with no time
    names: dict[str, Any]  # of each role's column
    outcome: tuple[Any, ...]  # the columns that hold the time and the status
    labels: dict[Any, str]
    unit: str | None
    simulated: bool
    notes: tuple[str, ...] = ()
    ids: pd.Series | None = None  # each row's unit, if a unit may have several rows
    modes: pd.Series | None = None  # how each row failed
    other_modes: bool = False  # whether failures by other modes stand as right-censored
    last_age: float = np.inf  # after which failures are not recorded, as at the end of a warranty

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def time(self) -> Array:
        return np.where(np.isfinite(self.upper), self.upper, self.lower)

    @cached_property
    def failed(self) -> Mask:
        return self.lower == self.upper

    @cached_property
    def histories(self) -> Histories | None:
        return None if self.ids is None else Histories.of(self.ids, self.time)

    @property
    def last_rows(self) -> Mask:
        """Which rows end their unit's record."""
        return np.ones(len(self), dtype=bool) if self.histories is None else self.histories.last

    @property
    def units(self) -> int:
        return int(self.count.sum() if self.ids is None else self.count[self.last_rows].sum())

    @property
    def is_split(self) -> bool:
        """Whether some unit has several rows."""
        return self.histories is not None and len(self.histories) < len(self)

    @property
    def recurs(self) -> bool:
        """Whether some unit was followed beyond a failure."""
        return self.histories is not None and bool(np.isfinite(self.upper[self.histories.earlier]).any())

    def require_one_life_each(self, method: str) -> None:
        """Failures of one unit are seldom independent. Limits that take them to be are far too narrow."""
        if self.recurs:
            raise DataError(
                f"{method} is for one life of each unit, but some units have rows after a failure. Use lt.cox, whose "
                "robust errors allow for that, or lt.Repairs. If you know that the failures of a unit are independent, "
                "leave out id=."
            )

    @property
    def stops(self) -> Mask:
        """Which rows end in right censoring. A row that its unit's next row continues at once does not."""
        stops = self.upper == np.inf
        units = self.histories
        if units is not None:
            stops[units.earlier[self.entry[units.later] <= just_after(self.lower[units.earlier])]] = False
        return stops

    @property
    def failures(self) -> int:
        """The units that are known to have failed, whether or not the time is exact."""
        return int(self.count[np.isfinite(self.upper)].sum())

    @property
    def kinds(self) -> Index:
        """The position in KINDS of each row's kind."""
        from_start = (self.lower == -np.inf) | ((self.lower == 0) & (self.upper > 0))
        return np.select([self.failed, self.upper == np.inf, from_start], [0, 1, 2], 3)

    @property
    def inspected(self) -> Mask:
        """Which rows are left- or interval-censored, so that the order of the failures is not known."""
        return ~self.failed & (self.upper < np.inf)

    def possible(self) -> tuple[Array, Array]:
        """The bounds on each lifetime, narrowed by the knowledge that it lay between entry and cutoff."""
        return np.maximum(self.lower, self.entry), np.minimum(self.upper, self.cutoff)

    def without(self, dropped: Mask, *notes: str) -> "Sample":
        """The sample without some rows. The user is told the `notes`."""
        if dropped.all():
            raise DataError(" ".join(["there are no units to analyse.", *notes]))
        if not dropped.any():
            return self
        for note in notes:
            warn(note)
        by_row = ("lower", "upper", "entry", "cutoff", "count", "table", "positions", "ids", "modes")
        kept = {name: getattr(self, name)[~dropped] for name in by_row if getattr(self, name) is not None}
        return replace(self, notes=self.notes + notes, **kept)

    def left_out(self, dropped: Mask, reason: str) -> str:
        return f"Left out {plural(dropped.sum(), 'row')} with {reason} ({rows(self.table.index[dropped])})."

    def with_values_in(self, columns: list[pd.Series]) -> tuple["Sample", Mask]:
        """The sample of the rows that have a value in each of these columns, and which rows they are."""
        life, keep = self, np.ones(len(self), dtype=bool)
        for values in columns:
            absent = missing(values)[keep]
            if absent.any():
                life = life.without(absent, life.left_out(absent, f"no value of {values.name!r}"))
                keep[keep] = ~absent
        return life, keep

    def column(self, given: Any, role: str) -> pd.Series:
        """A further role, by name or as an array over the rows given or the rows kept."""
        given = as_pandas(given)
        labelled = isinstance(given, str | pd.Series) and self.source.index.is_unique
        if labelled or (not isinstance(given, str) and np.size(given) == len(self)):
            return column(self.table, given, role)
        return column(self.source, given, role).iloc[self.positions]

    def label(self, name: Any = None) -> str:
        """An axis label for a column, or for the lifetime."""
        if name is not None:
            return self.labels.get(name, str(name))
        if self.unit:
            return f"Time ({self.unit})"
        if "time" in self.names:
            return self.label(self.names["time"]) if self.names["time"] != "time" else "Time"
        _, bracket, unit = self.label(self.names["upper"]).partition("(")
        return f"Time {bracket}{unit}".strip()

    def counts(self) -> pd.Series:
        """A unit with several rows is of the kind of its first failure, and is truncated if its first row is."""
        kinds, count, first = self.kinds, self.count, np.ones(len(self), dtype=bool)
        units = self.histories
        if units is not None:
            order = np.lexsort((self.time, self.upper == np.inf, units.unit))
            chosen = order[np.diff(units.unit[order], prepend=-1) > 0]
            kinds, count, first = kinds[chosen], count[chosen], units.first
        totals = dict(zip(KINDS, np.bincount(kinds, count, minlength=4), strict=True))
        totals["left-truncated"] = self.count[first & np.isfinite(self.entry) & (self.entry != 0)].sum()
        totals["right-truncated"] = self.count[first & np.isfinite(self.cutoff)].sum()
        return pd.Series({kind: int(total) for kind, total in totals.items() if total}, name="units")

    def size(self) -> str:
        rows = f" in {len(self):,} rows" if self.is_split else ""
        return plural(self.units, "simulated unit" if self.simulated else "unit") + rows

    def unit_name(self) -> str:
        """What to write after a time, such as ' hours'. Nothing, if the data do not say."""
        label = self.label()
        found = re.search(r"[(\[（]([^(]+)[)\]）]$", label) or re.fullmatch(_UNIT_WORDS, label, re.IGNORECASE)
        return f" {found[1]}" if found else f" {self.unit}" if self.unit else ""

    def census(self) -> list[str]:
        """The lines that every model's display has about its data."""
        kinds = [f"{units:,} {kind}" for kind, units in self.counts().items()]
        plain = sum("truncated" not in kind for kind in kinds)
        text = "; ".join(filter(None, [", ".join(kinds[:plain]), ", ".join(kinds[plain:])]))
        again = f"Units were followed beyond a failure, and there are {plural(self.failures, 'failure')} in all."
        notes = [again, *self.notes] if self.recurs else self.notes
        return [f"{self.size()}: {text}.", *notes]
