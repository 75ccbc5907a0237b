"""Limits from a robust variance that only a few units determine. Its own error calls for Student's t."""

from typing import Any

import numpy as np
from scipy import special

from .._common.types import Array
from .estimates import critical_z

MANY = 30  # degrees of freedom. From here on, the normal distribution serves, as it does in R


def student(level: float, freedom: Any) -> Array:
    """How many times wider Student's interval is than the normal one. It is 1 for infinite `freedom`."""
    z = critical_z(level)
    return np.where(np.isinf(freedom), 1.0, special.stdtrit(freedom, 0.5 + level / 2) / z)


def f_test(chisq: float, df: int, freedom: float) -> float:
    """The p-value of a Wald statistic whose covariance has this `freedom`: Hotelling's test."""
    if np.isinf(freedom):
        return float(special.chdtrc(df, chisq))
    rest = max(freedom - df + 1, 1.0)
    return float(special.fdtrc(df, rest, chisq * rest / (freedom * df)))
