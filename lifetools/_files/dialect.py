"""How a text is cut into cells, as its first lines show."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from .._common.errors import DataError
from .._text.written import is_value
from . import spaced
from .delimited import Delimited
from .row_names import are_row_names

_ONE_COLUMN = "\x01"  # no text has this separator
_FEW = 50  # rows and columns are enough to judge a way of cutting
# Spaces also stand inside cells, and 80,3 can be one number. So those ways of cutting must fit clearly better.
_WEIGHTS = {" ": 0.7, _ONE_COLUMN: 0.65}


@dataclass
class Dialect:
    """One way of cutting the `sample`: at a separator, or with a `cutter` at spaces."""

    sample: str
    separator: str
    cutter: spaced.Cutter | None = None

    def cut(self, text: str, above: int = 0, lenient: bool = False) -> Delimited:
        """The text, without this many lines `above` its rows."""
        text = (self.cutter(text) if self.cutter else text).split("\n", above)[-1]
        return Delimited(text, "\t" if self.cutter else self.separator, above + 1, lenient)

    @cached_property
    def rows(self) -> dict[int, list[str]]:
        """By their lines, without the blank ones."""
        return {line: row for line, row in self.cut(self.sample, lenient=True).rows().items() if any(row)}

    @cached_property
    def block(self) -> list[int]:
        """The lines of the longest run of even rows under names. The names come first, and may be one short."""
        lines, rows = list(self.rows), list(self.rows.values())
        values = [sum(map(is_value, row[:_FEW])) for row in rows]
        best: list[int] = []
        most = with_values = 0
        end = len(rows)
        for i in reversed(range(len(rows) - 1)):
            if len(rows[i + 1]) != len(rows[end - 1]):
                end, with_values = i + 2, 0
            with_values += values[i + 1] > 0
            if with_values > most and values[i] < values[i + 1] and len(rows[i + 1]) - len(rows[i]) in (0, 1):
                best, most = lines[i:end], with_values
        return best

    @cached_property
    def score(self) -> tuple[bool, float]:
        """Whether there are names above the rows; and the number of even rows, times how much of them is values."""
        rows = [row for line, row in self.rows.items() if not self.block or line > self.block[0]]
        if not rows or (self.separator == _ONE_COLUMN and not self.block):
            return False, 1.0
        width = len(self.rows[self.block[1]]) if self.block else Counter(map(len, rows)).most_common(1)[0][0]
        even = [row for row in rows if len(row) == width]
        if width == 1 and self.separator != _ONE_COLUMN:
            return False, 0.0
        cells = [cell for row in even[-_FEW:] for cell in row[:_FEW] if cell]
        score = len(even) * (0.2 + sum(map(is_value, cells)) / len(cells)) * _WEIGHTS.get(self.separator, 1.0)
        if self.separator == " " and not all(map(any, zip(*even, strict=True))):  # a column of gaps between the cells
            score /= 2
        return bool(self.block), score if self.block else 1 + score


def dialect_of(sample: str, separator: str | None, row_names: bool | None) -> Dialect:
    """The way of cutting with the best score. Row names get an empty name above them."""
    ways = [Dialect(sample, each) for each in separator or "\t;,|" if each != " " and (separator or each in sample)]
    if separator == " " or (separator is None and any(map(str.isspace, set(sample) - {"\n"}))):
        ways += [*(Dialect(sample, " ", cutter) for cutter in spaced.cutters(sample)), Dialect(sample, " ")]
    if separator is None:
        ways.append(Dialect(sample, _ONE_COLUMN))
        _refuse_one_or_two(ways[-1])
    ways.sort(key=lambda way: way.score, reverse=True)
    for way in ways:
        if not way.block or way.score[1] < ways[0].score[1] / 2:
            break
        names, *body = (way.rows[line] for line in way.block)
        printed = way.cutter is spaced.in_columns and not names[0]
        if not printed and len(names) == len(body[0]):
            if not row_names:
                return way
        elif are_row_names(body, sample.split("\n")[way.block[1] - 1], way.separator, printed, row_names):
            way.rows[way.block[0]] = names if printed else ["", *names]
            return way
    if row_names:
        raise DataError("row_names=True needs a header that has one name fewer than each row below it has cells.")
    return ways[0]


def _refuse_one_or_two(whole: Dialect) -> None:
    name, *values = [whole.rows[line][0] for line in whole.block] or [""]
    if ", " in name and all(map(is_value, values)) and "," in "".join(values) and ", " not in "".join(values):
        raise DataError(
            f"{name!r} could be one column with decimal commas, or two. Give separator=';' for one, or ',' for two."
        )
