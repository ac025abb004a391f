"""The series in a table, wide or long, before it is known which pair each is."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.columns import RateColumn, block_dates, price_columns, rate_columns
from fxmm_core.calibration.rates.labels import Certainty, PairClaim, claim_of, codes_in
from fxmm_core.calibration.rates.levels import RateLevel
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.tables import Rows, Table, Times
from fxmm_core.parsing.tables.layout import is_spelt_date
from fxmm_core.parsing.tables.numbers import GAPS
from fxmm_core.support.errors import InputError, listed, shown, suggestion

_MOST_SERIES = 1000
_MOST_UNREADABLE = 0.1
_KEY_NAME = re.compile(r"(?i)pair|symbol|ticker|instrument|currenc|ccy|country|series")
_BASE_NAME = re.compile(r"(?i)base|denom|^from|^source.?c")
_QUOTE_NAME = re.compile(r"(?i)quote|counter|target|^to(?![a-z])|^term|^currency$")


@dataclass(frozen=True, eq=False)
class RawSeries:
    name: str  # of its column, or its key in a long table
    column: str
    claim: PairClaim
    times: Times
    values: Floats
    lines: Ints
    base_added: bool = False  # its label names only one currency
    joint_level: RateLevel | None = None  # of all its parts, if it goes on in other tables

    @cached_property
    def level(self) -> RateLevel:
        return self.joint_level or RateLevel.of(self.times.local, self.values)


def extract(table: Table, options: RateOptions) -> tuple[list[RawSeries], list[str]]:
    """Return a table's series that have rates, and warnings."""
    numeric = [_as_given(each, options) for each in rate_columns(table)]
    prices = price_columns(table, numeric, options.columns)
    keys = _key_columns(table, numeric) if len(prices) <= 1 or _is_grid(prices) else []
    units = [each.at for each in numeric if each.role == "units"][:1]
    extracted, warnings = [], _unused_column_warnings(table, numeric, prices, options)
    for times, block in _by_dates(table, prices).items():
        rows = table.read(
            times=times,
            numbers=[each.at for group in block for each in group] + units,
            texts=list({*keys, *(at for at, _ in _conditions(table, options))}),
            date_order=options.date_order,
            decimal=options.decimal,
        )
        warnings += _unreadable_warnings(rows)
        for texts, subset in _groups(table, rows, keys, options):
            stamps = rows.times
            stamps = Times(stamps.utc[subset], stamps.local[subset], stamps.zoned, stamps.order)
            for group in block:
                values = _mean([rows.numbers[each.at][subset] for each in group])
                if units:
                    amounts = rows.numbers[units[0]][subset]
                    values = values / np.where(amounts > 0, amounts, np.nan)
                column = " and ".join(each.name for each in group)
                claim = _claim(table, texts, group[0]) if keys else group[0].claim
                name = min(filter(None, texts.values()), key=len, default=column)
                series = RawSeries(name, column, claim, stamps, values, rows.lines[subset])
                if ((values > 0) & ~np.isnat(stamps.utc)).any():
                    extracted.append(series)
    for series in extracted:
        _require_one_kind(table, series, numeric, options)
    return extracted, warnings


def _as_given(column: RateColumn, options: RateOptions) -> RateColumn:
    if not (pair := options.pairs.get(column.name.lower())):
        return column
    claim = PairClaim((pair.base, pair.quote), Certainty.GIVEN, column.claim.units)
    return replace(column, claim=claim, role="price")


def _is_grid(prices: list[list[RateColumn]]) -> bool:
    """Say whether each column names one currency, so that a text column may hold the base."""
    return all(len(group[0].claim.codes) == 1 for group in prices)


def _text_columns(table: Table, numeric: list[RateColumn]) -> list[int]:
    taken = {*table.time_columns, *(each.at for each in numeric)}
    rest = (at for at in range(len(table.names)) if at not in taken)
    return [at for at in rest if not is_spelt_date(table.sample[0][at])]


def _key_columns(table: Table, numeric: list[RateColumn]) -> list[int]:
    keys = []
    for at in _text_columns(table, numeric):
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


def _unreadable_warnings(rows: Rows) -> list[str]:
    if not rows.unreadable:
        return []
    count = sum(cells.count for cells in rows.unreadable.values())
    worst = max(rows.unreadable.values(), key=lambda cells: cells.count)
    has_digits = any(map(str.isdigit, worst.cell))  # a word is more likely a marker of no rate
    if worst.count > max(2, _MOST_UNREADABLE * len(rows)) and has_digits:
        raise InputError(
            f"{rows.name}, line {worst.line}: {worst.problem} The column has {worst.count:,} such."
        )
    cause = worst.problem.removesuffix(" Mend or remove it.")
    return [f"{rows.name}, line {worst.line}: {cause} Unreadable cells left out: {count:,}."]


