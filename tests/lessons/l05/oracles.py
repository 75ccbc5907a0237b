"""What the shared tests need to know of lesson 05."""

import lifetools as lt

GESTURES = {
    "papers": ("Stop the test at this percentage", 0, (100, 50), {"failed": 50}),
    "risk_sets": ("Age", 0, (1150, 7), {"step": 2}),  # the second failure time of the fans
}


def kaplan_meier(time, failed, age):
    return lt.kaplan_meier(lt.Lifetimes(time=time, failed=failed)).reliability(age).iloc[0, :2]


def nelson_aalen(time, failed, age):
    return lt.nelson_aalen(lt.Lifetimes(time=time, failed=failed)).cumulative_hazard(age).iloc[0, :2]
