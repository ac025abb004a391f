"""A pair's local vol, fitted to its smiles.

The local vol is the unknown, and prices follow from it. It is positive, smooth in strike and
bounded, so its surface is free of arbitrage at every strike, whatever the quotes are. Where they
hold an arbitrage the fit misses them, and that miss is the repair.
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
_LEVERAGES = np.log([0.1, 6])
_STIFFNESS = 4.0  # bps of vol that a unit of bend in the log leverage is worth
_LEAST_FORWARD_VOL = 0.2  # of the ATM vol
_BUMP = 1e-5


@dataclass(frozen=True, eq=False)
class Slice:
    """A smile from the 10-delta put to the 10-delta call, on a forward of 1 with no rates."""

    tenor: str
    forward: float
    strikes: Floats
    market: Conditions  # with each strike's quoted vol

    @classmethod
    def of(cls, smile: Smile) -> "Slice":
        knots = smile.curve.knots
        moneyness = np.interp(np.arange(len(POINTS)) / 2, range(len(knots)), knots)
        market = Conditions(1.0, smile.conditions.years, smile.curve.vol(moneyness), 0, 0)
        return cls(smile.name, smile.forward, np.exp(moneyness), market)

    @property
    def years(self) -> float:
        return float(self.market.years)

    @property
    def signs(self) -> Floats:
        """Each option is out of the money."""
        return np.where(self.strikes >= 1, 1.0, -1.0)

    def implied_vols(self, prices: Floats) -> Floats:
        prices = np.clip(prices, 0, 0.999 * np.minimum(self.strikes, 1))
        return np.asarray(vanilla.implied_vol(self.signs, self.strikes, prices, self.market))

    def vegas(self) -> Floats:
        return np.asarray(vanilla.greeks(1, self.strikes, self.market)["vega"])


@dataclass(frozen=True, eq=False)
class LocalVol:
    """Between two expiries it is the ATM forward vol times a leverage, which depends on z alone.

    z is ln(K/F) over the ATM standard deviation. The last leverage and forward vol run on.
    """

    slices: tuple[Slice, ...]
    variances: Floats  # ATM and total, at 0 and at each expiry
    nodes: Floats  # by expiry, the log leverage at `_NODES`
    fitted: Floats  # by expiry, its own implied vol at each of `POINTS`

    @property
    def times(self) -> Floats:
        return np.array([0, *(each.years for each in self.slices)])

    def forward_vol(self, years: Floats) -> Floats:
        return np.sqrt(np.diff(self.variances) / np.diff(self.times))[self._interval(years)]

    def stdev(self, years: Floats) -> Floats:
        at = self._interval(years)
        return np.sqrt(self.variances[at] + self.forward_vol(years) ** 2 * (years - self.times[at]))

    def vol(self, years: Floats, z: Floats) -> Floats:
        """A row for each time. At an expiry it is the vol just before."""
        return self.forward_vol(years)[:, None] * leverage(self.nodes, z)[self._interval(years)]

    def _interval(self, years: Floats) -> Ints:
        return np.searchsorted(self.times[1:-1], years)


def leverage(nodes: Floats, z: Floats) -> Floats:
    return np.exp(nodes @ _basis(z.tobytes()))


def fit_local_vol(surface: Surface) -> LocalVol:
    slices = tuple(map(Slice.of, surface.smiles))
    variances, before = [0.0], 0.0
    excess, guess = np.zeros_like(dupire.GRID), np.zeros_like(_NODES)
    nodes, fitted = [], []
    for each, smile in zip(slices, surface.smiles, strict=True):
        atm = float(smile.conditions.vol) ** 2
        least = variances[-1] + _LEAST_FORWARD_VOL**2 * atm * (each.years - before)
        variances.append(max(atm * each.years, least))
        stdevs = variances[-2] ** 0.5, variances[-1] ** 0.5
        guess = _fit_slice(each, excess, stdevs, guess)
        excess = dupire.evolve(excess, leverage(guess[None], dupire.GRID), *stdevs)[0]
        nodes.append(guess)
        fitted.append(each.implied_vols(_prices(each, excess, stdevs[1])))
        before = each.years
    return LocalVol(slices, np.array(variances), np.array(nodes), np.array(fitted))


def _fit_slice(smile: Slice, excess: Floats, stdevs: tuple[float, float], guess: Floats) -> Floats:
    quoted, vegas = vanilla.price(smile.signs, smile.strikes, smile.market), smile.vegas()
    # As a share of 10%, so that a calm pair is fitted as closely as a wild one.
    scale = 0.1 / np.mean(smile.market.vol) / BPS

    def misses(rows: Floats) -> Floats:
        later = dupire.evolve(excess, leverage(rows, dupire.GRID), *stdevs)
        errors = scale * (_prices(smile, later, stdevs[1]) - quoted) / vegas
        return np.hstack([errors, _STIFFNESS * np.diff(rows, 2)])

    def slopes(nodes: Floats) -> Floats:
        found = misses(nodes + _BUMP * np.eye(len(nodes) + 1, len(nodes), -1))
        return (found[1:] - found[0]).T / _BUMP

    def own_misses(nodes: Floats) -> Floats:
        return misses(nodes[None])[0]

    bounds = tuple(_LEVERAGES)
    return least_squares(own_misses, guess, slopes, bounds=bounds, ftol=1e-3, max_nfev=30).x


def _prices(smile: Slice, excess: Floats, stdev: float) -> Floats:
    flat = replace(smile.market, vol=stdev / smile.years**0.5)
    z = np.clip(np.log(smile.strikes) / stdev, dupire.GRID[0], dupire.GRID[-1])
    over = CubicSpline(dupire.GRID, excess, axis=-1)(z)
    return vanilla.price(smile.signs, smile.strikes, flat) + stdev * over


@lru_cache(8)
def _basis(z: bytes) -> Floats:
    warped = np.tanh(np.frombuffer(z) / _REACH)
    return CubicSpline(_NODES, np.eye(len(_NODES)), bc_type="natural")(warped).T
