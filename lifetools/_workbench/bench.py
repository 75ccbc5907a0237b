"""The workbench: from a file to a fit by pointing and clicking."""

import base64
import html
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as widgets
import pandas as pd

from .._common.display import as_html, as_text
from .._common.errors import DataError, DataWarning, NoEstimateError, plural
from .._common.shell import inner
from .._data.ages import SECONDS_IN
from .._data.columns import is_numeric
from .._data.datasets import datasets, load
from .._files import workbook
from .._files.decoding import CODE_PAGES
from .._files.read import content_of, read
from .._text import numerals
from .._text.names import matches
from .._text.written import is_value
from ..kit import controls
from ..kit._still import STOPPED, Pictured
from ..plot._record import Record
from . import analysis
from .wording import in_controls

_AUTOMATIC = {"(find out)": None}
_FILE_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "sheet": ("Sheet", {}),
    "encoding": ("Encoding", {"UTF-8": "utf-8", **{f"{name} ({code})": code for code, name in CODE_PAGES.items()}}),
    "separator": ("Separator", {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Spaces": " ", "Bar": "|"}),
    "decimal": ("Decimal mark", {"Point: 1.5": ".", "Comma: 1,5": ","}),
    "dayfirst": ("Dates", {"Day first": True, "Month first": False, "Year first": "year"}),
    "row_names": ("Row names", {"Yes, with no name above them": True, "No": False}),
    "footer": ("Leave out the last", {plural(n, "row"): n for n in range(11)}),
    "header": (
        "Header",
        {
            "None": "none",
            **{f"Line {n}": n for n in range(1, 31)},
            **{f"Lines {n} and {n + 1}": (n, n + 1) for n in range(1, 11)},
        },
    ),
}
_ROLES = {
    "time": "Time",
    "status": "Status",
    "count": "Count",
    "lower": "Or: failed after",
    "upper": "and by",
    "entry": "Age at entry",
    "cutoff": "Seen only up to",
    "start": "Start date",
    "id": "Unit or system",
    "mode": "Failure mode",
}
_CODINGS = {"1, yes or F is a failure": ("failed", None), "1 or yes is censored": ("censored", None)}
_HISTORIES = {"(none does)": None, "Damage adds up": "exposure", "Only its present value matters": "hazard"}
# What a role can be in place of a column.
_STATED: dict[str, dict[str, Any]] = {"status": {"(all failed)": True}, "count": {"(one for each row)": 1}}
_METHODS = {
    "Regression, with life-stress laws": "regress",
    "Kaplan-Meier and log-rank": "curves",
    "Cox regression": "cox",
    "Few failures, or none": "few",
    "Failure modes": "modes",
    "Repairable systems": "repairs",
}
# The controls of step 3 that each method uses.
_USES = {
    "regress": ["dist", "history", "covariates"],
    "curves": ["by"],
    "cox": ["ties", "strata", "covariates"],
    "few": ["shape", "stopped"],
    "modes": ["dist", "history", "covariates"],
    "repairs": ["period"],
}
_NOT_FOR_REPAIRS = ("lower", "upper", "entry", "cutoff", "mode")
_SLOTS = (1, 2, 3, 4)
_UPLOADED = "(uploaded)"
# The choices that are made for one column, by the list in which that column is chosen.
_MADE_FOR = {
    "status": ["coding"],
    "time": ["unit", "until"],
    "start": ["until"],
    **{f"covariate{i}": [f"law{i}", f"use{i}", *["interaction"] * (i <= 2)] for i in _SLOTS},
}


class Workbench(Pictured):
    """Three steps, each with a line for its own errors. A fault clears what follows it, but never a choice.

    A choice lasts as long as the column that it was made for. Other data have other columns, whatever their names.
    """

    def __init__(self) -> None:
        c = self.controls = {"data": controls.choice("Course data", [*datasets().index, _UPLOADED], "motorettes")}
        c["upload"] = widgets.FileUpload(
            description="Upload a file", layout=widgets.Layout(width="auto", margin="2px 14px 2px 0")
        )
        c |= {name: controls.choice(label, _AUTOMATIC | options) for name, (label, options) in _FILE_OPTIONS.items()}
        roles = {name: controls.choice(label, {"(none)": None}) for name, label in _ROLES.items()}
        roles["coding"] = controls.choice("In which", _CODINGS)
        roles["unit"] = controls.choice("Unit, for dates", {"(none)": None, **{unit: unit for unit in SECONDS_IN}})
        roles["until"] = controls.text("Still running on or at", "a date or age, for rows with no time")
        model = {
            "method": controls.choice("Method", _METHODS),
            "dist": controls.distribution(),
            "history": controls.choice("If a covariate changes", _HISTORIES),
            "ties": controls.choice("Ties", {"Efron": "efron", "Breslow": "breslow"}),
            "by": controls.choice("Groups", {"(none)": None}),
            "strata": controls.choice("Strata", {"(none)": None}),
            "shape": controls.text("Known Weibull shape", "1: a constant hazard"),
            "stopped": controls.choice("The test stopped", {"At set ages": "age", "At a failure": "failure"}),
            "period": controls.text("Forecast for a further", "a length of time"),
            "interaction": controls.switch("Covariates 1 and 2 interact"),
        }
        slots = {}
        for i in _SLOTS:
            slots[f"covariate{i}"] = controls.choice(f"Covariate {i}", {"(none)": None})
            slots[f"law{i}"] = controls.choice(f"Law {i}", analysis.LAWS)
            slots[f"use{i}"] = controls.text(f"Use value {i}", "a middling one")
        steps = {
            "data": dict(c),
            "roles": {name: roles[name] for name in ["time", "status", "coding", *roles]},
            "model": model | slots,
        }
        c |= roles | model | slots

        self._messages = {step: widgets.HTML() for step in steps}
        self._views = {
            name: widgets.HTML(layout=widgets.Layout(overflow="auto")) for name in ("data", "roles", "result", "code")
        }
        self._image = widgets.Image(format="png", layout=widgets.Layout(width="100%", margin="0"))
        self._download = widgets.HTML()
        self._buttons = {"Analyse": self.analyse, "Make the report": self._offer_report, "Reset": self.reset}
        buttons = [
            widgets.Button(description=label, button_style="" if i else "primary")
            for i, label in enumerate(self._buttons)
        ]
        for button in buttons:
            button.on_click(lambda button: self._buttons[button.description]())
        super().__init__(
            [
                widgets.HTML(STOPPED),
                *(
                    _heading("1. The data"),
                    controls.panel(steps["data"].values()),
                    self._messages["data"],
                    self._views["data"],
                ),
                *(
                    _heading("2. Which column is what"),
                    controls.panel(steps["roles"].values()),
                    self._messages["roles"],
                    self._views["roles"],
                ),
                *(_heading("3. The analysis"), controls.panel(model.values()), controls.panel(slots.values())),
                *(widgets.HBox([*buttons, self._download]), self._messages["model"]),
                *(self._views["result"], self._image, self._views["code"]),
            ],
            layout=widgets.Layout(max_width="900px"),
        )
        self.add_class("lifetools-workbench")
        self._quiet, self._file, self._source = False, ("", b""), ""
        self._table: pd.DataFrame | None = None
        self._life: Any = None  # Lifetimes, or Repairs
        self._outcome: analysis.Outcome | None = None
        self.errors: dict[str, str] = {}
        self._defaults = {name: control.value for name, control in c.items() if name not in ("upload", "data")}
        self._columns = dict.fromkeys(_MADE_FOR)
        for step, members in steps.items():
            for name, control in members.items():
                control.observe(lambda _, step=step, name=name: self._changed(step, name), "value")
        self.reset()

    def reset(self) -> "Workbench":
        """Go back to the course example."""
        self.set(data="motorettes", **self._defaults)
        self.set(time="hours", status="failed", covariate1="temperature", law1="arrhenius({})", use1="130")
        return self.analyse()

    def set(self, **values: Any) -> "Workbench":
        """Make choices from code: the data first, then the columns, and then what is chosen for each column."""
        order = ["data", "upload", "sheet", *_FILE_OPTIONS, *_MADE_FOR, *values]
        for name in sorted(values, key=order.index):
            self.controls[name].value = values[name]
        if self._table is None:
            self._changed("data", "")
        return self

    def _forget(self, names: Iterable[str]) -> None:
        for name in names:
            self.controls[name].value = self._defaults[name]

    def _changed(self, step: str, name: str) -> None:
        if self._quiet:
            return
        self._quiet = True
        try:
            self._show(None)
            if step == "data":
                self._table = self._attempt("data", lambda: self._read(name))
            for column, old in self._columns.items():
                self._columns[column] = new = self.controls[column].value
                self._forget(_MADE_FOR[column] if old not in (None, new) else [])
            if step != "model" or name == "method":
                self._life = self._attempt("roles", self._lifetimes)
            self._arrange()
        finally:
            self._quiet = False

    def _attempt(self, step: str, work: Callable[[], Any]) -> Any:
        """Do a step, with its warnings and any error as sentences under its controls."""
        result = None
        self.errors.pop(step, None)
        if step in self._views:
            self._views[step].value = ""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            try:
                result = work()
            except (DataError, NoEstimateError) as error:
                said = in_controls(str(error), self.controls)
                self.errors[step] = said[:1].upper() + said[1:]
        notes = dict.fromkeys(str(warning.message) for warning in caught if warning.category is DataWarning)
        lines = [_line(in_controls(note, self.controls), "status", "#e69f00") for note in notes]
        self._messages[step].value = "".join(
            [*lines, _line(self.errors[step], "alert", "#d55e00")] if step in self.errors else lines
        )
        return result

    def _read(self, changed: str) -> pd.DataFrame:
        c = self.controls
        if changed in ("upload", "data", "sheet"):
            # In the course's own data, a time or a status with the same name means the same.
            alike = changed == "data" and _UPLOADED not in (c["data"].value, self._source)
            kept = ["time", "status"] if alike else ["sheet"] if changed == "sheet" else []
            self._forget(name for name in self._defaults if name not in kept)
        if changed == "upload" and c["upload"].value:
            upload, c["data"].value, self._file = c["upload"].value[0], _UPLOADED, ("", b"")
            self._file = name, content = upload["name"], content_of(upload)
            sheets = workbook.sheet_names(content) if workbook.is_workbook(content) else []
            _offer(c["sheet"], _AUTOMATIC | {sheet: sheet for sheet in sheets})
        self._source = c["data"].value
        if c["data"].value != _UPLOADED:
            table, self._reading = load(c["data"].value), analysis.call("lt.load", repr(c["data"].value))
        elif not self._file[0]:
            raise DataError("upload a file, or choose a course data set.")
        else:
            name, content = self._file
            options = {option: c[option].value for option in _FILE_OPTIONS}
            options["header"] = False if options["header"] == "none" else options["header"]
            if options["dayfirst"] == "year":
                options |= {"dayfirst": None, "yearfirst": True}
            table, self._reading = read(content, **options), analysis.call("lt.read", repr(name), **options)
        for role in (*_ROLES, "by", "strata", *(f"covariate{i}" for i in _SLOTS)):
            _offer(c[role], {"(none)": None} | _STATED.get(role, {}) | {f" {name}": name for name in table.columns})
        about = (
            [table.attrs["about"], f"Source: {table.attrs['source']}."] if "about" in table.attrs else [self._file[0]]
        )
        above = [f"Above the header: {line}" for line in table.attrs.get("title", [])[:5]]
        size = f"{len(table):,} rows. The first are:"
        self._views["data"].value = _tables([[*about, *above, size, pd.DataFrame(table).iloc[:4, :30]]])
        return table

    def _lifetimes(self) -> Any:
        if self._table is None:
            return None
        c = self.controls
        named = {role: c[role].value for role in (*_ROLES, "unit") if c[role].value is not None}
        named |= {"until": c["until"].value.strip()} if c["until"].value.strip() else {}
        status = named.pop("status", None)
        if status is True:
            status, named["failed"] = None, True
        codes = [] if status is None else self._table[status].dropna().drop_duplicates().tolist()
        plain = [code for code in codes[:12] if isinstance(code, str | int | float)]
        _offer(c["coding"], _CODINGS | {f"Only {code} is a failure": ("equals", code) for code in plain})
        if not {"time", "lower", "upper"} & set(named):
            raise DataError("choose the column that holds the time.")
        if "until" in named and not is_value(named["until"]) and not matches(named["until"], self._table.columns):
            raise DataError(f"until= must be a date such as 2024-07-01, a number, or a column, not {named['until']!r}.")
        coding, failure = c["coding"].value
        kind = "Repairs" if c["method"].value == "repairs" else "Lifetimes"
        if kind == "Repairs" and (extra := [role for role in _NOT_FOR_REPAIRS if role in named]):
            raise DataError(f"repairs have exact ages, and are watched from age 0. Set {extra[0]}= to (none).")
        if coding == "equals":
            self._roles = analysis.Roles(named, status, failure, kind)
        else:
            self._roles = analysis.Roles(named | ({} if status is None else {coding: status}), kind=kind)
        life = self._roles.applied(self._table)
        self._views["roles"].value = as_html(inner(life).census()[:1])
        return life

    def _arrange(self) -> None:
        """Show only the controls that apply."""
        c = self.controls
        uses = _USES[c["method"].value]
        shown = dict.fromkeys(_FILE_OPTIONS, c["data"].value == _UPLOADED)
        shown |= {name: name in uses for names in _USES.values() for name in names}
        covariates = shown.pop("covariates")
        shown["history"] &= c["entry"].value is not None
        chosen = [i for i in _SLOTS if c[f"covariate{i}"].value is not None and covariates]
        shown["interaction"] = chosen[:2] == [1, 2]
        for i in _SLOTS:
            shown |= {
                f"{part}{i}": covariates and i <= max(chosen, default=0) + 1 for part in ("covariate", "law", "use")
            }
        for name, visible in shown.items():
            c[name].layout.display = "" if visible else "none"  # from Pyodide, None would never reach the page

    def analyse(self) -> "Workbench":
        """Run the analysis that the controls describe."""
        self._show(None)
        self._show(self._attempt("model", self._analysed))
        return self

    def _analysed(self) -> analysis.Outcome:
        life, value = self._life, {name: control.value for name, control in self.controls.items()}
        if life is None:
            raise DataError(f"finish step {1 if self._table is None else 2} first.")
        if value["method"] == "curves":
            return analysis.curves(life, value["by"])
        if value["method"] == "few":
            return analysis.few_failures(life, _number(value["shape"].strip() or "1", "shape="), value["stopped"])
        if value["method"] == "repairs":
            return analysis.repairable_systems(
                life, _number(typed, "period=") if (typed := value["period"].strip()) else None
            )
        slots = [(value[f"covariate{i}"], value[f"law{i}"], value[f"use{i}"]) for i in _SLOTS if value[f"covariate{i}"]]
        interact = value["interaction"] and None not in (value["covariate1"], value["covariate2"])
        formula = analysis.formula_of([slot[:2] for slot in slots], interact)
        use = {name: _use_value(inner(life).table[name], law, typed.strip()) for name, law, typed in slots}
        if value["method"] == "cox":
            return analysis.proportional_hazards(life, formula, value["ties"], value["strata"], use)
        analyse = analysis.failure_modes if value["method"] == "modes" else analysis.regression
        return analyse(life, formula, use, dist=value["dist"], history=value["history"])

    def _show(self, outcome: analysis.Outcome | None) -> None:
        self._outcome, self._download.value = outcome, ""
        self._image.value = outcome.figure[1] if outcome else b""
        self._image.layout.display = "" if self._image.value else "none"
        if outcome is None:
            self._views["result"].value = self._views["code"].value = ""
            return
        outcome.sections = [
            [in_controls(part, self.controls) if isinstance(part, str) else part for part in section]
            for section in outcome.sections
        ]
        self._views["result"].value = _tables([*outcome.sections, [outcome.figure[0]]]) + (
            f'<span role="img" aria-label="{html.escape(outcome.figure[0])}"></span>'  # the Image widget has no alt
        )
        where = ", with the file in the notebook's folder" if self.controls["data"].value == _UPLOADED else ""
        style = "line-height:1.4;white-space:pre-wrap;padding:0.6em;border:1px solid #8886"
        code = f'<pre class="mathjax_ignore" style="{style}">{html.escape(self.code)}</pre>'
        self._views["code"].value = f"<b>The same in Python{where}</b>{code}"

    def _offer_report(self) -> None:
        if self._outcome is None:
            self.analyse()
        if outcome := self._outcome:
            page = self._attempt("model", outcome.page)
            link = "data:text/html;base64," + base64.b64encode((page or "").encode()).decode()
            style = "color:var(--jp-content-link-color);text-decoration:underline"
            self._download.value = (
                f'<a download="report.html" href="{link}" style="{style}">Download report.html</a>' if page else ""
            )

    @property
    def code(self) -> str:
        """The Python that gives the result on show."""
        if self._outcome is None:
            return ""
        return "\n".join(
            ["import lifetools as lt", "", f"table = {self._reading}", self._roles.code(), *self._outcome.code]
        )

    @property
    def readout(self) -> str:
        """The result as text, or else the errors."""
        return "\n".join(map(as_text, self._outcome.sections) if self._outcome else self.errors.values())

    def _record(self) -> Record:
        return self._outcome.figure.record if self._outcome else {}

    @property
    def picture(self) -> bytes:
        """The figure on show, as a PNG."""
        return bytes(self._image.value)

    @property
    def _alt(self) -> str:
        return self._outcome.figure[0] if self._outcome else ""


def _use_value(values: pd.Series, law: str, typed: str) -> Any:
    """What was typed, as a level or a number of this column; if nothing was, the commonest level or the median."""
    factor, present = law.startswith("C(") or not is_numeric(values), values.dropna()
    if present.empty or values.dtype.kind in "mM":
        raise DataError(f"column {values.name!r} must hold numbers or levels to be a covariate.")
    if not typed:
        return (present.mode() if factor else present.astype(float).quantile([0.5], "lower")).tolist()[0]
    if not is_numeric(values) or values.dtype.kind == "b":
        return next((level for level in present.unique().tolist() if str(level) == typed), typed)
    return _number(typed, f"the use value of {values.name!r}")


def _number(typed: str, what: str) -> Any:
    readings = {numerals.value(typed, mark) for mark in ("." if "," not in typed else ".,")} - {None}
    if len(readings) != 1:
        raise DataError(f"{what} must be a plain number such as 1234.5, not {typed!r}.")
    return readings.pop()


def _offer(control: Any, options: dict[str, Any]) -> None:
    """Change a list's options, and keep its choice if that is still among them."""
    chosen, values = control.value, list(options.values())
    control.options = list(options.items())
    control.value = chosen if chosen in values else values[0]


def _heading(text: str) -> Any:
    return widgets.HTML(f'<h3 style="margin:0.8em 0 0">{text}</h3>')


def _line(text: str, role: str, colour: str) -> str:
    style = f"border-left:4px solid {colour};padding:0.2em 0.7em;margin:0.2em 0;line-height:1.45"
    return f'<div role="{role}" class="mathjax_ignore" style="{style}">{html.escape(text)}</div>'


def _tables(sections: list[Any]) -> str:
    blocks = "".join(as_html(section, most_rows=25) for section in sections)
    return f'<div class="jp-RenderedHTMLCommon jp-RenderedHTML" style="line-height:1.4">{blocks}</div>'


def workbench() -> Workbench:
    """Upload a file or pick a course data set, say which column is what, and get tables, plots and the Python.

    >>> print(lt.explore.workbench().code.splitlines()[4])
    fit = lt.regress(life, 'arrhenius(temperature)', dist='weibull')
    """
    return Workbench()
