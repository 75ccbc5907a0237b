"""What students may be given. A course's folder can also hold a lecturer's private data, notes and work."""

import json
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

import nbformat

from lifetools._catalogue.code import explorers_of, functions_in, module_of
from lifetools._catalogue.course import LIST, course_at, working_in
from lifetools._common.errors import DataError
from lifetools._common.paths import COURSE

from . import lists
from .contents import START_PAGE, WITHOUT_MASTER, listing_faults
from .editions import has_work, is_edited, notebook_in, stamp
from .student import clear_outputs, student_copy
from .unpack import course_files, update

_LESSON = re.compile(r"(lectures/\d\d|labs/solutions/(\d\d|exam))_\w+\.ipynb|lectures/tour\.ipynb")
_MANUAL = re.compile(
    r"docs/((explorer|gallery)\.png|(architecture|authoring|browser|data-files|field-and-steps|figures|glossary|hub"
    r"|installing|interface|kit|methods|other-software|performance|teaching)\.md)"
)


def copy(course: Path, target: Path, solutions: bool, also: Sequence[str]) -> tuple[list[str], list[str]]:
    """Copy what is to be published. Give the names of those files, and a line for each thing that is left out."""
    listed = course_at(course)
    faults = listing_faults(course) + _faults_of_own_lessons(course)
    if faults:
        raise DataError("\n".join(["nothing is handed out until this is mended:", *faults]))
    renewed = lists.outdated(course)
    present, asked = course_files(course, solutions=True), [Path(name).as_posix() for name in also]
    for name in set(asked) - set(present):
        raise DataError(f"--also {name}: there is no such file. Name one in lectures/, labs/ or docs/ of {course}.")
    names, left_out = [], []
    for name in present:
        if not (name in asked or listed.has(name)):
            continue
        if name in asked or _MANUAL.fullmatch(name) or _LESSON.fullmatch(name):
            if name not in asked and "/solutions/" in name and not solutions:
                continue
            content = renewed[name].encode() if name in renewed else (course / name).read_bytes()
        else:
            lab = _blank_lab(course, name)
            if lab is None:
                left_out.append(name)
                continue
            content = nbformat.writes(lab).encode()
            if has_work(nbformat.read(course / name, as_version=4)):
                left_out.append(f"what was typed in {name}")
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(_as_an_edition(content))
        names.append(name)
    return names, left_out


def _faults_of_own_lessons(course: Path) -> list[str]:
    """Students must not get a lesson whose code cannot be loaded, or a lab that is older than its master."""
    faults = []
    for lesson in course_at(course).taught:
        if lesson.course == COURSE:
            continue
        try:
            with working_in(course):
                functions_in(lesson, "checks", "exercise")
                functions_in(lesson, "drills", "drill")
                for name in explorers_of(lesson):
                    module_of(lesson, name)
        except DataError as error:
            faults.append(str(error))
        master = lesson.course / lesson.notebooks[-1]
        if lesson.lab and master.is_file() and has_work(nbformat.read(master, as_version=4)):
            faults.append(f"{master} has changed. Run refresh on it, to make the student's lab again.")
    return faults


def own_files(course: Path) -> list[str]:
    """What a lecturer's notebooks need in order to run: course.toml, and the code and data that it lists."""
    course = course.resolve()
    if course == COURSE or not (course / LIST).is_file():
        return []
    listed = course_at(course)
    paths = [course / LIST, *(course / entry.file for entry in listed.data.values() if entry.course == course)]
    for lesson in listed.taught:
        if lesson.course == course and lesson.code:
            paths += sorted((course / lesson.code).glob("*.py"))
    return [path.relative_to(course).as_posix() for path in paths if path.is_file()]


def hand_out(course: Path, target: Path, solutions: bool) -> list[str]:
    """Unpack a lecturer's course for a student, and say what was done."""
    if not (course / START_PAGE).is_file():
        raise DataError(f"{course} holds no course. Give --from the folder that has lectures/ in it.")
    with tempfile.TemporaryDirectory() as folder:
        names, _ = copy(course, Path(folder), solutions, also=[])
        for name in own_files(course):
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes((course / name).read_bytes())
            names.append(name)
        return update(Path(folder), target, names, {"from": str(course), "solutions": solutions})


def _as_an_edition(content: bytes) -> bytes:
    """In a student's folder, the lecturer's changes are not work to be kept from the next edition."""
    book = notebook_in(content)
    if book is None or not is_edited(book):
        return content
    stamp(book)
    return json.dumps(book, indent=1, ensure_ascii=False).encode()


def _blank_lab(course: Path, name: str) -> nbformat.NotebookNode | None:
    """A lab of the course with no work and no outputs, which could show private data. None for any other file."""
    path, master = course / name, f"labs/solutions/{Path(name).name}"
    is_lab = _LESSON.fullmatch(master) and ((course / master).exists() or (COURSE / master).exists())
    if path.parent != course / "labs" or not (is_lab or path.name in WITHOUT_MASTER):
        return None
    book = nbformat.read(path, as_version=4)
    if has_work(book):
        if is_lab:
            return student_copy(nbformat.read(next(f / master for f in (course, COURSE) if (f / master).exists()), 4))
        book = nbformat.read(COURSE / name, as_version=4)
        if has_work(book):
            raise DataError(f"something was typed in {name}. If it is meant for all, run refresh on it first.")
    clear_outputs(book)
    book.metadata.pop("widgets", None)
    return book
