"""Drawing lifetimes from a model, and observing them as a study would."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError
from .._common.types import Array
from .._data.ages import ages
from .._data.lifetimes import Lifetimes
from .._inference.arguments import whole_numbers
from .prediction import Conditions
from .standard import Standard, log1mexp


def draw_standard(standard: Standard, a: Array, b: Array, uniform: Array) -> Array:
    """W given that it lies in (a, b], by inverting R(W) = R(a) - U·P(a < W <= b)."""
    log_r = standard.log_reliability(a)
    return standard.with_log_reliability(log_r + log1mexp(np.log(uniform) + standard.log_between(a, b) - log_r))


def simulate(at: Conditions, n: Any, stop: Any, entry: Any, cutoff: Any, inspections: Any, seed: Any) -> Lifetimes:
    sizes = whole_numbers(n, "n", 0, 1e9, "whole numbers from 0 up").astype(int)
    if len(sizes) not in (1, len(at.table)):
        raise DataError(f"n must be one number, or one for each of the {len(at.table)} rows of at.")
    row = np.repeat(np.arange(len(at.table)), sizes if len(sizes) > 1 else sizes[0])

    def per_unit(values: Any, argument: str, default: float) -> Array:
        array = ages(default if values is None else values, argument, at.unit)
        if len(array) not in (1, len(at.table), len(row)):
            raise DataError(f"{argument} must be one number, one for each row of at, or one for each unit.")
        return array[row] if len(array) == len(at.table) != len(row) else np.broadcast_to(array, len(row))

    first, last, end = (
        per_unit(entry, "entry", -np.inf),
        per_unit(cutoff, "cutoff", np.inf),
        per_unit(stop, "stop", np.inf),
    )
    if (first >= np.minimum(last, end)).any():
        raise DataError("entry must come before stop and cutoff.")
    mu, sigma, uniform = at.mu[row, 0], at.sigma[row, 0], 1 - np.random.default_rng(seed).random(len(row))
    a, b = ((at.family.to_y(age) - mu) / sigma for age in (first, last))
    time = at.family.to_time(mu + sigma * draw_standard(at.family.standard, a, b, uniform))
    if inspections is None:
        roles: dict[str, Any] = {"time": np.minimum(time, end), "failed": (time <= end).astype(int)}
    else:
        if stop is not None:
            raise DataError("with inspections, the test stops at the last one: leave out stop=.")
        looks = np.concatenate(
            [[-np.inf], np.unique(ages(inspections, "inspections", at.unit, np.isfinite, "finite")), [np.inf]]
        )
        after = np.searchsorted(looks, time)
        bounds = {"lower": np.maximum(looks[after - 1], first), "upper": looks[after]}
        roles = {role: np.where(np.isfinite(ends), ends, np.nan) for role, ends in bounds.items()}
    roles |= {role: v for role, v, given in [("entry", first, entry), ("cutoff", last, cutoff)] if given is not None}
    if clash := [role for role in roles if role in at.table]:
        raise DataError(f"the covariate {clash[0]!r} has the name of a simulated column. Rename it.")
    table = pd.concat([at.table.iloc[row].reset_index(drop=True), pd.DataFrame(roles)], axis=1)
    table.attrs["simulated"] = True
    named: dict[str, Any] = {role: role for role in roles}
    return Lifetimes(table, unit=at.unit, **named)
