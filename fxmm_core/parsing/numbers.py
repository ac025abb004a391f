"""Numbers and amounts as people and spreadsheets write them: 1,250.50, (3.5M), ¥300m or 35%."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, shown

DECIMALS = {"point": "1,234 is over a thousand", "comma": "1,234 is a little over one"}
BARE_SCALES = {"units": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
SCALES = (
    dict.fromkeys(["k", "thousand", "thousands"], 1e3)
    | dict.fromkeys(["m", "mm", "mn", "mio", "mil", "mln", "million", "millions"], 1e6)
    | dict.fromkeys(["b", "bn", "billion", "billions", "yd", "yard", "yards"], 1e9)
)
UNITS = (
    dict.fromkeys(["%", "pct", "percent"], "%")
    | dict.fromkeys(["bp", "bps"], "bps")
    | dict.fromkeys(["pip", "pips"], "pips")
)
SYMBOLS = {"$": "$", "us$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY"}  # "$" is any dollar
SYMBOLS |= {"a$": "AUD", "c$": "CAD", "hk$": "HKD", "nz$": "NZD", "s$": "SGD"}

_GAP_WORDS = "na n/a n.a. n.a nan nd n.d. nc null none nil nat x"
_GAP_MARKS = ". .. ... - -- --- ---- ----- – — … : * ? \\N"
GAPS = frozenset(
    {"", "NaN", "NaT", "Bank holiday", "bank holiday", *_GAP_MARKS.split()}
    | {case(word) for word in _GAP_WORDS.split() for case in (str.lower, str.upper, str.title)}
)
# A spreadsheet's errors. Data feeds write the first kind for a missing value.
NOT_AVAILABLE = frozenset({"#N/A", "#n/a", "#NA", "#NV", "#N/A N/A"})
ERROR_CELL = re.compile(r"#(N/A.*|NA|NV|[A-ZÄ/0_]+[!?]|##+)|Err:\d+", re.IGNORECASE)

_CURRENCY = r"(?:us|a|c|hk|nz|s)\$|[$€£¥]|[a-z]{3}(?![a-z])"
DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3}(?!\d))+(?:[.,]\d+)?|\d+(?:[.,]\d+)*[.,]?|[.,]\d+)(?:e[+-]?\d+)?"
SCALE = rf"(?:{'|'.join(sorted(SCALES, key=len, reverse=True))})(?![a-z])"
_QUANTITY = re.compile(
    rf"(?P<signs>[-+(]?) ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+(]?)(?P<digits>{DIGITS})"
    rf" ?(?P<scale>{SCALE})?(?P<closing>[-)]?) ?(?P<after>{'|'.join(UNITS)}|{_CURRENCY})?"
    r"(?P<last>[-)]?)",
    re.IGNORECASE | re.ASCII,
)
_FORMS = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?(e.*)?"),  # also 1,25,000
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?(e.*)?"),
}
_LOOKALIKES = str.maketrans("−–‑\u00a0\u202f\u2009￥", "---   ¥")
_LOOKALIKES |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width characters
_LONGEST = 60
_LARGEST = 1e290  # so that a scale cannot make a number infinite
_CLEAR_LEAD = 25  # in cells that show the decimal mark
_SURELY_UNITS = 1e5  # nobody deals this many millions


class Quantity(NamedTuple):
    value: float  # as written, before any scale
    scale: float  # 1e6 for "25m", and NaN if no suffix gives one
    unit: str  # "%", "bps", "pips", a currency's code, "$", or empty


def with_plain_signs(text: str) -> str:
    """Replace typographic minus signs, spaces and full-width digits with plain ones."""
    return text.translate(_LOOKALIKES)


def read_quantity(cell: str, decimal: str) -> Quantity | None:
    """Read a number with the decimal mark "point" or "comma", or return None."""
    text = with_plain_signs(cell).strip().removeprefix("'")
    if len(text) > _LONGEST or not (match := _QUANTITY.fullmatch(text)):
        return None
    signs = "".join(match.group("signs", "inner", "closing", "last"))
    digits = re.sub("[ '’]", "", match["digits"].lower())
    named = [each.lower() for each in match.group("before", "after") if each]
    units = {SYMBOLS.get(each) or UNITS.get(each) or each.upper() for each in named}
    units -= {"$"} if len(units) > 1 else set()
    if signs not in ("", "+", "-", "()") or len(units) > 1 or not _FORMS[decimal].fullmatch(digits):
        return None
    plain = digits.replace(".", "").replace(",", ".") if decimal == "comma" else digits
    value = float(plain.replace(",", "")) * (-1 if signs in ("-", "()") else 1)
    scale = SCALES.get((match["scale"] or "").lower(), math.nan)
    return Quantity(value, scale, "".join(units)) if abs(value) < _LARGEST else None


def is_number(cell: str) -> bool:
    found = read_quantity(cell, "point") or read_quantity(cell, "comma")
    return found is not None and (not found.unit.isupper() or found.unit in CURRENCY_CODES)


def decimal_mark(
    cells: Sequence[str],
    other_cells: Iterable[str] = (),
    is_plausible: Callable[[Quantity], bool] = lambda _: True,
    usual: str | None = None,
    asks_about_points: bool = False,
    may_be_units: bool = False,
) -> str:
    """Decide a column's decimal mark, or ask. Only numbers such as 1,250 and 1.250 need this.

    The evidence is, in turn: cells of the column that are plausible in one reading only, the rest
    of the table, and `usual`. Without any, a point is decimal unless `asks_about_points`,
    and the comma in an amount such as 250,000 groups thousands if it `may_be_units`.
    """
    if decided := _vote(cells, is_plausible) or _vote(other_cells, lambda _: True):
        return decided
    for cell in cells:
        point, comma = (read_quantity(cell, mark) for mark in DECIMALS)
        if not (point and comma) or point.value == comma.value:
            continue
        if may_be_units and math.isnan(point.scale) and abs(point.value) >= _SURELY_UNITS:
            return "point"
        if "," in cell or (asks_about_points and not point.scale >= 1e6):
            if usual:
                return usual
            mark = "comma" if "," in cell else "point"
            cause = f"The {mark} in {shown(cell)} may mark decimals or thousands."
            raise Ambiguity(cause, "decimal", DECIMALS)
    return "point"


def bare_scale(
    typical: float,
    option: str,
    usual: str | None = None,
    title_says: str = "",
    up_to: float | None = None,
) -> float:
    """Return the scale of amounts that state none: units if they are large, else `usual`, or ask.

    A scale in a title, such as "in thousands", may be about something else, so it only prompts.
    """
    if typical >= max(_SURELY_UNITS, 10 * (up_to or 0)) and not title_says:
        return 1.0
    if usual and typical <= (up_to or math.inf) and not title_says:
        return BARE_SCALES[usual]
    cause = f"Is an amount such as {typical:,.10g} in millions, thousands or units?"
    cause += f" A title says {shown(title_says)}." if title_says else ""
    largest = max(SCALES.get(title_says.lower(), 0), 1e6)
    units = [unit for unit in reversed(BARE_SCALES) if BARE_SCALES[unit] <= largest]
    meanings = {unit: f"{typical * BARE_SCALES[unit]:,.15g}" for unit in units}
    raise Ambiguity(cause, option, meanings)


def is_money(found: Quantity) -> bool:
    """Say whether this reading of such as 1.250 suits an amount in units: cents have two digits."""
    return not math.isnan(found.scale) or abs(found.value) >= 1000


def parse_millions(text: str, bare: str, currency: str | None = None) -> float:
    """Read one typed amount in millions. `bare` is what a number without a suffix counts.

    The amount may name a currency only if that is `currency`.
    """
    point, comma = (read_quantity(text, mark) for mark in DECIMALS)
    if not (found := point or comma) or found.unit in UNITS.values():
        raise InputError(f"{shown(text)} is not an amount. Write it like 25m, -3.5M or 1,250,000.")
    if point and comma and point.value != comma.value:
        if bare == "units" and math.isnan(point.scale):
            found = max(point, comma, key=lambda each: abs(each.value))  # cents have two digits
        elif "," in text:
            raise InputError(
                f"the comma in {text.strip()} could mark thousands or decimals. "
                f"Write {text.strip().replace(',', '')} or {text.strip().replace(',', '.')}."
            )
    if found.unit and not names_currency(found.unit, currency or ""):
        remedy = f"Give it in {currency}" if currency else "Leave the currency out"
        raise InputError(f"{shown(text)} is in another currency than is needed here. {remedy}.")
    return found.value * ((BARE_SCALES[bare] if math.isnan(found.scale) else found.scale) / 1e6)


def parse_money(text: str, currency: str | None = None) -> float:
    """Read one typed amount in units, from such as 80000, 80,000, 80k or $80k."""
    return round(1e6 * parse_millions(text, "units", currency), 6)


def names_currency(unit: str, currency: str) -> bool:
    dollars = ("USD", "AUD", "CAD", "HKD", "MXN", "NZD", "SGD", "TWD")
    return unit == currency or (unit == "$" and currency in dollars)


def _vote(cells: Iterable[str], is_plausible: Callable[[Quantity], bool]) -> str | None:
    votes = dict.fromkeys(DECIMALS, 0)
    for cell in cells:
        if "," in cell or "." in cell:
            read = {mark: found for mark in DECIMALS if (found := read_quantity(cell, mark))}
            fitting = [mark for mark in read if len(read) == 1 or is_plausible(read[mark])]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
                if abs(votes["point"] - votes["comma"]) >= _CLEAR_LEAD:
                    break
    return max(votes, key=votes.__getitem__) if votes["point"] != votes["comma"] else None
