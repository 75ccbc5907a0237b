"""A lecturer's own lesson, through the commands."""

import csv
import shutil

import nbformat
import pytest

import lifetools as lt
from lifetools_course.tools import editions, public
from lifetools_course.tools.cli import main
from lifetools_course.tools.unpack import unpack
from support import ROOT

pytestmark = pytest.mark.commands
LECTURE, MASTER, LAB = (f"{folder}/30_our_pumps_5.ipynb" for folder in ("lectures", "labs/solutions", "labs"))
OURS, MAP = "lectures/03_likelihood_by_hand.ipynb", "lectures/00_start_here.ipynb"


def run(*arguments):
    main([str(each) for each in arguments])


def text(path):
    return path.read_text(encoding="utf-8")


def change(path, old, new):
    assert old in text(path)
    path.write_text(text(path).replace(old, new), encoding="utf-8")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lecturer") / "ours"
    run("course", folder, "--no-launch")
    run("new", 30, 'Our "pumps" | $5', "--course", folder)
    return folder


@pytest.fixture
def course(made, tmp_path):
    return shutil.copytree(made, tmp_path / "ours")


def test_it_works_at_once_and_is_listed(made, capsys, monkeypatch):
    assert "Correct." in text(made / MASTER) and "Lab 30: 1 of 1 solved." in text(made / MASTER)
    assert "b10 = ..." in text(made / LAB) and "30_our_pumps_5.ipynb" in text(made / MAP)
    run("present", "--course", made)
    assert '30  Our "pumps" | $5' in capsys.readouterr().out
    monkeypatch.chdir(made / "lectures")
    # R gives the fans mu = 10.1772 and sigma = 0.94478. So 24.7% fail by 8000 hours, and B10 is 3137 hours.
    assert "24.7%" in lt.explore.lesson_30().set(warranty=8000).readout
    assert lt.progress().table.loc["30", "title"] == 'Our "pumps" | $5'


@pytest.mark.parametrize(
    ("number", "cause"), [(30, "already"), (4, "already"), (100, "from 1 to 99"), ("x", "1 to 99")]
)
def test_new_replaces_nothing(course, number, cause):
    before = {path: path.read_bytes() for path in course.rglob("*") if path.is_file()}
    with pytest.raises(SystemExit, match=cause):
        run("new", number, "Another", "--course", course)
    assert before == {path: path.read_bytes() for path in course.rglob("*") if path.is_file()}


def test_refresh_keeps_folded_code_folded(course):
    book = nbformat.read(course / LECTURE, 4)
    book.cells[5].metadata.jupyter = {"source_hidden": True, "outputs_hidden": True}
    nbformat.write(book, course / LECTURE)
    run("refresh", course / LECTURE, "--course", course)
    assert nbformat.read(course / LECTURE, 4).cells[5].metadata.jupyter == {"source_hidden": True}


def test_it_is_marked_and_a_broken_check_gives_nobody_a_zero(course, tmp_path):
    (tmp_path / "in").mkdir()
    shutil.copy(course / MASTER, course / MASTER.replace(".ipynb", "-Copy1.ipynb"))
    (course / "data").mkdir()
    shutil.copy(lt.data_file("fans"), course / "data/ours.csv")
    change(course / "course.toml", "[lessons.30]", '[data.ours]\nabout = "Fans"\nsource = "Ours"\n[lessons.30]')
    change(course / "lessons/l30/checks.py", '"fans"', '"ours"')
    shutil.copy(course / MASTER, tmp_path / "in/right.ipynb")
    shutil.copy(course / LAB, tmp_path / "in/blank.ipynb")
    run("mark", 30, tmp_path / "in", "--course", course)
    rows = csv.DictReader((tmp_path / "in-marked/30_our_pumps_5.csv").read_text("utf-8-sig").splitlines())
    assert {row["student"]: float(row["checks"]) for row in rows} == {"blank": 0, "right": 1}
    broken = shutil.copytree(course, tmp_path / "broken")
    change(broken / "lessons/l30/checks.py", '"ours"', '"fnas"')
    with pytest.raises(SystemExit, match=r"checks.py, line \d+.*fnas"):
        run("mark", 30, tmp_path / "in", "--course", broken)


