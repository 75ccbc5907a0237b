"""Lab 04: time ratios, information, limits and a deadline."""

from functools import cache
from typing import Any

import numpy as np
from scipy import special, stats

import lifetools as lt
from lifetools.kit import Array, Choice, Exercise, Function, Number, exercise, further_exercise


@cache
def _computer(dist: str) -> lt.Regression:
    return lt.regress(lt.Lifetimes(lt.load("computer"), time="seconds"), "load", dist=dist)


@exercise
def clock() -> Exercise:
    change = -0.04 * (50 - 20)
    return Number(
        2000 * np.exp(change),
        [
            (2000 * np.exp(-change), "{} hours is a longer life. What does a negative coefficient do to log time?"),
            (2000 * np.exp(-0.04 * 50), "{} takes 2000 hours as the life at 0 bar. How far does the pressure rise?"),
            (2000 * (1 + change), "{} treats the effect as a straight line in hours. It is straight in log hours."),
            (2000 + change, "The coefficient is a change in log hours, not in hours."),
            (2000 * 0.96**30, "{} takes off exactly 4% a bar, which is only roughly what the coefficient says."),
            (np.exp(change), "{} is the ratio of the two lives. Now give the age in hours."),
        ],
        "The same factor applies to every percentile, whatever the shape.",
        "Find the change in log time between the two pressures, and turn it into a factor.",
    )


@exercise
def information() -> Exercise:
    fit = _computer("weibull")
    information = np.linalg.inv(fit.cov)
    x = np.column_stack([np.ones(len(fit.life)), fit.life.table["load"]])
    unweighted, negated = information.copy(), information.copy()
    unweighted[:2, :2] = x.T @ x / fit.sigma**2
    negated[:2, :2] *= -1
    sign = "The information is minus the second derivative, so its diagonal is positive at a maximum."
    return Number(
        information,
        [
            (unweighted, "Those are the lognormal's entries for the line. What is the second derivative of exp(w)?"),
            (negated, sign),
            (-information, sign),
            (information * fit.sigma**2, "Each derivative of w brings a factor 1/sigma, and there are two."),
            (fit.cov.to_numpy(), "That is the covariance matrix. The information is what was inverted to get it."),
        ],
        "Each run has the weight exp(w), so the unusually slow runs add most to the curvature.",
        "Differentiate twice by the chain rule, and fill in both sides of the diagonal.",
        atol=0.1,  # one entry is a small difference of large sums
    )


@exercise
def standard_errors() -> Exercise:
    fit = _computer("weibull")
    information = np.linalg.inv(fit.cov)
    variances = np.diag(fit.cov)
    return Number(
        np.sqrt(variances),
        [
            (np.diag(information) ** -0.5, "{} would be right if the other parameters were known. Invert it all."),
            (variances, "{} are the variances. One step remains."),
            (np.sqrt(np.diag(information)), "More information should mean a smaller error. What must come first?"),
            (fit.summary()["se"].drop("sigma").to_numpy(), "The last of these belongs to the shape, not to sigma."),
        ],
        "These are the standard errors of the lecture's Weibull table.",
        "The variances are on the diagonal of the covariance matrix.",
    )


@exercise
def positive_limits() -> Exercise:
    def both(level: float) -> Array:
        return special.ndtri((1 + level) / 2) * np.array([-1, 1])

    return Function(
        lambda estimate, se, level: estimate * np.exp(both(level) * se / estimate),
        [
            (lambda e, se, level: e + both(level) * se, "Those limits are symmetric, and can fall below zero."),
            (lambda e, se, level: e * np.exp(both(level) * se), "se belongs to the estimate, not to its logarithm."),
            (lambda e, se, level: np.log(e) + both(level) * se / e, "Those are limits for the logarithm. Go back."),
            (lambda e, se, _: e * np.exp(both(0.95) * se / e), "That is right at 95%, but the level can differ."),
            (
                lambda e, se, level: e * np.exp(both(2 * level - 1) * se / e),
                "That leaves 1 - level in each tail. Two-sided limits share it between the two.",
            ),
        ],
        "The limits are the estimate divided and multiplied by one factor.",
        "Take limits for the logarithm, and return their exponentials, the lower first.",
        inputs=[(0.3125, 0.0536, 0.95), (3.06, 0.524, 0.9), (0.5, 0.4, 0.99)],
        rtol=1e-3,
    )


