"""The same table however it was saved; a message where that cannot be; and nothing else for any bytes at all."""

import contextlib
import csv
import io
import re
import struct
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from pandas.testing import assert_frame_equal

import lifetools as lt
from lifetools._files import limits
from support import ROOT
from support.printed import assert_printed
from support.workbooks import SAMPLES, edited

PATH = ROOT / "data/superalloy.csv"
CLEAN, TEXT = pd.read_csv(PATH), PATH.read_text()
GERMAN = TEXT.replace(",", ";").replace(".", ",")
FORMS = {
    "path": PATH,
    "upload": ({"name": "a.csv", "content": memoryview(TEXT.encode())},),
    "open file": io.BytesIO(TEXT.encode()),
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", " | "),
    "single spaces": TEXT.replace(",", " "),
    "aligned": "Fatigue of a superalloy, in 26 specimens\n\n" + CLEAN.to_string(index=False),
    "aligned, with decimal commas": CLEAN.to_string(index=False, decimal=","),
    "semicolons": GERMAN,
    "quoted decimal commas": CLEAN.to_csv(index=False, decimal=","),
    "fenced": f"```csv\n{TEXT}```\n",
    "underlined": CLEAN.to_string(index=False).replace("\n", "\n ------  -------  ------\n", 1),
    "units": TEXT.replace("\n", "\n-,-,\n", 1),
    "sep line": "sep=;\r\n" + GERMAN,
    "title": "Fatigue; nickel alloy, 2024\nOperator: night shift\n\n" + GERMAN,
    "padded title": "Fatigue test,,\n" + TEXT,
    "blank rows and columns": "\n,,,,,\n"
    + "".join(f",{line.replace(',', ',,', 1)},\n,,,,,\n" for line in TEXT.split()),
    "stray spaces": TEXT.replace(",", " ,\xa0 ").replace("\n", "  \n "),
    "windows": TEXT.replace("\n", "\r\n") + "\x1a",
    "old mac": TEXT.replace("\n", "\r").strip(),
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
}


def read(text, **options):
    return lt.read(text.encode() if isinstance(text, str) else text, **options)


