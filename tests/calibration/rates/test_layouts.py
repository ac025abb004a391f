"""One synthetic history, in the layouts of many publishers, and the real files."""

import json

import numpy as np
import pandas as pd
import pytest

from fxmm_core.calibration.rates import calibrate_rates
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError
from tests.markets import TESTS

REAL = TESTS.parents[1] / "shared" / "rates"
EXPECTED = json.loads((REAL / "expected.json").read_text())["files"] if REAL.exists() else {}

DAYS = pd.bdate_range("2024-01-08", periods=24)
WALKS = np.exp(np.random.default_rng(0).normal(0, 0.004, (len(DAYS), 2)).cumsum(axis=0))
VALUES = pd.DataFrame(WALKS * [1.09, 1 / 148], DAYS, ["EUR", "JPY"])  # in USD


def lines(head, row, tail=""):
    """`row` takes the day, the dollar values of a euro and a yen, and their inverses."""
    rows = [
        row.format(d=day, e=e, j=j, ie=1 / e, ij=1 / j, t=int(day.timestamp()), **crosses(e, j))
        for day, e, j in VALUES.itertuples()
    ]
    return "\n".join(filter(None, [head, *rows, tail])) + "\n"


def crosses(e, j):
    abroad = {"ec": 0.87 * e, "jc": 87 * j, "es": 10.4 * e, "js": 1040 * j}
    return abroad | {"ej": e / j, "hi": e + 0.01, "lo": e - 0.01, "b": e - 5e-5, "a": e + 5e-5}


ISO = "{d:%Y-%m-%d}"
BOTH = {
    "pairs": lines("Date,EURUSD,USDJPY", ISO + ",{e},{ij}"),
    "dates last": lines("JPY,USD,GBP,CHF,Date", "{ej},{e},0.86,0.94," + ISO),
    "a cross": lines("Date,eur/usd,EUR/JPY", ISO + ",{e},{ej}"),
    "slash as per": lines(
        ",Time Serie,EURO AREA - EURO/US$,JAPAN - YEN/US$", "7," + ISO + ",{ie},{ij}"
    ),
    "series codes": lines("observation_date,DEXUSEU,DEXJPUS", ISO + ",{e},{ij}"),
    "bank codes": lines("DATE,XUDLERD,XUDLJYD", "{d:%d %b %Y},{ie},{ij}"),
    "words": lines(
        'Date,"Spot exchange rate, Euro into US $ [a]",Japanese yen per U.S. dollar',
        "{d:%d %b %y},{ie},{ij}",
    ),
    "own unit": lines(
        "Representative rates\nDate\tEuro   (EUR)\tJapanese yen   (JPY)\tU.S. dollar   (USD)",
        "{d:%d-%b-%Y}\t{e}\t{ij}\t1.0",
        "Notes:\n(1) In currency units",
    ),
    "hundreds": lines(
        "Kurse in CHF\nDatum|1 EUR|100 JPY|1 USD", "{d:%d.%m.%Y}|{ec}|{jc}|0.87"
    ).replace(".", ",").replace(",0" + "1,2024", ".01.2024").replace(",02,2024", ".02.2024"),
    "unstated hundreds": lines("Date,EURCHF,JPYCHF,USDCHF", ISO + ",{ec},{jc},0.87"),
    "hundreds or inverse": lines("Date;SEKEURPMI;SEKUSDPMI;SEKJPYPMI", ISO + ";{es};10.4;{js}"),
    "sdmx": lines(
        "KEY,FREQ,CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT",
        f"EXR.D.USD.EUR.SP00.A,D,USD,EUR,{ISO},{{e}},A,4,0\n"
        f"EXR.D.JPY.EUR.SP00.A,D,JPY,EUR,{ISO},{{ej}},A,2,0",
    ),
    "base and quote": lines(
        "BASE_CUR;Base Currency;QUOTE_CUR;DECIMALS;UNIT_MULT;TIME_PERIOD;OBS_VALUE",
        f"EUR;Euro;CHF;4;0;{ISO};{{ec}}\nJPY;Japanese yen;CHF;4;2;{ISO};{{jc}}\n"
        f"USD;US dollar;CHF;4;0;{ISO};0.87",
    ),
    "long bars": lines(
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>,<VOL>",
        "EURUSD,D,{d:%Y%m%d},000000,1.1,{e},0\nUSDJPY,D,{d:%Y%m%d},000000,150,{ij},0",
    ),
    "blocks": lines(
        "EUR Curncy,,,JPY BGN Curncy,\nDate,PX_LAST,,Date,PX_LAST",
        "{d:%m/%d/%Y},{e},,{d:%m/%d/%Y},{ij}",
    ),
    "two levels": lines(
        "Price,Close,Close,Open,Open\nTicker,EURUSD=X,JPY=X,EURUSD=X,JPY=X\nDate,,,,",
        ISO + ",{e},{ij},1.1,150",
    ),
    "dates across": VALUES.rename(columns="{}USD".format).T.to_csv(index_label="Series"),
}  # fmt: skip
EURO = {
    "EURUSD_Daily.csv": lines(
        "<DATE>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>",
        "{d:%Y.%m.%d}\t{b}\t{hi}\t{lo}\t{e}\t812\t0\t2",
    ),
    "FX_EURUSD, 1D.csv": lines("time,open,high,low,close,MA", "{t},{b},{hi},{lo},{e},1.1"),
    "eurusd_d.csv": lines(
        "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie", ISO + ",{b},{hi},{lo},{e}"
    ),
    "fx_daily_USD_EUR.csv": lines("timestamp,open,close", ISO + ",0.9,{ie}"),
    "ticks.csv": lines("", "EUR/USD,{d:%Y%m%d} 12:00:00.123,{b},{a}"),
    "EURUSD.txt": lines("Gmt time,Ask,Bid,AskVolume,BidVolume", "{d:%d.%m.%Y},{a},{b},1.5,2.25"),
    "terminal.csv": lines("EUR= History\n\nDate,Bid,Ask,BidNet", ISO + ",{b},{a},0.002"),
    "export.csv": lines("Euro in US dollars\n\nDay,Value", "{d:%B %d %Y},{e}"),
    "usd-eur.csv": lines("Date,USD/EUR", ISO + ",{e}"),
    "EURUSD parts.csv": lines("Year,Month,Day,Rate", "{d.year},{d.month},{d.day},{e}"),
}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="rates.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def assert_read(history, codes):
    assert history.prices.index.equals(DAYS)
    np.testing.assert_allclose(history.prices[codes], VALUES[codes], rtol=1e-9)


