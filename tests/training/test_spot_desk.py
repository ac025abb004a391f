"""The spot desk's rounds, its score and its lessons."""

import json
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fxmm_core as fx
from devtools.players import HABITS, MISSING_THE_POINT, TAKING_THE_POINT, scores_on
from fxmm_core.training.catalogue import lessons, read_lesson
from fxmm_core.training.spot.actions import Answer, SpotHedge, SpotQuote
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.clock import Clock
from fxmm_core.training.spot.costs import costs_of
from fxmm_core.training.spot.debrief import Rivals, debrief_of
from fxmm_core.training.spot.lesson import SpotLesson, free_play
from fxmm_core.training.spot.players import naive, played
from fxmm_core.training.spot.round import COUNTDOWN, Round
from fxmm_core.training.spot.screen import Screens
from fxmm_core.training.spot.setup import prepare, read_setup
from tests.markets import TESTS, document_of, market_of

BUNDLED, PROBLEMS = lessons(TESTS / "none")
LESSONS = {name: each for name, each in BUNDLED.items() if isinstance(each, SpotLesson)}
SAMPLE = TESTS / "data" / "lesson-format-1.toml"


@cache
def setup_of(name):
    return read_setup(prepare(LESSONS[name]))


@pytest.mark.slow
def test_following_the_coach_comes_first_and_bad_habits_score_clearly_lower():
    skills, scores = [], []
    names = ("follows the coach", "looks every 3 s", "does nothing", "quotes 3× as wide")
    names += ("never hedges", "always hedges", "bets on the trend")
    for seed in range(5):
        rivals = Rivals.on(round_ := Round.drawn(setup_of("3-hedge"), seed))
        costs = [costs_of(played(round_, HABITS[name])) for name in names]
        skills.append([sum(each.skill.values()) for each in costs])
        scores.append([rivals.score(each) for each in costs])
    assert not np.argmax(skills, axis=1).any()
    means = dict(zip(names, np.mean(scores, axis=0), strict=True))
    assert means.pop("follows the coach") == 100
    assert means.pop("looks every 3 s") > LESSONS["3-hedge"].pass_mark > max(means.values())


@pytest.mark.slow
def test_luck_averages_zero_and_the_model_earns_what_the_simulator_says():
    setup = replace(setup_of("2-skew"), positions=[0.0])
    luck, skill = [], []
    for seed in range(40):
        model = SpotBook(round_ := Round.drawn(setup, seed), is_model=True)
        model.advance(setup.ticks)
        skill.append(sum(costs_of(model).skill.values()))
        luck.append([*costs_of(played(round_, naive)).luck.values()])
    assert (np.abs(np.mean(luck, axis=0)) < 3 * np.std(luck, axis=0) / 40**0.5).all()
    a_day = fx.simulate(setup.phases[0].policy, seconds=3e7).per_day["objective"]
    assert 100 * np.mean(skill) == pytest.approx(a_day * setup.ticks * setup.tick_days, rel=0.01)


def test_the_score_ignores_prices_and_the_pnl_is_rebuilt_from_the_trades():
    round_ = Round.drawn(setup_of("2-skew"), 1)
    books = [played(each, naive) for each in (round_, replace(round_, moves=-5 * round_.moves))]
    assert costs_of(books[0]).skill == costs_of(books[1]).skill
    book, market = books[1], round_.setup.market
    levels, position, cash = book.history.levels[:, 0], 25.0, 0.0
    for answered in (each for each in book.requests if each.dealt):
        _, side, rung = round_.channel_of(answered.request)
        bought = market.sizes[rung] * (1 - 2 * side)
        position += bought
        cash += abs(bought) * answered.markup - bought * levels[answered.tick]
    assert book.pnl == pytest.approx(cash + position * levels[-1])


ACTIONS = st.one_of(
    st.builds(SpotQuote, pair=st.just(0), spread=st.floats(0, 3), skew=st.floats(-3, 3)),
    st.builds(SpotHedge, pair=st.just(0), amount=st.floats(-100, 100)),
    st.floats(-2, 2),
)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 2**62), st.lists(st.tuples(st.integers(0, 599), ACTIONS), max_size=40))
def test_any_game_splits_exactly_keeps_its_limit_and_replays_to_the_last_digit(seed, actions):
    def game(stride):
        book = SpotBook(Round.drawn(setup_of("6-shock"), seed))
        for tick, action in sorted(actions, key=lambda each: each[0]):
            for until in (*range(book.tick, tick, stride), tick):
                book.advance(until)
            book.act(
                Answer(ticket=book.ticket or 0, markup=action) if type(action) is float else action
            )
        book.advance(600)
        return book

    book = game(1)
    found = debrief_of(book, rivals := Rivals.on(book.round))
    assert found == debrief_of(game(1000), rivals)
    results = {name: each["result"] for name, each in found["players"].items()}
    parts = sum(found["skill"].values()) + sum(found["luck"].values())
    assert parts == pytest.approx(results["you"] - results["model"], abs=1e-5)
    assert np.abs(book.history.before_hedging).max() <= 60 + 1e-6
    assert [each["cost"] for each in found["decisions"]] == sorted(
        (each["cost"] for each in found["decisions"]), reverse=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["3-hedge", "6-shock"])
def test_mistakes_add_up_to_about_the_skill_and_a_decision_tells_its_own_moment(name):
    book = played(round_ := Round.drawn(setup_of(name), 4), HABITS["does nothing"])
    found = debrief_of(book, Rivals.on(round_))
    assert sum(found["mistakes"].values()) == pytest.approx(-sum(found["skill"].values()), rel=0.1)
    decision = next(each for each in found["decisions"] if "Hedged" in each["mistake"])["moments"][
        0
    ]
    assert (
        f"worth {np.abs(book.history.before_hedging[decision['tick']]).max():.3g} M"
        in decision["sentence"]
    )


