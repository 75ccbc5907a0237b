"""Explorers: controls, a picture and a read-out. Called with no argument, each opens on its course example.

The workbench belongs to the library. Each of the others is a file in the folder of a lesson.
"""

from importlib import import_module as _import
from typing import Any as _Any

from ._catalogue import code as _code
from ._catalogue.course import course_at as _course_at
from ._common import errors as _errors
from ._common.paths import COURSE as _COURSE


def _lessons() -> dict[str, _Any]:
    """The lesson of each explorer. If two have one name, the lecturer's own is taken."""
    lessons = sorted(_course_at().lessons.values(), key=lambda lesson: lesson.course != _COURSE)
    return {name: lesson for lesson in lessons for name in _code.explorers_of(lesson)}


def __dir__() -> list[str]:
    return sorted([*_lessons(), "workbench"])


def __getattr__(name: str) -> _Any:
    if name == "__all__":
        return __dir__()
    if name == "workbench":
        return _import("._workbench.bench", __package__).workbench
    if name.startswith("_"):
        raise AttributeError(name)
    lesson = _lessons().get(name)
    if lesson is None:
        refusal = _course_at().refusal(f"there is no explorer {name!r}.{_errors.suggestion(name, __dir__())}")
        raise AttributeError(str(refusal))
    module = _code.module_of(lesson, name)
    if not hasattr(module, name):
        raise _errors.DataError(f"{module.__file__} must have a function {name}(), which returns the explorer.")
    return getattr(module, name)
