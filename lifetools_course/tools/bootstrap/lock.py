"""One installer at a time."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .installer import say


@contextmanager
def only_installer(path: Path) -> Iterator[None]:
    """Wait for any other start.py to finish installing. The system frees the lock if its holder dies."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+") as file:
        for attempt in range(sys.maxsize):
            try:
                if sys.platform == "win32":
                    import msvcrt

                    msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
                else:
                    import fcntl

                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except (BlockingIOError, PermissionError):
                if attempt == 0:
                    say("Waiting for another start.py to finish installing.")
                time.sleep(1)
            except OSError:  # a network drive that has no locks
                break
        yield
