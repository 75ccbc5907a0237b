"""Lab 11: activation energies, and the inverse power law for an insulating fluid."""

from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, special, stats

import lifetools as lt
from lifetools.kit import (
    BOLTZMANN,
    ZERO_CELSIUS,
    Choice,
    Exercise,
    Function,
    Number,
    exercise,
    further_exercise,
)

_KELVIN_PER_EV = 11604.518


def _gap(cool: float, hot: float) -> float:
    return _KELVIN_PER_EV * (1 / (cool + 273.15) - 1 / (hot + 273.15))


@cache
def _laws() -> tuple[lt.Regression, lt.Regression]:
    """The inverse power law, and a log life that is linear in voltage."""
    life = lt.Lifetimes(lt.load("insulating_fluid"), time="minutes")
    return lt.regress(life, "log(voltage)"), lt.regress(life, "voltage")


@exercise
def oven() -> Exercise:
    service, energy, gap = 50_000, 0.7, -np.diff(lt.arrhenius([55, 125])).item()
    factor = np.exp(energy * gap)
    return Number(
        service / factor,
        [
            (factor, "{} is the acceleration factor. How many hours in the oven does that make?"),
            (service * factor, "{} hours is longer than the service. Is ageing faster in the oven or in use?"),
            (service / np.exp(energy * gap * BOLTZMANN * 11065), "{} comes from 11065. Look at the digits of 1/k_B."),
            (service / np.exp(0.6 * gap), "{} hours is for 0.6 eV. The check wants the test planned for 0.7 eV."),
            (service / np.exp(gap), "{} leaves out the activation energy."),
            (
                service / np.exp(energy * gap * BOLTZMANN),
                "{} is no acceleration at all. Where is Boltzmann's constant?",
            ),
            (service / (energy * gap), "{} divides by the logarithm of the acceleration factor."),
            (0.0, "That is almost no time. Are your temperatures in kelvin?"),
        ],
        "Under four weeks in place of nearly six years, provided that the activation energy is right.",
        "Find x at each temperature, in kelvin, and keep three decimals. Their difference gives the factor.",
        rtol=0.01,
        atol=0.01,
    )


@exercise
def energy() -> Exercise:
    def right(celsius_1: float, life_1: float, celsius_2: float, life_2: float, zero: float = ZERO_CELSIUS) -> Any:
        return BOLTZMANN * np.log(life_1 / life_2) / (1 / (celsius_1 + zero) - 1 / (celsius_2 + zero))

    return Function(
        right,
        [
            (lambda *given: -right(*given), "The sign is reversed. Take both differences in the same order."),
            (lambda c1, t1, c2, t2: right(c1, t1, c2, t2, 0), "The reciprocals are of Celsius. The law needs kelvin."),
            (lambda *given: right(*given) / BOLTZMANN, "That slope is in kelvin. Which constant turns it into eV?"),
            (lambda *given: right(*given) / np.log(10), "Use natural logarithms, not base 10."),
            (lambda *given: 1 / right(*given), "That is the reciprocal of the slope. Log life is the response."),
            (
                lambda c1, t1, c2, t2: (t1 - t2) / (lt.arrhenius(c1) - lt.arrhenius(c2)),
                "That is the slope of life itself. What is linear in x?",
            ),
        ],
        "Two levels fix the slope. It takes a third to check the law.",
        "The activation energy is the slope of log life against x, and either temperature may be the higher.",
        inputs=[(170.0, 5000.0, 220.0, 550.0), (125.0, 800.0, 85.0, 9000.0), (40.0, 300.0, 60.0, 100.0)],
        rtol=2e-3,
    )


@exercise
def units() -> Exercise:
    slope, in_ev = 4.2, 1000 * BOLTZMANN
    return Number(
        slope * np.log(10) * in_ev,
        [
            (slope, "{} is the slope as printed. Neither the response nor the covariate is the lecture's."),
            (slope * in_ev, "{} converts the covariate. What about the base of the logarithm?"),
            (slope * np.log(10), "{} converts the logarithm, but still multiplies 1000/τ and not 1/(k_B τ)."),
            (slope / np.log(10) * in_ev, "{} changes the base the wrong way. Is log t larger or smaller than log10 t?"),
            (slope * np.log(10) / in_ev, "{} rescales the wrong way. A larger covariate needs a smaller slope."),
        ],
        "Almost the motorettes' value, although the supplier's slope looked very different.",
        "Turn the equation into one for the natural logarithm, then write 1000/τ as a multiple of 1/(k_B τ).",
        rtol=0.006,
    )


