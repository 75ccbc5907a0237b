"""Saving a table so that a spreadsheet opens it as data."""

import csv
from pathlib import Path
from typing import Any

import pandas as pd

from .._common.writing import write_whole


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def save_csv(table: pd.DataFrame, path: Path) -> None:
    flat = table.reset_index(names=[name or "row" for name in table.index.names], allow_duplicates=True)
    flat = flat.astype(object).map(_inert).rename(columns=_inert)
    # With every text quoted, no other separator can split one; the byte-order mark tells Excel that it is UTF-8.
    write_whole(path, flat.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC).encode("utf-8-sig"))