@exercise
def deadline() -> Exercise:
    lognormal, weibull = _computer("lognormal"), _computer("weibull")

    def load_at(fit: lt.Regression, percent: float) -> float:
        return float(np.log(400 / fit.distribution({"load": 0}).percentile(percent)) / fit.coef["load"])

    return Number(
        load_at(lognormal, 95),
        [
            (load_at(lognormal, 50), "At a load of {} the median is 400 seconds. How many runs are late there?"),
            (load_at(lognormal, 5), "At a load of {}, 95% of runs are late. Here a short time is the good outcome."),
            (load_at(lognormal, 97.5), "{} comes from 1.96, which leaves 5% in two tails. Only one tail is late."),
            (load_at(weibull, 95), "{} is the Weibull's answer. This exercise asks for the lognormal's."),
        ],
        "Above this load, more than one run in twenty is expected to be late.",
        "Set the right percentile of log time equal to log 400, and solve for the load.",
        rtol=7e-3,
    )


@exercise
def regions() -> Exercise:
    fit = lt.regress(lt.Lifetimes(lt.load("worksheet"), time="hours", failed="failed"), "x", dist="normal")
    points, limit = np.array([[-33, 4], [-33, 20], [-28, 10], [-48, 8]]), special.chdtri(2, 0.05)
    profile = fit.profile({"x": points[:, 0], "sigma": points[:, 1]})["loglik"]
    information = np.linalg.inv(fit.cov.loc[["x", "sigma"], ["x", "sigma"]])
    words = {(True, True): "both", (True, False): "wald only", (False, True): "likelihood only"}
    answer = [
        words.get((gap @ information @ gap <= limit, 2 * (fit.loglik - loglik) <= limit), "neither")
        for gap, loglik in zip(points - [fit.coef["x"], fit.sigma], profile, strict=True)
    ]
    return Choice(
        answer,
        [
            ({0: "both"}, "For the first point, read the real drop. How well can so small a sigma explain the data?"),
            ({0: "neither"}, "Look again at the first point. Is the vertical axis sigma, or its logarithm?"),
            ({1: "neither"}, "The second point is far from the top, but ℓ does not fall equally fast on all sides."),
        ],
        "With five failures the log-likelihood is far from quadratic.",
        "The shaded area is the likelihood region, and the dotted curve is the Wald ellipse.",
        options=[*words.values(), "neither"],
        synonyms={"wald": "wald only", "wald ellipse": "wald only", "likelihood region": "likelihood only"},
    )


@exercise
def printout() -> Exercise:
    log_sigma, se, slope = -1.01113, 0.15234, -0.00591
    shape, factor, ratio = np.exp(-log_sigma), np.exp(1.96 * se), np.exp(100 * slope)
    return Number(
        [shape, shape / factor, ratio],
        [
            ([1 / shape, 1 / shape / factor, ratio], "The first two numbers are for σ. The shape is 1/σ."),
            ([shape, shape * factor, ratio], "That is the upper limit. The upper limit of σ gives the lower one of α."),
            ([shape, shape - 1.96 * se, ratio], "The standard error belongs to the logarithm. Take the limit there."),
            ([shape, shape / factor, 1 / ratio], "The last number is the acceleration factor. Does life rise or fall?"),
            ([shape, shape / factor, np.exp(slope)], "The last number is for one volt. The question is about 100."),
        ],
        "R's Scale is σ, and its coefficients are changes in log time.",
        "The logarithm of the shape is minus Log(scale). Find the limit on that scale, and then take the exponential.",
    )


