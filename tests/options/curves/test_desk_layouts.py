"""Tables by tenor whose cells, or whose other columns, say what a header leaves open."""

import pytest

import fxmm_core as fx
from fxmm_core.options.curves.tables import DEPOSIT, POINTS_FORMAT
from fxmm_core.options.curves.two_way import two_way
from fxmm_core.options.smile.quotes import parse_quotes
from fxmm_core.parsing.reading import read_table
from fxmm_core.parsing.sources import Ambiguity, DataFile
from tests.options.curves.test_tables import INPUTS, MARKET, POINTS, deposits, points


def pips(text, *market, **options):
    found = points(text, *market, **options).outright("3M").points
    return pytest.approx((found.bid, found.ask))


def quote(text, read_as=None):
    last = parse_quotes(DataFile.pasted(text).given(read_as), "EURUSD", **MARKET).tenors[-1]
    return pytest.approx([100 * x for x in (last.atm, *last.risk_reversals, *last.butterflies)])


def answered(read, text, *answers):
    """Give each answer in turn, once a question has offered it."""
    for count, answer in enumerate(answers):
        with pytest.raises(Ambiguity) as asked:
            read(text, read_as=answers[:count])
        assert answer in asked.value.choices
    return read(text, read_as=answers)


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,Points,Premium/Discount\n1M,41,Discount\n3M,121,Discount",
        "Tenor,Points,P/D\n1M,41,P\n3M,121,D",
        "Tenor,Points,Note\n3M,121,at a discount",
        "Tenor,Sign,Points\n1M,-,41\n3M,-,121",
        "Tenor,Points\n1M,41 dis\n3M,121 dis",
        "Tenor,Bid,Ask\n1M,41 Discount,40 Discount\n3M,121d,121d",
        "Tenor,Bid,Ask\n1M,149.59,149.60\n3M,148.79,148.79",
    ],
)
def test_a_discount(text):
    assert pips(text, "USDJPY", 150) == (-121, -121)


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,Spot,Outright\n3M,1.19,1.19535",
        "Tenor,Spot,Outright\n1M,1.19,1.19195\n3M,,1.19535",
        "Tenor,Outright\nCash,1.19\n1M,1.19195\n3M,1.19535",
        "Spot,1.19\nTenor,Outright\n3M,1.19535",
        "Spot ref: 1.19\nSpot date,25/03/2026\nTenor,Outright\n3M,1.19535",
        "Tenor,Outright bid,Outright ask\n3M,1.19535,1.19535\nSpot,1.19",
        "Tenor,Outright\nEURUSD Spot,1.19\n3M,1.19535",
        "RIC,Outright\nEUR=,1.19\nEUR1M=,1.19195\nEUR3M=,1.19535",
        "Tenor,Outright\nSpot,1.19\nSpot Next,1.1901\n3-Month,1.19535",
        "EURUSD,1.19\nTenor,Outright\n3M,1.19535",
        "Tenor,Outright\n3M,1.19535\nSpot rate: 1.19",
        "Tenor,Spot,Outright\n3M,25/03/2026,1.20535",
        "Pair,1M,3M\nEURUSD,19.5,53.5",
        "Pair,1M,3M\nGBPUSD,-1,-4\nEURUSD,19.5,53.5",
        "Tenor,Forward premium\n3M,53.5",
        "Tenor,EUR\n3M,53.5",
        "RIC,Tenor,Points\nGBP3M=,3M,-4\nEUR3M=,3M,53.5",
        "Tenor (months),Points\n3,53.5",
    ],
)
def test_the_points_of_a_table(text):
    assert pips(text) == (53.5, 53.5)


@pytest.mark.parametrize(
    "start",
    [
        *(f"Tenor,{sides}\n3M" for sides in ["Buy,Sell", "We buy,We sell", "Bank buys,Bank sells"]),
        *(f"Tenor,{sides}\n3M" for sides in ["Left,Right", "B,A", "LHS,RHS"]),
        *(f"{name},Bid,Ask\n3M" for name in ["Name", "Contract", "Forward"]),
        *(f"Name,Bid,Ask\n{cell}" for cell in ["EURUSD 3M FWD", "EUR3M=", "EUR3M BGN Curncy"]),
        "Tenor,Client sells,Client buys\n3M",
        "Plazo,Compra,Venta\n3M",
        "Expiration,Bid,Ask\nThree Months",
    ],
)
def test_other_names_for_tenors_and_sides(start):
    assert pips(f"{start},53.4,53.6") == (53.4, 53.6)


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("Months,Bid,Ask\n3,53.4,53.6", ["Months=tenor"]),
        ("Days,Bid,Ask\n92,53.4,53.6", ["Days=tenor"]),
        ("Tenor,Ours,Theirs\n3M,53.4,53.6", ["Ours=points bid", "Theirs=points ask"]),
        ("Tenor,Points bid,Points ask\n3M,0.00534,0.00536", ["Points bid=rate difference bid"]),
        ("Tenor,Bid,Ask\n3M,0.00534,0.00536", ["Bid=rate difference bid"]),
    ],
)
def test_the_offered_answers_give_the_points(text, answers):
    assert answered(pips, text, *answers) == (53.4, 53.6)


def test_typed_rows_and_rates_may_be_in_shorthand():
    assert pips("1M 19.40/60\n3M 53.40/60") == (53.4, 53.6)
    assert pips("3M 8.5/9") == (8.5, 9)
    assert vars(two_way("4.85/90", DEPOSIT)) == {"bid": 4.85, "ask": 4.9}


