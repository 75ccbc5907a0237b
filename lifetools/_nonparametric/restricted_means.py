"""The size of a difference between groups, in units of time: the areas under their Kaplan-Meier curves."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing
from .._data.grouping import split
from .._data.lifetimes import Lifetimes, lifetimes_of
from .._inference.estimates import wald
from .product_limit import kaplan_meier
from .risk import require_right_censored


def restricted_means(life: Lifetimes, by: Any, horizon: Any, *, level: float = 0.95) -> pd.DataFrame:
    """The mean of min(T, horizon) in each group of `by`, and then each later group minus the first, with Wald limits.

    Choose the horizon before you look at the curves. No assumption of proportional hazards is needed.

    >>> life = lt.Lifetimes(lt.load("leukemia"), time="weeks", failed="relapsed")
    >>> lt.restricted_means(life, "treatment", 20)["estimate"].round(2).to_dict()
    {'6-MP': 16.12, 'control': 8.43, 'control minus 6-MP': -7.69}
    """
    sample = require_right_censored(life, "A restricted mean")
    if horizon is None:
        raise DataError("give the horizon: the age up to which the groups are compared.")
    groups = split(sample, by)
    if len(groups) < 2:
        raise DataError(
            "by= gives only one group, so there is nothing to compare. Use kaplan_meier(life).restricted_mean."
        )
    if sum(group.units for group in groups.values()) > sample.units:
        raise DataError(
            "some units have rows in more than one group, so the groups have no lives of their own. Use lt.cox."
        )
    names, rows = [listing(label if isinstance(label, tuple) else [label]) for label in groups], []
    for name, group in zip(names, groups.values(), strict=True):
        try:
            rows.append(kaplan_meier(lifetimes_of(group)).restricted_mean(horizon))
        except DataError as error:
            raise DataError(f"in the group {name}, {error}") from None
    mean, se = pd.concat(rows)[["estimate", "se"]].to_numpy().T
    names += [f"{name} minus {names[0]}" for name in names[1:]]
    return wald(np.append(mean, mean[1:] - mean[0]), np.append(se, np.hypot(se[1:], se[0])), pd.Index(names), level)
