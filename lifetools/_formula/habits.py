"""What users of R and other programs type, answered with our spelling."""

import re
from functools import partial

from .._common.errors import DataError

# A pattern in the formula with its variables aliased, and what to write in its place.
_RESPELLED = [
    (r"\b(?:as\.)?(?:factor|ordered)\(", "C("),
    (r"\brelevel\((?:C\((\w+)\)|(\w+)),\s*(?:ref\s*=)?\s*([^()]*)\)", r"C(\1\2, contr.treatment(\3))"),
    (r"\bas\.(?:numeric|double|integer)\(", "I("),
    (r"\binteraction\((\w+),\s*(\w+)\)", r"\1 * \2"),
    (r"\bln\(", "log("),
    (r"\bifelse\(", "np.where("),
    (r"\bpmin\(", "np.minimum("),
    (r"\bpmax\(", "np.maximum("),
    (r"(?<![\w.])mean\(", "np.mean("),
    (r"\bns\((\w+),\s*(?:df\s*=)?\s*(\d+)\)", r"cr(\1, df=\2, constraints='center')"),
    (r"\bTRUE\b", "True"),
    (r"\bFALSE\b", "False"),
]
WORDS = ("TRUE", "FALSE")  # these are not columns, unless the table has them
_NOT_TERMS = {
    "strata": "Give the strata to lt.cox or lt.logrank as strata={0!r}. In lt.regress, see sigma=.",
    "cluster": "Name the units in lt.Lifetimes(..., id={0!r}). Then lt.cox gives robust errors if a unit fails again.",
    "frailty": "There are no frailty models here, so leave it out.",
    "tt": "Give a covariate that changes with time as start-stop rows, with entry=.",
}


def respelled(aliased: str) -> str:
    for pattern, ours in _RESPELLED:  # a quoted level, such as 'TRUE', is matched first and left as it is
        aliased = re.sub(rf"""{pattern}|'[^']*'|"[^"]*\"""", partial(_replaced, ours), aliased)
    return aliased


def _replaced(ours: str, match: re.Match[str]) -> str:
    return match[0] if match[0][0] in "'\"" else match.expand(ours)


def refuse_special_terms(aliased: str, names: dict[str, object]) -> None:
    """Terms that R's survival takes out of a formula. `names` has the column of each alias."""
    if found := re.search(rf"(?<![\w.])({'|'.join(_NOT_TERMS)})\(([^()]*)", aliased):
        columns = [names[alias] for alias in re.findall(r"_v\d+_", found[2])] or ["column"]
        advice = _NOT_TERMS[found[1]].format(columns[0] if len(columns) == 1 else columns)
        raise DataError(f"{found[1]}() is not a term of a formula here. {advice}")
