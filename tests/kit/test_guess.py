import matplotlib.pyplot as plt
import pytest
from IPython.core.formatters import DisplayFormatter

import lifetools as lt
from lifetools._common.shell import inner
from lifetools.kit import Number
from lifetools.kit._practice import _Box


def typed(box, text):
    entry, button = box._inputs
    entry.type(text)
    button.click()
    return box._text.value


def test_the_answer_is_nowhere_until_a_guess_is_made_and_it_stands_until_it_is_taken_back():
    box = lt.guess(777, "hours")
    assert "777" not in str(DisplayFormatter().format(box)[0]["text/plain"]) + box._text.value
    assert "777" not in typed(box, "") + typed(box, "many") + typed(box, "inf") + typed(box, "1,500")
    assert "1500 or 1.5?" in box._text.value
    assert "Your guess: 500 hours. The answer: 777 hours." in typed(box, "500")
    assert "500 hours" in box.commit(777).readout
    box._undo.click()
    assert "777" not in box._text.value + box.readout
    box._inputs[0].type("7")  # not yet entered
    assert "777" not in box._text.value + box.readout
    box._inputs[0].type("70", enter=True)
    assert box.readout == "Your guess: 70 hours. The answer: 777 hours."


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("0,25", "0.25"),
        ("0,125", "0.125"),
        ("12 000", "12,000"),
        ("1,200,000", "1,200,000"),
        ("−3", "-3"),
        ("43 %", "0.43"),
        ("2.286", "2.29"),
    ],
)
def test_numbers_as_students_type_them(text, shown):
    assert f"Your guess: {shown}." in typed(lt.guess(1), text)


@pytest.mark.parametrize(
    ("answer", "unit", "text", "reply"),
    [
        (3 / 7, "", "43%", "Your guess: 0.43. The answer: 0.429."),
        (59, "%", "59%", "Your guess: 59%."),
        (59, "per cent", "0,59", "mean 59% or 0.59%?"),
        (59, "%", "0.59%", "Your guess: 0.59%."),
        (47000, "hours", "43%", "A percentage does not fit"),
        (47000, "hours", "50.000", "mean 50000 or 50?"),
        (47000, "hours", "50,000", "mean 50000 or 50?"),
        (47000, "hours", "22.797", "mean 22797 or 22.7970?"),
        (47000, "hours", "22.7970", "Your guess: 22.8 hours."),
    ],
)
def test_a_number_that_could_mean_two_things_is_queried(answer, unit, text, reply):
    assert reply in typed(lt.guess(answer, unit), text)


def test_a_drill_takes_a_percentage_for_a_chance_and_forgets_an_old_verdict():
    problem = lt.practice("weibull", seed=53347)
    box, (life, chance) = _Box(problem), inner(problem).answer.values()
    assert round(100 * chance, 1) == 30.3
    hours, surviving = box.fields.children
    hours.type(f"{life:.1f}")
    surviving.type("30.3%", enter=True)
    assert "Correct." in box.verdict.value
    hours.type("5%")
    assert box.verdict.value == ""
    hours.type("5%", enter=True)
    assert "percentage does not fit" in box.verdict.value


def test_a_check_recognises_decimal_commas():
    exercise = Number([2.286, 0.871], [], "", "")
    assert "decimal point" in exercise.judge([2, 286, 0, 871])[1]
    assert "decimal point" not in exercise.judge([2.286, 0.871, 3.0])[1]


def test_a_choice_needs_exactly_one_true_option():
    box = lt.guess({"Up": 2 > 1, "Down": 2 < 1})
    box._inputs[0].click()
    assert box.readout == "Your guess: Up. That is right."
    for options in ({"a": True, "b": True}, {"a": False, "b": False}, {"a": True}):
        with pytest.raises(lt.DataError, match="exactly one"):
            lt.guess(options)


@pytest.mark.parametrize(("value", "lines"), [(5000, [5000, 40]), (-1, [40])])
def test_the_figure_gets_the_guess_and_the_answer_in_view(value, lines, watched):
    ax = plt.subplots(layout="constrained")[1]
    ax.plot([1, 2], [10, 20])
    box = lt.guess(40, on=lt.plot.log_axis(ax), alt="A rising line.")
    before = box.picture
    assert len(ax.lines) == 1 and not plt.get_fignums()
    assert box.commit(value).picture != before
    assert [line.get_ydata()[0] for line in ax.lines[1:]] == lines and ax.get_ylim()[1] > max(lines)
    assert box.take_back().picture == before and len(ax.lines) == 1 and ax.get_ylim()[1] < 40
