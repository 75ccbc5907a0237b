"""Numbers in single precision, as Stata, Parquet and many instruments keep them."""

from typing import Any

import numpy as np

from .types import Array


def is_single(dtype: Any) -> bool:
    return bool(dtype.kind == "f" and dtype.itemsize == 4)


def as_written(single: Array) -> Array:
    """The shortest decimal for each: 0.1, where a plain conversion gives 0.100000001, which is later than 0.1."""
    plain = single.astype(float)
    found = plain
    with np.errstate(all="ignore"):
        size = np.floor(np.log10(np.abs(plain)))
        for digits in (8, 7, 6):
            scale = 10 ** np.maximum(digits - 1 - size, 0)
            short = np.round(plain * scale) / scale
            found = np.where(short.astype(np.float32) == single, short, found)
    return found
