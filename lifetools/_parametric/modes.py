"""A regression for each failure mode, and the series system that the modes make together."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part, parts_of
from .._common.errors import DataError, NoEstimateError, listing, plural, rows, suggestion
from .._common.shell import inner
from .._common.types import Array
from .._data.ages import ages
from .._data.lifetimes import Lifetimes, lifetimes_of, sample_of
from .._data.modes import for_one_mode, numbered_modes
from .._formula.building import complete_for
from .._inference.arguments import percentages, positive
from .._inference.estimates import estimates, labelled, log_log_limits, wald
from .prediction import Conditions
from .regression import Regression, regress

_HALVINGS = 64  # of the range that holds a percentile: as many as a float has bits


def regress_modes(
    life: Lifetimes, formula: Any = "1", *, dist: Any = "weibull", shape: Any = None, history: str | None = None
) -> "ModeRegression":
    """Fit `regress` for each failure mode, with the failures by the other modes as right-censored.

    `formula`, `dist` and `shape` are each one value for all modes, or a mapping from the mode to its value. A mapping
    of shapes may leave modes out. The lives may have right censoring, delayed entry and counts.
    `history` is as in `regress`.

    >>> bars = lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode")
    >>> fit = lt.regress_modes(bars, dist={"early": "lognormal", "degradation": "weibull"})
    >>> round(fit.fits["degradation"].shape, 2)
    5.6
    """
    sample = sample_of(life)
    bad = sample.inspected | np.isfinite(sample.cutoff)
    if bad.any():
        raise DataError(
            f"the modes can be fitted one by one only if the failure times are exact and not right-truncated, unlike "
            f"{rows(sample.table.index[bad])}. For all modes together, use lt.regress."
        )
    modes = numbered_modes(sample, "A model for each mode")[1].tolist()
    formulas, dists = _for_each(formula, modes, "formula"), _for_each(dist, modes, "dist")
    shapes = _for_each(dict.fromkeys(modes) | dict(shape) if isinstance(shape, Mapping) else shape, modes, "shape")
    sample = complete_for(sample, list(formulas.values()))[0]  # every mode is fitted to the same units
    codes, left = numbered_modes(sample, "A model for each mode")
    fits = {}
    for mode in modes:
        own = for_one_mode(sample, codes, left.get_loc(mode) if mode in left else len(left))
        name = f"the mode {mode!r}, with {plural(own.failures, 'failure')},"
        advice = "Join it to another mode, or give it a model with fewer parameters, such as the exponential."
        try:
            fits[mode] = fit = regress(
                lifetimes_of(own), formulas[mode], dist=dists[mode], shape=shapes[mode], history=history
            )
        except NoEstimateError as error:
            raise NoEstimateError(f"{name} cannot be fitted: {error} {advice}") from None
        if own.failures < len(fit.parameters):
            raise NoEstimateError(f"{name} is too rare for {len(fit.parameters)} parameters. {advice}")
    return ModeRegression(fits, lifetimes_of(sample, life))


def _known(named: Any, modes: list[Any], argument: str) -> None:
    for mode in named:
        if mode not in modes:
            raise DataError(
                f"{argument} names {mode!r}, which is not a mode.{suggestion(mode, modes)} "
                f"They are: {listing(modes, 12)}."
            )


def _for_each(value: Any, modes: list[Any], argument: str) -> dict[Any, Any]:
    if not isinstance(value, Mapping):
        return dict.fromkeys(modes, value)
    _known(value, modes, argument)
    if absent := [mode for mode in modes if mode not in value]:
        raise DataError(f"{argument} has no entry for the mode {listing(absent)}.")
    return dict(value)


def _lengthened(at: Conditions, factor: float) -> Conditions:
    """Every life multiplied by a factor."""
    if at.family.log_time:
        return replace(at, mu=at.mu + np.log(factor))
    scaled = {name: factor * getattr(at, name) for name in ("mu", "sigma", "of_mu", "of_sigma")}
    return replace(at, **scaled)


def _cumulative_hazard(parts: list[Conditions], times: Array) -> Array:
    return sum((-at.family.standard.log_reliability(at.z(times)) for at in parts), np.zeros(()))


def _error_and_hazard(parts: list[Conditions], times: Array) -> tuple[Array, Array]:
    """The standard error of the summed cumulative hazard, and its slope. The modes' estimates are independent."""
    variance = hazard = np.zeros(())
    for at in parts:
        w = at.z(times)
        inside = np.isfinite(w)
        w = np.where(inside, w, 0.0)
        slope = inside * at.family.standard.hazard(w) / at.sigma
        variance = variance + (slope * at.se(1.0, w)) ** 2
        hazard = hazard + slope / (np.where(inside, times, 1.0) if at.family.log_time else 1.0)
    return np.sqrt(variance), hazard


