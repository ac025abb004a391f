"""Where the year, month, day, clock and zone sit in a date, from its shape alone.

A shape is a text with each digit turned to 0. A file has few, so each is studied once.
"""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

Span = tuple[int, int]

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
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2}
_ZONE_HOURS |= {"mesz": 2, "eet": 2, "eest": 3, "msk": 3, "sgt": 8, "hkt": 8, "jst": 9, "aest": 10}
_ZONE_HOURS |= {"aedt": 11, "edt": -4, "est": -5, "cdt": -5, "pdt": -7, "pst": -8}

_WEEKDAY = r"\b(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|day|sday|nesday|rsday|urday)?\b\.?,?"
_ZONE = (
    rf" *(?P<zone>{'|'.join(_ZONE_HOURS)})? *"
    r"(?:(?P<sign>[+-])(?P<zone_hour>00?):?(?P<zone_minute>00)?)?(?: *\([a-z ]+\)| utc| *\[.*\])?"
)
_CLOCK = (
    r"(?P<hour>00?)[:.h](?P<minute>00?)(?:[:.](?P<second>00?)(?:[.,:](?P<fraction>0+))?)?"
    r"(?: *(?P<half>[ap])\.?m\.?| uhr)?"
)
_PACKED_CLOCK = r"(?P<hour>00)(?P<minute>00)(?:(?P<second>00)\.?(?P<fraction>0+)?)?"
_GAP, _NAME = r"(?:[-/. ,_]|\?{3})+", r"(?P<name>[a-z?]{3,11})"
_DAY, _YEAR = r"(?P<day>00?)(?:st|nd|rd|th)?", r"'?(?P<year>0000|00)"
_DAYS = (
    rf"(?P<year>0000){_GAP}(?P<month>00?){_GAP}(?P<day>00?)(?:\.|\?{{3}})?",
    rf"(?P<first>00?){_GAP}(?P<next>00?){_GAP}{_YEAR}\.?",
    rf"{_DAY}(?: de |[-/. ]*){_NAME}(?: de |[-/., ]*){_YEAR}",
    rf"{_NAME}[-/. ]*{_DAY}{_GAP}{_YEAR}",
    rf"(?P<year>0000)[-/. ]*{_NAME}[-/. ]*{_DAY}",
    r"(?P<year>0000)m?(?P<month>00)d?(?P<day>00)",
)
_WHOLE_MONTHS = (
    r"(?P<year>0000)(?:[-/]|-?m| m)(?P<month>00?)",
    r"(?P<month>00?)[-/](?P<year>0000)",
    rf"{_NAME}[-/., ]*{_YEAR}",
    rf"(?P<year>0000)[-/. ]*{_NAME}",
)
_PATTERNS = [
    re.compile(rf" *'?{pattern} *")
    for pattern in (
        *(rf"{day}(?:(?:[ ,t_@:-]+| at ){_CLOCK})?{_ZONE}" for day in _DAYS),
        *(rf"{day}[ t_-]+{_PACKED_CLOCK}{_ZONE}" for day in _DAYS),
        *(rf"{_CLOCK}{_ZONE}[ ,]+{day}" for day in _DAYS),
        r"(?P<year>0000)(?P<month>00)(?P<day>00)(?P<hour>00)(?P<minute>00)(?P<second>00)"
        r"(?P<fraction>000)?",
        *_WHOLE_MONTHS,
        r"(?P<count>0{5,6}|0{9,10}|0{12,13}|0{15,16}|0{18,19})(?:[.,](?P<fraction>0+))?",
    )
]
_TO_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)


@dataclass(frozen=True)
class Spelling:
    """Where each part of a date lies in its text."""

    # "first" and "next" are the day and month in an unknown order. "count" is a bare number.
    spans: dict[str, Span] = field(default_factory=dict)
    month: int = 0  # if it is named
    half: str = ""  # "a" or "p", on a twelve-hour clock
    zone_hours: int | None = None
    zone_sign: int = 0


def shape_of(text: bytes) -> bytes:
    return text.translate(_TO_SHAPE)


@lru_cache(maxsize=4096)
def spelling_of(shape: bytes) -> Spelling | None:
    # One character a byte, so that spans count bytes.
    spaced = shape.replace(b"\xc2\xa0", b"  ").replace(b"\xe2\x80\xaf", b"   ")
    text = spaced.decode("ascii", "replace").replace("\ufffd", "?").lower()
    text = re.sub(_WEEKDAY, lambda weekday: " " * len(weekday[0]), text)
    for pattern in _PATTERNS if "0" in text else ():
        if not (match := pattern.fullmatch(text)):
            continue
        parts = {name: part for name, part in match.groupdict().items() if part}
        month = _month(shape[slice(*match.span("name"))]) if "name" in parts else 0
        if month or "name" not in parts:
            sign = {"+": 1, "-": -1}.get(parts.get("sign", ""), 0)
            hours = 0 if sign else _ZONE_HOURS.get(parts.get("zone", ""))
            spans = {name: match.span(name) for name, part in parts.items() if part[0] == "0"}
            return Spelling(spans, month, parts.get("half", ""), hours, sign)
    return None


def is_clock(cell: str) -> bool:
    shape = shape_of(cell.lower().encode()).decode()
    return ":" in shape and len(shape) <= 64 and bool(re.fullmatch(_CLOCK + _ZONE, shape))


def _month(name: bytes) -> int:
    plain = unicodedata.normalize("NFKD", name.decode(errors="ignore").lower())
    start = plain.encode("ascii", "ignore").decode()
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(full.startswith(start) for full in names.split())
    ]
    return months[0] if len(months) == 1 and len(start) >= 3 else 0
