"""From what is chosen and typed in the workbench's controls to the roles of the columns, and to an analysis."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._common.shell import inner
from .._data.columns import is_numeric
from .._text.names import matches
from .._text.typed import AMOUNT, typed_number
from .._text.written import is_value
from . import analysis
from .form import CODINGS, OF_A_CHART, ROLES, SLOTS, offer

_NOT_FOR_REPAIRS = ("lower", "upper", "entry", "cutoff", "mode")
_NEXT_PERIODS = 3  # of a warranty chart, for its forecast, if none is typed


def chosen_roles(c: dict[str, Any], table: pd.DataFrame) -> analysis.Roles:
    if c["method"].value == "warranty":
        length = _number(c["length"].value.strip(), "length=") if c["length"].value.strip() else None
        chosen = {name: c[name].value for name in OF_A_CHART}
        return analysis.Roles(chosen | {"length": length}, kind="warranty")
    named = {role: c[role].value for role in (*ROLES, "unit") if c[role].value is not None}
    named |= {"until": c["until"].value.strip()} if c["until"].value.strip() else {}
    status = named.pop("status", None)
    if status is True:
        status, named["failed"] = None, True
    codes = [] if status is None else table[status].dropna().drop_duplicates().tolist()
    plain = [code for code in codes[:12] if isinstance(code, str | int | float)]
    offer(c["coding"], CODINGS | {f"Only {code} is a failure": ("equals", code) for code in plain})
    if not {"time", "lower", "upper"} & set(named):
        raise DataError("choose the column that holds the time.")
    if "until" in named and not is_value(named["until"]) and not matches(named["until"], table.columns):
        raise DataError(f"until= must be a date such as 2024-07-01, a number, or a column, not {named['until']!r}.")
    coding, failure = c["coding"].value
    kind = "Repairs" if c["method"].value == "repairs" else "Lifetimes"
    extra = [role for role in _NOT_FOR_REPAIRS if role in named]
    if kind == "Repairs" and extra:
        raise DataError(f"repairs have exact ages, and are watched from age 0. Set {extra[0]}= to (none).")
    if coding == "equals":
        return analysis.Roles(named, status, failure, kind)
    return analysis.Roles(named | ({} if status is None else {coding: status}), kind=kind)


def chosen_analysis(life: Any, value: dict[str, Any]) -> analysis.Outcome:
    if value["method"] == "curves":
        return analysis.curves(life, value["by"])
    if value["method"] == "few":
        return analysis.few_failures(life, _number(value["shape"].strip() or "1", "shape="), value["stopped"])
    if value["method"] == "repairs":
        return analysis.repairable_systems(life, _period(value, life.systems["end"]))
    if value["method"] == "warranty":
        return analysis.regression(life, "1", {}, _period(value, life.time) or _NEXT_PERIODS, dist=value["dist"])
    slots = [(value[f"covariate{i}"], value[f"law{i}"], value[f"use{i}"]) for i in SLOTS if value[f"covariate{i}"]]
    interact = value["interaction"] and None not in (value["covariate1"], value["covariate2"])
    formula = analysis.formula_of([slot[:2] for slot in slots], interact)
    use = {name: _use_value(inner(life).table[name], law, typed.strip()) for name, law, typed in slots}
    if value["method"] == "cox":
        return analysis.proportional_hazards(life, formula, value["ties"], value["strata"], use)
    model = {"dist": value["dist"], "history": value["history"]}
    if value["method"] == "modes":
        return analysis.failure_modes(life, formula, use, **model)
    return analysis.regression(life, formula, use, _period(value, life.time), **model)


def _period(value: dict[str, Any], ages: Any) -> float | None:
    typed = value["period"].strip()
    return _number(typed, "period=", float(np.median(ages))) if typed else None


def _use_value(values: pd.Series, law: str, typed: str) -> Any:
    """What was typed, as a level or a number of this column; if nothing was, the commonest level or the median."""
    factor, present = law.startswith("C(") or not is_numeric(values), values.dropna()
    if present.empty or values.dtype.kind in "mM":
        raise DataError(f"column {values.name!r} must hold numbers or levels to be a covariate.")
    if not typed:
        return (present.mode() if factor else present.astype(float).quantile([0.5], "lower")).tolist()[0]
    if not is_numeric(values) or values.dtype.kind == "b":
        return next((level for level in present.unique().tolist() if str(level) == typed), typed)
    return _number(typed, f"the use value of {values.name!r}", present.median())


def _number(typed: str, what: str, size: float = 1) -> float:
    try:
        return typed_number(typed, AMOUNT, size)
    except DataError as error:
        raise DataError(f"for {what}, {error}") from None
