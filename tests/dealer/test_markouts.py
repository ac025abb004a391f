"""Informed clients, and the rule that hides the skew from them."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fxmm_core as fx
from fxmm_core.dealer.market.markouts import tier_markout, turned_informed
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.tape import Tape
from tests.dealer.engine_check import assert_engine_follows, assert_matches
from tests.markets import documents, expected, finished, market_of

DAY = 86_400


def toxic(**changes):
    return replace(fx.load_market("eurusd-toxic"), **changes)


@pytest.mark.parametrize("name", ["eurusd-toxic", "triangle-toxic"])
def test_riccati_quotes_are_the_published_ones(name):
    assert_matches(fx.solve(fx.load_market(name)), expected("clock")[name]["riccati"])


@settings(max_examples=15)
@given(documents, st.floats(0.01, 0.5))
def test_a_markout_is_a_shift_in_alpha_and_in_every_markup(document, bps):
    plain = market_of(document)
    informed = fx.edit_market(plain, markout={plain.tiers[0]: bps})
    shifted = replace(plain, alpha=plain.alpha + plain.beta * informed.markout)
    y = np.linspace(-9, 14, len(plain.currencies))
    one, other = fx.solve(informed), fx.solve(shifted)
    assert_allclose(one.markups_at(y), other.markups_at(y) + informed.markout[:, None], atol=1e-9)
    assert_allclose(one.hedge_rates_at(y), other.hedge_rates_at(y), rtol=1e-7, atol=1e-6)


@pytest.mark.parametrize("method", ["refined", "exact"])
def test_the_other_methods_reach_the_best_objective(method):
    found = fx.solve(toxic(), method=method).details["objective"]
    assert found == pytest.approx(expected("clock")["eurusd-toxic"]["optimal_objective"], rel=0.005)


def test_markouts_leave_the_requests_on_the_tape_as_they_were():
    one, other = (Tape(each, 3).chunk(2) for each in (toxic(), fx.load_market("eurusd-thin")))
    for column, same in zip(one.requests, other.requests, strict=True):
        assert_array_equal(column, same)


def test_an_instant_markout_costs_its_size_on_every_fill():
    policy = fx.solve(toxic(markout_seconds=0))
    result = fx.simulate(policy, seconds=5 * DAY)
    day, volume = result.per_day, result.tables["by_tier"].set_index("tier")["client_volume"]
    assert day["markout"] == pytest.approx(100 * 0.3 * volume["T1"])
    parts = day["fees"] - day["hedge_cost"] + day["impact"] + day["drift"] - day["markout"]
    assert day["expected_pnl"] == pytest.approx(parts)


def test_a_position_that_is_worked_off_escapes_part_of_a_slow_move():
    costs = [
        finished(Run(fx.solve(toxic(markout_seconds=seconds)), 1, 60 * DAY)).outcome()["markout"]
        for seconds in (0, 120, 1800)
    ]
    assert costs[0] > costs[1] > costs[2] > 0


def test_the_volatility_in_the_file_is_the_total():
    market = fx.edit_market(toxic(markout_seconds=0), markout={"T1": 2.5})
    chunks = [Tape(market, 1).chunk(number) for number in range(30)]
    moves = np.vstack([chunk.shocks + chunk.news for chunk in chunks])
    assert market.informed_covariance.item() > 0.25 * 80**2
    assert moves.std() * np.sqrt(2880) == pytest.approx(80, rel=0.02)


def test_one_way_informed_flow_is_no_trend():
    market = fx.edit_market(toxic(), imbalance=0.8)
    news = np.array([Tape(market, 1).chunk(number).news.sum() for number in range(40)])
    assert abs(news.mean()) < 3 * news.std() / np.sqrt(len(news))


def test_markouts_that_exceed_the_volatility_get_a_warning():
    assert not fx.solve(toxic()).warnings
    (warning,) = fx.solve(fx.edit_market(toxic(), markout={"T1": 6})).warnings
    assert "exceed the volatility of EUR" in warning


def test_a_market_with_the_informed_shock_survives_its_file():
    shocked = turned_informed(fx.load_market("triangle"), {"T1": 0.5})
    saved = market_of(tomllib.loads(market_to_toml(shocked)))
    assert_allclose(fx.solve(saved).quotes({"EUR": 9}), fx.solve(shocked).quotes({"EUR": 9}))
    assert tier_markout(saved, "T1") == 0.5


def test_a_markout_that_varies_by_size_keeps_its_shape():
    market = fx.load_market("triangle-toxic")
    doubled = fx.edit_market(market, markout={"T1": 2 * tier_markout(market, "T1")})
    assert_allclose(doubled.markout, 2 * market.markout)


@pytest.mark.slow
@pytest.mark.parametrize("share", [0, 0.4, 1])
def test_a_tier_is_shown_its_share_of_the_skew(share):
    market, y = fx.load_market("triangle-toxic"), np.array([14.0, -30])
    free, hidden = (
        fx.solve(each)
        for each in (market, fx.edit_market(market, rules={"skew_shown": {"T1": share}}))
    )
    shares = np.where(market.stream_tier == 0, share, 1)[:, None, None]
    flat = free.unskewed_markups[:, None]
    assert_allclose(hidden.markups_at(y), flat + shares * (free.markups_at(y) - flat))
    assert_engine_follows(Dealer.following(hidden, hidden.market), hidden, y)
    assert market_of(tomllib.loads(market_to_toml(hidden.market))) == hidden.market


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"markout": {"T1": -1}}, "Markout of T1"),
        ({"markout": {"T9": 1}}, "T9"),
        ({"rules": {"skew_shown": {"T1": 1.5}}}, "rules.skew_shown"),
        ({"rules": {"skew_shown": 0.5}}, "a number for each tier"),
    ],
)
def test_bad_values_are_named(changes, words):
    with pytest.raises(fx.InputError, match=words):
        fx.edit_market(toxic(), **changes)
