"""Options at a flat vol: published tables, QuantLib's engines, and the limits."""

import csv
import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.options.pricing import barriers, deltas, premium, prices, vanilla
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.pricing.contract import Option
from tests.markets import TESTS

SHARED = TESTS.parents[1] / "shared" / "options"
published = pytest.mark.skipif(not SHARED.exists(), reason="../shared/options is missing")
MARKET = Conditions(100.0, 1.0, 0.12, 0.03, 0.01)
TODAY = ql.Date(6, 1, 2025)
SINGLES = {"UpOut": "up-out", "UpIn": "up-in", "DownOut": "down-out", "DownIn": "down-in"}


def rows(name):
    with (SHARED / name).open() as file:
        table = list(csv.DictReader(file))
    assert table
    return [{k: v if v[0].isalpha() else float(v) for k, v in row.items()} for row in table]


def market_of(row):
    return Conditions(row["spot"], row["t"], row["vol"], row["r"], row["q"])


def delta_of(sign, strike, c, convention):
    kind = "forward_delta" if convention.startswith("forward") else "delta"
    key = f"premium_adjusted_{kind}" if convention.endswith("-pa") else kind
    return vanilla.greeks(sign, strike, c)[key]


def quantlib(c, build, engine, exercise=ql.EuropeanExercise):
    days = ql.Actual365Fixed()
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = TODAY
        process = ql.GarmanKohlagenProcess(
            ql.makeQuoteHandle(c.spot),
            ql.YieldTermStructureHandle(ql.FlatForward(TODAY, c.foreign_rate, days)),
            ql.YieldTermStructureHandle(ql.FlatForward(TODAY, c.domestic_rate, days)),
            ql.BlackVolTermStructureHandle(
                ql.BlackConstantVol(TODAY, ql.NullCalendar(), c.vol, days)
            ),
        )
        instrument = build(exercise(TODAY + round(365 * c.years)))
        instrument.setPricingEngine(engine(process))
        return instrument.NPV()


def quantlib_american(sign, strike, c):
    def engine(process):
        if max(c.domestic_rate, c.foreign_rate) < 0:  # two boundaries, which only a tree allows
            return ql.BinomialVanillaEngine(process, "lr", 2001)
        return ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.highPrecisionScheme())

    return quantlib(
        c,
        lambda e: ql.VanillaOption(ql.PlainVanillaPayoff(sign, strike), e),
        engine,
        lambda end: ql.AmericanExercise(TODAY, end),
    )


@published
def test_haugs_single_barriers():
    for row in rows("haug_barrier.csv"):
        option = Option(
            row["option"].lower(),
            row["strike"],
            SINGLES[row["barrier_type"]],
            row["barrier"],
            rebate=row["rebate"],
        )
        assert prices.price(option, market_of(row)) == pytest.approx(
            row["price"], abs=row["tol"]
        ), row


@published
def test_haugs_double_barriers():
    for row in rows("haug_double_barrier.csv"):
        kind = "double-" + row["barrier_type"].removeprefix("Knock").lower()
        option = Option(
            row["option"].lower(), row["strike"], kind, None, row["lower"], row["upper"]
        )
        assert prices.price(option, market_of(row)) == pytest.approx(
            row["price"], abs=row["tol"]
        ), row


@published
def test_quantlibs_table_of_deltas_and_strikes():
    names = dict(zip(("Spot", "Fwd", "PaSpot", "PaFwd"), deltas.DELTAS, strict=True))
    for row in rows("quantlib_delta_strike.csv"):
        c = Conditions(
            row["spot"], 1, row["stdev"], -math.log(row["df_dom"]), -math.log(row["df_for"])
        )
        sign, convention = np.sign(row["delta"]), names[row["delta_type"]]
        # The table has no tolerance: its strikes are held to their last digit.
        digit = 10.0 ** -len(str(row["strike"]).partition(".")[2])
        strike = deltas.strike_from_delta(row["delta"], c, convention)
        second = ql.BlackDeltaCalculator(
            int(sign),
            getattr(ql.DeltaVolQuote, row["delta_type"]),
            row["spot"],
            row["df_dom"],
            row["df_for"],
            row["stdev"],
        )
        assert second.deltaFromStrike(float(strike)) == pytest.approx(row["delta"], abs=1e-12)
        if row["strike"] in (1.600545, 3.778327):  # off by 2.5e-5 and 1.1e-5, as QuantLib agrees
            assert abs(second.deltaFromStrike(row["strike"]) - row["delta"]) > 5e-6
        else:
            assert strike == pytest.approx(row["strike"], abs=digit), row


