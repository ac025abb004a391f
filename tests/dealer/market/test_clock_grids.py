"""Markouts, the trading day and events in the editor's grids."""

from dataclasses import replace

import pytest

import fxmm_core as fx
from fxmm_core.dealer.market.grids.fill import grids_of
from fxmm_core.dealer.market.grids.paste import GridPaste
from fxmm_core.dealer.market.grids.read import market_of_grids
from fxmm_core.dealer.market.grids.reader import GridError
from fxmm_core.parsing.sources import Ambiguity, DataFile

FLAT = fx.load_market("triangle")
DESK = fx.edit_market(
    replace(fx.load_market("triangle-toxic"), markout_seconds=20.0),
    rules={"skew_shown": {"T1": 0.25}, "position_limits": {"GBP": 30}},
    day={
        "timezone": "Asia/Tokyo",
        "flow": {"default": [0, 1, 2, 1], "GBPUSD": [0, 3, 1, 1]},
        "volatility": {"GBP": [1, 2, 3, 4]},
        "hedge_cost": [2, 1, 1, 3],
    },
    events=[{"name": "BoE", "at": "12:00", "move": {"GBP": 25}}],
)


def renamed(market, old, new):
    grids = grids_of(market)
    for row in (row for rows in grids.values() for row in rows):
        for key in row.keys() & {"currency", "pair", "tier", "reference"}:
            row[key] = row[key].replace(old, new)
    return market_of_grids(grids, market)


def pasted(market, grid, text, top=0, left=0, **read_as):
    grids = grids_of(market)
    grids["zone"][0]["timezone"] = "Asia/Tokyo" if grid in ("day", "events") else ""
    file = DataFile.pasted(text).given(read_as)
    return market_of_grids(GridPaste(grids, grid, top, left, file).apply()[0], market)


def test_a_desk_survives_its_grids_with_its_marks():
    marked = replace(DESK, assumed=("EURUSD.markout", "day.events", "day.flow"))
    for market in (marked, fx.load_market("eurusd-payrolls")):
        assert market_of_grids(grids_of(market), market) == market


@pytest.mark.parametrize(("old", "new"), [("GBP", "AUD"), ("T1", "Funds"), ("USD", "CAD")])
def test_renaming_there_and_back_loses_nothing(old, new):
    there = renamed(DESK, old, new)
    assert there != DESK
    assert renamed(there, new, old) == DESK


def test_a_row_moved_into_another_tier_takes_that_tiers_share_of_the_skew():
    grids = grids_of(DESK)
    del grids["clients"][1]
    grids["clients"][0]["tier"] = "T2"
    assert market_of_grids(grids, DESK).rules == DESK.rules


def test_removing_a_currency_takes_only_its_own_and_asks_about_its_event():
    grids = grids_of(DESK)
    for name, key in (("currencies", "currency"), ("pairs", "pair"), ("clients", "pair")):
        grids[name] = [row for row in grids[name] if "GBP" not in row[key]]
    with pytest.raises(GridError, match="No currency moves"):
        market_of_grids(grids, DESK)
    market = market_of_grids(grids | {"events": []}, DESK)
    assert market.day == DESK.day.only(["EUR", "EURUSD"])
    assert (market.markout == DESK.markout[:2]).all()


@pytest.mark.parametrize(
    ("grid", "row", "column", "text", "message"),
    [
        ("clients", 1, "markout", "1; 2", "2 numbers for 5 sizes"),
        ("clients", 1, "markout", "-0.3", "out of range"),
        ("zone", 0, "timezone", "London", "Europe/London"),
        ("zone", 0, "timezone", "", "need a time zone"),
        ("day", 0, "from", "01:00", "begins at midnight"),
        ("day", 1, "from", "0:00", "here twice"),
        ("day", 1, "from", "25:00", "not a time of day"),
        ("day", 1, "from", "06:01", "five minutes"),
        ("day", 1, "flow", "", "0 for no flow"),
        ("day", 1, "hedge_cost", "0", "out of range"),
        ("events", 0, "name", "", "Name the event"),
        ("events", 0, "at", "noon", "not a time of day"),
    ],
)
def test_a_fault_names_its_cell(grid, row, column, text, message):
    grids = grids_of(DESK)
    grids[grid][row][column] = text
    with pytest.raises(GridError, match=message) as raised:
        market_of_grids(grids, DESK)
    assert [fault[:2] for fault in raised.value.faults] == [(grids[grid][row]["id"], column)]


def test_markouts_are_pasted_by_tier_or_by_size():
    market = pasted(FLAT, "clients", "Tier\tMarkout (bps)\nT2\t0,4")
    assert market == fx.edit_market(FLAT, markout={"T2": 0.4})
    by_size = pasted(FLAT, "clients", "1; 2; 3; 4; 5\n6", 0, 14).markout[:2]
    assert by_size.tolist() == [[1, 2, 3, 4, 5], [6] * 5]
    with pytest.raises(Ambiguity):
        pasted(FLAT, "clients", "Tier\tMarkout (pips)\nT2\t0.4")


@pytest.mark.parametrize(
    ("market", "text", "left", "flow"),
    [
        (FLAT, "\n".join(map(str, range(24))), 1, range(24)),
        (FLAT, "Hour\tRequests\n0\t5\n8\t20\n16\t7\nGrand Total\t32", 0, [5, 20, 7]),
        (FLAT, "Flow;Time\n0;12:00 AM\n2,5;6:00 AM\n0;6:00 PM", 0, [0, 2.5, 2.5, 0]),
        (DESK, "00:00-12:00\t40%\n12:00-24:00\t60%", 0, [0.4, 0.4, 0.6, 0.6]),
        (DESK, "Time\tFlow\n06:00\t7\n09:00\t8", 0, [0, 0, 7, 8, 2, 2, 1, 1]),
        (DESK, "Time\tFlow\n12:00\t9", 0, [0, 1, 9, 1]),
    ],
)
def test_a_pasted_profile_goes_by_its_times(market, text, left, flow):
    day = pasted(market, "day", text, 0, left).day
    assert dict(day.flow)["default"] == tuple(flow)
    for _, costs in day.hedge_cost:
        assert costs[:: len(costs) // 4] == (2, 1, 1, 3)


def test_a_pasted_profile_may_be_a_pairs_or_a_currencys():
    text = "Time\tEUR/USD flow\tVol GBP\tX\n00:00\t1\t3\t5\n12:00\t2\t4\t6"
    day = pasted(FLAT, "day", text, X="EURGBP hedge cost").day
    assert (day.flow, day.volatility) == ((("EURUSD", (1, 2)),), (("GBP", (3, 4)),))
    assert day.hedge_cost == (("EURGBP", (5, 6)),)


@pytest.mark.parametrize(
    "text", ["Event\tTime\tGBP\tEUR (bps)\nUS CPI\t1:30 PM\t\t20", "US CPI\t13:30\t20"]
)
def test_an_event_is_pasted(text):
    old, new = pasted(DESK, "events", text, 1).events
    assert (old, new.name, new.at, new.move) == (*DESK.events, "US CPI", 48_600, (("EUR", 20),))
