"""A pair's local vol, fitted to its smiles.

The local vol is the unknown, and prices follow from it. It is positive, smooth in strike and
bounded, so its surface is free of arbitrage at every strike, whatever the quotes are. Where they
hold an arbitrage the fit cannot match them, and the difference is reported as a repair.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from fxmm_core.conventions.units import BPS, Floats, Ints
from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.smile.smile import PILLARS, Smile
from fxmm_core.options.smile.surface import Surface
from fxmm_core.options.triangle import dupire

POINTS = [name for pillar in PILLARS for name in (pillar, "")][:-1]  # and one between each two
_NODES = np.linspace(-1, 1, 9)
_REACH = 2.5  # standard deviations, over which the wings level off
_BOUNDS = tuple(np.log([0.1, 6]))  # of the log leverage
_STIFFNESS = 4.0  # the penalty, in bps of vol, on a unit second difference of the log leverage
_LEAST_FORWARD_VOL = 0.2  # of the ATM vol
_BUMP = 1e-5


@dataclass(frozen=True, eq=False)
class SmileSlice:
    """A smile from the 10-delta put to the 10-delta call, on a forward of 1 with no rates."""

    tenor: str
    forward: float
    strikes: Floats
    market: Conditions  # with each strike's quoted vol

    @classmethod
    def of(cls, smile: Smile) -> "SmileSlice":
        knots = smile.curve.knots
        moneyness = np.interp(np.arange(len(POINTS)) / 2, range(len(knots)), knots)
        market = Conditions(1.0, smile.conditions.years, smile.curve.vol(moneyness), 0, 0)
        return cls(smile.name, smile.forward, np.exp(moneyness), market)

    @property
    def years(self) -> float:
        return float(self.market.years)

    @property
    def signs(self) -> Floats:
        """+1 for a call and −1 for a put, so that each option is out of the money."""
        return np.where(self.strikes >= 1, 1.0, -1.0)

    def implied_vols(self, prices: Floats) -> Floats:
        prices = np.clip(prices, 0, 0.999 * np.minimum(self.strikes, 1))
        return np.asarray(vanilla.implied_vol(self.signs, self.strikes, prices, self.market))

    def vegas(self) -> Floats:
        return np.asarray(vanilla.greeks(1, self.strikes, self.market)["vega"])


@dataclass(frozen=True, eq=False)
class LocalVol:
    """A local vol: between two expiries, the ATM forward vol times a leverage function of z.

    z is ln(K/F) over the ATM standard deviation. After the last expiry both factors stay the same.
    """

    slices: tuple[SmileSlice, ...]
    variances: Floats  # the ATM total variance, at 0 and at each expiry
    nodes: Floats  # by expiry, the log leverage at `_NODES`
    fitted: Floats  # by expiry, the model's implied vol at each of `POINTS`

    @property
    def times(self) -> Floats:
        return np.array([0, *(each.years for each in self.slices)])

    def forward_vol(self, years: Floats) -> Floats:
        return np.sqrt(np.diff(self.variances) / np.diff(self.times))[self._interval(years)]

    def stdev(self, years: Floats) -> Floats:
        at = self._interval(years)
        return np.sqrt(self.variances[at] + self.forward_vol(years) ** 2 * (years - self.times[at]))

    def vol(self, years: Floats, z: Floats) -> Floats:
        """Return local vols by time and z. At an expiry they are those just before it."""
        return self.forward_vol(years)[:, None] * leverage(self.nodes, z)[self._interval(years)]

    def _interval(self, years: Floats) -> Ints:
        return np.searchsorted(self.times[1:-1], years)


def leverage(nodes: Floats, z: Floats) -> Floats:
    return np.exp(nodes @ _basis(z.tobytes()))


def fit_local_vol(surface: Surface) -> LocalVol:
    """Fit one expiry at a time, carrying prices forward by Dupire's equation."""
    slices = tuple(map(SmileSlice.of, surface.smiles))
    variances, previous_years = [0.0], 0.0
    excess, guess = np.zeros_like(dupire.GRID), np.zeros_like(_NODES)
    nodes, fitted = [], []
    for quoted, smile in zip(slices, surface.smiles, strict=True):
        atm = float(smile.conditions.vol) ** 2
        least = variances[-1] + _LEAST_FORWARD_VOL**2 * atm * (quoted.years - previous_years)
        variances.append(max(atm * quoted.years, least))
        stdevs = variances[-2] ** 0.5, variances[-1] ** 0.5
        guess = _fit_slice(quoted, excess, stdevs, guess)
        excess = dupire.evolve(excess, leverage(guess[None], dupire.GRID), *stdevs)[0]
        nodes.append(guess)
        fitted.append(quoted.implied_vols(_prices(quoted, excess, stdevs[1])))
        previous_years = quoted.years
    return LocalVol(slices, np.array(variances), np.array(nodes), np.array(fitted))


def _fit_slice(
    smile: SmileSlice, excess: Floats, stdevs: tuple[float, float], guess: Floats
) -> Floats:
    """Find one expiry's log leverage at `_NODES`, by least squares on errors in bps of vol."""
    quoted, vegas = vanilla.price(smile.signs, smile.strikes, smile.market), smile.vegas()
    # Errors are scaled to a vol of 10%, so that every pair is fitted to the same relative accuracy.
    scale = 0.1 / np.mean(smile.market.vol) / BPS

    def residuals(rows: Floats) -> Floats:
        later = dupire.evolve(excess, leverage(rows, dupire.GRID), *stdevs)
        errors = scale * (_prices(smile, later, stdevs[1]) - quoted) / vegas
        return np.hstack([errors, _STIFFNESS * np.diff(rows, 2)])

    def jacobian(nodes: Floats) -> Floats:
        bumped = residuals(nodes + _BUMP * np.eye(len(nodes) + 1, len(nodes), -1))
        return (bumped[1:] - bumped[0]).T / _BUMP

    def one_row(nodes: Floats) -> Floats:
        return residuals(nodes[None])[0]

    return least_squares(one_row, guess, jacobian, bounds=_BOUNDS, ftol=1e-3, max_nfev=30).x


def _prices(smile: SmileSlice, excess: Floats, stdev: float) -> Floats:
    flat = replace(smile.market, vol=stdev / smile.years**0.5)
    z = np.clip(np.log(smile.strikes) / stdev, dupire.GRID[0], dupire.GRID[-1])
    over = CubicSpline(dupire.GRID, excess, axis=-1)(z)
    return vanilla.price(smile.signs, smile.strikes, flat) + stdev * over


@lru_cache(8)
def _basis(z: bytes) -> Floats:
    warped = np.tanh(np.frombuffer(z) / _REACH)
    return CubicSpline(_NODES, np.eye(len(_NODES)), bc_type="natural")(warped).T
