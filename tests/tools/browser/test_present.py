"""`lifetools present` as a lecturer uses it, with every outside request blocked."""

import os
import re

import psutil
import pytest
from playwright.sync_api import expect

import lifetools as lt
from support import PATIENCE
from support.browser import chromium, drag, open_projector, server, to_pixels, wait_for

pytestmark = [pytest.mark.projector, pytest.mark.journey]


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
        expect(screen.get_by_role("status")).to_contain_text("Your guess: 0.5")
        page.keyboard.press("Escape")
        page.keyboard.press("Home")

        box, readout = step_to(".noUi-handle").bounding_box(), screen.get_by_role("status")
        text, picture, place = readout.inner_text(), screen.locator("img").screenshot(), page.url
        page.mouse.move(box["x"] + 8, box["y"] + 8)
        page.mouse.down()
        page.mouse.move(box["x"] + 50, box["y"] + 8, steps=5)
        page.mouse.up()
        expect(readout).not_to_have_text(text)
        wait_for(page, lambda: screen.locator("img").screenshot() != picture, "The picture did not change.")
        assert page.url == place
        page.keyboard.press("ArrowLeft")  # the arrows turn the page again
        assert page.url != place and page.refused == []

        page.keyboard.press("o")
        page.locator(".frame", has_text="Wald ellipse").filter(has=page.locator(".lifetools-explorer")).first.click()
        twin, box = lt.explore.likelihood(), screen.locator(".lifetools-explorer")
        expect(box.locator(".lifetools-handle").first).to_be_visible()
        drag(box.locator(".lifetools-handle").first, to_pixels(box, twin, 0, (4.4, 0.25)))
        expect(box.get_by_role("status")).to_have_text(twin.set(x=4.4, y=0.25).readout)
        sharp = "image => image.naturalWidth >= image.getBoundingClientRect().width"
        page.wait_for_function(sharp, arg=box.locator("img").element_handle())

        core = page.locator(".frame:not(.further)").count()
        page.keyboard.press("End")
        page.keyboard.press("PageDown")
        expect(page.locator("#position")).to_have_text(re.compile(rf"G going further.* {core} / {core}$"))
        page.keyboard.press("g")
        expect(page.locator(".further .screen.current")).to_be_visible()
        page.keyboard.press("g")
        expect(page.locator("#position")).to_contain_text(f"{core} / {core}")

        handout = page.pdf(prefer_css_page_size=True)
        assert len(re.findall(rb"/Type /Page\b", handout)) == core < page.locator(".screen").count()

        kernels = psutil.Process(process.pid).children(recursive=True)
        assert kernels
        if os.name != "nt":  # Windows has no signal that asks a process to stop
            process.terminate()
            assert process.wait(PATIENCE) == 0
            assert not any(k.is_running() and k.status() != psutil.STATUS_ZOMBIE for k in kernels)
