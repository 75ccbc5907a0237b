"""The look of every figure: colours, markers and sizes."""

from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.axes import Axes

from ._ticks import fit_ticks

# Okabe and Ito's palette, which colour-blind readers can tell apart. A line style or marker always goes with it.
BLUE, ORANGE, GREEN, PURPLE, YELLOW, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
INK, GREY = "#222222", "#767676"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, YELLOW, SKY, INK)
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
MARKERS = ("o", "s", "D", "P", "X", "*")  # triangles are kept for censored units

STYLE: dict[Any, Any] = {
    "figure.figsize": (8, 4.2),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 12,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8e8e8",
    "lines.linewidth": 2.0,
    "legend.fontsize": 11,
    "legend.edgecolor": "#d8d8d8",
    "legend.framealpha": 0.85,
}


def small(share: float) -> float:
    """A size of type, as a share of the user's own."""
    return float(share * matplotlib.rcParams["font.size"])


def look(position: int) -> dict[str, Any]:
    """The colour and line style of the group in this position."""
    colours = (*COLOURS[:-1], "#8c510a", GREY)  # ink is kept for the line at use
    return {"color": colours[position % len(colours)], "linestyle": DASHES[position % len(DASHES)]}


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    fit_ticks(ax)
    return ax


def plain(text: Any) -> str:
    """Text from a table, safe from being read as mathematics or as a hidden legend entry."""
    text = f"{text:g}" if isinstance(text, float) else str(text)
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")
