"""`warranty`: from shipments and returns by period to censored lives.

A cell's *lag* is the number of periods from its shipment to its returns. Returns in the period of shipment have lag 0.
"""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, one_of
from .._common.shell import inner
from .._common.types import Index, Mask
from .._files.read import read
from .._inference.arguments import one_number
from .._text.periods import periods_of
from .chart import Chart, chart_of, written
from .columns import as_table, refuse_clashes
from .lifetimes import Lifetimes, lifetimes_of

_AGE_AT_END = {"start": 1.0, "middle": 0.5, "end": 0.0}  # of a unit, at the end of the period of its shipment
_TOO_QUIET = 10  # expected returns. With none in their place, the cells are probably no part of the record
_TOO_QUIET_IF_PADDED = 3


def warranty(
    chart: Any,
    *,
    shipped: Any = None,
    shipped_at: str | None = None,
    length: float | None = None,
    cumulative: bool | None = None,
    **reading: Any,
) -> Lifetimes:
    """Lifetimes from a warranty chart: a row for each period's shipment, and a column for each period of returns.

    The columns are calendar periods, or periods in service. A return is interval-censored, and the other units are
    right-censored. Time is counted in the chart's periods. Totals are checked, and columns of text become covariates.

    Parameters
    ----------
    chart : table, or the path of a file
        A file is opened by `read`, which gets any further arguments.
    shipped : str, optional
        The column with the number of units, if its name does not show it.
    shipped_at : "start", "middle" or "end"
        When in its period a shipment goes into service. The default is "middle", which stands for units shipped all
        through the period. For a chart with no cell for returns in the period of shipment, it is "end".
    length : number, optional
        The length of the warranty, in periods. Lives are censored there, and a forecast counts no later failure.
    cumulative : bool, optional
        Whether each cell is a running total of its row. It is needed only if the chart could be read in both ways.

    Examples
    --------
    >>> chart = {"month": ["Jan", "Feb"], "shipped": [100, 120], "Jan": [3, None], "Feb": [1, 2]}
    >>> lt.warranty(chart).table
      shipment  lower  upper  count
    0      Jan    0.0    0.5      3
    1      Jan    0.5    1.5      1
    2      Jan    1.5    inf     96
    3      Feb    0.0    0.5      2
    4      Feb    0.5    inf    118
    """
    if isinstance(chart, str | os.PathLike | bytes):
        chart = read(chart, **{"footer": 0, **reading})
    elif reading:
        raise DataError(f"{next(iter(reading))}= is not an argument for a chart that is a table already.")
    table = as_table(chart, "chart")
    parts = chart_of(table, shipped, bool(cumulative))
    unit, begun, lag, in_service = _lags(parts)
    parts = _by_period(parts, begun + lag, cumulative)
    returns, filled = parts.counts, parts.filled
    parts.refuse((lag < 0) & (returns > 0), "has a return before its shipment.")
    parts.refuse(returns.cumsum(axis=1) > parts.shipped[:, None], "brings the returns above the number shipped.")
    seen, writes_zeros = _record(parts, begun + lag, lag, in_service)
    first = int(lag[seen & filled].min() if writes_zeros else max(lag[np.argmin(begun)].min(), 0))
    when = one_of(("end" if first else "middle") if shipped_at is None else shipped_at, _AGE_AT_END, "shipped_at")
    upper = lag + _AGE_AT_END[when]
    lower = np.where(lag <= min(first, 1), 0.0, np.maximum(upper - 1, 0.0))
    parts.refuse((upper <= 0) & (returns > 0), "has a return before its shipment, if shipped_at='end'.")

    now = (begun + lag)[seen].max() - begun[:, 0] + _AGE_AT_END[when]  # the age of each shipment
    last_age = np.inf if length is None else one_number(length, "length", lambda age: age > 0, "positive")
    if length is None:
        _refuse_an_early_end(parts, seen, lag, writes_zeros, unit)
    if now.max() > upper.max():  # the columns end before the oldest units do
        last_age = min(last_age, upper.max())
    parts.refuse((lower >= last_age) & (returns > 0), f"has a return after the end of the warranty (length={length}).")

    row, column = np.nonzero(returns)
    lives = pd.DataFrame(
        {
            "lower": np.append(lower[row, column], np.minimum(now, last_age)),
            "upper": np.append(np.minimum(upper[row, column], last_age), np.full(len(now), np.inf)),
            "count": np.append(returns[row, column], parts.shipped - returns.sum(axis=1)).astype(np.int64),
        }
    )
    row = np.append(row, np.arange(len(now)))
    about = parts.covariates.assign(shipment=parts.labels.map(written)).iloc[row].reset_index(drop=True)
    refuse_clashes([name for name in lives if name in about])
    lives = pd.concat([about, lives], axis=1).iloc[np.lexsort((lives["upper"], row))]
    lives = lives[(lives["lower"] >= 0) & (lives["count"] > 0)].reset_index(drop=True)
    lives.attrs = {"labels": {"upper": f"Time ({unit})"}, "simulated": table.attrs.get("simulated", False)}
    life = inner(Lifetimes(lives, lower="lower", upper="upper", failed=lives["upper"] < np.inf, count="count"))
    notes = _notes(unit, when, last_age, parts.labels[now < 0])
    if in_service and first == 1:
        notes.insert(1, "If column 1 is the period of shipment itself, number the columns from 0.")
    return lifetimes_of(replace(life, unit=unit, last_age=last_age, notes=(*life.notes, *notes)))


