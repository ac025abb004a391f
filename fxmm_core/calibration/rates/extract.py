"""The series in a table, wide or long, before it is known which pair each is."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.answers import answered_columns, unused_positions
from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.columns import RateColumn, block_dates, price_columns
from fxmm_core.calibration.rates.labels import Certainty, PairClaim, claim_of, claim_of_fields
from fxmm_core.calibration.rates.left_out import (
    as_warning,
    column_warnings,
    forward_columns,
    forward_rows,
    unknown_word_warnings,
)
from fxmm_core.calibration.rates.levels import RateLevel
from fxmm_core.calibration.rates.row_groups import (
    conditions_in,
    key_columns,
    other_products,
    row_groups,
)
from fxmm_core.calibration.rates.sides import mid_of, usable_sides
from fxmm_core.calibration.rates.spot import holds_products
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.dates import Times, is_spelt_date
from fxmm_core.parsing.formats import Column, Heading
from fxmm_core.parsing.numbers import ERROR_CELL
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.table import Table
from fxmm_core.parsing.two_way import split_two_way
from fxmm_core.support.errors import InputError, shown

_MOST_UNREADABLE = 0.1  # of a column's cells, beyond which it is refused
_FAR_APART = 0.02  # rates of one time that differ by more are of different things
_TIME, _LABEL = Column("time", "", "date"), Column("label", "", may_be_missing=True)
_NUMBER = Column("number", "", "number", may_be_missing=True)


@dataclass(frozen=True, eq=False)
class RawSeries:
    name: str  # of its column, or its key in a long table
    column: str
    claim: PairClaim
    times: Times
    values: Floats
    lines: Ints
    uses: Mapping[int, str]  # what each column that it comes from gives, such as its price
    has_given_units: bool = False  # the user has vouched for its level
    base_added: bool = False  # its label names only one currency
    joint_level: RateLevel | None = None  # of all its parts, if it goes on in other tables

    @cached_property
    def level(self) -> RateLevel:
        return self.joint_level or RateLevel.of(self.times.local, self.values)


def extract(
    reading: Reading, options: RateOptions, *, alone: bool
) -> tuple[list[RawSeries], list[str]]:
    """Return a table's spot series, and warnings. `alone` means that no other table is read."""
    table, numeric = reading.table, answered_columns(reading, options)
    prices = price_columns(table, numeric, options.columns)
    texts = _text_columns(reading, numeric)
    keys = key_columns(reading, texts) if len(prices) <= 1 or _is_grid(prices) else []
    units = [each.at for each in numeric if each.role == "units"][:1]
    conditions, used = conditions_in(table, options), [each for group in prices for each in group]
    others = [*texts, *(each.at for each in numeric if each not in used and each.at not in units)]
    products = [at for at in others if holds_products(table, at)]
    extracted, warnings = [], []
    forwards = [] if options.columns else forward_columns(reading, numeric)
    for dates, block in _by_dates(table, prices).items():
        time = _fields(reading, _TIME, dates[:1])
        numbers = _fields(reading, _NUMBER, [e.at for group in block for e in group] + units)
        labels = _fields(reading, _LABEL, [*keys, *products, *(at for at, _ in conditions)])
        cells = _cells(reading, labels | numbers | time)
        (times,) = cells.times(time[dates[0]])
        values = {at: _rates(cells, field) for at, field in numbers.items()}
        warnings += _unreadable_warnings(cells)
        words = {at: cells.texts(field) for at, field in labels.items()}
        uses = dict.fromkeys(dates, "time") | dict.fromkeys(units, "units")
        left_out = other_products(table, words, conditions)
        forwards += forward_rows(reading, left_out)
        uses |= dict.fromkeys([*left_out, *dict(conditions)], "filter")
        uses |= dict.fromkeys(keys, "pair")
        for key, rows in row_groups(table, words, keys, conditions, left_out) if len(cells) else ():
            stamps = replace(times, utc=times.utc[rows], local=times.local[rows])
            for group in block:
                sides, notes = usable_sides(table.name, {e: values[e.at][rows] for e in group})
                warnings += [note for note in notes if note not in warnings]
                rates, first = mid_of(list(sides.values())), next(iter(sides))
                for amounts in (values[at][rows] for at in units):
                    rates = rates / np.where(amounts > 0, amounts, np.nan)
                column = " and ".join(each.name for each in sides)
                claim = _claim(table, key, first) if keys else first.claim
                name = min(filter(None, key.values()), key=len, default=column)
                own = {e.at: e.role if e.role in ("bid", "ask") else "price" for e in sides}
                if ((rates > 0) & ~np.isnat(stamps.utc)).any():
                    lines = cells.lines[rows]
                    extracted.append(
                        RawSeries(name, column, claim, stamps, rates, lines, uses | own)
                    )
    for series in extracted:
        _require_one_kind(reading, series, texts, others)
    if forwards and alone and not extracted:
        raise forwards[0]
    if not options.columns:
        filled = {at for series in extracted for at in series.uses}
        warnings += column_warnings(reading, numeric, [e for e in used if e.at in filled])
        answered = {e.name for e in used if e.is_chosen or e.claim.certainty == Certainty.GIVEN}
        names = [each.name for each in (extracted if keys else used) if each.name not in answered]
        warnings += unknown_word_warnings(table.name, names)
    return extracted, warnings + list(map(as_warning, forwards))


