"""Reads a book's positions from a table or from typed lines, and values them at spot."""

import math
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.position_columns import (
    names_of,
    positions_format,
    read_positions_table,
)
from fxmm_core.dealer.market.position_rows import is_closed
from fxmm_core.dealer.market.position_signs import require_no_short_heading, side_of
from fxmm_core.dealer.market.spots import Spots
from fxmm_core.dealer.market.typed_positions import TYPED_NAMES
from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.cells import Cells, Quantities
from fxmm_core.parsing.file_versions import is_end_line
from fxmm_core.parsing.layout import cell_at
from fxmm_core.parsing.numbers import bare_scale, names_currency
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity, require_choice
from fxmm_core.parsing.statuses import is_set
from fxmm_core.parsing.words import read_pair, read_side
from fxmm_core.support.errors import InputError, listed, located, shown

__all__ = [
    "AMOUNTS_IN",
    "BARE",
    "BookPosition",
    "example_positions",
    "positions_format",
    "positions_in",
    "read_positions_table",
]

BARE, AMOUNTS_IN = ("millions", "units", "thousands", "billions"), ("reference", "own")

_FAR_FROM_PAR = 2  # a currency worth this many times more or less than the reference
_ODDLY_SMALL = 1e3  # such a bare amount may be in millions, even beside others in units


@dataclass(frozen=True)
class BookPosition:
    text: str  # as it was written
    currency: str
    amount: float  # M of `unit`
    unit: str
    worth: float  # M of the reference currency
    assumed: bool = False  # whether nothing gave the unit, so that it is taken as the reference


def positions_in(reading: Reading, market: Market, spots: Spots) -> list[BookPosition]:
    """Return one position for a currency, or two for a pair: long its base, short its quote."""
    table, answers = reading.table, reading.file.answers
    require_choice("--bare", answers.get("bare"), BARE)
    require_choice("--amounts-in", answers.get("amounts_in"), AMOUNTS_IN)
    is_typed = table.names == TYPED_NAMES
    if is_typed and not table.rows:
        return []
    if not table.rows:
        if is_end_line(table.text.data.decode().strip().rpartition("\n")[2].strip()):
            return []
        raise InputError(
            f"{table.name}: It has a header and no positions, so it may be half written. If the "
            "book is flat, write a position of 0, or end with the line “# end”."
        )
    cells = Cells(reading)
    # Beside a pair, a column of currencies gives that of the amount.
    beside_pair = reading.find("pair") and reading.find("currency")
    stated = cells.words(reading.find("amount_currency") or beside_pair)
    fields = [each for each in reading.fields if each.column.kind == "amount"]
    amounts = [_signed(cells, field, is_typed) for field in fields]
    names = [cells.words(names_of(reading, field)) for field in fields]
    for name, is_dead in (("status", is_closed), ("cancelled", is_set)):
        for field in reading.all(name):
            problem = "says that the position does not stand. Remove the row."
            cells.add_fault(mapped(cells.words(field), is_dead, bool), field, problem)
    cells.require_sound()
    if not reading.find("short"):
        is_unsigned = cells.words(reading.find("side")) == ""
        require_no_short_heading(table, amounts[0].values * is_unsigned)
    # A deal's two amounts are each in their own currency.
    is_deal = reading.find("long_currency") and reading.find("short_currency")

    used = [0] if is_typed else sorted(each.position for each in reading.fields)
    separator = " " if table.text.separator else table.separator
    positions = []
    for n, row in enumerate(table.rows):
        text = " ".join(separator.join(filter(None, (cell_at(row, at) for at in used))).split())
        for field, found, named in zip(fields, amounts, names, strict=True):
            if math.isnan(amount := float(found.values[n] * (found.scales[n] / 1e6))):
                continue
            with reading.file.asked_about(), located(table.name), located(f"Line {table.lines[n]}"):
                legs = _legs(str(named[n]), market)
                is_own = field.column.name == "own_amount" or answers.get("amounts_in") == "own"
                is_own |= bool(is_deal)
                unit = _unit(str(found.units[n]), str(stated[n]).upper(), legs, is_own)
                if is_typed and unit not in ("", *legs, market.reference):
                    raise InputError(
                        f"{shown(text)} ends in {unit}, which is no unit for it. Give {unit} its "
                        f"own amount, or end in {legs[0]} or {market.reference}."
                    )
                is_dealt = found.units[n] == "quote" or (stated[n] and reading.find("side"))
                if is_dealt and not is_typed and legs[1:] == [unit]:
                    raise InputError(
                        f"{shown(text)} is in {unit}, so its side may be of either currency. Give "
                        f"the amount of {legs[0]}, or a row for each currency."
                    )
                is_open = not unit and "amounts_in" not in answers
                positions += _valued(text, legs, amount, unit, is_open, market, spots)
    return positions


