"""How the price follows informed requests, and what that costs the dealer."""

import math
from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.simulation.state import Journal
from fxmm_core.dealer.simulation.tape import Requests, by_channel, tick_of


class Followed(NamedTuple):
    """What informed requests did in each tick of a piece. Money is in bps·M."""

    moves: Floats  # (ticks, currencies), in bps
    markout: Floats  # a cost, taken from the expected P&L
    price_pnl: Floats  # which has a mean of zero


class InformedMoves:
    """Spreads each request's move evenly over the ticks that open in the next `markout_seconds`.

    The dealer pays on what is still held as the price moves, so a position that is worked off
    meanwhile escapes. A move that is quicker than a tick is partly charged on the fill itself.
    """

    def __init__(self, market: Market) -> None:
        self._market = market
        ticks = market.markout_seconds / TICK_SECONDS
        lags = max(math.ceil(ticks), 1)
        self._share_by_lag = np.diff(np.minimum(np.arange(lags + 1) / max(ticks, 1), 1))
        self._share_at_once = max(1 - ticks, 0)
        self._recent = np.zeros((lags, len(market.currencies)))

    def follow(self, news: Floats, start: float, requests: Requests, journal: Journal) -> Followed:
        """Take the next piece of a run. `news` holds what each tick's requests foretell."""
        lags, at_once = len(self._recent), self._share_at_once
        known = np.vstack([self._recent, news])
        self._recent = known[-lags:]
        moves = np.zeros_like(news)
        for lag, share in enumerate(self._share_by_lag, 1):
            moves += share * known[lags - lag : -lag]
        markout = -(1 - at_once) * np.vecdot(journal.inventory, moves)
        if at_once:
            markout += at_once * markout_on_fills(self._market, start, requests, journal)
        return Followed(moves, markout, at_once * np.vecdot(journal.inventory, news))


def markout_on_fills(market: Market, start: float, requests: Requests, journal: Journal) -> Floats:
    """Return Σ z·ζ over each tick's fills, in bps·M."""
    filled, ticks = ~np.isnan(journal.dealt), len(journal.earned)
    costs = by_channel(market.markout * market.sizes)[requests.channel[filled]]
    return np.bincount(tick_of(requests.time[filled], start, ticks), costs, ticks).astype(float)
