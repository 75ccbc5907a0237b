"""Warranty charts as people keep them. The expected lives are written out by hand."""

import datetime as dt
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lifetools as lt

inf, nan = np.inf, np.nan
SHIPPED = [100, 1200, 90]
CALENDAR = [[1, 4, 3], [nan, 0, 5], [nan, nan, 2]]
IN_SERVICE = [[1, 4, 3], [0, 5, nan], [2, nan, nan]]
LIVES = [[0, 0.5, 1], [0.5, 1.5, 4], [1.5, 2.5, 3], [2.5, inf, 92], [0.5, 1.5, 5], [1.5, inf, 1195]]
LIVES += [[0, 0.5, 2], [0.5, inf, 88]]
MONTHS = ["Nov 2023", "Dec 2023", "Jan 2024"]
LABELS = [
    MONTHS,
    ["Nov", "Dec", "Jan"],
    ["November", "December", "January"],
    ["Nov-23", "Dec-23", "Jan-24"],
    ["2023-11", "2023-12", "2024-01"],
    ["11/2023", "12/2023", "1/2024"],
    ["2023-11-30", "2023-12-31", "2024-01-31"],
    ["13.11.2023", "13.12.2023", "13.01.2024"],
    [dt.date(2023, 11, 1), dt.date(2023, 12, 1), dt.date(2024, 1, 1)],
    ["2024-01-01", "2024-01-08", "2024-01-15"],
    ["2020-W52", "2020-W53", "2021-W01"],
    [202311, 202312, 202401],
    ["2023 Q4", "2024 Q1", "2024 Q2"],
    [1, 2, 3],
]


def chart(rows=MONTHS, columns=MONTHS, cells=CALENDAR, shipped=SHIPPED):
    left = pd.DataFrame({"Month": rows, "Shipped": shipped})
    return pd.concat([left, pd.DataFrame(cells, columns=columns)], axis=1)


def with_totals(table):
    table = table.assign(Total=table.iloc[:, 2:].sum(axis=1))
    return pd.concat([table, pd.DataFrame([["Total", *table.iloc[:, 1:].sum()]], columns=table.columns)])


def lives(source, **options):
    return lt.warranty(source, **options).table[["lower", "upper", "count"]].to_numpy().tolist()


