"""Strikes from deltas, implied vols, and structures."""

import math
from dataclasses import replace

import numpy as np
import pytest

from fxmm_core.options.pricing import deltas, implied, prices, structures
from fxmm_core.options.pricing.contract import Option
from fxmm_core.support.errors import InputError
from tests.options.pricing.test_prices import MARKET, delta_of


def test_a_premium_adjusted_delta_has_the_higher_of_two_strikes_or_none():
    c = replace(MARKET, vol=0.5, years=4)
    high = deltas.strike_from_delta(0.25, c, "spot-pa")
    assert delta_of(1, high, c, "spot-pa") == pytest.approx(0.25, abs=1e-13)
    strikes = np.geomspace(10, 1000, 5000)
    profile = delta_of(1, strikes, c, "spot-pa")
    low, peak = strikes[profile > 0.25][0], profile.max()
    assert low < 0.5 * high
    assert low < deltas.strike_from_delta(peak, c, "spot-pa") < high
    with pytest.raises(InputError, match=f"no strike .* below {100 * peak:.4g}%"):
        deltas.strike_from_delta(peak + 1e-5, c, "spot-pa")


@pytest.mark.slow
def test_implied_vol_says_where_there_is_none_or_two():
    for option in (
        Option("put", 103),
        Option("put", 103, american=True),
        Option("no-touch", upper=110),
    ):
        assert implied.implied_vol(
            option, float(prices.price(option, MARKET)), MARKET
        ) == pytest.approx(0.12)
        with pytest.raises(InputError, match="no implied vol"):
            implied.implied_vol(option, 104, MARKET)
    out = Option("call", 105, "up-out", 125)
    vols = np.linspace(0.03, 0.2, 2000)
    for share in 0.5, 1 - 1e-7:
        given = share * prices.price(out, replace(MARKET, vol=vols)).max()
        found = np.array(implied.implied_vols(out, given, MARKET))
        assert prices.price(out, replace(MARKET, vol=found)) == pytest.approx([given] * 2)
    with pytest.raises(InputError, match="two implied vols"):
        implied.implied_vol(out, given, MARKET)
    with pytest.raises(InputError, match="whole range"):
        implied.implied_vol(Option("put", 150, american=True), 50, MARKET)


@pytest.mark.parametrize("convention", deltas.DELTAS)
@pytest.mark.parametrize("skew", [0, 0.04])
def test_structures_meet_their_definitions(convention, skew):
    def smile(strike):
        return 0.12 - skew * math.tanh(4 * math.log(strike / 100))

    def market(leg):
        return replace(MARKET, vol=smile(leg.option.strike))

    def delta(leg):
        return leg.quantity * delta_of(leg.option.sign, leg.option.strike, market(leg), convention)

    def total(legs, greek):
        return sum(leg.quantity * prices.greeks(leg.option, market(leg))[greek] for leg in legs)

    reversal = structures.risk_reversal(0.25, MARKET, convention, smile)
    assert list(map(delta, reversal)) == pytest.approx([0.25, 0.25])
    fly = structures.butterfly(0.1, MARKET, convention, smile)
    assert list(np.sign([leg.quantity for leg in fly])) == [-1, -1, 1, 1]
    assert sum(map(delta, fly[:2])) == pytest.approx(0, abs=1e-10)
    assert total(fly, "vega") == pytest.approx(0, abs=1e-10)
    assert total(fly, "volga") > 0
