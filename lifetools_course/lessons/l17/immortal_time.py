"""Lecture 17: a useless treatment that looks good when the time spent waiting for it is credited to it."""

import numpy as np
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
    Mask,
    Settings,
    Units,
    controls,
    strokes,
)

_MEAN_LIFE, _END = 200, 500  # days: of an untreated patient, and of the study
_SHOWN = 14  # patients: more timelines could not be told apart from the back of a room
_RATIOS = [0.25, 0.35, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 4.0]
_PATIENTS = [50, 100, 200, 400, 1000]
_ANALYSES = ["Ever\ntreated", "Start-stop\nrows"]


def simulate(settings: Settings) -> tuple[Array, Mask, Array]:
    """(days, died, day of treatment). The last is infinite for a patient who was never treated."""
    life, offer = np.random.default_rng(settings.sample).exponential(size=(settings.patients, 2)).T
    life, offer = _MEAN_LIFE * life, settings.wait * offer
    life = np.where(life > offer, offer + (life - offer) / settings.ratio, life)
    days = np.minimum(life, _END)
    return days, life <= _END, np.where(offer < days, offer, np.inf)


def _hazard_ratio(start: Array, stop: Array, died: Mask, x: Array) -> Array:
    """The lower limit, the estimate and the upper limit."""
    fit = lt.cox(lt.Lifetimes({"x": x}, entry=start, time=stop, failed=died), "x")
    return fit.hazard_ratios().loc["x", ["lower", "estimate", "upper"]].to_numpy()


def analyses(days: Array, died: Mask, treated_on: Array) -> tuple[Array, Array]:
    """The hazard ratio with its limits: from a covariate "ever treated", and from start-stop rows."""
    ever = np.isfinite(treated_on)
    if not (died & ever).any() or not (died & ~ever).any():
        raise lt.DataError("a hazard ratio needs a death with the treatment and one without. Add patients.")
    zeros, later = np.zeros(len(days)), np.ones(ever.sum())
    split = _hazard_ratio(
        np.append(zeros, treated_on[ever]),
        np.append(np.minimum(days, treated_on), days[ever]),
        np.append(died & ~ever, died[ever]),
        np.append(zeros, later),
    )
    return _hazard_ratio(zeros, days, died, ever.astype(float)), split


def _described(settings: Settings) -> tuple[Array, Array, list[str]]:
    days, died, treated_on = (values[:_SHOWN] for values in simulate(settings))
    texts = [
        f"Patient {i}: {f'treated on day {on:.0f}' if on < np.inf else 'never treated'}, "
        f"{'died' if dead else 'still alive'} on day {day:.0f}"
        for i, (day, dead, on) in enumerate(zip(days, died, treated_on, strict=True), 1)
    ]
    return days, np.arange(1, _SHOWN + 1), texts


class _ImmortalTime(Explorer):
    def __init__(self) -> None:
        super().__init__(
            {
                "wait": controls.slider("Mean wait (days)", 20, 300, 100, 10),
                "ratio": controls.ladder("True hazard ratio", _RATIOS, 1.0),
                "patients": controls.ladder("Patients", _PATIENTS, 200),
                "sample": controls.slider("Sample number", 1, 20, 1, 1),
            },
            alt="Timelines of simulated patients who wait for a treatment, and its hazard ratio from two analyses.",
            size=(900, 400),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[2, 1])
        self._build_timelines(left)
        lt.plot.log_axis(right, "y").set(
            title="Estimates, 95% limits", ylabel="Hazard ratio", ylim=(0.01, 10), xlim=(-0.6, 1.6)
        )
        right.set_xticks([0, 1], _ANALYSES)
        right.grid(False, axis="x")
        right.axhline(1, color=GREY, linewidth=0.8)
        self._truth = self.line(right, "--", color=INK, linewidth=1.4, label="True ratio")
        self._limits = [self.line(right, color=colour) for colour in (ORANGE, BLUE)]
        self._estimates = [self.line(right, "s", color=colour) for colour in (ORANGE, BLUE)]
        figure.legend(loc="outside lower center", ncols=4)
        self.handles += [Handle(left, "Mean wait", "wait", 0), Handle(right, "True hazard ratio", 0.5, "ratio")]
        self.units.append(Units(left, _described))

    def _build_timelines(self, ax: Axes) -> None:
        ax.set(title=f"The first {_SHOWN} simulated patients", xlabel="Days since joining the list", ylabel="Patient")
        ax.set(xlim=(0, 1.03 * _END), ylim=(-0.8, _SHOWN + 0.7), yticks=[1, 5, 10, _SHOWN])
        ax.grid(False)
        self._spans = [
            self.line(ax, style, color=colour, lw=width, solid_capstyle="butt", label=label)
            for style, colour, width, label in [
                (":", INK, 1.4, "Never treated"),
                ("-", ORANGE, 6, "Waiting, treated later"),
                ("-", BLUE, 2, "After treatment"),
            ]
        ]
        self._died = self.line(ax, "o", color=INK, ms=6, label="Died")
        self._alive = self.line(ax, ">", color=INK, mfc="white", ms=7, label="Still alive")
        self._wait = self.moving(ax.axvline(0, color=GREY, linewidth=0.8, label="Mean wait"))

    def update(self, settings: Settings) -> str:
        days, died, treated_on = simulate(settings)
        ever, results = np.isfinite(treated_on), analyses(days, died, treated_on)
        row, zeros = np.arange(1, len(days) + 1), np.zeros(len(days))
        shown = row <= _SHOWN
        spans = [(zeros, days, ~ever), (zeros, treated_on, ever), (treated_on, days, ever)]
        for line, (start, stop, who) in zip(self._spans, spans, strict=True):
            line.set_data(strokes(start[who & shown], stop[who & shown]), row[who & shown].repeat(3))
        self._died.set_data(days[shown & died], row[shown & died])
        self._alive.set_data(days[shown & ~died], row[shown & ~died])
        self._wait.set_xdata([settings.wait] * 2)
        self._truth.set_data([-0.6, 1.6], [settings.ratio] * 2)
        for i, (lower, estimate, upper) in enumerate(results):
            self._limits[i].set_data([i, i], [lower, upper])
            self._estimates[i].set_data([i], [estimate])
        wrong, right = (f"{ratio:.2f} (95% limits {lower:.2f} to {upper:.2f})" for lower, ratio, upper in results)
        return (
            f"{ever.sum()} of {len(days)} patients were treated. They first waited {treated_on[ever].sum():.0f} days "
            "in total, with no deaths.\n"
            f"Ever treated, which counts those days as treated: hazard ratio {wrong}.\n"
            f"Start-stop rows, which count them as untreated: {right}. The truth is {settings.ratio:g}."
        )


def immortal_time() -> Explorer:
    """A simulated waiting list, analysed with the covariate "ever treated" and with start-stop rows.

    An untreated life is exponential, with a mean of 200 days. The treatment is offered after an independent exponential
    time with the mean `wait`. If the patient is still alive, it multiplies the hazard by `ratio` from then on. The
    study ends at 500 days. Within one `sample`, each patient keeps the same random numbers as the other controls move.

    >>> print(lt.explore.immortal_time().set(ratio=2).readout.split(". ")[-1])
    The truth is 2.
    """
    return _ImmortalTime()
