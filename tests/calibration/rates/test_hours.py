"""A history cut to some hours says how it became a whole day's volatility."""

import numpy as np
import pandas as pd
import pytest

import fxmm_core as fx
from fxmm_core.figures.calibration.rates import rates_board
from fxmm_core.figures.common.chart import LIGHT


def calibrated(folder, first, last):
    """Half-hourly rates that move at 34 bps/√day to 08:00, at 59 to 16:00, and then at 42."""
    times = pd.date_range("2024-01-01", "2025-12-31", freq="30min")
    times = times[times.day_of_week < 5]
    hours = times.hour + times.minute / 60
    pace = np.select([(hours > 0) & (hours <= 8), (hours > 8) & (hours <= 16)], [34, 59], 42)
    moves = np.random.default_rng(1).normal(0, pace / 1e4 / 48**0.5)
    table = pd.DataFrame({"time": times, "EURUSD": 1.1 * np.exp(moves.cumsum())})
    table[(hours >= first) & (hours <= last)].to_csv(folder / "rates.csv", index=False)
    return fx.calibrate_rates(folder / "rates.csv")


@pytest.mark.parametrize(("first", "last", "pace"), [(0, 8, 34), (8, 16, 59)])
def test_a_session_is_named_and_measured(tmp_path, first, last, pace):
    found = calibrated(tmp_path, first, last)
    (row,) = found.to_dict()["hours"]
    rates = pd.read_csv(tmp_path / "rates.csv", parse_dates=["time"])
    squares = (1e4 * np.log(rates["EURUSD"]).diff()) ** 2
    days = rates["time"].dt.date.nunique()
    assert row["volatility"] == pytest.approx(np.sqrt(squares.sum() / days), rel=0.005)
    assert row["volatility_in_hours"] == pytest.approx(pace, rel=0.03)
    said = f"about 8 hours a day, from {first:02}:00 to {last:02}:00. The volatility is for all 24"
    assert any(said in each for each in found.warnings)
    sheet = rates_board(found, LIGHT).panels["volatilities"].content
    assert sheet.columns["In those hours"] == [f"{row['volatility_in_hours']:.1f}"]


def test_a_short_daily_break_is_no_session(tmp_path):
    assert calibrated(tmp_path, 1, 23.5).tables["hours"].empty


def test_a_few_days_have_the_same_hours_as_many(tmp_path):
    times = pd.date_range("2026-03-04", "2026-03-11", freq="h")
    times = times[(times.hour >= 7) & (times.hour <= 17) & (times.day_of_week < 5)]
    rates = 1.1 + np.random.default_rng(1).normal(0, 1e-3, len(times)).cumsum()
    pd.DataFrame({"time": times, "EURUSD": rates}).to_csv(tmp_path / "rates.csv", index=False)
    assert fx.calibrate_rates(tmp_path / "rates.csv").tables["hours"]["hours_a_day"][0] == 10
