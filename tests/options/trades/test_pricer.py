"""Trades with exact dates, the Pricer page, and the public face of options."""

import json
import re
from urllib.parse import urlencode

import numpy as np
import plotly.graph_objects as go
import pytest
import QuantLib as ql

import fxmm_core as fx
from tests.markets import TESTS

QUOTES = TESTS / "data" / "vol-quotes.toml"
MARKET = {"spot": 100, "years": 2, "domestic_rate": 3, "foreign_rate": 1}


@pytest.fixture(scope="module")
def surface():
    return fx.load_surface(QUOTES, "GBPUSD")


def test_a_dated_vanilla_is_blacks_formula_from_spot_to_delivery(surface):
    (leg,) = fx.price_trade(surface, "sell 10m put 1.25", "5M").legs.to_dict("records")
    dates, quotes = fx.trade_dates("GBPUSD", surface.date, "5M"), surface.quotes
    accrual = (dates.delivery - dates.spot).days / 365
    forward = surface.spot * np.exp((quotes.domestic_rate - quotes.foreign_rate) * accrual)
    for side in ("flat", "smile"):
        stdev = leg[f"{side}_vol"] / 100 * ((dates.expiry - dates.trade).days / 365) ** 0.5
        want = ql.blackFormula(-1, 1.25, forward, stdev, np.exp(-quotes.domestic_rate * accrual))
        assert leg[f"{side}_price"] == pytest.approx(want, rel=1e-10)
    assert (leg["notional"], leg["expiry"]) == (-1e7, str(dates.expiry))


def test_a_risk_reversal_has_its_quoted_vols_and_is_its_own_hedge(surface):
    quote = surface.quotes.tenors[1]
    trade = fx.price_trade(surface, "buy 10m risk-reversal", quote.tenor)
    assert -trade.legs["smile_vol"].diff().iloc[1] == pytest.approx(100 * quote.risk_reversals[0])
    assert trade.hedge["notional"].tolist() == pytest.approx([1e7, 0, -1e7], abs=1)


@pytest.mark.parametrize(
    "sold", ["put zero", "put zero down-in=1.15", "digital-put zero expiry=1Y"]
)
def test_a_zero_strike_makes_the_trade_free_on_the_smile(surface, sold):
    trade = fx.price_trade(surface, ["buy 1m call 10d", f"SELL 2 {sold}"])
    assert trade.totals.loc["price", "smile"] == pytest.approx(0, abs=0.005)  # no cent is due
    assert abs(trade.totals.loc["price", "flat"]) > 100


def test_a_distant_barrier_leaves_the_greeks_and_a_distant_touch_is_two_digitals(surface):
    plain, barred = (
        fx.price_trade(surface, f"buy 10m GBP put 1.22 {more}", "6M").totals["smile"]
        for more in ("", "up-out=1.9")
    )
    greeks = ["price", "delta", "gamma", "vega", "theta"]
    assert barred[greeks].tolist() == pytest.approx(plain[greeks].tolist(), rel=0.06)
    touch, digital = fx.price_trade(surface, "buy ot lower=1.05; buy digital-put 1.05", "6M").legs[
        "smile_price"
    ]
    assert touch / digital == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    ("legs", "message"),
    [
        ("", "Give 1 to 20 legs"),
        ("buy 1m cal", "Leg 1, 'buy 1m cal': it names no product"),
        ("buy call; call 25d", "Leg 2.*must start with buy or sell"),
        ("buy 5000 call", "units or millions"),
        ("buy 1m USD rr", "in GBP, not USD"),
        ("buy call 1.1 1.2", "gives the strike again"),
        ("buy call upout=1.2", "Did you mean up-out"),
        ("buy one-touch 1.2", "a touch has no strike"),
        ("buy strangle 1.1", "not a delta"),
        ("buy call zero; sell put zero", "Only one strike"),
        ("buy call; buy put zero", "Sell a leg"),
        ("sell 1m call; buy 1k digital-put zero", "at no strike"),
    ],
)
def test_a_bad_leg_is_named(surface, legs, message):
    with pytest.raises(fx.InputError, match=message):
        fx.price_trade(surface, legs)


def test_the_command_prints_what_python_gives(run, surface):
    words = ("price", QUOTES, "--pair", "GBPUSD", "--leg", "buy 1m no-touch upper=1.4")
    want = fx.price_trade(surface, "buy 1m no-touch upper=1.4", flat_vol=0.1).to_dict()
    assert json.loads(run(*words, "--flat-vol", "0.1", "--json")[1]) == want
    assert "If you meant 10%" in want["warnings"][-1]
    assert "Vanna–Volga hedge" in run(*words)[1]


def test_the_flat_functions_take_percent_and_invert_each_other():
    strike = fx.strike_from_delta(-25, vol=10, convention="forward", **MARKET)
    found = fx.price_option(put := fx.Option("put", strike), vol=10, **MARKET)
    assert found["forward_delta"] == pytest.approx(-0.25)
    assert fx.implied_vol(put, found["price"], **MARKET) == pytest.approx(10)
    many = fx.price_option(fx.Option("call", 120), vol=10, **MARKET | {"spot": [90, 100]})
    assert many["vanna"][1] == pytest.approx(2.71875, abs=1e-5)
    with pytest.warns(UserWarning, match="If you meant 10%"):
        fx.strike_from_delta(25, vol=0.1, **MARKET)
    for spot in ("100", [], [1, float("nan")]):
        with pytest.raises(fx.InputError, match="spot"):
            fx.price_option(put, vol=10, **MARKET | {"spot": spot})


@pytest.mark.parametrize(
    "settings",
    [
        {"premium": "1.5", "greek": "gamma", "pair": "USDJPY"},
        {"product": "put", "exercise": "american", "tenor": "1W", "side": "sell"},
        {"product": "butterfly", "strike": "10d", "flat_vol": "0"},
        {"product": "digital-put", "pays": "base", "barrier_type": "down-in", "barrier": "1.2"},
        {"product": "one-touch", "upper": "1.15", "premium": "30"},
        {"product": "legs", "legs": "buy straddle\nsell straddle expiry=1M\nbuy call 150"},
    ],
)
@pytest.mark.slow
def test_the_page_is_sound_and_downloads(server, settings):
    def ask(route=""):
        link = urlencode({f"lab.fx.{key}": text for key, text in settings.items()})
        return server.test_client().post(f"/_fxmm/page/pricer{route}", json={"link": link}).json

    answer = ask()
    assert not re.search(r"\b(nan|inf|None)\b", json.dumps(answer))
    assert (answer["tiles"][-1]["label"] == "Implied vol") == ("premium" in settings)
    assert all(go.Figure(answer["panels"][name]["figure"]).data for name in ("value", "profile"))
    assert ask("/download/legs")["text"].count("\n") > 1
