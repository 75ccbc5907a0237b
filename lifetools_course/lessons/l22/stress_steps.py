"""Lecture 22: a voltage that changes in steps, and the exposure that builds up under it."""

import numpy as np
from matplotlib.figure import Figure

from lifetools.kit import BLUE, GREY, INK, ORANGE, Explorer, Handle, Settings, controls

_USE = 2.0  # volts
_SCALE, _SHAPE = 1200, 2.5  # the Weibull life at use, in hours
_END = 400  # hours of testing
_MEETING = 300  # hours: the first change comes before this age and the second after it, so they keep their order
_TOP = 2200  # hours: the highest equivalent age that is drawn


class _StressSteps(Explorer):
    def __init__(self) -> None:
        super().__init__(
            {
                "first": controls.slider("Step 2 starts (h)", 0, _MEETING, 250, 10),
                "middle": controls.slider("Step 2 (V)", _USE, 5.0, 3.0, 0.1),
                "second": controls.slider("Step 3 starts (h)", _MEETING, _END - 10, 350, 10),
                "last": controls.slider("Step 3 (V)", _USE, 5.0, 4.0, 0.1),
                "power": controls.slider("Power B", 0.0, 8.0, 4.0, 0.5),
            },
            alt="A voltage in three steps, and the equivalent age at 2 V, which grows faster at a higher voltage.",
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        profile, exposure = figure.subplots(1, 2)
        profile.set(title="Profile", ylabel="Voltage (V)", ylim=(1.6, 5.4), yticks=[2, 3, 4, 5])
        exposure.set(title="Exposure", ylabel="Hours at 2 V", ylim=(0, _TOP), yticks=[0, 1000, 2000])
        for ax in (profile, exposure):
            ax.set(xlabel="Age in the test (hours)", xlim=(0, _END))
        exposure.grid(False)
        for percent in (10, 50, 90):
            age = _SCALE * (-np.log(1 - percent / 100)) ** (1 / _SHAPE)
            exposure.axhline(age, color=GREY, linestyle="--", linewidth=1)
            exposure.text(8, age + 25, f"{percent}% failed", color=INK, va="bottom")
        self._profile = self.line(profile, color=ORANGE, drawstyle="steps-post")
        self._exposure = self.line(exposure, color=BLUE)
        self.handles += [Handle(profile, "Step 2", "first", "middle"), Handle(profile, "Step 3", "second", "last")]

    def update(self, settings: Settings) -> str:
        edges = np.array([0, settings.first, settings.second, _END])
        volts = np.array([_USE, settings.middle, settings.last])
        factors = (volts / _USE) ** settings.power
        equivalent = np.append(0, np.cumsum(factors * np.diff(edges)))
        failed = 1 - np.exp(-((equivalent[-1] / _SCALE) ** _SHAPE))
        self._profile.set_data(edges, np.append(volts, volts[-1]))
        self._exposure.set_data(edges, equivalent)
        return (
            f"The {_END} hours of the test equal {equivalent[-1]:.0f} hours at 2 V.\n"
            f"By the end, {failed:.0%} of the units have failed."
        )


def stress_steps() -> Explorer:
    """A test of 400 hours in three steps of voltage, under the cumulative exposure model.

    The test starts at 2 V, where life is Weibull with scale 1200 hours and shape 2.5. The voltage changes to `middle`
    at the age `first`, and to `last` at the age `second`. An hour at v volts equals (v / 2)**power hours at 2 V.

    >>> print(lt.explore.stress_steps().set(power=2).readout.splitlines()[0])
    The 400 hours of the test equal 675 hours at 2 V.
    """
    return _StressSteps()
