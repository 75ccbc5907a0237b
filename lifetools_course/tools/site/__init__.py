"""The course as static pages, written by Sphinx with MyST-NB from the stored outputs. They need no network."""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from lifetools._catalogue.course import course_at, working_in
from lifetools._common.errors import DataError
from lifetools._common.writing import write_whole

from .. import public
from ..contents import lectures
from . import frames, front, pages, reference

_MARK = ".lifetools-site"
_HERE = Path(__file__).parent


def write_site(
    course: Path,
    target: Path,
    solutions: bool,
    live: bool = False,
    pyodide: Path | None = None,
    also: Sequence[str] = (),
) -> None:
    """With `live`, the notebooks also run in the browser: with the local copy `pyodide`, or else the official one."""
    if not all(map(importlib.util.find_spec, ("myst_nb", "furo", "py_mini_racer", "sphinx-mathjax-offline"))):
        raise DataError('the site needs further packages. In the project\'s folder, run: pip install ".[site]"')
    if target.exists() and any(target.iterdir()) and not (target / _MARK).exists():
        raise DataError(f"{target} holds other files. Name an empty folder, or one that this command wrote.")
    if pyodide and not live:
        raise DataError("--pyodide is for a site whose notebooks run. Add --live.")
    lectures(course)
    with tempfile.TemporaryDirectory() as folder:
        source, written = Path(folder, "source"), Path(folder, "pages")
        names, left_out = public.copy(course, Path(folder, "public"), solutions, also)
        published = Path(folder, "public")
        if left_out:
            print("These are not published. To publish one as it is, give --also FILE.", *left_out, sep="\n  ")
        if live:
            from ..live import write_live

            own = {name: (course / name).read_bytes() for name in public.own_files(course)}
            if own:
                print("These are published with the live notebooks, which need them:", *own, sep="\n  ")
            write_live(published, names, own, written / "live", pyodide)
        (source / "style").mkdir(parents=True)
        drawn = frames.write(course, published, names, source / "style/frames")
        for name in names:
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            if name.endswith(".ipynb"):
                with working_in(course):
                    pages.prepare(published, pages.Page(name, names, live, drawn.get(name, {})), source / name)
            else:
                shutil.copyfile(published / name, source / name)
        reference.write(source)
        for name in ("site.css", "page.js"):
            shutil.copyfile(_HERE / name, source / "style" / name)
        shutil.copyfile(_HERE / "conf.py", source / "conf.py")
        front.write(course_at(course), published, source, live)
        command = [sys.executable, "-m", "sphinx", "-q", "-d", str(Path(folder, "cache")), str(source), str(written)]
        if subprocess.run(command).returncode:
            raise DataError("Sphinx could not write the site; its reasons are above.")
        (written / ".nojekyll").touch()  # or GitHub Pages would hide the folders that start with _
        _replace(written, target)
    served = f'Put {target} on a web server. To try it here: python -m http.server --bind 127.0.0.1 -d "{target}"'
    print(served if live else f"Open {target / 'index.html'}")


def _replace(written: Path, target: Path) -> None:
    """Write the site. Then take away what only an earlier run wrote, such as solutions, and nothing else."""
    mark = target / _MARK
    earlier = set(mark.read_text(encoding="utf-8").splitlines() if mark.exists() else [])
    names = {path.relative_to(written).as_posix() for path in written.rglob("*") if path.is_file()}
    target.mkdir(parents=True, exist_ok=True)
    write_whole(mark, "\n".join(sorted(earlier | names)).encode())  # so that a run which is cut short loses no name
    for name in sorted(names):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        write_whole(target / name, (written / name).read_bytes())
    for name in earlier - names:
        old = (target / name).resolve()
        if old.is_relative_to(target.resolve()) and old.is_file():
            old.unlink()
    write_whole(mark, "\n".join(sorted(names)).encode())
