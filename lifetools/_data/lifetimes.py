"""`Lifetimes`: what is known about each unit."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part
from .._common.errors import DataError
from .._common.shell import inner, shell_of
from .._common.types import Array, Mask
from .._text.column import Notation
from . import grouping, roles
from .sample import KINDS, Sample


class Lifetimes(Displayed):
    """What is known about the lifetime of each unit, with the covariates beside it.

    Each role is a column name, an array, or one value for every row.

    Parameters
    ----------
    table : pandas or polars DataFrame, or mapping of columns, optional
        Needed for column names and covariates. Messages and residuals use its row labels.
    time
        The age at failure, or when last seen. Text such as `>500`, `500+`, `<20` and `[200, 250]` is censored.
    failed, censored
        The status, one way or the other: 1/0, true/false, yes/no, or F/C/S and their words. Under `censored`,
        1 is right-censored and -1 left-censored. With neither, every plain time is a failure; but if the table has
        a column that looks like a status, name it, or say `failed=True`.
    lower, upper
        In place of `time`: the unit failed in (lower, upper]. An open end is missing or infinite. A status beside
        them must agree, and censors a row whose two ends are equal.
    entry
        Left truncation: the unit is in the data only because it survived to this age. Missing means none.
    cutoff
        Right truncation: the unit is in the data only because it failed by this age. Missing means none.
    count
        How many units the row stands for. If a column only looks like a count, say `count=1`.
    id
        Which rows belong to one unit. Its rows run from `entry` to `time`, and must not overlap: see `start_stop`.
        Displays then count units, and robust errors and a resampling bootstrap keep a unit's rows together.
    mode
        How a failed unit failed; empty for a survivor. `cumulative_incidence` and `regress_modes` use it.
    start, unit
        For dates, the date on which each life began; for dates and durations, the unit of time to use:
        seconds, minutes, hours, days, weeks, months or years (of 365.25 days).
    until
        The date or age at which the units that have no time were last seen running, as on the day a fleet's
        records were taken. A unit whose status says that it failed is not given this time.
    decimal, dayfirst, yearfirst
        How to read text such as `1,234`, `03/04/2024` and `24/01/15` when the column does not settle it.

    Examples
    --------
    >>> lt.Lifetimes(lt.load("fans"), time="hours", failed="failed")
    Lifetimes of 70 units: Time in service (hours)
                    units
    failed             12
    right-censored     58
    >>> lt.Lifetimes(time=["120", ">500", "<20", "[200, 250]"]).kind.tolist()
    ['failed', 'right-censored', 'left-censored', 'interval-censored']
    """

    _inner: Sample

    def __init__(
        self,
        table: Any = None,
        *,
        time: Any = None,
        failed: Any = None,
        censored: Any = None,
        lower: Any = None,
        upper: Any = None,
        entry: Any = None,
        cutoff: Any = None,
        count: Any = None,
        id: Any = None,
        mode: Any = None,
        start: Any = None,
        until: Any = None,
        unit: str | None = None,
        decimal: str | None = None,
        dayfirst: bool | None = None,
        yearfirst: bool = False,
    ) -> None:
        given = {"time": time, "failed": failed, "censored": censored, "lower": lower, "upper": upper}
        given |= {"entry": entry, "cutoff": cutoff, "count": count, "start": start, "until": until}
        given |= {"id": id, "mode": mode}
        reading = roles.read_roles(table, given, unit, Notation.of(decimal, dayfirst, yearfirst))
        self._inner = roles.checked_sample(reading)

    @property
    def table(self) -> pd.DataFrame:
        """A copy of the rows in use."""
        table = self._inner.table.copy()
        table.attrs = {"labels": dict(self._inner.labels), "simulated": self._inner.simulated}
        return table

    @property
    def lower(self) -> Array:
        """The age each unit is known to have reached; -inf if left-censored."""
        return self._inner.lower.copy()

    @property
    def upper(self) -> Array:
        """The age by which each unit is known to have failed; inf if right-censored."""
        return self._inner.upper.copy()

    @property
    def time(self) -> Array:
        """The age at failure or censoring; for an interval, its upper end."""
        return self._inner.time

    @property
    def failed(self) -> Mask:
        """Which rows have an exact failure time."""
        return self._inner.failed.copy()

    @property
    def entry(self) -> Array:
        """The age at which each unit came under observation; -inf without left truncation."""
        return self._inner.entry.copy()

    @property
    def cutoff(self) -> Array:
        """The age by which each unit had to fail to be seen; inf without right truncation."""
        return self._inner.cutoff.copy()

    @property
    def count(self) -> Array:
        """How many units each row stands for."""
        return self._inner.count.copy()

    @property
    def units(self) -> int:
        """The number of units, with counts added up. Rows with one `id` are one unit."""
        return self._inner.units

    @property
    def kind(self) -> pd.Series:
        """For each row: failed, right-censored, left-censored or interval-censored."""
        return pd.Series(np.array(KINDS)[self._inner.kinds], index=self._inner.table.index, name="kind")

    def label(self, column: Any = None) -> str:
        """The label that a plot gives to the axis of time, or to that of a column.

        >>> superalloy.life.label()
        'Life (thousands of cycles)'
        """
        return self._inner.label(column)

    def counts(self) -> pd.Series:
        """How many units are of each kind, and how many of them are truncated.

        >>> lt.Lifetimes(lt.load("cracks"), lower="lower", upper="upper", count="count").counts().to_dict()
        {'right-censored': 73, 'left-censored': 5, 'interval-censored': 89}
        """
        return self._inner.counts()

    def split(self, by: Any) -> dict[Any, "Lifetimes"]:
        """The lifetimes of each level of a column.

        >>> life = lt.Lifetimes(lt.load("batteries"), time="cycles", failed="failed")
        >>> {batch: part.units for batch, part in life.split("batch").items()}
        {1: 15, 2: 20}
        """
        return {label: lifetimes_of(part) for label, part in grouping.split(self._inner, by).items()}

    def _parts(self) -> list[Part]:
        life = self._inner
        return [f"Lifetimes of {life.size()}: {life.label()}", life.counts().to_frame(), *life.notes]

    def __len__(self) -> int:
        return len(self._inner)


def sample_of(life: Any) -> Sample:
    """The inner record of what a user gave as lifetimes."""
    if not isinstance(life, Lifetimes):
        kind = "a table" if isinstance(life, pd.DataFrame) else type(life).__name__
        raise DataError(
            f"expected Lifetimes, not {kind}. Say which column is what first, "
            "as in lt.Lifetimes(table, time='hours', failed='failed')."
        )
    return inner(life)


def lifetimes_of(sample: Sample, given: Lifetimes | None = None) -> Lifetimes:
    """A sample for the user: the lifetimes that they gave, if no row was left out."""
    return given if given is not None and inner(given) is sample else shell_of(Lifetimes, sample)
