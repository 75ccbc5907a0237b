"""Lecture 04: the likelihood surface of any two parameters, beside what a point on it says about the data."""

import contextlib
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

import lifetools as lt
from lifetools.kit import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    Array,
    Explorer,
    Handle,
    Settings,
    Units,
    controls,
    family_named,
    number,
    plain,
    row_texts,
)

from ._fraction_failed import FractionFailed, trusted_curve
from ._likelihood_surface import DROP_95, RADIUS_95, Parameter, Surface, parameters_of
from ._regression_line import RegressionLine, drawable, given_or_computer, leading_covariate, round_range

_CONTOURS = np.array([1, 6, 12, 24])
_EDGE = 0.05  # of the panel: a contour's label that is closer to the edge would be cut off
_REGION = "#cfe5f3"
_THIN = 12  # a ridge this many times longer than it is wide gets a magnified view
_POINT: dict[str, Any] = {"marker": "D", "color": ORANGE, "mec": "white", "markersize": 10, "zorder": 6}
_LIMITS: dict[str, Any] = {"color": GREEN, "linewidth": 6, "solid_capstyle": "butt"}


class _Likelihood(Explorer):
    def __init__(self, fit: lt.Regression) -> None:
        self._fit, self._parameters = fit, parameters_of(fit)
        self._values: Array = np.append(fit.coef.to_numpy(), fit.sigma)  # at the point
        self._surfaces: dict[tuple[str, str, str], Surface] = {}
        names, variables = list(self._parameters), list(fit.covariates)
        self._nonparametric = None if variables else trusted_curve(fit.life)
        self.controls = {
            "across": controls.choice("Across", names),
            "up": controls.choice("Up", names, names[min(1, len(names) - 1)]),
            "others": controls.choice("The others", {"profiled (fitted again)": "profiled", "fixed": "fixed"}),
            "x": controls.slider("Across", 0.0, 1.0, 0.5, 0.1),
            "y": controls.slider("Up", 0.0, 1.0, 0.5, 0.1),
        }
        self.controls["others"].disabled = len(fit.parameters) < 3
        if len(variables) > 1:
            self.controls["against"] = controls.choice("Life against", variables, leading_covariate(fit))
        self._axes = {name: self.controls[name].value for name in ("across", "up")}
        self.changed("up")
        super().__init__(
            self.controls,
            alt="Contours of the log-likelihood with the Wald ellipse, the likelihood region and a chosen point, "
            "beside the data with the curves of that point and of the best fit.",
            rebuild_on=[name for name in self.controls if name not in ("x", "y")],
            buttons={"To the ridge": self._to_ridge, "To the top": self._to_top},
            size=(900, 410),
        )

    def _surface_with(self, others: str) -> Surface:
        across, up = self.controls["across"].value, self.controls["up"].value
        key = (across, up, others)
        if key not in self._surfaces:
            self._surfaces[key] = Surface(self._fit, self._parameters[across], self._parameters[up], others)
        return self._surfaces[key]

    @property
    def _surface(self) -> Surface:
        return self._surface_with(self.controls["others"].value)

    @property
    def _window(self) -> Array:
        """Fixing the others keeps the axes, so that the regions are seen to shrink, unless they would vanish."""
        own, profiled = self._surface.window, self._surface_with("profiled").window
        return profiled if (np.ptp(own, axis=1) > 0.3 * np.ptp(profiled, axis=1)).all() else own

    def changed(self, name: str) -> None:
        if name in self._axes:
            self._keep_axes_apart(name)
        if name in ("across", "up", "others"):
            with contextlib.suppress(lt.DataError):  # drawing will say why there is no surface
                self._fit_sliders(self._surface, keep_point=name == "others")
        if name in ("across", "up") and "against" in self.controls:
            involved = [each for each, names in self._fit.covariates.items() if self.controls[name].value in names]
            if involved:
                self.controls["against"].value = involved[0]

    def _keep_axes_apart(self, name: str) -> None:
        """Choosing the parameter that is on the other axis swaps the two."""
        chosen, other = self.controls[name], self.controls["up" if name == "across" else "across"]
        if self._parameters[chosen.value].position == self._parameters[other.value].position:
            other.value = self._axes[name]
        self._axes = {axis: self.controls[axis].value for axis in self._axes}

    def _fit_sliders(self, surface: Surface, keep_point: bool) -> None:
        """Steps are fine enough to cross the ridge. A new point starts on its flank, just outside the ellipse."""
        sliders = self.controls["x"], self.controls["y"]
        ranges = [round_range(low, high, (high - low) / (60 * surface.thinness)) for low, high in self._window]
        if not (keep_point and all(r[0] <= s.value <= r[1] for s, r in zip(sliders, ranges, strict=True))):
            point = [round(v / r[2]) * r[2] for v, r in zip(surface.along_axes(0.0, 3.0), ranges, strict=True)]
        else:
            point = [slider.value for slider in sliders]
        for slider, parameter, (low, high, step), value in zip(sliders, surface.pair, ranges, point, strict=True):
            controls.set_range(slider, low, high, step, float(np.clip(value, low, high)))
            slider.description, slider.tooltip = _label(parameter, 20), parameter.name

    def _to_top(self) -> None:
        self.controls["x"].value, self.controls["y"].value = self._surface.estimate

    def _to_ridge(self) -> None:
        y = self.controls["y"]
        y.value = self._surface.crest(self.controls["x"].value, y.min, y.max)

    def build(self, figure: Figure, settings: Settings) -> None:
        surface = self._surface
        left, self._right = figure.subplots(1, 2)
        self._draw_surface(left, surface)
        self._point = self.line(left, **_POINT)
        self._guides = self.line(left, color=ORANGE, linewidth=0.8)
        self._magnified = self._draw_magnified(left, surface) if surface.thinness > _THIN else None
        self._line = None
        if self._fit.covariates:
            name = getattr(settings, "against", leading_covariate(self._fit))
            needed = [parameter.name for parameter in surface.pair if not parameter.is_spread]
            self._line = RegressionLine(self._right, self._fit, name, needed)
            self._draw_against_covariate(self._right, self._line)
        else:
            self._fraction = FractionFailed(self._right, self._fit, self._nonparametric)
        best = self._implied(self._fit.coef.to_numpy(), self._fit.sigma)
        self._right.plot(*best[0], color=BLUE, linestyle="--", linewidth=2.4)
        self._curves = [self.line(self._right, color=ORANGE, lw=w) for w in (2.4, 1.1)[: len(best)]]
        key = {
            "95% likelihood region": Patch(facecolor=_REGION, edgecolor=BLUE, linewidth=1.8),
            "95% Wald ellipse": Line2D([], [], color=INK, linestyle=":"),
            "Separate limits": Line2D([], [], **_LIMITS),
            "Best fit": Line2D([], [], color=BLUE, linestyle="--", marker="+", markersize=12, mew=2),
            "Your point": Line2D([], [], **_POINT),
        }
        figure.legend(key.values(), key.keys(), loc="outside lower center", ncols=5, columnspacing=1.2)
        self.handles.append(Handle(left, "Your point", "x", "y", anywhere=True))
        line = self._line
        if line:
            self.units.append(Units(self._right, lambda _: (*line.places, self._terms())))
            if len(self._fit.coef) == 2 and not line.levels and not any(p.is_spread for p in surface.pair):
                self.handles += [self._on_the_line(line, end) for end in (0, 1)]

    def _terms(self) -> list[str]:
        terms: Any = np.full(len(self._fit.life), np.nan)
        if np.isfinite(self._values).all():
            terms = self._fit.loglik_terms(self._values[:-1], self._values[-1])
        return row_texts(self._fit.life, "term at your point", terms)

    def _on_the_line(self, line: RegressionLine, end: int) -> Handle:
        """A handle near one end of the median, which turns it about the other. Both coefficients are on the axes."""
        family, held = family_named(self._fit.dist), [12, -13]
        along, rows = line.x[held], line.rows[held]
        middle = family.standard.quantile(np.array(0.5))

        def heights() -> Array:
            return line.mu(self._values[:-1])[held] + self._values[-1] * middle

        def turn(_: float, time: float, settings: Settings) -> dict[str, float]:
            change = np.eye(2)[end] * (family.to_y(np.array(time)) - heights()[end])
            beta = self._values[:-1] + np.linalg.lstsq(rows, change)[0]
            return {axis: beta[parameter.position] for axis, parameter in zip("xy", self._surface.pair, strict=True)}

        return Handle(self._right, "Turn the line", along[end], lambda _: family.to_time(heights())[end], turn, "y")

    def _draw_surface(self, ax: Axes, surface: Surface) -> None:
        ax.set(xlim=self._window[0], ylim=self._window[1], title="Drop in log-likelihood")
        ax.set(xlabel=plain(_label(surface.pair[0], 40)), ylabel=plain(_label(surface.pair[1], 32)))
        ax.grid(False)
        ax.locator_params(nbins=5)
        points, drop = surface.grid
        if surface.thinness <= _THIN:
            levels = np.sqrt(2 * _CONTOURS)
            contours = ax.contour(*points, _radius(drop), levels, colors=GREY, linewidths=0.8)
            names, to_panel = dict(zip(levels, map(str, _CONTOURS), strict=True)), ax.transData - ax.transAxes
            for label in ax.clabel(contours, fmt=names, fontsize=10):
                label.set_visible(np.abs(to_panel.transform(label.get_position()) - 0.5).max() < 0.5 - _EDGE)
        _draw_regions(ax, points, drop, surface.ellipse, surface.estimate)
        ax.plot(surface.separate_limits[0], [0.01, 0.01], transform=ax.get_xaxis_transform(), **_LIMITS)
        ax.plot([0.008, 0.008], surface.separate_limits[1], transform=ax.get_yaxis_transform(), **_LIMITS)

    def _draw_magnified(self, ax: Axes, surface: Surface) -> Line2D:
        """The same regions in an empty corner, with the ridge laid flat and stretched until the ellipse is round."""
        rising = surface.axes[0, 0] * surface.axes[1, 0] > 0
        inset = ax.inset_axes((0.62 if rising else 0.05, 0.11, 0.35, 0.36))
        inset.set(xlim=(-4.6, 4.6), ylim=(-4.6, 4.6), xticks=[], yticks=[])
        inset.set_xlabel(f"Ridge widened ×{surface.thinness:,.0f}", fontsize=9, labelpad=2)
        inset.spines[:].set(visible=True, color=GREY)
        points, drop = surface.grid
        flat = surface.whitened(points)
        inset.contour(*flat, _radius(drop), np.sqrt(2 * _CONTOURS), colors=GREY, linewidths=0.6)
        _draw_regions(inset, flat, drop, surface.whitened(surface.ellipse), np.zeros(2))
        return self.line(inset, **_POINT)

    def _draw_against_covariate(self, ax: Axes, line: RegressionLine) -> None:
        family = family_named(self._fit.dist)
        ax.set_title("Median, with 10% and 90%")
        if family.log_time:
            lt.plot.log_axis(ax, "y")
        along, best = line.curves(self._fit.coef.to_numpy(), self._fit.sigma, [0.1, 0.9])
        low, high = np.split(best, 2)
        ax.fill_between(along[: len(low)], low, high, color=GREY, alpha=0.18, linewidth=0, zorder=0.4)
        y = family.to_y(np.append(line.draw_data(), drawable(best, family.log_time)))
        ax.set_ylim(*family.to_time(np.array([y.min() - 0.15 * np.ptp(y), y.max() + 0.3 * np.ptp(y)])))

    def _implied(self, beta: Array, sigma: float) -> list[tuple[Array, Array]]:
        if self._line:
            return [self._line.curves(beta, sigma, fractions) for fractions in ([0.5], [0.1, 0.9])]
        return [self._fraction.curve(beta, sigma)]

    def update(self, settings: Settings) -> str:
        surface = self._surface
        (drop,), (values,) = surface.evaluate(settings.x, settings.y)
        wald, self._values = surface.wald_drop(settings.x, settings.y), values
        self._point.set_data([settings.x], [settings.y])
        left, bottom = self._window[:, 0]
        self._guides.set_data([left, settings.x, settings.x], [settings.y, settings.y, bottom])
        if self._magnified:
            self._magnified.set_data(*surface.whitened(np.array([[settings.x], [settings.y]])))
        with np.errstate(all="ignore"):
            implied = self._implied(values[:-1], values[-1])
        for artist, (along, heights) in zip(self._curves, implied, strict=True):
            artist.set_data(along, np.clip(heights, -1e100, 1e100))
            artist.set_visible(not np.isnan(drop))
        if np.isnan(drop):
            first = "The other parameters have no best values at this point, so it has no profile log-likelihood."
        else:
            first = f"The log-likelihood drops by {_size(drop)}: {_side(drop)} the likelihood region (limit 3.00)."
        second = f"The quadratic approximation says {_size(wald)}: {_side(wald)} the Wald ellipse."
        return "\n".join(filter(None, [first, second, self._remark(settings, values, implied[0][1])]))

    def _remark(self, settings: Settings, values: Array, median: Array) -> str:
        low, high = self._right.get_ylim()
        if self._line and not ((median > low) & (median < high)).any():
            return "The median that this point implies is off the plot. Press “To the ridge”."
        if not (self._line or self._nonparametric):
            return "These truncated data have no sound nonparametric estimate to set beside the curves."
        chosen = [parameter.position for parameter in self._surface.pair]
        rest = [(name, values[j]) for j, name in enumerate(self._fit.parameters) if j not in chosen]
        if not rest or not np.isfinite(values).all():
            return ""
        listed = ", ".join(f"{name} = {number(value, 3)}" for name, value in rest)
        lead = "Fitted again for this point" if settings.others == "profiled" else "Both regions take as known"
        return f"{lead}: {listed if len(listed) < 55 else f'the other {len(rest)} parameters'}."


