"""What the shared tests need to know of lesson 06."""

import numpy as np

import lifetools as lt

GESTURES = {
    "residual_patterns": ("Size of the fault", 0, (90, 101), {"size": 0}),  # the straight line: 500·exp(-1.6)
}


def residuals(coef, sigma, x, t):
    life = lt.Model("x", coef=coef, sigma=sigma).distribution({"x": x})
    return np.log(life.cumulative_hazard(t)), life.cumulative_hazard(t)