@published
def test_published_atm_and_wing_strikes():
    examples = json.loads((SHARED / "published_examples.json").read_text())
    x = examples["castagna_mercurio_2005_07_01"]
    years = x["days"] / x["day_basis"]
    c = Conditions(x["spot"], years, x["atm"], *(-np.log([x["df_usd"], x["df_eur"]]) / years))
    side = np.array([-1, 1])
    wings = replace(c, vol=x["atm"] + x["vega_weighted_bf25"] + side * x["rr25"] / 2)
    found = [
        *deltas.strike_from_delta(side / 4, wings, "spot"),
        deltas.atm_strike(c, "delta-neutral", "spot"),
    ]
    assert found == pytest.approx(
        [x["expected"][k] for k in ("k_25p", "k_25c", "k_atm")], abs=x["expected"]["tol"]
    )
    x, seen = (examples["reiswich_wystup_2009_01_20"][k] for k in ("USDJPY", "outputs_seen"))
    c = Conditions(x["spot"], 31 / 365, x["atm_pct"] / 100, x["r_dom"], x["r_for"])
    assert (
        round(deltas.atm_strike(c, "delta-neutral", "spot"), 2)
        == seen["USDJPY_atm_strike_in_table5"]
    )
    assert (
        round(deltas.atm_strike(c, "delta-neutral", "spot-pa"), 3)
        == seen["USDJPY_atm_strike_premium_adjusted_by_poster"]
    )


def test_the_premium_example_of_castagnas_first_chapter():
    call, pair = Option("call", 1.35), CurrencyPair("EUR", "USD")
    quoted = premium.Premium(call, 0.0075, 1.28)
    styles = quoted.styles
    assert quoted.pips(pair) == pytest.approx(75)
    assert quoted.amounts(2e6) == pytest.approx({"quote_amount": 15_000, "base_amount": 11_718.75})
    assert round(400 * styles["quote_percent"]) / 400 * 27_000 == pytest.approx(14_985)
    # The book rounds 0.58594 up to 0.5875, though the nearest quarter of 0.01% is 0.585.
    assert styles["base_percent"] == pytest.approx(0.5859375)
    assert math.ceil(400 * styles["base_percent"]) / 400 * 20_000 == pytest.approx(11_750)
    assert round(40_000 * styles["base_per_quote"]) / 400 == 0.435
    assert premium.usual_style(call, pair) == "quote_per_base"
    assert premium.usual_style(call, CurrencyPair("USD", "JPY")) == "base_percent"
    touch = Option("one-touch", upper=2, pays="base")
    assert premium.Premium(touch, 0.32, 1.28).styles == {"base_percent": 25}


def test_values_that_other_libraries_have_got_wrong():
    assert round(vanilla.greeks(1, 120, Conditions(100, 2, 0.1, 0.03, 0.01))["vanna"], 5) == 2.71875
    c = Conditions(100, 30 / 365, 0.2, 0.02, 0)
    found = [
        prices.price(Option(k, lower=80, upper=125), c) for k in ("double-no-touch", "double-touch")
    ]
    assert found == pytest.approx([0.998159, 0.000199], abs=5e-7)