def _draw_regions(ax: Axes, points: Array, drop: Array, ellipse: Array, estimate: Array) -> None:
    ax.contourf(*points, _radius(drop), [-1, RADIUS_95], colors=[_REGION], zorder=0.5)
    ax.contour(*points, _radius(drop), [RADIUS_95], colors=BLUE, linewidths=1.8)
    ax.plot(*ellipse, color=INK, linestyle=":")
    ax.plot(*estimate, "+", color=BLUE, markersize=12, mew=2)


def _radius(drop: Array) -> Array:
    """The root of twice the drop is close to linear in the distance from the top, so it interpolates well."""
    return np.sqrt(2 * np.minimum(drop, 1e3))


def _size(drop: float) -> str:
    return f"{drop:.2f}" if drop < 100 else f"{drop:,.0f}" if drop < 1e6 else "over a million"


def _side(drop: float) -> str:
    return "inside" if drop <= DROP_95 else "outside"


def _label(parameter: Parameter, width: int) -> str:
    """A covariate's bare name would pass for the covariate itself."""
    if parameter.is_spread or parameter.name == "Intercept":
        return parameter.name
    full = f"Coefficient of {parameter.name}"
    return full if len(full) <= width else f"β of {_shortened(parameter.name, width - 5)}"


def _shortened(name: str, width: int) -> str:
    """A long name loses its middle, because the level of a factor is at the end."""
    return name if len(name) <= width else f"{name[: width // 3]}…{name[width // 3 + 1 - width :]}"


def likelihood(fit: lt.Regression | None = None) -> Explorer:
    """The log-likelihood over any two parameters of a fit, with the 95% Wald ellipse and likelihood region.

    The sliders `x` and `y` move a point in the parameters `across` and `up`, and bars on the axes are their
    separate Wald limits. The second panel shows the curves that the point implies: against a covariate or, if
    there is none, beside the nonparametric estimate of F(t). The `others` are profiled, or fixed at their
    estimates; then both regions are conditional on those values. "To the ridge" finds the best `y` for the
    present `x`. With no fit, it opens on the lognormal regression of `computer`.

    >>> print(lt.explore.likelihood(computer).set(up="sigma", x=4.49, y=0.46).readout.splitlines()[0])
    The log-likelihood drops by 2.00: inside the likelihood region (limit 3.00).
    """
    return _Likelihood(given_or_computer(fit))
