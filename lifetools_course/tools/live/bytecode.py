"""Runs in the browser, where most of an import's time goes to compiling, and every notebook starts its own Python.

loader.js keeps the bytecode for the next start. It is found by its path and the hash of its source, so a changed
file is compiled again.
"""

import importlib.machinery
import importlib.util
import marshal
import zipimport
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_known: dict[tuple[str, bytes], bytes] = {}
_stored = 0


def install(kept: bytes) -> None:
    """Make imports look here first: those from files, and those from the standard library's zip file."""
    global _stored
    with suppress(EOFError, ValueError, TypeError):  # nothing was kept, or it is damaged
        _known.update(marshal.loads(kept))
    _stored = len(_known)
    loader: Any = importlib.machinery.SourceFileLoader
    zipped: Any = zipimport
    from_file, from_zip = loader.source_to_code, zipped._compile_source  # noqa: SLF001
    loader.source_to_code = lambda self, source, path, *rest, **named: (
        from_file(self, source, path, *rest, **named)
        if rest or named  # not a plain import
        else _code(path, source, lambda: from_file(self, source, path))
    )
    zipped._compile_source = lambda path, source: _code(path, source, lambda: from_zip(path, source))  # noqa: SLF001


def _code(path: Any, source: Any, compile_it: Callable[[], Any]) -> Any:
    if not (isinstance(source, bytes) and str(path).startswith("/lib/")):  # a student's own files are not kept
        return compile_it()
    key = (str(path), importlib.util.source_hash(source))
    if key in _known:
        return marshal.loads(_known[key])
    code = compile_it()
    _known[key] = marshal.dumps(code)
    return code


def to_keep() -> bytes | None:
    """All the bytecode, if some of it is new."""
    global _stored
    before, _stored = _stored, len(_known)
    return marshal.dumps(_known) if _stored > before else None
