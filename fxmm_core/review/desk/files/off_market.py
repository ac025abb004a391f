"""Trades whose prices are too far from the market to be real."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.parsing.cells import Flags
from fxmm_core.review.desk.mids import Mids
from fxmm_core.review.desk.records import rows_by_pair

_NEAREST = 15 * BPS  # to the usual markup, that is ever off the market
_SPREADS_AWAY = 10  # times the usual distance from the mid
_WIDEST = 500 * BPS  # markup, and the furthest from the prices beside it where there is no mid
_FEWEST = 3  # trades that show a client's usual markup


def are_off_market(trades: pd.DataFrame, mids: Mids, limit: float | None) -> Flags:
    """Say which prices lie beyond `limit` bps from the mid, or else far beyond those like them."""
    apart = trades["below_mid"].abs().to_numpy()
    found = apart > (_NEAREST if limit is None else limit * BPS)
    if limit is None and found.any():
        usual = np.zeros(len(trades))
        for key in ("pair", "tier", "client"):
            groups = pd.Series(apart).groupby([trades[key], trades["is_hedge"]], observed=True)
            is_known = groups.transform("count") >= _FEWEST
            usual = np.fmax(usual, groups.transform("median").where(is_known))
        found &= apart > np.minimum(_NEAREST + _SPREADS_AWAY * usual, _WIDEST)
        found[found] = ~_are_near_a_jump(trades[found], mids)
    if limit is None and (unjudged := np.isnan(apart)).any():
        found[unjudged] = _from_neighbours(trades, unjudged) > _WIDEST
    return np.asarray(found)


def _are_near_a_jump(trades: pd.DataFrame, mids: Mids) -> Flags:
    """Say which prices lie between the mids on either side, as when news moves the market."""
    found, times = np.zeros(len(trades), bool), trades["time"].to_numpy()
    for pair, rows in rows_by_pair(trades).items():
        if mids.route(pair):
            gap, prices = mids.gap(pair), trades["price"].to_numpy()[rows]
            near = np.array([mids.at(pair, times[rows] + n * gap) for n in (-1, 0, 1)])
            is_between = (prices > near.min(0) * (1 - _NEAREST)) & (
                prices < near.max(0) * (1 + _NEAREST)
            )
            found[rows] = is_between & trades["mid"].isna().to_numpy()[rows]
    return found


def _from_neighbours(trades: pd.DataFrame, wanted: Flags) -> Floats:
    apart, logs = np.zeros(len(trades)), np.log(trades["price"].to_numpy())
    for rows in rows_by_pair(trades).values():
        if len(rows) >= _FEWEST and wanted[rows].any():
            around = pd.Series(logs[rows]).rolling(5, min_periods=1, center=True).median()
            apart[rows] = np.abs(logs[rows] - around)
    return apart[wanted]
