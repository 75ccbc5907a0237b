"""`lifetools present` as a lecturer uses it, with every outside request blocked."""

import os
import re
import socket
import subprocess
import sys

import psutil
import pytest
from matplotlib.text import Text
from playwright.sync_api import expect

import lifetools as lt
from support import PATIENCE, ROOT, until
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
        room = box.locator(".lifetools-screen").evaluate("box => [box.offsetWidth, box.offsetHeight]")
        twin._respond({"kind": "size", "pixels": room[0], "room": room})
        fits = "image => Math.abs(image.naturalWidth / image.naturalHeight - image.width / image.height) < 0.02"
        page.wait_for_function(fits, arg=box.locator("img").element_handle())
        smallest = min(text.get_fontsize() for text in twin.figure.findobj(Text) if text.get_text())
        assert smallest / 72 * room[0] / twin.figure.get_figwidth() > 23.9  # pixels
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


def test_the_default_command_a_clicker_a_reload_and_the_handout(tmp_path):
    opened = tmp_path / "opened.txt"
    (tmp_path / "browser.py").write_text(f"import sys; open({str(opened)!r}, 'w').write(sys.argv[1])")
    browser = f'"{sys.executable}" "{tmp_path / "browser.py"}" %s'
    with chromium(1280, 720) as page, server(["-m", "lifetools", "present", 4], tmp_path, browser=browser) as started:
        open_projector(page, until(lambda: opened.exists() and opened.read_text(), "No browser was opened."))
        screen = page.locator(".screen.current")
        page.keyboard.press("PageDown")
        pixels = screen.locator("img").evaluate("image => image.getBoundingClientRect().width / image.naturalWidth")
        assert pixels * 200 * 12 / 72 >= 24  # type of 12 points, drawn at 200 dots to the inch
        while not screen.locator(".lifetools-guess img").count():
            page.keyboard.press("PageDown")
        entry, plain = screen.locator("input"), screen.locator("img").screenshot()
        entry.press_sequentially("200b")  # b is a clicker's third button
        expect(screen.locator("details p")).to_be_visible()
        expect(entry).to_have_value("200")
        entry.press("b")
        entry.press("Enter")
        expect(screen.get_by_role("status")).to_contain_text("Your guess: 200")

        kernels = psutil.Process(started[1].pid).children()
        page.reload()
        expect(screen.get_by_role("status")).to_contain_text("Your guess: 200")
        assert psutil.Process(started[1].pid).children() == kernels

        page.emulate_media(media="print")
        expect(screen.get_by_role("status")).to_be_hidden()
        expect(entry).to_be_hidden()
        expect(screen.locator("img:visible")).to_have_class(re.compile("lifetools-unmarked"))
        page.emulate_media(media="screen")
        screen.get_by_role("button", name="Take it back").click()
        expect(screen.locator("img")).to_have_count(1)
        wait_for(page, lambda: screen.locator("img").last.screenshot() == plain, "The guess stayed in the picture.")


def test_a_busy_port_is_refused_before_an_address_is_printed():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        command = [sys.executable, "-m", "lifetools", "present", "4", "--port", str(busy.getsockname()[1])]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode and "Leave out --port" in done.stderr and "http" not in done.stdout + done.stderr
