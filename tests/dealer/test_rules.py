import tomllib

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

import fxmm_core as fx
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.solvers.baselines import Baselines
from tests.markets import desk_rules, document_of, finished, market_of, markets, random_inventory

FIVE = fx.load_market("five")


def ruled(market=FIVE, **rules):
    return fx.solve(fx.edit_market(market, rules=rules))


@given(markets, desk_rules)
def test_quotes_obey_every_rule_at_once(market, rules):
    policy, book = ruled(market, **rules), random_inventory(market)
    quotes = policy.quotes(book)
    bid, ask = quotes.dropna().to_numpy().T
    assert (bid + ask >= rules.get("min_spread", 0) - 1e-12).all()
    assert (np.abs(bid - ask) / 2 <= rules.get("max_skew", np.inf) + 1e-12).all()
    assert not rules.get("never_through_mid") or not (quotes < 0).any(axis=None)
    limit = rules.get("position_limit", np.inf)
    for (pair, _, size), markups in zip(quotes.index, quotes.to_numpy(), strict=True):
        for markup, (bought, sold) in zip(
            markups, [(pair[:3], pair[3:]), (pair[3:], pair[:3])], strict=True
        ):
            breaks = (
                book.get(bought, -np.inf) + size > limit or book.get(sold, np.inf) - size < -limit
            )
            assert np.isnan(markup) == breaks


@given(markets, desk_rules)
def test_a_longer_position_never_raises_a_price(market, rules):
    policy = ruled(market, **rules)
    books = np.outer(np.linspace(-80, 80, 81), market.stream_legs[0])
    bid, ask = np.diff(policy.markups_at(books)[:, 0], axis=0).transpose(1, 0, 2)
    assert not (bid < -1e-12).any()
    assert not (ask > 1e-12).any()


@given(markets, desk_rules)
def test_rules_survive_the_market_file(market, rules):
    edited = fx.edit_market(market, rules=rules | {"position_limits": {market.currencies[0]: 9}})
    assert market_of(tomllib.loads(market_to_toml(edited))) == edited
    assert fx.edit_market(edited, rules=dict.fromkeys([*rules, "position_limits"])) == market


def test_rules_too_loose_to_bind_change_no_trade():
    loose = ruled(min_spread=0.01, max_skew=100, position_limit=1e5, min_clip=0)
    free, bound = (fx.simulate(each, seconds=2e5).per_day for each in (fx.solve(FIVE), loose))
    assert_array_equal(free, bound)


@pytest.mark.slow
def test_the_simulator_deals_only_within_the_rules():
    rules = {"min_spread": 0.7, "never_through_mid": True, "position_limit": 22}
    market = fx.edit_market(FIVE, rules=rules | {"position_limits": {"GBP": 8}})
    baselines = [each.build(**each.start) for each in Baselines(market).available()[0]]
    for policy in (fx.solve(market), *baselines):
        tables = fx.simulate(policy, seconds=40_000, market=market).tables
        largest = tables["sample_day"][list(market.currencies)].abs().max()
        assert 7 < largest["GBP"] <= 8 + 1e-8
        assert 19 < largest.max() <= 22 + 1e-8
        assert tables["sample_fills"]["markup"].min() >= 0
        assert tables["sample_fills"]["size"].max() == 20


def test_a_clip_widens_the_band_by_itself():
    eurusd = fx.load_market("eurusd")
    edge = fx.solve(eurusd).polytope.band(0, np.zeros(1)).high
    policy = ruled(eurusd, min_clip=5)
    assert policy.polytope.band(0, np.zeros(1)).high == pytest.approx(edge + 5)
    assert policy.hedge_rates({"EUR": edge + 4.99}).item() == 0
    beyond = {"EUR": edge + 5.01}
    assert policy.hedge_rates(beyond).item() == fx.solve(eurusd).hedge_rates(beyond).item() < 0


def test_no_hedge_order_is_smaller_than_the_clip():
    run = Run(ruled(fx.load_market("eurusd"), min_clip=5), 1, 4e5)
    run.logs_hedges = True
    steps = np.vstack([run.step().journal.hedges for _ in iter(lambda: run.finished, True)])
    for side in (1, -1):
        time, seconds, _, _, amount = steps[np.sign(steps[:, 3]) == side].T
        order = np.append(0, (time[1:] > time[:-1] + seconds[:-1] + 1e-6).cumsum())
        sizes = np.bincount(order, np.abs(amount))[:-1]
        assert len(sizes) > 50
        assert sizes.min() == pytest.approx(5)


@pytest.mark.slow
def test_a_tiny_clip_is_continuous_hedging():
    free, clipped = (
        finished(Run(policy, 1, 2e6)).outcome() for policy in (fx.solve(FIVE), ruled(min_clip=1e-3))
    )
    assert_allclose(clipped["objective"], free["objective"], rtol=0.002)
    assert_allclose(clipped["hedge_volume"], free["hedge_volume"], rtol=0.015)


def test_no_hedge_adds_to_a_position_at_its_limit():
    book = {"EUR": 90, "GBP": -10}
    assert fx.solve(FIVE).hedge_rates(book)["GBPUSD"] < 0
    rates = ruled(position_limits={"GBP": 10}).hedge_rates(book)
    assert rates["GBPUSD"] == 0 > rates["EURUSD"]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"max_skw": 1}, "Did you mean max_skew"),
        ({"min_spread": -1}, "rules.min_spread: -1 is out of range"),
        ({"position_limit": 0}, "rules.position_limit: 0 is out of range"),
        ({"never_through_mid": "yes"}, "neither true nor false"),
        ({"position_limits": {"AUD": 5}}, "no currency 'AUD'"),
        ({"position_limits": 5}, "not a table"),
    ],
)
def test_a_bad_rule_is_named(rules, message):
    with pytest.raises(fx.InputError, match=message):
        market_of(document_of("five") | {"rules": rules})