def assert_clean(table):
    assert_frame_equal(table, CLEAN)
    fit = lt.regress(lt.Lifetimes(table, time="kcycles", failed="failed"), "log(stress)")
    assert_printed([*fit.coef, fit.loglik], "31.432 -5.9600 -97.155")


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_fit(form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize("path", sorted((ROOT / "data").glob("*.csv")), ids=lambda path: path.stem)
def test_course_files_read_as_pandas_reads_them(path):
    if not path.stem.startswith("project"):
        table = lt.read(path)  # under pandas 2, its missing text is None and that of read_csv is NaN
        assert_frame_equal(table.where(table.notna()), pd.read_csv(path), check_dtype=False)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks(kind):
    path = SAMPLES / f"book.{kind}"
    assert_clean(lt.read(path, sheet="fatigue "))
    text = "installed;removed;failed;hours;note\n03.04.2024;03.05.2024;TRUE;>500;a\n1.1.2024;1.3.2024;FALSE;120,5;\n"
    assert_frame_equal(lt.read(path.read_bytes(), sheet=1), read(text, dayfirst=True))
    with pytest.raises(lt.DataError, match=r"sheets Fatigue, Field\. Choose, as in sheet='Fatigue'"):
        lt.read(path)
    with pytest.raises(lt.DataError, match="Did you mean 'Field'"):
        lt.read(path, sheet="Feild")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Spannung (N/mm²)", "Lebensdauer", "Größe"]),
        ("cp1252", ["Température °C", "Durée", "défaillance"]),
        ("cp1252", ["load", "time (µs)", "unit’s state"]),
        ("cp932", ["応力", "寿命", "故障"]),
        ("cp932", ["stress", "サイクル数", "failed"]),
        ("cp1251", ["Напряжение", "Долговечность", "Отказ"]),
    ],
)
def test_a_code_page_is_judged_and_reported(encoding, names):
    content = CLEAN.set_axis(names, axis=1).to_csv(index=False).encode(encoding)
    with pytest.warns(lt.DataWarning, match=f"Read as {encoding}.*encoding="):
        table = lt.read(content)
    assert list(table) == names == list(lt.read(content, encoding=encoding))
    assert_clean(table.set_axis(CLEAN.columns, axis=1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a;b\n80,3;1.234\n,96;12.345,5\n", {"a": [80.3, 0.96], "b": [1234, 12345.5]}),
        ('a,b\n"1,234.5",1.234\n"2,000",2.000\n', {"a": [1234.5, 2000], "b": [1.234, 2]}),
        ("a\tb\n1 234,5\t1'000\n−2,5e2\t1\u202f000\u202f000\n", {"a": [1234.5, -250], "b": [1000, 10**6]}),
        ("a\n80,3\n7\n,5\n", {"a": [80.3, 7, 0.5]}),
        ("Time to failure\n80.5\n7\n", {"Time to failure": [80.5, 7]}),
        ("a,b\n80,3\n7,5\n", {"a": [80, 7], "b": [3, 5]}),
        (
            "t;x\n>1.500;0,5\n2,5+;1\n[1,5;2,5];2\n<,5;3\n",
            {"t": [">1500", "2.5+", "[1.5, 2.5]", "<0.5"], "x": [0.5, 1, 2, 3]},
        ),
        ('t,note\n1,"a; b,\nc"\n2,d; e\n', {"t": [1, 2], "note": ["a; b,\nc", "d; e"]}),
        ("t,g\n1,None\n2,+\n3,-\n", {"t": [1, 2, 3], "g": ["None", "+", "-"]}),
        (
            "id,t\n12345678901234567,1\n12345678901234568,2\n",
            {"id": ["12345678901234567", "12345678901234568"], "t": [1, 2]},
        ),
        (",t\n0,5\n1,6\n", {"column 1": [0, 1], "t": [5, 6]}),
        ("life,load\n(h),(kN)\n1,2\n3,4\n", {"life (h)": [1, 3], "load (kN)": [2, 4]}),
        (
            "Life in h  Load  Site\n       12        Old town\n       15   3.5  New\n",
            {"Life in h": [12, 15], "Load": [np.nan, 3.5], "Site": ["Old town", "New"]},
        ),
        ("t,x\n1,NA\n2,n/a\n3,#N/A\n4,*\n5,.\n6,-\n7,\n8,null\n9,2\n", {"t": range(1, 10), "x": [np.nan] * 8 + [2]}),
    ],
)
def test_values(text, expected):
    assert_frame_equal(read(text), pd.DataFrame(expected), check_dtype=False)


def test_dates_take_their_order_from_the_file():
    table = read("in,out,on\n03/04/2024,25/12/2024 1:30 PM,1:30:00\n2024-01-02,5 Mar 2024,36:00:00\n")
    assert table["in"].tolist() == [pd.Timestamp("2024-04-03"), pd.Timestamp("2024-01-02")]
    assert table["out"].tolist() == [pd.Timestamp("2024-12-25 13:30"), pd.Timestamp("2024-03-05")]
    assert table["on"].dt.total_seconds().tolist() == [5400, 129600]


@pytest.mark.parametrize(
    ("text", "message", "option", "first"),
    [
        ("t;x\n1,234;1\n5,678;2\n", "'t', 1,234 could be 1234 or 1.234.*decimal=", {"decimal": ","}, 1.234),
        ('t,x\n"1,234",1\n567,2\n', "decimal=", {"decimal": "."}, 1234),
        ("t\tx\n1.234\t1\n5.678\t2\n", "decimal=", {"decimal": ","}, 1234),
        ("d,x\n03/04/2024,1\n", "03/04/2024 could have.*dayfirst=", {"dayfirst": False}, pd.Timestamp("2024-03-04")),
        ("id,t\na,5\nb,6\nTotal,11\nMean,5.5\n", "line 4.*footer=2", {"footer": 2}, "a"),
        ("1,2\n3,4\n", "header=False", {"header": False}, 1),
        ("life,load\nhours,kN\n1,2\n3,4\n", r"header=\[1, 2\]", {"header": [1, 2]}, 1),
        ("Time, h\n80,3\n7,5\n", "separator=", {"separator": ";"}, 80.3),
    ],
)
def test_what_cannot_be_told_names_the_argument_that_settles_it(text, message, option, first):
    with pytest.raises(lt.DataError, match=message):
        read(text)
    table = read(text, **option)
    assert table.iloc[0, 0] == first and len(table) <= 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no rows of data"),
        ("a,b\n1,2\n3,4\n5,6,7\n8,9\n", "more cells than the header's 2 on line 4"),
        ('a,b\n1,2\n3,4\n5,"x\n6,y\n', "line 4 has a quotation mark"),
        ('a,b\n1,2\n3,4\n5,"x\n6,y\n7,z"\n', "line 4 swallows"),
        ("a;b\n1,5;2\n2.5;3\n", "both a decimal point"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor a workbook"),
        ("<html><table>", "web page"),
        (b"PK\x03\x04 and no more", "cannot be opened"),
        (Path("no such file.csv"), "there is no file"),
        (42, "path of a file"),
    ],
)
def test_faults_are_named(content, message):
    with pytest.raises(lt.DataError, match=message):
        read(content)


