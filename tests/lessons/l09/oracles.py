"""What the shared tests need to know of lesson 09."""

import numpy as np

import lifetools as lt
from support.oracles import held

GESTURES = {
    "partial_likelihood": ("Coefficient β", 3, (2, -4), {"beta": 2}),
}


def partial_likelihood(time, failed, x, beta):
    return np.exp(held(time, failed, x, beta).loglik)


def hazard_ratio(coef, more, r):
    model = lt.Model("heat + coated", coef=[np.log(1000 / -np.log(r)), *-np.array(coef)], dist="exponential")
    a, b = (model.distribution({"heat": more * unit, "coated": unit}) for unit in (0, 1))
    return b.hazard(1000) / a.hazard(1000), b.reliability(1000)
