"""The demonstration explorer, against the closed form for no failures and against scipy's distributions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifetools as lt
from lifetools.kit._handles import fractions


def passes(units, hours, failures, b10, shape):
    scale = b10 / stats.weibull_min.ppf(0.1, shape)
    return stats.binom.cdf(failures, units, stats.weibull_min.cdf(hours, shape, scale=scale))


def test_the_opening_plan_has_the_risks_of_the_closed_form():
    readout = lt.explore.demonstration().readout
    assert f"B10 ≥ {int(2000 * np.sqrt(6 * np.log(0.9) / np.log(0.1)))} hours with 90% confidence: enough" in readout
    assert f"passes {0.9**24:.1%} of tests, and yours passes {0.9**6:.1%}" in readout


@pytest.mark.parametrize("failures", [0, 1, 5])
def test_each_curve_follows_its_own_shape(failures):
    explorer = lt.explore.demonstration().set(units=20, hours=1500, failures=failures, shape=3, true_shape=0.8)
    for needed, passing, shape in zip(explorer._needed, explorer._passing, (3, 0.8), strict=True):
        hours, units = needed.get_data()
        failing = -np.expm1((hours / 1000) ** shape * np.log(0.9))
        assert_allclose(stats.beta.cdf(failing, failures + 1, units - failures), 0.9)
        lives, percent = passing.get_data()
        assert_allclose(percent, 100 * passes(20, 1500, failures, lives, shape), atol=1e-9)
    assert_allclose(explorer._product.get_xydata(), [[2000, 100 * passes(20, 1500, failures, 2000, 0.8)]])


@pytest.mark.parametrize(("hours", "failures", "shape"), [(1000, 0, 0.5), (1000, 0, 4), (2000, 2, 2), (800, 1, 1.5)])
def test_the_smallest_plan_that_is_enough_is_the_binomial_one(hours, failures, shape):
    units = next(n for n in range(1, 101) if passes(n, hours, failures, 1000, shape) <= 0.1)
    explorer = lt.explore.demonstration().set(units=units, hours=hours, failures=failures, shape=shape)
    assert ": enough" in explorer.readout
    assert ": not enough" in explorer.set(units=units - 1).readout


def test_a_plan_that_cannot_be_failed_says_so():
    assert "always passes" in lt.explore.demonstration().set(units=2, failures=2).readout


def test_dragging_the_curve_sets_the_shape_that_passes_through_the_pointer():
    explorer = lt.explore.demonstration()
    hours = 1000 * (np.log(0.1) / (3 * np.log(0.9))) ** (1 / 3)
    explorer._respond({"kind": "drag", "handle": 1, "at": fractions(explorer.figure.axes[0], [hours, 3])})
    assert explorer.controls["shape"].value == 3
