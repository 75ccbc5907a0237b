"""Long files, and files over the limits."""

import re
import subprocess
import sys
import warnings

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import lifetools as lt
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
    '"a"b', '6"', '"x\ny"', "1234567890123456789", "0x10", "1_000", "[1,2]", "1;2", "５", "\xa07", "Total",
    "-0", "1d5", "1e", '"', "03/04/2024", "2024-02-30", "\t", "1 234", "+5", "5.",
]  # fmt: skip


def outcome(content):
    with warnings.catch_warnings(action="ignore", category=lt.DataWarning):
        try:
            return lt.read(content)
        except lt.DataError:
            return None


@pytest.mark.parametrize("seed", first_then_sweep(range(4)))
def test_the_first_lines_do_not_decide_what_an_odd_cell_far_below_them_means(seed):
    """The rows in reverse order have that cell among the first lines, and must give the same table or refusal."""
    rng = np.random.default_rng(seed)
    for _ in range(30):
        kinds, separator = rng.choice(list(COLUMNS), rng.integers(2, 5), replace=False), rng.choice([*",,;\t"])
        mark = rng.choice([*".,"]) if separator != "," else "."
        rows = [
            [COLUMNS[kind](i, x).replace(".", mark) for kind in kinds] for i, x in enumerate(rng.random(500).tolist())
        ]
        rows[450][rng.integers(len(kinds))] = rng.choice(ODDITIES)
        rows = [[f"{i}{mark}5", *row] for i, row in enumerate(rows)]
        header = ["hours", *(kind.split(",")[-1] for kind in kinds)]
        late, early = (outcome("\n".join(map(separator.join, [header, *each])).encode()) for each in (rows, rows[::-1]))
        assert (late is None) == (early is None), rows[450]
        if late is not None:
            assert_frame_equal(late, early[::-1].reset_index(drop=True), check_exact=True, obj=str(rows[450]))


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
    with pytest.raises(lt.DataError, match="4 rows and 2,500 columns"):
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