@exercise
def power() -> Exercise:
    power, linear = _laws()
    exponent, lognormal = -power.coef.iloc[1], lt.regress(power.life, power.formula, dist="lognormal")
    return Number(
        [exponent, power.shape],
        [
            ([-exponent, power.shape], "The first number is the coefficient of log v. How is B related to it?"),
            ([exponent, power.sigma], "The second number is σ. The exercise asks for the shape."),
            ([-exponent, power.sigma], "{} are the coefficient of log v and σ. Turn each into what is asked for."),
            ([-linear.coef.iloc[1], linear.shape], "{} comes from voltage itself. Take logarithms of the law."),
            ([-lognormal.coef.iloc[1], lognormal.shape], "{} is the lognormal fit. Use the Weibull."),
        ],
        "A very steep law, and a hazard that does not rise with age.",
        "Take logarithms of the law to find the covariate. Give B first, then the shape, to three figures.",
    )


@exercise
def factor() -> Exercise:
    power, linear = _laws()
    test, use, columns = {"voltage": 34}, {"voltage": 20}, ["lower", "estimate", "upper"]
    found = power.acceleration_factor(test, use).iloc[0]
    right = found[columns].to_numpy()
    at_use, at_test = (power.predict(at)[columns].to_numpy()[0] for at in (use, test))
    return Number(
        right,
        [
            (1 / right[::-1], "That is life under test over life at use. Take the reciprocal."),
            (right[::-1], "The limits have changed places. The smaller B gives the smaller factor."),
            (1 / right, "Those factors are below 1. Is life longer at 20 kV or at 34 kV? Mind the sign of B."),
            (right[[1, 0, 2]], "The numbers are right. Put them in the order lower, estimate, upper."),
            (found["estimate"] + np.array([-1.96, 0, 1.96]) * found["se"], "A negative factor? Work on the log scale."),
            (at_use / at_test[::-1], "Those limits divide one interval by another. Which one parameter matters?"),
            (at_use / at_test, "Those are ratios of limits, not limits of the ratio. Which one parameter matters?"),
            (linear.acceleration_factor(test, use)[columns].iloc[0], "{} belongs to the law that is linear in kV."),
        ],
        "A minute at 34 kV equals anything from a day to two months.",
        "Write the ratio of the two scales, see what cancels, and put in B and each of its limits.",
        rtol=0.03,
    )


@exercise
def limits() -> Exercise:
    power, linear = _laws()
    grid = np.linspace(10, 38, 57)

    def highest(fit: lt.Regression, column: str = "lower", percent: float = 10, minutes: float = 600) -> float:
        logs = np.log(fit.percentiles({"voltage": grid}, percent)[column].to_numpy() / minutes)
        return float(optimize.brentq(lambda voltage: np.interp(voltage, grid, logs), grid[0], grid[-1]))

    def both(**changed: Any) -> list[float]:
        return [highest(power, **changed), highest(linear, **changed)]

    return Number(
        both(),
        [
            (both()[::-1], "Give the inverse power law's voltage first."),
            (both(column="estimate"), "At {} kV the estimates just pass. The exercise asks for the lower limit."),
            (both(column="upper"), "{} comes from the upper limit, which is the optimistic one."),
            (both(percent=50), "At {} kV the median passes. Only one specimen in ten may break down."),
            (both(percent=90), "{} uses the age that one in ten survives. One in ten may fail."),
            (both(minutes=10), "{} is for 10 minutes. In what unit are the data?"),
        ],
        "Now decide: would you approve 20 kV?",
        "For each law, find where the lower limit of the 10% life crosses the requirement, in minutes.",
        rtol=0,
        atol=0.11,
    )


@exercise
def claims() -> Exercise:
    return Choice(
        ["no", "yes", "no", "no", "yes"],
        [],
        "The data describe the tested range. Below it, the answer depends on the law.",
        "For each statement, make the calculation that decides it. The hint says what to compute.",
        options=["yes", "no"],
        synonyms={"justified": "yes", "not justified": "no", "true": "yes", "false": "no"},
    )


@exercise
def pencil_energy() -> Exercise:
    gap, failures, total_time = _gap(120, 160), np.array([5, 20]), np.array([60_000, 30_000])
    log_means, variances = np.log(total_time / failures), 1 / failures
    energy, errors = (log_means[0] - log_means[1]) / gap, np.sqrt([variances.sum(), variances[0]]) / gap
    return Number(
        [energy, *errors],
        [
            ([np.log(2) / gap, *errors], "The energy compares the total times. Divide each by its number of failures."),
            ([energy, errors[0], 0], "More units at 160 °C remove only one of the two terms in the variance."),
            ([energy, *errors**2], "The last two are variances. Take their square roots."),
            ([energy, *(errors * gap)], "The last two are for the difference in log life. What is it divided by?"),
            ([energy, np.sqrt(variances).sum() / gap, errors[1]], "Add the variances, not the standard errors."),
            ([energy, np.sqrt(variances[0] - variances[1]) / gap, errors[1]], "In a difference, variances add too."),
            (np.array([energy, *errors]) * gap / _KELVIN_PER_EV / (1 / 120 - 1 / 160), "Use kelvin, not °C."),
        ],
        "Most of the variance comes from the level with few failures.",
        "Estimate each mean life. The logarithm of such an estimate has the variance 1/r.",
        rtol=0.01,
    )


