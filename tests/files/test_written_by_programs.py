"""Tables as R and pandas save and print them: the same numbers come back, or a refusal that names an argument."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetools as lt

NAMES = ["hours", "t", "failed", "n", "load", "day", "id", "x1", "temperature", "kV"]


def random_table(rng):
    """Its numbers are often of the sizes that could pass for groups of thousands or for row names."""
    n = int(rng.choice([2, 3, 4, 6, 12, 40, 120]))
    kinds = [
        lambda: rng.integers(100, 1000, n),
        lambda: rng.integers(100, 1000, n),
        lambda: rng.integers(0, 2, n),
        lambda: rng.integers(1, 100_000, n),
        lambda: np.arange(1, n + 1),
        lambda: np.round(rng.lognormal(5, 1, n), 1),
        lambda: np.round(rng.normal(0, 3, n), 2),
        lambda: np.where(np.arange(n) == 1, np.nan, rng.integers(100, 1000, n) + 0.5),
    ]
    names = rng.choice(NAMES, rng.integers(1, 5), replace=False).tolist()
    table = pd.DataFrame({name: kinds[rng.integers(len(kinds))]() for name in names})
    if len(names) > 1:  # a row with nothing in it is not a row
        table[names[0]] = table[names[0]].fillna(7)
    if rng.random() < 0.3:
        table.insert(rng.integers(len(names) + 1), "site", rng.choice(["north", "B", "east"], n))
    labels = [np.arange(n), rng.permutation(n), np.sort(rng.choice(3 * n, n, replace=False)), None][rng.integers(4)]
    return table.set_axis([f"unit{i}" for i in range(n)] if labels is None else labels), names


def in_r(table, decimal="."):
    """(row names, cells) as R writes them: it counts from 1, and calls a missing value NA."""
    cells = table.astype(object).map(lambda v: v if isinstance(v, str) else f"{v:.15g}".replace(".", decimal))
    return [str(i + 1) if isinstance(i, int) else i for i in table.index.tolist()], cells.replace("nan", "NA")


def write_table(table, row_names, rng):
    separator, quote = rng.choice([*" \t,;|"]), rng.choice(['"{}"', "{}"])
    labels, cells = in_r(table, "," if separator == ";" else ".")
    cells = cells.assign(site=cells["site"].map(quote.format)) if "site" in cells else cells
    rows = [[quote.format(label)] * row_names + list(row) for label, row in zip(labels, cells.values, strict=True)]
    return "".join(separator.join(row) + "\n" for row in [map(quote.format, table), *rows])


def print_in_r(table, row_names, rng):
    labels, cells = in_r(table)
    columns = [[name, *cells[name]] for name in cells]
    columns = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    first = [label.ljust(max(map(len, labels))) if row_names else "" for label in ["", *labels]]
    return "".join(" ".join(row) + "\n" for row in zip(first, *columns, strict=True))


def to_csv(table, row_names, rng):
    separator = str(rng.choice([*" \t,;|"]))
    label = rng.choice([None, False, "row"])
    options = {"na_rep": "NA"} if table.shape[1] == 1 else {}  # a blank line is not a row
    return table.to_csv(sep=separator, index=row_names, index_label=label, **options)


def to_string(table, row_names, rng):
    return table.rename_axis(rng.choice([None, None, "row"])).to_string(index=row_names)


@pytest.mark.sweep
@pytest.mark.parametrize("row_names", [True, False])
@pytest.mark.parametrize("write", [write_table, print_in_r, to_csv, to_string])
def test_the_numbers_come_back_or_the_user_is_asked(write, row_names):
    rng, asked = np.random.default_rng(7), 0
    for _ in range(250):
        table, names = random_table(rng)
        text = write(table, row_names, rng)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found = lt.read(text.encode())
                if any("give row_names=True" in str(warning.message) for warning in caught):
                    raise lt.DataError("row_names=")
            except lt.DataError as error:
                assert re.search("row_names=", str(error)), f"{error}\n{text}"
                found, asked = lt.read(text.encode(), row_names=row_names), asked + 1
        assert set(names) <= set(found), text
        assert_allclose(found[names].to_numpy(float), table[names].to_numpy(float), err_msg=text)
    assert asked < (60 if row_names else 3)
