"""No work is lost in a browser: with two tabs, through a download, or beside another course on the same host."""

import json
import shutil
import zipfile

import nbformat
import pytest
from playwright.sync_api import expect

from lifetools_course.tools.cli import main
from support import ROOT, until
from support.browser import scroll_to
from support.live import downloaded_work, host, open_live, visitor

pytestmark = pytest.mark.live
LAB, LECTURE = "labs/05_kaplan_meier.ipynb", "lectures/05_kaplan_meier.ipynb"
SECOND = "labs/05_kaplan_meier (version 2).ipynb"
# Put a notebook where release 02b7965 kept it.
STORE_AS_THE_RELEASE_DID = """([path, content]) => new Promise((resolve) => {
    const request = indexedDB.open('lifetools course', 2), now = new Date().toISOString();
    request.onupgradeneeded = () => request.result.createObjectStore('files');
    request.onsuccess = () => {
        const writing = request.result.transaction('files', 'readwrite');
        const about = {type: 'notebook', format: 'json', mimetype: 'application/json', writable: true, size: 1};
        const name = path.split('/').pop();
        writing.objectStore('files').put({...about, name, path, content, created: now, last_modified: now}, path);
        writing.oncomplete = resolve;
    };
})"""


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    """Two small courses on one host. Typing and saving need no Python, so they have none."""
    folder = tmp_path_factory.mktemp("sites")
    for name in ("lectures/00_start_here.ipynb", LECTURE, LAB):
        (folder / "course" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / "course" / name)
    main(["site", str(folder / "www/one"), "--live", "--course", str(folder / "course")])
    shutil.copytree(folder / "www/one", folder / "www/two")
    with host(folder / "www") as server:
        yield f"{server.address}one/", f"{server.address}two/"


def start_typing(page, site, text=""):
    open_live(page, site, LAB)
    scroll_to(page, page.locator(".jp-CodeCell .cm-content", has_text="# Your code here").first).click()
    page.keyboard.press("ControlOrMeta+End")
    page.keyboard.insert_text(text)


def texts(page):
    return {path: content.decode() for path, content in downloaded_work(page).items()}


def restore(page, path, said):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Restore my work").click()
    chooser.value.set_files(path)
    expect(page.locator("#lifetools-bar")).to_contain_text(said)


def shown(page, text):
    expect(
        scroll_to(page, page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .cm-content", has_text=text))
    ).to_be_visible()


@pytest.mark.journey
def test_two_tabs_under_continuous_typing(sites, tmp_path):
    with visitor(tmp_path) as a:
        start_typing(a, sites[0])
        start_typing(b := a.context.new_page(), sites[0], " # the answer of B")
        assert "the answer of B" in texts(b)[LAB]
        a.bring_to_front()
        words = []

        def type_a_word():
            words.append(f" word{len(words)}")
            a.keyboard.type(words[-1], delay=30)
            return a.get_by_text("Both are kept").count()

        a.keyboard.type(" #")
        until(type_a_word, "The tab did not say that it keeps both versions.")
        for _ in range(5):
            type_a_word()
        work = texts(a)
        assert set(work) == {LAB, SECOND} and "".join(words) in work[SECOND] and "the answer of B" in work[LAB]
        assert a.locator(".jp-Dialog").count() == b.locator(".jp-Dialog").count() == 0


def test_a_tab_in_which_nothing_was_typed_changes_nothing(sites, tmp_path):
    with visitor(tmp_path) as a:
        start_typing(a, sites[0])
        start_typing(b := a.context.new_page(), sites[0], " # mine")
        texts(b)
        a.bring_to_front()
        a.keyboard.press("ControlOrMeta+s")
        work = texts(a)
        assert list(work) == [LAB] and "# mine" in work[LAB] and not a.locator(".jp-Dialog").count()


def test_the_download_comes_back_in_a_new_profile(sites, tmp_path):
    with visitor(tmp_path / "old") as page:
        start_typing(page, sites[0], " # from the old laptop")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download my work").click()
        download.value.save_as(saved := tmp_path / "my-lifetools-work.zip")
    with visitor(tmp_path / "new") as page:
        start_typing(page, sites[0])
        restore(page, saved, "1 file restored.")
        shown(page, "from the old laptop")
        restore(page, saved, "is here already")
        page.locator(".cm-content", has_text="from the old laptop").click()
        page.keyboard.press("ControlOrMeta+End")
        page.keyboard.insert_text(" and more")
        with (
            zipfile.ZipFile(saved) as old,
            zipfile.ZipFile(again := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as new,
        ):
            new.writestr(f"some/folder/{LAB}", old.read(f"lifetools-course/{LAB}"))
            new.writestr("some/folder/labs/mine/pumps.csv", "Zürich,1\n")
        restore(page, again, "both are kept")
        work = texts(page)
        assert "old laptop and more" in work[LAB] and "old laptop" in work[SECOND] and "and more" not in work[SECOND]
        assert work["labs/mine/pumps.csv"] == "Zürich,1\n"
        (cut := tmp_path / "cut.zip").write_bytes(saved.read_bytes()[:500])
        restore(page, cut, "cut.zip could not be restored: it is damaged")


def worked(text):
    book = nbformat.read(ROOT / LAB, 4)
    book.cells[2].source += f"\n# {text}"
    book.cells.insert(1, nbformat.v4.new_code_cell(f"# {text}"))
    return book


def test_a_lab_that_is_uploaded_among_the_lectures_goes_to_its_own_place(sites, tmp_path):
    nbformat.write(worked("from the desktop"), path := tmp_path / "05_kaplan_meier.ipynb")
    with visitor(tmp_path / "profile") as page:
        open_live(page, sites[0], LECTURE)
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload Files").click()
        chooser.value.set_files(path)
        expect(page.locator("#lifetools-bar")).to_contain_text("1 file restored.")
        work = texts(page)
        assert "from the desktop" in work[LAB] and "from the desktop" not in work.get(LECTURE, "")


def test_each_site_has_its_own_storage_and_keeps_what_the_release_stored(sites, tmp_path):
    book = worked("stored by the release")
    book.metadata.lifetools = {"sources": 1, "edition": 1}
    with visitor(tmp_path) as page:
        page.goto(sites[0])
        page.evaluate(STORE_AS_THE_RELEASE_DID, [LAB, json.loads(nbformat.writes(book))])
        start_typing(page, sites[0], " # only in one")
        expect(page.get_by_text("A new edition of this notebook is in the folder labs/new-edition/")).to_be_visible()
        work = texts(page)
        assert "stored by the release" in work[LAB] and "only in one" in work[LAB]
        assert "stored by the release" not in work["labs/new-edition/05_kaplan_meier.ipynb"]
        start_typing(page, sites[1])
        assert "only in one" not in texts(page)[LAB]
        start_typing(page, sites[0])
        assert "only in one" in texts(page)[LAB]
