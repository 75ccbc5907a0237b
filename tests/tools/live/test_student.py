"""A student with only a browser: from the first page to the download of their work."""

import json
import re
import shutil

import nbformat
import pytest
from playwright.sync_api import expect

import lifetools as lt
from lifetools.kit._check import JUST_RUN
from lifetools_course.tools.cli import main
from lifetools_course.tools.live.packages import OFFICIAL, PYODIDE
from lifetools_course.tools.refresh import run
from support import ROOT
from support.browser import choose, drag, run_all, scroll_to, to_pixels, wait_until_calm
from support.lessons import exercises_of
from support.live import downloaded_work, host, open_live, printed_by, pyodide_copy, visitor, wait_for_kernel

pytestmark = pytest.mark.live
LAB, START = "labs/01_lifetime_distributions.ipynb", "lectures/00_start_here.ipynb"
WATCH_THE_BAR = """new MutationObserver(() => {
    const text = document.querySelector('#lifetools-bar [role=status]')?.textContent;
    if (text) (window.said ??= new Set()).add(text);
}).observe(document, {subtree: true, childList: true})"""

# Lecture 04 imports this module, and lecture 00 does not.
KEPT_BYTECODE = """import sys, zipimport
known = zipimport._compile_source.__globals__["_known"]
print([any("_likelihood_surface" in str(name) for name in names) for names in (known, sys.modules)])"""
# A slow disk: each write is made at once, and is reported three seconds later.
SLOW_DISK = """() => {
    const put = IDBObjectStore.prototype.put;
    IDBObjectStore.prototype.put = function (...what) {
        const transaction = this.transaction;
        window.writing = true;
        Object.defineProperty(transaction, 'oncomplete', {
            configurable: true,
            set: (report) => transaction.addEventListener('complete', () => setTimeout(report, 3000)),
        });
        return put.apply(this, what);
    };
}"""


def solve_the_first_exercise(page):
    answer = scroll_to(page, page.locator(".jp-CodeCell .cm-content", has_text="# Your code here").first)
    name = re.search(r'lt\.check\("01\.rates", (.*)\)', (ROOT / LAB).read_text(encoding="utf-8").replace('\\"', '"'))[1]
    answer.click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(f"{name} = {[float(value) for value in exercises_of('01')['rates'].answer]}  # mine")
    run_all(page)


@pytest.mark.journey
def test_from_the_first_page_to_a_dragged_point_and_a_second_visit(site, tmp_path):
    with visitor(tmp_path) as page:
        page.add_init_script(WATCH_THE_BAR)
        page.goto(site.site)
        page.locator(".cards").get_by_role("link", name="04 Lognormal").click()
        page.get_by_role("link", name="Open this notebook live").click()
        wait_for_kernel(page)
        run_all(page)
        said = page.evaluate("[...said]")
        assert any(re.match(r"Loading Python: \d+ of \d+ MB", text) for text in said)
        expect(page.locator("#lifetools-bar")).to_contain_text("Your work is saved only in this browser")
        box = scroll_to(page, page.locator(".lifetools-explorer", has_text="Wald ellipse").first)
        twin = lt.explore.likelihood(
            lt.regress(lt.Lifetimes(lt.load("computer"), time="seconds"), "load", dist="lognormal")
        )
        drag(box.locator(".lifetools-handle").first, to_pixels(box, twin, 0, (4.4, 0.25)))
        for slider, value in zip(box.locator(".widget-readout").all(), ("4.40", "0.25"), strict=True):
            expect(slider).to_have_text(re.compile(f"^({value}|{float(value) - 0.01:.2f})"))
        assert page.outside == []
    with visitor(tmp_path) as page:
        site.sent.clear()
        open_live(page, site.site, START)
        run_all(page)
        expect(
            scroll_to(page, page.locator(".lifetools-explorer").first).locator(".lifetools-handle").first
        ).to_be_visible()
        assert sum(size for *_, size in site.sent) < 1e6
        expect(printed_by(page, KEPT_BYTECODE)).to_have_text("[True, False]")
        page.locator(".jp-CodeCell .cm-content").first.click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.type("lt.kapl", delay=100)
        page.keyboard.press("Tab")
        expect(page.locator(".jp-Completer")).to_contain_text("kaplan_meier")


