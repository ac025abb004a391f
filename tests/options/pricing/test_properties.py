"""Parities, the symmetry of inverting the pair, and every Greek against a bump."""

import math
from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fxmm_core.options.pricing import deltas, prices, vanilla
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.pricing.contract import Option
from tests.options.pricing.test_prices import delta_of, quantlib_american

rates = st.floats(-0.03, 0.1)
markets = st.builds(
    Conditions, st.floats(0.92, 1.08), st.floats(0.05, 3), st.floats(0.04, 0.4), rates, rates
)
strikes = st.floats(0.8, 1.25)
few = settings(max_examples=15)


def inverted(c):
    return Conditions(1 / c.spot, c.years, c.vol, c.foreign_rate, c.domestic_rate)


def bumped(function, c, field, step):
    up, down = (function(replace(c, **{field: getattr(c, field) + s})) for s in (step, -step))
    return (up - down) / (2 * step)


@few
@given(markets, strikes)
def test_parities(c, strike):
    def price(*terms, **more):
        return prices.price(Option(*terms, **more), c)

    def near(value):
        return pytest.approx(value, abs=1e-12)

    assert price("call", strike) - price("put", strike) == near(
        c.domestic_discount * (c.forward - strike)
    )
    assert price("digital-call", strike) + price("digital-put", strike) == near(c.domestic_discount)
    assert price("one-touch", upper=1.1) + price("no-touch", upper=1.1) == near(c.domestic_discount)
    for kind in "call", "put":
        for way, *levels in ("up", 1.05), ("down", 0.95), ("double", None, 0.9, 1.2):
            both = sum(price(kind, strike, f"{way}-{x}", *levels) for x in ("in", "out"))
            assert both == near(price(kind, strike))


@few
@given(markets, strikes)
def test_inverting_the_pair_changes_no_value(c, k):
    for option, mirror, notional in [
        (Option("call", k), Option("put", 1 / k), k),
        (Option("call", k, "up-out", 1.2), Option("put", 1 / k, "down-out", 1 / 1.2), k),
        (
            Option("put", k, "double-in", None, 0.8, 1.1),
            Option("call", 1 / k, "double-in", None, 1 / 1.1, 1.25),
            k,
        ),
        (Option("digital-call", k), Option("digital-put", 1 / k, pays="base"), 1),
        (Option("one-touch", lower=0.8), Option("one-touch", upper=1.25, pays="base"), 1),
    ]:
        expected = notional * c.spot * prices.price(mirror, inverted(c))
        assert prices.price(option, c) == pytest.approx(expected, abs=1e-12)


def test_inverting_the_pair_keeps_an_american():
    c = Conditions(1.0, 1.0, 0.1, 0.05, 0.01)
    mirror = 1.04 * prices.price(Option("call", 1 / 1.04, american=True), inverted(c))
    assert prices.price(Option("put", 1.04, american=True), c) == pytest.approx(mirror, abs=1e-5)


def bumps(price, c, step):
    def delta(c):
        return bumped(price, c, "spot", step)

    def vega(c):
        return bumped(price, c, "vol", step)

    adjusted = c.spot * bumped(lambda c: price(c) / c.spot, c, "spot", step)
    return {
        "price": price(c),
        "delta": (slope := delta(c)),
        "forward_delta": slope / c.foreign_discount,
        "premium_adjusted_delta": adjusted,
        "premium_adjusted_forward_delta": adjusted / c.foreign_discount,
        "gamma": bumped(delta, c, "spot", step),
        "vega": vega(c),
        "theta": -bumped(price, c, "years", step),
        "domestic_rho": bumped(price, c, "domestic_rate", step),
        "foreign_rho": bumped(price, c, "foreign_rate", step),
        "vanna": bumped(delta, c, "vol", step),
        "volga": bumped(vega, c, "vol", step),
    }


@pytest.mark.parametrize(
    "option",
    [
        Option("call", 1.02),
        Option("put", 0.97),
        Option("digital-put", 1.0, pays="base"),
        Option("call", 1.0, "up-out", 1.0801, rebate=0.01),
        Option("put", 1.0, "down-in", 0.9199, rebate=0.01),
        Option("double-touch", lower=0.85, upper=1.2),
    ],
    ids=lambda option: option.name,
)
@settings(max_examples=8)
@given(markets)
def test_every_greek_against_a_bump(option, c):
    assert prices.greeks(option, c) == pytest.approx(
        bumps(partial(prices.price, option), c, 1e-5), rel=1e-4, abs=1e-4
    )


@pytest.mark.slow
def test_an_americans_greeks_against_a_bump_of_quantlibs_price():
    option, c = Option("put", 1.03, american=True), Conditions(1.0, 1.0, 0.1, 0.05, 0.01)
    expected = bumps(partial(quantlib_american, -1, 1.03), c, 1 / 365)  # its dates are whole days
    assert prices.greeks(option, c) == pytest.approx(expected, rel=0.02)


@given(markets, st.floats(-6, 1.3), st.floats(-4, 4), st.sampled_from([1, -1]))
def test_strike_to_delta_and_price_to_vol_come_back(c, log_years, stdevs, sign):
    c = replace(c, years=10**log_years)
    strike = c.forward * math.exp(stdevs * vanilla.stdev(c))
    for convention in deltas.DELTAS:
        delta, nudged = (delta_of(sign, k, c, convention) for k in (strike, strike * (1 + 1e-7)))
        back = deltas.strike_from_delta(delta, c, convention)
        if nudged > delta:  # the lower of two strikes with this delta, and the higher is returned
            assert back > strike
            assert delta_of(sign, back, c, convention) == pytest.approx(delta, rel=1e-8)
        else:
            assert back == pytest.approx(strike, rel=1e-8)
    assert vanilla.implied_vol(sign, strike, vanilla.price(sign, strike, c), c) == pytest.approx(
        c.vol
    )
