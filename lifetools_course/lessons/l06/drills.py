"""The drills of lesson 06."""

from numpy import exp, log

from lifetools.kit import Dice, Drill, drill
from lifetools.kit.working import f


@drill
def residuals(dice: Dice) -> Drill:
    """The standardized and Cox-Snell residuals of one unit"""
    b0, b1, sigma, x = (
        dice.between(5, 7, 0.1),
        dice.between(-0.5, -0.1, 0.05),
        dice.between(0.3, 0.7, 0.05),
        dice.between(1, 5),
    )
    mu = b0 + b1 * x
    t = round(exp(mu + sigma * dice.pick([-1, 1]) * dice.between(0.5, 1.4, 0.1)))
    w = (log(t) - mu) / sigma
    return Drill(
        f"A Weibull regression has μ = {b0} − {-b1}·x and σ = {sigma}. A unit with x = {x} failed at {t} hours. "
        "Find its "
        "standardized residual and its Cox-Snell residual.",
        {"Standardized residual": w, "Cox-Snell residual": exp(w)},
        {
            "The difference has not been divided by σ.": [w * sigma, exp(w * sigma)],
            "A residual is the observed value minus the fitted one.": [-w, exp(-w)],
            "The second number is R(t). The Cox-Snell residual is −log R(t).": [w, exp(-exp(w))],
        },
        [
            f"μ = {b0} − {-b1} × {x} = {f(mu)}, and log {t} = {log(t):.4f}.",
            f"The standardized residual is w = ({log(t):.4f} − {f(mu)}) / {sigma} = {f(w)}.",
            f"The Cox-Snell residual is the cumulative hazard. For the Weibull that is exp(w) = {f(exp(w))}.",
        ],
        {"coef": [b0, b1], "sigma": sigma, "x": x, "t": t},
    )
