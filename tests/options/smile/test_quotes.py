"""Reading quotes, however they are written."""

import pytest

from fxmm_core.options.smile.quotes import parse_pairs, parse_quotes
from fxmm_core.options.smile.quoting import QuoteConventions
from fxmm_core.options.smile.surface import Surface
from fxmm_core.support.errors import InputError
from tests.markets import TESTS

SAMPLE = TESTS / "data" / "vol-quotes.toml"
MARKET = {"date": "2026-03-02", "spot": 1.1, "domestic_rate": 4, "foreign_rate": 2}


def test_a_file_gives_each_pair_its_rates_conventions_and_a_crossed_spot():
    quotes = parse_pairs(SAMPLE.read_text())
    cross = quotes["GBPJPY"]
    assert list(quotes) == ["GBPUSD", "USDJPY", "GBPJPY"]
    assert (cross.spot, cross.domestic_rate, cross.foreign_rate) == pytest.approx(
        (195, 0.005, 0.0375)
    )
    assert cross.quoting == QuoteConventions("forward-pa", "forward", "smile")
    assert cross.tenors[1].risk_reversals == cross.tenors[1].butterflies == (0,)
    assert [s.delta_convention for s in Surface(quotes["GBPUSD"]).smiles] == [
        "spot",
        "spot",
        "forward",
    ]
    assert Surface(quotes["USDJPY"]).at("1Y").delta_convention == "spot-pa"
    assert parse_quotes(SAMPLE.read_text(), "usd/jpy", spot=140).spot == 140


@pytest.mark.parametrize(
    "text",
    [
        "1M 8.3 -0.8 0.2",
        "1 m  8,3 %  −0,8 %  0,2 %",
        "1M,8.3,-0.8,0.2,,\r\n,,,\r\n",
        "1M, 8.3, -0.8, 0.2",
        '1M,"8,3","-0,8","0,2"',
        "\ufeffsep=;\nTenor;25D BF;ATM vol (%);25D RR\n1M;0,2;8,3;-0,8",
        "Vols, 2 March 2026\n\n\tATM\tRR 25\tFly 25\n1 month\t8.3%\t(0.8%)\t0.2%\nSource: us",
        "Tenor ATM 25D BF 25D RR\n1M 8.3 0.2 -0.8",
        "Tenor ATM BF 25 RR 25\n1M 8.3 0.2 -0.8",
        "BF25 ATM RR25 Tenor\n0.2 8.3 -0.8 1M",
        "Tenor,ATM,RR25,BF25,Remarks\n1M,8.3,-0.8,0.2,firm",
        "ATM BF25 RR25\n1M 8.3 0.2 -0.8",
        "| Tenor | ATM | RR | BF |\n|---|---|---|---|\n| 1M | 8.3 | -0.8 | 0.2 |",
    ],
)
def test_a_table_reads_the_same_however_it_is_written(text):
    (quote,) = parse_quotes(text, "EURUSD", **MARKET).tenors
    assert quote.tenor == "1M"
    numbers = quote.atm, *quote.risk_reversals, *quote.butterflies
    assert numbers == pytest.approx((0.083, -0.008, 0.002))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hello", "no rows of vol quotes"),
        ("1M 8\n2Q 8", "line 2: '2Q' is not a tenor"),
        ("1X 8 -1 0.2\n2M 8", "line 1: '1X' is not a tenor"),
        ("TN 8 -1 0.2\n2M 8", "line 1: 'TN' is not a tenor"),
        ("1M 8 x 0.2", "line 1, column 'rr25': 'x' is no quote"),
        ("1M 8\n2M", "line 2: 2M: the ATM vol is missing"),
        ("1M 8 1 1 1 1 1", "Add a header"),
        ("1M,8,3,-0,8,0,2", "decimal commas"),
        ("Tenor,ATM,RR35\n1M,8,1", "not 'RR35'"),
        ("Tenor,ATM bid\n1M,8", "'ATM bid' is one side"),
        ("1M -8", "1M: atm: -8 is out of range"),
        ("12M 8\n1Y 8", "both expire on"),
        ("99Y 8", "99Y is out of range"),
        ("30Y 150", "too high"),
        ("1M 8\n2M 8 -40 0.2", "EURUSD 2M: "),
        ("[pairs.EURUSD]\nspt = 1", "Did you mean spot"),
        ("[pairs.EURUSD]\nvols.1M = 8", "8 is not a table"),
        ("[pairs.EURUSD]\ndelta = 3\nvols.1M.atm = 8", "delta: 3 is unknown"),
        ("[pairs.GBPUSD]\nvols.1M.atm = 8", "no quotes for EURUSD"),
        ("format = 2", "format = 1"),
    ],
)
def test_bad_quotes_are_refused_with_their_place(text, words):
    with pytest.raises(InputError, match=words):
        Surface(parse_quotes(text, "EURUSD", **MARKET))


def test_a_vol_typed_as_a_decimal_gets_a_warning():
    (warning,) = Surface(parse_quotes("1M 0.1", "EURUSD", **MARKET)).warnings
    assert "If you meant 10%" in warning
