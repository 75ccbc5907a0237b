"""start.py, and what the project declares that it needs."""

import re
import runpy
import sys
import tomllib

import pytest
import yaml
from packaging.specifiers import SpecifierSet

import lifetools as lt
from lifetools_course.tools.bootstrap import failures
from lifetools_course.tools.launch import server_arguments
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_too_old_a_python_gets_one_sentence(monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 9, 1))
    with pytest.raises(SystemExit, match=r"^The course needs Python 3.11 or newer, but this is Python 3.9.$"):
        runpy.run_path(str(ROOT / "start.py"))


def test_the_server_has_loopback_and_a_token_unless_told_otherwise():
    ours = " ".join(server_arguments({}, ["--port=9999"]))
    assert re.search(r"ip=127\.0\.0\.1 --IdentityProvider.token=\w{20,} .*--port=9999$", ours)
    assert "ServerApp.ip" not in " ".join(server_arguments({}, ["--ip=localhost"]))


def test_conda_gets_the_same_requirements():
    python, *packages, pip, last = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    *from_pip, project = last["pip"]
    packages = [package.replace("matplotlib-base", "matplotlib") for package in packages]
    assert sorted([*packages, *from_pip]) == sorted(PROJECT["dependencies"])
    assert (pip, project) == ("pip", "--editable .")
    # Binder's repo2docker recognises one version, given with an equals sign, and ignores a range.
    assert re.fullmatch(r"python=(3\.\d+)", python)[1] in SpecifierSet(PROJECT["requires-python"])


def test_every_requirement_is_pinned_and_nothing_else_is_recorded():
    pins = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [\w .'<>=!*()]+)?", pin) for pin in pins)
    wanted = [*PROJECT["dependencies"], *(r for extra in PROJECT["optional-dependencies"].values() for r in extra)]
    assert {r.split(">=")[0] for r in wanted} <= {pin.split("==")[0].lower().replace("_", "-") for pin in pins}
    assert lt.__version__ == PROJECT["version"]


@pytest.mark.parametrize(
    ("log", "cause", "falls_back"),
    [
        ("ERROR: Could not install packages due to an OSError: [Errno 28] No space left on device", "disk is full", 0),
        ("ERROR: Could not install packages due to an OSError: [Errno 13] Permission denied", "no permission", 0),
        ("HINT: This error might have occurred since this system does not have Windows Long Path", "too long", 0),
        ("SSLError([SSL: CERTIFICATE_VERIFY_FAILED])\nNo matching distribution found for hatchling", "certificate", 0),
        ("ERROR: No matching distribution found for hatchling>=1.27", "cannot reach", 0),
        ("ReadTimeoutError: Read timed out.", "cannot reach", 0),
        ("connection broken\n(from versions: 2.5.5)\nNo matching distribution found for numpy==2.4.6", "numpy", 1),
        ("The user requested (constraint) soupsieve==4.1.5\nERROR: ResolutionImpossible", "soupsieve==4.1.5", 1),
        ("Collecting x\nERROR: THESE PACKAGES DO NOT MATCH THE HASHES\n", "DO NOT MATCH", 0),
    ],
)
def test_a_failed_install_names_its_cause(log, cause, falls_back):
    error = failures.pip_failure(log)
    assert cause in str(error) and isinstance(error, failures.NoWheelError) == falls_back
