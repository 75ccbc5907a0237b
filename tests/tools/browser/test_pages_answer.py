"""What the pages do with no Python, and how they display."""

import html
import re

import nbformat
import pytest
from playwright.sync_api import expect

import lifetools as lt
from lifetools._common.shell import inner
from lifetools._text.typed import typed_number
from lifetools_course.tools.tasks import tasks_of
from support import ROOT
from support.browser import chromium, laid_out
from support.live import host

pytestmark = pytest.mark.browser
LECTURE = "lectures/04_lognormal_and_weibull_regression.html"


def test_every_explorer_task_and_guess_has_its_box_and_no_page_asks_to_be_run(site):
    for path in ROOT.glob("lectures/*.ipynb"):
        book, page = nbformat.read(path, 4), (site / "lectures" / f"{path.stem}.html").read_text(encoding="utf-8")
        code = "\n".join(cell.source for cell in book.cells if cell.cell_type == "code")
        tasks = len(list(tasks_of(book)))
        boxes = [page.count(f'class="{kind}"') for kind in ("task", "explorer", "guess")]
        assert boxes == [tasks, tasks + code.count("lt.explore."), code.count("lt.guess(")], path.name
    for path in [*site.glob("lectures/*.html"), *site.glob("labs/*.html")]:
        page = path.read_text(encoding="utf-8")
        assert not re.search("Run All|<em>Reset</em>|Shift\\+Enter|Still picture", page), path.name


def test_the_first_picture_answers_before_a_megabyte_has_come(site):
    with host(site) as server, chromium() as page:
        page.goto(server.address + LECTURE)
        page.wait_for_load_state("networkidle")
        opening = sum(size for *_, size in server.sent)
        box = page.locator(".cell .explorer").first
        before = box.locator("img").get_attribute("src")
        box.get_by_role("slider", name="System load").press("Home")
        fit = lt.regress(lt.Lifetimes(lt.load("computer"), time="seconds"), "load", dist="lognormal")
        twin = lt.explore.densities(fit)
        expect(box.get_by_role("status")).to_have_text(twin.set(at=twin.controls["at"].min).readout)
        frame = box.locator("img").get_attribute("src")
        assert frame != before and opening + (site / "lectures" / frame).stat().st_size < 1e6


@pytest.mark.parametrize(("name", "told"), [(LECTURE, False), ("lectures/01_lifetime_distributions.html", True)])
def test_a_reader_is_told_of_stacked_panels_only_if_the_explorer_has_several(site, name, told):
    first_note = re.search('<p class="on-this-page">This page has one slider.*?</p>', (site / name).read_text("utf-8"))
    assert ("from top to bottom" in first_note[0]) == told


def test_a_typed_number_is_read_as_in_a_notebook(site):
    texts = ["250", "7,5", "43%", "0,59", "50,000", "50.000", "22.797", "1,234.5", "1.234,5", "1 200", "−3", "1e3"]
    texts += ["0.429", ".5", "", "two", "1,2,3", "0,429"]
    with chromium() as page:
        for name, unit, wanted, size in [
            (LECTURE, "seconds", "amount", 214),
            ("lectures/21_failures_in_the_field.html", "per cent", "per cent", 64),
        ]:
            page.goto((site / name).as_uri())
            box = page.locator(".guess", has_text=f"({unit})").first
            for text in texts:
                box.get_by_role("textbox").fill(text)
                box.get_by_role("textbox").press("Enter")
                try:
                    expect(box.get_by_role("status")).to_contain_text(
                        f"Your guess: {typed_number(text, wanted, size):g}"
                    )
                    box.get_by_role("button", name="Take it back").click()
                    expect(box.get_by_role("status")).to_be_empty()
                except lt.DataError as error:
                    assert box.get_by_role("status").inner_text().lower() == str(error).lower()


def test_a_guess_lasts_through_a_reload_and_a_visit_to_another_page(site):
    with host(site) as server, chromium() as page:
        page.goto(server.address + LECTURE)
        box = page.locator(".guess").first
        box.get_by_role("textbox").fill("250")
        box.get_by_role("textbox").press("Enter")
        page.reload()
        page.goto(server.address)
        page.go_back()
        expect(box.get_by_role("status")).to_contain_text("Your guess: 250")
        expect(page.locator(".guess").nth(1).get_by_role("status")).to_be_empty()
        box.get_by_role("button", name="Take it back").click()
        page.reload()
        expect(box.get_by_role("textbox")).to_be_enabled()


