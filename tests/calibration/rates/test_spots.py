"""Only spot rates are read, one series at a time, and nothing is left out without a word."""

from math import nan

import pandas as pd
import pytest

from fxmm_core.calibration.rates.history import read_history
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError
from tests.calibration.rates.test_misleading_files import DAYS, WALK

WALK = WALK / WALK[-1]
EUR, JPY, FORWARD = ((level * WALK).round(4) for level in (1.16, 150, 145))
NOT_SPOT = [
    *["USDJPY 1Y Outright", "USDJPY 1Y", "USDJPY12M Curncy", "USDJPY 3M NDF", "USDJPYV1M Curncy"],
    *[
        "USD/JPY Fwd",
        "USDJPY 6 months",
        "USDJPY T/N",
        "JPY1M=",
        "1M",
        "USDJPY25R1M",
        "USDJPY Futures",
    ],
]


@pytest.fixture
def read(tmp_path):
    """Save tables one below another, and return the last rate of each pair, with the warnings."""

    def read(*parts, name="rates.csv", title="", **options):
        table = pd.concat(pd.DataFrame({"Date": DAYS} | each) for each in parts)
        (tmp_path / name).write_text(title + table.to_csv(index=False))
        return last_rates(tmp_path / name, **options)

    return read


def last_rates(path, **options):
    history = read_history(path, **options)
    rates = [(each.orientation.pair.name, round(each.values[-1], 6)) for each in history.quotes]
    assert len(dict(rates)) == len(rates)
    return dict(rates), " ".join(history.notes)


@pytest.mark.parametrize("label", NOT_SPOT)
def test_a_forward_or_a_vol_is_left_out_and_named(read, label):
    wide = [{"EURUSD": EUR, label: FORWARD}]
    long = [{"Ticker": "EURUSD", "Mid": EUR}, {"Ticker": label, "Mid": FORWARD}]
    for parts in (wide, long):
        rates, warnings = read(*parts)
        assert rates == {"EURUSD": 1.16}
        assert label in warnings


@pytest.mark.parametrize("rival", ["USDJPY Outright Mid", "USDJPY Hedged Mid"])
def test_a_close_wins_over_the_mid_of_something_else(read, rival):
    assert read({"USDJPY Close": JPY, rival: FORWARD})[0] == {"USDJPY": 150}


def test_an_unknown_word_beside_a_pair_is_pointed_out(read):
    assert "'hedged' is unknown" in read({"USDJPY Hedged": JPY})[1]
    assert "'hedged' is unknown" in read({"Ticker": "USDJPY Hedged", "Mid": JPY})[1]
    assert read({"USDJPY BGN Curncy": JPY, "EUR/USD Close": EUR})[1] == ""


def test_a_header_above_the_pairs_counts(read):
    columns = {"EURUSD": EUR, "GBPUSD": EUR, "USDJPY": FORWARD}
    assert read(columns, title=",Spot,1Y Forward,\n")[0] == {"EURUSD": 1.16}
    assert read({"USDJPY": JPY}, title="Frequency,1W\n") == ({"USDJPY": 150}, "")


def test_a_forward_alone_is_a_question(read):
    with pytest.raises(Ambiguity, match="--read-as 'USDJPY 1Y=price'"):
        read({"USDJPY 1Y": FORWARD})
    assert read({"USDJPY 1Y": FORWARD}, read_as="USDJPY 1Y=price") == ({"USDJPY": 145}, "")
    for context in ({"title": "USDJPY 1Y forward\n"}, {"name": "USDJPY_outright.csv"}):
        with pytest.raises(Ambiguity, match="--read-as Close=price"):
            read({"Close": FORWARD}, **context)
    assert read({"Close": JPY}, name="USDJPY_5Y.csv") == ({"USDJPY": 150}, "")


@pytest.mark.parametrize(
    ("header", "spot", "other"),
    [("Tenor", "SP", "1Y"), ("Tenor", 0, 365), ("Term", "2D", "1Y"), ("Type", "Spot", "NDF")],
)
def test_rows_of_another_tenor_are_left_out(read, header, spot, other):
    parts = [
        {"Pair": "EURUSD", header: spot, "Mid": EUR},
        {"Pair": "USDJPY", header: other, "Mid": FORWARD},
    ]
    rates, warnings = read(*parts)
    assert rates == {"EURUSD": 1.16}
    assert f"{header}={other}" in warnings
    assert read(*parts, where=f"{header}={other}")[0] == {"USDJPY": 145}


