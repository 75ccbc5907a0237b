"""What several tests share."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PINNED = os.environ.get("LIFETOOLS_UNPINNED", "0") in ("", "0")  # stored outputs hold for the pinned versions only
PATIENCE = 600  # seconds. A wait ends when its event comes: this limit only stops a test that would hang.
