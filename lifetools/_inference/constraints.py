"""Linear constraints on the parameters of a batch of problems: what a profile of any likelihood needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common.types import Array


@dataclass(frozen=True)
class Constraints:
    """rows @ point = sides, for each member of a batch. The rows are orthonormal, and leave `directions` free."""

    rows: Array
    sides: Array
    directions: Array

    @classmethod
    def of(cls, rows: Array, sides: Array) -> "Constraints":
        turn, sizes, axes = np.linalg.svd(np.broadcast_to(rows, (*sides.shape, rows.shape[-1])))
        held = sides.shape[1]
        return cls(axes[:, :held], (sides[:, None] @ turn)[:, 0] / sizes, axes[:, held:].swapaxes(1, 2))

    def part(self, members: Any) -> "Constraints":
        return Constraints(self.rows[members], self.sides[members], self.directions[members])

    def nearest(self, points: Array, cov: Array) -> Array:
        """The points that meet the constraints, and are the fewest standard errors from these."""
        pull = cov @ self.rows.swapaxes(1, 2)
        points = points + (pull @ np.linalg.solve(self.rows @ pull, self._miss(points)))[:, :, 0]
        return points + (self.rows.swapaxes(1, 2) @ self._miss(points))[:, :, 0]  # mends the rounding

    def _miss(self, points: Array) -> Array:
        return self.sides[:, :, None] - self.rows @ points[:, :, None]
