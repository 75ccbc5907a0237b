"""The drills of lesson 07."""

from numpy import exp, sqrt

from lifetools.kit import Dice, Drill, drill
from lifetools.kit.working import f, total


@drill
def delta_method(dice: Dice) -> Drill:
    """The standard error of a predicted median, from a covariance matrix"""
    b0, b1, x = dice.between(6, 9, 0.1), dice.between(-0.8, -0.2, 0.05), dice.between(2, 6)
    v1, centre = dice.between(0.002, 0.01, 0.001), dice.between(2, 5, 0.5)
    v0, c = round(v1 * centre**2 + dice.between(0.01, 0.04, 0.005), 5), round(-v1 * centre, 5)
    median, variance = exp(b0 + b1 * x), v0 + x**2 * v1 + 2 * x * c
    return Drill(
        f"A lognormal regression has μ = β0 + β1·x, with the estimates β0 = {b0} and β1 = {f(b1)}. "
        f"Their variances are {v0} and "
        f"{v1}, and their covariance is {f(c)}. Find the median life at x = {x}, and its standard error by the delta "
        "method.",
        {"Median": median, "Standard error": median * sqrt(variance)},
        {
            "The covariance is missing from the variance of μ.": [median, median * sqrt(v0 + x**2 * v1)],
            "The covariance enters twice: 2·x·Cov.": [median, median * sqrt(variance - x * c)],
            "That is the standard error of μ. Multiply by the slope of exp(μ).": [median, sqrt(variance)],
        },
        [
            f"μ = {total([b0, b1 * x])} = {f(b0 + b1 * x)}. The median of a lognormal is exp(μ) = {f(median)}.",
            f"Var(μ) = Var(β0) + x²·Var(β1) + 2·x·Cov = {v0} + {x**2 * v1:.5g} − {-2 * x * c:.5g} = {f(variance)}.",
            f"The slope of exp(μ) is exp(μ). So the standard error is {f(median)} × √{f(variance)} = "
            f"{f(median * sqrt(variance))}.",
        ],
        {"coef": [b0, b1], "cov": [[v0, c], [c, v1]], "x": x},
    )


@drill
def likelihood_ratio(dice: Dice) -> Drill:
    """A likelihood-ratio test of a factor, and the AIC"""
    levels, small, gain = dice.between(3, 5), -dice.between(20, 45, 0.01), dice.between(0.8, 7, 0.01)
    large, df = round(small + gain, 2), levels - 1
    m, critical = 3 + df, {2: 5.99, 3: 7.81, 4: 9.49}[df]
    aic = 2 * m - 2 * large
    return Drill(
        f"A Weibull regression on the load has the log-likelihood {f(small)}. "
        f"Adding the supplier, a factor with {levels} levels, "
        f"raises it to {f(large)}. Find the likelihood-ratio statistic, its degrees of freedom, and the number of "
        "parameters "
        "and the AIC of the larger model.",
        {"Statistic": 2 * gain, "Degrees of freedom": df, "Parameters": m, "AIC": aic},
        {
            "The statistic is twice the difference.": [gain, df, m, aic],
            "One level is the reference, and has no coefficient.": [2 * gain, levels, m + 1, aic + 2],
            "σ is a parameter too.": [2 * gain, df, m - 1, aic - 2],
        },
        [
            f"The statistic is 2 × ({f(large)} + {f(-small)}) = {f(2 * gain)}.",
            f"A factor with {levels} levels adds {df} coefficients, so there are {df} degrees of freedom. "
            "The 5% limit is "
            f"{critical}, so the supplier's effect is {'' if 2 * gain > critical else 'not '}significant.",
            f"The larger model has the intercept, the load, those {df} and σ: m = {m} parameters.",
            f"AIC = 2m − 2ℓ = {2 * m} + {-2 * large:.2f} = {aic:.2f}.",
        ],
        {"levels": levels, "small": small, "large": large},
    )
