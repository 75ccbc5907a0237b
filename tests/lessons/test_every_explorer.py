"""What holds for all explorers. What each one computes is tested in a file of its own."""

import io
import re

import ipywidgets as widgets
import pytest
from PIL import Image

import lifetools as lt
from lifetools.kit._handles import fractions

NAMES = [name for name in lt.explore.__all__ if name != "workbench"]
# The handle, its panel, the point to which it is dragged, and where the controls must end.
GESTURES = {
    "beat_the_optimiser": ("Raise the line", 0, (2.5, 155 - 2.5 * 27.5), {"intercept": 155, "slope": -27.5}),
    "coverage": ("End of the test", 0, (0.4, 90), {"censored": 85}),  # exp(-0.4²) = 0.85
    "demonstration": ("Your plan", 0, (1500, 10), {"hours": 1500, "units": 10}),
    "densities": ("load", 0, (5, 300), {"at": 5}),
    "distributions": ("Scale θ (hours)", 1, (1500, 0.6), {"life": 1500}),
    "extrapolation": ("Use temperature", 0, (110, 100), {"use": 110}),
    "fading_effect": ("Late hazard ratio", 2, (2000, 1.39), {"late": 4}),
    "failure_modes": ("Line of the degradation mode", 0, (343, 2), {"degradation": 2}),  # twice its B2 of 172 hours
    "fatigue_curve": ("Design stress", 0, (120, 1.6), {"stress": 120}),
    "fatigue_limit": ("σ at 80 ksi", 1, (80, 1), {"low": 1}),
    "immortal_time": ("Mean wait", 0, (200, 0), {"wait": 200}),
    "likelihood": ("Your point", 0, (4.4, 0.25), {"x": 4.4, "y": 0.25}),
    "likelihood_term": ("Entry", 0, (500, 1.5), {"entry": 500}),
    "logrank_power": ("True curve of group 1", 0, (773, 0.55), {"ratio": 1}),  # exp(-0.773²) = 0.55
    "observation_window": ("The window closes", 0, (2000, 4), {"closes": 2000}),
    "operating_point": ("Your point", 0, (60, 10), {"temperature": 60, "voltage": 10}),
    "papers": ("Stop the test at this percentage", 0, (100, 50), {"failed": 50}),
    "partial_likelihood": ("Coefficient β", 3, (2, -4), {"beta": 2}),
    "planning": ("High level", 0, (240, 100), {"high": 240}),
    "repair_effect": ("Weibull shape", 2, (1500, 5.2), {"shape": 1.5}),  # 3**1.5 = 5.2
    "residual_patterns": ("Size of the fault", 0, (90, 101), {"size": 0}),  # the straight line: 500·exp(-1.6)
    "risk_sets": ("Age", 0, (1150, 7), {"step": 2}),  # the second failure time of the fans
}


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
    label, panel, point, expected = GESTURES[name]
    i = [handle["name"] for handle in overlay.handles].index(label)
    explorer._respond({"kind": "drag", "handle": i, "at": fractions(explorer.figure.axes[panel], point)})
    assert values(explorer) == pytest.approx(opening | expected)
