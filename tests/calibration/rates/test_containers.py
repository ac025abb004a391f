"""One history, as APIs, pandas and spreadsheets save it."""

import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest
from arro3.core import Array, DataType, Field, Table, struct_array
from arro3.io import write_parquet
from hypothesis import given, settings
from hypothesis import strategies as st

from fxmm_core.calibration.rates import calibrate_rates
from fxmm_core.calibration.rates.history import read_history
from tests import containers
from tests.calibration.rates.test_layouts import DAYS, VALUES, assert_read
from tests.markets import TESTS
from tests.parsing.test_tables import zipped

INPUTS = TESTS / "data" / "inputs"
RATES = pd.DataFrame({"EURUSD": VALUES["EUR"], "USDJPY": 1 / VALUES["JPY"]})
ROWS = [(f"{day:%Y-%m-%d}", e, j) for day, e, j in RATES.itertuples()]
SECONDS = [int(day.timestamp()) for day in DAYS]


def bar(rate, keys="ohlc"):
    return dict(zip(keys, map(str, (1.1, 1.2, 1.0, rate)), strict=True))


EURO = {
    "FRED": {
        "realtime_start": "2025-07-01",
        "series_id": "DEXUSEU",
        "observations": [
            {"realtime_start": "2025-07-01", "date": d, "value": str(e)} for d, e, _ in ROWS
        ],
    },
    "Frankfurter": {"amount": 1.0, "base": "EUR", "rates": {d: {"USD": e} for d, e, _ in ROWS}},
    "Alpha Vantage": {
        "Meta Data": {
            "1. Information": "Forex Daily Prices (open, high, low, close)",
            "2. From Symbol": "EUR",
            "3. To Symbol": "USD",
            "5. Last Refreshed": "2024-02-08 21:00:00",
        },
        "Time Series FX (Daily)": {
            d: bar(e, ["1. open", "2. high", "3. low", "4. close"]) for d, e, _ in ROWS[::-1]
        },
    },
    "Oanda": {
        "instrument": "EUR_USD",
        "granularity": "D",
        "candles": [
            {"complete": True, "volume": 9, "time": f"{d}T00:00:00.000000000Z"}
            | {"bid": bar(e - 1e-4), "ask": bar(e + 1e-4)}
            for d, e, _ in ROWS
        ],
    },
    "Polygon": {
        "ticker": "C:EURUSD",
        "results": [
            {"v": 9, "vw": 1.1, **bar(e), "t": 1000 * t, "n": 9}
            for t, (_, e, _) in zip(SECONDS, ROWS, strict=True)
        ],
    },
    "Yahoo": {
        "chart": {
            "result": [
                {
                    "meta": {"currency": "USD", "symbol": "EURUSD=X", "validRanges": ["1d", "5d"]},
                    "timestamp": SECONDS,
                    "indicators": {"quote": [{"open": [1.1] * 24, "close": list(RATES["EURUSD"])}]},
                }
            ],
            "error": None,
        }
    },
    "lists": {"symbol": "EUR/USD", "data": [[d, e] for d, e, _ in ROWS]},
    "by date": {"EURUSD": {d: e for d, e, _ in ROWS}},
}
BOTH = {
    "Frankfurter": {"base": "USD", "rates": {d: {"EUR": 1 / e, "JPY": j} for d, e, j in ROWS}},
    "Valet": {
        "seriesDetail": {"FXEURUSD": {"label": "EUR/USD"}, "FXUSDJPY": {"label": "USD/JPY"}},
        "observations": [{"d": d, "FXEURUSD": {"v": e}, "FXUSDJPY": {"v": j}} for d, e, j in ROWS],
    },
    "by pair": {
        pair: [{"date": row[0], "close": row[at]} for row in ROWS]
        for at, pair in enumerate(RATES, 1)
    },
    "a list of pairs": [
        {"pair": pair, "candles": [{"date": row[0], "close": row[at]} for row in ROWS]}
        for at, pair in enumerate(RATES, 1)
    ],
    "a list of days": [
        {"day": d, "rates": [{"code": "EURUSD", "mid": e}, {"code": "USDJPY", "mid": j}]}
        for d, e, j in ROWS
    ],
    "lists with a header": [["Date", *RATES], *ROWS],
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "history").write_bytes(content)
        return path

    return save


@pytest.mark.parametrize("api", EURO)
def test_answers_of_apis_with_one_pair(saved, api):
    assert_read(read_history(saved(json.dumps(EURO[api]).encode())), ["EUR"])


@pytest.mark.parametrize("api", BOTH)
@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a.json": data})])
def test_answers_of_apis_with_two_pairs(saved, api, pack):
    text = json.dumps(BOTH[api], indent=1)
    assert_read(read_history(saved(pack(text.encode()))), ["EUR", "JPY"])


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("dates", ["iso", "epoch"])
@pytest.mark.parametrize(
    ("orient", "indexed"),
    [(orient, at) for orient in ("columns", "index", "split", "table") for at in (True, False)]
    + [("records", False), ("lines", False)],
)
def test_frames_that_pandas_saved(saved, orient, indexed, dates):
    frame = RATES if indexed else RATES.reset_index(names="date")
    text = frame.to_json(
        orient=orient.replace("lines", "records"),
        lines=orient == "lines",
        date_format="iso" if orient == "table" else dates,
        double_precision=15,
    )
    assert_read(read_history(saved(text.encode())), ["EUR", "JPY"])


@pytest.mark.slow
@pytest.mark.parametrize("zone", [None, "UTC", "Asia/Tokyo"])
def test_parquet_with_typed_times_and_nested_columns(saved, zone):
    times = Array.from_numpy(np.array(SECONDS) * 10**9).cast(DataType.timestamp("ns", tz=zone))
    sides = [Array.from_numpy(RATES["EURUSD"].to_numpy() + half) for half in (-1e-4, 1e-4)]
    fields = [Field(side, DataType.float64()) for side in ("bid", "ask")]
    columns = {"EURUSD": struct_array(sides, fields=fields), "__index_level_0__": times}
    write_parquet(Table.from_pydict(columns), stream := io.BytesIO())
    assert_read(read_history(saved(stream.getvalue())), ["EUR"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "volatility"),
    [("eurusd_spot.parquet", 49.85), ("eurusd.json", 45.11), ("hidden_sheet.xlsx", 39.87)],
)
def test_saved_inputs(name, volatility):
    found = calibrate_rates(INPUTS / name)
    assert found.facts["volatility"] == {"EUR": pytest.approx(volatility, rel=0.001)}
    assert any("hidden sheet" in each for each in found.warnings) == name.startswith("hidden")


def table_of(order):
    columns = [("Date", *RATES, "Volume", "Source"), *((*row, 7, "desk") for row in ROWS)]
    return [[str(row[at]) for at in order] for row in columns]


@pytest.mark.slow
@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    st.sampled_from([3, 4, 5]).flatmap(lambda width: st.permutations(range(width))),
    st.sampled_from(containers.QUICK_CONTAINERS),
)
def test_order_unused_columns_and_container_change_nothing(tmp_path_factory, order, container):
    path = containers.saved(tmp_path_factory.getbasetemp(), table_of(order), container)
    assert_read(read_history(path), ["EUR", "JPY"])


@pytest.mark.slow
@pytest.mark.parametrize("container", ["xlsx", "parquet"])
def test_binary_containers_change_nothing(tmp_path, container):
    path = containers.saved(tmp_path, table_of([4, 2, 0, 3, 1]), container)
    assert_read(read_history(path), ["EUR", "JPY"])
