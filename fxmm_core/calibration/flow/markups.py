"""Markups and spreads as a table gives them, turned to bps."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.amounts import guess_warnings, illustrative_rate, values_from
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.units import BPS, Floats, Ints
from fxmm_core.dealer.market.market import SIDE_SIGN
from fxmm_core.parsing.cells import Flags
from fxmm_core.support.errors import listed

MARKUP_UNITS = {
    "bps": "1 is 0.01% of the mid",
    "pips": "1 is 0.0001 in EURUSD",
    "percent": "1 is 100 bps",
}


def from_prices(price: Floats, mid: Floats, side: Ints) -> Floats:
    price, mid = (np.where(each > 0, each, np.nan) for each in (price, mid))
    with np.errstate(over="ignore"):
        return SIDE_SIGN[side] * (1 - price / mid) / BPS


def in_bps(
    table: pd.DataFrame, column: str, in_pips: Flags, spots: Mapping[str, float]
) -> tuple[Floats, list[str]]:
    """Turn a column's pips to bps, with any warning. A pip is valued at the row's or pair's mid."""
    values, rows = table[column].to_numpy(copy=True), table[in_pips]
    mids = rows["mid"].where(rows["mid"] > 0) if "mid" in rows else pd.Series(np.nan, rows.index)
    logged = mids.groupby(rows["pair"], observed=True).median().dropna()
    rates = dict(spots) | {str(name): mid for name, mid in logged.items()}
    names = rows["pair"].cat.remove_unused_categories().cat
    pairs = [CurrencyPair.parse(name) for name in names.categories]
    usual, guessed = [], []
    for pair in pairs:
        mid = values_from(rates, {pair.quote: 1.0}).get(pair.base)
        if mid is None:
            mid = illustrative_rate(pair.base, pair.quote, f"pips in {pair.name} to bps")
            guessed.append(pair.name)
        usual.append(mid)
    pips = np.array([*map(pip_size, pairs)])[names.codes]
    mid_of_row = np.where(mids.notna(), mids, np.array(usual)[names.codes])
    warnings = guess_warnings(f"Pips in {listed(guessed, 6)} are converted to bps")
    values[in_pips] *= pips / mid_of_row / BPS
    return values, warnings if guessed else []
