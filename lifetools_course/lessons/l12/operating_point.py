"""Lecture 12: the life distribution at any operating point, beside a map of where the test was run."""

import itertools
import math
from collections.abc import Mapping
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
    Array,
    Explorer,
    Handle,
    Settings,
    controls,
    density_heights,
    family_named,
    held_at,
    level_ticks,
    number,
    plain,
    plain_fit,
    rounded,
    tick_label,
    time_unit,
)

_LAWS = {"exponential": "voltage", "power": "log(voltage)"}
_PERCENTS = (1, 5, 10, 50, 90)
_MIDDLE = (5, 95)  # the percentiles that show how units differ from each other
_MOST_COVARIATES = 5
_BAR = 1.13  # the height of the limits, with the density's peak at 1


class _OperatingPoint(Explorer):
    def __init__(self, fits: Mapping[str, lt.Regression], use: Any) -> None:
        self._fits = fits
        self._fit = fit = next(iter(fits.values()))
        self._levels = fit.levels
        self._names = sorted(fit.covariates, key=lambda name: name in self._levels)
        self._tested = fit.life.table[self._names].drop_duplicates()
        self._unit = time_unit(fit.life)
        opening = held_at(fit, use, [])
        fit.predict(opening)  # refuses a point that the model cannot take
        panel = {str(name): self._control(name, opening[name]) for name in self._names}
        self._percent_key = "percent_" if "percent" in panel else "percent"
        panel[self._percent_key] = controls.ladder("Percentile (%)", _PERCENTS, 10)
        self._span = self._time_span(panel)
        if len(fits) > 1:
            panel["law"] = controls.choice("Voltage law", {name.capitalize(): name for name in fits})
        super().__init__(
            panel,
            alt="A map of the tested conditions and an operating point, and the density of life there with limits.",
            rebuild_on=["law"] if len(fits) > 1 else [],
            size=(900, 380),
        )

    def _control(self, name: Any, value: Any) -> Any:
        label = self._fit.life.label(name)
        if name in self._levels:
            return controls.choice(label, self._levels[name], value)
        low, high = float(self._tested[name].min()), float(self._tested[name].max())
        start, stop = low - 0.6 * (high - low), high + 0.2 * (high - low)
        start = max(start, low / 2) if low >= 0 else start  # a law may need a positive stress
        start, stop = min(start, value), max(stop, value)
        step = 10.0 ** math.floor(math.log10((stop - start) / 20))
        first, last = math.floor(round(start / step, 6)) * step, math.ceil(round(stop / step, 6)) * step
        if start > 0 >= first:
            first = min(step, start)
        return controls.slider(label, round(first, 12), round(last, 12), float(value), step)

    def _time_span(self, panel: Mapping[str, Any]) -> Array:
        """A time axis that holds the density and the limits at every setting."""
        values = [
            self._levels.get(name) or np.linspace(panel[str(name)].min, panel[str(name)].max, 5) for name in self._names
        ]
        grid = pd.DataFrame(itertools.product(*values), columns=self._names)
        ends = []
        for fit in self._fits.values():
            found = fit.percentiles(grid, [0.5, *_PERCENTS, 99.9])
            ends += [found["lower"].min(), found["upper"].max()]
        span = np.array([min(ends), max(ends)])
        return np.clip(span, 1e-30, 1e30) if family_named(self._fit.dist).log_time else span

    def _place(self, point: Any) -> list[Any]:
        """Where a point, or a table of them, lies on the map of the first two covariates."""
        places = [
            pd.Index(self._levels[name]).get_indexer(np.atleast_1d(point[name]))
            if name in self._levels
            else np.atleast_1d(point[name]).astype(float)
            for name in self._names[:2]
        ]
        return [*places, np.zeros(len(places[0]))][:2]

    def build(self, figure: Figure, settings: Settings) -> None:
        if len(self._fits) > 1:
            self._fit = self._fits[settings.law]
        chart, ax = figure.subplots(1, 2, width_ratios=[1, 1.45])
        self._draw_map(chart)
        if family_named(self._fit.dist).log_time:
            lt.plot.log_axis(ax, "x")
        ax.set(xlim=self._span, ylim=(0, 1.25), yticks=[0, 1], xlabel=plain(self._fit.life.label()))
        ax.tick_params(axis="x", labelsize=11)
        shown = "log life" if family_named(self._fit.dist).log_time else "life"
        ax.set_ylabel(f"Density of {shown} (peak = 1)")
        self._tail = self.area(ax, color=BLUE, alpha=0.35)
        self._density = self.line(ax, color=BLUE, label="Lives of units")
        self._percentile = self.line(ax, ":", color=INK, linewidth=1.5, label="Percentile")
        self._limits = self.line(ax, "-|", color=ORANGE, ms=12, mew=2, label="Its 95% limits")
        figure.legend(loc="outside upper left", ncols=6, columnspacing=1.1, handletextpad=0.5, handlelength=1.6)

    def _draw_map(self, ax: Axes) -> None:
        for name, axis, key in zip(self._names, (ax.xaxis, ax.yaxis), ("xlim", "ylim"), strict=False):
            axis.set_label_text(plain(self._fit.life.label(name)))
            levels = self._levels.get(name)
            if levels:
                level_ticks(axis, [plain(level) for level in levels])
                ax.set(**{key: (-0.5, len(levels) - 0.5)})
            else:
                ax.set(**{key: (self.controls[str(name)].min, self.controls[str(name)].max)})
        ax.grid(False)
        if len(self._names) == 1:
            ax.set(ylim=(-1, 1), yticks=[])
        elif len(self._names) == 2 and not self._levels:
            self._draw_contours(ax)
        ax.plot(*self._place(self._tested), "s", color=INK, markersize=7, label="Tested")
        self._point: Any = self.line(ax, "D", color=ORANGE, ms=10, clip_on=False, label="Your point")

        def move(x: float, y: float, _: Settings) -> dict[str, Any]:
            values: dict[str, Any] = {}
            for name, value in zip(self._names, (x, y), strict=False):
                levels = self._levels.get(name)
                values[str(name)] = levels[int(np.clip(round(value), 0, len(levels) - 1))] if levels else value
            return values

        x, y = (lambda _, k=k: self._point.get_xydata()[0, k] for k in (0, 1))
        self.handles.append(Handle(ax, "Your point", x, y, move, "xy"[: len(self._names)], anywhere=True))

    def _draw_contours(self, ax: Axes) -> None:
        x, y = np.meshgrid(np.linspace(*ax.get_xlim(), 30), np.linspace(*ax.get_ylim(), 30))
        found = self._fit.percentiles(dict(zip(self._names, (x.ravel(), y.ravel()), strict=True)), 50)
        medians = found["estimate"].to_numpy().reshape(x.shape)
        decades = [10.0**k for k in range(-30, 31) if medians.min() < 10.0**k < medians.max()]
        suited = family_named(self._fit.dist).log_time and len(decades) > 1
        lines = ax.contour(x, y, medians, decades[:: len(decades) // 7 + 1] if suited else 4, colors=GREY, linewidths=1)
        ax.clabel(lines, fmt=tick_label, fontsize=10)
        ax.plot([], [], color=GREY, linewidth=1, label="Equal median life")

    def update(self, settings: Settings) -> str:
        point = {name: getattr(settings, str(name)) for name in self._names}
        percent, family = getattr(settings, self._percent_key), family_named(self._fit.dist)
        life, found = self._fit.distribution(point), self._fit.percentiles(point, percent).iloc[0]
        estimate, lower, upper = found["estimate"], found["lower"], found["upper"]

        ends = family.to_y(life.percentile([0.01, 99.99]))
        times = np.union1d(family.to_time(np.linspace(ends[0], ends[1], 160)), estimate)
        height = density_heights(life, times, family.log_time)
        before = times <= estimate
        self._density.set_data(times, height)
        self._tail.under(times[before], height[before])
        self._percentile.set_data([estimate, estimate], [0, _BAR])
        self._limits.set_data([lower, upper], [_BAR, _BAR])
        self._point.set_data(*self._place(point))

        short, long = life.percentile(_MIDDLE)
        mean = f"the mean is {_time(life.mean)}" if np.isfinite(life.mean) else "there is no finite mean"
        return (
            f"The {percent}% life is {_time(estimate)}{self._unit}, with 95% limits {_time(lower)} to {_time(upper)}"
            f"{self._ratio(lower, upper)}.\n"
            f"The middle 90% last from {_time(short)} to {_time(long)}{self._ratio(short, long)}; {mean}.\n"
            + ("The model gives negative lives here, so it cannot be right." if short < 0 else self._support(point))
        )

    def _ratio(self, low: float, high: float) -> str:
        return (
            f" (a factor of {high / low:,.1f})"
            if family_named(self._fit.dist).log_time and 0 < high < 1e6 * low
            else ""
        )

    def _support(self, point: Mapping[Any, Any]) -> str:
        """What the test has to say about this point."""
        beyond, same = [], np.ones(len(self._tested), dtype=bool)
        for name, value in point.items():
            tested = self._tested[name].to_numpy()
            if name in self._levels:
                same &= tested == value
                continue
            slack = 1e-9 * np.ptp(tested.astype(float))
            same &= np.abs(tested - value) <= slack
            distance = max(tested.min() - value, value - tested.max())
            if distance > slack:
                beyond.append(f"{name} by {number(distance, 3)}")
        if beyond:
            return f"Outside the tested range: {', '.join(beyond)}. The limits assume that the model holds here."
        if same.any():
            return "Units were tested at this very point, so the model can be checked here."
        if self._fit.is_tested(point):
            return "This point is inside the region that the tests span, but no unit was tested at it."
        return "Each stress is within its tested range, but together they are outside the region that the tests span."


def _time(value: float) -> str:
    if abs(value) >= 1e12:
        return "over 1e12" if value > 0 else "under -1e12"
    return rounded(value)


def operating_point(fit: lt.Regression | None = None, use: Any = None) -> Explorer:
    """The distribution of life at any values of the covariates, with Wald limits for one percentile.

    Each covariate of `fit` has a control of its own name. They open at `use`, and the sliders reach at least that
    far; a covariate that `use` leaves out opens at its median or first level. The map shows the first two, numbers
    before factors. With no fit it shows `temperature_voltage`, and `law` is "exponential" or "power" in voltage.

    >>> print(lt.explore.operating_point())
    The 10% life is 32,600 hours, with 95% limits 14,400 to 73,500 (a factor of 5.1).
    The middle 90% last from 29,200 to 53,800 (a factor of 1.8); the mean is 42,600.
    Outside the tested range: temperature by 20, voltage by 2. The limits assume that the model holds here.
    >>> lt.explore.operating_point(motorettes, {"temperature": 130}).controls["temperature"].value
    130.0
    """
    if fit is None:
        life = lt.Lifetimes(lt.load("temperature_voltage"), time="hours", failed="failed")
        fits = {name: lt.regress(life, f"arrhenius(temperature) + {term}") for name, term in _LAWS.items()}
        return _OperatingPoint(fits, {"temperature": 25, "voltage": 4} if use is None else use)
    count = len(plain_fit(fit).covariates)
    if not 1 <= count <= _MOST_COVARIATES:
        raise lt.DataError(
            f"this explorer takes 1 to {_MOST_COVARIATES} covariates, and the fit has {count}. "
            "Use fit.percentiles or lt.plot.density."
        )
    return _OperatingPoint({"": fit}, use)
