"""Time columns: numbers, censored values such as >500, durations and dates, all as bounds on a lifetime."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, one_of, rows
from .._common.types import Array, Mask
from .._text import dates
from .._text.column import Column, Notation
from .ages import SECONDS_IN, seconds_of
from .columns import missing


@dataclass(frozen=True)
class Clock:
    """How the time columns of one table are to be read."""

    unit: str | None = None
    start: pd.Series | None = None
    notation: Notation = field(default_factory=Notation)

    def of_rows(self, chosen: Any) -> "Clock":
        return self if self.start is None else replace(self, start=self.start.iloc[chosen])

    def bounds(self, values: pd.Series) -> tuple[Array, Array]:
        """Each cell as (lower, upper): equal for a plain time, infinite at an open end, NaN if missing."""
        if values.dtype.kind in "iuf":
            plain = values.to_numpy(dtype=float, na_value=np.nan, copy=True)
        elif values.dtype.kind == "m":
            plain = self._in_unit(values, values.name)
        elif _has_dates(values):
            plain = self._in_unit(self._moments(values) - self._start(values.name), values.name)
            if (plain < 0).any():
                raise DataError(
                    f"column {values.name!r} has a date before the start in {rows(values.index[plain < 0])}."
                )
        else:
            column = Column(values, self.notation)
            if column.kind == "truth":
                raise DataError(f"column {values.name!r} holds true and false, which is not a time or a count.")
            usual = None if "," in "".join(column.texts) else "."  # text typed beside code follows Python
            lower, upper = column.bounds(usual, lambda duration: seconds_of(duration) / self._seconds(values.name))
            return lower.copy(), upper.copy()
        return plain, plain.copy()

    def plain(self, values: pd.Series) -> Array:
        lower, upper = self.bounds(values)
        marked: Mask = lower < upper
        if marked.any():
            raise DataError(
                f"column {values.name!r} must hold plain numbers, but has {listing(values[marked])} in "
                f"{rows(values.index[marked])}. Censored values belong in the column given as time=."
            )
        return lower

    def check_start_is_used(self, values: pd.Series, advice: str) -> None:
        if self.start is not None and not _has_dates(values) and not missing(values).all():
            raise DataError(f"start= is for pairs of dates, but column {values.name!r} does not hold dates. {advice}")

    def _start(self, name: Any) -> pd.Series:
        if self.start is None:
            raise DataError(
                f"column {name!r} holds dates. Say when each unit started and the unit of time, "
                "as in start='installed', unit='days'."
            )
        if not _has_dates(self.start):
            raise DataError(f"start= must hold dates, but column {self.start.name!r} does not.")
        moments = self._moments(self.start)
        if moments.isna().any():
            raise DataError(f"column {self.start.name!r} has no date in {rows(moments.index[moments.isna()])}.")
        return moments

    def _moments(self, values: pd.Series) -> pd.Series:
        if values.dtype.kind != "M":
            start = self.start if self.start is not None and self.start.dtype.kind != "M" else values
            moments = Column(values, self.notation).moments(Column(start, self.notation).orders)
            values = pd.Series(moments, values.index)
        return pd.to_datetime(values, utc=True)

    def _in_unit(self, durations: pd.Series, name: Any) -> Array:
        return (durations / pd.Timedelta(1, "s")).to_numpy(dtype=float, na_value=np.nan) / self._seconds(name)

    def _seconds(self, name: Any) -> float:
        if self.unit is None:
            raise DataError(f"column {name!r} holds durations or dates. Give their unit, as in unit='days'.")
        return SECONDS_IN[one_of(self.unit, SECONDS_IN, "unit")]


def _has_dates(values: pd.Series) -> bool:
    if values.dtype.kind in "biufmM":
        return values.dtype.kind == "M"
    return any(dates.is_date(str(item)) for item in values.dropna().unique())