def _rates(cells: Cells, field: Field) -> Floats:
    if any(
        c[:1].isdigit() and split_two_way(c)[1:] for c in cells.reading.table.cells(field.position)
    ):
        return mid_of(list(cells.bid_and_ask([field])))
    return cells.numbers(field)


def _fields(reading: Reading, column: Column, positions: Iterable[int]) -> dict[int, Field]:
    return {at: Field(at, reading.titles[at], column, Heading()) for at in positions}


def _cells(reading: Reading, fields: Mapping[int, Field]) -> Cells:
    return Cells(replace(reading, fields=tuple(fields.values()), questions=()))


def _is_grid(prices: list[list[RateColumn]]) -> bool:
    """Say whether each column names one currency, so that a text column may hold the base."""
    return all(len(group[0].claim.codes) == 1 for group in prices)


def _text_columns(reading: Reading, numeric: list[RateColumn]) -> list[int]:
    table = reading.table
    taken = {*table.time_columns, *(each.at for each in numeric), *unused_positions(reading)}
    rest = (at for at in range(len(table.names)) if at not in taken)
    return [at for at in rest if not is_spelt_date(table.rows[0][at])]


def _by_dates(
    table: Table, prices: list[list[RateColumn]]
) -> dict[tuple[int, ...], list[list[RateColumn]]]:
    blocks, starts = defaultdict(list), block_dates(table)
    for group in prices:
        own = [at for at in starts if at < group[0].at][-1:]
        blocks[tuple(own) or table.time_columns].append(group)
    return blocks


def _unreadable_warnings(cells: Cells) -> list[str]:
    """Name the first unreadable cell of the worst column, or refuse a column that has many."""
    if not cells.faults:
        return []
    worst = max(cells.faults, key=lambda fault: fault.rows.sum())
    count, row = int(worst.rows.sum()), int(worst.rows.argmax())
    place = f"{cells.reading.table.name}, line {cells.lines[row]}"
    if count > max(2, _MOST_UNREADABLE * len(cells)):
        cell = str(cells.texts(worst.field)[row])
        # A word or a spreadsheet's error is more likely a marker of no rate.
        if any(map(str.isdigit, cell)) and not ERROR_CELL.fullmatch(cell):
            raise InputError(f"{place}, {cells.problem(row)} The column has {count:,} such cells.")
    cause = cells.problem(row).rpartition(". ")[0]
    return [f"{place}, {cause}. Rows with unreadable cells: {(~cells.sound).sum():,}."]


def _claim(table: Table, texts: dict[int, str], column: RateColumn) -> PairClaim:
    own = claim_of(texts.values())
    if (stated := claim_of_fields((table.names[at], text) for at, text in texts.items())).codes:
        return replace(stated, units=own.units)
    if len(own.codes) == 1:
        return claim_of([*texts.values(), *column.labels])
    return own if own.codes or len(set(table.cells(min(texts)))) > 1 else column.claim


def _require_one_kind(
    reading: Reading, series: RawSeries, texts: list[int], others: list[int]
) -> None:
    """Ask which rows to keep if those of one date differ in kind, as bids and asks do."""
    stamps = series.times.utc.view(np.int64)
    if (stamps[1:] > stamps[:-1]).all():
        return
    dated = np.flatnonzero(~np.isnat(series.times.utc) & (series.values > 0))
    dated = dated[np.argsort(stamps[dated], kind="stable")]
    repeats = np.flatnonzero(np.diff(stamps[dated]) == 0)
    if len(repeats) < max(3, 0.02 * len(stamps)):
        return
    moves = np.log(series.values[dated[repeats]] / series.values[dated[repeats + 1]])
    are_far = np.mean(np.abs(moves) > _FAR_APART) > 0.25
    cause = f"{reading.table.name}: {series.name} has several rates for one date"
    if fields := _fields(reading, _LABEL, others if are_far else texts):
        cells = _cells(reading, fields)
        places = np.searchsorted(cells.lines, series.lines[dated])
    for field in fields.values():
        kinds = cells.texts(field)[places]
        if len(values := kinds.unique()) <= max(8, are_far * len(dated) / 3):
            pairs = pd.DataFrame({"time": stamps[dated], "kind": kinds.codes})
            if pairs.duplicated().sum() < 0.1 * len(repeats):
                choices = {f"{field.title}={value}": "only those rows" for value in values[:8]}
                cause += f", which differ in column {shown(field.title)}."
                raise Ambiguity(cause, "where", choices)
    if are_far:
        lines = series.lines[dated[repeats[np.abs(moves).argmax()] + np.arange(2)]]
        raise InputError(
            f"{cause}, too far apart for one series, as on lines {lines[0]} and {lines[1]}. "
            "Keep one series' rows with --where COLUMN=VALUE, or add a column of pairs."
        )
