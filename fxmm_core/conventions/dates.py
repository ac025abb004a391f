"""Spot, expiry, delivery and forward value dates."""

from calendar import monthrange
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from fxmm_core.conventions.calendars import (
    Calendars,
    Holidays,
    calendar_warnings,
    known_pair,
    parse_holidays,
)
from fxmm_core.conventions.currencies import CONVENTIONS
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.tenors import MOST_YEARS, Tenor, parse_date, parse_tenor, tenor_word
from fxmm_core.support.errors import InputError

_DAY = timedelta(1)
_SPOT = CONVENTIONS["spot"]
_CLOSED_EVERYWHERE = ((1, 1), (12, 25))


@dataclass(frozen=True)
class TradeDates:
    trade: date
    spot: date
    expiry: date | None = None
    delivery: date | None = None
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)  # about the calendars


def trade_dates(
    pair: CurrencyPair | str,
    trade_date: date | str,
    tenor: str | date | None = None,
    *,
    holidays: Holidays = (),
) -> TradeDates:
    """Return the spot date and, given a tenor or a date, an option's expiry and delivery.

    `holidays` are added to the calendars: {"USD": ["2026-03-02"]} or ["USD=2026-03-02"].
    """
    calendar = PairCalendar.of(pair, trade_date, holidays)
    option = () if tenor is None else calendar.option_dates(tenor)
    warnings = calendar.warnings(*option)
    return replace(TradeDates(calendar.trade, calendar.spot, *option), warnings=tuple(warnings))


@dataclass(frozen=True)
class PairCalendar:
    """The dates of one pair, seen from one trade date."""

    pair: CurrencyPair
    trade: date
    calendars: Calendars

    @classmethod
    def of(
        cls, pair: CurrencyPair | str, trade: date | str, holidays: Holidays = ()
    ) -> "PairCalendar":
        return cls(known_pair(pair), parse_date(trade), Calendars(parse_holidays(holidays or ())))

    @property
    def lag(self) -> int:
        """The number of business days from a trade to its spot date."""
        return 1 if {self.pair.name, self.pair.inverse.name} & {*_SPOT["next_day"]} else 2

    @property
    def spot(self) -> date:
        return self.spot_of(self.trade)

    def warnings(self, *days: date) -> list[str]:
        """Warn of any gap in the calendars, from the trade date to spot and to these days."""
        return calendar_warnings(self.pair, self.trade, self.spot, *days)

    def closed(self, day: date) -> list[str]:
        """Return the currencies whose holiday stops settlement. A cross also needs USD open."""
        return self.calendars.closed(day, self.pair.base, self.pair.quote, "USD")

    def settles(self, day: date) -> bool:
        return day.weekday() < 5 and not self.closed(day)

    def holidays_near(self, *days: date) -> dict[date, list[str]]:
        """Return the holidays on `days` or up to four days before, from the trade date on."""
        near = {day - count * _DAY for day in days for count in range(5)}
        weekdays = sorted(day for day in near if day >= self.trade and day.weekday() < 5)
        return {day: closed for day in weekdays if (closed := self.closed(day))}

    def spot_of(self, trade: date) -> date:
        """Return the spot date of a trade on this day.

        Each currency counts its own business days. USD holidays count only against MXN, though no
        pair settles on one.
        """
        counted = {self.pair.base, self.pair.quote} - {"USD"}
        if counted & {*_SPOT["counts_usd_holidays"]}:
            counted.add("USD")
        return _roll(max(self._after_lag(trade, code) for code in counted), self.settles)

    def option_dates(self, tenor: str | date) -> tuple[date, date]:
        """Return expiry and delivery. Days and weeks run from the trade date, months from spot."""
        period = parse_tenor(tenor)
        if isinstance(period, date):
            expiry = self._given_expiry(period)
        elif period.months:
            delivery = self._months_from_spot(period.months)
            return self._expiry_for(delivery), delivery
        else:
            expiry = _roll(self.trade + period.days * _DAY, _trades_somewhere)
        return expiry, self.spot_of(expiry)

    def value_date(self, tenor: str | date) -> date:
        """Return the value date of an outright or of a swap's far leg.

        Periods run from spot, except ON, which ends on an overnight option's delivery.
        """
        word = tenor_word(str(tenor))
        if word == "ON":
            return self.option_dates(word)[1]
        if word == "TN":
            raise InputError("TN ends on the spot date. Give SN or a longer tenor.")
        period = Tenor(days=1) if word == "SN" else parse_tenor(tenor)
        if isinstance(period, date):
            return self._given_value_date(period)
        if period.months:
            return self._months_from_spot(period.months)
        return _roll(self.spot + period.days * _DAY, self.settles)

    def _after_lag(self, day: date, currency: str) -> date:
        for _ in range(self.lag):
            day = _roll(day + _DAY, lambda each: self.calendars.is_open(each, currency))
        return day

    def _months_from_spot(self, months: int) -> date:
        """Add months to spot, by the modified-following and end-of-month rules."""
        spot = self.spot
        year, month = divmod(12 * spot.year + spot.month - 1 + months, 12)
        end = date(year, month + 1, monthrange(year, month + 1)[1])
        last = _roll(end, self.settles, -_DAY)
        if _roll(spot + _DAY, self.settles).month != spot.month:
            return last
        return min(last, _roll(end.replace(day=min(spot.day, end.day)), self.settles))

    def _expiry_for(self, delivery: date) -> date:
        """Return the last business day of both currencies whose spot date is by `delivery`."""

        def fits(day: date) -> bool:
            is_open = self.calendars.is_open(day, self.pair.base, self.pair.quote)
            return is_open and _trades_somewhere(day) and self.spot_of(day) <= delivery

        expiry = _roll(delivery, fits, -_DAY)
        if expiry <= self.trade:
            raise InputError("the added holidays leave no day for the expiry. Remove some.")
        return expiry

    def _given_expiry(self, day: date) -> date:
        self._check_span(day, self.trade, "trade date")
        if not _trades_somewhere(day):
            later = _roll(day, _trades_somewhere)
            raise InputError(f"no market is open on {day:%A} {day}. The next expiry is {later}.")
        return day

    def _given_value_date(self, day: date) -> date:
        self._check_span(day, self.spot, "spot date")
        if not self.settles(day):
            why = f"a {day:%A}" if day.weekday() > 4 else f"a holiday in {self.closed(day)[0]}"
            raise InputError(f"{day} is {why}. The next value date is {_roll(day, self.settles)}.")
        return day

    @staticmethod
    def _check_span(day: date, start: date, name: str) -> None:
        if day < start:
            raise InputError(f"{day} is before the {name}, {start}. Give a later date.")
        if (day - start).days > 366 * MOST_YEARS:
            raise InputError(f"{day} is over {MOST_YEARS} years away. Give an earlier date.")


def _trades_somewhere(day: date) -> bool:
    return day.weekday() < 5 and (day.month, day.day) not in _CLOSED_EVERYWHERE


def _roll(start: date, fits: Callable[[date], bool], step: timedelta = _DAY) -> date:
    """Step from `start` to the first day that fits, which may be `start` itself."""
    for count in range(60):
        if fits(day := start + count * step):
            return day
    raise InputError(f"the added holidays leave no business day near {start}. Remove some.")
