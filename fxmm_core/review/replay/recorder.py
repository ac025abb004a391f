"""One policy's P&L, drawdown and inventory through a replay, in bounded memory."""

import math

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MONEY_PER_BPS_M, TICK_SECONDS, Floats, Ints
from fxmm_core.dealer.simulation.run import Piece
from fxmm_core.review.replay.logged_requests import Clients
from fxmm_core.review.replay.timeline import Timeline

MOST_POINTS = 160


class Record:
    """Each point sums up a stretch of ticks, and keeps its extremes."""

    def __init__(self, timeline: Timeline, straight: Floats, clients: Clients | None) -> None:
        self._timeline, self._straight, self._clients = timeline, straight, clients
        ticks, currencies = straight.shape
        self._ticks_per_point = math.ceil(ticks / MOST_POINTS)
        points = math.ceil(ticks / self._ticks_per_point)
        self._gains, self._drawdown = np.zeros(points), np.zeros(points)
        self._low = np.full((points, currencies), np.inf)
        self._high = -self._low
        self._days = np.unique(timeline.starts.astype("datetime64[D]"))
        self._daily = np.zeros(len(self._days))
        self._parts = np.zeros(4)
        self._pnl = self._peak = 0.0
        self._requests = self._assumed = 0

    def observe(self, piece: Piece) -> None:
        ticks = round(piece.start / TICK_SECONDS) + np.arange(len(piece.price_pnl))
        gains = MONEY_PER_BPS_M * (piece.expected + piece.price_pnl)
        self._add_points(ticks, gains, piece.journal.inventory)
        np.add.at(
            self._daily, self._days.searchsorted(self._timeline.starts[ticks], "right") - 1, gains
        )
        self._parts += MONEY_PER_BPS_M * np.array(
            [
                piece.expected.sum(),
                piece.price_pnl.sum(),
                (piece.journal.inventory * (piece.moves - self._straight[ticks])).sum(),
                piece.price_pnl[np.isin(ticks, self._timeline.reopenings)].sum(),
            ]
        )
        if self._clients:
            self._assumed += self._clients.count_unknown(self._requests, piece.journal.quoted)
        self._requests += len(piece.requests.time)

    def _add_points(self, ticks: Ints, gains: Floats, inventory: Floats) -> None:
        pnl = self._pnl + gains.cumsum()
        peaks = np.maximum.accumulate(np.maximum(pnl, self._peak))
        self._pnl, self._peak = float(pnl[-1]), float(peaks[-1])
        points, firsts = np.unique(ticks // self._ticks_per_point, return_index=True)
        for kept, combine, values in (
            (self._gains, np.add, gains),
            (self._drawdown, np.maximum, peaks - pnl),
            (self._low, np.minimum, inventory),
            (self._high, np.maximum, inventory),
        ):
            kept[points] = combine(kept[points], combine.reduceat(values, firsts))

    def totals(self) -> dict[str, float]:
        """Over the whole replay. The bridge's P&L and the gaps' are parts of the prices'."""
        names = ("trading_pnl", "price_pnl", "bridge_pnl", "gap_pnl")
        return {
            "pnl": self._pnl,
            **dict(zip(names, self._parts.tolist(), strict=True)),
            "worst_drawdown": float(self._drawdown.max()),
            "worst_day": float(self._daily.min()),
            "largest_position": float(max(self._high.max(), -self._low.min())),
            "assumed_share": self._assumed / max(self._requests, 1) if self._clients else 1.0,
        }

    def path(self) -> pd.DataFrame:
        columns = {"time": self._times(), "pnl": self._gains.cumsum(), "drawdown": self._drawdown}
        return pd.DataFrame(columns)

    def inventory(self, currencies: tuple[str, ...]) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "time": self._times().repeat(len(currencies)),
                "currency": list(currencies) * len(self._low),
                "low": self._low.ravel(),
                "high": self._high.ravel(),
            }
        )

    def daily(self) -> pd.DataFrame:
        return pd.DataFrame({"date": np.datetime_as_string(self._days), "pnl": self._daily})

    def _times(self) -> np.ndarray:
        """Of each point's end, as text, which JSON and Plotly both take."""
        marks = self._timeline.marks
        ends = self._ticks_per_point * np.arange(1, len(self._gains) + 1)
        return np.datetime_as_string(marks[np.minimum(ends, len(marks) - 1)], "s")
