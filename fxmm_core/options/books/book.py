"""Revalues a file of trades between two snapshots, pair by pair."""

import os
from dataclasses import dataclass

import pandas as pd

from fxmm_core.conventions.calendars import known_pair
from fxmm_core.options.books.blotter.columns import column_roles, unused_column_warnings
from fxmm_core.options.books.blotter.format import DATE_ORDERS, NOTIONAL_UNITS, POINTS, SIDES_OF
from fxmm_core.options.books.blotter.trades import read_blotter, read_trades
from fxmm_core.options.books.inverses import restate_inverses
from fxmm_core.options.books.revaluation import Revaluation, revalue
from fxmm_core.options.books.screening import screen_trades
from fxmm_core.options.books.snapshots import MarketSnapshot
from fxmm_core.options.pricing.contract import check_choice
from fxmm_core.parsing.numbers import DECIMALS
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import DataFile, File, ReadAs
from fxmm_core.support.errors import InputError, listed, located

Source = str | os.PathLike[str] | MarketSnapshot

_CHOICES = {"date_order": DATE_ORDERS, "decimal": DECIMALS, "notional_unit": NOTIONAL_UNITS}
_CHOICES |= {"points": POINTS, "side_of": SIDES_OF}


@dataclass(frozen=True, eq=False)
class RevaluedBook:
    pairs: dict[str, Revaluation]
    left_out: pd.DataFrame  # `line`, `id` and `reason`
    warnings: tuple[str, ...]
    reading: Reading

    @property
    def columns(self) -> pd.DataFrame:
        return column_roles(self.reading)


def revalue_book(
    trades: File,
    before: Source,
    after: Source,
    *,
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
    first, second = MarketSnapshot.load(before), MarketSnapshot.load(after)
    if second.day < first.day:
        raise InputError(
            f"{first.name} is of {first.day}, which is later than {second.name}, of {second.day}. "
            "Give the earlier snapshot first."
        )
    with located("pair"):
        wanted = known_pair(pair) if (pair := file.answers.get("pair")) else None
    only_pair = next(iter(first.pairs)) if len(first.pairs) == 1 else None
    blotter = read_blotter(file)
    with file.asked_about():
        table = read_trades(blotter, first.day, wanted.name if wanted else only_pair)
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
        str(name): revalue(str(name), rows, first, second)
        for name, rows in table.groupby("pair", sort=False)
    }
    warnings = [*blotter.warnings, *(text for book in books.values() for text in book.warnings)]
    return RevaluedBook(books, left_out, tuple(dict.fromkeys(warnings)), blotter.reading)
