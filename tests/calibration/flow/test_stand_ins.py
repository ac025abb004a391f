"""Logs that give their pairs, sides, quotes and outcomes in other ways than the usual columns."""

import numpy as np
import pandas as pd
import pytest

from fxmm_core.calibration.flow.log import read_log
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.reading import read_table
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import InputError
from tests.calibration.flow.test_columns import IN_BASE, pasted, with_columns
from tests.calibration.flow.test_files import MIDS, PRICES, ROWS, assert_is_the_log

MARKUPS = ROWS["markup"].to_numpy()
PIPS = MARKUPS * MIDS / [1, 100, 1, 100]
BIDS, ASKS = MIDS * (1 - 1e-4 * MARKUPS), MIDS * (1 + 1e-4 * MARKUPS)
CLIENT_SIDES = ["sell", "buy", "buy", "sell"]
BOUGHT, SOLD = ["USD", "USD", "EUR", "JPY"], ["EUR", "JPY", "USD", "USD"]
DEALT = {"Client Side": ["buy", "buy", "sell", "buy"], "Dealt Ccy": ["USD", "USD", "USD", "JPY"]}
DEALT |= {"Dealt Amount": [1, 5, 2.5, 1500], "mid": MIDS}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("pair", {"Ccy1": ["EUR", "usd"] * 2, "Ccy2": ["USD", "JPY"] * 2}),
        ([], {"Base Ccy": ["EUR", "USD"] * 2, "Buy Ccy": BOUGHT, "Sell Ccy": SOLD}),
        (["pair", "side"], {"Client Buy Ccy": BOUGHT, "Client Sell Ccy": SOLD}),
        ("side", {"Bank Bought Currency": SOLD, "Bank Sold Currency": BOUGHT}),
        ("side", {"Client Side": ["SLD", "BOT", "bot", "sld"]}),
        ("side", {"Client Side": [2, 1, 1, 2]}),
        ("side", {"Client Side": ["Hit", "Lift", "paid", "given"]}),
        ("side", {"Client Side": ["Buy USD", "Buy USD", "buy eur", "We sell JPY"]}),
        ("side", {"Dealer Side": ["Bid", "Offer", "Ask", "Bid"]}),
        (["side", "size"], {"Client Amount": [-1, 5, 2.5, -10]}),
        ("size", {"Amount": IN_BASE, "Specified Ccy": ["EUR", "USD"] * 2, "mid": MIDS}),
        ("markup", {"Bid-Ask Spread (bps)": 2 * MARKUPS}),
        ("markup", {"Bid/Offer Spread (pips)": 2 * PIPS, "mid": MIDS}),
        ("markup", {"Half Spread (pips)": PIPS, "Mkt Bid": MIDS - 0.01, "Mkt Ask": MIDS + 0.01}),
        ("markup", {"Half Spread": 9, "Bid-Ask Spread": 9, "price": PRICES, "mid": MIDS}),
        ("markup", {"Markup ($/M)": 100 * MARKUPS}),
        ("markup", {"Margin (per million)": 100 * MARKUPS}),
        ("markup", {"price": PRICES, "Market Bid": MIDS - 0.01, "Market Offer": MIDS + 0.01}),
        ("markup", {"Our Bid": BIDS, "Our Ask": ASKS}),
        ("markup", {"Client Bid": ASKS, "Client Ask": BIDS}),
        (
            "markup",
            {"Our Bid": PRICES - [0, 1, 1, 0], "Our Ask": PRICES * [2, 1, 1, 2], "mid": MIDS},
        ),
        ("filled", {"Status": ["Partially Filled", "Won", "Covered", "Client Passed"]}),
        ("filled", {"OrdStatus": [2, 1, 8, "C"]}),
        ("filled", {"Dealt": ["Y", "Y", "", ""]}),
        ("filled", {"Rejected": ["N", "N", "Y", "Y"]}),
        ("filled", {"Rejected": ["", "", "Y", "Y"]}),
        ([], {"Rejected": "N", "Filled Qty": 1}),
        (["filled", "size"], {"Filled Qty": [1, 2, 0, ""], "Requested Qty": ROWS["size"]}),
    ],
)
def test_other_columns_give_the_same_requests(old, new):
    assert_is_the_log(read_log(pasted(with_columns(old, new))))


