"""Numbers as people write them: decimal points or commas, thousands separators, and missing values."""

import re
from collections.abc import Iterable

from .._common.errors import DataError

# What programs write for a missing value: Stata and SAS a point and perhaps a letter, SPSS #NULL!, and Excel #N/A.
MISSING_CODE = re.compile(r"|\.[a-z_]?|,|#null!|\$sysmis|#n/?[adv]|<na>", re.I)
_MISSING_WORDS = {"na", "n/a", "n.a.", "nan", "null", "nat", "missing", "*", "-", "--", "–", "—", "?"}
# What a spreadsheet shows where a formula failed, in any language: #REF!, #DIV/0!, #NAME?, #WERT!, Err:502.
ERROR_VALUE = re.compile(r"#(?!null!)[¡¿]?[^\W\d][\w/.]*[!?]|#{3,}|Err:\d+", re.I)

PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")  # as Python writes a number
_SPACERS = " \u00a0\u202f\u2009'’"
_WIDE = str.maketrans("−＋－．，０１２３４５６７８９", "-+-.,0123456789")


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), f"[{re.escape(grouping)}{_SPACERS}]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}})"
    return re.compile(rf"[+-]?(?:(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity|∞)", re.I)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans({"∞": "inf", **dict.fromkeys("," + _SPACERS, "")}),
    ",": str.maketrans({"∞": "inf", ",": ".", **dict.fromkeys("." + _SPACERS, "")}),
}


def is_missing(text: str) -> bool:
    text = text.strip().lower()
    return text in _MISSING_WORDS or MISSING_CODE.fullmatch(text) is not None


def value(text: str, decimal: str) -> float | None:
    """What `text` means with this decimal mark, or None if it is not a number written that way."""
    text = (text if text.isascii() else text.translate(_WIDE)).strip()
    return float(text.translate(_TO_PYTHON[decimal])) if _PATTERNS[decimal].fullmatch(text) else None


def is_number(text: str) -> bool:
    return value(text, ".") is not None or value(text, ",") is not None


def evidence(texts: Iterable[str]) -> dict[str, str]:
    """An example of each kind found: a number that needs '.', one that needs ',', one that is unclear ('?')."""
    found: dict[str, str] = {}
    for text in texts:
        if not text.isdigit():
            point, comma = value(text, "."), value(text, ",")
            if point != comma:
                found.setdefault("." if comma is None else "," if point is None else "?", text)
    return found


def decimal_mark(found: dict[str, str], name: object, usual: str | None) -> str:
    """The decimal mark of a column with this `evidence`; `usual` is the mark that its surroundings prove."""
    if "." in found and "," in found:
        raise DataError(
            f"column {name!r} has both a decimal point ({found['.']}) and a decimal comma ({found[',']}). "
            "Write its numbers in one way."
        )
    for mark in ".,":
        if mark in found:
            return mark
    if "?" in found and usual is None:
        text = found["?"]
        raise DataError(
            f"in column {name!r}, {text} could be {value(text, '.'):g} or {value(text, ','):g}. "
            "Say which mark is the decimal one: decimal='.' or decimal=','."
        )
    return usual or "."
