"""What a report says first: its answer in words, and the reasons to doubt it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._common.display import number, p_phrase, rounded
from .._common.errors import DataError, NoEstimateError
from .._common.shell import inner
from .._data.ages import one_age
from .._formula.levels import condition
from .._inference.chi_square import ChiSquareTest
from .._parametric.region import is_tested
from .._parametric.regression import Regression, regress

MOST_CONDITIONS = 6  # that are put into words and drawn; the tables have all
_REJECTED = 0.05
_FAILURES_EACH = 10  # for each parameter: a common rule of thumb for trusting a normal approximation
_CLEARLY_BETTER = 4.0  # in AIC
_RIVALS = {"weibull": "Weibull", "lognormal": "lognormal", "loglogistic": "loglogistic"}
_FAR_OUT = 0.01  # the chance that a sample from the model has any residual so extreme


def rows_of(use: pd.DataFrame) -> list[tuple[str, dict[Any, Any]]]:
    """(its name, its values) for each set of conditions."""
    rows = use.to_numpy(dtype=object)
    return [(condition(use.columns, row), dict(zip(use.columns, row, strict=True))) for row in rows]


def trusted_percentiles(fit: Regression, use: Any, percents: Any, level: float) -> tuple[pd.DataFrame, str]:
    """Percentiles with likelihood limits, or with Wald's if those cannot be found; and the name of the limits."""
    try:
        return fit.percentiles(use, percents, level=level, method="likelihood"), "likelihood"
    except (DataError, NoEstimateError):
        return fit.percentiles(use, percents, level=level), "Wald"


def in_words(fit: Regression, use: pd.DataFrame, level: float) -> tuple[pd.DataFrame, list[str]]:
    """The answer's numbers, and its sentences."""
    unit, lines = inner(fit).life.unit_name(), []
    table, kind = trusted_percentiles(fit, use.head(MOST_CONDITIONS), [10, 50], level)
    found = table[["estimate", "lower", "upper"]]
    for (where, _), both in zip(rows_of(use), found.to_numpy().reshape(-1, 2, 3), strict=False):
        tenth, half = (
            f"{rounded(age)}{unit} ({100 * level:g}% {kind} interval {_end(lower)} to {_end(upper)})"
            for age, lower, upper in both
        )
        lines.append(f"{f'At {where}, ' if where else ''}10% of the units fail by {tenth}. Half fail by {half}.")
    if len(use) > MOST_CONDITIONS:
        lines.append(f"These are the first {MOST_CONDITIONS} of {len(use):,} conditions.")
    if kind == "Wald":
        lines.append("Likelihood limits could not be found for these data. Wald limits are often too narrow.")
    return table, lines


def forecast_in_words(fit: Regression, period: Any, level: float) -> tuple[pd.DataFrame, str]:
    """The forecast for one period, and its sentence."""
    life = inner(fit).life
    table = fit.forecast(one_age(period, "period", life.unit), level=level)
    (length, row), *_ = table.iterrows()
    within = " under warranty" if life.last_age < np.inf else ""
    return table, (
        f"Of the units that are still running, {rounded(row['estimate'])} are expected to fail{within} in the next "
        f"{number(length)}{life.unit_name()}. The {100 * level:g}% prediction interval for their number is "
        f"{row['fewest']:,.0f} to {row['most']:,.0f}. Replacements and new units are not counted."
    )


def _end(limit: float) -> str:
    return rounded(limit) if np.isfinite(limit) else "infinity" if limit > 0 else "minus infinity"


def doubts(fit: Regression, use: pd.DataFrame, tests: dict[str, ChiSquareTest]) -> list[str]:
    """The gravest first."""
    found = []
    if "law" in tests and tests["law"].p < _REJECTED:
        found.append(
            f"The data reject the formula (lack-of-fit test, {p_phrase(tests['law'].p)}). The predictions may be far "
            "off, and their confidence intervals do not include this error."
        )
    if "shape" in tests and tests["shape"].p < _REJECTED:
        found.append(
            f"The spread of life differs between the test levels ({p_phrase(tests['shape'].p)}), but the model has "
            "one spread for all. The low percentiles suffer most."
        )
    if (fit.percentiles(use, 1)["estimate"] < 0).any():
        found.append("The model gives negative lives to more than 1% of the units. Try a distribution for log time.")
    return [*found, *_untested(fit, use), *_rivals(fit, use), *_about_the_sample(fit)]


def _untested(fit: Regression, use: pd.DataFrame) -> Iterator[str]:
    outside = [row for row in rows_of(use) if not is_tested(inner(fit.life), inner(fit).design, row[1])]
    for where, point in outside[:MOST_CONDITIONS]:
        distances = fit.extrapolation(point)["outside_by"]
        beyond = ", ".join(f"{name} by {number(by)}" for name, by in distances.items() if by > 0)
        how = (
            f"outside the tested range: {beyond}" if beyond else "outside the region that the tested combinations span"
        )
        subject = f"Use at {where}" if len(use) > 1 else "Use"
        yield f"{subject} is {how}. The data cannot show that the formula holds there."
    if len(outside) > MOST_CONDITIONS:
        yield f"In all, {len(outside):,} of the {len(use):,} conditions are outside the tested region."


def _rivals(fit: Regression, use: pd.DataFrame) -> Iterator[str]:
    if inner(fit).fixed_sigma and fit.dist != "exponential":  # the user has stated the shape
        return
    sigma, rivals = inner(fit).spread_form.formula, []
    for dist in sorted(set(_RIVALS) - {fit.dist}):
        with suppress(DataError, NoEstimateError):
            rivals.append(regress(fit.life, fit.formula, dist=dist, sigma=sigma, history=fit.history))
    best = min(rivals, key=lambda rival: rival.aic, default=fit)
    gain = fit.aic - best.aic
    if gain > _CLEARLY_BETTER:
        tenth = rounded(best.percentiles(use.head(1), 10)["estimate"].item()) + inner(fit).life.unit_name()
        where = f" at {rows_of(use)[0][0]}" if len(use) > 1 else ""
        yield (
            f"The {_RIVALS[best.dist]} distribution fits clearly better (its AIC is lower by {gain:.1f}). "
            f"It says that 10% fail by {tenth}{where}."
        )


def _about_the_sample(fit: Regression) -> Iterator[str]:
    life, residuals, parameters = inner(fit).life, inner(fit).residuals, len(fit.parameters)
    reached = np.exp(inner(fit).family.standard.log_cdf(residuals.z(life.time).max()))
    if reached < 0.5:
        yield (
            f"No unit was followed beyond the age at which {rounded(100 * float(reached), 2)}% fail. "
            "Higher percentiles, and the mean, depend on the assumed distribution."
        )
    chance = _FAR_OUT / 2 / life.units
    far = residuals.unusual(chance, 1 - chance)
    if len(far):
        rows = ", ".join(map(str, far.index[:5])) + (", ..." if len(far) > 5 else "")
        yield f"Some lives are very far from the model. Check these rows of the data: {rows}."
    if life.failures < _FAILURES_EACH * parameters:
        yield (
            f"There are few failures ({life.failures}) for the number of parameters ({parameters}). "
            "The Wald limits of this report's tables and plots are then often too narrow."
        )