@pytest.mark.parametrize("notes", [1, 3, 12, 60])
@pytest.mark.parametrize(
    "note",
    ["note about the rig", "Load 5 kN", "Rig 2, tested 2024", "Operator: night", '"Old" fixture', '"Unclosed', "a; b"],
)
@pytest.mark.parametrize(
    "table", ["hours\n120\n250\n", "hours,x\n120,1\n250,0\n", "u;hours\na;120\nb;250\n", "hours x\n120 1\n250 0\n"]
)
def test_notes_above_a_short_table_are_not_its_rows(notes, note, table):
    with warnings.catch_warnings(action="ignore", category=lt.DataWarning):
        assert read(f"{note}\n" * notes + "\n" + table)["hours"].tolist() == [120, 250]


@pytest.mark.parametrize(
    "text",
    [
        "hours  failed\n1 120       1\n2 250       0\n3 310       1\n",
        "hours;failed\n1 120;1\n2 250;0\n3 310;1\n",
        "failed\thours\n1\t1 120\n0\t2 250\n1\t3 310\n",
        "hours\n1 120\n2 250\n3 310\n10 000\n",
        "failed  hours\n     1  1 120\n     0  2 250\n     1  3 310\n",
    ],
)
def test_thousands_set_off_by_a_space_are_not_row_names(text):
    assert read(text)["hours"].tolist()[:3] == [1120, 2250, 3310]


@pytest.mark.parametrize(
    "text",
    [
        "# A tibble: 2 × 2\n  hours site \n  <dbl> <chr>\n1   120 north\n2   250 a b  \n",
        "           hours cyl\nMazda RX4    120   6\nDatsun 710   250   4\n",
        "     hours x\n[1,]   120 1\n[2,]   250 0\n",
        '"hours" "note"\n"1" 120 "the \\"old\\" rig"\n"2" 250 "b"\n',
        'Rig 2\n"hours","x"\n"4",120,NA\n"9",250,NA\n',
    ],
)
def test_more_of_what_r_prints(text):
    assert read(text)["hours"].tolist() == [120, 250]


def test_a_printout_that_was_cut_short_is_refused():
    with pytest.raises(lt.DataError, match="cut short"):
        read(CLEAN.to_string(max_rows=6))
    with pytest.raises(lt.DataError, match="folded into blocks"):
        read("  a b\n1 5 6\n2 7 8\n  c d\n1 1 2\n2 3 4\n")


def test_no_row_vanishes():
    with pytest.warns(lt.DataWarning, match="fewer cells.*line 4"):
        table = read("t,x\n1,2\n3,4\nTotal\n5,6\n")
    assert table["t"].tolist() == ["1", "3", "Total", "5"]
    assert read("Rig 2\nt,x\n1,2\n").attrs["title"] == ["Rig 2"]
    with pytest.warns(lt.DataWarning, match="More than one column is named t"):
        assert list(read("t,t\n1,2\n")) == ["t", "t (2)"]


