"""Each line of code that a message suggests is taken out of the message, and run."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lifetools as lt
from support import ROOT
from support.data import course

STATUS = [2, 1, None, 2, None, 2]


def said(call, *given, **options):
    with pytest.raises((lt.DataError, lt.NoEstimateError, lt.DataWarning)) as refusal:
        call(*given, **options)
    return str(refusal.value)


@pytest.mark.parametrize(
    "table",
    [
        {"it's": STATUS},
        pl.DataFrame({"it's": STATUS}),
        *(pd.DataFrame({"it's": pd.array(STATUS, kind)}) for kind in (float, "Int64", "category")),
        pd.DataFrame({"it's": ["2", " 1", "NA", "2.0", "", "2"]}),
    ],
)
@pytest.mark.parametrize("by_name", [True, False])
def test_a_missing_status_stays_missing(table, by_name):
    status = table["it's"]
    message = said(lt.Lifetimes, table, time=range(1, 7), failed="it's" if by_name else status)
    two, one = re.findall(r"failed=(.*?\}\))", message)
    for line, failed in ((two, [True, False, True, True]), (one, [False, True, False, False])):
        with pytest.warns(lt.DataWarning, match="2 rows with a missing status"):
            life = lt.Lifetimes(
                table, time=range(1, 7), failed=eval(line, {"table": table, "status": status, "pd": pd})
            )
        assert life.failed.tolist() == failed


def test_unknown_codes_get_a_line_to_fill_in():
    table = pd.DataFrame({"t": [1, 2, 3, 4], "s": ["Failed", "removed", None, "OK"]})
    line = re.search(r"failed=(table.*)\.$", said(lt.Lifetimes, table, time="t", failed="s"))[1]
    with pytest.warns(lt.DataWarning, match="missing status"):
        assert lt.Lifetimes(table, time="t", failed=eval(line.replace("...", "0"))).failed.tolist() == [1, 0, 0]


def life_of(**columns):
    return lt.Lifetimes(columns or None, time=[1, 5, 2, 9])


def read(text):
    return lambda **options: lt.read(text.encode(), **options)


# Each call fails as it stands, and must work with every `name=value` that its message offers.
ARGUMENTS = {
    "decimal": read("t;x\n1,234;1\n5,678;2\n"),
    "decimal in a column": lambda **o: lt.Lifetimes(time=["1,234", "5"], **o),
    "dayfirst": read("d,x\n03/04/2024,1\n"),
    "footer": read("id,t\na,5\nb,6\nTotal,11\n"),
    "no header": read("1,2\n3,4\n"),
    "two headers": read("life,load\nhours,kN\n1,2\n3,4\n"),
    "two tables": read("name,value\nload,5\n\nunit,hours\na,120\nb,250\n"),
    "separator": read("Time, h\n80,3\n7,5\n"),
    "row names": read("hours\n1 120\n2 250\n"),
    "sheet": lambda **o: lt.read(ROOT / "tests/files/samples/book.ods", dayfirst=True, **o),
    "unit": lambda **o: lt.Lifetimes(time=pd.to_timedelta([1], unit="D"), **o),
    "normal": lambda **o: lt.regress(lt.Lifetimes(time=[0, 1, 2]), **o),
    "transform": lambda **o: lt.cox(lt.Lifetimes({"x": [1, 3, 2, 0]}, time=[0, 1, 2, 3]), "x").ph_test(
        **{"transform": "log"} | o
    ),
    "method": lambda **o: lt.regress(life_of()).reliability(times=3, given=1, **{"method": "likelihood"} | o),
    "times": lambda **o: lt.regress(life_of()).reliability(**o),
    "given": lambda **o: lt.kaplan_meier(lt.Lifetimes(time=[1, 1234567.4, 2e6], entry=[0, 1234564.4, 1234566]), **o),
    "kind": lambda **o: lt.bootstrap(lt.regress(course("cracks")), 50, **o),
    "levels": lambda **o: lt.Model("C(x)", coef=[0, 1], shape=1, **o),
    "span": lambda **o: lt.plot.percentiles(lt.Model("x", coef=[0, 0.01], shape=1), "x", **{"span": (1, 1)} | o),
    "strata": lambda **o: lt.cox(course("veteran"), "age" if o else "age + strata(cell_type, treatment)", **o),
}


@pytest.mark.parametrize("case", ARGUMENTS)
def test_each_argument_that_is_offered_works(case):
    offered = re.findall(
        r"\b([a-z_]+)=('[^']*'|\[[^]]*\]|\{[^}]*\}|\([^)]*\)|True|False|\d+(?:\.\d+)?)", said(ARGUMENTS[case])
    )
    assert offered
    for name, value in offered:
        assert ARGUMENTS[case](**{name: ast.literal_eval(value)}) is not None


def test_dates_and_tables_are_turned_into_lifetimes_as_advised():
    table = pd.DataFrame({"hours": [5], "failed": [1], "installed": ["2020-01-01"], "out": ["2020-01-04"]})
    assert eval(re.search(r"as in (.*)\.$", said(lt.regress, table))[1]).time.tolist() == [5]
    options = re.search(r"as in (.*)\.$", said(lt.Lifetimes, table, time="out"))[1]
    assert eval(f"lt.Lifetimes(table, time='out', {options})").time.tolist() == [3]
    other = pd.Series([0], index=[9])
    method = re.search(r"its (\..*)\.$", said(lt.Lifetimes, table, time="hours", failed=other))[1]
    assert not lt.Lifetimes(table, time="hours", failed=eval(f"other{method}")).failed.any()


def test_formulas_that_are_offered_work():
    life = life_of(**{"load (kN)": ["1", "2", "1", "2"], "x": [1, 2, 3, 5]})
    line = re.search(r"write (C\(.*\)) to", said(lt.regress, life, "`load (kN)`"))[1]
    assert len(lt.regress(life, line).coef) == 2
    at = re.search(r"at=(.*)\.$", said(lt.regress(life, "x").predict, {"y": 1}))[1]
    assert len(lt.regress(life, "x").predict(eval(at.replace("...", "3")))) == 1


def test_numbers_that_are_offered_have_all_their_digits():
    line = re.search(r"Write boltzmann=(.*)\.$", said(lt.arrhenius, 100, boltzmann=11604.518))[1]
    assert lt.arrhenius(100, boltzmann=eval(line)) == pytest.approx(11604.518 / 373.15, rel=1e-12)
    model = lt.Model(coef=[0], dist="exponential")
    later = float(re.search(r"ask for (.*)\.$", said(model.reliability, times=1, given=1234567))[1])
    assert model.reliability(times=later, given=1234567)["estimate"].item() == pytest.approx(np.exp(-1))


@pytest.mark.parametrize(
    "life",
    [
        lt.Lifetimes(time=["<2", "3", "4", "[5, 6]"]),
        lt.Lifetimes(time=[1, 2, 3], cutoff=[20, 40, 40]),
        lt.Lifetimes(time=["[2, 3]", "3", "4", "5"], entry=1),
        lt.Lifetimes(time=[2, 3, 4], entry=1),
    ],
)
def test_the_estimator_that_is_named_takes_the_data(life):
    refused = 0
    for estimator in (lt.kaplan_meier, lt.turnbull, lt.lynden_bell):
        with warnings.catch_warnings(action="ignore"):
            try:
                estimator(life)
            except lt.DataError as error:
                refused += eval(re.search(r"Use (lt\.\w+)", str(error))[1])(life).life.units == life.units
    assert refused >= 2
