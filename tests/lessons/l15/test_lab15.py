"""The project's file comes from the recipe in its solution, its traps matter, and students are not shown them."""

import re

import nbformat
import numpy as np
import pytest

import lifetools as lt
from support import ROOT

MASTER, COPY = "labs/solutions/15_project.ipynb", "labs/15_project.ipynb"
WISH = 24 * 250  # hours


def text_of(path):
    return "\n".join(cell.source for cell in nbformat.read(ROOT / path, as_version=4).cells)


def limit(table, entry="entry"):
    fit = lt.regress(lt.Lifetimes(table, time="hours", entry=entry), "arrhenius(celsius) + log(bar) + kind")
    use = {"celsius": 40, "bar": 3, "kind": "moulded"}
    return fit.percentiles(use, 2, level=0.90, method="likelihood")["lower"].item()


def test_the_recipe_reproduces_the_file():
    (recipe,) = re.findall(r"```python\n(.*?)```", text_of(MASTER), re.S)
    made = {}
    exec(recipe, made)
    assert made["text"] == lt.data_file("project_test").read_text(encoding="utf-8")


def test_the_stated_truth_follows_from_the_stated_model():
    theta = np.exp(-10.6 + 0.6 * 11604.518 / 313.15 - 0.3 * 3 - 0.3)
    b2 = theta * np.sqrt(-np.log(0.98))
    assert f"is {b2:.0f} hours, or {b2 / 250:.1f} months" in text_of(MASTER)


def test_the_data_are_labelled_as_simulated_and_keep_their_secret():
    assert lt.read(lt.data_file("project_test")).attrs["title"][0].startswith("SIMULATED")
    label = lt.load("project_test").attrs
    assert label["simulated"]
    assert not re.search("Fahrenheit|°F|molded|default_rng|true model|Marking guide", text_of(COPY) + str(label))


def test_each_oversight_changes_the_decision():
    typed = lt.read(lt.data_file("project_test")).dropna()
    typed.columns = ["serial", "rig", "celsius", "bar", "kind", "entry", "hours"]
    mended = typed.replace({"celsius": {140: 60}, "kind": {"molded": "moulded"}})
    assert limit(mended) < WISH
    assert limit(mended, entry=None) > WISH
    assert limit(mended.assign(kind=typed["kind"])) > WISH
    assert limit(mended.assign(celsius=typed["celsius"])) < limit(mended) / 10


def test_the_marking_guide_adds_up_to_what_students_are_told():
    guide = re.findall(r"^\| (\d|Memo) \| (\d) \|", text_of(MASTER), re.M)
    parts = re.findall(r"^\| [A-Z][a-z ]+ \| ([\d, ]+) \| (\d+) \|", text_of(COPY), re.M)
    assert sum(int(points) for _, points in parts) == 100
    for listed, points in parts:
        checkpoints = listed.split(", ")
        written = sum(int(worth) for row, worth in guide if row.replace("Memo", "8") in checkpoints)
        assert written + len(checkpoints) == int(points)


def test_the_last_check_does_what_the_marking_guide_says():
    bands = re.findall(r"^\| (\d+) (?:to|or) (\d+|more) \| (Accepts|Refuses) \|", text_of(MASTER), re.M)
    stated = {
        months: verdict == "Accepts"
        for first, last, verdict in bands
        for months in range(int(first), int(last.replace("more", "60")) + 1)
    }
    assert stated == {months: bool(lt.check("15.warranty", months)) for months in range(1, 61)}


@pytest.mark.parametrize(
    ("months", "case"),
    [(5, "caution"), (11, "caution"), (12, "meets"), (13, "meets"), (14, "under 1 of"), (20, "under 3 of")],
)
def test_an_accepted_period_is_told_what_case_it_needs(months, case):
    result = lt.check("15.warranty", months)
    assert result
    assert case in str(result)


@pytest.mark.parametrize("months", [-12, 0, 13.6, 3000])
def test_what_is_not_a_number_of_months_is_refused(months):
    result = lt.check("15.warranty", months)
    assert result.state == "wrong"
    assert "%" not in result.message


def stated_risk(months):
    """The lowest and highest estimate and the highest limit, in per cent."""
    message = lt.check("15.warranty", months).message.partition(f"Within {months} month")[2]
    return [float(found) for found in re.findall(r"([\d.]+)%", message.replace("95%", ""))[:3]]


def test_the_accepted_periods_are_still_5_to_20_months_and_each_is_told_its_own_risk():
    assert [months for months in range(1, 26) if lt.check("15.warranty", months)] == list(range(5, 21))
    risks = np.array([stated_risk(months) for months in range(1, 26)])
    assert (np.diff(risks, axis=0) > 0).all() and (np.diff(risks, axis=1) > 0).all()
    assert risks[13 - 1, 2] < 2 < risks[14 - 1, 2]  # the lowest plausible limit of B2 is 13.6 months


@pytest.mark.parametrize("months", [1, 12, 20, 24, 249])
def test_the_stated_estimates_follow_from_the_weibull_formula(months):
    typed = lt.read(lt.data_file("project_test"))
    typed.columns = ["serial", "rig", "celsius", "bar", "kind", "entry", "hours"]
    typed["bar"] = typed.groupby("rig")["bar"].transform("median")
    table = typed.dropna().replace({"celsius": {140: 60}, "kind": {"molded": "moulded"}})
    life, leaking = lt.Lifetimes(table, time="hours", entry="entry"), []
    for heat, x in [("arrhenius(celsius)", 11604.518 / 313.15), ("celsius", 40)]:
        for pressure, s in [("log(bar)", np.log(3)), ("bar", 3)]:
            fit = lt.regress(life, f"{heat} + {pressure} + kind")
            mu = fit.coef["Intercept"] + fit.coef[heat] * x + fit.coef[pressure] * s + fit.coef["kind[T.moulded]"]
            leaking.append(-100 * np.expm1(-((250 * months / np.exp(mu)) ** fit.shape)))
    assert stated_risk(months)[:2] == [float(f"{value:.2g}") for value in (min(leaking), max(leaking))]
