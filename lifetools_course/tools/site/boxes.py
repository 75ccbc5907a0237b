"""The parts of a page that answer, as HTML: a slider over frames, a guess, and the drills. page.js works them."""

import html
import json
from typing import Any

import lifetools as lt
from lifetools._common.shell import inner
from lifetools.kit._drill import TOLERANCE
from lifetools.kit._practice import steps_of, wanted_in

from .frames import FOLDER

_PROBLEMS = 4  # of each drill
_NARROW = "(max-width: 560px)"


def _box(kind: str, facts: Any, inside: str) -> str:
    """On one line, since a blank one would end the HTML in Markdown."""
    box = f'<div class="{kind}" data-facts="{html.escape(json.dumps(facts))}">{inside}</div>'
    return box.replace("\n", "&#10;")


def slider(series: dict[str, Any], top: str) -> str:
    """The opening frame is there with no script. `top` leads from the page to the top of the site."""
    frames, start, folder = series["frames"], series["start"], f"{top}{FOLDER}/"
    now = frames[start]

    def sized(source: str, screen: str) -> str:
        return '{}="{}{}" width="{}" height="{}"'.format(source, folder, *now[screen])

    picture = (
        f'<picture><source media="{_NARROW}" {sized("srcset", "narrow")}>'
        f'<img {sized("src", "wide")} loading="lazy" alt="{html.escape(series["alt"])}"></picture>'
    )
    control = (
        f"<label><span>{html.escape(series['title'])}</span>"
        f'<input type="range" max="{len(frames) - 1}" value="{start}" autocomplete="off">'
        f'<b aria-hidden="true">{html.escape(now["label"])}</b></label>'
    )
    readout = f'<div class="readout" role="status">{html.escape(now["readout"])}</div>'
    inside = f'{picture}<div class="controls">{control if len(frames) > 1 else ""}{readout}</div>'
    return _box("explorer", {"folder": folder, "frames": frames}, inside)


def guess(facts: dict[str, Any]) -> str:
    if "choices" in facts:
        row = "Your guess: " + "".join(f"<button>{html.escape(choice)}</button>" for choice in facts["choices"])
    else:
        unit = f" ({html.escape(facts['unit'].strip())})" if facts["unit"] else ""
        row = f'<label>Your guess{unit}: <input autocomplete="off"></label><button>Show the answer</button>'
    return _box(
        "guess", facts, f'<form>{row}<button type="reset" hidden>Take it back</button></form><p role="status"></p>'
    )


def drills(words: list[str]) -> str:
    """The box opens on the drill whose name is among the `words`."""
    kinds = lt.drills()
    problems = {name: [_problem(lt.practice(name, seed)) for seed in range(1, _PROBLEMS + 1)] for name in kinds.index}
    options = "".join(
        f'<option value="{html.escape(name)}"{" selected" if name in words else ""}>'
        f"{lecture:02} {html.escape(topic)}</option>"
        for name, lecture, topic in kinds.itertuples()
    )
    buttons = (
        '<button>Check</button><button type="button">Show a step</button><button type="button">New numbers</button>'
    )
    inside = (
        f'<label>Drill <select>{options}</select></label><div class="question"></div>'
        f'<form><div class="fields"></div>{buttons}</form>'
        '<p role="status"></p><div class="working" aria-live="polite"></div>'
    )
    return _box("drills", {"problems": problems, "tolerance": TOLERANCE}, inside)


def _problem(problem: lt.Problem) -> dict[str, Any]:
    drill = inner(problem)
    mistakes = [(wrong if isinstance(wrong, list) else [wrong], said) for wrong, said in drill.exercise("").mistakes]
    return {
        "question": drill.question,
        "fields": [{"name": name, "right": float(x), "wanted": wanted_in(name, x)} for name, x in drill.answer.items()],
        "mistakes": mistakes,
        "steps": steps_of(problem),
    }
