"""The explorer's shares and curve, against the three factors written out and the printed estimate."""

import numpy as np
import pytest
from scipy import optimize

import lifetools as lt


def share(beta, own, *others):
    return 1 / (1 + sum(np.exp(beta * (x - own)) for x in others))


def loglik(beta):
    return np.log(share(beta, 10, 3, 5, 3, 4, 1) * share(beta, 3, 4, 1) * share(beta, 4, 1))


def bars(explorer, failure):
    """The heights drawn in one risk set, by unit."""
    return {unit: bar.get_height() for unit, bar in enumerate(explorer._bars[failure], 1) if bar.get_visible()}


@pytest.fixture
def explorer():
    return lt.explore.partial_likelihood()


@pytest.mark.parametrize("beta", [-0.5, 0, 0.77, 4])
def test_bars_share_out_each_risk_set(explorer, beta):
    explorer.set(beta=beta)
    assert bars(explorer, 5) == pytest.approx(
        {5: share(beta, 3, 4, 1), 6: share(beta, 4, 3, 1), 7: share(beta, 1, 3, 4)}
    )
    assert [list(bars(explorer, unit)) for unit in (2, 6)] == [[2, 3, 4, 5, 6, 7], [6, 7]]
    assert list(explorer._absent[5].get_xdata()) == [1, 2, 3, 4]
    assert explorer._point.get_xydata()[0] == pytest.approx([beta, loglik(beta)])


def test_curve_and_interval(explorer):
    betas, curve = explorer._line.get_data()
    assert curve == pytest.approx(loglik(betas))
    limits, heights = explorer._interval.get_data()
    assert limits == pytest.approx([0.0430, 3.2331], abs=5e-5)
    assert heights == pytest.approx(loglik(limits), abs=1e-3)
    assert "The peak is at 0.765." in explorer.readout


def test_parabola_has_the_curvature_of_the_peak(explorer):
    assert not explorer._parabola.get_visible()
    betas, parabola = explorer.set(wald=True)._parabola.get_data()
    top, step = optimize.minimize_scalar(lambda beta: -loglik(beta)).x, 1e-4
    curvature = (loglik(top + step) - 2 * loglik(top) + loglik(top - step)) / step**2
    assert explorer._parabola.get_visible()
    assert parabola == pytest.approx(loglik(top) + curvature * (betas - top) ** 2 / 2, rel=1e-5)


def test_only_the_order_counts(explorer):
    opening = explorer._record(), explorer.readout
    for time in (90, 390):
        assert (explorer.set(time=time)._record(), explorer.readout) == opening
    betas, curve = explorer.set(time=60)._line.get_data()
    assert curve == pytest.approx(loglik(betas) + np.log(share(betas, 3, 5, 4, 1) / share(betas, 3, 4, 1)))


def test_a_perfect_order_has_no_estimate(explorer):
    betas, curve = explorer.set(time=450)._line.get_data()
    assert curve == pytest.approx(np.log(share(betas, 10, 3, 5, 3, 4, 1) * share(betas, 4, 3, 1) * share(betas, 3, 1)))
    assert "No estimate" in explorer.readout
    assert np.isnan(explorer._interval.get_xdata()).all()


def test_censored_units_can_be_left_out(explorer):
    betas, curve = explorer.set(censored=False)._line.get_data()
    assert curve == pytest.approx(np.log(share(betas, 10, 3, 4) * share(betas, 3, 4)))
    assert bars(explorer, 6) == {6: 1}


@pytest.mark.parametrize("censored", [True, False])
def test_curve_and_interval_stay_inside_the_axes(explorer, censored):
    for time in explorer.set(censored=censored).controls["time"]._options_values:
        ax = explorer.set(time=time)._line.axes
        points = np.vstack([explorer._line.get_xydata(), explorer._interval.get_xydata()])
        assert all(ax.viewLim.contains(*point) for point in points if np.isfinite(point).all())
