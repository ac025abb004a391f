"""The smile of one expiry."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fxmm_core.conventions.dates import TradeDates
from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.options.smile.curve import ATM, STEP, VolCurve
from fxmm_core.support.errors import InputError, shown

PILLARS = ("10Δ put", "25Δ put", "ATM", "25Δ call", "10Δ call")


@dataclass(frozen=True)
class Smile:
    """One expiry's vols, with 0.08 for 8%. `conditions` has its ATM vol and its rates."""

    name: str  # the tenor, or else the expiry
    dates: TradeDates
    conditions: Conditions
    delta_convention: str
    curve: VolCurve
    warnings: tuple[str, ...] = ()

    @property
    def forward(self) -> float:
        return float(self.conditions.forward)

    @property
    def strikes(self) -> Floats:
        """The strikes of the five `PILLARS`. Unquoted 10-delta ones are approximate."""
        return self.forward * np.exp(self.curve.knots)

    @property
    def atm_strike(self) -> float:
        return float(self.strikes[ATM])

    def vol(self, strikes: ArrayLike) -> Number:
        """Return the vol of one strike, or an array of vols for an array of strikes."""
        levels = _levels(strikes)
        return self.curve.vol(np.log(levels.ravel() / self.forward)).reshape(levels.shape)[()]

    def conditions_at(self, strikes: ArrayLike) -> Conditions:
        return replace(self.conditions, vol=self.vol(strikes))

    def density(self, strikes: ArrayLike) -> Number:
        """Return the density of spot at expiry, which a butterfly arbitrage makes negative."""
        levels = _levels(strikes)
        factor = self.curve.density_factor(np.log(levels.ravel() / self.forward))
        return factor.reshape(levels.shape) * lognormal_density(levels, self.conditions_at(levels))

    def chance_above(self, level: float) -> float:
        """Return the risk-neutral chance that spot ends above a level: N(d2) less a skew term."""
        step = level * STEP * float(self.curve.stdev[0]) / 10
        below, vol, above = np.asarray(self.vol([level - step, level, level + step]))
        market = replace(self.conditions, vol=vol)
        skew = vanilla.greeks(1, level, market)["vega"] * (above - below) / (2 * step)
        return float(ndtr(vanilla.d1_d2(level, market)[1]) - skew / market.domestic_discount)

    def span(self, stdevs: float, count: int) -> Floats:
        """Return strikes up to `stdevs` ATM standard deviations either side of the forward."""
        return self.forward * np.exp(np.linspace(-stdevs, stdevs, count) * self.curve.stdev)


def lognormal_density(strikes: Floats, conditions: Conditions) -> Number:
    _, d2 = vanilla.d1_d2(strikes, conditions)
    return np.exp(-d2 * d2 / 2) / (np.sqrt(2 * np.pi) * strikes * vanilla.stdev(conditions))


def _levels(strikes: ArrayLike) -> Floats:
    try:
        levels = np.asarray(strikes, dtype=float)
    except (TypeError, ValueError):
        levels = np.array(np.nan)
    if not (np.isfinite(levels) & (levels > 0)).all():
        raise InputError(f"strike: {shown(strikes)} is not a level. Give numbers above zero.")
    return levels
