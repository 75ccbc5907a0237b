"""Lecture 08: one simulated comparison of two groups, and how often the log-rank test would find their difference."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy import optimize, special

from lifetools.kit import (
    GREEN,
    GREY,
    INK,
    Array,
    Explorer,
    Handle,
    Mask,
    Settings,
    controls,
    critical_z,
    look,
    p_phrase,
)

SCALE, SHAPE = 1000, 2  # of group 2's Weibull, in hours
TESTS = 2000
_CRITICAL = critical_z(0.95)
_HELD = 0.55  # the reliability at which the handle holds group 1: above 0.5, so before the ratio can reverse
_HOURS = np.linspace(0, 3000, 121)
_BINS = _CRITICAL * np.arange(-12, 29) / 4  # so that no bar straddles the critical value
_EXCESS = np.linspace(_BINS[0], _BINS[-1], 321)


@dataclass(frozen=True)
class Comparison:
    """Two groups of `units` each, on a test that stops when the fraction `censored` is expected to be left.

    Group 1 has `ratio` times the hazard of group 2. If `crossing`, the ratio turns to its reciprocal at the median
    of the two groups together.
    """

    ratio: float
    units: int
    censored: float
    crossing: bool
    rho: float

    def _turn(self) -> float:
        """Group 2's cumulative hazard when the ratio reverses."""
        return optimize.brentq(lambda h: np.exp(-h) + np.exp(-self.ratio * h) - 1, 0, 1) if self.crossing else np.inf

    def reliability(self, hours: Any) -> Array:
        """The true R(t) of groups 1 and 2."""
        second = (hours / SCALE) ** SHAPE
        early = np.minimum(second, self._turn())
        return np.exp(-np.array([early * self.ratio + (second - early) / self.ratio, second]))

    def stop(self) -> float:
        if self.censored == 0:
            return np.inf
        return optimize.brentq(lambda hours: self.reliability(hours).mean() - self.censored, 0, 10 * SCALE)

    def draw(self, seed: int, samples: int = 1) -> tuple[Array, Mask]:
        """Times, and which are failures, by sample, group and unit. More units add to a sample without changing it."""
        hazard = np.random.default_rng(seed).exponential(size=(samples, self.units, 2)).transpose(0, 2, 1)
        early = np.minimum(hazard[:, 0], self.ratio * self._turn())
        hazard[:, 0] = early / self.ratio + (hazard[:, 0] - early) * self.ratio
        lives, stop = SCALE * hazard ** (1 / SHAPE), self.stop()
        return np.minimum(lives, stop), lives <= stop

    def centre(self) -> float:
        """The approximate mean of U/√Var(U), which for a constant ratio and equal weights is log(ratio)·√(failures/4).

        It takes every risk set to be half from each group. The sums over failures are then integrals over the
        pooled reliability R, which falls from 1 to `censored`, with the weight R^rho.
        """

        def area(power: float, low: float, high: float) -> float:
            return (high ** (power + 1) - low ** (power + 1)) / (power + 1)

        turn = max(0.5, self.censored) if self.crossing else self.censored
        net = area(self.rho, turn, 1) - area(self.rho, self.censored, turn)
        return float(np.log(self.ratio) * net * np.sqrt(self.units / 2 / area(2 * self.rho, self.censored, 1)))

    def power(self) -> float:
        return float(special.ndtr(np.array([1, -1]) * self.centre() - _CRITICAL).sum())


def standardized_excess(time: Array, failed: Mask, rho: float) -> float:
    """U/√Var(U) for the first row against the second, by the lecture's formulas.

    It is the signed root of the statistic of `lt.logrank`, whose tables would take too long for thousands of tests.
    """
    ages, d = np.unique(time[failed], return_counts=True)
    first, second = (len(group) - np.searchsorted(np.sort(group), ages) for group in time)
    n, observed = first + second, np.bincount(np.searchsorted(ages, time[0, failed[0]]), minlength=len(ages))
    share, weight = first / n, np.cumprod(np.append(1, 1 - d / n))[:-1] ** rho
    variance = weight**2 @ (d * share * (1 - share) * (n - d) / np.maximum(n - 1, 1))
    return float(weight @ (observed - d * share) / np.sqrt(variance)) if variance else 0.0


