"""A desk's own rule, and the marks of assumed values, in the editor's grids."""

from dataclasses import replace

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.market.assumed import with_marks
from fxmm_core.dealer.market.grids.desk import with_desk_cells
from fxmm_core.dealer.market.grids.fill import grids_of
from fxmm_core.dealer.market.grids.paste import GridPaste
from fxmm_core.dealer.market.grids.read import market_of_grids
from fxmm_core.dealer.market.grids.reader import GridError
from fxmm_core.dealer.solvers.desk_start import starting_desk
from fxmm_core.dealer.solvers.own_desk import desk_policy
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError
from tests.markets import DESK_SAMPLE, SAMPLE

MARKET = fx.load_market(DESK_SAMPLE)
TABLE = {
    "netting": "pair",
    "clip_seconds": 10,
    "EURUSD": {
        "markups": {"Banks": [0.2, 0.25, 0.35], "Real money": 0.45},
        **{"skew": 0.01, "band": 12, "clip": 5, "skew_from": {"GBP": 0.004}},
    },
    "GBPUSD": {"markups": {"Banks": 0.35}, "skew": 0.02, "band": 8, "clip": 3},
    "EURGBP": {"markups": {"Banks": 0.5}, "skew": 0},
}


def table_of(grids):
    return market_of_grids(grids, MARKET).desk.table()


def pasted(grid, text, top=0, left=0, market=MARKET):
    grids, _ = GridPaste(grids_of(market), grid, top, left, DataFile.pasted(text)).apply()
    return market_of_grids(grids, market)


def test_the_sample_reads_as_written_and_survives_its_grids():
    assert MARKET.desk.table() == TABLE
    assert market_of_grids(grids_of(MARKET), fx.load_market("eurusd")) == MARKET


def test_the_rule_follows_new_names():
    def renamed(text):
        return text.replace("GBP", "CHF").replace("USD", "CAD").replace("Banks", "Brokers")

    grids = grids_of(MARKET)
    for row in (row for rows in grids.values() for row in rows):
        row |= {key: renamed(text) for key, text in row.items() if key != "was"}
    assert repr(table_of(grids)) == renamed(repr(MARKET.desk.table()))


def test_a_new_size_takes_the_nearest_markup_and_a_removed_one_only_its_own():
    grids = grids_of(MARKET)
    grids["sizes"] = [*grids["sizes"][1:], {"id": "a", "size": "25"}, {"id": "b", "size": "3"}]
    grids["clients"][1]["markup:a"] = "0,9"
    expected = {"Banks": [0.25, 0.35, 0.35, 0.25], "Real money": [0.45, 0.45, 0.9, 0.45]}
    assert table_of(grids)["EURUSD"]["markups"] == expected


def test_a_removed_currency_takes_only_its_own_parts():
    grids = grids_of(MARKET)
    del grids["currencies"][1], grids["pairs"][1:], grids["clients"][2:]
    kept = {key: value for key, value in TABLE["EURUSD"].items() if key != "skew_from"}
    assert table_of(grids) == {"netting": "pair", "clip_seconds": 10, "EURUSD": kept}


@pytest.mark.parametrize(
    ("grid", "column", "text", "message"),
    [
        ("pairs", "clip", "", "both the band and the clip"),
        ("pairs", "skew", "1 pips", "another unit"),
        ("clients", "markup", "wide", "not a number"),
        ("desk", "netting", "book", "currency or pair"),
        ("book", "markout_seconds", "-1", "out of range"),
    ],
)
def test_a_fault_names_its_cell(grid, column, text, message):
    grids = grids_of(MARKET)
    grids[grid][0][column] = text
    with pytest.raises(GridError, match=message) as raised:
        table_of(grids)
    assert raised.value.faults[0][:2] == (grids[grid][0]["id"], column)


@pytest.mark.parametrize(
    ("text", "top", "left", "markups"),
    [
        ("Pair\tTier\tMarkup (bps)\nGBP/USD\tbanks\t0.6", 0, 0, 0.6),
        ("Tier\t1 M\t10 M\nBanks\t0.3\t0.7", 0, 0, [0.3, 0.35, 0.7]),
        ("GBPUSD\tBanks\t0.6", 0, 0, 0.6),
        ("0.4\t\t0.5", 2, 2, [0.4, 0.5, 0.4]),
    ],
)
def test_markups_are_pasted_by_name_or_place(text, top, left, markups):
    market = pasted("markups", text, top, left)
    assert market.desk.table()["GBPUSD"]["markups"] == {"Banks": markups}
    assert replace(market, desk=MARKET.desk) == MARKET


def test_skews_are_pasted_and_add_no_pair():
    rule = pasted("skews", "Pair\tSkew, bps per M\tBand, M\tClip, M\nGBPUSD\t0.03\t20\t4").desk
    assert rule.table()["GBPUSD"] == TABLE["GBPUSD"] | {"skew": 0.03, "band": 20, "clip": 4}
    with pytest.raises(InputError, match="no row for 'USDJPY'"):
        pasted("skews", "Pair\tSkew\nUSDJPY\t0.03")
    with pytest.raises(InputError, match="past this grid's last row"):
        pasted("skews", "0.1\n0.2", 2, 1)


@pytest.mark.parametrize(
    ("grid", "text", "struck"),
    [
        ("pairs", "Pair\tEta\nGBPUSD\t2e-5", {"eta"}),
        ("pairs", "Pair\tPsi\nGBPUSD\t0.2", set()),
        ("clients", "Pair\tTier\tBeta\nGBPUSD\tBanks\t5", {"beta"}),
        ("clients", "Pair\tTier\tAlpha\nGBPUSD\tBanks\t-1", {"hit_ratio"}),
    ],
)
def test_a_mark_goes_with_its_own_value(grid, text, struck):
    kinds = {"eta", "beta", "hit_ratio"}
    marked = with_marks(MARKET, (f"GBPUSD.{kind}" for kind in kinds))
    assert {*pasted(grid, text, market=marked).assumed} == {f"GBPUSD.{k}" for k in kinds - struck}


@pytest.mark.parametrize("name", ["eurusd", "lopsided", "eurusd-payrolls", SAMPLE])
def test_the_start_is_a_complete_rule(name):
    market = fx.load_market(name)
    started = market_of_grids(with_desk_cells(grids_of(market), starting_desk(market)), market)
    assert np.isfinite(desk_policy(started).desk.band).any()


def test_the_start_is_like_the_model_and_keeps_what_is_typed():
    market = fx.edit_market(fx.load_market("eurusd"), impact=0)
    model, (rule,) = fx.solve(market), starting_desk(market).rules
    assert rule.band == pytest.approx(market.psi[0] / (2 * model.value.A[0, 0]), rel=0.05)
    desk = desk_policy(market.with_desk({"EURUSD": rule.table()}))
    gaps = desk.markups_at(np.array([rule.band])) - model.markups_at(np.array([rule.band]))
    assert np.abs(np.average(gaps, 2, market.intensity * market.sizes)).max() < 0.03
    assert with_desk_cells(grids_of(MARKET), starting_desk(MARKET)) == grids_of(MARKET)
