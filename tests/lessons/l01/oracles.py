"""What the shared tests need to know of lesson 01."""

import numpy as np
import pytest
from scipy import integrate, optimize

import lifetools as lt
from support.oracles import estimate

GESTURES = {
    "distributions": ("Scale θ (hours)", 1, (1500, 0.6), {"life": 1500}),
}


def weibull(scale, shape, percent, age, more):
    model = lt.Model("1", coef=[np.log(scale)], shape=shape)
    return estimate(model.percentiles(percents=percent)), estimate(model.reliability(times=age + more, given=age))


def hazard_to_median(c, power, age):
    scale = optimize.brentq(lambda t: integrate.quad(lambda u: c * u**power, 0, t)[0] - 1, 0, 100)
    life = lt.Distribution("weibull", mu=np.log(scale), sigma=1 / (power + 1))
    assert life.hazard(age) == pytest.approx(c * age**power)
    return life.reliability(age), life.median
