"""The balances that a desk held before its first trade."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fxmm_core.conventions.currencies import PER_USD_RANGES
from fxmm_core.conventions.pairs import parse_currency
from fxmm_core.dealer.market.positions import positions_in, read_positions_table
from fxmm_core.dealer.market.spots import Spots
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import DataFile
from fxmm_core.review.desk.files.notes import Notes
from fxmm_core.review.desk.mids import Mids
from fxmm_core.review.desk.records import MILLION
from fxmm_core.support.errors import InputError, listed, located, shown


class _AnyMarket(NamedTuple):
    """All that the reader of positions asks of a market."""

    currencies: tuple[str, ...]
    reference: str


def read_opening_table(
    file: DataFile, reference: str = "USD", more: tuple[str, ...] = ()
) -> Reading:
    return read_positions_table(file, _market(reference, more))


def read_opening(
    source: DataFile | Mapping[str, float], mids: Mids, notes: Notes
) -> tuple[dict[str, float], pd.DataFrame | None]:
    """Return each currency's balance in its own units, and what a file's columns were read as."""
    codes = tuple(code for pair in mids.series for code in (pair[:3], pair[3:]))
    balances, columns = dict[str, float](), None
    if isinstance(source, Mapping):
        for code, amount in source.items():
            with located("positions"):
                if not isinstance(amount, int | float | np.number) or not np.isfinite(amount):
                    raise InputError(f"{shown(amount)} is not an amount. Write {{'EUR': 2e6}}.")
                balances[parse_currency(str(code))] = float(amount)
    else:
        market, start = _market(mids.reference, codes), np.zeros(1, np.int64)
        # A currency without mids is left out below, so any value serves for it.
        values = {code: mids.value(code, start)[0] for code in (*market.currencies, mids.reference)}
        spots = Spots(np.zeros(0), (), np.array([*values.values()]), (), None)
        reading = read_opening_table(source.given(amounts_in="own"), mids.reference, codes)
        for each in positions_in(reading, market, spots):
            amount = (
                each.amount if each.unit == each.currency else each.worth / values[each.currency]
            )
            balances[each.currency] = balances.get(each.currency, 0.0) + float(amount) * MILLION
        notes.warnings += reading.warnings
        columns = reading.summary()
    if unvalued := [code for code in balances if mids.route(code + mids.reference) is None]:
        notes.warnings.append(
            f"The opening position in {listed(unvalued)} is left out, since no mid values it."
        )
    return {code: amount for code, amount in balances.items() if code not in unvalued}, columns


def _market(reference: str, more: tuple[str, ...]) -> Any:
    return _AnyMarket(tuple(sorted({*PER_USD_RANGES, *more, "USD"} - {reference})), reference)
