"""`lifetools present` at 16:9 and 4:3, with every outside request blocked."""

import os
import re
from contextlib import suppress

import psutil
import pytest
from playwright.sync_api import expect

import lifetools as lt
from lifetools._course.contents import lectures
from support import ROOT
from support.browser import chromium, drag, open_projector, screen_faults, server, to_pixels

pytestmark = pytest.mark.browser
NUMBERS = list(lectures(ROOT))


@pytest.fixture(scope="class")
def page():
    with chromium() as page:
        yield page


def assert_every_screen_fits(page, number, tmp_path):
    with server(["-m", "lifetools", "present", number], tmp_path) as (address, process):
        page.set_viewport_size({"width": 1280, "height": 720})
        count, wide = open_projector(page, address).count(), screen_faults(page, emptiest=0.4)
        page.set_viewport_size({"width": 1024, "height": 768})
        narrow = screen_faults(page, emptiest=0.3)
        for each in [*psutil.Process(process.pid).children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                each.kill()  # an orderly stop takes over a second, and is tested below
        page.goto("about:blank")
    assert (wide, narrow, page.refused) == ({}, {}, []) and count >= (12 if number else 4)


def test_a_screen_that_does_not_fit_is_noticed(tmp_path):
    with chromium(1280, 720) as page, server(["-m", "lifetools", "present", 0], tmp_path) as (address, _):
        open_projector(page, address).last.evaluate("screen => screen.append('A long text. '.repeat(20000))")
        last, faults = str(page.locator(".screen").count()), screen_faults(page, emptiest=0.4)
        assert list(faults) == [last] and "overflows" in faults[last]
        page.keyboard.press("Home")
        page.keyboard.press("PageDown")
        expect(page.locator("#position")).to_have_text(f"2 / {last}")


# Two classes, so that two workers can share the lectures.
@pytest.mark.parametrize("number", NUMBERS[::2])
class TestEvenLectures:
    def test_every_screen_fits(self, page, number, tmp_path):
        assert_every_screen_fits(page, number, tmp_path)


@pytest.mark.parametrize("number", NUMBERS[1::2])
class TestOddLectures:
    def test_every_screen_fits(self, page, number, tmp_path):
        assert_every_screen_fits(page, number, tmp_path)


def test_stepping_revealing_sliding_and_stopping(tmp_path):
    with chromium(1280, 720) as page, server(["-m", "lifetools", "present", 4], tmp_path) as (address, process):
        assert "/login" in page.goto(address.split("?")[0]).url
        open_projector(page, address)
        screen = page.locator(".screen.current")

        def step_to(selector):
            for _ in range(80):
                if screen.locator(selector).count():
                    return screen.locator(selector).first
                page.keyboard.press("ArrowRight")
            raise AssertionError(f"no screen has {selector}")

        answer = step_to("details p")
        expect(answer).to_be_hidden()
        page.keyboard.press("a")
        expect(answer).to_be_visible()

        page.keyboard.press("Home")
        step_to("input[type=text]").press_sequentially("0.5\n")  # the point is also a key of the projector
        expect(screen.get_by_role("status")).to_contain_text("Your guess: 0.5", timeout=60_000)
        page.keyboard.press("Escape")
        page.keyboard.press("Home")

        box, readout = step_to(".noUi-handle").bounding_box(), screen.get_by_role("status")
        text, picture, place = readout.inner_text(), screen.locator("img").screenshot(), page.url
        page.mouse.move(box["x"] + 8, box["y"] + 8)
        page.mouse.down()
        page.mouse.move(box["x"] + 50, box["y"] + 8, steps=5)
        page.mouse.up()
        expect(readout).not_to_have_text(text, timeout=60_000)
        page.wait_for_timeout(500)
        assert screen.locator("img").screenshot() != picture and page.url == place
        page.keyboard.press("ArrowLeft")  # the arrows turn the page again
        assert page.url != place and page.refused == []

        page.keyboard.press("o")
        page.locator(".frame", has_text="Wald ellipse").filter(has=page.locator(".lifetools-explorer")).first.click()
        twin, box = lt.explore.likelihood(), screen.locator(".lifetools-explorer")
        expect(box.locator(".lifetools-handle").first).to_be_visible(timeout=60_000)
        drag(box.locator(".lifetools-handle").first, to_pixels(box, twin, 0, (4.4, 0.25)))
        expect(box.get_by_role("status")).to_have_text(twin.set(x=4.4, y=0.25).readout, timeout=60_000)
        sharp = "image => image.naturalWidth >= image.getBoundingClientRect().width"
        page.wait_for_function(sharp, arg=box.locator("img").element_handle())

        handout = page.pdf(prefer_css_page_size=True)
        assert len(re.findall(rb"/Type /Page\b", handout)) == page.locator(".screen").count()

        kernels = psutil.Process(process.pid).children(recursive=True)
        assert kernels
        if os.name != "nt":  # Windows has no signal that asks a process to stop
            process.terminate()
            assert process.wait(60) == 0
            assert not any(k.is_running() and k.status() != psutil.STATUS_ZOMBIE for k in kernels)
