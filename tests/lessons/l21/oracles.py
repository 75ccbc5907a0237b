"""What the shared tests need to know of lesson 21."""

import lifetools as lt
from support.oracles import estimate

GESTURES = {
    "field_forecast": ("Age of the oldest fan", 0, (5750, 0.3), {"ages": 50}),  # half of 11,500 hours
}


def field_failures(shape, scale, period, age, count):
    """With a fixed shape, one failure at the age `scale` gives that scale as the estimate."""
    fit = lt.regress(lt.Lifetimes(time=[scale]), shape=shape)
    return estimate(fit.forecast(period, given=age, count=count))
