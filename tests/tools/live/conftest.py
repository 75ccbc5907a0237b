import os

import pytest

from lifetools_course.tools.bootstrap.lock import only_installer
from lifetools_course.tools.cli import main
from support import ROOT
from support.live import host, pyodide_copy


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The whole live site, built once for all workers, and served from deep within a host."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    with only_installer(shared / "site.lock"):
        if not (folder := shared / "www/some/path").exists():
            main(["site", str(folder), "--live", "--pyodide", str(pyodide_copy()), "--course", str(ROOT)])
    with host(shared / "www") as server:
        server.site = f"{server.address}some/path/"
        yield server
