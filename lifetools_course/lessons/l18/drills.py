"""The drills of lesson 18."""

from numpy import log
from scipy import special

from lifetools.kit import Dice, Drill, drill
from lifetools.kit.working import ages_text, f, total


@drill
def exact_limits(dice: Dice) -> Drill:
    """Chi-square limits for a mean life, from few failures"""
    n, r, by_failure = dice.between(8, 20), dice.between(2, 4), dice.pick([True, False])
    time = 10 * dice.ages(r + 1, 60)
    stop, time = time[-2] if by_failure else time[-1], time[:-1]
    hours, df = time.sum() + (n - r) * stop, 2 * r + 2 * (not by_failure)
    high, low = ({k: round(special.chdtri(k, tail), 3) for k in (2 * r, 2 * r + 2)} for tail in (0.05, 0.95))
    values = "; ".join(f"with {k} degrees of freedom, {low[k]} and {high[k]}" for k in high)
    lower, upper, other = 2 * hours / high[df], 2 * hours / low[2 * r], 4 * r + 2 - df
    ended = (
        f"The test was planned to stop at failure number {r}"
        if by_failure
        else f"The test was planned to stop at {stop} hours"
    )
    return Drill(
        f"{n} relays with exponential lives were tested, and none was replaced. {ended}. "
        f"Relays failed at {ages_text(time)} "
        "hours. Find the 90% chi-square confidence interval for the mean life. "
        "The 5% and 95% percentiles of the chi-square "
        f"distribution are: {values}.",
        {"Lower limit (hours)": lower, "Upper limit (hours)": upper},
        {
            "The lower limit has the wrong degrees of freedom. What ended this test?": [2 * hours / high[other], upper],
            "The survivors' hours are missing from the total time.": [
                2 * time.sum() / high[df],
                2 * time.sum() / low[2 * r],
            ],
            "A factor of 2 is missing: it is twice the total time over θ that is chi-square.": [lower / 2, upper / 2],
        },
        [
            f"The total time on test is {total(time)} + {n - r} × {stop} = {hours} hours, with r = {r} failures.",
            f"The test stopped at a set {'number of failures' if by_failure else 'age'}, so the lower limit has "
            f"{'2r' if by_failure else '2r + 2'} = {df} degrees of freedom. The upper limit has 2r = {2 * r}.",
            f"The lower limit is 2 × {hours} / {high[df]} = {f(lower)} hours.",
            f"The upper limit is 2 × {hours} / {low[2 * r]} = {f(upper)} hours.",
        ],
        {"time": time, "n": n, "stop": stop, "by_failure": by_failure},
    )


@drill
def demonstration(dice: Dice) -> Drill:
    """How long a test with no failures must run"""
    target, confidence = dice.pick([0.9, 0.95, 0.99]), dice.pick([0.8, 0.9, 0.95])
    age, n, shape = dice.between(500, 5000, 250), dice.between(4, 30), dice.between(1.5, 3, 0.5)
    ratio = log(1 - confidence) / (n * log(target))
    return Drill(
        f"You must show that R({age} hours) is at least {target}, with {confidence:.0%} confidence. "
        f"You have {n} units, and "
        f"their Weibull shape is known to be {shape}. The test is passed only if no unit fails. "
        "For how long must each unit run?",
        {"Time (hours)": age * ratio ** (1 / shape)},
        {
            "{} is for a constant hazard. Use the shape.": [age * ratio],
            "{} has the power α. To undo a power, use 1/α.": [age * ratio**shape],
            "A poor product must pass with the chance 1 − confidence.": [
                age * (log(confidence) / n / log(target)) ** (1 / shape)
            ],
        },
        [
            f"A product that just meets the target survives to y with the chance {target}^((y/{age})^{shape}).",
            f"All {n} units survive with that chance to the power {n}. "
            f"Set this equal to {f(1 - confidence)}, and take logarithms.",
            f"(y/{age})^{shape} = log {f(1 - confidence)} / ({n} × log {target}) = {f(ratio)}.",
            f"So y = {age} × {f(ratio)}^(1/{shape}) = {f(age * ratio ** (1 / shape))} hours.",
        ],
        {"target": target, "confidence": confidence, "age": age, "n": n, "shape": shape},
    )
