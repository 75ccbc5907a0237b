"""Lecture 04: densities standing on the regression line, on a linear or a logarithmic time axis."""

from typing import Any

import numpy as np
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
    covariate_named,
    density_heights,
    family_named,
    held_at,
    number,
    residual_texts,
)

from ._regression_line import RegressionLine, drawable, given_or_computer, leading_covariate, round_range

_TAILS = [0.3, 99.7]  # the percentiles between which a density is drawn
_LONGEST_LABEL = 16  # letters: a longer one would leave no room for its slider
_HEIGHT = 0.12  # of each density, as a fraction of the x axis


class _Densities(Explorer):
    def __init__(self, fit: lt.Regression, covariate: Any) -> None:
        if not fit.covariates:
            raise lt.DataError("this fit has no covariate for the densities to stand along. Try lt.explore.likelihood.")
        self._name = leading_covariate(fit) if covariate is None else covariate_named(covariate, fit)
        self._given, self._fits = fit, {fit.dist: fit}
        life, log_time = fit.life, family_named(fit.dist).log_time
        label, levels = life.label(self._name), fit.levels.get(self._name)
        if len(label) > _LONGEST_LABEL:
            label = str(self._name)
        if levels:
            at = controls.ladder(label, levels, levels[-1])
        else:
            values = life.table[self._name].to_numpy(dtype=float)
            at = _slider(label, values, (values.min() + values.max()) / 2)
        late = fit.distribution({self._name: at.value, **held_at(fit, None, [self._name])}).percentile(85)
        times = drawable(np.append(life.lower, life.upper), log_time)
        alike = [name for name in controls.DISTRIBUTIONS if family_named(name).log_time == log_time]
        _, bracket, unit = life.label().partition("(")
        chosen = {
            "at": at,
            "time": _slider(
                f"t {bracket}{unit}".strip(), times if np.ptp(times) else times[0] * np.array([0.5, 2]), late
            ),
            "axis": controls.choice("Time axis", {"linear": "linear", "logarithmic": "log"}),
            "dist": controls.distribution(fit.dist, alike),
        }
        chosen["axis"].disabled = not log_time
        super().__init__(
            chosen,
            alt="Densities of the lifetime standing on the regression line, with the part of one of them that "
            "lies beyond a chosen time shaded.",
            rebuild_on=["axis", "dist"],
            size=(900, 390),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        if settings.dist not in self._fits:
            self._fits[settings.dist] = lt.regress(self._given.life, self._given.formula, dist=settings.dist)
        self._fit = fit = self._fits[settings.dist]
        self._log = settings.axis == "log" and family_named(fit.dist).log_time
        self._ax = ax = figure.subplots()
        self._line = line = RegressionLine(ax, fit, self._name)
        ax.plot(*line.curves(fit.coef.to_numpy(), fit.sigma, [0.5]), color=BLUE, label="Median")
        ax.plot(
            *line.curves(fit.coef.to_numpy(), fit.sigma, [0.1, 0.9]),
            "--",
            color=BLUE,
            linewidth=1.2,
            label="10% and 90%",
        )
        reach = line.curves(fit.coef.to_numpy(), fit.sigma, np.divide(_TAILS, 100).tolist())[1]
        slider = self.controls["time"]
        times = drawable(
            np.concatenate([line.draw_data(), reach, [slider.min, slider.max]]), family_named(fit.dist).log_time
        )
        if self._log:
            lt.plot.log_axis(ax, "y").set_ylim(times.min() / 1.1, times.max() * 1.1)
        else:
            ax.set_ylim(
                min(0, times.min()) if family_named(fit.dist).log_time else times.min(),
                times.max() + np.ptp(times) / 40,
            )
        if not line.levels:
            left, right = ax.xaxis.get_transform().transform(line.x[[0, -1]])
            room = np.array([left - 0.03 * (right - left), right + 1.3 * _HEIGHT * (right - left)])
            ax.set_xlim(*ax.xaxis.get_transform().inverted().transform(room))
        for value in line.levels or line.x[::40].tolist():
            ax.fill(*self._outline(value, self._life_at(value)).T, facecolor="#76767630", edgecolor=GREY, linewidth=0.8)
        self._body = self.area(ax, facecolor="#d55e0030", edgecolor=ORANGE, linewidth=2)
        self._tail = self.area(ax, facecolor="#d55e0090", edgecolor=INK, hatch="////", label="Beyond t")
        self._limit = self.moving(ax.axhline(settings.time, color=INK, linestyle=":", linewidth=1.4, label="Time t"))
        figure.legend(loc="outside right center")

        def slide(x: float, *_: Any) -> dict[str, Any]:
            return {"at": line.levels[int(np.clip(round(x), 0, len(line.levels) - 1))] if line.levels else x}

        along = Handle(
            ax, str(self._name), lambda s: line.position(s.at), lambda s: self._life_at(s.at).median, slide, "x"
        )
        self.handles += [along, Handle(ax, "Time t", ax.get_xlim()[0], "time")]
        self.units.append(Units(ax, lambda _: (*line.places, residual_texts(fit))))

    def _life_at(self, value: Any) -> lt.Distribution:
        return self._fit.distribution({self._name: value, **self._line.held})

    def _outline(self, value: Any, life: lt.Distribution, above: float = -np.inf) -> Array:
        """The density of whatever the axis shows, T or log T, on its side. All are drawn equally high."""
        family = family_named(self._fit.dist)
        low, high = family.to_y(life.percentile(_TAILS))
        whole = family.to_time(np.linspace(low, high, 120))
        times = np.maximum(whole, min(above, whole[-1]))
        heights = density_heights(life, np.append(whole, times), self._log)[len(whole) :]
        ends, position = self._ax.get_xlim(), self._line.position(value)
        width = min(_HEIGHT, 0.45 / np.ptp(ends)) if self._line.levels else _HEIGHT  # clear of the next level
        crest = self._line.beside(value, width * heights, ends)
        return np.column_stack([[position, *crest, position], [times[0], *times, times[-1]]])

    def update(self, settings: Settings) -> str:
        life = self._life_at(settings.at)
        self._body.set_xy(self._outline(settings.at, life))
        self._tail.set_xy(self._outline(settings.at, life, above=settings.time))
        self._limit.set_ydata([settings.time] * 2)
        low, median, high = life.percentile([10, 50, 90])
        where = settings.at if self._line.levels else f"{settings.at:g}"
        ratio = f", and in the ratio {number(high / low, 3)}" if family_named(self._fit.dist).log_time else ""
        return (
            f"At {self._name} = {where} the median is {_time(median)}, and "
            f"{life.reliability(settings.time):.1%} exceed t = {settings.time:g}.\n"
            f"The 10% and 90% points are {_time(low)} and {_time(high)}: {_time(high - low)} apart{ratio}."
        )


def _slider(label: str, values: Array, near: float) -> Any:
    """A slider over the range of these values, opening on a round number near `near`."""
    low, high, step = round_range(values.min(), values.max(), np.ptp(values) / 50)
    coarse = round_range(low, high, (high - low) / 5)[2]
    return controls.slider(label, low, high, float(np.clip(round(near / coarse) * coarse, low, high)), step)


def _time(value: float) -> str:
    return number(value, 3)


def densities(fit: lt.Regression | None = None, covariate: str | None = None) -> Explorer:
    """The distribution of life at each value of a covariate, standing on the regression line.

    `at` slides one density along the line, and the part of it beyond `time` is shaded. Choosing another `dist`
    fits the same formula again. With no fit, it opens on the lognormal regression of `computer`.

    >>> print(lt.explore.densities(computer).set(at=5, time=600).readout)
    At load = 5 the median is 383, and 7.5% exceed t = 600.
    The 10% and 90% points are 256 and 571: 315 apart, and in the ratio 2.23.
    """
    return _Densities(given_or_computer(fit), covariate)
