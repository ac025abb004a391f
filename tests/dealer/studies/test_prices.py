"""Wherever spots become prices, their date shows, and a price that cannot be dealt is flagged."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.market import spots
from fxmm_core.figures.studies.ticket import ladder_sheet

MARKET = replace(fx.load_market("eurusd"), spots=np.array([1.1]))


@pytest.fixture(autouse=True)
def _monday(monkeypatch):
    class Monday(date):
        @classmethod
        def today(cls):
            return date(2026, 3, 9)

    monkeypatch.setattr(spots, "date", Monday)


@pytest.mark.parametrize(
    ("day", "fault"),
    [
        (date(2026, 3, 9), None),
        (date(2026, 3, 6), None),
        (date(2026, 3, 5), "from 2026-03-05, 4 days ago"),
        (date(2026, 9, 3), "still to come"),
        (None, "have no date"),
    ],
)
def test_prices_carry_the_date_of_their_spots(day, fault, run, tmp_path):
    policy = fx.solve(market := replace(MARKET, spots_date=day))
    fx.save_market(market, path := tmp_path / "market.toml")
    ticket, text = fx.ticket(policy), day and str(day)
    quoted = json.loads(run("quote", path, "--json")[1])
    for result in (ticket.to_dict(), policy.quotes().attrs, quoted):
        assert result["spots_date"] == text
        assert [fault in each for each in result["warnings"]] == ([True] if fault else [])
    assert (text or "undated") in ladder_sheet(ticket, "price").caption
    assert (text or "with no date") in run("quote", path)[1]


def test_a_typed_spot_replaces_the_old_one_and_is_given_once(run):
    policy = fx.solve(replace(MARKET, spots_date=date(2020, 1, 2)))
    ticket = fx.ticket(policy, spots={"EURUSD": 1.2})
    assert (ticket.warnings, ticket.facts["spots_date"]) == ((), None)
    for name in ("EURUSD", "eurusd"):
        errors = run("ticket", "eurusd", "--spot", "EURUSD=1.1", "--spot", f"{name}=1.2")[2]
        assert "given twice" in errors


def test_a_negative_price_is_flagged(run, tmp_path):
    policy = fx.solve(market := replace(MARKET, beta=MARKET.beta * 0 + 1e-3, risk_aversion=1e5))
    fx.save_market(market, path := tmp_path / "market.toml")
    held, flag = {"EUR": 1e5}, "A price of EURUSD is zero or negative"
    with pytest.warns(UserWarning, match=flag):
        assert policy.quotes(held)["bid"].min() < 0
    assert flag in fx.ticket(policy, held).warnings[0]
    assert run("quote", path, "--inventory", "EUR=1e5")[2].count(flag) == 1
    deal = fx.what_if(policy, pair="EURUSD", side="bid", size=1e5)
    assert deal.facts["break_even_price"] < 0
    assert any(flag in each for each in deal.warnings)
