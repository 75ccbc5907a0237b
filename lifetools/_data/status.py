"""Status columns: what each code says about a unit."""

import re

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, rows
from .._common.types import Array
from .._text import numerals

FAILED, RIGHT, LEFT, INTERVAL = 0.0, 1.0, -1.0, 2.0

# These say what happened, so they mean the same under failed= and under censored=. Words such as "removed",
# "replaced" and "complete" are not here: a unit may be removed because it failed, or although it did not.
_FAILED = """f, fail, fails, failed, failure, event, exact, dead, died, death, deceased, broke, broken, breakdown,
broke down, fracture, fractured, cracked, rupture, ruptured, burst, leaked, faulty, defective, worn out, burnt out,
burned out, relapse, relapsed, uncensored"""
_RUNNING = """c, s, censored, censor, suspended, suspension, survived, survivor, surviving, running, alive, living,
runout, run out, right, right censored, working, works, operating, operational, functioning, functional, in service,
in use, in operation, active, intact, unfailed, unbroken, ok, okay, good, pass, passed, lost to follow up,
susp, cens, end of test, test stopped"""
_WORDS = {
    **dict.fromkeys(re.split(r",\s", _FAILED), FAILED),
    **dict.fromkeys(re.split(r",\s", _RUNNING), RIGHT),
    **dict.fromkeys(["left", "left censored"], LEFT),
    **dict.fromkeys(["interval", "interval censored"], INTERVAL),
}
# Only the plain opposites: a unit that is "not running" or "not in service" may not have failed.
_WORDS |= {f"{no} {word}": RIGHT for no in ("not", "not yet", "did not") for word in ("fail", "failed", "broken")}
_WORDS |= dict.fromkeys(["no failure", "no event", "non failure", "non failed"], RIGHT)
_WORDS |= dict.fromkeys(["not working", "not ok", "nok", "not censored"], FAILED)
_ANSWERS = {"true": 1.0, "yes": 1.0, "y": 1.0, "t": 1.0, "false": 0.0, "no": 0.0, "n": 0.0}
_CODES = {"failed": {1.0: FAILED, 0.0: RIGHT}, "censored": {0.0: FAILED, 1.0: RIGHT, -1.0: LEFT}}


def status(values: pd.Series, role: str, code: str) -> Array:
    """FAILED, RIGHT, LEFT, INTERVAL or NaN (missing) for each row of a `failed` or `censored` column.

    `code` is the Python that gives the user this column as a Series, for the advice in a message.
    """
    codes, seen = pd.factorize(values.to_numpy() if values.dtype.kind in "biuf" else values)
    words = [_plain(item) for item in seen]
    # Beside T, an F is false. Under censored=, false and failed are the same.
    answers = {**_ANSWERS, "f": 0.0} if "t" in words else _ANSWERS
    meanings = [_meaning(word, answers, role) for word in words]
    if None in meanings:
        raise _unknown(values, role, code, dict(zip(seen.tolist(), meanings, strict=True)))
    return np.array([*meanings, np.nan])[codes]


def _plain(label: object) -> str:
    return " ".join(re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", str(label).lower()).split())


def word_meaning(label: object) -> float | None:
    """What a word such as "Run-out" says of a unit; None for any other label."""
    return _WORDS.get(_plain(label).removeprefix("still ").rstrip("."))


def is_code(label: object) -> bool:
    """Whether a label is one of those in which a status is usually written, 1 and 2 among them."""
    word = _plain(label)
    return word in _ANSWERS or word_meaning(word) is not None or numerals.value(word, ".") in (-1, 0, 1, 2)


def means_running(label: object) -> bool:
    """Whether a label that stands among failure modes says that there was no failure.

    One letter may be a mode, and so may a side or a missing part.
    """
    word = _plain(label)
    if word in ("?", "right", "missing"):
        return False
    nothing = word in ("0", "0.0", "none", "no", "false", "no fault", "not applicable") or numerals.is_missing(word)
    return nothing or (len(word) > 1 and word_meaning(word) == RIGHT)


def _meaning(word: str, answers: dict[str, float], role: str) -> float | None:
    if numerals.is_missing(word):
        return np.nan
    known = word_meaning(word)
    if word not in answers and known is not None:
        return known
    code = answers.get(word, numerals.value(word.replace(",", "."), "."))
    return None if code is None else _CODES[role].get(code)


def _unknown(values: pd.Series, role: str, code: str, meanings: dict[object, float | None]) -> DataError:
    """The advice uses `map`, which keeps a missing status missing. A comparison would make it a survivor."""
    stated = {item: meaning for item, meaning in meanings.items() if meaning is None or not np.isnan(meaning)}
    number = {item: numerals.value(str(item).replace(",", "."), ".") for item in stated}
    if set(number.values()) in ({1, 2}, {2}):
        two, one = ({item: int(value == failure) for item, value in number.items()} for failure in (2, 1))
        return DataError(
            f"column {values.name!r} is coded 1 and 2, and programs disagree on which is the failure. "
            f"If 2 is a failure, as in R, write failed={code}.map({two}); if 1 is, write failed={code}.map({one})."
        )
    known = "1 for a failure and 0 for a unit still running"
    if role == "censored":
        known = "0 for a failure, 1 for right-censored and -1 for left-censored"
    bad = [item for item, meaning in stated.items() if meaning is None]
    example = ", ".join(f"{item!r}: {({FAILED: 1, RIGHT: 0}).get(stated[item], '...')}" for item in list(stated)[:12])  # type: ignore[arg-type]
    return DataError(
        f"column {values.name!r} has {listing(bad)} in {rows(values.index[values.isin(bad)])}. "
        f"{role}= takes {known}, true/false, yes/no, or F/C/S and their words. For other codes, put 1 for a failure "
        f"and 0 for a unit still running in failed={code}.map({{{example}}})."
    )
