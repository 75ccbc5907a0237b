"""What holds for all explorers. What each one computes is tested in a file of its own."""

import io
import re

import ipywidgets as widgets
import pytest
from PIL import Image

import lifetools as lt
from lifetools.kit._handles import fractions
from support.oracles import gesture_of

NAMES = [name for name in lt.explore.__all__ if name != "workbench"]


def ends(control):
    if isinstance(control, widgets.Checkbox):
        return [False, True]
    if isinstance(control, widgets.SelectMultiple):
        return [(), tuple(control._options_values)]
    if isinstance(control, widgets.SelectionSlider):
        return [control._options_values[0], control._options_values[-1]]
    return list(control._options_values) if hasattr(control, "options") else [control.min, control.max]


def assert_sound(explorer):
    assert explorer.readout
    assert not re.search(r"\b(nan|inf|None)\b|np\.|Error", explorer.readout), explorer.readout


def view(explorer):
    assert_sound(explorer)
    is_blank = Image.open(io.BytesIO(explorer.picture)).getcolors(2) is not None
    assert is_blank == explorer.readout.startswith("No picture: ")
    return explorer.picture, explorer.readout


@pytest.mark.sweep
@pytest.mark.parametrize("name", NAMES)
def test_every_control_is_swept_to_its_ends(name, watched):
    explorer = getattr(lt.explore, name)()
    opening = view(explorer)
    assert not explorer.readout.startswith("No picture")
    for key, control in explorer.controls.items():
        assert control.description, key
        views, start, idle = set(), control.value, control.disabled
        panel, artists = explorer.figure.axes[0], len(explorer.figure.findobj())
        for value in ends(control):
            control.value = value
            views.add(view(explorer))
        assert len(views) > 1 or idle, f"{key} does nothing"
        control.value = start
        if "Slider" in type(control).__name__:
            assert explorer.figure.axes[0] is panel, f"{key} rebuilds the figure"
            assert len(explorer.figure.findobj()) == artists, f"{key} leaves artists behind"
    for end in (0, -1):
        for control in explorer.controls.values():
            control.value = ends(control)[end]
            view(explorer)
    for button in explorer.buttons.values():  # the last is Reset
        button.click()
        view(explorer)
    assert view(explorer) == opening


@pytest.mark.sweep
@pytest.mark.parametrize("name", NAMES)
def test_on_a_phone_the_panels_stand_one_above_the_other(name, watched):
    explorer = getattr(lt.explore, name)().resize(350, density=2)
    assert_sound(explorer)
    boxes = [ax.get_position() for ax in explorer.figure.axes if ax.get_subplotspec()]
    assert min(box.width for box in boxes) > 0.4 and max(box.x0 for box in boxes) < 0.4
    assert 12 / 72 * 350 / explorer.figure.get_figwidth() > 13  # pixels, of type of 12 points


def test_a_reader_is_told_of_stacked_panels_only_while_they_are_stacked():
    explorer = lt.explore.distributions()
    assert "lifetools-stacked" in explorer.resize(350)._dom_classes
    assert "lifetools-stacked" not in explorer.resize(900)._dom_classes


def values(explorer):
    return {name: control.value for name, control in explorer.controls.items()}


def test_a_slow_drag_has_coarser_pictures_and_ends_with_a_sharp_one():
    explorer, widths = lt.explore.likelihood(), []
    for message in [
        {"kind": "size", "pixels": 1800},
        {"kind": "drag", "handle": 0, "at": [0.2, 0.4], "slow": False},
        {"kind": "drag", "handle": 0, "at": [0.25, 0.4], "slow": True},
        {"kind": "drag", "handle": 0, "at": [0.3, 0.4], "slow": False},
        {"kind": "drop"},
    ]:
        explorer._respond(message)
        widths.append(explorer._frame.width)
    assert widths == [1800, 1800, 900, 900, 1800]


@pytest.mark.parametrize("name", NAMES)
def test_each_handle_follows_the_pointer_and_can_be_dragged_off_the_picture(name):
    explorer = getattr(lt.explore, name)()
    explorer._respond({"kind": "size", "pixels": 900})
    opening, overlay = values(explorer), explorer._screen.overlay
    assert overlay.handles and all(unit["text"] for marks in overlay.marks for unit in marks["units"])
    for i, handle in enumerate(overlay.handles):
        explorer._respond({"kind": "drag", "handle": i, "at": handle["at"]})
        assert values(explorer) == pytest.approx(opening), handle["name"]
        reached = []
        for corner in ([-1, -1], [2, 2]):
            explorer._respond({"kind": "drag", "handle": i, "at": corner})
            assert_sound(explorer)
            reached.append(values(explorer))
        assert reached[0] != reached[1], handle["name"]
        explorer.reset()
    label, panel, point, expected = gesture_of(name)
    i = [handle["name"] for handle in overlay.handles].index(label)
    explorer._respond({"kind": "drag", "handle": i, "at": fractions(explorer.figure.axes[panel], point)})
    assert values(explorer) == pytest.approx(opening | expected)
