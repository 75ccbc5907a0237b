"""`progress`: which exercises are solved. It reads the saved labs and the checks just run, and stores nothing."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._catalogue.course import Course, course_at
from .._catalogue.entries import lesson_id
from .._common.display import Displayed, Part
from .._common.errors import DataError, plural
from ._check import CHECK, JUST_RUN, makers_of

_VERDICT = re.compile(r"^(Correct\.|Not yet\.|Not answered yet\.)", re.M)


class _Saved(NamedTuple):
    solved: set[str]
    present: set[str]  # the exercises that some notebook has
    damaged: list[str]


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


def _read(folder: Path, others: set[str]) -> _Saved:
    """The notebooks named in `others` are not opened: in a browser, each would be a download."""
    saved = _Saved(set(), set(), [])
    for path in sorted([*folder.glob("[!.]*.ipynb"), *folder.glob("new-edition*/[!.]*.ipynb")]):
        if path.name in others:
            continue
        try:
            cells = json.loads(path.read_text(encoding="utf-8-sig"))["cells"]
            found = [pair for cell in cells if cell["cell_type"] == "code" for pair in _verdicts(cell)]
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            saved.damaged.append(path.name)
            continue
        saved.present.update(name for name, _ in found)
        saved.solved.update(name for name, right in found if right)
    return saved


def progress(lab: int | str | None = None, *, folder: Any = None) -> "Progress":
    """How many exercises you have solved, and what to do next: in the whole course, or in one lab.

    An exercise is solved if a saved notebook in the labs' `folder` shows its check as correct. The folder is found from
    the present one. A check that you have just run counts at once, whether it was right or wrong.

    >>> lt.progress(3, folder=folder).table.columns.tolist()
    ['title', 'solved', 'of', 'left', 'core_solved', 'core_of']
    """
    labs = _labs_folder(folder)
    course = course_at(folder)
    lessons, faults = course.taught, list(course.faults)
    if lab is not None:
        if lesson_id(lab) not in course.lessons or not course.lessons[lesson_id(lab)].lab:
            known = ", ".join(lesson.id for lesson in lessons if lesson.lab)
            raise course.refusal(f"there is no lab {lab!r}. The labs are {known}.")
        lessons, faults = [course.lessons[lesson_id(lab)]], []
    names = {}
    for lesson in filter(lambda lesson: lesson.lab, lessons):
        try:
            names[lesson.id] = {
                f"{lesson.id}.{name}": "goes_further" not in vars(make) for name, make in makers_of(lesson).items()
            }
        except DataError as error:
            if lab is not None:
                raise
            faults.append(f"Lab {lesson.id} is not counted, because {error}")
    others = [lesson.lab for lesson in course.lessons.values() if lesson.lab and lesson not in lessons]
    others += [exam.lab for exam in course.exams.values()]
    saved = _read(labs, {Path(name).name for name in others})
    solved = {name for name in saved.solved | set(JUST_RUN) if JUST_RUN.get(name, True)}
    return Progress(course, names, saved._replace(solved=solved, present=saved.present | set(JUST_RUN)), faults)


class Progress(Displayed):
    """The result of `progress`.

    >>> lt.progress(folder=folder).table.index[0]
    '01'
    """

    def __init__(self, course: Course, names: dict[str, dict[str, bool]], saved: _Saved, faults: list[str]) -> None:
        """`names` has the exercises of each lab, and whether each is on the core."""
        self._course, self._names, self._saved, self._faults = course, names, saved, faults

    @property
    def table(self) -> pd.DataFrame:
        """For each lab: its `title`, how many are `solved` and `of` how many, and the names of those `left`.

        `core_solved` and `core_of` count only the exercises on the core. The others go further.
        """
        rows = {}
        for lab, names in self._names.items():
            left = [name for name in names if name not in self._saved.solved]
            core = [name in self._saved.solved for name, is_core in names.items() if is_core]
            title = self._course.lessons[lab].title
            rows[lab] = (title, len(names) - len(left), len(names), left, sum(core), len(core))
        columns = ["title", "solved", "of", "left", "core_solved", "core_of"]
        return pd.DataFrame(rows.values(), pd.Index(rows, name="lab"), columns)

    @property
    def damaged(self) -> list[str]:
        """The notebooks that could not be read."""
        return list(self._saved.damaged)

    def _left(self, lab: str) -> list[str]:
        left, has_copy = self.table["left"][lab], self._saved.present & set(self._names[lab])
        core = [name for name in left if self._names[lab][name]]
        further = [name for name in left if name not in core]
        lines = [f"Left in lab {lab}: {', '.join(core)}."] if core else []
        if further:
            lines.append(f"To go further in lab {lab}: {', '.join(further)}.")
        newer = [name for name in left if name not in self._saved.present]
        if has_copy and newer:
            lines.append(
                f"Your copy of the lab lacks {len(newer)} of these. To get a new copy, rename yours and get the "
                "course again. Your renamed copy still counts."
            )
        return lines

    def _next(self) -> list[str]:
        table = self.table
        unfinished = table[table["core_solved"] < table["core_of"]]
        exams = [exam for name, exam in self._course.exams.items() if name not in self._course.left_out]
        ready = [exam.lab for exam in exams if not set(exam.needs) & set(unfinished.index)]
        if unfinished.empty:
            done = "Every exercise" if table["solved"].equals(table["of"]) else "Every exercise on the cores"
            return [f"{done} is solved." + (f" Next: the mock exam {ready[-1]}." if ready else "")]
        begun = unfinished[unfinished["solved"] > 0]
        lab = begun.index[0] if len(begun) else unfinished.index[0]
        if len(begun):
            lines = [f"Next: go on with lab {lab}.", *self._left(lab)]
        elif self._course.lessons[lab].lecture:
            lines = [f"Next: lecture {lab}, and then its lab."]
        else:
            lines = [f"Next: lab {lab}, which has no lecture."]
        if ready:
            lines.append(f"You are also ready for the mock exam {ready[-1]}.")
        return lines

    def _parts(self) -> list[Part]:
        table = self.table
        notes = [f"{name} is damaged, and is not counted." for name in self._saved.damaged] + self._faults
        core = table[["core_solved", "core_of"]].to_numpy(dtype=int)
        further = table[["solved", "of"]].to_numpy(dtype=int) - core
        count = f"{_share(core.sum(axis=0))} solved"
        if further.any():
            count += f" in the core, and {_share(further.sum(axis=0))} going further"
        if len(table) == 1:
            return [f"Lab {table.index[0]}: {count}.", *self._left(table.index[0]), *notes]
        shown = table[["title"]].assign(core=list(map(_share, core)))
        shown["going further"] = [_share(counts) if counts.any() else "" for counts in further]
        done = plural((core[:, 0] == core[:, 1]).sum(), "lab")
        return [f"Your progress: {count}.", f"You have finished the core of {done}.", *self._next(), *notes, shown]


def _share(counts: Any) -> str:
    return f"{counts[0]} of {counts[1]}"
