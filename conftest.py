"""Which tests a command runs, and the names that the examples in docstrings may use without making them."""

import os

import matplotlib
import pytest

from lifetools_course.tools.examples import example_names
from support import PINNED

matplotlib.use("agg")
os.environ["TQDM_DISABLE"] = "1"  # whether a progress bar appears depends on the machine's speed
pytest_plugins = ["support.notebooks"]

# The plain command leaves out the tests that have one of these marks.
GROUPS = {
    "commands": "refresh, mark and test, as a maintainer runs them",
    "sweep": "every control of every explorer, figures of unusual data, and large or random input",
    "browser": "JupyterLab and the web pages, in Chromium",
    "projector": "every screen of every lecture",
    "live": "the course with Python in the browser",
    "hub": "a class on JupyterHub",
    "install": "real installs, by start.py and from the wheel",
    "oldest": "the oldest versions that pyproject.toml allows",
}
PLAIN = f"not ({' or '.join(GROUPS)})"


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the tests that the plain command leaves out")


def pytest_configure(config):
    for name, about in (GROUPS | {"journey": "the short part of a group that .ci/run takes"}).items():
        config.addinivalue_line("markers", f"{name}: {about}")
    if not (config.option.all or config.option.markexpr):
        config.option.markexpr = PLAIN
    if not PINNED:
        config.option.nbval_lax = True


def pytest_terminal_summary(terminalreporter, config):
    if config.option.markexpr == PLAIN:
        terminalreporter.write_line("These tests were left out. Add --all to run them, or -m NAME for one group:")
        for name, about in GROUPS.items():
            terminalreporter.write_line(f"  {name:10} {about}")
    if not PINNED:
        terminalreporter.write_line("The versions are not the pinned ones, so no stored output or task was compared.")


@pytest.fixture(scope="session", autouse=True)
def _example_names(doctest_namespace, tmp_path_factory):
    doctest_namespace.update(example_names(), folder=tmp_path_factory.mktemp("examples"))


@pytest.fixture
def watched():
    """A figure or an explorer's frame with a fault fails the test."""
    from support.figures import watch

    with watch():
        yield


@pytest.fixture(autouse=True)
def _figures(request):
    """Most tests of the plain command read a figure's numbers, and need not wait for its layout and pixels."""
    import matplotlib.pyplot as plt

    from support.figures import unpainted

    if any(map(request.node.get_closest_marker, ["painted", *GROUPS])) or "watched" in request.fixturenames:
        yield
    else:
        with unpainted():
            yield
    plt.close("all")
