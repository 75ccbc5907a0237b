"""The course in the browser alone: JupyterLite, with Python from Pyodide. The result is plain files."""

import json
import shutil
import tempfile
import zlib
from pathlib import Path
from typing import Any

from ..editions import checksum
from . import packages
from .builder import Builder

_HERE = Path(__file__).parent
_SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {
        "autosaveInterval": 5,
        "defaultViewers": {"markdown": "Markdown Preview"},
    },
    # In milliseconds. The first Tab imports the completer, and by default an answer after one second is dropped.
    "@jupyterlab/completer-extension:manager": {"providerTimeout": 30_000},
}


def write_live(course: Path, names: list[str], own: dict[str, bytes], target: Path, pyodide: Path | None) -> None:
    """`own` has a lecturer's course.toml, code and data."""
    if pyodide:
        packages.check_copy(pyodide)
    builder = Builder()
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder)
        notebooks = {name: _copy(course / name, source / "files" / name) for name in names}
        extensions = [shutil.copytree(_HERE.parent / "jupyter/labextensions/lifetools", source / "ours/lifetools")]
        extensions.append(shutil.copytree(_HERE / "extension", source / "ours/lifetools-live"))
        (source / "overrides.json").write_text(json.dumps(_SETTINGS), encoding="utf-8")
        builder.build(source, target, extensions)
    kernel = packages.write(builder, own, target, pyodide)
    path = target / "jupyter-lite.json"
    settings = json.loads(path.read_text(encoding="utf-8"))
    settings["jupyter-config-data"] |= {
        "appName": "Lifetime regression",
        # Or each visit would open all the earlier notebooks again, and start a Python for each.
        "enableMemoryStorage": True,
        "workspacesStorageDrivers": ["memoryStorageDriver"],
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
        "lifetoolsNotebooks": {name: about for name, about in notebooks.items() if about},
    }
    path.write_text(json.dumps(settings, indent=1), encoding="utf-8")


def _copy(path: Path, copy: Path) -> dict[str, Any] | None:
    """A notebook gets the browser's kernel, and two checksums: of its sources, and of its whole edition.

    By these the page can tell a saved copy in which nothing was typed, and that a newer edition may replace.
    """
    copy.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix != ".ipynb":
        shutil.copyfile(path, copy)
        return None
    content = path.read_bytes()
    book = json.loads(content)
    for output in (output for cell in book["cells"] for output in cell.get("outputs", []) if "text" in output):
        output["text"] = "".join(output["text"])  # JupyterLite would show a comma between the lines of a list
    book["metadata"]["kernelspec"] = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
    book["metadata"]["lifetools"] = stamp = {"sources": checksum(book), "edition": zlib.crc32(content)}
    copy.write_text(json.dumps(book, ensure_ascii=False), encoding="utf-8")
    return stamp | {"title": "".join(book["cells"][0]["source"]).partition("\n")[0]}
