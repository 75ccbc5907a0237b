"""Saving a table so that a spreadsheet opens it as data."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from .._common.writing import write_whole


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def as_csv(rows: Iterable[Iterable[Any]]) -> bytes:
    """With every text quoted, no other separator can split one. The byte-order mark tells Excel that it is UTF-8."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    return text.getvalue().encode("utf-8-sig")


def save_csv(table: pd.DataFrame, path: Path) -> None:
    flat = table.reset_index(names=[name or "row" for name in table.index.names], allow_duplicates=True)
    rows = [flat.columns, *flat.astype(object).where(flat.notna(), "").to_numpy()]
    write_whole(path, as_csv(map(inert, row) for row in rows))