class ModeRegression(Displayed):
    """The result of `regress_modes`. A unit survives if it survives every mode, so the cumulative hazards add up.

    `without=` removes a mode, or a list of them. That assumes that the modes act independently, so that the others
    would keep their hazards. The data cannot check this. With all modes acting, no such assumption is needed.
    `improved={"early": 2}` makes the lives by a mode that many times longer, and assumes the same.

    >>> bars = lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode")
    >>> lt.regress_modes(bars).reliability(times=300)["estimate"].round(3).item()
    0.413
    """

    def __init__(self, fits: dict[Any, Regression], life: Lifetimes) -> None:
        self._fits, self._life = fits, life

    @property
    def fits(self) -> dict[Any, Regression]:
        """The `Regression` of each mode."""
        return dict(self._fits)

    @property
    def life(self) -> Lifetimes:
        """The lifetimes that were fitted."""
        return self._life

    @property
    def loglik(self) -> float:
        """The log-likelihood of the times and the modes. It cannot be compared with that of the times alone."""
        return sum(fit.loglik for fit in self._fits.values())

    @property
    def aic(self) -> float:
        """The sum of the modes' AICs."""
        return sum(fit.aic for fit in self._fits.values())

    def _acting(self, at: Any, without: Any, improved: Any) -> tuple[list[Conditions], pd.DataFrame]:
        if without is None:
            without = []
        elif isinstance(without, str) or not np.iterable(without):
            without = [without]
        removed, improved = list(without), {} if improved is None else improved
        if not isinstance(improved, Mapping):
            raise DataError(f"improved= gives a factor for each mode, as in {{{next(iter(self._fits))!r}: 2}}.")
        _known(removed, list(self._fits), "without")
        _known(improved, list(self._fits), "improved")
        parts = []
        for mode, fit in self._fits.items():
            if mode not in removed:
                part = inner(fit).at(at)
                parts.append(_lengthened(part, positive(improved[mode], "improved")) if mode in improved else part)
        if not parts:
            raise DataError("with every mode removed, nothing can fail. Leave one in.")
        table = pd.concat([part.table.reset_index(drop=True) for part in parts], axis=1)
        return parts, table.loc[:, ~table.columns.duplicated()]

    def reliability(
        self, at: Any = None, times: Any = None, *, without: Any = None, improved: Any = None, level: float = 0.95
    ) -> pd.DataFrame:
        """The product of the modes' reliabilities, with Wald limits on the scale of log(-log R).

        >>> bars = lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode")
        >>> lt.regress_modes(bars).reliability(times=300, without="early")["estimate"].round(2).item()
        0.63
        """
        if times is None:
            raise DataError("say at which ages, as in times=[100, 200].")
        times, (parts, table) = ages(times, "times", inner(self._life).unit), self._acting(at, without, improved)
        with np.errstate(all="ignore"):
            z, se = _cumulative_hazard(parts, times), _error_and_hazard(parts, times)[0]
            se = np.where(np.exp(-z) > 0, se, 0.0)
        return estimates(np.exp(-z), np.exp(-z) * se, *log_log_limits(z, se, level), labelled(table, "time", times))

    def percentiles(
        self,
        at: Any = None,
        percents: Any = (10, 50, 90),
        *,
        without: Any = None,
        improved: Any = None,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """The ages by which these percentages have failed by any mode, with Wald limits on log time.

        If a mode has a distribution on plain time, the limits are on plain time.

        >>> bars = lt.Lifetimes(lt.load("armature_bars"), time="hours", failed="failed", mode="mode")
        >>> lt.regress_modes(bars).percentiles(percents=50)["estimate"].round().item()
        277.0
        """
        percents, (parts, table) = percentages(percents), self._acting(at, without, improved)
        target, log = -np.log1p(-percents / 100), all(part.family.log_time for part in parts)

        def first_to_reach(z: Array) -> Array:
            each = (p.family.to_time(p.mu + p.sigma * p.family.standard.with_log_reliability(-z)) for p in parts)
            return np.min(list(each), axis=0)

        # The sum reaches the target no later than one mode does, and no sooner than one mode has its equal share.
        low, high = first_to_reach(target / len(parts)), first_to_reach(target)
        for _ in range(_HALVINGS):
            time = np.where(low > 0, np.sqrt(np.abs(low)) * np.sqrt(np.abs(high)), (low + high) / 2)
            early = _cumulative_hazard(parts, time) < target
            low, high = np.where(early, time, low), np.where(early, high, time)
        se, index = np.divide(*_error_and_hazard(parts, time)), labelled(table, "percent", percents)
        return wald(np.log(time), se / time, index, level, log=True) if log else wald(time, se, index, level)

    def _parts(self) -> list[Part]:
        parts: list[Part] = [f"A regression for each of {plural(len(self._fits), 'mode')}", *inner(self._life).census()]
        for mode, fit in self._fits.items():
            title, *_, table, foot = parts_of(fit)
            parts += [f"Mode {mode}, {plural(inner(fit).life.failures, 'failure')}. {title}", table, foot]
        return parts
