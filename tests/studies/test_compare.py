import numpy as np
import pytest

import lifetools as lt
from support.data import course
from support.printed import assert_printed


def test_a_candidate_that_cannot_be_fitted_is_listed_with_its_reason():
    table = lt.compare_distributions(lt.Lifetimes({"hours": [0, 4, 7, 12]}, time="hours"))
    assert set(table.index[:3]) == {"normal", "logistic", "sev"} and table["aic"][:3].is_monotonic_increasing
    assert table["note"][3:].str.contains("'hours' has a time of zero").all() and table["aic"][3:].isna().all()


def test_nested_fits_in_either_order_and_any_row_order():
    table = lt.load("superalloy")
    small = lt.regress(lt.Lifetimes(table[::-1], time="kcycles", failed="failed"), "log(stress)", dist="exponential")
    test = lt.lr_test(lt.regress(course("superalloy"), "log(stress)"), small)
    assert (test.chisq, test.df) == (pytest.approx(2 * (104.4437876608 - 97.154756394)), 1)  # R's log-likelihoods


def test_nested_cox_fits():
    life = course("veteran")
    large = lt.cox(life, "treatment + cell_type + karnofsky + age")
    test = lt.lr_test(lt.cox(life, "treatment + karnofsky + age"), large)
    assert (test.chisq, test.df) == (pytest.approx(large.lr_tests().loc["cell_type", "chisq"]), 3)
    with pytest.raises(lt.DataError, match="ties or strata"):
        lt.lr_test(lt.cox(life, "karnofsky", strata="cell_type"), large)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (lambda life: lt.regress(course("motorettes", "temperature > 150")), "different data: 30 units"),
        (lambda life: lt.regress(lt.Lifetimes(time=life.time / 24, failed=life.failed)), "different data"),
        (lambda life: lt.regress(life, dist="lognormal"), "not a special case of the weibull"),
        (lambda life: lt.regress(life, "temperature", shape=2), "'temperature' is not a special case"),
        (lambda life: lt.regress(life, "eyring(temperature)", shape=2), "is not a special case"),
        (lambda life: lt.regress(life, "inverse_temperature(temperature)"), "same number of parameters"),
        (lambda life: lt.cox(life, "temperature"), "two fits by"),
    ],
)
def test_what_is_not_nested_is_refused(other, cause):
    life = course("motorettes")
    with pytest.raises(lt.DataError, match=cause):
        lt.lr_test(other(life), lt.regress(life, "arrhenius(temperature)"))


def test_comparison_has_the_printed_values():
    table = lt.compare_distributions(course("computer"), "load").loc[["lognormal", "weibull"]]
    assert_printed(table[["loglik", "ad"]], "-89.498 .637 -91.504 .894")
    assert np.allclose(table["aic"], 6 - 2 * table["loglik"])
