"""Lab 01: lifetime distributions."""

from typing import Any

import numpy as np
from scipy import special, stats

import lifetools as lt
from lifetools.kit import Array, Choice, Exercise, Function, Number, exercise, further_exercise

_MEAN, _EARLY, _SHAPES = 1200, 500, (0.5, 1, 3)  # cycles, cycles, and the shapes of the three claims
_ACCIDENT, _WEAR, _AGE = 0.1, 0.04, 5  # the hazard of a belt is accident + wear·t, with t in years


def _with_mean(mean: float, shape: float) -> lt.Distribution:
    return lt.Distribution(scale=mean / lt.Distribution(scale=1, shape=shape).mean, shape=shape)


def _claims() -> tuple[list[lt.Distribution], Array]:
    """Three Weibulls with one mean, and how many of the batteries each expects to fail early."""
    claims = [_with_mean(_MEAN, shape) for shape in _SHAPES]
    return claims, len(lt.load("batteries")) * np.array([claim.cdf(_EARLY) for claim in claims])


def _belt_hazards() -> tuple[float, float]:
    """z and Z at the belt's age."""
    return _ACCIDENT + _WEAR * _AGE, _ACCIDENT * _AGE + _WEAR * _AGE**2 / 2


@exercise
def rates() -> Exercise:
    installed, working, failures, hours = 2000, 500, 10, 50
    rates = 1000 * failures / hours / np.array([installed, working])
    return Number(
        rates,
        [
            (rates[::-1], "These are the right rates in the wrong order. The density comes first."),
            (rates / 1000, "{} are rates per hour. The question asks for rates per 1000 hours."),
            (rates * hours / 1000, "{} are fractions that fail in all 50 hours. A rate divides by that time."),
            (rates[[0, 0]], "Your hazard counts all the lamps installed. Which of them could still fail?"),
            (rates[[1, 1]], "Your density counts only the survivors. It is a share of all the lamps installed."),
        ],
        "Only a quarter of the lamps are left, so the hazard is four times the density.",
        "Divide the failures by a number of lamps and by the length of time, then convert to 1000 hours.",
        rtol=0.015,  # also accepts a hazard based on the average number working during the stretch
    )


@exercise
def returns() -> Exercise:
    sold, warranty, scale, shape = 5000, 1000, 8000, 1.5
    motor = lt.Distribution(scale=scale, shape=shape)
    failed = motor.cdf(warranty)
    return Number(
        sold * failed,
        [
            (sold * (1 - failed), "{} is the number still working when the warranty ends."),
            (failed, "{} is the fraction that fails. How many motors is that?"),
            (100 * failed, "{} is the percentage that fails. How many motors is that?"),
            (sold * motor.cumulative_hazard(warranty), "{} uses Z(t) in place of F(t). They are close, but not equal."),
            (sold * lt.Distribution(scale=scale, sigma=shape).cdf(warranty), "{} takes the shape for sigma."),
            (
                sold * lt.Distribution(scale=scale, shape=1).cdf(warranty),
                "{} assumes a constant hazard. Use the shape.",
            ),
        ],
        "About one motor in 23 comes back, although the warranty is only an eighth of the scale.",
        "Find F at the end of the warranty, and multiply by the number sold.",
        rtol=0.008,
    )


@exercise
def b10() -> Exercise:
    median, sigma = 20_000, 0.8
    spring = lt.Distribution("lognormal", scale=median, sigma=sigma)
    return Number(
        spring.percentile(10),
        [
            (spring.percentile(90), "{} is the age by which 90% have failed. Check the sign of w."),
            (np.log(spring.percentile(10)), "{} is the logarithm of the life. Convert it to cycles."),
            (spring.percentile(0.1), "{} is the age by which 0.1% have failed. `percentile` takes a percentage."),
            (
                lt.Distribution(scale=median, sigma=sigma).percentile(10),
                "{} uses the Weibull's W. Which is needed here?",
            ),
        ],
        "A tenth of the springs fail in little more than a third of the median life.",
        "The median gives mu. Then t_p = exp(mu + sigma·w_p), with natural logarithms.",
    )


