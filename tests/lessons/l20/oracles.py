"""What the shared tests need to know of lesson 20."""

import lifetools as lt
from support.oracles import estimate

GESTURES = {
    "repair_effect": ("Weibull shape", 2, (1500, 5.2), {"shape": 1.5}),  # 3**1.5 = 5.2
}


def mean_cumulative(time, system, ends, age):
    return estimate(lt.mean_cumulative(lt.Repairs(id=system, time=time, until=ends[system])).mean(age))


def trend_test(time, end):
    return lt.trend_tests(lt.Repairs(time=time, until=end))["statistic"]


def power_law(time, end, more):
    fit = lt.power_law(lt.Repairs(time=time, until=end))
    return fit.shape, estimate(fit.forecast(more))
