"""Lab 17: covariates that change with time, and building and checking a Cox model."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import lifetools as lt
from lifetools.kit import Array, Choice, Exercise, Function, Number, exercise, further_exercise

_RECOVERY = 90  # days after the transplant
_NEWTON_STEPS = 8  # from zero: enough for far more digits than a check compares


class _Fit(NamedTuple):
    beta: Array
    cov: Array
    loglik: float
    steps: list[tuple[Any, float, float]]  # for each failure: stratum, time, and the rise of the baseline


def _cox(x: Array, stop: Any, failed: Any, start: Any = 0, strata: Any = 0) -> _Fit:
    """Efron's partial likelihood from its definition, maximised by Newton's method."""
    stop, failed, start, strata = np.broadcast_arrays(stop, np.asarray(failed) == 1, start, strata)

    def denominators() -> Iterator[tuple[Any, float, Array]]:
        for stratum, t in sorted(set(zip(strata[failed], stop[failed], strict=True))):
            at_risk = (strata == stratum) & (start < t) & (stop >= t)
            tied = at_risk & failed & (stop == t)
            yield from ((stratum, t, at_risk - tied * before / tied.sum()) for before in range(tied.sum()))

    layers, times, counted = zip(*denominators(), strict=True)
    beta = np.zeros(x.shape[1])
    for _ in range(_NEWTON_STEPS):
        weights = np.array(counted) * np.exp(x @ beta)
        total = weights.sum(axis=1)
        shares = weights / total[:, None]
        means = shares @ x
        cov = np.linalg.inv(x.T * shares.sum(axis=0) @ x - means.T @ means)
        beta = beta + cov @ (x[failed].sum(axis=0) - means.sum(axis=0))
    loglik = float(np.sum(x[failed] @ beta) - np.log(total).sum())
    return _Fit(beta, cov, loglik, list(zip(layers, times, 1 / total, strict=True)))


def _columns(trial: pd.DataFrame, form: Callable[[Any], Any] = np.asarray, types: bool = True) -> Array:
    """Treatment, age and the score, and then the indicators of the cell types."""
    kinds = [trial["cell_type"] == kind for kind in ("large", "smallcell", "squamous") if types]
    return np.column_stack([trial["treatment"] == "test", trial["age"], form(trial["karnofsky"]), *kinds]).astype(float)


def _aic_gap(trial: pd.DataFrame, kept: Any = slice(None)) -> float:
    plain, log = (_cox(_columns(trial, form)[:, kept], trial["days"], trial["died"]) for form in (np.asarray, np.log))
    return 2 * (log.loglik - plain.loglik)


def _split(fault: str = "") -> Callable[..., list[list[float]]]:
    """One unit's start-stop rows, or what they become with one usual fault."""

    def rows(time: float, failed: int, ages: list[float], loads: list[float]) -> list[list[float]]:
        keeps_empty = fault in ("empty", "twice")
        starts = [age for age in ages if age < time or (keeps_empty and age == time) or fault == "late"]
        found = []
        for i, (start, stop) in enumerate(zip(starts, [*starts[1:], time], strict=True)):
            last = i == len(starts) - 1
            ended = {"every": failed, "always": int(last), "twice": failed * (stop == time)}.get(fault, failed * last)
            span = {"zero": [0, stop], "restart": [0, stop - start]}.get(fault, [start, stop])
            found.append([*span, ended, loads[len(starts) - 1 if fault == "final" else i]])
        return found

    return rows


@exercise
def future() -> Exercise:
    return Choice(
        ["yes", "no", "yes", "no", "no"],
        [],
        "The test is always the same: could you have written the value down just before that age?",
        "Imagine that you stand beside the pump at age t. Which values can you know, without seeing its future?",
        options=["yes", "no"],
        synonyms={"allowed": "yes", "not allowed": "no", "true": "yes", "false": "no"},
    )


@exercise
def rows() -> Exercise:
    return Function(
        _split(),
        [
            (_split("every"), "The pump fails in every row. Only its last row can end in a failure."),
            (_split("always"), "A censored pump fails in your last row."),
            (_split("zero"), "Every row starts at 0, so the pump is in the early risk sets several times."),
            (_split("restart"), "The clock must not restart. A row starts at the age of its change."),
            (_split("final"), "Every row has the last load. The early rows then use the future."),
            (_split("empty"), "A change at the very end of the pump's time makes a row of no length. Leave it out."),
            (_split("twice"), "A change at the age of the failure makes a row of no length, and a second failure."),
            (_split("late"), "A change at or after the end of the pump's time must not make a row."),
        ],
        "Each age at risk is in one row, with the load that applied at that age.",
        "Each row runs from one change to the next, or to the end of the pump's time.",
        inputs=[
            (90, 1, [0, 30, 70], [4, 9, 6]),
            (50, 0, [0, 20], [5, 7]),
            (40, 1, [0], [3]),
            (60, 1, [0, 25, 60], [2, 8, 5]),
            (35, 0, [0, 10, 80], [6, 4, 9]),
        ],
    )


