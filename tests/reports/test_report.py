import csv
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetools as lt
from support.data import DISTS, course, mixed, mixed_table

USE = {"temperature": 25, "voltage": 4}


@pytest.fixture(scope="module")
def report():
    fit = lt.regress(course("temperature_voltage"), "arrhenius(temperature, boltzmann=0.00008617) + voltage")
    return lt.report(fit, USE, unusual=(0.01, 0.9))


@pytest.mark.painted
def test_the_page_is_whole_and_self_contained(report, tmp_path):
    report.save(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [source[:22] for source in re.findall(r'(?:src|href)="([^#"]+)', page)] == ["data:image/png;base64,"] * 8
    assert re.findall('href="#([^"]+)', page) == re.findall('<section id="([^"]+)', page)
    assert not re.search("own_fitted|in_tested_ranges|outside_by", page)
    assert "temperature by 20, voltage by 2" in page and "Not drawn" not in page and "Not available" not in page
    assert report.tables["unusual"].index.tolist() == [15, 17]  # printed: F = 0.9663 and 0.9484
    with pytest.raises(lt.DataError, match=r"end in \.html"):
        report.save(tmp_path / "data.csv")


def test_tables_are_saved_unrounded(report, tmp_path):
    report.save_tables(tmp_path / "out")
    fitted = pd.read_csv(tmp_path / "out/report_fitted.csv", index_col="row")
    assert fitted.loc[5, "estimate"] == pytest.approx(313.103, rel=5e-4)
    assert list(fitted) == ["estimate", "se", "lower", "upper", "temperature", "voltage"]
    residuals, given = pd.read_csv(tmp_path / "out/report_residuals.csv", index_col=0), lt.load("temperature_voltage")
    assert_allclose(residuals[["temperature", "voltage"]], given.loc[residuals.index, ["temperature", "voltage"]])
    assert_allclose(
        pd.read_csv(tmp_path / "out/report_percentiles.csv", index_col=0), report.tables["percentiles"], 1e-14
    )


def test_text_cannot_become_a_spreadsheet_formula(tmp_path):
    table = (
        lt.load("leukemia")
        .replace({"control": "=1+1", "6-MP": "@x"})
        .rename(columns={"treatment": "+t"}, index="-{}+1".format)
    )
    fit = lt.regress(lt.Lifetimes(table, time="weeks", failed="relapsed"), "`+t`")
    lt.report(fit, {"+t": "@x"}).save_tables(tmp_path)
    cells = []
    for path in tmp_path.iterdir():
        with path.open(encoding="utf-8-sig") as file:
            cells += [c for row in csv.reader(file, quoting=csv.QUOTE_NONNUMERIC) for c in row if isinstance(c, str)]
    assert "'=1+1" in cells and not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize(("dist", "formula"), list(zip(DISTS, ["x * g", "1", "g", "x", "g", "x", "1"], strict=True)))
def test_any_censoring_and_truncation_gets_a_report(dist, formula):
    page = lt.report(lt.regress(mixed(mixed_table(0)), formula, dist=dist), {"x": 0, "g": "a"}).html()
    assert "left-truncated" in page and page.count("<img") >= 3 and "nan<" not in page.lower()


def opening(report):
    return report.html().partition("<nav>")[0]


def test_it_opens_with_the_answer_its_doubts_and_one_picture(report):
    first, page = opening(report), report.html()
    tenth = report.tables["answer"].iloc[0][["estimate", "lower", "upper"]]
    estimate, lower, upper = (f"{float(f'{age:.3g}'):,.0f}" for age in tenth)
    assert f"10% of the units fail by {estimate} hours (95% likelihood interval {lower} to {upper})" in first
    assert first.count("<img") == 1 and "<table" not in first
    rejected = "The data reject the formula (lack-of-fit test, p &lt; 0.0001)"
    assert rejected in first and rejected in page.partition("<h2>Predictions")[2]


@pytest.mark.parametrize(
    ("spoil", "dist", "use", "doubt"),
    [
        ({}, "weibull", (1, 1), "found no reason for doubt"),
        ({}, "weibull", (1.9, 1.9), "outside the region that the tested combinations span"),
        ({}, "weibull", (3, 0), "outside the tested range: a by 1"),
        ({}, "lognormal", (1, 1), "Weibull distribution fits clearly better"),
        ({"t": "t * exp(a * b)"}, "weibull", (1, 1), "reject the formula"),
        ({"t": "t ** (1 + a)"}, "weibull", (1, 1), "spread of life differs"),
        ({"t": "t * (1 + 99 * (index == 7))"}, "lognormal", (1, 1), "Check these rows of the data: 7."),
        ({"t": "t ** 4"}, "normal", (1, 1), "negative lives"),
        ({"failed": "t < 0.2", "t": "t.clip(0, 0.2)"}, "weibull", (1, 1), "No unit was followed beyond"),
        ({"failed": "t < 0.2", "t": "t.clip(0, 0.2)"}, "weibull", (1, 1), "There are few failures"),
    ],
)
def test_each_reason_for_doubt_is_given_when_it_holds(spoil, dist, use, doubt):
    """Each of five cells has the same 60 quantiles of a Weibull, so the model is right until it is spoiled."""
    lives = np.sqrt(-np.log((np.arange(60) + 0.5) / 60))
    table = pd.DataFrame([(*cell, t, True) for cell in [(0, 0), (2, 0), (0, 2), (1, 1), (1, 0)] for t in lives])
    table.columns = ["a", "b", "t", "failed"]
    for name, rule in spoil.items():
        table[name] = table.eval(rule, engine="python")
    fit = lt.regress(lt.Lifetimes(table, time="t", failed="failed"), "a + b", dist=dist)
    assert doubt in repr(lt.report(fit, dict(zip("ab", use, strict=True)))).partition("\n\nData\n")[0]


def test_several_conditions_and_by_default_the_rows_with_no_time():
    table = pd.concat([lt.load("motorettes"), pd.DataFrame({"temperature": [130, 140]})], ignore_index=True)
    with pytest.warns(lt.DataWarning, match="2 rows with no time"):
        fit = lt.regress(lt.Lifetimes(table, time="hours", failed="failed"), "arrhenius(temperature)")
    report = lt.report(fit, percents=[10, 50])
    assert_allclose(report.tables["percentiles"], fit.percentiles({"temperature": [130, 140]}, [10, 50]))
    assert report.tables["extrapolation"]["outside_by"].tolist() == [20, 10]
    assert all(f"At temperature = {celsius}, 10%" in opening(report) for celsius in (130, 140))
    with pytest.raises(lt.DataError, match="give the conditions of use"):
        lt.report(lt.regress(course("motorettes"), "temperature"))


def test_the_overall_ad_is_minitabs():
    report = lt.report(lt.regress(course("computer"), "load", dist="lognormal"), {"load": 3})
    assert "AD* is 0.637 for the standardized residuals, and 0.619" in repr(report)


def test_a_sigma_that_varies_gets_a_report():
    page = lt.report(lt.regress(course("superalloy"), "log(stress)", sigma="log(stress)"), {"stress": 90}).html()
    assert page.count("<img") == 5 and "log sigma: log(stress)" in page


def test_the_answer_has_likelihood_limits():
    hours = np.array([12.0, 30, 47, 90, 160])
    answer = lt.report(lt.regress(lt.Lifetimes(time=hours), dist="exponential")).tables["answer"]
    ratio = hours.mean() * np.log(2) / answer.iloc[1][["lower", "upper"]]
    assert np.allclose(2 * len(hours) * (ratio - 1 - np.log(ratio)), 3.841459)