@pytest.mark.parametrize("sheet", ["1Y Forward", "1Y"])
def test_a_sheet_of_forwards_is_left_out(tmp_path, sheet):
    with pd.ExcelWriter(path := tmp_path / "rates.xlsx") as book:
        for name, rates in ((sheet, FORWARD), ("Spot", JPY)):
            pd.DataFrame({"Date": DAYS, "USDJPY": rates}).to_excel(
                book, sheet_name=name, index=False
            )
    rates, warnings = last_rates(path)
    assert rates == {"USDJPY": 150}
    assert sheet in warnings


@pytest.mark.parametrize("cell", ["1.16 (est)", "closed", ""])
def test_a_pair_with_no_rates_is_named(read, cell):
    rates, warnings = read({"EURUSD": cell, "USDJPY": JPY})
    assert rates == {"USDJPY": 150}
    assert "EURUSD" in warnings


def test_keys_that_are_a_currency_and_its_units(read):
    levels = {"EUR1": 0.94, "USD1": 0.81, "JPY100": 0.54}
    parts = [{"D0": key, "Value": (level * WALK).round(5)} for key, level in levels.items()]
    for answer in ({"pair": "USDCHF"}, {"base": "CHF"}):
        assert read(*parts, **answer)[0] == {"EURCHF": 0.94, "USDCHF": 0.81, "JPYCHF": 0.0054}


@pytest.mark.parametrize("keys", [[f"K{n}" for n in range(12)], [220, 978]])
def test_series_that_share_dates_are_never_mixed(read, keys):
    parts = [{"Code": key, "Rate": EUR * 1.1**n} for n, key in enumerate(keys)]
    with pytest.raises(Ambiguity, match=f"--where Code={keys[0]}"):
        read(*parts, pair="EURUSD")
    assert read(*parts, pair="EURUSD", where=f"Code={keys[0]}")[0] == {"EURUSD": 1.16}
    with pytest.raises(InputError, match="too far apart for one series, as on lines"):
        read(*({"Rate": each["Rate"]} for each in parts), pair="EURUSD")


@pytest.mark.parametrize(
    "written",
    [
        lambda time: f"{time:%d%m%Y,%H:%M}",
        lambda time: f"{time:%Y.%m.%dD%H:%M:%S}.000000000",
        lambda time: f"{(time - pd.Timestamp('1899-12-30')).days},{time:%H:%M}",
        lambda time: f"{time:%Y,%m,%d}",
    ],
)
def test_times_without_a_header(tmp_path, written):
    times = DAYS + pd.Timedelta("08:30:00") * int(":" in written(DAYS[0]))
    rows = (f"{written(time)},{rate}\n" for time, rate in zip(times, EUR, strict=True))
    (path := tmp_path / "EURUSD.csv").write_text("".join(rows))
    (series,) = read_history(path).quotes
    assert series.times.utc.tolist() == times.tolist()
    assert series.values.tolist() == EUR.tolist()


@pytest.mark.parametrize("cell", ["149.99/01", "149.99/150.01", "149.99-150.01"])
def test_both_sides_in_one_cell(read, cell):
    assert read({"EURUSD": "1.1549/51", "USDJPY": cell}) == ({"EURUSD": 1.155, "USDJPY": 150}, "")


def spaced(path, header, gap, last):
    rows = [gap.join([f"{day:%Y-%m-%d}", "1.1600", "1.3300"]) for day in DAYS[:9]]
    path.write_text("\n".join([header, *rows, gap.join(["2025-01-14", *last]), "Source: a bank"]))
    return path


@pytest.mark.parametrize("last", [("      ", "1.3400"), ("1.1700",)])
def test_a_blank_in_lined_up_text_stays_in_its_column(tmp_path, last):
    path = spaced(tmp_path / "rates.txt", "Date        EURUSD  GBPUSD", "  ", last)
    found = [each.values[-1] for each in read_history(path).quotes]
    assert found == pytest.approx([nan, 1.34] if last[1:] else [1.17, nan], nan_ok=True)


@pytest.mark.parametrize(
    ("gap", "last"), [(" ", ("      ", "1.3400")), (" ", ("1.3400",)), ("  ", ("      ", "1.3400"))]
)
def test_a_row_that_does_not_show_which_cell_it_lacks_is_refused(tmp_path, gap, last):
    with pytest.raises(InputError, match="Line 11 has fewer cells than line 2"):
        read_history(spaced(tmp_path / "rates.txt", "Rates", gap, last))
