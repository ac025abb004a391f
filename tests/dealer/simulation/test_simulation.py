import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit, wrightomega

import fxmm_core as fx
from fxmm_core.conventions.units import TICK_SECONDS
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.engine.quoting import wright_omega
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.tape import Tape, by_channel
from fxmm_core.dealer.solvers.baselines import Baselines
from tests.dealer.engine_check import assert_engine_follows
from tests.markets import (
    desk_rules,
    document_of,
    expected,
    finished,
    market_of,
    markets,
    random_inventory,
)

SIMULATIONS = expected("simulation")


def policy_of(name, **changes):
    return fx.solve(fx.edit_market(fx.load_market(name), **changes))


@pytest.mark.slow
@pytest.mark.parametrize("name", SIMULATIONS)
def test_matches_the_independent_simulation(name):
    want = SIMULATIONS[name]
    got = fx.simulate(policy_of(name), seconds=1e8 if name == "eurusd" else 4e7).to_dict()
    assert {key: got["per_day"][key] for key in want["per_day"]} == pytest.approx(
        want["per_day"], rel=0.02
    )
    assert got["internalization"] == pytest.approx(want["internalization"], rel=0.01)
    assert got["inventory_sd"] == pytest.approx(want["inventory_sd"], rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["eurusd", "eurusd-one-way", "triangle-thin"])
def test_the_objective_matches_the_policy_evaluated_on_a_grid(name):
    result = fx.simulate(policy_of(name), seconds=5e7)
    grid = expected("exact")[name]["riccati_objective"]
    assert abs(result.per_day["objective"] - grid) < 0.003 * grid + result.expected_pnl_margin


def test_the_compiled_omega_is_scipys():
    table_ends = [-36, np.nextafter(28, 0), 28]
    x = np.concatenate([np.linspace(-60, 60, 20_001), table_ends, [-700, 1e3, 1e8, 1e14]])
    assert_allclose([wright_omega(value) for value in x], wrightomega(x), rtol=1e-13)


@pytest.mark.slow
@given(markets, desk_rules, st.sampled_from([1, 0.6]))
def test_the_engine_quotes_and_hedges_as_the_policy_does(market, rules, phi):
    market = fx.edit_market(market, rules=rules, phi=phi)
    baselines = [each.build(**each.start) for each in Baselines(market).available()[0]]
    y = market.inventory_vector(random_inventory(market))
    for policy in (fx.solve(market), *baselines):
        dealer = Dealer.following(policy, policy.market)
        assert_engine_follows(dealer, policy, y)


@pytest.mark.slow
def test_a_dealer_who_never_skews_or_hedges_earns_the_closed_form():
    policy = policy_of("eurusd-one-way", volatility={"EUR": 0})
    market, markups = policy.market, policy.markups_at(np.zeros(1))
    fills = market.intensity * expit(-market.alpha[:, None] - market.beta[:, None] * markups)
    day = fx.simulate(policy, seconds=5e6).per_day
    assert day["trades"] == pytest.approx(fills.sum(), rel=0.005)
    assert day["fees"] == pytest.approx(100 * (fills * markups * market.sizes).sum(), rel=0.01)
    assert day["hedge_volume"] == day["risk"] == day["price_moves"] == 0


def test_the_tape_has_the_markets_rates_fill_curves_and_covariance():
    market = fx.load_market("lopsided")
    chunks = [Tape(market, 3).chunk(n) for n in range(40)]
    _, channel, threshold = (
        np.concatenate(part) for part in zip(*(c.requests for c in chunks), strict=True)
    )
    mean = market.intensity.ravel() * chunks[-1].end / 86400
    assert (np.abs(np.bincount(channel) - mean) < 4 * np.sqrt(mean)).all()
    fills = expit(-by_channel(market.alpha) - 0.2 * by_channel(market.beta))
    assert (threshold >= 0.2).mean() == pytest.approx(fills[channel].mean(), abs=0.003)
    shocks = np.concatenate([chunk.shocks for chunk in chunks])
    assert_allclose(np.cov(shocks.T) * 86400 / TICK_SECONDS, market.covariance, rtol=0.05)


