"""Lab 06: computing residuals, and diagnosing a model from them."""

import numpy as np
import pandas as pd
from scipy import special, stats

import lifetools as lt
from lifetools.kit import (
    Array,
    Choice,
    Exercise,
    Function,
    Mask,
    Number,
    exercise,
    further_exercise,
)


def _fit(table: pd.DataFrame, formula: str, dist: str = "weibull") -> lt.Regression:
    return lt.regress(lt.Lifetimes(table, time="hours", failed="failed"), formula, dist=dist)


@exercise
def by_hand() -> Exercise:
    mu, shape, hours = 8 - 0.1 * 20, 2.5, 250
    ordinary, gap = hours - np.exp(mu), np.log(hours) - mu
    weibull, lognormal = (lt.Distribution(dist, mu=mu, sigma=1 / shape) for dist in ("weibull", "lognormal"))
    w, hazard = gap * shape, weibull.cumulative_hazard(hours)
    return Number(
        [ordinary, w, hazard],
        [
            ([ordinary, gap / shape, np.exp(gap / shape)], "You have divided by the shape. How is σ related to it?"),
            ([ordinary, gap, np.exp(gap)], "The second is still in log hours. What standardizes it?"),
            ([gap, w, hazard], "The first is on the log scale. An ordinary residual is in hours."),
            ([-ordinary, w, hazard], "A residual is the observed value minus the fitted one."),
            ([ordinary, w, lognormal.cumulative_hazard(hours)], "The last uses a normal W. A Weibull has another W."),
            ([ordinary, w, weibull.cdf(hours)], "The last is F(t). A Cox-Snell residual is a cumulative hazard."),
            ([ordinary, w, weibull.reliability(hours)], "The last is R(t). One step remains."),
        ],
        "One unit on three scales: hours, W and accumulated hazard.",
        "Find μ and σ first. The fitted value is exp(μ).",
        rtol=0.01,
    )


@exercise
def cox_snell() -> Exercise:
    def odds(hours: Array, mu: Array, sigma: float) -> Array:
        return np.exp((np.log(hours) - mu) / sigma)

    return Function(
        lambda *given: np.log1p(odds(*given)),
        [
            (odds, "exp(w) is the Weibull's residual. The loglogistic has another R."),
            (lambda *given: -np.log1p(odds(*given)), "That is log R. Can a cumulative hazard be negative?"),
            (lambda *given: np.log1p(1 / odds(*given)), "That is -log F. Which tail does R measure?"),
            (lambda *given: 1 / (1 + odds(*given)), "That is R itself. One step remains."),
            (lambda *given: np.log(odds(*given)), "That is the standardized residual. Use it to find R."),
        ],
        "A new distribution needs only its own R. The residuals are still compared with the unit exponential.",
        "Standardize log(hours), and take minus the natural logarithm of R.",
        inputs=[
            (np.array([40.0, 150, 900]), np.array([5.0, 5, 6]), 0.5),
            (np.array([12.0, 3]), np.array([2.0, 1.5]), 1.3),
            (np.array([700.0, 2500, 80, 310]), np.array([7.0, 7.2, 4, 6.5]), 0.25),
        ],
    )


@exercise
def flags() -> Exercise:
    fraction, failed = -np.expm1(-np.array([0.01, 0.01, 3.0, 4.5])), np.array([True, False, True, False])
    return Choice(
        np.where((fraction > 0.975) | (failed & (fraction < 0.025)), "yes", "no").tolist(),
        [],
        "A censored residual can be unusually large, but we cannot know that it is unusually small.",
        "Compute the two percentiles in the hint, and compare every unit with them.",
        options=["yes", "no"],
    )


@exercise
def aic() -> Exercise:
    loglik = np.array([-212.4, -208.1, -206.9])

    def aic(*parameters: int) -> Array:
        return 2 * (np.array(parameters) - loglik)

    return Number(
        aic(2, 3, 5),
        [
            (aic(3, 3, 5), "Does the exponential estimate σ?"),
            (aic(2, 2, 4), "A Weibull estimates one thing besides its coefficients."),
            (aic(2, 3, 4), "How many coefficients does a factor with three levels need?"),
            (aic(2, 3, 6), "One of the three plants is the reference, and has no coefficient of its own."),
            (aic(1, 2, 4), "The intercept is estimated too."),
            (aic(2, 3, 5) + 4 * loglik, "Check the sign: a higher log-likelihood must give a lower AIC."),
        ],
        "The largest model has the best log-likelihood, as it must, but not the best AIC.",
        "Count every number that the fit estimates, and add 2 for each.",
        rtol=0,
        atol=0.25,
    )


