"""The labels of a table by tenor: a row's tenor, its instrument, and any sign given in words."""

import re
from dataclasses import replace

import numpy as np

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.conventions.tenors import tenor_word
from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.reading import Reading, position_of
from fxmm_core.support.errors import InputError, located

SPOT_ROW = re.compile(r"S|SPO?T?|SPOT\w*|0D?|T\+[12]|KASSA")
TENOR = re.compile(r"\d{1,4}(?:D|DAY|W|WK|WEEK|M|MO|MTH|MONTH|Y|YR|YEAR)S?|[OTS]N|SW")

_CODE = f"(?:{'|'.join(sorted(CURRENCY_CODES))})"
# Such as EUR3M=, EUR3MD=, EUR3M BGN Curncy or EUR/USD 3M FWD, once spaces are gone.
_TICKER = re.compile(
    rf"(?P<codes>{_CODE}(?:/?{_CODE})?)?(?P<tenor>{TENOR.pattern}|SPOT)?"
    r"(?:[DOV]?=[A-Z]*|[A-Z]{0,4}CURNCY|FWD|FORWARDS?|OUTRIGHT|SWAP)?"
)
_UNIT = re.compile(r"(?i)\b(day|week|month|year)s?\b")


def read_label(cell: str) -> tuple[str, str]:
    """Return the currencies that a label names, and its tenor, so EUR3M= is EUR and 3M."""
    match = _TICKER.fullmatch(word := tenor_word(cell[:60]))
    if not match or not (match["codes"] or match["tenor"]):
        return "", word if TENOR.fullmatch(word) else cell.upper()
    return (match["codes"] or "").replace("/", ""), match["tenor"] or "SPOT"


def is_tenor(cell: str) -> bool:
    return bool(TENOR.fullmatch(read_label(cell)[1]))


def tenors_of(cells: Cells) -> list[str]:
    """Return each row's tenor. A bare count takes its unit from a header such as Months."""
    field = cells.reading.find("tenor")
    unit = field and _UNIT.search(field.title)
    return [
        cell + unit[1][0].upper() if unit and cell.isdigit() else read_label(cell)[1]
        for cell in cells.strings(field)
    ]


def pair_of(codes: str) -> str:
    """Return the pair of a ticker's currencies. One alone is against the dollar."""
    return market_pair(codes, "USD").name if len(codes) == 3 and codes != "USD" else codes


def chosen(reading: Reading) -> set[int | None]:
    """Return the positions of the columns whose meaning the user gave."""
    return {position_of(reading.table, key) for key in reading.file.read_as}


def without_sign_words(reading: Reading, name: str, below: str, above: str) -> tuple[Cells, Floats]:
    """Return the cells, and each row's sign as words give it, or 0.

    The words follow a number of the column `name`, as in "41 dis", or fill the sign column.
    `below` and `above` are their patterns.
    """
    ending = re.compile(rf"(?i)(?:(?<=\d) ?|^(?:at (?:a )?)?)(?:({below})|{above})\.?$")
    table, column = reading.table, reading.find("sign")
    places = {each.position for each in reading.fields if re.match(name, each.column.name)}
    rows, signs = [], []
    for line, row in zip(table.lines, table.rows, strict=True):
        worded = {at for at in places if at < len(row) and re.search(r"\d", row[at])}
        found = [ending.search(row[at]) for at in worded]
        said = {-1 if match[1] else 1 for match in found if match}
        word = row[column.position] if column and column.position < len(row) else ""
        match = ending.fullmatch(word)
        said |= {-1 if word == "-" or (match and match[1]) else 1} if word else set()
        if len(said) > 1 or not (match or word.lower() in ("", "+", "-", "par", "flat")):
            with located(table.name), located(f"line {line}"):
                raise InputError("its words give no clear sign. Write signed numbers instead.")
        signs.append(sum(said))
        rows.append(tuple(ending.sub("", c) if at in worded else c for at, c in enumerate(row)))
    return Cells(replace(reading, table=replace(table, rows=rows))), np.array(signs, float)


def with_signs(cells: Cells, quotes: tuple[Floats, Floats], signs: Floats) -> Floats:
    """Return the bids and the asks, made negative in the rows whose words say so."""
    sides = np.array(quotes)
    problem = "a negative quote has words that say it is positive. Correct one."
    cells.add_fault((signs > 0) & (sides < 0).all(axis=0), None, problem)
    is_unsigned = (signs < 0) & (sides >= 0).all(axis=0)
    return np.where(is_unsigned, np.sort(-sides, axis=0), sides)
