"""The seven distributions: a standard error W, on the scale of time or of its logarithm."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common.errors import DataError, one_of
from .._common.types import Array
from .._inference.arguments import positive
from .standard import Logistic, Normal, SmallestExtremeValue, Standard


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    standard: Standard
    log_time: bool

    @property
    def has_shape(self) -> bool:
        return self.name == "weibull"

    def to_y(self, time: Any) -> Array:
        """Time on the scale where the model is linear. On a log scale, 0 and below are -inf."""
        time = np.asarray(time, dtype=float)
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(time, 0.0)) if self.log_time else time

    def to_time(self, y: Any) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(y) if self.log_time else y

    def fixed_sigma(self, shape: float | None) -> float | None:
        """The sigma that the distribution or a stated shape fixes, if either does."""
        if shape is None:
            return 1.0 if self.name == "exponential" else None
        if not self.has_shape:
            raise DataError(f"shape= belongs to the Weibull distribution, not the {self.name}.")
        return 1 / positive(shape, "shape")

    def stated_sigma(self, sigma: float | None, shape: float | None) -> float:
        fixed = self.fixed_sigma(shape)
        if fixed is None and sigma is None:
            raise DataError(f"give sigma={' or shape=' if self.has_shape else ''} for the {self.name} distribution.")
        if fixed is not None and sigma is not None and (shape is not None or sigma != 1):
            raise DataError("give sigma= or shape=, not both." if shape else "the exponential has sigma = 1.")
        return fixed or positive(sigma, "sigma")


FAMILIES = {
    family.name: family
    for family in [
        Family("weibull", "Weibull", SmallestExtremeValue(), log_time=True),
        Family("exponential", "Exponential", SmallestExtremeValue(), log_time=True),
        Family("lognormal", "Lognormal", Normal(), log_time=True),
        Family("loglogistic", "Loglogistic", Logistic(), log_time=True),
        Family("normal", "Normal", Normal(), log_time=False),
        Family("logistic", "Logistic", Logistic(), log_time=False),
        Family("sev", "Smallest extreme value", SmallestExtremeValue(), log_time=False),
    ]
}


def family_named(dist: str) -> Family:
    return FAMILIES[one_of(dist, FAMILIES, "dist")]
