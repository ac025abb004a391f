"""Tables by tenor, typed or pasted from a spreadsheet."""

import re
from dataclasses import dataclass

from fxmm_core.conventions.calendars import CURRENCIES
from fxmm_core.parsing import pasted
from fxmm_core.support.errors import InputError, located, shown

MOST_ROWS = 100
_MOST_CHARACTERS = 20_000
_TENOR = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d{8}\b"
    r"|\d\d?[- ]?(?!MTH|MON|DAY|WEE|YEA|WKS|YRS)[A-Z]{3,9}[- ]?\d{2,4}"
    r"|\d+ ?[A-Z]+|[OTS]/?[NW]\b|SPOT\b",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([/.-])\w{1,3}\1\d{2,4}|\d\d? [A-Za-z]{3} \d{2,4}")
_SPACED_THOUSANDS = re.compile(r"^([-+(]?[1-9]) (?=\d{3}([.,]\d+)?\)?$)")  # not a bid and an ask


@dataclass(frozen=True)
class TenorRow:
    place: str
    tenor: str
    cells: list[str]  # with a decimal point


@dataclass(frozen=True)
class TenorTable:
    rows: list[TenorRow]
    currencies: list[str]  # that the header names, in its order


def read_table(text: str, *, has_thousands: bool) -> TenorTable:
    """Read a row for each tenor. `has_thousands` says whether 1,250 might be over a thousand."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"the table is too long. Keep to {MOST_ROWS} tenors.")
    rows: list[TenorRow] = []
    header = ""
    for number, line in pasted.numbered_lines(text, _MOST_CHARACTERS):
        line = line.partition("#")[0].strip(" \t|;,")
        if not line.strip('-|: "'):
            continue
        if not rows and not re.search(r"\d", line):
            header += f" {line.upper()}"
            continue
        with located(place := f"line {number}"):
            rows.append(TenorRow(place, *_split(line)))
    if not 1 <= len(rows) <= MOST_ROWS:
        raise InputError(f"the table has {len(rows)} rows. Give 1 to {MOST_ROWS}, a tenor on each.")
    named = re.findall(r"(?<![A-Z])[A-Z]{3}(?![A-Z])", header)
    currencies = [code for code in dict.fromkeys(named) if code in CURRENCIES]
    return TenorTable(_with_decimal_points(rows, has_thousands), currencies)


def _split(line: str) -> tuple[str, list[str]]:
    match = _TENOR.match(line := line.removeprefix('"'))
    if not match:
        raise InputError(f"{shown(line)} does not start with a tenor. Start with such as 1W or 3M.")
    rest = line[match.end() :].removeprefix('"').strip(" :")
    if rest.startswith(","):
        cells = pasted.split_cells(rest[1:], ",")
    elif pasted.separator_in(rest):
        cells = re.split(r"[\t;|]", rest)
    else:
        cells = re.split(r",? +", rest)
    cells = [_SPACED_THOUSANDS.sub(r"\1", cell.strip(' "')) for cell in cells]
    kept = " ".join(cell for cell in cells if not _DATE.fullmatch(cell))
    return match[0].upper(), re.findall(r"[^\s/%]+", kept)


def _with_decimal_points(rows: list[TenorRow], has_thousands: bool) -> list[TenorRow]:
    """Rewrite the numbers with decimal points, judging what a comma means from the whole table."""
    cells = [cell for row in rows for cell in row.cells]
    is_decimal = pasted.has_decimal_comma(cells)
    groups = has_thousands and not is_decimal
    has_points = any("." in cell for cell in cells)

    def plain(cell: str, place: str) -> str:
        if has_thousands and (is_decimal or not has_points):
            with located(place):
                pasted.require_one_reading(cell, "." if is_decimal else ",")
        return pasted.plain_number(cell, comma_groups=groups)

    return [TenorRow(r.place, r.tenor, [plain(cell, r.place) for cell in r.cells]) for r in rows]