def _bell(centre: float) -> Array:
    return np.exp(-((_EXCESS - centre) ** 2) / 2) / np.sqrt(2 * np.pi)


class _LogrankPower(Explorer):
    def __init__(self, crossing: bool, clear: bool) -> None:
        self._simulated: Array | None = None
        super().__init__(
            {
                "ratio": controls.slider("Hazard ratio", 1.0, 3.0, 3.0 if clear else 2.0, 0.1),
                "units": controls.slider("Units per group", 10, 200, 100 if crossing or clear else 20, 5),
                "censored": controls.slider("Censored (%)", 0, 90, 0 if crossing else 20, 5),
                "sample": controls.slider("Sample", 1, 20, 2 if crossing or clear else 1, 1),
                "crossing": controls.choice("The ratio", {"Stays constant": False, "Reverses halfway": True}, crossing),
                "rho": controls.choice("Weights", {"Equal (ρ = 0)": 0, "Early (ρ = 1)": 1}),
            },
            alt="Kaplan-Meier curves of two simulated groups, and the distribution of their log-rank statistic.",
            buttons={f"Run {TESTS} tests": self._simulate},
            size=(900, 380),
        )

    def _comparison(self) -> Comparison:
        ratio, units, censored, crossing, rho = (
            self.controls[name].value for name in ("ratio", "units", "censored", "crossing", "rho")
        )
        return Comparison(ratio, units, censored / 100, crossing, rho)

    def _simulate(self) -> None:
        comparison, found = self._comparison(), np.empty(TESTS)
        for i, (time, failed) in enumerate(zip(*comparison.draw(0, TESTS), strict=True)):
            found[i] = standardized_excess(time, failed, comparison.rho)
            if i % 100 == 0:
                self.progress(i / TESTS)
        self._simulated = found

    def changed(self, name: str) -> None:
        if name != "sample":
            self._simulated = None

    def restore(self) -> None:
        self._simulated = None
        super().restore()

    def build(self, figure: Figure, settings: Settings) -> None:
        curves, tests = figure.subplots(1, 2)
        curves.set(title="One simulated sample", xlabel="Age (hours)", ylabel="Reliability R(t)")
        curves.set(xlim=(0, _HOURS[-1]), ylim=(-0.02, 1.03))
        self._truths, self._steps, self._ends = [], [], []
        for i in range(2):
            colour = look(i)["color"]
            self._truths.append(self.line(curves, color=colour, linewidth=6, alpha=0.2))
            self._steps.append(self.line(curves, drawstyle="steps-post", label=f"Group {i + 1}", **look(i)))
            self._ends.append(self.line(curves, ">", color=colour, mfc="white", mew=1.3, ms=8))
        curves.plot([], [], color=GREY, linewidth=6, alpha=0.3, label="Truth")

        tests.set(title="All the samples you might have drawn", xlabel="Log-rank statistic, U/√Var(U)")
        tests.set(ylabel="Density", xlim=_EXCESS[[0, -1]], ylim=(0, 0.62), yticks=[], xticks=range(-4, 13, 2))
        tests.grid(False)
        tests.vlines([-_CRITICAL, _CRITICAL], 0, 0.62, color=GREY, linewidth=1)
        tests.text(0, 0.61, "p > 0.05", ha="center", va="top", fontsize=10)
        tests.plot(_EXCESS, _bell(0), ":", color=GREY, label="No difference")
        self._bell = self.line(tests, color=GREEN, label="This truth")
        self._tails = self.area(tests, color=GREEN, alpha=0.3, label="Power")
        self._bars = self.line(tests, color=INK, linewidth=1, drawstyle="steps-post")
        self._found = self.line(tests, "D", color=INK, ms=8, label="This sample")
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2}
        curves.legend(**below)
        tests.legend(**below)

        def stop(hours: float, *_: Any) -> dict[str, float]:
            return {"censored": 100 * self._comparison().reliability(hours).mean()}

        def ratio(hours: float, *_: Any) -> dict[str, float]:
            return {"ratio": -np.log(_HELD) * (SCALE / max(hours, 1)) ** SHAPE}

        def age(settings: Settings) -> float:
            return SCALE * (-np.log(_HELD) / settings.ratio) ** (1 / SHAPE)

        self._stop = self.moving(curves.axvline(0, color=GREY, linestyle=":", linewidth=1.2))
        self.handles += [
            Handle(curves, "True curve of group 1", age, _HELD, ratio, "x"),
            Handle(curves, "End of the test", lambda _: self._comparison().stop(), 0.93, stop, "x"),
        ]

    def update(self, settings: Settings) -> str:
        comparison = self._comparison()
        time, failed = (part[0] for part in comparison.draw(settings.sample))
        self._draw_sample(comparison, time, failed)
        excess, bell = standardized_excess(time, failed, comparison.rho), _bell(comparison.centre())
        self._stop.set_xdata([min(comparison.stop(), _HOURS[-1])] * 2)
        self._bell.set_data(_EXCESS, bell)
        beyond = np.abs(_EXCESS) > _CRITICAL - 1e-9
        self._tails.under(_EXCESS, bell * beyond)
        self._found.set_data([excess], [0.025])

        p = 2 * float(special.ndtr(-abs(excess)))
        differ = comparison.ratio > 1
        verdicts = ("is found", "is missed") if differ else ("is claimed, falsely", "is rightly not claimed")
        sample = f"{failed.sum()} of {failed.size} units failed, {p_phrase(p)}. A difference {verdicts[p >= 0.05]}."
        return (
            f"This sample: {sample if failed.any() else 'no unit failed, so there is nothing to test.'}\n"
            f"{'Power' if differ else 'False alarms'} by formula: about {comparison.power():.0%}, "
            f"with {failed.size * (1 - comparison.censored):.0f} failures expected.{self._draw_simulated()}"
        )

    def _draw_sample(self, comparison: Comparison, time: Array, failed: Mask) -> None:
        """With one common stop, the Kaplan-Meier curve is the fraction of the group that has not failed."""
        for i, truth in enumerate(comparison.reliability(_HOURS)):
            ages = np.sort(time[i, failed[i]])
            left = 1 - np.arange(len(ages) + 1) / comparison.units
            self._truths[i].set_data(_HOURS, truth)
            self._steps[i].set_data([0, *ages, time[i].max()], [*left, left[-1]])
            stops = time[i, ~failed[i]][:1]
            self._ends[i].set_data(stops, np.full(len(stops), left[-1]))

    def _draw_simulated(self) -> str:
        """Draw the histogram of the simulated tests, if there are any, and give their line of the read-out."""
        if self._simulated is None:
            self._bars.set_data([], [])
            return ""
        heights = np.histogram(self._simulated, _BINS)[0] / TESTS / np.diff(_BINS)
        self._bars.set_data(_BINS, np.append(heights, 0))
        found = np.mean(np.abs(self._simulated) > _CRITICAL)
        return f"\nOf {TESTS} simulated tests (black outline), {found:.0%} had p < 0.05."


def logrank_power(*, crossing: bool = False, clear: bool = False) -> Explorer:
    """The log-rank test on one simulated sample, beside its power by formula and, at a button, by simulation.

    With `crossing`, it opens on hazards that change places halfway through the failures. With `clear`, it opens on a
    large difference and a large sample.

    >>> lt.explore.logrank_power().set(ratio=1).readout.splitlines()[1]
    'False alarms by formula: about 5%, with 32 failures expected.'
    """
    return _LogrankPower(bool(crossing), bool(clear))
