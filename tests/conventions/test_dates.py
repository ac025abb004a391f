import json
from datetime import date, datetime, timedelta

import pytest
import QuantLib
from hypothesis import given
from hypothesis import strategies as st

from fxmm_core.conventions.calendars import CURRENCIES, parse_holidays
from fxmm_core.conventions.dates import PairCalendar, trade_dates
from fxmm_core.conventions.tenors import parse_date
from fxmm_core.support.errors import InputError

DAY = timedelta(1)
days = st.dates(date(2024, 1, 1), date(2027, 12, 31))
pairs = st.lists(st.sampled_from(CURRENCIES), min_size=2, max_size=2, unique=True).map("".join)
FED = QuantLib.UnitedStates(QuantLib.UnitedStates.FederalReserve)


@pytest.mark.parametrize(
    ("pair", "trade", "spot"),
    [
        ("EURUSD", "2007-11-20", "2007-11-23"),  # Castagna's example 1.1.2
        ("EURUSD", "2007-11-21", "2007-11-23"),
        ("USDJPY", "2007-11-20", "2007-11-26"),
        ("EURJPY", "2007-11-20", "2007-11-26"),
        ("USDJPY", "2007-11-21", "2007-11-26"),
        ("EURUSD", "2007-11-22", "2007-11-26"),
        ("EURJPY", "2007-11-22", "2007-11-27"),
        ("EURUSD", "2017-07-03", "2017-07-05"),  # the eve of a USD holiday
        ("USDMXN", "2017-07-03", "2017-07-06"),  # which MXN does not count
        ("EURMXN", "2017-07-03", "2017-07-06"),
        ("EURGBP", "2018-07-02", "2018-07-05"),  # a cross does not settle on one
        ("EURUSD", "2026-06-20", "2026-06-23"),  # a Saturday
        ("EURUSD", "2026-07-01", "2026-07-03"),  # the Fed opens before a Saturday holiday
        ("USDCAD", "2026-06-22", "2026-06-23"),
        ("USDCAD", "2026-06-30", "2026-07-02"),  # Canada Day
        ("EURCAD", "2026-06-22", "2026-06-24"),
    ],
)
def test_spot_dates(pair, trade, spot):
    found = trade_dates(pair, trade)
    assert (str(found.spot), found.expiry, found.delivery) == (spot, None, None)


@pytest.mark.parametrize(
    ("trade", "tenor", "expiry", "delivery"),
    [
        ("2007-10-19", "1M", "2007-11-21", "2007-11-23"),  # Castagna's example 1.3.1
        ("2007-10-22", "1M", "2007-11-21", "2007-11-26"),  # whose trade date is misprinted
        ("2007-10-19", "2008-01-07", "2008-01-07", "2008-01-09"),
        ("2017-07-03", "1M", "2017-08-03", "2017-08-07"),
        ("2026-02-25", "1M", "2026-03-27", "2026-03-31"),  # month end to month end
        ("2026-01-27", "1M", "2026-02-25", "2026-02-27"),  # there is no 29 February
        ("2026-06-25", "2M", "2026-08-27", "2026-08-31"),
        ("2026-06-19", "O/N", "2026-06-22", "2026-06-24"),
        ("2025-12-24", "ON", "2025-12-26", "2025-12-30"),
        ("2026-11-25", "ON", "2026-11-26", "2026-11-30"),  # London is open at Thanksgiving
        ("2025-12-18", "2 weeks", "2026-01-02", "2026-01-06"),
    ],
)
def test_expiry_and_delivery(trade, tenor, expiry, delivery):
    found = trade_dates("EURUSD", trade, tenor)
    assert (str(found.expiry), str(found.delivery)) == (expiry, delivery)


@given(pairs, days, st.sampled_from(["ON", "3D", "1W", "3W", "1M", "6M", "1Y"]))
def test_dates_are_ordered_settle_and_ignore_the_order_of_the_pair(pair, trade, tenor):
    found, calendar = trade_dates(pair, trade, tenor), PairCalendar.of(pair, trade)
    assert trade < found.spot <= found.delivery
    assert trade < found.expiry < found.delivery
    assert found.expiry.weekday() < 5
    for day in (found.spot, found.delivery):
        assert calendar.settles(day)
        assert FED.isBusinessDay(QuantLib.Date.from_date(day))
    assert calendar.spot_of(found.expiry) <= found.delivery
    assert calendar.spot_of(trade + DAY) >= found.spot
    assert trade_dates(pair[3:] + pair[:3], trade, tenor) == found


