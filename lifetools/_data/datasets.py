"""The course data sets."""

from pathlib import Path

import pandas as pd

from .._catalogue.course import LIST, course_at
from .._catalogue.entries import DataSet
from .._common.display import as_html, printable
from .._common.errors import DataError, one_of
from .._files.read import read


class _CourseTable(pd.DataFrame):
    """A DataFrame that shows its source and units. Whatever is derived from it is a plain DataFrame."""

    def _caption(self) -> list[str]:
        labels = self.attrs.get("labels", {})
        columns = "; ".join(f"{name}: {label}" for name, label in labels.items() if name in self.columns)
        lines = [self.attrs.get("about", ""), f"Source: {self.attrs.get('source', '')}."]
        return [*lines, f"{columns}."] if columns else lines

    def __repr__(self) -> str:
        return printable("\n".join([*self._caption(), repr(pd.DataFrame(self))]))

    def _repr_html_(self) -> str:
        return as_html(self._caption()) + (pd.DataFrame(self)._repr_html_() or "")


def _entry(name: str) -> DataSet:
    course = course_at()
    try:
        return course.data[one_of(name, course.data, "name")]
    except DataError as error:
        raise course.refusal(str(error)) from None


def load(name: str) -> pd.DataFrame:
    """A course data set. Its source and units are shown with it, and kept in `attrs`.

    >>> table = lt.load("computer")
    >>> table.shape, table.attrs["labels"]["seconds"]
    ((17, 2), 'Run time (seconds)')
    """
    entry = _entry(name)
    table = _CourseTable(read(data_file(name), encoding=entry.encoding))
    table.attrs = {"about": entry.about, "source": entry.source, "labels": dict(entry.columns)}
    table.attrs["simulated"] = entry.simulated
    return table


def data_file(name: str) -> Path:
    """The file behind a course data set, to open in a spreadsheet or to give to `read`.

    >>> lt.read(lt.data_file("computer")).shape
    (17, 2)
    """
    entry = _entry(name)
    path = entry.course / entry.file
    if not path.is_file():
        raise DataError(f"{entry.course / LIST} lists the data set {name!r}, but there is no file {path}.")
    return path


def datasets() -> pd.DataFrame:
    """The names that `load` takes, with what was measured and the source.

    >>> lt.datasets().loc["fans", "about"]
    'Service hours of diesel engine fans.'
    """
    rows = {name: (entry.about, entry.source) for name, entry in course_at().data.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["about", "source"])