def test_tiny_points_may_be_pips():
    assert answered(pips, "Tenor,Points\n3M,0.1", "Points=points") == (0.1, 0.1)
    assert "tiny" in points({"3M": 0.1}).warnings[0]


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (points, "RIC,Tenor,Points\nGBP3M=,3M,53.5", "quotes 'GBP3M='"),
        (points, "GBPUSD forwards\nTenor,Points\n3M,53.5", "about GBPUSD"),
        (points, "Tenor,Premium,Discount\n1M,19,\n3M,,53", "signed points"),
        (points, "3M 121.50/25", "both sides in full"),
        (deposits, "Tenor,USD,,EUR\n1M,4,3M,2\n3M,4,6M,3", "different tenors"),
        (quote, "RIC,Tenor,ATM\nGBP3MO=,3M,8", "no quotes for EURUSD"),
        (quote, "USDJPY vols\nTenor,ATM\n3M,8", "no quotes for EURUSD"),
        (quote, "Tenor,Type,Delta,Vol\n3M,ATM,,8\n3M,RR,10,1", "Delta column"),
        (points, "Tenor,GBP\n3M,53.5", "names GBP"),
        (points, "Tenor,Points,P/D\n3M,-53.5,Premium", "negative quote"),
        (deposits, "Tenor,USD,Tenor,EUR\n1M,4,3M,2\n3M,4,6M,2.5", "different tenors"),
        (deposits, "Tenor,USD thing\n3M,4", "EUR are missing. Add"),
        (deposits, "Currency,Tenor,Rate\nUSD,3M,4\nUSD,3M,5", "given twice"),
        (quote, "Tenor,25D Put,ATM,25D Call\n3M,8.4,8.4,8.9", "--butterfly smile"),
        (quote, "Tenor,ATM,RR25,Favours,BF25\n3M,8.4,0.5,USD puts,0.25", "no clear sign"),
        (quote, "Tenor,Type,Vol\n3M,ATM,8.4\n3M,Skew,1", "cells under 'Type'"),
    ],
)
def test_what_would_mislead_is_refused(read, text, message):
    with pytest.raises(fx.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("low", "high"),
    [("Deposit", "Lending"), ("Depo", "Loan"), ("Borrow", "Lend"), ("Lend", "Borrow")],
)
def test_deposit_and_lending_rates_are_two_sides(low, high):
    text = f"Tenor,EUR {low},EUR {high},USD {high},USD {low}\n3M,1.9,2.1,4.1,3.9"
    assert deposits(text).pillars == deposits("3M 1.9 2.1 3.9 4.1").pillars


@pytest.mark.parametrize(
    "text",
    [
        *(f"Tenor,{each}\n3M,2,4" for each in ["€STR,SOFR", "Euribor,Term SOFR", "EURIBOR,LIBOR"]),
        *(f"Tenor,{each}\n3M,2,4" for each in ["EUR Libor,USD Libor", "Euro,Dollar"]),
        *(f"Tenor,{each}\n3M,4,2" for each in ["USD zero,EUR zero", "US Dollar,Euro"]),
        "Tenor,USD,Tenor,EUR\n3M,4,3M,2",
        "Currency,1M,3M\nUSD,,4\nEUR,,2",
        "Currency,Tenor,Rate\nUSD,3M,4\nGBP,3M,5\nEUR,3M,2",
        "Tenor,Ccy,Bid,Ask\n3M,USD,4,4\n3M,EUR,2,2",
    ],
)
def test_other_names_for_rates(text):
    assert deposits(text).pillars == deposits("3M 2 4").pillars


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,ATM,RR25,Favours,BF25\n1M,8,0.4,Calls,0.2\n3M,8.4,0.5,Puts,0.25",
        "Tenor,ATM,RR25,BF25\n3-Month,8.4,0.5 put,0.25",
        ",1M,3M\nATM,8,8.4\nRR25,0.4,-0.5\nBF25,0.2,0.25",
        "Tenor,σATM,σRR25,σBF25\n3M,8.4,-0.5,0.25",
        "Tenor,ATM,25d Riskies,SM25\n3M,8.4,-0.5,0.25",
        "Name,ATM,25d Reversal,25d STG\n3M,8.4,-0.5,0.25",
        "Tenor,Type,Vol\n1M,ATM,8\n3M,ATM,8.4\n3M,25D RR,-0.5\n3M,25D BF,0.25",
        "Tenor,Type,Bid,Ask\n3M,ATM,8.3,8.5\n3M,RR25,-0.6,-0.4\n3M,BF25,0.2,0.3",
    ],
)
def test_other_layouts_of_vols(text):
    assert quote(text) == [8.4, -0.5, 0.25]


def test_deltas_on_a_second_header_row():
    text = "Tenor,ATM,RR,,BF,\n,,10D,25D,10D,25D\n3M,8.4,0.9,0.5,0.8,0.25"
    assert quote(text) == [8.4, 0.5, 0.9, 0.25, 0.8]


def test_a_missing_wing_is_not_zero_while_a_column_may_hold_it():
    text = "Tenor,ATM,Skew,Smile\n3M,8.4,0.5,0.25"
    assert answered(quote, text, "Skew=RR25", "Smile=BF25") == [8.4, 0.5, 0.25]


def test_the_reading_says_what_was_decided(run):
    printed = run(*POINTS, INPUTS / "points_terminal_sheet.tsv")[1]
    assert ("outright bid" in printed, "points or" in printed) == (True, False)
    reading = read_table(DataFile.pasted("Name,LHS,RHS\n3M,1,2"), POINTS_FORMAT)
    assert reading.meanings[0] == "tenor"
