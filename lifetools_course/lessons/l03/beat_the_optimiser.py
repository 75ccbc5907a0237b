"""Lecture 03: a normal regression set by hand, with each row's term of the log-likelihood."""

from functools import partial
from typing import Any

import numpy as np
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
    strokes,
)

_ENDS = np.array([0.8, 4.2])
_SLOPES = (-38, -20)
_Z = np.linspace(-3.5, 3.5, 57)
_STRETCH = 8.0  # units of x for a density of one per hour
_FLOOR = -8.0  # a longer bar stops here, in an arrow
_DRAW = 0.01  # a gap in log-likelihood that the sliders' steps can close


class _BeatTheOptimiser(Explorer):
    def __init__(self, censored: bool) -> None:
        table = lt.load("worksheet")
        self._fits = {
            keep: lt.regress(lt.Lifetimes(rows, time="hours", failed="failed"), "x", dist="normal")
            for keep, rows in ((True, table), (False, table[table["failed"] == 1]))
        }
        intercept, slope, sigma = (140.0, -27.5, 6.5) if censored else (130.0, -22.0, 12.0)
        super().__init__(
            {
                "intercept": controls.slider("Intercept (h)", 120, 180, intercept, 0.5),
                "slope": controls.slider("Slope (h per x)", *_SLOPES, slope, 0.1),
                "sigma": controls.slider("σ (h)", 3, 20, sigma, 0.1),
                "censored": controls.switch("Censored units", bool(censored)),
                "reveal": controls.switch("Show the optimiser's answer"),
            },
            alt="A line through the worksheet data with a normal density at each x, and a bar for each row's term.",
            rebuild_on=("censored", "reveal"),
            size=(900, 440),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        self._fit = self._fits[settings.censored]
        life = self._fit.life
        self._x, self._hours, self._failed = life.table["x"].to_numpy(dtype=float), life.time, life.failed
        self._rows = life.table.index.to_numpy()
        self._best = self._fit.loglik_terms().to_numpy()
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        self._build_line(left, settings.reveal)
        self._build_bars(right, settings.reveal)
        (first, names), (second, more) = left.get_legend_handles_labels(), right.get_legend_handles_labels()
        left.legend().remove()
        figure.legend(first + second, names + more, loc="outside lower center", ncols=4, columnspacing=1)
        self.handles += [
            Handle(left, "Turn the line", _ENDS[0], lambda s: _mu(_ENDS[0], s), partial(_turned, *_ENDS), "y"),
            Handle(left, "Turn the line", _ENDS[1], lambda s: _mu(_ENDS[1], s), partial(_turned, *_ENDS[::-1]), "y"),
            Handle(
                left,
                "Raise the line",
                2.5,
                lambda s: _mu(2.5, s),
                lambda _, y, s: {"intercept": y - 2.5 * s.slope},
                "y",
            ),
            Handle(
                left,
                "Spread σ",
                3,
                lambda s: _mu(3, s) + 3 * s.sigma,
                lambda _, y, s: {"sigma": (y - _mu(3, s)) / 3},
                "y",
            ),
        ]
        self.units.append(Units(left, self._described))

    def _described(self, settings: Settings) -> tuple[Array, Array, list[str]]:
        terms = self._fit.loglik_terms([settings.intercept, settings.slope], settings.sigma)
        return self._x, self._hours, [f"Row {row}: term {term:z.2f}" for row, term in terms.items()]

    def _build_line(self, ax: Axes, reveal: bool) -> None:
        lt.plot.data(self._fit.life, "x", ax=ax)
        for mark in (*(line for line in ax.lines if line.get_gid() != "note"), *ax.texts):
            self.moving(mark)  # so that the marks stay on top
        ax.set(title="Your line, and its densities", xlim=(0.7, 5.1), ylim=(-40, 180), xticks=[1, 2, 3, 4])
        self._line = self.line(ax, color=BLUE, label="Your line")
        self._bells = self.line(ax, color=GREY, linewidth=1.2)
        self._heights = self.line(ax, color=BLUE, linewidth=3, solid_capstyle="butt")
        running = sorted(set(zip(self._x[~self._failed], self._hours[~self._failed], strict=True)))
        self._tails = {unit: self.area(ax, color=ORANGE, alpha=0.55) for unit in running}
        if running:
            self._tails[running[0]].set_label("Area R")
        if reveal:
            intercept, slope = self._fit.coef
            ax.plot(_ENDS, intercept + slope * _ENDS, "--", color=INK, linewidth=1.4, label="Optimiser's line")

    def _build_bars(self, ax: Axes, reveal: bool) -> None:
        table = self._fits[True].life.table
        labels = [f"Row {u.Index}: {'' if u.failed else '> '}{u.hours:g} h" for u in table.itertuples()]
        labels = [label if row in self._rows else f"Row {row}: left out" for row, label in enumerate(labels)]
        ax.set_yticks(table.index, labels)
        ax.set(title="Each row's term", xlabel="Log-likelihood", xlim=(_FLOOR - 0.6, 0.3), ylim=(7.6, -0.6))
        ax.yaxis.tick_right()
        ax.tick_params(axis="y", length=0)
        ax.spines["left"].set_visible(False)
        ax.grid(False, axis="y")
        self._bars = ax.barh(self._rows, 0, height=0.6, linewidth=1.6)
        for bar, failed in zip(self._bars, self._failed, strict=True):
            self.moving(bar).set(facecolor=BLUE if failed else "white", edgecolor=BLUE if failed else ORANGE)
        self._arrows = self.line(ax, "<", color=INK, markersize=9)
        if reveal:
            (best,) = ax.plot(self._best, self._rows, "D", color=INK, mec="white", ms=9, label="Optimiser's term")
            self.moving(best)

    def update(self, settings: Settings) -> str:
        mu = partial(_mu, settings=settings)
        error = lt.Distribution("normal", mu=0, sigma=settings.sigma)
        levels, spread = np.unique(self._x)[:, None], settings.sigma * _Z
        self._line.set_data(_ENDS, mu(_ENDS))
        self._bells.set_data(strokes(*(levels + _STRETCH * error.pdf(spread)).T), strokes(*(mu(levels) + spread).T))
        x, hours = self._x[self._failed], self._hours[self._failed]
        tips = x + _STRETCH * error.pdf(hours - mu(x))
        self._heights.set_data(strokes(x, tips), strokes(hours, hours))
        for (level, last_seen), tail in self._tails.items():
            beyond = np.maximum(spread, last_seen - mu(level))
            widths = np.r_[0, _STRETCH * error.pdf(beyond), 0]
            tail.set_xy(np.column_stack([level + widths, mu(level) + np.r_[beyond[0], beyond, beyond[-1]]]))

        terms = self._fit.loglik_terms([settings.intercept, settings.slope], settings.sigma).to_numpy()
        for bar, term in zip(self._bars, terms, strict=True):
            bar.set_width(max(term, _FLOOR))
        too_long = self._rows[terms < _FLOOR]
        self._arrows.set_data(np.full(len(too_long), _FLOOR - 0.25), too_long)
        return self._score(terms, settings.reveal)

    def _score(self, terms: Array, reveal: bool) -> str:
        gap = self._fit.loglik - terms.sum()
        ratio = "over 1000" if gap > np.log(1000) else f"{np.exp(gap):.{2 if gap < 2 else 0}f}"
        verdict = "A draw: nobody can do better." if gap < _DRAW else f"Its likelihood is {ratio} times yours."
        lines = [
            f"Rows {self._rows[0]} to {self._rows[-1]}: " + ", ".join(f"{term:z.2f}" for term in terms) + ".",
            f"Your total is {terms.sum():.2f} and the optimiser's is {self._fit.loglik:.2f}. {verdict}",
        ]
        if reveal:
            intercept, slope = self._fit.coef
            lines.append(f"It chose intercept {intercept:.2f}, slope {slope:.2f} and σ {self._fit.sigma:.2f}.")
        return "\n".join(lines)


def _mu(x: Any, settings: Settings) -> Any:
    return settings.intercept + settings.slope * x


def _turned(held: float, pivot: float, _: float, hours: float, settings: Settings) -> dict[str, float]:
    """The line through these hours at `held`, and through its present height at `pivot`."""
    slope = round(float(np.clip((hours - _mu(pivot, settings)) / (held - pivot), *_SLOPES)), 1)
    return {"slope": slope, "intercept": _mu(pivot, settings) - slope * pivot}


def beat_the_optimiser(*, censored: bool = True) -> Explorer:
    """Set the intercept, slope and sigma of a normal regression on `worksheet`, and see what each row scores.

    It opens on the line that suits the five failures, scored on all eight units. With `censored=False` it opens
    on a rough guess, scored on the failures alone.

    >>> lt.explore.beat_the_optimiser().set(censored=False).readout.splitlines()[1]
    "Your total is -16.47 and the optimiser's is -16.47. A draw: nobody can do better."
    """
    return _BeatTheOptimiser(censored)
