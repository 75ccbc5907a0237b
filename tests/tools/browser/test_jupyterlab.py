"""The course as a student meets it: start.py, JupyterLab and Chromium."""

import os
import shutil
import sys
import urllib.error
import urllib.request
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from support import ROOT
from support.browser import choose, chromium, open_notebook, run_all, scroll_to, server, wait_for

pytestmark = pytest.mark.browser
LECTURE = "lectures/04_lognormal_and_weibull_regression.ipynb"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """JupyterLab on a copy of the notebooks, so that its autosave cannot touch the checkout."""
    scratch = tmp_path_factory.mktemp("lab")
    for folder in ("lectures", "labs"):
        shutil.copytree(ROOT / folder, scratch / "course" / folder)
    with chromium() as page, pytest.MonkeyPatch.context() as patch:
        if (Path(sys.prefix) / "lifetools-ready").exists():
            patch.setenv("LIFETOOLS_ENV", os.environ.get("LIFETOOLS_ENV") or sys.prefix)
        with server([ROOT / "start.py", "edit", f"--ServerApp.root_dir={scratch / 'course'}"], scratch) as (address, _):
            yield page, address, scratch / "course"


@pytest.mark.journey
def test_it_opens_on_the_start_page_and_only_with_the_token(lab):
    page, address, _ = lab
    page.goto(address)
    expect(page.get_by_role("heading", name="Lifetime regression: start here")).to_be_visible()
    expect(page.locator(".jp-RenderedImage img").first).to_be_visible()  # the explorer, before any cell is run
    expect(page.locator(".jp-CodeCell .jp-InputPrompt").first).to_have_text("[ ]:")
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address.split("/lab/")[0] + "/api/contents")
    assert page.refused == []


def test_a_figure_has_its_alternative_text_and_twice_the_density(lab):
    page, address, _ = lab
    open_notebook(page, address, LECTURE)
    image = scroll_to(page, page.locator(".jp-RenderedImage img").first)
    stored = nbformat.read(ROOT / LECTURE, 4).cells
    first = next(out for cell in stored for out in cell.get("outputs", []) if "image/png" in out.get("data", {}))
    expect(image).to_have_attribute("alt", first.metadata["image/png"]["alt"])
    assert image.evaluate("image => image.naturalWidth / image.getAttribute('width')") == 2


@pytest.mark.journey
def test_a_slider_changes_the_picture_and_the_readout(lab):
    page, address, course = lab
    open_notebook(page, address, LECTURE)
    run_all(page)
    explorer = scroll_to(page, page.locator(".lifetools-explorer", has_text="Wald").first)
    image, readout, handle = (
        explorer.locator("img"),
        explorer.get_by_role("status"),
        explorer.locator(".noUi-handle").first,
    )
    picture, text = image.screenshot(), readout.inner_text()
    assert image.evaluate("image => image.naturalWidth") == 900
    handle.press("ArrowLeft")
    expect(readout).not_to_have_text(text)
    wait_for(page, lambda: image.screenshot() != picture, "The picture did not change.")

    # A burst of moves is not queued up: frames are dropped, and the last one is of where the slider stopped.
    moved = readout.inner_text()
    image.evaluate("image => { window.frames_shown = 0; image.addEventListener('load', () => frames_shown++) }")
    handle.evaluate(
        """handle => { for (const key of [...Array(20).fill('ArrowLeft'), ...Array(21).fill('ArrowRight')])
            handle.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true})) }"""
    )
    expect(readout).to_have_text(text)
    assert moved != text and page.evaluate("frames_shown") <= 3

    # What the student saves reopens with the pictures, not with widgets whose kernel has gone.
    with page.expect_response(lambda response: response.request.method == "PUT" and "/contents/" in response.url):
        page.keyboard.press("ControlOrMeta+s")
    saved = (course / LECTURE).read_text(encoding="utf-8")
    assert "widget-view" not in saved and "Wald ellipse" in saved


def test_the_workbench_takes_a_semicolon_file_to_a_fit_that_its_code_repeats(lab, monkeypatch, capsys):
    page, address, course = lab
    file = course / "labs/Ermüdung.csv"
    rows = (ROOT / "data/superalloy.csv").read_text().split("\n", 1)[1].replace(",", ";").replace(".", ",")
    file.write_text(f"Versuch 7\nSpannung (ksi);Lastwechsel;Bruch\n{rows}", encoding="utf-8-sig")
    open_notebook(page, address, "labs/your_own_data.ipynb")
    run_all(page)
    bench = scroll_to(page, page.locator(".lifetools-workbench"))
    with page.expect_file_chooser() as chooser:
        bench.get_by_role("button", name="Upload a file").click()
    chooser.value.set_files(file)
    expect(bench.get_by_role("alert")).to_have_text("Choose the column that holds the time.")
    # Nothing is left of the example's choices, and an unset list says so.
    shown = bench.locator("select:visible").evaluate_all("lists => lists.map(list => list.selectedIndex)")
    assert set(shown[1:]) == {0} and len(shown) > 15
    expect(bench.get_by_label("Covariate 1", exact=True).locator("option:checked")).to_have_text("(none)")
    expect(bench.get_by_label("Use value 1")).to_have_value("")
    choices = {"Time": "Lastwechsel", "Status": "Bruch", "Covariate 1": "Spannung (ksi)", "Law 1": "Quadratic"}
    for label, option in choices.items():
        choose(bench.get_by_label(label, exact=True), option)
    bench.get_by_label("Use value 1").fill("80,0")
    bench.get_by_role("button", name="Analyse").click()
    printed = ["217.61", "-93.382", "133.37", "34.058"]  # by Minitab
    for number in printed:
        expect(bench).to_contain_text(number)
    bench.get_by_role("button", name="Make the report").click()
    with page.expect_download() as download:
        bench.get_by_role("link", name="Download Ermüdung-report.html").click()
    assert "133.37" in Path(download.value.path()).read_text(encoding="utf-8")

    monkeypatch.chdir(file.parent)
    exec(bench.locator("pre").inner_text(), names := {})
    capsys.readouterr()
    shown = repr(names["fit"]) + names["fit"].percentiles(names["use"], 10).round(3).to_string()
    assert all(number in shown for number in printed)


def test_a_file_that_changed_meanwhile_is_kept_and_so_is_what_is_typed(lab):
    page, address, course = lab
    path = shutil.copy(course / "labs/05_kaplan_meier.ipynb", course / "labs/twice.ipynb")
    (course / "labs/new-edition").mkdir()
    shutil.copy(course / "labs/01_lifetime_distributions.ipynb", course / "labs/new-edition/twice.ipynb")
    open_notebook(page, address, "labs/twice.ipynb")
    expect(page.get_by_text("A new edition of this notebook is in the folder")).to_be_visible()
    scroll_to(page, page.locator(".jp-CodeCell .cm-content:visible", has_text="# Your code here").first).click()
    path.write_text(path.read_text(encoding="utf-8").replace("Your code here", "Theirs"), encoding="utf-8")
    page.keyboard.insert_text(" # ours")
    page.keyboard.press("ControlOrMeta+s")
    expect(page.get_by_text("Both are kept")).to_be_visible()
    assert "# ours" in path.with_stem("twice (version 2)").read_text(encoding="utf-8")
    assert "Theirs" in path.read_text(encoding="utf-8") and not page.locator(".jp-Dialog").count()
