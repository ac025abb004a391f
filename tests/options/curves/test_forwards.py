import json

import pytest
import QuantLib
from hypothesis import given
from hypothesis import strategies as st

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import big_figure
from fxmm_core.options.curves.forwards import forward_value, fx_swap, parse_size
from fxmm_core.options.curves.quotes import forward_curve
from fxmm_core.options.curves.two_way import TwoWay, cross_rate, exchange_rate
from fxmm_core.support.errors import InputError

TRADE = "2007-11-06"  # of Castagna's figure 1.2, from which 3M is 92 days
rates = st.floats(-1, 15)


def book_curve(eur=4.4435, usd=4.875, spot=1.4522):
    return forward_curve("EURUSD", TRADE, spot, deposits={"3M": (eur, usd)})


def test_the_books_spot_deals():
    assert big_figure(CurrencyPair("EUR", "USD"), 1.3597) == (1.35, 97)
    assert big_figure(CurrencyPair("USD", "JPY"), 114.0) == (114, 0)
    curve = book_curve(spot=1.3597)
    (leg,) = forward_value(curve, curve.calendar.spot, 2e6, 1.3597).legs
    assert leg.quote_amount == pytest.approx(-2_719_400)
    assert round(1e6 * curve.spot.inverse.mid) == 735_456


def test_the_books_outright():
    outright = book_curve().outright("3M")
    assert (str(outright.value_date), outright.days) == ("2008-02-08", 92)
    assert (round(outright.rate.mid, 5), round(outright.points.mid, 1)) == (1.45378, 15.8)


def test_the_books_swaps():
    par, uneven = (fx_swap(book_curve(), "3M", 1, uneven=kind) for kind in (False, True))
    assert (round(par.quote_value, 4), round(par.base_value, 4)) == (-0.0163, 0.0112)
    assert round(uneven.legs[1].base_amount, 4) == -1.0114
    assert (uneven.base_value, uneven.quote_value, par.value) == pytest.approx((0, 0, 0), abs=1e-14)


@pytest.mark.parametrize(
    ("pair", "spot", "points", "deposit", "implied"),
    [
        ("EURJPY", 166.68964, -154.065, 0.8738, 4.5323),
        ("EURGBP", 0.69653, 27.5, 6.2813, 4.6300),
        ("EURCHF", 1.66457, -77.1, 2.75, 4.5844),
        ("EURCAD", 1.3462, 13.2, 4.835, 4.4468),
        ("EURAUD", 1.57357, 101, 7.0175, 4.4762),
        ("EURHKD", 11.2883, -156.5, 4.0079, 4.5017),
        ("EURSEK", 9.2524, -10.6, 4.475, 4.5202),
    ],
)
def test_the_books_implied_euro_rates(pair, spot, points, deposit, implied):
    # The figure takes 92 days for every pair, though they end in Hong Kong's new year.
    curve = forward_curve(pair, "2007-11-13", spot, points={"92D": points}, quote_rate=deposit)
    assert curve.outrights[0].days == 92
    rounding = 100 * 5e-6 / spot * 360 / 92 + 1e-4  # of the printed points, and of two rates
    assert curve.deposit_rates(curve.outrights[0]) == pytest.approx(
        (implied, deposit), abs=rounding
    )


@given(rates, rates, st.sampled_from(["SN", "1W", "5M", "1Y"]))
def test_two_way_outrights_are_the_cost_of_replication(gbp, usd, tenor):
    deposits = {tenor: ((gbp, gbp + 0.1), (usd, usd + 0.2))}
    curve = forward_curve("GBPUSD", TRADE, "1.2998/02", deposits=deposits)
    found = curve.outright(tenor)
    ends = [QuantLib.Date.from_date(day) for day in (curve.calendar.spot, found.value_date)]

    def grown(rate, count):
        simple = QuantLib.InterestRate(rate / 100, count, QuantLib.Simple, QuantLib.Annual)
        return simple.compoundFactor(*ends)

    london, new_york = QuantLib.Actual365Fixed(), QuantLib.Actual360()
    assert found.rate.bid == pytest.approx(
        1.2998 * grown(usd, new_york) / grown(gbp + 0.1, london), 1e-12
    )
    assert found.rate.ask == pytest.approx(
        1.3002 * grown(usd + 0.2, new_york) / grown(gbp, london), 1e-12
    )
    swapped = {tenor: deposits[tenor][::-1]}
    inverse = forward_curve("USDGBP", TRADE, curve.spot.inverse, deposits=swapped)
    assert vars(inverse.outright(tenor).rate.inverse) == pytest.approx(vars(found.rate), 1e-12)
    assert min(fx_swap(curve, tenor, side).value for side in (1, -1)) > 0