def _lags(chart: Chart) -> tuple[str, Index, Index, bool]:
    """The unit of time, each row's period as a column, each cell's lag, and whether the columns are lags."""
    names = list(chart.returns.columns)
    across = periods_of(names)
    down = periods_of(chart.labels.tolist(), None if across.unit == "periods" else across.unit == "weeks")
    begun, columns = down.numbers[:, None], across.numbers
    gaps = np.diff(columns) != 1
    if gaps.any():
        j = np.argmax(gaps)
        raise DataError(
            f"the column {written(names[j + 1])!r} does not come next after {written(names[j])!r}. "
            "Give every period a column, in order, with 0 where there were no returns."
        )
    in_service = across.unit == "periods" and (down.unit != "periods" or _are_lags(chart, begun, columns))
    if not in_service and across.unit != down.unit:
        raise DataError(f"the rows are {down.unit}, but the columns are {across.unit}. Use one kind of period.")
    if not in_service and not (across.has_year and down.has_year):
        columns = columns - 12 * ((columns[0] - begun.min() + 10) // 12)  # they start by a month after the first row
    lag = np.tile(columns, (len(begun), 1)) - (0 if in_service else begun)
    if lag[:, 0].max() > 1:
        raise DataError(
            f"the chart starts at the column {written(names[0])!r}, so the first returns of the shipment "
            f"{written(chart.labels.iloc[np.argmax(lag[:, 0])])!r} are missing. Add them, or remove that row."
        )
    return down.unit, begun, lag, in_service


def _are_lags(chart: Chart, begun: Index, columns: Index) -> bool:
    """With plain numbers on both sides, the empty corner shows what the columns are."""
    newest = chart.filled[np.argmax(begun)]
    if len(columns) > 1 and newest[0] != newest[-1]:
        return bool(newest[0])
    raise DataError(
        "the columns could be calendar periods, or periods in service. Name the rows by their months, such as "
        "Jan 2024. If the columns are calendar months, name them in the same way."
    )


def _by_period(chart: Chart, calendar: Index, cumulative: bool | None) -> Chart:
    """The chart with the returns of each period alone. A row of running totals never falls."""
    if cumulative not in (None, True, False):
        raise DataError(f"cumulative must be True or False, not {cumulative!r}.")
    counts = chart.counts
    so_far = np.maximum.accumulate(counts, axis=1)
    more_to_come = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1] > 0
    in_record = chart.filled & (calendar <= calendar[counts > 0].max(initial=-1))
    falls = (counts < so_far) & (more_to_come | in_record)
    if cumulative:
        chart.refuse(falls, "is less than an earlier cell of its row, so it is not a running total.")
        new = np.diff(so_far, axis=1, prepend=0)
        return replace(chart, returns=chart.returns.mask(chart.filled, new))
    readings_differ = ((counts > 0).sum(axis=1) > 1).any()
    if cumulative is None and readings_differ and not falls.any() and not chart.has_row_totals:
        raise DataError(
            "the returns never fall along a row, so they could be running totals. If they are, give cumulative=True. "
            "If each cell has the returns of its own period, give cumulative=False."
        )
    return chart


