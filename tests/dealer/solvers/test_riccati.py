import copy

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import fxmm_core as fx
from tests.dealer import reference
from tests.markets import SAMPLE, document_of, documents, expected, market_of, random_inventory

POLICIES = expected("policy")


def assert_stationary(document):
    policy = fx.solve(market_of(document))
    at, scale = reference.derivatives(document)
    dA, dB = at(policy.value.A, policy.value.B)
    assert np.abs(dA).max() < 1e-8 * scale
    assert np.abs(dB).max() < 1e-5
    assert np.linalg.eigvalsh(policy.value.A)[0] > -1e-12
    return policy


@pytest.mark.parametrize("name", POLICIES)
def test_matches_the_independent_implementation(name):
    want = POLICIES[name]
    policy = fx.solve(fx.load_market(name))
    assert list(policy.A.index) == want["currencies"]
    assert_allclose(policy.A, want["A"], rtol=1e-5)
    assert_allclose(policy.B, want["B"], rtol=1e-5, atol=1e-12)
    assert policy.hedge_rates(want["inventory"]).to_dict() == pytest.approx(
        want["hedge_rates"], rel=1e-5
    )
    quotes = policy.quotes(want["inventory"])
    for row in want["quotes"]:
        got = quotes.loc[(row["pair"], row["tier"], row["size"])]
        assert_allclose(got, [row["bid_markup"], row["ask_markup"]], rtol=0, atol=1e-6)
    assert policy.warnings == ()


@given(documents)
def test_both_derivatives_vanish(document):
    assert_stationary(document)


def test_the_hadamard_term_counts_where_it_is_large():
    document = document_of("triangle-thin") | {"risk_aversion": 0.001}
    document["currencies"]["EUR"]["volatility"] = 5000
    policy = assert_stationary(document)
    term = 1e-8 * policy.market.covariance * policy.value.A
    assert term.max() > 1e-4 * reference.derivatives(document)[1]


@given(documents)
def test_the_order_of_currencies_and_the_way_round_of_pairs_change_nothing(document):
    turned = copy.deepcopy(document)
    turned["currencies"] = dict(reversed(turned["currencies"].items()))
    turned["pairs"] = {name[3:] + name[:3]: table for name, table in turned["pairs"].items()}
    for table in turned["pairs"].values():
        for tier in table["tiers"].values():
            tier["intensity_bid"], tier["intensity_ask"] = (
                tier["intensity_ask"],
                tier["intensity_bid"],
            )
    one, other = fx.solve(market_of(document)), fx.solve(market_of(turned))
    book = random_inventory(one.market)
    assert_allclose(one.quotes(book), other.quotes(book).to_numpy()[:, ::-1], atol=1e-9)
    assert_allclose(one.hedge_rates(book), -other.hedge_rates(book), atol=1e-4)


@pytest.mark.parametrize("horizon", [1e-5, 0.003, 0.05, 1, 1e4])
def test_a_finite_horizon_follows_the_closed_form_for_one_pair(horizon):
    document = document_of("eurusd")
    long_run = fx.solve(market_of(document)).value.A[0, 0]
    speed = reference.derivatives(document)[1] / long_run
    got = fx.solve(market_of(document | {"horizon": horizon})).value.A[0, 0]
    assert got == pytest.approx(long_run * np.tanh(speed * horizon), rel=1e-6)


@pytest.mark.parametrize(("volatility", "horizon"), [(45, 0.002), (45, 0.02), (0, 0.02), (0.01, 2)])
def test_a_finite_horizon_matches_plain_integration(volatility, horizon):
    document = document_of(SAMPLE) | {"horizon": horizon}
    document["currencies"]["EUR"]["volatility"] = volatility
    at, _ = reference.derivatives(document)

    def backwards(_, state):
        return -np.concatenate([part.ravel() for part in at(state[:9].reshape(3, 3), state[9:])])

    want = solve_ivp(backwards, (0, horizon), np.zeros(12), "LSODA", rtol=1e-10, atol=1e-14).y[
        :, -1
    ]
    value = fx.solve(market_of(document)).value
    assert_allclose(np.append(value.A, value.B), want, rtol=1e-5, atol=1e-9)


@pytest.mark.parametrize("rho", [1, -1])
def test_perfect_correlation_is_solved_and_warned_of(rho):
    policy = assert_stationary(document_of("triangle") | {"correlations": {"EURGBP": rho}})
    assert "almost no risk" in policy.warnings[0]


def test_a_pegged_currency_is_neither_skewed_against_nor_hedged():
    market = fx.edit_market(fx.load_market("five"), volatility={"GBP": 0})
    policy = fx.solve(market)
    assert_allclose(policy.quotes({"GBP": 500}), policy.quotes(), atol=1e-9)
    assert not policy.hedge_rates({"GBP": 500}).any()
    assert "no risk in GBP (a peg" in policy.warnings[0]


def test_with_no_volatility_at_all_nothing_is_skewed():
    policy = fx.solve(fx.edit_market(fx.load_market("eurusd-one-way"), volatility={"EUR": 0}))
    assert not policy.value.A.any()
    assert not policy.value.B.any()


def test_riskless_drift_is_refused():
    with pytest.raises(fx.InputError, match="PHP would earn drift at no risk"):
        fx.solve(fx.edit_market(fx.load_market("lopsided"), volatility={"PHP": 0}))


def test_no_flow_in_a_pair_or_a_tier_is_the_same_as_no_clients_there():
    document = document_of("five")
    idle = fx.edit_market(market_of(document), flow_by_pair={"GBPUSD": 0}, flow_by_tier={"T2": 0})
    for table in document["pairs"].values():
        del table["tiers"]["T2"]
    del document["pairs"]["GBPUSD"]["tiers"]
    assert_allclose(fx.solve(idle).A, assert_stationary(document).A, rtol=1e-12)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flow_by_pair": {"GBPUSD": 0, "EURGBP": 0}}, "No client flow links GBP to USD"),
        ({"flow_by_pair": {"GBPUSD": 0, "EURUSD": 0}}, "No client flow links EUR, GBP to USD"),
        ({"flow": 0}, "No client flow links EUR, GBP"),
        ({"flow_by_pair": {"GBPUSD": 1e-18, "EURGBP": 0}}, "GBP is too thin"),
    ],
)
def test_a_currency_without_flow_is_named(changes, message):
    with pytest.raises(fx.InputError, match=message):
        fx.solve(fx.edit_market(fx.load_market("triangle"), **changes))
