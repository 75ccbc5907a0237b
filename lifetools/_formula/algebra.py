"""The terms of a formula. Outside a call, + - * / and ** are the algebra of terms, and not arithmetic.

So `1/kelvin` would be read as `kelvin`, and `load - area` as `load`. Each such use is refused, with the line to type.
"""

import ast
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from .._common.errors import DataError
from .parsing import STRING, Parsed


@dataclass(frozen=True)
class Terms:
    formula: Any  # formulaic's, with each factor to be looked up under its expression; None for an intercept alone
    factors: tuple[str, ...]  # the expressions
    offsets: tuple[str, ...]  # the expressions that add to mu with no coefficient


@lru_cache(maxsize=256)
def terms_of(parsed: Parsed, categorical: frozenset[str]) -> Terms:
    """`categorical` has the aliases of the variables that hold levels."""
    if parsed.aliased == "1":  # there is nothing to read, and formulaic is slow to import
        return Terms(None, (), ())
    from formulaic.formula import SimpleFormula
    from formulaic.parser.types import Factor, Term

    _refuse_arithmetic(parsed, categorical)
    try:
        found = _read(parsed.aliased)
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


def _read(text: str) -> list[Any]:
    from formulaic import Formula

    return list(Formula(text))


def _is_literal(factor: Any) -> bool:
    return bool(factor.eval_method.value == "literal")


def _is_call(expr: str, function: str) -> bool:
    node = ast.parse(expr, mode="eval").body
    return isinstance(node, ast.Call) and ast.unparse(node.func) == function


def _refuse_arithmetic(parsed: Parsed, categorical: frozenset[str]) -> None:
    reading = _Reading(parsed, categorical)
    try:
        tree = ast.parse(reading.skeleton, mode="eval").body
    except (SyntaxError, RecursionError, ValueError):
        return  # formulaic says what is wrong
    mended = reading.text(reading.mended(tree, top=True))
    if reading.faults:
        power = "a power" if ast.Pow in reading.faults else "arithmetic"
        raise DataError(
            f"in the formula {parsed.text!r}, {power} must be wrapped in I(). Outside it, the signs + - * / and ** "
            f"add, remove, cross and nest terms. Write {parsed.as_typed(mended)!r}."
        )
    # Inside a call, ^ is Python's "exclusive or": 10^3 would be 9.
    for atom in reading.atoms:
        if re.search(r"\^", re.sub(r"(\([^()]*[<>=][^()]*\))\s*\^(?=\s*\([^()]*[<>=])", "", re.sub(STRING, "", atom))):
            line = parsed.as_typed(parsed.aliased.replace("^", "**"))
            raise DataError(f"in the formula {parsed.text!r}, a power is written with **, not ^. Write {line!r}.")


