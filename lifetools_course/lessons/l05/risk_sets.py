"""Lecture 05: the Kaplan-Meier estimate, built one risk set at a time."""

from typing import Any

import numpy as np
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
    marks,
    strokes,
)

_DATA = {"Fans": "fans", "Batteries, batch 2": "batteries", "Every twentieth resident": "residents"}
_UNITS = {"fans": "hours", "batteries": "cycles", "residents": "years"}
_SHORTCUTS = {
    "None": "none",
    "Failures so far / all units": "fraction",
    "Censored units dropped": "dropped",
    "Censored units called failures": "failures",
    "Entry ignored": "entry",
}
_NAMES = {shortcut: name for name, shortcut in _SHORTCUTS.items()}


def _sample(data: str) -> lt.Lifetimes:
    if data == "residents":
        home = lt.load("channing").query("exit_age > entry_age").iloc[::20]
        return lt.Lifetimes(time=home["exit_age"] / 12, failed=home["died"], entry=home["entry_age"] / 12)
    if data == "batteries":
        return lt.Lifetimes(lt.load("batteries").query("batch == 2"), time="cycles", failed="failed")
    return lt.Lifetimes(lt.load("fans"), time="hours", failed="failed")


def _misread(life: lt.Lifetimes, shortcut: str) -> lt.Lifetimes:
    """The lifetimes as a shortcut takes them to be. None of the shortcuts knows about entry."""
    time, failed = life.time, life.failed
    if shortcut == "fraction":
        return lt.Lifetimes(time=np.where(failed, time, time.max()), failed=failed)
    if shortcut == "dropped":
        return lt.Lifetimes(time=time[failed])
    return lt.Lifetimes(time=time) if shortcut == "failures" else lt.Lifetimes(time=time, failed=failed)


