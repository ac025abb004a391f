"""Reads one date or time from text. dateutil parses it, and this keeps it from guessing."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

from dateutil import parser

SERIAL_ZERO = date(1899, 12, 30)  # from which spreadsheets count days

_MONTHS = (
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maj maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_ZONE_HOURS = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2,
    "EET": 2, "EEST": 3, "MSK": 3, "SGT": 8, "HKT": 8, "JST": 9, "AEST": 10, "AEDT": 11,
    "EDT": -4, "EST": -5, "CDT": -5, "PDT": -7, "PST": -8,
}  # fmt: skip
_CENTURY_TURN = 60  # two-digit years from here on are in the 1900s
_ISO = re.compile(r"(19|20|21)\d\d-\d\d-\d\d($|[ T]\d\d:)")
_USUAL = re.compile(
    r"(\d{4}|\d\d?|[a-z]{3,9})([-/. ])(\d\d?|[a-z]{3,9})(?:\2|, )(\d{4}|\d\d?)([ T]\d\d?:.*|)",
    re.ASCII | re.IGNORECASE,
)
_CLOCK = re.compile(r"\d\d?:\d[\d:.,]*(?: *[AP]\.?M\.?)?(?: *[+-]\d\d?:?(?:\d\d)?)?")
_REWRITES: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"^'|\(.*\)$|\[.*\]$|(?<=\d{4}) UTC$": "",
    r"(?:UTC|GMT) *(?=[+-]\d)": "",  # dateutil follows POSIX, where UTC+2 is two hours behind
    r"(?<=\d)[年月년월] *(?=\d)|(?<=^\d{4})[- ]?M(?=\d)": "-",
    r"[日月일월_@]|\b(?:DE|UHR|(?:TUES|WEDNES|THUR?S?)(?:DAY)?)\b": " ",
    r"(?<=\d)D(?= ?\d\d?:)": " ",  # kdb writes D for T
    r"^(\d{5})(?:\.0+)?(?= \d\d?:)": lambda serial: str(SERIAL_ZERO + timedelta(int(serial[1]))),
    r"^(\d\d)(\d\d)((?:19|20)\d\d)(?!\d)": r"\1-\2-\3",  # no month is 19 or 20
    r"^(\d{4})(\d\d)(\d\d)(?:\.0$)?(?!\d)": r"\1-\2-\3",
    r"^(\d{4})(\d\d)$": r"\1-\2",
    r"^(\d+)\. *(\d+(?=\.)|[A-Z]+)\.? *(\d+)\.?(?= |$|,|T)": r"\1-\2-\3",
}


@lru_cache(maxsize=1000)
def _month(name: str) -> int | None:
    starts = [any(n.startswith(name.lower()) for n in names.split()) for names in _MONTHS]
    return starts.index(True) + 1 if len(name) >= 3 and sum(starts) == 1 else None


class _Words(parser.parserinfo):
    def month(self, name: str) -> int | None:
        return _month(name)

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        is_whole = century_specified or year >= 100
        return year if is_whole else year + (2000 if year < _CENTURY_TURN else 1900)


_PARSER = parser.parser(_Words())


@lru_cache(maxsize=50_000)
def read_moment(text: str, order: str = "dmy") -> datetime | None:
    """Return the date or time that a text gives, or None. A month alone means its first day.

    `order` is dmy, mdy or ymd, and matters only where `is_order_open`.
    """
    if _ISO.match(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    if (usual := _USUAL.fullmatch(text)) and sum(map(str.isdigit, usual.group(1, 3))) >= 1:
        first, _, second, third, clock = usual.groups()
        if all(each.isdigit() or _month(each) for each in (first, second)):
            return _usual_moment((first, second, third), clock, order)
    return _any_moment(text, order)


def _usual_moment(parts: tuple[str, str, str], clock: str, order: str) -> datetime | None:
    """Read a date such as 13/08/2025 or 13 Aug 25. dateutil takes fifty times as long for it."""
    if parts[0].isalpha() or len(parts[0]) == 4:
        order = "mdy" if parts[0].isalpha() else "ymd"
    elif parts[1].isalpha():
        order = "dmy"
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    whole_year = _PARSER.info.convertyear(int(year), len(year) == 4)
    time = _any_moment(f"2000-01-01{clock}", "ymd")
    with suppress(ValueError):
        if time and len(year) > 1 and 1900 <= whole_year < 2200:
            return time.replace(whole_year, _month(month) or int(month), int(day))
    return None


@lru_cache(maxsize=5000)
def _any_moment(text: str, order: str) -> datetime | None:
    text, numbers, named = _parts(text)
    if len(numbers) + named == 2 and (named or 4 in map(len, numbers)):
        month = [each for each in numbers if len(each) < 4 and not named]
        year = [each for each in numbers if each not in month]
        text = " ".join(["1", *month, *re.findall("[A-Z]+", text), *year])
        numbers, order = ["1", *month, *year], "dmy"
    if len(numbers) + named != 3 or not any(len(each) in (2, 4) for each in numbers):
        return None
    order = "ymd" if len(numbers[0]) == 4 else "dmy" if named else order
    with suppress(ValueError, OverflowError, ArithmeticError):
        moment = _PARSER.parse(
            text, dayfirst=order == "dmy", yearfirst=order == "ymd", tzinfos=_zone_seconds
        )
        parts = {"d": moment.day, "m": moment.month, "y": moment.year % 100}
        expected = [parts[letter] for letter in order.replace("m", "", named)]
        # dateutil reorders the parts of an impossible date until it is possible.
        if expected == [int(each) % 100 for each in numbers] and 1900 <= moment.year < 2200:
            return moment
    return None


def is_order_open(text: str) -> bool:
    """Say whether a date's spelling leaves the order of its day and month open."""
    _, numbers, named = _parts(text)
    return len(numbers) == 3 and not named and len(numbers[0]) < 4


def has_day(text: str) -> bool:
    """Say whether a text has the three parts of a date, which a month or a tenor does not."""
    _, numbers, named = _parts(text)
    return len(numbers) + named == 3


@lru_cache(maxsize=50_000)
def _parts(text: str) -> tuple[str, list[str], bool]:
    """Return the text as dateutil takes it, its date's numbers, and whether it names a month."""
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text[:80]))
    text = unicodedata.normalize("NFKC", text).upper().strip()
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    day = _CLOCK.sub(" ", text)
    named = any(map(_PARSER.info.month, re.findall("[A-Z]{3,}", day)))
    return text, re.findall("[0-9]+", day), named


def _zone_seconds(name: str | None, offset: int | None) -> int | None:
    if offset is None and name is not None and name not in _ZONE_HOURS:
        raise ValueError(name)
    return 3600 * _ZONE_HOURS[name] if offset is None and name else offset
