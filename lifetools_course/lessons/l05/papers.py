"""Lecture 05: one sample on three probability papers."""

from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import (
    BLUE,
    GREY,
    ORANGE,
    Array,
    Explorer,
    Handle,
    Settings,
    Units,
    controls,
    family_named,
    tick_label,
)

_PAPERS = ("weibull", "lognormal", "normal")
_DATA = {
    "Simulated Weibull": "weibull",
    "Simulated lognormal": "lognormal",
    "Simulated, 15% weak units": "mixture",
    "Fans": "fans",
    "Batteries, batch 2": "batteries",
    "Cracks": "cracks",
}
# For real data: the unit, the ends of a log axis and the end of a plain one.
_REAL = {
    "fans": ("hours", 200, 50_000, 25_000),
    "batteries": ("cycles", 15, 6000, 3500),
    "cracks": ("days", 50, 10_000, 4500),
}
_SIZES, _SAMPLES = (10, 20, 50, 100, 200, 500), 20
_WEIBULL = lt.Distribution("weibull", mu=np.log(1000), sigma=0.5)
_LOGNORMAL = lt.Distribution("lognormal", mu=np.log(800), sigma=0.55)
_WEAK_SHARE, _WEAK_LIFE = 0.15, 0.1  # the share of weak units, and their life as a fraction of a sound unit's
_EDGES = np.array([0.05, 99.95])  # per cent: the bottom and top of each paper


def _simulate(data: str) -> Array:
    """A row of lives for each sample. A smaller sample is the start of its row."""
    chance, weak = np.random.default_rng(55).uniform(size=(2, _SAMPLES, max(_SIZES)))
    lives = (_LOGNORMAL if data == "lognormal" else _WEIBULL).percentile(100 * chance.ravel()).reshape(chance.shape)
    return np.where((data == "mixture") & (weak < _WEAK_SHARE), _WEAK_LIFE * lives, lives)


@cache
def _real(data: str) -> lt.Lifetimes:
    if data == "cracks":
        return lt.Lifetimes(lt.load("cracks"), lower="lower", upper="upper", count="count")
    if data == "batteries":
        return lt.Lifetimes(lt.load("batteries").query("batch == 2"), time="cycles", failed="failed")
    return lt.Lifetimes(lt.load("fans"), time="hours", failed="failed")


def _rounded(age: float) -> str:
    return tick_label(float(f"{age:.3g}")).replace("-", "−")


def _described(points: Any, _: Settings) -> tuple[Array, Array, list[str]]:
    ages, percents = points.get_data()
    pairs = enumerate(zip(ages, percents, strict=True), 1)
    return ages, percents, [f"Point {i}: age {_rounded(age)}, plotted at {percent:.1f}%" for i, (age, percent) in pairs]


class _Papers(Explorer):
    def __init__(self) -> None:
        super().__init__(
            {
                "data": controls.choice("Data", _DATA),
                "units": controls.ladder("Units", _SIZES, 20),
                "failed": controls.slider("Stop at (% failed)", 30, 100, 100, 10),
                "sample": controls.slider("Sample number", 1, _SAMPLES, 1, 1),
            },
            alt="The same failures on Weibull, lognormal and normal paper, each with its fitted straight line.",
            rebuild_on=["data"],
        )

    def changed(self, name: str) -> None:
        for slider in ("units", "failed", "sample"):
            self.controls[slider].disabled = self.controls["data"].value in _REAL

    def build(self, figure: Figure, settings: Settings) -> None:
        if settings.data in _REAL:
            self._unit, low, high, end = _REAL[settings.data]
        else:
            self._lives = _simulate(settings.data)
            self._unit, low, high = "hours", 0.8 * self._lives.min(), 1.2 * self._lives.max()
            end = 1.03 * self._lives.max()
        self._points, self._lines = {}, {}
        self._stops: list[Any] = []
        for ax, dist in zip(figure.subplots(1, len(_PAPERS)), _PAPERS, strict=True):
            family = family_named(dist)
            lt.plot.paper(dist, ax=ax).set(title=f"{family.title} paper", xlabel=f"Age ({self._unit})", ylim=_EDGES)
            ax.set_xlim((low, high) if family.log_time else (-0.04 * end, end))
            if dist != _PAPERS[0]:
                ax.set_ylabel("")
            self._lines[dist] = self.line(ax, color=ORANGE)
            self._points[dist] = self.line(ax, "o", color=BLUE, markersize=4.5, zorder=3)
            self.units.append(Units(ax, partial(_described, self._points[dist])))
            if settings.data not in _REAL:
                stop = self.moving(ax.axhline(100, color=GREY, linestyle=":", linewidth=1.2))
                self._stops.append(stop)
                across = (ax.transAxes + ax.transData.inverted()).transform([0.9, 0])[0]  # clear of the title
                self.handles.append(Handle(ax, "Stop the test at this percentage", across, "failed"))

    def _life(self, settings: Settings) -> tuple[lt.Lifetimes, str]:
        """The sample, and a sentence about it."""
        if settings.data in _REAL:
            life = _real(settings.data)
            return life, f"Real data: {life.count[np.isfinite(life.upper)].sum():.0f} of {life.units} units failed."
        lives = self._lives[settings.sample - 1, : settings.units]
        failures = settings.units * settings.failed // 100
        stop = np.sort(lives)[failures - 1]
        truth = {"weibull": _WEIBULL, "lognormal": _LOGNORMAL}.get(settings.data)
        known = f"In truth 1% fail by {_rounded(truth.percentile(1))} hours." if truth else "No paper is right."
        life = lt.Lifetimes(time=np.minimum(lives, stop), failed=lives <= stop)
        return life, f"Simulated: {failures} of {settings.units} units failed. {known}"

    def update(self, settings: Settings) -> str:
        life, about = self._life(settings)
        points = lt.plotting_positions(life)
        for stop in self._stops:
            stop.set_ydata([min(settings.failed, _EDGES[1])] * 2)
        fits = {dist: lt.regress(life, dist=dist) for dist in _PAPERS}
        best, scores, early = max(fit.loglik for fit in fits.values()), [], []
        for dist, fit in fits.items():
            fitted = fit.distribution()
            self._points[dist].set_data(points["time"].to_numpy(), 100 * points["position"].to_numpy())
            self._lines[dist].set_data(fitted.percentile(_EDGES), _EDGES)
            name = "Weibull" if dist == "weibull" else dist
            scores.append(f"{name} best" if fit.loglik == best else f"{name} {best - fit.loglik:.1f} lower")
            early.append(f"{_rounded(fitted.percentile(1))} ({name})")
        return f"{about}\nLog-likelihood: {', '.join(scores)}.\nThe lines reach 1% at {', '.join(early)} {self._unit}."


def papers() -> Explorer:
    """One sample on Weibull, lognormal and normal paper, with the maximum likelihood line of each.

    `data` is simulated ("weibull", "lognormal" or "mixture") or real ("fans", "batteries" or "cracks"). A simulated
    test of `units` units stops when `failed` per cent have failed. The sliders do nothing to real data.

    >>> print(lt.explore.papers().set(data="fans").readout.splitlines()[1])
    Log-likelihood: Weibull 0.6 lower, lognormal best, normal 5.4 lower.
    """
    return _Papers()
