"""The pages of a lecturer's own lesson: what the command reports, and what it draws again."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from lifetools_course.tools.cli import main
from lifetools_course.tools.site.frames import _own_inputs
from lifetools_course.tools.site.pages import Page, prepare
from support.lessons import LABS


@pytest.fixture
def course(tmp_path):
    main(["course", str(tmp_path / "ours"), "--no-launch"])
    main(["new", "30", "Our pumps", "--course", str(tmp_path / "ours")])
    return tmp_path / "ours"


@pytest.mark.browser
def test_a_faulty_formula_and_a_task_with_no_steps_are_named_and_a_named_drill_comes_first(course, tmp_path, capfd):
    listed = course / "course.toml"
    listed.write_text(listed.read_text("utf-8").replace("leave_out = []", f"leave_out = {LABS[1:]}"), "utf-8")
    book = nbformat.read(course / "lectures/30_our_pumps.ipynb", 4)
    book.cells += [
        new_markdown_cell(r"$\frca{1}{2}$ and $\frac{1}{3$ are wrong. $\frac{1}{4}$ is right."),
        new_markdown_cell("> **Try it.** Move it.\n\n<details><summary>Result</summary>It moves.</details>"),
        new_code_cell('lt.practice("hazard_to_median")'),
    ]
    nbformat.write(book, course / "lectures/30_our_pumps.ipynb")
    capfd.readouterr()
    main(["site", str(tmp_path / "www"), "--course", str(course)])
    said = [line for line in capfd.readouterr().out.splitlines() if line.startswith("In ")]
    assert len(said) == 3 and all("lectures/30_our_pumps" in line for line in said)
    assert "task 2 gets no slider" in said[0] and "Undefined control sequence \\frca" in said[1]
    assert "{1}{3 has an error: Missing close brace" in said[2]
    page = (tmp_path / "www/lectures/30_our_pumps.html").read_text("utf-8")
    assert re.findall(r"<option[^>]* selected[^>]*>", page) == ['<option value="hazard_to_median" selected>']


def test_frames_that_could_not_be_drawn_are_not_blamed_on_the_tasks(course, tmp_path, capsys):
    name = "lectures/30_our_pumps.ipynb"
    capsys.readouterr()
    prepare(course, Page(name, [name], live=True, frames={}), tmp_path / "page.ipynb")
    assert capsys.readouterr().out == ""
    assert "Do it by hand in the live notebook" in (tmp_path / "page.ipynb").read_text("utf-8")


def test_our_frames_depend_on_a_lecturers_files_only_if_these_replace_ours(course):
    ours, own = "lectures/01_lifetime_distributions.ipynb", "lectures/30_our_pumps.ipynb"
    assert not _own_inputs(course, ours) and _own_inputs(course, own)
    (course / "lessons/l30/distributions.py").write_text("")
    assert _own_inputs(course, ours)
    (course / "lessons/l30/distributions.py").unlink()
    with (course / "course.toml").open("a", encoding="utf-8") as listed:
        listed.write('\n[data.fans]\nabout = "Other fans."\nsource = "Ours"\n')
    assert _own_inputs(course, ours)
