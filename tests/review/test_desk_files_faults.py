"""Wrong clocks, reversed sides and rows that do not count are found, and explained."""

import numpy as np
import pandas as pd
import pytest

from fxmm_core.figures.review.files import files_board
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError
from tests.review.desk_tables import (
    AMOUNT,
    PAIR,
    SIDE,
    TIME,
    assert_same,
    expected,
    left_out,
    moved,
    read,
    tables,
    true_mids,
    turned,
)


@pytest.mark.parametrize(
    ("offset", "words"),
    [({"hours": 1}, "1 h earlier"), ({"hours": -5.5}, "5.5 h later"), ({"seconds": 23}, "23 s")],
)
def test_the_fills_clock_is_corrected(offset, words):
    records = read(moved(tables()[0], **offset))
    assert_same(records)
    (correction,) = records.corrections
    assert words in correction
    assert "--clocks as-written" in correction
    assert not records.warnings


def test_the_hedges_clock_is_corrected_with_a_rate_file_or_a_column():
    fills, hedges, _ = tables()
    assert_same(read(hedges=moved(hedges, hours=9)))
    records = read(fills.assign(Mid=true_mids(fills)), moved(hedges, hours=-1), ())
    assert records.times.tolist() == expected()["time"].tolist()


def test_the_mids_move_if_only_the_fills_state_their_zone():
    fills, _, mids = tables()
    records = read(fills.rename(columns={TIME: "Time (UTC)"}), mids=moved(mids, hours=2))
    assert_same(records)
    assert len(records.corrections) == 1
    assert "--mids-timezone" in records.corrections[0]


def test_an_offset_may_change_with_summer_time():
    def spring(table, zone):
        time = table.iloc[:, 0] + pd.to_timedelta(
            np.where(table.iloc[:, 0].dt.day == 2, 25, 27), "D"
        )
        local = time.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
        return table.assign(**{table.columns[0]: local})

    fills, hedges, mids = tables()
    files = spring(fills, "Europe/London"), spring(hedges, "UTC"), spring(mids, "UTC")
    assert_same(records := read(*files), but=["time"])
    assert "as written until 2026-03-30, then 1 h earlier" in records.corrections[0]
    told = read(*files, timezone="Europe/London", hedges_timezone="UTC", mids_timezone="UTC")
    assert not told.corrections
    assert told.timezone == "Europe/London"
    assert told.times.tolist() == records.times.tolist()


def test_clocks_that_are_kept_still_warn():
    records = read(moved(tables()[0], hours=1), clocks="as-written")
    assert not records.corrections
    assert any("1 h earlier" in each for each in records.warnings)


@pytest.mark.parametrize("every", [6, 60])
def test_coarser_mids_and_rounded_times_raise_no_alarm(every):
    fills, _, mids = tables()
    records = read(fills.assign(**{TIME: fills[TIME].dt.floor("s")}), mids=mids[::every])
    assert not records.corrections
    assert not len(records.left_out)
    assert not any("clock" in each or "reversed" in each for each in records.warnings)
    assert records.finest_horizon("USDJPY") == 5 * every


def test_reversed_sides_are_corrected_in_each_file():
    fills, hedges, _ = tables()
    for files, count in (
        ((turned(fills), hedges), 1),
        ((fills, turned(hedges)), 1),
        ((turned(moved(fills, hours=1)), turned(hedges)), 3),
        ((pd.concat([turned(fills), hedges.assign(Client="EBS")]), ()), 2),
    ):
        assert_same(records := read(*files))
        assert len(records.corrections) == count
        assert "reversed" in records.corrections[-1]


def test_one_pair_may_be_reversed_alone():
    records = read(*(turned(each, each[PAIR] == "USDJPY") for each in tables()[:2]))
    assert_same(records)
    assert ["USDJPY" in each for each in records.corrections] == [True, True]


def test_mids_of_other_days_are_pointed_out_and_no_clock_is_moved():
    mids = tables()[2]
    records = read(mids=mids.assign(time=mids["time"].to_numpy()[::-1]))
    assert not records.corrections
    assert any("far from the mids" in each for each in records.warnings)


