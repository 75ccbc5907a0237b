"""The simulated seals of lab 06 come from the recipe in its solution, and students are not shown the recipe."""

import re

import nbformat

import lifetools as lt
from support import ROOT


def text_of(path):
    return "\n".join(cell.source for cell in nbformat.read(ROOT / path, as_version=4).cells)


def test_the_recipe_reproduces_the_file():
    (recipe,) = re.findall(r"```python\n(.*?)```", text_of("labs/solutions/06_residuals.ipynb"), re.S)
    made = {}
    exec(recipe, made)
    shipped = (ROOT / "data/lab06_seals.csv").read_text(encoding="utf-8")
    assert made["seals"].to_csv(index=False, lineterminator="\n") == shipped


def test_the_data_are_labelled_as_simulated_and_keep_their_secret():
    label = lt.load("lab06_seals").attrs
    assert label["about"].startswith("Simulated") and label["source"].startswith("Simulated")
    assert not re.search("outlier|curve|lognormal", str(label))
    assert not re.search(r"default_rng|```python|\[\"[BCD]\"\]", text_of("labs/06_residuals.ipynb"))
