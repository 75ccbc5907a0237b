"""What the shared tests need to know of lesson 10."""

from support.oracles import held

GESTURES = {
    "fading_effect": ("Late hazard ratio", 2, (2000, 1.39), {"late": 4}),
}


def schoenfeld(time, failed, x, beta, row):
    """It is the slope of the logarithm of that failure's factor."""
    up, down = (held(time, failed, x, beta + step).factors()["log_factor"][time[row]] for step in (1e-5, -1e-5))
    return (up - down) / 2e-5
