"""A strategy in Python: against the compiled model, a ledger by hand, and its own faults."""

import math
import pickle
import signal
import threading
from concurrent.futures import Executor
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fxmm_core import InputError, Request, edit_market, load_market, simulate, solve
from fxmm_core.dealer.policy import answers
from fxmm_core.dealer.policy.strategy import requests_by_channel
from fxmm_core.dealer.simulation import callbacks
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.strategies import strategy_policy

DAY = 86_400
TRIANGLE = edit_market(load_market("triangle"), flow=0.3)
RULES = {"max_skew": 0.4, "min_spread": 0.3, "position_limit": 15, "skew_shown": {"T2": 0.5}}
# A close, a day, an event and markouts, all within the first three hours.
CLOCKED = edit_market(load_market("eurusd-payrolls"), flow=5, close={"time": "12:00"})


def strategy(markup=lambda *_: 0.2, hedges=lambda *_: None):
    return SimpleNamespace(markup=markup, hedges=hedges)


def finished(run):
    while not run.finished:
        run.step()
    return run.outcome()


def traded(source, market=TRIANGLE, seconds=3600):
    return finished(Run(strategy_policy(source, market), 1, seconds))


class Tiring:
    """Widens with every request, so that any state left from another run would show."""

    def __init__(self):
        self.seen = 0

    def markup(self, time, positions, request):
        self.seen += 1
        return 1e-3 * self.seen

    def hedges(self, time, positions):
        return {"EUR": -positions["EUR"] / 3}


@pytest.mark.parametrize(
    ("market", "method"),
    [
        (load_market("lopsided"), None),
        (edit_market(load_market("triangle-toxic"), rules=RULES), None),
        (edit_market(load_market("eurusd-thin"), rules={"max_skew": 0.2}), "refined"),
        (edit_market(CLOCKED, phi=0.5), None),
    ],
    ids=["plain", "rules", "refined", "clock"],
)
def test_a_policy_answers_with_its_own_ladder_and_hedge_rates(market, method, monkeypatch):
    monkeypatch.setattr(answers, "HEDGE_SECONDS", 1e-3)
    monkeypatch.setattr(answers, "_LEAST_HEDGE", 0)
    policy, random = solve(market, method=method), np.random.default_rng(1)
    now = policy.at("13:29:30") if policy.schedule else policy
    time = 2 * DAY + 13 * 3600 + 29 * 60 + 10  # in the tick that ends then
    for y in random.uniform(-14, 14, (3, len(market.currencies))):
        positions = dict(zip(market.currencies, y.tolist(), strict=True))
        markups = [policy.markup(time, positions, each) for each in requests_by_channel(market)]
        assert_allclose(np.array(markups, float), now.markups_at(y).ravel(), atol=1e-12)
        hedges = policy.hedges(time, positions)
        rates = [hedges.get(pair, 0) * DAY / 1e-3 for pair in market.pairs]
        assert_allclose(rates, now.hedge_rates_at(y), rtol=2e-3)


def test_a_policy_names_what_it_cannot_answer():
    policy, request = solve(TRIANGLE), Request("EURUSD", "T1", "bid", 1)
    assert policy.markup(0, {"eur": 5}, request) == policy.markup(0, {"EUR": 5.0}, request)
    with pytest.raises(InputError, match="no price for"):
        policy.markup(0, {}, request._replace(size=3))
    for positions in ({"EUR": math.nan}, {"CHF": 1.0}):
        with pytest.raises(InputError):
            policy.hedges(0, positions)


