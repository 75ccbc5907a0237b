"""The terms of a formula, as formulaic reads them, with the offsets taken out."""

import ast
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from .._common.errors import DataError
from .arithmetic import refuse_arithmetic
from .parsing import Parsed


@dataclass(frozen=True)
class Terms:
    formula: Any  # formulaic's, with each factor to be looked up under its expression
    factors: tuple[str, ...]  # the expressions
    offsets: tuple[str, ...]  # the expressions that add to mu with no coefficient


@lru_cache(maxsize=256)
def terms_of(parsed: Parsed, categorical: frozenset[str]) -> Terms:
    """`categorical` has the aliases of the variables that hold levels."""
    from formulaic.formula import Formula, SimpleFormula
    from formulaic.parser.types import Factor, Term

    try:
        refuse_arithmetic(parsed, categorical)
        found = list(Formula(parsed.aliased))
    except DataError:
        raise
    except Exception as error:
        reason = parsed.restore(str(error).splitlines()[0])
        raise DataError(f"the formula {parsed.text!r} cannot be read: {reason}") from None
    offsets, kept = [], []
    for term in found:
        for expr in (factor.expr for factor in term.factors):
            for function in ("eyring", "offset"):
                calls = len(re.findall(rf"\b{function}\(", expr))
                alone = calls == 1 and _is_call(expr, function) and (function == "eyring" or len(term.factors) == 1)
                if calls and not alone:
                    raise DataError(f"{function}() must stand alone as a term, not inside {parsed.restore(str(term))}.")
            if expr.startswith(("eyring(", "offset(")):
                offsets.append(expr.replace("eyring(", "eyring_offset("))
        if not term.factors[0].expr.startswith("offset("):
            kept.append(Term([f if _is_literal(f) else Factor(f.expr, eval_method="lookup") for f in term.factors]))
    factors = dict.fromkeys(factor.expr for term in kept for factor in term.factors if not _is_literal(factor))
    return Terms(SimpleFormula(kept, _ordering="none"), tuple(factors), tuple(dict.fromkeys(offsets)))


def _is_literal(factor: Any) -> bool:
    return bool(factor.eval_method.value == "literal")


def _is_call(expr: str, function: str) -> bool:
    node = ast.parse(expr, mode="eval").body
    return isinstance(node, ast.Call) and ast.unparse(node.func) == function