@exercise
def pencil_hazard() -> Exercise:
    factor, median = np.exp(0.6 * _gap(70, 140)), 1000 * np.sqrt(np.log(2))
    return Number(
        [factor, factor * median, factor**2],
        [
            ([factor, factor * median, factor], "The hazard ratio equals AF only if the hazard is constant."),
            ([factor, factor * median, factor**-2], "Divide the hazard in the test by the hazard at use."),
            ([factor, factor * 1000, factor**2], "The second is the scale. At the median, Z(t) = log 2."),
            ([factor, factor * median / np.sqrt(2), factor**2], "Check the integral of the hazard. Is a 2 missing?"),
            ([factor, median, factor**2], "The second is the median in the test. Give the median at use."),
        ],
        "For a Weibull, the hazard ratio is AF to the power of the shape.",
        "Integrate the hazard to find the median in the test. Then use equation (6), with temperatures in kelvin. "
        "For the hazard ratio, put the given hazard into the formula of (b).",
        rtol=np.array([0.015, 0.015, 0.03]),
    )


@exercise
def pencil_printout() -> Exercise:
    slope, sigma, w = 7.230, 0.477, special.ndtri(0.1)
    mu, energy = -9.783 + slope * 1000 / 353.15, slope * 1000 / _KELVIN_PER_EV
    b10, statistic = np.exp(mu + sigma * w), 2 * (319.3 - 319.0)
    return Number(
        [energy, b10, statistic],
        [
            ([slope, b10, statistic], "The slope is in eV only if the covariate is 11604.518 divided by kelvin."),
            ([energy, np.exp(mu), statistic], "The second is the median. The 10% life needs σ too."),
            ([energy, np.exp(mu - sigma * w), statistic], "The second is the 90% life. Check the sign of w."),
            ([energy, np.exp(mu + sigma * np.log(-np.log(0.9))), statistic], "You used the Weibull's W."),
            ([energy, b10, statistic / 2], "The statistic is twice the difference in log-likelihood."),
            ([energy, b10, 84.93], "R's Chisq compares the law with no effect of temperature. Use the larger model."),
        ],
        "R's Chisq shows that temperature matters. Only the lack-of-fit test checks the law.",
        "Look at what the slope multiplies, and at the distribution. R's Scale is σ. "
        "For (d), compare the log-likelihoods of the law and of the larger model.",
        rtol=np.array([0.01, 0.02, 0.04]),
    )


@further_exercise
def tests() -> Exercise:
    power, _ = _laws()
    shape, law = power.common_shape_test(), power.lack_of_fit_test()
    both = stats.chi2.sf(shape.chisq + law.chisq, shape.df + law.df)
    return Number(
        [shape.p, law.p],
        [
            ([shape.chisq, law.chisq], "{} are the test statistics. Turn them into p-values."),
            ([law.p, shape.p], "Give the test of the common shape first."),
            (stats.chi2.sf([shape.chisq, law.chisq], 1), "{} uses one degree of freedom. Count the parameters."),
            (stats.chi2.sf([shape.chisq, law.chisq], 2), "The motorettes had three shapes. How many are there here?"),
            (
                stats.chi2.sf([shape.chisq / 2, law.chisq / 2], [shape.df, law.df]),
                "A statistic is twice the gain in ℓ.",
            ),
            ([1 - shape.p, 1 - law.p], "{} are lower tails. Which statistics count against the smaller model?"),
            ([both, law.p], "The first compares the separate fits with the law, which tests two things at once."),
        ],
        "Neither test rejects the model, between 26 and 38 kV.",
        "Each statistic is twice the gain in ℓ, with one degree of freedom for each extra parameter.",
        rtol=0,
        atol=0.006,
    )


@further_exercise
def survivors() -> Exercise:
    # At use R(t) = 0.9 ** (t / required) ** 2, and all the units survive with probability R(t) ** units.
    required, units = 20_000, 12
    factor = np.exp(0.8 * 11604.518 * (1 / 403.15 - 1 / 453.15))
    squared = np.log(0.05) / (units * np.log(0.9))
    at_use = required * np.sqrt(squared)
    return Number(
        at_use / factor,
        [
            (at_use, "{} hours is the test at 130 °C. How much shorter is it at 180 °C?"),
            (at_use * factor, "{} multiplies by the acceleration factor. Is a hotter test longer or shorter?"),
            (required / factor, "{} hours equals the required life. How often would all 12 survive that test?"),
            (required * squared / factor, "{} is for a shape of 1. The shape is 2."),
            (at_use * np.sqrt(units) / factor, "{} is for one unit. All 12 must survive."),
            (at_use * np.sqrt(-np.log(0.9)) / factor, "{} takes 20,000 hours as the scale. It is the 10% life."),
        ],
        "About 14 weeks, if the shape and the activation energy are right.",
        "Find the age at 130 °C that all 12 units survive with probability 0.05. Then convert it to 180 °C.",
        rtol=0.01,
    )
