"""The value of an expression in a formula. formulaic evaluates it, and keeps the state of terms like center(x)."""

import ast
import inspect
from collections.abc import Callable, Mapping
from functools import lru_cache, wraps
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, suggestion
from . import laws
from .limits import check_size
from .parsing import ALIAS, Parsed

Learnt = dict[str, dict[Any, Any]]  # what each expression took from the data of the fit
_OURS = {**laws.FUNCTIONS, "eyring_offset": laws.eyring_offset, "offset": lambda x: x, "I": lambda x: x}
_SIZES = ("df", "degree", "knots", "levels")  # the arguments that set how many columns a function makes


def evaluate(expr: str, data: Mapping[str, Any], index: pd.Index, parsed: Parsed, learnt: Learnt) -> Any:
    """What `expr` gives on the aliased columns. `learnt` is filled the first time, and used after that."""
    try:
        with np.errstate(all="ignore"):
            if is_plain(expr) and all(type(data[alias[0]]) is np.ndarray for alias in ALIAS.finditer(expr)):
                return eval(_compiled(expr), _OURS | dict(data))  # in a tenth of the time
            return _by_formulaic(expr, data, index, learnt)
    except laws.StressError as error:
        raise error.naming(listing(parsed.variables_in(expr)) or "the stress", index) from None
    except DataError as error:
        raise DataError(parsed.restore(str(error))) from None
    except Exception as error:
        reason = parsed.restore(str(error))
        if isinstance(error, NameError):
            reason += "." + suggestion(error.name, [*laws.FUNCTIONS, "C", "I", "center", "offset"])
        elif words := [parsed.restore(m[0]) for m in ALIAS.finditer(expr) if data[m[0]].dtype != float]:
            reason += f" (Not numbers: {listing(words)}.)"
        raise DataError(f"the formula {parsed.text!r} cannot be worked out: {reason}") from None


@lru_cache(maxsize=1024)
def _compiled(expr: str) -> Any:
    return compile(expr, "<formula>", "eval")


def is_plain(expr: str, also: tuple[str, ...] = ()) -> bool:
    """Whether an expression has only arithmetic and our laws, and so looks at one row at a time."""
    return "[" not in expr and all(n in _OURS or n in also or ALIAS.fullmatch(n) for n in _compiled(expr).co_names)


def _by_formulaic(expr: str, data: Mapping[str, Any], index: pd.Index, learnt: Learnt) -> Any:
    from formulaic.transforms import TRANSFORMS
    from formulaic.utils.stateful_transforms import stateful_eval

    first_time, state = expr not in learnt, learnt.setdefault(expr, {})

    def kept(value: Any, place: int) -> Any:
        """A number that is taken from a whole column, such as its median, keeps the value that it had in the fit."""
        if first_time and (np.isscalar(value) or (type(value) in (np.ndarray, pd.Series) and len(value) != len(index))):
            state[place] = value
        return state.get(place, value)

    names = _compiled(expr).co_names
    known = {name: _limited(TRANSFORMS[name], len(index), expr) for name in names if name in TRANSFORMS} | _OURS
    known |= {alias: pd.Series(values, index, name=alias, copy=False) for alias, values in data.items()}
    return stateful_eval(_with_kept(expr), known | {"kept": kept}, None, state, None)


@lru_cache(maxsize=1024)
def _with_kept(expr: str) -> str:
    """The expression, with kept(..., place) round each column and each call that has one in it."""
    places = count()

    class Wrapper(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            node = self.generic_visit(node)
            if isinstance(node, ast.Call | ast.Subscript | ast.Name) and ALIAS.search(ast.unparse(node)):
                return ast.Call(ast.Name("kept"), [node, ast.Constant(next(places))], [])
            return node

    return ast.unparse(Wrapper().visit(ast.parse(expr, mode="eval")))


def _limited(function: Callable[..., Any], rows: int, expr: str) -> Any:
    """A function of formulaic's, which refuses to make too many columns."""

    @wraps(function)
    def limited(*given: Any, **options: Any) -> Any:
        stated = {name: value for name, value in options.items() if not name.startswith("_")}
        arguments = inspect.signature(function).bind(*given, **stated).arguments
        for size in (arguments[name] for name in _SIZES if arguments.get(name) is not None):
            check_size(size if np.ndim(size) == 0 else len(size), rows, expr)
        return function(*given, **options)

    return limited if inspect.isfunction(function) else function