@exercise
def mission() -> Exercise:
    def r(time: float, scale: float, shape: float) -> Any:
        return lt.Distribution(scale=scale, shape=shape).reliability(time)

    def survives(age: float, length: float, *weibull: float) -> Any:
        return r(age + length, *weibull) / r(age, *weibull)

    return Function(
        survives,
        [
            (lambda t, s, *w: r(t + s, *w), "That is for a new unit. Ours has already reached its age."),
            (lambda t, s, *w: r(s, *w), "That treats the unit as new, which is right only for a constant hazard."),
            (lambda *given: 1 - survives(*given), "That is the chance of failing during the mission."),
            (lambda t, s, *w: 1 - r(t, *w) + r(t + s, *w), "A difference of F refers to all units, not working ones."),
            (lambda t, s, *w: r(s, *w) / r(t, *w), "The mission ends at age + length, not at length."),
        ],
        "Dividing by R(age) counts only the units that reached that age.",
        "Of the units working at the start of the mission, what fraction is working at its end?",
        inputs=[(500.0, 100.0, 1000.0, 2.0), (0.0, 300.0, 800.0, 1.5), (40.0, 25.0, 60.0, 0.7), (9.0, 2.0, 5.0, 1.0)],
    )


@exercise
def from_hazard() -> Exercise:
    hazard, cumulative = _belt_hazards()
    reliability = np.exp(-cumulative)

    def functions(total: float) -> list[float]:
        return [total, np.exp(-total), hazard * np.exp(-total)]

    return Number(
        functions(cumulative),
        [
            (functions(hazard * _AGE), "That multiplies z(5) by 5 years. The hazard changes, so integrate it."),
            (functions(hazard), "That uses z(5) in place of Z(5). Integrate the hazard from 0 to 5."),
            (
                [cumulative, reliability, hazard],
                "Z and R are right. The last number is the hazard, not the density.",
            ),
            (
                [cumulative, 1 - reliability, hazard * (1 - reliability)],
                "Z is right. But you used F in place of R.",
            ),
        ],
        "The hazard alone determines the whole distribution.",
        "Integrate z to get Z. Then R = exp(-Z), and f = z·R.",
    )


@exercise
def residual_life() -> Exercise:
    hazard, cumulative = _belt_hazards()
    reliability = np.exp(-cumulative)

    def residual(start: float) -> float:
        """Completing the square in Z(t) turns the area under R into a normal tail."""
        return float(np.sqrt(np.pi / (2 * _WEAR)) * special.erfcx((_ACCIDENT + _WEAR * start) / np.sqrt(2 * _WEAR)))

    return Number(
        residual(_AGE),
        [
            (residual(_AGE) * reliability, "{} is the area under R after 5 years. Divide it by R(5)."),
            (residual(_AGE) + _AGE, "{} is the mean age at failure of such a belt. How much of it remains?"),
            (residual(0), "{} is the mean life of a new belt. This belt is 5 years old."),
            (residual(0) - _AGE, "{} is the mean life minus the age. Count only the belts that reach 5 years."),
            (1 / hazard, "{} is 1/z(5), which is right only if the hazard stays constant."),
        ],
        "The hazard rises, so a used belt has a shorter mean remaining life than a new one.",
        "Integrate R from 5 years to infinity, and divide by R(5).",
    )


@exercise
def expected() -> Exercise:
    table, (_, expected) = lt.load("batteries"), _claims()
    as_scale = [len(table) * lt.Distribution(scale=_MEAN, shape=shape).cdf(_EARLY) for shape in _SHAPES]
    return Number(
        expected,
        [
            (as_scale, "{} takes 1200 cycles for the scale. It is the mean, and they agree only for shape 1."),
            (expected / len(table), "{} are fractions. How many of the batteries is that?"),
            (len(table) - expected, "{} are the numbers still working."),
        ],
        "The three claims share a mean and disagree widely about early failures. The data can tell them apart.",
        "Find each scale from the mean, then multiply F(500) by the number of batteries.",
        atol=0.05,
    )