class _Reading:
    """A formula as a Python expression: each factor is a name, f0, f1, ..., the colon is @, and %in% is %."""

    def __init__(self, parsed: Parsed, categorical: frozenset[str]) -> None:
        self.parsed, self.categorical = parsed, categorical
        self.atoms: list[str] = []
        self.faults: list[type] = []
        self.skeleton, depth, atom = "", 0, ""
        for token in re.findall(rf"{STRING}|(?<![\w.])[^\W\d][\w.]*\s*\(|_v\d+_|%\s*in\s*%|.", parsed.aliased, re.S):
            opens = token == "{" or (token.endswith("(") and (depth or len(token) > 1))
            if not (depth or opens or token.startswith("_v")):
                self.skeleton += {":": "@", "^": "**", "\n": " "}.get(token, "%" if token[0] == "%" else token)
                continue
            depth, atom = depth + opens - (token in (")", "}")), atom + token
            if not depth:
                self.skeleton, atom = self.skeleton + self._name(atom), ""
        self.skeleton += atom

    def _name(self, atom: str) -> str:
        if atom not in self.atoms:
            self.atoms.append(atom)
        return f"f{self.atoms.index(atom)}"

    def text(self, node: ast.expr) -> str:
        text = ast.unparse(node).replace(" @ ", ":").replace(" % ", " %in% ").replace(" ** ", "**")
        return re.sub(r"\bf(\d+)\b", lambda name: self.atoms[int(name[1])], text)

    def _levels(self, node: ast.expr) -> list[bool]:
        """For each factor under this node, whether it holds levels."""
        atoms = [self.text(name) for name in ast.walk(node) if isinstance(name, ast.Name)]
        return [atom in self.categorical or atom.startswith(("C(", "hashed(")) for atom in atoms]

    def _terms(self, node: ast.expr) -> set[frozenset[str]]:
        try:
            return {frozenset(f.expr for f in term.factors) for term in _read(f"0 + ({self.text(node)})")}
        except Exception:  # reported when the whole formula is read
            return set()

    def mended(self, node: ast.expr, top: bool) -> ast.expr:
        """The node with I() around its arithmetic. `top` says that it is not inside a product or a power."""
        if isinstance(node, ast.UnaryOp):
            if isinstance(node.op, ast.USub) and not _is_intercept(node.operand):
                return self._wrapped(node)
            return node if _is_intercept(node.operand) else self.mended(node.operand, top)
        if not isinstance(node, ast.BinOp):
            return self._wrapped(node) if isinstance(node, ast.Compare | ast.BoolOp) else node
        additive, left = isinstance(node.op, ast.Add | ast.Sub), node.left
        if not self._is_arithmetic(node, top):
            inside = top and additive
            return ast.BinOp(self.mended(left, inside), node.op, self.mended(node.right, inside))
        # In a + b - c, and in plant * load / area, only the last two belong together.
        product = (
            isinstance(left, ast.BinOp) and isinstance(left.op, ast.Mult | ast.MatMult) and any(self._levels(left))
        )
        if isinstance(left, ast.BinOp) and (top and isinstance(left.op, ast.Add) if additive else product):
            last = self._wrapped(ast.BinOp(left.right, node.op, node.right))
            return ast.BinOp(self.mended(left.left, top and additive), left.op, last)
        return self._wrapped(node)

    def _is_arithmetic(self, node: ast.BinOp, top: bool) -> bool:
        left, right, op = node.left, node.right, type(node.op)
        number = not (self._levels(left) and self._levels(right))
        if op in (ast.Add, ast.Sub):
            numbers = [side for side in (left, right) if not self._levels(side)]
            if not all(top and _only_intercepts(side) for side in numbers):
                return True
            return op is ast.Sub and bool(self._levels(right)) and not self._removes(left, right)
        if op is ast.Pow:  # (a + b)**2 is a and b with their interaction
            whole = isinstance(right, ast.Constant) and type(right.value) is int
            added = isinstance(left, ast.BinOp) and isinstance(left.op, ast.Add | ast.Sub)
            return not (whole and added) or self._holds_arithmetic(left)
        if op is ast.Div:  # a term can be nested in a factor
            return number or not (all(self._levels(left)) or all(self._levels(right)))
        if op in (ast.Mult, ast.MatMult):  # 2:x does scale x, but x * x is only x
            return (number and op is ast.Mult) or self._repeats(left, right) or self._repeats(right, left)
        return op is not ast.Mod or number

    def _holds_arithmetic(self, node: ast.expr) -> bool:
        return any(isinstance(part, ast.BinOp) and self._is_arithmetic(part, False) for part in ast.walk(node))

    def _removes(self, left: ast.expr, right: ast.expr) -> bool:
        return bool((removed := self._terms(right)) & self._terms(left)) or not removed

    def _repeats(self, one: ast.expr, other: ast.expr) -> bool:
        numeric = isinstance(one, ast.Name) and not any(self._levels(one))
        return numeric and any(ast.dump(part) == ast.dump(one) for part in ast.walk(other))

    def _wrapped(self, node: ast.expr) -> ast.expr:
        if any(self._levels(node)):
            raise DataError(
                f"in the formula {self.parsed.text!r}, {self.parsed.restore(self.text(node))} does arithmetic on a "
                "factor, or removes a term that is not there."
            )
        self.faults += [type(part.op) for part in ast.walk(node) if isinstance(part, ast.BinOp)] or [ast.USub]
        inside = re.sub(r"\bf(\d+)\b", lambda name: self.atoms[int(name[1])], ast.unparse(node).replace("@", "*"))
        return ast.Name(self._name(f"I({inside.replace(' ** ', '**').replace('^', '**')})"))


def _is_intercept(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and type(node.value) is int and node.value in (0, 1)


def _only_intercepts(node: ast.AST) -> bool:
    """Whether this is no more than 1, 0 or -1, or several of them added."""
    if isinstance(node, ast.BinOp):
        return isinstance(node.op, ast.Add | ast.Sub) and _only_intercepts(node.left) and _only_intercepts(node.right)
    return _only_intercepts(node.operand) if isinstance(node, ast.UnaryOp) else _is_intercept(node)  # type: ignore[arg-type]