def test_an_upgrade_keeps_the_lesson_and_a_refreshed_change_to_one_of_ours(course, tmp_path):
    change(course / OURS, "# 03 Likelihood", "# 03 Our likelihood")
    run("refresh", course / OURS, "--course", course)
    later = tmp_path / "later"
    unpack(ROOT, later)
    for name in (OURS, MAP, "lectures/05_kaplan_meier.ipynb"):
        book = nbformat.read(later / name, 4)
        book.cells[0].source += " A new edition."
        editions.stamp(book)
        nbformat.write(book, later / name)
    shutil.copy(later / OURS, later / "lectures/30_a_later_lesson.ipynb")
    kept = {name: text(course / name) for name in (LECTURE, MASTER, LAB, OURS, MAP, "course.toml")}
    unpack(later, course)
    assert kept == {name: text(course / name) for name in kept}
    assert "A new edition." in text(course / "lectures/05_kaplan_meier.ipynb")
    assert "A new edition." in text(course / "lectures/new-edition/03_likelihood_by_hand.ipynb")
    assert not (course / "lectures/30_a_later_lesson.ipynb").exists()


def test_a_student_gets_the_lecturers_course_and_its_later_editions(course, tmp_path, monkeypatch):
    student = tmp_path / "student"
    change(course / "course.toml", "leave_out = []", 'leave_out = ["17", "exam_2"]')
    (course / "data").mkdir()
    (course / "data/private.csv").write_text("secret")
    run("course", student, "--from", course, "--no-solutions", "--no-launch")
    assert not [
        *student.rglob("17_*"),
        *student.rglob("exam_2*"),
        *student.rglob("private*"),
        *student.rglob("solutions"),
    ]
    assert "17_cox" not in text(student / MAP)
    monkeypatch.chdir(student / "labs")
    assert lt.check("30.b10", 3137)
    change(course / "course.toml", '"17", ', "")
    change(course / LECTURE, "70 engine fans", "70 large fans")
    run("refresh", 30, "--course", course)
    run("course", student, "--no-launch")
    assert not (student / "labs/solutions").exists()
    assert "70 large fans" in text(student / LECTURE) and [*student.glob("labs/17_*")]
    shutil.rmtree(course)
    run("course", student, "--no-launch")
    assert "30_our_pumps" in text(student / MAP)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("course.toml", "leave_out = []", 'leave_out = ["71"]', "names '71'"),
        ("course.toml", "leave_out = []", "leave_out = [17", "cannot be read"),
        ("course.toml", "leave_out", "leaveout", "no key or heading"),
        ("course.toml", "minutes", "minuts", "no key 'minuts'"),
        ("course.toml", "lectures/30_our", "lectures/30_my", "30_my_pumps_5.ipynb is not there"),
        ("lessons/l30/checks.py", "def b10()", "def b10(", "checks.py, line"),
        (MASTER, "By what age", "By which age", "Run refresh"),
    ],
)
def test_nothing_is_handed_out_with_a_mistake_in_it(course, tmp_path, name, old, new, cause):
    change(course / name, old, new)
    with pytest.raises(lt.DataError, match=f"(?s)nothing is handed out.*{cause}"):
        public.copy(course, tmp_path / "site", True, [])


def test_mistyped_solution_markers_do_not_put_the_answer_into_the_students_lab(course):
    change(course / MASTER, "### BEGIN SOLUTION", "## Begin solution")
    change(course / MASTER, "### END SOLUTION", "## End solution")
    with pytest.raises(SystemExit, match="markers are mistyped"):
        run("refresh", course / MASTER, "--course", course)
    assert "b10 = ..." in text(course / LAB)
