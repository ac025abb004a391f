"""One policy's P&L, drawdown and inventory through a replay, in bounded memory."""

import math

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MONEY_PER_BPS_M, TICK_SECONDS, Floats, Ints
from fxmm_core.dealer.simulation.run import Piece
from fxmm_core.review.replay.logged_requests import LoggedRequests
from fxmm_core.review.replay.timeline import Timeline

MOST_POINTS = 160


class ReplayRecorder:
    """An observer that sums each stretch of ticks into one point, and keeps its extremes."""

    def __init__(
        self, timeline: Timeline, interpolated: Floats, clients: LoggedRequests | None
    ) -> None:
        self._timeline, self._interpolated, self._clients = timeline, interpolated, clients
        ticks, currencies = interpolated.shape
        self._ticks_per_point = math.ceil(ticks / MOST_POINTS)
        points = math.ceil(ticks / self._ticks_per_point)
        self._gains, self._drawdown = np.zeros(points), np.zeros(points)
        self._low = np.full((points, currencies), np.inf)
        self._high = -self._low
        self._days = np.unique(timeline.starts.astype("datetime64[D]"))
        self._daily = np.zeros(len(self._days))
        self._parts = dict.fromkeys(("trading_pnl", "price_pnl", "bridge_pnl", "gap_pnl"), 0.0)
        self._pnl = self._peak = 0.0
        self._requests = self._assumed = 0

    def observe(self, piece: Piece) -> None:
        ticks = round(piece.start / TICK_SECONDS) + np.arange(len(piece.price_pnl))
        gains = MONEY_PER_BPS_M * (piece.expected + piece.price_pnl)
        self._add_points(ticks, gains, piece.journal.inventory)
        days = self._days.searchsorted(self._timeline.starts[ticks], "right") - 1
        np.add.at(self._daily, days, gains)
        held, reopens = piece.journal.inventory, np.isin(ticks, self._timeline.reopenings)
        parts = {
            "trading_pnl": piece.expected,
            "price_pnl": piece.price_pnl,
            "bridge_pnl": held * (piece.moves - self._interpolated[ticks]),
            "gap_pnl": held[reopens] * piece.moves[reopens],
        }
        for name, values in parts.items():
            self._parts[name] += MONEY_PER_BPS_M * float(values.sum())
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
        """Sum up the whole replay. `bridge_pnl` and `gap_pnl` are parts of `price_pnl`."""
        return {
            "pnl": self._pnl,
            **self._parts,
            "worst_drawdown": float(self._drawdown.max()),
            "worst_day": float(self._daily.min()),
            "largest_position": float(max(self._high.max(), -self._low.min())),
            "assumed_share": self._assumed / max(self._requests, 1) if self._clients else 1.0,
        }

    def path(self) -> pd.DataFrame:
        columns = {"time": self._times(), "pnl": self._gains.cumsum(), "drawdown": self._drawdown}
        return pd.DataFrame(columns)

    def inventory(self, currencies: tuple[str, ...]) -> pd.DataFrame:
        times, codes = self._times().repeat(len(currencies)), list(currencies) * len(self._low)
        low, high = self._low.ravel(), self._high.ravel()
        return pd.DataFrame({"time": times, "currency": codes, "low": low, "high": high})

    def daily(self) -> pd.DataFrame:
        return pd.DataFrame({"date": np.datetime_as_string(self._days), "pnl": self._daily})

    def _times(self) -> np.ndarray:
        """Return the end of each point as text, which JSON and Plotly both take."""
        marks = self._timeline.marks
        ends = self._ticks_per_point * np.arange(1, len(self._gains) + 1)
        return np.datetime_as_string(marks[np.minimum(ends, len(marks) - 1)], "s")
