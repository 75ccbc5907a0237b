"""Every screen of every lecture on the projector, at 16:9 and 4:3, with every outside request blocked."""

import pytest

from lifetools_course.tools.contents import TOUR, lectures
from support import ROOT
from support.browser import chromium, open_projector, screen_faults, server, wait_for

pytestmark = pytest.mark.projector
LECTURES = {f"{number:02}": path for number, path in lectures(ROOT).items()} | {"tour": ROOT / TOUR}
# Given the folder in place of one lecture, the same server shows them all.
PRESENT_ALL = "import pathlib, lifetools_course.tools.present as p; p.present(pathlib.Path('lectures'), None, False)"


@pytest.fixture(scope="module")
def present(tmp_path_factory):
    with chromium() as page, server(["-c", PRESENT_ALL], tmp_path_factory.mktemp("projector")) as (address, _):

        def opened(number):
            page.set_viewport_size({"width": 1280, "height": 720})
            return page, open_projector(page, address.replace("?", f"voila/render/{LECTURES[number].name}?"))

        yield opened


def test_a_screen_that_does_not_fit_is_noticed(present):
    page, screens = present("00")
    screens.last.evaluate("screen => screen.append('A long text. '.repeat(20000))")
    last, faults = str(screens.count()), screen_faults(page, emptiest=0.4)
    assert list(faults) == [last] and "overflows" in faults[last]


def test_the_next_screen_s_explorer_is_drawn_for_the_projector_before_its_turn(present):
    _, screens = present("00")
    image = screens.nth(1).locator(".lifetools-screen img")
    wait_for(image.page, lambda: image.evaluate("image => image.naturalWidth") > 1200, "It was not drawn again.")
    assert image.evaluate("image => image.naturalWidth > 2 * image.naturalHeight")


@pytest.mark.parametrize("number", LECTURES)
def test_every_screen_fits(present, number):
    page, screens = present(number)
    wide = screen_faults(page, emptiest=0.4)
    page.set_viewport_size({"width": 1024, "height": 768})
    narrow = screen_faults(page, emptiest=0.3)
    assert (wide, narrow, page.refused) == ({}, {}, []) and screens.count() >= (4 if number == "00" else 12)
