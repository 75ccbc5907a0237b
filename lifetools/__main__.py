"""The `lifetools` command, also as `python -m lifetools`. The bundled course supplies it."""

import importlib
import sys

from ._catalogue.course import course_at
from ._common.paths import COURSE


def main() -> None:
    course = course_at(COURSE)
    if not course.commands:
        sys.exit("lifetools: " + "\n".join(course.faults))
    importlib.import_module(course.commands).main()


if __name__ == "__main__":
    main()
