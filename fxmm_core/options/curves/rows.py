"""The rows of a table by tenor that make a curve, and those of deposit rates."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.tenors import tenor_word
from fxmm_core.conventions.units import Floats
from fxmm_core.options.curves.before_spot import SWAPS
from fxmm_core.options.curves.headers import plainer, unused_numbers, widened
from fxmm_core.options.curves.labels import SPOT_ROW, chosen, pair_of, read_label, tenors_of
from fxmm_core.options.curves.tables import DEPOSIT, DEPOSITS_FORMAT, settled_deposits
from fxmm_core.options.curves.two_way import TwoWay, two_way
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.numbers import names_currency
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.words import read_pair
from fxmm_core.support.errors import InputError, listed, located, shown
from fxmm_core.support.ranges import Range

_BEFORE_SPOT = ("ON", "TN", "TOD", "TOM", "CASH")
_IMM_ROW = re.compile(r"IMM\w*|(MAR|JUN|SEP|DEC|[HMUZ])-?\d{0,4}|(YE|TURN|EOY)\w*")


@dataclass(frozen=True)
class TenorRow:
    place: str
    tenor: str
    quotes: list[TwoWay]  # each currency's deposit rate, or the points


def deposit_rows(reading: Reading, pair: CurrencyPair, warnings: list[str]) -> list[TenorRow]:
    """Return each tenor's base and quote rates, in percent."""
    with widened(reading, "currency", "rate") as wide:
        cells = Cells(wide if wide is reading else settled_deposits(wide))
        legs = [
            cells.bid_and_ask(_leg(cells.reading, pair, n, warnings)) for n in ("base", "quote")
        ]
    rows, _ = rows_after_spot(cells, pair, legs, warnings, by_ticker=False)
    quotes = [[(bid[at], ask[at]) for bid, ask in legs] for at in rows]
    return [tenor_row(cells, at, own, DEPOSIT) for at, own in zip(rows, quotes, strict=True)]


def _leg(reading: Reading, pair: CurrencyPair, leg: str, warnings: list[str]) -> list[Field]:
    """Return the columns of one currency's rates, or ask among those that name no other."""
    code, other = (pair.base, pair.quote) if leg == "base" else (pair.quote, pair.base)

    def currency(at: int) -> str:
        match = DEPOSITS_FORMAT.confirmed(plainer(reading.table.names[at]), "rate")
        return match.heading.currency if match else ""

    names = [code, leg] + ["$"] * (names_currency("$", code) and not names_currency("$", other))
    fields = next(filter(None, (reading.all("rate", currency=name) for name in names)), [])
    bare, unused = reading.all("rate", currency=""), unused_numbers(reading)
    is_libor = all("libor" in each.title.lower() for each in bare)
    if not fields and bare and is_libor and reading.find("rate", currency=other):
        warnings.append(f"{shown(bare[0].title)} is read as the rate of {code}.")
        return bare
    if len(fields) == 1 and (rivals := [reading.titles[n] for n in unused if currency(n) in names]):
        warnings.append(f"The rate of {code} is {shown(fields[0].title)}, not {shown(rivals[0])}.")
    if fields:
        return fields
    named = [each.title for each in reading.all("rate")]
    cause = f"The rates of {code} are missing" + (f", among {listed(named)}." if named else ".")
    offered = [each.position for each in bare] + [n for n in unused if currency(n) in ("", *names)]
    meaning = "rate" if reading.find("currency") else f"{code} rate"
    choices = {f"{reading.titles[at]}={meaning}": "" for at in offered}
    with located(reading.table.name):
        if choices:
            raise Ambiguity(cause, "read_as", choices, file=reading.file)
        raise InputError(f"{cause} Add them, under a header such as {code}.")


def rows_after_spot(
    cells: Cells,
    pair: CurrencyPair,
    quotes: list[tuple[Floats, Floats]],
    warnings: list[str],
    by_ticker: bool = True,
    short_swaps: list[int] | None = None,
) -> tuple[list[int], int | None]:
    """Return the pair's quoted rows that lie after spot, and its spot row. Warn of the others.

    The quoted ON and TN rows go into `short_swaps`, if that is given.
    """
    reading, tenors = cells.reading, tenors_of(cells)
    rows, spot_row, early, left_out = [], None, False, []
    for at in _rows_of(cells, pair, by_ticker):
        word = tenor_word(tenors[at])
        if SPOT_ROW.fullmatch(word) or (word == "CASH" and spot_row is None):
            spot_row, early = at, True
        elif short_swaps is not None and word in SWAPS and _is_quoted(cells, quotes, at):
            short_swaps.append(at)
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
        others = "the other rows up to spot" if short_swaps else "ON, TN and spot rows"
        warnings.append(f"The curve starts at spot, so {others} are left out.")
    if left_out:
        warnings.append(f"Left out for want of a tenor or a quote: {listed(map(shown, left_out))}.")
    return rows, spot_row


def _is_quoted(cells: Cells, quotes: list[tuple[Floats, Floats]], at: int) -> bool:
    return bool(cells.sound[at] and not np.isnan(quotes)[..., at].any())


def _rows_of(cells: Cells, pair: CurrencyPair, by_ticker: bool) -> list[int]:
    """Return the rows that name no other pair, in a Pair column or by a ticker."""
    reading, table = cells.reading, cells.reading.table
    pairs = cells.strings(reading.find("pair"))
    for title in (each.title for each in reading.fields):
        codes = read_label(title.split()[0])[0]
        is_other = codes not in pair if len(codes) == 3 else codes not in ("", pair.name)
        if is_other and (by_ticker or len(codes) > 3):
            raise InputError(f"the header names {codes}. Change the pair or the table.")
    left_out = chosen(reading) - {each.position for each in reading.fields}
    rows, others = [], []
    for at, row in enumerate(table.rows):
        named = {c: read_label(c)[0] for n, c in enumerate(row) if by_ticker and n not in left_out}
        tickers = [cell for cell, codes in named.items() if codes]
        if pairs[at]:
            is_own = read_pair(pairs[at]) == pair or pair_of(read_label(pairs[at])[0]) == pair.name
        else:
            is_own = not tickers or any(
                c in pair or pair_of(named[c]) == pair.name for c in tickers
            )
        rows += [at] * is_own
        others += [pairs[at] or tickers[0]] if not is_own else []
    if others and not rows:
        with located(table.name):
            cause = f"it quotes {shown(others[0])}, and no tenor of {pair.name}."
            raise InputError(f"{cause} Change the pair or the table.")
    return rows


def place_of(cells: Cells, at: int) -> tuple[str, str]:
    name, line = cells.reading.table.name, f"line {cells.lines[at]}"
    return f"{name}: {line}" if name else line, tenors_of(cells)[at]


def tenor_row(cells: Cells, at: int, quotes: list[Any], allowed: Range) -> TenorRow:
    place, tenor = place_of(cells, at)
    with located(place):
        if np.isnan(quotes).any():
            raise InputError("a quote is missing. Fill every column.")
        return TenorRow(
            place, tenor, [two_way((float(bid), float(ask)), allowed) for bid, ask in quotes]
        )
