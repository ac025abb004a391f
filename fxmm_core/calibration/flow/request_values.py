"""The cells of a log's columns, as values in the model's terms."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow import amounts, markups, words
from fxmm_core.calibration.flow.columns import (
    UNCLEAR_CURRENCY,
    confirmed_headings,
    states_markup_unit,
)
from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.dealer.market.market import ASK, BID
from fxmm_core.parsing.cells import Cells, mapped, relabelled
from fxmm_core.parsing.dates import DATE_ORDERS
from fxmm_core.parsing.numbers import BARE_SCALES
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, shown

BLANK_NAMES = {"tier": "Untiered", "client": "Unnamed"}
SIDE_OWNERS = {
    "dealer": "the dealer's: a buy is on the bid",
    "client": "the client's: a buy is on the ask",
}

_LARGEST_USUAL_SIZE = 200  # M
_POINTS = re.compile(r"(?<!basis )points?|pts|ticks?", re.IGNORECASE)
_SCALE_NAMES = {scale: name for name, scale in BARE_SCALES.items()}


@dataclass(frozen=True, eq=False)
class ColumnValues:
    values: dict[str, Any]  # by the name of a column of the requests
    note: str = ""  # how they were read, going on from "column 'Amount'"
    warnings: Sequence[str] = ()


def read_values(
    reading: Reading, reference: str, extra: Sequence[Field]
) -> tuple[Cells, list[tuple[str, ColumnValues]]]:
    """Return the cells and each role's values, or ask all the table's questions at once."""
    readers: list[tuple[str, Callable[[Cells, Field], ColumnValues]]] = [
        ("time", _times),
        ("pair", _pairs),
        ("side", _sides),
        ("size", _sizes),
        ("size", partial(_currencies, reference=reference)),
        ("markup", _markups),
        ("price", _numbers),
        ("filled", _outcomes),
        ("tier", _names),
        ("client", _names),
        ("mid", _numbers),
    ]
    name, questions, found = reading.table.name, list(reading.questions), []
    try:
        cells = Cells(replace(reading, questions=()), extra)
        for role, read in readers:
            try:
                found += [(role, read(cells, field)) for field in reading.all(role)[:1]]
            except Ambiguity as question:
                questions.append(question)
    except Ambiguity as question:
        questions.append(question)
    except InputError:
        if not (questions and reading.table.rows):  # else a wrong column may be the cause
            raise
    if questions:
        first, *others = {each.cause: each for each in questions}.values()
        for each in questions:
            each.file = reading.file
        raise (first if first.cause.startswith(name) else first.at(name)).along_with(others)
    return cells, found


def _times(cells: Cells, field: Field) -> ColumnValues:
    (times,) = cells.times(field)
    order = f", {DATE_ORDERS[times.order]}" if times.order else ""
    zone = ", turned to UTC" if times.zoned else ", as written"
    return ColumnValues({"time": times.utc}, order + zone)


def _pairs(cells: Cells, field: Field) -> ColumnValues:
    return ColumnValues({"pair": relabelled(cells.texts(field), words.pair_name)})


def _sides(cells: Cells, field: Field) -> ColumnValues:
    """Read the dealer's side, or −1. A cell that names its party wins over any other word on it."""
    owner = field.heading.party
    signs, parties = cells.sides(replace(field, heading=replace(field.heading, party="")))
    is_open = ((parties == "") & (signs != 0)).any()
    if is_open and not owner:
        cause = "Sides are written as buy and sell, which may be the dealer's or the client's."
        raise Ambiguity(cause, "side", SIDE_OWNERS)
    is_dealers = mapped(parties, lambda party: (party or owner) == "dealer", bool)
    side = np.where(signs == 0, -1, np.where((signs > 0) == is_dealers, BID, ASK))
    return ColumnValues({"side": side}, f", {SIDE_OWNERS[owner]}" if is_open else ", the dealer's")


