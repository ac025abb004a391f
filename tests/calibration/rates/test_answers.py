"""Rates that are implausible or in points, and what the user says about a file."""

import numpy as np
import pandas as pd
import pytest

from fxmm_core.calibration.rates import calibrate_rates
from fxmm_core.calibration.rates.format import RATES_FORMAT
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.parsing.reading import read_table
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import InputError
from tests.calibration.rates.test_misleading_files import DAYS, WALK
from tests.markets import TESTS

INPUTS = TESTS / "data" / "inputs"


def pasted(columns, name="rates.csv", **answers):
    text = pd.DataFrame({"Date": DAYS} | columns).to_csv(index=False)
    return DataFile.pasted(text, name).given(**answers)


def last_rates(files, **options):
    quotes = read_history(files, **options).quotes
    return {each.orientation.pair.name: round(each.values[-1] / WALK[-1], 3) for each in quotes}


def test_prices_in_points_are_rescaled():
    found = calibrate_rates(INPUTS / "EURUSDd1.csv")
    assert found.facts["volatility"]["EUR"] == pytest.approx(44.25, rel=0.001)
    assert found.facts["spots"] == {"EURUSD": pytest.approx(0.97833)}
    assert "USD per 100,000 EUR" in found.warnings[0]


@pytest.mark.parametrize("pair", [None, "given"])
@pytest.mark.parametrize(
    ("name", "level", "points"),
    [
        *[("USDJPY", 150, 100), ("USDJPY", 150, 1000), ("GBPUSD", 1.3, 10**4)],
        *[("EURGBP", 0.85, 10**5), ("USDCHF", 0.85, 10**5), ("AUDUSD", 0.65, 10**6)],
        *[("USDSEK", 10, 10**5), ("USDMXN", 19, 10**5), ("EURJPY", 165, 1000)],
    ],
)
def test_points_of_any_pair(name, level, points, pair):
    file = pasted({"close": (level * points * WALK).round()}, f"{name}d1.csv")
    assert last_rates(file, pair=pair and name) == {name: pytest.approx(level, rel=1e-3)}


def test_points_that_fit_two_sizes_are_asked():
    file = pasted({"USDTRY": (38e5 * WALK).round()})
    with pytest.raises(Ambiguity, match=r"--units 100000 \(USDTRY is about 38"):
        read_history(file)
    assert last_rates(file, units=100_000) == {"USDTRY": 38}


def test_a_currency_that_has_fallen_past_its_range_is_not_rescaled():
    assert last_rates(pasted({"USDTRY": 90 * WALK})) == {"USDTRY": 90}


@pytest.mark.parametrize("pair", [None, "EURUSD"])
def test_implied_volatilities_are_not_rates(pair):
    with pytest.raises(Ambiguity, match=r"not look like EURUSD rates.*--units 1 "):
        calibrate_rates(INPUTS / "EURUSDxVOL.csv", pair=pair)
    found = calibrate_rates(INPUTS / "EURUSDxVOL.csv", pair=pair, units=1)
    assert found.facts["spots"] == {"EURUSD": 9.2805}


@pytest.mark.parametrize(
    "columns",
    [
        {"USDJPY": 9.5 * WALK**6},
        {"EURUSD": 35 * WALK},
        {"EURUSD": 11 * WALK},
        {"GBPUSD": 0.013 * WALK},
        {"USDCAD": 5 * WALK},
    ],
)
def test_what_no_power_of_ten_explains_is_refused(columns):
    with pytest.raises(Ambiguity, match="does not look like"):
        read_history(pasted(columns))


def test_one_implausible_column_among_others_is_left_out():
    file = pasted({"EURUSD": 1.1 * WALK, "GBPUSD": 40 * WALK})
    assert last_rates(file) == {"EURUSD": 1.1}
    assert "--units GBPUSD=1" in read_history(file).warnings[0]
    assert last_rates(file, units="GBPUSD=1") == {"EURUSD": 1.1, "GBPUSD": 40}


def test_a_rate_at_its_level_that_moves_too_much_is_pointed_out():
    assert "moves far more" in read_history(pasted({"USDSEK": 9.5 * WALK**6})).warnings[0]


def test_a_rate_is_not_averaged_with_its_reciprocal():
    found = calibrate_rates(INPUTS / "central_bank_both_ways.csv", column=["2", "3"])
    assert found.facts["volatility"]["GBP"] == pytest.approx(57.59, rel=0.001)
    assert found.facts["spots"] == {"GBPUSD": 1.254}
    assert "both ways round" in found.warnings[0]