def test_a_hedge_pays_the_models_costs_and_a_ticket_deals_once():
    setup = setup_of("3-hedge")
    book, market = SpotBook(Round.drawn(setup, 2)), setup.market
    book.act(SpotQuote(pair=0, spread=1e4, skew=0))
    book.act(SpotHedge(pair=0, amount=10))
    book.advance(40)
    cost = 10 * (0.2 + 1e-5 * 10 / setup.hedge_days_at(0)[0]) + market.impact[0] * 75 * 10
    assert_allclose([book.inventory[0], book.history.hedge_cost.sum()], [-70, cost])
    first, second = book.round.tickets[-2:]
    book.advance(book.round.tick[first] + COUNTDOWN - 1)
    for ticket in (first, first, second):
        book.act(Answer(ticket=ticket, markup=-50))
    book.advance(setup.ticks)
    assert [each.request for each in book.requests if each.dealt] == [first]
    assert sorted(each.request for each in book.requests) == list(range(len(book.round.tick)))


def test_the_screen_holds_nothing_of_the_future():
    round_ = Round.drawn(setup_of("6-shock"), 3)
    now = int(round_.tick[round_.tickets[0]])
    later = round_.tick >= now
    other = replace(
        round_,
        threshold=np.where(later, -9, round_.threshold),
        channel=np.where(round_.tick > now, 0, round_.channel),
        moves=np.vstack([round_.moves[:now], -round_.moves[now:]]),
    )
    screens = []
    for each in (round_, other):
        (book := SpotBook(each)).advance(now)
        screens.append(Screens(each.setup).of(book, Clock(now, True, 1, True, 0), 0))
    assert screens[0] == screens[1]
    assert screens[0]["ticket"]
    assert "doubled" not in json.dumps(screens)


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_each_lesson_can_be_passed_slowly_but_not_idly_or_without_its_point(name):
    assert (len(LESSONS), PROBLEMS) == (8, [])
    right = ("follows the coach", "looks every 3 s", *TAKING_THE_POINT.get(name, ()))
    wrong = MISSING_THE_POINT[name]
    for seed in (0, 2):
        scores = scores_on(setup_of(name), seed, (*right, "does nothing", *wrong))
        passed = [habit for habit, score in scores.items() if score >= LESSONS[name].pass_mark]
        assert passed == list(right), scores


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("thirty", {}),
        ("lopsided", {"rules": {"max_skew": 0.1, "position_limits": {"JPY": 3}}}),
        ("eurusd", {"flow": 1e-7, "close": True}),
        ("triangle", {"volatility": {"GBP": 0}, "psi": 0, "flow_by_pair": {"EURGBP": 0}}),
        ("venue", {}),
    ],
)
def test_any_market_plays(name, changes):
    document = document_of("triangle" if name == "venue" else name)
    if name == "venue":
        del document["pairs"]["EURGBP"]["tiers"]
    lesson = free_play(fx.edit_market(market_of(document), **changes), name, 3)
    round_ = Round.drawn(setup := read_setup(prepare(lesson)), 1)
    (book := SpotBook(round_)).advance(100)
    clock = Clock(100, True, 1, True, 0)
    shown = [Screens(setup).of(book, clock, pair) for pair in range(len(setup.market.pairs))]
    book.advance(setup.ticks)
    text = json.dumps([shown, debrief_of(book, Rivals.on(round_))], allow_nan=False)
    assert not re.search(r"\b(nan|inf)\b", text)
    assert len(shown) <= 10


def test_a_stored_game_with_a_refined_policy_opens_and_new_ones_keep_its_keys():
    """The sample is a setup as the first release stored it, with that release's answers."""
    sample = json.loads((TESTS / "data" / "spot-setup-version-1.json").read_text())
    policy, y = read_setup(json.dumps(sample["setup"])).phases[0].policy, sample["inventory"]
    assert_allclose(policy.value.at(np.array(y)), sample["value"], rtol=1e-10)
    assert_allclose(policy.markups_at(np.array(y))[0], sample["markups"], rtol=1e-10)
    assert_allclose(policy.hedge_rates_at(np.array(y)), sample["hedge_rates"], rtol=1e-10)
    setups = sample["setup"], json.loads(prepare(LESSONS["3-hedge"]))
    old, new = (setup["phases"][0]["value"] for setup in setups)
    assert (new.keys(), new["bends"].keys()) == (old.keys(), old["bends"].keys())


def test_the_first_format_opens(tmp_path):
    (tmp_path / "a.toml").write_text(SAMPLE.read_text("utf-8"), "utf-16")
    for lesson in (read_lesson(SAMPLE), lessons(tmp_path)[0]["own/a"]):
        assert (lesson.market.correlation[0, 1], lesson.positions[0]) == (0.3, ("EUR", 20))
        assert lesson.events[0].market.volatility.tolist() == [160, 140]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "reads lessons with format = 1"),
        ("pass_mark", "passmark", "Did you mean pass_mark"),
        ("minutes = 5", "minutes = 60", "minutes: 60 is out of range"),
        ('"triangle"', '"gone.toml"', "Cannot read the market"),
        ("EUR = 20", "EUR = 900", "positions: one is past the position limit"),
        ("minute = 2", "minute = 7", "event 1: minute: 7 is out of range"),
        ("gamma", "max_skew", "cannot play 'max_skew'"),
    ],
)
def test_a_bad_lesson_is_named_and_the_others_stay(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(SAMPLE.read_text().replace(old, new))
    found, (problem,) = lessons(tmp_path)
    assert found == BUNDLED
    assert problem.startswith("bad.toml: ")
    assert message in problem
