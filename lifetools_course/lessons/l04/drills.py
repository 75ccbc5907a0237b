"""The drills of lesson 04."""

from numpy import exp, log

from lifetools.kit import Dice, Drill, drill
from lifetools.kit.working import f, table, total


@drill
def regression_table(dice: Dice) -> Drill:
    """Reading a regression table: a percentile, and a confidence limit for a time ratio"""
    b0, b1, se = dice.between(6, 9, 0.01), dice.between(-0.6, -0.15, 0.01), dice.between(0.03, 0.07, 0.002)
    log_scale, x, rise = dice.between(-1.2, -0.3, 0.01), dice.between(2, 6), dice.between(2, 4)
    mu, sigma, w = b0 + b1 * x, exp(log_scale), log(-log(0.9))
    b10, lower = exp(mu + sigma * w), exp(rise * (b1 - 1.96 * se))
    rows = {"": ["(Intercept)", "load", "Log(scale)"], "Value": [b0, b1, log_scale], "Std. Error": [4 * se, se, 0.15]}
    return Drill(
        f"A Weibull regression of life in hours gave this table, in the layout of R's survreg.\n\n{table(rows)}\n\n"
        f"Find the B10 life at load {x}. Then take the factor by which life changes when the load rises by {rise}, and "
        "find "
        "the lower end of its 95% Wald interval.",
        {"B10 life (hours)": b10, "Lower limit of the factor": lower},
        {
            "The first number is the scale θ, by which 63% have failed. Add σ·w.": [exp(mu), lower],
            "survreg's 'scale' is σ. You used its inverse, the Weibull shape.": [exp(mu + w / sigma), lower],
            "−1.282 belongs to the lognormal. For the Weibull, w = log(−log(1 − p)).": [exp(mu - 1.282 * sigma), lower],
            "The second number is for a rise of 1 in the load.": [b10, exp(b1 - 1.96 * se)],
            "The second number is the upper limit.": [b10, exp(rise * (b1 + 1.96 * se))],
        },
        [
            f"At load {x}, μ = {total([b0, b1 * x])} = {f(mu)}. The last row is log σ, so σ = exp({f(log_scale)}) = "
            f"{f(sigma)}.",
            f"For the Weibull, w = log(−log 0.9) = {f(w)}. So B10 = exp({total([mu, sigma * w])}) = {f(b10)} hours.",
            f"The lower limit of the coefficient is {f(b1)} − 1.96 × {f(se)} = {f(b1 - 1.96 * se)}.",
            f"The lower limit of the factor is exp({rise} × {f(b1 - 1.96 * se)}) = {f(lower)}.",
        ],
        {"coef": [b0, b1], "se": se, "sigma": sigma, "x": x, "rise": rise},
    )
