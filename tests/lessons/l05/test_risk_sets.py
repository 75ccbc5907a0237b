"""The risk sets explorer, against scipy's Kaplan-Meier estimate and counts made from the tables."""

import numpy as np
import pytest
from scipy import stats

import lifetools as lt

FANS = lt.load("fans")
HOURS, FAILED = FANS["hours"].to_numpy(), FANS["failed"].to_numpy() == 1


def test_every_step_of_the_fans():
    explorer = lt.explore.risk_sets()
    expected = stats.ecdf(stats.CensoredData.right_censored(HOURS, ~FAILED)).sf
    for step, age in enumerate(np.unique(HOURS[FAILED]), 1):
        readout, at_risk = explorer.set(step=step).readout, np.sort(HOURS[age <= HOURS])
        ages, heights = explorer._curve.get_data()
        assert ages[-1] == age
        np.testing.assert_allclose(heights, expected.evaluate(ages))
        np.testing.assert_array_equal(explorer._bold.get_xdata()[1::3], at_risk)
        assert f"{len(at_risk)} of the 70 units" in readout
        assert f"{np.sum(~FAILED & (age > HOURS))} censored earlier" in readout
        assert f"= {expected.evaluate(age):.3f}." in readout
        drop = expected.evaluate(age - 1) - expected.evaluate(age)
        assert f"stands for {drop / np.sum(FAILED & (age == HOURS)):.1%}" in readout


@pytest.mark.parametrize(
    ("shortcut", "expected"),
    [
        ("fraction", 1 - np.mean(FAILED & (HOURS <= 4600))),
        ("dropped", np.mean(HOURS[FAILED] > 4600)),
        ("failures", np.mean(HOURS > 4600)),
    ],
)
def test_the_shortcuts_are_plain_fractions(shortcut, expected):
    explorer = lt.explore.risk_sets().set(shortcut=shortcut, step=8)
    assert explorer._wrong_curve.get_ydata()[-1] == pytest.approx(expected)
    assert explorer.readout.endswith(f"R = {expected:.3f}.")


def test_a_resident_is_at_risk_only_after_entry():
    home = lt.load("channing").query("exit_age > entry_age").iloc[::20]
    entry, leaving, died = home["entry_age"], home["exit_age"], home["died"] == 1
    explorer, product = lt.explore.risk_sets().set(data="residents", shortcut="entry"), 1.0
    ignored = stats.ecdf(stats.CensoredData.right_censored(leaving, ~died)).sf
    for step, age in enumerate(np.unique(leaving[died]), 1):
        at_risk = np.sum((entry < age) & (age <= leaving))
        product *= 1 - np.sum(died & (leaving == age)) / at_risk
        explorer.set(step=step)
        assert len(explorer._bold.get_xdata()) == 3 * at_risk
        assert explorer._curve.get_ydata()[-1] == pytest.approx(product)
        assert explorer._wrong_curve.get_ydata()[-1] == pytest.approx(ignored.evaluate(age))
        assert ("yet to enter" in explorer.readout) == (entry >= age).any()


def test_the_slider_has_a_place_for_each_failure_time():
    explorer = lt.explore.risk_sets().set(data="batteries", step=19)
    assert "0/1 = 0.000" in explorer.readout
    with pytest.raises(lt.DataError, match="from 1 to 10"):
        explorer.set(data="fans", step=11)
