"""How Python gets into the browser: whole, checked, ahead of the first cell, and beside the student's own modules."""

import pytest
from playwright.sync_api import expect

from lifetools_course.tools.contents import START_PAGE
from support.live import open_live, printed_by, pyodide_copy, read_for_a_while, visitor

pytestmark = pytest.mark.live

# A wheel lists the size and the hash of each of its files.
WRONG_FILES = """import base64, hashlib, importlib.metadata
files = [file for found in importlib.metadata.distributions() for file in found.files if file.hash]
sized = [file.locate().stat().st_size == file.size for file in files]
digest = lambda file: base64.urlsafe_b64encode(hashlib.sha256(file.read_binary()).digest()).decode().rstrip("=")
print(len(files) > 5000, all(sized), [str(file) for file in files if digest(file) != file.hash.value])"""
OWN_MODULES = """import importlib, pathlib
for name, code in {"mine": "from other import life", "other": "life = 7", "third": "life = 8"}.items():
    pathlib.Path(f"{name}.py").write_text(code)
importlib.invalidate_caches()
import mine
print(mine.life, importlib.import_module("third").life)"""
IMPORTED = """import sys
print("lifetools" in sys.modules, sys.modules["pandas"].options.display.max_columns)"""


def test_packages_are_imported_ahead_and_whole_and_a_students_modules_are_found(site, tmp_path):
    with visitor(tmp_path) as page:
        open_live(page, site.site, START_PAGE)
        read_for_a_while(page)
        expect(printed_by(page, IMPORTED)).to_have_text("False 20")  # pandas' setting for a notebook; a terminal has 0
        expect(printed_by(page, WRONG_FILES)).to_have_text("True True []")
        expect(printed_by(page, OWN_MODULES)).to_have_text("7 8")


@pytest.mark.parametrize(
    ("name", "sent", "share", "named"),
    [
        ("/cycler-", "six-*.whl", 1, "cycler-0.12.1-py3-none-any.whl"),  # a sound zip file: only its hash is wrong
        ("pyodide.asm.wasm", "pyodide.asm.wasm", 0.5, "Pyodide's own files"),
        ("python_stdlib.zip", "python_stdlib.zip", 0.5, "Pyodide's own files"),
    ],
)
def test_a_damaged_download_is_named_and_is_not_kept(site, tmp_path, monkeypatch, name, sent, share, named):
    whole = next(pyodide_copy().glob(sent)).read_bytes()
    (wrong := tmp_path / "wrong").write_bytes(whole[: int(share * len(whole))])
    with visitor(tmp_path / "profile") as page:
        with monkeypatch.context() as patch:
            patch.setitem(site.swapped, name, wrong)
            page.goto(f"{site.site}live/lab/index.html?path={START_PAGE}")
            expect(page.locator("#lifetools-bar")).to_contain_text("Python could not be loaded")
            expect(page.locator("#lifetools-bar")).to_contain_text(f"{named} arrived damaged")
        open_live(page, site.site, START_PAGE)
        expect(printed_by(page, "from cycler import cycler; print(len(cycler(x=[1, 2])))")).to_have_text("2")
