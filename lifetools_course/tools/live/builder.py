"""The environment in which JupyterLite is built. It stands apart, since its kernel does not work in JupyterLab."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from lifetools._common.errors import DataError

from ..bootstrap.lock import only_installer

_HERE = Path(__file__).parent
_TOOLS = ["jupyterlite-core==0.8.7", "jupyterlite-pyodide-kernel==0.8.7", "jupyter-server>=2,<3"]
_WIDGETS = ["jupyterlab-widgets==3.0.17", "anywidget==0.11.0"]  # for their JavaScript alone
_BROWSER = ["--python-version=3.14", "--platform=pyemscripten_2026_0_wasm32", "--no-deps"]


def cache() -> Path:
    """What was downloaded for a live site, kept for the next time. It may be deleted."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache")
    folder = Path(os.environ.get("LIFETOOLS_CACHE") or usual / "lifetools").absolute()
    folder.mkdir(parents=True, exist_ok=True)
    return folder


class Builder:
    def __init__(self) -> None:
        wanted = repr([_TOOLS, _WIDGETS, (_HERE / "wheels.txt").read_text(encoding="utf-8"), sys.version])
        self._folder = cache() / f"live-{hashlib.sha256(wanted.encode()).hexdigest()[:12]}"
        self._python = self._folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        with only_installer(cache() / "live.lock"):
            if not ((self._folder / "ready").exists() and self._python.exists()):
                print(f"Downloading JupyterLite and the browser's packages into {self._folder}", flush=True)
                shutil.rmtree(self._folder, ignore_errors=True)
                _run("make an environment", sys.executable, "-m", "venv", self._folder)
                self._pip("install", *_TOOLS)
                self._pip("install", "--no-deps", *_WIDGETS)
                self._pip("download", *_BROWSER, "-r", _HERE / "wheels.txt", "-d", self._folder / "wheels")
                (self._folder / "ready").touch()

    def _pip(self, *arguments: Any) -> None:
        _run(
            "get its packages. Is there a network?", self._python, "-m", "pip", *arguments, "-q", "--only-binary=:all:"
        )

    def wheels(self) -> list[Path]:
        """Those of wheels.txt, and those of the kernel itself."""
        own = self._folder / "share/jupyter/labextensions/@jupyterlite/pyodide-kernel-extension/static/pypi"
        kernel = [path for path in own.glob("*.whl") if not path.name.startswith("widgetsnbextension")]
        return sorted([*self._folder.glob("wheels/*.whl"), *kernel])

    def build(self, source: Path, target: Path, extensions: list[Path]) -> None:
        options = ["--apps=lab", "--no-sourcemaps", "--no-unused-shared-packages", "--contents=files"]
        options += [f"--LiteBuildConfig.federated_extensions={path}" for path in extensions]
        command = [self._python, "-m", "jupyterlite_core", "build", f"--output-dir={target}", *options]
        _run("be built", *command, folder=source)


def _run(aim: str, *command: Any, folder: Path | None = None) -> None:
    apart = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "JUPYTER", "PIP_CONSTRAINT"))}
    done = subprocess.run(command, cwd=folder, env=apart | {"PYTHONUTF8": "1"}, capture_output=True, errors="replace")
    if done.returncode:
        raise DataError(f"JupyterLite could not {aim}\n{(done.stdout + done.stderr)[-2000:]}")
