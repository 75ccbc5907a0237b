"""What a class meets: the first live explorer in a browser, and twenty students on a hub."""

import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from frames import dragged

from lifetools_course.tools.cli import main
from lifetools_course.tools.contents import START_PAGE

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests"))
from support import browser, live  # noqa: E402

IN_CLASS = "lectures/04_lognormal_and_weibull_regression.ipynb"
STUDENTS = 20
MOVE_A_SLIDER = """async box => {
    const soon = async (found) => { while (!found()) await new Promise(done => setTimeout(done, 50)); return found(); };
    const readout = () => box.querySelector('[role=status]')?.textContent, before = await soon(readout);
    (await soon(() => box.querySelector('.noUi-handle'))).dispatchEvent(new KeyboardEvent('keydown', {key: 'PageUp'}));
    await soon(() => readout() !== before);
}"""
MOVE_ON_A_PAGE = """async box => {
    const [slider, image] = [box.querySelector('input'), box.querySelector('img')], before = image.src;
    box.scrollIntoView({behavior: 'instant'});
    slider.stepUp();
    slider.dispatchEvent(new Event('input'));
    while (image.src === before) await new Promise(requestAnimationFrame);
    await image.decode();
    const bytes = performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0);
    return [performance.now() / 1000, bytes / 1e6];
}"""


def _visit(server: Any, profile: Path, lecture: str, reading: float) -> tuple[float, float, float, float]:
    """Seconds until the first explorer is shown and until it answers, the megabytes sent, and the delay of a drag.

    The clock starts with the address, or after the seconds of `reading`.
    """
    with live.visitor(profile, device_scale_factor=2) as page:
        server.sent.clear()
        start = time.perf_counter()
        live.open_live(page, server.address, lecture)
        if reading:
            page.wait_for_timeout(1000 * reading)
            start = time.perf_counter()
        page.get_by_role("button", name="Run all", exact=True).click()
        (box := page.locator(".lifetools-explorer").first).wait_for(state="attached")
        shown = time.perf_counter() - start
        box.evaluate(MOVE_A_SLIDER)
        answers = time.perf_counter() - start
        browser.wait_until_calm(page)
        browser.scroll_to(page, box)
        page.wait_for_timeout(3000)
        return shown, answers, sum(size for *_, size in server.sent) / 1e6, dragged(box)


def on_a_page(folder: Path) -> None:
    """From opening the link to a picture that has answered its slider."""
    if not (folder / "www").exists():
        main(["site", str(folder / "www"), "--course", str(ROOT)])
    runs = []
    with live.host(folder / "www") as server:
        for _ in range(7):
            with browser.chromium() as page:
                server.sent.clear()
                page.goto(server.address + IN_CLASS.replace(".ipynb", ".html"), wait_until="domcontentloaded")
                runs.append(page.locator(".cell .explorer").first.evaluate(MOVE_ON_A_PAGE))
    times, sizes = np.transpose(runs)
    print(f"\nLecture 04's page answers after {np.median(times):.2f} s ({times.min():.2f} to {times.max():.2f}).")
    print(f"By then {np.median(sizes):.2f} MB have arrived ({sizes.min():.2f} to {sizes.max():.2f}).")


def in_browser(folder: Path) -> None:
    main(["site", str(folder / "www"), "--live", "--pyodide", str(live.pyodide_copy()), "--course", str(ROOT)])
    visits = {  # the browser's profile, the lecture, and the seconds of reading
        "First, to lecture 00": ("a", START_PAGE, 0),
        "Second, to lecture 00": ("a", START_PAGE, 0),
        "Third, to lecture 04": ("a", IN_CLASS, 0),
        "First, to lecture 04": ("b", IN_CLASS, 0),
        "First, to lecture 00, timed after 30 s of reading": ("c", START_PAGE, 30),
    }
    print("\n| Visit | Explorer shown (s) | It answers (s) | Downloaded (MB) | Pointer to picture (ms) |")
    print("|---|---|---|---|---|")
    with live.host(folder / "www") as server:
        for visit, (profile, *how) in visits.items():
            shown, answers, size, delay = _visit(server, folder / profile, *how)
            print(f"| {visit} | {shown:.0f} | {answers:.0f} | {size:.1f} | {delay:.0f} |", flush=True)


def _megabytes(processes: list[psutil.Process]) -> float:
    """Resident memory, with shared pages counted for each process, as a limit on one student would count them."""
    total = 0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


def on_hub(folder: Path) -> None:
    from support import hub

    names = [f"student{i:02}" for i in range(STUDENTS)]
    with hub.hub(folder / "hub", names) as (address, process), ThreadPoolExecutor(STUDENTS) as pool:
        students = [hub.Student(address, name) for name in names]

        def own(word: str) -> list[psutil.Process]:
            return [child for child in process.children(recursive=True) if word in " ".join(child.cmdline())]

        def attend(student: Any) -> None:
            for cell in student.open(IN_CLASS)["cells"]:
                if cell["cell_type"] == "code":
                    student.run(cell["source"])
            student.dense_screen()

        def drag(student: Any) -> list[float]:
            return [student.move("Intercept", 4.3 + 0.01 * i)[0] for i in range(30)]

        print(f"\n| {STUDENTS} students at once | Result |\n|---|---|")
        for name, work in {"Logging in": hub.Student.log_in, "Running lecture 04": attend}.items():
            start = time.perf_counter()
            list(pool.map(work, students))
            print(f"| {name}, until the last is done | {time.perf_counter() - start:.0f} s |")
        for size in (1, 5, STUDENTS):
            delays = [1000 * delay for each in pool.map(drag, students[:size]) for delay in each]
            median, slow = statistics.median(delays), np.percentile(delays, 95)
            print(f"| A move, with {size} dragging without a pause | {median:.0f} ms; 95% within {slow:.0f} ms |")
        for name, word in {"server": "jupyterhub.singleuser", "kernel": "ipykernel"}.items():
            print(f"| Memory of a student's {name} | {_megabytes(own(word)) / STUDENTS:.0f} MB |")
        print(f"| Memory of the hub and its proxy | {_megabytes([process, *own('configurable-http-proxy')]):.0f} MB |")
