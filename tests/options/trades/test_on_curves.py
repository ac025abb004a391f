"""Options on a pair's curves, against the outrights and against QuantLib."""

import json

import pytest
import QuantLib as ql

import fxmm_core as fx
from fxmm_core.options.curves import examples
from fxmm_core.options.smile.example import QUOTES
from fxmm_core.support.errors import InputError

DAY = "2026-03-02"
SOURCES = {
    "deposits": {"deposits": examples.DEPOSITS},
    "points with a basis": {"points": "1M 25 26\n3M 70 72\n1Y 260 266", "quote_rate": 4},
}


@pytest.fixture
def vols(tmp_path):
    (path := tmp_path / "vols.txt").write_text(QUOTES)
    return path


@pytest.mark.parametrize("source", SOURCES)
def test_a_call_less_a_put_is_the_forward_at_every_tenor(vols, source):
    curve = fx.forward_curve("EURUSD", DAY, "1.0998/02", **SOURCES[source])
    surface = fx.load_surface(vols, curve=curve)
    for tenor in ("ON", "1W", "1M", "6W", "2M", "3M", "5M", "6M", "9M", "1Y", "2Y"):
        trade = fx.price_trade(surface, "buy 1m call 1.12; sell 1m put 1.12", tenor)
        smile = trade.parts[0].smile
        forward = fx.forward_value(curve, smile.dates.delivery, 1e6, 1.12)
        assert smile.forward == pytest.approx(forward.legs[0].market.rate.mid, rel=1e-13)
        assert trade.totals["smile"]["price"] == pytest.approx(forward.value, abs=1e-6)
        assert trade.totals["smile"]["delta"] == pytest.approx(forward.base_value, abs=1e-6)
        assert any("curves end at 1Y" in each for each in trade.warnings) == (tenor == "2Y")


def test_a_price_between_tenors_is_quantlibs(vols):
    curve = fx.forward_curve("GBPUSD", DAY, 1.3, deposits="3M 4.4 3.9\n1Y 3.8 3.5")
    trade = fx.price_trade(fx.load_surface(vols, curve=curve), "buy 1m call 1.32", "7M", flat_vol=9)
    days = [ql.Date(4, 3, 2026), ql.Date(4, 6, 2026), ql.Date(4, 3, 2027)]

    def discount(rates, day_count):
        factors = [
            ql.InterestRate(rate, day_count, ql.Simple, ql.Annual).discountFactor(days[0], day)
            for rate, day in zip((0, *rates), days, strict=True)
        ]
        return ql.DiscountCurve(days, factors, day_count).discount(ql.Date(5, 10, 2026))

    gbp, usd = (
        discount((0.044, 0.038), ql.Actual365Fixed()),
        discount((0.039, 0.035), ql.Actual360()),
    )
    stdev = 0.09 * ((ql.Date(1, 10, 2026) - ql.Date(2, 3, 2026)) / 365) ** 0.5
    want = ql.blackFormula(ql.Option.Call, 1.32, 1.3 * gbp / usd, stdev, usd)
    assert trade.legs["flat_price"][0] == pytest.approx(want, rel=1e-12)


def test_the_commands_agree_on_the_forward(run, vols, tmp_path):
    (points := tmp_path / "points.txt").write_text(SOURCES["points with a basis"]["points"])
    market = "--trade-date", DAY, "--spot", "1.0998/02", "--points", points, "--quote-rate", 4
    outright = json.loads(run("forward", "EURUSD", *market, "--tenor", "1Y", "--json")[1])
    option = "--pair", "EURUSD", "--expiry", "1Y", "--leg", "buy 1m call atmf", "--json"
    (leg,) = json.loads(run("price", vols, *market, *option)[1])["legs"]
    assert leg["strike"] == pytest.approx((outright["bid"] + outright["ask"]) / 2, rel=1e-13)
    assert leg["strike"] == pytest.approx(1.1263)
    assert "Leave out" in run("price", vols, *market, *option, "--foreign-rate", 2)[2]


@pytest.mark.parametrize("clash", [{"spot": 1.2}, {"domestic_rate": 3}, {"pair": "GBPUSD"}])
def test_nothing_silently_overrides_a_curve(vols, clash):
    curve = fx.forward_curve("EURUSD", DAY, 1.1, **SOURCES["deposits"])
    with pytest.raises(InputError, match="the curve"):
        fx.load_surface(vols, curve=curve, **clash)
