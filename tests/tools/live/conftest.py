import pytest

from support.commands import site_for_all_workers
from support.live import host, pyodide_copy


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The whole live site, served from deep within a host."""
    folder = site_for_all_workers(tmp_path_factory, "www/some/path", "--live", "--pyodide", str(pyodide_copy()))
    with host(folder.parents[1]) as server:
        server.site = f"{server.address}some/path/"
        yield server
