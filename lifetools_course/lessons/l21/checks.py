"""The checks of lab 21."""

import lifetools as lt
from lifetools.kit import Exercise, Number, exercise


@exercise
def b10() -> Exercise:
    life = lt.Lifetimes(lt.load("fans"), time="hours", failed="failed")
    right = lt.regress(life).distribution()
    all_failed = lt.regress(lt.Lifetimes(time=life.time)).distribution()
    return Number(
        answer=right.percentile(10),
        mistakes=[
            (all_failed.percentile(10), "{} treats the units that are still running as failures."),
            (right.percentile(90), "By {} hours, 90% have failed. The B10 life is when 10% have."),
        ],
        praise="One unit in ten fails by this age.",
        nudge="Fit a Weibull distribution, and find its 10th percentile.",
    )
