"""The one rule for a new edition: a notebook in which nothing was typed may be replaced, even if it was run.

Each notebook of the course carries a stamp, which is a checksum of its cells' sources. Typing spoils the stamp, and
running does not. jupyter/labextensions/lifetools/static/work.js has the same rule for the browser.

`refresh` gives a new stamp to what a lecturer has changed. In an unpacked course, that stamp also says "edited".
"""

import json
import zlib
from functools import cache
from pathlib import Path
from typing import Any

NEW_EDITION = "new-edition"  # the folder, beside a notebook with work, that holds its new edition


def checksum(book: Any) -> int:
    """Without the empty cells, since running the last cell adds one."""
    sources = ("".join(cell["source"]) for cell in book["cells"])
    return zlib.crc32("\0".join(source for source in sources if source.strip()).encode(errors="replace"))


def stamp(book: Any, edited: bool = False) -> None:
    book["metadata"]["lifetools"] = {"sources": checksum(book)} | ({"edited": True} if edited else {})


def is_edited(book: Any) -> bool:
    return "edited" in book["metadata"].get("lifetools", {})


def stamp_of(book: Any) -> int | None:
    """The checksum that the notebook had when it was handed out."""
    return book["metadata"].get("lifetools", {}).get("sources")


def has_work(book: Any) -> bool:
    return checksum(book) != stamp_of(book) and checksum(book) not in _released()


def notebook_in(content: bytes) -> Any:
    """None if this is no notebook, or a damaged one."""
    try:
        book = json.loads(content)
        checksum(book), stamp_of(book)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    return book


@cache
def _released() -> set[int]:
    """The notebooks of the releases that had no stamps."""
    return set(map(int, Path(__file__).with_name("unstamped.txt").read_text(encoding="utf-8").split()))
