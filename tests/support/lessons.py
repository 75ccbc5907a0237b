"""The bundled lessons, as course.toml lists them."""

from lifetools._catalogue.course import course_at
from lifetools.kit._check import exercise_in, makers_of

from . import ROOT

LESSONS = course_at(ROOT).lessons
LABS = [name for name, lesson in LESSONS.items() if lesson.lab]


def exercises_of(lab):
    return {name: exercise_in(LESSONS[lab], name) for name in makers_of(LESSONS[lab])}
