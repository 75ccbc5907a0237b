"""The form of the notebooks. Their outputs are checked by nbval."""

import re

import nbformat
import pytest

import lifetools as lt
from lifetools._catalogue.code import explorers_of
from lifetools._catalogue.course import course_at
from lifetools.kit._check import CHECK, makers_of
from lifetools_course.tools import lists
from lifetools_course.tools.contents import WIDGET, is_folded
from lifetools_course.tools.editions import checksum, stamp_of
from lifetools_course.tools.refresh import sources
from lifetools_course.tools.student import student_copy
from support import ROOT
from support.lessons import LESSONS, exercises_of

MASTERS = sorted((ROOT / "labs/solutions").glob("[0-9]*.ipynb"))
FURTHER = "^## Going further"
EXAMS = sorted((ROOT / "labs/solutions").glob("exam_*.ipynb"))


def read(path):
    return nbformat.read(path, as_version=4)


def named(path):
    return f"{path.parent.name}-{path.stem}"


def before(cells, kind, pattern):
    found = (i for i, cell in enumerate(cells) if cell.cell_type == kind and re.search(pattern, cell.source, re.M))
    return cells[: next(found, None)]


def words(cells):
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return len(re.findall(r"[A-Za-z']{2,}", re.sub(r"\$\$.*?\$\$|\$.*?\$", " ", prose, flags=re.S)))


def verdicts(book):
    cells = [cell for cell in book.cells if cell.cell_type == "code" and CHECK.search(cell.source)]
    return [cell.outputs[-1].data["text/plain"] for cell in cells]


@pytest.mark.parametrize("path", sources(ROOT), ids=named)
def test_is_stored_tidily(path):
    book = read(path)
    nbformat.validate(book)
    assert set(book.metadata) == {"kernelspec", "language_info", "lifetools"}
    code = [cell for cell in book.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not any("nbval" in f"{cell.source} {cell.metadata}".lower() for cell in code), (
        "no cell may be excused from comparison"
    )
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
        data = output.get("data", {})
        assert WIDGET not in data or "lifetools" in output.metadata, "a widget needs a still"
        if "image/png" in data:
            assert len(output.metadata.get("image/png", {}).get("alt", "")) > 30, "a figure needs alternative text"
        # Long decimals, rounding noise, addresses and paths differ between machines.
        text = output.get("text", "") + data.get("text/plain", "")
        assert not re.search(r"\.\d{9}|\de-1[2-9]\b|0x[0-9a-f]{6}|site-packages|-0\.0*(?![\d.])", text), text


@pytest.mark.parametrize("path", [*sources(ROOT), *sorted(ROOT.glob("labs/*.ipynb"))], ids=named)
def test_links_lead_somewhere(path):
    prose = "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")
    links = re.findall(r"\]\((?!http)([\w./-]+\.(?:ipynb|md|csv))[)#]", prose)
    assert links
    assert [link for link in links if not (path.parent / link).exists()] == []


@pytest.mark.parametrize("path", [*sources(ROOT), *sorted(ROOT.glob("labs/*.ipynb"))], ids=named)
def test_it_has_its_stamp(path):
    book = read(path)
    assert stamp_of(book) == checksum(book), "run: python start.py refresh"


