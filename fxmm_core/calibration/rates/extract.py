"""The series in a table, wide or long, before it is known which pair each is."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.answers import answered_columns, meanings_given, unused_positions
from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.columns import RateColumn, block_dates, price_columns
from fxmm_core.calibration.rates.labels import PairClaim, claim_of, claim_of_fields
from fxmm_core.calibration.rates.levels import RateLevel
from fxmm_core.calibration.rates.sides import mid_of, usable_sides
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.dates import Times, is_spelt_date
from fxmm_core.parsing.formats import Column, Heading
from fxmm_core.parsing.numbers import ERROR_CELL, GAPS
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.table import Table
from fxmm_core.support.errors import InputError, listed, shown, suggestion

_MOST_SERIES = 1000
_MOST_UNREADABLE = 0.1
_KEY_NAME = re.compile(r"(?i)pair|symbol|ticker|instrument|currenc|ccy|country|series")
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


def extract(reading: Reading, options: RateOptions) -> tuple[list[RawSeries], list[str]]:
    """Return a table's series that have rates, and warnings."""
    table, numeric = reading.table, answered_columns(reading, options)
    prices = price_columns(table, numeric, options.columns)
    texts = _text_columns(reading, numeric)
    keys = _key_columns(reading, texts) if len(prices) <= 1 or _is_grid(prices) else []
    units = [each.at for each in numeric if each.role == "units"][:1]
    conditions = _conditions(table, options)
    extracted, warnings = [], _unused_column_warnings(table, numeric, prices, options)
    for dates, block in _by_dates(table, prices).items():
        time = _fields(reading, _TIME, dates[:1])
        numbers = _fields(reading, _NUMBER, [e.at for group in block for e in group] + units)
        labels = _fields(reading, _LABEL, [*keys, *(at for at, _ in conditions)])
        cells = _cells(reading, labels | numbers | time)
        (times,) = cells.times(time[dates[0]])
        values = {at: _rates(cells, field) for at, field in numbers.items()}
        warnings += _unreadable_warnings(cells)
        words = {at: cells.texts(field) for at, field in labels.items()}
        uses = dict.fromkeys(dates, "time") | dict.fromkeys(units, "units")
        uses |= {at: "filter" for at, _ in conditions} | dict.fromkeys(keys, "pair")
        for key, rows in _groups(table, words, keys, conditions) if len(cells) else ():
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
        _require_one_kind(reading, series, texts)
    return extracted, warnings


def _rates(cells: Cells, field: Field) -> Floats:
    if any("/" in cell and cell[0].isdigit() for cell in cells.reading.table.cells(field.position)):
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


def _key_columns(reading: Reading, texts: list[int]) -> list[int]:
    table, keys = reading.table, []
    if answered := [at for at in texts if meanings_given(reading).get(at) == "pair"]:
        return answered
    for at in texts:
        cells = table.cells(at)
        distinct = [cell for cell in dict.fromkeys(cells) if cell not in GAPS][:40]
        named = sum(bool(claim_of([cell]).codes) for cell in distinct)
        filled = cells.count("") < len(cells) / 2
        if distinct and filled and (named > len(distinct) / 5 or _KEY_NAME.search(table.names[at])):
            keys.append(at)
    return keys


def _by_dates(
    table: Table, prices: list[list[RateColumn]]
) -> dict[tuple[int, ...], list[list[RateColumn]]]:
    blocks, starts = defaultdict(list), block_dates(table)
    for group in prices:
        own = [at for at in starts if at < group[0].at][-1:]
        blocks[tuple(own) or table.time_columns].append(group)
    return blocks