class _RiskSets(Explorer):
    def __init__(self) -> None:
        self._lives = {data: _sample(data) for data in _UNITS}
        self._tables = {data: lt.kaplan_meier(life).table for data, life in self._lives.items()}
        steps = len(self._tables["fans"])
        super().__init__(
            {
                "data": controls.choice("Data", _DATA),
                "step": controls.slider("Risk set", 1, steps, steps, 1),
                "shortcut": controls.choice("Shortcut", _SHORTCUTS, "fraction"),
            },
            alt="Each unit's timeline with one risk set in bold, beside the Kaplan-Meier curve up to that age.",
            rebuild_on=["data", "shortcut"],
            size=(900, 400),
        )

    def changed(self, name: str) -> None:
        if name == "data":
            controls.set_range(self.controls["step"], 1, len(self._tables[self.controls["data"].value]), 1, 1)

    def build(self, figure: Figure, settings: Settings) -> None:
        life = self._lives[settings.data]
        order = np.argsort(life.time, kind="stable")
        self._from, self._to, failed = np.maximum(life.entry, 0)[order], life.time[order], life.failed[order]
        self._rows = np.arange(1, len(life) + 1)
        self._start, end = self._from.min(), self._to.max()
        left, right = figure.subplots(1, 2)
        left.hlines(self._rows, self._from, self._to, color=GREY, linewidth=0.6)
        marks(left, self._rows, self._to, np.where(failed, self._to, np.inf), along="x")
        for line in left.lines:
            if len(life) > 40:
                line.set(markersize=5, markeredgewidth=0.9)
            self.moving(line)
        left.set(title="The risk set, in bold", ylabel="Unit", ylim=(-0.02 * len(life), 1.04 * len(life)))
        left.locator_params(axis="y", integer=True)
        left.grid(False)
        right.set(title="The estimate so far", ylabel="Reliability R(t)", ylim=(-0.03, 1.04))
        for ax in (left, right):
            ax.set(xlabel=f"Age ({_UNITS[settings.data]})", xlim=(self._start, end + 0.04 * (end - self._start)))
            ax.locator_params(axis="x", nbins=5)
        self._bold = self.line(left, color=BLUE, linewidth=2.2, solid_capstyle="butt")
        self._cursors = [self.moving(ax.axvline(end, color=INK, linestyle=":", linewidth=1.2)) for ax in (left, right)]
        stairs: dict[str, Any] = {"drawstyle": "steps-post"}
        self._curve = self.line(right, color=BLUE, label="Kaplan-Meier", **stairs)
        self._point = self.line(right, "o", color=BLUE, zorder=3)
        if settings.shortcut != "none":
            self._wrong = lt.kaplan_meier(_misread(life, settings.shortcut)).table["estimate"]
            self._wrong_curve = self.line(right, "--", color=ORANGE, label=_NAMES[settings.shortcut], **stairs)
        figure.legend(*right.get_legend_handles_labels(), loc="outside lower right", ncols=2)
        ages = self._tables[settings.data].index.to_numpy()

        def step(age: float, *_: Any) -> dict[str, Any]:
            return {"step": np.abs(ages - age).argmin() + 1}

        for ax, height in ((left, 0.1 * len(life)), (right, 0.1)):
            self.handles.append(Handle(ax, "Age", lambda s: ages[s.step - 1], height, step, "x", anywhere=True))
        fates = [
            f"Unit {k}: {'failed' if f else 'censored'} at {t:.5g}"
            for k, t, f in zip(self._rows, self._to, failed, strict=True)
        ]

        def described(settings: Settings) -> tuple[Array, Array, list[str]]:
            at_risk = (self._from < ages[settings.step - 1]) & (self._to >= ages[settings.step - 1])
            return (
                self._to,
                self._rows,
                [f"{fate}, {'' if at else 'not '}at risk" for fate, at in zip(fates, at_risk, strict=True)],
            )

        self.units.append(Units(left, described))

    def _up_to(self, age: float, estimate: Any) -> tuple[Array, Array]:
        """The corners of a step curve, from its start to this age."""
        taken = estimate[estimate.index <= age]
        heights = np.append(1.0, taken)
        return np.array([self._start, *taken.index, age]), np.append(heights, heights[-1])

    def update(self, settings: Settings) -> str:
        table, k = self._tables[settings.data], settings.step - 1
        age, n, d = table.index[k], table["at_risk"].iloc[k], table["failed"].iloc[k]
        at_risk = (self._from < age) & (self._to >= age)
        self._bold.set_data(strokes(self._from[at_risk], self._to[at_risk]), self._rows[at_risk].repeat(3))
        for cursor in self._cursors:
            cursor.set_xdata([age, age])
        ages, heights = self._up_to(age, table["estimate"])
        before, after = heights[-3], heights[-1]
        self._curve.set_data(ages, heights)
        self._point.set_data([age], [after])

        units, gone, late = len(self._rows), table["failed"].iloc[:k].sum(), (self._from >= age).sum()
        absent = f"{gone} failed and {units - n - gone - late} censored earlier"
        absent += f", {late} yet to enter" if late else ""
        last = f"Each unit at risk stands for {before / n:.1%} of the population."
        if settings.shortcut != "none":
            ages, heights = self._up_to(age, self._wrong)
            self._wrong_curve.set_data(ages, heights)
            last += f" The shortcut gives R = {heights[-1]:.3f}."
        return (
            f"At {round(age, 1):g} {_UNITS[settings.data]}, {n} of the {units} units {'is' if n == 1 else 'are'} "
            f"at risk ({absent}).\n"
            f"{d} fail{'s' if d == 1 else ''}, so R = {before:.3f} × {n - d}/{n} = {after:.3f}.\n{last}"
        )


def risk_sets() -> Explorer:
    """Step through the failure times, and see who is at risk at each and what that does to the estimate.

    `data` is "fans", "batteries" or "residents", who enter late. Changing it goes back to the first `step`.
    `shortcut` adds a wrong estimate: "fraction", "dropped", "failures" or "entry" (or "none"). All ignore entry.

    >>> print(lt.explore.risk_sets().set(data="batteries", step=10))
    At 678 cycles, 10 of the 20 units are at risk (9 failed and 1 censored earlier).
    1 fails, so R = 0.550 × 9/10 = 0.495.
    Each unit at risk stands for 5.5% of the population. The shortcut gives R = 0.500.
    """
    return _RiskSets()
