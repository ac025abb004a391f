"""Log returns with their spans and weights, and the moments that they give."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from fxmm_core.calibration.rates import clock
from fxmm_core.calibration.rates.clock import Microseconds
from fxmm_core.conventions.units import BPS, Floats

BREAK = math.log(4)  # a move this large is a change of unit, as when a currency loses its zeros


class VolatilityEstimate(NamedTuple):
    """A volatility and its 95% bounds, in bps/√day."""

    value: float
    low: float
    high: float
    degrees_of_freedom: float


@dataclass(frozen=True, eq=False)
class Returns:
    ends: Microseconds
    moves: Floats  # (returns, currencies), as logs
    spans: Floats  # trading days
    weights: Floats

    @classmethod
    def of(cls, times: Microseconds, logs: Floats, step: int, half_life: float | None) -> "Returns":
        """Difference log prices, a column for each currency, leaving out holes and breaks."""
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
        """The number of equally weighted returns that would be as informative."""
        exposure = self.weights * self.spans
        return float(exposure.sum() ** 2 / (exposure @ exposure)) if len(self) else 0.0

    def centred(self) -> Floats:
        drift = self.weights @ self.moves / (self.weights @ self.spans)
        return self.moves - self.spans[:, None] * drift

    def covariance(self) -> Floats:
        """Return a trading day's covariance. Equal spans and weights give the sample one."""
        centred, exposure = self.centred(), self.weights * self.spans
        days = exposure.sum() - self.weights @ (exposure * self.spans) / exposure.sum()
        return (centred.T * self.weights) @ centred / days

    def volatility(self) -> VolatilityEstimate:
        """Estimate the first currency's volatility. Fat tails widen its bounds."""
        variance, degrees = float(self.covariance()[0, 0]), self.effective - 1
        errors = self.weights * (self.centred()[:, 0] ** 2 - variance * self.spans)
        if noise := float(errors @ errors) / float(self.weights @ self.spans) ** 2:
            degrees = max(1.0, min(degrees, 2 * variance**2 / noise))
        low, high = (math.sqrt(variance * degrees / chdtri(degrees, p)) for p in (0.025, 0.975))
        return VolatilityEstimate(math.sqrt(variance) / BPS, low / BPS, high / BPS, degrees)


def has_break(moves: Floats) -> NDArray[np.bool_]:
    large = np.abs(moves) > BREAK
    return np.asarray(large.any(axis=1)) if large.any() else np.zeros(len(moves), bool)
