"""A policy is data: a value function and the market it believes in. Decisions follow here."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import BPS, Floats, Ints
from fxmm_core.errors import InputError
from fxmm_core.market import limits
from fxmm_core.market.market import ASK, BID, Market
from fxmm_core.policy.clients import best_markup
from fxmm_core.policy.region import Polytope
from fxmm_core.policy.value import QuadraticValue

Inventory = Mapping[str, float] | None


@dataclass(frozen=True, eq=False, repr=False)
class Policy:
    """How to quote and hedge at any inventory. Get one from `solve`.

    An inventory maps currencies to positions, in M of the reference currency.
    """

    market: Market
    value: QuadraticValue
    hedging_impact: Floats  # the `k` of the hedging rule; see `safe_impact`
    warnings: tuple[str, ...] = ()

    @property
    def A(self) -> pd.DataFrame:
        """The quadratic term of the value function θ(y) = −y′Ay − y′B, in bps per M."""
        names = list(self.market.currencies)
        return pd.DataFrame(self.value.A, index=names, columns=names)

    @property
    def B(self) -> pd.Series:
        """The linear term of the value function, in bps."""
        return pd.Series(self.value.B, index=list(self.market.currencies), name="B")

    def quotes(self, inventory: Inventory = None) -> pd.DataFrame:
        """Markups in bps by pair, tier and size, with prices if the market has spots."""
        market = self.market
        markups = self.markups_at(market.inventory_vector(inventory))
        ladder = len(market.sizes)
        pair = market.stream_pair.repeat(ladder)
        table = pd.DataFrame(
            {
                "pair": np.array(market.pairs)[pair],
                "tier": np.array(market.tiers)[market.stream_tier.repeat(ladder)],
                "size": np.tile(market.sizes, len(market.stream_pair)),
                "bid_markup": markups[:, BID].ravel(),
                "ask_markup": markups[:, ASK].ravel(),
            }
        )
        if np.isfinite(market.spots).any():
            table["bid"] = market.spots[pair] * (1 - BPS * table["bid_markup"])
            table["ask"] = market.spots[pair] * (1 + BPS * table["ask_markup"])
        return table.set_index(["pair", "tier", "size"])

    def hedge_rates(self, inventory: Inventory = None) -> pd.Series:
        """M a day by pair; positive buys the base currency. Zero for a pair with no venue."""
        rates = self.hedge_rates_at(self.market.inventory_vector(inventory))
        return pd.Series(rates, index=pd.Index(self.market.pairs, name="pair"), name="hedge_rate")

    def region(
        self, x: str, y: str, held: Inventory = None, *, within: float = 1e4
    ) -> pd.DataFrame:
        """The corners of the no-hedge region in the plane of two currencies, anticlockwise.

        `pair` and `side` name the hedge that starts beyond the edge to the next corner. They are
        empty where the region goes on past ±`within` M. Other currencies stay as in `held`.
        """
        market = self.market
        axes = market.currency_index(x), market.currency_index(y)
        if axes[0] == axes[1]:
            raise InputError(f"The region needs two different currencies, not {x} twice.")
        within = limits.SIZE.check(within, "within")
        polygon = self.polytope.polygon(axes, market.inventory_vector(held), within)
        return polygon.table([market.currencies[axis] for axis in axes])

    def markups_at(self, y: Floats, streams: Ints | slice = slice(None)) -> Floats:
        """Markups at inventories (…, currencies), shaped (…, streams, sides, sizes)."""
        market = self.market
        legs = market.legs[market.stream_pair[streams]]
        cost = self.value.reservation_cost(y, legs, market.sizes)
        return best_markup(market.alpha[streams, None], market.beta[streams, None], cost)

    def hedge_rates_at(self, y: Floats) -> Floats:
        """Hedge rates at inventories (…, currencies), shaped (…, pairs)."""
        market = self.market
        gradient = self.value.gradient(y)
        signal = (gradient + self.hedging_impact * y * (1 + BPS * gradient)) @ market.legs.T
        rates = np.sign(signal) * np.maximum(np.abs(signal) - market.psi, 0) / (2 * market.eta)
        return rates + 0.0  # no negative zeros

    @cached_property
    def polytope(self) -> Polytope:
        """Where no pair hedges. The hedge signal is linear but for 1e-4·k∘y∘2Ay, left out here."""
        market, value = self.market, self.value
        venues = np.flatnonzero(market.has_venue)
        legs = market.legs[venues]
        slope = np.diag(self.hedging_impact * (1 - BPS * value.B)) - 2 * value.A
        slope[np.abs(slope) < 1e-12 * np.abs(value.A).max()] = 0  # what scaled impact cancels
        pairs = tuple(market.pairs[p] for p in venues)
        return Polytope(pairs, legs @ slope, -legs @ value.B, market.psi[venues])

    def __repr__(self) -> str:
        return "\n".join(
            [f"<Policy for {self.market!r}>", *(f"Warning: {w}" for w in self.warnings)]
        )
