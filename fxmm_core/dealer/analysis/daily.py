"""Realised P&L day by day, and its bad tail."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MONEY_PER_BPS_M, TICKS_PER_DAY
from fxmm_core.dealer.simulation.run import Piece

_CONFIDENCES = (0.95, 0.99)
FEWEST_DAYS = 20  # for one day in the 5% tail


class DailyPnl:
    """A run's observer for each day's P&L and drawdown, a fall from a peak marked at every tick."""

    def __init__(self) -> None:
        self._days: list[tuple[float, float, float]] = []
        self._ticks = 0
        self._today = np.zeros(4)  # P&L, its expected part, its peak, its drawdown
        self._below_peak = 0.0
        self.worst_drawdown = 0.0

    def observe(self, piece: Piece) -> None:
        expected = MONEY_PER_BPS_M * piece.expected
        realised = MONEY_PER_BPS_M * (piece.expected + piece.price_pnl)
        path = realised.cumsum() - self._below_peak
        falls = np.maximum.accumulate(np.maximum(path, 0)) - path
        self._below_peak = float(falls[-1])
        self.worst_drawdown = max(self.worst_drawdown, float(falls.max()))

        midnights = range(TICKS_PER_DAY - self._ticks % TICKS_PER_DAY, len(path), TICKS_PER_DAY)
        for ticks in np.split(np.arange(len(path)), midnights):
            pnl, earned, peak, drawdown = self._today
            path = pnl + realised[ticks].cumsum()
            peaks = np.maximum.accumulate(np.maximum(path, peak))
            earned, drawdown = earned + expected[ticks].sum(), max(drawdown, (peaks - path).max())
            self._today[:] = path[-1], earned, peaks[-1], drawdown
            self._ticks += len(ticks)
            if self._ticks % TICKS_PER_DAY == 0:
                self._days.append((path[-1], earned, drawdown))
                self._today[:] = 0

    def table(self) -> pd.DataFrame:
        """Tabulate the whole days, leaving out an unfinished one."""
        table = pd.DataFrame(self._days, columns=["pnl", "expected_pnl", "drawdown"], dtype=float)
        table.insert(0, "day", np.arange(1, len(table) + 1))
        return table


def tail(daily: pd.DataFrame) -> pd.DataFrame:
    """Tabulate VaR and expected shortfall, as amounts below the mean day.

    A confidence is left out where the run has no whole day beyond it.
    """
    pnl = np.sort(daily["pnl"].to_numpy())
    rows = []
    for confidence in _CONFIDENCES:
        if len(pnl) * (1 - confidence) > 1 - 1e-9:
            level = float(np.quantile(pnl, 1 - confidence, method="median_unbiased"))
            worst = max(int(pnl.searchsorted(level)), 1)  # the worst days may tie
            shortfall = pnl.mean() - pnl[:worst].mean()
            drawdown = np.quantile(daily["drawdown"], confidence, method="median_unbiased")
            rows.append((confidence, level, pnl.mean() - level, shortfall, drawdown, worst))
    columns = ["confidence", "pnl", "var", "expected_shortfall", "drawdown", "days_beyond"]
    return pd.DataFrame(rows, columns=columns)
