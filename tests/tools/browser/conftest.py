import os

import pytest

from lifetools_course.tools.bootstrap.lock import only_installer
from lifetools_course.tools.cli import main
from support import ROOT


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The pages with no live notebooks, built once for all workers."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    with only_installer(shared / "pages.lock"):
        if not (folder := shared / "pages").exists():
            main(["site", str(folder), "--course", str(ROOT)])
    return folder