@exercise
def recovery() -> Exercise:
    heart = lt.load("heart_transplant")

    def ratios(cut: Any, others: tuple[str, ...] = ("age", "surgery")) -> Array:
        cut = np.where(heart["transplant"] == 1, np.maximum(cut, heart["start"]), np.inf)
        passes = heart["stop"] > cut
        first = heart.assign(
            stop=np.minimum(heart["stop"], cut), died=heart["died"] * ~passes, early=heart["transplant"], late=0
        )
        rows = pd.concat([first, heart.assign(start=cut, early=0, late=1)[passes]])
        x = rows[["early", "late", *others]].to_numpy(dtype=float)
        return np.exp(_cox(x, rows["stop"], rows["died"], rows["start"]).beta[:2])

    early, late = right = ratios(heart["start"] + _RECOVERY)
    return Number(
        right,
        [
            ([early, late / early], "The second ratio compares late with early. Compare it with a waiting patient."),
            (ratios(_RECOVERY), "{} counts the 90 days from joining the list. Count them from the transplant."),
            (ratios(heart["start"] + _RECOVERY, ()), "{} is not adjusted for age and surgery."),
            (np.log(right), "{} are coefficients. Turn them into hazard ratios."),
            (right[::-1], "Give the early period first."),
        ],
        "Now look at the confidence intervals, and try other lengths for the early period.",
        "A patient can have three rows: waiting, early and late. At most one of the two covariates is 1 in a row.",
        rtol=0.012,
    )


@exercise
def joint() -> Exercise:
    trial = lt.load("veteran")
    x = _columns(trial)
    fit = _cox(x, trial["days"], trial["died"])
    b, block = fit.beta[:2], fit.cov[:2, :2]
    wald, added = b @ np.linalg.solve(block, b), np.sum(b**2 / np.diag(block))
    wrong_order = b @ np.linalg.inv(fit.cov)[:2, :2] @ b
    ratio = 2 * (fit.loglik - _cox(x[:, 2:], trial["days"], trial["died"]).loglik)

    def tested(statistic: Any, df: int = 2) -> list[float]:
        return [statistic, stats.chi2.sf(statistic, df)]

    return Number(
        tested(wald),
        [
            (tested(added), "{} adds the two separate statistics. That ignores the covariance of the estimates."),
            (tested(wald, 1), "The statistic is right. How many coefficients are under test?"),
            (tested(wrong_order), "{} inverts the whole matrix. First take the two rows and columns, and then invert."),
            (tested(ratio), "{} is the likelihood-ratio test. It is close, but the exercise asks for Wald's."),
        ],
        "There is no evidence that either coefficient differs from zero.",
        "Take the two coefficients and their part of fit.cov, and use equation (4).",
        rtol=0.003,
    )


@exercise
def pencil_upgrade() -> Exercise:
    # L is proportional to psi / ((a + psi)(b + psi)), whose maximum is at the square root of ab.
    right, ever = np.sqrt(4 * 1), np.sqrt(2 / 3 * 1 / 3)
    return Number(
        [right, ever],
        [
            ([ever, right], "Give the ratio with the time-dependent covariate first."),
            (np.log([right, ever]), "{} are coefficients. Give the hazard ratios."),
            ([right**2, ever**2], "{} are the squares of the ratios."),
            ([np.sqrt(4 * 1 / 3), ever], "At month 7, pump E has not yet been upgraded."),
            ([1 / right, 1 / ever], "{} compare pumps without the upgrade to pumps with it. Turn them over."),
        ],
        "The same five pumps give twice the hazard, or half of it. Only the first analysis is valid.",
        "List the pumps at risk at months 4 and 7, each with the value of x that it had then.",
        rtol=0.01,
    )


@further_exercise
def form() -> Exercise:
    trial = lt.load("veteran")
    gap = _aic_gap(trial)
    return Number(
        gap,
        [
            (-gap, "The sign is reversed. Subtract the AIC with the logarithm from the AIC with the plain score."),
            (gap / 2, "{} is a difference of log-likelihoods. The AIC contains twice the log-likelihood."),
            (_aic_gap(trial, [2]), "{} is for the score alone. Keep treatment, age and cell type in both models."),
        ],
        "The plain score has the smaller AIC. The next exercise asks how firm that result is.",
        "Fit two models that differ only in the form of the score, and use their attribute aic.",
        rtol=0.01,
    )