def _record(chart: Chart, calendar: Index, lag: Index, in_service: bool) -> tuple[Mask, bool]:
    """Which cells have been observed, and whether the chart writes 0 where there was no return."""
    filled = chart.filled & (lag >= 0)
    if not filled.any():
        raise DataError("the chart has no returns. If there were none, write 0 in its cells.")
    last_return = calendar[chart.counts > 0].max(initial=-1)
    newest = calendar[:, 0].max()  # the first period of the last shipment
    is_padded = in_service and filled.all()  # its empty triangle may be filled with zeros
    seen = (lag >= 0) & (calendar <= (newest if is_padded and last_return <= newest else calendar[filled].max()))
    writes_zeros = filled[seen & (lag >= 1) & (lag <= lag[filled].max())].all()
    writes_zeros &= filled[seen & (lag == 0)].all() or not filled[lag == 0].any()
    unsure = (lag >= 0) & ~seen & (calendar <= newest if in_service else True)
    chart.refuse(
        unsure & ~writes_zeros,
        "is empty, as are all for its period. Write 0 if there were no returns, or remove the periods still to come.",
    )
    quiet = seen & (calendar > last_return)
    most = _TOO_QUIET_IF_PADDED if is_padded and last_return > newest else _TOO_QUIET
    chart.refuse(
        quiet & (_expected(chart, seen, quiet) > most),
        "starts a time with no returns at all. Empty the cells of the periods that are still to come.",
    )
    return seen, bool(writes_zeros)


def _expected(chart: Chart, seen: Mask, cells: Mask) -> float:
    """The returns that these cells would have, at the chart's mean rate."""
    returns = chart.counts
    at_risk = chart.shipped[:, None] - returns.cumsum(axis=1) + returns
    return float(at_risk[cells].sum() * returns.sum() / max(at_risk[seen].sum(), 1))


def _refuse_an_early_end(chart: Chart, seen: Mask, lag: Index, writes_zeros: bool, unit: str) -> None:
    """Units that are out of warranty have no returns. They must not be taken for units that never fail."""
    oldest = lag[chart.counts > 0].max(initial=0)
    quiet = seen & (lag > oldest)
    is_blank = writes_zeros and not chart.filled[quiet & (lag > 1)].all()
    if is_blank or _expected(chart, seen, quiet) > _TOO_QUIET:
        raise DataError(
            f"no unit came back later than {oldest} {unit} after its shipment, although some are older. "
            f"If the warranty ends, give its length, as in length={oldest}. If it does not, give a longer one."
        )


def _notes(unit: str, when: str, last_age: float, late: pd.Series) -> list[str]:
    notes = [f"Ages are counted from the {when} of the {unit.removesuffix('s')} of shipment (shipped_at={when!r})."]
    if last_age < np.inf:
        notes.append(f"The warranty ends at the age of {last_age:g} {unit}.")
    else:
        notes.append("The warranty is taken to have no end. If it has one, give length=.")
    if len(late):
        notes.append(f"Shipments after the end of the record are left out ({', '.join(late.map(written))}).")
    return notes
