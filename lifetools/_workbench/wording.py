"""The library's messages name Python arguments. In the workbench they name the control that does the same."""

import ast
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

_CONTROL_OF = {"failed": "status", "censored": "status"}  # any other argument has a control of its own name
_REGRESSION = "the method “Regression, with life-stress laws”"
_CURVES = "the method “Kaplan-Meier and log-rank”"
# Advice that is not one argument for one control.
_REWORDED = {
    r"If 2 is a failure, as in R, .*": "Under “In which”, choose the code that is a failure. In R, that is 2.",
    r"(?:failed|censored)= takes .*": "Under “In which”, choose the code that is a failure.",
    r"Say when each unit started .*": "Choose a “Start date” and a “Unit, for dates”.",
    r" Name other units by their ages, .*": "",
    r", as in length=\d+": " under “Length of the warranty”",
    r"yearfirst=True": "“Dates: Year first”",
    r"leave out id=": "set “Unit or system” to (none)",
    r" Or give robust=False, .*": "",
    r"lt\.cox": "the method “Cox regression”",
    r"lt\.mean_cumulative on each group": "the method “Repairable systems”",
    r"Give their unit, .*": "Choose a “Unit, for dates”.",
    r"Choose, as in sheet=.*": "Choose one under “Sheet”.",
    r"Give the header's line as in .*": "Under “Header”, choose its line, or None.",
    r"as until=": "under “Still running on or at”",
    r"give either time=, or both lower= and upper=": "choose either “Time”, or both “Or: failed after” and “and by”",
    r"(?:a fixed|fix the) Weibull shape \(shape=\)": "the Exponential as “Distribution”",
    r"Make it a column of numbers, or write C\(.*": "Correct the file, or choose the law “Factor”.",
    r" Start later, as with given=.*": "",
    r"(?:Use|Prefer a log-time distribution, or) arrhenius\(\)": "Choose the law “Arrhenius”",
    r"eyring\(\)": "Eyring's law",
    r"(?:, | with )?lt\.logrank": f" of {_CURVES}",
    r"lt\.exact_scale": "the method “Few failures, or none”",
    r"lt\.Repairs": "the method “Repairable systems”",
    r"lt\.regress": _REGRESSION,
    r"lt\.(?:turnbull|lynden_bell|kaplan_meier)": _CURVES,
}
_ARGUMENT = re.compile(r"\b([a-z_]+)=('[^']*'|\[\d+, \d+\]|True|False|\d+|(?=[\s.,:)]|$))")


def in_controls(message: str, controls: Mapping[str, Any]) -> str:
    def control_for(match: re.Match[str]) -> str:
        control = controls.get(_CONTROL_OF.get(match[1], match[1]))
        if control is None:
            return match[0]
        with suppress(SyntaxError, ValueError):
            value = ast.literal_eval(match[2])
            value = "none" if (match[1], value) == ("header", False) else tuple(value) if type(value) is list else value
            for label, option in control.options:
                if option == value and type(option) is type(value):
                    return f"“{control.description}: {label}”"
        return f"“{control.description}”"

    for pattern, ours in _REWORDED.items():
        message = re.sub(pattern, ours, message, flags=re.S)
    message = _ARGUMENT.sub(control_for, message)
    return re.sub(r"\bgive (?=(the right )?“)", "choose ", re.sub(r"\bGive (?=“)", "Choose ", message))
