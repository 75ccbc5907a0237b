"""`start_stop`: a row for each stretch of a unit's life in which its covariates stay the same."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, rows, warn
from .._common.types import Array, Index
from .._text.column import Notation
from .._text.names import matches
from . import roles
from .columns import as_table, find, missing, refuse_clashes
from .histories import just_after
from .sample import Sample
from .times import Clock

Changes = dict[Any, tuple[Index, Array, pd.Series]]  # for each covariate: the unit, age and new value of each change


def start_stop(
    table: Any,
    changes: Any,
    *,
    id: Any,
    time: Any,
    failed: Any = None,
    censored: Any = None,
    entry: Any = None,
    at: Any = None,
    start: Any = None,
    until: Any = None,
    unit: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    yearfirst: bool = False,
) -> pd.DataFrame:
    """Split each unit's life at the ages where a covariate changes. The new columns are `start`, `stop` and `failed`.

    A new value holds from just after its age. So a change at the age of failure comes too late to have had an effect.

    Parameters
    ----------
    table
        One row for each unit, with the covariates as they were at the start. Columns such as a count or a mode are
        repeated in each of the unit's rows.
    changes
        Without `at`: a mapping such as `{"treated": "treated_on"}`. The new covariate `treated` goes from 0 to 1 at
        the age in the column `treated_on`, and stays 0 where that is empty.
        With `at`: a table with a row for each change. It has the column `id`, the age in the column `at`, and the new
        values. An empty cell leaves that covariate as it was.
    id, time, failed, censored, entry, start, until, unit, decimal, dayfirst, yearfirst
        As in `Lifetimes`. The ages of the changes may be durations or dates, as the times may.

    Examples
    --------
    >>> pumps = {"pump": ["A", "B"], "days": [90, 70], "broke": [1, 0], "serviced_on": [30, None]}
    >>> lt.start_stop(pumps, {"serviced": "serviced_on"}, id="pump", time="days", failed="broke")
      pump  start  stop  failed  serviced
    0    A    0.0  30.0       0         0
    1    A   30.0  90.0       1         1
    2    B    0.0  70.0       0         0
    >>> loads = {"pump": ["A", "B", "B"], "day": [0, 0, 50], "load": [4, 4, 9]}
    >>> lt.start_stop(pumps, loads, id="pump", time="days", failed="broke", at="day")["load"].tolist()
    [4, 4, 9]
    """
    given = {"id": id, "time": time, "failed": failed, "censored": censored, "entry": entry}
    given |= {"start": start, "until": until, "count": np.array(1)}  # a column of counts is carried along
    reading = roles.read_roles(table, given, unit, Notation.of(decimal, dayfirst, yearfirst))
    life = roles.checked_sample(reading)
    clock = reading.clock.of_rows(life.positions)
    units, begin, end = life.histories, np.where(np.isfinite(life.entry), life.entry, 0.0), life.lower
    if units is None or len(units) < len(life):
        raise DataError("the table must have one row for each unit, and id= must name the column of the units.")
    bad = life.inspected | (end <= begin)
    if bad.any():
        raise DataError(
            f"start-stop rows need a positive age at failure or right censoring, unlike {rows(life.table.index[bad])}."
        )
    # The age of a change that is still to come would tell the model the future, so its column is not kept.
    used = [life.names[role] for role in ("id", "entry", "start") if isinstance(given[role], str)]
    kept = life.table.drop(columns=[*life.outcome, *used, units.names.name], errors="ignore").reset_index(drop=True)
    if at is None:
        found, kept = _switches(life, clock, changes, kept)
    else:
        found = _listed(life, clock, units.names, reading.columns["id"], changes, at)
    refuse_clashes([name for name in ("start", "stop", "failed") if name in [*kept, *found, units.names.name]])
    result = _stretches(life, units.names, begin, found, kept)
    result.attrs = {"labels": {**life.labels, "stop": life.label()}, "simulated": life.simulated}
    return result


def _stretches(life: Sample, names: pd.Index, begin: Array, found: Changes, kept: pd.DataFrame) -> pd.DataFrame:
    end = life.lower
    owner, age = (np.concatenate([change[part] for change in found.values()]) for part in (0, 1))
    late = just_after(age) >= end[owner]
    if late.any():
        who = listing(names[np.unique(owner[late])])
        warn(f"A change at or after the end of a unit's time has no effect ({names.name} = {who}).")
    inside = ~late & (age > just_after(begin[owner]))
    cuts = pd.DataFrame({"unit": np.r_[np.arange(len(life)), owner[inside]], "start": np.r_[begin, age[inside]]})
    unit, start = (values.to_numpy() for _, values in cuts.sort_values(["unit", "start"]).items())
    distinct = np.append(True, (np.diff(unit) > 0) | (start[1:] > just_after(start[:-1])))
    unit, start = unit[distinct], start[distinct]
    last = np.append(np.diff(unit) > 0, True)
    stop, ended = np.where(last, end[unit], np.roll(start, -1)), (last & life.failed[unit]).astype(int)
    result = pd.DataFrame({names.name: names[unit], "start": start, "stop": stop, "failed": ended})
    result = pd.concat([result, kept.iloc[unit].reset_index(drop=True)], axis=1)
    for name, change in found.items():
        result[name] = _in_force(change, kept.get(name), unit, start, names)
    return result


def _switches(life: Sample, clock: Clock, changes: Any, kept: pd.DataFrame) -> tuple[Changes, pd.DataFrame]:
    if not isinstance(changes, Mapping) or not changes or not all(isinstance(c, str) for c in changes.values()):
        raise DataError(
            "changes must be a mapping such as {'treated': 'treated_on'}, or a table whose column of ages is named "
            "by at=."
        )
    found: Changes = {}
    sources = [find(source, life.table.columns) for source in changes.values()]
    kept = kept.drop(columns=sources, errors="ignore")
    for name, source in zip(changes, sources, strict=True):
        if name in kept:
            raise DataError(f"the table has a column {name!r} already. Give the new covariate another name.")
        age = clock.plain(life.table[source])
        owner = np.flatnonzero(~np.isnan(age))
        found[name], kept[name] = (owner, age[owner], pd.Series(1, range(len(owner)), name=name)), 0
    return found, kept


def _listed(life: Sample, clock: Clock, names: pd.Index, every_id: pd.Series, changes: Any, at: Any) -> Changes:
    """`every_id` also has the units that were left out, whose changes go with them."""
    changes = pd.DataFrame(as_table(changes, "changes"))
    who = changes[find(names.name, changes.columns)]
    bad = ~who.isin(every_id)
    if bad.any():
        raise DataError(f"the changes name {who.name} = {listing(who[bad].unique())}, which is not among the units.")
    changes = changes[who.isin(names)]
    owner, when = names.get_indexer(changes[who.name]), changes[find(at, changes.columns)]
    if clock.start is not None:
        clock = replace(clock, start=clock.start.iloc[owner].set_axis(changes.index))
    age = clock.plain(when)
    found: Changes = {}
    for name, values in changes.drop(columns=[who.name, when.name]).items():
        name, stated = next(iter(matches(name, life.table.columns)), name), ~missing(values)
        bad = stated & np.isnan(age)
        if bad.any():
            raise DataError(f"column {when.name!r} of the changes has no age in {rows(changes.index[bad])}.")
        facts = pd.DataFrame({"unit": owner, "age": age, "value": values.to_numpy()}, changes.index)[stated]
        twice = facts.drop_duplicates().duplicated(["unit", "age"], keep=False)
        if twice.any():
            raise DataError(f"{name!r} changes to two values at one age, in {rows(twice.index[twice])} of the changes.")
        found[name] = owner[stated], age[stated], values[stated].rename(name)
    if not found:
        raise DataError(f"the changes need a column of new values beside {who.name!r} and {when.name!r}.")
    return found


def _in_force(change: tuple[Index, Array, pd.Series], first: Any, unit: Index, start: Array, names: pd.Index) -> Any:
    """For each row, the value from the unit's latest change by its start, or else its `first` value."""
    owner, age, values = change
    asked = pd.DataFrame({"unit": unit, "age": just_after(start)}).sort_values("age", kind="stable")
    made = pd.DataFrame({"unit": owner, "age": age, "which": range(len(age))}).sort_values("age", kind="stable")
    which = pd.merge_asof(asked, made, on="age", by="unit")["which"].set_axis(asked.index).sort_index()
    bad = which.isna().to_numpy()
    if first is None and bad.any():
        raise DataError(
            f"{names.name} = {listing(names[unit[bad]][:1])} has no value of {values.name!r} at its start. Give the "
            "table of units that column, or add a change at age 0."
        )
    parts = [part for part in (values, first) if part is not None and len(part)]
    factors = [part for part in reversed(parts) if isinstance(part.dtype, pd.CategoricalDtype)]
    if factors:  # it stays a factor, with its order of levels and then any new ones
        levels = dict.fromkeys([*factors[0].cat.categories, *(v for part in parts for v in part.dropna().unique())])
        parts = [part.astype(object).astype(pd.CategoricalDtype(list(levels))) for part in parts]
    every = pd.concat(parts, ignore_index=True)
    return every.iloc[np.where(which.isna(), len(values) + unit, which).astype(int)].reset_index(drop=True)
