"""The cells of a log's columns, as values in the model's terms."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fxmm_core.calibration.flow import amounts, markups, outcomes, sides, words
from fxmm_core.calibration.flow.columns import (
    UNCLEAR_CURRENCY,
    confirmed_headings,
    fields_for,
    states_markup_unit,
)
from fxmm_core.calibration.flow.questions import currency_questions
from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.dealer.market.market import ASK, BID
from fxmm_core.parsing.categories import relabelled
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.dates import DATE_ORDERS
from fxmm_core.parsing.numbers import BARE_SCALES
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, shown

BLANK_NAMES = {"tier": "Untiered", "client": "Unnamed"}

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
        ("price", _prices),
        ("filled", _outcomes),
        ("tier", _names),
        ("client", _names),
        ("mid", _mids),
    ]
    name, questions, found = reading.table.name, list(reading.questions), []
    try:
        cells = Cells(replace(reading, questions=()), extra)
        for role, read in readers:
            try:
                found += [(role, read(cells, field)) for field in fields_for(reading, role)[:1]]
            except Ambiguity as question:
                questions.append(question)
        if not questions:
            found.append(("side", _turned_sides(cells, found)))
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
    zones = {"has_zone": times.has_known_zone, "likely_zone": times.likely_zone}
    return ColumnValues({"time": times.utc, **zones}, order + zone)


def _pairs(cells: Cells, _: Field) -> ColumnValues:
    return ColumnValues({"pair": sides.read_pairs(cells, fields_for(cells.reading, "pair"))})


def _sides(cells: Cells, field: Field) -> ColumnValues:
    picked = confirmed_headings(cells.reading.file).get(field.column.name)
    found = sides.read_sides(cells, field, is_confirmed=bool(picked and picked.party))
    return ColumnValues({"sides": found}, found.note)


def _turned_sides(cells: Cells, found: list[tuple[str, ColumnValues]]) -> ColumnValues:
    """Return the dealer's side in each pair's first currency, or −1. It needs the other columns."""
    values = {key: column for _, each in found for key, column in each.values.items()}
    below_mid = values["mid"] - values["price"] if "price" in values else None
    is_picked = "size_currency" in confirmed_headings(cells.reading.file)
    signs, warnings = sides.of_first_currency(
        cells, values["sides"], values["pair"], below_mid, is_picked
    )
    side = np.where(signs == 0, -1, np.where(signs > 0, BID, ASK))
    return ColumnValues({"side": side}, warnings=warnings)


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
    said, column = size.heading.currency, _currency_column(reading, size)
    units = cells.quantities(replace(size, heading=replace(size.heading, currency=""))).units
    warnings = []
    if column and not said:
        if column.column.name not in confirmed_headings(reading.file):
            warnings.append(
                f"Sizes are read in the currency under {shown(column.title)}. If it is not "
                "theirs, read that column as unused."
            )
        units = amounts.own_or(units, relabelled(cells.words(column), str.upper))
    if not (said or answer) and (units == "").mean() > 0.5:
        is_unclear = UNCLEAR_CURRENCY.search(size.title)
        legs = ("base", "quote") if is_unclear else ("base", "quote", "buy", "sell")
        spared = [f"{leg}_currency" for leg in legs]
        if asked := currency_questions(reading, sides.DEALT_CURRENCY_CHOICES, reference, spared):
            raise asked[0]
        if is_unclear:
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


def _currency_column(reading: Reading, size: Field) -> Field | None:
    for name, verbs in (("buy_currency", "buy|bought"), ("sell_currency", "sell|sold")):
        if re.search(verbs, size.title.lower()) and reading.find(name):
            return reading.find(name)
    return next(iter(fields_for(reading, "size_currency")), None)


def _overruled(field: Field, flag: str, answer: str | None, used: str) -> list[str]:
    warning = f"The header {shown(field.title)} wins over {flag} {answer}. --read-as changes it."
    return [warning] if answer and answer != used else []


def _markups(cells: Cells, field: Field) -> ColumnValues:
    """Read markups in bps, but for those in pips, whose worth needs the pair."""
    name = field.column.name
    if name == "markup_per_million":
        return ColumnValues({"markup": cells.numbers(field) / 100}, ", of which 100 are 1 bp")
    is_clear = states_markup_unit(field) or name in confirmed_headings(cells.reading.file)
    if not field.heading.unit and (_POINTS.search(field.title) or not is_clear):
        cause = f"The markups in {shown(field.title)} may not be in bps."
        raise Ambiguity(cause, "markup_unit", markups.MARKUP_UNITS)
    unit = field.heading.unit or "bps"
    share, note = (0.5, ", halved") if name == "full_spread" else (1.0, "")
    in_pips = cells.quantities(field).units == "pips"
    values = {"markup": share * cells.numbers(field), "in_pips": in_pips}
    return ColumnValues(values, f", in {unit.replace('%', 'percent')}{note}")


def _prices(cells: Cells, _: Field) -> ColumnValues:
    prices = [cells.numbers(field) for field in fields_for(cells.reading, "price")]
    if len(prices) == 1:
        return ColumnValues({"price": prices[0]})
    # The dealer's bid is the lower, even under "Client Ask".
    bid, ask = prices
    is_crossed = (bid > ask).sum() > (bid < ask).sum()
    return ColumnValues({"two_way": (ask, bid) if is_crossed else (bid, ask)}, ", by the side")


def _mids(cells: Cells, first: Field) -> ColumnValues:
    prices = [cells.numbers(field) for field in fields_for(cells.reading, "mid")]
    if len(prices) == 1:
        return ColumnValues({"mid": prices[0]})
    warning = (
        "The mid is taken as the middle of your own quote, which hides any skew. If you skew, add "
        "a column of market mids."
    )
    is_used = first.column.name == "quoted_bid" and not fields_for(cells.reading, "markup")
    mids = np.where(np.minimum(*prices) > 0, prices[0] / 2 + prices[1] / 2, np.nan)
    return ColumnValues({"mid": mids}, ", averaged", [warning] if is_used else [])


def _outcomes(cells: Cells, field: Field) -> ColumnValues:
    filled, warnings = outcomes.read_outcomes(cells, field)
    note = ", where any amount is a fill" * (field.column.name == "filled_size")
    return ColumnValues({"filled": filled}, note, warnings)


def _names(cells: Cells, field: Field) -> ColumnValues:
    role, written = field.column.name, cells.texts(field)
    names = relabelled(written, lambda cell: words.read_name(cell) or BLANK_NAMES[role])
    return ColumnValues({role: names} if any(written.categories) else {})
