"""Outside a call, + - * / and ** add, remove, cross and nest terms.

So `1/kelvin` would be read as `kelvin`, and `load - area` as `load`. Each such use is refused, with the line to type.
"""

import ast
import re

from .._common.errors import DataError
from .parsing import ALIAS, STRING, Parsed

_AS_PYTHON = {":": "@", "^": "**", "in": "%"}


def refuse_arithmetic(parsed: Parsed, categorical: frozenset[str]) -> None:
    """The formula is read as a Python expression, in which each factor is a name: f0, f1, ..."""
    from formulaic import Formula
    from formulaic.parser.algos.tokenize import tokenize

    factors: list[str] = []
    skeleton = ""
    for token in tokenize(parsed.aliased):
        if token.kind.value == "python" or ALIAS.fullmatch(token.token):
            factors.append(token.token if re.fullmatch(r"[\w.]+(\(.*\))?", token.token) else f"{{{token.token}}}")
            skeleton += f"f{factors.index(factors[-1])}"
        else:
            skeleton += re.sub(r"[:^]|^in$", lambda sign: _AS_PYTHON[sign[0]], token.token)

    def text(node: ast.expr, colon: str = ":") -> str:
        written = ast.unparse(node).replace(" @ ", colon).replace(" % ", " %in% ").replace(" ** ", "**")
        return re.sub(r"\bf(\d+)\b", lambda name: factors[int(name[1])], written)

    def levels(node: ast.expr) -> list[bool]:
        """For each factor under this node, whether it holds levels."""
        found = [text(name) for name in ast.walk(node) if isinstance(name, ast.Name)]
        return [factor in categorical or factor.startswith(("C(", "hashed(")) for factor in found]

    def is_algebra(node: ast.expr, top: bool) -> bool:
        """`top` says that the node is not inside a product or a power, so that it may add or remove the intercept."""
        if not levels(node):
            return top and re.fullmatch(r"[-+]?[01]", text(node)) is not None
        if not isinstance(node, ast.BinOp):
            return isinstance(node, ast.Name)
        left, right, sign = node.left, node.right, type(node.op)
        if sign is ast.Pow:  # (a + b)**2 is a and b with their interaction
            return isinstance(left, ast.BinOp) and is_algebra(left, False) and text(right).isdigit()
        if sign is ast.MatMult and not levels(left):  # 2:x does scale x
            return is_algebra(right, False)
        if not all(is_algebra(side, top and sign in (ast.Add, ast.Sub)) for side in (left, right)):
            return False
        if sign is ast.Sub and levels(right):  # only a term that is there can be removed
            return any(term in Formula(f"0 + ({text(left)})") for term in Formula(f"0 + ({text(right)})"))
        if sign is ast.Div:  # a term can be nested in a factor
            return all(levels(left)) or all(levels(right))
        if sign in (ast.Mult, ast.MatMult):  # x * x is only x
            pairs = [(left, right), (right, left)]
            return not any(levels(a) == [False] and ast.dump(a) in ast.dump(b) for a, b in pairs)
        return sign in (ast.Add, ast.Sub, ast.Mod)

    def mended(node: ast.expr) -> str:
        if is_algebra(node, True):
            return text(node)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add) and levels(node.left) and levels(node.right):
            return f"{mended(node.left)} + {mended(node.right)}"
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            if isinstance(node.left, ast.BinOp) and isinstance(node.left.op, ast.Add):  # in a + b - c, b - c is one
                return f"{mended(node.left.left)} + {mended(ast.BinOp(node.left.right, node.op, node.right))}"
            if is_algebra(node.right, True) and not levels(node.right) and not is_algebra(node.left, True):
                return mended(node.left) + text(node).removeprefix(text(node.left))
        if any(levels(node)):
            raise DataError(
                f"in the formula {parsed.text!r}, {parsed.restore(text(node))} does arithmetic on a factor, or removes "
                "a term that is not there. Arithmetic on numbers must be wrapped in I()."
            )
        return f"I({text(node, ' * ').replace('^', '**')})"

    tree = ast.parse(skeleton, mode="eval").body
    if not is_algebra(tree, True):
        raise DataError(
            f"in the formula {parsed.text!r}, arithmetic must be wrapped in I(). Outside it, the signs + - * / and ** "
            f"add, remove, cross and nest terms. Write {parsed.as_typed(mended(tree))!r}."
        )
    # Inside a call, ^ is Python's "exclusive or": 10^3 would be 9. It may stand between two comparisons.
    for factor in factors:
        if "^" in re.sub(rf"{STRING}|(\([^()]*[<>=][^()]*\))\s*\^(?=\s*\([^()]*[<>=])", "", factor):
            line = parsed.as_typed(parsed.aliased.replace("^", "**"))
            raise DataError(f"in the formula {parsed.text!r}, a power is written with **, not ^. Write {line!r}.")
