"""Each kind of gesture with a real pointer, under a plain `jupyter lab`, on a screen of twice the density."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

import lifetools as lt
from support.browser import PLAIN_LAB, chromium, drag, open_notebook, run_all, scroll_to, server, to_pixels

pytestmark = pytest.mark.browser

NAMES = ["extrapolation", "fatigue_curve", "likelihood", "likelihood_term", "planning"]
GUESS = """import matplotlib.pyplot as plt
lt.guess(40, "hours", on=plt.subplots(layout="constrained")[1], alt="An empty pair of axes, for a guess.")"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("gestures")
    cells = ["import lifetools as lt", *(f"lt.explore.{name}().add_class('{name}')" for name in NAMES), GUESS]
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    book.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(book, scratch / "all.ipynb")
    with chromium(density=2, touch=True) as page, server(PLAIN_LAB, scratch, cwd=scratch) as (address, _):
        open_notebook(page, address, "all.ipynb")
        run_all(page)
        yield page, address, scratch


def shown(page, name):
    """The explorer in the browser once it is ready, and its twin in this process."""
    box = scroll_to(page, page.locator(f".{name}"))
    expect(box.locator(".lifetools-handle").first).to_be_visible()
    return box, getattr(lt.explore, name)()


def slider(box, twin, name):
    label = re.compile(f"^{re.escape(twin.controls[name].description)}$")
    return box.locator(".widget-slider", has=box.page.get_by_role("slider", name=label)).locator(".widget-readout")


def test_a_dragged_handle_moves_the_model_and_the_slider(lab):
    box, twin = shown(lab[0], "planning")
    drag(box.locator('.lifetools-handle[data-name="High level"]').first, to_pixels(box, twin, 0, (240, 100)))
    expect(box.get_by_role("status")).to_have_text(twin.set(high=240).readout)
    expect(slider(box, twin, "high")).to_have_text("240")
    expect(box.get_by_role("img", name=twin._alt)).to_have_js_property("naturalWidth", 1800)
    assert all(knob.get_attribute("aria-label") for knob in box.get_by_role("slider").all())


def test_a_finger_presses_anywhere_on_the_surface_and_drags(lab):
    box, twin = shown(page := lab[0], "likelihood")
    screen, top = page.context.new_cdp_session(page), box.bounding_box()["y"]
    for kind, points in [
        ("touchStart", [(4.2, 0.2)]),
        ("touchMove", [(4.4, 0.3)]),
        ("touchMove", [(4.6, 0.4)]),
        ("touchEnd", []),
    ]:
        fingers = [dict(zip("xy", to_pixels(box, twin, 0, point), strict=True)) for point in points]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    expect(box.get_by_role("status")).to_have_text(twin.set(x=4.6, y=0.4).readout)
    assert box.bounding_box()["y"] == top  # the page did not scroll


def test_a_unit_is_named_under_the_pointer_and_left_out_by_a_click(lab):
    box, twin = shown(page := lab[0], "fatigue_curve")
    place = to_pixels(box, twin, 0, lt.load("superalloy").loc[4, ["stress", "kcycles"]])
    page.mouse.move(*place)
    expect(box.locator(".lifetools-tip")).to_contain_text("Row 4, failed at 13.95: standardized residual -6.")
    page.mouse.click(*place)
    expect(box.get_by_role("status")).to_have_text(twin.set(without="early").readout)


def test_a_click_on_the_unit_changes_its_censoring(lab):
    box, _ = shown(lab[0], "likelihood_term")
    box.locator(".lifetools-handle").first.click()
    expect(box.get_by_role("status")).to_contain_text("Term = f(800)")


def test_a_fast_drag_leaves_no_queue(lab):
    box, twin = shown(page := lab[0], "extrapolation")
    box.locator("img").evaluate("image => { window.drawn = 0; image.addEventListener('load', () => drawn++) }")
    page.mouse.move(*to_pixels(box, twin, 0, (130, 105)))
    page.mouse.down()
    box.locator(".lifetools-layer").evaluate(
        "(layer, points) => points.forEach(([clientX, clientY]) => "
        "layer.dispatchEvent(new PointerEvent('pointermove', {clientX, clientY})))",
        [to_pixels(box, twin, 0, (celsius, 105)) for celsius in range(131, 201)],
    )
    expect(box.get_by_role("status")).to_contain_text("At 200 °C")
    page.mouse.up()
    assert page.evaluate("drawn") <= 3


def test_a_guess_is_typed_and_then_shown_with_the_answer(lab):
    box = scroll_to(lab[0], lab[0].locator(".lifetools-guess"))
    before = box.locator("img").get_attribute("src")
    entry = box.get_by_label("Your guess (hours)")
    entry.press_sequentially("2")
    entry.blur()  # half a guess is no guess
    entry.press("End")
    entry.press_sequentially("5\n")
    expect(box.get_by_role("status")).to_have_text("Your guess: 25 hours. The answer: 40 hours.")
    expect(box.locator("img:visible")).not_to_have_attribute("src", before)
    box.get_by_role("button", name="Take it back").click()
    expect(box.get_by_role("status")).to_have_text("")
    expect(entry).to_be_enabled()


def test_a_restart_is_announced_and_a_saved_notebook_opens_on_its_stills(lab):
    page, address, folder = lab
    box, twin = shown(page, "planning")
    page.get_by_role("menuitem", name="Kernel", exact=True).click()
    page.locator(".lm-Menu-itemLabel", has_text=re.compile("^Restart Kernel…$")).click()
    page.get_by_role("button", name="Confirm Kernel Restart").click()
    expect(box.get_by_role("alert")).to_contain_text("Python has stopped")
    notice = "box => getComputedStyle(box, '::before').content"
    assert "Python has stopped" in scroll_to(page, page.locator(".lifetools-guess")).evaluate(notice)
    with page.expect_response(lambda response: response.request.method == "PUT" and "/contents/" in response.url):
        page.keyboard.press("ControlOrMeta+s")
    assert "widget-view" not in (folder / "all.ipynb").read_text(encoding="utf-8")
    open_notebook(page, address, "all.ipynb")
    scroll_to(page, page.get_by_role("img", name=twin._alt))
    assert not page.get_by_text("model not found").count()
    assert set(page.locator(".jp-CodeCell .jp-InputPrompt:visible").all_inner_texts()) - {""} == {"[ ]:"}