@pytest.mark.parametrize("layout", BOTH)
def test_layouts_of_two_currencies(saved, layout):
    assert_read(read_history(saved(BOTH[layout])), ["EUR", "JPY"])


@pytest.mark.parametrize("name", EURO)
def test_layouts_of_one_pair(saved, name):
    assert_read(read_history(saved(EURO[name], name)), ["EUR"])


@pytest.mark.parametrize(
    ("text", "option", "answer"),
    [
        (lines("Date,Close", ISO + ",{e}"), "pair", "eur/usd"),
        (lines("Date,Close", ISO + ",{ie}"), "pair", {"rates.csv": "USDEUR"}),
        (lines("Date,EUR", ISO + ",{e}"), "base", "USD"),
        (lines("EURUSD\nDate,Ours,Theirs", ISO + ",{hi},{e}"), "column", "theirs"),
        (
            lines("Date;D0;D1;Value", f"{ISO};M0;EURUSD;{{hi}}\n{ISO};M1;EURUSD;{{e}}"),
            "where",
            "D0=M1",
        ),
    ],
    ids=["pair", "pair by name", "base", "column", "where"],
)
def test_a_question_names_the_option_that_settles_it(saved, text, option, answer):
    with pytest.raises(Ambiguity, match=f"^rates.csv.*--{option}") as asked:
        read_history(saved(text))
    assert asked.value.option == option
    assert_read(read_history(saved(text), **{option: answer}), ["EUR"])


def test_the_direction_is_asked_near_parity(saved):
    file = saved(lines("Date,EUR,CHF", ISO + ",{e},{e}").replace("2024-", "1996-"))
    with pytest.raises(Ambiguity, match="--quoted per-base"):
        read_history(file, base="USD")
    one, other = (read_history(file, base="USD", quoted=way) for way in ("in-base", "per-base"))
    assert one.prices["EUR"].iloc[0] == pytest.approx(VALUES["EUR"].iloc[0])
    np.testing.assert_allclose(one.prices * other.prices, 1)


def test_several_files_each_take_a_pair_and_are_crossed(saved):
    files = [saved(lines("Date,Close", f"{ISO},{{{key}}}"), f"{key}.csv") for key in ("e", "ej")]
    assert_read(read_history(files, pair=["EURUSD", "EURJPY"]), ["EUR", "JPY"])
    assert_read(read_history(files, pair="ej=EURJPY,e.csv=EURUSD"), ["EUR", "JPY"])
    with pytest.raises(InputError, match="both read as EURUSD"):
        calibrate_rates([files[0], saved(lines("Date,Close", ISO + ",{ie}"))], pair="EURUSD")
    with pytest.raises(Ambiguity, match="--reference EUR"):
        calibrate_rates(files[1], pair="EURJPY")


def test_whatever_the_levels_decide_is_said(saved):
    inverted = read_history(saved(lines("Date,JPYUSD", ISO + ",{ij}")))
    assert_read(inverted, ["JPY"])
    assert "JPYUSD as JPY per USD" in inverted.warnings[0]
    inferred = read_history(saved(lines("Date,EUR,JPY,HKD", ISO + ",{ie},{ij},7.81")))
    assert_read(inferred, ["EUR", "JPY"])
    assert "levels fit USD" in inferred.warnings[0]


@pytest.mark.slow
@pytest.mark.skipif(not EXPECTED, reason="../shared/rates is missing")
@pytest.mark.parametrize("name", EXPECTED or [""])
def test_real_files(name):
    expected, facts = EXPECTED[name], calibrate_rates(REAL / name).facts
    for code, volatility in expected["volatility"].items():
        assert facts["volatility"][code] == pytest.approx(volatility, rel=expected["tolerance"])
    measured = {frozenset([key[:3], key[3:]]): rho for key, rho in facts["correlations"].items()}
    for key, rho in expected.get("correlations", {}).items():
        assert measured[frozenset([key[:3], key[3:]])] == pytest.approx(rho, abs=0.005)
