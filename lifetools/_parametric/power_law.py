"""The power-law process: repairs as a Poisson process whose mean count by age t is (t/scale)^shape."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._common.display import Displayed, Part
from .._common.errors import DataError, NoEstimateError, one_of
from .._common.shell import inner
from .._common.types import Array
from .._data.ages import ages, positive_ages
from .._data.histories import just_after
from .._data.lifetimes import Lifetimes, lifetimes_of
from .._data.repairs import Fleet, Repairs, fleet_of
from .._inference.estimates import tidy_index, wald
from .._inference.few_units import student
from .regression import Regression, regress


def power_law(repairs: Repairs, *, variance: str = "robust") -> "PowerLaw":
    """Fit one power-law process to all the systems, by maximum likelihood. A shape above 1 means wear-out.

    Each repair is taken to leave its system as it was just before. With the "robust" `variance`, the limits and
    forecasts allow each system a rate of its own: the common one, times a constant. With "poisson", they assume that
    the systems are alike. For one system the two are the same.

    >>> fit = lt.power_law(lt.Repairs(lt.load("valve_seats"), id="engine", time="days", failed="replaced"))
    >>> round(fit.shape, 2), round(fit.scale, 1)
    (1.4, 553.6)
    """
    fleet, robust = fleet_of(repairs), one_of(variance, ["robust", "poisson"], "variance") == "robust"
    if not (just_after(fleet.age) < fleet.end.max()).any():
        raise NoEstimateError(
            "no repair came before the end of the longest watch, so a power law has no estimate. For a limit on a "
            "constant rate, use lt.exact_scale."
        )
    # The likelihood is a Weibull's with delayed entry. A failure at its own entry has the term f(t)/R(t), which is
    # the rate at t. A unit that survives the whole watch has R(end), which is exp(-the mean count).
    repair = np.arange(len(fleet.age) + len(fleet.end)) < len(fleet.age)
    count = np.append(fleet.count, np.ones(len(fleet.end)))
    life = inner(Lifetimes(time=np.append(fleet.age, fleet.end), failed=repair, count=count))
    fit = regress(lifetimes_of(replace(life, entry=np.where(repair, life.lower, -np.inf))))
    return PowerLaw(fleet, fit, robust and int(np.count_nonzero(fleet.end)) > 1)


class PowerLaw(Displayed):
    """The result of `power_law`. Wald limits are taken on the log scale.

    >>> round(lt.power_law(lt.Repairs(time=[10, 50], until=100)).shape, 3)  # 2 / (log 10 + log 2)
    0.668
    """

    def __init__(self, fleet: Fleet, fit: Regression, robust: bool) -> None:
        self._inner, self._fit, self._robust = fleet, fit, robust

    @property
    def shape(self) -> float:
        """Above 1, repairs come faster with age. Below 1, they come more slowly."""
        return self._fit.shape

    @property
    def scale(self) -> float:
        """The age by which a system has had one repair on average."""
        return float(np.exp(self._fit.coef.iloc[0]))

    @property
    def loglik(self) -> float:
        """The maximum log-likelihood."""
        return self._fit.loglik

    def _expected(self, times: Array) -> tuple[Array, Array]:
        """The mean number of repairs by each age, and that times its logarithm."""
        mean = (times / self.scale) ** self.shape
        return mean, special.xlogy(mean, mean)

    def _spread(self, level: float | None = None) -> float:
        """The variance of the constants on the systems' rates, from how far their counts are from the expected ones.

        For limits at a `level`, the scatter of the counts is enlarged as Student's t requires.
        """
        if not self._robust:
            return 0.0
        fleet, mean = self._inner, self._expected(self._inner.end)[0]
        scatter, share = np.sum((np.bincount(fleet.system, fleet.count, len(mean)) - mean) ** 2), mean / mean.sum()
        if level is not None:
            scatter *= student(level, max(1 / (share @ share) - 1, 1)) ** 2
        # The mean of the scatter is poisson + spread * per_spread.
        poisson, per_spread = mean @ (1 - share), mean**2 @ (1 - 2 * share) + (share @ share) * (mean @ mean)
        return max(float((scatter - poisson) / per_spread), 0.0)

    def _errors(self, by_mu: Any, by_sigma: Any, level: float, own: Any = 0.0) -> tuple[Array, Array]:
        """The standard error, and that for limits, of a logarithm with these slopes in log(scale) and 1/shape.

        `own` is how much the true logarithm moves with each system's constant.
        """
        slopes = np.column_stack(np.broadcast_arrays(by_mu, by_sigma))
        pull = slopes @ self._fit.cov.to_numpy()
        # How much the estimate moves with each system's constant, through that system's part of the score.
        moves = pull @ (-self.shape * np.array(self._expected(self._inner.end)))
        poisson, unlike = np.sum(pull * slopes, axis=1), np.sum((moves - own) ** 2, axis=1)
        return np.sqrt(poisson + self._spread() * unlike), np.sqrt(poisson + self._spread(level) * unlike)

    def _limits(self, log_value: Array, errors: tuple[Array, Array], index: Any, level: float) -> pd.DataFrame:
        table = wald(log_value, errors[1], index, level, log=True)
        return table.assign(se=table["estimate"] * errors[0])

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """The shape and the scale, with limits.

        >>> lt.power_law(lt.Repairs(time=[10, 50], until=100)).summary().index.tolist()
        ['shape', 'scale']
        """
        logs = np.log([self.shape, self.scale])
        return self._limits(logs, self._errors([0, 1], [-self.shape, 0], level), ["shape", "scale"], level)

    def _ages(self, values: Any, argument: str) -> Array:
        return positive_ages(values, argument, self._inner.life.unit)

    def mean(self, times: Any, *, level: float = 0.95) -> pd.DataFrame:
        """The mean number of repairs by each of `times`, on average over all such systems.

        >>> lt.power_law(lt.Repairs(time=[10, 50], until=100)).mean(100)["estimate"].round(6).item()
        2.0
        """
        times = self._ages(times, "times")
        w = self.shape * np.log(times / self.scale)
        return self._limits(w, self._errors(-self.shape, -self.shape * w, level), tidy_index(times, "time"), level)

    def rate(self, times: Any, *, level: float = 0.95) -> pd.DataFrame:
        """The rate of repairs of one system (ROCOF) at each of `times`: the slope of the mean.

        >>> lt.power_law(lt.Repairs(time=[10, 50], until=100)).rate(100)["estimate"].round(4).item()
        0.0134
        """
        times = self._ages(times, "times")
        w = self.shape * np.log(times / self.scale)
        errors = self._errors(-self.shape, -self.shape * (w + 1), level)
        return self._limits(w + np.log(self.shape / times), errors, tidy_index(times, "time"), level)

    def forecast(self, period: Any, *, given: Any = None, level: float = 0.95) -> pd.DataFrame:
        """The number of repairs in a further `period`, added over the systems, each from the end of its watch.

        `given` names other systems by their present ages; their own rates are not known.

        `lower` and `upper` are limits for the mean number.
        `fewest` and `most` are the prediction interval for the number that will be counted, which is wider.

        >>> engines = lt.Repairs(lt.load("valve_seats"), id="engine", time="days", failed="replaced")
        >>> lt.power_law(engines).forecast(365)[["estimate", "fewest", "most"]].round()
                estimate  fewest  most
        period
        365         44.0      22    74
        """
        from scipy.stats import nbinom

        fleet, periods = self._inner, self._ages(period, "period")
        now = fleet.end if given is None else ages(given, "given", fleet.life.unit)
        if not (np.isfinite(now) & (now >= 0)).all():
            raise DataError("given must hold the present ages of the systems, from 0 up.")

        with np.errstate(over="ignore", invalid="ignore"):
            each, moments = np.subtract(self._expected(now + periods[:, None]), np.array(self._expected(now))[:, None])
            mean = each.sum(axis=1)
            shares = each / mean[:, None]
            # The fleet keeps its own rates. Other systems bring new ones, which make their count more variable.
            own, new_rates = (shares, 0.0) if given is None else (0.0, self._spread(level) * np.sum(shares**2, axis=1))
            errors = self._errors(-self.shape, -self.shape * moments.sum(axis=1) / mean, level, own)
        table = self._limits(np.log(mean), errors, tidy_index(periods, "period"), level)
        # The mean is as well known as if it came from this many repairs at a constant rate. For that case the exact
        # prediction limits are percentiles of two negative binomial distributions.
        repairs = 1 / (errors[1] ** 2 + new_rates)
        tail, share = (1 - level) / 2, repairs / (repairs + mean)
        ends = {"fewest": nbinom.ppf(tail, repairs, share), "most": nbinom.isf(tail, repairs + 1, share)}
        if not (np.array(list(ends.values())) < 2**53).all():
            raise DataError("the period is too long for a forecast. Is it in the same unit of time as the repairs?")
        return table.assign(**{name: end.astype(np.int64) for name, end in ends.items()})

    def _parts(self) -> list[Part]:
        several = ", for systems whose rates may differ" if self._robust else ", for systems that are alike"
        systems = several if len(self._inner.end) > 1 else ""
        return [
            f"Power-law process: the mean number of repairs by age t is (t/scale)^shape. {self._inner.life.label()}",
            *self._inner.census(),
            self.summary(),
            f"Log-likelihood {self.loglik:.3f}. 95% Wald limits on the log scale{systems}.",
        ]
