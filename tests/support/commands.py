"""Running commands as a user does."""

import os
import subprocess
import sys

from lifetools_course.tools.bootstrap.lock import only_installer
from lifetools_course.tools.cli import main

from . import ROOT


def python(*arguments, cwd, check=True, program=sys.executable, **environment):
    done = subprocess.run(
        [program, *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, **environment},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert done.returncode == 0 or not check, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def site_for_all_workers(tmp_path_factory, name, *options):
    """The folder of the course's site. The first worker that needs it builds it."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    with only_installer(shared / "site.lock"):
        if not (shared / name).exists():
            main(["site", str(shared / name), *options, "--course", str(ROOT)])
    return shared / name
