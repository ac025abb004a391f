"""A policy's quotes and hedges along one currency's inventory, with the others held."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MINUTES_PER_DAY, Floats, Ints
from fxmm_core.dealer.market.market import ASK, BID, SIDE_SIGN, Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.region import Band
from fxmm_core.support.errors import InputError, listed

_POINTS = 121


def inventory_scale(policy: Policy, axis: int) -> float:
    """Return the position, in M, whose skew equals a typical markup, plus the resting one."""
    market, value = policy.market, policy.value
    skew_per_m = 2 * value.A[axis, axis]
    if skew_per_m <= 1e-6 * value.A.max():  # a peg: no position is skewed against
        return float(market.sizes.max())
    typical_markup = np.average(1 / market.beta, weights=market.intensity.sum(axis=1))
    return float((typical_markup + abs(value.B[axis])) / skew_per_m)


@dataclass(frozen=True, eq=False)
class InventoryLine:
    """Inventories from −`extent` to `extent` in one currency."""

    axis: int
    extent: float
    held: Floats

    @property
    def grid(self) -> Floats:
        return np.linspace(-self.extent, self.extent, _POINTS)

    def books(self, positions: Floats) -> Floats:
        """Return the whole inventory at each of these positions along the line."""
        books = np.tile(self.held, (len(positions), 1))
        books[:, self.axis] = positions
        return books


@dataclass(frozen=True, eq=False)
class SkewCurves:
    market: Market
    currency: str
    pairs: tuple[str, ...]
    tier: str
    size: float
    inventory: Floats
    markups: Floats  # (inventory, pairs, sides)
    streams: Ints  # by pair
    widening: Floats  # by pair: the bps that markouts add to the spread, at no position

    @property
    def prices(self) -> Floats:
        """Bid and ask relative to mid, in bps."""
        return -SIDE_SIGN * self.markups

    @property
    def reach(self) -> float:
        """The largest markup, in bps and of either sign."""
        return float(np.nanmax(np.abs(self.markups), initial=0))

    def spread(self, pair: str) -> float:
        """Return the bps from bid to ask with no position in the line's currency."""
        return float(self.markups[_POINTS // 2, self.pairs.index(pair)].sum())

    def shifts(self, position: float) -> dict[str, float]:
        """Return the bps by which a position moves the middle of each pair's quote from flat.

        A pair with a side past a position limit is left out.
        """
        middles = self.prices.mean(axis=2).T
        moved = (np.interp([0, position], self.inventory, middle) for middle in middles)
        shifts = {pair: to - flat for pair, (flat, to) in zip(self.pairs, moved, strict=True)}
        return {pair: float(shift) for pair, shift in shifts.items() if np.isfinite(shift)}

    def table(self) -> pd.DataFrame:
        points = len(self.inventory)
        return pd.DataFrame(
            {
                "pair": np.repeat(self.pairs, points),
                "tier": self.tier,
                "size_m": self.size,
                f"{self.currency}_inventory_m": np.tile(self.inventory, len(self.pairs)),
                "bid_markup_bps": self.markups[:, :, BID].T.ravel(),
                "ask_markup_bps": self.markups[:, :, ASK].T.ravel(),
            }
        )


def pairs_quoted_to(market: Market, tier: str) -> dict[str, int]:
    """Return the stream of each pair that the tier trades."""
    if tier not in market.tiers:
        return {}
    streams = np.flatnonzero(market.stream_tier == market.tiers.index(tier))
    return {market.pairs[market.stream_pair[stream]]: int(stream) for stream in streams}


def stream_index(market: Market, pair: str, tier: str) -> int:
    pair, quoted = market.pairs[market.pair_index(pair)], pairs_quoted_to(market, tier)
    market.tier_index(tier)  # refuses an unknown tier
    if pair not in quoted:
        raise InputError(f"{tier} does not trade {pair}. Choose from: {listed(quoted)}.")
    return quoted[pair]


def skew_curves(
    policy: Policy, line: InventoryLine, pairs: Sequence[str], tier: str, rung: int
) -> SkewCurves:
    """Return the markups along a line at the size of index `rung`, in the pairs the tier trades."""
    market = policy.market
    quoted = pairs_quoted_to(market, tier)
    names = tuple(pair for pair in pairs if pair in quoted)
    streams = np.array([quoted[pair] for pair in names], dtype=np.intp)
    markups = policy.markups_at(line.books(line.grid), streams)[..., rung]
    currency, size = market.currencies[line.axis], float(market.sizes[rung])
    widening = np.zeros(len(streams))
    if market.markout[streams, rung].any():
        narrow = policy.uninformed().markups_at(line.books(np.zeros(1)), streams)[0, ..., rung]
        widening = (markups[_POINTS // 2] - narrow).sum(axis=1)
    return SkewCurves(market, currency, names, tier, size, line.grid, markups, streams, widening)


@dataclass(frozen=True, eq=False)
class HedgeProfile:
    market: Market
    currency: str
    pairs: tuple[str, ...]  # those with a venue
    inventory: Floats
    rates: Floats  # (inventory, pairs), in M a minute
    band: Band | None

    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(self.rates, columns=[f"{pair}_m_per_minute" for pair in self.pairs])
        table.insert(0, f"{self.currency}_inventory_m", self.inventory)
        return table


def hedge_profile(policy: Policy, line: InventoryLine) -> HedgeProfile:
    market = policy.market
    band = policy.no_hedging.band(line.axis, line.held)
    kinks = [at for at, _ in (band.edges if band else []) if abs(at) < line.extent]
    if market.rules.min_clip:  # the rate jumps there
        kinks = [at + side * 1e-3 * line.extent for at in kinks for side in (-1, 1)]
    inventory = np.union1d(line.grid, kinks)
    rates = policy.hedge_rates_at(line.books(inventory))[:, market.has_venue] / MINUTES_PER_DAY
    currency = market.currencies[line.axis]
    return HedgeProfile(market, currency, policy.polytope.pairs, inventory, rates, band)
