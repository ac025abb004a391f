"""Trades in the inverse of a quoted pair, restated the way that it is quoted."""

import numpy as np
import pandas as pd

from fxmm_core.options.books.blotter.cells import Blotter
from fxmm_core.options.books.screening import named
from fxmm_core.options.books.snapshots import MarketSnapshot


def as_quoted(blotter: Blotter, trades: pd.DataFrame, snapshot: MarketSnapshot) -> pd.DataFrame:
    """One whose rate is nearer to spot as it stands may be misnamed, and is left to be refused."""
    for name, quotes in snapshot.pairs.items():
        if (inverse := quotes.pair.inverse.name) in snapshot.pairs:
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
        blotter.warnings.extend(named(rows, f"in {inverse}, restated in {name}"))
    return trades