@exercise
def pencil_two_groups() -> Exercise:
    units, r, total = 25, np.array([18, 8]), np.array([9000, 10_000])
    means = total / r
    ratio, se = means[1] / means[0], np.sqrt(np.sum(1 / r))
    lr = 2 * np.sum(r * np.log(total.sum() / r.sum() / means))

    def interval(error: float) -> list[float]:
        return [error, ratio * np.exp(-1.96 * error), ratio * np.exp(1.96 * error)]

    return Number(
        [*interval(se), lr],
        [
            ([*interval(1 / np.sqrt(r[1])), lr], "That inverts one entry of I. Invert the whole matrix."),
            ([*interval(np.sqrt(2 / units)), lr], "The information depends on the numbers of failures, not of units."),
            ([*interval(se**2), lr], "The first number is the variance. Take its square root."),
            ([se, *np.log(interval(se)[1:]), lr], "Your limits are for the slope. Convert them to time ratios."),
            ([*interval(se), lr / 2], "The likelihood-ratio statistic is twice the difference in log-likelihood."),
            ([*interval(se), (np.log(ratio) / se) ** 2], "The last number is Q squared. Compare the two maxima of ℓ."),
        ],
        "The group with fewer failures gives the larger part of the variance.",
        "At the maximum, each entry of I is a number of failures. Invert the matrix, and use equation (8).",
        rtol=0.02,  # LR is a difference of two larger numbers
    )


@further_exercise
def cell_types() -> Exercise:
    def effects(formula: str = "karnofsky + cell_type + treatment", failed: Any = "died") -> Array:
        coef = lt.regress(lt.Lifetimes(lt.load("veteran"), time="days", failed=failed), formula).coef
        return coef[["cell_type[T.squamous]", "cell_type[T.smallcell]"]].to_numpy()

    def ratio(pair: Array) -> float:
        return float(np.exp(pair[0] - pair[1]))

    squamous, small = fitted = effects()
    return Number(
        ratio(fitted),
        [
            (np.exp(squamous), "{} compares squamous with the reference level. Is that small-cell?"),
            (squamous - small, "{} is the difference in log time. Turn it into a ratio of times."),
            (1 / ratio(fitted), "{} is small-cell over squamous."),
            (squamous / small, "{} is a ratio of coefficients. A ratio of times is a difference of logarithms."),
            (ratio(effects("cell_type")), "{} comes from cell type alone. Hold score and treatment constant too."),
            (ratio(effects(failed=True)), "{} treats the patients who were still alive as deaths."),
        ],
        "The reference level cancels, so any two levels can be compared.",
        "Write log time for each of the two patients, and subtract.",
    )


@further_exercise
def claims() -> Exercise:
    fit = lt.regress(lt.Lifetimes(lt.load("veteran"), time="days", failed="died"), "karnofsky + cell_type + treatment")

    def verdict(term: str, change: float, low: float, high: float) -> str:
        lower, upper = np.exp(change * fit.summary().loc[term, ["lower", "upper"]])
        return "shown" if low <= lower and upper <= high else "ruled out" if upper < low or high < lower else "open"

    treatment = [verdict("treatment[T.test]", 1, *claim) for claim in [(1.25, np.inf), (0.9, 1.1), (0, 2 / 3)]]
    return Choice(
        [*treatment, verdict("karnofsky", 10, 1.15, np.inf)],
        [
            ({0: "open"}, "For claim 1, an effect can be uncertain and still bounded. Where is the upper limit?"),
            ({1: "shown"}, "For claim 2, a large p does not show a small effect. How wide are the limits?"),
            ({1: "ruled out"}, "For claim 2, judge by all the values between the limits, not by the estimate."),
            ({2: "ruled out"}, "For claim 3, which time ratio is a third shorter? Compare it with the lower limit."),
            ({3: "ruled out"}, "For claim 4, the coefficient is for one point of score, and the claim is about ten."),
        ],
        "The limits say far more than the p-value does.",
        "Take the exponential of both limits, and compare them with the ratios in the claim.",
        options=["shown", "ruled out", "open"],
        synonyms={"excluded": "ruled out"},
    )


