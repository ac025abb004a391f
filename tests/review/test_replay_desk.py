"""A replay of a market with informed clients, a trading day or events."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fxmm_core import edit_market, load_market, simulate, solve
from fxmm_core.cli import main
from fxmm_core.dealer.studies import runs, tuning
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.studies.replay import replay_board
from fxmm_core.review.replay.bridge import draw_bridge
from fxmm_core.review.replay.calendar_day import CalendarDay
from fxmm_core.review.replay.open_days import ReplayedDays
from fxmm_core.review.replay.study import replay_history
from fxmm_core.review.replay.tape import ReplayTape
from fxmm_core.review.replay.timeline import ObservedPrices, Timeline
from tests.review.test_replay_tape import finished, walk

TOXIC, PAYROLLS = load_market("eurusd-toxic"), load_market("eurusd-payrolls")


def tape_over(market, index, *, in_utc=True):
    prices = ObservedPrices.of(walk(index, columns=["EUR"]), market.currencies)
    timeline = Timeline.of(prices, prices.times[0], prices.times[-1], None)
    day = CalendarDay.of(market, timeline, in_utc=in_utc)
    path = draw_bridge(prices, timeline, day, np.random.default_rng(0))
    return ReplayTape(market, 1, timeline, day, path.moves, None)


def test_a_markout_is_charged_on_each_fill_and_paid_once():
    policy, tape = solve(TOXIC), tape_over(TOXIC, pd.bdate_range("2026-03-02", periods=4))
    harmless = replace(tape, market=edit_market(TOXIC, markout={"T1": 0}))
    free, charged, shown = (
        finished(policy, each)[0].outcome()
        for each in (harmless, tape, replace(tape, shows_markouts=True))
    )
    dealt = charged.ledger.fills.reshape(TOXIC.intensity.shape)[0] @ TOXIC.sizes
    cost = 100 * 0.3 * dealt.sum() / charged.days
    assert cost > 0
    for each in (charged, shown):
        assert each["markout"] == pytest.approx(cost)
        assert each["objective"] == pytest.approx(free["objective"] - cost)
    assert charged["realised_pnl"] == pytest.approx(free["realised_pnl"] - cost)
    assert shown["realised_pnl"] == pytest.approx(free["realised_pnl"])


def test_the_day_keeps_its_own_time_zone_across_a_change_of_clocks():
    market = edit_market(PAYROLLS, day={"flow": [0] * 8 + [1] * 9 + [0] * 7})
    index = pd.date_range("2026-03-27", "2026-03-31", freq="h")  # London goes forward on the 29th
    tape = tape_over(market, index)
    _, pieces = finished(solve(market), tape)
    ticks = np.concatenate([piece.requests.time for piece in pieces]) // 30
    asked = pd.Series(pd.DatetimeIndex(tape.timeline.starts[ticks.astype(int)]))
    hours = asked.dt.hour.groupby(asked.dt.day).agg(["min", "max"])
    assert hours.loc[[27, 30]].to_numpy().tolist() == [[8, 16], [7, 15]]

    times = pd.DatetimeIndex(tape.timeline.starts)
    held = np.abs(np.vstack([piece.journal.inventory for piece in pieces])[:, 0])
    ((jumps, _),) = tape.day.events()
    assert times[jumps].strftime("%H:%M").tolist() == ["13:30"] * 2 + ["12:30"] * 2
    assert held[jumps].max() < 0.5 < held[jumps - 120].mean()


def test_invented_prices_follow_the_day_and_still_meet_the_real_ones():
    index = pd.date_range("2026-01-05", periods=150, freq="D")
    tape = tape_over(PAYROLLS, index, in_utc=False)
    moves, hours = tape.moves[:, 0], pd.DatetimeIndex(tape.timeline.starts).hour
    ((jumps, _),) = tape.day.events()
    assert moves[hours == 15].std() / moves[hours == 4].std() == pytest.approx(1.6 / 0.5, rel=0.05)
    assert moves[jumps].std() == pytest.approx(30, rel=0.2)
    real = walk(index, columns=["EUR"])["EUR"]
    last = real[pd.Timestamp(tape.timeline.starts[-1]).normalize()]
    assert (1 + 1e-4 * moves).prod() == pytest.approx(last / real.iloc[0])


@pytest.mark.slow
def test_a_replay_of_whole_days_earns_what_a_simulation_does():
    policy = solve(PAYROLLS)
    tape = tape_over(PAYROLLS, pd.bdate_range("2026-01-05", periods=120))
    found, expected = finished(policy, tape)[0].outcome(), simulate(policy, seconds=1.5e7).per_day
    for name in ("objective", "markout", "risk", "hedge_cost"):
        assert found[name] == pytest.approx(expected[name], rel=0.06), name


@pytest.mark.parametrize(
    ("step", "zone", "said"),
    [("min", "Z", "pays it once"), ("h", "", "too far apart"), ("h", None, "do not follow")],
)
def test_a_replay_says_how_it_charged_markouts_and_read_the_clock(
    tmp_path, monkeypatch, capsys, step, zone, said
):
    monkeypatch.setattr(tuning, "TRIALS_PER_DIAL", 2)
    monkeypatch.setattr(runs, "_USUAL_REQUESTS", 1e3)

    def saved(name, times, **columns):
        stamps = times.strftime("%Y-%m-%dT%H:%M:%S") + (zone or "")
        pd.DataFrame({"time": stamps, **columns}).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    index = pd.date_range("2026-07-06", "2026-07-07", freq=step)
    history = saved("rates.csv", index, EURUSD=1.1 * walk(index)["EUR"].to_numpy() ** 0.1)
    times = pd.date_range("2026-07-06", periods=280, freq="5min")
    sides, filled = ["bid", "ask"] * 140, [True, True, False, False] * 70
    requests = {"side": sides, "size": 1, "markup": 0.5, "filled": filled, "tier": "T1"}
    log = None if zone is None else saved("log.csv", times, pair="EURUSD", **requests)
    report = replay_history(PAYROLLS, history, log=log, calibrate=False)
    stated, model = report.facts["assumptions"], report.table.iloc[0]
    assert said in stated["markouts"]
    assert ("from UTC to Europe/London" in stated["clock"]) == bool(zone)
    assert any("name no zone" in each for each in report.warnings) == (not zone)
    assert model["markout"] > 0
    assert model["pnl"] == pytest.approx(model["trading_pnl"] + model["price_pnl"])
    assert "markouts" in replay_board(report, LIGHT).text()
    if zone == "":
        files = [str(history), "--log", str(log), "--timezone", "Asia/Tokyo"]
        assert not main(["replay", "eurusd-payrolls", *files, "--no-calibrate", "--json"])
        found = json.loads(capsys.readouterr().out)
        assert found["period"]["start"] == "2026-07-05 15:00"
        assert "from UTC to Europe/London" in found["assumptions"]["clock"]


def test_a_ten_hour_day_counts_as_one_and_its_night_as_risk():
    flow = [0] * 7 + [1] * 10 + [0] * 7
    market = edit_market(load_market("eurusd-thin"), day={"timezone": "UTC", "flow": flow})
    index = pd.date_range("2026-03-05", "2026-03-13", freq="10min")
    minutes = 60 * index.hour + index.minute
    tape = tape_over(market, index[(minutes >= 420) & (minutes <= 1020) & (index.day_of_week < 5)])
    days = ReplayedDays.of(tape.day, None)
    assert (days.count, len(days.nights)) == (6, 5)
    policy = solve(market)
    (run, pieces), (by_hours, _) = (finished(policy, e) for e in (replace(tape, days=days), tape))
    found, open_only = run.outcome(), by_hours.outcome()
    assert 6 * found["expected_pnl"] == pytest.approx(2.5 * open_only["expected_pnl"])
    held = np.vstack([piece.journal.inventory for piece in pieces])[tape.day.skips, 0]
    nights = (100 * market.volatility[0] * held) ** 2 * 14 / 24
    added = 6 * found["risk"] ** 2 - 2.5 * open_only["risk"] ** 2
    assert added == pytest.approx(nights.sum(), rel=0.2)  # `held` is a tick's mean

    even = replace(tape.day, market=load_market("eurusd-thin"))
    assert ReplayedDays.of(even, None).count == 2.5  # its clients come in all 24 hours
    assert ReplayedDays.of(even, tape.timeline.starts[::7]).count == pytest.approx(6, abs=0.05)
