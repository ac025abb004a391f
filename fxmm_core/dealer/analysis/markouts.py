"""What each tier's trades are worth as time passes, marked against the later mid."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.intervals import Z95
from fxmm_core.conventions.units import TICK_DAYS, TICK_SECONDS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.market import SIDE_SIGN, Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.simulation.run import Piece
from fxmm_core.dealer.simulation.tape import tick_of

_TICKS = 10


class Markouts:
    """A run's observer for markouts by tier. Its mid ignores the impact of the dealer's hedges."""

    def __init__(self, market: Market) -> None:
        self._market = market
        tiers = len(market.tiers)
        self._recent = np.zeros((_TICKS, tiers, len(market.currencies)))  # bought in each tick
        self._gains = np.zeros((_TICKS + 1, tiers))  # at the trade, then over each later tick
        self._volume, self._variance = np.zeros(tiers), np.zeros_like(self._gains)

    def observe(self, piece: Piece) -> None:
        market, dealt = self._market, piece.journal.dealt
        filled, ticks = ~np.isnan(dealt), len(piece.moves)
        channel = piece.requests.channel[filled]
        stream, side, rung = np.unravel_index(channel, market.intensity.shape)
        tier, size = market.stream_tier[stream], market.sizes[rung]
        bought = np.zeros((ticks, *self._recent.shape[1:]))
        legs = market.stream_legs[stream] * (SIDE_SIGN[side] * size)[:, None]
        np.add.at(bought, (tick_of(piece.requests.time[filled], piece.start, ticks), tier), legs)
        history = np.concatenate([self._recent, bought])
        first = round(piece.start / TICK_SECONDS) % len(market.drift_by_tick)
        drift = market.drift_by_tick.take(first + np.arange(ticks), axis=0, mode="wrap")
        moves = piece.moves + drift * TICK_DAYS
        for lag in range(1, _TICKS + 1):
            self._gains[lag] += np.einsum("tki,ti->k", history[_TICKS - lag : -lag], moves)
        self._gains[0] += np.bincount(tier, size * dealt[filled], len(market.tiers))
        self._volume += np.bincount(tier, size, len(market.tiers))
        self._add_variance(history, round(piece.start / TICK_SECONDS))
        self._recent = history[-_TICKS:].copy()

    def _add_variance(self, history: Floats, first_tick: int) -> None:
        """Add the variance of the gains, at the volatility of each trade's time, and of events."""
        table, bought = timetable(self._market), history[_TICKS:]
        ticks = (first_tick + np.arange(len(bought))) % TICKS_PER_DAY
        scaled = bought * table.volatility[table.slot_by_tick[ticks], None]
        variance = curvature_along(scaled, self._market.covariance).sum(axis=0)
        self._variance[1:] += variance * TICK_DAYS
        for row, event in np.argwhere(ticks[:, None] == table.event_ticks):
            by_lag = history[row : row + _TICKS][::-1]
            self._variance[1:] += curvature_along(by_lag, table.event_covariances[event])

    def table(self) -> pd.DataFrame:
        """Tabulate markouts in bps. The margin takes ticks as independent, so it errs wide."""
        dealing, lags = self._volume > 0, np.arange(_TICKS + 1)
        volume = self._volume[dealing]
        error = np.sqrt(np.maximum(self._variance[:, dealing].cumsum(axis=0), 0)) / volume
        return pd.DataFrame(
            {
                "tier": np.array(self._market.tiers)[dealing].repeat(len(lags)),
                "seconds": np.tile(TICK_SECONDS * lags, len(volume)),
                "markout": (self._gains[:, dealing].cumsum(axis=0) / volume).T.ravel(),
                "margin": Z95 * error.T.ravel(),
            }
        )
