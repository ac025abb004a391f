"""The trading day and its events, from the market file to the simulation."""

import json
import tomllib

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fxmm_core as fx
from devtools.one_pair import OnePair
from fxmm_core.dealer.market.read import bundled_names
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.tape import Tape
from fxmm_core.dealer.solvers.refined import backwards
from tests.dealer.engine_check import assert_engine_follows, assert_matches, follow_schedule
from tests.markets import documents, expected, finished, market_of

DAY = 86_400
PAYROLLS = {"name": "Payrolls", "at": "13:30", "move": {"EUR": 30}}
SHUT_AT_NIGHT = {"timezone": "UTC", "flow": [0] * 7 + [1] * 11 + [0] * 6}
profiles = st.lists(st.sampled_from([0, 0.01, 0.5, 1, 3]), min_size=6, max_size=6).filter(any)


def edited(name, **changes):
    return fx.edit_market(fx.load_market(name), **changes)


@pytest.mark.parametrize("time", ["03:30", "14:30", "22:30"])
def test_riccati_quotes_are_the_published_ones(time):
    published = expected("clock")["eurusd-day"]["riccati"][time]
    assert_matches(fx.solve(fx.load_market("eurusd-day")).at(time), published)


def test_the_command_quotes_at_a_time_of_day(run):
    out = run("quote", "eurusd-day", "--time", "14:30", "--inventory", "EUR=8", "--json")[1]
    published = expected("clock")["eurusd-day"]["riccati"]["14:30"]["quotes"][0]
    assert json.loads(out)["quotes"][0]["bid_markup"] == pytest.approx(published["bid_markup"])


def test_a_flat_day_changes_nothing():
    plain = fx.load_market("triangle")
    flat = fx.edit_market(plain, day={"timezone": "UTC", "volatility": [7] * 24})
    assert_allclose(fx.solve(flat).at("05:00").A, fx.solve(plain).A)
    one, other = (fx.simulate(fx.solve(each), seconds=DAY).per_day for each in (flat, plain))
    assert_allclose(one, other, rtol=1e-4)  # a clock takes slightly other hedging steps


def test_an_event_charges_its_variance_and_the_policy_sees_it_coming():
    policy = fx.solve(edited("eurusd-thin", events=[PAYROLLS]))
    A = {time: policy.at(time).A.to_numpy().item() for time in ("09:00", "13:25", "13:30", "13:31")}
    assert A["13:30"] - A["13:31"] == pytest.approx(0.5e-4 * 20 * 30**2)
    assert A["13:31"] == pytest.approx(A["09:00"])
    assert A["13:30"] > A["13:25"] > 1.01 * A["09:00"]


def test_an_event_moves_only_its_own_tick_of_the_tape():
    plain = fx.load_market("eurusd-thin")
    one, other = (
        Tape(each, 5).chunk(1) for each in (plain, edited("eurusd-thin", events=[PAYROLLS]))
    )
    assert_array_equal(one.requests.time, other.requests.time)
    assert np.flatnonzero(one.shocks != other.shocks).tolist() == [13.5 * 120]


def test_the_tape_follows_the_profiles():
    market = fx.load_market("eurusd-day")
    chunks = [Tape(market, 1).chunk(number) for number in range(200)]
    hours = np.concatenate([each.requests.time for each in chunks]) % DAY // 3600
    flow = np.array(market.day.flow[0][1])
    assert_allclose(np.bincount(hours.astype(int)) / 200, 720 * flow / flow.sum(), rtol=0.1)
    variance = np.array([each.shocks.reshape(24, -1) ** 2 for each in chunks]).mean(0).sum(1)
    squares = np.square(market.day.volatility[0][1])
    assert_allclose(variance, 80**2 * squares / squares.sum(), rtol=0.04)


def test_risk_includes_the_jump_and_the_hours_add_up():
    market = edited("eurusd-thin", events=[PAYROLLS | {"move": {"EUR": 200}}])
    blind = fx.solve(fx.load_market("eurusd-thin"))
    calm, jumpy = (fx.simulate(blind, seconds=300 * DAY, market=each) for each in (None, market))
    assert jumpy.per_day["risk"] / calm.per_day["risk"] == pytest.approx(np.hypot(1, 2.5), rel=0.15)
    assert jumpy.tables["daily"]["pnl"].std() == pytest.approx(jumpy.per_day["risk"], rel=0.25)
    hours = jumpy.tables["by_hour"]
    assert hours["risk"].idxmax() == 13
    assert np.linalg.norm(hours["risk"]) == pytest.approx(jumpy.per_day["risk"])
    for column in ("expected_pnl", "client_volume"):
        assert hours[column].sum() == pytest.approx(jumpy.per_day[column])


@pytest.mark.parametrize("method", ["riccati", "refined"])
def test_a_desk_that_shuts_at_night_flattens_ahead_of_it(method):
    policy = fx.solve(edited("eurusd", day=SHUT_AT_NIGHT), method=method)
    noon, last = (
        policy.at(time).quotes({"EUR": 5})["bid_markup"].iloc[0] for time in ("12:00", "17:59")
    )
    assert last > noon + 0.02
    hours = fx.simulate(policy, seconds=5 * DAY).tables["by_hour"]
    assert not hours["client_volume"][:7].any()
    assert hours["inventory"][22] < 0.2 * hours["inventory"][12]


