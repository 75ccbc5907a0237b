# For editors only, which cannot read course.toml. This file is never run.

from lifetools_course.explorers import *  # noqa: F403

from ._workbench.bench import workbench as workbench
