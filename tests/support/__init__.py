"""What several tests share."""

import os
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PINNED = os.environ.get("LIFETOOLS_UNPINNED", "0") in ("", "0")  # stored outputs hold for the pinned versions only
PATIENCE = 300  # seconds. A wait ends when its event comes: this limit only stops a test that would hang.


def until(happened, failure, pause=time.sleep):
    """Wait until `happened()` gives something, and return that."""
    deadline = time.monotonic() + PATIENCE
    while not (found := happened()):
        assert time.monotonic() < deadline, failure
        pause(0.2)
    return found


def first_then_sweep(cases):
    """The plain command takes the first of these cases, and --all takes the rest too."""
    first, *rest = cases
    return [first, *(pytest.param(case, marks=pytest.mark.sweep) for case in rest)]