@pytest.mark.parametrize("c", [MARKET, Conditions(100.0, 2.0, 0.08, -0.001, -0.03)])
def test_european_kinds_agree_with_quantlib(c):
    def agree(option, build, engine):
        assert prices.price(option, c) == pytest.approx(quantlib(c, build, engine), abs=1e-9), (
            option
        )

    for (kind, sign), strike in itertools.product([("call", 1), ("put", -1)], [85, 103, 125]):
        plain = ql.PlainVanillaPayoff(sign, strike)
        for option, payoff in [
            (Option(kind, strike), plain),
            (Option(f"digital-{kind}", strike), ql.CashOrNothingPayoff(sign, strike, 1)),
            (Option(f"digital-{kind}", strike, pays="base"), ql.AssetOrNothingPayoff(sign, strike)),
        ]:
            agree(option, lambda e, p=payoff: ql.VanillaOption(p, e), ql.AnalyticEuropeanEngine)
        for theirs, ours in SINGLES.items():
            level = 115 if ours.startswith("up") else 92
            terms = getattr(ql.Barrier, theirs), level, 2, plain
            agree(
                Option(kind, strike, ours, level, rebate=2),
                lambda e, t=terms: ql.BarrierOption(*t, e),
                ql.AnalyticBarrierEngine,
            )
    terms = ql.DoubleBarrier.KnockOut, 88, 120, 0, ql.CashOrNothingPayoff(1, 0, 1)
    agree(
        Option("double-no-touch", lower=88, upper=120),
        lambda e: ql.DoubleBarrierOption(*terms, e),
        ql.AnalyticDoubleBarrierBinaryEngine,
    )


@pytest.mark.parametrize("levels", [(None, 108), (90, 108), (99.5, 100.7)])
@pytest.mark.parametrize("rates", [(0.05, 0.01), (-0.03, -0.035)])
def test_a_rebate_at_the_hit_is_the_integral_of_survival(levels, rates):
    """With these negative rates, the textbook formula takes the root of a negative number."""
    c, r = Conditions(100.0, 1.0, 0.1, *rates), rates[0]
    terms = ("double-out", None, *levels) if levels[0] else ("up-out", levels[1])
    option = Option("call", 200, *terms, rebate=1)
    nodes, weights = np.polynomial.legendre.leggauss(400)
    times = ((nodes + 1) / 2) ** 2
    surviving = barriers.survival(option, replace(c, years=times))
    waited = weights * np.sqrt(times) @ (np.exp(-r * times) * surviving)
    expected = 1 - c.domestic_discount * barriers.survival(option, c) - r * waited
    assert prices.price(option, c) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("width", [0.001, 0.05, 0.1, 0.3, 3.0])
def test_narrow_and_wide_corridors_agree_with_the_sine_series(width):
    c, below = MARKET, 0.4 * width
    tilt = (c.domestic_rate - c.foreign_rate) / c.vol**2 - 0.5
    n = np.arange(1, 400)
    k = n * np.pi / width
    ends = np.exp(-tilt * below) * (1 - (-1.0) ** n * np.exp(tilt * width)) * k / (k**2 + tilt**2)
    expected = 2 / width * (np.sin(k * below) * ends) @ np.exp(-(k**2 + tilt**2) * c.vol**2 / 2)
    option = Option(
        "double-no-touch", lower=100 * math.exp(-below), upper=100 * math.exp(width - below)
    )
    assert barriers.survival(option, c) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(
    ("sign", "strike", "c"),
    [
        (-1, 1.05, Conditions(1.0, 1, 0.1, 0.05, 0.01)),
        (1, 0.95, Conditions(1.0, 2, 0.12, -0.005, 0.05)),
        (-1, 1.0, Conditions(1.0, 1, 0.2, 0.4, 0.04)),
        (1, 1.0, Conditions(1.0, 10, 0.3, 0.02, 0.06)),
        (-1, 1.1, Conditions(1.0, 3, 0.08, -0.005, -0.02)),
    ],
)
def test_americans_agree_with_quantlib(sign, strike, c):
    expected = quantlib_american(sign, strike, c)
    option = Option("call" if sign > 0 else "put", strike, american=True)
    assert prices.price(option, c) == pytest.approx(expected, abs=1e-5)
    assert expected > vanilla.price(sign, strike, c) + 1e-4


