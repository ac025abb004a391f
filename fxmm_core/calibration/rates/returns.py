"""Log returns with their spans and weights, and the moments that they give."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from fxmm_core.calibration.rates import clock
from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.parsing.tables.dates import Counts

BREAK = math.log(4)  # a move this large is a change of unit, as when a currency loses its zeros


@dataclass(frozen=True, eq=False)
class Returns:
    ends: Counts
    moves: Floats  # return by currency
    spans: Floats  # trading days
    weights: Floats

    @classmethod
    def of(cls, times: Counts, logs: Floats, step: int, half_life: float | None) -> "Returns":
        """`logs` has a column for each currency. Moves across holes and breaks are left out."""
        moves, spans = np.diff(logs, axis=0), clock.trading_days(times, step)
        kept = ~clock.is_hole(spans, step) & ~has_break(moves)
        weights = np.ones(kept.sum())
        if half_life and kept.any():
            elapsed = np.cumsum(spans)[kept]
            weights = np.exp2(np.maximum((elapsed - elapsed[-1]) / half_life, -200))
        return cls(times[1:][kept], moves[kept], spans[kept], weights)

    def __len__(self) -> int:
        return len(self.spans)

    @property
    def effective(self) -> float:
        """The number of equal returns that would say as much."""
        exposure = self.weights * self.spans
        return float(exposure.sum() ** 2 / (exposure @ exposure)) if len(self) else 0.0

    def centred(self) -> Floats:
        drift = self.weights @ self.moves / (self.weights @ self.spans)
        return self.moves - self.spans[:, None] * drift

    def covariance(self) -> Floats:
        """For a trading day. With equal spans and weights, it is the sample covariance."""
        centred, exposure = self.centred(), self.weights * self.spans
        days = exposure.sum() - self.weights @ (exposure * self.spans) / exposure.sum()
        return (centred.T * self.weights) @ centred / days

    def volatility(self) -> tuple[float, float, float, float]:
        """Of the first currency: the estimate, its 95% interval, and the degrees of freedom.

        Fat tails make squared returns vary more, which costs degrees of freedom.
        """
        variance, freedom = float(self.covariance()[0, 0]), self.effective - 1
        errors = self.weights * (self.centred()[:, 0] ** 2 - variance * self.spans)
        if noise := float(errors @ errors) / float(self.weights @ self.spans) ** 2:
            freedom = max(1.0, min(freedom, 2 * variance**2 / noise))
        low, high = (math.sqrt(variance * freedom / chdtri(freedom, p)) for p in (0.025, 0.975))
        return math.sqrt(variance) / BPS, low / BPS, high / BPS, freedom


def has_break(moves: Floats) -> NDArray[np.bool_]:
    large = np.abs(moves) > BREAK
    return np.asarray(large.any(axis=1)) if large.any() else np.zeros(len(moves), bool)
