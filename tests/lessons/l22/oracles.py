"""What the shared tests need to know of lesson 22."""

import numpy as np

import lifetools as lt

GESTURES = {
    "stress_steps": ("Step 2", 0, (100, 3.5), {"first": 100, "middle": 3.5}),
}


def equivalent_age(starts, volts, age, use, power, scale, shape):
    """A survivor's term in the likelihood of cumulative exposure is log R. The failures only make a fit possible."""
    life = lt.Lifetimes(time=[*(starts + 10), age], failed=[1, 1, 1, 0])
    steps = lt.step_stress(life, {"from": starts, "volts": volts}, at="from")
    fit = lt.regress(steps, "log(volts)", shape=shape, history="exposure")
    log_r = np.asarray(fit.loglik_terms([np.log(scale) + power * np.log(use), -power]))[-1]
    return scale * (-log_r) ** (1 / shape), 1 - np.exp(log_r)
