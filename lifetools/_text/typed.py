"""One number, as a person types it into a box: for guesses, drills, sliders and the workbench."""

import math
import re

from .._common.errors import DataError, exactly
from . import numerals

FRACTION, PERCENT, AMOUNT = "fraction", "per cent", "amount"  # an amount has a unit, or is a count
_LARGE = 100  # where a number this large is wanted, 22.797 may mean 22797


def typed_number(text: str, wanted: str = FRACTION, size: float = 1) -> float:
    """`size` is roughly that of the numbers that belong in the box. What could mean two things is refused."""
    has_sign = text.strip().endswith(("%", "％"))
    text = text.strip().rstrip("%％").strip()
    point, comma = numerals.value(text, "."), numerals.value(text, ",")
    value = comma if point is None else point
    if value is None or not math.isfinite(value):
        raise DataError("type one number, such as 250 or 0.35.")
    if has_sign and wanted == AMOUNT:
        raise DataError("a percentage does not fit here. Type a plain number.")
    is_unclear = "," in text or abs(size) >= _LARGE or re.search(r"\d\d\.000", text)
    if comma is not None and comma != value and is_unclear:
        decimal, whole = sorted([value, comma], key=abs)
        written = re.sub(r"\.\d{3}$", r"\g<0>0", exactly(decimal))  # a fourth decimal leaves no doubt
        raise DataError(f"does {text} mean {whole:.0f} or {written}? Type one of these.")
    if wanted == PERCENT and not has_sign and 0 < value < 1:
        raise DataError(f"does {text} mean {100 * value:g}% or {value:g}%? Type one of these, with its % sign.")
    return value / 100 if has_sign and wanted == FRACTION else value


def wanted_by(label: str, is_fraction: bool) -> str:
    """What belongs in a box with this label or unit."""
    if "%" in label or "per cent" in label.lower():
        return PERCENT
    return FRACTION if is_fraction else AMOUNT
