"""Where the course's files are: in a folder of their own when installed from a wheel, and at the top of a checkout."""

import sys
from pathlib import Path

PACKAGES = Path(__file__).resolve().parents[2]  # the folder that holds this package, and the code of the lessons
_BUNDLED = PACKAGES / "lifetools_files"
COURSE = _BUNDLED if _BUNDLED.is_dir() else PACKAGES
IN_BROWSER = sys.platform == "emscripten"  # Pyodide, which has no threads and no other processes
