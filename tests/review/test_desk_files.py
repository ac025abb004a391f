"""A desk's files in many layouts give the same records."""

from argparse import ArgumentParser
from inspect import signature

import numpy as np
import pandas as pd
import pytest

from fxmm_core.cli.review_files import add_file_options, file_options
from fxmm_core.dealer.market.limits import MAX_TIERS
from fxmm_core.figures.review.files import files_board
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.review.desk.files import read_desk_files
from fxmm_core.support.errors import InputError
from tests.review import known_desk
from tests.review.desk_tables import (
    AMOUNT,
    PAIR,
    SIDE,
    TIME,
    assert_same,
    expected,
    left_out,
    read,
    signs,
    tables,
    true_mids,
    turned,
)


def test_the_known_desk_reads_as_pandas_reads_it_and_raises_no_alarm():
    shares = []
    records = read_desk_files(
        known_desk.FILLS, hedges=known_desk.HEDGES, mids=known_desk.MIDS, progress=shares.append
    )
    truth = known_desk.known_records().trades
    pd.testing.assert_frame_equal(records.trades[truth.columns], truth, check_categorical=False)
    assert not (records.warnings)
    assert not (records.corrections)
    assert not (len(records.left_out))
    assert records.finest_horizon("EURUSD") == 5
    assert shares == sorted(shares)
    assert len(shares) > 5
    assert "7,684" in files_board(records).text()


def test_a_client_may_be_called_na(tmp_path):
    fills = pd.read_csv(known_desk.FILLS)
    clients = known_desk.known_records().fills["client"]
    fills.replace({clients.iloc[0]: "NA"}).to_csv(tmp_path / "fills.csv", index=False)
    found = read_desk_files(tmp_path / "fills.csv", mids=known_desk.MIDS).fills["client"]
    assert (found == "NA").sum() == (clients == clients.iloc[0]).sum()


def clients_side(t):
    return turned(t).rename(columns={SIDE: "Counterparty Side"})


def other_headers(t):
    names = {TIME: "TransactTime", PAIR: "Symbol", SIDE: "Way", AMOUNT: "LastQty", "Rate": "LastPx"}
    t = t.assign(**{PAIR: t[PAIR].str.replace(r"(...)(...)", r"\1/\2", regex=True)})
    return t.rename(columns=names | {"Client": "Account", "Segment": "Client Type"})


def signed_millions(t):
    return t.assign(**{"Amount (M)": signs(t) * t.pop(AMOUNT) / 1e6}).drop(columns=SIDE)


def two_currencies_and_a_clock(t):
    pair, time = t.pop(PAIR), t.pop(TIME)
    day, clock = time.dt.strftime("%d-%b-%Y"), time.dt.strftime("%H:%M:%S.%f")
    value = (time + pd.offsets.BDay(2)).dt.strftime("%d/%m/%Y")
    return t.assign(
        **{"Value Date": value}, Date=day, Time=clock, Base=pair.str[:3], Term=pair.str[3:]
    )


def quote_amounts(t):
    return t.assign(**{"Quote Amount": t.pop(AMOUNT) * t["Rate"]})


def dollar_amounts(t):
    return t.assign(**{"USD Amount": t.pop(AMOUNT) * t["Rate"].where(t[PAIR] == "EURUSD", 1)})


def signed_dollar_amounts(t):
    t[AMOUNT] *= signs(t)
    return dollar_amounts(t).drop(columns=SIDE)


def two_signed_amounts(t):
    bought = signs(t) * t.pop(AMOUNT)
    return t.assign(**{AMOUNT: bought, "Term Amount": -bought * t.pop("Rate")}).drop(columns=SIDE)


def dealt_currency(t):
    is_quote = np.arange(len(t)) % 3 == 0
    dealt = np.where(is_quote, t[PAIR].str[3:], t[PAIR].str[:3])
    amount = t.pop(AMOUNT) * t["Rate"].where(is_quote, 1)
    return t.assign(**{"Dealt Ccy": dealt, "Dealt Amount": amount})


def sides_of_the_dealt_currency(t):
    return turned(dealt_currency(t), np.arange(len(t)) % 3 == 0)


def bought_and_sold_legs(t):
    buys, pair, amount = t.pop(SIDE) == "Buy", t.pop(PAIR), t.pop(AMOUNT)
    base, quote, other = pair.str[:3], pair.str[3:], amount * t["Rate"]
    t["Buy Ccy"], t["Buy Amount"] = base.where(buys, quote), amount.where(buys, other)
    t["Sell Ccy"], t["Sell Amount"] = quote.where(buys, base), other.where(buys, amount)
    return t


