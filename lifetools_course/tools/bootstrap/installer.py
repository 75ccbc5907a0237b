"""Running venv and pip, with a few lines on the screen and the rest in a log."""

import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from .failures import NoWheelError, SetupError, pip_failure, venv_failure

KNOWN_PYTHONS = "3.11 to 3.15"
# A student never compiles. With the network down, pip's usual five retries would only delay the answer.
_PIP = ["-m", "pip", "install", "--only-binary=:all:", "--retries=2", "--progress-bar=off", "--no-input"]
# Settings meant for the user's other Pythons, which would install into, or borrow from, another place.
_FOREIGN = ("PYTHONPATH", "PYTHONHOME", "PIP_TARGET", "PIP_PREFIX")


def say(doing: str) -> None:
    print(f"==> {doing}", flush=True)


def private_variables() -> dict[str, str]:
    ours = {"PYTHONIOENCODING": "utf-8", "PIP_USER": "0", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    return {name: value for name, value in os.environ.items() if name not in _FOREIGN} | ours


class Installer:
    def __init__(self, root: Path, log: Path) -> None:
        self.root, self.log = root, log

    def make_environment(self, folder: Path) -> None:
        say(f"Making a private environment in {folder}.")
        if output := self._failed([getattr(sys, "_base_executable", sys.executable), "-m", "venv", str(folder)]):
            raise venv_failure(output)

    def install(self, python: Path, extras: set[str], pinned: bool) -> None:
        """Install what the course needs: the pinned versions if they can serve, and otherwise the newest."""
        say("Downloading packages. This takes a few minutes, once.")
        pins = ["--constraint", "constraints.txt"] if pinned else []
        project = f".[{','.join(sorted(extras))}]" if extras else "."
        output = self._failed([str(python), *_PIP, *pins, "--editable", project])
        if not output:
            return
        error = pip_failure(output)
        if pinned and isinstance(error, NoWheelError):
            say(f"The pinned versions cannot be used here: {error}")
            say("Taking the newest versions instead. A last digit may then differ from the stored notebooks.")
            return self.install(python, extras, pinned=False)
        advice = f" The course has packages for Python {KNOWN_PYTHONS}." if isinstance(error, NoWheelError) else ""
        raise SetupError(f"{error}{advice}\nThe full log is in {self.log}")

    def _failed(self, command: list[str]) -> str:
        """Run a command. The result is all that it printed if it failed, and empty if it worked."""
        with subprocess.Popen(
            command,
            cwd=self.root,
            env=private_variables(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process:
            try:
                output = "".join(_with_progress(process.stdout or ()))
            except KeyboardInterrupt:  # it must have stopped writing before the old environment is put back
                process.kill()
                process.wait()
                raise
        with suppress(OSError), self.log.open("a", encoding="utf-8") as log:  # the disk may be what failed
            log.write(f"$ {' '.join(command)}\n{output}")
        return (output or f"error: exit code {process.returncode}") if process.returncode else ""


def _with_progress(lines: Iterable[str]) -> Iterator[str]:
    found = 0
    for line in lines:
        if line.startswith("Collecting ") and sys.stdout.isatty():
            found = found + 1
            print(f"    {found} found", end="\r", flush=True)
        elif line.startswith("Installing collected packages"):
            say(f"Installing {line.count(',') + 1} packages.")
        yield line
