"""Each currency's holidays and day count, and the holidays that a user adds."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from fxmm_core.conventions.currencies import CONVENTIONS
from fxmm_core.conventions.pairs import CURRENCY_CODES, CurrencyPair
from fxmm_core.conventions.tenors import parse_date
from fxmm_core.support.errors import InputError, located, shown, suggestion

Holidays = Mapping[str, Iterable[date | str]] | Iterable[str] | str

_CALENDARS, _DAY_COUNTS = CONVENTIONS["calendars"], CONVENTIONS["day_counts"]
CURRENCIES: tuple[str, ...] = tuple(_CALENDARS)  # those with a calendar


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
    return _DAY_COUNTS["deposit"].get(known_currency(currency), _DAY_COUNTS["usual"])


def day_count_label(currency: str, days: int | None = None) -> str:
    """Name the day count in use, and that of the currency's overnight index if it differs.

    `days` is a count that the user chose in place of the currency's usual one.
    """
    days = days or days_in_year(currency)
    overnight = _DAY_COUNTS["overnight"].get(known_currency(currency), days)
    return f"act/{days}" + (
        "" if overnight == days else f" (its overnight index is act/{overnight})"
    )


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


def calendar_warnings(pair: CurrencyPair, *days: date) -> list[str]:
    """Warn of a currency with no calendar, or with one that does not cover these days.

    Whatever works out dates passes its first and last here. The words do not depend on the days,
    so that warnings gathered from several places can be merged.
    """
    warnings = []
    for code in (pair.base, pair.quote):
        if (calendar := _CALENDARS.get(code)) is None:
            warnings.append(
                f"The holidays of {code} are unknown, so only weekends count, with spot at T+2 and "
                "interest at act/360. Add the holidays that matter."
            )
        elif "years" in calendar:
            first, last = calendar["years"]
            if not all(first <= day.year <= last for day in days):
                warnings.append(
                    f"The {code} calendar lacks {calendar['lacks']} outside {first} to {last}, so "
                    "dates there may be wrong. Add the holidays that matter."
                )
    return warnings


def _entries(text: str) -> list[tuple[str, date | str]]:
    entries: list[tuple[str, date | str]] = []
    code = ""
    for part in filter(None, map(str.strip, re.split(r"[,;\n]|\s(?=[A-Za-z]{3}\s*[=:])", text))):
        if match := re.fullmatch(r"([A-Za-z]{3})[\s=:]+(.*)", part):
            code, part = match[1], match[2]
        if not code:
            raise InputError(f"{shown(part)} is not a holiday. Write it like USD=2026-03-02.")
        entries.append((code, part))
    return entries


@lru_cache(maxsize=1024)
def _holidays(currency: str, year: int) -> frozenset[date]:
    import QuantLib  # imported late, since it takes a fifth of a second

    row = _CALENDARS.get(currency, {})
    days = {day for day in row.get("added", ()) if day.year == year}
    days |= {day.replace(year=year) for day in row.get("yearly", ()) if day.year <= year}
    for entry in row.get("quantlib", ()):
        name, _, market = entry.partition(".")
        kind = getattr(QuantLib, name)
        calendar = kind(getattr(kind, market)) if market else kind()
        listed = calendar.holidayList(QuantLib.Date(1, 1, year), QuantLib.Date(31, 12, year))
        days.update(day.to_date() for day in listed)
    return frozenset(days)
