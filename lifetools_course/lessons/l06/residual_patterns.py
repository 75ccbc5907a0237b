"""Lecture 06: a simulated test with one known fault, and the trace that the fault leaves in the residuals."""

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
    Units,
    controls,
    family_named,
    marks,
)

SIGMA = 0.3
_MIDDLE, _REACH = 50.0, 40.0  # the stresses run from 10 to 90
_STRESSES = _MIDDLE + _REACH * np.linspace(-1, 1, 41)
_FAULTS = {"Missing curve": "curve", "Wrong distribution": "distribution", "Outlier": "outlier", "None": "none"}
_OTHER = {"lognormal": "weibull", "weibull": "lognormal"}
_PAPERS = {"lognormal": "normal", "weibull": "sev"}
_RESIDUALS = {"lognormal": (-7.5, 4.5), "weibull": (-11, 3.5)}
_WORST_BEND, _WORST_OUTLIER = 0.9, 7.0  # in log hours at the ends of the stresses; and as a divisor of one life


def _size(settings: Settings, fault: str) -> float:
    return settings.size / 100 if settings.fault == fault else 0.0


def true_life(stress: Any, fraction: Any, settings: Settings) -> Array:
    """The age in hours by which this fraction of units really fail. An outlier is no part of it."""
    u = (np.asarray(stress) - _MIDDLE) / _REACH
    own, other = (
        family_named(d).standard.quantile(np.asarray(fraction)) for d in (settings.dist, _OTHER[settings.dist])
    )
    w = own + _size(settings, "distribution") * (other - own)
    return 500 * np.exp(-1.6 * u + _size(settings, "curve") * _WORST_BEND * (u**2 - 1 / 3) + SIGMA * w)


