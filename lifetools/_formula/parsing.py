"""Reading a formula. Column names are swapped for aliases first, so no text from a file is ever evaluated."""

import ast
import keyword
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from .._common.errors import DataError
from .._data.columns import find
from .._text.names import matches
from . import habits
from .laws import scale_in_name

STRING = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_WORD = r"[^\W\d][\w\u0300-\u036f]*"
_TOKEN = re.compile(
    rf"`(?P<quoted>[^`]*)`|\bQ\((?P<literal>{STRING})\)|{STRING}|"
    rf"(?<![\w.])(?P<words>(?:np|contr)(?=\.)|{_WORD}(?:\.\w+)*(?: +\w[\w\u0300-\u036f]*)*)"
)
ALIAS = re.compile(r"_v(\d+)_")
_CALL_OR_KEYWORD = re.compile(r"\s*(\(|=(?!=))")


@dataclass(frozen=True)
class Parsed:
    """A formula as typed, the same with `_v0_`, `_v1_`, ... for its variables, and the columns they mean."""

    text: str
    aliased: str
    variables: tuple[Any, ...]

    def restore(self, text: str) -> str:
        """Put the columns' names back into a label or message."""
        known = {f"_v{i}_": str(name) for i, name in enumerate(self.variables)}
        return ALIAS.sub(lambda match: known.get(match[0], match[0]), text)

    def as_typed(self, text: str) -> str:
        """The same for a formula that is to be typed, in which some names need backticks."""
        return ALIAS.sub(lambda match: quoted(self.variables[int(match[1])]), text)

    def variables_in(self, text: str) -> list[Any]:
        return [self.variables[int(i)] for i in dict.fromkeys(ALIAS.findall(text))]


def parse(formula: Any, columns: Iterable[Any] | None) -> Parsed:
    """Find the variables of a formula among `columns`; with None, take them as they are written."""
    if not isinstance(formula, str) or not formula.strip():
        raise DataError(f"the formula must be text such as 'log(stress) + batch' or '1', not {formula!r}.")
    return _parsed(formula.strip().removeprefix("~").strip(), None if columns is None else tuple(columns))


@lru_cache(maxsize=256)
def _parsed(text: str, known: tuple[Any, ...] | None) -> Parsed:
    variables: list[Any] = []

    def alias(name: str) -> str:
        found = name if known is None else find(name, known)
        if found not in variables:
            variables.append(found)
        return f"_v{variables.index(found)}_"

    def swap(match: re.Match[str]) -> str:
        if match["quoted"] is not None or match["literal"]:
            return alias(match["quoted"] if match["literal"] is None else ast.literal_eval(match["literal"]))
        words = match["words"]
        if not words:
            return match[0]
        rest = match.string[match.end() :]
        if _CALL_OR_KEYWORD.match(rest) or (words in ("np", "contr") and rest.startswith(".")):
            if "." in words and not words.startswith("as."):  # a method of a column, as in x.abs()
                name, _, method = words.rpartition(".")
                return f"{alias(name)}.{method}"
            if " " in words or (known and rest.lstrip().startswith("(") and _opens_a_name(words, rest, known)):
                raise DataError(f"in the formula {text!r}, put the name that starts {words!r} in `backticks`.")
            return words
        if words in habits.WORDS and not matches(words, known or []):
            return words
        if any(map(keyword.iskeyword, words.split())) and not matches(words, known or []):
            return " ".join(w if keyword.iskeyword(w) or w[0].isdigit() else alias(w) for w in words.split())
        return alias(words)

    _refuse_other_parts(text)
    parsed = Parsed(text, _TOKEN.sub(swap, text), tuple(variables))
    habits.refuse_special_terms(parsed.aliased, {f"_v{i}_": name for i, name in enumerate(variables)})
    ours = habits.respelled(parsed.aliased)
    if ours != parsed.aliased:
        raise DataError(f"the formula {text!r} is spelled as in another program. Write {parsed.as_typed(ours)!r}.")
    _refuse_other_scales(parsed)
    return parsed


def _refuse_other_scales(parsed: Parsed) -> None:
    """A law of temperature takes °C unless it is told otherwise, and a column's name may say that it is not in °C."""
    for law in re.finditer(
        r"\b(?:arrhenius|eyring|inverse_temperature)\(\s*(_v(\d+)_)\s*(?=[,)])([^()]*)", parsed.aliased
    ):
        name, scale = parsed.variables[int(law[2])], scale_in_name(parsed.variables[int(law[2])])
        if scale in ("kelvin", "Fahrenheit") and not re.search("kelvin|absolute_zero", law[3]):
            mended = f"{law[1]}, kelvin=True" if scale == "kelvin" else f"({law[1]} - 32) / 1.8"
            line = parsed.as_typed(parsed.aliased[: law.start(1)] + mended + parsed.aliased[law.end(1) :])
            raise DataError(
                f"the name {name!r} says {scale}, but the law takes °C. "
                f"If the values are in °C, add kelvin=False. Write {line!r}."
            )
        if scale == "Celsius" and re.search(r"kelvin\s*=\s*True", law[3]):
            raise DataError(f"the name {name!r} says Celsius, but the law is told kelvin=True. Correct one of them.")


def _opens_a_name(word: str, rest: str, columns: Iterable[Any]) -> bool:
    return bool(matches(word + rest[: rest.find(")") + 1], columns))


def quoted(name: Any) -> str:
    """A column's name as it is written in a formula, whatever it contains."""
    name = str(name)
    if name.isidentifier() and not keyword.iskeyword(name) and _TOKEN.fullmatch(name):
        return name
    return f"`{name}`" if "`" not in name and name.isprintable() else f"Q({name!r})"


def _refuse_other_parts(text: str) -> None:
    """An outcome before ~, or a second part after |. Inside a call these signs are Python's."""
    outside = _TOKEN.sub(lambda match: "x" * len(match[0]), text)
    innermost = re.compile(r"\([^()]*\)|\{[^{}]*\}")
    while innermost.search(outside):
        outside = innermost.sub(lambda match: "x" * len(match[0]), outside)
    if "~" in outside or "|" in outside:
        line = f" Write {text[outside.index('~') + 1 :].strip()!r}." if "|" not in outside else ""
        raise DataError(f"give only the covariates in the formula, with no ~ or |, not {text!r}.{line}")
