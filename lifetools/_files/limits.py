"""Limits on a file, far above real use, so that a wrong or hostile one is refused before the memory is spent."""

from .._common.errors import DataError, plural

MOST_BYTES = 200_000_000
MOST_UNPACKED = 1_000_000_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 20_000_000


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise DataError(f"the file is larger than the limit of {MOST_BYTES // 10**6} MB. Save only the columns needed.")


def fits(rows: int, columns: int) -> bool:
    return rows <= MOST_ROWS and columns <= MOST_COLUMNS and rows * columns <= MOST_CELLS


def check_shape(rows: int, columns: int) -> None:
    if not fits(rows, columns):
        raise DataError(
            f"the table has at least {plural(rows, 'row')} and {plural(columns, 'column')}. The limits are "
            f"{MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells. Clear stray cells, or join "
            "equal rows with a count."
        )
