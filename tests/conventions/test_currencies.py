"""Pair order, pips, day counts and calendars, against the sources that currencies.toml names."""

from dataclasses import replace
from datetime import date
from itertools import combinations

import pytest

import fxmm_core as fx
from fxmm_core.conventions import calendars
from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.pairs import CURRENCY_CODES, CurrencyPair
from fxmm_core.conventions.quoting import market_pair, pip_size
from fxmm_core.options.smile.surface import Surface
from fxmm_core.options.triangle.market import Triangle
from tests.markets import TESTS

QUOTED = "DKKSEK DKKNOK NOKSEK XAUUSD XAGUSD XPTUSD XAUEUR JPYKRW JPYIDR PLNHUF EURISK MXNJPY"


@pytest.mark.parametrize("name", QUOTED.split())
def test_a_pair_is_in_the_market_s_order(name):
    assert market_pair(name[:3], name[3:]).name == market_pair(name[3:], name[:3]).name == name


def test_the_order_of_known_currencies_does_not_depend_on_which_is_named_first():
    for one, other in combinations(CURRENCY_CODES, 2):
        assert market_pair(one, other) == market_pair(other, one)


def test_pips():
    want = {"XAUUSD": 0.01, "XAGUSD": 1e-4, "USDISK": 0.01, "USDKZT": 0.01, "USDIDR": 1}
    want |= {"EURUSD": 1e-4, "GBPJPY": 0.01, "EURCZK": 1e-3, "PLNHUF": 0.01}
    assert {name: pip_size(CurrencyPair.parse(name)) for name in want} == want


def test_a_day_count_s_label_says_where_the_overnight_index_differs():
    label = calendars.day_count_label
    assert [label("usd"), label("GBP"), label("AUD", 365)] == ["act/360", "act/365", "act/365"]
    for code in ("AUD", "CAD", "NZD", "JPY", "PLN"):
        assert label(code) == "act/360 (its overnight index is act/365)"


def test_hong_kong_closes_for_the_holidays_that_quantlib_lacks():
    calendar = PairCalendar.of("USDHKD", "2027-02-04")
    assert str(calendar.spot) == "2027-02-10"
    assert [calendar.closed(date(year, 12, 27)) for year in (2021, 2022, 2027)] == [["HKD"]] * 3
    assert not fx.trade_dates("USDHKD", "2027-02-04", "6M").warnings


def test_johannesburg_closes_for_the_local_elections_of_2026():
    assert str(fx.trade_dates("USDZAR", "2026-11-02").spot) == "2026-11-05"


def gaps(warnings):
    return sum("calendar lacks" in each for each in warnings)


def test_a_gap_is_found_at_either_end_of_a_trade():
    assert gaps(fx.trade_dates("USDHKD", "2014-12-01", "3M").warnings) == 1
    assert gaps(fx.trade_dates("NZDUSD", "2026-03-02", "30Y").warnings) == 1


def test_a_triangle_warns_of_a_gap_once():
    path = TESTS / "data" / "vol-quotes.toml"
    quotes = [fx.load_surface(path, pair).quotes for pair in ("GBPUSD", "USDJPY", "GBPJPY")]
    renamed = [CurrencyPair.parse(each.pair.name.replace("JPY", "HKD")) for each in quotes]
    surfaces = [
        Surface(replace(each, pair=pair, date=date(2028, 3, 2)))
        for each, pair in zip(quotes, renamed, strict=True)
    ]
    assert gaps(Triangle(tuple(surfaces)).warnings) == 1


def test_a_date_past_the_last_quote_warns_of_a_gap_once():
    curve = fx.forward_curve("USDHKD", "2026-03-02", 7.8, points={"3M": "-100"}, quote_rate=3)
    assert [gaps(curve.warnings_for(curve.outright(each))) for each in ("1Y", "3Y")] == [0, 1]
    quotes = fx.load_surface(TESTS / "data" / "vol-quotes.toml", "GBPUSD").quotes
    quotes = replace(quotes, pair=CurrencyPair("USD", "HKD"), spot=7.8, tenors=quotes.tenors[:2])
    for day, in_surface in ((date(2026, 3, 2), 0), (date(2028, 3, 2), 1)):
        surface = Surface(replace(quotes, date=day))
        assert gaps(surface.warnings) == in_surface
        assert gaps([*surface.warnings, *surface.at("3Y").warnings]) == 1
