"""Lecture 14: the levels, allocation and duration of a life test, against the precision that it will give at use."""

from dataclasses import dataclass
from typing import Any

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
    ZERO_CELSIUS,
    Array,
    Explorer,
    Handle,
    Settings,
    controls,
    critical_z,
    strokes,
)

INTERCEPT, ENERGY, SIGMA = -13.353, 0.838, 0.325  # the motorettes' Arrhenius fit, rounded
UNITS, USE, RUNS = 40, 130, 2000
_PIVOT, _TESTED = 190, 220  # °C: where life is the same for every activation energy, and the hottest old level
_STANDARD = lt.Distribution("sev", mu=0, sigma=1)
_W10, _W_ENDS = _STANDARD.percentile(10), _STANDARD.percentile([1, 99])
_LOWS, _CELSIUS = np.arange(USE, 196), np.linspace(122, 256, 68)
_HOURS, _FACTORS = (15.0, 300_000.0), (1.0, 6.0)
_BINS = np.geomspace(*_HOURS, 101)


@dataclass(frozen=True)
class Layout:
    """Forty units at a low, a middle and a high level, the middle one halfway between on the Arrhenius scale."""

    low: int
    high: int
    stop: int
    at_high: int
    at_middle: int
    energy: float

    @property
    def units(self) -> Array:
        return np.array([UNITS - self.at_middle - self.at_high, self.at_middle, self.at_high])

    @property
    def intercept(self) -> float:
        return float(INTERCEPT + (ENERGY - self.energy) * lt.arrhenius(_PIVOT))

    def levels(self, low: Any) -> Array:
        """The three temperatures that go with each low level: (..., 3)."""
        middle = 2 / (1 / (low + ZERO_CELSIUS) + 1 / (self.high + ZERO_CELSIUS)) - ZERO_CELSIUS
        return np.stack(np.broadcast_arrays(low, middle, self.high), axis=-1)

    def mu(self, celsius: Any) -> Array:
        return self.intercept + self.energy * lt.arrhenius(celsius)

    def end(self, celsius: Array) -> Array:
        return (np.log(self.stop) - self.mu(celsius)) / SIGMA

    def information(self, low: Any) -> Array:
        """The expected information for each low level, with x measured from the pivot."""
        celsius = self.levels(low)
        each = _STANDARD.information(self.end(celsius)) / SIGMA**2  # of one unit, on its own (mu, sigma)
        chain = np.zeros((*celsius.shape, 2, 3))  # their derivatives by (intercept, slope, sigma)
        chain[..., 0, :2], chain[..., 1, 2] = _rows(celsius), 1
        return np.einsum("l,...ljk->...jk", self.units, chain.swapaxes(-1, -2) @ each @ chain)

    def plan(self) -> lt.Plan:
        model = lt.Model("arrhenius(temperature)", coef=[self.intercept, self.energy], sigma=SIGMA)
        return lt.Plan(model, {"temperature": self.levels(self.low)}, self.units, stop=self.stop)


def _rows(celsius: Any) -> Array:
    x = lt.arrhenius(celsius) - lt.arrhenius(_PIVOT)
    return np.stack([np.ones_like(x), x], axis=-1)


def _factor(celsius: Any, information: Array) -> Array:
    """The precision factor of the 10% life, capped far above the top of its axis."""
    gradient = np.insert(_rows(celsius), 2, _W10, axis=-1)
    variance = ((gradient @ np.linalg.inv(information)) * gradient).sum(axis=-1)
    return np.exp(np.minimum(critical_z(0.95) * np.sqrt(variance), 30))