def test_work_is_found_again_counts_as_progress_and_opens_on_the_desktop(site, tmp_path):
    with visitor(tmp_path / "profile") as page:
        open_live(page, site.site, LAB)
        solve_the_first_exercise(page)
        expect(scroll_to(page, page.get_by_text("Correct.", exact=True))).to_be_visible()
        expect(page.locator(".lm-TabBar-tab.jp-mod-dirty")).to_have_count(0)  # it is saved without being asked
    with visitor(tmp_path / "profile") as page:
        open_live(page, site.site, LAB)
        page.wait_for_timeout(2000)
        page.reload()
        wait_for_kernel(page)
        expect(scroll_to(page, page.locator(".cm-content", has_text="# mine"))).to_be_visible()
        open_live(page, site.site, "labs/practice.ipynb")
        run_all(page)
        expect(scroll_to(page, page.get_by_text("Next: go on with lab 01."))).to_be_visible()
        drill = scroll_to(page, page.locator(".lifetools-practice"))
        problem = lt.practice("weibull", re.search(r"seed=(\d+)", drill.inner_text())[1])
        for field, part in zip(
            drill.get_by_role("textbox").all(), problem.solution.splitlines()[-1].split(";"), strict=True
        ):
            field.fill(part.rpartition("= ")[2].rstrip("."))
        drill.get_by_role("button", name="Check").click()
        expect(drill).to_contain_text("Correct.")
        work = downloaded_work(page)
    for name, content in work.items():
        (tmp_path / "desktop" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "desktop" / name).write_bytes(content)
    main(["course", str(tmp_path / "desktop"), "--no-launch"])
    book = nbformat.read(tmp_path / "desktop" / LAB, 4)
    nbformat.validate(book)
    JUST_RUN.clear()
    assert (
        book.metadata.kernelspec.name == "python3"
        and lt.progress(1, folder=tmp_path / "desktop").table["solved"].item() == 1
    )
    run(book, tmp_path / "desktop/labs")
    assert nbformat.writes(book).count('"Correct. ') == 1


def test_what_is_typed_or_downloaded_during_a_save_is_kept(site, tmp_path):
    def type_during_a_save(before, during):
        page.evaluate("window.writing = false")
        page.keyboard.insert_text(before)
        page.wait_for_function("window.writing")
        page.keyboard.insert_text(during)

    with visitor(tmp_path) as page:
        open_live(page, site.site, LAB)
        wait_until_calm(page)
        scroll_to(page, page.locator(".jp-CodeCell .cm-content", has_text="# Your code here").first).click()
        page.evaluate(SLOW_DISK)
        type_during_a_save("# one", " two")
        page.wait_for_timeout(4000)
        assert "# one two" in downloaded_work(page)[LAB].decode()
        page.locator(".cm-content", has_text="# one two").focus()
        type_during_a_save(" three", " four")
        assert "# one two three four" in downloaded_work(page)[LAB].decode()
        assert not page.locator(".jp-Dialog").count()


