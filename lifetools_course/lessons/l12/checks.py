"""Lab 12: two stresses, a factor, and a report on the capacitors."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import special

import lifetools as lt
from lifetools.kit import (
    Array,
    Choice,
    Exercise,
    Function,
    Number,
    exercise,
    further_exercise,
)

_POWER, _EXPONENTIAL = "arrhenius(temperature) + log(voltage)", "arrhenius(temperature) + voltage"


def _life(
    factor: Callable[[float], Any] = lambda sigma: special.gamma(1 + sigma), of_volts: Callable[[float], Any] = np.log
) -> Callable[..., float]:
    """The Weibull mean, or what it becomes with another multiple of the scale or another voltage term."""

    def mean_life(coef: Array, sigma: float, celsius: float, volts: float) -> float:
        return float(np.exp(coef @ [1, lt.arrhenius(celsius), of_volts(volts)]) * factor(sigma))

    return mean_life


@cache
def _laws() -> tuple[lt.Regression, lt.Regression]:
    life = lt.Lifetimes(lt.load("capacitors"), time="hours", failed="failed")
    return lt.regress(life, _POWER), lt.regress(life, _EXPONENTIAL)


@exercise
def acceleration() -> Exercise:
    heat, volts = np.exp(0.7 * (lt.arrhenius(55) - lt.arrhenius(125))), (50 / 20) ** 3
    return Number(
        heat * volts,
        [
            (heat + volts, "{} adds the two factors. It is their logarithms that add."),
            (1 / (heat * volts), "{} is the life under test over the life in use. Which is the longer?"),
            (heat / volts, "{} has the lower voltage shortening life. Does the law multiply or divide by v³?"),
            (heat, "{} is the effect of temperature alone."),
            (volts, "{} is the effect of voltage alone."),
            (heat * 50 / 20, "{} leaves out the exponent of the power law."),
        ],
        "Each stress brings its own factor, and the factors multiply.",
        "Find the ratio of lives for each stress alone, with temperatures in kelvin, and then combine them.",
    )


@exercise
def mean() -> Exercise:
    return Function(
        _life(),
        [
            (_life(lambda _: 1.0), "That is the scale θ, by which 63% have failed. The mean also depends on σ."),
            (_life(lambda sigma: np.log(2) ** sigma), "That is the median."),
            (
                _life(lambda sigma: special.gamma(1 + 1 / sigma)),
                "The argument is σ, and you have used it as the shape.",
            ),
            (_life(lambda sigma: np.exp(sigma**2 / 2)), "That is the mean of a lognormal."),
            (_life(of_volts=lambda volts: volts), "That is the exponential law in voltage. Look at the formula again."),
            (_life(of_volts=np.log10), "The logarithm in a formula is the natural one."),
            (_life(of_volts=lambda volts: -np.log(volts)), "The coefficient of log(volts) already includes its sign."),
        ],
        "Any number of stresses can be handled like this: they only move μ.",
        "Build μ from 1/(k_B τ), with τ in kelvin, and log(volts). Then go from exp(μ) to the mean.",
        inputs=[
            (np.array([-6.0, 0.5, -2.0]), 0.4, 85.0, 12.0),
            (np.array([-2.0, 0.3, -1.2]), 1.5, 25.0, 4.0),
            (np.array([-9.0, 0.7, -3.0]), 0.2, 150.0, 20.0),
        ],
        rtol=4e-3,  # other programs' values of k_B and of absolute zero pass
    )


@exercise
def laws() -> Exercise:
    # From 20 to 10 V, life gains 300 hours, or a factor of 4. The step on to 5 V is half as long in v, as long in
    # log v, and twice as long in 1/v.
    exponential, plain, power, reciprocal = 400 * 4**0.5, 400 + 2 * 300, 400 * 4, 400 * 4**2
    return Number(
        [exponential, plain, power, reciprocal],
        [
            ([exponential, reciprocal, power, plain], "The two reciprocal laws have changed places."),
            ([400 + 300 / 2, plain, power, reciprocal], "The first number is for A + Bv. Use log life for this law."),
            ([exponential, 800, power, reciprocal], "The second number is for B/v alone. The law also has A."),
            ([exponential, plain, 800, reciprocal], "The third number takes B to be 1. Find B from the two points."),
        ],
        "The four laws agree at both tested voltages, and disagree in use.",
        "For each law, write one equation at 10 V and one at 20 V. Solve them for A and B.",
    )


@exercise
def constants() -> Exercise:
    fit, exponential = _laws()

    def three(model: lt.Regression) -> list[float]:
        return [model.coef.iloc[1], -model.coef.iloc[2], model.shape]

    energy, exponent, shape = three(fit)
    table = fit.life.table
    return Number(
        three(fit),
        [
            ([energy, -exponent, shape], "The second number is the coefficient of log v. The law divides by v^B."),
            ([energy, exponent, fit.sigma], "The last number is σ. The exercise asks for the shape."),
            ([energy, -exponent, fit.sigma], "Those are the fit's own parameters. Convert the last two to B and α."),
            (three(exponential), "That is the exponential law in voltage. Which term gives an inverse power?"),
            (
                three(lt.regress(lt.Lifetimes(table, time="hours", failed=True), _POWER)),
                "{} treats the censored units as failures.",
            ),
        ],
        "Keep this fit for the report.",
        "Use one term for each stress, and check the sign of B.",
    )


@exercise
def findings() -> Exercise:
    fit, _ = _laws()
    use = {"temperature": 150, "voltage": 150}
    b10, energy = fit.percentiles(use, 10).iloc[0], fit.activation_energy().iloc[0]
    lower, upper, p = b10["lower"], energy["upper"], fit.lack_of_fit_test().p
    return Number(
        [lower, upper, p],
        [
            ([b10["estimate"], upper, p], "The first number is the estimate of B10. Give its lower limit."),
            ([fit.predict(use)["lower"].item(), upper, p], "The first number is a limit for the 63% life."),
            ([lower, energy["estimate"], p], "The second number is the estimate. How high could the energy be?"),
            ([lower, upper, fit.common_shape_test().p], "That p-value asks whether the cells share a shape."),
            ([lower, upper, fit.lr_tests()["p"].iloc[0]], "That p-value asks whether temperature matters at all."),
        ],
        "How much of this prediction did the test really check?",
        "Look under the answer, the estimates, and the question of whether the law fits.",
        also=[[fit.percentiles(use, 10, method="likelihood")["lower"].item(), upper, p]],
    )


@exercise
def assured() -> Exercise:
    power, exponential = _laws()
    changes = {"temperature": [130, 170], "voltage": [250, 125]}

    def least(column: str = "lower", percent: float = 10, level: float = 0.95) -> Array:
        found = [fit.percentiles(changes, percent, level=level)[column] for fit in (power, exponential)]
        return np.min(found, axis=0)

    return Number(
        least(),
        [
            (least("estimate"), "{} are estimates. The rule is about lower limits."),
            (power.percentiles(changes, 10)["lower"].to_numpy(), "{} come from the power law. Try the other law too."),
            (least(level=0.9), "{} are one-sided 95% limits. The rule uses the two-sided interval."),
            (least(percent=90), "{} are for the age by which 90% have failed. By B10, 10% have."),
            (least()[::-1], "Give cooling first."),
        ],
        "Now decide, and ask why the higher estimate has the lower limit.",
        "Find the lower limit of B10 at both points under each law, and keep the smaller of each pair.",
    )


@exercise
def pencil_cells() -> Exercise:
    failures, means = np.array([5, 12, 15, 20]), np.array([5400, 900, 600, 200])
    predicted = means[1] * means[2] / means[3]
    contrast, se = np.log(means) @ [1, -1, -1, 1], np.sqrt(np.sum(1 / failures))
    return Number(
        [predicted, contrast, contrast / se],
        [
            ([means[1] + means[2] - means[3], contrast, contrast / se], "The effects add in log life, not in life."),
            ([predicted, -contrast, -contrast / se], "The sign of D is wrong. Check the order of the cells."),
            ([predicted, contrast, contrast / se**2], "Divide D by its standard error, not by its variance."),
            ([predicted, contrast, contrast / np.sum(failures**-0.5)], "Add the variances, not the standard errors."),
            ([predicted, contrast, contrast * np.sqrt(failures.sum())], "Each cell has its own variance, 1/r."),
            ([predicted, contrast / np.log(10), contrast / np.log(10) / se], "Use natural logarithms."),
        ],
        "One cell is twice its predicted value, and yet the interaction is not significant.",
        "With no interaction, acceleration factors multiply. The variance of D is a sum over the four cells.",
        rtol=0.01,
    )


@further_exercise
def plans() -> Exercise:
    return Choice(
        ["interaction", "neither", "effects", "interaction"],
        [
            ({0: "effects"}, "In plan 1, at how many temperatures can you measure the effect of voltage?"),
            ({1: "effects"}, "If life is shorter in plan 2's second cell, which stress caused it?"),
            (
                {2: "interaction"},
                "Plan 3 has enough cells, but sketch them. Does voltage vary at a second temperature?",
            ),
            ({2: "neither"}, "Plan 3 varies each stress while keeping the other constant. What does that measure?"),
            ({3: "effects"}, "Plan 4 is not an L. Look at the cells at 80 °C and at 100 °C."),
        ],
        "Where the cells lie matters more than how many there are.",
        "An effect needs cells that separate the stresses. An interaction needs that effect measured twice.",
        options=["neither", "effects", "interaction"],
        synonyms={"none": "neither", "effect": "effects", "main effects": "effects", "interactions": "interaction"},
    )


@further_exercise
def suppliers() -> Exercise:
    shift, tilt = 3.0, -0.10 * lt.arrhenius([170, 60])
    ratios = np.exp(shift + tilt)
    return Number(
        ratios,
        [
            (np.exp([shift, shift]), "That is the ratio where 1/(k_B τ) is zero. Include the interaction too."),
            (np.exp(tilt), "That uses the interaction alone. Supplier B has its own intercept as well."),
            (shift + tilt, "{} are differences of log life. Turn them into ratios."),
            (1 / ratios, "That is A's life over B's."),
            (ratios[::-1], "Give the test temperature first."),
        ],
        "With an interaction, which supplier is better depends on the temperature.",
        "Both of the terms that name supplier B count, and one of them is multiplied by 1/(k_B τ).",
    )


@further_exercise
def interaction() -> Exercise:
    fit, exponential = _laws()
    test, other = (
        lt.lr_test(model, lt.regress(fit.life, model.formula.replace("+", "*"))) for model in (fit, exponential)
    )
    misfit = fit.lack_of_fit_test()
    return Number(
        [test.chisq, test.p],
        [
            (
                [test.chisq / 2, special.chdtrc(1, test.chisq / 2)],
                "The gain in log-likelihood is not yet doubled.",
            ),
            ([test.chisq, 1 - test.p], "The p-value is the upper tail of the chi-square distribution."),
            ([other.chisq, other.p], "That has the exponential law in voltage. Keep the terms of your fit."),
            ([misfit.chisq, misfit.p], "That is the lack-of-fit test. Add only the product of the two terms."),
        ],
        "There is no evidence for an interaction. Could a test over only 10 °C have shown one?",
        "Fit the model with the product as well, and double the gain in log-likelihood.",
        atol=0.002,  # log-likelihoods are displayed to three decimals
    )


@further_exercise
def pencil_printout() -> Exercise:
    maker_b, maker_c, shape, w = -0.34960, 0.01778, 2.6101, np.log(-np.log(0.9))
    mu = -4.23024 + 0.59267 * 11604.518 / 328.15 - 1.83266 * np.log(20) + maker_b
    b10, statistic = np.exp(mu + w / shape), 2 * (666.907 - 659.534)
    variances, covariance = 0.10185**2 + 0.10433**2, 0.005717

    def ratio(variance: float) -> list[float]:
        return list(np.exp(maker_c - maker_b - np.array([0, 1.96]) * np.sqrt(variance)))

    right = ratio(variances - 2 * covariance)
    return Number(
        [b10, statistic, *right],
        [
            ([b10 / np.exp(maker_b), statistic, *right], "The B10 life is that of maker A, the reference level."),
            ([np.exp(mu), statistic, *right], "The first is the scale. Use equation (5) to get B10."),
            ([np.exp(mu + w * shape), statistic, *right], "The table gives the shape, and σ is 1 divided by it."),
            ([b10, statistic / 2, *right], "The statistic is twice the difference in log-likelihood."),
            ([b10, statistic, *ratio(variances)], "The limit leaves out the covariance of the two coefficients."),
            ([b10, statistic, *ratio(variances + 2 * covariance)], "In a difference, the covariance is subtracted."),
            ([b10, statistic, *ratio(variances - covariance)], "The covariance appears twice in the variance."),
        ],
        "Two levels can be compared even if neither is the reference level, but that needs their covariance.",
        "Each maker's coefficient compares it with maker A. To compare C with B, subtract their coefficients. "
        "For B10, use kelvin, the natural logarithm of the voltage, and σ = 1/shape.",
        rtol=np.array([0.02, 0.01, 0.01, 0.01]),
    )
