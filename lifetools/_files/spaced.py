"""Text with spaces between its cells. Each way of cutting it gives the same text with tabs there."""

import re
from collections.abc import Callable
from itertools import accumulate, pairwise
from operator import or_

from .._common.errors import DataError
from .._text.written import is_name, is_value

Cutter = Callable[[str], str]
_QUOTED = r'"((?:[^"\\\n]|\\.|\\(?="\s)|"")*)"(?!\S)'  # R writes a quotation mark in a text as \"
# The size and the types of a tibble, and the size of a table of pandas.
_NOT_A_ROW = re.compile(r"^(?:# A tibble: .*|(?: +<\w+>)+ *|\[\d+ rows x \d+ columns\])$", re.M)
# What pandas, R and its tibbles print in place of the rows or columns that they leave out.
_CUT_SHORT = re.compile(
    r"^\.+(?: +\.\.\.?)+ *$|^ +\S.*  \.\.\.  |^ ?\[ reached .*omitted|^# .* more (?:row|variable)", re.M
)
_LONGEST_PRINTED_LINE, _MOST_TITLE_LINES = 5000, 30


def _tabbed(rows: list[list[str]]) -> str:
    quoted = ([cell and '"' + cell.replace('"', '""') + '"' for cell in row] for row in rows)
    return "\n".join("\t".join(row) if any(row) else "" for row in quoted)


def _cut_by(cell: str) -> Cutter:
    pattern = re.compile(f"{_QUOTED}|({cell})")

    def cells(line: str) -> list[str]:
        return [re.sub(r'[\\"]"', '"', quoted) or plain for quoted, plain in pattern.findall(line)]

    return lambda text: _tabbed([cells(line) for line in text.split("\n")])


at_spaces, at_wide_gaps = _cut_by(r"\S+"), _cut_by(r"\S+(?: \S+)*")


def in_columns(text: str) -> str:
    """Cut where every line of the table has a space. Only this can tell which cell of a row is empty."""
    lines = [line.expandtabs().rstrip() for line in _NOT_A_ROW.sub("", text).split("\n")]
    # Each line as a binary number, with a 1 where it has ink. below[i] has a 1 where any line from i on has.
    ink = [int(re.sub(r"\s", "0", re.sub(r"\S", "1", line[:_LONGEST_PRINTED_LINE]))[::-1] or "0", 2) for line in lines]
    below = list(accumulate(reversed(ink), or_, initial=0))[::-1]

    def blocks(mask: int) -> list[tuple[int, int]]:
        return [match.span() for match in re.finditer("1+", f"{mask:b}"[::-1])]

    def has_ink(mask: int, block: tuple[int, int]) -> bool:
        return bool(mask % (1 << block[1]) >> block[0])

    first_value = next((i for i, line in enumerate(lines) if i and any(map(is_value, line.split()[-2:]))), 0)
    above = [i for i in range(min(first_value, _MOST_TITLE_LINES)) if ink[i]]
    top = max(above, key=lambda i: len(blocks(below[i])), default=0)  # a title hides some of the gaps
    cuts = [0]
    for left, right in pairwise(blocks(below[top])):
        # One space between two words of a name, or of a value, is no boundary. After the row names, it is.
        two_columns = all(has_ink(mask, block) for mask in (ink[top], below[top + 1]) for block in (left, right))
        ends_row_names = not has_ink(ink[top], (0, left[1])) and has_ink(ink[top], right)
        if right[0] - left[1] > 1 or two_columns or ends_row_names:
            cuts.append(right[0])
    rows = [[line[a:b].strip() for a, b in pairwise([*cuts, None])] for line in lines[top:]]
    if len(rows) > 2 and not rows[0][0] and not any(rows[1][1:]):  # pandas prints the name of its index by itself
        rows[0][0], rows[1][0] = rows[1][0], ""
    return _tabbed([[line] for line in lines[:top]] + rows)


def cutters(sample: str) -> list[Cutter]:
    """The ways of cutting, with the likeliest first."""
    lines = [line for line in sample.split("\n") if line.strip()]
    ends = [[word.end() for word in re.finditer(r"\S+", line)] for line in lines]
    top = next((i for i in range(len(lines)) if all(each == ends[i] for each in ends[i:])), 0)
    if top < len(lines) - 1 and all(is_name(word) and word[0] not in "([" for word in lines[top].split()):
        return [at_spaces]  # every word stands right-aligned under a name
    if any(_heads_row_names(line, below) for line, below in pairwise(lines)):
        return [in_columns, at_wide_gaps, at_spaces]
    return [at_wide_gaps, at_spaces, in_columns]


def _heads_row_names(line: str, below: str) -> bool:
    return line.startswith("  ") and not below.startswith(" ") and all(map(is_name, line.split()))


def refuse_parts_of_a_table(text: str) -> None:
    if cut := _CUT_SHORT.search(text):
        raise DataError(f"this printed table is cut short at {cut[0].strip()[:40]!r}. Save the whole of it as CSV.")
    lines = [line for line in text.split("\n") if line.strip()]
    starts = [below.split()[0] for line, below in pairwise(lines) if _heads_row_names(line, below)]
    if len(starts) > len(set(starts)):
        raise DataError("this printed table is too wide, and is folded into blocks of columns. Save it as CSV.")
