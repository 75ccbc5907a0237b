"""A course server on loopback, and Chromium to look at it."""

import os
import re
import shutil
import socket
import subprocess
import sys
import uuid
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from . import PATIENCE, ROOT, until

expect.set_options(timeout=1000 * PATIENCE)
ADDRESS = re.compile(r"^ {4,}(http://127\.0\.0\.1:(\d+)/\S*\?token=\w+)$", re.M)
PLAIN_LAB = ["-m", "jupyterlab", "--allow-root", "--ip=127.0.0.1", "--LabApp.news_url=None"]
PLAIN_LAB += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate", "--LabApp.extension_manager=readonly"]


@contextmanager
def server(arguments, scratch, cwd=ROOT, browser=None):
    """Run `python *arguments` and give (address, process). Jupyter's own files go to `scratch`.

    With `browser`, a command for the variable BROWSER, the server is left to open its page.
    """
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    environment = {**os.environ, **{name: str(scratch / name.lower()) for name in names}}
    (temporary := scratch / "temporary").mkdir(exist_ok=True)
    environment["TMPDIR"] = str(temporary)
    environment["BROWSER"] = browser or ""
    log = scratch / "server.log"
    with log.open("w") as output:
        command = [sys.executable, *map(str, arguments), *([] if browser else ["--no-browser"])]
        process = subprocess.Popen(
            command, cwd=cwd, env=environment, stdout=output, stderr=output, stdin=subprocess.DEVNULL
        )
    try:
        yield _address(process, log), process
    finally:
        if os.name == "nt":
            subprocess.run(["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True)
        process.terminate()
        process.wait(PATIENCE)


def _address(process, log):
    def listening():
        text = log.read_text(encoding="utf-8", errors="replace")
        assert process.poll() is None, f"The server has stopped:\n{text}"
        with socket.socket() as probe:
            return (found := ADDRESS.search(text)) and probe.connect_ex(("127.0.0.1", int(found[2]))) == 0 and found[1]

    return until(listening, f"The server printed no address in {log}.")


def chromium_path():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "This test needs Chromium on the PATH, as chromium or chromium-browser."
    return path


@contextmanager
def chromium(width=1400, height=1000, density=1, touch=False, whole=False):
    """A page that can reach loopback only. The addresses it was refused are in `page.refused`.

    Unless the `whole` browser is asked for, Chromium's headless shell is taken if it is there. It costs less time.
    """
    path = (not whole and shutil.which("chromium-headless-shell")) or chromium_path()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic"], ignore_default_args=["--hide-scrollbars"]
        )
        page = browser.new_page(
            viewport={"width": width, "height": height}, device_scale_factor=density, has_touch=touch
        )
        page.set_default_timeout(1000 * PATIENCE)
        page.refused = []

        def refuse(route):
            page.refused.append(route.request.url)
            route.abort()

        page.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), refuse)
        try:
            yield page
        finally:
            browser.close()


def laid_out(page):
    """Wait until a page of the site has its fonts, and has fitted its formulas."""
    page.wait_for_load_state()
    page.evaluate("async () => { await document.fonts.ready; await new Promise(requestAnimationFrame) }")


def open_notebook(page, address, path):
    """Open a notebook in JupyterLab, in a workspace of its own, and wait for its kernel."""
    page.goto(re.sub(r"/lab(/tree/[^?]*)?", f"/lab/workspaces/{uuid.uuid4().hex}/tree/{path}", address))
    page.locator(".jp-NotebookPanel .jp-Cell").first.wait_for()
    wait_until_calm(page)


def wait_for(page, happened, failure):
    """Playwright gets the page's events only while it does the waiting itself."""
    return until(happened, failure, pause=lambda seconds: page.wait_for_timeout(1000 * seconds))


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-itemLabel", has_text=re.compile("^Run All Cells$")).click()
    not_run = page.locator(".jp-CodeCell .jp-InputPrompt", has_text=re.compile(r"\[[ *]\]"))
    error = page.locator(".jp-OutputArea-output", has_text="Traceback")
    wait_for(page, lambda: not not_run.count() or error.count(), "A cell was not run.")
    wait_until_calm(page)
    assert not not_run.count(), error.all_inner_texts()


def wait_until_calm(page):
    """The kernel shows as idle for a moment while it starts, and between cells, so it must stay idle."""
    idle = page.get_by_text(re.compile(r"\((ipykernel|Pyodide)\) \| Idle"))
    pending, looks = page.locator(".jp-InputPrompt", has_text="[*]"), []

    def calm():
        looks.append(idle.count() > 0 and pending.count() == 0)
        return looks[-10:] == [True] * 10

    wait_for(page, calm, "The kernel did not come to rest.")


