"""The work of start.py: make the private environment, then hand over to it.

This package runs before anything is installed. It imports the standard library only, and nothing else of lifetools.
LIFETOOLS_ENV names another folder for the environment. LIFETOOLS_UNPINNED=1 takes the newest versions.
"""

import compileall
import io
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

from .environment import Environment
from .failures import SetupError, cause

ROOT = Path(__file__).resolve().parents[3]
EXTRAS_FOR = {"test": {"dev"}, "new": set(), "refresh": set(), "present": set(), "site": {"site"}, "mark": {"mark"}}


def _hand_over(command: list[str]) -> NoReturn:
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the child
    sys.exit(subprocess.run(command).returncode)


def main(arguments: list[str], usage: str) -> None:
    first = arguments[0] if arguments else ""
    if first in ("-h", "--help"):
        print(usage)
        return
    folder = Path(os.environ.get("LIFETOOLS_ENV") or ROOT / ".venv-course").absolute()
    environment = Environment(ROOT, folder, pinned=os.environ.get("LIFETOOLS_UNPINNED", "0") in ("", "0"))
    for stream in (sys.stdout, sys.stderr):  # a folder's name may have letters that the console lacks
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    extras = EXTRAS_FOR.get(first, set())
    if first == "test" and any(argument.startswith(("--all", "-m")) for argument in arguments):
        extras = extras | {"site", "hub"}
    try:
        environment.ensure(extras)
    except (SetupError, OSError) as error:
        sys.exit(f"The course could not be set up. {cause(error)}")
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run the same command again to finish setting up.")
    # Every kernel finds lifetools through PYTHONPATH. Some systems misread or skip a .pth file.
    for name, ours in (("PATH", environment.python.parent), ("PYTHONPATH", ROOT)):
        os.environ[name] = os.pathsep.join(filter(None, [str(ours), os.environ.get(name)]))
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    python = str(environment.python)
    if first == "test":
        os.chdir(ROOT)
        os.environ.setdefault("OMP_NUM_THREADS", "1")
        for package in ("lifetools", "lifetools_course"):  # once, and not again in each kernel that the tests start
            compileall.compile_dir(ROOT / package, quiet=2)
        # nbval needs the cells of a notebook to stay on one worker. In their own order, the short tests come last.
        workers = ["-n", "auto", "--maxprocesses=4", "--dist=loadscope", "--no-loadscope-reorder"]
        _hand_over([python, "-m", "pytest", *workers, *arguments[1:]])
    lifetools = [python, "-P", "-m", "lifetools"]  # -P: never a lifetools in the folder that the user is in
    if first in EXTRAS_FOR:
        _hand_over([*lifetools, first, "--course", str(ROOT), *arguments[1:]])
    if first == "edit":
        _hand_over([*lifetools, "course", str(ROOT), *arguments[1:]])
    _hand_over([*lifetools, "course", str(ROOT / "my-course"), *arguments])