def test_a_workbook_is_read_and_never_leaves_the_browser(site, tmp_path):
    with visitor(tmp_path) as page:
        open_live(page, site.site, "labs/your_own_data.ipynb")
        run_all(page)
        bench, requests = scroll_to(page, page.locator(".lifetools-workbench")), []
        page.context.on("request", lambda request: requests.append(request))
        for name, content, said in [
            ("cut.xlsx", (ROOT / "tests/files/samples/book.xlsx").read_bytes()[:900], "cannot be opened"),
            ("cut.xls", (ROOT / "tests/files/samples/book.xls").read_bytes()[:900], "cannot be opened"),
            ("book.xlsx", (ROOT / "tests/files/samples/book.xlsx").read_bytes(), "Fatigue"),
        ]:
            with page.expect_file_chooser() as chooser:
                bench.get_by_role("button", name="Upload a file").click()
            chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})
            expect(bench.get_by_role("alert").first).to_contain_text(said)
        for label, option in {
            "Sheet": "Fatigue",
            "Time": "kcycles",
            "Status": "failed",
            "Covariate 1": "stress",
            "Law 1": "Quadratic",
        }.items():
            choose(bench.get_by_label(label, exact=True), option)
        bench.get_by_label("Use value 1").fill("80")
        bench.get_by_role("button", name="Analyse").click()
        expect(bench).to_contain_text("133.37")  # as Minitab prints
        # The kernel's requests for files are answered within the browser, by its service worker.
        assert [r.url for r in requests if r.method != "GET" and "/api/drive" not in r.url] == page.outside == []
        assert {method for method, *_ in site.sent} == {"GET"}


def test_the_official_pyodide_a_new_edition_and_no_solutions(tmp_path):
    """The official address is answered from the local copy."""
    for name in (START, LAB, "labs/solutions/01_lifetime_distributions.ipynb", "labs/practice.ipynb"):
        (tmp_path / "course" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "course" / name)
    build = ["site", str(tmp_path / "www"), "--live", "--no-solutions", "--course", str(tmp_path / "course")]
    main(build)
    assert not [*(tmp_path / "www").rglob("solutions")] and not [*(tmp_path / "www").rglob("numpy*.whl")]
    copy = pyodide_copy()

    def answer(route):
        name = route.request.url.removeprefix(OFFICIAL)
        kind = "text/javascript" if name.endswith(".mjs") else "application/octet-stream"
        route.fulfill(path=copy / name, content_type=kind, headers={"Access-Control-Allow-Origin": "*"})

    with host(tmp_path / "www") as server, visitor(tmp_path / "profile") as page:
        open_live(page, server.address, START)
        expect(page.locator("#lifetools-bar")).to_contain_text("Python could not be loaded")
        page.context.route(f"{OFFICIAL}*", answer)
        open_live(page, server.address, START)
        run_all(page)
        open_live(page, server.address, LAB)
        solve_the_first_exercise(page)
        assert {START, LAB} == set(downloaded_work(page))
        assert page.outside and all(url.startswith(OFFICIAL) for url in page.outside)
        for name in (START, LAB):
            book = nbformat.read(tmp_path / "course" / name, 4)
            book.cells[0].source += "\n\nSecond edition."
            nbformat.write(book, tmp_path / "course" / name)
        main(build)
        open_live(page, server.address, START)  # it was only run, so it is renewed
        expect(scroll_to(page, page.get_by_text("Second edition.").last)).to_be_visible()
        work = downloaded_work(page)[LAB].decode()
        assert "# mine" in work and "Second edition" not in work


def test_our_list_of_pyodide_files_is_the_official_one(tmp_path):
    copy = pyodide_copy()
    lock = json.loads((copy / "pyodide-lock.json").read_text(encoding="utf-8"))
    official = {entry["file_name"]: entry["sha256"] for entry in lock["packages"].values()}
    assert PYODIDE["info"] == lock["info"]
    for name, about in (PYODIDE["wheels"] | PYODIDE["core"]).items():
        assert (about["size"], about.get("sha256")) == ((copy / name).stat().st_size, official.get(name))
    shutil.copytree(copy, tmp_path / "other")
    next((tmp_path / "other").glob("numpy*")).write_bytes(b"another")
    with pytest.raises(SystemExit, match="has another numpy"):
        main(["site", str(tmp_path / "www"), "--live", "--pyodide", str(tmp_path / "other")])
