"""The explorer of lesson 22. This file and its last function have its name: `lt.explore.lesson_22`."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import BLUE, ORANGE, Explorer, Handle, Settings, controls

LONGEST = 12_000  # hours


class _Warranty(Explorer):
    def __init__(self) -> None:
        life = lt.Lifetimes(lt.load("fans"), time="hours", failed="failed")
        self.fitted = lt.regress(life).distribution()
        super().__init__(
            {"warranty": controls.slider("Warranty (hours)", 500, LONGEST, 4000, 500)},
            alt="The fitted percentage of units that have failed by each age, with the end of the warranty marked.",
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        """Draw all that stands still. This runs once."""
        ax = figure.subplots()
        ages = np.linspace(0, LONGEST, 100)
        ax.plot(ages, self.per_cent_failed(ages), color=BLUE)
        ax.set(xlabel="Age (hours)", ylabel="Per cent failed", xlim=(0, LONGEST))
        ax.set_ylim(bottom=0)
        self.guide = self.line(ax, "--", color=ORANGE)
        self.handles.append(Handle(ax, "Warranty", "warranty", lambda now: self.per_cent_failed(now.warranty)))

    def update(self, settings: Settings) -> str:
        """Move the rest, and return the read-out. This runs whenever a control moves."""
        age = settings.warranty
        failed = self.per_cent_failed(age)
        self.guide.set_data([age, age, 0], [0, failed, failed])
        return f"By {age} hours, {failed:.1f}% of the units have failed."

    def per_cent_failed(self, ages: Any) -> Any:
        return 100 * self.fitted.cdf(ages)


def lesson_22() -> Explorer:
    """The percentage of units that fail within a warranty."""
    return _Warranty()
