"""The hazard ratios of a Cox model, each for a change that is stated in words."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._common.display import rounded
from .._common.errors import DataError
from .._common.shell import inner
from .._common.types import Array
from .._cox.regression import Cox
from .._inference.arguments import position, positive
from ._layout import legible
from ._parts import require_fit
from ._style import BLUE, INK, axes, plain, small
from ._ticks import level_ticks, log_axis

_MOST_VALUES = 16  # rows. With more, there is no room for the numbers
_ROW = 0.4  # inches


class _Row(NamedTuple):
    label: str
    coefficient: str | None  # None for a reference level
    step: float = 1.0


@legible
def hazard_ratios(
    fit: Cox, *, per: Mapping[str, float] | None = None, level: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Each hazard ratio with its Wald limits, on a log axis. A factor also has a row for its reference level.

    A number's ratio is for the step that its row states: a round part of its range, or for a logarithm, a doubling.
    `per` gives other steps, by the name of the coefficient, as in `per={"age": 5}`.

    >>> ax = lt.plot.hazard_ratios(lt.cox(batteries, "C(batch)"))
    >>> ax.yaxis.get_major_formatter().names
    ['batch: 1', 'batch: 2']
    """
    require_fit(fit, Cox)
    inner(fit).require_covariates("a plot of hazard ratios")
    if not isinstance(per, Mapping | None):
        raise DataError(f"per= gives a step for each coefficient, as in per={{{fit.coef.index[0]!r}: 10}}.")
    steps = {fit.coef.index[position(name, fit.coef.index)]: positive(by, "per") for name, by in (per or {}).items()}
    rows, table, is_new = list(_rows(fit, steps)), fit.summary(level), ax is None
    ax = axes(ax)
    if is_new:
        figure: Any = ax.figure
        figure.set_figheight(max(figure.get_figheight(), min(_ROW * len(rows), 12)))
    logs = {
        i: row.step * table.loc[row.coefficient, ["estimate", "lower", "upper"]].to_numpy()
        for i, row in enumerate(rows)
        if row.coefficient
    }
    reach = np.append(list(logs.values()), 0)
    for i in range(len(rows)):
        log = logs.get(i, np.zeros(3))
        ratio, lower, upper = np.exp(log)
        ax.hlines(i, lower, upper, color=BLUE, linewidth=2)
        ax.plot(ratio, i, "s", color=BLUE, markerfacecolor=BLUE if i in logs else "white", markersize=5, gid="ratio")
        if len(rows) <= _MOST_VALUES:
            words = f"{rounded(ratio)} ({rounded(lower)} to {rounded(upper)})" if i in logs else "reference"
            place = (log[0] - reach.min()) / np.ptp(reach)  # the words lean away from the nearer edge
            side = "left" if place < 0.3 else "right" if place > 0.7 else "center"
            x = {"left": lower, "center": ratio, "right": upper}[side]
            value = ax.annotate(words, (x, i), (0, 2.5), textcoords="offset points", ha=side, va="bottom", gid="value")
            value.set(fontsize=small(0.75), bbox={"fc": "white", "lw": 0, "pad": 0}, zorder=1.8, in_layout=False)
    ax.axvline(1, color=INK, linestyle="--", linewidth=1, zorder=1.7)
    level_ticks(ax.yaxis, [plain(row.label) for row in rows])
    ax.set(xlabel=f"Hazard ratio, with {100 * level:g}% limits", ylim=(len(rows) - 0.6, -0.8))
    ax.tick_params(axis="y", labelsize=small(0.85))
    ax.grid(False, axis="y")
    return log_axis(ax, "x")


def _rows(fit: Cox, steps: dict[str, float]) -> Iterator[_Row]:
    design = inner(fit).design
    x = design.matrix(inner(fit).life.table)[0]
    for term in design.terms:
        names, variable = [design.names[j] for j in term.columns], term.variables[0]
        levels = {f"{term.label}[T.{level}]": level for level in design.levels.get(variable, ())}
        if len(term.factors) == 1 and set(names) < set(levels):
            reference = next(level for name, level in levels.items() if name not in names)
            yield _Row(f"{variable}: {reference}", None)
            yield from (_Row(f"{variable}: {levels[name]}", name) for name in names)
        elif term.label == f"log({variable})" and term.label not in steps:
            yield _Row(f"{variable}: doubled", names[0], float(np.log(2)))
        else:
            for name, j in zip(names, term.columns, strict=True):
                step = steps.get(name) or _round_step(x[:, j])
                words = re.sub(r"(?:C\()?([^:\[]+?)\)?\[T\.(.*?)\]", r"\1 = \2", name).replace(":", " × ")
                yield _Row(f"{words}: +{step:g}", name, step)


def _round_step(values: Array) -> float:
    """The largest power of ten that fits twice into the range. For whole numbers, it is at least 1."""
    step = float(10 ** np.floor(np.log10(np.ptp(values) / 2)))
    return max(step, 1.0) if (values == np.round(values)).all() else step
