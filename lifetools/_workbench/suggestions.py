"""The roles that a file's columns plainly have, by their names and contents."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._data.unnamed import is_count, status_role, words_of
from .._text.periods import period_of

_NAMES = {
    "time": r"(.* )?(time|life|lifetime|age|seconds|minutes|hours|hrs|days|weeks|months|years|k?cycles|km|miles)( .*)?",
    "lower": r"lower",
    "upper": r"upper",
    "entry": r"entry( age| time)?|(age|time) at entry",
    "cutoff": r"cutoff",
    "mode": r"(failure )?mode",
}


def is_chart(table: pd.DataFrame) -> bool:
    """Whether most columns are named for periods, as those of a warranty chart are."""
    periods = sum(period_of(name) is not None for name in table)
    return periods >= max(2, table.shape[1] / 2)


def suggested_roles(table: pd.DataFrame) -> dict[str, Any]:
    """A value for some controls of step 2. A role that two columns could have is left open."""
    found: dict[str, list[Any]] = {}
    codings = {}
    for name, values in table.items():
        words = words_of(name)
        codings[name] = status_role(words, values, np.ones(len(values), dtype=bool))
        if codings[name]:
            role = "status"
        elif is_count(words, values):
            role = "count"
        else:
            role = next((role for role in reversed(_NAMES) if re.fullmatch(_NAMES[role], words)), "")
        found.setdefault(role, []).append(name)
    roles = {role: names[0] for role, names in found.items() if role and len(names) == 1}
    for role in ["time"] if {"lower", "upper"} <= set(roles) else ["lower", "upper"]:
        roles.pop(role, None)
    if "status" in roles:
        roles["coding"] = (codings[roles["status"]], None)
    return roles