def test_every_drill_takes_its_answer_knows_a_mistake_and_shows_its_working(site):
    with chromium() as page:
        page.goto((site / "labs/practice.html").as_uri())
        box = page.locator(".drills")
        for name in lt.drills().index:
            box.get_by_role("combobox").select_option(name)
            box.get_by_role("button", name="New numbers").click()
            drill = inner(lt.practice(name, 2))
            mistake, wrong = next(iter(drill.mistakes.items()))
            for values, said in ((drill.answer.values(), "Correct."), (wrong, mistake.split("{}")[-1])):
                for field, value in zip(box.get_by_role("textbox").all(), values, strict=True):
                    field.fill(f"{value:.4e}" if abs(value) >= 1 else f"{value:.5g}")
                field.press("Enter")
                expect(box.get_by_role("status")).to_contain_text(said)
            box.get_by_role("button", name="Show a step").click()
            expect(box.locator(".working")).to_contain_text(drill.steps[0].split("\n")[0])


def test_inline_formulas_stand_on_their_line_with_their_punctuation(site):
    with chromium() as page:
        page.goto((site / LECTURE).as_uri())
        laid_out(page)
        faulty = """nodes => nodes.filter(node =>
            getComputedStyle(node).display !== 'inline' || /^[.,;:)]/.test(node.nextSibling?.nodeValue ?? '')).length"""
        assert page.locator("span.math").count() > 50 and page.locator("span.math").evaluate_all(faulty) == 0


def test_formulas_need_no_script_and_a_screen_reader_gets_them(site):
    page = (site / LECTURE).read_text(encoding="utf-8")
    assert page.count('class="math ') == page.count("<mjx-math") == page.count("<mjx-assistive-mml") > 50
    style = (site / "_static/formulas.css").read_text(encoding="utf-8")
    assert {name for name in re.findall(r"mjx-c[0-9A-F]+\b", page) if name not in style} == set()


def test_a_figure_has_its_stated_width_and_a_tap_enlarges_it_on_a_phone(site):
    with chromium(width=1900) as page:
        page.goto((site / "lectures/tour.html").as_uri())
        images = page.locator(".cell_output .image-reference img")
        widths = images.evaluate_all("images => images.map(image => [image.width, image.getAttribute('width')])")
        assert all(shown <= int(stated) <= 1200 for shown, stated in widths)
        page.set_viewport_size({"width": 390, "height": 720})
        whole = images.first.bounding_box()["width"]
        for times in (2, 1):
            images.first.click(position={"x": 50, "y": 50})
            assert images.first.bounding_box()["width"] == pytest.approx(times * whole, abs=1)


def test_the_solutions_of_the_exams_have_tables_and_no_raw_markdown(site):
    for path in site.glob("labs/solutions/exam_*.html"):
        page = html.unescape(re.sub("<pre>.*?</pre>", "", path.read_text(encoding="utf-8"), flags=re.S))
        assert page.count("<table") > 5 and not re.search(r"\|:?(---|—|–)", page)


def test_a_search_shows_prose(site):
    with host(site) as server, chromium() as page:
        page.goto(f"{server.address}search.html?q=likelihood")
        expect(page.locator(".search-summary")).to_contain_text("Search finished")
        page.wait_for_load_state("networkidle")
        excerpts = page.locator("p.context").all_inner_texts()
        assert len(excerpts) > 20 and not re.search(r"\\\(|\\frac|Show the code|Install the course", " ".join(excerpts))


def test_the_reference_has_every_public_name_and_the_figures_of_the_plots(site):
    page = (site / "docs/reference.html").read_text(encoding="utf-8")
    names = {*lt.__all__, *(f"plot.{name}" for name in lt.plot.__all__), "Regression.forecast"}
    assert {name for name in names if f'id="lifetools.{name}"' not in page} <= {"explore", "kit", "plot", "__version__"}
    assert page.count("The figure that this example draws") >= len(lt.plot.__all__) - 1  # show() closes its own
