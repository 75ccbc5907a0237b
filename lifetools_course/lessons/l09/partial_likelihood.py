"""Lecture 09: each unit's share of each risk set, and the partial likelihood that the shares multiply to."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Array,
    Explorer,
    Handle,
    Settings,
    Units,
    controls,
)

_BETAS = np.linspace(-0.5, 4, 91)
_MOVED = 5  # the one unit that failed while another at risk had a larger x
_TIMES = (20, 60, 90, 120, 200, 300, 390, 450, 550)  # none is tied with another unit's
_DROP = 1.92


@dataclass(frozen=True)
class _Curve:
    """The partial log-likelihood over `_BETAS`, and the lines that mark its peak. They are empty if it has none."""

    loglik: Array
    verdict: str
    parabola: Array
    limits: Array
    cut: float


def _curve(table: pd.DataFrame) -> _Curve:
    life = lt.Lifetimes(table, time="time", failed="failed")
    log_risk = np.outer(_BETAS, table["x"])
    at_risk = life.time[:, None] >= life.time[life.failed]  # a column for each failure
    loglik = (log_risk[:, life.failed] - np.log(np.exp(log_risk) @ at_risk)).sum(axis=1)
    try:
        fit = lt.cox(life, "x")
    except lt.NoEstimateError:
        verdict = "No estimate: every failure had the largest x in its risk set, so L rises for ever."
        return _Curve(loglik, verdict, _BETAS * np.nan, np.full(2, np.nan), np.nan)
    best, limits = fit.summary().loc["x"], np.array(fit.profile_interval("x"))
    verdict = (
        f"The peak is at {best['estimate']:.3f}. 95% limits: likelihood {limits[0]:z.2f} to {limits[1]:.2f}, "
        f"Wald {best['lower']:z.2f} to {best['upper']:.2f}."
    )
    parabola = fit.loglik - ((_BETAS - best["estimate"]) / best["se"]) ** 2 / 2
    return _Curve(loglik, verdict, parabola, limits, fit.loglik - _DROP)


class _PartialLikelihood(Explorer):
    def __init__(self) -> None:
        self._table = lt.load("cox_example").rename(index=lambda row: row + 1)
        self._failures = self._table.index[self._table["failed"] == 1]
        self._curves: dict[tuple[int, ...], _Curve] = {}
        super().__init__(
            {
                "beta": controls.slider("Coefficient β", _BETAS[0], _BETAS[-1], 0.4, 0.01),
                "time": controls.ladder(f"Unit {_MOVED} fails at", _TIMES, int(self._table["time"][_MOVED])),
                "censored": controls.switch("Censored units", True),
                "wald": controls.switch("Wald's parabola"),
            },
            alt="Bars for each unit's share of three risk sets, beside the partial log-likelihood against beta.",
            rebuild_on=("censored", "wald"),
            size=(900, 430),
        )

    def _scenario(self, time: int, censored: bool) -> tuple[pd.DataFrame, _Curve]:
        """The units in the study, and their curve, which depends only on their order."""
        table = self._table.assign(time=self._table["time"].mask(self._table.index == _MOVED, time))
        table = table if censored else table.loc[self._failures]
        order = tuple(table.index[np.argsort(table["time"].to_numpy())])
        if order not in self._curves:
            self._curves[order] = _curve(table)
        return table, self._curves[order]

    def build(self, figure: Figure, settings: Settings) -> None:
        self._scenarios = {time: self._scenario(time, settings.censored) for time in _TIMES}
        grid = figure.add_gridspec(len(self._failures), 2, width_ratios=[7, 5])
        rows = [figure.add_subplot(grid[i, 0]) for i in range(len(self._failures))]
        self._bars, self._absent = {}, {}
        for ax, failure in zip(rows, self._failures, strict=True):
            self._bars[failure] = ax.bar(self._table.index, 0, width=0.7, facecolor="white", edgecolor=INK)
            for unit, bar in zip(self._table.index, self._bars[failure], strict=True):
                self.moving(bar).set(facecolor=BLUE if unit == failure else "white")
            self._absent[failure] = self.line(ax, "x", color=GREY, label="Not at risk")
            ax.set(title=f"When unit {failure} fails", ylabel="Share", ylim=(0, 1.05), yticks=[0, 1])
            ax.set_xticks(self._table.index, [""] * len(self._table))
            ax.grid(False, axis="x")
            self.units.append(Units(ax, partial(self._described, failure)))
        rows[-1].set_xticklabels([f"Unit {unit}\nx={x}" for unit, x in self._table["x"].items()], fontsize=10.5)
        self._build_curve(figure.add_subplot(grid[:, 1]), settings.wald)
        failed, survived = (self._bars[self._failures[0]][i] for i in (self._failures[0] - 1, 0))
        lines = [self._absent[self._failures[0]], self._interval]
        if settings.wald:
            lines.append(self._parabola)
        names = ["Failed", "Also at risk", *(str(line.get_label()) for line in lines)]
        figure.legend([failed, survived, *lines], names, loc="outside lower center", ncols=5)

    def _build_curve(self, ax: Axes, wald: bool) -> None:
        ax.set(title="Partial log-likelihood", xlabel="Coefficient β", ylabel="log L")
        ax.set(xlim=(_BETAS[0] - 0.1, _BETAS[-1] + 0.1), ylim=(-9.5, 0.4))
        self._line = self.line(ax, color=BLUE)
        self._interval = self.line(ax, "|-", color=GREY, ms=10, mew=2, label="Likelihood interval")
        self._parabola = self.line(ax, "--", color=ORANGE, label="Wald's parabola", visible=wald)
        self._point = self.line(ax, "D", color=INK, markeredgecolor="white", markersize=10)
        self.handles.append(
            Handle(ax, "Coefficient β", "beta", lambda _: np.ravel(self._point.get_ydata())[0], anywhere=True)
        )

    def _described(self, failure: int, _: Settings) -> tuple[Array, list[float], list[str]]:
        shares = [bar.get_height() for bar in self._bars[failure]]
        texts = [f"Unit {unit}: share {share:.3f}" for unit, share in zip(self._table.index, shares, strict=True)]
        return self._table.index.to_numpy(), shares, texts

    def update(self, settings: Settings) -> str:
        table, curve = self._scenarios[settings.time]
        units = self._table.index.to_numpy()
        time, risk = table["time"].reindex(units).to_numpy(), np.exp(settings.beta * self._table["x"].to_numpy())
        factors = []
        for failure in self._failures:
            at_risk = time >= time[units == failure]
            shares = at_risk * risk / risk[at_risk].sum()
            factors.append(shares[units == failure].item())
            for bar, share, present in zip(self._bars[failure], shares, at_risk, strict=True):
                bar.set(height=share, visible=present)
            self._absent[failure].set_data(units[~at_risk], np.full((~at_risk).sum(), 0.15))
        product = np.prod(factors)
        self._line.set_data(_BETAS, curve.loglik)
        self._parabola.set_data(_BETAS, curve.parabola)
        self._interval.set_data(curve.limits, [curve.cut] * 2)
        self._point.set_data([settings.beta], [np.log(product)])
        return (
            f"At β = {settings.beta:z.2f}, one more unit of x multiplies the hazard by {np.exp(settings.beta):.2f}.\n"
            f"The filled bars give L = {' × '.join(f'{factor:#.3g}' for factor in factors)} = {product:#.3g}, "
            f"and log L = {np.log(product):z.2f}.\n{curve.verdict}"
        )


def partial_likelihood() -> Explorer:
    """Move the Cox coefficient for `cox_example`, and see each unit's share of each risk set.

    One failure can be moved in time, to show that only the order counts, and the censored units can be left out.

    >>> lt.explore.partial_likelihood().set(beta=0).readout.splitlines()[1]
    'The filled bars give L = 0.167 × 0.333 × 0.500 = 0.0278, and log L = -3.58.'
    """
    return _PartialLikelihood()
