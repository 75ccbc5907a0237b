"""Every lecture, and the solved labs that use most of the library, give their stored text in the browser."""

import nbformat
import pytest

from lifetools_course.tools.refresh import sources
from support import ROOT
from support.browser import run_all
from support.live import downloaded_work, open_live, read_for_a_while, visitor

pytestmark = pytest.mark.live
SOLVED = ("12_", "15_", "20_", "exam_2")  # each notebook starts its own Python, so all of them would double the time
READ_FIRST = ("/02_", "/05_", "/12_", "/15_")  # these are run after the usual packages have been imported ahead
NOTEBOOKS = [
    path.relative_to(ROOT).as_posix()
    for path in sources(ROOT)
    if path.parent.name == "lectures" or path.name.startswith(SOLVED)
]


def text_of(cell):
    printed = "".join(output.get("text", "") + output.get("evalue", "") for output in cell.outputs)
    # After an object that displays itself, the browser's kernel adds an output with nothing in it.
    return printed, [output.data["text/plain"] for output in cell.outputs if output.get("data")]


def same_in_the_browser(site, name, tmp_path):
    with visitor(tmp_path / "profile") as page:
        site.sent.clear()
        open_live(page, site.site, name)
        if any(part in name for part in READ_FIRST):
            read_for_a_while(page)
        run_all(page)
        ours = nbformat.reads(downloaded_work(page)[name].decode(), 4)
        assert page.outside == []
    assert sum(size for *_, size in site.sent) < 65e6
    pairs = zip(ours.cells, nbformat.read(ROOT / name, 4).cells, strict=True)
    differ = [(text_of(a), text_of(b)) for a, b in pairs if a.cell_type == "code" and text_of(a) != text_of(b)]
    assert not differ, "\n\n".join(f"browser: {a}\nstored:  {b}" for a, b in differ)


# Two classes, so that two workers share the notebooks.
class TestOneHalf:
    @pytest.mark.parametrize("name", NOTEBOOKS[::2])
    def test_it_gives_its_stored_text(self, site, name, tmp_path):
        same_in_the_browser(site, name, tmp_path)


class TestOtherHalf:
    @pytest.mark.parametrize("name", NOTEBOOKS[1::2])
    def test_it_gives_its_stored_text(self, site, name, tmp_path):
        same_in_the_browser(site, name, tmp_path)
