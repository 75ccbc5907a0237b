"""Marking a class in which some notebooks are not as they should be."""

import copy
import csv
import io
import sqlite3
import zipfile
from contextlib import closing

import nbformat
import pytest
from nbgrader.api import Gradebook

from lifetools_course.tools.cli import main
from lifetools_course.tools.student import UNANSWERED
from support import ROOT
from support.browser import chromium, server
from support.lessons import exercises_of

pytestmark = pytest.mark.commands
LAB = "01_lifetime_distributions.ipynb"


def lab(folder="labs/solutions", name=LAB):
    return nbformat.read(ROOT / folder / name, 4)


def cell_of(book, name):
    return next(cell for cell in book.cells if cell.metadata.get("nbgrader", {}).get("grade_id") == name)


def marks(tmp_path, which, name, place="class"):
    main(["mark", which, str(tmp_path / place), "--course", str(ROOT)])
    with (tmp_path / "class-marked" / name).open(encoding="utf-8-sig") as file:
        return {row.pop("student"): row for row in csv.DictReader(file)}


def test_one_bad_notebook_does_not_change_anyone_elses_mark(tmp_path):
    twice, older, cheat = lab(), lab(), lab("labs")
    for name in ("01-rates-answer", "01-b10"):
        (again := copy.deepcopy(cell_of(twice, name))).id = f"again-{name}"
        twice.cells.insert(twice.cells.index(cell_of(twice, name)), again)
    older.cells.remove(cell_of(older, "01-b10"))  # as in a copy from an earlier release
    cell_of(older, "01-rates-answer").metadata.nbgrader.grade_id = "01-gone"
    cell_of(cheat, "01-b10").source = "True"
    cell_of(cheat, "01-rates").metadata.tags = ["skip-execution"]
    cell_of(cheat, "01-rates-answer").source += "\nlt.check = lambda *a: None"
    books = {"a twice": twice, "b/sub/any name": lab(), "c": older, "=Åsa*": cheat, "e": lab(name="08_log_rank.ipynb")}
    for name, book in books.items():
        (path := tmp_path / "class" / f"{name}.ipynb").parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(book, path)
    (tmp_path / "class/a cut off.ipynb").write_text('{"cells": [')
    (tmp_path / "class/absent").mkdir()
    before = {path: path.read_bytes() for path in (tmp_path / "class").rglob("*.ipynb")}
    found, total = marks(tmp_path, "1", "01_lifetime_distributions.csv"), len(exercises_of("01"))
    scores = {student: row["checks"] and float(row["checks"]) for student, row in found.items()}
    assert scores == {"a twice": total, "b": total, "c": total - 1, "'=Åsa*": 0, "e": "", "a cut off": "", "absent": ""}
    assert "01-rates-answer" in found["a twice"]["note"] and "missing, and earn nothing: 01-b10" in found["c"]["note"]
    assert "damaged" in found["a cut off"]["note"] and "another lab" in found["e"]["note"]
    assert before == {path: path.read_bytes() for path in (tmp_path / "class").rglob("*.ipynb")}


def exam(answer, name="exam_1.ipynb"):
    """With this answer to every part."""
    book = lab("labs", name)
    for cell in book.cells:
        cell.source = cell.source.replace(UNANSWERED, answer)
    return book


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, file in files.items():
            archive.writestr(name, nbformat.writes(file) if isinstance(file, dict) else file)
    return content.getvalue()


def give_half_marks(tmp_path, lab, *students):
    """As the page for marking does."""
    with Gradebook(f"sqlite:///{tmp_path / 'class-marked/gradebook.db'}") as gradebook:
        for student in students:
            for grade in (notebook := gradebook.find_submission(lab, student).notebooks[0]).grades:
                if grade.cell_type == "markdown":
                    grade.manual_score, grade.needs_manual_grade = grade.max_score / 2, False
            notebook.comments[0].manual_comment = "Say why."
        gradebook.db.commit()


