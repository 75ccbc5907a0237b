"""Workbooks: xlsx, xls and ods."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path
from typing import Any
from xml.parsers import expat

from .._common.errors import DataError, listing, suggestion
from .._common.paths import IN_BROWSER
from .._text.names import matches
from . import limits, workbook_parser
from .layout import Rows

_TOO_LARGE = "lifetools: this sheet is too large"
_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*?\br=[\"']([A-Za-z]{1,4})(\d{1,10})[\"'][^<>]*(?<!/)>")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_names(content: bytes) -> list[str]:
    """The visible sheets that hold anything."""
    return [name for name, used in _open(content, None)[0].items() if used]


def rows_of(content: bytes, sheet: str | int | None) -> Rows:
    sheets, rows = _open(content, sheet)
    if rows is None:
        names, used = list(sheets), [name for name in sheets if sheets[name]]
        if sheet is None:
            if not used:
                return {}
            raise DataError(
                f"the workbook has data on the sheets {listing(used, 12)}. Choose, as in sheet={used[0]!r}."
            )
        found = matches(sheet, names)
        if len(found) != 1 or found[0] == sheet:
            raise DataError(f"there is no sheet {sheet!r}.{suggestion(sheet, names)} There are: {listing(names, 12)}.")
        return rows_of(content, found[0])
    if rows and rows[0][:1] == [_TOO_LARGE]:
        limits.check_shape(*map(int, rows[0][1:]))
    stripped = ([cell.strip() if isinstance(cell, str) else cell for cell in row] for row in rows)
    return {line: row for line, row in enumerate(stripped, 1) if row.count("") < len(row)}


def _open(content: bytes, sheet: Any) -> tuple[dict[str, bool], Any]:
    """The parser is native code that a damaged file can abort, so it runs in a process of its own."""
    if content.startswith(b"PK"):
        content = _prepared(content)
    if IN_BROWSER:  # there is no other process, and an abort costs only a restart of the kernel
        try:
            return workbook_parser.parse(content, sheet)
        except BaseException as error:  # the parser's panic is no Exception
            raise _damaged(str(error)[:200]) from None
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_parser.py"))]
    try:
        done = subprocess.run(command, input=pickle.dumps((content, sheet)), capture_output=True, timeout=600)
    except subprocess.TimeoutExpired:
        raise _damaged("it took over ten minutes") from None
    if done.returncode:
        raise _damaged((done.stderr.decode(errors="replace").strip().splitlines() or ["no reason given"])[-1][:200])
    return pickle.loads(done.stdout)


def _damaged(reason: object) -> DataError:
    return DataError(f"the workbook cannot be opened ({reason}). If it has a password, remove that; or save it as CSV.")


def _prepared(content: bytes) -> bytes:
    """The archive, with its error values as text, since the parser would give empty cells for them.

    A small archive can unpack to gigabytes, and one far cell makes a sheet of billions. A sheet that is too large is
    replaced by a note of its size, so that the other sheets can still be read.
    """
    try:
        prepared = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(prepared, "w") as copy:
            if sum(member.file_size for member in archive.infolist()) > limits.MOST_UNPACKED:
                raise DataError(f"the workbook unpacks to over the limit of {limits.MOST_UNPACKED // 10**6:,} MB.")
            for name in dict.fromkeys(archive.namelist()):
                with archive.open(name) as member:
                    part = member.read(archive.getinfo(name).file_size)
                if name == "content.xml":
                    part = _smaller_ods(part.replace(b'office:string-value=""', b""))
                elif name.endswith(".xml"):
                    part = _smaller_xlsx(re.sub(rb' t="e"(?=[^<>]*>)', b' t="str"', part))
                copy.writestr(name, part)
        return prepared.getvalue()
    except DataError:
        raise
    except Exception as error:
        raise _damaged(error) from None


def _smaller_xlsx(part: bytes) -> bytes:
    rows = columns = 0
    for letters, row in (cell.groups() for cell in _CELL.finditer(part)):
        rows, columns = max(rows, int(row)), max(columns, _column_number(letters))
    if limits.fits(rows - 1, columns):
        return part
    note = "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in (_TOO_LARGE, rows - 1, columns))
    return f"<worksheet><sheetData><row>{note}</row></sheetData></worksheet>".encode()


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters.upper())))


def _smaller_ods(part: bytes) -> bytes:
    row = column = last = widest = 0
    opened: int | None = None  # the byte at which this sheet's first row starts
    cuts: list[tuple[int, int, bytes]] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, last, widest, opened
        named = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        if tag.endswith(":table"):
            row, last, widest, opened = 0, 0, 0, None
            return
        opened = opened or parser.CurrentByteIndex
        if tag.endswith(":table-row"):
            row, column = row + int(named.get("number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(named.get("number-columns-repeated", 1))
            if "value-type" in named:
                last, widest = row, max(widest, column)

    def end(tag: str) -> None:
        if tag.endswith(":table") and opened and not limits.fits(last - 1, widest):
            cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
            note = "".join(map(cell.format, (_TOO_LARGE, last - 1, widest)))
            cuts.append((opened, parser.CurrentByteIndex, f"<table:table-row>{note}</table:table-row>".encode()))

    def refuse(*_: Any) -> None:
        raise ValueError("it defines XML entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, refuse
    parser.Parse(part, True)
    for first, after, note in reversed(cuts):
        part = part[:first] + note + part[after:]
    return part
