"""How fast inventories and portfolio risk are forgotten: the paper's Figure 5."""

import math

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import TICK_SECONDS, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.simulation.run import Piece

RISK = "portfolio_risk"
_LAGS = 40


class Autocorrelation:
    """A run's observer for the autocorrelation of each position and of y′Σy, in constant memory."""

    def __init__(self, market: Market, longest_seconds: float) -> None:
        self._market = market
        longest = max(1, math.ceil(longest_seconds / TICK_SECONDS))
        self._lags = np.unique(np.append(0, np.geomspace(1, longest, _LAGS).round())).astype(int)
        series = len(market.currencies) + 1
        self._recent = np.empty((series, 0))
        self._sum, self._products = np.zeros(series), np.zeros((len(self._lags), series))
        self._count = 0

    def observe(self, piece: Piece) -> None:
        y = piece.journal.inventory
        new = np.vstack([y.T, curvature_along(y, self._market.covariance)])
        history = np.hstack([self._recent, new])
        total = history.shape[1]
        for row, lag in enumerate(self._lags[self._lags < total]):
            first = max(total - len(y), lag)
            self._products[row] += np.vecdot(
                history[:, first:], history[:, first - lag : total - lag]
            )
        self._sum += new.sum(axis=1)
        self._count += len(y)
        self._recent = history[:, -self._lags[-1] :].copy()

    def table(self) -> pd.DataFrame:
        """Tabulate the autocorrelations by lag. A series that never varies has no column."""
        usable = self._lags < max(self._count / 4, 1)
        mean_products = self._products[usable] / (self._count - self._lags[usable, None])
        covariance = mean_products - (self._sum / self._count) ** 2
        varies = covariance[0] > 1e-12 * mean_products[0]
        names = np.array([*self._market.currencies, RISK])[varies]
        table = pd.DataFrame(covariance[:, varies] / covariance[0, varies], columns=names)
        table.insert(0, "lag_seconds", TICK_SECONDS * self._lags[usable])
        return table


def decay_seconds(table: pd.DataFrame, series: str) -> float:
    """Return the lag at which a series' autocorrelation first falls to 1/e, or NaN if none does."""
    if series not in table:
        return math.nan
    lags: Floats = table["lag_seconds"].to_numpy()
    decay = -np.log(np.maximum(table[series].to_numpy(), 1e-3))
    if not (decay >= 1).any():
        return math.nan
    first = int(np.argmax(decay >= 1))
    around = slice(first - 1, first + 1)
    return float(np.interp(1, decay[around], lags[around]))
