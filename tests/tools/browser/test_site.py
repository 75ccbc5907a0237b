import json
import re

import pytest
from playwright.sync_api import expect

from lifetools_course.tools.cli import main
from support import ROOT
from support.browser import chromium, laid_out

pytestmark = pytest.mark.browser

# What passes the right edge, unless it is in a box of its own that scrolls. A read-out must wrap.
OFF_THE_EDGE = """() => {
    document.querySelectorAll('details').forEach(details => (details.open = true));
    const scrolls = node => node.tagName !== 'ARTICLE'
        && (/auto|scroll/.test(getComputedStyle(node).overflowX) && node.getBoundingClientRect().right <= innerWidth
            || scrolls(node.parentElement));
    return [...document.querySelectorAll('article :is(mjx-math, pre, table, img, .readout, p, select, button)')]
        .filter(node => node.getBoundingClientRect().x + Math.max(node.scrollWidth, node.offsetWidth) > innerWidth + 1)
        .filter(node => node.matches('.readout') || !scrolls(node))
        .map(node => `${node.tagName} ${node.closest('p, div').textContent.slice(0, 40)}`);
}"""


CUT_IN_SILENCE = """() => [...document.querySelectorAll('article .math:not(.scrolls)')]
    .filter(node => node.clientWidth && node.scrollWidth > node.clientWidth + 1).map(node => node.textContent)"""


def test_every_notebook_has_a_page_with_working_links_and_nothing_from_the_network(site):
    for notebook in [*ROOT.glob("lectures/*.ipynb"), *ROOT.glob("labs/*.ipynb"), *ROOT.glob("labs/solutions/*.ipynb")]:
        page = site / notebook.relative_to(ROOT).with_suffix(".html")
        text = page.read_text(encoding="utf-8")
        assert not re.search(r'<(?:script|link|img)[^>]*="https?:', text) and 'class="xref myst"' not in text, page
        links = re.findall(r'(?:href|src|srcset)="(?!http|#|data:)([^"#?]+)', text)
        assert [link for link in links if not (page.parent / link).exists()] == []


def test_a_folder_with_other_files_is_refused(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(SystemExit, match="holds other files"):
        main(["site", str(tmp_path)])


def test_a_lecture_reads_offline_with_its_mathematics_and_explorers(site):
    with chromium() as page:
        page.goto((site / "index.html").as_uri())
        page.locator("article").get_by_role("link", name="03 Likelihood by hand").first.click()
        page.locator("a.next-page").click()
        page.wait_for_url("**/04_*")
        laid_out(page)
        assert page.locator("h1").inner_text().startswith("04 Lognormal")
        assert (
            "$" not in "".join(page.locator("article p").all_inner_texts()) and not page.locator("mjx-merror").count()
        )
        image = page.locator(".cell").get_by_alt_text(re.compile("Wald ellipse")).first
        image.scroll_into_view_if_needed()
        expect(image).to_have_js_property("naturalWidth", 1350)
        expect(page.locator("details.hide pre").first).to_be_hidden()  # folded code
        assert "03 Likelihood" in page.locator("a.prev-page").inner_text() and page.refused == []


def test_nothing_floats_over_a_printed_exam(site):
    with chromium() as page:
        page.goto((site / "labs/exam_2.html").as_uri())
        page.emulate_media(media="print")
        floating = """nodes => nodes
            .filter(node => getComputedStyle(node).position === 'fixed' && node.checkVisibility())
            .map(node => node.innerText.trim()).filter(Boolean)"""
        assert page.locator("body *").evaluate_all(floating) == []


def test_solutions_have_their_own_titles_and_links_and_are_not_in_the_search(site):
    index = json.loads((site / "searchindex.js").read_text(encoding="utf-8").partition("(")[2].rpartition(")")[0])
    searchable = {page for pages in index["terms"].values() for page in ([pages] if isinstance(pages, int) else pages)}
    searchable |= {page for found in index["alltitles"].values() for page, _ in found}
    assert {index["docnames"][page].rpartition("/")[0] for page in searchable} == {"", "docs", "labs", "lectures"}
    for page in site.glob("labs/solutions/*.html"):
        text, lab = (path.read_text(encoding="utf-8") for path in (page, site / "labs" / page.name))
        assert "<h1>Solutions to " in text and "<h1>Solutions" not in lab and "BEGIN SOLUTION" not in text
        assert f'<a href="solutions/{page.name}">' in lab and f'<a href="../{page.name}">' in text


def test_the_first_page_has_a_picture_of_each_lecture_and_no_page_runs_off_a_phone(site):
    with chromium(width=375, height=700) as page:
        page.goto((site / "index.html").as_uri())
        widths = page.locator(".cards img").evaluate_all("images => images.map(image => image.naturalWidth)")
        assert len(widths) == len([*ROOT.glob("lectures/[0-9]*.ipynb")]) - 1 and min(widths) > 300
        wide = {}
        for path in [site / "index.html", *site.glob("lectures/*.html"), *site.glob("labs/**/*.html")]:
            page.goto(path.as_uri())
            laid_out(page)
            assert not page.locator("mjx-merror").count(), f"{path.name} has a formula that cannot be typeset"
            wide[path.relative_to(site).as_posix()] = page.evaluate(CUT_IN_SILENCE) + page.evaluate(OFF_THE_EDGE)
        assert {name: found for name, found in wide.items() if found} == {}
