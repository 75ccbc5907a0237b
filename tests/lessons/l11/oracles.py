"""What the shared tests need to know of lesson 11."""

import numpy as np

import lifetools as lt
from support.oracles import estimate

GESTURES = {
    "extrapolation": ("Use temperature", 0, (110, 100), {"use": 110}),
}


def arrhenius(energy, use, test, life):
    model = lt.Model("arrhenius(celsius)", coef=[0, energy], sigma=1)
    return np.array([1, life]) * estimate(model.acceleration_factor({"celsius": test}, use={"celsius": use}))


def inverse_power(volts, lives, use):
    life = lt.Lifetimes({"v": volts * 2}, time=np.outer([0.5, 2], lives).ravel())
    fit = lt.regress(life, "log(v)", dist="lognormal")
    return fit.law().table.loc["B", "estimate"], estimate(fit.percentiles({"v": use}, 50))
