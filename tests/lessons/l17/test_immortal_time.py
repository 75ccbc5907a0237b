"""The immortal-time explorer, against closed forms and the partial likelihood written out."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

import lifetools as lt
from lifetools_course.lessons.l17.immortal_time import analyses, simulate


def settings_of(explorer):
    return SimpleNamespace(**{name: control.value for name, control in explorer.controls.items()})


def by_definition(days, died, x):
    """Limits and estimate. `x` has a row for each death and a column for each patient."""
    at_risk, own = days >= days[died, None], x[np.arange(died.sum()), np.flatnonzero(died)]
    with_it, without = (at_risk & x).sum(axis=1), (at_risk & ~x).sum(axis=1)
    ratio = optimize.brentq(lambda h: np.sum(own - h * with_it / (h * with_it + without)), 1e-4, 100)
    share = ratio * with_it / (ratio * with_it + without)
    return np.exp(np.log(ratio) + stats.norm.ppf([0.025, 0.5, 0.975]) / np.sqrt(np.sum(share * (1 - share))))


@pytest.mark.parametrize("change", [{}, {"wait": 20, "ratio": 0.5}, {"wait": 300, "ratio": 3, "patients": 50}])
def test_both_analyses_are_the_partial_likelihood_and_are_drawn(change):
    explorer = lt.explore.immortal_time().set(**change)
    days, died, treated_on = simulate(settings_of(explorer))
    covariates = np.tile(np.isfinite(treated_on), (died.sum(), 1)), treated_on < days[died, None]
    for i, x in enumerate(covariates):
        lower, ratio, upper = by_definition(days, died, x)
        assert explorer._estimates[i].get_ydata() == pytest.approx([ratio], rel=1e-6)
        assert explorer._limits[i].get_ydata() == pytest.approx([lower, upper], rel=1e-6)
        assert f"{ratio:.2f} (95% limits {lower:.2f} to {upper:.2f})" in explorer.readout.splitlines()[i + 1]


@pytest.mark.parametrize("ratio", [0.5, 1, 2])
def test_a_large_sample_has_the_stated_hazards(ratio):
    days, died, treated_on = simulate(SimpleNamespace(wait=100, ratio=ratio, patients=40_000, sample=1))
    ever, either = np.isfinite(treated_on), 1 / 100 + 1 / 200
    assert ever.mean() == pytest.approx((1 - np.exp(-500 * either)) / (100 * either), abs=0.01)
    assert died[~ever].sum() / np.minimum(days, treated_on).sum() == pytest.approx(1 / 200, rel=0.03)
    assert died[ever].sum() / (days - treated_on)[ever].sum() == pytest.approx(ratio / 200, rel=0.03)
    wrong, right = analyses(days, died, treated_on)
    assert right[1] == pytest.approx(ratio, rel=0.05)
    assert wrong[2] < ratio / 2


def test_a_useless_treatment_changes_no_life_whatever_the_wait():
    short, long = (simulate(SimpleNamespace(wait=wait, ratio=1, patients=200, sample=2))[0] for wait in (10, 300))
    assert short == pytest.approx(long)


def test_the_thick_lines_are_the_waits_of_the_treated():
    explorer = lt.explore.immortal_time()
    treated_on = simulate(settings_of(explorer))[2][:14]
    assert explorer._spans[1].get_xdata()[1::3] == pytest.approx(treated_on[np.isfinite(treated_on)])
