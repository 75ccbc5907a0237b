"""Lecture 20: repairs from as bad as old to as good as new, and what they do to a power-law forecast."""

import numpy as np
from matplotlib.figure import Figure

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
    Values,
    controls,
)

_SCALE, _LONGEST, _PERIOD = 500, 1500, 500  # days: the Weibull scale, the longest watch, and the period of the forecast
_OLDEST = _LONGEST + _PERIOD
_AGES = np.linspace(0, _OLDEST, 201)
_WITHIN_A_GAP = np.linspace(0, 1, 30) ** 2  # closest together just after a repair, where the hazard bends most
_SYSTEMS = 400
_MOST_REPAIRS = 80  # of one system: over 8 standard deviations above the largest mean, which is 4**2.5 = 32
_SEED = 20


def simulate(shape: float, effect: float, sample: int) -> Array:
    """The ages at the repairs, with a row for each system. A repair at age t leaves the effective age (1 - effect)·t.

    The next failure comes when Z(effective age) has grown by a unit exponential.
    """
    draws = np.random.default_rng([_SEED, sample]).exponential(size=(_MOST_REPAIRS, _SYSTEMS))
    ages = [np.zeros(_SYSTEMS)]
    for draw in draws:
        start = (1 - effect) * ages[-1]
        ages.append(ages[-1] + _SCALE * ((start / _SCALE) ** shape + draw) ** (1 / shape) - start)
    return np.column_stack(ages[1:])


def _hazard(ages: Array, shape: float) -> Array:
    """Per 1000 days. Below shape 1 it is infinite at age 0, so it starts from a small age."""
    return 1000 * shape / _SCALE * (np.maximum(ages, 1e-3) / _SCALE) ** (shape - 1)


class _RepairEffect(Explorer):
    def __init__(self) -> None:
        super().__init__(
            {
                "effect": controls.slider("Age removed (%)", 0, 100, 0, 5),
                "shape": controls.slider("Weibull shape α", 0.5, 2.5, 2.0, 0.1),
                "end": controls.slider("Watch ends (days)", 300, _LONGEST, 1000, 50),
                "sample": controls.slider("Sample number", 1, 20, 1, 1),
            },
            alt="The effective age and the hazard of one simulated system, and the mean number of repairs of a fleet.",
            size=(900, 380),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        age, hazard, mean = figure.subplots(1, 3, width_ratios=[1, 1, 1.3])
        age.set(title="One simulated system", ylabel="Effective age (days)", ylim=(-60, _OLDEST))
        hazard.set(title="Its hazard", ylabel="Failures per 1000 days", ylim=(0, 18))
        mean.set(title=f"{_SYSTEMS} simulated systems", ylabel="Mean number of repairs", ylim=(0, 18))
        self._age = self.line(age, color=BLUE)
        self._repairs = self.line(age, "o", color=BLUE, markersize=5, label="Repair")
        self._hazard = self.line(hazard, color=BLUE)
        self._mean = self.line(mean, color=BLUE, label="Counted")
        self._fit = self.line(mean, "--", color=ORANGE, label="Fitted power law")
        old = {"color": INK, "linestyle": ":", "linewidth": 1.4, "zorder": 3}
        age.plot(_AGES, _AGES, label="As bad as old", **old)
        self._old_hazard, self._old_mean = (self.line(ax, **old) for ax in (hazard, mean))
        self._end = self.moving(mean.axvline(0, color=GREY, linewidth=1.2, label="End of the watch"))
        for ax in (age, hazard, mean):
            ax.set(xlabel="Age (days)", xlim=(0, _OLDEST))
        figure.legend(loc="outside lower center", ncols=5, columnspacing=1.2)

        def after_first(settings: Settings) -> float:
            return float((1 - settings.effect / 100) * self._own[0])

        def shape_through(_: float, count: float, settings: Settings) -> Values:
            return {"shape": np.log(max(count, 1)) / np.log(_LONGEST / _SCALE)}

        self.handles += [
            Handle(
                age,
                "Effective age after the first repair",
                lambda _: self._own[0],
                after_first,
                lambda _, y, s: {"effect": 100 * (1 - y / self._own[0])},
                "y",
            ),
            Handle(mean, "Weibull shape", _LONGEST, lambda s: (_LONGEST / _SCALE) ** s.shape, shape_through, "y"),
            Handle(mean, "End of the watch", "end", 17),
        ]
        self.units.append(Units(age, self._describe))

    def _describe(self, _: Settings) -> tuple[Array, Array, list[str]]:
        ages, effective = map(np.asarray, self._repairs.get_data())
        pairs = enumerate(zip(ages, np.diff(ages, prepend=0), strict=True), 1)
        return ages, effective, [f"Repair {i} at {t:.0f} days, after a gap of {gap:.0f} days" for i, (t, gap) in pairs]

    def update(self, settings: Settings) -> str:
        shape, effect, end = settings.shape, settings.effect / 100, settings.end
        fleet = simulate(shape, effect, settings.sample)
        # The system shown has a late first repair, so that the handle there has room to move.
        self._own = fleet[np.argsort(fleet[:, 0])[int(0.8 * _SYSTEMS)]]
        edges = np.concatenate([[0], self._own[self._own < _OLDEST], [_OLDEST]])
        ages = edges[:-1, None] + np.diff(edges)[:, None] * _WITHIN_A_GAP
        effective = ages - effect * ages[:, :1]
        self._age.set_data(ages.ravel(), effective.ravel())
        self._repairs.set_data(ages[:-1, -1], effective[:-1, -1])
        self._hazard.set_data(ages.ravel(), _hazard(effective.ravel(), shape))
        self._old_hazard.set_data(_AGES, _hazard(_AGES, shape))
        self._old_mean.set_data(_AGES, (_AGES / _SCALE) ** shape)

        repairs = np.sort(fleet[fleet <= _OLDEST])
        seen, later = np.searchsorted(repairs, [end, end + _PERIOD], side="right")
        fitted = seen / np.log(end / repairs[:seen]).sum()
        self._mean.set_data(_AGES, np.searchsorted(repairs, _AGES, side="right") / _SYSTEMS)
        self._fit.set_data(_AGES, seen / _SYSTEMS * (_AGES / end) ** fitted)
        self._end.set_xdata([end, end])
        forecast = seen * ((1 + _PERIOD / end) ** fitted - 1)
        kind = {0: "as bad as old", 100: "as good as new"}.get(settings.effect, "between old and new")
        return (
            f"A repair leaves the system {kind}. The power law fitted to {end} days has shape {fitted:.2f}.\n"
            f"Repairs of one system in the next {_PERIOD} days: "
            f"forecast {forecast / _SYSTEMS:.2f}, counted {(later - seen) / _SYSTEMS:.2f} on average."
        )


def repair_effect() -> Explorer:
    """Simulated systems whose repairs leave them as bad as old, as good as new, or between the two.

    A new system has a Weibull life with scale 500 days. After a repair its effective age is its real age less `effect`
    per cent, and its hazard is that of a new system that has reached the effective age. A power law is fitted to the
    repairs up to `end`, and forecasts the next 500 days. Within one `sample`, each system keeps its random numbers.

    >>> print(lt.explore.repair_effect().set(effect=100).readout.split(".")[0])
    A repair leaves the system as good as new
    """
    return _RepairEffect()
