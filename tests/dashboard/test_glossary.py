"""The glossary against the words that the pages use."""

import re

import pytest

from devtools.glossary import page
from fxmm_core.dashboard.controls.glossary import meaning_of, terms_for_pages
from fxmm_core.training.catalogue import lessons
from tests.markets import TESTS

JARGON = """spot, lot, notional, brokerage, option, premium, expiry, tenor, Greeks, pad, book, flat,
flow, coach, model, rival, breach, carry, overnight, P&L explain, reference currency"""

EVERYWHERE = """γ, skew, markup, markout, internalization, band, clip, hit ratio, tier, objective,
VaR, Riccati, refined, ψ, η, frontier, tape, delta, smile, risk reversal"""


def test_the_desks_jargon_is_explained():
    known = {name for names, _, _ in terms_for_pages() for name in names}
    assert set(re.split(r",\s", JARGON)) - known == set()


def test_the_manual_gives_the_meanings_that_every_page_gives():
    shared = {
        name: text for names, text, is_own in terms_for_pages() if not is_own for name in names
    }
    assert set(re.split(r",\s", EVERYWHERE)) <= shared.keys()
    assert [name for name, text in shared.items() if text not in page()] == []


def test_each_name_has_one_meaning_of_one_sentence():
    names = [name.lower() for each, _, _ in terms_for_pages() for name in each]
    assert len(names) == len(set(names))
    # The browser joins the names into a pattern without escaping them.
    assert [name for name in names if not re.fullmatch(r"[\w &-]+", name)] == []
    assert [text for _, text, _ in terms_for_pages() if ". " in text or text[-1] != "."] == []


@pytest.mark.parametrize("term", ["long", "short", "bid", "ask"])
def test_a_term_of_both_desks_is_explained_for_options_too(term):
    assert "option" in meaning_of(term)


def test_no_lesson_uses_a_term_as_an_ordinary_word():
    """The page would explain "earns a lot" as a size of trade."""
    ordinary = r"(?<!half )a lot\b|\bat the edge\b|\blong and thin\b|\b(how|too) long\b"
    ordinary += r"|\b(dealers|we|they) call\b"
    for lesson in lessons(TESTS / "none")[0].values():
        assert not re.search(ordinary, f"{lesson.goal} {lesson.brief}", re.I), lesson.title
