"""The columns of tables of deposit rates, and of forward points or outrights."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.options.curves.headers import (
    described,
    filled,
    holds,
    plainer,
    settled,
    tenor_columns,
    with_sides,
)
from fxmm_core.options.curves.labels import read_label
from fxmm_core.options.curves.two_way import in_full
from fxmm_core.parsing.dates import is_spelt_date
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.numbers import read_quantity
from fxmm_core.parsing.reading import UNUSED, Reading
from fxmm_core.parsing.table import Table, titled_by_width
from fxmm_core.support.errors import InputError, listed
from fxmm_core.support.ranges import Range

DEPOSIT = Range(-20, 200, "%")
EITHER, DIFFERENCE = "points_or_outright", "rate_difference"
DISCOUNT, PREMIUM = "d|dis|disc|discount", "p|pm|prm|pre|prem|premium"

_ANY_PAIR = f"(?:(?:{'|'.join(sorted(CURRENCY_CODES)).lower()}){{2}})?"
_DEALING = re.compile(r"(?i)(depo(?:sit)?s?)|(?:borrow|lend|invest)(?:ing|s)?|loans?")
_SIGN_CELL = re.compile(r"(?i)\D*\b(dis|disc|discount|prem|premium)\b\D*")
_SIGN_HEADER = re.compile(r"(?i)prem|disc|\bsign\b|^(p ?/? ?d|d ?/ ?p|\+ ?/ ?-)$")


def _titled(headers: dict[int, list[str]]) -> Callable[[Table], Table]:
    """Name the columns of typed rows, in which a date is skipped and 50/53 counts as two cells."""

    def cells(row: tuple[str, ...], full: dict[str, str]) -> tuple[str, ...]:
        tenor, *rest = filter(None, row)
        quotes = (full.get(cell, cell) for cell in rest if not is_spelt_date(cell))
        return tenor, *(
            side for cell in quotes for side in re.split(r" ?/ ?|(?<=\d\d) +(?=\d)", cell)
        )

    def titled(table: Table) -> Table:
        if any(table.names) or not table.rows:
            return table
        quotes = [c for row in table.rows for c in row[1:] if c and not is_spelt_date(c)]
        full = dict(zip(quotes, in_full(quotes), strict=True))
        rows = [cells(row, full) for row in table.rows]
        width = max(map(len, rows))
        if width not in headers:
            line = table.lines[[*map(len, rows)].index(width)]
            ways = ", or ".join(listed(each[1:]) for each in headers.values())
            raise InputError(f"line {line}: {width - 1} values follow the tenor. Give {ways}.")
        return titled_by_width(headers)(replace(table, rows=rows, names=("",) * width))

    return titled


_VALUE_DATES = "valuedate settlementdate settledate maturitydate date"
_DEPOSITS = Format(
    "deposit rates",
    [
        *tenor_columns(_VALUE_DATES),
        Column("currency", "currency ccy"),
        Column(
            "rate",
            "_ (?:deposit|depo|interest|ois|mm|cash)?(?:rates?)?s? yield zins(?:satz)? pxlast last "
            "(?:libor|zero)(?:rates?)?",
            "number",
            takes="period",
            varies_by="currency side",
            units={"%": 1, "bps": 0.01},
            plausible=DEPOSIT,
            may_be_missing=True,
            choices=[*with_sides("base rate"), *with_sides("quote rate")],
        ),
    ],
    "Tenor, EUR, USD",
    most_rows=100,
    untitled=_titled(
        {
            3: ["tenor", "base rate", "quote rate"],
            5: ["tenor", "base bid", "base ask", "quote bid", "quote ask"],
        }
    ),
)
_QUOTE: dict[str, Any] = {"kind": "number", "varies_by": "side", "may_be_missing": True}
_POINTS = Format(
    "forward points",
    [
        *tenor_columns(_VALUE_DATES),
        Column(
            "points",
            f"{_ANY_PAIR}(?:forward|fwd|fx)?(?:swap)?(?:points?|pts|pips|swaps?|punkte) "
            "(?:forward|fwd)?premium",
            units={"pips": 1},
            choices=with_sides("points"),
            **_QUOTE,
        ),
        Column(
            "outright",
            f"{_ANY_PAIR}(?:forward|fwd)?(?:outrights?|allin)(?:rate|price)?",
            choices=with_sides("outright"),
            **_QUOTE,
        ),
        Column(DIFFERENCE, "ratedifference", choices=with_sides("rate difference"), **_QUOTE),
        Column("spot", f"{_ANY_PAIR}(?:ref)?spot(?:rate|price|ref|reference)?", **_QUOTE),
        Column("sign", "sign"),
        # Terminals head both with these, so the values have to tell.
        Column(
            EITHER,
            f"_ {_ANY_PAIR}(?:forwards?|fwds?)?(?:rate|price|px)?(?:last|close)? value",
            **_QUOTE,
        ),
    ],
    "Tenor, Bid, Ask",
    most_rows=100,
    untitled=_titled({2: ["tenor", "mid"], 3: ["tenor", "bid", "ask"]}),
)


def settled_deposits(reading: Reading) -> Reading:
    """Read such as Deposit and Lending as two sides. Whoever lends, the lower rate is the bid."""

    def level(at: int) -> float:
        found = (read_quantity(cell.replace(",", "."), "point") for cell in filled(reading, at))
        return next((each.value for each in found if each), 0)

    rivals: dict[str, list[int]] = {}
    for at, name in enumerate(reading.table.names):
        if _DEALING.search(name):
            rivals.setdefault(" ".join(plainer(_DEALING.sub("", name)).split()), []).append(at)
    meanings = {
        at: f"{rest} {side}"
        for rest, both in rivals.items()
        if len(both) == 2 and _DEPOSITS.match(f"{rest} bid")
        for at, side in zip(sorted(both, key=level), ("bid", "ask"), strict=True)
    }
    return settled(reading, _DEPOSITS, meanings)


def settled_points(reading: Reading, pair: str = "") -> Reading:
    """Find a column that says premium or discount, and quotes headed by a currency or `pair`."""
    names, meanings = reading.table.names, {}
    for at, name in enumerate(names):
        cells = reading.table.cells(at)
        is_headed = _SIGN_HEADER.search(name) and not re.search(r"\d", "".join(cells))
        if (is_headed and any(cells)) or any(map(_SIGN_CELL.fullmatch, cells)):
            meanings[at] = "sign"
        elif (
            (spot := reading.find("spot"))
            and spot.position == at
            and holds(reading, at, is_spelt_date)
        ):
            meanings[at] = UNUSED
    pairs = [read_label(name.partition(" ")[0])[0] for name in names]
    if pair and pair in pairs:
        meanings |= {at: UNUSED for at, own in enumerate(pairs) if len(own) > 3 and own != pair}
    coded = [at for at, name in enumerate(names) if name.upper() in CURRENCY_CODES]
    if len(coded) == 1 and not any(each.column.kind == "number" for each in reading.fields):
        meanings[coded[0]] = "value"
    return settled(reading, _POINTS, meanings)


DEPOSITS_FORMAT = described(_DEPOSITS, settled_deposits)
POINTS_FORMAT = described(_POINTS, settled_points)
