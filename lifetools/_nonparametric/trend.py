"""Tests of a constant rate of repairs."""

import numpy as np
import pandas as pd
from scipy import special

from .._common.errors import NoEstimateError
from .._data.repairs import Repairs, fleet_of


def trend_tests(repairs: Repairs) -> pd.DataFrame:
    """The `laplace` and `mil_hdbk` (MIL-HDBK-189) tests that each system is a Poisson process with a constant rate.

    Both are pooled over the systems, whose rates may differ, and `p` is two-sided. Repairs that come faster with age
    make Laplace's statistic positive, and the other smaller than its `df`. A repair that ended a watch is not counted.

    >>> engines = lt.Repairs(lt.load("valve_seats"), id="engine", time="days", failed="replaced")
    >>> lt.trend_tests(engines).round(3)
              statistic    df      p
    laplace       2.379   NaN  0.017
    mil_hdbk     66.148  96.0  0.017
    """
    fleet = fleet_of(repairs)
    # With a constant rate, these ages are a sample from the uniform distribution on each system's (0, end).
    age, end = np.append(fleet.age, fleet.end), np.append(fleet.end[fleet.system], fleet.end)
    count = np.append(fleet.count, np.where(fleet.to_last_repair, -1.0, 0.0))  # takes that last repair out again
    total = count.sum()
    if total == 0:
        raise NoEstimateError("a test of trend needs a repair before the end of a watch, and there is none.")
    laplace, logs = count @ (age - end / 2) / np.sqrt(count @ end**2 / 12), 2 * count @ np.log(end / age)
    tails = [special.ndtr(-abs(laplace)), min(special.chdtr(2 * total, logs), special.chdtrc(2 * total, logs))]
    columns = {"statistic": [laplace, logs], "df": [np.nan, 2 * total], "p": 2 * np.array(tails)}
    return pd.DataFrame(columns, index=["laplace", "mil_hdbk"])
