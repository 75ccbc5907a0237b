"""From bytes to text."""

import io
import re
from itertools import islice

import chardet

from .._common.errors import DataError, warn

CODE_PAGES = {
    "cp1252": "Western",
    "cp932": "Japanese",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
NOT_TEXT = (
    "the file is neither text nor a workbook (xlsx, xls or ods). If it belongs to another program, such as Stata, "
    "SPSS, SAS, R or Minitab, save it from there as CSV."
)


def text_of(content: bytes, encoding: str | None) -> str:
    # Lines of plain ASCII say nothing about the encoding, and their digits would outweigh the few letters that do.
    lines = io.BytesIO(b"" if content.isascii() and 0 not in content else content)
    telling = b"".join(islice((line for line in lines if not line.isascii() or 0 in line), 1000))
    found = (
        encoding or chardet.detect(telling, include_encodings=[*_UNICODE, *CODE_PAGES], compat_names=False)["encoding"]
    )
    if found is None:
        raise DataError(NOT_TEXT)
    try:
        text = content.decode(found)
    except (LookupError, UnicodeError) as error:
        raise DataError(f"the file cannot be read as {found} ({error}). Give the right encoding=.") from None
    if "\0" in text:
        raise DataError(NOT_TEXT)
    if not encoding and not found.startswith("utf"):
        example = re.findall(r"[^\s,;]{0,12}[^\x00-\x7f][^\s,;]{0,12}|$", telling.decode(found))[0]
        warn(f"Read as {found}, which gives {example!r}. If that is wrong, give encoding=.")
    return text
