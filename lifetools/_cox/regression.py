"""`cox`, and the fit that it returns."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part, p_phrase
from .._common.errors import DataError, listing, one_of, warn
from .._common.threads import one_thread
from .._data.grouping import complete, grouping_columns
from .._data.lifetimes import Lifetimes, lifetimes_of
from .._formula.building import built_on, complete_for
from .._formula.dropping import joint_test, term_tests
from .._inference.arguments import percentages, position
from .._inference.chi_square import ChiSquareTest
from .._inference.estimates import chi_square_table, coefficient_table, estimates, labelled, wald
from .._inference.few_units import f_test, student
from .._inference.profile import likelihood_limits, verified
from .._nonparametric.risk import require_right_censored
from .._nonparametric.staircase import LIMITS, reliability_limits
from . import diagnostics
from .concordance import concordance
from .fit import CoxFit


def cox(life: Lifetimes, formula: str, *, ties: str = "efron", strata: Any = None, robust: bool | None = None) -> "Cox":
    """Fit z(t | x) = z0(t)·exp(x·beta) by maximum partial likelihood. A positive coefficient shortens life.

    Parameters
    ----------
    life : Lifetimes
        Failures and right-censored units, with counts and delayed entry. A covariate that changes with time is
        given as start-stop rows: one row for each stretch, from `entry` to `time`, with the unit in `id`.
    formula : str
        As in `regress`. There is no intercept: the baseline takes its place. `"1"` has no covariates.
    ties : "efron" or "breslow"
    strata : column name, list of names or array, optional
        Each stratum has a baseline of its own.
    robust : bool, optional
        Sandwich standard errors, with the rows of one `id` taken together. They are the default if a unit has rows
        after a failure. Such a fit gives no likelihood-ratio tests, likelihood limits or limits of a curve.

    Examples
    --------
    >>> life = lt.Lifetimes(lt.load("cox_example"), time="time", failed="failed")
    >>> lt.cox(life, "x").coef.round(3).item()
    0.765
    """
    ties = one_of(ties, ["efron", "breslow"], "ties")
    sample = require_right_censored(life, "Cox regression", recurrent=True)
    columns = grouping_columns(sample, strata, "strata")
    sample, kept, (parsed,) = complete_for(sample, [formula])
    sample, (layers,) = complete(sample, [values[kept] for values in columns])
    design, x, offset = built_on(sample, parsed)
    if not design.has_intercept:
        raise DataError(f"a Cox model has a baseline, so its formula takes no '0 +' or '- 1', but it is {formula!r}.")
    robust = sample.recurs if robust is None else robust
    if not isinstance(robust, bool | np.bool_):
        raise DataError(f"robust must be True or False, not {robust!r}. Name the units in lt.Lifetimes(..., id=).")
    if robust and sample.ids is None and (sample.entry > 0).any():
        warn("Robust errors take each row as one unit. If a unit has several rows, name it in lt.Lifetimes(..., id=).")
    if design.has_eyring:
        raise DataError(
            "eyring() is a law for lifetimes, and its offset does not carry over to a hazard. Use arrhenius()."
        )
    with one_thread():
        return Cox(CoxFit(sample, design, x, offset, layers, ties, bool(robust)), life)


class Cox(Displayed):
    """A model fitted by `cox`.

    >>> life = lt.Lifetimes(lt.load("veteran"), time="days", failed="died")
    >>> fit = lt.cox(life, "treatment + karnofsky", strata="cell_type")
    >>> round(fit.loglik, 2), fit.ph_test()["chisq"].round(3).iloc[-1].item()
    (-317.58, 7.095)
    """

    def __init__(self, fit: CoxFit, given: Lifetimes | None = None) -> None:
        self._inner, self._life = fit, lifetimes_of(fit.life, given)

    @property
    def life(self) -> Lifetimes:
        """The lifetimes that were fitted."""
        return self._life

    @property
    def formula(self) -> str:
        """The formula, as it was given."""
        return self._inner.design.formula

    @property
    def ties(self) -> str:
        """The method for tied failures."""
        return self._inner.ties

    @property
    def coef(self) -> pd.Series:
        """beta: the logarithms of the hazard ratios."""
        return pd.Series(self._inner.back @ self._inner.gamma, index=self._inner.names, name="coef")

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance of beta: the inverse of the observed information, or the sandwich of a robust fit."""
        root = self._inner.back @ self._inner.root
        return pd.DataFrame(root @ root.T, index=self._inner.names, columns=self._inner.names)

    @property
    def loglik(self) -> float:
        """The maximum partial log-likelihood. It cannot be compared with the `loglik` of a `regress` fit."""
        return self._inner.loglik

    @property
    def aic(self) -> float:
        """2·(number of coefficients - loglik), for comparing Cox models with the same data, ties and strata."""
        return 2 * (len(self._inner.names) - self._inner.loglik)

    @property
    def robust(self) -> bool:
        """Whether the standard errors are robust."""
        return self._inner.robust

    @property
    def concordance(self) -> float:
        """Harrell's C: of a failure and a unit that outlived it, how often the failure had the higher fitted hazard.

        It is 0.5 for a guess, and 1 for a perfect order. Units are compared within their stratum.
        """
        return concordance(self._inner.likelihood.risk, self._inner.likelihood.linear(self._inner.gamma))

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """The coefficients with Wald limits, z and p.

        >>> cox_example.summary().loc["x", "estimate"].round(3).item()
        0.765
        """
        table = coefficient_table(self.coef.to_numpy(), self._inner.se, self._inner.names, level)
        if self._inner.dependent:
            freedom, bias = self._inner.few_units
            half = (table["upper"] - table["estimate"]) * bias * student(level, freedom)
            table["lower"], table["upper"] = table["estimate"] - half, table["estimate"] + half
            table["p"] = [f_test(z**2, 1, each) for z, each in zip(table["z"] / bias, freedom, strict=True)]
        return table

    def hazard_ratios(self, level: float = 0.95) -> pd.DataFrame:
        """exp(beta): the factor on the hazard for one unit more of each column, with Wald limits.

        >>> cox_example.hazard_ratios().loc["x", "estimate"].round(2).item()
        2.15
        """
        table = self.summary(level)
        with np.errstate(over="ignore", invalid="ignore"):
            ratio, lower, upper = np.exp(table[["estimate", "lower", "upper"]].to_numpy()).T
            return estimates(ratio, ratio * table["se"].to_numpy(), lower, upper, table.index)

    def tests(self) -> pd.DataFrame:
        """The likelihood-ratio, Wald and score tests that all coefficients are 0.

        If units fail again and the errors are robust, there are only the robust Wald and score tests.

        >>> cox_example.tests().index.tolist()
        ['likelihood_ratio', 'wald', 'score']
        """
        self._inner.require_covariates("a test of the coefficients")
        fit, joint = self._inner, self.wald_test(self._inner.names)
        ratio = 2 * (fit.loglik - fit.likelihood.at(0 * fit.gamma).loglik)
        chisq = {"likelihood_ratio": ratio, "wald": joint.chisq, "score": fit.score_statistic()}
        table = chi_square_table(list(chisq.values()), [len(fit.names)] * 3, list(chisq))
        table.loc["wald", "p"] = joint.p
        return table.drop("likelihood_ratio") if fit.dependent else table

    def lr_tests(self) -> pd.DataFrame:
        """A likelihood-ratio test of each term, after all the others except the interactions that contain it.

        >>> cox_example.lr_tests()["df"].to_dict()
        {'x': 1}
        """
        self._inner.require_independence("a likelihood-ratio test")
        return term_tests(self._inner.design, lambda columns: self._inner.drop([j - 1 for j in columns], 0.0))

    def wald_test(self, terms: Any) -> ChiSquareTest:
        """Wald's test that these coefficients are all 0. A term, such as a factor, stands for all its coefficients.

        >>> life = lt.Lifetimes(lt.load("veteran"), time="days", failed="died")
        >>> lt.cox(life, "cell_type + karnofsky").wald_test("cell_type").df
        3
        """
        fit = self._inner
        fit.require_covariates("a test of the coefficients")
        freedom, bias = fit.few_units
        root = bias[:, None] * fit.back @ fit.root
        title = "Robust Wald test" if fit.robust else "Wald test"
        test, rows = joint_test(terms, fit.design, self.coef, root, title)
        return replace(test, _freedom=freedom[rows].min())

    def profile_interval(self, term: str, level: float = 0.95) -> tuple[float, float]:
        """The likelihood interval for a coefficient.

        >>> np.round(cox_example.profile_interval("x"), 3)
        array([0.043, 3.233])
        """
        j = position(term, self._inner.names)
        self._inner.require_independence("a likelihood interval")
        limits = likelihood_limits(
            lambda values, _: np.array([self._inner.drop([j], value) for value in values]),
            self.coef.iloc[j],
            self._inner.se[j],
            level,
        )
        lower, upper = verified(limits)[:, 0].tolist()
        return lower, upper

    def loglik_at(self, coef: Any) -> float:
        """The partial log-likelihood at other coefficients.

        >>> round(1 / float(np.exp(cox_example.loglik_at([0]))))  # risk sets of 6, 3 and 2
        36
        """
        return self._inner.sums_at(coef).loglik

    def factors(self, coef: Any = None) -> pd.DataFrame:
        """Each failure time's `factor` of the partial likelihood and its logarithm, at the estimate or at `coef`.

        >>> cox_example.factors([0])["factor"].round(3).to_dict()
        {10: 0.167, 120: 0.333, 400: 0.5}
        """
        sums, risk = self._inner.sums_at(coef), self._inner.likelihood.risk
        above = risk.failing(risk.count * (self._inner.likelihood.linear(sums.beta) - sums.top))
        log = above - sums.denominators.logs
        counts = {
            "at_risk": risk.at_risk(risk.count).astype(int),
            "failed": self._inner.likelihood.failures.astype(int),
        }
        return pd.DataFrame({**counts, "factor": np.exp(log), "log_factor": log}, index=self._inner.failure_index())

    def baseline(self, *, level: float = 0.95) -> pd.DataFrame:
        """The baseline cumulative hazard Z0 at each failure time, where every column of the model is 0.

        That point may be far from the data. For other covariates, see `cumulative_hazard` and `reliability`.

        >>> cox_example.baseline().index.tolist()
        [10, 120, 400]
        """
        self._inner.say_if_no_limits()
        _, z, se = np.hstack(
            [self._inner.hazard(0 * self._inner.centre, 0.0, s) for s in range(len(self._inner.strata))]
        )
        if not np.all((z > 0) & np.isfinite(z) & ~np.isinf(se)):
            raise DataError(
                f"{self._inner.origin()} is too far from the data for a baseline. Use cumulative_hazard(at, times)."
            )
        return wald(np.log(z), se / z, self._inner.failure_index(), level, log=True).rename_axis(
            columns=f"Z0 at {self._inner.origin()}"
        )

    def cumulative_hazard(self, at: Any = None, times: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """Z(t | x) for each row of `at` (which names its stratum too), or for the baseline. NaN past the data.

        >>> cox_example.cumulative_hazard({"x": 10}, 10)["estimate"].round(2).item()
        0.96
        """
        z, se, index = self._inner.hazard_at(at, times)
        with np.errstate(divide="ignore"):
            return wald(np.log(z), se / np.where(z > 0, z, 1.0), index, level, log=True)

    def reliability(
        self, at: Any = None, times: Any = None, *, limits: str = "log-log", level: float = 0.95
    ) -> pd.DataFrame:
        """R(t | x) = exp(-Z(t | x)), with "log-log", "log" or "plain" limits.

        >>> cox_example.reliability({"x": 10}, 10)["estimate"].round(2).item()
        0.38
        """
        z, se, index = self._inner.hazard_at(at, times)
        r = np.exp(-z)
        return estimates(r, r * se, *reliability_limits(r, r * se, one_of(limits, LIMITS, "limits"), level), index)

    def percentiles(
        self, at: Any = None, percents: Any = (10, 50, 90), *, limits: str = "log-log", level: float = 0.95
    ) -> pd.DataFrame:
        """The first age at which R(t | x) falls to 1 - p, with limits as in `Curve.percentiles`.

        A Cox model says nothing beyond the data. A percentile that is not reached there is NaN, with a warning.

        >>> cox_example.percentiles({"x": 10}, 50)["estimate"].item()
        10.0
        """
        (table, x, strata), percents = self._inner.conditions(at), percentages(percents)
        limits = one_of(limits, LIMITS, "limits")
        self._inner.say_if_no_limits()
        curves = (self._inner.curve(row[:-1], row[-1], stratum, limits) for row, stratum in zip(x, strata, strict=True))
        result = pd.concat([curve.percentiles(percents, level) for curve in curves])
        if never := [f"{percent:g}%" for percent in result.index[result["estimate"].isna()].unique()]:
            warn(f"Not reached within the data, at some of these covariates: {listing(never)}.")
        return result.set_axis(labelled(table, "percent", percents))

    def influence(self, *, scaled: bool = False) -> pd.DataFrame:
        """For each unit, about how much higher each coefficient is with it than without it (R's dfbeta).

        The index is the `id`, or else the row label. A row with a count has the influence of one of its units. `scaled`
        divides by the model's own standard errors (dfbetas).

        >>> cox_example.influence().shape
        (7, 1)
        """
        fit, units = self._inner, self._inner.life.histories
        fit.require_covariates("the influence on a coefficient")
        values = (fit.back @ fit.influence()).T / (np.linalg.norm(fit.back @ fit.model_root, axis=1) if scaled else 1)
        return pd.DataFrame(values, index=fit.life.table.index if units is None else units.names, columns=fit.names)

    def residuals(self) -> pd.DataFrame:
        """For each row: `cox_snell`, `modified_cox_snell` (1 more if censored), `martingale` and `deviance`.

        A row with a count has the residual of one of its units.

        >>> cox_example.residuals()["cox_snell"].round(2).tolist()
        [0.0, 0.96, 0.0, 0.02, 0.3, 1.56, 0.16]
        """
        return diagnostics.residuals(self._inner.sums, self._inner.life)

    def schoenfeld(self, *, scaled: bool = False) -> pd.DataFrame:
        """For each failed row, by time: its covariates less the risk-weighted mean of those at risk.

        `scaled` gives beta + (number of failures)·cov·residual, which estimates beta at that time.

        >>> bool(abs(cox_example.schoenfeld()["x"].sum()) < 1e-9)  # the score is 0 at the maximum
        True
        """
        self._inner.require_covariates("a Schoenfeld residual")
        raw, failed = diagnostics.schoenfeld(self._inner.sums), self._inner.life.failed
        if scaled:
            values = self._inner.back @ (
                self._inner.gamma[:, None]
                + self._inner.likelihood.failures.sum() * np.linalg.solve(self._inner.information, raw)
            )
        else:
            values = np.linalg.solve(self._inner.back.T, raw)
        time = self._inner.life.time[failed]
        index = labelled(
            self._inner.life.table.index[failed].to_flat_index().to_frame(name="row"), "time", time, crossed=False
        )
        return pd.DataFrame(values.T, index=index, columns=self._inner.names).iloc[np.argsort(time, kind="stable")]

    def ph_test(self, transform: str = "km") -> pd.DataFrame:
        """Test whether each term's effect, and in the last row any effect, drifts with time, as R's cox.zph does.

        The drift is linear in 1 - Kaplan-Meier ("km"), the "rank" of time, time itself ("identity") or its "log".

        >>> lt.cox(batteries, "C(batch)", ties="breslow").ph_test().loc["GLOBAL", "chisq"].round(3).item()
        0.119
        """
        self._inner.require_covariates("a test of proportional hazards")
        return diagnostics.ph_test(self._inner.sums, self._inner.life, self._inner.design, self._inner.back, transform)

    def _parts(self) -> list[Part]:
        strata = (
            f", strata of {listing(self._inner.strata.levels.columns)}" if self._inner.strata.levels.shape[1] else ""
        )
        heading = [
            f"Cox regression: {self.formula} ({self._inner.ties.capitalize()} ties{strata})",
            *self._inner.life.census(),
        ]
        if not self._inner.names:
            return [*heading, f"No covariates. Partial log-likelihood {self.loglik:.3f}."]
        tests, errors = self.tests(), ", from robust standard errors" if self.robust else ""
        shown = {"wald": "robust Wald"} if self.robust else {"likelihood_ratio": "likelihood ratio"}
        if self._inner.dependent:
            shown["score"] = "robust score"
        if np.isfinite(self._inner.few_units[0]).any():
            errors += ", and from Student's t where few units decide them"
        results = [
            f"{name} {tests.loc[test, 'chisq']:.2f} on {len(self.coef)} df, {p_phrase(tests.loc[test, 'p'])}"
            for test, name in shown.items()
        ]
        return [
            *heading,
            self.summary().assign(hazard_ratio=self.hazard_ratios()["estimate"]),
            f"Partial log-likelihood {self.loglik:.3f}; {'; '.join(results)}.",
            f"95% Wald limits{errors}. The baseline stands at {self._inner.origin()}.",
        ]