@exercise
def warranty() -> Exercise:
    table, (claims, expected) = lt.load("batteries"), _claims()
    best = claims[np.argmin(abs(expected - (table["cycles"] <= _EARLY).sum()))]
    return Number(
        best.percentile(10),
        [
            (claims[0].percentile(10), "{} follows from claim A. Did as many batteries fail early as A expects?"),
            (claims[2].percentile(10), "{} follows from claim C. Did as few batteries fail early as C expects?"),
            (best.percentile(90), "By {} cycles 90% have failed. Only 10% may."),
            (_MEAN / 10, "{} is a tenth of the mean. That is close, but solve F(t) = 0.1 exactly."),
            (np.percentile(table["cycles"], 10), "{} is the sample's own percentile. Use the claim you chose."),
        ],
        "A mean life of 1200 cycles supports a warranty of only about a tenth of that.",
        "Count the failures by 500 cycles, take the claim that comes closest, and find its B10 life.",
    )


@exercise
def pencil_hose() -> Exercise:
    accident, wear, onset = 0.05, 0.1, 4

    def reliability(age: float) -> float:
        return float(np.exp(-accident * age - wear * max(age - onset, 0) ** 2 / 2))

    def median_if(square: float, before: float) -> float:
        """Solve before + accident·u + square·u² = log 2 for the time u since wear began."""
        return float(onset + (np.sqrt(accident**2 + 4 * square * (np.log(2) - before)) - accident) / (2 * square))

    b10, median = -np.log(0.9) / accident, median_if(wear / 2, accident * onset)
    used = reliability(6) / reliability(3)
    return Number(
        [b10, median, used],
        [
            ([0.1 / accident, median, used], "Your B10 life solves Z = 0.1. It must solve F = 0.1."),
            ([b10, np.log(2) / accident, used], "Your median uses a constant hazard. Wear begins at 4 years."),
            ([b10, median - onset, used], "Your median is counted from the start of wear. Add the first 4 years."),
            ([b10, median_if(wear / 2, 0), used], "Your median leaves out the cumulative hazard of the first 4 years."),
            ([b10, median_if(wear, accident * onset), used], "Check the median. The integral of u is u²/2."),
            ([b10, median, reliability(6)], "The last number is for a new hose. Divide it by R(3)."),
            ([b10, median, 1 - used], "The last number is the probability of failing. Give that of surviving."),
        ],
        "The B10 life depends only on accidents, but the median also depends on wear.",
        "Find Z(t) before and after 4 years. A percentile solves Z(t) = -log(1 - p).",
        rtol=0.01,
    )


@exercise
def pencil_gearbox() -> Exercise:
    b10, median, bearings = 2000, 4250, 4
    shape = np.log(np.log(0.5) / np.log(0.9)) / np.log(median / b10)
    scale = median / np.log(2) ** (1 / shape)
    one, factor = scale * special.gamma(1 + 1 / shape), bearings ** (-1 / shape)
    return Number(
        [shape, scale, one * factor],
        [
            ([1 / shape, scale, one * factor], "The first number is sigma. The shape is 1/sigma."),
            ([shape, median, one * factor * median / scale], "A Weibull's scale is not its median. Use equation (7)."),
            ([shape, scale, one], "The last number is the mean life of one bearing. The gearbox has four."),
            ([shape, scale, one / bearings], "Dividing the mean life by 4 is right only for a constant hazard."),
            ([shape, scale, scale * factor], "The last number is the gearbox's scale. Convert it to the mean life."),
        ],
        "The first of four failures has the same shape as one bearing, and a smaller scale.",
        "Divide one percentile by the other, so that the scale cancels. The gearbox has the reliability R(t)⁴.",
        rtol=0.01,
    )


@exercise
def pencil_printout() -> Exercise:
    mu, sigma, age = 4.150, 0.522, 35  # as R's survreg prints them for the ball bearings
    median, w = np.exp(mu), (np.log(age) - mu) / sigma
    mean, failed, density = median * np.exp(sigma**2 / 2), stats.norm.cdf(w), stats.norm.pdf(w) / (sigma * age)
    hazard = density / (1 - failed)
    return Number(
        [median, mean, failed, hazard],
        [
            ([mean, median, failed, hazard], "The median comes first. It is smaller than the mean."),
            ([median, median, failed, hazard], "exp(mu) is the median of a lognormal. Its mean is larger."),
            ([median, median * np.exp(sigma / 2), failed, hazard], "The lognormal's mean has sigma squared."),
            ([median, mean, 1 - failed, hazard], "The third number is R(35). Give the fraction that has failed."),
            ([median, mean, 100 * failed, hazard], "The third number is a percentage. Give a fraction."),
            ([median, mean, failed, density], "The last number is the density. Divide it by R(35)."),
            ([median, mean, failed, hazard * age], "The density of T needs the factor 1/t, as well as 1/sigma."),
            ([median, mean, failed, hazard * age * sigma], "Your hazard is that of W. Divide it by sigma·t."),
        ],
        "Two printed numbers, mu and sigma, give the whole distribution.",
        "The intercept is mu, and R's Scale is sigma. Find the standardized time w, and use equation (11).",
        rtol=0.01,
    )


