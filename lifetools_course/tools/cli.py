"""The `lifetools` command. It imports nothing heavy until a subcommand needs it."""

import argparse
import importlib
import io
import os
import sys
from pathlib import Path
from typing import cast

from lifetools import __version__
from lifetools._catalogue.course import course_at, working_in
from lifetools._common.errors import DataError
from lifetools._common.paths import COURSE

from . import contents


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="lifetools", description="A Jupyter course on lifetime regression.")
    parser.add_argument("--version", action="version", version=f"lifetools {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, text: str, more: str = "") -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=text, description=f"{text[0].upper()}{text[1:]}. {more}", allow_abbrev=False
        )

    course = command(
        "course",
        "unpack the course and open it in JupyterLab",
        "A file with your work in it is never replaced. Further --name=value arguments go to JupyterLab.",
    )
    course.add_argument("folder", nargs="?", type=Path, metavar="DIR", help="default: lifetools-course")
    course.add_argument("--no-launch", action="store_true", help="only unpack")
    course.add_argument("--hub", action="store_true", help="start as a student's server on JupyterHub")
    course.add_argument(
        "--from", dest="source", type=Path, metavar="DIR", help="a lecturer's course, not the installed one"
    )
    new = command("new", "write a small working lesson, to change into your own")
    new.add_argument("number", metavar="ID", help="a free number, such as 30")
    new.add_argument("title", metavar="TITLE", help='such as "Our pumps"')
    present = command("present", "show a lecture on a projector, one screen at a time")
    present.add_argument("number", nargs="?", help="its number, or tour. With none, list the lectures")
    site = command("site", "write the course as static web pages")
    site.add_argument("folder", type=Path, metavar="DIR")
    site.add_argument("--live", action="store_true", help="also run the notebooks in the browser, with JupyterLite")
    site.add_argument("--pyodide", type=Path, metavar="DIR", help="a local copy, so that nothing comes from outside")
    site.add_argument("--also", action="append", default=[], metavar="FILE", help="publish this too, as labs/pumps.csv")
    refresh = command("refresh", "run notebooks again, tidy them and make the student labs")
    refresh.add_argument("notebooks", nargs="*", type=Path, help="files, or the numbers of lessons. Default: all")
    mark = command("mark", "mark a class's notebooks with nbgrader", "It runs them. The marks go in DIR-marked.")
    mark.add_argument("lab", metavar="LAB", help="its number, or a name such as exam_1")
    mark.add_argument("folder", type=Path, metavar="DIR", help="the hand-ins: a folder, or a zip from Moodle or Canvas")
    mark.add_argument("--open", action="store_true", help="then open a page on which to give marks and comments")
    for each in (course, site):
        each.add_argument("--no-solutions", action="store_true", help="leave the answers out")
    for each in (course, present, mark):
        each.add_argument("--port", type=int, help="default: a free one")
        each.add_argument("--no-browser", action="store_true", help="only print the address")
    for each in (new, present, site, refresh, mark):
        default = "the one that you are in" + ("" if each in (new, refresh) else ", or else the installed one")
        each.add_argument("--course", type=Path, metavar="DIR", help=f"default: {default}")
    return parser


def _here() -> Path | None:
    """The course that the present folder is in."""
    return next(
        (folder for folder in (Path.cwd(), *Path.cwd().parents) if (folder / contents.START_PAGE).exists()), None
    )


def _build_font_cache() -> None:
    """Do it before any kernel starts. A kernel that takes over five seconds for it says so in the first cell."""
    importlib.import_module("matplotlib.font_manager")


def _course(options: argparse.Namespace, extra: list[str]) -> None:
    from .launch import join_hub, open_lab

    if options.hub:  # other students have accounts on this machine
        os.umask(0o077)
    here = COURSE / "my-course" if _here() == COURSE else _here()  # never the sources unasked
    folder = (options.folder or here or Path("lifetools-course")).resolve()
    if folder != COURSE:
        print(*_unpack(options.source, folder, not options.no_solutions), sep="\n", flush=True)
    if options.no_launch:
        return
    _build_font_cache()
    if options.hub:
        join_hub(folder, extra)
    else:
        open_lab(folder, [*extra, *_server_options(options)])


def _unpack(source: Path | None, folder: Path, solutions: bool) -> list[str]:
    from .unpack import origin_of, unpack

    origin, had_solutions = origin_of(folder)
    if source is None and origin is None:
        return unpack(COURSE, folder, solutions)
    from .public import hand_out

    if source is not None:
        if source.resolve() == folder:
            raise DataError("--from names the folder that is to be written. Name another for the student's copy.")
        return hand_out(source.resolve(), folder, solutions)
    try:
        return hand_out(cast(Path, origin), folder, solutions and had_solutions)
    except (DataError, OSError) as error:  # the student can still work
        return [f"Your course is in {folder}. It could not be updated from {origin}: {error}"]


def _server_options(options: argparse.Namespace) -> list[str]:
    arguments = ["--no-browser"] if options.no_browser else []
    if options.port is not None:
        arguments.append(f"--port={options.port}")
    return arguments


def _run(options: argparse.Namespace) -> None:
    course = options.course or _here() or COURSE
    for fault in contents.listing_faults(course):
        print(f"Warning: {fault}", file=sys.stderr)
    if options.command == "new":
        from .new import new

        _build_font_cache()
        new(options.course or _here() or Path(), options.number, options.title)
    elif options.command == "refresh":
        from .refresh import refresh

        _build_font_cache()
        refresh(options.course or _here() or Path(), options.notebooks)
    elif options.command == "site":
        from .site import write_site

        write_site(course, options.folder, not options.no_solutions, options.live, options.pyodide, options.also)
    elif options.command == "mark":
        from .marking import mark

        _build_font_cache()
        with working_in(course):
            mark(course, options.lab, options.folder, _server_options(options) if options.open else None)
    elif options.number is None:
        for number, path in contents.lectures(course).items():
            lesson = contents.lesson_of(path, course_at(course))
            print(f"{number:2}  {lesson.title}")
        if (course / contents.TOUR).exists():
            print("tour  The whole subject in 90 minutes")
    else:
        from .present import present

        _build_font_cache()
        present(contents.lecture(course, options.number), options.port, browser=not options.no_browser)


def main(arguments: list[str] | None = None) -> None:
    parser = _parser()
    options, extra = parser.parse_known_args(arguments)
    if extra and (options.command != "course" or options.no_launch):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a folder's name may have letters that the console lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _course(options, extra) if options.command == "course" else _run(options)
    except (DataError, OSError) as error:
        sys.exit(f"lifetools: {error}")
