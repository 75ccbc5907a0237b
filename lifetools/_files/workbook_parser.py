"""Run as a program by workbook.py: (content, sheet) in, and (which sheets are in use, that sheet's rows) out."""

import io
import pickle
import re
import sys
from typing import Any


def _holds_data(sheet: Any) -> bool:
    """Not if it is empty, or only a column of notes."""
    if sheet.height == 0 or sheet.width > 1:
        return sheet.height > 0
    return any(not isinstance(cell, str) or not re.search(r"^$|[^\W\d]", cell) for (cell,) in sheet.to_python())


def parse(content: bytes, sheet: Any) -> tuple[dict[str, bool], Any]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = {
        about.name: about.visible == SheetVisibleEnum.Visible
        and (sheet is not None or _holds_data(book.get_sheet_by_name(about.name)))
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet
    }
    if sheet is None and sum(sheets.values()) == 1:
        sheet = max(sheets, key=sheets.__getitem__)
    elif isinstance(sheet, int) and 0 <= sheet < len(sheets):
        sheet = list(sheets)[sheet]
    rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False) if sheet in sheets else None
    if rows and not content.startswith(b"PK"):
        _show_errors(content, sheet, rows)
    return sheets, rows


def _show_errors(content: bytes, sheet: str, rows: list[list[Any]]) -> None:
    """calamine gives an empty cell for an error value of an xls file. xlrd tells the two apart."""
    import xlrd

    cells = xlrd.open_workbook(file_contents=content, on_demand=True, logfile=io.StringIO()).sheet_by_name(sheet)
    for i, row in enumerate(cells.get_rows()):
        for j, cell in enumerate(row):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                rows[i][j] = xlrd.error_text_from_code[cell.value]


if __name__ == "__main__":
    pickle.dump(parse(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