@further_exercise
def translate() -> Exercise:
    mu, sigma, log_sigma = 2.249, 0.73, -0.315  # as R's survreg prints them for the leukemia controls
    shape, scale = 1 / sigma, np.exp(mu)
    return Number(
        [shape, scale],
        [
            ([scale, shape], "These are the right numbers in the wrong order. The shape comes first."),
            ([sigma, scale], "The scale is right. But survreg's Scale is sigma, which is not the shape."),
            ([shape, mu], "The shape is right. But the intercept is on log time, and scipy's scale is in weeks."),
            ([sigma, mu], "{} are sigma and mu, which describe log T. Both need converting."),
            ([mu, sigma], "{} are mu and sigma, which describe log T. Both need converting."),
            ([shape, np.exp(log_sigma)], "The shape is right. But survreg's Scale is not scipy's: use the intercept."),
        ],
        "The shape is above 1, so in this model the hazard of relapse rises with time.",
        "Decide which printed number is mu and which is sigma, then convert each.",
    )


@further_exercise
def ageing() -> Exercise:
    return Choice(
        ["falls", "rises", "constant", "hump", "falls"],
        [
            ({0: "rises"}, "In number 1, Minitab's Shape is alpha itself. Is the power of t in the hazard positive?"),
            ({1: "falls"}, "In number 2, survreg's Scale is sigma. What shape does that make?"),
            ({2: "falls"}, "In number 3 the density falls, but so does the number of survivors. Divide f by R."),
            ({3: "rises"}, "Number 4 does rise at first. Follow it to a greater age in the explorer."),
            ({4: "rises"}, "In number 5, SAS's Scale is sigma. What shape does that make?"),
        ],
        "Only the second wears out at every age.",
        "Translate each into a distribution and its sigma, then try it in the explorer.",
        options=["rises", "falls", "constant", "hump"],
        synonyms={
            **dict.fromkeys(["rising", "increasing", "increases", "wear-out"], "rises"),
            **dict.fromkeys(["falling", "decreasing", "decreases", "early failures"], "falls"),
            **dict.fromkeys(["flat", "horizontal", "memoryless"], "constant"),
            **dict.fromkeys(["rises and then falls", "rises then falls", "rises and falls"], "hump"),
        },
    )


@further_exercise
def means() -> Exercise:
    median, sigma = 1000, 0.8
    lives = [lt.Distribution(dist, scale=1, sigma=sigma) for dist in ("weibull", "lognormal", "loglogistic")]
    means = np.array([median * life.mean / life.median for life in lives])
    return Number(
        means,
        [
            ([median * life.mean for life in lives], "Two are right. A Weibull's scale is not its median: find it."),
            ([median] * 3, "{} are the medians. Each of these distributions has its mean above its median."),
            (
                [means[0], median * np.exp(sigma / 2), means[2]],
                "Two are right. The lognormal's mean has sigma squared.",
            ),
        ],
        "With the same median and sigma, the loglogistic's long tail gives it three times the mean of the others.",
        "Find each scale from the median, then use the lecture's formulas for the mean life.",
    )