@given(days, st.integers(1, 24), st.booleans())
def test_quantlib_agrees_on_spot_and_on_months(trade, months, at_month_end):
    trade = trade.replace(day=26) if at_month_end else trade
    start = QuantLib.Date.from_date(trade)
    cases = {
        "EURUSD": (2, [QuantLib.TARGET()], []),
        "USDCAD": (1, [QuantLib.Canada()], []),
        "GBPJPY": (2, [QuantLib.UnitedKingdom(), QuantLib.Japan()], []),
        "USDMXN": (2, [QuantLib.Mexico()], [FED]),
    }
    for pair, (lag, own, also_counted) in cases.items():
        joint = QuantLib.JointCalendar(*own, FED)
        spot = joint.adjust(max(c.advance(start, lag, QuantLib.Days) for c in own + also_counted))
        delivery = joint.advance(spot, months, QuantLib.Months, QuantLib.ModifiedFollowing, True)
        found = trade_dates(pair, trade, f"{months}M")
        assert (found.spot, found.delivery) == (spot.to_date(), delivery.to_date())


@given(pairs, days)
def test_a_weekend_deals_as_its_friday_does(pair, day):
    friday = day + (4 - day.weekday()) * DAY
    assert len({trade_dates(pair, friday + n * DAY).spot for n in range(3)}) == 1


def test_poland_closes_on_christmas_eve_from_2025():
    spots = [trade_dates("EURPLN", day).spot for day in ("2024-12-20", "2025-12-22")]
    assert [str(day) for day in spots] == ["2024-12-24", "2025-12-29"]


def test_sydney_closes_after_a_weekend_anzac_day_in_2026_and_2027_alone():
    spots = [trade_dates("AUDUSD", day).spot for day in ("2021-04-22", "2026-04-23", "2027-04-22")]
    assert [str(day) for day in spots] == ["2021-04-26", "2026-04-28", "2027-04-27"]


def test_forward_weeks_run_from_spot():
    calendar = PairCalendar.of("EURUSD", "2026-11-18")
    found = [str(calendar.value_date(tenor)) for tenor in ("S/N", "SW", "2W")]
    assert found == ["2026-11-23", "2026-11-27", "2026-12-04"]
    assert str(calendar.option_dates("1W")[1]) == "2026-11-27"


@pytest.mark.parametrize(
    "added", [["USD=2026-03-04"], {"eur": [date(2026, 3, 3)]}, "JPY=2026-05-07 EUR: 4 Mar 2026"]
)
def test_an_added_holiday_moves_that_answer_alone(added):
    assert str(trade_dates("EURUSD", "2026-03-02", holidays=added).spot) == "2026-03-05"
    assert str(trade_dates("EURUSD", "2026-03-02").spot) == "2026-03-04"


def test_dates_as_people_write_them():
    forms = ["2026/3/2", "20260302", "2 March 2026", "02-Mar-26", datetime(2026, 3, 2, 9)]
    assert {parse_date(form) for form in forms} == {date(2026, 3, 2)}
    both = {date(2026, 3, 2), date(2026, 3, 3)}
    assert parse_holidays("USD=2026-03-02, 2026-03-03") == {"USD": both}


def test_a_calendar_with_no_business_day_is_refused():
    closed = {"EUR": [date(2026, 3, 2) + n * DAY for n in range(90)]}
    with pytest.raises(InputError, match="no business day"):
        trade_dates("EURUSD", "2026-03-02", holidays=closed)


def test_the_command(run):
    _, out, _ = run("dates", "EURUSD", "--trade-date", "2007-10-19", "--tenor", "1M", "--json")
    found = [json.loads(out)[key] for key in ("spot", "expiry", "delivery")]
    assert found == ["2007-10-23", "2007-11-21", "2007-11-23"]
    assert "11-22 is a holiday in USD" in run("dates", "EURUSD", "--trade-date", "2007-11-20")[1]
    assert "lunar holidays" in run("dates", "USDHKD", "--trade-date", "2090-03-01")[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("EURXYZ", "PAIR: 'XYZ' is not a known currency. Choose from"),
        (
            "EURUSD --trade-date 03/02/2026",
            "--trade-date: '03/02/2026' may have the day or the month first",
        ),
        ("EURUSD --trade-date 2026-02-30", "is not a date"),
        ("EURUSD --trade-date 2160-01-01", "out of range"),
        ("EURUSD --tenor 3Q", "--tenor: '3Q' is not a tenor"),
        ("EURUSD --tenor 0M", "out of range"),
        ("EURUSD --tenor 99Y", "to 30Y"),
        ("EURUSD --tenor 2001-01-05", "before the trade date"),
        ("EURUSD --trade-date 2026-03-02 --tenor 2026-03-07", "next expiry is 2026-03-09"),
        ("EURUSD --holiday 2026-03-02", "--holiday: '2026-03-02' is not a holiday"),
    ],
)
def test_refusals(run, words, message):
    status, _, error = run("dates", *words.split())
    assert status == 2
    assert message in error
