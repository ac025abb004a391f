"""From a calibration to a changed market."""

import json
import os
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fxmm_core as fx
from fxmm_core.calibration.proposal import propose
from fxmm_core.calibration.samples import SAMPLE_LOG
from fxmm_core.figures.calibration.proposal import proposal_board

RATES = SAMPLE_LOG.with_name("synthetic-rates.csv")
TIERS = {"A": {"alpha": -1, "beta": 4, "intensity_bid": [30, 10], "intensity_ask": [20, 5]}}


def flow(*pairs):
    facts = {"sizes": [2, 25], "pairs": {pair: {"tiers": TIERS} for pair in pairs}}
    return fx.Calibration("flow", facts, {})


def rates(volatility, **correlations):
    return fx.Calibration("rates", {"volatility": volatility, "correlations": correlations}, {})


def volumes(market):
    return dict(zip(market.stream_names, (market.intensity @ market.sizes).tolist(), strict=True))


def test_kept_pairs_move_to_the_new_ladder_at_the_same_volume():
    five = fx.load_market("five")
    changed = fx.apply_calibration(five, flow("JPYUSD"))
    before, after = volumes(five), volumes(changed)
    assert after.pop(("USDJPY", "A")) == [165, 310]  # turned round, so the sides swap
    assert_allclose([*after.values()], [before[stream] for stream in after])
    assert len(after) == 18
    assert ("USDJPY.flow" in changed.assumed, "EURUSD.flow" in changed.assumed) == (False, True)


def test_what_a_log_cannot_give_is_assumed_until_it_is_measured(tmp_path):
    ruled = fx.edit_market(fx.load_market("five"), rules={"position_limits": {"CHF": 9, "EUR": 8}})
    market, warnings = propose(ruled, flow("EURUSD", "AUDNZD"), only=True).accepted()
    assert market.pairs == ("EURUSD", "AUDNZD", "AUDUSD")
    assert market.rules.position_limits == (("EUR", 8),)
    assert "No client flow links AUD to USD" in warnings[0]
    assert "the hedging cost of AUDNZD, AUDUSD" in warnings[1]
    assert {"AUDNZD.hedge", "AUDUSD.flow", "NZD.volatility"} < set(market.assumed)
    measured = fx.apply_calibration(market, rates({"NZD": 71}))
    assert set(market.assumed) - set(measured.assumed) == {"NZD.volatility"}
    fx.save_market(measured, tmp_path / "book.toml")
    assert fx.load_market(tmp_path / "book.toml") == measured


def test_only_ticked_changes_are_made_and_the_matrix_stays_valid():
    found = rates({"EUR": 40, "GBP": 41, "CAD": 30}, GBPEUR=-0.95, EURCAD=0.2)
    choices = {"volatility.GBP": False, "add.CAD": True}
    market, warnings = propose(fx.load_market("five"), found).accepted(choices)
    assert market.volatility.tolist() == [40, 70, 60, 60, 30]
    assert market.pairs[-1] == "USDCAD"
    assert market.correlation[0, 1] < -0.7
    assert np.linalg.eigvalsh(market.correlation).min() > 0
    assert "nearest valid set" in warnings[0]


def test_a_calibration_in_another_reference_is_refused():
    found = rates({"GBP": 40})
    with pytest.raises(fx.InputError, match="in EUR and the market in USD"):
        propose(fx.load_market("five"), replace(found, facts=found.facts | {"reference": "EUR"}))


@pytest.mark.slow
def test_two_commands_lead_from_files_to_quotes(run, tmp_path):
    book = tmp_path / "book.toml"
    assert "Nothing is written" in run("calibrate", "flow", SAMPLE_LOG, "--into", "g10")[1]
    assert run("calibrate", "flow", SAMPLE_LOG, "--into", "g10", "--only", "--output", book)[0] == 0
    found = json.loads(
        run("calibrate", "rates", RATES, "--into", book, "--output", book, "--json")[1]
    )
    market = fx.load_market(book)
    assert sorted(market.currencies) == sorted(found["volatility"])
    assert_allclose(market.volatility, [found["volatility"][c] for c in market.currencies], 1e-4)
    assert {mark.partition(".")[2] for mark in market.assumed} == {"hedge", "impact"}
    status, quotes, _ = run("quote", book)
    assert status == 0
    assert all(pair in quotes for pair in market.pairs)


def test_a_failed_write_leaves_the_old_file_and_no_draft(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (book := tmp_path / "book.toml").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    status, _, errors = run("calibrate", "rates", RATES, "--into", "five", "--output", book)
    assert (status, book.read_text(), [*tmp_path.iterdir()]) == (2, "old", [book])
    assert "No space left" in errors


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--add", "GBP"], "--add needs a market"),
        (["--into", "five", "--reference", "eur"], "leave out --into and give --output"),
        (["--into", "five", "--output", RATES], "is one of the inputs"),
        (["--into", "five", "--add", "MXN"], "the files lack 'MXN'"),
    ],
)
def test_bad_flags_are_refused(run, flags, message):
    status, _, errors = run("calibrate", "rates", RATES, *flags)
    assert status == 2
    assert message in errors


def test_a_policy_that_hedges_a_flat_book_is_pointed_out():
    def warnings(bid, ask):
        tier = TIERS["A"] | {"intensity_bid": bid, "intensity_ask": ask}
        facts = {"sizes": [2, 25], "pairs": {"USDSEK": {"tiers": {"A": tier}}}}
        return propose(fx.load_market("eurusd"), fx.Calibration("flow", facts, {})).accepted()[1]

    assert "one-way flow in USDSEK" in warnings([1, 1], [0, 0.1])[-1]
    assert "flat book" not in " ".join(warnings([1, 1], [1, 1]))


def test_spots_are_taken_if_they_are_recent_or_the_market_has_none():
    def spots(level, day):
        given = {"EURUSD": level, "GBPUSD": 1.25}
        found = rates({})
        return replace(
            found, facts=found.facts | {"spots": given, "spot_dates": dict.fromkeys(given, day)}
        )

    market = fx.apply_calibration(fx.load_market("triangle"), spots(1.1, "2020-01-31"))
    assert market.spots.tolist() == [1.1, 1.25, 0.88]
    old = propose(market, spots(1.2, "2020-02-28"))
    assert old.accepted()[0].spots[0] == 1.1
    assert "ends on 2020-02-28, 8 days ago" in old.age_warning(date(2020, 3, 7))
    assert not old.age_warning(date(2020, 3, 6))
    assert "Spots, as of 2020-02-28" in proposal_board(old).text()
    assert fx.apply_calibration(market, spots(1.2, str(date.today()))).spots[0] == 1.2
