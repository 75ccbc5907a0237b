"""The private environment: made once, made again when it is out of date or damaged, and never lost on the way."""

import hashlib
import os
import shutil
import subprocess
import tomllib
from contextlib import suppress
from pathlib import Path

from .failures import SetupError, cause
from .installer import Installer, private_variables, say
from .lock import only_installer

# Run by the environment's own Python. The first is quick enough for every start; the second proves a new install.
_NEEDED = ["jupyterlab", "ipykernel", "ipywidgets", "zmq", "numpy", "scipy", "pandas", "matplotlib", "lazy_loader"]
_FIND = f"import sys, importlib.util as u; sys.exit(not all(u.find_spec(name).origin for name in {_NEEDED}))"
_IMPORT = f"import {', '.join(_NEEDED)}, scipy.special"
_PACKAGE = "package:"


class Environment:
    """A virtual environment that counts as finished only once its stamp is written, as the last step.

    The stamp lists a fingerprint of the requirements, the extras, and each package that was installed.
    """

    def __init__(self, root: Path, folder: Path, pinned: bool = True) -> None:
        self.root, self.folder, self.pinned = root, folder.resolve(), pinned
        self.python = self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self.stamp = self.folder / "lifetools-ready"
        self.owner = self.folder / "lifetools-made-this"
        self.previous = self._beside("previous")
        self.installer = Installer(root, self._beside("log"))

    def _beside(self, ending: str) -> Path:
        return self.folder.with_name(f"{self.folder.name}.{ending}")

    def fingerprint(self) -> str:
        """Changes when the requirements do, or when the project is moved: pip's scripts hold their own path."""
        try:
            project = tomllib.loads((self.root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        except (ValueError, KeyError) as error:
            raise SetupError(f"pyproject.toml cannot be read ({error}). Undo the last change to it.") from None
        wanted = [project.get(key) for key in ("dependencies", "optional-dependencies", "scripts")]
        pins = (self.root / "constraints.txt").read_bytes().split()
        return hashlib.sha256(repr([wanted, pins, str(self.root), str(self.folder), self.pinned]).encode()).hexdigest()

    def _stamped(self) -> list[str]:
        return self.stamp.read_text(errors="replace").split() if self.stamp.exists() else []

    def _package_folders(self) -> list[Path]:
        return [*self.folder.glob("Lib/site-packages"), *self.folder.glob("lib/python*/site-packages")]

    def _packages(self) -> set[str]:
        found = (about for folder in self._package_folders() for about in folder.glob("*.dist-info"))
        return {_PACKAGE + about.name.split("-")[0].lower() for about in found} - {_PACKAGE + "lifetools"}

    def _fault_in(self, code: str) -> str | None:
        """Why the environment's Python cannot run this, or None if it can."""
        try:
            done = subprocess.run([self.python, "-P", "-c", code], env=private_variables(), capture_output=True)
        except OSError as error:
            return str(error)
        said = done.stderr.decode(errors="replace").strip().splitlines() or [f"exit code {done.returncode}"]
        return said[-1] if done.returncode else None

    def _works(self) -> bool:
        """Whether the course can run here. After an upgrade of Python, or a deletion, it cannot."""
        if not self.stamp.exists():
            return False
        self._point_editors_here()
        return self._fault_in(_FIND) is None

    def _is_current(self) -> bool:
        stamped = self._stamped()
        whole = {word for word in stamped if word.startswith(_PACKAGE)} <= self._packages()
        return stamped[:1] == [self.fingerprint()] and whole and self._works()

    def ensure(self, extras: set[str]) -> None:
        """Have a working environment with these extras, or raise `SetupError` and leave it as it was."""
        with suppress(SetupError):
            if extras <= set(self._stamped()) and not self.previous.exists() and self._is_current():
                return
        with only_installer(self._beside("lock")):
            self._finish_replacing()
            have = {word for word in self._stamped()[1:] if not word.startswith(_PACKAGE)}
            try:
                if not self._is_current():
                    self._replace(extras | have)
                elif not extras <= have:  # pip only adds packages here, so the course works whatever happens
                    self.installer.log.unlink(missing_ok=True)
                    self._install(extras | have)
            except (SetupError, OSError) as error:
                if not (extras <= have and self._works()):
                    raise
                say(f"The environment could not be brought up to date. {cause(error)}")
                say("Going on with the environment as it was.")

    def _replace(self, extras: set[str]) -> None:
        """Build in place, since an environment holds its own path. The old one waits beside it meanwhile."""
        if self.folder.exists() and any(self.folder.iterdir()) and not self.owner.exists():
            raise SetupError(f"{self.folder} was not made by start.py. Move it away, or name another in LIFETOOLS_ENV.")
        self.installer.log.unlink(missing_ok=True)
        if self.stamp.exists():
            say("The course, its folder or Python has changed, or the environment is damaged. Making it again.")
            self.folder.rename(self.previous)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self.owner.touch()
            _empty(self.folder, self.owner.name)
            self.installer.make_environment(self.folder)
            self._install(extras)
        finally:
            self._finish_replacing()

    def _finish_replacing(self) -> None:
        """Drop the old environment if the new one is finished, and otherwise put it back. Also run after a crash."""
        if not self.previous.exists():
            return
        if any(self.previous.iterdir()) and not (self.previous / self.owner.name).exists():
            raise SetupError(f"{self.previous} was not made by start.py. Move it away.")
        loser = self.previous if self.stamp.exists() else self.folder
        if loser.exists():
            (loser / self.stamp.name).unlink(missing_ok=True)
            if (loser / self.owner.name).exists():
                _empty(loser, self.owner.name)
                (loser / self.owner.name).unlink()
            loser.rmdir()
        if loser == self.folder:
            self.previous.rename(self.folder)

    def _install(self, extras: set[str]) -> None:
        self.installer.install(self.python, extras, self.pinned)
        self._point_editors_here()
        say("Checking the packages.")
        if fault := self._fault_in(_IMPORT):
            raise SetupError(f"The packages were installed, but do not run on this machine: {fault}")
        draft = self.stamp.with_suffix(".part")
        draft.write_text("\n".join([self.fingerprint(), *sorted(extras), *sorted(self._packages())]))
        draft.replace(self.stamp)

    def _point_editors_here(self) -> None:
        """Rewrite pip's .pth file in ASCII, for an editor that uses this environment without start.py.

        Before 3.12.4, Python reads that file in the locale's encoding: an accent loses the path, or stops Python.
        """
        for path in (path for folder in self._package_folders() for path in folder.glob("*lifetools.pth")):
            line = str(self.root)
            with suppress(ValueError):  # on another drive
                line = os.path.relpath(self.root, path.parent)
            line = line if line.isascii() else f"import sys; sys.path.append({str(self.root)!a})"
            with suppress(OSError):  # a read-only environment still serves
                if path.read_bytes() != line.encode():
                    path.write_bytes(line.encode())


def _empty(folder: Path, but: str) -> None:
    for old in folder.iterdir():
        if old.name != but:
            shutil.rmtree(old) if old.is_dir() and not old.is_symlink() else old.unlink()
