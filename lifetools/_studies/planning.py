"""Planning a life test with a fixed stopping time."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part
from .._common.errors import DataError, NoEstimateError, one_of
from .._common.shell import inner
from .._common.types import Array
from .._data.ages import in_unit
from .._data.columns import find
from .._inference.arguments import one_number, percentages, whole
from .._inference.estimates import critical_z, wald
from .._parametric import prediction
from .._parametric.model import Model
from .._parametric.parameters import Parameters
from . import batch
from .experiment import Experiment
from .information import level_information, variance_of

_FINE = 2001  # points at which a law is tabulated, to find the level halfway along it
# Each round of the search keeps a fifth of its grid, so the last has steps of two millionths of the range of stress.
_GRID, _KEPT, _ROUNDS = 41, np.array([-4, 4]), 7


class Plan(Displayed):
    """A test of `n` units at each row of `at`, watched until the age `stop`, judged by the planning values `model`.

    `n` and `stop` are one number, or one for each row. The variances are those of large samples: check a plan with
    few expected failures by `simulate`.

    >>> plan = lt.Plan(lt.Model(coef=[0], sigma=0.5, dist="lognormal"), n=25)
    >>> round(plan.variance(percent=50), 4)  # sigma² / n
    0.01
    """

    def __init__(self, model: Model, at: Any = None, n: Any = 1, *, stop: Any = None) -> None:
        self._test, self._at = Experiment.of(model, at, n, stop), at
        problem = self._test.problem
        self._end = problem.working(self._test.stop)
        each = level_information(problem.family.standard, problem.q, self._end)
        self._free = len(problem.line) + (not problem.fixed_sigma)
        self._information = np.tensordot(self._test.units, each, 1)[: self._free, : self._free] / model.sigma**2
        self._back = np.eye(len(problem.line) + 1)
        self._back[:-1, :-1] = problem.back
        self._back = self._back[: self._free, : self._free]

    @property
    def table(self) -> pd.DataFrame:
        """For each level: `units`, `stop`, each unit's `chance` of failing by then, and the `failures` expected."""
        test = self._test
        chance = np.exp(test.at.family.standard.log_cdf(self._end))
        columns = {
            "units": test.units.astype(int),
            "stop": test.stop,
            "chance": chance,
            "failures": test.units * chance,
        }
        return pd.DataFrame(columns, index=test.at.index())

    def _named(self, matrix: Array) -> pd.DataFrame:
        names = [*inner(self._test.model).design.names, "sigma"][: self._free]
        return pd.DataFrame(matrix, index=names, columns=names)

    @property
    def information(self) -> pd.DataFrame:
        """The expected information on (beta, sigma)."""
        inverse = np.linalg.inv(self._back)
        return self._named(inverse.T @ self._information @ inverse)

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance that the estimates of (beta, sigma) are expected to have."""
        root = self._expected_fit.root[: self._free]
        return self._named(root @ root.T)

    @property
    def _expected_fit(self) -> Parameters:
        """The planning values, with the covariance that their estimates are expected to have."""
        if np.isinf(variance_of(np.ones(self._free), self._information)):
            raise NoEstimateError(
                "this plan expects next to no failures at enough levels to fit the model. Test harder or longer."
            )
        model = inner(self._test.model)
        root = np.zeros((len(model.beta) + 1, self._free))
        root[: self._free] = self._back @ np.linalg.inv(np.linalg.cholesky(self._information)).T
        return replace(model, root=root)

    def variance(self, use: Any = None, percent: float = 10) -> float:
        """The variance of the estimated log t_p at `use`; of t_p itself for the normal, logistic and sev.

        >>> round(lt.Plan(lt.Model(coef=[0], dist="exponential"), n=20).variance(), 6)  # 1 / failures
        0.05
        """
        target = self._test.percentile(use, percent)
        return float(np.sum((np.append(target.x, target.w) @ self._expected_fit.root) ** 2))

    def precision(self, use: Any = None, percent: float = 10, *, level: float = 0.95) -> float:
        """The factor by which the limits of t_p are expected to lie above and below its estimate.

        >>> round(lt.Plan(lt.Model(coef=[0], dist="exponential"), n=100).precision(), 3)  # exp(1.96 / 10)
        1.217
        """
        if not self._test.at.family.log_time:
            raise DataError(
                "limits are a factor from the estimate only for a log-time distribution. Use percentiles()."
            )
        with np.errstate(over="ignore"):
            return float(np.exp(critical_z(level) * np.sqrt(self.variance(use, percent))))

    def percentiles(self, use: Any = None, percents: Any = (10, 50, 90), *, level: float = 0.95) -> pd.DataFrame:
        """The table that the test would give if its estimates came out at the planning values.

        >>> lt.Plan(lt.Model(coef=[50], sigma=10, dist="normal"), n=25).percentiles(percents=50)["se"].round(6).item()
        2.0
        """
        return prediction.percentiles(self._expected_fit.at(use), percentages(percents), level)

    def simulate(
        self,
        use: Any = None,
        percent: float = 10,
        *,
        runs: int = 1000,
        truth: Model | None = None,
        level: float = 0.95,
        seed: int | np.random.Generator | None = 0,
        progress: batch.Progress = True,
    ) -> pd.DataFrame:
        """Run the test many times: each run's estimate of t_p at `use` with its Wald limits, and its `failures`.

        Lives come from `truth`, if given, but are always fitted by the plan's own formula and distribution. A run
        with no estimate has NaN.

        >>> lt.Plan(lt.Model(coef=[0], shape=2), n=20, stop=1).simulate(runs=100).columns.tolist()
        ['estimate', 'se', 'lower', 'upper', 'failures']
        """
        test, rng, tables = self._test, np.random.default_rng(seed), []
        target = test.percentile(use, percent)
        for size in batch.parts(whole(runs, "runs"), len(test.row), progress):
            maxima, failures = test.analyse(test.lives(size, rng, truth, self._at))
            table = wald(*target.estimate(maxima), maxima.members, level, log=test.at.family.log_time)
            tables.append(table.reindex(range(size)).assign(failures=failures))
        return pd.concat(tables, ignore_index=True)

    def _parts(self) -> list[Part]:
        model, table = self._test.model, self.table
        title = f"Plan for {table['units'].sum():,} units, {table['failures'].sum():.1f} expected to fail"
        return [title, f"Planning model: {inner(model).family.title}, {inner(model).equation()}.", table]


def best_plan(
    model: Model,
    use: Any,
    *,
    highest: float,
    n: int,
    stop: Any,
    percent: float = 10,
    kind: str = "two-level",
    middle: float = 0.2,
) -> Plan:
    """The plan for `n` units that estimates the `percent` life at `use` with the least variance.

    The model has one stress and one slope. One level is `highest`, the harshest at which the model still holds. The
    search is over the mildest level, from `use` on, and over its number of units. A "compromise" plan also puts the
    share `middle` of the units halfway between on the law's scale, so that the law can be checked.

    >>> model = lt.Model("x", coef=[5, -1], sigma=0.5, dist="lognormal")
    >>> len(lt.best_plan(model, {"x": 0}, highest=4, n=40, stop=20, kind="compromise").table)
    3
    """
    if (
        not isinstance(model, Model)
        or len(inner(model).design.variables) != 1
        or len(inner(model).beta) != 2
        or inner(model).design.levels
    ):
        raise DataError("the search is for an lt.Model with one stress and one slope. Judge other plans with lt.Plan.")
    name, n = inner(model).design.variables[0], whole(n, "n")
    conditions = inner(model).design.conditions(use)
    mildest, highest = one_number(conditions[find(name, conditions.columns)], "use"), one_number(highest, "highest")
    spare = 0
    if one_of(kind, ["two-level", "compromise"], "kind") == "compromise":
        spare = max(1, round(n * one_number(middle, "middle", lambda m: (m > 0) & (m < 1), "between 0 and 1")))
    if n - spare < 2 or mildest == highest:
        raise DataError("a plan needs a unit at each level, and a highest level that differs from use.")
    stop = in_unit(stop, "stop", inner(model).unit)
    frame = Experiment.of(model, {name: [mildest, highest]}, 1, stop)
    target = frame.percentile(use, percent)
    gradient = np.append(target.x @ frame.problem.back, target.w)[: 2 if frame.problem.fixed_sigma else 3]

    def halfway(stress: Array) -> Array:
        fine = np.linspace(mildest, highest, _FINE)
        column = inner(model).at({name: fine}).x[:, 1]
        along = (column - column[0]) / (column[-1] - column[0])
        if not (np.diff(along) > 0).all():
            raise DataError(f"the law must run one way from {mildest:g} to {highest:g}.")
        return np.interp(
            (np.interp((stress - mildest) / (highest - mildest), np.linspace(0, 1, _FINE), along) + 1) / 2, along, fine
        )

    def variances(lows: Array, units: Array) -> Array:
        """For each mildest level (rows) and number of units there (columns)."""
        here = inner(model).at({name: np.concatenate([lows, halfway(lows), [highest]])})
        each = level_information(here.family.standard, here.x @ frame.problem.back, here.z(stop)[:, 0])
        low, mid, units = each[: len(lows), None], each[len(lows) : -1, None], units[:, None, None]
        total = units * low + spare * mid + (n - spare - units) * each[-1]
        return variance_of(gradient, total[..., : len(gradient), : len(gradient)])

    # A grid that closes in on its best point: it needs no starting value, and units stay whole.
    levels, counts = (mildest, highest - (highest - mildest) / 1000), (1, n - spare - 1)
    for _ in range(_ROUNDS):
        lows, units = (
            np.linspace(levels[0], levels[1], _GRID),
            np.unique(np.linspace(counts[0], counts[1], _GRID).round()),
        )
        found = variances(lows, units)
        i, j = np.unravel_index(np.argmin(found), found.shape)
        levels, counts = lows[np.clip(i + _KEPT, 0, _GRID - 1)], units[np.clip(j + _KEPT, 0, len(units) - 1)]
    if np.isinf(found[i, j]):
        raise NoEstimateError(f"next to no unit would fail by {stop:g} at any level up to {highest:g}.")
    chosen = [(lows[i], units[j]), (halfway(lows)[i], spare), (highest, n - spare - units[j])]
    stress, sizes = np.array([level for level in chosen if level[1]]).T
    return Plan(model, {name: stress}, sizes, stop=stop)
