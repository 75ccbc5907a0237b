"""Shapes that an explorer moves: shaded areas, and many strokes as one line."""

from typing import Any

import numpy as np
from matplotlib.patches import Polygon

from .._common.types import Array


class Area(Polygon):
    """A shaded shape, made by `Explorer.area`."""

    def between(self, x: Any, lower: Any, upper: Any) -> None:
        """Become the band between two curves."""
        self.set_xy(np.column_stack([np.append(x, np.flip(x)), np.append(lower, np.flip(upper))]))

    def under(self, x: Any, heights: Any) -> None:
        """Become the area between a curve and 0, as under a density."""
        self.set_xy(np.column_stack([[x[0], *x, x[-1]], [0, *heights, 0]]))


def strokes(*points: Any) -> Array:
    """One coordinate of many separate strokes, as one line. Stroke i goes through item i of each argument.

    >>> lt.kit.strokes([1, 2], 5).tolist()
    [1.0, 5.0, nan, 2.0, 5.0, nan]
    """
    return np.column_stack(np.broadcast_arrays(*points, np.nan)).ravel()
