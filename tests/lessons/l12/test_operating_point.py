"""The operating point explorer, against printed output and scipy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifetools as lt
from support import ROOT

PRINTED = pd.read_csv(ROOT / "tests/reference/two_stress_percentiles.csv", index_col="percent")
# Statgraphics' estimates stop just short of the maximum.
RTOL = 5e-4


def fitted(name, formula, time="hours", **options):
    table = lt.load(name)
    return lt.regress(
        lt.Lifetimes(table, time=time, failed="failed" if "failed" in table else None), formula, **options
    )


@pytest.fixture(scope="module")
def shared():
    return lt.explore.operating_point()


@pytest.fixture
def explorer(shared):
    return shared.reset()


@pytest.mark.parametrize("percent", [1, 5, 10, 50, 90])
def test_percentile_and_limits_at_use_are_as_printed(explorer, percent):
    explorer.set(percent=percent)
    drawn = [explorer._percentile.get_xdata()[0], *explorer._limits.get_xdata()]
    np.testing.assert_allclose(drawn, PRINTED.loc[percent, ["estimate", "lower", "upper"]], rtol=RTOL)


def test_density_is_that_of_log_life_and_the_tail_is_the_percentage(explorer):
    explorer.set(temperature=60, voltage=9, percent=10)
    times, height = explorer._density.get_data()
    mu = -8.92567 + 0.542142 / (0.00008617 * 333.15) - 0.361822 * 9
    np.testing.assert_allclose(height, np.e * stats.gumbel_l.pdf((np.log(times) - mu) / 0.150018), atol=3e-3)
    x, y = explorer._tail.get_xy()[:-1].T
    assert np.trapezoid(y, np.log(x)) / np.trapezoid(height, np.log(times)) == pytest.approx(0.1, abs=1e-3)
    assert np.ravel(explorer._point.get_data()).tolist() == [60, 9]


def test_each_law_gives_equal_factors_for_its_own_kind_of_step(explorer):
    for law, voltages in [("exponential", (4, 8, 12)), ("power", (3, 6, 12))]:
        a, b, c = (explorer.set(law=law, voltage=v)._percentile.get_xdata()[0] for v in voltages)
        assert a / b == pytest.approx(b / c) and a > b


@pytest.mark.parametrize(
    ("temperature", "voltage", "words"),
    [
        (85, 8, "this very point"),
        (45, 6, "outside the region"),
        (75, 10, "no unit was tested"),
        (90, 8, "range: temperature by 5. "),
    ],
)
def test_says_what_was_tested(explorer, temperature, voltage, words):
    assert words in explorer.set(temperature=temperature, voltage=voltage).readout


@pytest.mark.parametrize("law", ["exponential", "power"])
def test_the_axis_holds_the_limits_in_both_far_corners(explorer, law):
    t, v = explorer.controls["temperature"], explorer.controls["voltage"]
    assert (
        explorer.set(law=law, temperature=t.min, voltage=v.min, percent=90)._limits.get_xdata()[1] < explorer._span[1]
    )
    assert explorer.set(temperature=t.max, voltage=v.max, percent=1)._limits.get_xdata()[0] > explorer._span[0]


def test_a_fit_with_one_stress_gives_minitabs_percentile():
    fit = fitted("superalloy", "log(stress) + I(log(stress)**2)", time="kcycles")
    explorer = lt.explore.operating_point(fit, {"stress": 80})
    np.testing.assert_allclose(explorer._limits.get_xdata(), [80.8565, 220.0048], atol=5e-5)


def test_a_factor_gets_a_list_and_moves_life_by_its_coefficient():
    fit = fitted("capacitors", "C(temperature) + log(voltage)")
    explorer = lt.explore.operating_point(fit)
    cool, hot = (explorer.set(temperature=t)._percentile.get_xdata()[0] for t in (170, 180))
    assert np.log(hot / cool) == pytest.approx(fit.coef["C(temperature)[T.180]"])
    assert explorer._point.get_ydata().tolist() == [1]


def test_plain_time_is_drawn_on_a_plain_axis_and_negative_lives_are_named():
    explorer = lt.explore.operating_point(fitted("worksheet", "x", dist="normal"), {"x": 5})
    times, height = explorer._density.get_data()
    np.testing.assert_allclose(height, np.exp(-(((times - 158.57 + 32.57 * 5) / 8.79) ** 2) / 2), atol=3e-3)
    assert "negative lives" in explorer.readout


def test_what_cannot_be_shown_is_refused():
    with pytest.raises(lt.DataError, match=r"a fit made by lt\.regress"):
        lt.explore.operating_point(lt.Model("x", coef=[1, 1], shape=2))
    with pytest.raises(lt.DataError, match="the fit has 0"):
        lt.explore.operating_point(fitted("fans", "1"))
    with pytest.raises(lt.DataError, match="positive"):
        lt.explore.operating_point(fitted("capacitors", "log(voltage)"), {"voltage": 0})
