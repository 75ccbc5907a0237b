"""The drills of lesson 08."""

from typing import Any

import numpy as np

from lifetools.kit import Array, Dice, Drill, drill, require
from lifetools.kit.working import ages_text, f, table, total

from ..l05.drills import DROPPED, failure_steps


@drill
def log_rank(dice: Dice) -> Drill:
    """The log-rank test of two groups"""
    time, failed, first = dice.ages(8), dice.marked(8, 5), dice.marked(8, 4)

    def shares(keep: Any) -> Array:
        at_risk = (time >= time[failed][:, None]) & keep
        return (at_risk & first).sum(axis=1) / at_risk.sum(axis=1)

    def sums(share: Array) -> list[float]:
        u = observed - share.sum()
        return [u, u**2 / np.sum(share * (1 - share))]

    observed, share, (times, n, _) = (failed & first).sum(), shares(True), failure_steps(time, failed)
    require(0 < observed < 5 and abs(observed - share.sum()) > 0.4)
    (u, chisq), variance = sums(share), np.sum(share * (1 - share))
    return Drill(
        f"Lives in weeks (+ means censored). Design A: {ages_text(time[first], failed[first])}. Design B: "
        f"{ages_text(time[~first], failed[~first])}. Find U = O − E for design A, and the log-rank statistic U² / "
        "Var(U).",
        {"U": u, "Statistic": chisq},
        {
            "That U is for design B, or it is E − O.": [-u, chisq],
            "The groups began equal. Who is still at risk at each failure?": sums(np.full(5, 0.5)),
            DROPPED: sums(shares(failed)),
            "The divisor is Var(U), not the expected number.": [u, u**2 / share.sum()],
        },
        [
            "At each failure, find design A's share π of the units at risk.\n\n"
            + table(
                {
                    "time": times,
                    "failed": np.where(first[failed], "A", "B"),
                    "at risk": n,
                    "of A": n * share,
                    "π": share,
                }
            ),
            f"A has O = {observed} failures, and E = {total(share)} = {f(share.sum())}. So U = {f(u)}.",
            f"There are no ties, so Var(U) is the sum of π·(1 − π): {total(share * (1 - share))} = {f(variance)}.",
            f"The statistic is {f(abs(u))}² / {f(variance)} = {f(chisq)}.",
        ],
        {"time": time, "failed": failed, "first": first},
    )