def test_points_rebuild_the_curve_and_broken_dates_match_quantlib():
    curve = forward_curve("EURUSD", TRADE, "1.1/1.1002", deposits="1M 2/2.1 4/4.1\n1Y 3/3.1 3/3.1")
    points = {each.tenor: each.points for each in curve.outrights}
    again = forward_curve("EURUSD", TRADE, curve.spot, points=points, quote_rate=4)
    assert vars(again.outright("5M").rate) == pytest.approx(vars(curve.outright("5M").rate), 1e-12)
    knots = [curve.outright(curve.calendar.spot), *curve.outrights]
    second = QuantLib.DiscountCurve(
        [QuantLib.Date.from_date(each.value_date) for each in knots],
        [each.quote_discount for each in knots],
        QuantLib.Actual360(),
    )
    for broken in map(curve.outright, ["1W", "2008-04-15"]):
        expected = second.discount(QuantLib.Date.from_date(broken.value_date))
        assert broken.quote_discount == pytest.approx(expected, 1e-12)
    assert "past the last tenor" in curve.warnings_for(curve.outright("2Y"))[0]


@given(rates, rates)
def test_a_seasoned_forward_and_its_exposures_against_bumps(eur, usd):
    def deal(eur=eur, usd=usd, spot=1.4522):
        return forward_value(book_curve(eur, usd, spot), "2008-02-08", -5e6, 1.4)

    found, forward = deal(), book_curve(eur, usd).outright("3M").rate.mid
    assert found.value == pytest.approx(
        -5e6 * (forward - 1.4) / (1 + usd / 100 * 92 / 360), abs=1e-6
    )
    by_eur = (deal(eur=eur + 0.01).value - deal(eur=eur - 0.01).value) / 2
    by_usd = (deal(usd=usd + 0.01).value - deal(usd=usd - 0.01).value) / 2
    assert (found.base_rate_exposure, found.quote_rate_exposure) == pytest.approx((by_eur, by_usd))
    assert found.base_value == pytest.approx((deal(spot=1.4622).value - found.value) / 0.01)


@pytest.mark.parametrize(
    ("first", "second", "pair", "bid", "ask"),
    [
        ("USDJPY 149.98/02", "EURUSD=1.0998/02", "EURJPY", 1.0998 * 149.98, 1.1002 * 150.02),
        ("EURUSD 1.1000/02", "GBP/USD 1.3000/04", "EURGBP", 1.1 / 1.3004, 1.1002 / 1.3),
        ("USDCHF 0.8500/03", "USDJPY 150.00/02", "CHFJPY", 150 / 0.8503, 150.02 / 0.85),
    ],
)
def test_cross_rates(first, second, pair, bid, ask):
    cross, rate = cross_rate(first, second)
    assert (cross.name, rate.bid, rate.ask) == (
        pair,
        pytest.approx(bid, 1e-12),
        pytest.approx(ask, 1e-12),
    )
    assert vars(cross_rate(second, first, cross.inverse.name)[1]) == pytest.approx(
        vars(rate.inverse)
    )


def test_prices_and_sizes_as_dealers_write_them():
    assert exchange_rate("1.4598 / 02") == exchange_rate("1.4598 1.4602") == TwoWay(1.4598, 1.4602)
    sizes = ["2.5", "2.5m", "2500k", "2,500,000", "2.500.000"]
    assert [parse_size(size) for size in sizes] == pytest.approx([2.5e6] * 5)