class _Planning(Explorer):
    def __init__(self) -> None:
        self._runs: pd.DataFrame | None = None
        super().__init__(
            {
                "low": controls.slider("Low level (°C)", _LOWS[0], _LOWS[-1], 150, 1),
                "high": controls.slider("High level (°C)", 200, 250, _TESTED, 5),
                "stop": controls.slider("Duration (hours)", 2000, 12_000, 5000, 500),
                "at_high": controls.slider("Units at high level", 2, 28, 20, 1),
                "at_middle": controls.slider("Units in the middle", 0, 10, 0, 1),
                "energy": controls.ladder("True slope (eV)", [0.72, 0.78, ENERGY, 0.9, 0.96], ENERGY),
            },
            alt="A test plan on the life-stress line with its expected limits, and precision against the low level.",
            buttons={f"Run {RUNS} tests": self._simulate},
            size=(900, 400),
        )

    def _layout(self) -> Layout:
        return Layout(**vars(self.settings))

    def _simulate(self) -> None:
        self._runs = self._layout().plan().simulate({"temperature": USE}, runs=RUNS, progress=self.progress)

    def changed(self, name: str) -> None:
        self._runs = None

    def restore(self) -> None:
        self._runs = None
        super().restore()

    def build(self, figure: Figure, settings: Settings) -> None:
        ax, side = figure.subplots(1, 2, width_ratios=[3, 2])
        self._build_test(ax)
        self._curve = self.line(side, color=BLUE)
        self._best = self.line(side, "*", color=INK, ms=16, label="Best low level")
        self._here: Any = self.line(side, "D", color=ORANGE, ms=7, label="This plan", clip_on=False)
        lt.plot.log_axis(side).set(xlim=(_LOWS[0] - 2, _LOWS[-1] + 2), ylim=_FACTORS, yticks=[1, 1.5, 2, 3, 4, 6])
        side.set(xlabel="Low level (°C)", ylabel=f"Precision factor at {USE} °C")
        figure.legend(loc="outside upper left", ncols=4, columnspacing=1.5)
        self.handles += [
            Handle(ax, "Low level", "low", lambda s: np.exp(self._layout().mu(s.low))),
            Handle(ax, "High level", "high", lambda s: np.exp(self._layout().mu(s.high))),
            Handle(ax, "Duration", _CELSIUS[-5], "stop"),
            Handle(side, "Low level", "low", lambda _: self._here.get_ydata()[0], anywhere=True),
        ]

    def _build_test(self, ax: Axes) -> None:
        self._line = self.line(ax, color=BLUE, label="10% life")
        self._band = self.area(ax, color=BLUE, alpha=0.15, label="Expected limits")
        self._seen = self.line(ax, color=INK, lw=5, solid_capstyle="butt", label="Lives seen")
        self._unseen = self.line(ax, ":", color=INK, label="Lives censored")
        self._stop = self.line(ax, "--", color=ORANGE, lw=1.5, label="End of test")
        ax.axvspan(_TESTED, _CELSIUS[-1], label="Never tried", fc="#f6f6f6", ec="#dadada", hatch="//", lw=0, zorder=0)
        self._bars = self.line(ax, color=INK, lw=1)
        ax.axvline(USE, color=GREY, linewidth=1)
        ax.text(USE + 1, 1.3 * _HOURS[0], "Use", color=GREY)
        lt.plot.log_axis(ax).set(xlim=_CELSIUS[[0, -1]], ylim=_HOURS, xticks=range(USE, 251, 20))
        ax.set(xlabel="Temperature (°C)", ylabel="Life (hours)")

    def update(self, settings: Settings) -> str:
        layout, here = self._layout(), settings.low - _LOWS[0]
        information = layout.information(_LOWS)
        factors = _factor(USE, information)
        factor, best = factors[here], factors.argmin()
        self._curve.set_data(_LOWS, factors)
        self._best.set_data([_LOWS[best]], [factors[best]])
        self._here.set_data([settings.low], [min(factor, _FACTORS[1])])
        inside = factor <= _FACTORS[1]
        self._here.set(marker="D" if inside else "^", markerfacecolor=ORANGE if inside else "white")

        used = layout.units > 0
        celsius, units = layout.levels(settings.low)[used], layout.units[used]
        self._draw_test(layout, celsius, _factor(_CELSIUS, information[here]))
        failures = units * _STANDARD.cdf(layout.end(celsius))
        levels = ", ".join(f"{r:.1f} of {n} at {c:.0f} °C" for r, n, c in zip(failures, units, celsius, strict=True))
        return (
            f"Expected failures: {levels}.\n"
            f"Precision factor {_shown(factor)}. The best low level, {_LOWS[best]} °C, gives {_shown(factors[best])}."
            f"{self._draw_runs(layout)}"
        )

    def _draw_test(self, layout: Layout, celsius: Array, factors: Array) -> None:
        line = np.exp(layout.mu(_CELSIUS) + SIGMA * _W10)
        self._line.set_data(_CELSIUS, line)
        self._band.between(_CELSIUS, line / factors, line * factors)
        self._stop.set_data(_CELSIUS[[0, -1]], [layout.stop] * 2)
        first, last = np.exp(layout.mu(celsius) + SIGMA * _W_ENDS[:, None])
        cut = np.clip(layout.stop, first, last)
        self._seen.set_data(celsius.repeat(3), strokes(first, cut))
        self._unseen.set_data(celsius.repeat(3), strokes(cut, last))

    def _draw_runs(self, layout: Layout) -> str:
        """Stand a histogram of the simulated estimates at use, if there are any, and give its line of the read-out."""
        self._bars.set_data([], [])
        if self._runs is None:
            return ""
        found = self._runs.dropna()
        if found.empty:
            return f"\nNone of {RUNS} simulated tests gave an estimate."
        counts = np.histogram(found["estimate"], _BINS)[0]
        filled = np.flatnonzero(counts)
        if filled.size:
            start, end = filled[0], filled[-1] + 1
            widths = np.pad(counts[start:end].repeat(2), 1) / counts.max()
            self._bars.set_data(USE + 14 * widths, _BINS[start : end + 1].repeat(2))
        truth = np.exp(layout.mu(USE) + SIGMA * _W10)
        covered = ((found["lower"] <= truth) & (truth <= found["upper"])).sum()
        return (
            f"\nOf {RUNS} simulated tests, {RUNS - len(found)} gave no estimate; "
            f"the limits covered the truth in {covered / len(found):.0%} of the rest."
        )


def _shown(factor: float) -> str:
    return f"{factor:.2f}" if factor < 100 else "over 100"


def planning() -> Explorer:
    """A test of 40 motorettes, and the factor by which its 95% limits will lie either side of the 10% life at 130 °C.

    The units that are not `at_high` or `at_middle` go to the level `low`. Each bar spans the 1% to 99% lives at a
    level. `energy` turns the life-stress line about 190 °C. An open triangle marks a factor above the top of its panel.
    The button simulates the plan, and stands a histogram of the estimates at use.

    >>> print(lt.explore.planning().set(low=169, at_high=10))
    Expected failures: 14.9 of 30 at 169 °C, 10.0 of 10 at 220 °C.
    Precision factor 1.46. The best low level, 169 °C, gives 1.46.
    """
    return _Planning()
