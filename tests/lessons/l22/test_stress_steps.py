"""The stress-steps explorer, against numerical integration and scipy's Weibull."""

import re

import numpy as np
import pytest
from scipy import integrate, stats

import lifetools as lt

LIFE = stats.weibull_min(2.5, scale=1200)


@pytest.mark.parametrize(
    ("first", "middle", "second", "last", "power"),
    [(250, 3, 350, 4, 4), (0, 2.6, 390, 2, 5.5), (300, 5, 300, 3.1, 3), (100, 4, 320, 5, 0)],
)
def test_the_exposure_is_the_integral_of_the_acceleration_factor(first, middle, second, last, power):
    def equivalent(age):
        def factor(t):
            return (np.select([t < first, t < second], [2, middle], last) / 2) ** power

        return integrate.quad(factor, 0, age, points=[first, second])[0]

    explorer = lt.explore.stress_steps().set(first=first, middle=middle, second=second, last=last, power=power)
    hours, percent = re.search(r"equal (\d+) hours.*?(\d+)%", explorer.readout, re.S).groups()
    assert float(hours) == pytest.approx(equivalent(400), abs=0.51)
    assert float(percent) == pytest.approx(100 * LIFE.cdf(equivalent(400)), abs=0.51)
    assert np.interp(395, *explorer._exposure.get_data()) == pytest.approx(equivalent(395))


def test_the_dashed_lines_are_the_percentiles_at_use():
    lines = [line for line in lt.explore.stress_steps().figure.axes[1].lines if line.get_linestyle() == "--"]
    assert [line.get_ydata()[0] for line in lines] == pytest.approx(LIFE.ppf([0.1, 0.5, 0.9]))
