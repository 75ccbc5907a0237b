"""What the shared tests need to know of lesson 08."""

import lifetools as lt

GESTURES = {
    "logrank_power": ("True curve of group 1", 0, (773, 0.55), {"ratio": 1}),  # exp(-0.773²) = 0.55
}


def log_rank(time, failed, first):
    test = lt.logrank(lt.Lifetimes(time=time, failed=failed), first)
    return test.groups["observed"].iloc[1] - test.groups["expected"].iloc[1], test.chisq
