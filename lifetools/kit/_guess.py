"""A prediction that the student commits to: the answer is shown only beside a guess."""

import html
from collections.abc import Mapping
from typing import Any, cast

import ipywidgets as widgets
import matplotlib
from matplotlib.axes import Axes
from PIL import Image

from .._common.display import rounded
from .._common.errors import DataError, one_of
from .._inference.arguments import one_number
from .._text.typed import typed_number, wanted_by
from ..plot._layout import fit_figure
from ..plot._record import Record, record
from ..plot._showing import fit_to_the_projector, png
from ..plot._style import GREEN, INK, PURPLE, STYLE
from ._entry import Entry
from ._still import RUN, STOPPED, Pictured, row_of_boxes

_ROOM = 0.06  # of the axis: the margin that is kept beyond a guess
_OF_A_SCREEN = 0.68  # the height that the question and the box leave for a figure
_UNANSWERED = f"To enter your guess here, {RUN}"


def guess(answer: Any, unit: str = "", *, on: Axes | None = None, axis: str = "y", alt: str = "") -> "_Guess":
    """A box in which to enter a guess. It shows the answer afterwards, beside the guess, until that is taken back.

    `answer` is a number in this `unit`, or a mapping from each choice to whether it is right. With `on`, the box shows
    the figure of these axes, described by `alt`, and then marks the guess and the answer on their `axis`.

    >>> box = lt.guess(computer.percentiles({"load": 5}, 50)["estimate"], "seconds")
    >>> box.commit(300)
    Your guess: 300 seconds. The answer: 383 seconds.
    >>> slope = computer.coef["load"]
    >>> lt.guess({"It rises": slope > 0, "It falls": slope < 0}).commit("It falls")
    Your guess: It falls. The answer: It rises.
    """
    if isinstance(answer, Mapping):
        answer = {str(choice): bool(right) for choice, right in answer.items()}
        if len(answer) < 2 or sum(answer.values()) != 1:
            raise DataError(f"give two or more choices, of which exactly one is true, not {answer}.")
    else:
        answer = one_number(answer, "answer")
    if on is not None and not alt:
        raise DataError("a figure needs alternative text. Describe it in alt=.")
    return _Guess(answer, unit, on, one_of(axis, ["x", "y"], "axis"), alt)


