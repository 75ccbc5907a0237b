"""`step_stress`: from the lives of a step-stress test and its profile to a row for each unit in each step."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, rows, warn
from .._common.shell import inner
from .._common.types import Array
from .._text.column import Column, Notation
from .._text.names import folded, matches
from .ages import SECONDS_IN, ages
from .columns import as_table, find, missing, refuse_clashes
from .histories import just_after
from .lifetimes import Lifetimes, lifetimes_of, sample_of
from .sample import Sample

_WORDS_OF_TIME = ["step", "of", "at", "in", "time", "age", "s", "min", "h", "hr", "hrs", "d", "cycles", *SECONDS_IN]


def step_stress(life: Lifetimes, profile: Any, *, at: Any = None, by: Any = None) -> Lifetimes:
    """The lives of a step-stress test, cut into steps and ready for `regress` with `history="exposure"`.

    A new stress holds from just after its age, and the last one holds to the end. A unit that was only inspected must
    be known to have failed within one step.

    Parameters
    ----------
    life : Lifetimes
        One row for each unit, or for each count of units.
    profile : table
        A row for each step: the age at which it begins, from 0, and its stresses.
    at : str, optional
        The profile's column of ages, if it has another name than the time of `life`.
    by : str, optional
        The column, in both tables, that says which profile a unit had.

    Examples
    --------
    >>> life = lt.Lifetimes({"hours": [80, 130], "failed": [1, 0]}, time="hours", failed="failed")
    >>> lt.step_stress(life, {"hours": [0, 100], "volts": [2, 3]}).table
                unit  start  lower  upper  count  volts
    0 (step 1)     0    0.0   80.0   80.0    1.0      2
    1 (step 1)     1    0.0  100.0    inf    1.0      2
    1 (step 2)     1  100.0  130.0    inf    1.0      3
    """
    sample, profile = sample_of(life), pd.DataFrame(as_table(profile, "profile"))
    if sample.is_split or (sample.entry > 0).any() or np.isfinite(sample.cutoff).any():
        raise DataError("step_stress needs one row for each unit, watched from age 0 with no truncation.")
    if at is None and not matches(sample.names.get("time", ""), profile.columns):
        raise DataError(f"say with at= which column has the ages at which the steps begin: {listing(profile.columns)}.")
    at, by = find(sample.names["time"] if at is None else at, profile.columns), by and find(by, profile.columns)
    stresses = profile.drop(columns=[at, by] if by else [at]).reset_index(drop=True)
    if stresses.empty:
        raise DataError(f"the profile needs a row for each step, and a column of stresses beside {at!r}.")
    steps = _steps(sample, profile, at, by)
    groups = sample.column(by, "by").to_numpy() if by else np.zeros(len(sample))
    bad = ~pd.Series(groups).isin(steps["group"]).to_numpy()
    if bad.any():
        raise DataError(f"there is no profile for {by} = {listing(groups[bad][:1])} ({rows(sample.table.index[bad])}).")

    pairs = pd.DataFrame({"unit": range(len(sample)), "group": groups}).merge(steps, on="group")
    pairs = pairs[(just_after(pairs["start"]) < sample.time[pairs["unit"]]) | (pairs["start"] == 0)]
    unit, start, end, step = (pairs[name].to_numpy() for name in ("unit", "start", "end", "step"))
    last, lower = sample.time[unit] <= just_after(end), np.maximum(sample.lower[unit], 0)
    bad = last & (just_after(lower) < start)
    if bad.any():
        raise DataError(
            f"the stress changed between the two inspections of {rows(sample.table.index[unit[bad]])}. "
            "A failure must be known to lie within one step."
        )
    names = sample.table.index if sample.table.index.is_unique else pd.RangeIndex(len(sample))
    new = {
        "unit": names[unit] if sample.ids is None else sample.ids.to_numpy()[unit],
        "start": start,
        "lower": np.where(last, lower, end),
        "upper": np.where(last, sample.upper[unit], np.inf),
        "count": sample.count[unit],
    }
    used = [*sample.outcome, *(sample.names.get(role) for role in ("id", "count", "entry", "start"))]
    kept = sample.table.drop(columns=[*used, *stresses], errors="ignore").iloc[unit].reset_index(drop=True)
    if "unit" in kept and sample.table["unit"].is_unique:
        new["unit"] = kept.pop("unit").to_numpy()
    table = pd.concat([pd.DataFrame(new), kept, stresses.iloc[step].reset_index(drop=True)], axis=1)
    numbers = pairs.groupby("unit").cumcount() + 1
    table.index = pd.Index([f"{row} (step {number})" for row, number in zip(names[unit], numbers, strict=True)])
    if numbers.max() == 1 and (steps["start"] > 0).any():
        warn("No unit reached the second step. Are the lives and the profile in the same unit of time?")
    refuse_clashes(list(table.columns[table.columns.duplicated()]))
    labels = {**profile.attrs.get("labels", {}), **sample.labels, "upper": sample.label()}
    table.attrs = {"labels": labels, "simulated": sample.simulated}
    failed = np.isfinite(new["upper"])
    found = inner(
        Lifetimes(table, id="unit", entry="start", lower="lower", upper="upper", failed=failed, count="count")
    )
    names_of_roles = {**found.names, "time": sample.names.get("time", "time")}
    return lifetimes_of(replace(found, unit=sample.unit, names=names_of_roles, notes=sample.notes + found.notes))


def _steps(life: Sample, profile: pd.DataFrame, at: Any, by: Any) -> pd.DataFrame:
    """Each step's group, start and end, and its position in the profile."""
    ends = [name for name in profile.columns.drop(at) if _names_an_end(name, f"{at} {life.label()}")]
    for name, values in profile.drop(columns=ends).items():
        if missing(values).any():
            raise DataError(f"column {name!r} of the profile is empty in {rows(profile.index[missing(values)])}.")
    start = _ages_in(profile[at], life)
    group = profile[by].to_numpy() if by else 0.0
    steps = pd.DataFrame({"group": group, "start": start, "step": range(len(start))}).sort_values("start")
    twice = steps.duplicated(["group", "start"], keep=False)
    if twice.any():
        advice = " Give each step one row."
        advice += "" if by else " If there are several profiles, name their column with by=."
        raise DataError(f"two steps begin at one age, in {rows(profile.index[steps['step'][twice]])}.{advice}")
    firsts = steps.groupby("group")["start"].first()
    if (firsts != 0).any():
        raise DataError(
            f"a profile begins at {at} = {firsts[firsts != 0].iloc[0]:g}, not at 0. "
            "Give the age at which each step begins, and not its end or its length."
        )
    steps["end"] = steps.groupby("group")["start"].shift(-1, fill_value=np.inf)
    followed = steps[steps["end"] < np.inf]
    for name in ends:
        bad = ~np.isclose(_ages_in(profile[name].iloc[followed["step"]], life), followed["end"])
        if bad.any():
            raise DataError(
                f"in {rows(profile.index[followed['step'][bad]])} of the profile, {name!r} is not the age at which "
                "the next step begins. If the test paused, do not count that time in any age."
            )
    return steps


def _names_an_end(name: Any, about_time: str) -> bool:
    """True for "End (h)" and "StopTime", but not for a stress such as "End load". `about_time` has more such words."""
    of_time = "|".join([*_WORDS_OF_TIME, *_words(about_time)])
    return bool(re.fullmatch(f"({of_time})*(ends?|stop|until|to)({of_time})*", "".join(_words(name))))


def _words(name: Any) -> list[str]:
    return re.findall("[a-z]+", folded(name))


def _ages_in(column: pd.Series, life: Sample) -> Array:
    values = Column(column, Notation()).values(None, []) if column.dtype.kind == "O" else column
    return ages(values, str(column.name), life.unit)
