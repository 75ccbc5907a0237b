"""What few failures, or none, can prove if the Weibull shape is known: exact limits, and demonstration tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._common.display import Displayed, Part, number
from .._common.errors import DataError, one_of, plural, rows
from .._data.histories import just_after
from .._data.lifetimes import Lifetimes
from .._inference.arguments import numbers, one_number, positive, whole, whole_numbers
from .._inference.estimates import critical_z, estimates
from .._nonparametric.total_time import watched_ages

_MOST_UNITS = 1e12
_ROUNDING = 1e-9  # with millions of units, a chance that equals its bound on paper may pass it by this share


def exact_scale(life: Lifetimes, shape: float = 1, stopped: str = "age", *, level: float = 0.95) -> pd.DataFrame:
    """The Weibull scale when the shape is known, with chi-square limits. With shape 1 it is the exponential mean.

    With r failures and the total T of time^shape, the estimate is (T/r)^(1/shape). The limits put 2T over percentiles
    of the chi-square distribution. With no failure there is no estimate and no upper limit, but there is a lower limit.

    Parameters
    ----------
    stopped : "age" or "failure"
        What ended the test. A set number of failures (or all of them) gives 2r degrees of freedom, and exact limits.
        Set ages give the lower limit 2r + 2, and limits that cover a little more often than they say.
    level
        Of the two-sided interval. Its lower end alone is a one-sided limit: for 90% confidence, take `level=0.8`.

    Examples
    --------
    >>> lt.exact_scale(lt.Lifetimes(time=[500, 500, 800, 1000], failed=0), shape=2).round(1)
           estimate  se  lower  upper
    scale       NaN NaN  761.7    inf
    """
    sample, begin = watched_ages(life, "An exact limit")
    shape, r, longest = positive(shape, "shape"), sample.failures, sample.lower.max()
    by_failure = one_of(stopped, ["age", "failure"], "stopped") == "failure"
    later = sample.lower > just_after(sample.lower[sample.failed].max(initial=-1))
    if by_failure and later.any():
        raise DataError(
            f"this test did not stop at a failure: it went on after the last one, or had none, in "
            f"{rows(sample.table.index[later])}. Use stopped='age'."
        )
    critical_z(level)
    total = sample.count @ ((sample.lower / longest) ** shape - (begin / longest) ** shape)
    # Half of a chi-square variable on 2r degrees of freedom is a gamma variable with shape r.
    most = special.gammainccinv(r + (not by_failure), (1 - level) / 2)
    least = special.gammaincinv(r, (1 - level) / 2) if r else 0.0
    with np.errstate(divide="ignore", over="ignore"):
        scale, lower, upper = longest * (total / np.array([r or np.nan, most, least])) ** (1 / shape)
    return estimates(scale, scale / shape / np.sqrt(r or np.nan), lower, upper, ["scale"])


def _fractions(values: Any, argument: str) -> Any:
    return numbers(values, argument, lambda x: (x > 0) & (x < 1), "a fraction between 0 and 1, such as 0.9")


@dataclass(frozen=True, repr=False, eq=False)
class Demonstration(Displayed):
    """The result of `demonstration`: run `units` units for `time` each, and pass with at most `failures` failures.

    It also keeps what was asked: `reliability`, `age`, `shape` and `confidence`.

    >>> lt.demonstration(0.9, 1000)
    Demonstration test: run 22 units for 1000 each. It is passed with no failure.
    That shows a reliability of at least 0.9 at age 1000, with 90% confidence.
    """

    units: int
    time: float
    failures: int
    reliability: float
    age: float
    shape: float
    confidence: float

    def chance_of_passing(self, reliability: Any, shape: float | None = None) -> Any:
        """The chance of passing for a product with this true `reliability` at `age`, and this true `shape`.

        >>> round(lt.demonstration(0.9, 1000).chance_of_passing(0.97), 3)
        0.512
        """
        power = (self.time / self.age) ** (self.shape if shape is None else positive(shape, "shape"))
        failing = -np.expm1(power * np.log(_fractions(reliability, "reliability")))
        chance = special.betaincc(self.failures + 1, self.units - self.failures, failing)
        return chance if np.ndim(reliability) else float(chance[0])

    def _parts(self) -> list[Part]:
        allowed = f"at most {plural(self.failures, 'failure')}" if self.failures else "no failure"
        assumed = f", if the Weibull shape is {self.shape:g}" if self.time != self.age else ""
        return [
            f"Demonstration test: run {plural(self.units, 'unit')} for {number(self.time)} each. "
            f"It is passed with {allowed}.",
            f"That shows a reliability of at least {self.reliability:.10g} at age {number(self.age)}, with "
            f"{100 * self.confidence:g}% confidence{assumed}.",
        ]


def demonstration(
    reliability: float,
    age: float,
    *,
    units: int | None = None,
    time: float | None = None,
    failures: int = 0,
    shape: float = 1,
    confidence: float = 0.9,
) -> Demonstration:
    """The smallest test that shows R(age) >= reliability with this one-sided confidence, if it is passed.

    Give the `time` for which each unit will run (by default `age`) to get the number of units, or the `units` to get
    the time. Failed units are not replaced, and the test is passed with at most `failures` of them. A product that
    just misses the target then passes with a chance of at most 1 - confidence. The Weibull `shape` is assumed, and
    matters as soon as the time is not `age`.

    >>> lt.demonstration(0.9, 1000, time=2000, shape=2).units
    6
    >>> round(lt.demonstration(0.9, 1000, units=10, failures=1, shape=2).time)
    1974
    """
    target = one_number(_fractions(reliability, "reliability"), "reliability")
    confidence = one_number(_fractions(confidence, "confidence"), "confidence")
    allowed = int(whole_numbers(one_number(failures, "failures"), "failures", 0, 1e6, "a whole number from 0 up")[0])
    age, shape = positive(age, "age"), positive(shape, "shape")
    if units is not None and time is not None:
        raise DataError("give units= or time=, not both: the other is worked out.")
    if units is not None:
        units = whole(units, "units")
        if units <= allowed:
            raise DataError(
                f"a test of {plural(units, 'unit')} that allows {plural(allowed, 'failure')} always passes."
            )
        failing = special.betaincinv(allowed + 1, units - allowed, confidence)
        time = float(age * (np.log1p(-failing) / np.log(target)) ** (1 / shape))
        return Demonstration(units, time, allowed, target, age, shape, confidence)
    time = age if time is None else positive(time, "time")
    with np.errstate(over="ignore"):
        failing = -np.expm1(np.float64(time / age) ** shape * np.log(target))
    too_few, enough = allowed, int(_MOST_UNITS)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        passes = special.betaincc(allowed + 1, middle - allowed, failing)
        too_few, enough = (too_few, middle) if passes <= (1 - confidence) * (1 + _ROUNDING) else (middle, enough)
    if enough == _MOST_UNITS:
        raise DataError(
            f"time={time:g} is too short beside age={age:g}: no number of units would do. Is the unit the same?"
        )
    return Demonstration(enough, time, allowed, target, age, shape, confidence)
