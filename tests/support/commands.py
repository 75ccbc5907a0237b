"""Running Python in another process, as a user's command does."""

import os
import subprocess
import sys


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
