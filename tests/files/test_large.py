"""Long files, which pandas parses, and files over the limits."""

import re
import subprocess
import sys
import warnings

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import lifetools as lt
from lifetools._files import bulk
from support import first_then_sweep
from support.workbooks import edited

COLUMNS = {
    "number": lambda i, x: f"{x * 1000!r}",
    "three decimals": lambda i, x: f"{1 + x:.3f}",
    "whole": lambda i, x: str(i % 7),
    "whole, with gaps": lambda i, x: "" if i % 9 == 0 else str(i),
    "word": lambda i, x: "ab"[i % 2],
    "quoted": lambda i, x: f'"a, {i % 3}; b"',
    "date": lambda i, x: f"2024-03-{1 + i % 28:02} 10:{i % 60:02}",
    "censored": lambda i, x: f"{'>' * (i % 2)}{x * 10:.2f}",
    "truth": lambda i, x: str(i % 2 == 0),
    "empty": lambda i, x: "",
}
ODDITIES = [
    "", " 5 ", "NA", "Null", "-", "+", "none", "inf", "1e999", "1.234", '"1,5"', '"1,234"', "1,5", "hot", "TRUE",
    '"a"b', '6"', '"x\ny"', "1234567890123456789", "0x10", "1_000", "[1,2]", "\n", "\r", "1;2", "５", "\xa07", "Total",
    "-0", "1d5", "1e", '"', "03/04/2024", "2024-02-30", "\t", "1 234", "+5", "5.",
]  # fmt: skip


def outcome(content):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return lt.read(content), [str(warning.message) for warning in caught]
        except lt.DataError as error:
            return None, str(error)


@pytest.mark.parametrize("seed", first_then_sweep(range(4)))
def test_pandas_is_used_only_where_it_gives_what_reading_cell_by_cell_gives(seed, monkeypatch, tmp_path):
    rng, parsed, table_from = np.random.default_rng(seed), [], bulk.table_from
    monkeypatch.setattr(bulk, "table_from", lambda *given: parsed.append(table_from(*given)) or parsed[-1])
    for _ in range(50):
        kinds, separator = rng.choice(list(COLUMNS), rng.integers(1, 5), replace=False), rng.choice([*",,;\t"])
        mark = rng.choice([*".,"]) if separator != "," else "."
        rows = [
            [COLUMNS[kind](i, x).replace(".", mark) for kind in kinds] for i, x in enumerate(rng.random(1100).tolist())
        ]
        for _ in range(rng.integers(3)):
            rows[rng.choice([1050, -1])][rng.integers(len(kinds))] = rng.choice(ODDITIES)
        lines = [
            *["Rig 2", ""][: rng.integers(3)],
            *map(separator.join, [[k.split(",")[-1] for k in kinds], *rows]),
            "",
        ]
        content = rng.choice(["\n", "\r\n"]).join(lines).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
        (path := tmp_path / "rig.csv").write_bytes(content)
        quick, said = outcome(path if seed % 2 else content)
        with monkeypatch.context() as patch:
            patch.setattr(bulk, "table_from", lambda *_: None)
            slow, expected = outcome(content)
        assert said == expected, (lines[:4], rows[1050], rows[-1])
        if slow is not None:
            assert_frame_equal(quick, slow, check_exact=True, obj=f"{rows[1050]} {rows[-1]}")
            assert quick.attrs == slow.attrs
    assert sum(table is not None for table in parsed) >= 20


@pytest.mark.sweep
@pytest.mark.skipif(sys.platform != "linux", reason="the peak of memory is measured as Linux reports it")
def test_a_table_of_thirty_million_cells_is_refused_within_500_mb(tmp_path):
    header = ",".join(f"x{j}" for j in range(30))
    (tmp_path / "big.csv").write_text(f"{header}\r\n" + ("12.25," * 29 + "12.25\r\n") * 1_000_000, newline="")
    code = "import lifetools as lt\ntry: lt.read('big.csv')\nexcept lt.DataError as e: print(e)\n"
    code += "print(open('/proc/self/status').read())"
    said = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True).stdout
    assert "1,000,000 rows and 30 columns" in said and int(re.search(r"VmHWM:\s*(\d+)", said)[1]) < 500_000


def test_a_refusal_gives_the_real_size():
    with pytest.raises(lt.DataError, match="3 rows and 2,500 columns"):
        lt.read("\n".join([",".join(f"x{j}" for j in range(2500)), *[",".join(["1"] * 2500)] * 3]).encode())


@pytest.mark.parametrize(
    ("kind", "member", "old", "new"),
    [
        ("xlsx", "xl/worksheets/sheet1.xml", b'r="D29"', b'r="XFD1048576"'),
        ("ods", "content.xml", b"<table:table-row>", b'<table:table-row table:number-rows-repeated="9999999">'),
    ],
)
def test_one_oversized_sheet_does_not_block_another(kind, member, old, new):
    content, whole = (edited(kind, member, lambda xml, to=to: xml.replace(old, to, 1)) for to in (new, old))
    assert_frame_equal(lt.read(content, sheet="Field", dayfirst=True), lt.read(whole, sheet="Field", dayfirst=True))
    with pytest.raises(lt.DataError, match="The limits are"):
        lt.read(content, sheet="Fatigue")
