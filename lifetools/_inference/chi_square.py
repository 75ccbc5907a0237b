"""The result of a chi-square test."""

from dataclasses import dataclass, field

from .._common.display import Displayed, Part, number, p_phrase
from .few_units import f_test


@dataclass(frozen=True, repr=False, eq=False)
class ChiSquareTest(Displayed):
    """A test with its statistic `chisq`, degrees of freedom `df` and p-value `p`.

    >>> test = lt.lr_test(lt.regress(superalloy.life, "log(stress)"), superalloy)
    >>> round(test.chisq, 2), test.df, round(test.p, 3)
    (7.55, 1, 0.006)
    """

    chisq: float
    df: int
    _heading: tuple[Part, ...]
    _freedom: float = field(default=float("inf"), kw_only=True)  # of a robust covariance from few units

    @property
    def p(self) -> float:
        """The chance of a statistic this large if the simpler account is true."""
        return f_test(self.chisq, self.df, self._freedom)

    def _parts(self) -> list[Part]:
        freedom = f"{self.df} degree{'' if self.df == 1 else 's'} of freedom"
        few = " (from the F distribution, since the units are few)" if self._freedom < float("inf") else ""
        return [*self._heading, f"Chi-square {number(round(self.chisq, 8), 4)} on {freedom}, {p_phrase(self.p)}{few}."]
