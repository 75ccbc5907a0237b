"""`progress`: which exercises are solved. It reads the saved labs and the checks just run, and stores nothing."""

import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._common.display import Displayed, Part
from .._common.errors import DataError, plural
from . import CHECK, JUST_RUN

_VERDICT = re.compile(r"^(Correct\.|Not yet\.|Not answered yet\.)", re.M)
_PROJECT = "15"


class _Saved(NamedTuple):
    solved: set[str]
    present: set[str]  # the exercises that some notebook has
    titles: dict[str, str]
    damaged: list[str]


def _names() -> dict[str, list[str]]:
    by_lab = defaultdict(list)
    for name in Path(__file__).with_name("names.txt").read_text(encoding="utf-8").split():
        by_lab[name[:2]].append(name)
    return by_lab


def _labs_folder(folder: Any) -> Path:
    here = Path.cwd() if folder is None else Path(folder)
    if not here.is_dir():
        raise DataError(f"there is no folder {here}. Name the course's folder, or the one that holds your labs.")
    here = here.resolve()
    here = here.parent if here.name == "lectures" else here
    return here / "labs" if (here / "labs").is_dir() else here


def _verdicts(cell: dict[str, Any]) -> list[tuple[str, bool]]:
    """Each check in a saved cell, and whether its output says that it was right."""
    names = CHECK.findall(re.sub(r"(?m)^\s*#.*", "", "".join(cell["source"])))
    texts = (output.get("text") or output.get("data", {}).get("text/plain", "") for output in cell["outputs"])
    said = _VERDICT.findall("\n".join(map("".join, texts)))
    if len(said) != len(names):  # a cell shows only the value of its last line
        said = [""] * (len(names) - 1) + (said[-1:] if len(said) == 1 else [""])
    return [(name, word == "Correct.") for name, word in zip(names, said, strict=False)]


def _read(folder: Path) -> _Saved:
    saved = _Saved(set(), set(), {}, [])
    for path in sorted([*folder.glob("[!.]*.ipynb"), *folder.glob("new-edition*/[!.]*.ipynb")]):
        try:
            cells = json.loads(path.read_text(encoding="utf-8-sig"))["cells"]
            found = [pair for cell in cells if cell["cell_type"] == "code" for pair in _verdicts(cell)]
            title = re.match(r"# Lab (\d\d)\W*(.*)", "".join(cells[0]["source"])) if cells else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            saved.damaged.append(path.name)
            continue
        saved.present.update(name for name, _ in found)
        saved.solved.update(name for name, right in found if right)
        if title:
            saved.titles.setdefault(title[1], title[2])
    return saved


def progress(lab: int | str | None = None, *, folder: Any = None) -> "Progress":
    """How many exercises you have solved, and what to do next: in the whole course, or in one lab.

    An exercise is solved if a saved notebook in the labs' `folder` shows its check as correct. The folder is found from
    the present one. A check that you have just run counts at once, whether it was right or wrong.

    >>> lt.progress(3, folder=folder).table.columns.tolist()
    ['title', 'solved', 'of', 'left']
    """
    names = _names()
    if lab is not None:
        if (key := str(lab).strip().zfill(2)) not in names:
            raise DataError(f"there is no lab {lab!r}. They run from {min(names)} to {max(names)}.")
        names = {key: names[key]}
    saved = _read(_labs_folder(folder))
    solved = {name for name in saved.solved | set(JUST_RUN) if JUST_RUN.get(name, True)}
    return Progress(names, saved._replace(solved=solved, present=saved.present | set(JUST_RUN)))


class Progress(Displayed):
    """The result of `progress`.

    >>> lt.progress(folder=folder).table.index[0]
    '01'
    """

    def __init__(self, names: dict[str, list[str]], saved: _Saved) -> None:
        self._names, self._saved = names, saved

    @property
    def table(self) -> pd.DataFrame:
        """For each lab: its `title`, how many are `solved` and `of` how many, and the names of those `left`."""
        rows = {}
        for lab, names in self._names.items():
            left = [name for name in names if name not in self._saved.solved]
            rows[lab] = (self._saved.titles.get(lab, ""), len(names) - len(left), len(names), left)
        return pd.DataFrame(rows.values(), pd.Index(rows, name="lab"), ["title", "solved", "of", "left"])

    @property
    def damaged(self) -> list[str]:
        """The notebooks that could not be read."""
        return list(self._saved.damaged)

    def _left(self, lab: str) -> list[str]:
        left, has_copy = self.table["left"][lab], self._saved.present & set(self._names[lab])
        lines = [f"Left in lab {lab}: {', '.join(left)}."] * bool(left)
        if has_copy and (newer := [name for name in left if name not in self._saved.present]):
            lines.append(
                f"Your copy of the lab lacks {len(newer)} of these. To get a new copy, rename yours and get the "
                "course again. Your renamed copy still counts."
            )
        return lines

    def _next(self) -> list[str]:
        table = self.table
        unfinished = table[table["solved"] < table["of"]]
        if unfinished.empty:
            return ["Every exercise is solved. Next: the mock exam labs/exam_2.ipynb."]
        begun = unfinished[unfinished["solved"] > 0]
        lab = begun.index[0] if len(begun) else unfinished.index[0]
        start = "the project, lab 15" if lab == _PROJECT else f"lecture {lab}, and then its lab"
        lines = [f"Next: go on with lab {lab}.", *self._left(lab)] if len(begun) else [f"Next: {start}."]
        return lines + ["You are also ready for the mock exam labs/exam_1.ipynb."] * (unfinished.index[0] > "10")

    def _parts(self) -> list[Part]:
        table = self.table
        count = f"{table['solved'].sum()} of {table['of'].sum()} solved"
        notes = [f"{name} is damaged, and is not counted." for name in self._saved.damaged]
        if len(table) == 1:
            return [f"Lab {table.index[0]}: {count}.", *self._left(table.index[0]), *notes]
        shown = pd.DataFrame(
            {"title": table["title"], "solved": [f"{a} of {b}" for a, b in table[["solved", "of"]].values]}
        )
        done = plural((table["solved"] == table["of"]).sum(), "lab")
        return [f"Your progress: {count}, and {done} finished.", *self._next(), *notes, shown]