@pytest.mark.sweep
def test_limits_refuse_before_the_memory_is_spent(monkeypatch, tmp_path):
    far = edited("xlsx", "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b'r="D29"', b'r="XFD1048576"'))
    many = edited(
        "ods",
        "content.xml",
        lambda xml: xml.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999">'),
    )
    for content in (far, many, b"t\n" + b"1\n" * (limits.MOST_ROWS + 1), b"a," * 3000 + b"\n" + b"1," * 3000):
        with pytest.raises(lt.DataError, match="The limits are"):
            lt.read(content, sheet=0 if content in (far, many) else None)
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(lt.DataError, match="limit of 200 MB"):
        lt.read(tmp_path / "big.csv")
    monkeypatch.setattr(limits, "MOST_UNPACKED", 10**6)
    with pytest.raises(lt.DataError, match="unpacks to over"):
        lt.read(edited("xlsx", "xl/styles.xml", lambda xml: xml + b" " * 10**6))


@pytest.mark.parametrize("seed", range(4))
def test_random_tables_in_random_dialects(seed):
    rng = np.random.default_rng(seed)
    for _ in range(60):
        n = rng.integers(2, 15)
        table = pd.DataFrame(
            {
                "Life (h)": np.round(rng.lognormal(6, 2, n), 2),
                "n": rng.integers(-5, 10**7, n),
                "Größe, mm": np.where(np.arange(n) == 1, np.nan, np.round(rng.normal(size=n), 4) + 1e-5),
                "site": rng.choice(["north", "a b", "x; y", 'the "old", one', "東京"], n),
            }
        ).iloc[:, rng.permutation(4)]
        separator, decimal = rng.choice([*",;\t|"]), rng.choice([*".,"])
        marks = str.maketrans({".": decimal, ",": rng.choice(["", " ", "." if decimal == "," else ","])})
        gap, text = rng.choice(["", "NA", "n/a", "-"]), io.StringIO(newline="")
        writer = csv.writer(
            text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n", "\r"]), quoting=int(rng.integers(2))
        )
        writer.writerows([["Results of 3 May"], []][: rng.integers(3)])
        writer.writerow(table.columns)
        for row in table.itertuples(index=False):
            writer.writerow(
                [c if isinstance(c, str) else gap if pd.isna(c) else f"{c:,}".translate(marks) for c in row]
            )
        content = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
        assert_frame_equal(lt.read(content), table, check_dtype=False, obj=text.getvalue())


def table_or_data_error(content):
    with contextlib.suppress(lt.DataError), warnings.catch_warnings(action="ignore", category=lt.DataWarning):
        table = lt.read(content)
        assert len(table) and table.columns.is_unique
        lt.Lifetimes(table, time=table.columns[0], failed=table.columns[-1] if table.shape[1] > 1 else None)


PIECES = [
    *',;\t \n\n\n"|.+-<>[]()e/:',
    *"0123456789",
    "a",
    "é",
    "NA",
    "1e999",
    "2024-01-31",
    "1/2/2024",
    "inf",
    "true",
    "  ",
]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.binary(max_size=200) | st.lists(st.sampled_from(PIECES), max_size=60).map(lambda p: "".join(p).encode()))
def test_random_bytes_give_a_table_or_a_data_error(content):
    table_or_data_error(content)
    table_or_data_error(b"t,x\n" + content)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_damaged_workbooks_give_a_table_or_a_data_error(kind):
    rng, whole = np.random.default_rng(0), np.frombuffer((SAMPLES / f"book.{kind}").read_bytes(), np.uint8)
    for _ in range(12):
        damaged = whole.copy()
        damaged[rng.integers(8, len(whole), 10)] = rng.integers(0, 256, 10)
        table_or_data_error(damaged.tobytes())


def test_an_error_value_of_an_xls_or_ods_file_is_kept():
    number = rb"\x03\x02(\x0e\x00.{6})" + re.escape(struct.pack("<d", 211.629))  # a record of an xls file
    xls = re.sub(number, b"\x05\x02\\1\x07\x01" + bytes(6), (SAMPLES / "book.xls").read_bytes(), flags=re.S)
    cell = b'office:value-type="float" office:value="211.629"><text:p>211.629'
    error = b'office:value-type="string" office:string-value=""><text:p>#DIV/0!'
    for saved in (xls, edited("ods", "content.xml", lambda xml: xml.replace(cell, error))):
        with pytest.raises(lt.DataError, match=r"#DIV/0!.*error value"):
            lt.Lifetimes(lt.read(saved, sheet=0), time="kcycles", failed="failed")