def scroll_to(page, locator):
    """JupyterLab shows only the cells near the view, so walk down from the top, again and again, until this appears."""
    panel = page.locator(".jp-NotebookPanel .jp-WindowedPanel-outer")
    panel.evaluate("panel => panel.scrollTo(0, 0)")
    step = "p => p.scrollTo(0, p.scrollTop + p.clientHeight + 1 < p.scrollHeight ? p.scrollTop + 600 : 0)"
    wait_for(page, lambda: locator.is_visible() or panel.evaluate(step), f"{locator} never came into view.")
    locator.evaluate("node => node.scrollIntoView({block: 'center'})")
    return locator


def choose(menu, label):
    """Wait for the one entry that starts with `label`, and choose it. A widget's spaces are non-breaking."""
    start = r"^\s*" + r"\s".join(map(re.escape, label.split()))
    menu.select_option(menu.locator("option", has_text=re.compile(start)).get_attribute("value"))


def to_pixels(box, twin, panel, point):
    """Where in the window a point of a panel is. `twin` is the same explorer in this process."""
    image, figure = box.locator("img").bounding_box(), twin.figure
    x, y = figure.axes[panel].transData.transform(point) / figure.bbox.size
    return [image["x"] + x * image["width"], image["y"] + (1 - y) * image["height"]]


def drag(handle, to):
    mouse, box = handle.page.mouse, handle.bounding_box()
    mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    mouse.down()
    mouse.move(*to, steps=4)
    mouse.up()


def open_projector(page, address):
    """Open a presented lecture, wait until all of it is drawn, and give its screens."""
    page.goto(address)
    page.wait_for_function(
        """() => document.querySelector('.screen.current')?.offsetHeight > 0
            && ![...document.querySelectorAll('.screen')].some(screen => /Loading widget/.test(screen.textContent))
            && [...document.querySelectorAll('.screen .jp-CodeCell')].every(cell => {
                const widget = cell.querySelector('.lifetools-explorer');
                return widget ? widget.querySelector('img')?.naturalWidth : cell.querySelector('.jp-OutputArea-output');
            })
            && [...document.querySelectorAll('.screen img[src]')].every(image => image.complete)
            && ![...document.querySelectorAll('.screen .jp-MarkdownCell')].some(cell => cell.textContent.includes('$'))
            && document.fonts.status === 'loaded'"""
    )
    return page.locator(".screen")


def screen_faults(page, emptiest):
    """What is wrong with each screen, by its number, with its answers revealed. The page steps through them itself."""
    return page.evaluate(
        r"""async emptiest => {
            const press = key => document.body.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true}));
            const screens = [...document.querySelectorAll('.screen')], faults = {};
            if (!document.querySelector('.with-further')) press('g');
            press('Home');
            for (const [before, screen] of screens.entries()) {
                if (screen.querySelector('details:not([open])')) press('a');
                for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
                const scale = +screen.dataset.scale;
                const boxes = [screen, ...screen.querySelectorAll('img, table, pre, p, mjx-math, .jupyter-button')]
                    .map(node => node.getBoundingClientRect());
                const filled = boxes[0].height / innerHeight;
                const raw = /\[\s*-?[\d.]+\s+-?[\d.]+|\b(NaN|nan|None|dtype|np\.\w+)\b|own_|in_tested/;
                const found = Object.entries({
                    overflows: boxes.some(box => box.right > innerWidth || box.bottom > innerHeight || box.left < 0),
                    [`small type (scale ${scale.toFixed(2)})`]:
                        scale < Math.min(1, screen.matches('.with-explorer') ? innerWidth / 1280 : 1),
                    [`mostly empty (${filled.toFixed(2)} of the height)`]: filled < emptiest,
                    'raw output': [...screen.querySelectorAll('pre, table')].some(node => raw.test(node.innerText)),
                    'a prediction with no way to enter it':
                        /^Predict\./m.test(screen.innerText) && !screen.querySelector('.lifetools-guess'),
                    'small type beside an explorer': innerWidth === 1280 && screen.matches('.with-explorer') &&
                        [...screen.querySelectorAll('p, label, select, button, .widget-readout, [role=status]')]
                            .some(node => scale * parseFloat(getComputedStyle(node).fontSize) < 24),
                    'a low picture': screen.querySelector('.lifetools-screen')?.offsetHeight < 340,
                    'shows code': screen.querySelector('.jp-InputArea-editor') !== null,
                    'untypeset mathematics': /\$/.test(screen.innerText) || screen.querySelector('mjx-merror') !== null,
                    'an error': /Traceback|javascript error|No picture/.test(screen.innerText),
                    'not on show': !screen.matches('.current') || screen.querySelector('details:not([open])') !== null,
                    'a wrong number': !position.innerText.endsWith(`${before + 1} / ${screens.length}`),
                }).filter(([, found]) => found).map(([fault]) => fault);
                if (found.length) faults[before + 1] = found;
                press('PageDown');
            }
            return faults;
        }""",
        emptiest,
    )