def test_pieces_give_the_same_trades_as_one_run():
    policy = policy_of("lopsided")
    run = Run(policy, 5, 1e9)
    for until in TICK_SECONDS * np.array([1, 2, 777, 2880, 2881, 9000]):
        while run.now < until:
            run.step(until)
        run = pickle.loads(pickle.dumps(run))
    whole = fx.simulate(policy, seconds=run.now, seed=5).per_day
    pieces = pd.Series(run.outcome().per_day)
    assert_array_equal(whole[:"objective"], pieces[:"objective"])
    assert whole["price_moves"] == pytest.approx(pieces["price_moves"], rel=1e-10)
    assert fx.simulate(policy, seconds=run.now, seed=6).per_day["fees"] != whole["fees"]


@pytest.mark.slow
def test_a_much_finer_hedging_step_changes_little(monkeypatch):
    policy = policy_of("five-thin")
    usual = fx.simulate(policy).per_day
    monkeypatch.setattr("fxmm_core.dealer.simulation.dealer._STEP_SHARE", 0.02)
    assert_allclose(usual[:"objective"], fx.simulate(policy).per_day[:"objective"], rtol=0.003)


@pytest.mark.slow
def test_very_cheap_speed_leaves_only_the_spread_to_pay():
    document = document_of("eurusd")
    document["pairs"]["EURUSD"]["hedge"]["eta"] = 1e-9
    result = fx.simulate(fx.solve(market_of(document)), seconds=3e4)
    assert result.inventory_sd["EUR"] < 7.27  # the band's edge
    assert result.per_day["hedge_cost"] > 100 * 0.1 * result.per_day["hedge_volume"]


def test_drift_is_earned_on_the_mean_inventory():
    policy = policy_of("lopsided")
    result = fx.simulate(policy, seconds=1e6)
    day = result.per_day
    assert day["drift"] == pytest.approx(100 * policy.market.drift @ result.inventory_mean)
    assert day["drift"] > 0
    assert day["expected_pnl"] == pytest.approx(
        day["fees"] - day["hedge_cost"] + day["impact"] + day["drift"]
    )


@pytest.mark.slow
def test_the_simulator_charges_the_true_impact_at_low_risk_aversion():
    policy = policy_of("five", gamma=1)
    assert (policy.hedging_impact < policy.market.impact / 2).all()
    result = fx.simulate(policy, seconds=1e6)
    assert result.per_day["impact"] < -1000
    assert result.warnings == policy.warnings


@pytest.mark.slow
def test_price_pnl_has_the_size_that_risk_says_and_the_interval_covers():
    policy, days = policy_of("triangle-thin"), 12
    results = [finished(Run(policy, seed, days * 86400)).outcome() for seed in range(200)]
    pnl, price_pnl, risk = (
        [r[key] for r in results] for key in ("expected_pnl", "price_moves", "risk")
    )
    pnl, price_pnl, risk = np.array([pnl, price_pnl, risk])
    assert price_pnl.std() * np.sqrt(days) == pytest.approx(risk.mean(), rel=0.15)
    covered = np.abs(pnl - pnl.mean()) < [result.margin("expected_pnl") for result in results]
    assert 0.91 <= covered.mean() <= 0.99


def test_a_run_with_no_trade_says_so_and_has_no_nan():
    result = fx.simulate(policy_of("eurusd", flow=1e-6), seconds=1.5)
    assert np.isfinite([*result.per_day, result.internalization]).all()
    assert "No client dealt" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("five", {"seconds": 0}, "seconds: 0 is out of range"),
        ("five", {"seconds": float("nan")}, "not a number"),
        ("five", {"seed": -1}, "seed"),
        ("thirty", {"seconds": 1e10}, r"Ask for \d+ or fewer"),
    ],
)
def test_bad_requests_are_refused(name, options, message):
    with pytest.raises(fx.InputError, match=message):
        fx.simulate(policy_of(name), **options)


@pytest.mark.parametrize("name", ["eurusd-one-way", "thirty"])
def test_the_table_of_channels_gives_what_a_search_does(name):
    market = fx.load_market(name)
    edges = market.intensity.cumsum() / market.intensity.cumsum()[-1]
    shares = np.concatenate([np.random.default_rng(0).random(50_000), edges[edges < 1], [0]])
    assert (Tape(market, 0).channels_at(shares) == edges.searchsorted(shares, side="right")).all()
