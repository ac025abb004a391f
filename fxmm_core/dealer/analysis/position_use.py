"""How large each position gets, and how long it spends at its limit."""

import numpy as np
import pandas as pd

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.dealer.simulation.run import Piece


class PositionUse:
    """A run's observer of the positions as each tick opens.

    A position is at its limit when even the smallest client trade would take it past.
    """

    def __init__(self, market: Market) -> None:
        self._currencies, self._limits = market.currencies, market.position_limits[:-1]
        self._full = self._limits - market.sizes.min() + AT_LIMIT
        self._ticks = 0
        self._sum, self._peak, self._ticks_full = np.zeros((3, len(market.currencies)))

    def observe(self, piece: Piece) -> None:
        sizes = np.abs(piece.journal.inventory)
        self._ticks += len(sizes)
        self._sum += sizes.sum(axis=0)
        self._peak = np.maximum(self._peak, sizes.max(axis=0))
        self._ticks_full += (sizes > self._full).sum(axis=0)

    def table(self) -> pd.DataFrame:
        """Tabulate sizes in M, long or short. What needs a limit is NaN where there is none."""
        limits = np.where(np.isfinite(self._limits), self._limits, np.nan)
        typical = self._sum / self._ticks
        return pd.DataFrame(
            {
                "currency": self._currencies,
                "typical": typical,
                "peak": self._peak,
                "limit": limits,
                "typical_use": typical / limits,
                "peak_use": self._peak / limits,
                "time_at_limit": np.where(np.isnan(limits), np.nan, self._ticks_full / self._ticks),
            }
        )
