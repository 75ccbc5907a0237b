"""The one converter from cells to numbers, censored times, durations and dates, for files and for `Lifetimes`."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, exactly, listing, rows
from .._common.types import Array
from . import dates, numerals
from .written import ends_of, seconds_in

_ISO = re.compile(r"[1-9]\d{3}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?", re.A)
MOST_DIGITS = 15  # a longer whole number is an identifier, whose last digits a float would lose


@dataclass(frozen=True)
class Notation:
    """What the user has stated of how numbers and dates are written."""

    decimal: str | None = None
    first: str | None = None  # the part of a date that comes first

    @classmethod
    def of(cls, decimal: str | None, dayfirst: bool | None, yearfirst: bool) -> "Notation":
        if decimal not in (None, ".", ","):
            raise DataError(f"decimal={decimal!r} must be '.' or ','.")
        if yearfirst and dayfirst:
            raise DataError("the day and the year cannot both come first. Give dayfirst= or yearfirst=.")
        return cls(decimal, "year" if yearfirst else {None: None, True: "day", False: "month"}[dayfirst])


class Column:
    """A column's distinct cells, with None for a missing one. Row i has cells[codes[i]]."""

    def __init__(self, values: pd.Series, stated: Notation) -> None:
        self.name, self._index, self._stated = values.name, values.index, stated
        self.codes, distinct = pd.factorize(values.to_numpy(dtype=object))  # the code of a NaN is -1
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in distinct]
        levels = {"-"} if "+" in cells else set()
        self.cells = [None if isinstance(c, str) and numerals.is_missing(c) and c not in levels else c for c in cells]
        self.cells.append(None)
        self.texts = [cell for cell in self.cells if isinstance(cell, str)]

    @cached_property
    def kind(self) -> str:
        types = {type(cell) for cell in self.cells} - {str, type(None)}
        if types <= {bool} and all(text.lower() in ("true", "false") for text in self.texts) and (types or self.texts):
            return "truth"
        if types <= {int, float, bool}:
            texts = [text for text in self.texts if text != "None"]  # as Python writes a missing number
            if any(text.isdigit() and len(text) > MOST_DIGITS for text in texts) or (self.texts and not texts):
                return "text"
            if self._plain or all(map(numerals.is_number, texts)):
                return "number"
            if all(numerals.is_number(end) for text in texts for end in ends_of(text) if isinstance(end, str)):
                return "censored"
        if types <= {dt.date, dt.datetime} and (self._iso is not None or all(map(dates.is_date, self.texts))):
            return "date"
        if types <= {dt.time, dt.timedelta} and all(seconds_in(text) is not None for text in self.texts):
            return "duration"
        return "text"

    @cached_property
    def _plain(self) -> bool:
        return all(map(numerals.PLAIN.fullmatch, self.texts))

    @cached_property
    def _iso(self) -> Any:
        """The cells as dates, if all are written as 2024-03-25 14:30:00 or a part of that. numpy reads those."""
        if self.texts and all(map(_ISO.fullmatch, self.texts)):
            with suppress(ValueError):
                return np.array(self.cells, dtype="datetime64[us]")
        return None

    @cached_property
    def marks(self) -> dict[str, str]:
        """The evidence for each decimal mark."""
        if self._plain:  # one decimal that cannot be a thousand settles it, and the rest need not be read
            proof = next((text for text in self.texts if numerals.value(text, ",") is None), None)
            return {".": proof} if proof else numerals.evidence(self.texts)
        ends = (end for text in self.texts for end in ends_of(text, self._stated.decimal))
        return numerals.evidence(end for end in ends if isinstance(end, str))

    @cached_property
    def orders(self) -> list[str]:
        """The orders that its dates can have."""
        return list(dates.ORDERS) if self._iso is not None else dates.possible_orders(self.texts)

    def _by_row(self, found: list[Any], dtype: Any, wanted: str) -> Any:
        """What was `found` for each distinct cell, for each row. None stands for a cell that is not what is wanted."""
        bad = [i for i, value in enumerate(found) if value is None]
        if bad:
            cells, where = [str(self.cells[i]) for i in bad], rows(self._index[np.isin(self.codes, bad)])
            if numerals.ERROR_VALUE.fullmatch(cells[0]):
                wanted += ", but a spreadsheet's error value. Correct its formula"
            elif cells[0][0] in "[(":
                wanted += ". With decimal commas, separate the ends by a semicolon"
            raise DataError(
                f"column {self.name!r} has {listing([*map(repr, cells)])} in {where}, which is not {wanted}."
            )
        return np.array(found, dtype=dtype)[self.codes]

    def bounds(self, usual: str | None, in_unit: Any = None) -> Array:
        """(lower, upper) of each row: equal for a number, infinite at an open end, and NaN if missing.

        `usual` is the decimal mark that the surroundings prove. `in_unit` turns a duration into a number.
        """
        mark = self._stated.decimal or numerals.decimal_mark(self.marks, self.name, usual)

        def number(end: Any) -> float | None:
            if isinstance(end, str) and seconds_in(end) is not None:
                end = dt.timedelta(seconds=seconds_in(end) or 0)
            if isinstance(end, dt.timedelta | np.timedelta64):
                return in_unit(end)
            with suppress(TypeError, ValueError):
                return numerals.value(end, mark) if isinstance(end, str) else float(end)
            return None

        def ends(cell: Any) -> Any:
            if cell is None or cell == "None":
                return np.nan, np.nan
            if isinstance(cell, str) and mark == "." and self._plain:
                return float(cell), float(cell)
            pair = [
                number(end) for end in (ends_of(cell, self._stated.decimal) if isinstance(cell, str) else [cell] * 2)
            ]
            return None if None in pair else pair

        wanted = "a time such as 250, >500, 500+, <20 or [200, 250]" if in_unit else f"a number with decimal={mark!r}"
        return self._by_row([ends(cell) for cell in self.cells], float, wanted).T

    def moments(self, usual: list[str]) -> Any:
        """The dates. `usual` has the orders that the surroundings allow."""
        if self._iso is not None:
            return self._iso[self.codes]
        texts = [text for text in self.texts if dates.is_date(text)]
        possible = self.orders if len(texts) == len(self.texts) else dates.possible_orders(texts)
        first = self._stated.first or dates.order_of(texts, [o for o in possible if o in usual] or possible, self.name)
        found = ["NaT" if cell is None else dates.value(str(cell), first) for cell in self.cells]
        return self._by_row(found, "datetime64[us]", f"a date with the {first} first")

    def values(self, usual_mark: str | None, usual_orders: list[str]) -> Any:
        """The column as a table holds it. Censored times stay text, with decimal points."""
        if self.kind == "number":
            return self.bounds(usual_mark)[0].copy()
        if self.kind == "date":
            return self.moments(usual_orders)
        if self.kind == "duration":
            seconds = [c.total_seconds() if isinstance(c, dt.timedelta) else seconds_in(str(c)) for c in self.cells]
            return pd.to_timedelta(np.array(seconds, dtype=float)[self.codes], unit="s")
        if self.kind == "censored":
            return [
                _censored(self.cells[i], *ends) for i, *ends in zip(self.codes, *self.bounds(usual_mark), strict=True)
            ]
        found = [
            None if c is None else str(c).lower() == "true" if self.kind == "truth" else _text(c) for c in self.cells
        ]
        return np.array(found, dtype=object)[self.codes].tolist()


def _text(cell: Any) -> str:
    return exactly(cell) if isinstance(cell, float) else unicodedata.normalize("NFC", str(cell))


def _censored(cell: Any, lower: float, upper: float) -> str | None:
    if not isinstance(cell, str) or lower == upper or np.isnan(lower):
        return None if np.isnan(lower) else exactly(lower)
    if cell[0] in "[(":
        return f"[{exactly(lower)}, {exactly(upper)}]"
    written = next(end for end in ends_of(cell) if isinstance(end, str))
    return cell.replace(written, exactly(lower if upper == np.inf else upper))
