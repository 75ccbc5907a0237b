"""The densities explorer, against scipy at the parameters that Minitab printed."""

import re

import numpy as np
import pytest
from scipy import stats

import lifetools as lt

AT_LOAD_4 = {
    "lognormal": stats.lognorm(0.31247, scale=np.exp(4.4936 + 4 * 0.29075)),
    "weibull": stats.weibull_min(3.0604, scale=np.exp(4.6182 + 4 * 0.31118)),
}


@pytest.mark.parametrize("dist", AT_LOAD_4)
def test_the_readout(dist):
    readout, life = lt.explore.densities().set(dist=dist, at=4, time=400).readout, AT_LOAD_4[dist]
    low, median, high = life.ppf([0.1, 0.5, 0.9])
    assert f"median is {median:.0f}, and {life.sf(400):.1%} exceed" in readout
    assert f"{low:.0f} and {high:.0f}: {high - low:.0f} apart, and in the ratio {high / low:.2f}" in readout


@pytest.mark.parametrize("axis", ["linear", "log"])
@pytest.mark.parametrize("dist", AT_LOAD_4)
def test_the_hatched_share_of_the_drawn_area_is_the_reliability(dist, axis):
    explorer = lt.explore.densities().set(dist=dist, axis=axis, at=4, time=350)

    def area(patch):
        x, y = explorer._ax.transData.transform(patch.get_xy()).T
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))

    drawn = (AT_LOAD_4[dist].sf(350) - 0.003) / 0.994  # each tail is cut off at 0.3%
    assert area(explorer._tail) / area(explorer._body) == pytest.approx(drawn, abs=1e-3)


def test_a_factor_steps_through_its_levels():
    table = lt.load("leukemia")
    fit = lt.regress(lt.Lifetimes(table, time="weeks", failed="relapsed"), "treatment", dist="exponential")
    explorer = lt.explore.densities(fit)
    for level, group in table.groupby("treatment"):
        mean = group["weeks"].sum() / group["relapsed"].sum()
        assert f"{np.exp(-10 / mean):.1%} exceed" in explorer.set(at=level, time=10).readout


def test_other_covariates_are_held_and_the_times_adjusted_to_them():
    table = lt.load("temperature_voltage")
    fit = lt.regress(lt.Lifetimes(table, time="hours", failed="failed"), "arrhenius(temperature) + voltage")
    ax = lt.explore.densities(fit, "temperature")._ax
    held = float(re.search(r"voltage = ([\d.]+)", ax.get_title("left"))[1])
    failures = table[table["failed"] == 1].drop_duplicates()
    drawn = next(line for line in ax.lines if line.get_gid() == "failed").get_ydata()
    expected = failures["hours"] * np.exp(-0.361822 * (held - failures["voltage"]))  # Statgraphics' coefficient
    assert drawn == pytest.approx(expected.to_numpy(), rel=5e-4)


def test_a_fit_with_no_covariate_gets_a_sentence():
    with pytest.raises(lt.DataError, match="no covariate"):
        lt.explore.densities(lt.regress(lt.Lifetimes(lt.load("computer"), time="seconds")))
