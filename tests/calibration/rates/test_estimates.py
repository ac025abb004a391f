import json
from argparse import ArgumentParser

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fxmm_core import load_market
from fxmm_core.calibration.rates import calibrate_rates
from fxmm_core.calibration.rates.clock import DAY
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.calibration.rates.returns import Returns
from fxmm_core.calibration.samples import SAMPLE_RATES
from fxmm_core.cli import calibrate_rates as command
from fxmm_core.figures.calibration.rates import rates_board
from fxmm_core.figures.common.chart import DARK
from fxmm_core.support.errors import InputError

SAMPLE = str(SAMPLE_RATES)
DAYS = pd.bdate_range("2024-01-01", periods=200, name="Date")


def walk(index=DAYS, level=1.1, sigma=0.005, seed=0):
    moves = np.random.default_rng(seed).normal(0, sigma, len(index))
    return pd.Series(level * np.exp(moves.cumsum()), index)


def plain_volatility(rates):
    return 1e4 * np.log(rates).diff().std()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("rates") / "rates.csv"

    def save(**columns):
        pd.DataFrame(columns).to_csv(path, index_label="Date")
        return path

    return save


def test_the_sample_gives_the_bundled_market():
    command.add_arguments(parser := ArgumentParser())
    calibration, board = command.calibrate(parser.parse_args([SAMPLE, "--window", "600"]), None)
    found, five = calibration.to_dict(), load_market("five")
    assert "last 600 trading days" in board().text()
    assert list(found["volatility"]) == list(five.currencies)
    assert list(found["volatility"].values()) == pytest.approx([80, 70, 60, 60], abs=0.02)
    assert list(found["correlations"].values()) == pytest.approx([0.6, 0.5, 0.3, 0.3, 0.2, 0.4])
    assert found["spots"] == {"EURUSD": 1.1, "GBPUSD": 1.3, "USDCHF": 0.85, "USDJPY": 150}
    assert found["warnings"] == []
    assert "sample_history" not in found


@settings(max_examples=6, derandomize=True, deadline=None)
@given(seed=st.integers(0, 999), half_life=st.floats(5, 200), window=st.integers(30, 190))
def test_estimates_agree_with_pandas_in_any_reference(saved, seed, half_life, window):
    euro, yen = walk(seed=seed), walk(level=150, seed=seed + 1)
    path = saved(EURUSD=euro, USDJPY=yen)
    facts = calibrate_rates(path, reference="EUR", half_life=half_life, window=window).facts
    moves = np.log(pd.DataFrame({"USD": 1 / euro, "JPY": 1 / yen / euro})).diff().tail(window)
    weighted = moves.ewm(halflife=half_life)
    assert facts["volatility"] == pytest.approx(dict(1e4 * weighted.std().iloc[-1]), abs=1e-3)
    assert facts["correlations"]["USDJPY"] == pytest.approx(weighted.corr().iloc[-1, 0], abs=1e-4)


@pytest.mark.parametrize(("tails", "least"), [(1000, 0.93), (6, 0.9)])
def test_intervals_cover_the_truth(tails, least):
    times = pd.bdate_range("2024", periods=400).as_unit("us").asi8
    moves = np.random.default_rng(1).standard_t(tails, (600, 400, 1)) * (1 - 2 / tails) ** 0.5
    ends = [Returns.of(times, 0.005 * m.cumsum(0), DAY, None).volatility()[1:3] for m in moves]
    assert least < np.mean([low < 50 < high for low, high in ends]) < 0.975


@pytest.mark.parametrize(
    ("frequency", "rows", "days"),
    [("20s", 20_000, 1 / 4320), ("h", 3000, 1 / 24), ("W-FRI", 900, 5), ("BME", 600, 21.74)],
)
def test_any_frequency_is_scaled_to_a_trading_day(saved, frequency, rows, days):
    index = pd.date_range("1975-01-01", periods=rows, freq=frequency)
    rates = walk(index[index.day_of_week < 5], sigma=0.001 * days**0.5)
    row = calibrate_rates(saved(EURUSD=rates)).tables["volatilities"].iloc[0]
    assert row["low"] < 10 < row["high"] < 11.2


