"""The derivatives game: its market, clients, rules, book and debrief."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st

from devtools.derivatives_players import CARELESS
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.calibration.samples import SAMPLE_RATES
from fxmm_core.conventions.calendars import CURRENCIES
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.options.books.explain import without_cross_terms
from fxmm_core.support.errors import InputError
from fxmm_core.training.catalogue import lessons, read_lesson
from fxmm_core.training.derivatives import pad_form, words
from fxmm_core.training.derivatives.actions import DerivativesHedge, DerivativesQuote
from fxmm_core.training.derivatives.board import desk_board
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.clients import outcome_of
from fxmm_core.training.derivatives.debrief import debrief_of
from fxmm_core.training.derivatives.lesson import DerivativesLesson, free_play, prepare, read_setup
from fxmm_core.training.derivatives.reference import next_hedge, played, quote_for
from fxmm_core.training.derivatives.rules import require_allowed
from fxmm_core.training.derivatives.screen import screen_of
from fxmm_core.training.derivatives.tape import DerivativesTape

LESSONS = {name: each for name, each in lessons(Path("none"))[0].items() if name[0] == "d"}
HEAD = 'format = 1\ndesk = "derivatives"\ntitle = "T"\nbrief = "B"\ngoal = "G"\npass_mark = 50\n'


def lesson(pair="USDMXN", **terms):
    return DerivativesLesson.for_pair(pair, title="", brief="", goal="", **terms)


def facing(**terms):
    """A book with a client waiting. The market is 18.998/19.002, with rates of 8% and 4%."""
    tape = DerivativesTape.drawn(lesson(), 1)
    usual = {"product": "forward", "tenor": "1Y", "expiry": 365, "notional": 3e7, "strike": None}
    usual |= {
        "side": 1,
        "two_way": True,
        "client_type": "shops",
        "patience": 30,
        "rival_markup": 2.0,
    }
    tape.requests[1] = replace(tape.requests[1], **usual | terms)
    book = OptionBook(tape)
    book.advance(1)
    return book


def test_prices_have_the_right_roles_for_the_rates_and_the_right_weights_for_the_vols():
    day = facing().day
    forward = day.price("forward", 365, 0)
    assert (forward.bid, forward.ask) == (19.773, 19.778)  # 18.998 and 19.002 × e^0.04, outwards
    vol = 0.75 * 0.13 + 0.25 * 0.1495
    premium = ql.blackFormula(ql.Option.Call, 21, 19 * np.exp(0.08), vol * 2**0.5, np.exp(-0.16))
    assert day.price("call", 730, 21).mid == pytest.approx(100 * premium / 19, rel=1e-12)


@pytest.mark.parametrize(
    ("terms", "quote", "seconds", "verdict", "side"),
    [
        ({}, (19.771, 19.780), 29.5, "won", 1),
        ({}, (19.771, 19.780), 30, "too slow", 1),
        ({}, (19.771, 19.781), 0, "beaten", 1),
        ({}, (19.777, 19.779), 0, "picked off", -1),
        ({"client_type": "fair"}, (19.773, 19.778), 0, "won", 1),
        ({"client_type": "fair"}, (19.773, 19.779), 0, "unfair", 1),
        ({"client_type": "any", "side": -1}, (19.765, 19.79), 0, "won", -1),
        ({"product": "call"}, (4.8, 5.1, 19.0), 0, "wrong strike", 1),
        ({"product": "call"}, (4.8, 5.1, 19.775), 0, "won", 1),
    ],
)
def test_what_a_client_makes_of_a_quote(terms, quote, seconds, verdict, side):
    book = facing(**terms)
    book.act(DerivativesQuote(**dict(zip(("bid", "ask", "strike"), quote, strict=False))), seconds)
    outcome = book.outcomes[1]
    assert (outcome.verdict, outcome.side) == (verdict, side)
    assert len(book.entries) == outcome.dealt
    assert book.totals["value"] == pytest.approx(outcome.edge, abs=1e-6)


def test_the_expected_edge_is_the_mean_over_clients():
    book, random = facing(), np.random.default_rng(0)
    quote = DerivativesQuote(bid=19.771, ask=19.782)
    clients = [
        replace(book.request, side=side, rival_markup=2.5 * np.exp(0.35 * shock))
        for shock in random.standard_normal(1500)
        for side in (-1, 1)
    ]
    outcomes = [outcome_of(each, book.day, quote) for each in clients]
    assert np.mean([x.edge for x in outcomes]) == pytest.approx(outcomes[0].expected_edge, rel=0.04)


@pytest.mark.parametrize(
    ("terms", "action", "words"),
    [
        ({}, DerivativesHedge(amount=32), "lots of 5 M USD.*Deal 30 or 35 M"),
        ({}, DerivativesHedge(amount=-105), "from 0.0 to −105.0 M USD.*±100 M"),
        ({}, DerivativesHedge(amount=0), "above 0"),
        ({}, DerivativesHedge(amount=5, against=9), "no longer live"),
        ({}, DerivativesHedge(instrument="call", amount=5), "Choose a tenor"),
        ({}, DerivativesQuote(bid=19.7735, ask=19.78), "ticks of 0.001.*19.773 or 19.774"),
        ({}, DerivativesQuote(bid=19.78, ask=19.77), "bid is above your ask"),
        ({}, DerivativesQuote(bid=19.77), "two-way.*Give the ask"),
        ({}, DerivativesQuote(bid=197.7, ask=197.8), "not a rate.*decimal point"),
        ({"product": "put"}, DerivativesQuote(bid=48, ask=51, strike=19.775), "decimal point"),
        ({"notional": 2e8}, DerivativesQuote(bid=19.77, ask=19.78), "Hedge first, or pass"),
        ({"client_type": "any"}, DerivativesQuote(bid=19.77, ask=20), "off-market"),
        ({"product": "put"}, DerivativesQuote(bid=4.805, ask=5.1, strike=19.775), "ticks of 0.01%"),
        ({"product": "put"}, DerivativesQuote(bid=4.8, ask=5.1), "at the money"),
    ],
)
def test_a_broken_rule_is_explained(terms, action, words):
    with pytest.raises(InputError, match=words):
        require_allowed(action, facing(**terms))


def test_the_limit_itself_and_a_forward_of_any_size_are_allowed():
    book = facing()
    for hedge in (
        DerivativesHedge(amount=100),
        DerivativesHedge(instrument="forward", amount=-31.234, tenor="1Y"),
    ):
        require_allowed(hedge, book)
        book.act(hedge)
    assert book.totals["delta"] == pytest.approx(1e8 - 31.234e6 * np.exp(-0.04))


def test_a_forward_hedged_without_lots_has_no_spot_pnl_up_to_its_settlement():
    book = OptionBook(
        DerivativesTape.drawn(
            lesson(days=12, clients_a_day=0, trades=(("forward", "2W", -32, 1),)), 4
        )
    )
    book.act(DerivativesHedge(amount=-book.totals["delta"] / 1e6, against=1))
    book.advance(12)
    assert [each.status for each in book.entries.values()] == ["Settled"] * 2
    assert max(abs(day[part]) for day in book.explains for part in ("delta", "gamma")) < 1e-6
    assert book.base_cash == pytest.approx(0, abs=1e-6)
    cost = 32e6 * np.exp(-0.04 * 14 / 365) * (0.002 + 0.2e-4 * 19)
    assert book.totals["value"] == pytest.approx(-cost * np.exp(0.08 * 16 / 365), rel=1e-4)


def test_an_option_in_the_money_is_delivered_and_cash_earns_interest():
    trades = (("call", "1W", 10, 1), ("put", "1W", 10, 1))
    book = OptionBook(DerivativesTape.drawn(lesson(days=6, clients_a_day=0, trades=trades), 2))
    book.advance(5)
    rose = book.day.spot > book.entries[1].deal.strike
    want = ["Exercised", "Expired"] if rose else ["Expired", "Exercised"]
    assert [each.status for each in book.entries.values()] == want
    assert book.base_cash == (1e7 if rose else -1e7)
    assert f"was exercised: you {'bought' if rose else 'sold'} 10 M USD" in words.news(book)
    before, rate = book.quote_cash, book.day.domestic_rate
    book.advance(6)
    assert book.quote_cash == pytest.approx(before * np.exp(rate / 365))


@pytest.mark.slow
@pytest.mark.parametrize("realised", [0.08, 0.18])
def test_a_delta_hedged_option_earns_the_gap_between_realised_and_implied_variance(realised):
    terms = lesson(
        clients_a_day=0, trades=(("call", "2W", 100, 1),), realised_vol=realised, hedging="spot"
    )
    gains, gaps = [], []
    for seed in range(200):
        book = played(DerivativesTape.drawn(terms, seed))
        gains.append(book.totals["value"] - sum(day["hedging_cost"] for day in book.explains))
        days = book.tape.days
        gaps += [
            close["gamma"] * day.spot**2 * (realised**2 - day.vols[0] ** 2) * (b.date - day.date)
            for close, day, b in zip(book.closes, days, days[1:], strict=False)
        ]
    error = np.std(gains) / np.sqrt(len(gains))
    forward, strike = 19 * np.exp(0.04 * 14 / 365), book.entries[1].deal.strike
    worth = [
        1e8 * ql.blackFormula(ql.Option.Call, strike, forward, vol * (14 / 365) ** 0.5)
        for vol in (realised, 0.13)
    ]
    for want in (worth[0] - worth[1], sum(gaps) / 2 / 365 / len(gains)):
        assert abs(np.mean(gains) - want) < 3 * error < 0.25 * abs(want)


@pytest.mark.slow
@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.permutations(CURRENCIES), st.integers(0, 2**62), st.booleans(), st.randoms())
def test_in_any_pair_each_days_explain_sums_to_the_revaluation(codes, seed, smile, random):
    terms = lesson(codes[0] + codes[1], days=6, smile=smile, tenors=("1W", "5Y"))
    book = OptionBook(DerivativesTape.drawn(terms, seed))
    for step in range(terms.steps - 1):
        if request := book.request:
            texts = {x["key"]: x["text"] for x in pad_form.boxes(request, book.day, terms)}
            fair, own = (
                pad_form.calculate(texts, request, book.day, terms),
                quote_for(request, book.day, 1),
            )
            assert float(fair["quotes"][0]["ask"]) == own.ask
            require_allowed(quote := quote_for(request, book.day), book)
            book.act(quote)
        kind = random.choice(["spot", "forward", "put", "straddle"])
        against = random.choice([None, *book.groups])
        book.act(
            DerivativesHedge(
                instrument=kind, amount=random.choice([-5, 5]), against=against, tenor="1W"
            )
        )
        while hedge := next_hedge(book):
            book.act(hedge)
        book.advance(step + 1)
    worths = [0] + [close["value"] for close in (*book.closes, book.totals)]
    explained = [sum(day.values()) for day in book.explains]
    assert explained == pytest.approx(np.diff(worths), abs=1e-5 * book.day.spot)
    found = debrief_of(book)
    parts = sum(found["skill"].values()) + sum(found["luck"].values()) + found["other_book"]
    assert parts == pytest.approx(found["gap"], abs=1e-4 * book.day.spot)
    json.dumps([found, screen_of(book, coach=True)], allow_nan=False)
    assert "nan" not in desk_board(book, LIGHT, cross_terms=True).text().split()


@pytest.mark.slow
def test_the_reference_dealer_beats_each_careless_one_and_luck_averages_zero():
    tapes = [DerivativesTape.drawn(LESSONS["d3-delta"], seed) for seed in range(16)]
    assert {debrief_of(played(tape))["score"] for tape in tapes[:3]} == {100}
    for name, player in CARELESS.items():
        found = [debrief_of(player(tape)) for tape in tapes]
        assert np.mean([each["score"] for each in found]) < 60, name
        assert np.mean([sum(each["skill"].values()) + each["other_book"] for each in found]) < 0
        luck = [sum(each["luck"].values()) for each in found]
        assert abs(np.mean(luck)) <= 3 * np.std(luck) / np.sqrt(len(luck)), name


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] if name >= "d5" else []) for name in LESSONS],
)
def test_following_the_coach_by_the_rules_passes_each_lesson_and_doing_nothing_fails(name):
    terms = read_setup(prepare(LESSONS[name]))
    assert terms == LESSONS[name]
    book = OptionBook(
        tape := DerivativesTape.drawn(terms, 3),
        next_hedge if terms.hedging == "automatic" else None,
    )
    for step in range(terms.steps):
        book.advance(step)
        while action := quote_for(book.request, book.day) if book.request else next_hedge(book):
            if terms.hedging == "automatic" and action.kind == "hedge":
                break
            require_allowed(action, book)
            book.act(action)
    assert debrief_of(book)["score"] >= 95
    assert debrief_of(CARELESS["Does nothing"](tape))["score"] < terms.pass_mark


def test_vanna_and_volga_halve_the_unexplained_of_a_risk_reversal():
    terms = replace(LESSONS["d6-smile"], clients_a_day=0, hedging="spot")
    days = [day for seed in range(4) for day in played(DerivativesTape.drawn(terms, seed)).explains]
    plain = sum(abs(without_cross_terms(day)["unexplained"]) for day in days)
    assert sum(abs(day["unexplained"]) for day in days) < plain / 2


def test_a_game_on_a_history_follows_its_spots_either_way_round():
    for pair in ("EURUSD", "USDEUR"):
        history = read_history(SAMPLE_RATES, reference=pair[3:])
        days = DerivativesTape.drawn(free_play(pair, "hard").with_history(history), 5).days
        spots, prices = np.array([day.spot for day in days]), history.prices[pair[:3]].to_numpy()
        windows = np.lib.stride_tricks.sliding_window_view(prices, len(spots))
        assert np.abs(windows - spots).max(axis=1).min() <= days[0].tick / 2 + 1e-12
    with pytest.raises(InputError, match="no MXN"):
        free_play("MXNEUR", "easy").with_history(history)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("minutes = 4", "unknown key 'minutes'"),
        ('tenors = ["7Y"]', "tenors: '7Y' is not a choice. Choose from: 1W"),
        ('pair = "USDXXX"', "pair: 'XXX' is not a known currency"),
        ("vol = 0.13", "vol: 0.13 is out of range"),
        ("clients_a_day = 0", "nothing to do"),
        ('[[trades]]\nproduct = "call"', "trade 1: tenor is missing"),
        ('history = "none.csv"', "history: "),
    ],
)
def test_a_wrong_lesson_file_is_explained(tmp_path, text, words):
    (path := tmp_path / "own.toml").write_text(HEAD + text)
    with pytest.raises(InputError, match=words):
        read_lesson(path)


@pytest.mark.parametrize("hedger", [None, next_hedge])
def test_the_reference_dealer_makes_room_under_the_limit_before_it_quotes(hedger):
    book = OptionBook(facing().tape, hedger)
    book.act(DerivativesHedge(amount=-90))
    book.advance(1)
    quote = quote_for(book.request, book.day)
    if not hedger:
        with pytest.raises(InputError, match="Hedge first"):
            require_allowed(quote, book)
        assert words.advice(book).startswith("Buy 90 M spot against the book, and then quote")
        book.act(next_hedge(book))
    require_allowed(quote, book)
    assert words.advice(book).startswith("Quote ")
