"""Which sentences `refresh` lists after an output has changed."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from lifetools_course.tools import prose


def book(printed, text=""):
    return new_notebook(cells=[new_code_cell(outputs=[new_output("stream", text=printed)]), new_markdown_cell(text)])


@pytest.mark.parametrize(
    ("old", "new", "sentence", "is_stale"),
    [
        ("B10 22797", "B10 23950", "The B10 life is 22,797 hours.", True),
        ("B10 22797", "B10 23950", "The B10 life is about 22,800 hours.", True),
        ("B10 22797", "B10 23950", "So $t = 22{,}797$.", True),
        ("B10 22797", "B10 22801", "The B10 life is about 22,800 hours.", False),
        ("F 0.4291", "F 0.4612", "So 43% fail.", True),
        ("slope -0.290", "slope -0.310", "The log life falls by 0.29.", True),
        ("a 1.25 b 7.31", "b 7.31", "The first is 1.25.", True),
        ("a 1.25 b 7.31", "b 7.31", "The second is 7.31.", False),
        ("failures 12", "failures 13", "There are 12 failures.", True),
        ("failures 12", "failures 13", "See lecture 12, and equation (12).", False),
        ("failures 10", "failures 13", "This is the B10 life.", False),
    ],
)
def test_a_sentence_is_listed_if_the_change_makes_it_false(old, new, sentence, is_stale):
    after = book(new, f"Read the table. {sentence} Then go on.")
    changed = prose.changes(prose.printed(book(old)), prose.printed(after))
    assert [found for found, _ in prose.stale(after, changed, {})] == [sentence] * is_stale


def test_a_number_from_another_notebook_is_listed_unless_this_one_prints_it():
    changed = prose.changes(prose.printed(book("4.4936")), prose.printed(book("4.5120")))
    assert list(prose.stale(book("", "We found 4.49."), {}, changed)) == [("We found 4.49.", "4.4936 is now 4.5120")]
    assert not list(prose.stale(book("4.49", "We found 4.49."), {}, changed))