def test_an_american_profile_is_convex_and_meets_its_payoff():
    option, spots = Option("put", 100, american=True), np.linspace(70, 130, 241)
    found = prices.greeks(option, replace(MARKET, spot=spots))
    assert np.all(found["price"] >= prices.payoff(option, spots) - 1e-9)
    assert np.all(np.diff(found["delta"]) >= 0)
    assert (found["delta"][0], found["vega"][0], found["theta"][0]) == (-1, 0, 0)
    assert found["price"][120] == pytest.approx(prices.price(option, MARKET), abs=1e-3)


def test_at_zero_vol_an_american_is_exercised_at_the_best_time():
    c, t = Conditions(100.0, 10.0, 0.0, 0.05, 0.1), np.linspace(0, 10, 10001)
    best = np.max(140 * np.exp(-0.05 * t) - 100 * np.exp(-0.1 * t))
    assert prices.price(Option("put", 140, american=True), c) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("spot", [110.0, 130.0])
def test_spot_at_or_through_a_barrier(spot):
    c = replace(MARKET, spot=spot)
    for terms in [("up-{}", 110), ("double-{}", None, 90, 110), ("down-{}", 130)]:
        out, born = (
            Option("call", 100, terms[0].format(x), *terms[1:], rebate=2) for x in ("out", "in")
        )
        found = prices.greeks(out, c)
        assert [found[k] for k in ("price", "delta", "vega", "theta", "domestic_rho")] == [
            2,
            0,
            0,
            0,
            0,
        ]
        assert prices.greeks(born, c) == vanilla.greeks(1, 100, c)
        assert prices.price(born, c) == pytest.approx(vanilla.price(1, 100, c))
    assert prices.price(Option("one-touch", upper=110), c) == c.domestic_discount


@pytest.mark.parametrize("vol", [0, 1e-300, 1e-9, 1e-4])
def test_with_no_vol_spot_follows_the_forward(vol):
    c = Conditions(100.0, 1.0, vol, 0.05, -0.05)
    for option, expected in [
        (Option("call", 100), (c.forward - 100) * c.domestic_discount),
        (Option("call", 100, "up-out", 115), (c.forward - 100) * c.domestic_discount),
        (Option("call", 100, "up-out", 105, rebate=1), 1.05**-0.5),
        (Option("call", 100, "double-out", None, 99, 105, rebate=1), 1.05**-0.5),
        (Option("put", 120, "down-in", 99, rebate=1), c.domestic_discount),
        (Option("one-touch", upper=105, pays="base"), 100 * c.foreign_discount),
        (Option("digital-put", 105), 0),
    ]:
        assert prices.price(option, c) == pytest.approx(expected, abs=1e-8), option


@pytest.mark.slow
def test_no_extreme_gives_anything_but_a_number():
    axes = (
        [1e-9, 90, 100, 110 - 1e-9, 1e9],
        [0, 1e-12, 4],
        [0, 1e-200, 1e-5, 5],
        [-1, 0, 2],
        [-1, 0, 2],
    )
    c = Conditions(*np.meshgrid(*axes))
    for option in [
        Option("put", 100),
        Option("digital-call", 100, pays="base"),
        Option("put", 100, "down-in", 90, rebate=1),
        Option("call", 100, "up-out", 110, rebate=1),
        Option("call", 100, "double-out", None, 90, 110, rebate=1),
        Option("double-touch", lower=100 - 1e-9, upper=100 + 1e-9),
    ]:
        found = prices.greeks(option, c)
        assert np.isfinite(list(found.values())).all(), option
        assert found["price"].min() >= 0


def test_payoffs():
    spots = np.array([80.0, 105.0, 120.0])
    assert prices.payoff(Option("put", 100, american=True), spots).tolist() == [20, 0, 0]
    out, born = (Option("call", 100, x, 110, rebate=1) for x in ("up-out", "up-in"))
    assert prices.payoff(out, spots) == pytest.approx([0, 5, 1])
    assert prices.payoff(out, spots, touched=True) == pytest.approx([1, 1, 1])
    assert prices.payoff(born, spots) == pytest.approx([1, 1, 20])
    assert prices.payoff(born, spots, touched=True) == pytest.approx([0, 5, 20])
