"""Trades in the inverse of a quoted pair, restated the way that it is quoted."""

import numpy as np
import pandas as pd

from fxmm_core.options.books.blotter.cells import Blotter
from fxmm_core.options.books.screening import warning_about
from fxmm_core.options.books.snapshots import MarketSnapshot


def restate_inverses(
    blotter: Blotter, trades: pd.DataFrame, market: MarketSnapshot
) -> pd.DataFrame:
    """Restate inverse trades. One whose rate is the wrong way up is left for screening."""
    for name, quotes in market.pairs.items():
        if (inverse := quotes.pair.inverse.name) in market.pairs:
            continue
        rows = trades[(trades["pair"] == inverse) & blotter.sound]
        rows = rows[np.log(rows["strike"]) * np.log(quotes.spot) <= 0]
        if rows.empty:
            continue
        signs = np.where(rows["kind"].isin(["call", "put"]), 1, -1)
        restated = rows.assign(
            pair=name,
            kind=rows["kind"].replace({"call": "put", "put": "call"}),
            notional=signs * rows["notional"] * rows["strike"],
            strike=1 / rows["strike"],
            paid_in_base=rows["paid_in_quote"],
            paid_in_quote=rows["paid_in_base"],
        )
        trades = pd.concat([trades.drop(rows.index), restated]).sort_index()
        blotter.warnings.extend(warning_about(rows, f"in {inverse}, restated in {name}"))
    return trades
