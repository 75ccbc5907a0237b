"""How often an interval holds the true value, by simulation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part, number
from .._common.errors import DataError, NoEstimateError
from .._common.shell import inner
from .._common.types import Array
from .._inference.arguments import position, whole
from .._inference.estimates import critical_z
from .._parametric.maxima import Maxima
from .._parametric.model import Model
from . import batch
from .experiment import Experiment
from .targets import LOG_SIGMA, Targets


@dataclass(frozen=True, repr=False, eq=False)
class Coverage(Displayed):
    """The result of `coverage`.

    `truth` is the value that the intervals aim at. `runs` has a row for each simulated test that had an estimate:
    its `failures`, its `estimate`, and limits such as `wald_lower`. `no_estimate` counts the other tests.

    >>> study = lt.coverage(lt.Model(coef=[0], shape=2), n=10, runs=50)
    >>> study.table.index.tolist(), len(study.runs) + study.no_estimate
    (['wald', 'likelihood'], 50)
    """

    truth: float
    runs: pd.DataFrame
    no_estimate: int
    _title: str

    @property
    def table(self) -> pd.DataFrame:
        """For each method, the fraction of intervals that `covered` the truth, with its Monte Carlo `se`, and the
        fractions that lay wholly above it (`too_high`) and wholly below (`too_low`).
        """
        rows = {}
        for method in (column.removesuffix("_lower") for column in self.runs if column.endswith("_lower")):
            lower, upper = self.runs[[f"{method}_lower", f"{method}_upper"]].dropna().to_numpy().T
            high, low = np.mean(lower > self.truth), np.mean(upper < self.truth)
            covered = 1 - high - low
            rows[method] = (covered, np.sqrt(covered * (high + low) / len(lower)), high, low, len(lower))
        return pd.DataFrame.from_dict(rows, orient="index", columns=["covered", "se", "too_high", "too_low", "runs"])

    def _parts(self) -> list[Part]:
        tests = f"{len(self.runs) + self.no_estimate:,} simulated tests, {self.no_estimate:,} with no estimate"
        failures = f"the others had {self.runs['failures'].mean():.1f} failures on average"
        return [self._title, f"{tests}; {failures}. True value {number(self.truth)}.", self.table.round(3)]


def coverage(
    model: Model,
    at: Any = None,
    n: Any = 20,
    *,
    stop: Any = None,
    use: Any = None,
    percent: float = 10,
    term: str | None = None,
    runs: int = 1000,
    refits: int = 0,
    level: float = 0.95,
    seed: int | np.random.Generator | None = 0,
    progress: batch.Progress = True,
) -> Coverage:
    """Simulate a test many times from `model`, and count how often each kind of interval holds the true value.

    The test has `n` units at each row of `at`, watched until the age `stop`. The intervals are for the `percent`
    life at `use`, or for the parameter `term`. With `refits`, each run also gets parametric bootstrap intervals,
    which multiplies the work by that number.

    >>> study = lt.coverage(lt.Model(coef=[0], sigma=1, dist="lognormal"), n=200, percent=50, runs=400)
    >>> bool(abs(study.table.loc["wald", "covered"] - 0.95) < 0.04)
    True
    """
    test, rng, z = Experiment.of(model, at, n, stop), np.random.default_rng(seed), critical_z(level)
    target, what, power = _target(test, use, percent, term)
    refits = whole(refits, "refits") if refits else 0
    tables = []
    for size in batch.parts(whole(runs, "runs"), len(test.row) * max(1, refits // 10), progress):
        maxima, failures = test.analyse(test.lives(size, rng, None, at))
        if len(maxima.theta):
            value, se = (v[:, 0] for v in target.estimate(maxima))
            limits: dict[str, Any] = {
                "wald": (value - z * se, value + z * se),
                "likelihood": target.limits(maxima, level)[:, :, 0],
            }
            limits |= _bootstrapped(test, maxima, target, refits, level, rng) if refits else {}
            table = {"failures": failures[maxima.members], "estimate": _shown(value, power)}
            for method, (lower, upper) in limits.items():
                ends = [_shown(lower, power), _shown(upper, power)]
                if power < 0:  # the shape falls as sigma rises
                    ends.reverse()
                table |= {f"{method}_lower": ends[0], f"{method}_upper": ends[1]}
            tables.append(pd.DataFrame(table))
    if not tables:
        raise NoEstimateError("no simulated test had enough failures for an estimate. Add units, or stop later.")
    found = pd.concat(tables, ignore_index=True)
    truth = _shown(target.value_and_gradient(inner(model).beta[None], np.array([model.sigma]))[0], power).item()
    return Coverage(truth, found, runs - len(found), f"Coverage of {100 * level:g}% intervals for {what}")


def _target(test: Experiment, use: Any, percent: float, term: str | None) -> tuple[Targets, str, int]:
    """The quantity, its name, and k such that it is shown as exp(k·value), or 0 to show it as it is."""
    names = inner(test.model).design.names
    if term is None:
        return test.percentile(use, percent), f"the {percent:g}% life", int(test.at.family.log_time)
    j = position(term, [*names, "sigma", "shape"])
    if j < len(names):
        return Targets.linear(np.eye(len(names))[[j]]), names[j], 0
    if test.problem.fixed_sigma:
        raise DataError(f"{term} is fixed in this model, so it has no interval.")
    return LOG_SIGMA, term, 1 if j == len(names) else -1


def _shown(values: Array, power: int) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(power * values) if power else values


def _bootstrapped(
    test: Experiment, maxima: Maxima, target: Targets, refits: int, level: float, rng: np.random.Generator
) -> dict[str, Array]:
    start = maxima.theta.repeat(refits, axis=0)
    again = test.analyse(batch.lives(test.problem, test.row, start, rng), start)[0]
    (value, se), (values, ses) = ((v[:, 0] for v in target.estimate(fits)) for fits in (maxima, again))
    limits = {method: np.full((2, len(value)), np.nan) for method in ("percentile", "t")}
    for run in range(len(value)):
        own = again.members // refits == run
        if own.sum() > 1:
            for method, ends in limits.items():
                ends[:, run] = batch.bootstrap_limits(method, value[run], se[run], values[own], ses[own], level)
    return {f"bootstrap_{method}": ends for method, ends in limits.items()}