def test_dirt_is_dropped_and_counted(saved):
    rates = walk()
    dirty = rates.copy()
    dirty.iloc[[20, 60, 61, 90]] *= [10, 0.9, 0.9, 0]
    dirty.iloc[121:125] = dirty.iloc[120]
    weekend = pd.Series(rates["2024-01-05"], pd.date_range("2024-01-06", periods=2))
    found = calibrate_rates(saved(EURUSD=pd.concat([dirty, dirty[:3], weekend])))
    counts = found.tables["dropped"].set_index("reason")["rows"].to_dict()
    assert counts == {"not positive": 1, "repeated": 3, "weekend": 2, "bad tick": 3, "stale": 4}
    assert found.facts["volatility"]["EUR"] == pytest.approx(plain_volatility(rates), rel=0.03)
    assert any("bad ticks: 3 of EURUSD (from line 22)" in text for text in found.warnings)


def test_a_jump_is_kept_and_a_hole_is_no_return(saved):
    franc, euro = walk(level=1.0), walk(seed=1)
    franc.iloc[100] *= 0.84
    franc.iloc[101:] *= 0.85
    euro.iloc[50:90] = np.nan
    found = calibrate_rates(saved(USDCHF=franc, EURUSD=euro))
    expected = {"CHF": plain_volatility(franc), "EUR": plain_volatility(euro)}
    assert found.facts["volatility"] == pytest.approx(expected, abs=1e-3)
    assert found.tables["jumps"][["currency", "time"]].to_numpy().tolist() == [
        ["CHF", "2024-05-20"]
    ]
    assert found.tables["holes"]["trading_days"].tolist() == [41]
    board = rates_board(found, DARK)
    assert len(go.Figure(board.panels["history"].content.figure).data) == 3
    assert "CHF per USD" in board.text()
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["holes"][0]["currency"] == "EUR"


def test_partial_overlaps_give_a_valid_matrix(saved):
    """Each two share a different third, with correlations that no one market could have."""
    index = pd.bdate_range("2023", periods=300)
    rates, third = walk(index, level=1), np.arange(300) // 100
    found = calibrate_rates(
        saved(
            EURUSD=1.1 * rates.where(third != 2),
            GBPUSD=1.3 * rates.where(third != 1),
            AUDUSD=0.7 * (rates ** np.where(third == 2, -1, 1)).where(third != 0),
        )
    )
    table = found.tables["correlation_intervals"]
    matrix = np.eye(3)
    matrix[np.triu_indices(3, 1)] = table["correlation"]
    assert np.linalg.eigvalsh(matrix, "U")[0] >= 0
    assert (table["measured"].abs() > 0.5).all()
    assert any("not jointly possible" in text for text in found.warnings)


def test_a_cut_knows_nothing_of_later_rates(saved):
    """The last day of the cut is a bad tick only in the light of the day after."""
    rates = walk()
    rates.iloc[99] *= 1.1
    history = read_history(saved(EURUSD=rates))
    assert DAYS[99] not in history.prices.index
    alone = read_history(saved(EURUSD=rates[:100]))
    pd.testing.assert_frame_equal(history.between(None, DAYS[99]).prices, alone.prices)
    assert alone.prices.index[-1] == DAYS[99]


def test_rows_are_chosen_by_a_column_of_true_and_false(saved):
    history = read_history(saved(EURUSD=walk(), firm=["TRUE", "FALSE"] * 100), where="firm=TRUE")
    assert history.prices.index.tolist() == DAYS[::2].tolist()


def test_an_end_keeps_its_zone_and_its_whole_day(saved):
    history = read_history(saved(EURUSD=walk(pd.date_range("2026-01-05", periods=72, freq="h"))))
    ends = ["2026-01-06 10:00 UTC+2", "2026-01-06 10:00 GMT-0500", "2026-Jan-06"]
    lasts = [f"{history.between(None, end).prices.index[-1]:%d %H}" for end in ends]
    assert lasts == ["06 08", "06 15", "06 23"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 2}, "Lengthen --window"),
        ({"half_life": float("nan")}, "--half-life"),
        ({"start": "01/02/2026"}, "--start.*2026-01-31"),
        ({"start": "2030-01-01"}, "to 2026-11-30"),
        ({"currencies": "EUR,AUD"}, "lack AUD"),
        ({"reference": 7}, "--reference"),
        ({"pair": "other.csv=EURUSD"}, "nothing is called 'other.csv'"),
        ({"column": "EURUDS"}, "Did you mean EURUSD"),
        ({"date_order": "dym"}, "--date-order"),
        ({"where": "side"}, "COLUMN=VALUE"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        calibrate_rates(SAMPLE, **options)
