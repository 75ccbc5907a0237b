"""start.py's installer, with the real venv and pip, on a tiny project whose packages come from a local folder."""

import copy
import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import ROOT

pytestmark = pytest.mark.install
BACKEND = """
import os, zipfile, tomllib

def build_editable(folder, *_, **__):
    project = tomllib.load(open("pyproject.toml", "rb"))["project"]
    about = ["Metadata-Version: 2.1", "Name: lifetools", "Version: 1", "Provides-Extra: site"]
    about += [f"Requires-Dist: {name}" for name in project["dependencies"]] + ["Requires-Dist: more; extra == 'site'"]
    with zipfile.ZipFile(os.path.join(folder, name := "lifetools-1-py3-none-any.whl"), "w") as wheel:
        wheel.writestr("_lifetools.pth", os.getcwd())
        wheel.writestr("lifetools-1.dist-info/METADATA", "\\n".join(about))
        wheel.writestr("lifetools-1.dist-info/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true")
        wheel.writestr("lifetools-1.dist-info/RECORD", "")
    return name
"""
MODULES = "jupyterlab ipykernel ipywidgets zmq numpy scipy scipy/special pandas matplotlib lazy_loader"
# It stands for a kernel: another process, in another folder.
MAIN = """
import os, subprocess, sys
code = "import lifetools, jupyterlab; print('opened', jupyterlab.version)"
sys.exit(subprocess.run([sys.executable, "-c", code], cwd=os.path.dirname(sys.executable)).returncode)
"""


class Course:
    def __init__(self, scratch):
        self.root, self.index = scratch / "cours é", scratch / "index"
        self.index.mkdir()
        shutil.copytree(ROOT / "lifetools_course/tools/bootstrap", self.root / "lifetools_course/tools/bootstrap")
        shutil.copy(ROOT / "start.py", self.root)
        (self.root / "lifetools").mkdir()
        for name, text in {"backend.py": BACKEND, "lifetools/__init__.py": "", "lifetools/__main__.py": MAIN}.items():
            (self.root / name).write_text(text)
        self.require(["stack"], "stack==1")
        for name, version in (("stack", 1), ("stack", 2), ("more", 1)):
            self.publish(name, version)

    def require(self, names, pins):
        build = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
        project = f'[project]\nname = "lifetools"\nversion = "1"\ndependencies = {json.dumps(names)}\n'
        (self.root / "pyproject.toml").write_text(build + project)
        (self.root / "constraints.txt").write_text(pins)

    def publish(self, name, version, code=""):
        with zipfile.ZipFile(self.index / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
            for module in MODULES.split() if name == "stack" else [name]:
                wheel.writestr(f"{module}/__init__.py", f"version = {version}\n{code}")
            about = f"{name}-{version}.dist-info"
            wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}")
            wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
            wheel.writestr(f"{about}/RECORD", "")

    @property
    def env(self):
        return self.root / ".venv-course"

    @property
    def packages(self):
        return next(self.env.glob("**/site-packages"))

    def start(self, *arguments, online=True):
        ours = {k: v for k, v in os.environ.items() if not k.startswith(("PIP_", "LIFETOOLS_", "PYTHONPATH"))}
        ours |= {"PIP_CONFIG_FILE": os.devnull, "PYTHONIOENCODING": "cp1252", "NO_PROXY": "127.0.0.1"}
        offline = {"PIP_INDEX_URL": "http://127.0.0.1:0/simple"}  # nothing can listen on port 0
        ours |= {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": self.index.as_uri()} if online else offline
        command = [sys.executable, self.root / "start.py", *arguments]
        done = subprocess.run(command, env=ours, capture_output=True, encoding="cp1252")
        assert "Traceback" not in done.stderr
        return (done.stdout + done.stderr).strip()


@pytest.fixture(scope="module")
def started_once(tmp_path_factory):
    made = Course(place := tmp_path_factory.mktemp("course"))
    said = made.start().splitlines()
    assert said[-1] == "opened 1" and len(said) <= 5
    return made, place.rename(place.with_name("course-as-started"))


@pytest.fixture
def course(started_once):
    """A copy after its first start. It stands in the same place, since an environment holds its own path."""
    made, kept = started_once
    place = shutil.copytree(kept, made.root.parent, symlinks=True)
    yield copy.copy(made)
    shutil.rmtree(place)


def test_a_second_start_installs_nothing_until_the_requirements_change(course):
    with (course.root / "pyproject.toml").open("a") as file:
        file.write("[tool.ruff]\n")
    assert course.start(online=False) == "opened 1"
    assert course.start("site", online=False).startswith("==> Downloading")
    assert course.start(online=False) == "opened 1" and not (course.packages / "more").exists()
    assert "Making" not in course.start("site") and (course.packages / "more").exists()
    course.require(["stack"], "stack==2")
    assert course.start().endswith("opened 2") and (course.packages / "more").exists()
    assert not course.root.joinpath(".venv-course.previous").exists()


def test_a_working_environment_outlives_a_move_and_an_edit_while_offline(course):
    course.root = course.root.rename(course.root.with_name("講義"))
    said = course.start(online=False)
    assert "cannot reach" in said and "pinned versions" not in said and said.endswith("opened 1")
    (course.root / "pyproject.toml").write_text("[project")
    assert "pyproject.toml cannot be read" in (said := course.start(online=False)) and said.endswith("opened 1")


def test_packages_that_do_not_run_never_replace_those_that_do(course):
    course.publish("stack", 3, "raise ImportError('no AVX')")
    course.require(["stack"], "stack==3")
    assert "do not run on this machine: ImportError: no AVX" in (said := course.start()) and said.endswith("opened 1")


def test_a_crash_in_the_middle_of_a_replacement_loses_nothing(course):
    course.env.rename(course.root.joinpath(".venv-course.previous"))
    (course.env / "half a package").mkdir(parents=True)
    (course.env / "lifetools-made-this").touch()
    assert course.start(online=False) == "opened 1" and not (course.env / "half a package").exists()


def test_it_mends_itself_after_an_upgrade_of_python_or_a_deletion(course):
    course.packages.rename(course.packages.with_name("of-another-python"))
    assert "could not be set up" in course.start(online=False)
    assert course.start().endswith("opened 1")
    shutil.rmtree(course.packages / "jupyterlab")
    assert course.start().endswith("opened 1")


def test_pins_that_cannot_serve_give_way_and_a_missing_wheel_is_named(course):
    course.require(["stack"], "stack==9")
    said = course.start()
    assert "Taking the newest versions" in said and "network" not in said and said.endswith("opened 2")
    assert course.start(online=False) == "opened 2"
    course.require(["stack", "absent"], "")
    assert "(wheel) of absent for Python" in (said := course.start()) and "network" not in said


def test_the_course_needs_no_pth_file_and_an_editor_gets_one_in_ascii(course):
    pth, python = course.packages / "_lifetools.pth", next(course.env.glob("[bS]*/python*"))
    assert pth.read_bytes().isascii()
    assert subprocess.run([python, "-I", "-c", "import lifetools.__init__"]).returncode == 0
    pth.unlink()
    assert course.start(online=False) == "opened 1"


def test_someone_elses_folder_is_not_cleared(tmp_path):
    course = Course(tmp_path)
    course.env.mkdir()
    (course.env / "thesis.tex").touch()
    assert "not made by start.py" in course.start() and (course.env / "thesis.tex").exists()
