"""Every explorer in JupyterLab, used out of order: each list, each ring, typed numbers, and then Reset."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

import lifetools as lt
from support.browser import PLAIN_LAB, chromium, drag, open_notebook, run_all, scroll_to, server

pytestmark = pytest.mark.browser
NAMES = [name for name in dir(lt.explore) if name != "workbench"]
# Python answers this after everything that the browser has sent before it.
SETTLE = """import ipywidgets
button = ipywidgets.Button(description="0").add_class("settle")
button.on_click(lambda _: setattr(button, "description", str(int(button.description) + 1)))
button"""


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("by-hand")
    cells = ["import lifetools as lt", SETTLE, 'lt.practice("weibull", seed=53347)']
    cells += [f"lt.explore.{name}().add_class('{name}')" for name in NAMES]
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    book.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(book, scratch / "all.ipynb")
    with chromium() as page, server(PLAIN_LAB, scratch, cwd=scratch) as (address, _):
        open_notebook(page, address, "all.ipynb")
        run_all(page)
        page.settler = scroll_to(page, page.locator(".settle")).element_handle()
        yield page


def settle(page):
    """Twice, since the browser may answer Python's answer."""
    for _ in range(2):
        before = page.settler.evaluate("button => (button.click(), button.textContent)")
        page.wait_for_function("([button, before]) => button.textContent !== before", arg=[page.settler, before])


def view(box):
    settle(box.page)
    lists = [menu.input_value() for menu in box.locator("select").all()]
    return box.get_by_role("status").inner_text(), box.locator(".widget-readout").all_inner_texts(), lists


@pytest.mark.parametrize("name", NAMES)
def test_reset_undoes_every_list_and_every_ring(page, name):
    box = scroll_to(page, page.locator(f".{name}"))
    opening, reset = view(box), box.get_by_role("button", name="Reset")
    assert opening[0].split() == getattr(lt.explore, name)().readout.split()
    for menu in box.locator("select:enabled").all():
        for index in range(menu.locator("option").count()):
            menu.select_option(index=index)
            settle(page)
            reset.click()
            assert view(box) == opening, f"after the entry {index} of a list"
    picture, changes = box.locator("img").bounding_box(), []
    for ring in box.locator(".lifetools-handle:visible").all():
        at = ring.bounding_box()
        x = at["x"] + (110 if at["x"] < picture["x"] + picture["width"] - 150 else -110)
        drag(ring, (x, picture["y"] + picture["height"] * 0.3))
        changes.append(view(box) != opening)
        reset.click()
        assert view(box) == opening, "after a ring"
    assert any(changes)


def test_a_slider_s_box_takes_a_decimal_comma_and_queries_a_doubtful_number(page):
    box = scroll_to(page, page.locator(".distributions"))

    def enter(label, text):
        slider = box.locator(".widget-slider", has_text=label).locator(".widget-readout")
        slider.click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.type(text + "\n")
        return slider

    expect(enter("Spread", "1,5")).to_have_text("1.50")
    expect(enter("Scale", "1.500")).to_have_text("1000")
    expect(box.get_by_role("status")).to_contain_text("does 1.500 mean 1500 or 1.5?")
    box.get_by_role("button", name="Reset").click()


def test_enter_checks_a_drill_and_a_new_answer_clears_the_verdict(page):
    box = scroll_to(page, page.locator(".lifetools-practice"))
    box.get_by_label(re.compile(r"life \(hours\)")).fill("1")
    box.get_by_label("Chance of surviving").press_sequentially("30.3%\n")
    expect(box.get_by_role("status")).to_contain_text("1 of the 2 values is right")
    box.get_by_label(re.compile(r"life \(hours\)")).press_sequentially("2")
    expect(box.get_by_role("status")).to_have_count(0)