@exercise
def faults() -> Exercise:
    return Choice(
        ["distribution", "outlier", "none", "curve"],
        [
            ({1: "distribution"}, "Another distribution does score better for B. Does it still, with one row fewer?"),
            ({2: "outlier"}, "How many of C's 100 units should a correct model flag, and how long is W's lower tail?"),
            ({3: "none"}, "D's probability plot is nearly straight. What is lost when residuals are sorted?"),
            ({3: "distribution"}, "Would another W move D's residuals up at some pressures and down at others?"),
            ({0: "none"}, "Follow A's probability plot into its lower tail, and try some other distributions."),
            ({0: "outlier"}, "Is it one of A's points that leaves the line, or a whole tail?"),
        ],
        "No single plot or score would have found all three.",
        "Plot the residuals against pressure first, and then on probability paper.",
        options=["none", "curve", "distribution", "outlier"],
        synonyms={"no fault": "none", "missing curve": "curve", "wrong distribution": "distribution"},
    )


@exercise
def outlier() -> Exercise:
    seals = lt.load("lab06_seals")
    suppliers = dict(list(seals.groupby("supplier")))
    row = pd.concat(_fit(table, "pressure").residuals()["cox_snell"] for table in suppliers.values()).idxmax()
    table = suppliers[seals.loc[row, "supplier"]]

    def both(percent: float = 10, dist: str = "weibull", without: object = row) -> list[float]:
        fits = (_fit(part, "pressure", dist) for part in (table, table.drop(without)))
        return [fit.percentiles({"pressure": 10}, percent)["estimate"].item() for fit in fits]

    return Number(
        both(),
        [
            (both()[::-1], "Give the fit to all 100 seals first."),
            (both(0.1), "{} are the 0.1% lives. `percentiles` takes per cent."),
            (both(90), "By {} hours nine seals in ten have failed."),
            (both(dist="lognormal"), "{} come from the lognormal. Keep the Weibull."),
            (
                both(without=table["hours"].idxmax()),
                "The row that you left out made little difference. Choose it by its residual, not by its time.",
            ),
        ],
        "One row in a hundred changed the answer by a factor of two.",
        "Use one supplier's rows, and leave out only the seal with the most extreme residual.",
        rtol=0.01,
    )


@exercise
def expected() -> Exercise:
    table = lt.load("capacitors").query("temperature == 180")
    residuals, voltage = _fit(table, "voltage").residuals(), table["voltage"]
    sums = residuals["cox_snell"].groupby(voltage).sum()
    return Number(
        sums.to_numpy(),
        [
            (
                (residuals["cox_snell"] * table["failed"]).groupby(voltage).sum().to_numpy(),
                "{} leaves out the survivors. They were exposed to hazard too.",
            ),
            (residuals["cox_snell"].groupby(voltage).mean().to_numpy(), "{} are means. A count needs a sum."),
            (residuals["probability"].groupby(voltage).sum().to_numpy(), "{} adds up F(t). Add up the hazards."),
            (residuals["standardized"].groupby(voltage).sum().to_numpy(), "{} adds up the standardized residuals."),
        ],
        "Compare these with the four failures seen at each voltage.",
        "Fit one Weibull line to all 32 units, and then add up within each voltage.",
        rtol=0,
        atol=0.051,
    )


@exercise
def early_failures() -> Exercise:
    table = lt.load("capacitors").query("temperature == 180")
    fits = {formula: _fit(table, formula) for formula in ("voltage", "log(voltage)", "C(voltage)")}
    percents = {f: 100 * (1 - fit.reliability({"voltage": 250}, 400)["estimate"].item()) for f, fit in fits.items()}
    best = percents[min(fits, key=lambda formula: fits[formula].aic)]
    return Number(
        best,
        [
            (best / 100, "{} is a fraction. Give per cent."),
            (100 - best, "{}% are still working at 400 hours."),
            (
                percents["voltage"],
                "{}% comes from a model with one slope. Is the best AIC the largest or the smallest?",
            ),
        ],
        "Now compare it with the customer's 10%, and look at its limits.",
        "Take the fit with the smallest AIC, and turn its reliability into a percentage failed.",
        rtol=0,
        atol=0.5,
    )


