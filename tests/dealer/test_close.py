"""A day that ends, drift by the clock, and other powers in the cost of hedging."""

import json
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

import fxmm_core as fx
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.solvers.exact import on_grid
from fxmm_core.dealer.solvers.riccati import RiccatiEquations
from tests.dealer import reference
from tests.dealer.engine_check import assert_engine_follows, follow_schedule
from tests.markets import document_of, documents, finished, market_of, text_of

FIX = {"penalty": 0.2, "drift": {"EUR": {"15:30": 400, "16:00": 0}}}


def closing(name="eurusd", close=FIX, **changes):
    return fx.solve(fx.edit_market(fx.load_market(name), close=close, **changes))


@pytest.mark.parametrize("penalty", [0, 0.004, 0.5])
def test_one_pair_follows_the_closed_form_and_reaches_the_long_run(penalty):
    policy, long_run = closing(close={"penalty": penalty}), fx.solve(fx.load_market("eurusd"))
    a, flow = long_run.A.to_numpy().item(), RiccatiEquations.of(policy.market).M.item()
    for minutes in (0, 1, 5, 30):
        tanh = np.tanh(2 * flow * a * minutes / 1440)
        A = policy.at(f"{17 - bool(minutes)}:{-minutes % 60:02}").A.to_numpy().item()
        assert pytest.approx(a * (penalty + a * tanh) / (a + penalty * tanh), rel=1e-9) == A
    assert_allclose(policy.A, long_run.A, rtol=1e-10)


@pytest.mark.slow
@settings(max_examples=5)
@given(documents)
def test_the_day_is_that_of_the_equations_integrated_plainly(document):
    code, n = next(iter(document["currencies"])), len(document["currencies"])
    close = {"time": "00:10", "penalty": 0.05, "drift": {code: {"23:55": 300, "00:05": 0}}}
    policy, (at, _) = (
        fx.solve(market_of(document | {"close": close})),
        reference.derivatives(document),
    )
    state = np.append(0.05 * np.eye(n), np.zeros(n))
    for time, minutes, drift in (("00:05", 5, 0), ("23:55", 10, 300), ("23:45", 10, 0)):

        def rate(_, x, drift=drift):
            dA, dB = at(x[:-n].reshape(n, n), x[-n:])
            return -np.append(dA, dB + drift * np.eye(n)[0])

        state = solve_ivp(rate, (0, minutes / 1440), state, "DOP853", rtol=1e-8, atol=1e-11).y[
            :, -1
        ]
        now = policy.at(time)
        assert_allclose(np.append(now.A, now.B), state, rtol=1e-4, atol=1e-7)
    assert_allclose(policy.B, fx.solve(market_of(document)).B, atol=1e-6)


def test_skews_tighten_into_the_close_and_lean_into_the_drift():
    policy = closing()
    times = ("12:00", "16:57", "16:59", "17:00")
    bids = [policy.at(time).quotes({"EUR": 5})["bid_markup"].iloc[0] for time in times]
    assert np.diff(bids).min() > 0
    assert policy.at("15:45").hedge_rates().item() > 0 == policy.at("12:00").hedge_rates().item()


@pytest.mark.slow
def test_the_engine_follows_the_clock():
    policy = closing("triangle", rules={"max_skew": 0.5, "min_clip": 2}, imbalance=0.1)
    dealer = Dealer.following(policy, policy.market)
    for tick, time in ((2879, "17:00"), (2877, "16:59"), (2729, "15:45"), (0, "17:00:30")):
        follow_schedule(dealer, tick)
        assert_engine_follows(dealer, policy.at(time), np.array([14.0, -30]))


@pytest.mark.slow
def test_following_the_clock_ends_flat_earns_the_drift_and_beats_ignoring_it():
    policy, days = closing("eurusd-thin"), 150
    static = fx.solve(fx.load_market("eurusd-thin"))
    run = Run(policy, 1, days * 86400)
    y = np.vstack([run.step().journal.inventory for _ in iter(lambda: run.finished, True)]).reshape(
        days, -1
    )
    aware, blind = run.outcome(), finished(Run(static, 1, run.until, policy.market)).outcome()
    assert not y[:, 0].any()
    assert y[:, -1].std() < 0.6 * y[:, 1440].std()
    assert aware["drift"] == pytest.approx(100 * 400 / 48 * y[:, 2700:2760].mean(), rel=0.02)
    assert blind["close_cost"] == pytest.approx(100 * 0.2 * y[:, 1440:2600].var(), rel=0.4)
    assert aware["close_cost"] < 0.1 * blind["close_cost"]
    assert aware["objective"] - blind["objective"] > aware.margin("objective", less=blind)
    parts = aware["fees"] - aware["hedge_cost"] + aware["impact"] + aware["drift"]
    assert aware["expected_pnl"] == pytest.approx(parts - aware["close_cost"])


def test_a_close_and_a_power_survive_the_market_file(run, tmp_path):
    market = closing("triangle", phi=0.5).market
    assert market_of(tomllib.loads(market_to_toml(market))) == market
    (book := tmp_path / "book.toml").write_text(text_of("eurusd") + "\n[close]\ntime = 16:00:00\n")
    assert json.loads(run("solve", book, "--time", "16:00", "--json")[1])["A"] == [[0.1]]
    saved = tmp_path / "saved.json"
    run("ticket", book, "--time", "15:59", "--what-if", "EURUSD", "bid", "20", "--save", saved)
    assert json.loads(saved.read_text())["studies"][1]["result"]["p90_seconds"] == 60
    assert "is reproduced" in run("rerun", saved)[1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"close": {"time": "5pm"}}, "close.time: '5pm' is not a time of day"),
        ({"close": {"kappa": 1}}, "unknown key 'kappa'"),
        ({"close": {"drift": {"EUR": 5}}}, "not a drift by time"),
        ({"close": {"drift": {"AUD": {"12:00": 5}}}}, "no currency 'AUD'"),
        ({"close": {}, "horizon": 1}, "either a horizon or a close"),
        (
            {"pairs": {"EURUSD": {"hedge": {"psi": 0, "eta": 1, "phi": 0}}}},
            "phi: 0 is out of range",
        ),
    ],
)
def test_a_bad_close_or_power_is_named(keys, message):
    with pytest.raises(fx.InputError, match=message):
        market_of(document_of("eurusd") | keys)


@pytest.mark.parametrize("phi", [0.2, 0.5, 0.9])
def test_the_hedge_rate_maximises_gain_less_cost(phi):
    policy = fx.solve(fx.edit_market(fx.load_market("eurusd"), phi=phi))
    gain, eta = -policy.hedge_signals(np.array([18.0])).item(), policy.market.eta.item()
    found = minimize_scalar(lambda x: (0.1 - gain) * x + eta * x ** (1 + phi), bounds=(0, 1e6))
    assert policy.hedge_rates({"EUR": 18}).item() == pytest.approx(-found.x, rel=1e-5)
    assert eta * 1e4**phi == pytest.approx(0.1)


@pytest.mark.slow
@pytest.mark.parametrize("phi", [0.01, 0.5])
def test_the_simulator_with_another_power_earns_what_the_grid_says(phi):
    market = fx.edit_market(fx.load_market("eurusd-thin"), phi=phi)
    found = fx.simulate(policy := fx.solve(market), seconds=1e8)
    want = on_grid(policy, [policy], lambda _: None)[2][0].objective
    assert abs(found.per_day["objective"] - want) < 0.003 * want + found.expected_pnl_margin