@pytest.mark.parametrize(
    ("old", "new", "answers"),
    [
        ("side", {"Client Side": ["Offer", "Bid", "Bid", "Offer"]}, ["client"]),
        ("side", {"Client Side": ROWS["side"]}, ["dealer"]),
        ("side", {"Action": ["Hit", "Lift", "Lift", "Hit"]}, ["Action=side"]),
        (["side", "size"], {"Amount": [1, -5, -2.5, 10]}, ["dealer"]),
        (["side", "size"], DEALT, ["Dealt Ccy=size and side currency"]),
        (["side", "size"], DEALT | {"Client Side": CLIENT_SIDES}, ["Dealt Ccy=size currency"]),
        ("size", {"size": IN_BASE, "In": ["EUR", "USD"] * 2, "mid": MIDS}, ["In=size currency"]),
        ([], {"Fee Ccy": "EUR"}, ["Fee Ccy=unused"]),
        (
            ["pair", "side", "size"],
            {"Client Buy Ccy": BOUGHT, "Client Sell Ccy": SOLD, "mid": MIDS}
            | {"Buy Amount": [1, 5, 2, 1500]},
            ["Buy Amount=size"],
        ),
        ("markup", {"Spread (bps)": 2 * MARKUPS}, ["Spread (bps)=full spread (bps)"]),
        ("markup", {"Edge (pips)": PIPS, "mid": MIDS}, ["Edge (pips)=markup (pips)"]),
        (
            "markup",
            {"price": PRICES, "Bid": MIDS - 0.01, "Ask": MIDS + 0.01},
            ["Bid=market bid", "Ask=market ask"],
        ),
        ("markup", {"Bid": BIDS, "Ask": ASKS}, ["Bid=quoted bid", "Ask=quoted ask"]),
        ("filled", {"Refused": ["N", "N", "Y", "Y"]}, ["Refused=missed"]),
        ("filled", {"Dealt Amount": [1, 5, 0, 0]}, ["Dealt Amount=filled size"]),
    ],
)
def test_the_questions_lead_to_the_same_requests(old, new, answers):
    file = pasted(with_columns(old, new))
    for answer in answers:
        with pytest.raises(Ambiguity) as raised:
            read_log(file)
        assert answer in raised.value.choices
        file = file.given(**{raised.value.option: answer})
    assert_is_the_log(read_log(file))


def test_one_side_of_a_quote_is_offered_as_nothing_else():
    with pytest.raises(Ambiguity) as raised:
        read_log(pasted(with_columns("markup", {"price": PRICES, "Bid": BIDS})))
    assert [*raised.value.choices] == ["Bid=quoted bid", "Bid=market bid"]


def test_a_column_of_rejections_is_never_read_as_fills():
    file = pasted(with_columns("filled", {"Rejected": [0, 0, 1, 1]}), filled_column="Rejected")
    assert_is_the_log(read_log(file))


def many(columns):
    rows = with_columns(["side", "size", "markup"], {"price": PRICES, "mid": MIDS} | columns)
    return pasted(pd.concat([rows.iloc[[0, 2, 3]]] * 10))


@pytest.mark.parametrize(
    "columns",
    [
        DEALT,
        DEALT | {"Client Side": CLIENT_SIDES},
        {"Client Amount (USD m)": [1, 5, -2.5, -10]},
        {"Client Amount (USD m)": [-1, 5, 2.5, -10]},
    ],
)
def test_prices_tell_which_currency_is_bought(columns):
    requests = read_log(many(columns)).requests[::10]
    assert requests["side"].tolist() == [0, 1, 0]
    np.testing.assert_allclose(requests[["size", "markup"]], [[1, 0.25], [2.5, 0.5], [10, 1]])


def test_quotes_through_the_mid_get_a_warning():
    log = read_log(many({"Bank Side": CLIENT_SIDES, "size": 1}))
    assert any(text.startswith("EURUSD: most quotes are better") for text in log.warnings)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("side", {"Client Side": "Buy GBP"}, "'Buy GBP' is not .* the pair's currencies"),
        (["side", "size"], {"Client Amount USD": [1, 5, -2, -1]}, "Add a column of sides"),
        ("pair", {"Ccy1": "EUR", "Ccy2": ""}, "is not a pair"),
    ],
)
def test_what_cannot_be_told_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        read_log(pasted(with_columns(old, new)))


@pytest.mark.parametrize("header", ["", "Pair,Volume,Spread,Hit ratio\n"])
def test_a_summary_is_sent_to_its_place(header):
    with pytest.raises(InputError, match=r"It is a summary.*--summary"):
        read_log(DataFile.pasted(f"{header}EURUSD,2500,0.6,35%\nUSDJPY,900,1,30%", "desk.csv"))


def test_any_format_applies_a_headers_party_to_a_bid_and_refuses_a_sides_currency():
    form = Format("deals", [Column("side", "", takes="party"), Column("size", "", "number")], "")
    reading = read_table(DataFile.pasted("Client Side,Size\nBid,1\nSLD,1\nBuy USD,1"), form)
    signs, parties = (cells := Cells(reading)).sides(reading.find("side"))
    assert (signs.tolist(), {*parties}) == ([1, -1, 0], {"client"})
    assert cells.sound.tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("title", "columns"),
    [
        ("RFQ report - amounts in EUR millions\n\n", {"size": [0.8, 4, 2, 8]}),
        ("Markups in pips\n", {"markup": PIPS}),
        ("", {"markup": PIPS, "Markup Unit": "pips"}),
    ],
)
def test_a_unit_outside_the_header_is_applied(title, columns):
    text = title + ROWS.assign(mid=MIDS, **columns).to_csv(index=False)
    assert_is_the_log(read_log(DataFile.pasted(text)))
