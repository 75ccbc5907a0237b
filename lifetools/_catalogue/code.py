"""A lesson's folder of code: checks.py, drills.py, and one file for each explorer. A helper's name starts with _."""

import importlib
import inspect
import sys
import traceback
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from .._common.errors import DataError
from .._common.paths import COURSE, PACKAGES
from .entries import Lesson

_Function = TypeVar("_Function", bound=Callable[..., Any])


def folder_of(lesson: Lesson) -> Path:
    return (PACKAGES if lesson.course == COURSE else lesson.course) / lesson.code


def explorers_of(lesson: Lesson) -> list[str]:
    names = [path.stem for path in sorted(folder_of(lesson).glob("[!_.]*.py"))] if lesson.code else []
    return [name for name in names if name not in ("checks", "drills")]


def marked(function: _Function, role: str) -> _Function:
    vars(function)["role"] = role
    return function


def functions_in(lesson: Lesson, file: str, role: str) -> dict[str, Callable[..., Any]]:
    """Those that are marked for this role, in the order of the file. A lesson need not have the file."""
    if not lesson.code:
        return {}
    if not folder_of(lesson).is_dir():
        raise DataError(f"lesson {lesson.id} has code = {lesson.code!r}, but there is no folder {folder_of(lesson)}.")
    if not (folder_of(lesson) / f"{file}.py").is_file():
        return {}
    members = vars(module_of(lesson, file)).items()
    return {name: each for name, each in members if inspect.isfunction(each) and vars(each).get("role") == role}


def module_of(lesson: Lesson, file: str) -> ModuleType:
    if lesson.course == COURSE:
        package = lesson.code.replace("/", ".")
    else:  # it is not installed, so its folder becomes a package under a name that no other has
        package = f"_lesson_{lesson.id}_{zlib.crc32(bytes(folder_of(lesson)))}"
        sys.modules.setdefault(package, ModuleType(package)).__path__ = [str(folder_of(lesson))]
    with faults_named(lesson):
        return importlib.import_module(f"{package}.{file}")


@contextmanager
def faults_named(lesson: Lesson) -> Iterator[None]:
    """An error in a lesson's code becomes one sentence, with its file and line."""
    try:
        yield
    except Exception as error:
        places: list[Any] = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        cause = str(error)
        if isinstance(error, SyntaxError) and error.filename:
            places.append((error.filename, error.lineno))
            cause = error.msg
        own = [f"{file}, line {line}" for file, line in places if Path(file).is_relative_to(folder_of(lesson))]
        where = own[-1] if own else folder_of(lesson)
        raise DataError(f"the code of lesson {lesson.id} fails in {where}. {type(error).__name__}: {cause}") from error
