"""Lecture 02: one simulated population seen through a moving window, and two fits to what is seen."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SKY,
    Array,
    Explorer,
    Handle,
    Settings,
    Units,
    controls,
    marks,
    strokes,
)

TRUTH = lt.Distribution("weibull", scale=1000, shape=2)
UNITS = 300
_HOURS = np.linspace(0, 2600, 131)
_DRAWN = slice(7, None, 15)  # of the sorted lives
_FATES = {"Counted (censored)": "censored", "Never seen (truncated)": "truncated"}


def population(sample: int) -> Array:
    """The true lives, shortest first."""
    return np.sort(TRUTH.percentile(100 * np.random.default_rng(sample).random(UNITS)))


def observe(lives: Array, settings: Settings) -> lt.Lifetimes:
    """What a study records: failures in the window, and on each side either a count or nothing."""
    opens, closes = settings.opens, settings.closes
    inside = lives[(lives > opens) & (lives <= closes)]
    early = (lives <= opens).sum() if settings.early == "censored" else 0
    late = (lives > closes).sum() if settings.late == "censored" else 0
    count = np.append(np.ones(len(inside)), [early, late])
    return lt.Lifetimes(
        lower=np.append(inside, [-np.inf, closes])[count > 0],
        upper=np.append(inside, [opens, np.inf])[count > 0],
        count=count[count > 0],
        entry=opens if settings.early == "truncated" and opens > 0 else None,
        cutoff=closes if settings.late == "truncated" else None,
    )


def at_face_value(life: lt.Lifetimes, keep_censored: bool) -> lt.Lifetimes:
    """The same record misread as a complete sample of failure times."""
    return lt.Lifetimes(time=life.time, count=life.count * (life.failed | keep_censored))


def _described(settings: Settings) -> tuple[Array, Array, list[str]]:
    """Where each drawn unit's mark is, and its term of the likelihood."""
    lives, opens, closes = population(settings.sample)[_DRAWN], settings.opens, settings.closes
    places, texts = [], []
    for unit, life in enumerate(lives, 1):
        fate = settings.early if life <= opens else settings.late if life > closes else "failed"
        term = f"f({life:.0f})" if fate == "failed" else f"F({opens})" if life <= opens else f"R({closes})"
        if settings.late == "truncated" or (settings.early == "truncated" and opens > 0):
            term += " ÷ P(seen)"
        places.append(np.clip(life, opens, closes) if fate == "censored" else life)
        texts.append(f"Unit {unit}, life {life:.0f} h: {'no term' if fate == 'truncated' else f'term {term}'}")
    return np.array(places), np.arange(1, len(lives) + 1), texts


class _ObservationWindow(Explorer):
    def __init__(self) -> None:
        super().__init__(
            {
                "opens": controls.slider("Opens (hours)", 0, 1000, 200, 50),
                "closes": controls.slider("Closes (hours)", 500, 2500, 900, 50),
                "sample": controls.slider("Sample", 1, 20, 1, 1),
                "early": controls.choice("Shorter lives", _FATES),
                "late": controls.choice("Longer lives", _FATES),
                "naive": controls.choice("Naive fit", {"Drops censored units": "drop", "Calls them failures": "keep"}),
            },
            alt="Simulated lives seen through a window of ages, and the true, properly fitted and naively fitted F(t).",
            size=(900, 380),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        units, curves = figure.subplots(1, 2)
        shown = len(range(UNITS)[_DRAWN])
        units.set(title=f"{shown} of {UNITS} simulated units", ylabel="Unit", ylim=(0, shown + 1), yticks=[])
        curves.set(title="Weibull fits to what is seen", ylabel="Fraction failed F(t)", ylim=(0, 1.02))
        self._windows = []
        for ax in (units, curves):
            ax.set(xlabel="Age (hours)", xlim=(0, _HOURS[-1]))
            self._windows.append(self.moving(ax.axvspan(0, 1, color=SKY, alpha=0.2, linewidth=0, label="Window")))
        self._lives = self.line(units, color="#c8c8c8", linewidth=1)
        marks(units, np.zeros(3), np.array([0, 0, -np.inf]), np.array([0, np.inf, 0]), along="x")
        units.plot([], [], "x", color=GREY, label="Never seen", gid="unseen")
        self._marks = {line.get_gid(): self.moving(line) for line in units.lines[1:]}
        curves.plot(_HOURS, TRUTH.cdf(_HOURS), color="#b4b4b4", linewidth=6, label="Truth")
        self._curves = {
            "proper": self.line(curves, color=BLUE, label="Proper fit"),
            "naive": self.line(curves, "--", color=ORANGE, label="Naive fit"),
        }
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2, "labelcolor": INK}
        units.legend(handles=list(self._marks.values()), **below)
        curves.legend(**below)
        self.handles += [
            Handle(units, "The window opens", "opens", 0.8 * shown),
            Handle(units, "The window closes", "closes", 0.2 * shown),
        ]
        self.units.append(Units(units, _described))

    def update(self, settings: Settings) -> str:
        if settings.closes <= settings.opens:
            raise lt.DataError("the window must open before it closes.")
        lives = population(settings.sample)
        early, late = (lives <= settings.opens).sum(), (lives > settings.closes).sum()
        if UNITS - early - late < 3:
            raise lt.DataError("fewer than three units fail in this window. Widen it.")
        self._draw_units(lives[_DRAWN], settings)
        life = observe(lives, settings)
        proper, naive = self._fit("proper", life), self._fit("naive", at_face_value(life, settings.naive == "keep"))
        before = "left-censored" if settings.early == "censored" else "never seen"
        after = "right-censored" if settings.late == "censored" else "never seen"
        return (
            f"Before the window {early} {before}; in it {UNITS - early - late} failures; after it {late} {after}.\n"
            f"Median life: truth {TRUTH.median:.0f} hours, proper fit {proper}, naive fit {naive}."
        )

    def _draw_units(self, lives: Array, settings: Settings) -> None:
        row = np.arange(1, len(lives) + 1)
        early, late = lives <= settings.opens, lives > settings.closes
        left, right = early & (settings.early == "censored"), late & (settings.late == "censored")
        recorded = np.clip(lives, settings.opens, settings.closes)
        for kind, which in {"failed": ~(early | late), "left-censored": left, "right-censored": right}.items():
            self._marks[kind].set_data(recorded[which], row[which])
        unseen = (early | late) & ~(left | right)
        self._marks["unseen"].set_data(lives[unseen], row[unseen])
        self._lives.set_data(strokes(0, lives), row.repeat(3))
        for window in self._windows:
            window.set(x=settings.opens, width=settings.closes - settings.opens)

    def _fit(self, name: str, life: lt.Lifetimes) -> str:
        """Draw one fit, and give its median in words."""
        try:
            fitted = lt.regress(life).distribution()
        except lt.NoEstimateError:
            self._curves[name].set_data([], [])
            return "has no estimate"
        self._curves[name].set_data(_HOURS, fitted.cdf(_HOURS))
        return f"{fitted.median:.0f}"


def observation_window() -> Explorer:
    """Simulated Weibull lives seen only between two ages, with the rest censored or truncated.

    The proper fit uses each unit's own likelihood term. The naive fit takes the record for a complete sample.

    >>> lt.explore.observation_window().set(opens=900).readout
    'No picture: the window must open before it closes.'
    """
    return _ObservationWindow()
