"""The market editor's grids."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fxmm_core as fx
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.dealer.market.grids.fill import grids_of
from fxmm_core.dealer.market.grids.paste import GridPaste
from fxmm_core.dealer.market.grids.read import market_of_grids
from fxmm_core.dealer.market.grids.reader import GridError
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import InputError
from tests.markets import SAMPLE, markets

FIVE = fx.load_market("five")


@settings(max_examples=15)
@given(markets)
def test_a_market_survives_its_grids(market):
    assert market_of_grids(grids_of(market), market) == market


def test_rules_a_close_and_blank_rows_change_nothing():
    market = fx.edit_market(fx.load_market(SAMPLE), rules={"max_skew": 1}, phi=0.5)
    grids = {name: [*rows, {"id": name}] for name, rows in grids_of(market).items()}
    assert market_of_grids(grids, market) == market


@pytest.mark.parametrize(("text", "value"), [("45,5", 45.5), ("0,125", 0.125), (" 1,5E+01 ", 15)])
def test_a_decimal_comma_is_read(text, value):
    grids = grids_of(FIVE)
    grids["currencies"][0]["volatility"] = text
    assert market_of_grids(grids, FIVE).volatility[0] == value


@pytest.mark.parametrize(
    ("grid", "column", "text", "message"),
    [
        ("currencies", "volatility", "1,200", "ambiguous"),
        ("currencies", "volatility", "7.1%", "another unit"),
        ("currencies", "currency", "eur", "here twice"),
        ("currencies", "currency", "USD", "is the reference"),
        ("sizes", "size", "1.0", "here twice"),
        ("pairs", "pair", "USD/EUR", "has this pair as EURUSD"),
        ("pairs", "pair", "AUDUSD", "AUD is not in the market"),
        ("pairs", "eta", "", "empty"),
        ("clients", "tier", "T1", "here twice"),
        ("clients", "beta", "1; 2", "2 numbers for 5 sizes"),
        ("clients", "bid:0", "-1", "out of range"),
    ],
)
def test_a_fault_names_its_cell(grid, column, text, message):
    grids = grids_of(FIVE)
    grids[grid][1][column] = text
    with pytest.raises(GridError, match=message) as raised:
        market_of_grids(grids, FIVE)
    assert raised.value.faults[0][:2] == (grids[grid][1]["id"], column)


def test_impossible_correlations_come_with_a_repair():
    grids = grids_of(FIVE)
    rows = {row["id"]: row for row in grids["currencies"]}
    grids["currencies"][1][f"rho:{next(iter(rows))}"] = "-0.95"
    with pytest.raises(GridError, match="not jointly possible") as raised:
        market_of_grids(grids, FIVE)
    for row, column, text in raised.value.repairs:
        rows[row][column] = text
    assert -0.95 < market_of_grids(grids, FIVE).correlation[0, 1] < -0.7


def pasted(grid, text, top=0, left=0, **read_as):
    file = DataFile.pasted(text).given(read_as)
    return GridPaste(grids_of(FIVE), grid, top, left, file).apply()


def after(*paste, **read_as):
    return market_of_grids(pasted(*paste, **read_as)[0], FIVE)


@pytest.mark.parametrize(
    ("header", "cell", "volatility"),
    [
        ("Vol (% p.a.)", "7.1", 710 / 252**0.5),
        ("Annual vol", "7,1%", 710 / 252**0.5),
        ("Vol (bps p.a.)", "710", 710 / 252**0.5),
        ("Daily vol (%)", "0.45", 45),
        ("Volatility, bps/\u2060√day", "45", 45),
        ("σ", "45", 45),
    ],
)
def test_a_pasted_volatility_is_converted(header, cell, volatility):
    for text, top in ((f"Ccy\t{header}\nGBP\t{cell}\n", 0), (f"{header}\n{cell}", 1)):
        market = after("currencies", text, top)
        assert market.volatility[1] == pytest.approx(volatility)
        assert market.volatility[0] == FIVE.volatility[0]


@pytest.mark.parametrize(
    ("grid", "text"),
    [
        ("currencies", "Ccy\tVol (%)\nEUR\t7.1"),
        ("currencies", "Ccy\tVol\nEUR\t7.1%"),
        ("currencies", "Ccy\tVol p.a.\nEUR\t0.071"),
        ("currencies", "Ccy\tVol (weekly)\nEUR\t100"),
        ("currencies", "Ccy\tVol\nEUR\t1,250"),
        ("currencies", "Ccy\tImpact (bps per bn)\nEUR\t5"),
        ("currencies", "Ccy\tImpact (pips)\nEUR\t5"),
        ("clients", "Pair\tTier\tBeta (per pip)\nEURUSD\tT1\t5"),
        ("pairs", "Pair\tEta p.a.\nEURUSD\t5"),
        ("sizes", "Size (EUR)\n1\n2"),
    ],
)
def test_a_pasted_unit_that_is_in_doubt_is_asked_about(grid, text):
    with pytest.raises(Ambiguity):
        pasted(grid, text)


def test_a_spread_in_pips_is_converted_at_its_pairs_spot():
    market = after("pairs", f"Spread (pips),Symbol,Spot\n0.6,{FIVE.pairs[2]},150\n0.5,eurusd,1.25")
    pip = pip_size(CurrencyPair.parse(FIVE.pairs[2]))
    assert market.psi[[0, 2]] == pytest.approx([0.4, 0.6 * pip / 150 * 1e4])
    assert after("pairs", "Pair\tBid/ask spread (bps)\nEURUSD\t0.5").psi[0] == 0.25
    grids = grids_of(FIVE)
    grids["pairs"][0]["spot"] = ""
    with pytest.raises(InputError, match="needs a spot"):
        GridPaste(grids, "pairs", 0, 0, DataFile.pasted("Pair\tSpread (pips)\nEURUSD\t1")).apply()


@pytest.mark.parametrize(
    ("grid", "text", "top", "left", "column", "cells"),
    [
        ("currencies", "45,5\r\n50\r\n", 1, 1, "volatility", ["45.5", "50"]),
        ("currencies", "0.1\t\n\t\n0.3\t1", 0, 2, "impact", ["0.1", "", "0.3"]),
        ("currencies", "AUD\nNZD", 4, 0, "currency", ["AUD", "NZD"]),
        ("currencies", "#REF!\n50", 0, 1, "volatility", ["#REF!", "50"]),
        ("currencies", "NA\n50", 0, 1, "volatility", ["NA", "50"]),
        ("currencies", "```\nCcy,Vol\nEUR,50\n```", 0, 0, "volatility", ["50"]),
        ("clients", "Real money\nTier 2", 0, 1, "tier", ["Real money", "Tier 2"]),
        ("clients", "1; 2; 3\n4", 0, 3, "beta", ["1; 2; 3", "4"]),
        ("pairs", "AUD/USD\t0.20\t2e-5", 10, 0, "psi", ["0.20"]),
        ("sizes", "500k\n2m\n3", 0, 0, "size", ["0.5", "2", "3"]),
        ("sizes", "Size, M\n2\n3", 1, 0, "size", ["2", "3"]),
        ("book", "Reference\tRisk\u00a0aversion\u00a0γ\nUSD\t7", 0, 0, "gamma", ["7"]),
        ("pairs", "Speed cost η\tPower φ\n0.5\t1", 2, 0, "eta", ["0.5"]),
        ("currencies", "Impact, bps\u00a0per\u00a0M\n0.5\n1", 2, 0, "impact", ["0.5", "1"]),
        ("clients", "α\tβ, per\u00a0bps\n-1\t7", 2, 0, "beta", ["7"]),
    ],
)
def test_a_block_that_names_no_rows_lands_at_the_selection(grid, text, top, left, column, cells):
    grids, _ = pasted(grid, text, top, left)
    assert [row.get(column) for row in grids[grid][top : top + len(cells)]] == cells


def test_a_triangle_of_correlations_goes_by_its_names():
    grids, remarks = pasted("currencies", "\tAUD\tEUR\tUSD\nAUD\t1\t\t\nEUR\t35%\t1\t0", 2, 2)
    euro, aussie = grids["currencies"][0], grids["currencies"][-1]
    assert euro[f"rho:{aussie['id']}"] == aussie[f"rho:{euro['id']}"] == "0.35"
    assert "'USD'" in remarks[0]


@pytest.mark.parametrize("header", ["5 M\t1 M\t5 M", "Bid 5\tOn your bid 1 M\t5m ask"])
def test_pasted_requests_go_by_side_and_size(header):
    market = after("clients", f"Tier\tPair\t{header}\nT2\tEUR/USD\t7\t8\t9")
    assert market.intensity[1, :, :2].tolist() == [[8, 7], [FIVE.intensity[1, 1, 0], 9]]


def test_the_user_can_say_what_a_pasted_column_is():
    assert (
        after("currencies", "Ccy\tRisk\nEUR\t1", Risk="volatility (% a day)").volatility[0] == 100
    )
    assert after("currencies", "1\n2", 0, 2, **{"1": "volatility (% a day)"}).volatility[1] == 200
    assert after("clients", "Pair\tN\nEURUSD\t3", N="ask 5 M").intensity[:2, 1, 1].tolist() == [
        3,
        3,
    ]


def test_a_small_volatility_without_a_unit_is_remarked_on():
    assert "% a year" in pasted("currencies", "Ccy\tVol\nEUR\t7.1")[1][0]
    assert not pasted("currencies", "Ccy\tVol\nEUR\t45")[1]


@settings(max_examples=10, derandomize=True)
@given(st.permutations(range(5)))
def test_the_order_of_pasted_columns_changes_nothing(order):
    rows = [["Ccy", "Vol (% p.a.)", "Desk", "Impact", "EUR"], ["GBP", "8", "G10", "0.01", "0.55"]]
    texts = [
        "\n".join("\t".join(row[n] for n in each) for row in rows) for each in (order, range(5))
    ]
    assert after("currencies", texts[0]) == after("currencies", texts[1]) != FIVE
