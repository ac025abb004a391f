"""The surface against its own quotes, and against QuantLib's strikes and prices."""

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st

from fxmm_core.options.pricing import vanilla
from fxmm_core.options.smile import example
from fxmm_core.options.smile.quotes import parse_quotes
from fxmm_core.options.smile.repricing import reprice
from fxmm_core.options.smile.surface import Surface
from fxmm_core.support.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def surface(text=example.QUOTES, pair="EURUSD"):
    market = {"date": "2026-03-02", "spot": 1.1, "domestic_rate": 4, "foreign_rate": 2}
    return Surface(parse_quotes(text, pair, **market))


@settings(max_examples=25)
@given(
    pair=st.sampled_from(["EURUSD", "USDJPY", "USDMXN"]),
    tenor=st.sampled_from(["ON", "1M", "1Y", "5Y"]),
    atm=st.floats(2, 25),
    skew=st.floats(-0.3, 0.3),
    fly=st.floats(0.005, 0.05),
    tens=st.booleans(),
)
def test_any_sane_quotes_reprice_and_have_sane_wings(pair, tenor, atm, skew, fly, tens):
    shares = [1, skew, fly] + [1.9 * skew, 3.6 * fly] * tens
    built = surface(" ".join([tenor, *(f"{atm * share:.6f}" for share in shares)]), pair)
    assert reprice(built)[0].error < 1e-8
    vols = 100 * built.at(tenor).vol(built.at(tenor).span(12, 49))
    assert (vols > atm / 5).all()
    assert (vols < 5 * atm).all()


@pytest.mark.parametrize(("pair", "kind"), [("EURUSD", "Spot"), ("USDJPY", "PaSpot")])
def test_quantlib_gives_the_market_strangles_their_quoted_premium(pair, kind):
    smile = surface("1Y 12 -3 0.3 -5.6 1.1", pair).at("1Y")
    c, root = smile.conditions, smile.conditions.years**0.5
    for delta, vol in ((0.25, 0.123), (0.10, 0.131)):
        premiums = np.zeros(2)
        for sign in (ql.Option.Call, ql.Option.Put):
            market = c.spot, c.domestic_discount, c.foreign_discount, vol * root
            calculator = ql.BlackDeltaCalculator(sign, getattr(ql.DeltaVolQuote, kind), *market)
            strike = calculator.strikeFromDelta(sign * delta)
            both = (vol, smile.vol(strike))
            premiums += [ql.blackFormula(sign, strike, c.forward, v * root) for v in both]
        assert premiums[1] == pytest.approx(premiums[0], rel=1e-7)


def test_the_forward_accrues_from_spot_to_delivery():
    smile = surface().at("1W")
    days = (smile.dates.delivery - smile.dates.spot).days
    assert smile.forward == pytest.approx(1.1 * np.exp(0.02 * days / 365), rel=1e-14)


def test_the_density_is_the_curvature_of_prices_and_has_the_forward_as_its_mean():
    smile = surface().at("5M")
    strikes = smile.span(12, 4001)
    density = smile.density(strikes)
    calls = vanilla.price(1, strikes, smile.conditions_at(strikes))
    curvature = np.gradient(np.gradient(calls, strikes), strikes)
    assert density == pytest.approx(curvature / smile.conditions.domestic_discount, abs=5e-3)
    assert density.min() >= 0
    assert np.trapezoid(density, strikes) == pytest.approx(1, abs=1e-5)
    assert np.trapezoid(density * strikes, strikes) == pytest.approx(smile.forward, abs=1e-5)


def test_the_surface_is_continuous_in_time_across_a_change_of_conventions():
    built = surface("1Y 8 -1 0.3 -1.9 1.1\n2Y 9 -1 0.3")
    moneyness = np.linspace(-0.5, 0.5, 21)
    for smile in built.smiles:
        for shift in (-1e-7, 1e-7):
            near = built.curve_at(smile.conditions.years + shift).vol(moneyness)
            assert near == pytest.approx(smile.curve.vol(moneyness), abs=1e-7)
    assert built.at("5Y").conditions.vol == pytest.approx(0.09)
    assert "after the last quote" in built.at("5Y").warnings[0]
    with pytest.raises(InputError, match="trade date"):
        built.at("2026-03-02")
    with pytest.raises(InputError, match="above zero"):
        built.at("1Y").vol([1, 0])


def test_arbitrage_is_found_where_a_spread_has_a_negative_price():
    assert surface().warnings == []
    built = surface("1M 8 0 0.2 0 0.7\n3M 8 0 1.5 0 1.6")
    smile = built.at("3M")
    assert {(found.kind, found.tenors) for found in built.arbitrage} == {("butterfly", ("3M",))}
    for found in built.arbitrage:
        strikes = np.linspace(found.low, found.high, 3)
        assert vanilla.price(1, strikes, smile.conditions_at(strikes)) @ [1, -2, 1] < 0
    (found,) = surface("1M 12\n2M 8\n3M 8").arbitrage
    assert (found.kind, found.tenors) == ("calendar", ("1M", "2M"))
    assert found.low < 1.1 < found.high
