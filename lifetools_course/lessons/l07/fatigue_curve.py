"""Lecture 07: how the choice of curve, distribution and units moves a design stress."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Explorer,
    Handle,
    Settings,
    Units,
    controls,
    family_named,
    figure_legend,
    mark_units,
    number,
    p_phrase,
    residual_texts,
    untested,
)

_CURVES = {0: "constant", 1: "line", 2: "parabola", 3: "cubic"}
_PERCENTS = (1, 2, 5, 10, 20, 50, 90)
# For each group of units that can be left out: its label, and the rows that belong to it.
_GROUPS = {
    "none": ("Nothing", "stress < 0"),
    "highest": ("3 highest stresses", "stress > 140"),
    "lowest": ("3 lowest stresses", "stress < 82"),
    "early": ("The early failure", "stress < 90 and kcycles < 20"),
    "censored": ("4 censored units", "failed == 0"),
}
_STRESSES = np.arange(600, 1801) / 10  # ksi: every stress that the slider or the read-out can name
_DRAWN = slice(None, None, 10)
_LIVES = (1.0, 3000.0)  # thousands of cycles: the ends of the axis


class _FatigueCurve(Explorer):
    def __init__(self) -> None:
        self._table = lt.load("superalloy")
        specimens = {f"Row {row}: {stress:g} ksi": row for row, stress in self._table["stress"].items()}
        super().__init__(
            {
                "degree": controls.choice("Curve", {f"{_CURVES[k].title()} (degree {k})": k for k in (1, 2, 3)}, 2),
                "dist": controls.distribution(among=["weibull", "lognormal", "loglogistic"]),
                "without": controls.choice("Leave out", {label: name for name, (label, _) in _GROUPS.items()}),
                "percent": controls.ladder("Percentile (%)", _PERCENTS, 10),
                "stress": controls.slider("Design (ksi)", 62, 175, 86, 1),
                "required": controls.ladder("Required (kcycles)", (20, 30, 50, 70, 100, 200), 50),
                "specimen": controls.choice("Also leave out", {"No specimen": None} | specimens),
            },
            alt="A percentile of fatigue life against stress, with its limits and a required life, and the residuals.",
            rebuild_on=["degree", "dist", "without", "specimen"],
            size=(900, 400),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        left_out = self._table[
            self._table.eval(_GROUPS[settings.without][1]) | (self._table.index == settings.specimen)
        ]
        kept = self._table.drop(left_out.index)
        life = lt.Lifetimes(kept, time="kcycles", failed="failed")
        simpler, fit = (
            lt.regress(life, _formula(k), dist=settings.dist) for k in (settings.degree - 1, settings.degree)
        )
        self._about = _about(fit, simpler)
        self._tested = kept["stress"].min(), kept["stress"].max()
        found = fit.percentiles({"stress": _STRESSES}, _PERCENTS)
        self._percentiles = {percent: found.xs(percent, level="percent") for percent in _PERCENTS}

        ax, side = figure.subplots(1, 2, width_ratios=[2, 1])
        lt.plot.residuals(fit, "stress", ax=side)
        lt.plot.log_axis(side, "x").set(xlim=(76, 154), ylim=(-8.5, 3.2))
        if side.get_legend():  # the same marks as on the left
            side.get_legend().remove()
        self._draw_units(ax, life, left_out)
        self._band = self.area(ax, color=BLUE, alpha=0.15)
        self._curve = self.line(ax, color=BLUE, label="Percentile")
        self._lower = self.line(ax, "--", color=BLUE, linewidth=1.4, label="Lower limit")
        self._required = self.line(ax, ":", color=INK, linewidth=1.5, label="Required")
        self._upright = self.moving(ax.axvline(100, color=ORANGE, linewidth=0.8))
        self._design = self.line(ax, "-D", color=ORANGE, markevery=[1], label="Design")
        figure_legend(ax, ncols=5)
        self.handles += [Handle(ax, "Design stress", "stress", 1.6), Handle(ax, "Required life", 170, "required")]
        about = dict(zip(kept.index, residual_texts(fit), strict=True))
        texts = [
            about.get(row, f"Row {row}: left out") + "\nClick to leave out or put back" for row in self._table.index
        ]

        def toggle(row: int, settings: Settings) -> dict[str, int | None]:
            return {"specimen": None if row == settings.specimen else row}

        self.units.append(Units(ax, lambda _: (self._table["stress"], self._table["kcycles"], texts), toggle))

    def _draw_units(self, ax: Axes, life: lt.Lifetimes, left_out: pd.DataFrame) -> None:
        mark_units(ax, life.table["stress"], life)
        if len(left_out):
            ax.plot(left_out["stress"], left_out["kcycles"], "x", color=GREY, markeredgewidth=1.8, label="Left out")
        untested(ax, _STRESSES[0], self._tested[0])
        untested(ax, self._tested[1], _STRESSES[-1])
        lt.plot.log_axis(ax, "both").set(xlim=_STRESSES[[0, -1]], ylim=_LIVES)
        ax.set(xlabel=life.label("stress"), ylabel=life.label())

    def update(self, settings: Settings) -> str:
        curve = self._percentiles[settings.percent]
        x = _STRESSES[_DRAWN]
        estimate, lower, upper = (curve[end].to_numpy()[_DRAWN] for end in ("estimate", "lower", "upper"))
        self._curve.set_data(x, estimate)
        self._lower.set_data(x, lower)
        self._band.between(x, lower, upper)
        self._required.set_data(x[[0, -1]], [settings.required] * 2)
        here = [curve[end].loc[settings.stress] for end in ("lower", "estimate", "upper")]
        self._upright.set_xdata([settings.stress] * 2)
        self._design.set_data([settings.stress] * 3, here)
        return "\n".join([self._about, self._at_design(here, settings), self._verdict(curve, settings)])

    def _at_design(self, here: list[float], settings: Settings) -> str:
        lower, estimate, upper = map(_cycles, here)
        where = "" if self._tested[0] <= settings.stress <= self._tested[1] else ", outside the data,"
        return (
            f"At {settings.stress} ksi{where} the {settings.percent}% life is {estimate} kcycles "
            f"(95% limits {lower} to {upper})."
        )

    def _verdict(self, curve: pd.DataFrame, settings: Settings) -> str:
        inside = curve.loc[self._tested[0] : self._tested[1]]
        by_estimate, by_limit = (_highest(inside[end], settings.required) for end in ("estimate", "lower"))
        return (
            f"Highest stress within the data for {settings.required} kcycles: "
            f"{by_estimate} by the estimate, {by_limit} by the lower limit."
        )


def _formula(degree: int) -> str:
    return " + ".join(["1", *(f"I(log(stress / 100)**{power})" for power in range(1, degree + 1))])


def _about(fit: lt.Regression, simpler: lt.Regression) -> str:
    name, other = (_CURVES[len(model.coef) - 1] for model in (fit, simpler))
    return (
        f"{family_named(fit.dist).title} {name}, {fit.life.units} units: AIC {fit.aic:.1f}. "
        f"Likelihood-ratio test against a {other}: {p_phrase(lt.lr_test(simpler, fit).p)}."
    )


def _cycles(kcycles: float) -> str:
    return "under 0.01" if kcycles < 0.01 else "over 100,000" if kcycles > 1e5 else number(kcycles, 3)


def _highest(lives: pd.Series, required: float) -> str:
    passing = lives.index[lives >= required]
    return f"{passing.max():.1f} ksi" if len(passing) else "none"


def fatigue_curve() -> Explorer:
    """A percentile of the superalloy's life against stress, and the highest stress that gives a required life.

    `degree` is that of a polynomial in log stress. `without` leaves out "none" of the units, the three at the
    "highest" or "lowest" stresses, the "early" failure, or the "censored" ones. `specimen` is one more row to leave
    out, which a click on its mark also chooses. Limits are two-sided 95% Wald limits. The highest stress is rounded
    down, and is sought only within the range of the units that were fitted.

    >>> print(lt.explore.fatigue_curve().set(stress=100))
    Weibull parabola, 26 units: AIC 194.8. Likelihood-ratio test against a line: p = 0.0060.
    At 100 ksi the 10% life is 16.8 kcycles (95% limits 11.3 to 25).
    Highest stress within the data for 50 kcycles: 87.9 ksi by the estimate, 84.4 ksi by the lower limit.
    """
    return _FatigueCurve()
