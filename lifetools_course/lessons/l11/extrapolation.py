"""Lecture 11: life-stress laws that agree among the tests, and part company on the way to use."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import (
    GREY,
    INK,
    MARKERS,
    Explorer,
    Handle,
    Settings,
    Units,
    controls,
    family_named,
    figure_legend,
    look,
    mark_units,
    residual_texts,
    rounded,
    untested,
)

# For each law: its label, and its formula.
_LAWS = {
    "arrhenius": ("Arrhenius", "arrhenius(temperature)"),
    "linear": ("Linear in °C", "temperature"),
    "eyring": ("Eyring", "eyring(temperature)"),
    "power": ("Power of °C", "log(temperature)"),
}
_PERCENTS = (1, 5, 10, 50, 63.2, 90)
_COLDEST, _HOTTEST = 100, 220  # °C: the ends of the slider
_CELSIUS = np.arange(_COLDEST - 4, _HOTTEST + 10)
_HOURS = (35.0, 7e6)  # the ends of the axis
_RATIOS = (0.06, 20.0)


class _Extrapolation(Explorer):
    def __init__(self) -> None:
        self._table = lt.load("motorettes")
        super().__init__(
            {
                "law": controls.choice("Law", {label: name for name, (label, _) in _LAWS.items()}),
                "dist": controls.distribution(among=["weibull", "lognormal", "loglogistic"]),
                "survivors": controls.switch("Keep the units at 150 °C", True),
                "use": controls.slider("Use temperature (°C)", _COLDEST, _HOTTEST, 130, 1),
                "percent": controls.ladder("Percentile (%)", _PERCENTS, 10),
            },
            alt="A percentile of life against temperature under four laws, and their limits at the use temperature.",
            rebuild_on=["law", "dist", "survivors"],
            size=(900, 400),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        kept = self._table if settings.survivors else self._table.query("temperature > 150")
        life = lt.Lifetimes(kept, time="hours", failed="failed")
        fits = [lt.regress(life, formula, dist=settings.dist) for _, formula in _LAWS.values()]
        tables = [fit.percentiles({"temperature": _CELSIUS}, _PERCENTS)[["lower", "estimate", "upper"]] for fit in fits]
        self._hours = np.reshape(tables, (len(fits), len(_CELSIUS), len(_PERCENTS), 3))
        self._chosen, aics = list(_LAWS).index(settings.law), [fit.aic for fit in fits]
        self._about = (
            f"{_LAWS[settings.law][0]}, {family_named(settings.dist).title}, {life.units} units: "
            f"AIC {aics[self._chosen]:.1f}. The four laws have AICs from {min(aics):.1f} to {max(aics):.1f}."
        )
        ax, side = figure.subplots(1, 2, width_ratios=[2, 1])
        self._draw_curves(ax, life)
        self._draw_ratios(side)
        self.handles.append(Handle(ax, "Use temperature", "use", 3 * _HOURS[0], anywhere=True))
        self.units.append(Units(ax, lambda _: (kept["temperature"], life.time, residual_texts(fits[self._chosen]))))
        figure_legend(ax, ncols=5)

    def _draw_curves(self, ax: Axes, life: lt.Lifetimes) -> None:
        self._band = self.area(ax, color=look(self._chosen)["color"], alpha=0.15)
        self._curves = [
            self.line(ax, label=label, linewidth=2.6 if i == self._chosen else 1.4, **look(i))
            for i, (label, _) in enumerate(_LAWS.values())
        ]
        self._use = self.line(ax, color=INK, linewidth=1, label="Use")
        celsius = life.table["temperature"]
        mark_units(ax, celsius, life)
        untested(ax, _CELSIUS[0], celsius.min())
        lt.plot.log_axis(ax).set(
            xlim=_CELSIUS[[0, -1]], ylim=_HOURS, xlabel=life.label("temperature"), ylabel=life.label()
        )

    def _draw_ratios(self, ax: Axes) -> None:
        ax.axvline(1, color=GREY, linewidth=1)
        self._bars = [
            self.line(ax, color=look(i)["color"], marker=MARKERS[i], markevery=[1], markersize=8)
            for i in range(len(_LAWS))
        ]
        ax.set_yticks(range(len(_LAWS)), [label for label, _ in _LAWS.values()])
        ax.get_yticklabels()[self._chosen].set_fontweight("bold")
        lt.plot.log_axis(ax, "x").set(xlim=_RATIOS, xticks=[0.1, 0.3, 1, 3, 10], ylim=(len(_LAWS) - 0.5, -0.5))
        ax.set(title="At use, with limits", xlabel="Life ÷ chosen law's")

    def update(self, settings: Settings) -> str:
        hours = self._hours[:, :, _PERCENTS.index(settings.percent)]
        at_use = hours[:, settings.use - _CELSIUS[0]]
        lower, estimate, upper = at_use[self._chosen]
        for i, (curve, bar) in enumerate(zip(self._curves, self._bars, strict=True)):
            curve.set_data(_CELSIUS, hours[i, :, 1])
            bar.set_data(at_use[i] / estimate, [i] * 3)
        below, _, above = hours[self._chosen].T
        self._band.between(_CELSIUS, below, above)
        self._use.set_data([settings.use] * 2, _HOURS)
        shortest, longest = at_use[:, 1].min(), at_use[:, 1].max()
        return (
            f"{self._about}\n"
            f"At {settings.use} °C its {settings.percent:g}% life is {rounded(estimate)} hours "
            f"(95% limits {rounded(lower)} to {rounded(upper)}).\n"
            f"The four laws say {rounded(shortest)} to {rounded(longest)} hours: "
            f"a factor of {longest / shortest:.2f} between them."
        )


def extrapolation() -> Explorer:
    """A percentile of the motorettes' life at a use temperature, under four laws fitted to the same test.

    `law` is "arrhenius", "linear", "eyring" or "power". Without `survivors`, the ten units at 150 °C, none of which
    failed, are left out. The right panel divides each law's estimate and 95% Wald limits by the chosen law's estimate.

    >>> print(lt.explore.extrapolation().set(percent=63.2))
    Arrhenius, Weibull, 40 units: AIC 298.5. The four laws have AICs from 298.0 to 300.7.
    At 130 °C its 63.2% life is 47,400 hours (95% limits 29,300 to 76,700).
    The four laws say 33,800 to 53,500 hours: a factor of 1.58 between them.
    """
    return _Extrapolation()
