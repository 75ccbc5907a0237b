"""The drills of lesson 19."""

import numpy as np

from lifetools.kit import Dice, Drill, drill
from lifetools.kit.working import f, table, total


@drill
def cumulative_incidence(dice: Dice) -> Drill:
    """The cumulative incidence of one failure mode"""
    time, mode = (
        dice.ages(7),
        np.array([*dice.shuffled(["leak", "leak", "wear", "wear", "censored", "leak"]), "censored"]),
    )
    leak, failed, n = mode == "leak", mode != "censored", np.arange(7, 0, -1)
    after = np.cumprod(1 - failed / n)
    before = np.append(1, after[:-1])
    rises = (before / n)[leak]
    rows = {"time": time[failed], "mode": mode[failed], "at risk": n[failed], "R just before": before[failed]}
    return Drill(
        f"Seven valves were watched.\n\n{table({'weeks': time, 'result': mode})}\n\nEstimate the fraction that fails "
        "by a leak "
        f"within {time[-1]} weeks, while both modes act: the cumulative incidence.",
        {"Cumulative incidence": rises.sum()},
        {
            "{} is one minus Kaplan-Meier with wear as censoring. But a worn valve cannot leak later.": [
                1 - np.prod(1 - leak / n)
            ],
            "{} is the plain fraction. It forgets that the censored valve might have leaked.": [3 / 7],
            "{} uses R just after each failure. Use R just before it.": [(after / n)[leak].sum()],
            "{} is the cumulative hazard of leaks. Multiply each term by R just before.": [(1 / n)[leak].sum()],
        },
        [
            f"Find the Kaplan-Meier estimate R for both modes together, just before each failure.\n\n{table(rows)}",
            f"Each leak adds (R just before) / (at risk): {total(rises)} = {f(rises.sum())}.",
        ],
        {"time": time, "mode": mode},
    )
