"""Lecture 01: f, F, R and z under moving parameters."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Explorer,
    Family,
    Handle,
    Settings,
    controls,
    family_named,
    number,
)

_OLDEST, _NEXT = 3000, 100  # hours: the end of the axis, and the stretch over which used and new units are compared
# For each method of Distribution: the title, the unit, the factor that converts to it, and the top of the axis.
_PANELS = {
    "pdf": ("Density f(t)", "Per 1000 hours", 1000, 3.0),
    "cdf": ("Failed F(t)", "Fraction", 1, 1.03),
    "reliability": ("Reliability R(t)", "Fraction", 1, 1.03),
    "hazard": ("Hazard z(t)", "Per 1000 hours", 1000, 4.2),
}
# On log time sigma is a pure number, and on plain time it is in hours. Ranges are low, high, step and opening value.
_LABELS = {True: ("Scale θ (hours)", "Spread σ"), False: ("Location μ (hours)", "Spread σ (hours)")}
_SIGMAS = {True: (0.3, 2.0, 0.05, 0.5), False: (150.0, 800.0, 25.0, 300.0)}


class _Distributions(Explorer):
    def __init__(self) -> None:
        self._log_time = True
        (life, spread), (low, high, step, sigma) = _LABELS[True], _SIGMAS[True]
        super().__init__(
            {
                "dist": controls.distribution(),
                "life": controls.slider(life, 500, 2000, 1000, 50),
                "sigma": controls.slider(spread, low, high, sigma, step),
                "age": controls.slider("Age t (hours)", 50, 2500, 500, 50),
            },
            alt="The density, fraction failed, reliability and hazard of one distribution, with one age marked.",
            rebuild_on=["dist"],
            size=(900, 330),
        )

    def changed(self, name: str) -> None:
        dist, sigma = self.controls["dist"].value, self.controls["sigma"]
        log_time = family_named(dist).log_time
        if log_time != self._log_time or sigma.disabled:
            self._log_time = log_time
            controls.set_range(sigma, *_SIGMAS[log_time])
            for control, label in zip((self.controls["life"], sigma), _LABELS[log_time], strict=True):
                control.description = control.tooltip = label
        sigma.disabled = dist == "exponential"
        if sigma.disabled:
            sigma.value = 1.0

    def build(self, figure: Figure, settings: Settings) -> None:
        start = 0 if self._log_time else -1000
        # On log time the curves can be steep near 0, so the points crowd there.
        self._ages = _OLDEST * np.linspace(0.005, 1, 240) ** 2 if self._log_time else np.linspace(start, _OLDEST, 240)
        self._curves, self._points = {}, {}
        panels = figure.subplots(1, 4)
        for ax, (function, (title, unit, _, top)) in zip(panels, _PANELS.items(), strict=True):
            ax.set(title=title, xlabel="Age (hours)", ylabel=unit, xlim=(start, _OLDEST), ylim=(0, top))
            ax.set_xticks([0, 1000, 2000] if self._log_time else [0, 2000])
            ax.set_xticks(np.arange(start, _OLDEST + 1, 1000), minor=True)
            ax.set_yticks([0, 0.5, 1] if unit == "Fraction" else np.arange(top + 0.1))
            if not self._log_time:
                ax.axvspan(start, 0, color=GREY, alpha=0.18, linewidth=0)
            self._curves[function] = self.line(ax, color=BLUE)
            self._points[function] = self.line(ax, ":o", color=INK, markevery=[1], mec=ORANGE, lw=1.2, clip_on=False)
        self._area = self.area(panels[0], color=ORANGE, alpha=0.3)
        for i, (function, point) in enumerate(self._points.items()):
            if function != "cdf":
                self.handles.append(
                    Handle(panels[i], "Age t", "age", lambda _, p=point: p.get_ydata()[1], anywhere=True)
                )
        self._add_parameters(panels[1], family_named(settings.dist))

    def _add_parameters(self, ax: Axes, family: Family) -> None:
        """On F(t), one handle stands at mu, and another one sigma below it."""
        middle, lower = np.exp(family.standard.log_cdf(np.array([0.0, -1.0])))

        def below(settings: Settings) -> float:
            return float(family.to_time(family.to_y(np.array(float(settings.life))) - settings.sigma))

        def spread(age: float, _: float, settings: Settings) -> dict[str, float]:
            return {"sigma": np.log(settings.life / max(age, 1)) if family.log_time else settings.life - age}

        self.handles.append(Handle(ax, _LABELS[family.log_time][0], "life", middle))
        if not self.controls["sigma"].disabled:
            self.handles.append(Handle(ax, _LABELS[family.log_time][1], below, lower, spread, "x"))

    def update(self, settings: Settings) -> str:
        age = settings.age
        mu = np.log(settings.life) if self._log_time else settings.life
        life = lt.Distribution(settings.dist, mu=mu, sigma=round(settings.sigma, 6))
        for function, (_, _, factor, top) in _PANELS.items():
            curve = getattr(life, function)
            self._curves[function].set_data(self._ages, np.minimum(factor * curve(self._ages), 10 * top))
            height, point = factor * curve(age), self._points[function]
            point.set_data([age, age], [0, min(height, top)])
            point.set(marker="o" if height <= top else "^", markerfacecolor=ORANGE if height <= top else "white")
        before = np.append(self._ages[self._ages < age], age)
        self._area.under(before, 1000 * life.pdf(before))
        last = _used_against_new(life, age) if self._log_time else _below_zero(life)
        return f"{_landmarks(life)}\n{_at_age(life, age)}\n{last}"


def _per_cent(fraction: float) -> str:
    return "under 0.1%" if fraction < 0.0005 else "over 99.9%" if fraction > 0.9995 else f"{fraction:.1%}"


def _landmarks(life: lt.Distribution) -> str:
    family = family_named(life.dist)
    name = family.title + (f", shape α = {number(1 / life.sigma, 3)}" if family.has_shape else "")
    mean = "there is no finite mean" if np.isinf(life.mean) else f"the mean life is {life.mean:.0f}"
    return f"{name}: 10% fail by {round(life.percentile(10))} hours and half by {life.median:.0f}; {mean}."


def _at_age(life: lt.Distribution, age: float) -> str:
    rate = 1000 * life.hazard(age)
    hazard = "under 0.01" if rate < 0.01 else "over 100" if rate > 100 else number(rate, 3)
    return (
        f"By {age} hours, {_per_cent(life.cdf(age))} have failed (shaded area). "
        f"The survivors' hazard is {hazard} per 1000 hours."
    )


def _used_against_new(life: lt.Distribution, age: float) -> str:
    used, new = -np.expm1(life.cumulative_hazard(age) - life.cumulative_hazard(age + _NEXT)), life.cdf(_NEXT)
    verdict = "as good as" if abs(used - new) <= 0.01 * new else "riskier than" if used > new else "safer than"
    return (
        f"In the next {_NEXT} hours {_per_cent(used)} of them fail, against {_per_cent(new)} of new units: "
        f"used is {verdict} new."
    )


def _below_zero(life: lt.Distribution) -> str:
    return f"On plain time, the model gives {_per_cent(life.cdf(0))} of units an impossible life below 0 (grey band)."


def distributions() -> Explorer:
    """The density, F, R and hazard of the seven distributions, under moving parameters.

    On log time, the control `life` is the scale exp(mu) and `sigma` is a pure number. On plain time they are mu
    and sigma, both in hours, so set `dist` first. An open triangle marks a value above the top of its panel.

    >>> print(lt.explore.distributions().set(age=1000))
    Weibull, shape α = 2: 10% fail by 325 hours and half by 833; the mean life is 886.
    By 1000 hours, 63.2% have failed (shaded area). The survivors' hazard is 2 per 1000 hours.
    In the next 100 hours 18.9% of them fail, against 1.0% of new units: used is riskier than new.
    """
    return _Distributions()