def example_positions(market: Market) -> str:
    amounts = zip(market.currencies, ("25m", "-3.5m"), strict=False)
    lines = (f"{code} {amount} {market.reference}" for code, amount in amounts)
    return "\n".join(["# An example. Paste yours", *lines])


def _signed(cells: Cells, field: Field, is_typed: bool) -> Quantities:
    """Return a column's amounts, negative where short, and each with any unit that it states."""
    reading, name = cells.reading, field.column.name
    found = cells.amounts(field, "bare")
    values = found.values
    bare = np.abs(values[np.isnan(cells.quantities(field).scales) & (np.abs(values) > 0)])
    if "bare" not in reading.file.answers and (bare < _ODDLY_SMALL).any():
        with reading.file.asked_about(), located(reading.table.name):
            bare_scale(bare.min(), "bare")
    is_leg = name in ("long", "short")
    is_flat = np.isin(cells.texts(field), ["-", "–", "—", *[""] * is_leg])
    cells.add_fault(np.isnan(values) & ~is_flat, field, "gives no amount. Write one, or 0.")
    if is_leg:
        mixed = (values < 0) & (name == "long" or (values > 0).any())
        cells.add_fault(mixed, field, f"is negative, so it may not be {name}. Remove its sign.")
        values = np.where(values == 0, np.nan, np.abs(values)) * (1 if name == "long" else -1)
    else:
        values = _with_sides(cells, field, values, is_typed)
    return found._replace(values=values)


def _with_sides(cells: Cells, field: Field, values: Floats, is_typed: bool) -> Floats:
    if not (side := cells.reading.find("side")):
        return values
    words = cells.texts(side)
    signs = mapped(words, side_of, int)
    if "+" not in words.categories:  # a dash is then a gap
        signs[words == "-"] = 0
    parties = mapped(words, lambda cell: read_side(cell)[1] or side.heading.party)
    twice = (values < 0) & ((signs != 0) if is_typed else (signs > 0))
    cells.add_fault(twice, field, "gives its side twice, in a word and a sign. Keep one.")
    if not is_typed:
        is_needed = (values > 0) | ((cells.words(side) != "") & (values != 0))
        cells.add_fault((signs == 0) & is_needed, side, "is not a side. Write long or short.")
    return np.where(signs < 0, -np.abs(values), values) * np.where(parties == "client", -1, 1)


def _legs(name: str, market: Market) -> list[str]:
    legs = [pair.base, pair.quote] if (pair := read_pair(name)) else [name.upper()]
    return [_known(code, market) for code in legs]


def _known(code: str, market: Market) -> str:
    if code not in (codes := (*market.currencies, market.reference)):
        cause = f"this market has no {code}" if len(code) == 3 else f"{shown(code)} is no currency"
        raise InputError(f"{cause}. Choose from: {listed(codes)}.")
    return code


def _unit(written: str, stated: str, legs: list[str], is_own: bool) -> str:
    """Return the currency that an amount is said to be in, or an empty text if nothing says.

    `written` is from its cell or its header, and `stated` from a column of its own.
    """
    if written in ("base", "quote"):  # of a lone currency, either may mean the reporting one
        written = legs[written == "quote"] if len(legs) > 1 else ""
    otherwise = stated or (legs[0] if is_own else "")
    if written == "$":
        return otherwise if names_currency("$", otherwise) else "USD"
    return written or otherwise


def _valued(
    text: str,
    legs: list[str],
    amount: float,
    unit: str,
    is_open: bool,
    market: Market,
    spots: Spots,
) -> list[BookPosition]:
    """Value an amount of `unit`, or else of the reference. `is_open` means that nothing says so."""
    reference = market.reference
    values = dict(zip((*market.currencies, reference), spots.values, strict=True))
    assumed = is_open and bool(amount) and legs[0] != reference
    if assumed and abs(math.log(values[legs[0]])) > math.log(_FAR_FROM_PAR):
        raise Ambiguity(
            f"Is {shown(text)} an amount of {legs[0]}, or its worth in {reference}?",
            "amounts_in",
            {"own": "Each in its own currency", "reference": f"All in {reference}"},
        )
    unit = _known(unit or reference, market)
    if math.isnan(worth := amount * float(values[unit])):
        raise InputError(f"no spot gives the worth of {unit}. Give one, or use {reference}.")
    limits.INVENTORY.check(worth, shown(text))
    return [
        BookPosition(text, code, sign * amount, unit, sign * worth, assumed)
        for code, sign in zip(legs, (1, -1), strict=False)
    ]
