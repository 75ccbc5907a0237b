"""What the workbench's choices mean: the Python that carries them out, and its results.

Text from a file reaches the code only through repr(), and a formula only through `quoted`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import lifetools as lt

from .._common.display import Part, parts_of
from .._common.errors import DataError
from .._common.shell import inner
from .._data.lifetimes import Lifetimes
from .._data.repairs import Repairs
from .._formula.parsing import quoted
from .._parametric.region import is_tested
from .._reports.answer import forecast_in_words, trusted_percentiles
from .._reports.page import Picture, Section, drawn, web_page
from ..plot._steps import suited_estimator

LAWS = {
    "As it is (linear or exponential law)": "{}",
    "Factor: a level for each value": "C({})",
    "Arrhenius (°C)": "arrhenius({})",
    "Arrhenius (kelvin)": "arrhenius({}, kelvin=True)",
    "Eyring (°C)": "eyring({})",
    "Inverse power: its logarithm": "log({})",
    "Reciprocal": "reciprocal({})",
    "Inverse absolute temperature (°C)": "inverse_temperature({})",
    "Quadratic in its logarithm": "log({0}) + I(log({0})**2)",
}


def call(function: str, *given: str, **options: Any) -> str:
    """A call as Python. `given` is code already; options that are None are left out."""
    return f"{function}({', '.join([*given, *(f'{k}={v!r}' for k, v in options.items() if v is not None)])})"


@dataclass(frozen=True)
class Roles:
    """The arguments of `Lifetimes`, `Repairs` or `warranty`. With `failure`, the status is compared with that value."""

    named: dict[str, Any]
    status: str | None = None
    failure: Any = None
    kind: str = "Lifetimes"

    def code(self) -> str:
        compared = (
            []
            if self.status is None
            else [f"failed=(table[{self.status!r}] == {self.failure!r}).where(table[{self.status!r}].notna())"]
        )
        return ("repairs = " if self.kind == "Repairs" else "life = ") + call(
            f"lt.{self.kind}", "table", *compared, **self.named
        )

    def applied(self, table: pd.DataFrame) -> Any:
        status = None if self.status is None else table[self.status]
        compared = {} if status is None else {"failed": (status == self.failure).where(status.notna())}
        return getattr(lt, self.kind)(table, **compared, **self.named)


@dataclass
class Outcome:
    code: list[str]
    sections: list[list[Part]]
    figure: Picture
    report: Callable[[], lt.Report] | None = None

    def page(self, source: str, reworded: Callable[[Part], Part]) -> str:
        """The report on the data from this `source`."""
        if self.report:
            sections, contents_after = inner(self.report()), 1
        else:
            sections, contents_after = [Section("Figure", (), [lambda: self.figure])], None
            sections += [Section(str(title), parts) for title, *parts in self.sections]
        sections = [section._replace(parts=list(map(reworded, section.parts))) for section in sections]
        return web_page(f"Life data report: {source}", sections, contents_after)


def formula_of(terms: list[tuple[str, str]], interaction: bool) -> str:
    parts = [law.format(quoted(column)) for column, law in terms]
    if not interaction or len(parts) < 2:
        return " + ".join(parts) or "1"
    first, second = (
        f"({part})" if law.count("{") > 1 else part for part, (_, law) in zip(parts[:2], terms, strict=False)
    )
    return " + ".join([f"{first} * {second}", *parts[2:]])


def curves(life: Lifetimes, by: str | None) -> Outcome:
    """The estimator that suits the data, for each group, and the log-rank test where it applies."""
    name = suited_estimator(life).__name__
    if by is None:
        found, code = {"All": getattr(lt, name)(life)}, [f"curves = lt.{name}(life)"]
    else:
        if inner(life).table[by].nunique() > 12:
            raise DataError(f"{by!r} has {inner(life).table[by].nunique():,} values, and up to 12 groups can be drawn.")
        found = {level: getattr(lt, name)(part) for level, part in life.split(by).items()}
        code = [f"curves = {{level: lt.{name}(part) for level, part in life.split({by!r}).items()}}"]
    code += ["print(curves)", "lt.plot.steps(curves)"]
    sections = [([] if by is None else [f"{by} = {level}"]) + parts_of(curve) for level, curve in found.items()]
    if by is not None and name == "kaplan_meier":
        sections.insert(0, parts_of(lt.logrank(life, by)))
        code.append(f"print(lt.logrank(life, {by!r}))")
    elif by is not None:
        sections.insert(0, ["No log-rank test: it cannot take this censoring. Compare the groups by regression."])
    return Outcome(
        code, sections, drawn("The estimated reliability, with 95% limits.", [lambda ax: lt.plot.steps(found, ax=ax)])
    )


def regression(life: Lifetimes, formula: str, use: dict[str, Any], period: float | None, **model: Any) -> Outcome:
    fit, percents = lt.regress(life, formula, **model), [1, 10, 50, 90]
    answer, kind = trusted_percentiles(fit, use, percents, 0.95)
    code = ["fit = " + call("lt.regress", "life", repr(formula), **model), "print(fit)", f"use = {use!r}"]
    code.append(f"print(fit.percentiles(use, {percents}, method={kind.lower()!r}))")
    sections: list[list[Part]] = [[f"Percentiles at use, with 95% {kind} limits", answer], parts_of(fit)]
    distance = fit.extrapolation(use)
    if distance["outside_by"].any():
        sections.append(["Use is outside the tested range, so this rests on the law", distance])
    elif not is_tested(inner(fit.life), inner(fit).design, use):
        sections.append(["Use is outside the region that the tested combinations span, so this rests on the law"])
    panels: list[Callable[[Any], Any]] = [lambda ax: lt.plot.reliability(fit, use, ax=ax)]
    if stresses := list(distance.index):
        name = stresses[0]
        panels = [lambda ax: lt.plot.percentiles(fit, name, use, use=use[name], ax=ax)]
    code.append(
        f"lt.plot.percentiles(fit, {name!r}, use, use={use[name]!r})" if stresses else "lt.plot.reliability(fit, use)"
    )
    code.append("lt.plot.residual_probability(fit)")
    panels.append(lambda ax: lt.plot.residual_probability(fit, ax=ax))
    alt = "The fitted model, and its residuals on probability paper."
    if period is not None:
        table, sentence = forecast_in_words(fit, period, 0.95)
        sections.insert(0, ["Forecast", sentence, table])
        code += [f"print(fit.forecast({period!r}))", f"lt.plot.forecast(fit, {period!r})"]
        panels[0] = lambda ax: lt.plot.forecast(fit, period, ax=ax)
        alt = "The forecast number of failures, and the residuals on probability paper."
    code.append(call("lt.report", "fit", "use", period=period) + ".save('report.html')")
    return Outcome(code, sections, drawn(alt, panels), lambda: lt.report(fit, use, period=period))


def proportional_hazards(life: Lifetimes, formula: str, ties: str, strata: str | None, use: dict[str, Any]) -> Outcome:
    if formula == "1":
        raise DataError("a Cox model needs a covariate. Choose one.")
    fit = lt.cox(life, formula, ties=ties, strata=strata)
    if strata is not None:
        use = {**use, strata: inner(fit).strata.levels[strata].tolist()[:12]}
    times = sorted({float(f"{age:.2g}") for age in np.quantile(life.time[life.failed], [0.25, 0.5, 0.75])})
    code = [
        "fit = " + call("lt.cox", "life", repr(formula), ties=ties, strata=strata),
        "print(fit)",
        f"use = {use!r}",
    ]
    code += [f"print(fit.reliability(use, {times}))", "lt.plot.reliability(fit, use)", "lt.plot.hazard_ratios(fit)"]
    sections: list[list[Part]] = [
        parts_of(fit),
        ["Reliability at use" if fit.robust else "Reliability at use, with 95% limits", fit.reliability(use, times)],
    ]
    try:
        sections.append(["Test of proportional hazards", fit.ph_test()])
        code.append("print(fit.ph_test())")
    except lt.NoEstimateError as error:
        sections.append(["Test of proportional hazards", f"Not available: {error}"])
    panels: list[Callable[[Any], Any]] = [
        lambda ax: lt.plot.reliability(fit, use, ax=ax),
        lambda ax: lt.plot.hazard_ratios(fit, ax=ax),
    ]
    return Outcome(code, sections, drawn("The reliability at use, and the hazard ratios.", panels))


def few_failures(life: Lifetimes, shape: float, stopped: str) -> Outcome:
    title = f"The scale if the Weibull shape is {shape:g}, with 95% chi-square limits"
    sections: list[list[Part]] = [[title, *inner(life).census(), lt.exact_scale(life, shape, stopped)]]
    code = [f"print(lt.exact_scale(life, shape={shape!r}, stopped={stopped!r}))"]
    try:
        test = lt.total_time_on_test(life)
    except lt.NoEstimateError:
        sections.append(["With failures at fewer than two ages, the data cannot check the shape."])
        figure = drawn("The time on test of each unit.", [lambda ax: lt.plot.timelines(life, ax=ax)])
        return Outcome([*code, "lt.plot.timelines(life)"], sections, figure)
    code += ["print(lt.total_time_on_test(life))", "lt.plot.total_time_on_test(life)"]
    alt = "The total time on test. A constant hazard follows the diagonal."
    return Outcome(code, [*sections, parts_of(test)], drawn(alt, [lambda ax: lt.plot.total_time_on_test(test, ax=ax)]))


def failure_modes(life: Lifetimes, formula: str, use: dict[str, Any], **model: Any) -> Outcome:
    """The incidence of each mode; then, if every mode can be fitted, the system and what removing a mode would give."""
    curves = lt.cumulative_incidence(life)
    code, sections = ["print(lt.cumulative_incidence(life))", "lt.plot.incidence(life)"], [parts_of(curves)]
    alt, panels = "The fraction failed by each mode.", [lambda ax: lt.plot.incidence(curves, ax=ax)]
    try:
        fit = lt.regress_modes(life, formula, **model)
    except lt.NoEstimateError as error:
        return Outcome(code, [*sections, ["A regression for each mode", f"Not available: {error}"]], drawn(alt, panels))
    code += ["fit = " + call("lt.regress_modes", "life", repr(formula), **model), "print(fit)", f"use = {use!r}"]
    sections.append(parts_of(fit))
    removable = curves.modes if len(curves.modes) > 1 else []
    for mode in [None, *removable]:
        acting = "with all modes" if mode is None else f"without the mode {mode}, if the modes are independent"
        sections.append([f"Percentiles {acting}, with 95% Wald limits", fit.percentiles(use, [10, 50], without=mode)])
        code.append(f"print({call('fit.percentiles', 'use', '[10, 50]', without=mode)})")
    if not all(is_tested(inner(own.life), inner(own).design, use) for own in fit.fits.values()):
        sections.append(["Use is outside the tested region, so this rests on the law"])
    panels.append(lambda ax: lt.plot.modes(fit, use, ax=ax))
    figure = drawn(f"{alt} Each mode and the system on Weibull paper.", panels)
    return Outcome([*code, "lt.plot.modes(fit, use)"], sections, figure)


def repairable_systems(repairs: Repairs, period: float | None) -> Outcome:
    variance = "robust" if len(repairs.systems) > 1 else "poisson"
    curve, fit = lt.mean_cumulative(repairs, variance=variance), None
    code = ["lt.plot.events(repairs)", f"curve = lt.mean_cumulative(repairs, variance={variance!r})", "print(curve)"]
    sections = [parts_of(curve)]
    try:
        tests, fit = lt.trend_tests(repairs), lt.power_law(repairs)
    except lt.NoEstimateError as error:
        sections.append(["Trend", f"Not available: {error}"])
    else:
        sections += [["Tests of a constant rate of repairs", tests], parts_of(fit)]
        code += ["print(lt.trend_tests(repairs))", "fit = lt.power_law(repairs)", "print(fit)"]
        if period is not None:
            title = (
                "Further repairs of all systems: 95% limits for their mean, and a prediction interval for their number"
            )
            sections.append([title, fit.forecast(period)])
            code.append(f"print(fit.forecast({period!r}))")
    code.append("lt.plot.mean_cumulative(curve, fit)" if fit else "lt.plot.mean_cumulative(curve)")
    panels = [lambda ax: lt.plot.events(repairs, ax=ax), lambda ax: lt.plot.mean_cumulative(curve, fit, ax=ax)]
    return Outcome(code, sections, drawn("The repairs of each system, and their mean cumulative number.", panels))
