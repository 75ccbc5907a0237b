"""The numbers that a notebook's prose quotes, and the sentences that a changed output has made false."""

import re
from collections.abc import Iterator
from decimal import Decimal
from difflib import SequenceMatcher
from typing import Any

# Digits that follow a letter, as in B10, or that are a subscript, are part of a name.
NUMBER = re.compile(r"(?<![\w.])[-−]?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?(?:e[-+]?\d+)?")
_REFERENCE = re.compile(
    r"""\b(?:lecture|lab|sitting|exercise)s?\s\d+(?:\s(?:and|to)\s\d+)?
    | (?<!\w)\(\d+\) | \\tag\{\d+\}  # the number of an equation
    | \]\([^)]*\)                    # the address of a link
    | ^\#+\s\d+\.                    # the number of a section""",
    re.I | re.M | re.X,
)
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+(?=[A-Z*$])|\n\n|\n(?=[-|>#] )")
_TEXT_IN_CODE = re.compile(r'"([A-Z][^"\n]* [^"\n]*)"')  # a title, or a figure's alternative text

Changes = dict[Decimal, Decimal | None]  # each old number, and the one that took its place


def numbers(text: str) -> list[Decimal]:
    """Each keeps the digits with which it is written. The numbers of lectures and equations are left out."""
    text = _REFERENCE.sub(" ", text).replace("{,}", ",")
    return [Decimal(found.replace(",", "").replace("−", "-")) for found in NUMBER.findall(text)]


def rounds_to(value: Decimal, written: Decimal) -> bool:
    """Whether the value is the written number, to its last digit."""
    last_digit = Decimal(1).scaleb(int(written.as_tuple().exponent))
    return abs(value - written) <= last_digit / 2


def printed(book: Any) -> list[list[Decimal]]:
    """The numbers in the outputs of each cell."""
    found = []
    for cell in book.cells:
        outputs = cell.get("outputs", [])
        texts = [output.get("text") or output.get("data", {}).get("text/plain", "") for output in outputs]
        found.append(numbers("\n".join(texts)))
    return found


def changes(before: list[list[Decimal]], after: list[list[Decimal]]) -> Changes:
    found: Changes = {}
    for old, new in zip(before, after, strict=True):
        if len(old) == len(new):
            found |= {a: b for a, b in zip(old, new, strict=True) if a != b}
            continue
        for kind, i, j, k, m in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
            if kind != "equal":
                found |= dict(zip(old[i:j], new[k:m], strict=True)) if j - i == m - k else dict.fromkeys(old[i:j])
    return found


def stale(book: Any, here: Changes, anywhere: Changes) -> Iterator[tuple[str, str]]:
    """Each sentence that quotes an old number, and what has become of that number.

    Numbers often agree by chance. So one that changed `here` counts if it has three digits, or if no output of this
    notebook explains it. One that changed in another notebook counts only if both are true.
    """
    present = {value for values in printed(book) for value in values}
    changed = anywhere | here
    for sentence in _sentences(book):
        found = []
        for written in numbers(sentence):
            is_long = len(written.normalize().as_tuple().digits) >= 3
            for old, new in changed.items():
                if not _quotes(written, old) or _quotes(written, new):
                    continue
                unexplained = not any(_quotes(written, value) for value in present)
                if (is_long or unexplained) if old in here else (is_long and unexplained):
                    found.append(f"{old} is gone" if new is None else f"{old} is now {new}")
                    break
        if found:
            yield sentence, ", ".join(dict.fromkeys(found))


def _quotes(written: Decimal, value: Decimal | None) -> bool:
    """Prose rounds, as in 22,800 for 22797. It also writes a fraction in per cent, and says "falls by" for a minus."""
    if value is None:
        return False
    if abs(written) == abs(value):
        return True
    if len(written.as_tuple().digits) == 1:  # this would be true of too many values
        return False
    if len(written.normalize().as_tuple().digits) >= 2 and written.as_tuple().exponent == 0:
        written = written.normalize()  # its last zeros only fill places
    return rounds_to(abs(value), abs(written)) or (abs(value) <= 1 and rounds_to(100 * abs(value), abs(written)))


def _sentences(book: Any) -> Iterator[str]:
    for cell in book.cells:
        parts = _SENTENCE_END.split(cell.source) if cell.cell_type == "markdown" else _TEXT_IN_CODE.findall(cell.source)
        yield from (" ".join(part.split()) for part in parts)
