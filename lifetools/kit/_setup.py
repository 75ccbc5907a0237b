"""`setup`: the look of the course's notebooks."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from .._common.display import number
from .._common.errors import DataWarning
from .._common.paths import IN_BROWSER


def setup() -> None:
    """Give a notebook the course's figure style, round what it displays, and print a `DataWarning` as a note.

    It changes settings of matplotlib, numpy, pandas and IPython until the kernel stops. No result depends on it.

    >>> with pd.option_context("display.float_format", None), np.printoptions(), warnings.catch_warnings():
    ...     with matplotlib.rc_context():
    ...         lt.setup()
    ...         print(np.array([1 / 3]))
    [0.3333]
    """
    import matplotlib
    from IPython.core.getipython import get_ipython

    from ..plot._record import KEY, record
    from ..plot._style import STYLE

    if shell := get_ipython():
        import matplotlib.pyplot as plt

        plt.close(plt.figure())  # Jupyter's backend sets its own style when it starts: let it do so first
        assert shell.display_formatter is not None
        plain = shell.display_formatter.formatters["text/plain"]
        for kind in (float, np.float64):
            plain.for_type(kind, lambda value, printer, _: printer.text(number(value) or "nan"))
        for whole in (np.int64, np.bool_):
            plain.for_type(whole, lambda value, printer, _: printer.text(str(value)))
        # A figure that is shown without lt.plot.show gets its record too.
        shell.display_formatter.mimebundle_formatter.for_type(plt.Figure, lambda figure: ({}, {KEY: record(figure)}))
    matplotlib.rcParams.update(STYLE)
    np.set_printoptions(precision=4, suppress=True, linewidth=100)
    if shell and IN_BROWSER:  # there each cell runs in a context of its own, and numpy keeps its options in the context
        options = np.get_printoptions()
        shell.events.register("post_run_cell", lambda _: options.update(np.get_printoptions()))
        shell.events.register("pre_run_cell", lambda _: np.set_printoptions(**options))
    pd.set_option("display.float_format", number)
    show = warnings.showwarning

    def note(message: Any, category: type[Warning], *rest: Any, **named: Any) -> None:
        if issubclass(category, DataWarning):
            print(f"Note: {message}")
        else:
            show(message, category, *rest, **named)

    warnings.showwarning = note
    warnings.simplefilter("always", DataWarning)
