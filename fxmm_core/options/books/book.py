"""Revalues a file of trades between two snapshots, pair by pair."""

from dataclasses import dataclass

import pandas as pd

from fxmm_core.conventions.calendars import known_pair
from fxmm_core.options.books.blotter.columns import column_roles, unused_column_warnings
from fxmm_core.options.books.blotter.format import DATE_ORDERS, NOTIONAL_UNITS, POINTS, SIDES_OF
from fxmm_core.options.books.blotter.trades import read_blotter, read_trades
from fxmm_core.options.books.conversion import Conversion, conversions
from fxmm_core.options.books.doubts import doubtful_moves
from fxmm_core.options.books.inverses import restate_inverses
from fxmm_core.options.books.revaluation import Revaluation, revalue
from fxmm_core.options.books.screening import screen_trades
from fxmm_core.options.books.snapshots import MarketSnapshot, Source
from fxmm_core.options.books.vol_tables import with_own_answers
from fxmm_core.options.curves.quotes import spot_warnings
from fxmm_core.options.pricing.contract import check_choice
from fxmm_core.parsing.numbers import DECIMALS
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import DataFile, File, ReadAs
from fxmm_core.support.errors import InputError, listed, located

_CHOICES = {"date_order": DATE_ORDERS, "decimal": DECIMALS, "notional_unit": NOTIONAL_UNITS}
_CHOICES |= {"points": POINTS, "side_of": SIDES_OF}


@dataclass(frozen=True, eq=False)
class RevaluedBook:
    pairs: dict[str, Revaluation]
    left_out: pd.DataFrame  # `line`, `id` and `reason`
    warnings: tuple[str, ...]
    reading: Reading
    reference: str
    conversions: dict[str, Conversion]  # of the pairs that spots link to the reference currency

    def converted_parts(self) -> pd.DataFrame:
        """Return the parts of those pairs' trades in the reference currency, pair after pair."""
        tables = [self.pairs[name].parts * each.rate for name, each in self.conversions.items()]
        return pd.concat(tables, ignore_index=True)

    @property
    def columns(self) -> pd.DataFrame:
        return column_roles(self.reading)


def revalue_book(
    trades: File,
    before: Source,
    after: Source,
    *,
    reference: str | None = None,
    before_vols: File | None = None,
    after_vols: File | None = None,
    pair: str | None = None,
    skip_bad_rows: bool = False,
    date_order: str | None = None,
    decimal: str | None = None,
    notional_unit: str | None = None,
    points: str | None = None,
    side_of: str | None = None,
    read_as: ReadAs = None,
) -> RevaluedBook:
    file = DataFile.of(trades).given(
        read_as,
        pair=pair,
        date_order=date_order,
        decimal=decimal,
        notional_unit=notional_unit,
        points=points,
        side_of=side_of,
    )
    for name, known in _CHOICES.items():
        if name in file.answers:
            check_choice(file.answers[name], tuple(known), name)
    first, second = MarketSnapshot.load(before, "before"), MarketSnapshot.load(after, "after")
    if second.day < first.day:
        raise InputError(
            f"{first.name} is of {first.day}, which is later than {second.name}, of {second.day}. "
            "Give the earlier snapshot first."
        )
    with located("pair"):
        wanted = known_pair(pair) if (pair := file.answers.get("pair")) else None
    file, vols = with_own_answers(file, (before_vols, after_vols))
    first, second = (
        snapshot.with_vols(table, wanted.name if wanted else None) if table else snapshot
        for snapshot, table in zip((first, second), vols, strict=True)
    )
    only_pair = next(iter(first.pairs)) if len(first.pairs) == 1 else None
    blotter = read_blotter(file)
    calendars = {name: market.curve.calendar for name, market in second.pairs.items()}
    with file.asked_about():
        table = read_trades(blotter, first.day, wanted.name if wanted else only_pair, calendars)
    table = restate_inverses(blotter, table, first)
    blotter.warnings += unused_column_warnings(blotter.reading)
    with located(blotter.name):
        if wanted:
            pairs = table["pair"]
            if not (pairs == wanted.name).any():
                names = listed(filter(None, pairs.unique()))
                raise InputError(f"No trade is in {wanted.name}. Choose from: {names}.")
            table = table[pairs.isin([wanted.name, wanted.inverse.name, ""])]
    table, left_out = screen_trades(blotter, table, first, second, skip_bad_rows=skip_bad_rows)
    books = {
        str(name): _revalue(str(name), rows, first, second)
        for name, rows in table.groupby("pair", sort=False)
    }
    currency, linked = conversions(second, books, reference)
    warnings = [
        f"{name} is not in the book's total, since no spot in {second.name} links it to "
        f"{currency}. Add one that does, or choose another reference currency."
        for name in books
        if name not in linked
    ]
    for name in dict.fromkeys([*books, *(n for each in linked.values() for n in each.spots)]):
        if name in first.pairs:
            places = first.name, second.name
            warnings += doubtful_moves(first.pairs[name], second.pairs[name], places)
        if name not in books:  # a spot that only converts
            doubts = spot_warnings(second.pairs[name].pair, second.pairs[name].spot)
            warnings += [f"{second.name}, {name}: {text}" for text in doubts]
    warnings += [*blotter.warnings, *(text for book in books.values() for text in book.warnings)]
    said = tuple(dict.fromkeys(warnings))
    return RevaluedBook(books, left_out, said, blotter.reading, currency, linked)


def _revalue(
    pair: str, trades: pd.DataFrame, first: MarketSnapshot, second: MarketSnapshot
) -> Revaluation:
    """Revalue a pair. If its smile cannot be fitted, a slip that may be the cause is named."""
    try:
        return revalue(pair, trades, first, second)
    except InputError as error:
        doubts = doubtful_moves(first.pairs[pair], second.pairs[pair], (first.name, second.name))
        raise InputError("\n".join([*doubts, str(error)])) from None
