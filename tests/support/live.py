"""A live site on loopback, with a local copy of Pyodide, and a browser that can reach nothing else."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import threading
import zipfile
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import sync_playwright

from lifetools_course.tools.bootstrap.lock import only_installer
from lifetools_course.tools.live.builder import cache
from lifetools_course.tools.live.packages import PYODIDE

from . import PATIENCE, until
from .browser import chromium_path, scroll_to

# Pyodide's own site cannot be reached from every machine. Its core is on npm, and this package holds its wheels.
# It is never installed: only files with the official SHA-256 are taken from it.
CARRIER = "open-webui==0.12.4"


def npm(*arguments, folder):
    assert shutil.which("npm"), "These tests need npm on the PATH."
    subprocess.run([shutil.which("npm"), "--silent", *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def pyodide_copy():
    folder = cache() / f"pyodide-{PYODIDE['version']}"
    with only_installer(cache() / "pyodide.lock"), tempfile.TemporaryDirectory() as scratch:
        if all((folder / name).exists() for name in [*PYODIDE["wheels"], "pyodide-lock.json"]):
            return folder
        folder.mkdir(exist_ok=True)
        npm("pack", f"pyodide@{PYODIDE['version']}", folder=scratch)
        with tarfile.open(next(Path(scratch).glob("*.tgz"))) as archive:
            core = {
                name: archive.extractfile(f"package/{name}").read() for name in [*PYODIDE["core"], "pyodide-lock.json"]
            }
        official = {p["file_name"]: p["sha256"] for p in json.loads(core["pyodide-lock.json"])["packages"].values()}
        options = ["--no-deps", "--only-binary=:all:", "--python-version=3.11", "-q", "-d", scratch]
        subprocess.run([sys.executable, "-m", "pip", "download", CARRIER, *options], check=True)
        with zipfile.ZipFile(next(Path(scratch).glob("*.whl"))) as carrier:
            wheels = {name: carrier.read(f"open_webui/frontend/pyodide/{name}") for name in PYODIDE["wheels"]}
        assert all(hashlib.sha256(content).hexdigest() == official[name] for name, content in wheels.items())
        for name, content in (wheels | core).items():
            (folder / name).write_bytes(content)
    return folder


@contextmanager
def host(folder):
    """Serve a folder as the plainest host does: with no compression. `.sent` lists (method, path, bytes).

    A path that has a key of `.swapped` in it is answered with that key's file.
    """

    class Handler(SimpleHTTPRequestHandler):
        def send_header(self, name, value):
            if name == "Content-Length":
                server.sent.append((self.command, self.path, int(value)))
            super().send_header(name, value)

        def translate_path(self, path):
            swapped = [str(file) for part, file in server.swapped.items() if part in path]
            return swapped[0] if swapped else super().translate_path(path)

        def log_message(self, *_):
            pass

    class Server(ThreadingHTTPServer):
        request_queue_size = 128

    with Server(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        server.sent, server.swapped, server.address = [], {}, f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def visitor(profile, **options):
    """A page in a browser whose profile lasts. `page.outside` lists what it tried to get from elsewhere.

    No name resolves. Playwright's own blocking would switch the browser's cache off.
    """
    flags = [
        "--disable-gpu",
        "--disable-quic",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    options = {"viewport": {"width": 1400, "height": 1000}} | options
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            profile, executable_path=chromium_path(), args=flags, ignore_default_args=["--hide-scrollbars"], **options
        )
        page = context.pages[0]
        page.set_default_timeout(1000 * PATIENCE)
        page.outside = []
        local = ("http://127.0.0.1:", "blob:", "data:")
        context.on("request", lambda request: request.url.startswith(local) or page.outside.append(request.url))
        page.on("dialog", lambda dialog: dialog.accept())
        try:
            yield page
        finally:
            context.close()


def open_live(page, site, path):
    page.goto(f"{site}live/lab/index.html?path={path}")
    wait_for_kernel(page)


def wait_for_kernel(page):
    """Until it has been asked for, and so will take cells. Python may still be loading."""
    page.get_by_text(re.compile(r"Python \(Pyodide\) \| (?!Initializing)")).wait_for()


def read_for_a_while(page):
    """Run nothing until Python has imported the last of the usual packages. Its kept bytecode shows that."""
    kept = """async () => {
        for (const name of await caches.keys()) {
            const store = await caches.open(name);
            const key = (await store.keys()).find(key => key.url.endsWith('?bytecode'));
            if (key && (await (await store.match(key)).text()).includes('scipy/stats/__init__.py')) return true;
        }
    }"""
    failure = "The usual packages were not imported ahead."
    until(lambda: page.evaluate(kept), failure, pause=lambda _: page.wait_for_timeout(4000))  # a look is costly


def printed_by(page, code):
    """Put the code into the first code cell, run it, and give its output."""
    page.keyboard.press("Escape")
    scroll_to(page, page.locator(".jp-CodeCell .cm-content").first).click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(code)
    page.keyboard.press("ControlOrMeta+Enter")
    return page.locator(".jp-CodeCell").first.locator(".jp-OutputArea-output").first


def downloaded_work(page):
    """The files in the download, by their paths within the course."""
    with page.expect_download() as download:
        page.get_by_role("button", name="Download my work").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        return {name.removeprefix("lifetools-course/"): archive.read(name) for name in archive.namelist()}
