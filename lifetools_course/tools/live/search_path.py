"""Runs in the browser, where each look into the notebook's folder is a request to the page, which may be busy.

So an import looks there last. A package that is being imported, and tries for an optional one, does not look there.
"""

import importlib.machinery
import inspect
import sys
from typing import Any


def _a_package_is_asking() -> bool:
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "<module>":  # a cell's code has this name too
        frame = frame.f_back
    return frame is not None and frame.f_code.co_filename.startswith("/lib/")


def install() -> None:
    sys.path.sort(key=lambda folder: folder == "")
    finder: Any = importlib.machinery.PathFinder
    usual = finder.find_spec

    def find_spec(name: str, path: Any = None, target: Any = None) -> Any:
        if path is None and _a_package_is_asking():
            path = [folder for folder in sys.path if folder]
        return usual(name, path, target)

    finder.find_spec = staticmethod(find_spec)
