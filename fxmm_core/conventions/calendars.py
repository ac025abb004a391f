"""Each currency's holidays and day count, and the holidays that a user adds."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from fxmm_core.conventions.pairs import CURRENCY_CODES, CurrencyPair
from fxmm_core.conventions.tenors import parse_date
from fxmm_core.support.errors import InputError, located, shown, suggestion

Holidays = Mapping[str, Iterable[date | str]] | Iterable[str] | str

# QuantLib's calendars, as "class" or "class.market", and the days in a deposit's year.
_CURRENCIES = {
    "USD": ("UnitedStates.FederalReserve", 360),
    "EUR": ("TARGET", 360),
    "JPY": ("Japan", 360),
    "GBP": ("UnitedKingdom.Settlement", 365),
    "CHF": ("Switzerland", 360),
    "CAD": ("Canada.Settlement", 360),
    "AUD": ("Australia", 360),
    "NZD": ("NewZealand.Wellington NewZealand.Auckland", 360),
    "NOK": ("Norway", 360),
    "SEK": ("Sweden", 360),
    "MXN": ("Mexico", 360),
    "CZK": ("CzechRepublic", 360),
    "DKK": ("Denmark", 360),
    "HKD": ("HongKong", 365),
    "PLN": ("Poland", 360),
    "ZAR": ("SouthAfrica", 365),
}
_NO_CALENDAR = ("", 360)
CURRENCIES = tuple(_CURRENCIES)  # those with a calendar
_ANZAC_MONDAYS = {2026: 27, 2027: 26}  # of April: Sydney's two-year trial, which QuantLib lacks


def known_currency(text: str) -> str:
    code = str(text).strip().upper()
    if code not in CURRENCY_CODES:
        known = [*CURRENCIES, *sorted(CURRENCY_CODES - {*CURRENCIES})]
        raise InputError(f"{shown(code)} is not a known currency. {suggestion(code, known)}")
    return code


def known_pair(pair: CurrencyPair | str) -> CurrencyPair:
    parsed = pair if isinstance(pair, CurrencyPair) else CurrencyPair.parse(str(pair))
    return CurrencyPair(known_currency(parsed.base), known_currency(parsed.quote))


def days_in_year(currency: str) -> int:
    """Return the currency's day count: deposits earn simple interest on actual days over it."""
    return _CURRENCIES.get(known_currency(currency), _NO_CALENDAR)[1]


def parse_holidays(text: Holidays) -> dict[str, frozenset[date]]:
    """Read holidays from text, a list of texts, or a mapping by currency.

    A text looks like "USD=2026-03-02, 2026-03-03; JPY=2026-05-07".
    """
    if isinstance(text, Mapping):
        entries = [
            (code, day)
            for code, days in text.items()
            for day in ([days] if isinstance(days, str | date) else days)
        ]
    else:
        entries = _entries(text if isinstance(text, str) else ";".join(map(str, text)))
    added: dict[str, set[date]] = {}
    for code, day in entries:
        days = added.setdefault(known_currency(code), set())
        with located(f"the {code} holiday"):
            days.add(parse_date(day))
    return {code: frozenset(days) for code, days in added.items()}


@dataclass(frozen=True)
class Calendars:
    """Each currency's usual holidays, with those that the user added."""

    added: Mapping[str, frozenset[date]]  # kept out of QuantLib, whose calendars are global

    def is_open(self, day: date, *currencies: str) -> bool:
        return day.weekday() < 5 and not self.closed(day, *currencies)

    def closed(self, day: date, *currencies: str) -> list[str]:
        """Return those of the currencies for which this weekday is a holiday."""
        return [
            code
            for code in dict.fromkeys(currencies)
            if day in _holidays(code, day.year) or day in self.added.get(code, ())
        ]


def calendar_warnings(pair: CurrencyPair, last: date) -> list[str]:
    """Warn of a currency with no calendar, or of a year that lacks Hong Kong's lunar holidays."""
    warnings = [
        f"The holidays of {code} are unknown, so only weekends count, with spot at T+2 and "
        "interest at act/360. Add the holidays that matter."
        for code in (pair.base, pair.quote)
        if code not in _CURRENCIES
    ]
    if "HKD" in pair and not any(
        date(last.year, 1, 20) < day < date(last.year, 2, 24) for day in _holidays("HKD", last.year)
    ):
        warnings.append(
            f"The HKD calendar lacks the lunar holidays of {last.year}. Add those that matter."
        )
    return warnings


def _entries(text: str) -> list[tuple[str, date | str]]:
    entries: list[tuple[str, date | str]] = []
    code = ""
    for part in filter(None, map(str.strip, re.split(r"[,;\n]|\s(?=[A-Za-z]{3}\s*[=:])", text))):
        if match := re.fullmatch(r"([A-Za-z]{3})[\s=:]+(.*)", part):
            code, part = match[1], match[2]
        if not code:
            raise InputError(f"{shown(part)} is not a holiday. Write such as USD=2026-03-02.")
        entries.append((code, part))
    return entries


@lru_cache(maxsize=1024)
def _holidays(currency: str, year: int) -> frozenset[date]:
    import QuantLib  # imported late, since it takes a fifth of a second

    days: set[date] = set()
    for entry in _CURRENCIES.get(currency, _NO_CALENDAR)[0].split():
        name, _, market = entry.partition(".")
        kind = getattr(QuantLib, name)
        calendar = kind(getattr(kind, market)) if market else kind()
        listed = calendar.holidayList(QuantLib.Date(1, 1, year), QuantLib.Date(31, 12, year))
        days.update(day.to_date() for day in listed)
    if currency == "PLN" and year >= 2025:  # a public holiday that QuantLib lacks
        days.add(date(year, 12, 24))
    if currency == "AUD" and year in _ANZAC_MONDAYS:
        days.add(date(year, 4, _ANZAC_MONDAYS[year]))
    return frozenset(days)
