"""A marking folder: an nbgrader course, with one more file for what nbgrader does not record.

.lifetools-marking is {"format": 2, "labs": {lab: {...}}}. In format 1 it was empty. For each lab there are:
"names", the name of each student of Moodle or Canvas; "notes", about each hand-in; "again", who handed in again;
"changed", the parts that changed after they were marked; "written", each version of each row of the table; and "typed",
what the lecturer typed into that.
"""

import json
import os
import subprocess
import sys
from itertools import count
from pathlib import Path
from typing import Any

from lifetools._common.errors import DataError
from lifetools._common.writing import write_whole

FORMAT = 2
_RECORD = ".lifetools-marking"
_LONGEST_RUN = 1800  # seconds


class Folder:
    def __init__(self, path: Path, lab: str) -> None:
        self.path, self.lab = path, lab
        if path.exists() and any(path.iterdir()) and not (path / _RECORD).exists():
            raise DataError(f"{path} holds other files. Move it away.")
        path.mkdir(parents=True, exist_ok=True)
        (path / _RECORD).touch()
        try:
            self._record = json.loads((path / _RECORD).read_bytes() or b'{"format": 1, "labs": {}}')
        except ValueError:
            raise DataError(f"{path / _RECORD} is damaged. Empty it: the marks are in other files.") from None
        if self._record["format"] > FORMAT:
            raise DataError(f"{path} was written by a newer lifetools. Upgrade.")

    def about(self, what: str) -> dict[str, Any]:
        return self._record["labs"].setdefault(self.lab, {}).setdefault(what, {})

    def save(self) -> None:
        write_whole(self.path / _RECORD, json.dumps(self._record | {"format": FORMAT}, indent=1).encode())

    def notebook(self, step: str, student: str = "") -> Path:
        return self.path / step / student / self.lab / f"{self.lab}.ipynb"

    def write(self, path: Path, content: bytes) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)

    def keep_earlier(self, name: str, content: bytes) -> None:
        """Keep a version of a file that is about to be replaced, as earlier/1 name, earlier/2 name, ..."""
        places = (self.path / "earlier" / f"{number} {name}" for number in count(1))
        self.write(next(path for path in places if not path.exists() or path.read_bytes() == content), content)

    def gradebook(self) -> Any:
        from nbgrader.api import Gradebook

        return Gradebook(f"sqlite:///{self.path / 'gradebook.db'}")

    def nbgrader(self, command: str, *options: str) -> None:
        arguments = [sys.executable, "-m", "nbgrader", command, self.lab, *options, "--log-level=ERROR"]
        # nbgrader calls programs of this environment by name.
        path = {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])}
        try:
            done = subprocess.run(
                arguments,
                cwd=self.path,
                env=os.environ | path,
                capture_output=True,
                errors="replace",
                timeout=_LONGEST_RUN,
            )
        except subprocess.TimeoutExpired:
            raise DataError(f"nbgrader ran for more than {_LONGEST_RUN // 60} minutes.") from None
        if done.returncode:
            with (self.path / "nbgrader.log").open("a", encoding="utf-8") as log:
                log.write(done.stderr)
            raise DataError(f"nbgrader stopped: see {log.name}.")
