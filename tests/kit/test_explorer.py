import gc
import sys
import tracemalloc

import pytest

import lifetools as lt
from lifetools.kit import Explorer, controls


class Root(Explorer):
    def __init__(self):
        self.frames = 0
        super().__init__({"x": controls.slider("x", -4, 100, 4, 1), "y": controls.switch("y")}, alt="", size=(60, 60))

    def build(self, figure, settings):
        ax = figure.add_subplot(xlim=(0, 10), ylim=(0, 1), xticks=[], yticks=[])
        self._dot = self.line(ax, "o")

    def update(self, settings):
        self.frames += 1
        if settings.x < 0:
            raise lt.DataError("a negative number has no <root>.")
        self._dot.set_data([settings.x**0.5], [0.5])
        return f"{settings.x**0.5:g}"


@pytest.mark.painted
def test_an_impossible_setting_shows_a_sentence_and_no_stale_picture():
    root = Root()
    opening = root.picture
    root.controls["x"].value = -1
    assert root.readout == "No picture: a negative number has no <root>." and "&lt;root&gt;" in root._text.value
    assert root.picture != opening
    assert (root.reset().readout, root.picture) == ("2", opening)


def test_several_moves_from_code_draw_one_frame_and_bad_ones_are_refused():
    root = Root()
    assert (root.set(x=9, y=True).readout, root.frames) == ("3", 2)
    for bad, cause in [({"x": 101}, "runs from -4 to 100"), ({"z": 1}, "no control 'z'")]:
        with pytest.raises(lt.DataError, match=cause):
            root.set(**bad)


@pytest.mark.sweep
def test_a_thousand_moves_do_not_grow_memory():
    root, sizes = Root(), []
    tracemalloc.start()
    for moves in (200, 1000):
        for i in range(moves):
            root.controls["x"].value = i % 100
        # Python keeps up to 4,096 attribute names in a cache of its own, which fills slowly.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        gc.collect()
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 10_000


def test_a_list_is_set_by_its_value_or_its_label():
    explorer = lt.explore.distributions()
    assert explorer.set(dist="Smallest extreme value").controls["dist"].value == "sev"
    with pytest.raises(lt.DataError, match="Choose from: Weibull"):
        explorer.set(dist="gamma")


def test_a_slider_sends_its_format_first_and_its_value_last():
    slider = lt.kit.controls.slider("Across", 0.0, 1.0, 0.5, 0.1)
    sent = slider.get_state(key=["value", "min", "readout_format", "max"])
    assert list(sent) == ["readout_format", "min", "max", "value"]
