"""`read`: the same table for the same data, however it was saved."""

import os
import re
from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pandas as pd

from .._common.errors import DataError, suggestion
from .._text.column import Column, Notation
from . import limits, spaced, table, workbook
from .decoding import NOT_TEXT, text_of
from .delimited import check_counts
from .dialect import Dialect, dialect_of
from .layout import Layout

_FIRST_LINES, _FIRST_CHARACTERS = 400, 1_000_000  # these show how a file is written
_OF_A_PROGRAM = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0|\$FL[23]|HEADER RECORD\*|\0{12}|RD[AX]\d")


def read(
    source: Any,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    yearfirst: bool = False,
    header: Any = None,
    footer: int | None = None,
    row_names: bool | None = None,
) -> pd.DataFrame:
    """Read a table from CSV, tab-separated or column-aligned text, xlsx, xls or ods.

    The format, encoding, separator, decimal mark and header are found from the content. Where the content cannot
    settle one, a `DataError` names the argument that does. Blank rows and columns are dropped, and the lines above
    the header are kept in `attrs["title"]`.

    Parameters
    ----------
    source : path, bytes, open binary file, or an item of an `ipywidgets.FileUpload`
    sheet : str or int
        A workbook's sheet, by name or by position from 0. Needed if several hold data.
    encoding : str
        Such as "cp1252" (Western) or "cp932" (Japanese).
    separator : str
        One character; " " means any spacing.
    decimal : "." or ","
    dayfirst : bool
        Whether 03/04/2024 is the 3rd of April.
    yearfirst : bool
        Whether 24/01/15 is in 2024.
    header : int, list of int, or False
        The line that names the columns, counted from 1; several lines to join; or False if there is none.
    footer : int
        How many rows at the end, such as totals or notes, to leave out.
    row_names : bool
        Whether each row of a text starts with a name that the header has no name for, as R writes it. Row names
        become a column.

    Examples
    --------
    >>> lt.read(b"Fatigue test\\n\\nstress;kcycles\\n80,3;211,629\\n,96;1.057,9\\n").to_dict("list")
    {'stress': [80.3, 0.96], 'kcycles': [211.629, 1057.9]}
    """
    numbered = read_numbered(
        content_of(source), sheet, encoding, separator, decimal, dayfirst, yearfirst, header, footer, row_names
    )
    numbered.index = pd.RangeIndex(len(numbered))
    return numbered


def read_numbered(
    content: bytes,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    yearfirst: bool = False,
    header: Any = None,
    footer: int | None = None,
    row_names: bool | None = None,
) -> pd.DataFrame:
    """As `read`. Each row has the number that it has in the file, counted from 1 as a spreadsheet does."""
    stated = Notation.of(decimal, dayfirst, yearfirst)
    if workbook.is_workbook(content):
        rows = workbook.rows_of(content, sheet)
        layout = Layout.of(dict(list(rows.items())[:_FIRST_LINES]), header)
        body = {line: row for line, row in rows.items() if line > layout.end}
        cells = pd.DataFrame(body.values(), body.keys(), dtype=object)
        return table.converted(table.rows_of_data(cells, footer), layout, stated, footer)
    if sheet is not None:
        raise DataError("the file is text, which has no sheets. Leave out sheet=.")
    if _OF_A_PROGRAM.match(content):
        raise DataError(NOT_TEXT)
    text = text_of(content, encoding)
    del content
    start, separator = _tidied(text[:_FIRST_CHARACTERS], separator)
    sample = "\n".join(start.split("\n", _FIRST_LINES)[:-1][:_FIRST_LINES]) + "\n"
    dialect = dialect_of(sample, separator, False if header is False and row_names is None else row_names)
    layout = Layout.of(dialect.rows, header)
    limits.check_shape(text.count("\n") - layout.end, layout.width)
    text = _tidied(text, separator)[0]
    if dialect.separator == " ":
        spaced.refuse_parts_of_a_table(text)
    parser = dialect.cut(text, layout.end)
    del text
    first = _first_columns(dialect, layout, stated)
    usual = table.usual_mark(first.values(), "." if dialect.separator == "," else None)
    numeric = [j for j, column in first.items() if column.kind == "number" and _agrees(column, decimal or usual)]
    cells = table.rows_of_data(parser.cells(numeric, decimal or usual or "."), footer)
    beyond = ~table.is_blank(cells.iloc[:, layout.width :])
    check_counts(parser.counts.loc[cells.index], beyond, layout.width, " " if dialect.cutter else dialect.separator)
    return table.converted(cells, layout, stated, footer, [first[j] for j in numeric], dialect.separator == ",")


def _tidied(text: str, separator: str | None) -> tuple[str, str | None]:
    """The text with one kind of line end, and the separator, which Excel may name in a first line."""
    if re.match(r"\W?\s*(<[!?a-zA-Z]\w*[ >]|%PDF|\{\\rtf|[\[{]\s*[{\"])", text[:200]):
        raise DataError("the file is a web page, a document or JSON, not a table. Save it as CSV or xlsx.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if fence := re.match(r"\s*```\w*", text):  # as pasted from a web page
        text = text[fence.end() :].rstrip().removesuffix("```")
    if named := re.match(r'"?sep=(.)"?[,;\t ]*(?=\n)', text, re.I):
        text, separator = text[named.end() :], separator or named[1]
    if separator is not None and not (isinstance(separator, str) and re.fullmatch(r"[\t !#-~]", separator)):
        raise DataError(f"separator={separator!r} must be one ASCII character, such as ';', '\\t', or ' ' for spaces.")
    return text if text.endswith("\n") else text + "\n", separator


def _first_columns(dialect: Dialect, layout: Layout, stated: Notation) -> dict[int, Column]:
    columns = zip_longest(*(row for line, row in dialect.rows.items() if line > layout.end))
    return {j: Column(pd.Series(cells, dtype=object), stated) for j, cells in enumerate(columns)}


def _agrees(column: Column, mark: str | None) -> bool:
    """Whether pandas may read the column with this mark. With none, 1.234 could be a thousand, and needs its text."""
    return mark is not None and set(column.marks) <= {mark, "?"}


def content_of(source: Any) -> bytes:
    if isinstance(source, list | tuple) and len(source) == 1:  # a FileUpload's value
        source = source[0]
    if isinstance(source, Mapping) and "content" in source:
        source = source["content"]
    if isinstance(source, str | os.PathLike):
        source = _from_path(Path(source))
    elif hasattr(source, "read"):
        source = source.read(limits.MOST_BYTES + 1)
        source = source.encode() if isinstance(source, str) else source
    if not isinstance(source, bytes | bytearray | memoryview):
        raise DataError(f"give the path of a file, or its bytes, not {type(source).__name__}.")
    limits.check_bytes(len(source))
    return bytes(source)


def _from_path(path: Path) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check_bytes(size)
            return file.read(size or limits.MOST_BYTES + 1)  # a pipe or a device has no size
    except FileNotFoundError:
        near = suggestion(path.name, os.listdir(path.parent)) if path.parent.is_dir() else ""
        raise DataError(f"there is no file {str(path)!r} (looking from {Path.cwd()}).{near}") from None
    except OSError as error:
        raise DataError(f"{str(path)[:200]!r} cannot be read: {error.strerror}.") from None
