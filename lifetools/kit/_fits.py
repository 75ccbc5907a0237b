"""For explorers that show a fit or its units."""

from typing import Any

from matplotlib.axes import Axes

from .._common.display import rounded
from .._common.errors import DataError
from .._common.shell import inner
from .._data.columns import find
from .._data.lifetimes import Lifetimes
from .._parametric.regression import Regression
from ..plot._marks import marks, visible_bounds


def plain_fit(fit: Any) -> Regression:
    """The user's fit, if it is a `Regression` with one sigma and no cumulative exposure. Any other is refused."""
    if not isinstance(fit, Regression):
        raise DataError(f"this explorer needs a fit made by lt.regress, not a {type(fit).__name__}.")
    inner(fit).require_one_sigma("this explorer")
    inner(fit).require_own_ages("this explorer")
    return fit


def covariate_named(name: Any, fit: Regression) -> Any:
    """The covariate that the user means by this name."""
    return find(name, fit.covariates)


def time_unit(life: Lifetimes) -> str:
    """What to write after a time, such as ' hours'. Nothing, if the data do not say."""
    return inner(life).unit_name()


def mark_units(ax: Axes, position: Any, life: Lifetimes, along: str = "y") -> None:
    """Draw each unit with the mark of its kind of censoring: its time `along` one axis, its `position` on the other."""
    marks(ax, position, *visible_bounds(inner(life)), life.count, along=along)


def row_texts(life: Lifetimes, what: str, values: Any) -> list[str]:
    """For `Units`: a line about each row, with its time and one more number."""
    rows = zip(life.kind.items(), life.time, values, strict=True)
    return [f"Row {row}, {kind} at {rounded(time, 4)}: {what} {value:z.2f}" for (row, kind), time, value in rows]


def residual_texts(fit: Regression) -> list[str]:
    return row_texts(fit.life, "standardized residual", fit.residuals()["standardized"])