class _Guess(Pictured):
    _caption = f"Still picture. To enter your guess, {RUN}"
    children: tuple[Any, ...]

    def __init__(self, answer: float | dict[str, bool], unit: str, ax: Axes | None, axis: str, alt: str) -> None:
        self._answer, self._ax, self._axis, self._alt = answer, ax, axis, alt
        self._unit = unit if unit in ("", "%") else f" {unit}"
        self._wanted = wanted_by(unit, is_fraction=not unit)
        self.readout, self.picture = _UNANSWERED, b""
        self._image, self._text = widgets.Image(format="png"), widgets.HTML()
        self._marks: list[Any] = []
        if isinstance(answer, dict):
            self._inputs = [widgets.Button(description=choice, layout={"width": "auto"}) for choice in answer]
            for button in self._inputs:
                button.on_click(lambda button: self.commit(button.description))
            row = [widgets.Label("Your guess:"), *self._inputs]
        else:
            button = widgets.Button(description="Show the answer", layout={"width": "auto"})
            button.on_click(lambda _: self._entered())
            row = self._inputs = [Entry(f"Your guess ({unit}):" if unit else "Your guess:", self._entered), button]
        self._undo = widgets.Button(description="Take it back", layout={"width": "auto", "display": "none"})
        self._undo.on_click(lambda _: self.take_back())
        self._undo.add_class("lifetools-undo")
        row = widgets.HBox([*row, self._undo], layout={"flex_flow": "row wrap"})
        super().__init__([row, self._text] if ax is None else [self._image, row, self._text])
        self.add_class("lifetools-guess")
        if ax is not None:
            import matplotlib.pyplot as plt

            self._figure = cast(Any, ax.get_figure(root=True))
            plt.close(self._figure)  # or the notebook would show it a second time
            fit_to_the_projector(self._figure, _OF_A_SCREEN)
            fit_figure(self._figure)
            self._image.layout = {"width": f"{self._figure.bbox.width:.0f}px", "max_width": "100%"}
            self._redraw()
            self._plain = self.picture, ax.get_xlim(), ax.get_ylim()
        self._say("")

    def _still(self) -> Image.Image | None:
        choices = list(self._answer) if isinstance(self._answer, dict) else [f"{' ' * 20}{self._unit}"]
        return super()._still() or row_of_boxes("Your guess:", choices)

    def _for_a_page(self) -> dict[str, Any]:
        if isinstance(self._answer, dict):
            return {"guess": {"choices": list(self._answer), "answer": max(self._answer, key=self._answer.__getitem__)}}
        return {"guess": {"answer": rounded(self._answer), "unit": self._unit, "wanted": self._wanted}}

    def _record(self) -> Record:
        return {} if self._ax is None else record(self._figure)

    def _entered(self) -> None:
        try:
            self.commit(typed_number(self._inputs[0].text, self._wanted, cast(float, self._answer)))
        except DataError as error:
            self._say(str(error)[0].upper() + str(error)[1:])

    def commit(self, value: Any) -> "_Guess":
        """Enter a guess from code. It stands until it is taken back."""
        if self._inputs[0].disabled:
            return self
        if isinstance(self._answer, dict):
            if value not in self._answer:
                raise DataError(f"the guess must be one of {list(self._answer)}, not {value!r}.")
            mine, right = value, max(self._answer, key=self._answer.__getitem__)
            self.readout = f"Your guess: {mine}. " + ("That is right." if mine == right else f"The answer: {right}.")
        else:
            both = {"Your guess": one_number(value, "the guess"), "The answer": self._answer}
            self.readout = " ".join(f"{name}: {rounded(number)}{self._unit}." for name, number in both.items())
            if self._ax is not None:
                self._mark(self._ax, both)
        self._settle(self.readout)
        return self

    def take_back(self) -> "_Guess":
        """Hide the answer again, and allow another guess."""
        if self._ax is not None and self._marks:
            while self._marks:
                self._marks.pop().remove()
            self.picture, across, up = self._plain
            self._ax.set(xlim=across, ylim=up)
            self._image.value, self.children = self.picture, self.children[1:]
        self.readout = _UNANSWERED
        self._settle("")
        return self

    def _settle(self, verdict: str) -> None:
        for control in self._inputs:
            control.disabled = bool(verdict)
        self._undo.layout.display = "" if verdict else "none"
        self._say(verdict)

    def _mark(self, ax: Axes, both: dict[str, float]) -> None:
        axis: Any = ax.xaxis if self._axis == "x" else ax.yaxis
        scale, line = axis.get_transform(), ax.axvline if self._axis == "x" else ax.axhline
        ends = axis.get_view_interval().copy()
        shown = {name: value for name, value in both.items() if value > 0 or axis.get_scale() != "log"}
        with matplotlib.rc_context(STYLE):
            looks: Any = {"Your guess": {"color": PURPLE, "linestyle": "--"}, "The answer": {"color": GREEN}}
            lines = [
                line(value, label=f"{name}: {rounded(value)}", lw=2.5, **looks[name]) for name, value in shown.items()
            ]
            places, (low, high) = scale.transform([*shown.values()]), sorted(scale.transform(ends))
            low, high = min(low, min(places) - _ROOM * (high - low)), max(high, max(places) + _ROOM * (high - low))
            limits = sorted(scale.inverted().transform([low, high]), reverse=bool(ends[0] > ends[1]))
            ax.set(**{f"{self._axis}lim": limits})
            key = self._figure.legend(handles=lines, loc="outside upper right", ncols=2, frameon=False, labelcolor=INK)
            self._marks = [*lines, key]
            self._redraw()
        # The projector's handout prints this one.
        unmarked = widgets.Image(value=self._plain[0], format="png", layout={"display": "none"})
        self.children = (unmarked.add_class("lifetools-unmarked"), *self.children)

    def _redraw(self) -> None:
        self._image.value = self.picture = png(self._figure)

    def _say(self, text: str) -> None:
        described = f'<span role="img" aria-label="{html.escape(self._alt)}"></span>' if self._alt else ""
        self._text.value = (
            f'{described}<div role="status" class="mathjax_ignore" style="font-weight:600;font-size:1.1em;'
            f'min-height:1.6em;line-height:1.6">{html.escape(text)}</div>{STOPPED}'
        )
