"""The workbench itself: what happens when a control changes, or a button is pressed."""

import html
import warnings
from collections.abc import Callable, Iterable
from pathlib import PurePath
from typing import Any

import ipywidgets as widgets
import pandas as pd

from .._common.display import Part, as_html, as_text
from .._common.errors import DataError, DataWarning, NoEstimateError
from .._common.shell import inner
from .._data.datasets import load
from .._files import workbook
from .._files.read import content_of, read_numbered
from ..kit import controls
from ..kit._still import STOPPED, Pictured
from ..plot._record import Record
from . import analysis, form, views
from .choices import chosen_analysis, chosen_roles
from .form import AUTOMATIC, FILE_OPTIONS, MADE_FOR, ROLES, SLOTS, STATED, UPLOADED
from .suggestions import is_chart, suggested_roles
from .wording import in_controls


class Workbench(Pictured):
    """Three steps, each with a line for its own errors. A fault clears what follows it, but never a choice.

    A choice lasts as long as the column that it was made for. Other data have other columns, whatever their names.
    """

    def __init__(self) -> None:
        steps = form.controls_by_step()
        c = self.controls = steps["data"] | steps["roles"] | steps["model"]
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
        slots = [c[f"{part}{i}"] for i in SLOTS for part in ("covariate", "law", "use")]
        model = [control for control in steps["model"].values() if control not in slots]
        parts = [widgets.HTML(STOPPED)]
        for step, title in (("data", "1. The data"), ("roles", "2. Which column is what")):
            parts += [
                views.heading(title),
                controls.panel(steps[step].values()),
                self._messages[step],
                self._views[step],
            ]
        parts += [views.heading("3. The analysis"), controls.panel(model), controls.panel(slots)]
        parts += [widgets.HBox([*buttons, self._download]), self._messages["model"]]
        parts += [self._views["result"], self._image, self._views["code"]]
        super().__init__(parts, layout=widgets.Layout(max_width="900px"))
        self.add_class("lifetools-workbench")
        self._quiet, self._file, self._source = False, ("", b""), ""
        self._table: pd.DataFrame | None = None
        self._life: Any = None  # Lifetimes, or Repairs
        self._outcome: analysis.Outcome | None = None
        self.errors: dict[str, str] = {}
        self._defaults = {name: control.value for name, control in c.items() if name not in ("upload", "data")}
        self._columns = dict.fromkeys(MADE_FOR)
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
        order = ["data", "upload", "sheet", *FILE_OPTIONS, *MADE_FOR, *values]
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
                self._forget(MADE_FOR[column] if old not in (None, new) else [])
            if step != "model" or name == "method":
                self._life = self._attempt("roles", self._lifetimes)
            form.arrange(self.controls)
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
        lines = [views.line(in_controls(note, self.controls), "status", "#e69f00") for note in notes]
        self._messages[step].value = "".join(
            [*lines, views.line(self.errors[step], "alert", "#d55e00")] if step in self.errors else lines
        )
        return result

    def _read(self, changed: str) -> pd.DataFrame:
        c = self.controls
        if changed in ("upload", "data", "sheet"):
            # In the course's own data, a time or a status with the same name means the same.
            alike = changed == "data" and UPLOADED not in (c["data"].value, self._source)
            kept = ["time", "status"] if alike else ["sheet"] if changed == "sheet" else []
            self._forget(name for name in self._defaults if name not in kept)
        if changed == "upload" and c["upload"].value:
            upload, c["data"].value, self._file = c["upload"].value[0], UPLOADED, ("", b"")
            self._file = name, content = upload["name"], content_of(upload)
            sheets = workbook.sheet_names(content) if workbook.is_workbook(content) else []
            form.offer(c["sheet"], AUTOMATIC | {sheet: sheet for sheet in sheets})
        self._source = c["data"].value
        if c["data"].value != UPLOADED:
            table, self._reading = load(c["data"].value), analysis.call("lt.load", repr(c["data"].value))
        elif not self._file[0]:
            raise DataError("upload a file, or choose a course data set.")
        else:
            name, content = self._file
            options = {option: c[option].value for option in FILE_OPTIONS}
            options["header"] = False if options["header"] == "none" else options["header"]
            if options["dayfirst"] == "year":
                options |= {"dayfirst": None, "yearfirst": True}
            table, self._reading = read_numbered(content, **options), analysis.call("lt.read", repr(name), **options)
        for role in (*ROLES, "by", "strata", *(f"covariate{i}" for i in SLOTS)):
            form.offer(c[role], {"(none)": None} | STATED.get(role, {}) | {f" {name}": name for name in table.columns})
        form.offer(c["shipped"], AUTOMATIC | {f" {name}": name for name in table.columns})
        if changed:
            self._suggest(table)
        about = (
            [table.attrs["about"], f"Source: {table.attrs['source']}."] if "about" in table.attrs else [self._file[0]]
        )
        above = [f"Above the header: {line}" for line in table.attrs.get("title", [])[:5]]
        size = f"{len(table):,} rows. The first are:"
        self._views["data"].value = views.tables([[*about, *above, size, pd.DataFrame(table).iloc[:4, :30]]])
        return table

    def _suggest(self, table: pd.DataFrame) -> None:
        """Fill the roles that are still open."""
        c = self.controls
        if is_chart(table):
            c["method"].value = "warranty"
            return
        roles, taken = suggested_roles(table), [c[role].value for role in ROLES]
        has_time = any(c[role].value is not None for role in ("time", "lower", "upper"))
        for role in ROLES:
            is_open = c[role].value is None and not (has_time and role in ("time", "lower", "upper"))
            if role in roles and is_open and roles[role] not in taken:
                c[role].value = roles[role]
                if role == "status":
                    c["coding"].value, self._columns["status"] = roles["coding"], roles["status"]

    @property
    def _name(self) -> str:
        """Of the data, for the report."""
        c = self.controls
        if c["data"].value != UPLOADED:
            return str(c["data"].value)
        return self._file[0] + (f", sheet {c['sheet'].value}" if c["sheet"].value else "")

    def _lifetimes(self) -> Any:
        if self._table is None:
            return None
        self._roles = chosen_roles(self.controls, self._table)
        life = self._roles.applied(self._table)
        self._views["roles"].value = as_html(inner(life).census()[: None if self._roles.kind == "warranty" else 1])
        return life

    def analyse(self) -> "Workbench":
        """Run the analysis that the controls describe."""
        self._show(None)
        self._show(self._attempt("model", self._analysed))
        return self

    def _analysed(self) -> analysis.Outcome:
        life, value = self._life, {name: control.value for name, control in self.controls.items()}
        if life is None:
            raise DataError(f"finish step {1 if self._table is None else 2} first.")
        return chosen_analysis(life, value)

    def _show(self, outcome: analysis.Outcome | None) -> None:
        self._outcome, self._download.value = outcome, ""
        self._image.value = outcome.figure[1] if outcome else b""
        self._image.layout.display = "" if self._image.value else "none"
        if outcome is None:
            self._views["result"].value = self._views["code"].value = ""
            return
        outcome.sections = [list(map(self._reworded, section)) for section in outcome.sections]
        self._views["result"].value = views.tables([*outcome.sections, [outcome.figure[0]]]) + (
            f'<span role="img" aria-label="{html.escape(outcome.figure[0])}"></span>'  # the Image widget has no alt
        )
        where = ", with the file in the notebook's folder" if self.controls["data"].value == UPLOADED else ""
        self._views["code"].value = f"<b>The same in Python{where}</b>{views.code(self.code)}"

    def _offer_report(self) -> None:
        if self._outcome is None:
            self.analyse()
        if outcome := self._outcome:
            page = self._attempt("model", lambda: outcome.page(self._name, self._reworded))
            stem = PurePath(self._file[0]).stem if self._source == UPLOADED else self._source
            self._download.value = views.download(page, f"{stem}-report.html") if page else ""

    def _reworded(self, part: Part) -> Part:
        return in_controls(part, self.controls) if isinstance(part, str) else part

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


def workbench() -> Workbench:
    """Upload a file or pick a course data set, say which column is what, and get tables, plots and the Python.

    >>> print(lt.explore.workbench().code.splitlines()[4])
    fit = lt.regress(life, 'arrhenius(temperature)', dist='weibull')
    """
    return Workbench()
