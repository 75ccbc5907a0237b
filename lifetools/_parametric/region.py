"""The region that the tested combinations of covariates span: their convex hull, at the same levels of the factors."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._common.types import Mask
from .._data.sample import Sample
from .._formula.design import Design

_ROUNDING = 1e-7  # of a covariate's range: a linear programme is no more exact


def rows_at(life: Sample, held: Mapping[Any, Any]) -> Mask:
    return np.logical_and.reduce([np.ones(len(life), dtype=bool), *(life.table[k] == v for k, v in held.items())])


def tested_span(life: Sample, design: Design, name: Any, held: Mapping[Any, Any]) -> tuple[float, float] | None:
    """The values of `name` that are in the region while the other covariates are held. None if there are none."""
    from scipy.optimize import linprog

    same = rows_at(life, {k: v for k, v in held.items() if k != name and k in design.levels})
    others = [k for k in held if k != name and k not in design.levels]
    points = np.unique(life.table.loc[same, [name, *others]].to_numpy(dtype=float), axis=0)
    if not others or not len(points):
        return (points.min(), points.max()) if len(points) else None
    size = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), np.abs(points[0]) + 1e-300)
    scaled = (points - [points[0, 0], *(float(held[k]) for k in others)]) / size
    # Weights that add up to 1, and put the mean of the tested points at the held values.
    rows, sides = np.vstack([scaled[:, 1:].T, np.ones(len(points))]), np.append(np.zeros(len(others)), 1)
    ends = [linprog(sign * scaled[:, 0], A_eq=rows, b_eq=sides) for sign in (1, -1)]
    return (points[:, 0] @ ends[0].x, points[:, 0] @ ends[1].x) if all(end.success for end in ends) else None


def is_tested(life: Sample, design: Design, point: Mapping[Any, Any]) -> bool:
    numbers = [name for name in design.variables if name not in design.levels]
    if not numbers:
        return bool(rows_at(life, point).any())
    span, slack = tested_span(life, design, numbers[0], point), _ROUNDING * np.ptp(life.table[numbers[0]].astype(float))
    return span is not None and bool(span[0] - slack <= point[numbers[0]] <= span[1] + slack)
