"""What a life-stress law means: acceleration factors, activation energy, and its physical form."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._common.display import Displayed, Part, as_text, printable
from .._common.errors import DataError
from .._common.types import Array
from .._formula import laws
from .._formula.design import Design
from .._inference.arguments import require_one_row
from .._inference.estimates import wald
from .families import Family
from .prediction import Conditions

THERMAL = ("arrhenius", "eyring", "inverse_temperature")


def factor(test: Conditions, use: Conditions, percent: float, level: float) -> pd.DataFrame:
    """A percentile at use over the same percentile under test."""
    require_one_row(use.mu, "use")
    w = test.family.standard.quantile(np.array(percent / 100))
    (y, by_theta), (y_use, by_theta_use) = ((at.mu + at.sigma * w, at.of_mu + w * at.of_sigma) for at in (test, use))
    if not test.family.log_time:
        if min(y.min(), y_use.min()) <= 0:
            raise DataError(
                f"the {test.family.name} model gives a negative life here, so a ratio of lives has no meaning."
            )
        y, by_theta, y_use, by_theta_use = np.log(y), by_theta / y, np.log(y_use), by_theta_use / y_use
    se = np.linalg.norm(by_theta_use - by_theta, axis=1)
    return wald((y_use - y)[:, 0], se, test.index(), level, log=True)


def energy_rows(design: Design, family: Family, at: object) -> tuple[Array, pd.DataFrame]:
    """Rows x such that x·beta is the slope of mu against 1/kτ, and the covariates on which that depends."""
    thermal = [name for name in design.variables if design.law_of(name).function in THERMAL]
    if len(thermal) != 1 or not family.log_time:
        raise DataError(
            "an activation energy needs a log-time distribution and one temperature inside arrhenius() or eyring()."
        )
    name, options = thermal[0], design.law_of(thermal[0]).options
    own = [term for term in design.terms if name in term.variables]
    parts = {*design.offsets, *(part for term in own for part in term.factors)}
    if sum(name in design.parsed.variables_in(part) for part in parts) > 1 or not own:
        raise DataError(f"{name} enters the formula in more than one way, so there is no one activation energy.")
    others = [other for other in design.variables if other != name and any(other in term.variables for term in own)]
    table = design.conditions(at, others)
    rest = {
        v: sample[0]
        for v, sample in zip(design.parsed.variables, design.sample.values(), strict=True)
        if v not in others
    }
    temperatures = (300.0, 400.0)  # any two, in °C or kelvin
    cold, hot = (design.matrix(pd.DataFrame({**table, **rest, name: t}, table.index))[0] for t in temperatures)
    return (cold - hot) / -np.diff(laws.arrhenius(temperatures, **options)), table


@dataclass(frozen=True, repr=False, eq=False)
class PhysicalLaw(Displayed):
    """The result of `law`: the `equation`, a `table` of its constants with limits, and what their signs mean.

    >>> lt.regress(lt.Lifetimes(lt.load("insulating_fluid"), time="minutes"), "log(voltage)").law().equation
    'life = A / voltage^B'
    """

    equation: str
    table: pd.DataFrame
    notes: tuple[str, ...]

    def _parts(self) -> list[Part]:
        return [self.equation, self.table, *self.notes]

    def __repr__(self) -> str:
        return printable(as_text(self._parts()).replace("kτ", "(k·τ)").replace("·", "*").replace("τ", "tau"))


# For log time: the factor on A, the sign from coefficient to B, and what a positive B says.
_HEAT = "with τ the {x} in kelvin. Positive: heat shortens life."
_FORMS = {
    "arrhenius": (
        " · exp({B} / kτ)",
        1,
        f"is the activation energy in eV, {_HEAT} "
        "k is Boltzmann's constant. Some programs write exp(-B / kτ), and so print B negative.",
    ),
    "eyring": (" / τ · exp({B} / kτ)", 1, f"is the activation energy in eV, {_HEAT}"),
    "inverse_temperature": (" · exp({B} / τ)", 1, f"is in kelvin, {_HEAT}"),
    "log": (" / {x}^{B}", -1, "is minus the coefficient of log({x}). Positive: doubling {x} divides life by 2^{B}."),
    "reciprocal": (" · exp({B} / {x})", 1, "is the coefficient of 1 / {x}. Positive: more {x} shortens life."),
    "": (" · exp({B} · {x})", 1, "is the coefficient of {x}. Negative: a rise in it shortens life."),
}


def physical_law(design: Design, family: Family, beta: Array, se: Array, level: float) -> PhysicalLaw:
    if not design.has_intercept or not design.terms:
        raise DataError("a law needs a formula with an intercept and at least one stress.")
    symbols = ["B"] if len(beta) == 2 else [f"B{j}" for j in range(1, len(beta))]
    equation, signs, notes = "life = A", [], []
    for symbol, name in zip(symbols, design.names[1:], strict=True):
        term = next(term for term in design.terms if design.names.index(name) in term.columns)
        alone = len(term.factors) == 1 and re.fullmatch(r"(\w+)\(_v\d+_(,.*)?\)", next(iter(term.factors)))
        function = alone[1] if alone and alone[1] in _FORMS else ""
        words = {"B": symbol, "x": term.variables[0] if function else name}
        form, sign, meaning = _FORMS[function]
        if not family.log_time:
            form, sign, meaning = " + {B} · {x}", 1, "is the change in life for a rise of 1 in {x}."
            words["x"] = name
            equation += " - log(τ)" if function == "eyring" else ""
        equation += form.format(**words)
        signs.append(sign)
        notes.append(f"{symbol} {meaning.format(**words)}")
    for known in (design.parsed.restore(expr).removeprefix("offset") for expr in design.offsets):
        equation += f" · exp{known}" if family.log_time else f" + {known}"
    what = "mode" if family.name == "sev" else "63.2% life" if family.name in ("weibull", "exponential") else "median"
    table = pd.concat(
        [wald(beta[0], se[0], ["A"], level, log=family.log_time), wald(beta[1:] * signs, se[1:], symbols, level)]
    )
    return PhysicalLaw(equation, table, (f"Life is the {what}, and A is in its unit.", *notes))