@exercise
def pencil_aic() -> Exercise:
    def loglik(failures: int, total_time: float) -> float:
        return float(-failures * np.log(total_time / failures) - failures)

    logliks = np.array([loglik(12, 10_000), loglik(8, 4000) + loglik(4, 6000)])
    parameters = np.array([1, 2])
    right = 2 * parameters - 2 * logliks
    return Number(
        right,
        [
            (logliks, "Those are the log-likelihoods. Now use equation (5)."),
            (-2 * logliks, "Those are −2ℓ. How many parameters does each model have?"),
            (right + 2, "Each model has one parameter too many. Does the exponential estimate σ?"),
            (right - [0, 2], "The first is right. How many means does the second model estimate?"),
            (right - 24, "A term of ℓ is missing. What is the total time divided by the estimated mean?"),
            (2 * parameters + 2 * logliks, "The log-likelihoods are negative, and AIC subtracts them."),
        ],
        "The difference is less than 2, so AIC does not clearly prefer either model.",
        "Find ℓ at its maximum from the failures and the total time. For two means, add the two values of ℓ.",
        rtol=0,
        atol=0.25,
    )


@exercise
def pencil_residuals() -> Exercise:
    hours, scale = np.array([500, 900, 1200, 120, 300, 520]), np.repeat([1000, 400], 3)
    failed = np.array([True, True, False, True, False, True])
    ratio = hours / scale
    residual = ratio**2

    def height(values: Array, counted: Mask) -> float:
        return float(sum(1 / np.sum(values >= value) for value in values[counted & (values <= 1)]))

    heavy, right = residual[3:], height(residual, failed)
    return Number(
        [*heavy, right],
        [
            ([*heavy, height(residual, np.ones(6, dtype=bool))], "The height has a step at a censored residual."),
            ([*heavy, height(residual[failed], failed[failed])], "The censored residuals belong in the risk sets."),
            ([*heavy, 1 / 6 + 1 / 5 + 1 / 4], "A censored residual has no step, but it leaves the risk set."),
            ([*heavy, 3 / 6], "Each step is 1 divided by the number still at risk. Does that number stay 6?"),
            ([*heavy, 1 / 6 + 1 / 4 + 1 / 2], "Those risk sets follow the order of the times. Sort the residuals."),
            ([*ratio[3:], height(ratio, failed)], "The shape is missing. For a Weibull, Z(t) = (t/θ)^α."),
            ([*np.log(heavy), right], "The first three are standardized residuals. Give the Cox-Snell residuals."),
        ],
        "The residuals put units with different loads into one censored sample.",
        "Find each unit's fitted cumulative hazard. Then sort these six values, and treat them as censored lives.",
        rtol=0.01,
    )


@exercise
def pencil_printout() -> Exercise:
    logliks, sigma = np.array([-160.8, -162.6]), np.array([1.2, 1.44])
    distance = np.log(5.79) - np.array([65.304, 59.691]) + np.array([17.870, 16.455]) * np.log(26)

    def fractions(w: Array) -> Array:
        return np.array([-np.expm1(-np.exp(w[0])), special.ndtr(w[1])])

    def chances(w: Array) -> Array:
        return 1 - (1 - fractions(w)) ** 41

    aic, w = 6 - 2 * logliks, distance / sigma
    return Number(
        [*aic, *w, *chances(w)],
        [
            ([*(aic - 2), *w, *chances(w)], "Each AIC is 2 too small. Is σ a parameter too?"),
            ([*aic, *w, *fractions(w)], "The last two are the chances for one unit. There are 41 units."),
            ([*aic, *w, *(41 * fractions(w))], "The last two are expected numbers of units, not probabilities."),
            ([*aic, *w, *(1 - special.ndtr(-w) ** 41)], "Is the Weibull's W standard normal?"),
            ([*aic, *(distance * sigma), *chances(distance * sigma)], "R's Scale is σ, not the shape. Divide by it."),
        ],
        "The residual that is further from 0 is the less unusual one, because the two distributions of W differ.",
        "Use Loglik(model) for AIC. R's Scale is σ. Give the two chances as fractions.",
        rtol=np.array([0.002, 0.002, 0.01, 0.01, 0.04, 0.04]),
    )


@further_exercise
def normal() -> Exercise:
    w = np.array([-3.0, 2.0])
    fraction = -np.expm1(-np.exp(w))
    normal = stats.norm.ppf(fraction)
    return Number(
        normal,
        [
            (w, "The two scales are the same only for a lognormal model. This one is a Weibull."),
            (-normal, "The signs are reversed. Use the fraction failed, not the reliability."),
            (fraction, "{} are the fractions failed. Find the standard normal values with these fractions below them."),
            (np.exp(w), "{} are the Cox-Snell residuals. Turn them into fractions failed first."),
        ],
        "On the normal scale, equally rare values are equally far from 0.",
        "For a Weibull, F = 1 − exp(−exp(w)). Keep at least five decimals of F.",
        rtol=0,
        atol=0.015,
    )
