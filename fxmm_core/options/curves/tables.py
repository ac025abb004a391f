"""Tables by tenor: deposit rates, and forward points or outrights."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.pairs import CURRENCY_CODES, CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.tenors import tenor_word
from fxmm_core.conventions.units import Floats
from fxmm_core.options.curves.two_way import RATE, TwoWay, two_way
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.dates import is_spelt_date
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.table import Table, titled_by_width
from fxmm_core.parsing.words import read_pair
from fxmm_core.support.errors import InputError, listed, located, shown
from fxmm_core.support.ranges import Range

DEPOSIT = Range(-20, 200, "%")
POINTS = Range(-1e7, 1e7, "pips")

_EITHER = "points_or_outright"
_SPOT_ROW = re.compile(r"S|SPO?T?|SPOT\w*|0D?|T\+[12]|KASSA")
_BEFORE_SPOT = ("ON", "TN", "TOD", "TOM", "CASH", "OVERNIGHT", "TOMNEXT")
_IMM_ROW = re.compile(r"IMM\w*|(MAR|JUN|SEP|DEC|[HMUZ])-?\d{0,4}|(YE|TURN|EOY)\w*")
_ANY_PAIR = f"(?:(?:{'|'.join(sorted(CURRENCY_CODES)).lower()}){{2}})?"


def tenor_columns(more_headers: str) -> list[Column]:
    tenors = "tenors? terms? period laufzeit maturity maturities expiry expiries key"
    return [
        Column("tenor", f"{tenors} {more_headers}", required=True, labels_rows=True),
        Column("pair", "pair currencypair ccypair"),
    ]


def with_sides(name: str) -> list[str]:
    return [name, f"{name} bid", f"{name} ask"]


def _titled(headers: dict[int, list[str]]) -> Callable[[Table], Table]:
    """Name the columns of typed rows, in which a date is skipped and 50/53 counts as two cells."""

    def cells(row: tuple[str, ...]) -> tuple[str, ...]:
        tenor, *rest = filter(None, row)
        quotes = (cell for cell in rest if not is_spelt_date(cell))
        return tenor, *(
            side for cell in quotes for side in re.split(r" ?/ ?|(?<=\d\d) +(?=\d)", cell)
        )

    def titled(table: Table) -> Table:
        if any(table.names) or not table.rows:
            return table
        rows = [cells(row) for row in table.rows]
        width = max(map(len, rows))
        if width not in headers:
            line = table.lines[[*map(len, rows)].index(width)]
            ways = ", or ".join(listed(each[1:]) for each in headers.values())
            raise InputError(f"line {line}: {width - 1} values follow the tenor. Give {ways}.")
        return titled_by_width(headers)(replace(table, rows=rows, names=("",) * width))

    return titled


_VALUE_DATES = "valuedate settlementdate settledate maturitydate date"
DEPOSITS_FORMAT = Format(
    "deposit rates",
    [
        *tenor_columns(_VALUE_DATES),
        Column(
            "rate",
            "_ (?:deposit|depo|interest|ois|mm|cash)?(?:rates?)?s? yield zins(?:satz)? pxlast last",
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
POINTS_FORMAT = Format(
    "forward points",
    [
        *tenor_columns(_VALUE_DATES),
        Column(
            "points",
            f"{_ANY_PAIR}(?:forward|fwd|fx)?(?:swap)?(?:points?|pts|pips|swaps?|punkte)",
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
        # Terminals head both with these, so the values have to tell.
        Column(
            _EITHER,
            f"_ {_ANY_PAIR}(?:forwards?|fwds?)?(?:rate|price|px)?(?:last|close)? value",
            **_QUOTE,
        ),
    ],
    "Tenor, Bid, Ask",
    most_rows=100,
    untitled=_titled({2: ["tenor", "mid"], 3: ["tenor", "bid", "ask"]}),
)


@dataclass(frozen=True)
class TenorRow:
    place: str
    tenor: str
    quotes: list[TwoWay]  # each currency's deposit rate, or the points


def deposit_rows(reading: Reading, pair: CurrencyPair, warnings: list[str]) -> list[TenorRow]:
    """Return each tenor's base and quote rates, in percent."""
    cells, legs = Cells(reading), []
    for code, leg in ((pair.base, "base"), (pair.quote, "quote")):
        fields = reading.all("rate", currency=code) or reading.all("rate", currency=leg)
        if not fields:
            named = [each.title for each in reading.all("rate")]
            cause = f"The rates of {code} are missing, among {listed(named)}." if named else ""
            rates = replace(DEPOSITS_FORMAT.columns[-1], choices=[f"{code} rate"])
            unclaimed = [e for e in reading.fields if e.column.name != "rate" or e.heading.currency]
            question = replace(reading, fields=tuple(unclaimed)).ask_for(rates, cause)
            with located(reading.table.name):
                raise question if question.choices else InputError(question.cause)
        legs.append(cells.bid_and_ask(fields))
    rows, _ = _rows_after_spot(cells, pair, legs, warnings)
    return [_row(cells, at, [(bid[at], ask[at]) for bid, ask in legs], DEPOSIT) for at in rows]