def _conditions(table: Table, options: RateOptions) -> list[tuple[int, str]]:
    places = {name.lower(): at for at, name in enumerate(table.names)}
    places |= {str(at + 1): at for at in range(len(table.names))}
    return [(places[name.lower()], text) for name, text in options.where if name.lower() in places]


def _groups(
    table: Table, rows: Rows, keys: list[int], options: RateOptions
) -> Iterator[tuple[dict[int, str], slice | Ints]]:
    """Yield the text of each series' key columns, and its rows."""
    conditions = _conditions(table, options)
    varying = [at for at in keys if len(rows.texts[at].categories) > 1]
    if not len(rows):
        return
    if not varying and not conditions:
        yield {at: str(rows.texts[at][0]) for at in keys}, slice(None)
        return
    kept, codes = np.ones(len(rows), bool), np.zeros(len(rows), np.intp)
    for at, wanted in conditions:
        known = list(rows.texts[at].categories)
        if wanted.title() in known and set(known) <= {"True", "False"}:
            wanted = wanted.title()  # pandas 3.1 respells a whole column of TRUE and FALSE
        if wanted not in known:
            raise InputError(f"--where: no row has {shown(wanted)}. {suggestion(wanted, known)}")
        kept &= rows.texts[at] == wanted
    for at in varying:
        codes = pd.factorize(codes * len(rows.texts[at].categories) + rows.texts[at].codes)[0]
    if codes.max() >= _MOST_SERIES:
        raise InputError(f"{table.name}: It has over {_MOST_SERIES:,} series. Export fewer.")
    places, codes = np.flatnonzero(kept), codes[kept].astype(np.uint16)
    ordered = places[np.argsort(codes, kind="stable")]
    for subset in np.split(ordered, np.cumsum(np.bincount(codes))[:-1]):
        if len(subset):
            yield {at: str(rows.texts[at][subset[0]]) for at in keys}, subset


def _claim(table: Table, texts: dict[int, str], column: RateColumn) -> PairClaim:
    def named_under(header: re.Pattern[str]) -> list[str]:
        return codes_in(text for at, text in texts.items() if header.search(table.names[at]))

    own = claim_of(texts.values())
    bases = named_under(_BASE_NAME)
    quotes = [code for code in named_under(_QUOTE_NAME) if code not in bases]
    if len(bases) == len(quotes) == 1:
        return PairClaim((bases[0], quotes[0]), Certainty.STATED, own.units)
    if len(own.codes) == 1:
        return claim_of([*texts.values(), *column.labels])
    return own if own.codes or len(set(table.cells(min(texts)))) > 1 else column.claim


def _mean(sides: list[Floats]) -> Floats:
    """Average bid and ask, carrying forward a side that a tick file leaves blank if unchanged."""
    if len(sides) == 1:
        return sides[0]
    bid, ask = sides
    if (lone := np.isnan(bid) != np.isnan(ask)).mean() > 0.05:
        bid, ask = (np.where(lone, pd.Series(side).ffill(limit=50), side) for side in sides)
    return np.where(np.minimum(bid, ask) <= 0, 0, (bid + ask) / 2)


def _require_one_kind(
    table: Table, series: RawSeries, numeric: list[RateColumn], options: RateOptions
) -> None:
    """Ask which rows to keep if those of one date differ in kind, as bids and asks do."""
    stamps = series.times.utc.view(np.int64)
    if (np.diff(stamps) > 0).all() or not (texts := _text_columns(table, numeric)):
        return
    dated = ~np.isnat(series.times.utc) & (series.values > 0)
    repeats = dated.sum() - len(pd.unique(stamps[dated]))
    if repeats < max(3, 0.02 * len(stamps)):
        return
    rows = table.read(times=table.time_columns, texts=texts, date_order=series.times.order)
    places = np.searchsorted(rows.lines, series.lines[dated])
    for at in texts:
        kinds = rows.texts[at][places]
        pairs = pd.DataFrame({"time": stamps[dated], "kind": kinds.codes})
        if len(values := kinds.unique()) <= 8 and pairs.duplicated().sum() < 0.1 * repeats:
            name = table.names[at] or str(at + 1)
            raise Ambiguity(
                f"{table.name}: {series.name} has several rates for one date, which differ in "
                f"column {shown(name)}.",
                "where",
                {f"{name}={value}": "only those rows" for value in values},
            )
