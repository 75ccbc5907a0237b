"""What the shared tests need to know of lesson 04."""

import lifetools as lt
from support.oracles import estimate

GESTURES = {
    "densities": ("load", 0, (5, 300), {"at": 5}),
    "likelihood": ("Your point", 0, (4.4, 0.25), {"x": 4.4, "y": 0.25}),
}


def regression_table(coef, se, sigma, x, rise):
    b10 = estimate(lt.Model("load", coef=coef, sigma=sigma).percentiles({"load": x}, 10))
    lowest = lt.Model("load", coef=[coef[0], coef[1] - 1.96 * se], sigma=sigma)
    return b10, estimate(lowest.acceleration_factor({"load": x}, use={"load": x + rise}))
