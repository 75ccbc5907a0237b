"""The terms and the shaded areas, against scipy's Weibull."""

import numpy as np
import pytest
from scipy import stats

import lifetools as lt

LIFE = stats.weibull_min(2, scale=1200)
F, R, DENSITY = LIFE.cdf, LIFE.sf, LIFE.pdf


def area(polygon):
    ages, heights = polygon.get_xy().T
    return abs(np.sum(np.diff(ages) * (heights[1:] + heights[:-1]) / 2)) / 1000


@pytest.mark.parametrize(
    ("settings", "formula", "term"),
    [
        ({"kind": "failed"}, "f(800)", DENSITY(800)),
        ({"kind": "right"}, "R(800)", R(800)),
        ({"kind": "left"}, "F(800)", F(800)),
        ({"kind": "interval"}, "[F(1200) − F(800)]", F(1200) - F(800)),
        ({"kind": "failed", "entry": 500}, "f(800) / R(500)", DENSITY(800) / R(500)),
        ({"kind": "right", "entry": 500}, "R(800) / R(500)", R(800) / R(500)),
        ({"kind": "failed", "cutoff": 1000}, "f(800) / F(1000)", DENSITY(800) / F(1000)),
        (
            {"kind": "left", "entry": 500, "cutoff": 1000},
            "[F(800) − F(500)] / [F(1000) − F(500)]",
            (F(800) - F(500)) / (F(1000) - F(500)),
        ),
    ],
)
def test_each_term_is_named_and_computed(settings, formula, term):
    parts = lt.explore.likelihood_term().set(scale=1200, **settings).readout.splitlines()[0].split(" = ")
    assert parts[1] == formula
    assert parts[-1].split()[0].rstrip(":") == f"{term:.3g}"


def test_the_drawn_areas_are_the_probabilities():
    explorer = lt.explore.likelihood_term().set(kind="interval", scale=1200, entry=500, cutoff=1500)
    drawn = [area(patch) for patch in (explorer._area, *explorer._unseen)]
    assert drawn == pytest.approx([F(1200) - F(800), F(500), F(3000) - F(1500)], rel=1e-3)


@pytest.mark.parametrize(("entry", "best"), [(0, 1000), (600, 800)])
def test_a_failure_favours_the_closed_form_scale(entry, best):
    """With shape 2, f(t) / R(entry) is largest at the scale sqrt(t² - entry²)."""
    explorer = lt.explore.likelihood_term().set(kind="failed", age=1000, entry=entry)
    assert f"near {best} hours" in explorer.readout


def test_the_curves_show_the_term_with_and_without_truncation():
    explorer = lt.explore.likelihood_term().set(kind="failed", cutoff=1000)
    scales, drawn = explorer._term.get_data()
    lives = stats.weibull_min(2, scale=scales)
    terms = lives.pdf(800) / lives.cdf(1000)
    assert drawn == pytest.approx(terms / terms.max())
    assert explorer._naive.get_ydata() == pytest.approx(lives.pdf(800) / lives.pdf(800).max())
    assert "largest scale" in explorer.readout


@pytest.mark.parametrize("settings", [{"entry": 900}, {"cutoff": 700}])
def test_an_age_outside_the_window_is_refused(settings):
    assert "y must lie between them" in lt.explore.likelihood_term().set(**settings).readout
