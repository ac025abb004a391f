"""The spot desk in markets with informed clients, a trading day or events."""

import json
from dataclasses import replace

import numpy as np
import pytest

import fxmm_core as fx
from devtools.players import HABITS
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.training.spot.actions import SpotHedge, Widen, require_possible
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.clock import Clock
from fxmm_core.training.spot.costs import costs_of
from fxmm_core.training.spot.debrief import Rivals, debrief_of
from fxmm_core.training.spot.desk_market import desk_market
from fxmm_core.training.spot.informed import extra_markups
from fxmm_core.training.spot.lesson import free_play
from fxmm_core.training.spot.players import coached, played
from fxmm_core.training.spot.round import Round
from fxmm_core.training.spot.screen import Screens
from fxmm_core.training.spot.setup import prepare, read_setup
from fxmm_core.training.spot.trading_hours import TradingHours
from tests.training.test_spot_desk import setup_of

PAYROLLS = fx.load_market("eurusd-payrolls")


def screen_of(book):
    return Screens(book.setup).of(book, Clock(book.tick, True, 1, True, 0), 0)


def idle_debrief(round_):
    """Return the debrief of doing nothing, once its parts are seen to add up."""
    found = debrief_of(played(round_, HABITS["does nothing"]), Rivals.on(round_))
    parts = sum(found["skill"].values()) + sum(found["luck"].values())
    assert parts == pytest.approx(found["gap"], abs=1e-5)
    return found


def test_the_informed_client_changes_with_the_tape_and_its_markouts_measure_true():
    rounds = [Round.drawn(setup_of("7-informed"), seed) for seed in range(40)]
    assert len({each.tier_name(3) for each in rounds}) == 4
    means, errors = np.array([[t.at(480) for t in each.tallies] for each in rounds]).T
    assert means.mean(axis=1) == pytest.approx([0, 0, 0, 1.1], abs=0.06)
    assert (means - means.mean(axis=1, keepdims=True)).std() == pytest.approx(
        errors.mean(), rel=0.2
    )
    # The moves are part of the market's volatility, and do not come on top of it.
    assert np.std([each.moves for each in rounds]) == pytest.approx(
        80 * (14 / 86400) ** 0.5, rel=0.02
    )


def test_nothing_but_its_markouts_gives_the_informed_client_away():
    round_ = Round.drawn(setup := setup_of("7-informed"), 1)
    renamed = replace(round_, shown_as=np.roll(round_.shown_as, 1))
    assert screen_of(SpotBook(round_)) == screen_of(SpotBook(renamed))
    (book := SpotBook(round_)).advance(round_.exposed_at[3] - 1)
    before = screen_of(book)
    assert len({round(row["markup"], 1) for row in before["blotter"]}) == 1
    assert not any(before["advice"]["extra"])
    book.advance(book.tick + 1)
    assert f"{round_.tier_name(3)} is informed" in screen_of(book)["advice"]["reasons"][0]
    assert setup.informed.tolist() == [False, False, False, True]


def test_widening_moves_one_clients_prices_and_can_reach_the_models():
    round_ = Round.drawn(setup := setup_of("7-informed"), 1)
    book, policy = SpotBook(round_), setup.phases[0].policy
    book.spread[:] = setup.model_spreads
    extra = extra_markups(policy, 0)[3] * setup.pips_per_bps[0]
    book.act(Widen(pair=0, tier=int(round_.shown_as[3]), extra=extra))
    for request in range(40):
        stream, _, rung = round_.channel_of(request)
        assert book.streamed(request) == pytest.approx(policy.unskewed_markups[stream, rung])
    for name, tier in (("7-informed", 4), ("2-skew", 0)):
        with pytest.raises(fx.InputError, match="no such client"):
            require_possible(Widen(pair=0, tier=tier, extra=1), setup_of(name))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "slip", "finding"),
    [
        ("7-informed", "Informed client priced too tight", "You never widened it"),
        ("8-payrolls", "Held a position into the event", "into Payrolls at 13:30 long EUR"),
    ],
)
def test_a_debrief_names_its_lessons_own_slip(name, slip, finding):
    found = idle_debrief(Round.drawn(setup_of(name), 3))
    assert found["decisions"][0]["mistake"] == slip
    assert finding in found["findings"][0]
    assert sum(found["mistakes"].values()) == pytest.approx(-sum(found["skill"].values()), rel=0.1)


