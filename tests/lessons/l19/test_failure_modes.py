"""The failure-modes explorer, against scipy's censored fits, root finding and quadrature."""

import re

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lifetools as lt


@pytest.fixture(scope="module")
def fitted():
    """Each mode's Weibull shape and scale."""
    table = lt.load("armature_bars")
    samples = {
        m: stats.CensoredData.right_censored(table["hours"], table["mode"] != m) for m in ("early", "degradation")
    }
    return {mode: stats.weibull_min.fit(sample, 1, floc=0, scale=300)[::2] for mode, sample in samples.items()}


def numbers(explorer):
    """B10 and its value as tested, the same for the median, the age, and the two incidences."""
    return [float(number) for number in re.findall(r"\b\d+", explorer.readout)]


@pytest.mark.parametrize(
    ("early", "degradation", "age"), [(1, 1, 400), (2, 1, 20), (1, 2, 600), (50, 0.5, 160), (0.5, 5, 1000)]
)
def test_percentiles_and_incidences_of_a_series_system(fitted, early, degradation, age):
    a, b = (
        stats.weibull_min(fitted[mode][0], scale=factor * fitted[mode][1])
        for mode, factor in [("early", early), ("degradation", degradation)]
    )
    lives = [optimize.brentq(lambda t, r=r: a.sf(t) * b.sf(t) - r, 0, 1e5) for r in (0.9, 0.5)]
    failed = [100 * integrate.quad(lambda t, x=x, y=y: x.pdf(t) * y.sf(t), 0, age)[0] for x, y in [(a, b), (b, a)]]
    b10, _, median, _, *rest = numbers(lt.explore.failure_modes().set(early=early, degradation=degradation, age=age))
    assert [b10, median, *rest] == pytest.approx([*lives, age, *failed], abs=0.52)


@pytest.mark.parametrize(("removed", "left"), [("early", "degradation"), ("degradation", "early")])
def test_with_one_mode_removed_the_bar_is_the_other_weibull(fitted, removed, left):
    alone = stats.weibull_min(fitted[left][0], scale=2 * fitted[left][1])
    b10, _, median, _, age, *failed = numbers(lt.explore.failure_modes().set(without=removed, **{left: 2}))
    assert [b10, median] == pytest.approx(alone.ppf([0.1, 0.5]), abs=0.55)
    expected = {removed: 0, left: 100 * alone.cdf(age)}
    assert failed == pytest.approx([expected["early"], expected["degradation"]], abs=0.52)


def test_improving_both_modes_alike_multiplies_every_life():
    b10, tested_b10, median, tested_median, *_ = numbers(lt.explore.failure_modes().set(early=3, degradation=3))
    assert np.array([b10, median]) / 3 == pytest.approx([tested_b10, tested_median], abs=0.7)


def test_dragging_a_removed_mode_brings_it_back():
    explorer = lt.explore.failure_modes().set(without="early")
    explorer._respond({"kind": "size", "pixels": 900})
    explorer._respond({"kind": "drag", "handle": 0, "at": [2, 0.5]})
    assert (explorer.controls["without"].value, explorer.controls["early"].value) == ("", 50)