@pytest.mark.parametrize(("level", "units"), [(1.02, 1), (1.13, 1), (1.13, 100)])
def test_nor_under_the_headers_bid_and_ask(level, units):
    file = pasted({"Bid": level * WALK, "Ask": units / level / WALK}, "EURUSD.csv")
    found = calibrate_rates(file)
    assert found.facts["volatility"]["EUR"] == pytest.approx(
        1e4 * np.diff(np.log(WALK)).std(ddof=1)
    )


def test_both_sides_in_one_cell():
    quotes = [f"{rate - 0.01}/{rate + 0.01}" for rate in 1.1 * WALK]
    assert last_rates(pasted({"EURUSD": quotes})) == {"EURUSD": 1.1}


def test_columns_that_are_far_apart_are_not_averaged():
    with pytest.raises(Ambiguity, match="too far apart"):
        read_history(pasted({"a": 1.1 * WALK, "b": 150 * WALK}), pair="EURUSD", column=["a", "b"])


def test_each_file_has_its_own_answers():
    files = [
        pasted({"Close": 1.1 * WALK}, pair="EURUSD"),
        pasted({"a": 140 * WALK, "b": 150 * WALK}, pair="USDJPY", column="b"),
        pasted({"CHF": WALK}, base="USD", quoted="per-base"),
        pasted({"Close": 1.3 * WALK}),
    ]
    expected = {"EURUSD": 1.1, "USDJPY": 150, "USDCHF": 1, "GBPUSD": 1.3}
    assert last_rates(files, pair="GBPUSD") == expected
    with pytest.raises(Ambiguity) as asked:
        read_history(files)
    assert asked.value.file.text == files[3].text
    (choice,) = last_rates([files[0], files[3].given(pair="rates.csv=GBPUSD")]).keys() - {"EURUSD"}
    assert choice == "GBPUSD"


@pytest.mark.parametrize(
    ("read_as", "rates", "meanings"),
    [
        ({}, {"EURUSD": 1.1}, ["unused", "EURUSD price", "unused"]),
        ({"Close": "unused"}, {"EURUSD": 1.2}, ["EURUSD price", "unused", "unused"]),
        ({"Open": "price"}, {"EURUSD": 1.2}, ["EURUSD price", "unused", "unused"]),
        ({"2": "bid", "3": "ask"}, {"EURUSD": 1.15}, ["EURUSD bid", "EURUSD ask", "unused"]),
        (
            {"Close": "EURUSD price", "Volume": "usd/jpy"},
            {"EURUSD": 1.1, "USDJPY": 150},
            ["unused", "EURUSD price", "USDJPY price"],
        ),
    ],
)
def test_a_column_is_read_as_the_user_says(read_as, rates, meanings):
    columns = {"Open": 1.2 * WALK, "Close": 1.1 * WALK, "Volume": 150 * WALK}
    file = pasted(columns, "EURUSD.csv", read_as=read_as)
    assert last_rates(file) == rates
    assert read_table(file, RATES_FORMAT).meanings == ["time", *meanings]
    assert calibrate_rates(file).tables["columns"]["read_as"].tolist() == ["time", *meanings]


def test_another_column_may_be_the_time():
    file = pasted({"Fixed on": DAYS - pd.Timedelta(weeks=1), "EURUSD": 1.1 * WALK})
    assert read_history(file).prices.index[0] == DAYS[0]
    assert read_history(file, read_as="Fixed on=time").prices.index[5] == DAYS[0]
    with pytest.raises(InputError, match="no column 'banana'"):
        read_history(file, read_as="EURUSD=banana")


def test_columns_are_described_while_there_is_a_question():
    assert read_table(pasted({"Close": WALK}), RATES_FORMAT).meanings == ["time", "price"]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Year,Month,EURUSD", "{d.year},{d.month},{rate}"),
        ("EURUSD,Month,Year", "{rate},{d:%B},{d.year}"),
        ("Jahr;Monat;EURUSD", "{d.year};{d:%m};{rate}"),
        ("Year,Period,EURUSD", "{d.year},M{d:%m},{rate}"),
        ("year,month,EURUSD", "{d.year}.0,{d.month}.0,{rate}"),
        ("Year,Month,EURUSD", "{year},{d:%b},{rate}"),
    ],
)
def test_year_and_month_in_two_columns(header, row):
    months = pd.date_range("2021-01", periods=36, freq="MS")
    rows = [
        row.format(d=month, rate=1.1 * rate, year=month.year if month.month == 1 else "")
        for month, rate in zip(months, WALK, strict=False)
    ]
    history = read_history(DataFile.pasted("\n".join([header, *rows])))
    assert history.prices.index.tolist() == months.tolist()
