"""Text with a separator between its cells, parsed by pandas.

pandas fills a short row, and lets an open quotation mark swallow the rows below it, without a word. So the cells of
each line are counted first.
"""

import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, listing, warn
from .._text.column import MOST_DIGITS
from . import limits

_NOT_GIVEN = ["", "NA", "NaN", "nan", "."]  # the usual missing values. Any other makes pandas leave a column as text


class Delimited:
    """`counts` has the number of cells in each row, by its line. With `lenient`, a stray quotation mark is dropped."""

    def __init__(self, text: str, separator: str, first_line: int = 1, lenient: bool = False) -> None:
        self.separator, edge = separator, re.escape(separator)
        spaces = "" if separator == " " else " *"
        if "[" in text:  # an interval typed without quotation marks, as [200,250], is still one cell
            text = re.sub(rf"(?<![^\n{edge}]){spaces}(\[[\d\s.,;-]*\])(?={spaces}(?:{edge}|\n))", r'"\1"', text)
        outline = text
        if '"' in text:
            opening = rf'(?<![^\n{edge}]){spaces}"'
            whole = rf'{opening}[^"]*+(?:""[^"]*+)*+"{spaces}(?={edge}|\n)'
            if lenient:
                text = re.sub(rf"({whole})|{opening}+", r"\1", text)
            # In the outline, a quoted cell is only a carriage return for each line end in it.
            outline = re.sub(whole, lambda cell: self._outline(cell, first_line, lenient), text)
            if stray := re.search(opening, outline):
                line = first_line + len(re.findall("[\n\r]", outline[: stray.start()]))
                raise DataError(f"line {line} has a quotation mark out of place. Remove it, or close it.")
        self._content = text.encode()
        codes = np.frombuffer(self._content if outline is text else outline.encode(), np.uint8)
        ends = np.flatnonzero(codes == ord("\n"))
        separators, returns = (np.searchsorted(np.flatnonzero(codes == ord(s)), ends) for s in (separator, "\r"))
        lines = first_line + np.arange(len(ends)) + np.append(0, returns)[:-1]
        self.counts = pd.Series(np.diff(separators, prepend=0) + 1, lines)
        limits.check_shape(len(self.counts), self.counts.max())

    def _outline(self, cell: re.Match[str], first_line: int, lenient: bool) -> str:
        if "\n" not in cell[0]:
            return ""
        inner, row = cell[0].split("\n")[1:], cell.string[: cell.string.find("\n")]
        if not lenient and all(line.count(self.separator) >= row.count(self.separator) for line in inner):
            line = first_line + cell.string.count("\n", 0, cell.start())
            raise DataError(f"a quotation mark on line {line} swallows the lines after it. Remove it, or close it.")
        return "\r" * len(inner)

    def _parsed(self, as_text: list[int], **options: Any) -> pd.DataFrame:
        names = range(self.counts.max())
        # A first line as wide as the widest row lets pandas take rows of any length.
        source = io.BytesIO(self.separator.join(map(str, names)).encode() + b"\n" + self._content)
        options |= {"sep": self.separator, "skipinitialspace": self.separator != " ", "skip_blank_lines": False}
        options |= {"header": 0, "names": names, "dtype": dict.fromkeys(as_text, object), "keep_default_na": False}
        return pd.read_csv(source, **options).set_axis(self.counts.index)

    def cells(self, numeric: list[int], decimal: str) -> pd.DataFrame:
        """The cells as text. But those of the `numeric` columns are numbers, where pandas finds nothing else."""
        others = [j for j in range(self.counts.max()) if j not in numeric]
        missing = {j: _NOT_GIVEN if j else [""] for j in numeric}  # so that a row of NA is not taken for a blank one
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            table = self._parsed(others, decimal=decimal, na_values=missing)
        again = [j for j in numeric if j in table and not _is_numbers(table[j])]
        if again:
            table[again] = self._parsed(again, usecols=again)
        return table

    def rows(self) -> dict[int, list[str]]:
        """The cells of each row, by its line."""
        cells = self._parsed(list(range(self.counts.max())), na_filter=False).to_numpy()
        return {line: [c.strip() for c in row[:n]] for (line, n), row in zip(self.counts.items(), cells, strict=True)}


def check_counts(counts: pd.Series, beyond: pd.Series, width: int, separator: str) -> None:
    """Compare the rows with the header's `width`. `beyond` says which have something to the right of it."""
    if beyond.any():
        advice = " Are there commas in numbers or text, without quotation marks?" if separator == "," else ""
        raise DataError(
            f"there are more cells than the header's {width} on line {listing(counts.index[beyond])}.{advice}"
        )
    usual = width if separator == " " else min(width, counts.median())
    short = counts.index[counts < usual]
    if len(short) and separator == " ":
        raise DataError(f"a cell is missing on line {listing(short)}, and spaces cannot show which. Write NA in it.")
    if len(short):
        warn(
            f"There are fewer cells than the header's {width} on line {listing(short)}: the last are taken as missing."
        )


def _is_numbers(values: pd.Series) -> bool:
    return values.dtype.kind in "if" and not max(values.max(), -float(values.min())) >= 10.0**MOST_DIGITS
