"""The market editor's grids."""

import pytest
from hypothesis import given, settings

import fxmm_core as fx
from fxmm_core.dealer.market.grids.fill import grids_of
from fxmm_core.dealer.market.grids.read import GridError, market_of_grids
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
