"""Twenty students on one JupyterHub."""

import re
import shutil
import stat
import sys
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest
from playwright.sync_api import expect

import lifetools as lt
from lifetools_course.tools.cli import main
from support import PINNED, ROOT
from support.browser import chromium, open_notebook, run_all, scroll_to

pytestmark = pytest.mark.hub
NAMES = [f"student{i:02}" for i in range(20)]
LECTURE, LAB = "lectures/04_lognormal_and_weibull_regression.ipynb", "labs/01_lifetime_distributions.ipynb"


@pytest.fixture(scope="module")
def tools():
    if sys.platform != "linux":
        pytest.skip("The hub's configuration is for Linux.")
    from support import hub  # it needs what only the hub's tests install

    return hub


@pytest.fixture(scope="module")
def running(tools, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hub")
    with tools.hub(folder, NAMES) as (address, _), ThreadPoolExecutor(len(NAMES)) as pool:
        students = [tools.Student(address, name) for name in NAMES]
        yield students, list(pool.map(tools.Student.log_in, students)), pool, folder


def write_own_answer(student):
    book = student.api("GET", f"contents/{LAB}").json()["content"]
    book["cells"][0]["source"] += f"\n\nThe work of {student.name}."
    assert student.api("PUT", f"contents/{LAB}", json={"type": "notebook", "content": book}).ok


def attend(student):
    cells = [cell for cell in student.open(LECTURE)["cells"] if cell["cell_type"] == "code"]
    stored = [cell for cell in nbformat.read(ROOT / LECTURE, 4).cells if cell.cell_type == "code"]
    expected = ["".join(o.get("text", "") + o.get("data", {}).get("text/plain", "") for o in c.outputs) for c in stored]
    assert [student.run(cell["source"]) for cell in cells] == expected or not PINNED
    assert student.run("get_ipython().kernel.parent.transport") == "'ipc'"  # ports would clash now and then


def readout_at(intercept):
    fit = lt.regress(lt.Lifetimes(lt.load("computer"), time="seconds"), "load", dist="lognormal")
    return lt.explore.likelihood(fit).set(x=intercept).readout


@pytest.mark.journey
def test_a_student_logs_in_runs_a_lecture_and_moves_its_explorer(tools, tmp_path):
    with tools.hub(tmp_path, NAMES[:1]) as (address, _):
        student = tools.Student(address, NAMES[0])
        assert student.log_in().ok
        # A kernel that had to build it on a busy machine would say so in the first cell.
        assert [*(tmp_path / "homes" / student.name).rglob("fontlist-*.json")], "the font cache is not ready"
        attend(student)
        assert readout_at(4.3) in student.move("Intercept", 4.3)[1]


def test_everyone_lands_on_lecture_00(running):
    for student, page in zip(*running[:2], strict=True):
        assert page.ok and page.url.partition("?")[0] == f"{student.base}lab/tree/lectures/00_start_here.ipynb"


def test_all_run_a_lecture_and_move_its_explorer_at_once(running):
    students, _, pool, _ = running
    list(pool.map(attend, students))
    values = [round(4.3 + 0.02 * i, 2) for i in range(len(students))]
    moved = pool.map(lambda student, value: student.move("Intercept", value)[1], students, values)
    for value, readout in zip(values, moved, strict=True):
        assert readout_at(value) in readout


def test_nobody_sees_anothers_work(running, tools):
    students, _, pool, folder = running
    list(pool.map(write_own_answer, students))
    for student, other in zip(students, [*students[1:], students[0]], strict=True):
        assert student.api("GET", f"contents/{LAB}").text.count("The work of") == 1
        assert student.api("GET", f"contents/{LAB}", base=other.base).status_code == 403
        assert "The work of" not in student.web.get(f"{other.base}files/{LAB}").text
        assert stat.S_IMODE((folder / "homes" / student.name / "lifetools-course").stat().st_mode) == 0o700
    assert tools.Student(students[0].address, "outsider").log_in().status_code == 403
    if not tools.has_accounts():
        pytest.skip("Without root, all students ran as one user. Reading another's files from a kernel was not tried.")
    students[0].open(LAB)
    read = f"print(open('/srv/{{}}/lifetools-course/{LAB}').read().count('The work of'))"
    assert students[0].run(read.format(NAMES[0])) == "1\n"
    assert "Permission denied" in students[0].run(read.format(NAMES[1]))


def test_in_a_browser_a_file_of_over_ten_megabytes_reaches_the_workbench(running, tools, tmp_path):
    student, file = running[0][-1], tmp_path / "large.csv"
    file.write_text("hours,failed,note\n" + f"120.5,1,{'x' * 120}\n" * 100_000)
    with chromium() as page:
        page.goto(student.address)
        page.get_by_label("Username").fill(student.name)
        page.get_by_label("Password").fill(tools.PASSWORD)
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name="Lifetime regression: start here")).to_be_visible()
        expect(page.locator(".jp-RenderedImage img").first).to_have_attribute("alt", re.compile(".{30}"))
        open_notebook(page, f"{student.base}lab", "labs/your_own_data.ipynb")
        run_all(page)
        bench = scroll_to(page, page.locator(".lifetools-workbench"))
        with page.expect_file_chooser() as chooser:
            bench.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files(file)
        expect(bench).to_contain_text("100,000 rows")
        assert file.stat().st_size > 12e6 and page.refused == []


def test_a_restart_and_an_upgrade_lose_nothing(tools, tmp_path):
    for name in ("lifetools", "lifetools_course", "data", "docs", "labs", "lectures"):
        shutil.copytree(ROOT / name, tmp_path / "newer" / name)
    shutil.copy(ROOT / "course.toml", tmp_path / "newer")
    for name in (LAB, LECTURE):
        book = nbformat.read(tmp_path / "newer" / name, 4)
        book.cells[0].source += "\n\nSecond edition."
        nbformat.write(book, tmp_path / "newer" / name)
    for start, package in enumerate([ROOT, ROOT, tmp_path / "newer"]):
        with tools.hub(tmp_path / "hub", NAMES[:2], package) as (address, _):
            for student in (tools.Student(address, name) for name in NAMES[:2]):
                student.log_in()
                if start == 0:
                    write_own_answer(student)
                lab, lecture = (student.api("GET", f"contents/{name}").text for name in (LAB, LECTURE))
                assert f"The work of {student.name}" in lab and "Second edition" not in lab
                assert ("Second edition" in lecture) == (start == 2)


def test_the_hubs_launcher_is_not_for_a_terminal(tmp_path, monkeypatch):
    monkeypatch.setattr("os.umask", lambda _: 0)
    with pytest.raises(SystemExit, match="for JupyterHub to call"):
        main(["course", str(tmp_path), "--hub"])
