"""A habit in the spot debrief has its true length, its whole cost and its dearest moments."""

from itertools import pairwise

import pytest

from devtools.players import HABITS
from fxmm_core.training.spot.actions import SpotQuote
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.debrief import Rivals, debrief_of
from fxmm_core.training.spot.habits import _habit
from fxmm_core.training.spot.players import coached, played
from fxmm_core.training.spot.round import Round
from fxmm_core.training.spot.screen import _ticket
from tests.training.test_spot_desk import setup_of

WIDE = [SpotQuote(pair=0, spread=0.8, skew=0)]


def debrief(lesson, player):
    round_ = Round.drawn(setup_of(lesson), 1)
    return debrief_of(played(round_, player), Rivals.on(round_))


def test_a_steady_wide_spread_is_one_habit_of_the_whole_round():
    found = debrief("1-spread", lambda _: WIDE)
    habit = found["decisions"][0]
    assert habit["cost"] == pytest.approx(-sum(found["skill"].values()), rel=0.1)
    assert (habit["mistake"], habit["when"]) == ("Spread too wide", "For 3 min")
    assert "the whole round" in habit["sentence"]
    costs = [each["cost"] for each in habit["moments"]]
    assert costs == sorted(costs, reverse=True)
    assert len(costs) == 3
    assert sum(costs) < habit["cost"] / 2
    assert all(b - a >= 10 for a, b in pairwise(sorted(m["seconds"] for m in habit["moments"])))


def test_never_skewing_is_charged_with_all_that_it_lost():
    found = debrief("2-skew", HABITS["never skews"])
    habit = found["decisions"][0]
    assert habit["mistake"] == "Too little skew, or the wrong way"
    assert habit["cost"] == pytest.approx(-sum(found["skill"].values()), rel=0.1)


@pytest.mark.parametrize(
    ("ticks", "when"), [([*range(40, 120), *range(200, 270)], "For 1 min 15 s"), (range(16), None)]
)
def test_a_habit_lasts_only_while_it_is_kept_and_a_brief_slip_is_a_decision(ticks, when):
    found = debrief("1-spread", lambda book: WIDE if book.tick in ticks else coached(book))
    dearest = found["decisions"][0]
    assert (dearest["mistake"], dearest.get("when")) == ("Spread too wide", when)
    assert all(each["tick"] in ticks for each in dearest.get("moments", [dearest]))


def test_ignored_tickets_are_counted():
    def player(book):
        return [action for action in coached(book) if action.kind != "answer"]

    tickets = len(Round.drawn(setup_of("3-hedge"), 1).tickets)
    habit = debrief("3-hedge", player)["decisions"][0]
    assert (habit["mistake"], habit["when"]) == ("Ticket not priced", f"{tickets} tickets")


@pytest.mark.parametrize(
    ("share", "words"), [(1, "100%"), (0.998, "over 99%"), (0.001, "under 1%")]
)
def test_a_rounded_share_hides_no_mistake(share, words):
    book = SpotBook(Round.drawn(setup_of("1-spread"), 1))
    assert f"makes up {words} of" in _habit(book, "wide", 100, share)["sentence"]


def test_a_ticket_that_would_break_the_limit_is_not_offered():
    setup, offered = setup_of("3-hedge"), set()
    for seed in range(6):
        book, limit = SpotBook(Round.drawn(setup, seed)), setup.market.position_limits[0]
        for tick in book.round.tick[book.round.tickets][:4]:
            book.advance(int(tick))
            _, side, rung = book.round.channel_of(book.ticket)
            after = book.inventory[0] + (1 - 2 * side) * setup.market.sizes[rung]
            offered.add((bool(abs(after) <= limit), _ticket(book) is not None))
    assert offered == {(True, True), (False, False)}
