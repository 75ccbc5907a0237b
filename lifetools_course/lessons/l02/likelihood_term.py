"""Lecture 02: one unit's term in the likelihood, as an area under the density."""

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
    Area,
    Array,
    Explorer,
    Handle,
    Settings,
    controls,
    family_named,
    marks,
    number,
)

_SHAPE, _GAP, _LAST_CUTOFF, _OLDEST = 2, 400, 2600, 3000
_AGES = np.linspace(0, _OLDEST, 120)
_SCALES = np.arange(500, 2501, 25)
_KINDS = {
    "Failed at y": "failed",
    "Still running at y": "right",
    "Failed before y": "left",
    f"Failed in y to y + {_GAP}": "interval",
}


def bounds(settings: Settings) -> tuple[float, float]:
    """The ages between which the life lies, given the record and that the unit was in the data at all."""
    y = settings.age
    if not settings.entry < y < settings.cutoff:
        raise lt.DataError("a unit is in the data only between its entry and its cutoff, so y must lie between them.")
    lower, upper = {"failed": (y, y), "right": (y, np.inf), "left": (0, y), "interval": (y, y + _GAP)}[settings.kind]
    return max(lower, settings.entry), min(upper, settings.cutoff)


def chance(lower: float, upper: float, scales: Any) -> Array:
    """The area under the density between two ages, or its height if they are one age, for each scale."""
    weibull = family_named("weibull")
    a, b = (_SHAPE * (weibull.to_y(np.array([float(age)])) - np.log(scales)) for age in (lower, upper))
    if lower == upper:
        return np.exp(weibull.standard.density_term(a)[0]) * _SHAPE / lower
    return np.exp(weibull.standard.log_between(a, b))


def _formula(lower: float, upper: float) -> str:
    if lower == upper:
        return f"f({lower})"
    if upper == np.inf:
        return f"R({lower})"
    return f"F({upper})" if lower == 0 else f"[F({upper}) − F({lower})]"


def _shade(area: Area, life: lt.Distribution, lower: float, upper: float) -> None:
    ages = np.linspace(min(lower, _OLDEST), min(upper, _OLDEST), 120)
    area.under(ages, 1000 * life.pdf(ages))


class _LikelihoodTerm(Explorer):
    def __init__(self) -> None:
        cutoffs = {**{str(age): age for age in range(400, _LAST_CUTOFF + 1, 100)}, "none": np.inf}
        super().__init__(
            {
                "kind": controls.choice("The unit", _KINDS, "right"),
                "age": controls.slider("Age y (hours)", 100, 2000, 800, 50),
                "scale": controls.slider("Scale θ (hours)", int(_SCALES[0]), int(_SCALES[-1]), 1000, 50),
                "entry": controls.slider("Entry (hours)", 0, 1500, 0, 50),
                "cutoff": controls.ladder("Cutoff (hours)", cutoffs, np.inf),
            },
            alt="A Weibull density with one unit's likelihood term shaded, and that term against the scale.",
            rebuild_on=["kind"],
            size=(900, 380),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        density, votes = figure.subplots(1, 2)
        density.set(title=f"Weibull density, shape {_SHAPE}", xlabel="Age (hours)", ylabel="f(t), per 1000 hours")
        density.set(xlim=(0, _OLDEST), ylim=(-0.1, 1.8))
        votes.set(title="Which scales the unit favours", xlabel="Scale θ (hours)", ylabel="Term / largest shown")
        votes.set(xlim=(_SCALES[0] - 50, _SCALES[-1] + 50), ylim=(-0.04, 1.05))
        exact = settings.kind == "failed"
        self._area = self.area(
            density, facecolor=SKY, edgecolor=BLUE, linewidth=2 if exact else 0, label="What was seen"
        )
        unseen = {"facecolor": "white", "edgecolor": GREY, "hatch": "///", "label": "Could not be seen"}
        self._unseen = [self.area(density, **unseen), self.area(density, **unseen)]
        self._density = self.line(density, color=INK)
        lower, upper = {"failed": (0, 0), "right": (0, np.inf), "left": (-np.inf, 0), "interval": (0, 1)}[settings.kind]
        marks(density, [0], np.array([lower]), np.array([upper]), along="x")
        self._mark = self.moving(density.lines[-1])
        self._term = self.line(votes, color=BLUE, label="The term")
        self._naive = self.line(votes, "--", color=ORANGE, label="Truncation ignored")
        self._point: Any = self.moving(votes.plot([0], [0], "D", color=BLUE)[0])
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2, "columnspacing": 0.5}
        density.legend(handles=[self._area, self._unseen[0]], **below)
        votes.legend(**below)

        def other_kind(settings: Settings) -> dict[str, str]:
            return {"kind": "right" if settings.kind == "failed" else "failed"}

        def cut(age: float, *_: Any) -> dict[str, float]:
            return {"cutoff": age if age < _LAST_CUTOFF + 200 else np.inf}

        self.handles += [
            Handle(density, "The unit's age. Click: failed or still running", "age", 0, click=other_kind),
            Handle(density, "Entry", "entry", 1.5),
            Handle(density, "Cutoff", "cutoff", 1.5, cut),
            Handle(votes, "Scale θ", "scale", lambda _: self._point.get_ydata()[0], anywhere=True),
        ]
        self._edges = self.line(density, ":", color=GREY, linewidth=1.2)

    def update(self, settings: Settings) -> str:
        (lower, upper), window = bounds(settings), (settings.entry, settings.cutoff)
        truncated = window != (0, np.inf)
        life = lt.Distribution("weibull", scale=settings.scale, shape=_SHAPE)
        self._density.set_data(_AGES, 1000 * life.pdf(_AGES))
        _shade(self._area, life, lower, upper)
        _shade(self._unseen[0], life, 0, settings.entry)
        _shade(self._unseen[1], life, settings.cutoff, _OLDEST)
        self._edges.set_data(np.minimum(window, _OLDEST).repeat(3), [0, 1.5, np.nan] * 2)
        ages = [lower, upper] if settings.kind == "interval" else [settings.age]
        self._mark.set_data(ages, np.zeros(len(ages)))

        seen, visible = chance(lower, upper, _SCALES), chance(*window, _SCALES)
        terms, here = seen / visible, np.searchsorted(_SCALES, settings.scale)
        self._term.set_data(_SCALES, terms / terms.max())
        self._naive.set_data(_SCALES, seen / seen.max())
        self._naive.set_visible(truncated)
        self._point.set_data([settings.scale], [terms[here] / terms.max()])

        working = _formula(lower, upper)
        if truncated:
            working += f" / {_formula(*window)} = {number(seen[here], 3)} / {number(visible[here], 3)}"
        meaning = " per hour: a height" if lower == upper else ": the shaded area"
        meaning += ", divided by the area that is not hatched" if truncated else ""
        best = _SCALES[terms.argmax()]
        ends = {_SCALES[0]: "the smallest scale shown", _SCALES[-1]: "the largest scale shown"}
        return (
            f"Term = {working} = {number(terms[here], 3)}{meaning}.\n"
            f"This unit is best explained by {ends.get(best, f'a scale near {best} hours')}."
        )


def likelihood_term() -> Explorer:
    """One unit's likelihood term under each kind of censoring and truncation, and the scales that it favours.

    >>> lt.explore.likelihood_term().set(age=1000).readout.splitlines()[0]
    'Term = R(1000) = 0.368: the shaded area.'
    """
    return _LikelihoodTerm()