@pytest.mark.parametrize(
    ("market", "seconds"),
    [
        (TRIANGLE, DAY / 2),
        (edit_market(load_market("triangle-toxic"), flow=0.3, rules=RULES), DAY / 2),
        (CLOCKED, DAY + 7200),
    ],
    ids=["plain", "markouts and limits", "day, event and close"],
)
def test_the_wrapped_model_reproduces_the_engine(market, seconds):
    policy = solve(market)
    engine = finished(Run(policy, 1, seconds))
    wrapped = traded(strategy(policy.markup, policy.hedges), market, seconds)
    for metric in ("objective", "fees", "markout", "risk", "client_volume", "hedge_volume"):
        assert wrapped[metric] == pytest.approx(engine[metric], rel=0.02), metric
    assert wrapped["close_cost"] == pytest.approx(engine["close_cost"], abs=1e-3 * engine["fees"])


@pytest.mark.parametrize(
    ("change", "length"), [({"eta": 0.1}, DAY / 6), ({"rules": {"min_clip": 2}}, DAY)], ids=str
)
def test_where_the_step_matters_the_gap_shrinks_with_it(change, length, monkeypatch):
    """Hedging that takes about one step is slowed, and an answer that stands may add a clip."""
    market = edit_market(load_market("eurusd"), **change)
    policy, gaps = solve(market), []
    engine = finished(Run(policy, 1, length))
    for seconds in (10.0, 1.0):
        for module in (answers, callbacks):
            monkeypatch.setattr(module, "HEDGE_SECONDS", seconds)
        gaps.append(abs(traded(solve, market, length)["hedge_cost"] / engine["hedge_cost"] - 1))
    assert gaps[1] < min(gaps[0] / 2, 0.01)


def test_a_hedge_costs_what_the_model_says():
    market = edit_market(load_market("five"), phi=0.5)
    once = strategy(lambda *_: None, lambda time, _: {"JPY": 6} if time == 0 else None)
    outcome = traded(once, market, 60)
    pair, yen = market.pair_index("USDJPY"), market.currency_index("JPY")
    ledger, speed = outcome.ledger, 6 / 10 * DAY
    assert ledger.inventory[yen] == pytest.approx(6)
    cost = 6 * (market.psi[pair] + market.eta[pair] * speed**0.5)
    assert ledger.hedge_cost.sum() == pytest.approx(cost)
    assert ledger.impact.sum() == pytest.approx(market.impact[yen] * 6**2 / 2)
    assert outcome.inventory_mean[yen] == pytest.approx(6 * 55 / 60)


def test_it_is_asked_in_order_of_time_and_sees_only_the_book_so_far():
    calls, market = [], edit_market(TRIANGLE, close={"time": "17:00"})

    def markup(time, positions, request):
        calls.append((time, dict(positions), request))
        positions.clear()
        return 0.2

    def hedges(time, positions):
        calls.append((time, dict(positions), None))
        positions["EUR"] = 1e9

    run = Run(strategy_policy(strategy(markup, hedges), market), 1, 600)
    piece = run.step()
    asked = [call for call in calls if call[2]]
    assert [time for time, *_ in asked] == (17 * 3600 + piece.requests.time).tolist()
    book, hedge_times = dict.fromkeys(["EUR", "GBP", "USD"], 0), [*range(61_200, 61_800, 30)]
    for (time, positions, request), most in zip(asked, piece.requests.threshold, strict=True):
        assert positions == book | {"USD": 0}
        if most >= 0.2:
            book[request.bought] += request.size
            book[request.sold] -= request.size
            hedge_times.append(time)
    assert [time for time, _, request in calls if not request] == sorted(hedge_times)
    assert run.ledger.inventory.tolist() == list(book.values())


def test_limits_and_the_close_bind_a_strategy_and_other_rules_warn():
    rules = {"position_limit": 7, "never_through_mid": True, "max_skew": 0.1}
    market = edit_market(load_market("eurusd-thin"), rules=rules, close=True)
    greedy = strategy(lambda *_: -1, lambda *_: {"EURUSD": 100})
    result = simulate(greedy, market=market, seconds=DAY)
    assert result.tables["sample_day"]["EUR"].max() == pytest.approx(7)
    assert set(result.tables["sample_fills"]["markup"]) == {0}
    assert result.per_day["close_cost"] == pytest.approx(100 * market.close.penalty * 7**2)
    assert "does not hold SimpleNamespace to max_skew" in result.warnings[0]


