"""A column that is plainly the status or the count must be named. If not, every row would be one failure."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._text.names import folded
from .columns import missing
from .status import FAILED, RIGHT, is_code, word_meaning

_OF_A_FAILURE = r"status|fail(ed|ures?|s)?|events?|broken?|died|dead|death|relapsed?|fractured?|repaired|replaced"
_OF_A_SURVIVOR = r"cens(or(ed|ing)?)?|suspen(ded|sion)|run ?outs?|surviv(ed|or)|running|alive"
_OF_A_COUNT = r"n|counts?|freq(uency)?|qty|quantity|((n|no|num|number)( of)? )?(units|items|failures|repairs)"
_MOST_CODES = 6  # a column with more distinct values is no status
_FIRST_ROWS = 100  # these show at once that most columns are none


def refuse_unnamed(table: pd.DataFrame, named: dict[str, Any], plain: Any) -> None:
    """`named` has the column of each role that was given. `plain` says which rows would be read as exact failures."""
    taken = list(named.values())
    for name, values in table.items():
        words = words_of(name)
        if name in taken:
            continue
        if "count" not in named and is_count(words, values):
            raise DataError(
                f"column {name!r} looks like a count, but each row would be counted once. Give count={name!r}, "
                "or count=1 if each row is one."
            )
        role = None if {"failed", "censored"} & set(named) else status_role(words, values, plain)
        if role:
            raise DataError(
                f"column {name!r} looks like a status, but every time would be taken for a failure. "
                f"Give {role}={name!r}, or failed=True if all failed."
            )


def words_of(name: Any) -> str:
    """A column's name as small words with spaces between them."""
    return " ".join(re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)))))


def is_count(words: str, values: pd.Series) -> bool:
    if not re.fullmatch(_OF_A_COUNT, words) or values.dtype.kind not in "iuf":
        return False
    counts = values.dropna().to_numpy(dtype=float)
    numbering = len(counts) > 3 and bool(np.all(np.diff(counts) == 1))
    return bool(np.all((counts >= 0) & (counts == np.floor(counts))) and np.any(counts > 1)) and not numbering


def status_role(words: str, values: pd.Series, plain: Any) -> str | None:
    """The role that a column has, by its name or its words, if it says of some plain time that it is no failure."""
    role = "censored" if re.search(rf"\b({_OF_A_SURVIVOR})\b", words) else "failed"
    has_name = role == "censored" or re.search(rf"\b({_OF_A_FAILURE})\b", words)
    if (not has_name and values.dtype.kind != "O") or values.iloc[:_FIRST_ROWS].astype(str).nunique() > _MOST_CODES:
        return None
    labels = values[plain & ~missing(values)].astype(str).unique()
    meanings = set(map(word_meaning, labels))
    if not has_name:
        return role if {FAILED, RIGHT} <= meanings else None
    if not all(map(is_code, labels)):
        by_name_alone = re.fullmatch(f"status|{_OF_A_SURVIVOR}", words) and 1 < len(labels) <= _MOST_CODES
        return role if by_name_alone or RIGHT in meanings else None
    of_failure = ("0", "0.0", "false", "no", "n") if role == "censored" else ("1", "1.0", "true", "yes", "y", "t")
    return None if all(word_meaning(label) == FAILED or folded(label) in of_failure for label in labels) else role
