"""The field-forecast explorer, against scipy and the library."""

import re

import numpy as np
import pytest
from scipy import stats

import lifetools as lt

FANS = lt.load("fans")
HOURS, FAILED = FANS["hours"].to_numpy(dtype=float), FANS["failed"].to_numpy() == 1


@pytest.mark.parametrize(("name", "shape"), [("fitted", 1.058446), ("wear-out", 2), ("early", 0.5)])
@pytest.mark.parametrize(("ages", "horizon"), [(100, 8760), (0, 200), (200, 18_000)])
def test_the_chances_and_their_sum_agree_with_scipy(name, shape, ages, horizon):
    life = stats.weibull_min(shape, scale=(np.sum(HOURS**shape) / FAILED.sum()) ** (1 / shape))
    age = HOURS[~FAILED] * ages / 100
    chances = 1 - life.sf(age + horizon) / life.sf(age)
    explorer = lt.explore.field_forecast().set(shape=name, ages=ages, horizon=horizon)
    assert explorer._fans.get_xdata() == pytest.approx(age)
    assert explorer._fans.get_ydata() == pytest.approx(chances, rel=1e-4)
    horizons, new = explorer._new.get_data()
    assert new == pytest.approx(58 * life.cdf(horizons), rel=1e-4)
    assert float(re.search(r"Expect ([\d.]+)", explorer.readout)[1]) == pytest.approx(chances.sum(), abs=0.051)


def test_the_curve_is_the_forecast_of_the_library():
    fit, explorer = lt.regress(lt.Lifetimes(time=HOURS, failed=FAILED)), lt.explore.field_forecast()
    horizons, expected = explorer._total.get_data()
    assert expected[1:] == pytest.approx(fit.forecast(horizons[1:])["estimate"].to_numpy())
    assert explorer.controls["shape"].label == f"Fitted, {fit.shape:.2f}"
