"""Rate files that mislead: levels near parity, mixed conventions, swapped dates, few decimals."""

import numpy as np
import pandas as pd
import pytest

from fxmm_core.calibration.rates import calibrate_rates
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.parsing.sources import Ambiguity

DAYS = pd.bdate_range("2025-01-01", periods=120)
WALK = np.exp(np.random.default_rng(0).normal(0, 0.0045, len(DAYS)).cumsum())
WALK /= np.median(WALK)


@pytest.fixture
def saved(tmp_path):
    def save(columns, dates=DAYS, name="rates.csv"):
        pd.DataFrame({"Date": dates} | columns).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return save


def pairs_in(files, **options):
    return read_history(files, **options).series["pair"].tolist()


@pytest.mark.parametrize(
    ("levels", "options", "pairs"),
    [
        ({"EUR/USD": 0.89, "USD/JPY": 148}, {}, ["EURUSD", "USDJPY"]),
        ({"USDCHF": 0.65, "Cable": 1.3}, {}, ["USDCHF", "GBPUSD"]),
        ({"GBPUSD": 0.75, "USDJPY": 148}, {}, ["USDGBP", "USDJPY"]),
        ({"EUR": 1, "CHF": 1}, {"base": "USD", "quoted": "market"}, ["EURUSD", "USDCHF"]),
        ({"EUR": 1, "GBP": 1.3, "JPY": 148}, {"base": "USD"}, ["EURUSD", "GBPUSD", "USDJPY"]),
    ],
)
def test_which_way_round(saved, levels, options, pairs):
    assert pairs_in(saved({name: x * WALK for name, x in levels.items()}), **options) == pairs


def test_the_parts_of_a_series_share_one_orientation(saved):
    files = [
        saved({"USD/EUR": level * WALK}, DAYS + pd.Timedelta(weeks=weeks), f"{weeks}.csv")
        for level, weeks in ((1.13, 0), (1.13, 26), (0.9, 52))
    ]
    assert pairs_in(files[:1]) == ["EURUSD"]
    files[2] = saved({"USD/EUR": 0.9 * WALK[:20]}, DAYS[:20] + pd.Timedelta(weeks=52), "52.csv")
    assert (pairs_in(files[2:]), pairs_in(files)) == (["USDEUR"], ["EURUSD"] * 3)


@pytest.mark.parametrize(
    ("early", "late"),
    [("%m/%d/%Y", "%d/%m/%Y"), ("%d/%m/%Y", "%m/%d/%Y"), ("%Y-%d-%m", "%d.%m.%Y")],
)
def test_dates_that_excel_swapped_are_noticed_and_mended(saved, early, late):
    path = saved({"EURUSD": WALK}, [day.strftime(early if day.day <= 12 else late) for day in DAYS])
    with pytest.raises(Ambiguity, match=r"Excel.*--date-order mixed"):
        read_history(path)
    assert read_history(path, date_order="mixed").prices.index.tolist() == DAYS.tolist()


def test_too_few_decimals_are_pointed_out(saved):
    assert not calibrate_rates(saved({"EURUSD": (1.1 * WALK).round(4)})).warnings
    (warning,) = calibrate_rates(saved({"EURUSD": (1.1 * WALK).round(2)})).warnings
    assert "EURUSD in rates.csv is rounded to 0.01" in warning