def bought_or_sold(t):
    buys, amount = t.pop(SIDE) == "Buy", t.pop(AMOUNT)
    return t.assign(Bought=amount.where(buys), Sold=amount.where(~buys))


def inverted(t):
    pair = t[PAIR].str[3:] + t[PAIR].str[:3]
    return turned(t).assign(**{PAIR: pair, AMOUNT: t[AMOUNT] * t["Rate"], "Rate": 1 / t["Rate"]})


def month_first(t):
    return t.assign(**{TIME: t[TIME].dt.strftime("%m/%d/%Y %H:%M:%S.%f")})


def in_tokyo(t):
    return t.assign(**{TIME: t[TIME].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")})


@pytest.mark.parametrize(
    "rewrite",
    [
        clients_side,
        other_headers,
        signed_millions,
        two_currencies_and_a_clock,
        quote_amounts,
        dollar_amounts,
        signed_dollar_amounts,
        two_signed_amounts,
        dealt_currency,
        sides_of_the_dealt_currency,
        bought_and_sold_legs,
        bought_or_sold,
        inverted,
        month_first,
        in_tokyo,
    ],
)
def test_a_layout_needs_no_answer(rewrite):
    fills, hedges, _ = tables()
    records = read(rewrite(fills), rewrite(hedges))
    assert_same(records)
    assert not records.corrections
    assert len(records.warnings) == 2 * (rewrite is sides_of_the_dealt_currency)


@pytest.mark.parametrize(
    ("column", "mark", "usual"),
    [("Client", "EBS", None), ("Trade Type", "Cover", "Client"), ("Flag", "AUTO_HEDGE", "")],
)
def test_hedges_may_be_rows_of_the_blotter(column, mark, usual):
    fills, hedges, _ = tables()
    fills = fills if usual is None else fills.assign(**{column: usual})
    records = read(pd.concat([fills, hedges.assign(**{column: mark})]), ())
    assert_same(records)
    assert not (records.warnings)
    assert not (records.corrections)


def test_hedges_under_a_banks_name_are_found_by_their_prices_or_named():
    fills, hedges, _ = tables()
    blotter = pd.concat([fills, hedges.assign(Client=np.resize(["EBS", "Northern"], len(hedges)))])
    assert_same(records := read(blotter, ()))
    assert "read as hedges" in records.corrections[0]
    assert "Northern" not in records.corrections[0]
    assert_same(records := read(blotter, (), hedge_where="Client=northern"))
    assert not records.corrections


def test_clients_with_a_hedges_words_stay_clients():
    fills = tables()[0].replace({"Fund": "Hedge Fund", "Broker": "ECN"}).assign(Venue="EBS")
    assert_same(read(fills), but=["tier"])


def test_a_hedge_in_both_places_counts_once():
    fills, hedges, _ = tables()
    records = read(pd.concat([fills, hedges.assign(Client="LP 1")]), hedges)
    assert_same(records)
    assert left_out(records) == {"repeated": len(hedges)}


def test_long_two_way_mids_in_another_zone():
    mids = tables()[2].melt("time", var_name="Symbol", value_name="mid")
    mid = mids.pop("mid")
    mids = mids.assign(
        Bid=mid * (1 - 1e-5), Ask=mid * (1 + 1e-5), time=mids["time"] + pd.Timedelta(hours=1)
    )
    records = read(mids=mids, mids_timezone="Europe/Paris")
    assert_same(records)
    assert not records.corrections


def test_mids_in_a_column_serve_alone_or_beside_daily_rates():
    fills, hedges, mids = tables()
    fills, hedges = fills.assign(Mid=true_mids(fills)), hedges.assign(Mid=true_mids(hedges))
    daily = mids.groupby(mids.pop("time").dt.date).last()
    for rates in ((), daily):
        assert_same(records := read(fills, hedges, rates))
        assert 30 < records.finest_horizon("EURUSD") < 300


def test_daily_rates_or_none_measure_no_spread():
    mids = tables()[2]
    for rates, cause in ((mids.groupby(mids.pop("time").dt.date).last(), "daily"), ((), "no mids")):
        records = read(mids=rates)
        assert_same(records, but=["mid", "size", "markup", "has_mid"])
        assert not records.trades["has_mid"].any()
        assert not records.trades["markup"].any()
        np.testing.assert_allclose(records.trades["size"], expected()["size"], 0.02)
        assert records.finest_horizon("EURUSD") == 86_400
        assert cause in records.warnings[0]


def test_a_hole_and_an_early_end_leave_their_trades_unmeasured():
    mids = tables()[2]
    is_missing = mids["time"].between("2026-03-02 10:00", "2026-03-02 12:00")
    records = read(mids=mids[~is_missing & (mids["time"] < "2026-03-03 15:00")])
    times = pd.to_datetime(records.trades["time"], unit="us")
    stale = times.between("2026-03-02 10:01:55", "2026-03-02 12:00:05") | (
        times > "2026-03-03 15:01:55"
    )
    assert (records.trades["has_mid"] == ~stale).all()
    assert not records.corrections
    assert "holes" in records.warnings[0]
    assert "end at 2026-03-03 14:59" in records.warnings[0]
    last = records.trades[records.trades["pair"] == "EURUSD"].iloc[-1]
    assert records.mids.series["EURUSD"].prices[-1] == last["price"]


def test_a_cross_in_a_third_currency_and_another_reference():
    fills, _, mids = tables()
    mid = pd.merge_asof(fills[[TIME]], mids, left_on=TIME, right_on="time")
    cross = fills.assign(
        **{PAIR: "EURJPY"}, Rate=mid["EURUSD"] * mid["USDJPY"] * (1 - 1e-4 * signs(fills))
    )
    cross["Notional USD"] = cross.pop(AMOUNT) * mid["EURUSD"]
    records = read(cross, (), reference="EUR")
    np.testing.assert_allclose(records.trades["markup"], 1, 1e-6)
    np.testing.assert_allclose(records.trades["size"], fills[AMOUNT] / 1e6)
    assert not records.has_hedges
    assert records.currencies == ("JPY",)
    with pytest.raises(Ambiguity, match="--reference"):
        read(reference="CHF")


def test_clients_and_tiers_are_optional_and_many_tiers_are_merged():
    fills = tables()[0]
    bare = read(fills.drop(columns=["Client", "Segment"])).fills
    assert bare["client"].isna().all()
    assert set(bare["tier"]) == {"All"}
    assert read(fills.assign(Segment=fills.index % 40)).fills["tier"].nunique() == MAX_TIERS


def test_opening_positions_are_in_their_own_units():
    file = DataFile.pasted("Currency,Amount\nEUR,2m\nJPY,-300m\nGBP,1m\n")
    for positions in (file, {"eur": 2e6, "JPY": -3e8, "GBP": 1e6}):
        records = read(positions=positions)
        assert records.opening == {"EUR": 2e6, "JPY": -3e8}
        assert "GBP" in records.warnings[0]


def test_plain_amounts_that_look_like_yen_are_asked_about():
    fills = quote_amounts(tables()[0]).rename(columns={"Quote Amount": "Amount"})
    with pytest.raises(Ambiguity, match="--size-currency quote"):
        read(fills)


def test_an_answer_about_a_column_goes_to_the_files_that_have_it():
    hedges = tables()[1].rename(columns={"Rate": "Got"})
    with pytest.raises(Ambiguity, match="--read-as Got=price"):
        read(hedges=hedges)
    assert_same(read(hedges=hedges, read_as="Got=price"))
    with pytest.raises(InputError, match="Did you mean Got"):
        read(hedges=hedges, read_as="Gott=price")


def test_every_keyword_of_the_reader_has_a_flag():
    add_file_options(parser := ArgumentParser())
    options = file_options(parser.parse_args(["a.csv", "--mids", "b", "c", "--mids", "d"]))
    assert {*options, "progress"} == set(signature(read_desk_files).parameters)
    assert options["mids"] == ["b", "c", "d"]


def test_the_sample_downloads_and_reads_without_a_word(server):
    fills, hedges, mids = (
        DataFile.pasted(server.test_client().get(f"/_fxmm/sample-desk/{name}.csv").text, name)
        for name in ("fills", "hedges", "mids")
    )
    records = read_desk_files(fills, hedges=hedges, mids=mids)
    assert len(records.fills) == fills.text.count("\n") - 1
    assert len(records.hedges) == hedges.text.count("\n") - 1
    assert records.warnings + records.corrections == ()