@further_exercise
def pencil_steps() -> Exercise:
    hazards, starts = np.array([0.2, 0.04, 0.25]), np.array([0, 1, 5])
    cumulative = np.append(0, np.cumsum(hazards[:-1] * np.diff(starts)))  # at the start of each interval
    reliability = np.exp(-cumulative)
    areas = (reliability - np.append(reliability[1:], 0)) / hazards
    median, mean = starts[-1] + (np.log(2) - cumulative[-1]) / hazards[-1], areas.sum()
    discrete = np.array([0.1, 0.2, 0.3])
    third, survives = np.prod(1 - discrete[:-1]) * discrete[-1], np.prod(1 - discrete)
    return Number(
        [median, mean, third, survives],
        [
            ([median - starts[-1], mean, third, survives], "Your median is counted from 5 years. Add those years."),
            (
                [starts[-1] + np.log(2) / hazards[-1], mean, third, survives],
                "Your median leaves out the cumulative hazard of the first 5 years.",
            ),
            (
                [median, (areas / reliability).sum(), third, survives],
                "Your mean starts each interval with R = 1. Some units have failed before it starts.",
            ),
            ([median, mean, discrete[-1], survives], "The third number is for a clutch that has survived two stops."),
            ([median, mean, third, np.exp(-discrete.sum())], "The last number uses exp(-Z). Use equation (16)."),
            ([median, mean, third, 1 - discrete.sum()], "The last number adds the hazards. Use equation (16)."),
        ],
        "A piecewise constant hazard gives a sum for Z, and a discrete hazard gives a product for R.",
        "Find Z and R at 1 and 5 years. The mean is the area under R. For the clutch, multiply the values of 1 - q.",
        rtol=0.01,
    )


@further_exercise
def pencil_sensors() -> Exercise:
    mean, slope, age = 4, 0.5, 2  # the mean residual life is mean + slope·t, in years
    residual, share_of_mtbf = mean + slope * age, 5 * 8760 / 50_000
    reliability, hazard = (mean / residual) ** (1 + 1 / slope), (1 + slope) / residual
    failed = 1 - np.exp(-share_of_mtbf)
    without_factor = reliability * residual / mean
    return Number(
        [reliability, hazard, failed],
        [
            ([without_factor, 1 / residual, failed], "Your R lacks the factor MRL(0)/MRL(t) of equation (14)."),
            ([without_factor, hazard, failed], "The first number lacks the factor MRL(0)/MRL(t) of equation (14)."),
            ([np.exp(-age / mean), 1 / mean, failed], "The first sensor is not exponential: its MRL changes with age."),
            ([reliability, 1 / residual, failed], "The hazard is 1/MRL only if it is constant. Differentiate -log R."),
            ([reliability, hazard * reliability, failed], "The second number is the density. Divide it by R(2)."),
            ([reliability, hazard, share_of_mtbf], "The last number is Z. The fraction failed is 1 - exp(-Z)."),
            ([reliability, hazard, 1 - failed], "The last number is the fraction that is still working."),
        ],
        "The first sensor is DFR. Of the second kind, more than half fail before they reach the MTBF.",
        "Use equation (14) for R, and differentiate -log R. With a constant hazard, the MTBF is the mean life.",
        rtol=0.01,
    )


@further_exercise
def pencil_families() -> Exercise:
    rate, age = 0.4, 3  # the gamma, with k = 2
    a, b = 0.002, 0.25  # the Gompertz
    threshold, scale, shape = 400, 1500, 1.5
    hazard, density = rate**2 * age / (1 + rate * age), rate**2 * age * np.exp(-rate * age)
    median = np.log(1 + b * np.log(2) / a) / b
    b10 = threshold + scale * (-np.log(0.9)) ** (1 / shape)
    return Number(
        [hazard, median, b10],
        [
            ([density, median, b10], "The first number is the density. Divide it by R(3)."),
            ([rate, median, b10], "The first number is the hazard of one pump. The pair has a lower hazard."),
            ([hazard, np.log(np.log(2) / a) / b, b10], "Check the median. Integrate z, and solve Z = log 2."),
            ([hazard, np.log(1 + b * 0.5 / a) / b, b10], "Your median solves Z = 0.5. It must solve R = 0.5."),
            ([hazard, median, b10 - threshold], "Your B10 life is counted from the threshold. Add the threshold."),
            (
                [hazard, median, threshold + scale * (-np.log(0.9)) ** shape],
                "Your B10 life has the power alpha. Equation (7) has the power 1/alpha.",
            ),
        ],
        "The same relations between f, R, z and Z hold for all three distributions.",
        "The hazard is f/R. A percentile solves Z(t) = -log(1 - p).",
        rtol=0.01,
    )
