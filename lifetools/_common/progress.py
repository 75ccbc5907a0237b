"""A progress bar for a long simulation, which leaves nothing behind."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .errors import DataError

Progress = bool | Callable[[float], Any] | None
_PATIENCE = 2.0  # seconds before a bar appears


class _CellOutput:
    """Stands in for a terminal. A notebook would store all that was printed, so the bar is one output that changes."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self.handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        shown = {"text/plain": text.strip()} if text.strip() else {}
        if self.handle:
            self.handle.update(shown, raw=True)
        elif shown:
            self.handle = display(shown, raw=True, display_id=True)

    def flush(self) -> None:
        pass


@contextmanager
def reporter(progress: Progress) -> Iterator[Callable[[float], Any]]:
    """A function to call with the fraction done."""
    if callable(progress):
        yield progress
    elif progress is None or progress is False:
        yield lambda done: None
    elif progress is True:
        from tqdm import tqdm

        tqdm.monitor_interval = 0  # a browser has no threads
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        file = _CellOutput() if hasattr(shell, "kernel") else sys.stderr
        form = "Simulating: {percentage:3.0f}% |{bar:30}| {remaining} left"
        with tqdm(total=1.0, file=file, delay=_PATIENCE, leave=False, bar_format=form) as bar:
            yield lambda done: bar.update(done - bar.n)
    else:
        raise DataError(f"progress must be True, False, or a function of the fraction done, not {progress!r}.")
