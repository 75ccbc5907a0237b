"""From failure times and profiles to a fit of cumulative exposure."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetools as lt

LIFE, PROFILE = lt.Lifetimes(lt.load("step_voltage"), time="hours"), lt.load("step_voltage_profile")
TWO = pd.DataFrame({"group": ["A", "A", "B", "B"], "from": [0, 100, 50, 0], "volts": [1, 2, 4, 3]})


def fitted(life=LIFE, profile=PROFILE):
    return lt.regress(lt.step_stress(life, profile), "log(volts)", history="exposure")


def test_the_steps_give_the_fit_of_r():
    fit = fitted()
    assert_allclose([*fit.coef, fit.sigma, fit.loglik], [9.8421239, -3.9984681, 0.3733728, -48.8888209], rtol=2e-4)
    assert fit.life.units == 11
    assert fit.life.label() == "Life (hours)"
    assert fit.acceleration_factor({"volts": 4}, {"volts": 2})["estimate"].item() == pytest.approx(2**3.9984681, 1e-3)


def test_each_group_has_its_profile_and_a_change_at_a_failure_comes_too_late():
    table = {"hours": ["100", ">120", "[50, 80]", "<30"], "group": ["A", "A", "B", "B"], "n": [1, 3, 2, 1]}
    found = lt.step_stress(lt.Lifetimes(table, time="hours", count="n"), TWO, at="from", by="group").table
    assert found[["unit", "start", "lower", "upper", "count", "volts"]].to_numpy().tolist() == [
        [0, 0, 100, 100, 1, 1],
        [1, 0, 100, np.inf, 3, 1],
        [1, 100, 120, np.inf, 3, 2],
        [2, 0, 50, np.inf, 2, 3],
        [2, 50, 50, 80, 2, 4],
        [3, 0, 0, 30, 1, 3],
    ]


def test_groups_named_s_and_f_are_not_taken_for_a_status():
    life = lt.Lifetimes({"hours": [80, 90], "failed": [1, 1], "group": ["S", "F"]}, time="hours", failed="failed")
    profiles = TWO.replace({"A": "S", "B": "F"})
    assert lt.step_stress(life, profiles, at="from", by="group").table["volts"].tolist() == [1, 3, 4]


def test_inspections_at_the_ends_of_two_steps_have_a_closed_form():
    """The exponential fits both fractions exactly: 10 of 100 fail in the first step, and 45 of 90 in the second."""
    life = lt.Lifetimes(lower=[0, 100, 200], upper=[100, 200, np.inf], count=[10, 45, 45])
    steps = lt.step_stress(life, {"from": [0, 100], "volts": [1, 2]}, at="from")
    fit = lt.regress(steps, "log(volts)", dist="exponential", history="exposure")
    assert_allclose(fit.predict({"volts": [1, 2]})["estimate"], -100 / np.log([0.9, 0.5]), rtol=1e-6)


def test_probability_paper_has_each_unit_at_its_equivalent_age():
    fit = fitted()
    points = next(line for line in lt.plot.probability(fit, use={"volts": 2}).lines if line.get_gid() == "failed")
    assert points.get_xdata()[0] == pytest.approx(250 + 30 * 1.5**3.9984681, rel=1e-3)
    with pytest.raises(lt.DataError, match="Give use="):
        lt.plot.probability(fit)


def test_the_report_has_the_answer_and_draws_every_figure():
    page = lt.report(fitted(), {"volts": 2}).html()
    assert "10% of the units fail by 508 hours" in page
    assert "equivalent age at use" in page
    assert "Not drawn" not in page


GROUPS = lt.Lifetimes({"hours": [5, 6], "group": ["A", "C"]}, time="hours")


def test_a_column_of_ends_changes_nothing_and_the_last_may_be_empty():
    assert fitted(profile=PROFILE.assign(end=PROFILE["hours"].shift(-1))).loglik == pytest.approx(-48.8888209)


@pytest.mark.parametrize("name", ["End (h)", "StopTime", "end_of_step", "Step end", "to km", "until (hours)"])
def test_a_gap_between_two_steps_is_refused(name):
    with pytest.raises(lt.DataError, match=r"row 0 of the profile, .* is not the age at which the next step begins"):
        lt.step_stress(LIFE, {"from km": [0, 300], name: [250, 900], "volts": [2, 3]}, at="from km")


@pytest.mark.parametrize("name", ["End load", "stop_voltage", "End (kN)", "torque", "T0"])
def test_a_stress_is_not_taken_for_the_ends_of_the_steps(name):
    steps = lt.step_stress(LIFE, PROFILE.rename(columns={"volts": name}))
    assert steps.table[name].tolist() == lt.step_stress(LIFE, PROFILE).table["volts"].tolist()


@pytest.mark.parametrize(
    ("life", "profile", "options", "words"),
    [
        (LIFE, PROFILE.iloc[1:], {}, "begins at hours = 250, not at 0"),
        (LIFE, {"hours": [0, 300], "End load": [2, None]}, {}, "'End load' of the profile is empty in row 1"),
        (LIFE, TWO, {}, "at="),
        (LIFE, TWO, {"at": "from"}, "by="),
        (LIFE, PROFILE[["hours"]], {}, "column of stresses"),
        (LIFE, PROFILE.replace(3, np.nan), {}, "'volts' of the profile is empty in row 1"),
        (GROUPS, TWO, {"at": "from", "by": "group"}, r"no profile for group = C \(row 1\)"),
        (lt.Lifetimes(time=["[200, 300]"]), PROFILE, {"at": "hours"}, "within one step"),
        (lt.Lifetimes(time=[300], entry=[5]), PROFILE, {"at": "hours"}, "from age 0"),
        (lt.load("step_voltage"), PROFILE, {}, "expected Lifetimes"),
    ],
)
def test_refusals(life, profile, options, words):
    with pytest.raises(lt.DataError, match=words):
        lt.step_stress(life, profile, **options)
