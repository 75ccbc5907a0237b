"""The log-likelihood of a fit over two of its parameters, and the Wald ellipse that approximates it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import lifetools as lt
from lifetools.kit import (
    Array,
    critical_z,
    family_named,
)

DROP_95 = -np.log(0.05)  # half the 95% point of chi-square on 2 degrees of freedom
RADIUS_95 = np.sqrt(2 * DROP_95)
_WIDEST = 6  # standard errors: a likelihood region may have no end, but a plot must


@dataclass(frozen=True)
class Parameter:
    """A coefficient, or one way of writing sigma. Grids are laid out in the coefficient or in log sigma."""

    name: str
    position: int
    power: int = 0  # 1 for sigma and -1 for the shape
    is_spread: bool = False

    def from_grid(self, value: Any) -> Any:
        return np.exp(self.power * value) if self.power else value

    def to_grid(self, value: Any) -> Any:
        return np.log(value) / self.power if self.power else value


def parameters_of(fit: lt.Regression) -> dict[str, Parameter]:
    p = len(fit.coef)
    found = [Parameter(name, j) for j, name in enumerate(fit.coef.index)]
    if len(fit.parameters) > p:
        powers = {"sigma": 1, "log sigma": 0, **({"shape": -1} if family_named(fit.dist).has_shape else {})}
        found += [Parameter(name, p, power, is_spread=True) for name, power in powers.items()]
    return {parameter.name: parameter for parameter in found}


def _root(cov: Array) -> Array:
    """A matrix whose product with its transpose is `cov`. It goes through the correlations, which have no units."""
    se = np.sqrt(cov.diagonal())
    sizes, directions = np.linalg.eigh(cov / np.outer(se, se))
    return se[:, None] * directions * np.sqrt(np.maximum(sizes, np.finfo(float).eps))


class Surface:
    """Two parameters of a fit, with the others "profiled" or "fixed". Points are in the parameters' own units."""

    def __init__(self, fit: lt.Regression, first: Parameter, second: Parameter, others: str) -> None:
        if len(fit.parameters) == 1:
            raise lt.DataError(f"a surface needs two parameters, and this fit estimates only {fit.parameters[0]}.")
        self.pair, self._fit, self._others = (first, second), fit, others
        chosen = [first.position, second.position]
        self._centre = np.append(fit.coef.to_numpy(), np.log(fit.sigma))[chosen]
        self.estimate = self._from_grid(self._centre)

        root = _root(fit.covariance("log_sigma").to_numpy())
        if others == "profiled":
            root = root[chosen]
        else:  # the inverse of this pair's block of the information
            root = np.linalg.inv(np.linalg.qr(np.linalg.inv(root)[:, chosen], mode="r"))
        self._se = np.linalg.norm(root, axis=1)
        directions, lengths, _ = np.linalg.svd(root / self._se[:, None], full_matrices=False)
        directions *= np.where(directions.diagonal() < 0, -1, 1)  # the long axis points right, the short one up
        self._grid_axes = self._se[:, None] * directions * lengths
        slopes = [p.power * value if p.power else 1.0 for p, value in zip(self.pair, self.estimate, strict=True)]
        self.axes = np.c_[slopes] * self._grid_axes  # columns: the ellipse's long and short half-axes, at radius 1
        self.thinness = float(lengths[0] / lengths[1])

    def _from_grid(self, points: Array) -> Array:
        return np.array([p.from_grid(values) for p, values in zip(self.pair, points, strict=True)])

    def along_axes(self, long: Any, short: Any) -> Array:
        """The points this far along the ellipse's own axes, on a scale that keeps sigma positive."""
        steps = np.stack([long, short], axis=-1) @ self._grid_axes.T
        return self._from_grid(np.moveaxis(self._centre + steps, -1, 0))

    def whitened(self, points: Array) -> Array:
        """Coordinates in which the Wald ellipse is a circle around 0."""
        return np.tensordot(np.linalg.inv(self.axes), (points.T - self.estimate).T, axes=1)

    def evaluate(self, x: Any, y: Any) -> tuple[Array, Array]:
        """The drop in log-likelihood at each point (NaN where a profile has no maximum), and its (beta, sigma)."""
        held = dict(
            ("sigma", np.exp(p.to_grid(values))) if p.is_spread else (p.name, values)
            for p, values in zip(self.pair, (x, y), strict=True)
        )
        table = self._fit.profile(held, others=self._others).to_numpy()
        return np.maximum(self._fit.loglik - table[:, -1], 0.0), table[:, :-1]

    def wald_drop(self, x: float, y: float) -> float:
        """The drop that the quadratic approximation expects."""
        return float(np.sum(self.whitened(np.array([x, y])) ** 2) / 2)

    @cached_property
    def ellipse(self) -> Array:
        angle = np.linspace(0, 2 * np.pi, 201)
        return self.estimate[:, None] + RADIUS_95 * self.axes @ [np.cos(angle), np.sin(angle)]

    @cached_property
    def separate_limits(self) -> Array:
        """(lower, upper) for each parameter alone: 95% Wald limits, on the log scale for sigma and the shape."""
        return np.sort(self._from_grid(self._centre[:, None] + critical_z(0.95) * np.outer(self._se, [-1, 1])))

    @cached_property
    def grid(self) -> tuple[Array, Array]:
        """Points and their drops. The grid follows the ellipse, so that it cannot miss a thin ridge."""
        half = int(np.clip(np.sqrt(5e5 / len(self._fit.life)), 12, 30))
        steps = 2 * np.sinh(np.linspace(-2.8, 2.8, 2 * half + 1))
        points = self.along_axes(*np.meshgrid(steps, steps))
        return points, self.evaluate(*points.reshape(2, -1))[0].reshape(points[0].shape)

    @cached_property
    def window(self) -> Array:
        """(low, high) for each parameter: both regions, with a margin."""
        points, drop = self.grid
        reach = np.sort(self._from_grid(self._centre[:, None] + np.outer(self._se, [-_WIDEST, _WIDEST])))
        shown = np.hstack([np.clip(points[:, drop <= 1.1 * DROP_95], reach[:, :1], reach[:, 1:]), self.ellipse])
        low, high = shown.min(axis=1), shown.max(axis=1)
        floor = [reach[i, 0] if p.power else -np.inf for i, p in enumerate(self.pair)]
        return np.column_stack([np.maximum(low - 0.2 * (high - low), floor), high + 0.2 * (high - low)])

    def crest(self, x: float, low: float, high: float) -> float:
        """The value of the second parameter, between these, that is best when the first is x."""
        for _ in range(6):
            y = np.linspace(low, high, 21)
            best = int(np.argmin(np.nan_to_num(self.evaluate(x, y)[0], nan=np.inf)))
            low, high = y[max(best - 1, 0)], y[min(best + 1, 20)]
        return float(y[best])