@pytest.mark.parametrize(
    "text",
    [
        "Tenor\tValue date\tEUR\tUSD\r\n3M\t08/02/2008\t4,4435\t4,875\r\n\r\n",
        "\ufefftenor;eur;usd\n3 months;4,4435 %;4,875 %",
        "tenor,USD,EUR\n3m,4.875,4.4435",
        '"3M","4,4435","4,875"',
        "| Tenor | EUR | USD |\n|---|---|---|\n| O/N | 4 | 4 |\n| 3M | 4.4435 | 4.875 |",
        "8 Feb 2008  4.4435%  4.875%  # broken date",
        "3M 4.4435, 4.875",
    ],
)
def test_pasted_deposits(text):
    assert forward_curve("EURUSD", TRADE, 1.4522, deposits=text).outrights[0].rate == (
        book_curve().outright("3M").rate
    )


@pytest.mark.parametrize(
    "text", ["1Y −1,250.5 −1,240", "1Y;-1.250,5;-1240", "1Y 1250.5/1240", "1Y\t(1,250.5)\t(1240)"]
)
def test_pasted_points(text):
    curve = forward_curve("USDJPY", TRADE, 150, points=text, quote_rate=1)
    assert vars(curve.outrights[0].points) == pytest.approx({"bid": -1250.5, "ask": -1240})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "needs one source"),
        ({"deposits": ""}, "deposits: It is empty"),
        ({"deposits": "1M 2 4\n3M 2 nan"}, "line 2: a quote is missing"),
        ({"deposits": "1M 2 4 5"}, "line 1: 3 values"),
        ({"deposits": "1M 2 2 4 4\n3M 2 4"}, "Fill every column"),
        ({"deposits": "12M 2 4\n1Y 2 4"}, "1Y has the value date of 12M"),
        ({"deposits": "1M 2.1/2 4/4.1"}, "Put the bid first"),
        ({"deposits": "30Y -5 4"}, "loses the whole deposit"),
        ({"deposits": "Tenor GBP USD\n1M 2 4"}, "EUR are missing, among GBP, USD"),
        ({"deposits": "2007-11-22 2 4"}, "holiday in USD. The next value date is 2007-11-23"),
        ({"points": "1Y 1,250", "quote_rate": 4}, "decimals or thousands"),
        ({"points": "1Y -20000", "quote_rate": 4}, "not above zero"),
        ({"points": "1W 900", "quote_rate": 4}, "imply a EUR rate"),
    ],
)
def test_refused_curves(given, message):
    with pytest.raises(InputError, match=message):
        forward_curve("EURUSD", TRADE, 1.1, **given)


def test_likely_slips_get_warnings():
    warnings = " ".join(forward_curve("JPYUSD", TRADE, 150, deposits="1M 0.01 0.04").warnings)
    assert all(words in warnings for words in ("as USDJPY", "unusual", "4 means 4%"))


def test_the_command(run, tmp_path):
    start = ["forward", "EURUSD", "--trade-date", TRADE, "--quote-rate", 4.875, "--json"]
    deals = ["--swap", "par", "--dealt-at", 1.4, "--sell"]
    found = json.loads(run(*start, "--spot", 1.4522, "--base-rate", 4.4435, *deals)[1])
    assert found["bid"] == book_curve().outright("3M").rate.bid
    assert found["swap"]["base_value"] == fx_swap(book_curve(), "3M", -1e6).base_value
    assert found["seasoned"]["value"] == forward_value(book_curve(), "3M", -1e6, 1.4).value
    (file := tmp_path / "points.txt").write_text("3M\t15,8\t16,2", "utf-16")
    found = json.loads(run(*start, "--legs", "EURJPY=165", "USDJPY=110", "--points", file)[1])
    assert (found["bid"], found["ask"]) == pytest.approx((1.50158, 1.50162))
    for words, message in [
        ([], "--base-rate is missing"),
        (["--points", tmp_path], "cannot be opened"),
    ]:
        status, _, error = run(*start, "--spot", 1.1, *words)
        assert (status, message in error) == (2, True)
