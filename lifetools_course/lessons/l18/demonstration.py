"""Lecture 18: the units and the hours of a demonstration test, and the chance that a product passes it."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy import special

import lifetools as lt
from lifetools.kit import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PURPLE,
    Array,
    Explorer,
    Handle,
    Settings,
    controls,
    plural,
)

AGE, FRACTION, CONFIDENCE = 1000, 0.1, 0.9  # the requirement: B10 is at least 1000 hours, with 90% confidence
_SHORTEST, _LONGEST, _MOST_UNITS = 500, 4000, 100
_UNITS = np.geomspace(1, 1.3 * _MOST_UNITS, 90)
_LIVES = np.geomspace(400, 6000, 120)
_HAZARD = -np.log1p(-FRACTION)  # the cumulative hazard at B10


def chance_of_passing(units: int, hours: float, failures: int, b10: Any, shape: float) -> Array:
    """The binomial probability of at most `failures` failures, for a Weibull product with this B10."""
    failing = -np.expm1(-_HAZARD * (hours / b10) ** shape)
    return special.bdtr(min(failures, units), units, failing)


def hazard_shown(units: Any, failures: int) -> Array:
    """The upper confidence limit for the cumulative hazard at the end of a test with this many failures."""
    return -np.log1p(-special.betaincinv(failures + 1, units - failures, CONFIDENCE))


def hours_needed(units: Any, failures: int, shape: float) -> Array:
    return AGE * (hazard_shown(units, failures) / _HAZARD) ** (1 / shape)


class _Demonstration(Explorer):
    def __init__(self) -> None:
        super().__init__(
            {
                "units": controls.slider("Units", 1, _MOST_UNITS, 6, 1),
                "hours": controls.slider("Hours each", _SHORTEST, _LONGEST, 2000, 50),
                "failures": controls.slider("Failures allowed", 0, 5, 0, 1),
                "shape": controls.slider("Assumed shape", 0.5, 4.0, 2.0, 0.1),
                "true_shape": controls.slider("True shape", 0.5, 4.0, 2.0, 0.1),
                "b10": controls.slider("True B10 (hours)", 500, 5000, 2000, 50),
            },
            alt="The numbers of units and hours that demonstrate a required life, and the chance of passing one plan.",
            size=(900, 380),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        plans, passing = figure.subplots(1, 2)
        lt.plot.log_axis(plans, "both").set(xlim=(450, 4400), ylim=(0.85, _UNITS[-1]))
        plans.set(title=f"Plans that show B10 ≥ {AGE} hours", xlabel="Test time of each unit (hours)", ylabel="Units")
        plans.axvline(AGE, color=GREY, linestyle=":", linewidth=1.2)
        self._enough = self.area(plans, color=BLUE, alpha=0.12, label="Enough")
        assumed: dict[str, Any] = {"color": BLUE, "label": "Assumed shape"}
        true: dict[str, Any] = {"color": PURPLE, "linestyle": "--", "label": "True shape"}
        self._needed = [self.line(plans, **style) for style in (assumed, true)]
        self._plan = self.line(plans, "D", color=INK, ms=7, label="Your plan")

        lt.plot.log_axis(passing, "x").set(xlim=_LIVES[[0, -1]], ylim=(-2, 103))
        passing.set(title="Which products pass your plan?", xlabel="True B10 (hours)", ylabel="Chance of passing (%)")
        passing.axvline(AGE, color=GREY, linestyle=":", linewidth=1.2)
        passing.plot([_LIVES[0], AGE], [100 * (1 - CONFIDENCE)] * 2, color=GREY, linewidth=3, label="Risk allowed")
        self._passing = [self.line(passing, **style) for style in (assumed, true)]
        self._product = self.line(passing, "o", color=GREEN, ms=8, label="Your product")
        for ax in (plans, passing):
            ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)

        def held(settings: Settings) -> int:
            """The units at which the handle holds the curve: so few that every shape gives a different time."""
            return 4 * (settings.failures + 1) - 1

        def hours(settings: Settings) -> float:
            return float(hours_needed(held(settings), settings.failures, settings.shape))

        def shape(hours: float, _: float, settings: Settings) -> dict[str, float]:
            log_ratio = np.log(hazard_shown(held(settings), settings.failures) / _HAZARD)
            return {"shape": 1 / max(np.log(hours / AGE) / log_ratio, 1e-3)}

        self.handles += [
            Handle(plans, "Your plan", "hours", "units", anywhere=True),
            Handle(plans, "Assumed shape", hours, held, shape, "x"),
            Handle(passing, "Your product", "b10", lambda s: 100 * _chance(s, s.b10, s.true_shape)),
        ]

    def update(self, settings: Settings) -> str:
        n, allowed = settings.units, settings.failures
        units = np.append(allowed + 1, _UNITS[allowed + 1 < _UNITS])
        for needed, passing, shape in zip(
            self._needed, self._passing, (settings.shape, settings.true_shape), strict=True
        ):
            needed.set_data(hours_needed(units, allowed, shape), units)
            passing.set_data(_LIVES, 100 * _chance(settings, _LIVES, shape))
        edge = self._needed[0].get_xydata()
        far = max(edge[0, 0], 2 * _LONGEST)
        self._enough.set_xy(np.vstack([edge, [[far, units[-1]], [far, units[0]]]]))
        self._plan.set_data([settings.hours], [n])
        chance, risk = (_chance(settings, b10, settings.true_shape) for b10 in (settings.b10, AGE))
        self._product.set_data([settings.b10], [100 * chance])

        if n <= allowed:
            return f"A test of {plural(n, 'unit')} that allows {plural(allowed, 'failure')} always passes. Add units."
        shown = settings.hours * AGE / hours_needed(n, allowed, settings.shape)
        return (
            f"With the assumed shape, a pass shows B10 ≥ {int(shown)} hours with {CONFIDENCE:.0%} confidence: "
            f"{'enough' if shown >= AGE else 'not enough'}.\n"
            f"With the true shape, a product with B10 = {AGE} hours passes {risk:.1%} of tests, "
            f"and yours passes {chance:.1%}."
        )


def _chance(settings: Settings, b10: Any, shape: float) -> Array:
    return chance_of_passing(settings.units, settings.hours, settings.failures, b10, shape)


def demonstration() -> Explorer:
    """The tests that show a B10 of 1000 hours with 90% confidence, and what a wrong Weibull shape does to their risks.

    >>> lt.explore.demonstration().set(units=22, hours=1000).readout.splitlines()[0]
    'With the assumed shape, a pass shows B10 ≥ 1003 hours with 90% confidence: enough.'
    """
    return _Demonstration()