@further_exercise
def influence() -> Exercise:
    trial = lt.load("veteran")
    label = int(trial["karnofsky"].idxmin())  # the only score of 10, which the logarithm puts far from all the others
    gap = _aic_gap(trial.drop(label))
    return Number(
        [label, gap],
        [
            ([label + 1, gap], "Give the row label as the table shows it. The labels start at 0."),
            ([label, -gap], "The sign is reversed. It is the plain score's AIC minus the logarithm's, as before."),
            ([label, _aic_gap(trial)], "The patient is right. Now fit both models again without that row."),
        ],
        "One patient out of 137 decides which form has the smaller AIC.",
        "Look for the largest absolute value in the column of log(karnofsky), and leave that row out of both models.",
        rtol=np.array([0, 0.01]),
    )


@further_exercise
def medians() -> Exercise:
    trial = lt.load("veteran")

    def days(stratified: bool = True, treatment: int = 0, fraction: float = 0.5) -> list[float]:
        squamous = np.array([] if stratified else [0, 0, 1])
        strata = trial["cell_type"].to_numpy() if stratified else "squamous"
        fit = _cox(_columns(trial, types=not stratified), trial["days"], trial["died"], strata=strata)
        times, rises = np.transpose([step[1:] for step in fit.steps if step[0] == "squamous"])
        relative = [np.exp(fit.beta @ np.append([treatment, 60, score], squamous)) for score in (40, 80)]
        return [times[np.argmax(np.cumsum(rises) * each >= -np.log(1 - fraction))] for each in relative]

    return Number(
        days(),
        [
            (days(stratified=False), "{} has cell type in the formula. Give it as strata."),
            (days(treatment=1), "{} is for the test treatment. These patients receive the standard one."),
            (days(fraction=0.1), "{} is the 10th percentile. Ask for the 50th."),
            (days()[::-1], "Give the patient with the score 40 first."),
        ],
        "Now look at the confidence intervals before you tell anyone these numbers.",
        "Give every covariate and the stratum in the first argument of percentiles, and 50 as the second.",
    )


@further_exercise
def robust() -> Exercise:
    units = [[0.10, 0.14], [-0.08, -0.06, -0.10], [0.05], [-0.03, -0.02]]
    by_unit, by_row = np.linalg.norm([sum(rows) for rows in units]), np.linalg.norm(np.concatenate(units))
    return Number(
        by_unit,
        [
            (by_row, "{} treats each row as an independent unit. Add within each compressor before you square."),
            (by_unit**2, "{} is the variance. Take its square root."),
            (by_unit / 2, "{} divides by the number of units. Equation (8) is a sum, not a mean."),
        ],
        "The rows of one compressor move the estimate in the same direction, so they are not independent evidence.",
        "Find one influence for each compressor, and use equation (8).",
    )


@further_exercise
def pencil_printout() -> Exercise:
    def answer(years: float = -15, covariance: float = 0.0029577, statistic: float = 12.33 - 10.72) -> list[float]:
        log = 0.15954 + years * 0.03466
        se = np.sqrt(0.1100980 + years**2 * 0.0007439 + 2 * years * covariance)
        return [*np.exp(log + np.array([0, -1.96, 1.96]) * se), statistic]

    return Number(
        answer(),
        [
            (answer(covariance=0), "The variance of a sum also contains twice the covariance."),
            (answer(covariance=-0.0029577), "The covariance is multiplied by 2 × (−15), which is negative."),
            (answer(years=35), "The covariate is age minus 50. What is it for a patient aged 35?"),
            (answer(years=0), "That ratio is for a patient aged 50. Add the interaction."),
            (answer(statistic=2 * 1.61), "R's two statistics are already doubled. Only subtract them."),
            (answer(statistic=12.33), "12.33 tests all four coefficients. Compare the two models."),
        ],
        "The estimate favours a transplant for young patients, but the evidence is very weak.",
        "Write the log hazard ratio as a sum of two coefficients, and find the variance of that sum.",
        rtol=0.01,
    )


@further_exercise
def pencil_pairs() -> Exercise:
    # Unit 1 has five comparable pairs, unit 3 has three, and unit 5 has one. Seven are concordant, and one is equal.
    return Number(
        [9, 7.5 / 9],
        [
            ([9, 7 / 9], "A pair with equal fitted hazards counts as one half, and not as zero."),
            ([9, 8 / 9], "A pair with equal fitted hazards counts as one half, and not as one."),
            (
                [8, 6.5 / 8],
                "A unit that is censored at a failure time is taken to have lived longer. That pair counts.",
            ),
            ([9, 1.5 / 9], "In a concordant pair, the unit with the higher fitted hazard fails first."),
            ([15, 7.5 / 15], "There are 15 pairs, but in some of them we do not know which unit failed first."),
        ],
        "Six of the 15 pairs give no information, because their shorter time is censored.",
        "Pair each failure with every other unit that was at risk then.",
        rtol=0.01,
    )
