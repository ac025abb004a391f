"""Revalues a file of trades between two snapshots, pair by pair."""

import os
from dataclasses import dataclass

import pandas as pd

from fxmm_core.conventions.calendars import known_pair
from fxmm_core.options.books.blotter.cells import read_blotter
from fxmm_core.options.books.blotter.reading import columns_read
from fxmm_core.options.books.blotter.trades import read_trades
from fxmm_core.options.books.blotter.values import DATE_ORDERS, NOTIONAL_UNITS, POINTS, SIDES_OF
from fxmm_core.options.books.inverses import restate_inverses
from fxmm_core.options.books.revaluation import Revaluation, revalue
from fxmm_core.options.books.screening import screen_trades
from fxmm_core.options.books.snapshots import MarketSnapshot
from fxmm_core.options.pricing.contract import check_choice
from fxmm_core.parsing.sources import DataFile, File
from fxmm_core.parsing.tables import DECIMALS
from fxmm_core.support.errors import InputError, listed, located

Source = str | os.PathLike[str] | MarketSnapshot


@dataclass(frozen=True, eq=False)
class RevaluedBook:
    pairs: dict[str, Revaluation]
    left_out: pd.DataFrame  # `line`, `id` and `reason`
    warnings: tuple[str, ...]
    columns: pd.DataFrame  # `column` and `read_as`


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
) -> RevaluedBook:
    reading = {"date_order": date_order, "decimal": decimal, "notional_unit": notional_unit}
    reading |= {"points": points, "side_of": side_of}
    for (name, value), known in zip(
        reading.items(), (DATE_ORDERS, DECIMALS, NOTIONAL_UNITS, POINTS, SIDES_OF), strict=True
    ):
        if value is not None:
            check_choice(value, tuple(known), name)
    first, second = MarketSnapshot.load(before), MarketSnapshot.load(after)
    if second.day < first.day:
        raise InputError(
            f"{first.name} is of {first.day}, which is later than {second.name}, of {second.day}. "
            "Give the earlier snapshot first."
        )
    with located("pair"):
        wanted = known_pair(pair) if pair else None
    only_pair = next(iter(first.pairs)) if len(first.pairs) == 1 else None
    blotter = read_blotter(DataFile.of(trades))
    with located(blotter.name):
        table = read_trades(blotter, first.day, wanted.name if wanted else only_pair, **reading)
        table, columns = restate_inverses(blotter, table, first), columns_read(blotter)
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
    return RevaluedBook(books, left_out, tuple(dict.fromkeys(warnings)), columns)
