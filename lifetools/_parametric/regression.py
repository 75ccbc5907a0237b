"""`regress`, and the fit that it returns."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Part
from .._common.errors import DataError, one_of, warn
from .._common.shell import inner
from .._common.threads import one_thread
from .._common.types import Array
from .._data.ages import ages, positive_ages
from .._data.lifetimes import Lifetimes, lifetimes_of, sample_of
from .._formula.building import built_on, complete_for
from .._formula.dropping import joint_test, term_tests
from .._inference.arguments import numbers, one_number, ordered, percentages, position, positive, require_one_row
from .._inference.chi_square import ChiSquareTest
from .._inference.estimates import coefficient_table
from .._inference.profile import likelihood_limits, verified
from .._nonparametric.positions import METHODS as POSITIONS
from . import prediction
from .exposure import fit_exposure
from .families import family_named
from .fit import Fit, OneSigmaFit
from .fitting import find_maximum
from .forecast import forecast, other_units, running
from .history import MEANINGS, history_of
from .levels import Levels, extrapolation
from .maxima import LOG_SIGMA_REACH
from .model import Model
from .problem import Problem
from .region import is_tested
from .varying import fit_varying

METHODS = ("wald", "likelihood")


def regress(
    life: Lifetimes,
    formula: str = "1",
    *,
    dist: str = "weibull",
    shape: float | None = None,
    sigma: str | None = None,
    history: str | None = None,
) -> "Regression":
    """Fit log T = x·beta + sigma·W by maximum likelihood, under any mix of censoring and truncation.

    Parameters
    ----------
    life : Lifetimes
    formula : str
        The covariates: `"log(stress) + I(log(stress)**2)"`, `"arrhenius(celsius) * C(plant)"`, or `"1"` for
        none. Text columns are factors, and `C()` makes one of numbers. What stands inside a call is Python.
    dist : str
        weibull, exponential, lognormal or loglogistic; or normal, logistic or sev, which model T itself.
    shape : float, optional
        Fixes the Weibull shape.
    sigma : str, optional
        A formula for log sigma, such as `"log(stress)"`, in place of one sigma for all. Its estimates are `sigma_coef`.
    history : "exposure" or "hazard"
        Needed if a covariate changes within a unit's life. With "exposure", damage adds up, as in a step-stress test:
        a unit's exposure is the sum of duration / exp(mu) over its rows, and log(exposure) / sigma is W. With "hazard",
        the hazard at each age is that of the present covariates. Predictions are for covariates that stay constant.

    Raises
    ------
    DataError
        For input that cannot be used.
    NoEstimateError
        If the likelihood has no maximum.

    Examples
    --------
    >>> life = lt.Lifetimes(lt.load("computer"), time="seconds")
    >>> lt.regress(life, "load", dist="lognormal").coef.round(4).to_dict()
    {'Intercept': 4.4936, 'load': 0.2907}
    >>> lt.regress(superalloy.life, superalloy.formula, sigma="log(stress)").sigma_coef.round(2).to_dict()
    {'Intercept': 4.47, 'log(stress)': -1.18}
    """
    family = family_named(dist)
    fixed = family.fixed_sigma(shape)
    if sigma is not None and not isinstance(sigma, str):
        raise DataError(f"sigma= takes a formula such as 'log(stress)', not {sigma!r}. To fix a Weibull's, use shape=.")
    formulas = [formula] if sigma is None or sigma.strip(" ~") == "1" else [formula, sigma]
    if fixed and len(formulas) > 1:
        cause = "shape= fixes" if shape else "the exponential is the Weibull that fixes"
        raise DataError(f"{cause} sigma, so it cannot follow sigma={sigma!r}. Use dist='weibull' with no shape=.")
    with one_thread():
        sample, _, (parsed, *spread) = complete_for(sample_of(life), formulas)
        sample.require_one_life_each("A lifetime regression")
        design, x, offset = built_on(sample, parsed)
        problem = Problem.of(sample, design, x, offset, family, fixed)
        of_sigma = [built_on(sample, each) for each in spread]
        columns = [x, offset, *(part for each in of_sigma for part in each[1:])]
        history = history_of(sample, columns, history)
        if history == "exposure":
            if spread or not family.log_time:
                raise DataError(
                    "history='exposure' needs a distribution for log time, such as the Weibull, and one sigma."
                )
            fit: Fit = fit_exposure(problem, design)
        elif spread:
            fit = fit_varying(problem, design, *of_sigma[0])
        else:
            fit = OneSigmaFit.of(design, find_maximum(problem, design))
    if not family.log_time and design.has_eyring:
        warn(
            f"Eyring's offset, -log(kelvin), is meant for log time. The {family.name} distribution adds it to time "
            "itself, so this fit depends on the unit of time. Prefer a log-time distribution, or arrhenius()."
        )
    return Regression(fit, life, history)


class Regression(Model):
    """A model fitted by `regress`. It predicts and simulates as every `Model` does, now with limits.

    With no `at`, predictions are for the table's rows that have covariates and no time, or else for its data.

    >>> round(superalloy.loglik, 3), round(superalloy.shape, 4)
    (-93.382, 2.6685)
    """

    _inner: Fit

    def __init__(self, fit: Fit, given: Lifetimes | None = None, history: str | None = None) -> None:
        self._inner, self._life, self._history = fit, lifetimes_of(fit.problem.life, given), history

    @property
    def history(self) -> str | None:
        """The model for covariates that change within a life: "exposure" or "hazard". None if none changes."""
        return self._history

    @property
    def life(self) -> Lifetimes:
        """The lifetimes that were fitted."""
        return self._life

    @property
    def loglik(self) -> float:
        """The maximum log-likelihood, on the scale of time: a log-time density includes the factor 1/t."""
        return self._inner.loglik

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters that were estimated."""
        return self._inner.names[: -1 if self._inner.fixed_sigma else None]

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2·(number of parameters - loglik). Smaller is better."""
        return 2 * (len(self.parameters) - self.loglik)

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance of (beta, sigma), or of (beta, sigma_coef): the inverse of the observed information."""
        return self.covariance()

    def covariance(self, spread: str = "sigma") -> pd.DataFrame:
        """The covariance matrix with `sigma`, `shape` or `log_sigma` as its last parameter, unless that is fixed.

        >>> superalloy.covariance("shape").loc["shape", "shape"].round(2).item()
        0.23
        """
        names, root = self.parameters, self._inner.root[: len(self.parameters)]
        spread = one_of(spread, ["sigma", "shape", "log_sigma"], "spread")
        if spread != "sigma" and not self._inner.fixed_sigma:
            slope = -(self.shape**2) if spread == "shape" else self.shape
            names, root = [*names[:-1], spread], np.vstack([root[:-1], slope * root[-1]])
        return pd.DataFrame(root @ root.T, index=names, columns=names)

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Estimates with Wald limits, z and p. Sigma and shape have limits on the log scale; if fixed, none.

        >>> computer.summary().loc["sigma", ["estimate", "lower", "upper"]].round(4).tolist()
        [0.3125, 0.2233, 0.4373]
        """
        fit = self._inner
        of_beta, of_spread = np.split(np.linalg.norm(fit.root, axis=1), [len(fit.beta)])
        coefficients = coefficient_table(fit.beta, of_beta, fit.design.names, level)
        return pd.concat([coefficients, fit.spread_form.summary(fit.spread, of_spread, level)])

    def simulate(self, at: Any = None, n: Any = None, **study: Any) -> Lifetimes:
        """As `Model.simulate`. With no `at` and no `n`, one new life for each unit of the fit.

        >>> computer.simulate(seed=1).units
        17
        """
        if at is None and (n is None or self._inner.design.variables):
            at, n = self._inner.life.table, self._inner.life.count * numbers(1 if n is None else n, "n")
        life, fitted = inner(super().simulate(at, 1 if n is None else n, **study)), self._inner.life
        return lifetimes_of(replace(life, labels={**fitted.labels, "time": fitted.label()}))

    def loglik_terms(self, coef: Any = None, sigma: float | None = None, *, sigma_coef: Any = None) -> pd.Series:
        """Each row's term of the log-likelihood, times its count: at the estimates, or at other parameters.

        >>> round(float(computer.loglik_terms().sum()), 3)
        -89.498
        >>> bool(computer.loglik_terms([4.5, 0.25], sigma=0.3).sum() < computer.loglik)
        True
        """
        fit, spread = self._inner, self._inner.spread
        if sigma is not None:
            fit.require_one_sigma("sigma= in place of sigma_coef=")
            spread = np.array([positive(sigma, "sigma")])
        elif sigma_coef is not None:
            spread = fit.spread_form.from_coef(ordered(sigma_coef, self.sigma_coef.index))
        beta = fit.beta if coef is None else ordered(coef, fit.design.names)
        return pd.Series(fit.terms(np.append(beta, spread)[None])[0], index=fit.problem.life.table.index, name="loglik")

    def _parameter(self, term: str) -> tuple[int, int]:
        """A parameter's position, and the power of sigma that it is: 1, -1 for the shape, or 0 for a coefficient."""
        fit, p = self._inner, len(self._inner.beta)
        if term in ("sigma", "shape"):
            fit.require_one_sigma(f"a profile of {term}")
        powers = dict(fit.spread_form.powers)
        names = list(dict.fromkeys([*fit.names, *powers]))
        j = position(term, names)
        if names[j] not in powers:
            return j, 0
        if fit.fixed_sigma:
            raise DataError(f"{names[j]} is fixed in this model, so it has no profile.")
        return p, powers[names[j]]

    def profile(self, held: Mapping[str, Any], *, others: str = "profiled") -> pd.DataFrame:
        """The log-likelihood with some parameters held at given values: a row for each, with all parameters.

        The others are `"profiled"` (fitted again for each row) or `"fixed"` at their estimates. Where a
        profile has no maximum, its log-likelihood is NaN.

        >>> computer.profile({"load": [0.0, 0.29075]})["loglik"].round(2).tolist()
        [-99.79, -89.5]
        """
        fit, values = self._inner, {}
        for term, given in held.items():
            (j, power), value = self._parameter(term), numbers(given, term, np.isfinite, "finite")
            if power and (value <= 0).any():
                raise DataError("sigma and shape must be positive.")
            values[j] = value ** float(power or 1)
        sizes = {len(value) for value in values.values()} - {1}
        if not values or len(values) < len(held) or len(sizes) > 1:
            raise DataError("hold each parameter once, at one value or at lists of one length.")
        table, loglik = np.tile(np.append(fit.beta, fit.spread), (max(sizes, default=1), 1)), None
        if one_of(others, ["profiled", "fixed"], "others") == "profiled":
            table, loglik = fit.held(values)
        for j, value in values.items():
            table[:, j] = value
        if loglik is None:
            parts = fit.problem.batches(len(table), whole=True)
            loglik = np.concatenate([fit.terms(table[part]).sum(axis=1) for part in parts])
        return pd.DataFrame(np.column_stack([table, loglik]), columns=[*fit.names, "loglik"])

    def profile_interval(self, term: str, level: float = 0.95) -> tuple[float, float]:
        """The likelihood interval for a coefficient, `sigma` or `shape`. An open end is infinite, or 0.

        >>> np.round(computer.profile_interval("load"), 3)
        array([0.195, 0.386])
        """
        fit, (j, power) = self._inner, self._parameter(term)
        value, se = np.append(fit.beta, fit.spread)[j], np.linalg.norm(fit.root[j])

        def drop(values: Array, _: Any) -> Array:
            return fit.loglik - fit.held({j: np.exp(values) if power else values})[1]

        if power:
            limits = np.exp(power * likelihood_limits(drop, np.log(value), se / value, level, LOG_SIGMA_REACH))
        else:
            limits = likelihood_limits(drop, value, se, level)
        lower, upper = sorted(verified(limits).ravel().tolist())
        return lower, upper

    def percentiles(
        self, at: Any = None, percents: Any = (10, 50, 90), *, level: float = 0.95, method: str = "wald"
    ) -> pd.DataFrame:
        """The ages by which these percentages have failed, with "wald" or "likelihood" limits.

        With few failures, likelihood limits are the more trustworthy. `se` is Wald's in both cases.

        >>> wald, likelihood = (superalloy.percentiles({"stress": 80}, 10, method=m) for m in ("wald", "likelihood"))
        >>> bool(likelihood["lower"].item() < wald["lower"].item())
        True
        """
        here, percents = self._inner.asked(at), percentages(percents)
        table = prediction.percentiles(here, percents, level)
        if one_of(method, METHODS, "method") == "likelihood":
            table["lower"], table["upper"] = prediction.percentile_limits(
                here, self._inner.drop_through, percents, level
            )
        return table

    def reliability(
        self,
        at: Any = None,
        times: Any = None,
        given: Any = None,
        *,
        level: float = 0.95,
        method: str = "wald",
    ) -> pd.DataFrame:
        """As `Model.reliability`, with "wald" or, if no age is `given`, "likelihood" limits.

        >>> b10 = superalloy.percentiles({"stress": 80}, 10, method="likelihood")["lower"]
        >>> superalloy.reliability({"stress": 80}, b10, method="likelihood")["lower"].round(6).item()
        0.9
        """
        if one_of(method, METHODS, "method") == "wald" or times is None:
            return super().reliability(at, times, given, level=level)
        if given is not None:
            raise DataError("likelihood limits are for the reliability from new. With given=, use method='wald'.")
        here, times = self._inner.asked(at), ages(times, "times", self._inner.unit)
        table = prediction.reliability(here, times, level)
        table["lower"], table["upper"] = prediction.reliability_limits(here, self._inner.drop_through, times, level)
        return table

    def forecast(
        self, period: Any, *, given: Any = None, at: Any = None, count: Any = None, level: float = 0.95
    ) -> pd.DataFrame:
        """The number of failures in a further `period`, among the units that are right-censored.

        Each runs on from its own age, at its own covariates, and is not replaced. `lower` and `upper` are limits for
        the mean number. `fewest` and `most` are the prediction interval for the number that will be counted.

        If some censored units are out of service, or for another fleet, name the units: `given` has their present
        ages, `at` their covariates, and `count` how many each age stands for.

        >>> fans = lt.regress(lt.Lifetimes(lt.load("fans"), time="hours", failed="failed"))
        >>> fans.forecast([2000, 8760])["estimate"].round(2).to_dict()
        {2000: 4.11, 8760: 16.34}
        """
        fit = self._inner
        periods = positive_ages(period, "period", fit.unit)
        if given is None and at is None and count is None:
            units = running(fit, in_pieces=self.history is not None)
        else:
            units = other_units(fit, at, given, count)
        return forecast(*units, periods, fit.life.last_age, level)

    def lr_tests(self) -> pd.DataFrame:
        """A likelihood-ratio test of each term, after all the others except the interactions that contain it.

        >>> superalloy.lr_tests()["chisq"].round(2).iloc[-1].item()
        7.55
        """
        fit = self._inner

        def drop(columns: Any) -> float:
            return fit.loglik - verified(fit.held(dict.fromkeys(columns, 0.0))[1]).item()

        return term_tests(fit.design, drop)

    def wald_test(self, terms: Any) -> ChiSquareTest:
        """Wald's test that these coefficients are all 0. A term, such as a factor, stands for all its coefficients.

        >>> superalloy.wald_test(["log(stress)", "I(log(stress)**2)"]).df
        2
        """
        fit = self._inner
        coef = pd.Series(np.append(fit.beta, fit.spread), fit.names)
        return joint_test(terms, fit.design, coef.drop("sigma", errors="ignore"), fit.root, "Wald test")[0]

    def residuals(self) -> pd.DataFrame:
        """Each row's residuals, under the row labels of the user's table.

        `ordinary` is time - fitted, and `log_ordinary` log time - mu. `standardized` is z = (log time - mu) / sigma,
        and `exp_standardized` exp(z). `cox_snell` is -log R(time), and `probability` F(time); for a truncated unit
        these two are conditional on its window. `kind` says how the residual is censored: just as its time is. An
        interval is shown by its upper end; `residual_lifetimes` keeps both.

        >>> computer.residuals()["cox_snell"].mean().round(5).item()
        1.01537
        """
        return self._inner.residuals.table()

    def residual_lifetimes(self, kind: str = "cox_snell") -> Lifetimes:
        """Residuals with their censoring and counts, ready for `nelson_aalen`, `turnbull` or `regress`.

        If the model is right, "cox_snell" residuals are unit exponential, "standardized" ones are distributed as W,
        and "normal" ones are standard normal. Truncation has been allowed for.

        >>> superalloy.residual_lifetimes().counts().to_dict()
        {'failed': 22, 'right-censored': 4}
        """
        return lifetimes_of(self._inner.residuals.as_sample(kind))

    def unusual(self, low: float = 0.025, high: float = 0.975) -> pd.DataFrame:
        """The residuals of the rows whose F(time) is, whatever their censoring hides, outside `low` to `high`.

        >>> superalloy.unusual().index.tolist()
        [4]
        """
        if not 0 <= one_number(low, "low") < one_number(high, "high") <= 1:
            raise DataError(f"low and high must be fractions in order, such as 0.025 and 0.975, not {low} and {high}.")
        return self._inner.residuals.unusual(low, high)

    def anderson_darling(self, positions: str = "modified-kaplan-meier") -> pd.Series:
        """The adjusted Anderson-Darling statistic AD* of the `standardized` and `cox_snell` residuals.

        Smaller is closer to the line of the probability plot. It has no p-value, and depends on the plotting
        `positions`. Cox-Snell residuals are compared with an exponential whose mean is fitted to them.

        >>> computer.anderson_darling().round(3).to_dict()
        {'standardized': 0.637, 'cox_snell': 0.619}
        """
        return self._inner.residuals.anderson_darling(positions)

    def _levels(self, method: str) -> Levels:
        self._inner.require_one_sigma(method)
        self._inner.require_own_ages(method)
        return Levels(self._inner.problem, self._inner.design)

    def by_level(self, positions: str = "modified-kaplan-meier") -> pd.DataFrame:
        """Each test level's `fitted` life and its AD* under this model, beside its life and shape if fitted alone.

        >>> motorettes.by_level()["failures"].to_dict()
        {150: 0, 170: 7, 190: 5, 220: 5}
        """
        return self._levels("by_level").table(self._inner.residuals, one_of(positions, POSITIONS, "positions"))

    def common_shape_test(self) -> ChiSquareTest:
        """Test one sigma (or shape) against one for each level, with every level's location free.

        >>> motorettes.common_shape_test().df
        2
        """
        return self._levels("common_shape_test").common_shape_test()

    def lack_of_fit_test(self) -> ChiSquareTest:
        """Test the formula against a free location for each level, with one sigma.

        >>> motorettes.lack_of_fit_test().df
        2
        """
        return self._levels("lack_of_fit_test").lack_of_fit_test(self.loglik)

    def extrapolation(self, use: Any) -> pd.DataFrame:
        """How far `use` lies outside the tested range of each stress, and from the nearest level with a failure.

        >>> motorettes.extrapolation({"temperature": 130})[["outside_by", "from_nearest_failure"]].values
        array([[20., 40.]])
        """
        return extrapolation(self._inner.problem.life, self._inner.design, self._inner.at(use).table)

    def is_tested(self, use: Any) -> bool:
        """Whether `use` is inside the region that the tested combinations of the covariates span.

        >>> motorettes.is_tested({"temperature": 160}), motorettes.is_tested({"temperature": 130})
        (True, False)
        """
        table = self._inner.at(use).table
        require_one_row(table, "use")
        return is_tested(self._inner.problem.life, self._inner.design, table.to_dict("records")[0])

    def _parts(self) -> list[Part]:
        note = self._inner.spread_form.note_on_limits
        response = str(self._inner.life.names.get("time", "T"))
        return [
            f"{self._inner.family.title} regression: {self._inner.equation(response)}",
            *self._inner.problem.life.census(),
            *([MEANINGS[self.history]] if self.history else []),
            self.summary(),
            f"Log-likelihood {self.loglik:.3f}, AIC {self.aic:.3f}. 95% Wald limits{note}.",
        ]