def test_the_jump_comes_as_the_countdown_ends_and_only_its_risk_is_scored():
    round_ = Round.drawn(setup := setup_of("8-payrolls"), 2)
    (jump,) = setup.jumps
    books = [SpotBook(round_), SpotBook(replace(round_, moves=-round_.moves))]
    books[0].advance(jump.tick - 1)
    assert screen_of(books[0])["event"]["left"] == 0.5
    assert "moved" not in screen_of(books[0])["event"]
    books[0].advance(jump.tick)
    shown, held = screen_of(books[0]), books[0].inventory[0]
    assert shown["time"] == "13:30"
    assert shown["event"]["made"] == pytest.approx(100 * held * round_.moves[jump.tick - 1, 0])
    assert books[0].history.variance[jump.tick - 1] == pytest.approx((45 * held) ** 2, rel=1e-3)
    for book in books:
        book.advance(setup.ticks)
    assert costs_of(books[0]).skill == costs_of(books[1]).skill


def test_a_round_follows_the_slots_and_meets_each_event_on_each_day():
    hours = TradingHours.of(PAYROLLS, 480, 600)
    assert [jump.tick for jump in hours.jumps(PAYROLLS, range(480))] == [144, 288, 432]
    policy = fx.solve(PAYROLLS)
    changes = {tick: (slot, now.time) for tick, slot, now in hours.changes(policy, range(480))}
    assert (changes[287], changes[288], changes[291]) == (
        (13, "13:30"),
        (13, "13:40"),
        (14, "14:10"),
    )
    at_once = [
        {"name": name, "at": at, "move": {"EUR": 3}}
        for name, at in (["A", "13:21"], ["B", "13:29"])
    ]
    (both,) = hours.jumps(fx.edit_market(PAYROLLS, events=at_once), range(144))
    assert (both.name, both.covariance.item()) == ("A and B", 18)


@pytest.mark.slow
def test_free_play_follows_markouts_an_event_and_hours_with_no_flow():
    market = fx.edit_market(PAYROLLS, day={"flow": [1] * 14 + [0] * 10})
    setup = read_setup(prepare(free_play(market, "mine", 3)))
    round_, last = Round.drawn(setup, 1), setup.phases[-1].policy.market
    assert setup.hours.time_at(round_.tick.max()) < 14 * 3600 < setup.hours.time_at(setup.ticks)
    assert last.volatility in 80 * timetable(market).volatility
    assert last.volatility != setup.market.volatility
    (book := SpotBook(round_)).advance(100)
    json.dumps([screen_of(book), found := idle_debrief(round_)], allow_nan=False)
    assert len(found["findings"]) == 2


@pytest.mark.parametrize("tick_seconds", [7.2, 500])
def test_the_coach_gets_flat_even_in_the_last_tick_and_never_overshoots(tick_seconds):
    setup = replace(setup_of("8-payrolls"), tick_seconds=tick_seconds, positions=[3.0])
    round_ = Round.drawn(setup_of("8-payrolls"), 1)
    book = SpotBook(replace(round_, setup=setup, threshold=round_.threshold - 1e3))
    book.advance(setup.jumps[0].tick - 1)
    for action in coached(book):
        book.act(action)
    book.advance(book.tick + 1)
    assert abs(book.inventory[0]) <= 1


def test_a_lesson_may_cut_sizes_from_markouts_by_size():
    market = replace(PAYROLLS, markout=PAYROLLS.markout * PAYROLLS.sizes / 50)
    assert desk_market(market, largest_size=5).markout[0] == pytest.approx([0.006, 0.03])


def test_a_hedge_with_no_venue_is_refused_in_words():
    book = SpotBook(Round.drawn(setup_of("2-skew"), 1))
    with pytest.raises(fx.InputError, match="EURUSD cannot be hedged here"):
        book.act(SpotHedge(pair=0, amount=1))
