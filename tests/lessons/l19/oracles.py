"""What the shared tests need to know of lesson 19."""

import lifetools as lt
from support.oracles import estimate

GESTURES = {
    "failure_modes": ("Line of the degradation mode", 0, (343, 2), {"degradation": 2}),  # twice its B2 of 172 hours
}


def cumulative_incidence(time, mode):
    life = lt.Lifetimes(time=time, failed=mode != "censored", mode=mode)
    return estimate(lt.cumulative_incidence(life).incidence(time[-1]).loc["leak"])
