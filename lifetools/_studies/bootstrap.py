"""Bootstrap intervals for a regression."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part
from .._common.errors import DataError, NoEstimateError, one_of, plural, warn
from .._common.shell import inner
from .._common.types import Array
from .._data.ages import ages
from .._inference.arguments import percentages, whole
from .._inference.estimates import critical_z, estimates
from .._parametric.fit import OneSigmaFit
from .._parametric.maxima import Maxima
from .._parametric.regression import Regression
from . import batch
from .censoring import observer
from .targets import LOG_SIGMA, Targets

METHODS = {
    "t": "bootstrap-t limits",
    "percentile": "percentile limits",
    "wider": "limits: the outer of the bootstrap-t and percentile limits",
}
Quantities = Callable[[Maxima, slice], tuple[Array, Array]]  # the values and errors of some of them, in each fit
MOST_UNITS = 2_000_000
FEW = 10  # failures
_FEWEST_REFITS = 39  # with these, the smallest and the largest are the 95% limits
_MOST_CELLS = 200_000  # refits times quantities, worked on at once


def bootstrap(
    fit: Regression,
    refits: int = 2000,
    *,
    kind: str = "parametric",
    stop: Any = None,
    failures: int | None = None,
    inspections: Any = None,
    seed: int | np.random.Generator | None = 0,
    progress: batch.Progress = True,
) -> "Bootstrap":
    """Fit the model again to many data sets like the real one.

    Parameters
    ----------
    kind : "parametric" or "resample"
        New lives from the fitted model, at the same covariates and within the same truncation; or units drawn with
        replacement, each with all its rows, covariates and censoring.
    stop, failures, inspections
        How a parametric bootstrap censors: at the age `stop` (a number, column name or array); at this many
        `failures` at each level; or between these ages of `inspections`. Without the first two, a censored unit
        keeps its own stop, and a failed unit draws a later one from the Kaplan-Meier curve of the stops. That curve is
        its level's own if the levels average three units or more.
    seed
        The same seed gives the same result.
    progress
        Whether a long run shows a bar; or a function, which is called now and then with the fraction done.

    Examples
    --------
    >>> refits = lt.bootstrap(computer, 500, seed=1)
    >>> refits.estimates.shape, refits.no_estimate
    ((500, 3), 0)
    """
    if not isinstance(fit, Regression):
        raise DataError(f"a bootstrap needs a fit by lt.regress, not {type(fit).__name__}.")
    inner(fit).require_one_sigma("the bootstrap")
    inner(fit).require_own_ages("the bootstrap")
    real = cast(OneSigmaFit, inner(fit))
    refits, rng, problem, life = whole(refits, "refits"), np.random.default_rng(seed), real.problem, real.life
    parametric = one_of(kind, ["parametric", "resample"], "kind") == "parametric"
    if parametric:
        if life.is_split:
            raise DataError(
                "new lives cannot be simulated for units with several rows, since their covariates after the end of "
                "their records are not known. Use kind='resample', which draws whole units."
            )
        if life.units > MOST_UNITS:
            raise DataError(f"{life.units:,} units are too many to simulate one by one. Use kind='resample'.")
        row = np.repeat(np.arange(len(life)), life.count.astype(int))
        observe, told = observer(problem, real.design, row, stop, failures, inspections)
    elif stop is not None or failures is not None or inspections is not None:
        raise DataError("resampled units keep their own censoring: leave out stop=, failures= and inspections=.")
    else:
        told = "Units are drawn with replacement, each with its covariates and censoring."
    found, share = [], life.count[life.last_rows] / life.units
    owner = np.arange(len(life)) if life.histories is None else life.histories.owner
    for size in batch.parts(refits, life.units if parametric else len(life), progress):
        start = np.tile(real.maxima.theta, (size, 1))
        if parametric:
            likelihood = batch.likelihood_of(problem, row, *observe(batch.lives(problem, row, start, rng), rng))
        else:
            likelihood = batch.reweighted(problem, rng.multinomial(life.units, share, size)[:, owner])
        found.append(batch.joined([batch.refit(problem, likelihood, start)]))
    # Only if the number of failures is fixed, and the lives are simulated, is a bootstrap-t close to exact.
    seen, exact = life.failures, parametric and bool(failures or life.failed.all())
    if seen < FEW and not exact:
        warn(f"With only {plural(seen, 'failure')}, bootstrap limits can be far too narrow. Compare likelihood limits.")
    return Bootstrap(real, batch.joined(found), refits, "Parametric" if parametric else "Resampling", told, exact)


class Bootstrap(Displayed):
    """The result of `bootstrap`. Refits with no estimate are counted in `no_estimate`, and left out of the limits.

    In each table, `estimate` is the real fit's and `se` the standard deviation of the refits (for a positive quantity,
    that of their logarithms times the estimate). `method` is "t", which takes the percentiles of the refits' Wald
    statistics in place of ±1.96, or "percentile", which takes those of the refits themselves.

    The default is "t" if every unit failed or the number of `failures` was fixed, where it is close to exact. Otherwise
    it is "wider", which takes the outer limits of the two: near the end of a test, each alone misses too often.

    >>> limits = lt.bootstrap(computer, 500).percentiles({"load": 2}, 90).iloc[0]
    >>> bool(limits["lower"] < limits["estimate"] < limits["upper"])
    True
    """

    def __init__(self, fit: OneSigmaFit, maxima: Maxima, refits: int, kind: str, told: str, exact: bool) -> None:
        if len(maxima.theta) < 2:
            raise NoEstimateError(f"only {len(maxima.theta)} of {refits} refits had an estimate, which is too few.")
        self._fit, self._maxima, self._refits, self._kind, self._told = fit, maxima, refits, kind, told
        self._method = "t" if exact else "wider"

    @property
    def no_estimate(self) -> int:
        """How many refits had no finite estimate."""
        return self._refits - len(self._maxima.theta)

    @property
    def estimates(self) -> pd.DataFrame:
        """The coefficients and sigma of each refit."""
        values = np.column_stack(self._fit.problem.natural(self._maxima.theta))
        return pd.DataFrame(values, columns=[*self._fit.design.names, "sigma"])

    def _limits(self, quantities: Quantities, size: int, method: str | None, level: float) -> Array:
        """(estimate, se, lower, upper) of `size` quantities on an unbounded scale."""
        critical_z(level)
        refits, method = len(self._maxima.theta), one_of(method or self._method, METHODS, "method")
        if refits + 1 < round(2 / (1 - level), 6):
            raise DataError(f"{refits} refits cannot show the tails of a {level:.1%} interval. Ask for more.")
        found = []
        for block in self._blocks(size):
            ((value,), (se,)), (values, ses) = quantities(self._fit.maxima, block), quantities(self._maxima, block)
            limits = batch.bootstrap_limits(method, value, se, values, ses, level)
            found.append([value, values.std(axis=0, ddof=1), *limits])
        return np.hstack(found)

    def _blocks(self, size: int) -> list[slice]:
        step = max(1, _MOST_CELLS // self._refits)
        return [slice(first, first + step) for first in range(0, size, step)]

    def _table(self, targets: Targets, index: Any, method: str | None, level: float, log: bool) -> pd.DataFrame:
        value, sd, lower, upper = self._limits(
            lambda maxima, block: targets.part(block).estimate(maxima), len(targets), method, level
        )
        if not log:
            return estimates(value, sd, lower, upper, index)
        with np.errstate(over="ignore"):
            return estimates(np.exp(value), np.exp(value) * sd, np.exp(lower), np.exp(upper), index)

    def summary(self, level: float = 0.95, *, method: str | None = None) -> pd.DataFrame:
        """Limits for the coefficients, sigma and a Weibull's shape.

        >>> lt.bootstrap(computer, 200).summary(method="percentile").index.tolist()
        ['Intercept', 'load', 'sigma']
        """
        fit, p = self._fit, len(self._fit.beta)
        table = self._table(Targets.linear(np.eye(p)), list(fit.design.names), method, level, log=False)
        if not fit.problem.fixed_sigma:
            sigma, se, lower, upper = self._table(LOG_SIGMA, None, method, level, log=True).iloc[0]
            table.loc["sigma"] = sigma, se, lower, upper
            if fit.family.has_shape:
                table.loc["shape"] = 1 / sigma, se / sigma**2, 1 / upper, 1 / lower
        return table

    def percentiles(
        self, at: Any = None, percents: Any = (10, 50, 90), *, method: str | None = None, level: float = 0.95
    ) -> pd.DataFrame:
        """Limits for the ages by which these percentages have failed.

        >>> lt.bootstrap(superalloy, 200).percentiles({"stress": 80}, 10)["estimate"].round(2).item()
        133.37
        """
        here, percents = self._fit.asked(at), percentages(percents)
        index = here.index("percent", percents)
        return self._table(Targets.percentiles(here, percents), index, method, level, here.family.log_time)

    def reliability(
        self, at: Any = None, times: Any = None, *, method: str | None = None, level: float = 0.95
    ) -> pd.DataFrame:
        """Limits for R(t), from those of z = (log t - mu) / sigma.

        >>> lt.bootstrap(superalloy, 200).reliability({"stress": 80}, 133.37)["estimate"].round(3).item()
        0.9
        """
        here = self._fit.asked(at)
        times = ages(times, "times", here.unit, lambda t: np.isfinite(here.family.to_y(t)), "possible lifetimes")
        x, y = here.x.repeat(len(times), axis=0), (here.family.to_y(times) - here.offset[:, None]).ravel()

        def standardized(maxima: Maxima, block: slice) -> tuple[Array, Array]:
            beta, sigma = maxima.problem.natural(maxima.theta)
            z = (y[block] - beta @ x[block].T) / sigma[:, None]
            parts = x[block] @ maxima.root[:, :-1] + z[..., None] * maxima.root[:, -1:]
            return z, np.linalg.norm(parts, axis=-1) / sigma[:, None]

        def chance(z: Array) -> Array:
            return np.exp(here.family.standard.log_reliability(z))

        z, _, lower, upper = self._limits(standardized, len(y), method, level)
        sd = [chance(standardized(self._maxima, block)[0]).std(axis=0, ddof=1) for block in self._blocks(len(y))]
        return estimates(chance(z), np.concatenate(sd), chance(upper), chance(lower), here.index("time", times))

    def _parts(self) -> list[Part]:
        title = f"{self._kind} bootstrap: {self._refits:,} refits, {self.no_estimate:,} with no estimate"
        enough = len(self._maxima.theta) >= _FEWEST_REFITS
        return [
            title,
            self._told,
            *([self.summary(), f"95% {METHODS[self._method]}."] if enough else ["Too few for limits."]),
        ]
