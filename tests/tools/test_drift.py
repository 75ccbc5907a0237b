"""A lecturer writes a lecture and refreshes it. Then something drifts, and `test` or `refresh` must say so."""

import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from support import ROOT
from support.commands import python

pytestmark = pytest.mark.commands
LECTURE, LAB = "lectures/30_our_pumps.ipynb", "01_lifetime_distributions.ipynb"
# With σ = 1, the median is 1500 log(2) = 1039.7 hours.
TASK = """> **Try it.** Press *Reset*. Set σ to 1 and the scale to 1500 hours. What is the median?

<details><summary>Result</summary>

It is 1040 hours.

</details>"""
STEPS = ["set(sigma=1, life=1500)", "read('half by #')"]
CELLS = [
    new_code_cell("import matplotlib.pyplot as plt\nimport numpy as np\n\nimport lifetools as lt\n\nlt.setup()"),
    new_code_cell("print(f\"Mean: {lt.load('computer')['seconds'].mean():.2f}\")"),
    new_markdown_cell("The job is the same each time. It takes 182.9 seconds on average. There are 17 runs."),
    new_code_cell("age = np.linspace(0, 3, 200)\nplt.plot(age, np.exp(-age), label='Our pumps')\nplt.ylim(0, 2);"),
    new_code_cell("lt.plot.paper()\nlt.plot.show('Empty Weibull paper.')"),
    new_code_cell("lt.explore.distributions()"),
    new_markdown_cell(TASK, metadata={"tasks": [{"explorer": "distributions", "steps": STEPS}]}),
]


def run(course, *arguments, **options):
    return python("-m", *arguments, cwd=course, PYTHONPATH=str(course), LIFETOOLS_UNPINNED="0", **options).stdout


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("lifetools", "lifetools_course", "data", "tests/support"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("conftest.py", "course.toml", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    (folder / "lectures").mkdir()
    nbformat.write(new_notebook(cells=CELLS), folder / LECTURE)
    run(folder, "lifetools", "refresh")
    return folder


@pytest.fixture
def course(refreshed, tmp_path):
    return shutil.copytree(refreshed, tmp_path / "course")


def test_it_passes_until_something_changes(course):
    assert "6 passed" in run(course, "pytest", "-q", LECTURE)


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("data/computer.csv", "\n213,", "\n214,", ["Cell outputs differ", "183.00"]),
        (LECTURE, "np.exp(-age)", "1.02 * np.exp(-age)", ["30_our_pumps.ipynb", "[3]", "curve 'Our pumps': changed"]),
        (LECTURE, "It is 1040", "It is 1041", ["Task 1", "The result states 1041", "gives 1040"]),
        (LECTURE, "scale to 1500", "scale to 1600", ["does not tell the student to set life to 1500"]),
        (LECTURE, '"tasks"', '"other"', ["needs an entry in the cell's metadata"]),
        (LECTURE, "paper()", "paper().set_xticks(range(1, 40))", ["This figure has faults"]),
    ],
    ids=["data", "curve", "result", "instruction", "no steps", "illegible"],
)
def test_a_change_fails_and_is_named(course, file, old, new, said):
    edit(course / file, old, new)
    found = run(course, "pytest", "-q", LECTURE, check=False)
    assert "1 failed" in found and all(words in found for words in said), found


def test_refresh_lists_the_sentence_that_quotes_an_old_number(course):
    edit(course / "data/computer.csv", "\n213,", "\n230,")  # one second more for each of the 17 runs
    said = run(course, "lifetools", "refresh")
    assert said.splitlines()[-1] == "  (182.94 is now 183.94) It takes 182.9 seconds on average."
    assert "17 runs" not in said and "1040" not in said


def test_a_second_refresh_changes_nothing_and_a_worked_lab_is_kept(course):
    (course / "labs/solutions").mkdir(parents=True)
    shutil.copy(ROOT / "labs/solutions" / LAB, course / "labs/solutions")
    run(course, "lifetools", "refresh", f"labs/solutions/{LAB}")
    assert (course / "labs" / LAB).read_bytes() == (ROOT / "labs" / LAB).read_bytes()
    typed = (course / "labs" / LAB).read_text(encoding="utf-8").replace("*Write your answer here.*", "Typed, not run.")
    (course / "labs" / LAB).write_text(typed, encoding="utf-8")
    said = run(course, "lifetools", "refresh")
    assert [line.split()[0] for line in said.splitlines()] == ["unchanged", "unchanged", "kept"]
