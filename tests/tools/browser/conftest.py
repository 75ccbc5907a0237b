import pytest

from support.commands import site_for_all_workers


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The pages with no live notebooks."""
    return site_for_all_workers(tmp_path_factory, "pages")
