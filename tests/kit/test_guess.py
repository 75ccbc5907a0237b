import matplotlib.pyplot as plt
import pytest
from IPython.core.formatters import DisplayFormatter

import lifetools as lt


def typed(box, text):
    entry, button = box._inputs
    entry.value = text
    button.click()
    return box._text.value


def test_the_answer_is_nowhere_until_a_guess_is_made_and_the_first_guess_is_final():
    box = lt.guess(777, "hours")
    assert "777" not in str(DisplayFormatter().format(box)[0]["text/plain"]) + box._text.value
    assert "777" not in typed(box, "") + typed(box, "many") + typed(box, "inf") + typed(box, "1,500")
    assert "1500 or 1.500" in box._text.value
    assert "Your guess: 500 hours. The answer: 777 hours." in typed(box, "500")
    assert "500 hours" in box.commit(777).readout


@pytest.mark.parametrize(
    ("text", "shown"),
    [("0,25", "0.25"), ("0,125", "0.125"), ("12 000", "12,000"), ("1,200,000", "1,200,000"), ("−3 %", "-3")],
)
def test_numbers_as_students_type_them(text, shown):
    assert f"Your guess: {shown}." in typed(lt.guess(1), text)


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