def _sizes(cells: Cells, field: Field) -> ColumnValues:
    """Read sizes in millions. A sign is dropped, since the side tells the direction."""
    values, scales, _ = cells.amounts(field, "size_unit", "millions", _LARGEST_USUAL_SIZE)
    answer = cells.reading.file.answers.get("size_unit")
    is_in_units = (scales[np.abs(values) > 0] == 1).any()
    unit = (
        _SCALE_NAMES.get(field.heading.scale) or answer or ("units" if is_in_units else "millions")
    )
    warnings = _overruled(field, "--size-unit", answer, unit)
    return ColumnValues({"size": np.abs(values) / (1e6 / scales)}, f", in {unit}", warnings)


def _currencies(cells: Cells, size: Field, reference: str) -> ColumnValues:
    """Read each size's currency: from its cell, its header, a column, the answer or the default."""
    reading = cells.reading
    answer = reading.file.answers.get("size_currency")
    said, column = size.heading.currency, reading.find("size_currency")
    units = cells.quantities(replace(size, heading=replace(size.heading, currency=""))).units
    warnings = []
    if column and not said:
        warnings.append(
            f"Sizes are read in the currency under {shown(column.title)}, and sides as of each "
            "pair's first currency. If it is not the sizes' currency, read that column as unused."
        )
        codes = relabelled(cells.words(column), str.upper)
        own: Any = np.where(units == "", np.asarray(codes), np.asarray(units))
        units = codes if (units == "").all() else pd.Categorical(own)
    if not (said or answer) and (units == "").mean() > 0.5 and UNCLEAR_CURRENCY.search(size.title):
        cause = f"The sizes in {shown(size.title)} may not be in {reference}."
        raise Ambiguity(cause, "size_currency", amounts.SIZE_CURRENCIES)
    usual = amounts.currency_named(said or answer or "", reference)

    def currency(unit: str) -> str | None:
        is_known = unit in CURRENCY_CODES or unit in ("$", reference)
        return amounts.currency_named(unit, reference) if is_known else None if unit else usual

    names = {"reference": reference, "base": "the base currency", "quote": "the quote currency"}
    note = f" of {names.get(usual, usual)}"
    note += ", unless a row names another" if (units != "").any() else ""
    warnings += _overruled(size, "--size-currency", answer, usual)
    return ColumnValues({"currency": relabelled(units, currency)}, note, warnings)


def _overruled(field: Field, flag: str, answer: str | None, used: str) -> list[str]:
    warning = f"The header {shown(field.title)} wins over {flag} {answer}. --read-as changes it."
    return [warning] if answer and answer != used else []


def _markups(cells: Cells, field: Field) -> ColumnValues:
    """Read markups in bps, but for those in pips, whose worth needs the pair."""
    is_clear = states_markup_unit(field) or "markup" in confirmed_headings(cells.reading.file)
    if not field.heading.unit and (_POINTS.search(field.title) or not is_clear):
        cause = f"The markups in {shown(field.title)} may not be in bps."
        raise Ambiguity(cause, "markup_unit", markups.MARKUP_UNITS)
    unit = field.heading.unit or "bps"
    values = {"markup": cells.numbers(field), "in_pips": cells.quantities(field).units == "pips"}
    return ColumnValues(values, f", in {unit.replace('%', 'percent')}")


def _numbers(cells: Cells, field: Field) -> ColumnValues:
    return ColumnValues({field.column.name: cells.numbers(field)})


def _outcomes(cells: Cells, field: Field) -> ColumnValues:
    return ColumnValues({"filled": mapped(cells.texts(field), words.read_outcome, np.int8)})


def _names(cells: Cells, field: Field) -> ColumnValues:
    role, written = field.column.name, cells.texts(field)
    names = relabelled(written, lambda cell: words.read_name(cell) or BLANK_NAMES[role])
    return ColumnValues({role: names} if any(written.categories) else {})
