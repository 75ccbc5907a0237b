"""What Python in the browser loads: a part of Pyodide's own distribution, some further wheels, and lifetools.

All are listed in one lock file and loaded when the kernel starts, so that no notebook needs `%pip`.
"""

import hashlib
import io
import json
import shutil
import zipfile
from pathlib import Path
from typing import Any

from lifetools import __version__
from lifetools._catalogue.course import LIST, course_at
from lifetools._common.errors import DataError
from lifetools._common.paths import COURSE, PACKAGES

from .builder import Builder

_HERE = Path(__file__).parent
# The version, and the name, size and SHA-256 of each file that we use, as the official lock file has them.
PYODIDE = json.loads((_HERE / "pyodide.json").read_text(encoding="utf-8"))
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE['version']}/full/"
_CODE = [
    "lifetools/**/*.py",
    "lifetools/**/*.pyi",
    "lifetools/kit/*.js",
    "lifetools/kit/*.css",
    "lifetools_course/*.py*",
    "lifetools_course/lessons/**/*.py",
]
_ON_IMPORT = {"matplotlib-fontja": ["matplotlib_fontja"]}  # 4 MB that few need


def check_copy(folder: Path) -> None:
    for name, about in (PYODIDE["core"] | PYODIDE["wheels"]).items():
        path = folder / name
        if not path.is_file():
            fault = f"lacks {name}"
        elif name in PYODIDE["wheels"] and _hash(path.read_bytes()) != about["sha256"]:
            fault = f"has another {name} than the official one"
        else:
            continue
        raise DataError(f"{folder} {fault}. Name the folder of Pyodide {PYODIDE['version']}'s full distribution.")


def write(builder: Builder, own: dict[str, bytes], live: Path, pyodide: Path | None) -> dict[str, Any]:
    """Write the files into the site, and give the kernel's settings. A name changes whenever its content does."""
    folder = live / "python"
    folder.mkdir()
    base = f"pyodide-{PYODIDE['version']}/" if pyodide else OFFICIAL
    if pyodide:
        (folder / base).mkdir()
        for name in PYODIDE["core"] | PYODIDE["wheels"]:
            shutil.copyfile(pyodide / name, folder / base / name)
    files = {base + name: about for name, about in PYODIDE["wheels"].items()}
    for name, content in [*((path.name, path.read_bytes()) for path in builder.wheels()), _own_code(own)]:
        (folder / name).write_bytes(content)
        files[name] = {"size": len(content), "sha256": _hash(content)}
    listed = [_entry(path, about["sha256"]) for path, about in files.items()]
    entries = {entry["name"]: entry for entry in listed}
    at_start = {name: entry for name, entry in entries.items() if name not in _ON_IMPORT}
    sizes = {entry["file_name"]: files[entry["file_name"]]["size"] for entry in at_start.values()}
    sizes |= {base + name: about["size"] for name, about in PYODIDE["core"].items() if not name.endswith(".mjs")}
    plan = {"base": base, "sizes": sizes, "lock": {"info": PYODIDE["info"], "packages": entries}}
    plan["bytecode"] = (_HERE / "bytecode.py").read_text(encoding="utf-8")
    parts = [(_HERE / name).read_text(encoding="utf-8") for name in ("download.js", "loader.js")]
    script = "\n".join([f"const PLAN = {json.dumps(plan)};", *parts]).encode()
    loader = f"loader-{_hash(script)[:12]}.js"
    (folder / loader).write_bytes(script)
    options = {"packages": list(at_start)}  # so that the kernel does not fetch them itself: loader.js does
    return {"pyodideUrl": f"./python/{loader}", "disablePyPIFallback": True, "loadPyodideOptions": options}


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _entry(path: str, sha256: str) -> dict[str, Any]:
    name, version = path.rpartition("/")[2].split("-")[:2]
    name = name.lower().replace("_", "-")
    fixed = {"depends": [], "install_dir": "site", "package_type": "package", "unvendored_tests": False}
    return {
        "name": name,
        "version": version,
        "file_name": path,
        "sha256": sha256,
        "imports": _ON_IMPORT.get(name, []),
    } | fixed


def _own_code(own: dict[str, bytes]) -> tuple[str, bytes]:
    """The library, with the code and the data of the lessons, as a zip file. The notebooks are files of the site."""
    files: dict[str, bytes] = {}
    for pattern in _CODE:
        files |= {path.relative_to(PACKAGES).as_posix(): path.read_bytes() for path in PACKAGES.glob(pattern)}
    for name in [LIST, *(entry.file for entry in course_at(COURSE).data.values())]:
        files[f"lifetools_files/{name}"] = (COURSE / name).read_bytes()
    files |= {f"lifetools_files/own/{name}": content for name, content in own.items()}  # loader.js names this folder
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], zipfile.ZIP_DEFLATED)
    return f"lifetools-{__version__}-{_hash(buffer.getvalue())[:12]}.zip", buffer.getvalue()
