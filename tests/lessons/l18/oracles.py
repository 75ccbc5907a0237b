"""What the shared tests need to know of lesson 18."""

import lifetools as lt

GESTURES = {
    "demonstration": ("Your plan", 0, (1500, 10), {"hours": 1500, "units": 10}),
}


def exact_limits(time, n, stop, by_failure):
    life = lt.Lifetimes(time=[*time, stop], failed=[1] * len(time) + [0], count=[1] * len(time) + [n - len(time)])
    return lt.exact_scale(life, stopped="failure" if by_failure else "age", level=0.9).iloc[0, 2:]


def demonstration(target, confidence, age, n, shape):
    return lt.demonstration(target, age, units=n, shape=shape, confidence=confidence).time
