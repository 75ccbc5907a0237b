"""The whole analysis of a life test at stated use conditions, for the notebook or as one HTML page."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from .._common.display import Part, as_html, as_text, parts_of, printable
from .._common.errors import DataError, NoEstimateError
from .._common.shell import inner
from .._common.writing import write_whole
from .._files.saving import save_csv
from .._inference.arguments import percentages
from .._inference.chi_square import ChiSquareTest
from .._parametric.history import MEANINGS
from .._parametric.levels import is_designed, levels_of
from .._parametric.regression import Regression
from ..plot._showing import display_png
from . import pictures
from .answer import MOST_CONDITIONS, doubts, forecast_in_words, in_words, rows_of
from .page import WARNING, Section, web_page

PERCENTS = (0.1, 0.5, *range(1, 10), *range(10, 90, 5), *range(90, 100), 99.5, 99.9)

_ABOUT_AD = (
    "AD* is the adjusted Anderson-Darling statistic: smaller is closer to the line on probability paper. It grows with "
    "the share of censored units, so compare it between models, not between levels."
)
_ABOUT_STEPS = (
    "Each unit is shown at its equivalent age: the age at which its last conditions alone would do the same damage. "
    "Weak units fail in the early steps, so the residuals have a trend against the fitted life "
    "even if the model is right."
)
_HEADINGS = {
    "se": "Standard error",
    "lower": "Lower limit",
    "upper": "Upper limit",
    "z": "z",
    "p": "p",
    "chisq": "Chi-square",
    "df": "Degrees of freedom",
    "fitted": "Fitted life",
    "own_fitted": "Life, fitted alone",
    "own_shape": "Shape, fitted alone",
    "own_sigma": "Sigma, fitted alone",
    "ad": "AD*",
    "lowest": "Lowest tested",
    "highest": "Highest tested",
    "outside_by": "Distance outside",
    "in_tested_ranges": "Distance ÷ tested range",
    "from_nearest_failure": "Distance from the failures",
    "ordinary": "Time − fitted",
    "standardized": "Standardized residual",
    "probability": "F(time)",
    **{name: name.capitalize() for name in ("estimate", "units", "failures", "use", "time", "kind")},
}
_NO_DOUBTS = "The checks in this report found no reason for doubt. That does not prove that the model is right."


def report(
    fit: Regression,
    use: Any = None,
    *,
    period: Any = None,
    percents: Any = PERCENTS,
    unusual: tuple[float, float] = (0.025, 0.975),
    level: float = 0.95,
) -> "Report":
    """Everything that a life test says about the conditions `use`: the answer in words, checks, tables and plots.

    `use` may have several rows. Without it, the conditions are those of the table's rows that have no time.
    `unusual` is the range of F(time) outside which a unit is listed. With a `period`, the answer starts with the
    forecast for the units that are still running.

    >>> lt.report(motorettes, {"temperature": 130}).tables["percentiles"].shape
    (39, 4)
    """
    if not isinstance(fit, Regression):
        raise DataError(f"a report is made from a fit by lt.regress, not {type(fit).__name__}.")
    return Report(fit, use, percents, unusual, level, period)


class Report:
    """The result of `report`. It shows itself in a notebook, and `tables` has its numbers unrounded.

    >>> page = lt.report(motorettes, {"temperature": 130}).html()
    >>> page.startswith("<!DOCTYPE html>") and "Unusual residuals" in page
    True
    """

    def __init__(
        self, fit: Regression, use: Any, percents: Any, unusual: tuple[float, float], level: float, period: Any = None
    ) -> None:
        life, design, untimed = inner(fit).life, inner(fit).design, inner(fit).untimed()
        if use is None and design.variables and not len(untimed):
            example = {name: life.table[name].tolist()[0] for name in design.variables}
            raise DataError(
                f"the table has no rows without a time, so give the conditions of use, as in use={example}."
            )
        self._fit, self._level, self._unusual, self._period = fit, level, unusual, period
        self._use = inner(fit).at(untimed if use is None and design.variables else use).table.drop_duplicates()
        self._rows = rows_of(self._use)
        self._title = f"Life test report: {life.label()}"
        self._tests: dict[str, ChiSquareTest] = {}
        self.tables: dict[str, pd.DataFrame] = {
            "counts": fit.life.counts().to_frame(),
            "estimates": fit.summary(level),
            "extrapolation": self._each_use(fit.extrapolation),
            "predictions": self._each_use(self._predictions),
            "percentiles": self._each_use(lambda at: self._percentiles(at, percents)),
            "fitted": self._with_covariates(fit.predict(life.table, level=level).set_axis(life.table.index)),
            "residuals": self._with_covariates(fit.residuals()),
            "unusual": fit.unusual(*unusual),
        }
        if design.variables and len(untimed):
            self.tables["untimed"] = fit.predict(level=level)
        self._inner = self._compose()

    def _each_use(self, table: Callable[[Any], pd.DataFrame]) -> pd.DataFrame:
        if len(self._rows) == 1:
            return table(self._use)
        return pd.concat([table(at) for _, at in self._rows], keys=[where for where, _ in self._rows], names=["use at"])

    def _predictions(self, at: Any) -> pd.DataFrame:
        both = [self._fit.predict(at, level=self._level), self._fit.mean(at, level=self._level)]
        return pd.concat(both).set_axis(["fitted life", "mean life"])

    def _percentiles(self, at: Any, percents: Any) -> pd.DataFrame:
        index = pd.Index(percentages(percents), name="percent")
        return self._fit.percentiles(at, percents, level=self._level).set_axis(index)

    def _with_covariates(self, table: pd.DataFrame) -> pd.DataFrame:
        table, fit = table.copy(), inner(self._fit)
        for name in fit.design.variables:
            table[f"{name} (covariate)" if name in table else name] = fit.life.table[name].to_numpy()
        return table

    def _compose(self) -> list[Section]:
        fit, use, tables, level = self._fit, self._use, self.tables, self._level
        limits, checks = f"The limits are {100 * level:g}% Wald limits.", self._checks()
        warnings = [WARNING + doubt for doubt in doubts(fit, use, self._tests)]
        tables["answer"], answer = in_words(fit, use, level)
        lead, *others = pictures.of_the_model(fit, use, level)
        if self._period is not None:
            tables["forecast"], sentence = forecast_in_words(fit, self._period, level)
            answer = [sentence, *answer]
            lead, others = pictures.of_the_forecast(fit, self._period, level), [lead, *others]
        model = [parts_of(fit)[0], tables["estimates"], f"Log-likelihood {fit.loglik:.3f}, AIC {fit.aic:.3f}. {limits}"]
        fitted = f"{limits} The fitted life is {'exp(mu)' if inner(fit).family.log_time else 'mu'}."
        # Whoever copies a number from a table of predictions must meet the warnings again.
        about_steps = [_ABOUT_STEPS] if fit.history == "exposure" else []
        again = [f"{WARNING}Before you use these numbers, read the warnings under 'The answer'."] if warnings else []
        if fit.history:
            model.insert(1, MEANINGS[fit.history])
        sections = [
            Section("The answer", [*answer, *(warnings or [_NO_DOUBTS])], [lead]),
            Section("Data", [*inner(fit.life).census(), tables["counts"]]),
            Section("The model", model, others),
            *checks,
            Section(
                "Residuals",
                [*about_steps, *self._overall_ad()],
                pictures.of_the_residuals(fit, level),
            ),
            Section("Unusual residuals", self._unusual_units()),
        ]
        if len(tables["extrapolation"]):
            sections.append(Section("How far use is from the test", [tables["extrapolation"]]))
        at = [f"At {where}:" for where, _ in self._rows if where and len(use) == 1]
        predictions = [*warnings, *at, tables["predictions"], fitted]
        sections.append(Section("Predictions at use", predictions, pictures.at_use(fit, use, level)))
        if "untimed" in tables:
            sections.append(Section("Fitted life for the rows with no time", [*again, tables["untimed"], limits]))
        size = len(tables["percentiles"]) // len(use)
        for i, (where, _) in enumerate(self._rows[:MOST_CONDITIONS]):
            table = tables["percentiles"].iloc[i * size : (i + 1) * size]
            table = table.set_axis(table.index.get_level_values("percent"))
            sections.append(Section(f"Percentiles at {where if len(use) > 1 else 'use'}", [*again, *at, table, limits]))
        return [section._replace(parts=[*map(_headed, section.parts)]) for section in sections]

    def _checks(self) -> list[Section]:
        fit, life, design, tables = self._fit, inner(self._fit).life, inner(self._fit).design, self.tables
        work: dict[str, Callable[[], list[Part]]] = {}
        if design.terms:
            work["Likelihood-ratio tests"] = lambda: [tables.setdefault("tests", fit.lr_tests())]
            work["The law"] = lambda: parts_of(fit.law(level=self._level))
        if design.terms and is_designed(levels_of(life, design), life):
            work["Each level, in the model and alone"] = lambda: [tables.setdefault("levels", fit.by_level())]
            work["Is the shape common?"] = lambda: parts_of(self._tests.setdefault("shape", fit.common_shape_test()))
            work["Does the law fit?"] = lambda: parts_of(self._tests.setdefault("law", fit.lack_of_fit_test()))
        return [Section(title, _attempt(parts)) for title, parts in work.items()]

    def _overall_ad(self) -> list[Part]:
        def work() -> list[Part]:
            ad = self.tables.setdefault("anderson_darling", self._fit.anderson_darling().to_frame())["AD*"]
            both = f"{ad['standardized']:.3f} for the standardized residuals, and {ad['cox_snell']:.3f} for Cox-Snell's"
            return [f"Over all units, AD* is {both}.", _ABOUT_AD]

        return _attempt(work)

    def _unusual_units(self) -> list[Part]:
        listed = self.tables["unusual"][["time", "kind", "fitted", "ordinary", "standardized", "probability"]]
        rule = "Units whose F(time) is below {:g} or above {:g}, whatever their censoring hides".format(*self._unusual)
        return [f"{rule}:", listed] if len(listed) else [f"{rule}: none."]

    def html(self) -> str:
        """The report as a page that needs no other file and no network.

        >>> "<img" in lt.report(computer, {"load": 3}).html()
        True
        """
        return web_page(self._title, self._inner, contents_after=1)

    def save(self, path: str | Path) -> None:
        """Write the page, replacing an earlier one. The name must end in .html.

        >>> lt.report(computer, {"load": 3}).save(folder / "report.html")
        """
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise DataError(f"the report is a web page, so its name must end in .html, unlike {Path(path).name!r}.")
        write_whole(Path(path), self.html().encode())

    def save_tables(self, folder: str | Path) -> None:
        """Write each of `tables` to `folder` as report_NAME.csv, replacing earlier ones.

        >>> lt.report(computer, {"load": 3}).save_tables(folder)
        >>> len(pd.read_csv(folder / "report_residuals.csv"))
        17
        """
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, table in self.tables.items():
            save_csv(table, Path(folder) / f"report_{name}.csv")

    def __repr__(self) -> str:
        return printable("\n\n".join([self._title, *(as_text([s.title, *s.parts]) for s in self._inner)]))

    def _ipython_display_(self) -> None:
        """Tables and pictures go out separately, since nbval compares HTML and pictures differ between machines."""
        from IPython.display import display

        for section in [Section(self._title), *self._inner]:
            parts = [section.title, *section.parts]
            display({"text/html": as_html(parts), "text/plain": as_text(parts)}, raw=True)
            for description, image, record in (draw() for draw in section.pictures):
                display_png(image, description, record) if image else display({"text/plain": description}, raw=True)


def _attempt(work: Callable[[], list[Part]]) -> list[Part]:
    try:
        return work()
    except (DataError, NoEstimateError) as error:
        return [f"Not available: {error}"]


def _headed(part: Part) -> Part:
    return part if isinstance(part, str) else part.rename(columns=_HEADINGS)
