"""A desk's P&L, markouts and clients, against an independent generator's truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from devtools.plain_desks import plain_desk
from fxmm_core.calibration.rates.clock import DAY, HOUR, SECOND
from fxmm_core.review.desk.clients import rank_clients
from fxmm_core.review.desk.markouts import fill_markouts, mean_markouts, measure_markouts
from fxmm_core.review.desk.mids import Mids, MidSeries
from fxmm_core.review.desk.pnl import PARTS, measure_pnl
from fxmm_core.review.desk.positions import positions_at
from tests.review.known_desk import TRUTH, known_records


def with_mids(records, keep):
    """Return the records with only the mids whose times `keep` accepts."""
    series = {
        pair: MidSeries(each.times[keep(each.times)], each.prices[keep(each.times)])
        for pair, each in records.mids.series.items()
    }
    return replace(records, mids=Mids("USD", series))


def clients_of(records):
    return rank_clients(records, fill_markouts(records, 60), 60).tables["clients"]


def test_the_known_desk_made_what_its_generator_says():
    facts = measure_pnl(known_records(), fill_markouts(known_records(), 60)).facts
    assert facts["pnl"]["total"] == pytest.approx(TRUTH["pnl"]["total"], abs=1)
    assert facts["pnl"] == pytest.approx(TRUTH["pnl"], abs=0.005 * TRUTH["pnl"]["spread"])
    assert facts["internalization"] == pytest.approx(TRUTH["internalization"], abs=0.002)


@pytest.mark.parametrize("zone", ["UTC", "Asia/Kathmandu"])
def test_every_split_sums_to_the_whole(zone):
    records = replace(known_records(), opening={"EUR": 3e6, "USD": -1e6}, timezone=zone)
    found = measure_pnl(records, fill_markouts(records, 60))
    euro = records.mids.series["EURUSD"].prices
    expected = TRUTH["pnl"]["total"] + 3e6 * (euro[-1] - euro[0])
    assert found.facts["pnl"]["total"] == pytest.approx(expected, abs=1)
    for split in ("day", "hour", "pair", "tier"):
        table = found.tables[f"pnl_by_{split}"]
        assert table[PARTS].sum().to_dict() == pytest.approx(found.facts["pnl"], abs=1e-3)
        parts = table["spread"] - table["markout"] - table["hedge_cost"] + table["inventory"]
        np.testing.assert_allclose(parts, table["total"], atol=1e-3)


def test_a_day_is_marked_as_a_review_of_that_day_alone_would_mark_it():
    records = known_records()
    midnight = (records.times[0] // DAY + 1) * DAY
    first = with_mids(records, lambda times: times < midnight)
    first = replace(first, trades=records.trades[records.times < midnight])
    alone = measure_pnl(first, fill_markouts(first, 60)).facts["pnl"]
    days = measure_pnl(records, fill_markouts(records, 60)).tables["pnl_by_day"]
    assert days.loc[0, PARTS].to_dict() == pytest.approx(alone)


def test_positions_are_the_trades_so_far_at_the_mid():
    records, time = known_records(), known_records().times[5000:5001]
    yen = records.trades.query("pair == 'USDJPY' and time <= @time[0]")
    owed = (yen["sign"] * yen["amount"] * yen["price"]).sum() / records.mids.at("USDJPY", time)[0]
    held = positions_at(records, time)[0, records.currencies.index("JPY")]
    assert held == pytest.approx(-owed / 1e6)


def test_the_known_desk_has_three_toxic_clients():
    clients, truth = (
        clients_of(known_records()).set_index("client"),
        pd.DataFrame(TRUTH["clients"]).T,
    )
    assert sorted(clients.index[clients["toxic"]]) == TRUTH["toxic"]
    clients = clients.loc[truth.index]
    np.testing.assert_allclose(clients["volume"], truth["volume"], rtol=0.005)
    np.testing.assert_allclose(
        clients[["markup", "markout"]], truth[["markup", "markout"]], atol=0.005
    )
    assert clients.loc[TRUTH["toxic"], "shrunk_markout"].between(0.95, 1.25).all()
    assert clients.loc[~clients["toxic"], "shrunk_markout"].abs().max() < 0.15


def test_no_markout_is_finer_than_the_mids():
    records = with_mids(known_records(), lambda times: times % (300 * SECOND) == 0)
    assert np.isnan(fill_markouts(records, 60)).all()
    _, found = measure_markouts(records, 60)
    assert found.facts["markout_seconds"] == found.tables["markout_curves"]["seconds"].min() == 300
    assert "measured at 5 minutes" in found.warnings[0]


def test_hourly_mids_leave_markouts_out_and_the_rest_in():
    records = with_mids(known_records(), lambda times: times % HOUR == 0)
    markouts, found = measure_markouts(records, 60)
    assert "1 hour apart" in found.left_out["markouts"]
    assert measure_pnl(records, markouts).facts["pnl"]["markout"] is None
    clients = rank_clients(records, markouts, None).tables["clients"]
    assert clients["markout"].isna().all()
    assert not clients["toxic"].any()


def test_no_markout_ends_in_a_hole():
    records = with_mids(known_records(), lambda times: times % DAY // HOUR != 12)
    seconds = records.fills["time"].to_numpy() % DAY / SECOND - 12 * 3600
    missing = np.isnan(fill_markouts(records, 60))
    assert missing[(seconds > -45) & (seconds < 3540)].all()
    assert not missing[(seconds < -60) | (seconds > 3600)].any()


def test_bursts_in_wild_prices_get_honest_intervals_and_few_flags():
    flagged, covered = 0, []
    for seed in range(20):
        records = plain_desk(seed, fills=3000, days=2, burst=6, wild=True)
        flagged += clients_of(records)["toxic"].any()
        codes = records.fills["client"].cat.codes.to_numpy()
        means = mean_markouts(records, fill_markouts(records, 60), codes, 60).dropna()
        covered += list(means["markout"].abs() < means["margin"])
    assert flagged <= 1
    assert 0.93 < np.mean(covered) < 0.995
