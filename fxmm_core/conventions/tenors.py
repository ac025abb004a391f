"""Dates and tenors, as people write them."""

import re
from dataclasses import dataclass
from datetime import date, datetime

from fxmm_core.conventions.date_text import has_day, read_moment
from fxmm_core.support.errors import InputError, shown

FIRST_YEAR, LAST_YEAR = 1990, 2150
MOST_YEARS = 30

_NAMES = {"ON": "1D", "SW": "1W"}
_SPELT = {"OVERNIGHT": "ON", "TOMNEXT": "TN", "TOMORROWNEXT": "TN"}
_SPELT |= {"SPOTNEXT": "SN", "SPOTWEEK": "SW"}
_COUNTS = "ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE TEN ELEVEN TWELVE".split()  # noqa: SIM905
_COUNT = re.compile(f"^({'|'.join(_COUNTS)})(?=DAY|WEEK|MONTH|YEAR)")
_UNITS = {
    "D": "D", "DAY": "D", "W": "W", "WK": "W", "WEEK": "W",
    "M": "M", "MO": "M", "MTH": "M", "MONTH": "M", "Y": "Y", "YR": "Y", "YEAR": "Y",
}  # fmt: skip


@dataclass(frozen=True)
class Tenor:
    """A number of calendar days, or of months."""

    days: int = 0
    months: int = 0


def parse_date(text: date | str) -> date:
    """Read a date, refusing one that could be either day-first or month-first."""
    day = text.date() if isinstance(text, datetime) else text
    if not isinstance(day, date):
        day = _read_date(str(text))
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise InputError(f"{day} is out of range. Give a date from {FIRST_YEAR} to {LAST_YEAR}.")
    return day


def parse_tenor(text: date | str) -> Tenor | date:
    """Read a period such as ON, 1W or 3M, or else a date."""
    if isinstance(text, date):
        return parse_date(text)
    word = tenor_word(str(text))
    match = re.fullmatch(r"(\d{1,6})([A-Z]+?)S?", _NAMES.get(word, word))
    if match and match[2] in _UNITS:
        return _period(int(match[1]), _UNITS[match[2]])
    if has_day(str(text)):
        return parse_date(text)
    raise InputError(
        f"{shown(text)} is not a tenor. Write it like ON, 1W, 3M or 1Y, or a date as 2026-03-02."
    )


def tenor_word(text: str) -> str:
    """Normalize a tenor's spelling: in capitals, without spaces, O/N as ON and Three as 3."""
    word = re.sub(r"\s|(?<=[OTS])/(?=[NW])|-(?=[DWMYN][A-Z]*$)", "", text.upper())
    return _SPELT.get(word) or _COUNT.sub(lambda it: str(_COUNTS.index(it[0]) + 1), word)


def _period(count: int, unit: str) -> Tenor:
    tenor = Tenor(count * {"D": 1, "W": 7}.get(unit, 0), count * {"M": 1, "Y": 12}.get(unit, 0))
    if not count or tenor.days > 366 * MOST_YEARS or tenor.months > 12 * MOST_YEARS:
        raise InputError(f"{count}{unit} is out of range. Give a tenor from ON to {MOST_YEARS}Y.")
    return tenor


def _read_date(text: str) -> date:
    if text.strip().upper() == "TODAY":
        return date.today()
    days = {moment.date() for order in ("dmy", "mdy") if (moment := read_moment(text, order))}
    if not days or not has_day(text):
        raise InputError(f"{shown(text)} is not a date. Write it like 2026-03-02 or 2 Mar 2026.")
    if len(days) > 1:
        ways = " or ".join(map(str, sorted(days)))
        raise InputError(f"{shown(text)} may have the day or the month first. Write {ways}.")
    return days.pop()
