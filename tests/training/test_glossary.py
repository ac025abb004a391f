"""The glossary against the words that the desks use."""

import re

import pytest

from fxmm_core.training.catalogue import lessons
from fxmm_core.training.glossary import glossary
from tests.markets import TESTS

JARGON = """spot, lot, notional, brokerage, option, premium, expiry, tenor, Greeks, pad, book, flat,
flow, coach, model, rival, breach, carry, overnight, P&L explain, reference currency"""


def test_the_desks_jargon_is_explained():
    assert set(re.split(r",\s", JARGON)) - glossary().keys() == set()


@pytest.mark.parametrize("term", ["long", "short", "bid", "ask"])
def test_a_term_of_both_desks_is_explained_for_options_too(term):
    assert "option" in glossary()[term]


def test_no_lesson_uses_a_term_as_an_ordinary_word():
    """The page would explain "earns a lot" as a size of trade."""
    ordinary = r"(?<!half )a lot\b|\bat the edge\b|\blong and thin\b|\b(how|too) long\b"
    ordinary += r"|\b(dealers|we|they) call\b"
    for lesson in lessons(TESTS / "none")[0].values():
        assert not re.search(ordinary, f"{lesson.goal} {lesson.brief}", re.I), lesson.title
