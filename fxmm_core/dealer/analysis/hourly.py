"""P&L, risk and inventory in each hour of the day."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MONEY_PER_BPS_M, TICK_SECONDS, TICKS_PER_DAY
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.simulation.run import Piece
from fxmm_core.dealer.simulation.tape import tick_of

_HOURS = 24
_TICKS_PER_HOUR = TICKS_PER_DAY // _HOURS


class Hourly:
    """A run's observer that averages each hour of the market's clock over the days."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._sums = np.zeros((5, _HOURS))

    def observe(self, piece: Piece) -> None:
        market, journal = self._market, piece.journal
        ticks = len(piece.expected)
        first = round((market.opens + piece.start) / TICK_SECONDS)
        hour = (first + np.arange(ticks)) // _TICKS_PER_HOUR % _HOURS
        held = np.abs(journal.inventory).sum(axis=1)
        for row, by_tick in enumerate([None, piece.expected, journal.variance, held]):
            self._sums[row] += np.bincount(hour, by_tick, _HOURS)
        filled = np.flatnonzero(~np.isnan(journal.dealt))
        sizes = market.sizes[piece.requests.channel[filled] % len(market.sizes)]
        when = hour[tick_of(piece.requests.time[filled], piece.start, ticks)]
        self._sums[-1] += np.bincount(when, sizes, _HOURS)

    def table(self) -> pd.DataFrame:
        """Tabulate the hours that the run reached.

        P&L and volume add up to a day's, and the squares of risk add up to the square of a day's.
        `inventory` is the mean of all positions' sizes added together, in M.
        """
        hours = np.flatnonzero(self._sums[0])
        _, pnl, variance, held, volume = self._sums[:, hours] / self._sums[0, hours]
        return pd.DataFrame(
            {
                "hour": hours,
                "expected_pnl": MONEY_PER_BPS_M * _TICKS_PER_HOUR * pnl,
                "risk": MONEY_PER_BPS_M * np.sqrt(_TICKS_PER_HOUR * np.maximum(variance, 0)),
                "inventory": held,
                "client_volume": _TICKS_PER_HOUR * volume,
            }
        )
