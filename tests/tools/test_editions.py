"""A new edition, as a student with a clone meets it. And what a site publishes of a lecturer's folder."""

import re
import shlex
import shutil
import subprocess
import sys

import nbformat
import pytest

import lifetools as lt
from lifetools.kit._check import JUST_RUN
from lifetools_course.tools import bootstrap, editions, public
from lifetools_course.tools.cli import main
from lifetools_course.tools.unpack import unpack
from support import ROOT

LECTURE, LAB, EXAM = "lectures/00_start_here.ipynb", "labs/05_kaplan_meier.ipynb", "labs/exam_1.ipynb"


def course(folder, *more):
    for name in (LECTURE, LAB, EXAM, *more):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    return folder


def change(path, how):
    book = nbformat.read(path, 4)
    how(book)
    nbformat.write(book, path)


def type_in(path, text):
    change(path, lambda book: book.cells.append(nbformat.v4.new_markdown_cell(text)))


def run(path):
    def as_jupyterlab_does(book):
        next(cell for cell in book.cells if cell.cell_type == "code").execution_count = 7
        book.cells.append(nbformat.v4.new_code_cell(""))

    change(path, as_jupyterlab_does)


def publish(folder, text):
    for name in (LECTURE, LAB, EXAM):
        type_in(folder / name, text)
        change(folder / name, editions.stamp)


def has(path, text):
    return text in path.read_text(encoding="utf-8")


def test_work_is_kept_through_two_editions_and_the_rest_is_replaced(tmp_path):
    source, mine = course(tmp_path / "source"), tmp_path / "mine"
    unpack(source, mine)
    run(mine / LECTURE)
    type_in(mine / EXAM, "My answer.")
    unpack(source, mine)
    assert has(mine / LECTURE, '"execution_count": 7') and not (mine / "labs/new-edition").exists()
    publish(source, "Second edition.")
    assert unpack(source, mine)[:-1] == [f"Kept your work in {EXAM}. Its new edition is labs/new-edition/exam_1.ipynb."]
    assert has(mine / LECTURE, "Second edition.") and has(mine / "labs/new-edition/exam_1.ipynb", "Second edition.")
    type_in(mine / "labs/new-edition/exam_1.ipynb", "My second answer.")
    publish(source, "Third edition.")
    unpack(source, mine)
    assert has(mine / EXAM, "My answer.") and has(mine / "labs/new-edition/exam_1.ipynb", "My second answer.")
    assert has(mine / "labs/new-edition-2/exam_1.ipynb", "Third edition.") and len(unpack(source, mine)) == 1


def test_work_that_came_from_the_sources_outlasts_their_reset(tmp_path):
    source, mine = course(tmp_path / "source"), tmp_path / "mine"
    type_in(source / LAB, "My answer.")
    unpack(source, mine)
    unpack(course(source), mine)
    assert has(mine / LAB, "My answer.")


def test_progress_counts_work_in_a_new_edition(tmp_path):
    (tmp_path / "labs/new-edition").mkdir(parents=True)
    shutil.copy(ROOT / "labs/solutions/05_kaplan_meier.ipynb", tmp_path / "labs/new-edition")
    JUST_RUN.clear()
    assert lt.progress(5, folder=tmp_path).table["left"].item() == []


@pytest.mark.parametrize(("arguments", "folder"), [([], ROOT / "my-course"), (["edit"], ROOT)])
def test_only_an_author_opens_the_sources(arguments, folder, monkeypatch):
    monkeypatch.setattr(bootstrap.Environment, "ensure", lambda *_: None)
    monkeypatch.setattr(bootstrap, "_hand_over", sys.exit)
    monkeypatch.setattr("os.environ", {})
    with pytest.raises(SystemExit) as handed_over:
        bootstrap.main(arguments, "")
    assert handed_over.value.code[-2:] == ["course", str(folder)]


@pytest.mark.commands
def test_the_changelogs_steps_carry_a_worked_clone_over(tmp_path, monkeypatch):
    def git(*arguments, cwd, check=True):
        who = ["-c", "user.name=x", "-c", "user.email=x@example.org", "-c", "pull.rebase=false"]
        return subprocess.run(["git", *who, *arguments], cwd=cwd, check=check, capture_output=True, text=True)

    origin, clone = course(tmp_path / "origin"), tmp_path / "clone"
    for name in (LECTURE, LAB, EXAM):  # as in a release without stamps
        change(origin / name, lambda book: book.metadata.pop("lifetools"))
    released = {editions.checksum(nbformat.read(origin / name, 4)) for name in (LECTURE, LAB, EXAM)}
    monkeypatch.setattr(editions, "_released", lambda: released)
    for arguments in (["init"], ["add", "."], ["commit", "-m", "First"], ["clone", ".", clone]):
        git(*arguments, cwd=origin)
    run(clone / LECTURE)
    type_in(clone / LAB, "My answer.")
    (clone / "labs/pumps.csv").write_text("mine")
    publish(origin, "Second edition.")
    shutil.copy(ROOT / ".gitignore", origin)
    git("add", ".", cwd=origin)
    git("commit", "-m", "Second", cwd=origin)
    assert git("pull", cwd=clone, check=False).returncode
    *steps, start = re.findall(r"^    ((?:python|git) .*)", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"), re.M)[
        :4
    ]
    for program, *arguments in map(shlex.split, steps):
        subprocess.run([sys.executable if program == "python" else program, *arguments], cwd=clone, check=True)
    assert start == "python start.py"
    unpack(clone, mine := clone / "my-course")
    assert has(mine / LAB, "My answer.") and has(mine / "labs/pumps.csv", "mine")
    assert all(
        has(mine / name, "Second edition.") for name in (LECTURE, EXAM, "labs/new-edition/05_kaplan_meier.ipynb")
    )
    run(mine / LECTURE)
    publish(origin, "Third edition.")
    git("commit", "-am", "Third", cwd=origin)
    git("pull", cwd=clone)
    unpack(clone, mine)
    assert has(mine / LECTURE, "Third edition.") and has(mine / LAB, "My answer.")


def test_a_site_has_only_what_belongs_to_the_course(tmp_path):
    folder = course(tmp_path / "course", "labs/your_own_data.ipynb", "labs/solutions/05_kaplan_meier.ipynb")
    private = ["docs/grades.md", "labs/patients.csv", "labs/patients.ipynb", "lectures/00_start_here-Copy1.ipynb"]
    for name in [*private, "labs/pumps.csv"]:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("pumps" if "pumps" in name else "Secret")
    type_in(folder / LAB, "Secret")
    output = nbformat.v4.new_output("stream", text="Secret")
    change(
        folder / "labs/your_own_data.ipynb", lambda b: next(c for c in b.cells if "outputs" in c).outputs.append(output)
    )
    names, left_out = public.copy(folder, tmp_path / "public", solutions=False, also=["labs/pumps.csv"])
    assert set(names) == {LECTURE, LAB, EXAM, "labs/your_own_data.ipynb", "labs/pumps.csv"}
    assert set(left_out) == {*private, f"what was typed in {LAB}"}
    assert not any(has(tmp_path / "public" / name, "Secret") for name in names)
    assert public.copy(ROOT, tmp_path / "whole", solutions=True, also=[])[1] == []


@pytest.mark.browser
def test_the_site_command_lists_what_it_left_out(tmp_path, capsys):
    (course(tmp_path / "course") / "labs/patients.csv").write_text("Secret")
    main(["site", str(tmp_path / "www"), "--course", str(tmp_path / "course")])
    assert "labs/patients.csv" in capsys.readouterr().out and not [*(tmp_path / "www").rglob("patients*")]
