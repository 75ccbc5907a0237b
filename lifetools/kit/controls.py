"""Labelled controls, all of one size, that fall into rows."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets
import traitlets

from .._parametric.families import FAMILIES

DISTRIBUTIONS = tuple(FAMILIES)


def _look(label: str) -> dict[str, Any]:
    return {
        "description": label,
        "tooltip": label,
        "style": {"description_width": "initial"},
        "layout": widgets.Layout(width="auto", margin="2px 14px 2px 0"),
    }


class _InOrder(widgets.Widget):
    """The browser takes changes in order. It would write a new value in the old format, or cut it to the old range."""

    def get_state(self, *given: Any, **options: Any) -> dict[str, Any]:
        state = super().get_state(*given, **options)
        place = {"readout_format": -1, "value": 1}
        return dict(sorted(state.items(), key=lambda item: place.get(item[0], 0)))


class _IntSlider(_InOrder, widgets.IntSlider):
    pass


class _FloatSlider(_InOrder, widgets.FloatSlider):
    pass


def slider(label: str, low: float, high: float, value: float, step: float) -> Any:
    """A slider; of whole numbers if `value` and `step` are both ints."""
    if isinstance(value, int) and isinstance(step, int):
        return _IntSlider(value=value, min=low, max=high, step=step, **_look(label))
    return _FloatSlider(value=value, min=low, max=high, step=step, readout_format=_format(step), **_look(label))


def ladder(label: str, options: Sequence[Any] | Mapping[str, Any], value: Any) -> Any:
    """A slider over listed values, such as 10, 20, 50, 100."""
    return widgets.SelectionSlider(options=_pairs(options), value=value, **_look(label))


class _Dropdown(widgets.Dropdown):
    """ipywidgets shows a blank for the value None, even if an option such as "(none)" stands for it."""

    @traitlets.observe("value")
    def _propagate_value(self, change: Any) -> None:
        values = [value for _, value in self.options]
        self.index = values.index(change.new) if change.new in values else None


def choice(label: str, options: Sequence[Any] | Mapping[str, Any], value: Any = None) -> Any:
    """A drop-down list of values, or of {label: value}. It opens on the first, unless told."""
    pairs = _pairs(options)
    return _Dropdown(
        options=pairs, index=[v for _, v in pairs].index(value) if value is not None else 0, **_look(label)
    )


def distribution(value: str = "weibull", among: Sequence[str] = DISTRIBUTIONS) -> Any:
    return choice("Distribution", {FAMILIES[name].title: name for name in among}, value)


def switch(label: str, value: bool = False) -> Any:
    return widgets.Checkbox(value=value, indent=False, **_look(label))


def text(label: str, placeholder: str) -> Any:
    return widgets.Text(placeholder=placeholder, **_look(label))


def panel(members: Iterable[Any]) -> Any:
    """Controls in as many columns as there is room for."""
    layout = widgets.Layout(grid_template_columns="repeat(auto-fill, minmax(280px, 1fr))", overflow="visible")
    return widgets.GridBox(list(members), layout=layout)


def set_range(control: Any, low: float, high: float, step: float, value: float) -> None:
    """Move a slider to a range that may not overlap its present one."""
    with control.hold_trait_notifications():
        control.min, control.max, control.step, control.value = low, high, step, value
        if isinstance(control, widgets.FloatSlider):
            control.readout_format = _format(step)


def _format(step: float) -> str:
    """Enough decimals to show one step."""
    exact = next((d for d in range(10) if abs(round(step, d) - step) < 1e-9 * step), 10)
    return f".{min(exact, max(0, 1 - math.floor(math.log10(step))))}f"


def _pairs(options: Sequence[Any] | Mapping[str, Any]) -> list[tuple[str, Any]]:
    if isinstance(options, Mapping):
        return list(options.items())
    return [(f"{option:g}" if isinstance(option, float) else str(option), option) for option in options]