@pytest.mark.parametrize("path", MASTERS, ids=named)
class TestLab:
    def test_master_passes_every_check(self, path):
        book = read(path)
        called = [name for cell in book.cells if cell.cell_type == "code" for name in CHECK.findall(cell.source)]
        assert sorted(called) == sorted(f"{path.name[:2]}.{name}" for name in exercises_of(path.name[:2]))
        assert all(verdict.startswith("Correct.") for verdict in verdicts(book))

    def test_a_cell_for_reasoning_asks_a_question(self, path):
        cells = [cell.source for cell in read(path).cells if "<!-- BEGIN SOLUTION" in cell.source]
        assert [cell[:80] for cell in cells if "?" not in cell.partition("<!-- BEGIN SOLUTION")[0]] == []

    def test_student_copy_is_made_from_the_master(self, path):
        copy = read(ROOT / "labs" / path.name)
        assert copy == student_copy(read(path)), "run: python start.py refresh"
        assert "SOLUTION" not in nbformat.writes(copy)

    def test_untouched_student_copy_runs_and_has_no_answers(self, path, monkeypatch):
        said, names, check = [], {}, lt.check
        monkeypatch.chdir(ROOT / "labs")
        monkeypatch.setattr(lt, "setup", lambda: None)  # it would change how the other tests print
        monkeypatch.setattr(lt, "check", lambda *given: said.append(repr(check(*given))))
        for cell in read(ROOT / "labs" / path.name).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
        assert said == ["Not answered yet."] * len(exercises_of(path.name[:2]))

    def test_it_ends_with_its_progress_and_its_checks_are_locked(self, path):
        last = [cell for cell in read(path).cells if cell.cell_type == "code"][-1]
        total = len(exercises_of(path.name[:2]))
        assert last.outputs[0].data["text/plain"].startswith(f"Lab {path.name[:2]}: ")
        counts = re.findall(r"(\d+) of (\d+)", last.outputs[0].data["text/plain"])
        assert sum(int(solved) for solved, _ in counts) == sum(int(of) for _, of in counts) == total
        checks = [cell.metadata for cell in read(ROOT / "labs" / path.name).cells if CHECK.search(cell.source)]
        assert [(about.editable, about.deletable) for about in checks] == [(False, False)] * total

    def test_the_exercises_on_the_core_come_first(self, path):
        lab, core = path.name[:2], before(read(path).cells, "markdown", FURTHER)
        on_the_core = [name for name, make in makers_of(LESSONS[lab]).items() if "goes_further" not in vars(make)]
        assert [name for cell in core for name in CHECK.findall(cell.source)] == [
            f"{lab}.{name}" for name in on_the_core
        ]

    def test_it_has_two_or_more_pencil_problems_with_hints(self, path):
        problems = [cell.source for cell in read(path).cells if re.search(r"^### Problem [A-F]", cell.source, re.M)]
        assert len(problems) >= 2 and all("Hint 1" in text and "Hint 2" in text for text in problems)


@pytest.mark.parametrize("path", [*ROOT.glob("labs/solutions/15_*.ipynb"), *EXAMS], ids=named)
def test_the_project_and_the_exams_carry_a_hundred_points(path):
    marked = [cell.metadata.nbgrader for cell in read(path).cells if "nbgrader" in cell.metadata]
    assert sum(about.get("points", 0) for about in marked) == 100


@pytest.mark.parametrize("path", EXAMS, ids=named)
def test_an_exam_needs_no_kernel_and_gives_nothing_away(path):
    copy = read(ROOT / "labs" / path.name)
    assert copy == student_copy(read(path)), "run: python start.py refresh"
    assert {cell.cell_type for cell in copy.cells} == {"markdown"} and "SOLUTION" not in nbformat.writes(copy)


@pytest.mark.parametrize("path", sorted((ROOT / "lectures").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_lecture_is_under_one_and_a_half_megabytes(path):
    assert path.stat().st_size < 1_500_000


@pytest.mark.parametrize("name", [name for name, lesson in LESSONS.items() if lesson.lecture and lesson.lab])
def test_a_core_fits_in_about_an_hour(name):
    cells = read(ROOT / LESSONS[name].lecture).cells
    core = before(cells, "markdown", FURTHER)
    open_code = [
        line for cell in core if cell.cell_type == "code" and not is_folded(cell) for line in cell.source.splitlines()
    ]
    assert len(core) < len(cells) and words(core) <= 2600
    assert words(before(cells, "code", r"lt\.explore\.")) <= 600
    assert sum("screen" in cell.metadata.get("tags", []) for cell in core) <= 25
    assert len(open_code) <= 70 and [line for line in open_code if len(line) > 88] == []
    assert [cell.source for cell in cells if is_folded(cell) and not cell.source.startswith("# ")] == []


def test_course_toml_lists_the_notebooks_and_the_data():
    course = course_at(ROOT)
    assert course.faults == []
    listed = {name for lesson in LESSONS.values() for name in lesson.notebooks}
    assert listed == {path.relative_to(ROOT).as_posix() for path in ROOT.glob("l[ae]*s/**/[0-9][0-9]_*.ipynb")}
    assert [exam.lab for exam in course.exams.values()] == [f"labs/{path.name}" for path in EXAMS]
    assert {ROOT / entry.file for entry in course.data.values()} == set(ROOT.glob("data/*"))
    for lesson in LESSONS.values():
        assert set(lesson.needs) <= {name for name in LESSONS if name < lesson.id}, lesson.id
        assert set(lesson.demos) <= set(explorers_of(lesson)), lesson.id
        if lesson.lecture and lesson.needs:
            assert read(ROOT / lesson.lecture).cells[0].source.startswith(f"# {lesson.id} {lesson.title}")


def test_the_lists_are_made_from_course_toml():
    assert list(lists.outdated(ROOT)) == [], "run: python start.py refresh"
    for name in ("README.md", "docs/teaching.md", "lectures/00_start_here.ipynb"):
        assert "| 20 Repairable" in (ROOT / name).read_text(encoding="utf-8").replace("[", ""), name