def _unused_column_warnings(
    table: Table, numeric: list[RateColumn], prices: list[list[RateColumn]], options: RateOptions
) -> list[str]:
    used = {each.at for group in prices for each in group}
    unnamed = [
        each.name for each in numeric if not (each.at in used or each.claim.codes or each.role)
    ]
    if options.columns or not unnamed or not any(group[0].claim.codes for group in prices):
        return []
    return [
        f"{table.name}: no currency is named for {listed(unnamed, 4)}, so that is left out. "
        f"--pair {shown(unnamed[0] + '=PAIR')}, with its pair for PAIR, would name one."
    ]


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
            raise InputError(f"{place}, {cells.problem(row)} The column has {count:,} such.")
    cause = cells.problem(row).rpartition(". ")[0]
    return [f"{place}, {cause}. Rows with unreadable cells: {(~cells.sound).sum():,}."]


def _conditions(table: Table, options: RateOptions) -> list[tuple[int, str]]:
    places = {name.lower(): at for at, name in enumerate(table.names)}
    places |= {str(at + 1): at for at in range(len(table.names))}
    return [(places[name.lower()], text) for name, text in options.where if name.lower() in places]


def _groups(
    table: Table,
    words: Mapping[int, pd.Categorical],
    keys: list[int],
    conditions: list[tuple[int, str]],
) -> Iterator[tuple[dict[int, str], slice | Ints]]:
    """Yield the text of each series' key columns, and its rows."""
    varying = [at for at in keys if len(words[at].categories) > 1]
    if not varying and not conditions:
        yield {at: str(words[at][0]) for at in keys}, slice(None)
        return
    count = len(next(iter(words.values())))
    kept, codes = np.ones(count, bool), np.zeros(count, np.intp)
    for at, wanted in conditions:
        known = list(words[at].categories)
        if wanted.title() in known and set(known) <= {"True", "False"}:
            wanted = wanted.title()  # pandas 3.1 respells a whole column of TRUE and FALSE
        if wanted not in known:
            raise InputError(f"--where: no row has {shown(wanted)}. {suggestion(wanted, known)}")
        kept &= words[at] == wanted
    for at in varying:
        codes = pd.factorize(codes * len(words[at].categories) + words[at].codes)[0]
    if codes.max() >= _MOST_SERIES:
        raise InputError(f"{table.name}: It has over {_MOST_SERIES:,} series. Export fewer.")
    places, codes = np.flatnonzero(kept), codes[kept].astype(np.uint16)
    ordered = places[np.argsort(codes, kind="stable")]
    for subset in np.split(ordered, np.cumsum(np.bincount(codes))[:-1]):
        if len(subset):
            yield {at: str(words[at][subset[0]]) for at in keys}, subset


def _claim(table: Table, texts: dict[int, str], column: RateColumn) -> PairClaim:
    own = claim_of(texts.values())
    if (stated := claim_of_fields((table.names[at], text) for at, text in texts.items())).codes:
        return replace(stated, units=own.units)
    if len(own.codes) == 1:
        return claim_of([*texts.values(), *column.labels])
    return own if own.codes or len(set(table.cells(min(texts)))) > 1 else column.claim


def _require_one_kind(reading: Reading, series: RawSeries, texts: list[int]) -> None:
    """Ask which rows to keep if those of one date differ in kind, as bids and asks do."""
    stamps = series.times.utc.view(np.int64)
    if (np.diff(stamps) > 0).all() or not texts:
        return
    dated = ~np.isnat(series.times.utc) & (series.values > 0)
    repeats = dated.sum() - len(pd.unique(stamps[dated]))
    if repeats < max(3, 0.02 * len(stamps)):
        return
    table, fields = reading.table, _fields(reading, _LABEL, texts)
    cells = _cells(reading, fields)
    places = np.searchsorted(cells.lines, series.lines[dated])
    for field in fields.values():
        kinds = cells.texts(field)[places]
        pairs = pd.DataFrame({"time": stamps[dated], "kind": kinds.codes})
        if len(values := kinds.unique()) <= 8 and pairs.duplicated().sum() < 0.1 * repeats:
            name = field.title
            raise Ambiguity(
                f"{table.name}: {series.name} has several rates for one date, which differ in "
                f"column {shown(name)}.",
                "where",
                {f"{name}={value}": "only those rows" for value in values},
            )
