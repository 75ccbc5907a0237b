"""A lecturer's course.toml and code, as a notebook in that course meets them."""

import numpy as np
import pytest

import lifetools as lt
from support.lessons import LABS, exercises_of

ENTRY = """
[lessons.30]
title = "Our pumps"
lab = "labs/30_pumps.ipynb"
code = "lessons/l30"
"""
DATA = """
[data.pumps]
about = "Pumps."
source = "Ours"
"""
CHECKS = """
import lifetools as lt
from lifetools.kit import Number, exercise

from ._helper import TWO


@exercise
def failures():
    return Number(lt.load("pumps")["failed"].sum(), [(3, "{} counts all.")], "Good.", "Count.")


@exercise
def two():
    return Number(TWO, [], "", "")
"""
DRILLS = '''
from lifetools.kit import Drill, drill


@drill
def double(dice):
    """Doubling"""
    x = dice.between(1, 9)
    return Drill(f"Double {x}.", {"Twice": 2 * x}, {}, ["Add it to itself."])
'''


@pytest.fixture
def write(tmp_path, monkeypatch):
    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")

    write("course.toml", "\ufeff" + ENTRY + DATA)  # as Notepad may save it
    write("data/pumps.csv", "hours;failed\n1,5;1\n2,5;0\n4,25;1\n")
    write("lessons/l30/checks.py", CHECKS)
    write("lessons/l30/_helper.py", "TWO = 2")
    write("lessons/l30/drills.py", DRILLS)
    write("lessons/l30/pumps.py", "def pumps():\n    return 'an explorer'")
    (tmp_path / "labs").mkdir()
    monkeypatch.chdir(tmp_path / "labs")
    monkeypatch.setattr("lifetools.kit._check.JUST_RUN", just_run := {})
    monkeypatch.setattr("lifetools.kit._progress.JUST_RUN", just_run)
    return write


def assert_ours_work():
    assert lt.check("04.clock", 2000 * np.exp(-1.2)) and len(lt.load("fans")) == 70
    assert callable(lt.explore.likelihood) and lt.practice("weibull").question and "04" in lt.progress().table.index


def test_its_data_checks_drills_and_explorers_stand_beside_ours(write):
    assert lt.load("pumps")["hours"].tolist() == [1.5, 2.5, 4.25] and "pumps" in lt.datasets().index
    assert repr(lt.check("30.failures", 3)) == "Not yet. 3 counts all." and lt.check("30.two", 2)
    assert lt.progress().table.loc["30"].tolist() == ["Our pumps", 1, 2, ["30.failures"], 1, 2]
    problem = lt.practice("double", 1)
    assert problem.check(2 * int(problem.question[7])) and lt.drills().loc["double"].tolist() == [30, "Doubling"]
    assert lt.explore.pumps() == "an explorer" and {"pumps", "workbench"} < set(dir(lt.explore))
    assert not {"checks", "drills", "_helper"} & set(dir(lt.explore))
    assert_ours_work()


def test_progress_counts_the_core_apart_and_moves_on_when_it_is_solved(write):
    write("course.toml", f"leave_out = {LABS[1:]}" + ENTRY + DATA)
    write(
        "lessons/l30/checks.py",
        CHECKS.replace("exercise", "exercise, further_exercise", 1).replace("@", "@further_", 1),
    )
    assert "Left in lab 30: 30.two." in repr(lt.progress(30)) and lt.check("30.two", 2)
    assert repr(lt.progress(30)).splitlines()[:2] == [
        "Lab 30: 1 of 1 solved in the core, and 0 of 1 going further.",
        "To go further in lab 30: 30.failures.",
    ]
    for name, exercise in exercises_of("01").items():
        lt.check(f"01.{name}", exercise.answer)
    assert "Every exercise on the cores is solved" in repr(lt.progress())


def test_a_lesson_that_is_left_out_is_not_listed_but_saved_work_still_checks(write):
    write("course.toml", 'leave_out = [1, "04", "exam_1"]')
    assert "Next: lecture 02" in repr(lt.progress()) and not {"01", "04"} & set(lt.progress().table.index)
    assert "weibull" not in lt.drills().index and lt.practice("weibull").question
    assert lt.check("04.clock", 2000 * np.exp(-1.2)) and lt.progress(4).table["solved"].item() == 1


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("title", "titel", r"\[lessons.30\]: there is no key 'titel'. Did you mean 'title'"),
        ('"Our pumps"', "Our pumps", "cannot be read: .*line 3"),
        ('"Our pumps"', "3", "title must be a text"),
        ("lessons.30", "lessons.3", "two digits"),
        ("lessons.30", "lesson.30", "no key or heading 'lesson'. Did you mean 'lessons'"),
        ("labs/30_", "labs/31_", "must have the form"),
        ('"lessons/l30"', '"../l30"', "inside the course's folder"),
        ("code =", 'needs = ["one"]\ncode =', "needs must list"),
        ("code =", 'leave_out = ["17"]\ncode =', "above the first heading"),
    ],
)
def test_a_mistake_in_the_list_is_named_and_stops_no_other_lesson(write, old, new, cause):
    write("course.toml", ENTRY.replace(old, new))
    with pytest.raises(lt.DataError, match=f"course.toml.*{cause}"):
        lt.check("30.two", 2)
    assert "course.toml" in repr(lt.progress())
    assert_ours_work()
    write("course.toml", ENTRY)
    assert lt.check("30.two", 2)


@pytest.mark.parametrize(
    ("file", "text", "use", "cause"),
    [
        ("checks", "x = 1\ndef f(:", lambda: lt.check("30.two", 2), "checks.py, line 2. SyntaxError"),
        ("checks", CHECKS.replace("(TWO", "(TOO"), lambda: lt.check("30.two", 2), "checks.py, line 15. NameError"),
        (
            "checks",
            CHECKS.replace("return Number(T", "Number(T"),
            lambda: lt.check("30.two", 2),
            "must return a Number",
        ),
        ("_helper", "TWO = 1 / 0", lambda: lt.progress(30), "_helper.py, line 1. ZeroDivisionError"),
        ("drills", "import nothing_such", lambda: lt.practice("double"), "drills.py, line 1. ModuleNotFoundError"),
        ("drills", DRILLS.replace("2 * x", "0"), lambda: lt.practice("double"), "never gives an answer"),
        ("pumps", "def pump(): ...", lambda: lt.explore.pumps(), r"pumps.py must have a function pumps\(\)"),
    ],
)
def test_a_mistake_in_the_code_is_named_and_stops_no_other_lesson(write, file, text, use, cause):
    write(f"lessons/l30/{file}.py", text)
    with pytest.raises(lt.DataError, match=cause):
        use()
    assert_ours_work()


def test_a_missing_data_file_is_named(write):
    write("course.toml", DATA + 'file = "data/pump.xlsx"')
    with pytest.raises(lt.DataError, match=r"course.toml lists the data set 'pumps', but there is no file .*pump.xlsx"):
        lt.load("pumps")


def test_a_data_set_may_state_its_encoding(write, tmp_path):
    write("course.toml", DATA + 'encoding = "cp1252"')
    (tmp_path / "data/pumps.csv").write_bytes("Größe;hours\n1;2,5\n2;3,5\n".encode("cp1252"))
    assert lt.load("pumps").columns[0] == "Größe"