SAVED = {
    "table": lambda table: table,
    "indexed": lambda table: table.set_index("Month"),
    "csv": lambda table: table.to_csv(index=False, float_format="%g").encode(),
    "titled": lambda table: b"Returns of pumps\n\n" + table.to_csv(index=False, sep=";", na_rep="-").encode(),
    "pandas": lambda table: pd.read_csv(io.StringIO(table.to_csv(index=False))),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("labels", LABELS, ids=lambda labels: str(labels[0]))
def test_every_way_to_write_a_chart_gives_the_same_lives(labels, saved):
    for table in (chart(labels, labels), chart(labels, [0, 1, 2], IN_SERVICE)):
        assert lives(SAVED[saved](table)) == LIVES
        assert lives(SAVED[saved](with_totals(table))) == LIVES


def test_a_workbook_with_dates():
    """It was written by openpyxl, and has a title and both kinds of total."""
    assert lives(Path(__file__).with_name("chart.xlsx")) == [LIVES[0], [0.5, 1.5, 3], [1.5, 2.5, 4], *LIVES[3:]]


@pytest.mark.parametrize(
    "table",
    [
        chart().fillna(0),
        chart(columns=[0, 1, 2], cells=IN_SERVICE).fillna(0),
        chart().assign(Built=2000, **{"Return rate": "1.1%"}),
        pd.concat([chart(), pd.DataFrame({"Month": ["Feb 2024", "Source: our records"]})]),
        chart().replace(0, nan),
        chart(["Nov", "Dec", "Jan"]),
        chart(columns=["01/11/2023", "01/12/2023", "01/01/2024"]),
        chart(columns=["Month 0", "Month 1", "Month 2"], cells=IN_SERVICE),
        chart().assign(**{"Feb 2024": nan, "Mar 2024": nan}),
        chart().assign(**{"% returned": [8.0, 0.4, 2.2]}),
        chart().iloc[:, [1, 0, 2, 3, 4]],
        chart(pd.period_range("2023-11", periods=3, freq="M")),
    ],
)
def test_habits_that_change_nothing(table):
    assert lives(table) == LIVES


def test_with_no_cell_for_the_month_of_shipment_ages_are_whole_months():
    later = ["Dec 2023", "Jan 2024", "Feb 2024"]
    expected = [[0, 1, 1], [1, 2, 4], [2, 3, 3], [3, inf, 92], [1, 2, 5], [2, inf, 1195], [0, 1, 2], [1, inf, 88]]
    assert lives(chart(columns=later)) == lives(chart(columns=[1, 2, 3], cells=IN_SERVICE)) == expected
    assert lives(chart(), shipped_at="start") == expected
    assert lives(chart(columns=later), shipped_at="middle")[:2] == [[0, 1.5, 1], [1.5, 2.5, 4]]


RUNNING = chart(cells=[[1, 5, 8], [nan, 0, 5], [nan, nan, 2]])
RUNNING_IN_SERVICE = chart(columns=[0, 1, 2], cells=[[1, 5, 8], [0, 5, nan], [2, nan, nan]])


@pytest.mark.parametrize("table", [RUNNING, RUNNING.fillna(0), RUNNING_IN_SERVICE, RUNNING_IN_SERVICE.fillna(0)])
def test_running_totals_are_never_taken_for_returns(table):
    with pytest.raises(lt.DataError, match=r"could be running totals.*cumulative=True.*cumulative=False"):
        lt.warranty(table)
    assert lives(table, cumulative=True) == lives(table.assign(Total=[8, 5, 2]), cumulative=True) == LIVES
    assert lives(table, cumulative=False) == lives(table.assign(Total=[14, 5, 2]))
    assert [count for *_, count in lives(table, cumulative=False)[:4]] == [1, 5, 8, 86]


def test_a_running_total_cannot_fall():
    with pytest.raises(lt.DataError, match="row 'Nov 2023' and the column 'Jan 2024' is less than an earlier"):
        lt.warranty(chart(), cumulative=True)


def test_empty_cells_at_several_early_ages_are_zeros():
    late = chart(cells=[[nan, nan, 4], [nan, nan, 0], [nan, nan, nan]]).assign(**{"Feb 2024": [5, 3, nan]})
    assert lives(late, cumulative=False)[0] == [1.5, 2.5, 4]


def test_the_result_shows_its_convention_and_keeps_text_as_covariates():
    life = lt.warranty(chart().assign(Plant=["S", "F", "S"]))
    assert "from the middle of the month of shipment" in repr(life)
    assert "from the middle of the month of shipment" in repr(lt.regress(life))
    assert life.split("Plant")["S"].units == 190


def test_a_forecast_counts_no_failure_after_the_end_of_the_warranty():
    short = chart(columns=[1, 2], cells=[[3, 1], [0, 5], [2, nan]])
    fit = lt.regress(lt.warranty(short), dist="exponential")
    assert fit.forecast(12)["estimate"].item() == pytest.approx(88 * -np.expm1(-1 / np.exp(fit.coef.iloc[0])))
    calendar = chart(columns=["Dec 2023", "Jan 2024", "Feb 2024"], cells=[[3, 1, nan], [nan, 0, 5], [nan, nan, 2]])
    assert lives(calendar, length=2) == lives(short)
    with pytest.raises(lt.DataError, match="length=2"):
        lt.warranty(calendar)


def changed(row, column, value):
    table = chart().astype(object)
    table.loc[row, column] = value
    return table


BUSY = [[30, 29, 30], [30, 30, 30], [30, 30, 0]]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (changed(2, "Nov 2023", 1), "row 'Jan 2024' and the column 'Nov 2023' has a return before its shipment"),
        (changed(0, "Dec 2023", 100), "row 'Nov 2023' and the column 'Dec 2023' brings the returns above"),
        (changed(0, "Dec 2023", 1.5), "row 'Nov 2023' and the column 'Dec 2023' has 1.5"),
        (changed(0, "Dec 2023", "two"), "column 'Dec 2023' has 'two'"),
        (changed(0, "Dec 2023", -1), "has -1"),
        (changed(1, "Shipped", nan), "row 'Dec 2023' and the column 'Shipped' is empty"),
        (changed(1, "Month", "Dez 2023"), "'Dez 2023', which is no period"),
        (chart().assign(Total=[8, 6, 2]), "row 'Dec 2023' and the column 'Total' has the total 6, but the sum is 5"),
        (chart(columns=["Aug 2024", "Sep 2024", "Okt 2024"]), "'Okt 2024' holds numbers"),
        (chart().drop(columns="Dec 2023"), "'Jan 2024' does not come next after 'Nov 2023'"),
        (chart().drop(columns=["Nov 2023", "Dec 2023"]), "first returns of the shipment 'Nov 2023' are missing"),
        (chart().drop(columns="Shipped"), "shipped="),
        (chart([1, 2, 3], [1, 2, 3]).fillna(0), "could be calendar periods, or periods in service"),
        (chart(columns=[0, 1, 2], cells=BUSY, shipped=[100, 100, 1200]), "periods that are still to come"),
        (chart().replace(0, nan).assign(**{"Feb 2024": nan}), "Write 0 if there were no returns"),
        (lt.load("fans"), "a column for each period of returns"),
    ],
)
def test_a_fault_is_refused_with_its_cell(table, words):
    with pytest.raises(lt.DataError, match=words):
        lt.warranty(table)


@pytest.mark.parametrize("shape", [0.7, 2])
def test_the_default_agrees_with_exact_ages(shape):
    """Units are shipped on all days of six months. The other convention, and the truth, are there to compare."""
    rng = np.random.default_rng(1)
    start, life = rng.uniform(0, 6, 600_000), 15 * rng.weibull(shape, 600_000)
    back = start + life <= 6
    returns = np.histogram2d(start[back], (start + life)[back], [range(7)] * 2)[0]
    months = [f"2024-{month:02}" for month in range(1, 7)]
    table = chart(months, months, returns, np.bincount(start.astype(int)))
    counted = np.sum(~back & (start + life <= 9))
    middle, first = (
        lt.regress(lt.warranty(table, shipped_at=at, cumulative=False)).forecast(3)["estimate"].item()
        for at in (None, "start")
    )
    assert abs(middle / counted - 1) < 0.08
    assert abs(middle - counted) < abs(first - counted)
