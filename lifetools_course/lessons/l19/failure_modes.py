"""Lecture 19: improve one failure mode of the armature bars, and see what the whole bar gains."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import (
    GREY,
    INK,
    Array,
    Explorer,
    Handle,
    Settings,
    controls,
    look,
)

_FACTORS = {
    "degradation": [0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0, 5.0],
    "early": [0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0],
}
_HELD_AT = {"degradation": 2.0, "early": 5.0}  # per cent failed: where each line has its handle
_LONGEST = 1000  # hours, in the panel of incidence
_PAPER_AGES = np.geomspace(3, 3000, 200)
# The early hazard is infinite at age 0, so the steps are shortest there.
_AGES = _LONGEST * np.linspace(0, 1, 401) ** 2


@cache
def _as_tested() -> lt.ModeRegression:
    return lt.regress_modes(lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode"))


def _redesign(settings: Settings) -> dict[str, Any]:
    """As the arguments of the fit's predictions."""
    return {"without": settings.without or None, "improved": {mode: getattr(settings, mode) for mode in _FACTORS}}


def _acting(settings: Settings) -> dict[str, lt.Distribution]:
    """The life by each mode that is left, if it acted alone."""
    return {
        mode: lt.Distribution(scale=fit.distribution().scale * getattr(settings, mode), shape=fit.shape)
        for mode, fit in _as_tested().fits.items()
        if mode != settings.without
    }


def _per_cent_failed(ages: Array, **redesign: Any) -> Array:
    return 100 * (1 - _as_tested().reliability(times=ages, **redesign)["estimate"].to_numpy())


def _b10_and_median(**redesign: Any) -> list[float]:
    return _as_tested().percentiles(percents=[10, 50], **redesign)["estimate"].tolist()


def _incidences(modes: dict[str, lt.Distribution], failed: Array) -> dict[str, Array]:
    """In per cent, at `_AGES`. The failures of each step are shared in proportion to the modes' hazards in it."""
    steps = np.diff([life.cumulative_hazard(_AGES) for life in modes.values()])
    gained = np.diff(failed) * steps / steps.sum(axis=0)
    own = dict(zip(modes, np.pad(gained.cumsum(axis=1), [(0, 0), (1, 0)]), strict=True))
    return {mode: own.get(mode, np.zeros_like(_AGES)) for mode in _FACTORS}


def _line_handle(ax: Axes, mode: str) -> Handle:
    percent = _HELD_AT[mode]
    tested = _as_tested().fits[mode].distribution().percentile(percent)

    def move(age: float, _: float, settings: Settings) -> dict[str, float | str]:
        return {mode: age / tested, "without": "" if settings.without == mode else settings.without}

    return Handle(ax, f"Line of the {mode} mode", lambda s: tested * getattr(s, mode), percent, move, "x")


class _FailureModes(Explorer):
    def __init__(self) -> None:
        self._tested = _b10_and_median()
        super().__init__(
            {
                "early": controls.ladder("Early lives ×", _FACTORS["early"], 1.0),
                "degradation": controls.ladder("Degradation lives ×", _FACTORS["degradation"], 1.0),
                "without": controls.choice("Remove", {"No mode": "", "Early": "early", "Degradation": "degradation"}),
                "age": controls.slider("Age (hours)", 20, _LONGEST, 400, 20),
            },
            alt="Two failure modes and the whole bar on Weibull paper, beside the per cent that fails by each mode.",
            size=(900, 380),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[1.4, 1])
        self._build_paper(left)
        self._build_incidence(right)
        for ax in (left, right):
            ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, columnspacing=1, borderpad=0)

    def _build_paper(self, ax: Axes) -> None:
        lt.plot.paper("weibull", ax=ax).set(title="Weibull paper", xlabel="Life (hours)", xlim=_PAPER_AGES[[0, -1]])
        ax.set(ylim=(1, 99), yticks=[1, 2, 5, 10, 20, 50, 90, 99])
        for percent in (10, 50):
            ax.axhline(percent, color=GREY, linewidth=0.8)
        ax.plot(_PAPER_AGES, _per_cent_failed(_PAPER_AGES), color="0.8", linewidth=6, label="As tested")
        self._system = self.line(ax, color=INK, linewidth=3, label="Redesigned")
        self._lines = {
            mode: self.line(ax, linewidth=1.6, label=f"{mode.capitalize()} alone", **look(i))
            for i, mode in enumerate(_FACTORS)
        }
        self._marks = self.line(ax, "D", color=INK, markersize=8, label="B10, median")
        self.handles += [_line_handle(ax, mode) for mode in ("early", "degradation")]

    def _build_incidence(self, ax: Axes) -> None:
        ax.set(title="Cumulative incidence, stacked", xlabel="Age (hours)", ylabel="Per cent failed")
        ax.set(xlim=(0, _LONGEST), ylim=(0, 100))
        self._areas = {
            mode: self.area(ax, color=look(i)["color"], alpha=(0.3, 0.7)[i], label=mode.capitalize())
            for i, mode in enumerate(_FACTORS)
        }
        self._age = self.moving(ax.axvline(0, color=INK, linestyle=":", linewidth=1.4))
        self.handles.append(Handle(ax, "Age", "age", 50))

    def update(self, settings: Settings) -> str:
        modes, redesign = _acting(settings), _redesign(settings)
        self._system.set_data(_PAPER_AGES, _per_cent_failed(_PAPER_AGES, **redesign))
        for mode, line in self._lines.items():
            line.set_visible(mode in modes)
            if mode in modes:
                line.set_data(_PAPER_AGES, 100 * modes[mode].cdf(_PAPER_AGES))
        b10, median = _b10_and_median(**redesign)
        self._marks.set_data([b10, median], [10, 50])

        own, below = _incidences(modes, _per_cent_failed(_AGES, **redesign)), np.zeros_like(_AGES)
        for mode in ("early", "degradation"):
            self._areas[mode].between(_AGES, below + own[mode], below)
            self._areas[mode].set_visible(mode in modes)
            below = below + own[mode]
        self._age.set_xdata([settings.age] * 2)
        failed = {mode: np.interp(settings.age, _AGES, curve) for mode, curve in own.items()}
        return (
            f"B10: {b10:.0f} hours (as tested, {self._tested[0]:.0f}). "
            f"Median: {median:.0f} hours (as tested, {self._tested[1]:.0f}).\n"
            f"By {settings.age} hours, {failed['early']:.0f}% fail by the early mode and "
            f"{failed['degradation']:.0f}% by degradation. The modes are assumed independent."
        )


def failure_modes() -> Explorer:
    """The life of an armature bar, after one of its two failure modes has been improved or removed.

    Each mode has the Weibull distribution fitted to `armature_bars`. `early` and `degradation` multiply that mode's
    scale, and `without` removes a mode. The other mode keeps its hazard, as it does if the modes are independent. The
    test ended at 446 hours, so a mode's line beyond that age, times its factor, is an extrapolation.

    >>> print(lt.explore.failure_modes().set(without="early").readout.splitlines()[0])
    B10: 230 hours (as tested, 34). Median: 322 hours (as tested, 277).
    """
    return _FailureModes()
