"""Lab 16: a spread that changes, a fatigue limit, and a design stress. The answers come from scipy alone."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, special, stats

import lifetools as lt
from lifetools.kit import (
    Array,
    Exercise,
    Function,
    Number,
    exercise,
    further_exercise,
)

_CUTOFF = stats.chi2.ppf(0.95, 1) / 2
_STOP = 2000  # kcycles: the end of the simulated test
_LOWEST = 310.0  # MPa: its lowest stress, at which there are failures


def _loglik(slip: str = "") -> Callable[..., float]:
    """The Weibull log-likelihood with a fatigue limit, or what it becomes with one slip."""

    def loglik(b: Array, stress: Array, time: Array, failed: Array) -> float:
        if slip != "all units":
            stress, time, failed = (column[stress > b[4]] for column in (stress, time, failed))
        sigma = np.exp(b[2]) * (stress - (b[4] if slip == "shifted" else 0)) ** b[3]
        w = (np.log(time) - b[0] - b[1] * np.log(stress - b[4])) / sigma
        standard: Any = stats.norm if slip == "normal" else stats.gumbel_l
        density = standard.logpdf(w) - np.log(sigma) * (slip != "no sigma") - np.log(time) * (slip != "no time")
        total = np.where(failed | (slip == "all failed"), density, standard.logsf(w)).sum()
        return float(-total if slip == "sign" else total)

    return loglik


@cache
def _fluid(spread: str, free_scales: bool = False) -> tuple[float, Array, Callable[[Array], float]]:
    """The highest log-likelihood, its parameters, and minus the log-likelihood. Every specimen failed."""
    voltage, minutes = lt.load("insulating_fluid")[["voltage", "minutes"]].to_numpy().T
    line, each = np.vander(np.log(voltage / 34), 2, increasing=True), 1.0 * (voltage[:, None] == np.unique(voltage))
    of_mu, of_sigma = each if free_scales else line, {"one": line[:, :1], "line": line, "each": each}[spread]
    split = of_mu.shape[1]

    def cost(b: Array) -> float:
        log_sigma = of_sigma @ b[split:]
        w = (np.log(minutes) - of_mu @ b[:split]) / np.exp(log_sigma)
        return float(np.sum(np.exp(w) - w + log_sigma + np.log(minutes)))

    start = np.append(np.linalg.lstsq(of_mu, np.log(minutes), rcond=None)[0], np.zeros(of_sigma.shape[1]))
    best = optimize.minimize(cost, start)
    return -best.fun, best.x, cost


@cache
def _alloy() -> tuple[Array, Array]:
    """The simulated tests, as the lab makes them."""
    stress = np.repeat([310, 330, 360, 400, 460, 540], 8)
    scatter = 0.75 * (stress / 310) ** -2.2 * np.random.default_rng(2).normal(size=48)
    return stress, np.minimum(np.exp(14 - 1.9 * np.log(stress - 270) + scatter).round(1), _STOP)


@cache
def _best(curve: str, varying: bool, gamma: float | None = None, design: float | None = None) -> tuple[float, float]:
    """The highest lognormal log-likelihood of the alloy, and its fatigue limit if the curve has one.

    `gamma` holds the limit. `design` holds the stress at which the 5% life is 150 kcycles.
    """
    stress, kcycles = _alloy()

    def limit(b: Array) -> float:
        return float(_LOWEST * special.expit(b[2])) if gamma is None else gamma

    def model(b: Array, s: Any) -> tuple[Any, Any]:
        u = np.log(s / 380)
        shape = b[1] * u + b[2] * u**2 if curve == "parabola" else b[1] * np.log((s - limit(b)) / (380 - limit(b)))
        return shape, np.exp(b[3] + varying * b[4] * u)

    def cost(b: Array) -> float:
        intercept, (shape, sigma) = b[0], model(b, stress)
        if design is not None:
            there, spread = model(b, design)
            intercept = np.log(150) - there - spread * special.ndtri(0.05)
        w = (np.log(kcycles) - intercept - shape) / sigma
        density = -(w**2) / 2 - np.log(np.sqrt(2 * np.pi) * sigma * kcycles)
        return -float(np.where(kcycles < _STOP, density, special.log_ndtr(-w)).sum())

    with np.errstate(all="ignore"):
        best = optimize.minimize(cost, [5, -6 if curve == "parabola" else -2, 2, -0.5, 0])
    return -best.fun, limit(best.x)


@exercise
def reading() -> Exercise:
    sigma, mu, w = np.exp(9.2) * 300**-1.7, 13 - 1.8 * np.log(50), stats.norm.ppf(0.05)
    return Number(
        [sigma, np.exp(mu + sigma * w)],
        [
            (
                [np.log(sigma), np.exp(mu + np.log(sigma) * w)],
                "The first number is log σ. A spread cannot be negative.",
            ),
            ([sigma, mu + sigma * w], "σ is right. The second number is the log of the life."),
            ([sigma, np.exp(mu)], "σ is right, but that life is the median."),
            ([sigma, np.exp(mu - sigma * w)], "σ is right, but that is the 95% life. What sign has w?"),
            (
                [sigma, np.exp(mu + sigma * stats.gumbel_l.ppf(0.05))],
                "That w is the Weibull's. This model is lognormal.",
            ),
            (
                [sigma, np.exp(13 - 1.8 * np.log(300) + sigma * w)],
                "σ is right. In μ, subtract the fatigue limit from s.",
            ),
        ],
        "Both μ and σ must be found at the stress that is asked for.",
        "Find log σ and μ at 300 MPa. Then the log of the percentile is μ + σ·w.",
        rtol=0.01,
    )


@exercise
def function() -> Exercise:
    stress, time = np.array([240.0, 280, 300, 350, 420]), np.array([3000.0, 900, 310, 95, 38])
    failed = np.array([False, False, True, True, True])
    messages = {
        "all units": "That gives NaN for a censored unit below the fatigue limit. What is its reliability?",
        "shifted": "log σ is a line in log s, not in log(s − γ).",
        "normal": "That is the lognormal. This exercise asks for the Weibull.",
        "no sigma": "A failure's term needs −log σ. Without it, a larger σ costs nothing.",
        "no time": "That is the likelihood of log T. A failure's term also needs −log t.",
        "all failed": "That treats the censored units as failures.",
        "sign": "That is minus the log-likelihood.",
    }
    parameters = [[13, -1.8, 9.2, -1.7, 230], [13, -1.8, 2, -0.5, 250], [11.5, -1.5, -0.7, 0, 290]]
    return Function(
        _loglik(),
        [(_loglik(slip), message) for slip, message in messages.items()],
        "A unit below the fatigue limit adds nothing, however long it has run.",
        "Keep the units above γ. Then find μ, σ and w for each, and use equation (2).",
        inputs=[(np.array(b), stress, time, failed) for b in parameters],
    )


@exercise
def sigmas() -> Exercise:
    logs = _fluid("each")[1][2:]
    printed = np.append(logs[0], logs[1:] - logs[0])
    return Number(
        np.exp(logs),
        [
            (logs, "{} are the values of log σ."),
            (printed, "{} are the coefficients of log σ. Add the intercept to each of the others, then undo the log."),
            (np.exp(printed), "The first is right. The others are ratios to the σ of the reference level."),
            (np.exp(-logs), "{} are the Weibull shapes. Give σ."),
            (np.exp(_fluid("each", True)[1][4:]), "{} come from a separate μ at each voltage. Keep the power law."),
        ],
        "The largest is two and a half times the smallest. The next exercise asks whether chance can do that.",
        "Give `sigma` a factor. Its first level is the reference, and the coefficients are for log σ.",
        rtol=0.01,
    )


@exercise
def p_values() -> Exercise:
    lr = 2 * (np.array([_fluid("each")[0], _fluid("line")[0]]) - _fluid("one")[0])
    return Number(
        stats.chi2.sf(lr, [3, 1]),
        [
            (lr, "{} are the statistics. Give their p-values."),
            (stats.chi2.sf(lr, 1), "The second is right. How many more parameters are four values of σ than one?"),
            (stats.chi2.sf(lr, [4, 2]), "The degrees of freedom count only the extra parameters."),
            (stats.chi2.sf(lr / 2, [3, 1]), "LR is twice the gain in ℓ."),
        ],
        "Neither test rejects one σ. That does not show that σ is constant.",
        "Compare each model with the power law that has one σ. `lt.lr_test` counts the degrees of freedom.",
        atol=0.005,
    )


@exercise
def at_use() -> Exercise:
    def life(spread: str, sides: float, p: float = 0.1) -> float:
        _, b, cost = _fluid(spread)
        steps, row = 1e-3 * np.eye(len(b)), np.array([1, np.log(20 / 34)])
        information = [
            [(cost(b + i + j) - cost(b + i - j) - cost(b - i + j) + cost(b - i - j)) / 4e-6 for i in steps]
            for j in steps
        ]
        tail = np.exp(row[: len(b) - 2] @ b[2:]) * stats.gumbel_l.ppf(p)
        gradient = np.append(row, tail * row[: len(b) - 2])
        se = np.sqrt(gradient @ np.linalg.solve(information, gradient))
        return float(np.exp(row @ b[:2] + tail + sides * stats.norm.ppf(0.975) * se))

    def both(sides: float, p: float = 0.1) -> list[float]:
        return [life("one", sides, p), life("line", sides, p)]

    return Number(
        both(-1),
        [
            (both(0), "{} are the estimates. Give the lower limits."),
            (both(1), "{} are the upper limits."),
            (both(-1)[::-1], "Give the model with one σ first."),
            (both(-1, 0.001), "{} are for the 0.1% life. `percentiles` takes a percentage."),
        ],
        "A term that is far from significant has changed the limit by a factor of about 200.",
        "Ask each fit for its 10% life at 20 kV, with Wald limits (not likelihood limits). Take the column `lower`.",
        rtol=0.01,
    )


@exercise
def limit() -> Exercise:
    def found(varying: bool = True, drop: float = _CUTOFF) -> list[float]:
        top, gamma = _best("limit", varying)

        def margin(value: float) -> float:
            return _best("limit", varying, value)[0] - top + drop

        return [gamma, *(optimize.brentq(margin, gamma, end, xtol=0.01) for end in (0.0, _LOWEST - 0.1))]

    return Number(
        found(),
        [
            (found(varying=False), "{} belong to the model with one σ."),
            (found(drop=2 * _CUTOFF), "The estimate is right, but those limits use a drop of 3.84."),
        ],
        "As for the superalloy, the interval reaches further down than up.",
        "Maximise the profile below the lowest stress with a failure. Then find where it has dropped by 1.92.",
        rtol=0,
        atol=0.6,
    )


@exercise
def aics() -> Exercise:
    loglik = np.array([_best(curve, varying)[0] for curve in ("parabola", "limit") for varying in (False, True)])
    right = 2 * (np.array([4, 5, 4, 5]) - loglik)
    return Number(
        right,
        [
            (right - np.array([0, 0, 2, 2]), "The last two are too small. Does `regress` know that you estimated γ?"),
            (right + np.array([2, 2, 0, 0]), "The first two are too large. A parabola has no hidden parameter."),
            (loglik, "{} are the log-likelihoods."),
        ],
        "Two of the four models fit clearly better than the others.",
        "Estimate γ again for each model of σ, and count it as a parameter.",
        rtol=0,
        atol=0.11,
    )


@exercise
def pencil_spreads() -> Exercise:
    n, squares = np.array([6, 10]), np.array([4.86, 0.90])
    variances = squares / n

    def lr(pooled: float) -> float:
        return float(n @ np.log(pooled / variances))

    right, sigmas = lr(squares.sum() / n.sum()), np.sqrt(variances)
    return Number(
        [*sigmas, right],
        [
            ([*variances, right], "LR is right, but the first two numbers are variances."),
            ([*np.sqrt(squares / (n - 1)), right], "Maximum likelihood divides by n, not by n − 1."),
            ([*sigmas, right / 2], "The last number is the gain in ℓ. Which multiple of it is LR?"),
            (
                [*sigmas, lr(variances.mean())],
                "The common σ² is not the plain mean of the two: the groups differ in size.",
            ),
        ],
        "The test compares the log of the common variance with the mean of the separate logs.",
        "Put each estimate back into ℓ. The sum of squares then becomes a constant.",
        rtol=0.01,
    )


@exercise
def pencil_profile() -> Exercise:
    def ends(drop: float) -> list[float]:
        return [
            float(np.interp(-60.6 - drop, [-64.9, -63.6, -62.3], [0, 100, 150])),
            float(np.interp(-60.6 - drop, [-64.5, -61.9], [230, 220])),
        ]

    def above(w: float) -> float:
        return float(np.exp((12 + 0.4 * w - np.log(100)) / 1.6))

    aic, w = 2 * (4 + 60.6), np.log(-np.log(0.9))
    return Number(
        [*ends(1.92), aic, 200 + above(w)],
        [
            ([*ends(3.84), aic, 200 + above(w)], "Those limits use a drop of 3.84. That value is for twice the drop."),
            ([*ends(1.92), aic - 2, 200 + above(w)], "Your AIC counts three parameters. How many were estimated?"),
            ([*ends(1.92), aic, above(w)], "The last number is s − γ. Give the stress itself."),
            ([*ends(1.92), aic, 200 + above(0)], "That stress makes exp(μ) equal to 100. Add σ·w for the 10% life."),
        ],
        "The interval reaches much further below the estimate than above it.",
        "Subtract 1.92 from the highest ℓ, count γ as a parameter, and solve μ + σ·w = log 100 for s.",
    )


@further_exercise
def designs() -> Exercise:
    def stress(curve: str, varying: bool = True, gamma: float | None = None) -> float:
        def margin(design: float) -> float:
            return _best(curve, varying, gamma, design)[0] - _best(curve, varying)[0] + _CUTOFF

        return optimize.brentq(margin, _LOWEST, estimate(curve, varying), xtol=0.02)

    @cache
    def estimate(curve: str, varying: bool = True) -> float:
        return optimize.minimize_scalar(
            lambda design: -_best(curve, varying, None, design)[0], bounds=(320, 380), options={"xatol": 0.05}
        ).x

    right = [stress("parabola"), stress("limit")]
    return Number(
        right,
        [
            (
                [right[0], stress("limit", gamma=_best("limit", True)[1])],
                "The first is right. The second treats γ as known.",
            ),
            ([estimate("parabola"), estimate("limit")], "{} use the estimate of the 5% life, not its lower limit."),
            ([stress("parabola", False), stress("limit", False)], "{} belong to the models with one σ."),
            (right[::-1], "Give the parabola first."),
        ],
        "Both are among the tested stresses. Now choose one, and defend it.",
        'Use method="likelihood". For the fatigue limit, take the smallest limit over γ, with equation (8).',
        rtol=0,
        atol=0.25,
    )


@further_exercise
def pencil_crossing() -> Exercise:
    def found(first: float, second: float) -> list[float]:
        w = -np.log(400 / 150) / (first - second)
        return [np.log(second / first) / np.log(350 / 300), 400 * np.exp(first * w), -100 * np.expm1(-np.exp(w))]

    slope, age, percent = found(1 / 1.25, 1 / 2.5)
    return Number(
        [slope, age, percent],
        [
            (found(1.25, 2.5), "Those use the shapes in place of σ. Remember that σ = 1/α."),
            ([-slope, age, percent], "That slope belongs to log α. Does σ rise or fall with stress?"),
            ([slope, age, percent / 100], "Give the last number as a percentage."),
            ([np.log(0.5) / 50, age, percent], "log σ is a line in log stress, not in stress."),
        ],
        "This crossing is at a percentile that matters, so the model cannot be trusted there.",
        "Convert each scale to μ = log θ, and each shape to σ = 1/α. Then use equations (1) and (7).",
        rtol=0.01,
    )
