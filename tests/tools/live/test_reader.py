"""A reader with a link: through the tour, a guess and a drill on the pages, and then into the live notebooks."""

import re

import pytest
from playwright.sync_api import expect

import lifetools as lt
from lifetools._common.shell import inner
from support.browser import scroll_to, wait_for
from support.live import visitor, wait_for_kernel

pytestmark = pytest.mark.live
PHONE = {"viewport": {"width": 390, "height": 720}, "has_touch": True, "is_mobile": True, "device_scale_factor": 2}
IN_SIGHT = "node => { const box = node.getBoundingClientRect(); return box.top >= 0 && box.bottom <= innerHeight + 1 }"


@pytest.mark.parametrize("options", [{}, PHONE], ids=["desktop", "phone"])
def test_from_the_tour_to_a_lab(site, tmp_path, options):
    def press(target, **where):
        target.tap(**where) if options else target.click(**where)

    with visitor(tmp_path, **options) as page:
        page.goto(site.site)
        press(page.get_by_role("link", name="Take the tour"))
        page.wait_for_url("**/tour.html")
        for box in page.locator(".cell .explorer").all():
            before = box.get_by_role("status").inner_text()
            press(box.get_by_role("slider"), position={"x": 3, "y": 22})
            expect(box.get_by_role("status")).not_to_have_text(before)
            image = box.locator("img")
            assert image.evaluate("image => image.height > image.width") == bool(options)
            image.evaluate("image => image.scrollIntoView({behavior: 'instant'})")
            assert box.get_by_role("slider").evaluate(IN_SIGHT)
        guess = page.locator(".guess", has=page.get_by_role("textbox")).first
        guess.get_by_role("textbox").fill("40")
        press(guess.get_by_role("button", name="Show the answer"))
        expect(guess.get_by_role("status")).to_contain_text("Your guess: 40")

        page.goto(site.site)
        press(page.locator(".ways").get_by_role("link", name="Practise"))
        for name, value in inner(lt.practice(lt.drills().index[0], 1)).answer.items():
            page.get_by_label(name).fill(f"{value:.5g}")
        press(page.get_by_role("button", name="Check"))
        expect(page.locator(".drills [role=status]")).to_have_text("Correct.")

        page.goto(f"{site.site}labs/01_lifetime_distributions.html")
        press(page.get_by_role("link", name="Open this notebook live"))
        wait_for_kernel(page)
        width = page.viewport_size["width"]
        wait_for(page, lambda: page.locator(".jp-Notebook").bounding_box()["width"] > 0.7 * width, "It has no room.")
        bar = page.locator("#lifetools-bar")
        press(bar.get_by_role("button", name="Run all", exact=True))
        scroll_to(page, page.locator(".jp-OutputArea-output", has_text="Not answered yet").first)
        assert bar.evaluate("bar => bar.scrollHeight <= bar.clientHeight + 1 && bar.scrollWidth <= bar.clientWidth")
        assert page.outside == []


def test_a_task_opens_at_its_explorer_which_fits_a_phone_and_follows_a_finger(site, tmp_path):
    with visitor(tmp_path, **PHONE) as page:
        page.goto(f"{site.site}lectures/01_lifetime_distributions.html")
        page.get_by_role("link", name="Do it by hand in the live notebook").first.tap()
        box = page.locator(".lifetools-explorer").first
        expect(box).to_be_in_viewport()
        wait_for(page, lambda: box.locator("img").evaluate("i => i.height > 2 * i.width"), "It was not stacked.")
        assert box.locator("img").bounding_box()["width"] > 300
        assert "from top to bottom" in box.evaluate("box => getComputedStyle(box, '::before').content")
        ring, before = box.locator(".lifetools-handle").first, box.get_by_role("status").inner_text()
        expect(page.get_by_role("button", name="Run all", exact=True)).to_be_enabled()
        ring.scroll_into_view_if_needed()
        place, touch = ring.bounding_box(), page.context.new_cdp_session(page)
        assert min(place["width"], place["height"]) >= 44
        for kind, moved in (("touchStart", 0), ("touchMove", 30), ("touchMove", 60), ("touchEnd", None)):
            points = [] if moved is None else [{"x": place["x"] + 24 + moved, "y": place["y"] + 24}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        expect(box.get_by_role("status")).not_to_have_text(before)


def test_an_exercise_opens_at_its_place_in_the_live_lab(site, tmp_path):
    with visitor(tmp_path) as page:
        page.goto(f"{site.site}labs/01_lifetime_distributions.html")
        section = page.locator("section section", has=page.get_by_role("heading", name=re.compile(r"^4\. ")))
        section.get_by_role("link", name="Do this in the live notebook").click()
        expect(page.locator(".jp-OutputArea-output", has_text="Not answered yet").nth(3)).to_be_attached()
        expect(page.get_by_role("button", name="Run all", exact=True)).to_be_enabled()
        expect(page.get_by_role("heading", name=re.compile(r"^4\. "))).to_be_in_viewport()