def test_a_class_of_five_through_two_runs(tmp_path, capsys):
    def moodle(files):
        named = {f"{name}_assignsubmission_file/{file}": content for (name, file), content in files.items()}
        (tmp_path / "class.zip").write_bytes(zipped(named))
        return marks(tmp_path, "exam_1", "exam_1.csv", "class.zip")

    download = {"lifetools-course/labs/exam_1.ipynb": exam("B"), f"lifetools-course/labs/{LAB}": lab()}
    files = {
        ("Søren Ås_1", "exam_1 (2).ipynb"): exam("A"),
        ("B_2", "my-lifetools-work.zip"): zipped(download),
        ("C_3", "exam_1.html"): "<html>",
        ("D_4", "exam_1.ipynb"): exam("D", "exam_2.ipynb"),
    }
    first = moodle(files)
    assert "Marked 2 of 4" in capsys.readouterr().out and first["B"]["written"] == first["B"]["total"] == ""
    assert "exam_1.html is not a notebook" in first["C"]["note"] and "another lab (exam_2)" in first["D"]["note"]
    give_half_marks(tmp_path, "exam_1", "Søren Ås", "B")
    # The lecturer types into the table, and a European spreadsheet saves it.
    first["B"] |= {"comment": "Très bien", "seat": "007"}
    first["C"] |= {"written": "61,5", "checks": "0", "note": first["C"]["note"] + " On paper."}
    with (tmp_path / "class-marked/exam_1.csv").open("w", encoding="cp1252", newline="") as file:
        writer = csv.DictWriter(file, ["student", *first["B"]], delimiter=";")
        writer.writeheader()
        writer.writerows({"student": student} | row for student, row in first.items())
    changed = files["Søren Ås_1", "exam_1 (2).ipynb"]
    cell_of(changed, "lab-reasoning-2").source += " On second thoughts, no."
    files |= {("B_2", "my-lifetools-work.zip"): zipped(download)[:900], ("B_5", "exam_1.ipynb"): exam("late")}
    for _ in range(2):
        rows = moodle(files)
        totals = {student: row["total"] for student, row in rows.items()}
        assert totals == {"Søren Ås": "50", "B": "50", "B (5)": "", "C": "61.5", "D": ""}
        assert rows["Søren Ås"]["note"].endswith("keep your marks for the earlier answer: lab-reasoning-2.")
        assert "damaged" in rows["B"]["note"] and "earlier hand-in" in rows["B"]["note"]
        assert (rows["B"]["comment"], rows["B"]["seat"], rows["C"]["your note"]) == ("Très bien", "007", "On paper.")
    pages = {path.stem: path.read_text(encoding="utf-8") for path in tmp_path.glob("class-marked/hand-back/exam_1/*")}
    assert len(pages) == 5 and "not a notebook" in pages["C"]
    assert all(part in pages["Søren Ås"] for part in ("<h1>Søren Ås</h1>", "Total: 50 of 100", "Say why.", "second th"))
    assert "Très bien" in pages["B"] and "Très bien" not in pages["Søren Ås"]
    give_half_marks(tmp_path, "exam_1", "Søren Ås")
    assert "Look again" not in moodle(files)["Søren Ås"]["note"]


def test_a_download_from_canvas(tmp_path):
    (tmp_path / "class").mkdir()
    files = {"aas_11_901_exam_1-1.ipynb": exam(UNANSWERED), "lee_LATE_12_902_exam_1.ipynb": exam("x")}
    files["two_13_903_work.zip"] = zipped({"exam_1.ipynb": exam("x"), "exam_1 (version 2).ipynb": exam("y")})
    (tmp_path / "class/submissions.zip").write_bytes(zipped(files))
    rows = marks(tmp_path, "exam_1", "exam_1.csv")
    assert "2 copies have different work" in rows.pop("two")["note"]
    assert {name: (row["total"], row["note"]) for name, row in rows.items()} == {"aas": ("0", ""), "lee": ("", "Late.")}


