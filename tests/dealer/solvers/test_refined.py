"""The refined method on hard markets: extremes, pegs, limits and time."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fxmm_core as fx
from devtools.one_pair import OnePair
from devtools.random_markets import random_market
from fxmm_core.dealer.analysis.hedge_path import amounts_to_region
from fxmm_core.dealer.analysis.orders import book_risk
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.solvers.exact import on_grid
from fxmm_core.dealer.solvers.refined.trades import Trades
from tests.dealer.engine_check import assert_engine_follows, follow_schedule
from tests.markets import TESTS


def edited(name, **changes):
    return fx.edit_market(fx.load_market(name), **changes)


def refined(market):
    return fx.solve(market, method="refined")


def test_the_compiled_quotes_are_the_policys():
    market = fx.load_market("eurusd")
    p = np.sinh(np.linspace(-3, 3, 101))
    fills, fees = Trades.of(market).best_quotes(np.outer(np.tile(market.sizes, 2), p))
    alpha, beta = market.alpha[..., None], market.beta[..., None]
    markups = best_markup(alpha, beta, p)
    dealt = market.intensity[:, 0, :, None] * fill_probability(alpha, beta, markups)
    assert_allclose(fills[:5], dealt.sum(axis=0), 1e-6, 1e-9)
    assert_allclose(fees[:5], (dealt * markups).sum(axis=0) * market.sizes[:, None], 1e-6, 1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "drift"),
    [
        ({"flow": 0.1, "phi": 0.02}, 0.0),
        ({"flow": 0.1, "gamma": 300, "imbalance": -0.8}, 0.0),
        ({"flow": 0.02, "gamma": 300, "imbalance": 0.3}, 10.0),
    ],
)
def test_it_loses_under_two_percent_at_the_extremes(changes, drift):
    market = replace(edited("eurusd", **changes), drift=np.array([drift]))
    _, best, (found,) = on_grid(fx.solve(market), [refined(market)], lambda _: None)
    assert found.objective > 0.98 * best.objective


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_rounding_changes_nothing_and_quotes_are_monotone(seed):
    market = random_market("triangle" if seed % 2 else "eurusd", 100 + seed)
    nudged = fx.edit_market(market, gamma=market.risk_aversion * (1 + 1e-13))
    y = np.outer(np.sinh(np.linspace(-8, 8, 81)), np.eye(len(market.currencies))[0])
    markups = refined(market).markups_at(y)
    assert_allclose(refined(nudged).markups_at(y), markups, 1e-6, 1e-6)
    assert np.diff(markups[:, 0, 0], axis=0).min() > -1e-9


@pytest.mark.slow
def test_each_small_rise_in_risk_aversion_raises_a_long_books_bid_by_about_as_much():
    policies = [refined(edited("triangle-thin", gamma=20 * 1.01**n)) for n in range(7)]
    rises = np.diff([each.quotes({"EUR": 10})["bid_markup"].iloc[0] for each in policies])
    assert 0 < rises.max() < 1.5 * rises.min()


def test_a_peg_is_quoted_as_if_it_had_no_risk():
    policy = refined(fx.load_market(TESTS / "data/inputs/eurusd_peg.toml"))
    assert_allclose(policy.quotes({"EUR": 5}).loc["EURUSD", "T1"], 0.177, atol=5e-4)
    assert not policy.hedge_rates({"EUR": 5}).any()
    assert policy.warnings == fx.solve(policy.market).warnings


@pytest.mark.slow
def test_a_peg_skews_ahead_of_its_position_limit():
    peg = fx.load_market(TESTS / "data/inputs/eurusd_peg.toml")
    market = fx.edit_market(peg, impact=0, rules={"position_limit": 20})
    grid = OnePair(market)
    assert grid.long_run(fx.solve(market)) < 0.97 * grid.long_run()
    assert grid.long_run(refined(market)) > 0.98 * grid.long_run()


@pytest.mark.slow
def test_no_objective_is_given_that_would_mislead():
    assert not refined(edited("eurusd", gamma=0.3, imbalance=0.94)).details
    brief = refined(replace(fx.load_market("eurusd-thin"), horizon=1e-4))
    assert (brief.details, brief.warnings) == ({}, fx.solve(brief.market).warnings)


@pytest.mark.slow
def test_one_peg_leaves_the_rest_of_the_book_as_it_would_be_alone():
    market = fx.load_market(TESTS / "data/inputs/triangle_peg.toml")
    policy = refined(market)
    assert policy.hedging_impact.tolist() == fx.solve(market).hedging_impact.tolist() == [0, 0.007]
    assert policy.details["objective"] > policy.details["riccati_objective"]
    assert_allclose(policy.quotes({"EUR": 50, "GBP": 10}).loc["EURUSD"], 0.177, atol=2e-3)


@pytest.mark.slow
def test_it_plans_for_a_position_limit():
    free = fx.load_market("eurusd-thin")
    market = fx.edit_market(free, rules={"position_limit": 6})
    grid, clipped = OnePair(market), replace(refined(free), market=market)
    assert grid.long_run(clipped) < 0.95 * grid.long_run()
    assert grid.long_run(refined(market)) > 0.99 * grid.long_run()


@pytest.mark.slow
@pytest.mark.parametrize("close", [True, {"drift": {"EUR": {"15:30": 200, "16:00": 0}}}])
def test_the_last_two_hours_before_a_close_are_within_a_percent(close):
    market = edited("eurusd-thin", close=close)
    grid = OnePair(market, 0.5, 55)
    flat = len(grid.y) // 2
    best, found, riccati = (
        grid.to_the_close(240, each)[flat] for each in (None, refined(market), fx.solve(market))
    )
    assert riccati < 0.9 * best < 0.99 * best < found


@pytest.mark.slow
@pytest.mark.parametrize("days", [0.002, 0.02, 1])
def test_a_horizon_is_a_close_with_no_penalty(days):
    market = edited("eurusd-thin", impact=0)
    closing = refined(fx.edit_market(market, close={"penalty": 0})).before_close(round(2880 * days))
    at_horizon = refined(replace(market, horizon=round(2880 * days) / 2880))
    y = np.array([[-8.0], [0], [3]])
    assert_allclose(at_horizon.markups_at(y)[..., :2], closing.markups_at(y)[..., :2], atol=0.02)


@pytest.mark.slow
def test_the_engine_follows_a_refined_policy_through_the_day():
    rules = {"max_skew": 0.6, "min_clip": 1}
    policy = refined(edited("triangle-thin", close=True, rules=rules))
    dealer = Dealer.following(policy, policy.market)
    for ticks_left in (2000, 10, 1):
        follow_schedule(dealer, 2879 - ticks_left)
        for y in ([0.5, -2], [9, 4]):
            assert_engine_follows(dealer, policy.before_close(ticks_left), np.array(y, float))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [27, 44])  # all but instant hedges, and one-way flow at a low γ
def test_rounds_that_would_overshoot_lose_under_one_percent(seed):
    market = random_market("eurusd", seed)
    policy = refined(market)
    _, best, (found,) = on_grid(fx.solve(market), [policy], lambda _: None)
    assert policy.warnings == fx.solve(market).warnings
    assert found.objective > 0.99 * best.objective


@pytest.mark.slow
@pytest.mark.parametrize("gamma", [21, 23])
def test_in_steady_hours_cheap_hedging_cuts_a_mixed_book_as_the_long_run_does(gamma):
    market = fx.edit_market(fx.load_market(TESTS / "data" / "office-hours.toml"), gamma=gamma)
    books = [
        size * np.array([1, *signs]) for size in (9, 27) for signs in product((1, -1), (1, -1))
    ]

    def most_risk_left(policy):
        ends = [y + amounts_to_region(policy, y) @ market.legs for y in books]
        return max(book_risk(market, y) for y in ends)

    day, long_run = refined(market), most_risk_left(refined(timetable(market).market_in(10)))
    for time in ("09:06", "12:00", "14:00"):
        assert most_risk_left(day.at(time)) == pytest.approx(long_run, rel=0.15)