def simulated_test(settings: Settings) -> pd.DataFrame:
    """Evenly spread stresses, and a test that stops once all but the censored share have failed."""
    n = settings.units
    stress, fraction = _MIDDLE + _REACH * np.linspace(-1, 1, n), np.random.default_rng(settings.sample).random(n)
    fraction[n // 2] = 0.5  # the unit that can become the outlier starts as a typical one
    hours = true_life(stress, fraction, settings)
    hours[n // 2] /= _WORST_OUTLIER ** _size(settings, "outlier")
    stop = np.sort(hours)[n - 1 - round(n * settings.censored / 100)]
    return pd.DataFrame({"stress": stress, "hours": np.minimum(hours, stop), "failed": hours <= stop})


class _ResidualPatterns(Explorer):
    def __init__(self) -> None:
        super().__init__(
            {
                "fault": controls.choice("Fault", _FAULTS),
                "size": controls.slider("Its size (%)", 0, 100, 100, 10),
                "dist": controls.distribution("lognormal", tuple(_OTHER)),
                "units": controls.ladder("Units", [17, 30, 60, 100, 200], 100),
                "censored": controls.slider("Censored (%)", 0, 50, 0, 10),
                "sample": controls.slider("Sample", 1, 20, 1, 1),
            },
            alt="Simulated lives with a fitted line, their residuals against stress, and their probability plot.",
            rebuild_on=["dist", "fault"],
            size=(900, 360),
        )

    def changed(self, name: str) -> None:
        self.controls["size"].disabled = self.controls["fault"].value == "none"

    def build(self, figure: Figure, settings: Settings) -> None:
        lives, residuals, probability = figure.subplots(1, 3)
        standard, ends = family_named(settings.dist).standard, _RESIDUALS[settings.dist]
        lt.plot.log_axis(lives).set(title="Simulated lives", ylabel="Life (hours)", ylim=(6, 20_000))
        residuals.set(title="Residuals by stress", ylabel="Standardized residual", ylim=ends)
        residuals.axhline(float(standard.quantile(np.array(0.5))), color=GREY, linewidth=1.2, linestyle="--")
        for ax in (lives, residuals):
            ax.set(xlabel="Stress (MPa)", xlim=(5, 95), xticks=[10, 50, 90])
        self._marks = {"lives": self._marks_on(lives), "residuals": self._marks_on(residuals)}
        self._truth = self.line(lives, "--", color=ORANGE, zorder=4, label="True median")
        self._line = self.line(lives, color=BLUE, zorder=4, label="Fitted median")
        lt.plot.paper(_PAPERS[settings.dist], ax=probability)
        probability.set(title="Probability plot", xlabel="Standardized residual", xlim=ends, ylim=(0.15, 99.85))
        percents = np.array([0.15, 99.85])
        probability.plot(standard.quantile(percents / 100), percents, color=GREY, linewidth=1.5)
        self._dots = self.line(probability, "o", color=INK, markersize=4)
        figure.legend(handles=list(lives.lines), loc="outside lower center", ncols=4)
        self._add_handles(lives, settings.fault)
        self.units += [Units(lives, lambda _: self._described(1)), Units(residuals, lambda _: self._described(2))]

    def _add_handles(self, ax: Axes, fault: str) -> None:
        def stop(_: float, hours: float, settings: Settings) -> dict[str, float]:
            return {
                "censored": 100 * (simulated_test(Settings(**vars(settings) | {"censored": 0}))["hours"] > hours).mean()
            }

        def height(settings: Settings, size: float | None = None) -> float:
            """Of the outlier, or of the end of the true curve."""
            settings = settings if size is None else Settings(**vars(settings) | {"size": size})
            return float(true_life(at, 0.5, settings)) / _WORST_OUTLIER ** _size(settings, "outlier")

        def resize(_: float, hours: float, settings: Settings) -> dict[str, float]:
            return {
                "size": 100 * np.log(hours / height(settings, 0)) / np.log(height(settings, 100) / height(settings, 0))
            }

        at = _MIDDLE if fault == "outlier" else _STRESSES[-1]
        self._stop = self.moving(ax.axhline(1, color=GREY, linestyle=":", linewidth=1.2))
        self.handles.append(Handle(ax, "End of the test", 70, lambda _: self._sample[1].max(), stop, "y"))
        if fault in ("curve", "outlier"):
            self.handles.append(Handle(ax, "Size of the fault", at, height, resize, "y"))

    def _described(self, which: int) -> tuple[Array, Array, list[str]]:
        stress, hours, z, failed = self._sample
        rows = enumerate(zip(hours, z, np.where(failed, "", "more than "), strict=True), 1)
        return (
            stress,
            self._sample[which],
            [f"Unit {i}: {more}{t:,.0f} hours, residual {more}{r:z.2f}" for i, (t, r, more) in rows],
        )

    def _marks_on(self, ax: Axes) -> dict[bool, Any]:
        """A line of marks for the failures, under True, and one for the censored units."""
        marks(ax, np.array([0, 1]), np.ones(2), np.array([1, np.inf]))
        failed, censored = ax.lines[-2:]
        failed.set_markersize(4)
        censored.set(markersize=6, markeredgewidth=1)
        return {True: self.moving(failed), False: self.moving(censored)}

    def update(self, settings: Settings) -> str:
        table = simulated_test(settings)
        stress, hours, failed = (table[name].to_numpy() for name in ("stress", "hours", "failed"))
        fit = lt.regress(lt.Lifetimes(table, time="hours", failed="failed"), "stress", dist=settings.dist)
        z = fit.residuals()["standardized"].to_numpy()
        self._sample: tuple[Any, ...] = stress, hours, z, failed
        self._stop.set_ydata([hours.max()] * 2)
        for name, values in (("lives", hours), ("residuals", z)):
            for kind, line in self._marks[name].items():
                line.set_data(stress[failed == kind], values[failed == kind])

        fitted = fit.percentiles({"stress": _STRESSES}, [1, 50])["estimate"].to_numpy()
        early, median = fitted.reshape(-1, 2).T
        self._truth.set_data(_STRESSES, true_life(_STRESSES, 0.5, settings))
        self._line.set_data(_STRESSES, median)
        ordered, position = lt.plotting_positions(lt.Lifetimes(time=z, failed=failed)).to_numpy().T
        self._dots.set_data(ordered, 100 * position)
        ad = fit.anderson_darling()["standardized"]
        caveat = "" if failed[z.argmax()] else ", inflated because the largest residual is censored"
        below = int((z < _RESIDUALS[settings.dist][0]).sum())
        unseen = f" Residuals below the panel: {below}." if below else ""
        return (
            f"{_truth(settings)}{unseen}\n"
            f"A straight {family_named(settings.dist).title.replace('Log', 'log')} line has σ = {fit.sigma:.2f} "
            f"and AD* = {ad:.2f}{caveat}.\n"
            f"At {_STRESSES[0]:g} MPa it says that 1% fail by {early[0]:.0f} hours. "
            f"The truth is {true_life(_STRESSES[0], 0.01, settings):.0f}."
        )


def _truth(settings: Settings) -> str:
    if settings.fault == "none" or settings.size == 0:
        return f"The model is right, with σ = {SIGMA:.2f}: any pattern that you see is chance."
    if settings.fault == "curve":
        return f"Log life really follows a curve, with σ = {SIGMA:.2f} about it."
    if settings.fault == "outlier":
        divisor = _WORST_OUTLIER ** _size(settings, "outlier")
        return f"The model is right, with σ = {SIGMA:.2f}, but one life in the middle is divided by {divisor:.1f}."
    other = "Weibull" if settings.dist == "lognormal" else "lognormal"
    share = "" if settings.size == 100 else f"{settings.size}% of the way to "
    return f"The line is straight, but the scatter about it is {share}{other}."


def residual_patterns() -> Explorer:
    """What a missing curve, a wrong distribution and an outlier each do to the residuals of a straight line.

    The lives are simulated, and `dist` is the distribution that is fitted. A wrong distribution moves each quantile
    of W towards the other distribution's. The line of the probability plot is the distribution of W itself.

    >>> print(lt.explore.residual_patterns().set(fault="outlier").readout.splitlines()[0])
    The model is right, with σ = 0.30, but one life in the middle is divided by 7.0.
    """
    return _ResidualPatterns()