@further_exercise
def exact_limits() -> Exercise:
    n, slope, se, sigma = 8, -0.5, 0.2, 0.4

    def limits(multiple: float, freedom: int = n - 2) -> list[float]:
        spreads = sigma * np.sqrt(n / stats.chi2.ppf([0.975, 0.025], freedom))
        return [slope - multiple * se, slope + multiple * se, *spreads]

    q, widening = stats.t.ppf(0.975, n - 2), np.sqrt(n / (n - 2))
    return Number(
        limits(q * widening),
        [
            (limits(1.96), "The first two are Wald limits. Equation (12) makes two changes to them."),
            (limits(q), "This standard error comes from maximum likelihood. Which factor of equation (12) is missing?"),
            (limits(1.96 * widening), "The limits for the slope need Student's t in place of 1.96."),
            (limits(stats.t.ppf(0.975, n - 1) * widening, n - 1), "The line has two coefficients. What is ν?"),
        ],
        "With so few units, the exact limits are much wider than the Wald limits.",
        "Use equations (11) and (12) with n − 2 degrees of freedom. Give each lower limit before its upper limit.",
        atol=0.001,
    )


@further_exercise
def pencil_printout() -> Exercise:
    # As printed for the simulated springs.
    intercept, load, b, c, shape = 7.9131, -0.2524, 0.5801, 0.1918, 2.1824
    se_b, se_c, covariance = 0.1669, 0.1564, 0.01099
    mu, w = intercept + 5 * load + b, np.log(-np.log(0.9))
    wald, lower, b10 = b / se_b, np.exp(b - 1.96 * se_b), np.exp(mu + w / shape)

    def b_against_c(multiple: int) -> float:
        return float((b - c) / np.sqrt(se_b**2 + se_c**2 + multiple * covariance))

    right = b_against_c(-2)
    return Number(
        [wald, lower, b10, right],
        [
            ([wald, np.log(lower), b10, right], "The second number is a limit for the coefficient. Convert it."),
            ([wald, lower, np.exp(mu + w * shape), right], "Minitab prints the shape. Sigma is 1/shape."),
            ([wald, lower, b10 / np.exp(b), right], "Your B10 life is for supplier A. Add the coefficient of B."),
            ([wald, lower, np.exp(mu + stats.norm.ppf(0.1) / shape), right], "Your B10 life uses the normal's W."),
            ([wald, lower, b10, b_against_c(0)], "The variance of the difference also needs the covariance."),
            ([wald, lower, b10, b_against_c(2)], "For a difference, subtract twice the covariance."),
            ([wald, lower, b10, b_against_c(-1)], "The covariance appears twice in the variance of a difference."),
        ],
        "The two separate intervals overlap, and yet the difference between B and C is significant at the 5% level.",
        "Each supplier's row compares it with A. Use equations (8) and (4), with sigma = 1/shape.",
        rtol=0.01,
    )


@further_exercise
def pencil_prediction() -> Exercise:
    x, intercept, slope, sigma, at = np.repeat(np.arange(1, 6), 2), 6.5, -0.4, 0.3, 1
    n, squares, mu = len(x), np.sum((x - x.mean()) ** 2), intercept + slope * at
    se = sigma * np.sqrt(1 / n + (at - x.mean()) ** 2 / squares)
    uncorrelated = sigma * np.sqrt(1 / n + (at**2 + x.mean() ** 2) / squares)
    percentile, q, widening = np.exp(mu + sigma * stats.norm.ppf(0.05)), stats.t.ppf(0.95, n - 2), np.sqrt(n / (n - 2))

    def limit(multiple: float, error: float = se) -> float:
        return float(np.exp(mu - multiple * np.hypot(sigma, error)))

    return Number(
        [se, percentile, limit(q * widening)],
        [
            ([uncorrelated, percentile, limit(q * widening, uncorrelated)], "The variance of mu needs the covariance."),
            ([se**2, percentile, limit(q * widening)], "The first number is the variance. Take its square root."),
            ([se, percentile, limit(-q * widening)], "Your prediction limit is an upper limit. Give the lower one."),
            ([se, percentile, limit(q)], "The prediction limit needs both Student's t and the factor √(n/(n - 2))."),
            ([se, percentile, limit(q * widening, 0)], "Your prediction limit leaves out the error in the line."),
        ],
        "The prediction limit is below the estimated 5% point, because it allows for the error in the estimates.",
        "Invert the upper left 2 by 2 part of matrix (7). For a lower limit, equation (13) has a minus sign.",
        rtol=0.01,
    )
