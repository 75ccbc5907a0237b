"""Where the course's files are: inside the package when installed from a wheel, beside it in a checkout."""

import sys
from pathlib import Path

PACKAGES = Path(__file__).resolve().parents[2]  # the folder that holds this package, and the code of the lessons
_BUNDLED = PACKAGES / "lifetools" / "_bundled"
COURSE = _BUNDLED if _BUNDLED.is_dir() else PACKAGES
IN_BROWSER = sys.platform == "emscripten"  # Pyodide, which has no threads and no other processes
