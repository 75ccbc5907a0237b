"""A regression model with known parameters, and all that it predicts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part
from .._common.errors import DataError
from .._data.ages import ages
from .._data.lifetimes import Lifetimes
from .._formula.building import stated_design
from .._inference.arguments import one_number, ordered, percentages
from .._inference.estimates import labelled, wald
from . import acceleration, prediction, simulation
from .acceleration import PhysicalLaw
from .distribution import Distribution
from .families import family_named
from .parameters import Parameters


class Model(Displayed):
    """log T = x·beta + sigma·W with stated parameters: planning values, or a fit printed by another program.

    It predicts and simulates as a fit does. With no data behind it, its standard errors and limits are NaN.

    Parameters
    ----------
    formula : str
        The covariates, as in `regress`.
    coef : list or mapping
        The coefficients, intercept first, or by name.
    dist, sigma, shape
        The distribution, and its sigma or Weibull shape.
    levels : mapping
        The levels of each factor, the reference level first.

    Examples
    --------
    >>> model = lt.Model("arrhenius(celsius)", coef=[-15.1874, 0.83072], shape=2.8246)
    >>> round(model.distribution({"celsius": 100}).median, -2)
    36900.0
    >>> model.simulate({"celsius": [130, 170]}, n=20, stop=4000, seed=1).units
    40
    """

    _inner: Parameters

    def __init__(
        self,
        formula: str = "1",
        *,
        coef: Any,
        dist: str = "weibull",
        sigma: float | None = None,
        shape: float | None = None,
        levels: Mapping[str, Any] | None = None,
    ) -> None:
        design, family = stated_design(formula, dict(levels or {})), family_named(dist)
        beta, spread = ordered(coef, design.names), np.array([family.stated_sigma(sigma, shape)])
        no_errors = np.full((len(beta) + 1, 1), np.nan)
        self._inner = Parameters(design, family, beta, spread, no_errors, family.fixed_sigma(None), None)

    @property
    def formula(self) -> str:
        """The formula, as it was given."""
        return self._inner.design.formula

    @property
    def dist(self) -> str:
        """The name of the distribution."""
        return self._inner.family.name

    @property
    def coef(self) -> pd.Series:
        """beta, intercept first."""
        return pd.Series(self._inner.beta, index=list(self._inner.design.names), name="coef", copy=True)

    @property
    def covariates(self) -> dict[Any, list[str]]:
        """The columns that the model uses, each with the names of the coefficients in `coef` that involve it."""
        design = self._inner.design
        return {
            name: [design.names[j] for term in design.terms if name in term.variables for j in term.columns]
            for name in design.variables
        }

    @property
    def levels(self) -> dict[Any, list[Any]]:
        """The levels of each factor, with the reference level first."""
        return {name: list(levels) for name, levels in self._inner.design.levels.items()}

    @property
    def sigma(self) -> float:
        """The scale of the error: the spread of log T, or of T for the normal, logistic and sev."""
        return self._inner.sigma

    @property
    def shape(self) -> float:
        """1 / sigma: for a Weibull, its shape."""
        return 1 / self._inner.sigma

    @property
    def sigma_coef(self) -> pd.Series:
        """The coefficients of log sigma, intercept first. With one sigma for all, that is log sigma alone."""
        form = self._inner.spread_form
        return pd.Series(form.to_coef(self._inner.spread), index=list(form.coef_names), name="sigma_coef", copy=True)

    def design_matrix(self, at: Any = None) -> pd.DataFrame:
        """The columns x of mu = x·beta, for each row of `at`. An offset is not among them.

        >>> computer.design_matrix({"load": 5}).to_numpy().tolist()
        [[1.0, 5.0]]
        """
        here = self._inner.asked(at)
        return pd.DataFrame(here.x, here.index(), list(self._inner.design.names), copy=True)

    def location(self, at: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """mu = x·beta at the covariates `at`: a mapping or frame, in the covariates' own units.

        >>> computer.location({"load": 0}).round(4)
              estimate      se   lower   upper
        load
        0       4.4936  0.1112  4.2756  4.7116
        """
        here = self._inner.asked(at)
        return wald(here.mu, here.se(1.0, 0.0), here.index(), level)

    def predict(self, at: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """The fitted life exp(mu), or mu itself for the normal, logistic and sev.

        It is the median of a lognormal or loglogistic, and the 63.2% life of a Weibull. The limits are for
        this parameter, not for the life of one unit: for that, see `percentiles`.

        >>> computer.predict({"load": 0}).round(1)
              estimate   se  lower  upper
        load
        0         89.4  9.9   71.9  111.2
        """
        here = self._inner.asked(at)
        return wald(here.mu, here.se(1.0, 0.0), here.index(), level, log=self._inner.family.log_time)

    def percentiles(self, at: Any = None, percents: Any = (10, 50, 90), *, level: float = 0.95) -> pd.DataFrame:
        """The ages by which these percentages have failed, for each row of `at`.

        >>> superalloy.percentiles({"stress": 80}, 10).round(4)
                        estimate       se    lower     upper
        stress percent
        80     10       133.3747  34.0579  80.8565  220.0048
        """
        return prediction.percentiles(self._inner.asked(at), percentages(percents), level)

    def mean(self, at: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """The mean life. A loglogistic with sigma >= 1 has none: the estimate is inf.

        >>> computer.mean({"load": 0})["estimate"].round(1).item()
        93.9
        """
        return prediction.mean(self._inner.asked(at), level)

    def reliability(self, at: Any = None, times: Any = None, given: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """R(t), the chance of surviving to each of `times`; with `given`, for a unit that has reached that age.

        `times` are total ages, not further time. `given` is as in `remaining_life`.

        >>> superalloy.reliability({"stress": 80}, 133.3747)["estimate"].round(4).item()
        0.9
        """
        if times is None:
            raise DataError("say at which ages, as in reliability(times=[100, 200]).")
        times = ages(times, "times", self._inner.unit)
        if given is None:
            return prediction.reliability(self._inner.asked(at), times, level)
        return prediction.conditional_reliability(*self._inner.aged(at, given), times, level)

    def remaining_life(
        self, at: Any = None, given: Any = 0.0, percents: Any = 50, *, level: float = 0.95
    ) -> pd.DataFrame:
        """Percentiles of the further life of a unit that has survived to the age `given`.

        `given` is one age, an age for each row of `at`, or the name of a column of `at`.

        >>> model = lt.Model(coef=[np.log(100)], dist="exponential")
        >>> model.remaining_life(given=500)["estimate"].round(2).item()  # 100 log 2, at any age
        69.31
        """
        return prediction.remaining_life(*self._inner.aged(at, given), percentages(percents), level)

    def mean_remaining_life(self, at: Any = None, given: Any = 0.0, *, level: float = 0.95) -> pd.DataFrame:
        """The mean further life of a unit that has survived to the age `given`.

        >>> model = lt.Model(coef=[np.log(100)], dist="exponential")
        >>> model.mean_remaining_life(given=500)["estimate"].round(2).item()
        100.0
        """
        return prediction.mean_remaining_life(*self._inner.aged(at, given), level)

    def acceleration_factor(self, at: Any, use: Any, *, percent: float = 50, level: float = 0.95) -> pd.DataFrame:
        """How many times longer life is at `use` than at each row of `at`.

        With a log-time distribution and one sigma, every percentile has this ratio. Otherwise it is that
        of the `percent` life.

        >>> model = lt.Model("log(volts)", coef=[9, -3], shape=2)
        >>> model.acceleration_factor({"volts": 10}, {"volts": 5})["estimate"].round(6).item()
        8.0
        """
        return acceleration.factor(
            self._inner.asked(at), self._inner.at(use), percentages(one_number(percent, "percent"))[0], level
        )

    def activation_energy(self, at: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """The activation energy in eV. If temperature interacts with other covariates, `at` gives their values.

        >>> lt.Model("arrhenius(celsius)", coef=[-15, 0.83], shape=2).activation_energy()["estimate"].round(6).item()
        0.83
        """
        self._inner.require_one_sigma("an activation energy")
        x, table = acceleration.energy_rows(self._inner.design, self._inner.family, at)
        index = labelled(table) if table.shape[1] else pd.Index(["eV"] * len(x))
        return wald(x @ self._inner.beta, np.linalg.norm(x @ self._inner.root[:-1], axis=1), index, level)

    def law(self, *, level: float = 0.95) -> PhysicalLaw:
        """The model as engineers write it, such as life = A·exp(B / kτ), with limits for A and B.

        >>> lt.Model("log(volts)", coef=[0, -3], shape=2).law().table["estimate"].to_dict()
        {'A': 1.0, 'B': 3.0}
        """
        self._inner.require_one_sigma("a law")
        return acceleration.physical_law(
            self._inner.design,
            self._inner.family,
            self._inner.beta,
            np.linalg.norm(self._inner.root[:-1], axis=1),
            level,
        )

    def distribution(self, at: Any = None) -> Distribution:
        """The distribution of life at one set of covariates.

        >>> computer.distribution({"load": 0})
        Lognormal distribution: mu = 4.4936, sigma = 0.31247
        """
        here = self._inner.asked(at)
        if len(here.mu) != 1:
            raise DataError(f"a distribution belongs to one set of covariates, but at has {len(here.mu)} rows.")
        found = Distribution(self.dist, mu=here.mu.item(), sigma=here.sigma.item())
        object.__setattr__(found, "_unit", self._inner.unit)
        return found

    def simulate(
        self,
        at: Any = None,
        n: Any = 1,
        *,
        stop: Any = None,
        entry: Any = None,
        cutoff: Any = None,
        inspections: Any = None,
        seed: int | np.random.Generator | None = None,
    ) -> Lifetimes:
        """Simulated lifetimes of `n` units at each row of `at`.

        Units still running at the age `stop` are right-censored. With `entry` or `cutoff`, only lives in
        (entry, cutoff] are drawn. Each of these is one age, one for each row of `at`, or one for each unit.
        With `inspections`, a list of ages, a failure is known only to lie between two of them.

        >>> life = computer.simulate({"load": [1, 5]}, n=3, stop=300, seed=0)
        >>> list(life.table.columns), life.units
        (['load', 'time', 'failed'], 6)
        """
        return simulation.simulate(self._inner.asked(at), n, stop, entry, cutoff, inspections, seed)

    def _parts(self) -> list[Part]:
        values = {
            **self.coef,
            "sigma": self._inner.sigma,
            **({"shape": self.shape} if self._inner.family.has_shape else {}),
        }
        title = f"{self._inner.family.title} model with stated parameters: {self._inner.equation()}"
        return [title, pd.Series(values, name="value").to_frame()]