def test_a_daily_fixing_in_the_column_of_mids_is_not_used():
    fills = tables()[0]
    fixing = fills.groupby([PAIR, fills[TIME].dt.date])["Rate"].transform("first")
    assert_same(records := read(fills.assign(Mid=fixing)))
    assert "same all day" in records.warnings[0]


def test_a_side_that_the_user_gave_is_kept_with_a_warning():
    records = read(turned(tables()[0]), (), side="dealer")
    assert (records.fills["markup"] < 0).all()
    assert "may be reversed" in records.warnings[0]


def test_without_mids_an_open_side_is_asked_and_positions_show_the_hedges():
    fills, hedges, _ = tables()
    fills = fills.rename(columns={SIDE: "Side"})
    with pytest.raises(Ambiguity, match="--side client"):
        read(fills, mids=())
    records = read(fills, turned(hedges), (), side="dealer")
    assert records.trades["sign"].tolist() == expected()["sign"].tolist()


def test_passive_hedges_are_not_turned():
    hedges = tables()[1]
    records = read(hedges=hedges.assign(Rate=2 * true_mids(hedges) - hedges["Rate"]))
    assert records.trades["sign"].tolist() == expected()["sign"].tolist()


def test_rows_that_do_not_count_are_explained():
    fills = tables()[0].assign(Status="Done", Tenor="SP")
    fills.insert(0, "Trade ID", [f"T{n:05}" for n in fills.index])
    fills["Value Date"] = (fills[TIME] + pd.offsets.BDay(2)).dt.date

    def more(start, count, **cells):
        rows = fills[start : start + count]
        return rows.assign(**{"Trade ID": "X" + rows["Trade ID"]} | cells)

    extra = [
        more(0, 3, Status="Cancelled"),
        more(10, 2),
        more(10, 2, Status="CXL"),
        more(20, 4, Tenor="1M"),
        more(30, 1, **{"Value Date": "2026-06-03"}),
        more(40, 2, Rate=lambda t: t["Rate"] * 1.004),
        more(50, 1, Rate="1.O8"),
        fills[60:66],
        fills[70:72].assign(**{AMOUNT: 9e6}),
    ]
    fills.loc[70:71, "Status"] = "Amended"
    records = read(pd.concat([*extra, fills]))
    assert_same(records)
    counts = {"cancelled": 7, "forward": 5, "off-market": 2, "unreadable": 1, "repeated": 6}
    assert left_out(records) == counts | {"amended": 2}
    forward = records.left_out.set_index("reason").loc["forward"]
    assert forward["lines"] == "9, 10, 11, 12, 13"
    sizes = expected()["size"][~expected()["is_hedge"]].to_numpy()
    assert forward["volume"] == pytest.approx(sizes[[20, 21, 22, 23, 30]].sum())
    assert "'1.O8' is not a number" in files_board(records).text().replace("\n", " ")


def test_overlapping_exports_count_once_and_equal_clips_stay():
    fills, hedges, mids = tables()
    assert hedges.duplicated().any()
    records = read(
        [fills[:1500], fills[1400:]], pd.concat([hedges, hedges]), [mids[:9000], mids[8000:]]
    )
    assert_same(records)
    assert left_out(records) == {"repeated": 100 + len(hedges)}


def test_a_wide_client_is_not_off_market_unless_the_limit_says_so():
    fills = tables()[0]
    is_wide = fills["Client"] == "F03"
    fills.loc[is_wide, "Rate"] *= np.where(fills[SIDE] == "Buy", 0.994, 1.006)[is_wide]
    assert not len(read(fills).left_out)
    assert left_out(read(fills, off_market=30)) == {"off-market": is_wide.sum()}


def test_a_blotter_with_nothing_left_says_why():
    with pytest.raises(InputError, match="Rows left out: 20 forward"):
        read(tables()[0][:20].assign(Product="FX Forward"))


@pytest.mark.parametrize("bar", ["30s", "1min", "5min"])
def test_a_bar_gives_no_trade_a_later_price_whichever_end_it_is_stamped_with(bar):
    mids = tables()[2].set_index("time")
    at_start, at_end = (
        read(mids=mids.resample(bar, label=end).last().dropna()) for end in ("left", "right")
    )
    assert not at_end.corrections
    (correction,) = at_start.corrections
    assert "stamped with their start" in correction
    assert at_start.trades["mid"].equals(at_end.trades["mid"])
