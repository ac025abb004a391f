"""Smile prices: parity, bounds and the hedge."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fxmm_core.options.pricing import prices, vanilla
from fxmm_core.options.pricing.contract import Option
from fxmm_core.options.smile.quotes import parse_quotes
from fxmm_core.options.smile.surface import Surface
from fxmm_core.options.smile.vanna_volga import smile_hedge, smile_value

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def smile_of(text):
    market = {"date": "2026-03-02", "spot": 1.1, "domestic_rate": 4, "foreign_rate": -0.5}
    return Surface(parse_quotes(text, "EURUSD", **market)).at("6M")


@pytest.fixture(scope="module")
def smile():
    return smile_of("6M 10 -2 0.3 -3.8 1.1")


@settings(max_examples=12)
@given(
    kind=st.sampled_from(["call", "put", "digital-call", "digital-put"]),
    side=st.sampled_from(["up", "down", "double"]),
    strike=st.floats(0.8, 1.4),
    level=st.floats(0.9, 1.3),
)
def test_in_and_out_make_the_european_and_neither_is_negative(smile, kind, side, strike, level):
    levels = (
        {"lower": level - 0.1, "upper": level + 0.1} if side == "double" else {"barrier": level}
    )
    prices = [
        smile_value(Option(kind, strike, f"{side}-{way}", **levels), smile) for way in ("in", "out")
    ]
    assert min(prices) >= 0
    assert sum(prices) == pytest.approx(smile_value(Option(kind, strike), smile), abs=1e-12)


@pytest.mark.parametrize("pays", ["quote", "base"])
@pytest.mark.parametrize("upper", [1.05, 1.101, 1.2, 1.5])
def test_touch_and_no_touch_make_a_sure_payment(smile, upper, pays):
    c = smile.conditions
    sure = c.domestic_discount if pays == "quote" else c.spot * c.foreign_discount
    digital = smile_value(Option("digital-call", upper, pays=pays), smile)
    for kinds, lower in (
        (("one-touch", "no-touch"), None),
        (("double-touch", "double-no-touch"), 1),
    ):
        touch, none = (
            smile_value(Option(kind, lower=lower, upper=upper, pays=pays), smile) for kind in kinds
        )
        assert touch + none == pytest.approx(sure, abs=1e-12)
        assert digital - 1e-12 <= touch <= sure


def test_a_digital_is_a_tight_spread_of_vanillas(smile):
    low, high = (smile_value(Option("put", 1.05 + h), smile) for h in (-1e-5, 1e-5))
    digital = smile_value(Option("digital-put", 1.05), smile)
    assert digital == pytest.approx((high - low) / 2e-5, abs=1e-7)


@pytest.mark.parametrize(
    "option",
    [
        Option("digital-call", 1.15, pays="base"),
        Option("put", 1.1, "down-out", 1.0, rebate=0.01),
        Option("call", 1.1, "double-in", lower=1.0, upper=1.2, rebate=0.01),
        Option("one-touch", lower=1.0),
    ],
    ids=lambda option: option.name,
)
def test_a_flat_smile_gives_the_flat_price(option):
    smile = smile_of("6M 10")
    flat = prices.price(option, smile.conditions)
    assert smile_value(option, smile) == pytest.approx(flat, abs=1e-10)


def test_barriers_far_away_or_already_hit(smile):
    plain = smile_value(Option("call", 1.25), smile)
    assert smile_value(Option("call", 1.25, "down-out", 0.3), smile) == pytest.approx(plain)
    hit = Option("call", 1.25, "down-in", 1.15, rebate=0.01)
    assert smile_value(hit, smile) == pytest.approx(plain)
    assert smile_value(replace(hit, barrier_type="down-out"), smile) == pytest.approx(0.01)


def test_the_hedge_has_the_options_vega_vanna_and_volga(smile):
    option = Option("call", 1.1, "up-in", 1.2)
    hedge = smile_hedge(option, smile)
    own, legs = (
        prices.greeks(option, smile.conditions),
        vanilla.greeks(1, hedge.strikes, smile.conditions),
    )
    for risk in ("vega", "vanna", "volga"):
        assert hedge.amounts @ legs[risk] == pytest.approx(own[risk])
    pillar = Option("put", hedge.strikes[0])
    hedge = smile_hedge(pillar, smile)
    assert hedge.amounts == pytest.approx(np.array([1, 0, 0]), abs=1e-10)
    over_flat = smile_value(pillar, smile) - prices.price(pillar, smile.conditions)
    assert over_flat == pytest.approx(hedge.cost)


def test_an_american_takes_its_strikes_vol(smile):
    option = Option("put", 1.05, american=True)
    expected = prices.price(option, replace(smile.conditions, vol=smile.vol(1.05)))
    assert smile_value(option, smile) == expected
