"""A lecturer's lesson, with its data and its checks, on a site from which the other lessons are left out."""

import pytest
from playwright.sync_api import expect

from lifetools_course.tools.cli import main
from support.lessons import LABS
from support.live import host, open_live, printed_by, pyodide_copy, visitor

pytestmark = pytest.mark.live
DATA = '\n[data.pumps]\nabout = "Pumps."\nsource = "Ours"\n'
# R gives the fans mu = 10.1772 and sigma = 0.94478.
# So 24.7% fail by 8000 hours and 35.3% by 12,000, and B10 is 3137 hours.
CODE = """import lifetools as lt
said = lt.explore.lesson_30().set(warranty=8000).readout
print(lt.load("pumps")["hours"].sum(), bool(lt.check("30.b10", 3137)), "24.7%" in said, *lt.progress().table.index)"""


def test_it_runs_in_the_browser(tmp_path):
    course, site = tmp_path / "ours", tmp_path / "www"
    main(["course", str(course), "--no-launch"])
    main(["new", "30", "Our pumps", "--course", str(course)])
    listed = (course / "course.toml").read_text(encoding="utf-8").replace("leave_out = []", f"leave_out = {LABS}")
    (course / "course.toml").write_text(listed + DATA, encoding="utf-8")
    (course / "data").mkdir()
    (course / "data/pumps.csv").write_text("hours\n3\n4\n")
    main(["site", str(site), "--live", "--pyodide", str(pyodide_copy()), "--course", str(course)])
    front = (site / "index.html").read_text(encoding="utf-8")
    assert "30 Our pumps" in front and "Kaplan-Meier" not in front and not [*site.rglob("05_*")]
    with host(site) as server, visitor(tmp_path / "profile") as page:
        page.goto(f"{server.address}lectures/30_our_pumps.html")
        page.locator(".cell").get_by_role("slider", name="Warranty (hours)").press("End")
        expect(page.locator(".cell .explorer")).to_contain_text("By 12000 hours, 35.3% of the units")
        open_live(page, server.address, "lectures/30_our_pumps.ipynb")
        expect(printed_by(page, CODE)).to_have_text("7 True True 30")
