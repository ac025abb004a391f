"""The user's own contenders, as further rows of Compare, Stress and Replay."""

import json

import numpy as np
import pandas as pd
import pytest

from fxmm_core import (
    InputError,
    compare,
    edit_market,
    load_market,
    replay_history,
    simulate,
    solve,
    stress,
)
from fxmm_core.dealer.solvers.own_desk import desk_policy
from fxmm_core.dealer.studies import runs, tuning
from fxmm_core.figures.common.chart import LIGHT, Style
from fxmm_core.figures.studies.comparison import comparison_board
from fxmm_core.figures.studies.replay import replay_board
from fxmm_core.figures.studies.stress import stress_board
from tests.review.test_replay import SPLIT, rates

PLAIN = edit_market(load_market("eurusd"), flow=0.1)
MARKET = edit_market(PLAIN, desk={"EURUSD": {"markups": 0.3, "band": 12, "clip": 5}})
RUN = {"seconds": 8 * 86400, "seed": 3}


@pytest.fixture(autouse=True)
def brief_tuning(monkeypatch):
    monkeypatch.setattr(tuning, "TRIALS_PER_DIAL", 1)
    monkeypatch.setattr(runs, "_USUAL_REQUESTS", 3e3)


def test_compare_adds_the_desk_on_the_same_tape_and_changes_no_other_row():
    report = compare(MARKET, **RUN)
    assert report.table.iloc[:-1].equals(compare(PLAIN, **RUN).table)
    desk, alone = report.table.iloc[-1], simulate(desk_policy(MARKET), market=MARKET, **RUN)
    assert desk["policy"] == "your_desk"
    assert desk["objective"] == pytest.approx(alone.per_day["objective"], rel=1e-9)
    caption = comparison_board(report, LIGHT).panels["gaps"].content.caption
    assert caption.startswith("Your desk trails the model by")
    assert "baseline, your desk" not in caption


def test_stress_runs_the_desk_in_each_shocked_market():
    shocks = {"Wild": {"vol_scale": 2}}
    report, plain = (stress(market, shocks, **RUN) for market in (MARKET, PLAIN))
    assert report.table.equals(plain.table)
    assert "policies" not in plain.tables
    calm, wild = report.tables["policies"].to_dict("records")
    assert wild["risk"] == pytest.approx(2 * calm["risk"])  # it trades just as before
    gap = wild["objective"] - report.table["objective"].iloc[1]
    assert wild["objective_difference"] == pytest.approx(gap)
    board = stress_board(report, Style.for_pairs(MARKET.pairs, LIGHT))
    assert "worst under “Wild”, where it trails" in board.panels["policies"].content.caption


def test_replay_keeps_the_desk_through_calibration(tmp_path):
    rates().to_csv(tmp_path / "rates.csv", index=False)
    report = replay_history(MARKET, tmp_path / "rates.csv", split=SPLIT)
    assert all("your_desk" in set(report.tables[name]["policy"]) for name in ("policies", "path"))
    assert replay_board(report, LIGHT).panels["policies"].content.caption.startswith("Your desk ")
    json.dumps(report.to_dict(), allow_nan=False)


def test_an_incomplete_desk_is_left_out_with_a_warning():
    report = compare(edit_market(PLAIN, desk={"EURUSD": {"markups": {"T1": 0.3}}}), **RUN)
    assert "your_desk" not in set(report.table["policy"])
    assert any("no markup for EURUSD T2" in warning for warning in report.warnings)


class Flat:
    """The desk above, but for its hedging."""

    def markup(self, time, positions, request):
        return 0.3

    def hedges(self, time, positions):
        return {}


def test_a_strategy_gives_the_row_of_a_desk_with_the_same_rule():
    market = edit_market(PLAIN, desk={"EURUSD": {"markups": 0.3}})
    report = compare(market, strategy={"Mine": Flat, "Again": solve(market)}, **RUN)
    rows = report.table.set_index("policy")
    assert rows.loc["Mine"].tolist() == pytest.approx(rows.loc["your_desk"].tolist(), rel=1e-9)
    assert rows.loc["Again"].equals(rows.loc["optimal"])
    assert report.arguments["strategies"] == ["Mine", "Again"]
    assert "Mine trails the model by" in comparison_board(report, LIGHT).text()
    with pytest.raises(InputError, match="one of fxmm's own rows"):
        compare(market, strategy={"optimal": Flat})


def test_a_stressed_strategy_is_not_told_of_the_shock():
    told = []

    def make(market):
        told.append(market)
        return Flat()

    table = stress(PLAIN, {"Quiet": {"flow": 0.5}}, strategy=make, **RUN).tables["policies"]
    assert (set(table["policy"]), set(told)) == ({"make"}, {PLAIN})
    assert table["trades"][1] == pytest.approx(table["trades"][0] / 2, rel=0.15)


def test_a_replayed_strategy_keeps_to_the_calendars_time_of_day(tmp_path):
    hours = pd.date_range("2026-03-02", "2026-03-10", freq="h")
    hours = hours[(hours <= "2026-03-06 21:00") | (hours >= "2026-03-08 23:00")]
    prices = 1.1 * np.exp(np.random.default_rng(1).normal(0, 1e-3, len(hours)).cumsum())
    pd.DataFrame({"time": hours, "EURUSD": prices}).to_csv(tmp_path / "rates.csv", index=False)
    times = []

    class Noting(Flat):
        def hedges(self, time, positions):
            times.append(time)

    options = {"split": "2026-03-06 12:00", "calibrate": False, "strategy": Noting}
    report = replay_history(PLAIN, tmp_path / "rates.csv", **options)
    assert report.table["policy"].iloc[-1] == "Noting"
    (leap,) = np.flatnonzero(np.diff(times) > 30)
    in_hours = np.array([times[0], times[leap], times[leap + 1]]) / 3600
    assert in_hours == pytest.approx([12, 21, 23], abs=0.01)
