"""Lecture 21: each running fan's chance of failing, and the sum of these chances against the horizon."""

import numpy as np
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import BLUE, GREY, ORANGE, Array, Explorer, Handle, Settings, Units, Values, controls

_LONGEST, _OLDEST = 18_000, 24_000  # hours: the ends of the two axes
_HORIZONS = np.linspace(0, _LONGEST, 91)
_AGES = _OLDEST * np.linspace(0, 1, 80) ** 2  # closest together near 0, where a falling hazard bends most


class _FieldForecast(Explorer):
    def __init__(self) -> None:
        fans = lt.load("fans")
        life = lt.Lifetimes(fans, time="hours", failed="failed")
        self._real_ages = fans.loc[fans["failed"] == 0, "hours"].to_numpy(dtype=float)
        shapes = {"fitted": None, "wear-out": 2.0, "early": 0.5}
        self._models = {name: lt.regress(life, shape=shape).distribution() for name, shape in shapes.items()}
        labels = {"Fitted, 1.06": "fitted", "Wear-out, 2": "wear-out", "Early failures, 0.5": "early"}
        super().__init__(
            {
                "horizon": controls.slider("Horizon (hours)", 200, _LONGEST, 8760, 40),
                "ages": controls.slider("Ages (% of real)", 0, 200, 100, 5),
                "shape": controls.choice("Shape α", labels),
            },
            alt="Each running fan's chance of failing against its age, and the expected failures against the horizon.",
            size=(900, 380),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        each, fleet = figure.subplots(1, 2)
        each.set(xlabel="Age today (hours)", ylabel="Chance of failing", xlim=(-600, _OLDEST), ylim=(0, 1.05))
        fleet.set(xlabel="Horizon (hours)", ylabel="Expected failures", xlim=(0, _LONGEST), ylim=(0, 60))
        each.set_xticks([0, 10_000, 20_000])
        fleet.set_xticks([0, 5000, 10_000, 15_000])
        self._curve = self.line(each, color=GREY, linewidth=1.2)
        self._fans = self.line(each, "o", color=BLUE, markersize=5, label="One fan")
        self._total = self.line(fleet, color=BLUE, label="These fans")
        self._new = self.line(fleet, "--", color=ORANGE, label="New fans")
        self._guide = self.line(fleet, ":", color=GREY)
        figure.legend(loc="outside lower center", ncols=3)
        oldest = self._real_ages.max()

        def oldest_age(settings: Settings) -> float:
            return float(oldest * settings.ages / 100)

        def its_chance(settings: Settings) -> float:
            return float(self._chance(settings, oldest_age(settings), settings.horizon))

        def stretch(age: float, _: float, settings: Settings) -> Values:
            return {"ages": 100 * age / oldest}

        self.handles += [
            Handle(each, "Age of the oldest fan", oldest_age, its_chance, stretch, "x"),
            Handle(fleet, "Horizon", "horizon", self._expected),
        ]
        self.units.append(Units(each, self._describe))

    def _ages(self, settings: Settings) -> Array:
        return np.asarray(self._real_ages * settings.ages / 100)

    def _chance(self, settings: Settings, age: Array | float, horizon: Array | float) -> Array:
        """1 - R(age + horizon) / R(age)."""
        model = self._models[settings.shape]
        rise = ((age + horizon) / model.scale) ** model.shape - (age / model.scale) ** model.shape
        return np.asarray(-np.expm1(-rise))

    def _expected(self, settings: Settings) -> float:
        return float(self._chance(settings, self._ages(settings), settings.horizon).sum())

    def _describe(self, settings: Settings) -> tuple[Array, Array, list[str]]:
        ages = self._ages(settings)
        chances = self._chance(settings, ages, settings.horizon)
        return ages, chances, [f"Age {y:.0f} hours: chance {p:.3f}" for y, p in zip(ages, chances, strict=True)]

    def update(self, settings: Settings) -> str:
        ages, horizon, expected = self._ages(settings), settings.horizon, self._expected(settings)
        chances = self._chance(settings, ages, horizon)
        self._curve.set_data(_AGES, self._chance(settings, _AGES, horizon))
        self._fans.set_data(ages, chances)
        self._total.set_data(_HORIZONS, self._chance(settings, ages[:, None], _HORIZONS).sum(axis=0))
        self._new.set_data(_HORIZONS, len(ages) * self._chance(settings, 0.0, _HORIZONS))
        self._guide.set_data([horizon, horizon, 0], [0, expected, expected])
        return (
            f"Expect {expected:.1f} of the {len(ages)} fans to fail in {horizon} hours. "
            f"Their chances are {chances.min():.2f} to {chances.max():.2f}."
        )


def field_forecast() -> Explorer:
    """The expected failures among the 58 fans that are still running, against the horizon and the fans' ages.

    `ages` stretches the present ages, and leaves the model as it is. `shape` is the fitted Weibull shape, or an assumed
    one, for which the scale is fitted again. A failed fan is not replaced.

    >>> print(lt.explore.field_forecast().set(horizon=2000).readout.split(" fans")[0])
    Expect 4.1 of the 58
    """
    return _FieldForecast()
