"""Breaking a text into lines that fit."""

import re
import textwrap
import unicodedata
from weakref import WeakKeyDictionary

from matplotlib.text import Text

MOST_LINES = 3
_LONGEST_WORD = 24  # letters. Anything longer is a name in one piece, which may be broken
_wrapped: WeakKeyDictionary[Text, tuple[str, str]] = WeakKeyDictionary()  # (as it was given, as it is now)


def _length(text: Text) -> float:
    box = text.get_window_extent()
    return box.height if text.get_rotation() == 90 else box.width


def _is_one_word(word: str) -> bool:
    """Japanese and Chinese have no spaces, and may be broken anywhere."""
    return len(word) <= _LONGEST_WORD and "W" not in map(unicodedata.east_asian_width, word)


def _broken(whole: str, letters: int, lines: int) -> str:
    """Lines of at most so many letters. If they would be too many, the middle goes: names often differ at the end."""
    found = []
    for line in whole.split("\n"):
        parts = textwrap.wrap(line, letters, break_on_hyphens=False) or [""]
        if len(parts) > lines:
            end = textwrap.wrap(line[::-1], letters, break_on_hyphens=False)[0][::-1]
            parts = [*parts[: lines - 1], "…" + end]
        found += parts
    return "\n".join(found)


def wrap(text: Text, pixels: float, lines: int = MOST_LINES) -> bool:
    """Wrap a text to this length, from the form in which it was given. Says whether it changed."""
    before = text.get_text()
    whole, now = _wrapped.get(text, (before, before))
    whole = whole if now == before else before
    text.set_text(whole)
    letters = max(map(len, whole.split("\n")))
    fewest = max([3, *(len(word) for word in whole.split() if _is_one_word(word))])
    if whole and text.get_visible() and not re.search(r"(?<!\\)\$", whole):  # mathematics cannot be broken
        while letters > fewest and _length(text) > pixels:
            letters = max(fewest, min(letters - 1, int(letters * pixels / _length(text))))
            text.set_text(_broken(whole, letters, lines))
    _wrapped[text] = whole, text.get_text()
    return text.get_text() != before