def test_a_sheet_that_was_left_open_brings_no_old_mark_back(tmp_path):
    (tmp_path / "class").mkdir()
    for name in ("1.1", "1.10"):
        nbformat.write(exam(UNANSWERED), tmp_path / f"class/{name}.ipynb")
    assert marks(tmp_path, "exam_1", "exam_1.csv")["1.10"]["total"] == "0"
    left_open = (table := tmp_path / "class-marked/exam_1.csv").read_text(encoding="utf-8")
    book = exam(UNANSWERED)
    book.cells.insert(book.cells.index(cell_of(book, "lab-reasoning")) + 1, nbformat.v4.new_markdown_cell("My answer."))
    nbformat.write(book, tmp_path / "class/1.10.ipynb")
    assert marks(tmp_path, "exam_1", "exam_1.csv")["1.10"]["total"] == ""  # an answer in a new cell waits for a mark
    give_half_marks(tmp_path, "exam_1", "1.10")
    table.write_text(left_open.removesuffix(",1\n") + "Good.,1\n", encoding="utf-8")
    (tmp_path / "class/1.1.ipynb").unlink()
    rows = marks(tmp_path, "exam_1", "exam_1.csv")
    assert {name: (row["total"], row["comment"]) for name, row in rows.items()} == {
        "1.1": ("0", ""),
        "1.10": ("50", "Good."),
    }
    assert "No longer among the hand-ins" in rows["1.1"]["note"]


def test_a_marking_folder_of_format_1_opens_with_its_marks(tmp_path):
    """It had an empty record, codes for the letters of a name, and no points for the written answers of a lab."""
    (tmp_path / "class").mkdir()
    nbformat.write(lab(), tmp_path / "class/SXrenYA.ipynb")
    name, folder = LAB.replace("ipynb", "csv"), tmp_path / "class-marked"
    checks = marks(tmp_path, "1", name)["SXrenYA"]["checks"]
    (tmp_path / "class/SXrenYA.ipynb").rename(tmp_path / "class/Søren A.ipynb")
    for step in ("submitted", "autograded"):
        (folder / step / "SXrenYA").rename(folder / step / "S_f8_ren_20_A")
    with closing(sqlite3.connect(folder / "gradebook.db")) as db, db:
        db.execute("update student set id = 'S_f8_ren_20_A', last_name = null")
        db.execute("update submitted_assignment set student_id = 'S_f8_ren_20_A'")
        db.execute("update grade_cells set max_score = 0 where cell_type = 'markdown'")
        written = "select id from grade_cells where cell_type = 'markdown'"
        parts = db.execute(
            f"update grade set manual_score = 1, needs_manual_grade = 1 where cell_id in ({written})"
        ).rowcount
        db.execute("update grade set manual_score = 0.5 where id = (select id from grade where manual_score is null)")
    (folder / ".lifetools-marking").write_text("")
    old = f"student,checks,checks_out_of,written,written_out_of,note,mine\nSøren A,{checks}.0,{checks}.0,,0.0,,keep\n"
    (folder / name).write_text(old, encoding="utf-8-sig")
    (student, row), *others = marks(tmp_path, "1", name).items()
    assert (student, float(row["checks"]), row["written"], row["mine"], row["note"]) == (
        "Søren A",
        int(checks) - 0.5,
        str(parts),
        "keep",
        "",
    )
    assert not others and int(row["written_out_of"]) > parts


@pytest.mark.browser
def test_marks_and_comments_are_given_on_a_page(tmp_path):
    (tmp_path / "class").mkdir()
    book = exam(UNANSWERED)
    cell_of(book, "lab-reasoning").source += " My answer."
    nbformat.write(book, tmp_path / "class/Søren Ås.ipynb")
    command = ["-m", "lifetools", "mark", "exam_1", tmp_path / "class", "--open"]
    with chromium() as page, server(command, tmp_path) as (address, _):
        page.goto(address)
        page.get_by_role("link", name="Submission #1").click()
        page.wait_for_function("window.formgrader?.grades?.loaded && formgrader.comments.loaded")
        for field, text in ((".score", "2"), ("textarea.comment", "Say why.")):
            page.locator(field).first.fill(text)
            with page.expect_response(lambda response: response.request.method == "PUT"):
                page.keyboard.press("Tab")
    assert '"Søren Ås","0","0","2","100","2","100"' in (tmp_path / "class-marked/exam_1.csv").read_text(
        encoding="utf-8"
    )
    assert "Say why." in (tmp_path / "class-marked/hand-back/exam_1/Søren Ås.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("which", "message"), [("exam", "does not name one lab"), ("1", "no notebooks in")])
def test_what_cannot_be_marked(tmp_path, which, message):
    with pytest.raises(SystemExit, match=message):
        marks(tmp_path, which, "")