@settings(max_examples=12)
@given(documents, profiles, profiles)
def test_any_day_gives_finite_quotes_that_lean_against_the_position(document, flow, volatility):
    code = next(iter(document["currencies"]))
    day = {"timezone": "Asia/Tokyo", "flow": flow, "volatility": {code: volatility}}
    events = [PAYROLLS | {"move": {code: 40}}]
    market = market_of(document | {"day": day, "events": events})
    assert market_of(tomllib.loads(market_to_toml(market))) == market
    policy = fx.solve(market)
    assert np.isfinite(policy.schedule.B).all()
    assert np.linalg.eigvalsh(policy.schedule.A).min() > -1e-9


@pytest.mark.slow
@pytest.mark.parametrize("method", ["riccati", "refined"])
def test_the_engine_follows_the_day(method):
    day = {"timezone": "UTC", "flow": {"EURUSD": [1, 4]}, "hedge_cost": [3, 1]}
    market = edited("triangle-toxic", day=day, events=[PAYROLLS], rules={"min_clip": 1})
    policy = fx.solve(market, method=method)
    dealer = Dealer.following(policy, market)
    for tick, time in ((239, "02:00"), (1617, "13:29"), (2399, "20:00")):
        follow_schedule(dealer, tick)
        assert_engine_follows(dealer, policy.at(time), np.array([14.0, -30]))


@pytest.mark.slow
def test_refined_comes_within_a_percent_of_the_best_day():
    market, best = fx.load_market("eurusd-payrolls"), expected("clock")["eurusd-payrolls"]
    policy, grid = fx.solve(market, method="refined"), OnePair(market, 0.5, 55)
    assert grid.repeating_day(policy) > 0.99 * grid.repeating_day()
    outcome = finished(Run(policy, 1, 1000 * DAY)).outcome()
    assert abs(outcome["objective"] - best["optimal_objective"]) < 1.5 * outcome.margin("objective")
    assert outcome.margin("objective") < 0.015 * best["optimal_objective"]


def test_a_refined_day_that_earns_the_impossible_is_refused(monkeypatch):
    monkeypatch.setattr(backwards, "through_the_day", lambda policy, _: (policy, 1e12))
    (warning,) = fx.solve(fx.load_market("eurusd-day"), method="refined").warnings
    assert "this is Riccati's policy" in warning


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"day": {"flow": [1, 2]}}, "day.timezone: this key is missing"),
        ({"day": {"timezone": "EST"}}, "no summer time"),
        ({"day": {"timezone": "New York"}}, 'such as "America/New_York"'),
        ({"day": {"timezone": "UTC", "flow": [1] * 7}}, "7 slots do not split a day"),
        ({"day": {"timezone": "UTC", "flow": [1] * 1440}}, "the limit is 288"),
        ({"day": {"timezone": "UTC", "flow": [0, 0]}}, "every slot is 0"),
        ({"day": {"timezone": "UTC", "flow": [1, -1]}}, "entry 2"),
        ({"day": {"timezone": "UTC", "flow": {"EUR": [1, 2]}}}, "flow goes by pair"),
        ({"day": {"timezone": "UTC", "flow": [1, 2], "volatility": [1]}}, "the same number"),
        ({"day": {"timezone": "UTC", "hedge_cost": [1, 0]}}, "day.hedge_cost"),
        ({"events": [PAYROLLS, PAYROLLS | {"name": "CPI"}]}, "overlap at 13:30"),
        ({"events": [PAYROLLS | {"at": "25:00"}]}, "events, number 1"),
        ({"events": [PAYROLLS | {"move": {"NOK": 3}}]}, "NOK"),
        ({"events": [PAYROLLS] * 25}, "the limit is 24"),
    ],
)
def test_a_bad_day_is_named_with_its_remedy(changes, words):
    with pytest.raises(fx.InputError, match=words):
        edited("eurusd", **changes)


def test_the_regional_bank_deals_what_its_description_says():
    result = fx.simulate(fx.solve(fx.load_market("regional-bank")), seconds=10 * DAY)
    assert result.per_day["client_volume"] == pytest.approx(1500, rel=0.05)
    assert not result.warnings


def test_riccati_does_not_price_a_shut_desks_position_as_if_held_all_night():
    policy = fx.solve(edited("eurusd-thin", day=SHUT_AT_NIGHT))
    average = fx.solve(fx.load_market("eurusd-thin")).A.to_numpy().item()
    # A goes as one over the square root of the flow, of which a hundredth is counted.
    assert policy.at("18:01").A.to_numpy().item() == pytest.approx(10 * average, rel=0.01)


def test_no_market_makes_the_engine_compile_again():
    day = {"timezone": "UTC", "flow": {"EURUSD": [1, 4]}, "hedge_cost": {"GBPUSD": [3, 1]}}
    day["volatility"] = {"GBP": [1, 2]}
    varied = edited("triangle", day=day, events=[PAYROLLS], close=True)
    policies = [fx.solve(varied, method=each) for each in ("riccati", "refined")]
    policies += [fx.solve(fx.load_market(name)) for name in bundled_names()]
    policies += [each.held_still() for each in policies]
    assert len({numba.typeof(Dealer.following(each, each.market)) for each in policies}) == 1
