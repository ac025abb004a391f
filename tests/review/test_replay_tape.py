"""The parts of a replay's tape: open hours, the bridge, and logged clients."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fxmm_core import InputError, edit_market, load_market, solve
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.review.replay.bridge import draw_bridge
from fxmm_core.review.replay.calendar_day import CalendarDay
from fxmm_core.review.replay.logged_requests import draw_thresholds, map_logged_requests
from fxmm_core.review.replay.recorder import ReplayRecorder
from fxmm_core.review.replay.tape import ReplayRun, ReplayTape, without_drift
from fxmm_core.review.replay.timeline import ObservedPrices, Timeline

TRIANGLE = load_market("triangle")
MONDAY = pd.Timestamp("2026-03-02")


def walk(index, seed=0, columns=("EUR", "GBP")):
    steps = np.random.default_rng(seed).normal(0, 1e-3, (len(index), len(columns)))
    return pd.DataFrame(np.exp(steps.cumsum(axis=0)), index, list(columns))


def weekdays(frequency, days=9):
    index = pd.date_range(MONDAY, MONDAY + pd.Timedelta(days=days), freq=frequency)
    return index[index.day_of_week < 5]


def laid_out(table, seed=0, logged=None):
    prices = ObservedPrices.of(table, TRIANGLE.currencies)
    timeline = Timeline.of(prices, prices.times[0], prices.times[-1], logged)
    day = CalendarDay.of(TRIANGLE, timeline, in_utc=False)
    return timeline, draw_bridge(prices, timeline, day, np.random.default_rng(seed))


def tape_of(market, timeline, path):
    day = CalendarDay.of(market, timeline, in_utc=False)
    return ReplayTape(without_drift(market), 1, timeline, day, path.moves, None)


def levels(path):
    return np.vstack([np.ones(2), (1 + 1e-4 * path.moves).cumprod(axis=0)])


def open_dates(timeline):
    return sorted({*pd.DatetimeIndex(timeline.starts).day})


class Pieces(list):
    observe = list.append


def finished(policy, tape, *observers):
    run = ReplayRun(policy, tape, [pieces := Pieces(), *observers])
    while not run.finished:
        run.step()
    return run, pieces


@settings(max_examples=10)
@given(st.sampled_from(["D", "4h", "10min"]), st.integers(0, 999))
def test_the_bridge_meets_every_observed_price(frequency, seed):
    table = walk(weekdays(frequency), seed)
    table.iloc[1:-1] = table.iloc[1:-1].mask(
        np.random.default_rng(seed).random((len(table) - 2, 2)) < 0.1
    )
    timeline, path = laid_out(table, seed)
    known = table.index + pd.Timedelta(days=int(frequency == "D"))
    found = levels(path)[timeline.marks.searchsorted(known.to_numpy())]
    assert np.nanmax(np.abs(found / (table / table.iloc[0]).to_numpy() - 1)) < 1e-10


def test_a_bridge_and_an_unpriced_currency_have_the_markets_covariance():
    table = walk(pd.bdate_range(MONDAY, periods=30))
    for columns, observed in ((["EUR", "GBP"], [1, 1]), (["EUR"], [1, 0])):
        timeline, path = laid_out(table[columns])
        within = np.delete(path.moves, timeline.reopenings, axis=0)
        assert np.cov(within.T) * 2880 == pytest.approx(TRIANGLE.covariance, rel=0.03)
        assert path.observed_share.tolist() == observed


def test_an_unpriced_currency_follows_a_real_jump():
    table = pd.DataFrame({"EUR": [1, np.e]}, pd.bdate_range(MONDAY, periods=2))
    assert np.log(levels(laid_out(table)[1])[-1, 1]) == pytest.approx(0.6 * 70 / 80, abs=0.02)


def test_fine_ticks_leave_nothing_to_invent():
    table = walk(pd.date_range(MONDAY, periods=601, freq="3s"))
    _, path = laid_out(table)
    assert path.moves == pytest.approx(1e4 * table[::10].pct_change()[1:].to_numpy(), abs=1e-8)
    assert path.moves == pytest.approx(path.interpolated, abs=1e-8)


def test_the_desk_is_open_when_the_data_says():
    daily = walk(pd.date_range(MONDAY, periods=10)).drop(pd.Timestamp("2026-03-05"))
    assert open_dates(laid_out(daily)[0]) == [3, 4, 6, 9, 10, 11]
    weekly = walk(pd.date_range("2026-02-27", periods=3, freq="7D"))
    assert open_dates(laid_out(weekly)[0]) == [2, 3, 4, 5, 6, 9, 10, 11, 12, 13]
    logged = np.array(["2026-03-03T10:00", "2026-03-08T22:30"], "datetime64[us]")
    timeline, _ = laid_out(daily, logged=logged)
    assert (open_dates(timeline), timeline.seconds) == ([3, 8], 25 * 3600)


def test_pnl_is_the_inventory_times_the_real_moves_and_takes_the_gap():
    index = pd.date_range("2026-03-06 21:00", periods=121, freq="30s")
    table = walk(index.append(index + pd.Timedelta(days=2)))
    table.iloc[121:] *= 0.85
    table = table.drop(table.index[122])  # the reopening price stands for the first 30 s
    timeline, path = laid_out(table)
    record = ReplayRecorder(timeline, path.interpolated, None)
    tape = tape_of(TRIANGLE, timeline, path)
    run, pieces = finished(solve(TRIANGLE), tape, record)

    inventory = np.vstack([piece.journal.inventory for piece in pieces])
    gains = 1e6 * (inventory * table.pct_change()[1:].to_numpy()).sum(axis=1)
    pnl = (gains + 100 * np.concatenate([piece.journal.earned for piece in pieces])).cumsum()
    found = record.totals()
    assert timeline.seconds == 7200
    assert abs(gains[120]) > 1e4
    assert found["gap_pnl"] == pytest.approx(gains[120])
    assert found["price_pnl"] == pytest.approx(gains.sum())
    assert found["bridge_pnl"] == pytest.approx(0, abs=1e-3)
    assert found["pnl"] == pytest.approx(run.outcome()["realised_pnl"] / 12)
    assert record.path()["pnl"].to_numpy() == pytest.approx(pnl[1::2])
    falls = [max(0, *pnl[: n + 1]) - pnl[n] for n in range(len(pnl))]
    assert found["worst_drawdown"] == pytest.approx(max(falls))
    assert found["largest_position"] == np.abs(inventory).max()
    assert record.daily()["pnl"].tolist() == pytest.approx([pnl[119], pnl[-1] - pnl[119]])


def test_the_close_keeps_its_clock_time_and_drift_is_not_earned():
    close = {"time": "17:00", "drift": {"EUR": {"00:00": 50}}}
    market = edit_market(TRIANGLE, close=close)
    index = weekdays("h", days=2)
    timeline, path = laid_out(walk(index[(index.hour >= 9) & (index.hour <= 20)]))
    tape = tape_of(market, timeline, path)
    run, pieces = finished(solve(market), tape)
    flat = ~np.vstack([piece.journal.inventory for piece in pieces]).any(axis=1)
    times = pd.DatetimeIndex(timeline.starts)
    assert flat[(times.hour == 17) & (times.minute == 0) & (times.second == 0)].tolist() == [1, 1]
    assert flat.mean() < 0.01
    assert run.outcome()["drift"] == 0


@given(st.floats(-50, 50), st.floats(0.01, 100), st.floats(-1e3, 1e3))
def test_quoting_the_logged_price_gives_the_logged_answer(alpha, beta, markup):
    filled, markups = np.arange(20) % 2 == 1, np.append(np.inf, np.full(19, markup))
    drawn = draw_thresholds(alpha, beta, markups, filled, np.random.default_rng(0))
    assert np.isfinite(drawn).all()
    assert ((markups <= drawn) == filled).all()


def test_thresholds_follow_the_fill_curve_at_prices_never_quoted():
    random = np.random.default_rng(1)
    markup = random.uniform(0, 0.5, 100_000)
    filled = random.random(len(markup)) < fill_probability(-1.9, 11, markup)
    drawn = draw_thresholds(-1.9, 11, markup, filled, random)
    for quote in (-0.1, 0.1, 0.3, 0.6):
        assert (quote <= drawn).mean() == pytest.approx(fill_probability(-1.9, 11, quote), abs=5e-3)


def test_logged_requests_find_their_channels():
    timeline, _ = laid_out(walk(weekdays("h", days=1)))
    log = pd.DataFrame(
        {
            "time": MONDAY + pd.to_timedelta([1, 45, 50, 70], "s"),
            "pair": ["EURUSD", "USDGBP", "AUDUSD", "EURGBP"],
            "side": [0, 0, 0, 1],
            "size": [1, 7, 1, 400],
            "markup": 0.2,
            "filled": [True, False, True, True],
            "client": ["a", "b", "a", "new"],
        }
    )
    arguments = TRIANGLE, {"a": "T2", "b": "T1"}, timeline, np.random.default_rng(0)
    clients = map_logged_requests(log, *arguments)
    stream, side, rung = np.unravel_index(clients.requests.channel, TRIANGLE.intensity.shape)
    names = [" ".join(TRIANGLE.stream_names[each]) for each in stream]
    assert names == ["EURUSD T2", "GBPUSD T1", "EURGBP T1"]
    assert (side.tolist(), TRIANGLE.sizes[rung].tolist()) == ([0, 1, 1], [1, 5, 50])
    assert clients.requests.time == pytest.approx([1, 45, 70])
    for said in ("no clients in AUDUSD", "1 of 3 requests have no tier", "by -86%"):
        assert said in " ".join(clients.warnings)
    assert clients.count_unknown(0, np.array([0.2, 0.2, np.nan])) == 0
    assert clients.count_unknown(0, np.array([0.3, 0.1, 0.1])) == 2
    with pytest.raises(InputError, match="The log has AUDUSD in this period"):
        map_logged_requests(log[2:3], *arguments)
