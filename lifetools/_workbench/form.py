"""The controls of the workbench, and which of them are shown."""

from typing import Any

import ipywidgets as widgets

from .._common.errors import plural
from .._data.ages import SECONDS_IN
from .._data.datasets import datasets
from .._files.decoding import CODE_PAGES
from ..kit import controls
from . import analysis

AUTOMATIC = {"(find out)": None}
FILE_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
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
ROLES = {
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
CODINGS = {"1, yes or F is a failure": ("failed", None), "1 or yes is censored": ("censored", None)}
_HISTORIES = {"(none does)": None, "Damage adds up": "exposure", "Only its present value matters": "hazard"}
# What a role can be in place of a column.
STATED: dict[str, dict[str, Any]] = {"status": {"(all failed)": True}, "count": {"(one for each row)": 1}}
_METHODS = {
    "Regression, with life-stress laws": "regress",
    "Kaplan-Meier and log-rank": "curves",
    "Cox regression": "cox",
    "Few failures, or none": "few",
    "Failure modes": "modes",
    "Repairable systems": "repairs",
    "Warranty chart": "warranty",
}
# The controls of step 3 that each method uses.
_USES = {
    "regress": ["dist", "history", "period", "covariates"],
    "curves": ["by"],
    "cox": ["ties", "strata", "covariates"],
    "few": ["shape", "stopped"],
    "modes": ["dist", "history", "covariates"],
    "repairs": ["period"],
    "warranty": ["dist", "period"],
}
OF_A_CHART = ("shipped", "cumulative", "shipped_at", "length")  # in step 2, in place of the roles
SLOTS = (1, 2, 3, 4)
UPLOADED = "(uploaded)"
# The choices that are made for one column, by the list in which that column is chosen.
MADE_FOR = {
    "status": ["coding"],
    "time": ["unit", "until"],
    "start": ["until"],
    **{f"covariate{i}": [f"law{i}", f"use{i}", "interaction"] for i in SLOTS[:2]},
    **{f"covariate{i}": [f"law{i}", f"use{i}"] for i in SLOTS[2:]},
}


def controls_by_step() -> dict[str, dict[str, Any]]:
    c = {"data": controls.choice("Course data", [*datasets().index, UPLOADED], "motorettes")}
    c["upload"] = widgets.FileUpload(
        description="Upload a file", layout=widgets.Layout(width="auto", margin="2px 14px 2px 0")
    )
    c |= {name: controls.choice(label, AUTOMATIC | options) for name, (label, options) in FILE_OPTIONS.items()}
    roles = {name: controls.choice(label, {"(none)": None}) for name, label in ROLES.items()}
    roles["coding"] = controls.choice("In which", CODINGS)
    roles["unit"] = controls.choice("Unit, for dates", {"(none)": None, **{unit: unit for unit in SECONDS_IN}})
    roles["until"] = controls.text("Still running on or at", "a date or age, for rows with no time")
    roles["shipped"] = controls.choice("Units shipped", AUTOMATIC)
    roles["cumulative"] = controls.choice("Each cell has", AUTOMATIC | {"One period": False, "A running total": True})
    within = {f"At the {when} of its period": when for when in ("start", "middle", "end")}
    roles["shipped_at"] = controls.choice("A shipment starts", AUTOMATIC | within)
    roles["length"] = controls.text("Length of the warranty", "in periods, if it ends")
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
    for i in SLOTS:
        slots[f"covariate{i}"] = controls.choice(f"Covariate {i}", {"(none)": None})
        slots[f"law{i}"] = controls.choice(f"Law {i}", analysis.LAWS)
        slots[f"use{i}"] = controls.text(f"Use value {i}", "a middling one")
    return {
        "data": c,
        "roles": {name: roles[name] for name in ["time", "status", "coding", *roles]},
        "model": model | slots,
    }


def arrange(c: dict[str, Any]) -> None:
    """Show only the controls that apply."""
    uses = _USES[c["method"].value]
    shown = dict.fromkeys(FILE_OPTIONS, c["data"].value == UPLOADED)
    shown |= {name: name in uses for names in _USES.values() for name in names}
    is_chart = c["method"].value == "warranty"
    shown |= dict.fromkeys([*ROLES, "coding", "unit", "until"], not is_chart) | dict.fromkeys(OF_A_CHART, is_chart)
    covariates = shown.pop("covariates")
    shown["history"] &= c["entry"].value is not None
    chosen = [i for i in SLOTS if c[f"covariate{i}"].value is not None and covariates]
    shown["interaction"] = chosen[:2] == [1, 2]
    for i in SLOTS:
        shown |= {f"{part}{i}": covariates and i <= max(chosen, default=0) + 1 for part in ("covariate", "law", "use")}
    for name, visible in shown.items():
        c[name].layout.display = "" if visible else "none"  # from Pyodide, None would never reach the page


def offer(control: Any, options: dict[str, Any]) -> None:
    """Change a list's options, and keep its choice if that is still among them."""
    chosen, values = control.value, list(options.values())
    control.options = list(options.items())
    control.value = chosen if chosen in values else values[0]