def points_rows(
    reading: Reading, calendar: PairCalendar, spot: TwoWay, warnings: list[str]
) -> list[TenorRow]:
    """Return each tenor's points in pips. Outrights are taken over the table's spot, or `spot`."""
    cells, pip = Cells(reading), pip_size(calendar.pair)
    found = {kind: cells.bid_and_ask(fields) for kind, fields in _by_kind(reading).items()}
    rows, spot_row = _rows_after_spot(cells, calendar.pair, [*found.values()][:1], warnings)
    for kind in [each for each in found if each != "outright"]:
        if (seen := _kind_seen(kind, found[kind], rows, cells, calendar, spot)) != kind:
            found.setdefault(seen, found.pop(kind))
    if "outright" in found:
        outrights = np.array(found["outright"])
        own = outrights[:, spot_row] if spot_row is not None else np.full(2, np.nan)
        base = np.where(np.isnan(own), [spot.bid, spot.ask], own)
        implied = np.round((outrights - base[:, None]) / pip, 8)
        if "points" not in found:
            warnings.append(f"The table holds outrights. Their points are over {base.mean():g}.")
            as_quoted = [_row(cells, at, [outrights[:, at]], RATE) for at in rows]
            return [
                replace(row, quotes=[TwoWay(*implied[:, at])])
                for row, at in zip(as_quoted, rows, strict=True)
            ]
        gap = np.abs(np.abs(implied.mean(0)) - np.abs(np.mean(found["points"], 0)))
        problem = f"the points and the outright disagree. Give points in pips of {pip:g}."
        cells.add_fault((gap > 2 + np.abs(implied[0]) / 5) & ~np.isnan(own[0]), None, problem)
        cells.require_sound(rows)
    points = np.array(found["points"])
    signed = any(cell[:1] == "+" for e in reading.fields for cell in cells.texts(e).categories)
    dropped_sign = (points[0] > points[1]) & (points[1] >= 0) & (not signed)
    if dropped_sign[rows].any():  # dealers show a discount by putting the larger first
        warnings.append("Unsigned points with the larger first are read as negative.")
    points[:, dropped_sign] *= -1
    return [_row(cells, at, [points[:, at]], POINTS) for at in rows]


def _by_kind(reading: Reading) -> dict[str, list[Field]]:
    """Group the quotes' fields. A bare Ask goes with a lone "Outright bid", for instance."""
    fields = {kind: own for kind in ("points", "outright") if (own := reading.all(kind))}
    bare = reading.all(_EITHER)
    for own in fields.values():
        if len(own) == 1 and own[0].heading.side in ("bid", "ask"):
            own += bare
            bare = []
    if not (fields or bare):
        with located(reading.table.name):
            raise reading.ask_for(POINTS_FORMAT.columns[2])
    return fields | ({_EITHER: bare} if bare else {})


def _kind_seen(
    kind: str,
    quotes: tuple[Floats, Floats],
    rows: list[int],
    cells: Cells,
    calendar: PairCalendar,
    spot: TwoWay,
) -> str:
    """Tell outrights, which stay near spot at every tenor, from points, which grow with it."""
    years = np.zeros(len(rows))
    for n, (place, tenor) in enumerate(_place(cells, at) for at in rows):
        with located(place):
            years[n] = (calendar.value_date(tenor) - calendar.spot).days / 365
    values = np.mean(quotes, axis=0)[rows]
    if not (np.abs(np.log(np.maximum(values / spot.mid, 1e-9))) < 0.05 + 0.4 * years).all():
        return "points"
    stays_level = years.max() > 3 * years.min() and values.max() < 2 * values.min()
    if stays_level or kind == "points":
        return "outright" if stays_level else "points"
    field = cells.reading.all(kind)[0]
    meanings = (f"{each} {field.heading.side}".strip() for each in ("outright", "points"))
    choices = {f"{field.title}={meaning}": "" for meaning in meanings}
    cause = f"Values such as {values[0]:g} are near spot, and may be outrights or points."
    raise Ambiguity(cause, "read_as", choices, file=cells.reading.file)


def _rows_after_spot(
    cells: Cells, pair: CurrencyPair, quotes: list[tuple[Floats, Floats]], warnings: list[str]
) -> tuple[list[int], int | None]:
    """Return the pair's quoted rows that lie after spot, and its spot row. Warn of the others."""
    reading = cells.reading
    for text in (each.title.split()[0] for each in reading.fields):
        if (
            (named := read_pair(text))
            and {named.base, named.quote} <= CURRENCY_CODES
            and named != pair
        ):
            raise InputError(f"the header names {named.name}. Change the pair or the table.")
    pairs, tenors = (cells.strings(reading.find(name)) for name in ("pair", "tenor"))
    rows, spot_row, early, left_out = [], None, False, []
    for at in (at for at in range(len(cells)) if not pairs[at] or read_pair(pairs[at]) == pair):
        word = tenor_word(tenors[at])
        if _SPOT_ROW.fullmatch(word) or read_pair(word) == pair:
            spot_row, early = at, True
        elif word in _BEFORE_SPOT:
            early = True
        elif _IMM_ROW.fullmatch(word) or (cells.sound[at] and np.isnan(quotes)[..., at].all()):
            left_out.append(tenors[at])
        else:
            rows.append(at)
    cells.require_sound(rows)
    with located(reading.table.name):
        if not rows:
            raise InputError(f"no tenor of {pair.name} lies after spot. Add one, such as 1M.")
    warnings += reading.warnings
    if early:
        warnings.append("The curve starts at spot, so ON, TN and spot rows are left out.")
    if left_out:
        warnings.append(f"Left out for want of a tenor or a quote: {listed(map(shown, left_out))}.")
    return rows, spot_row


def _place(cells: Cells, at: int) -> tuple[str, str]:
    name = cells.reading.table.name
    tenor = cells.strings(cells.reading.find("tenor"))[at].upper()
    return f"{name}: line {cells.lines[at]}" if name else f"line {cells.lines[at]}", tenor


def _row(cells: Cells, at: int, quotes: list[Any], allowed: Range) -> TenorRow:
    place, tenor = _place(cells, at)
    with located(place):
        if np.isnan(quotes).any():
            raise InputError("a quote is missing. Fill every column.")
        return TenorRow(
            place, tenor, [two_way((float(bid), float(ask)), allowed) for bid, ask in quotes]
        )