def test_each_run_starts_afresh_and_may_stop_anywhere():
    own = Tiring()
    results = [traded(source)["objective"] for source in (own, own, Tiring, partial(Tiring))]
    run = Run(strategy_policy(own, TRIANGLE), 1, 3600)
    for until in range(30, 3601, 510):
        run.step(until)
        run = pickle.loads(pickle.dumps(run))
    assert results == pytest.approx([finished(run)["objective"]] * 4, rel=1e-12)
    assert own.seen == 0


def test_it_runs_in_the_callers_thread_whatever_the_executor():
    threads = set()
    noting = strategy(lambda *_: threads.add(threading.get_ident()))
    result = simulate(noting, market=TRIANGLE, seconds=600, executor=Executor())
    assert threads == {threading.get_ident()}
    assert [each for each in result.warnings if "executor" in each] == []


def test_the_market_that_it_is_given_is_not_the_one_that_keeps_the_book():
    def vandal(market):
        market.covariance[:] = 0
        return Tiring()

    assert traded(vandal)["risk"] == traded(Tiring)["risk"] > 0


@pytest.mark.parametrize(
    ("method", "answer", "fault"),
    [
        ("markup", math.nan, "returned nan. Return None to decline"),
        ("markup", -math.inf, "returned -inf"),
        ("markup", "0.2", "returned '0.2'"),
        ("markup", True, "returned True"),
        ("markup", 10**400, "returned 1000"),
        ("markup", np.ones(2), "returned array"),
        ("hedges", 5, "returned 5. Return M by pair"),
        ("hedges", {"EURUSD": np.nan}, "returned nan for 'EURUSD'"),
        ("hedges", {"EURUSD": None}, "returned None for 'EURUSD'"),
        ("hedges", {"EURUDS": 0}, "Did you mean EURUSD?"),
        ("hedges", {"USDEUR": 1}, "quotes as EURUSD"),
        ("hedges", {"USD": 1}, "the reference currency"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_answer_names_the_call_and_the_state(method, answer, fault):
    call = rf"On day 1 at 00:00.*\.{method}\([\d.]+, {{'EUR': 0, 'GBP': 0, 'USD': 0}}"
    with pytest.raises(InputError, match=call) as caught:
        traded(strategy(**{method: lambda *_: answer}))
    assert fault in str(caught.value)


def test_an_exception_keeps_its_traceback_and_ends_the_calls():
    calls = []

    def markup(time, positions, request):
        calls.append("markup")
        return 1 / (calls.count("markup") < 3)

    with pytest.raises(InputError, match=r"Request\(pair=.* raised ZeroDivisionError") as caught:
        traded(strategy(markup, lambda *_: calls.append("hedges")))
    assert f"({__file__}, line {markup.__code__.co_firstlineno + 2})" in str(caught.value)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert (calls.count("markup"), calls[-1]) == (3, "markup")


def test_a_strategy_that_returns_no_markup_is_told_so():
    result = simulate(strategy(lambda *_: None), market=TRIANGLE, seconds=600)
    assert "None declines" in result.warnings[0]


def test_ctrl_c_stops_it(request):
    # A job that a shell starts in the background ignores Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    with pytest.raises(KeyboardInterrupt):
        traded(strategy(lambda *_: signal.raise_signal(signal.SIGINT)))


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        (SimpleNamespace(markup=min), "has no method hedges"),
        (lambda: None, "gives None, which has no method markup"),
        (lambda band: None, "could not be started: TypeError"),
        (SimpleNamespace(markup=min, lock=threading.Lock()), "cannot be copied"),
        ("mine.py:Band", "needs a Policy"),
    ],
)
def test_what_is_no_strategy_is_refused(source, fault):
    with pytest.raises(InputError, match=fault):
        simulate(source, market=TRIANGLE)
