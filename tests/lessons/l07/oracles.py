"""What the shared tests need to know of lesson 07."""

import numpy as np
from scipy import optimize

import lifetools as lt

GESTURES = {
    "fatigue_curve": ("Design stress", 0, (120, 1.6), {"stress": 120}),
}


def delta_method(coef, cov, x):
    def median(coef):
        return lt.Distribution("lognormal", mu=coef[0] + coef[1] * x, sigma=1).median

    assert np.linalg.eigvalsh(cov)[0] > 0
    slope = optimize.approx_fprime(coef, median)
    return median(coef), np.sqrt(slope @ cov @ slope)


def likelihood_ratio(levels, small, large):
    table = {"t": 1 + np.arange(20) * 7 % 11, "load": np.arange(20) // 7, "supplier": np.arange(20) % levels}
    plain, full = (lt.regress(lt.Lifetimes(table, time="t"), f) for f in ("load", "load + C(supplier)"))
    return 2 * (large - small), lt.lr_test(plain, full).df, len(full.parameters), full.aic + 2 * (full.loglik - large)
