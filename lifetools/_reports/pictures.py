"""The figures of a report."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .. import plot
from .._common.shell import inner
from .._parametric.levels import levels_of
from .._parametric.regression import Regression
from ..plot._stress import panel_values
from .answer import MOST_CONDITIONS, rows_of
from .page import Picture, drawn, pictured

Later = Callable[[], Picture]
_MOST_LINES = 8  # on probability paper
_MOST_PANELS = 4  # in a row of the trellis


def _later(description: str, *panels: Any) -> Later:
    return lambda: drawn(description, [lambda ax, panel=panel: panel(ax=ax) for panel in panels])  # type: ignore[misc]


def of_the_model(fit: Regression, use: pd.DataFrame, level: float) -> list[Later]:
    """The data with the model. The first is the one to show if only one is shown."""
    design, (_, first) = inner(fit).design, rows_of(use)[0]
    stresses, found = [name for name in design.variables if name not in design.levels], []
    for name in stresses:
        curves = partial(plot.percentiles, fit, name, first, use=first[name], level=level)
        found.append(_later(f"The data, and percentiles of life against {name} with their confidence bands.", curves))
    few = [name for name in design.variables if inner(fit).life.table[name].nunique() <= _MOST_LINES]
    if fit.history == "exposure":
        few = []  # a unit belongs to no single level
        line = partial(plot.probability, fit, use=first, level=level)
        found.append(_later("The failures on probability paper, each at its equivalent age at use.", line))
    elif len(levels_of(inner(fit).life, design)) <= _MOST_LINES:
        lines = partial(plot.probability, fit, use=use.head(MOST_CONDITIONS) if first else None, level=level)
        found.append(_later("The failures on probability paper, with the model's line for each test level.", lines))
    if few and len(levels_of(inner(fit).life, design)) > _MOST_LINES:
        lines = partial(plot.probability, fit, by=few[0], at=first, level=level)
        found.append(_later(f"The failures on probability paper, with the model's line for each {few[0]}.", lines))
    others = [name for name in design.variables if name not in stresses[:1]][:2]
    if stresses and others:
        about = f"Percentiles of life against {stresses[0]}, in a panel for each {' and '.join(map(str, others))}."
        found.append(lambda: pictured(about, partial(_trellis, fit, stresses[0], others, first, level)))
    return found or [_later("The residuals on probability paper.", partial(plot.residual_probability, fit))]


def _trellis(fit: Regression, name: Any, others: list[Any], at: Any, level: float, figure: Figure) -> None:
    by = {other: panel_values(fit, other, None) for other in others}
    by = {k: v if len(v) <= _MOST_PANELS else [v[0], v[len(v) // 2], v[-1]] for k, v in by.items()}
    columns, rows = [*map(len, by.values()), 1][:2]
    figure.set_size_inches(10, 2.8 * rows + 1.2)
    plot.trellis(fit, name, by, at, level=level, ax=figure.subplots(rows, columns, sharex=True, sharey=True))


def at_use(fit: Regression, use: pd.DataFrame, level: float) -> list[Later]:
    curves = partial(plot.reliability, fit, use.head(MOST_CONDITIONS), level=level)
    if len(use) > 1:
        return [_later("The reliability at each use condition, with confidence bands.", curves)]
    about = "The reliability with its confidence band, and the density of life, at use."
    return [_later(about, curves, partial(plot.density, fit, use))]


def of_the_forecast(fit: Regression, period: Any, level: float) -> Later:
    about = "The number of failures from now on: its mean with limits, and its prediction interval."
    return _later(about, partial(plot.forecast, fit, period, level=level))


def of_the_residuals(fit: Regression, level: float) -> list[Later]:
    return [
        _later(
            "The residuals on probability paper, and each life against its fitted life.",
            partial(plot.residual_probability, fit, level=level),
            partial(plot.observed_predicted, fit),
        ),
        _later(
            "The residuals against the fitted life, and against the row.",
            partial(plot.residuals, fit),
            partial(plot.residuals, fit, "row"),
        ),
        _later(
            "The residuals on normal paper, and their autocorrelation, which needs rows in order of testing.",
            partial(plot.residual_probability, fit, "normal", level=level),
            partial(plot.autocorrelation, fit, level=level),
        ),
    ]
