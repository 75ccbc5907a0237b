"""The worksheet explorer, against the seminar's printed rows and scipy's normal distribution."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

import lifetools as lt
from lifetools.kit._handles import fractions
from lifetools_course.lessons.l03.beat_the_optimiser import _FLOOR, _STRETCH

X = np.array([1, 1, 2, 2, 3, 3, 4, 4])
HOURS = np.array([100, 100, 100, 90, 60, 45, 35, 30])
FAILED = HOURS < 100
SETTINGS = [(140, -27.5, 6.5), (165, -35, 15), (120, -38, 3), (180, -20, 20)]


def at(intercept, slope, sigma, **switches):
    return lt.explore.beat_the_optimiser().set(intercept=intercept, slope=slope, sigma=sigma, **switches)


def bars(explorer):
    return [bar.get_width() for bar in explorer._bars]


def decimals(line):
    return [float(number) for number in re.findall(r"-?\d+\.\d+", line)]


@pytest.mark.parametrize(("intercept", "slope", "sigma"), SETTINGS)
def test_bars_and_readout_are_normal_log_densities_and_log_reliabilities(intercept, slope, sigma):
    explorer, life = at(intercept, slope, sigma), stats.norm(intercept + slope * X, sigma)
    terms = np.where(FAILED, life.logpdf(HOURS), life.logsf(HOURS))
    rows, totals = explorer.readout.splitlines()
    assert decimals(rows) == pytest.approx(terms, abs=0.005)
    assert decimals(totals)[0] == pytest.approx(terms.sum(), abs=0.005)
    assert bars(explorer) == pytest.approx(np.maximum(terms, _FLOOR))
    assert list(explorer._arrows.get_ydata()) == list(np.flatnonzero(terms < _FLOOR))


@pytest.mark.parametrize(("intercept", "slope", "sigma"), SETTINGS)
def test_a_failure_is_drawn_as_a_height_and_a_censored_unit_as_an_area(intercept, slope, sigma):
    explorer = at(intercept, slope, sigma)
    foot, tip, _ = np.reshape(explorer._heights.get_xdata(), (-1, 3)).T
    assert (tip - foot) / _STRETCH == pytest.approx(stats.norm.pdf(HOURS, intercept + slope * X, sigma)[FAILED])
    assert list(explorer._tails) == [(1, 100), (2, 100)]
    for (x, hours), tail in explorer._tails.items():
        across, up = tail.get_xy().T
        area = np.trapezoid(across - x, up) / _STRETCH
        assert area == pytest.approx(stats.norm.sf(hours, intercept + slope * x, sigma), abs=1e-3)


def diamonds(explorer):
    (line,) = (line for line in explorer.figure.axes[1].lines if line.get_label() == "Optimiser's term")
    return line.get_xdata()


def test_the_optimiser_has_the_printed_answer_for_the_failures():
    explorer = lt.explore.beat_the_optimiser(censored=False).set(reveal=True)
    assert decimals(explorer.readout.splitlines()[2]) == [140.00, -27.50, 6.52]
    assert diamonds(explorer) == pytest.approx([-3.0878, -2.8672, -4.6319, -3.0878, -2.7937], abs=1e-4)


def test_the_optimiser_has_the_printed_answer_for_all_eight():
    """Row 2 was printed as -1.4810, but is -1.48089 at the maximum. The next test covers it."""
    explorer = lt.explore.beat_the_optimiser().set(reveal=True)
    assert decimals(explorer.readout.splitlines()[2]) == [158.57, -32.57, 8.79]
    printed = [-0.0016, -0.0016, -3.1687, -3.0974, -4.7211, -3.3834, -3.1113]
    assert np.delete(diamonds(explorer), 2) == pytest.approx(printed, abs=1e-4)


def test_the_optimisers_terms_are_those_at_the_root_of_the_score_equations():
    def score(p):
        z = (HOURS - p[0] - p[1] * X) / p[2]
        pull = np.where(FAILED, z, stats.norm.pdf(z) / stats.norm.sf(z))
        return [pull.sum(), pull @ X, pull @ z - FAILED.sum()]

    intercept, slope, sigma = optimize.fsolve(score, [158.57, -32.57, 8.79])
    life = stats.norm(intercept + slope * X, sigma)
    terms = np.where(FAILED, life.logpdf(HOURS), life.logsf(HOURS))
    assert diamonds(lt.explore.beat_the_optimiser().set(reveal=True)) == pytest.approx(terms, abs=1e-6)


def test_the_sliders_can_reach_a_draw():
    assert "A draw" in at(158.5, -32.5, 8.8).readout
    assert "A draw" in at(140, -27.5, 6.5, censored=False).readout
    assert "A draw" not in at(140, -27.5, 8.4, censored=False).readout


def test_the_gap_is_read_as_a_ratio_of_likelihoods():
    loglik = stats.norm.logpdf(HOURS, 140 - 27.5 * X, 10)[FAILED].sum()
    assert f"{np.exp(-16.4685 - loglik):.2f} times yours" in at(140, -27.5, 10, censored=False).readout
    assert "over 1000 times yours" in at(120, -38, 3).readout


def test_turning_the_line_by_one_end_keeps_the_other_end_still():
    explorer = lt.explore.beat_the_optimiser()  # 140 - 27.5x, which is 24.5 at x = 4.2
    ax = explorer.figure.axes[0]
    explorer._respond({"kind": "drag", "handle": 0, "at": fractions(ax, [0.8, 24.5 + 3.4 * 35])})
    assert (explorer.controls["slope"].value, explorer.controls["intercept"].value) == (-35, 24.5 + 4.2 * 35)
