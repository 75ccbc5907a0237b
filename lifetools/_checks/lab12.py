"""Lab 12: two stresses, a factor, and a report on the capacitors."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from .._common.types import Array
from .._data.datasets import load
from .._data.lifetimes import Lifetimes
from .._formula.laws import arrhenius
from .._parametric.regression import Regression, regress
from .._studies.compare import lr_test
from .exercises import Choice, Exercise, Function, Number

_POWER, _EXPONENTIAL = "arrhenius(temperature) + log(voltage)", "arrhenius(temperature) + voltage"


def exercises() -> dict[str, Exercise]:
    life = Lifetimes(load("capacitors"), time="hours", failed="failed")
    power, exponential = regress(life, _POWER), regress(life, _EXPONENTIAL)
    return {
        "acceleration": _acceleration(),
        "plans": _plans(),
        "suppliers": _suppliers(),
        "mean": _mean(),
        "constants": _constants(power, exponential),
        "findings": _findings(power),
        "interaction": _interaction(power, exponential),
        "assured": _assured(power, exponential),
        "laws": _laws(),
    }


def _acceleration() -> Exercise:
    heat, volts = np.exp(0.7 * (arrhenius(55) - arrhenius(125))), (50 / 20) ** 3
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


def _plans() -> Exercise:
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


def _laws() -> Exercise:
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


def _suppliers() -> Exercise:
    shift, tilt = 3.0, -0.10 * arrhenius([170, 60])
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


def _life(
    factor: Callable[[float], Any] = lambda sigma: special.gamma(1 + sigma), of_volts: Callable[[float], Any] = np.log
) -> Callable[..., float]:
    """The Weibull mean, or what it becomes with another multiple of the scale or another voltage term."""

    def mean_life(coef: Array, sigma: float, celsius: float, volts: float) -> float:
        return float(np.exp(coef @ [1, arrhenius(celsius), of_volts(volts)]) * factor(sigma))

    return mean_life


def _mean() -> Exercise:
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


def _constants(fit: Regression, exponential: Regression) -> Exercise:
    def three(model: Regression) -> list[float]:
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
                three(regress(Lifetimes(table, time="hours", failed=True), _POWER)),
                "{} treats the censored units as failures.",
            ),
        ],
        "Keep this fit for the report.",
        "Use one term for each stress, and check the sign of B.",
    )


def _findings(fit: Regression) -> Exercise:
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


def _interaction(fit: Regression, exponential: Regression) -> Exercise:
    test, other = (lr_test(model, regress(fit.life, model.formula.replace("+", "*"))) for model in (fit, exponential))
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


def _assured(power: Regression, exponential: Regression) -> Exercise:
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
