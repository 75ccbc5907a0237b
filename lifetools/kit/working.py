"""Numbers, sums and tables as text, for the question and the working of a drill."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._common.display import number
from .._common.types import Array


def f(value: Any) -> str:
    """A number in the working: four figures, with a proper minus sign."""
    return number(float(value), 4).replace("-", "−")


def total(values: Any) -> str:
    """'1 + 2 − 3'."""
    return " + ".join(value if isinstance(value, str) else f(value) for value in values).replace("+ −", "− ")


def ages_text(time: Array, failed: Any = True) -> str:
    """'12, 30+, 41', with + for a censored age."""
    return ", ".join(f"{t:g}{'' if d else '+'}" for t, d in zip(time, np.broadcast_to(failed, len(time)), strict=True))


def table(columns: Mapping[str, Any]) -> str:
    """Columns of text or numbers, lined up for a font of fixed width."""
    cells = [[name, *(v if isinstance(v, str) else f(v) for v in values)] for name, values in columns.items()]
    lined = [[cell.rjust(max(map(len, column))) for cell in column] for column in cells]
    return "\n".join("    " + "   ".join(row) for row in zip(*lined, strict=True))
