"""Lecture 13: how often 95% intervals for a Weibull percentile miss the truth, and on which side."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import BLUE, GREY, INK, ORANGE, Array, Explorer, Handle, Settings, controls, strokes

TRUTH = lt.Model(coef=[0], shape=2)  # the coverage is the same for every scale and shape
DRAWN, RUNS, BOOTSTRAP_RUNS, REFITS = 40, 2000, 500, 199
METHODS = {"wald": "Wald", "likelihood": "likelihood", "bootstrap_percentile": "percentile", "bootstrap_t": "t"}
_AGES = np.linspace(0, 2, 81)  # in scales
_REACH = 20  # the ratio to the truth at the edges of the left panel
_WIDEST = 50  # the per cent of misses at the edges of the right panel


@dataclass(frozen=True)
class Trial:
    """A test of `units` that stops at the age which `censored` per cent outlive, to estimate the `percent` life."""

    units: int = 10
    censored: int = 50
    percent: int = 10
    seed: int = 1

    @property
    def stop(self) -> float:
        return (-np.log(self.censored / 100)) ** TRUTH.sigma if self.censored else np.inf

    def wald(self, tests: int) -> Array:
        """Lower limits, estimates and upper limits as ratios to the truth; NaN for a test with no estimate."""
        plan = lt.Plan(TRUTH, n=self.units, stop=self.stop)
        runs = plan.simulate(percent=self.percent, runs=tests, seed=self.seed, progress=False)
        ratios = runs[["lower", "estimate", "upper"]].to_numpy().T / TRUTH.distribution().percentile(self.percent)
        return np.clip(ratios, np.exp(-50), np.exp(50))

    def study(self, runs: int, refits: int = 0, progress: Any = None) -> lt.Coverage:
        return lt.coverage(
            TRUTH,
            n=self.units,
            stop=self.stop,
            percent=self.percent,
            runs=runs,
            refits=refits,
            seed=self.seed,
            progress=progress,
        )


@cache
def _opening() -> lt.Coverage:
    return Trial().study(RUNS)


def _segments(starts: Array, ends: Array, rows: Array) -> tuple[Array, Array]:
    """Horizontal strokes as one broken line."""
    return strokes(starts, ends), rows.repeat(3)


class _Coverage(Explorer):
    def __init__(self) -> None:
        opening = Trial()
        self._studies = {opening: _opening()}  # by setting, so that a result is never shown under another
        super().__init__(
            {
                "units": controls.ladder("Units", [10, 20, 30, 50, 100], opening.units),
                "censored": controls.ladder("Censored (%)", [0, 25, 50, 70, 85, 90, 95], opening.censored),
                "percent": controls.ladder("Percentile (%)", [1, 10, 50], opening.percent),
                "seed": controls.slider("Random seed", 1, 20, opening.seed, 1),
            },
            alt="Wald intervals from simulated tests, and how often four kinds of interval lie too low or too high.",
            buttons={
                f"Run {RUNS}": lambda: self._run(RUNS, 0),
                f"Bootstrap {BOOTSTRAP_RUNS}": lambda: self._run(BOOTSTRAP_RUNS, REFITS),
            },
            size=(900, 400),
        )

    def _trial(self) -> Trial:
        return Trial(**vars(self.settings))

    def _run(self, runs: int, refits: int) -> None:
        self.progress(0)
        self._studies[self._trial()] = self._trial().study(runs, refits, self.progress)

    def restore(self) -> None:
        self._studies = {Trial(): _opening()}
        super().restore()

    def build(self, figure: Figure, settings: Settings) -> None:
        plan, tests, misses = figure.subplots(1, 3, width_ratios=[0.8, 1.2, 1.2])
        self._build_plan(plan)
        self._build_tests(tests)
        self._build_misses(misses)
        for ax in (tests, misses):
            ax.grid(False, axis="y")
            ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, columnspacing=1, handlelength=1.2)

    def _build_plan(self, ax: Axes) -> None:
        """The true F(t), with the end of the test and the percentile on it."""
        truth = TRUTH.distribution()
        ax.plot(_AGES, 100 * truth.cdf(_AGES), color=BLUE)
        ax.set(title="The test", xlabel="Age ÷ scale", ylabel="Per cent failed", xlim=_AGES[[0, -1]], ylim=(-4, 104))
        self._stop = self.moving(ax.axvline(1, color=INK, linestyle=":", linewidth=1.4, label="End of test"))
        self._target = self.line(ax, "-D", color=ORANGE, lw=1, markevery=[1], label="Percentile")
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))

        def stop(age: float, *_: Any) -> dict[str, float]:
            return {"censored": 100 * truth.reliability(age)}

        self.handles += [
            Handle(ax, "End of the test", lambda _: self._trial().stop, 90, stop, "x"),
            Handle(ax, "Percentile", lambda s: truth.percentile(s.percent), "percent"),
        ]

    def _build_tests(self, ax: Axes) -> None:
        lt.plot.log_axis(ax, "x")
        ax.set(title=f"{DRAWN} simulated Wald intervals", xlabel="Life ÷ true percentile", ylabel="Test")
        ax.set(xlim=(1 / _REACH, _REACH), ylim=(DRAWN + 1, 0), yticks=[1, 10, 20, 30, 40])
        ax.axvline(1, color=INK, linewidth=1)
        self._held = self.line(ax, color=GREY, linewidth=1, label="Covers")
        self._missed = self.line(ax, color=ORANGE, lw=3, solid_capstyle="butt", label="Misses")
        self._estimates = self.line(ax, "|", color=INK, ms=5)
        self._empty = self.line(ax, "x", color=INK, ms=5, label="No estimate")

    def _build_misses(self, ax: Axes) -> None:
        ax.set(title="Misses in the long run", xlabel="← Too low (%) Too high →")
        ax.set(xlim=(-_WIDEST, _WIDEST), ylim=(3.6, -0.6))
        ticks = range(-40, 41, 20)
        ax.set_xticks(ticks, [str(abs(tick)) for tick in ticks])
        ax.set_yticks(range(4), ["Wald", "Likelihood", "Bootstrap\npercentile", "Bootstrap-t"])
        ax.axvspan(-2.5, 2.5, color=GREY, alpha=0.3, linewidth=0, label="2.5% a side")
        self._bars = [self.line(ax, color=colour, linewidth=18, solid_capstyle="butt") for colour in (BLUE, ORANGE)]
        self._errors = self.line(ax, color=INK, linewidth=1.5, label="± 2 se")
        self._not_run = self.moving(ax.text(6, 0, "not run", va="center", color=GREY, fontsize=11))
        self._notes = [self.moving(ax.text(6, row, "", va="center", color=GREY, fontsize=11)) for row in range(4)]

    def update(self, settings: Settings) -> str:
        trial, rows = self._trial(), np.arange(1, DRAWN + 1)
        lower, estimate, upper = trial.wald(DRAWN)
        empty, missed = np.isnan(estimate), (lower > 1) | (upper < 1)
        for line, these in ((self._held, ~missed & ~empty), (self._missed, missed)):
            line.set_data(*_segments(lower[these], upper[these], rows[these]))
        self._stop.set_xdata([min(trial.stop, _AGES[-1])] * 2)
        self._target.set_data([0, TRUTH.distribution().percentile(trial.percent)], [trial.percent] * 2)
        self._estimates.set_data(estimate, rows)
        self._empty.set_data(np.full(empty.sum(), 1.2 / _REACH), rows[empty])
        return (
            f"Expected failures: {trial.units * (100 - trial.censored) / 100:g}. "
            f"Wald missed in {missed.sum()} of the {DRAWN - empty.sum()} intervals drawn.\n"
            + self._draw_misses(self._studies.get(trial))
        )

    def _draw_misses(self, study: lt.Coverage | None) -> str:
        """Draw the study of the present setting, if there is one, and give its lines of the read-out."""
        for note in self._notes:
            note.set_text("")
        done = 0 if study is None else len(study.table)
        self._not_run.set(y=(done + 3) / 2, visible=done < len(METHODS))  # amid the rows that are empty
        if study is None:
            for line in (*self._bars, self._errors):
                line.set_data([], [])
            return "That is too few to judge by. Press a button to simulate this setting."
        table = study.table
        rows, shares = np.arange(len(table)), table[["too_low", "too_high"]].to_numpy().T
        ends = 100 * shares * [[-1], [1]]
        margins = 200 * np.sqrt(shares * (1 - shares) / table["runs"].to_numpy())
        for bar, end in zip(self._bars, ends, strict=True):
            bar.set_data(*_segments(0 * end, end, rows))
        self._errors.set_data(*_segments((ends - margins).ravel(), (ends + margins).ravel(), np.tile(rows, 2)))
        for note, low in zip(self._notes, -ends[0], strict=False):
            note.set_text(f"{low:.0f}% too low" if low > _WIDEST else "")
        covered = ", ".join(
            f"{METHODS[method]} {100 * share:.1f} ± {100 * se:.1f}"
            for method, share, se in zip(table.index, table["covered"], table["se"], strict=True)
        )
        return (
            f"Of {len(study.runs) + study.no_estimate} tests, {study.no_estimate} had no estimate. "
            f"Coverage in the rest (% ± se):\n{covered}. "
            f"Wald is too low in {shares[0, 0]:.1%} and too high in {shares[1, 0]:.1%}."
        )


def coverage() -> Explorer:
    """Intervals for a Weibull percentile from simulated tests with a fixed stop, and their real coverage.

    One button simulates Wald and likelihood intervals. The other, which is slower, adds both bootstrap intervals.

    >>> lt.explore.coverage().set(units=20, censored=85).readout.startswith("Expected failures: 3.")
    True
    """
    return _Coverage()
