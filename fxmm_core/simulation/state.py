"""The plain arrays that the compiled engine reads and writes."""

from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats, Ints
from fxmm_core.market.market import SIDE_SIGN
from fxmm_core.policy.policy import Policy
from fxmm_core.policy.value import curvature_along
from fxmm_core.simulation.tape import by_channel

# The longest hedging step, as a share of the shortest time in which hedging can relax.
_STEP_SHARE = 0.2


class Dealer(NamedTuple):
    """A policy and its market, flattened. Currency indices are those of `Market.base`."""

    A: Floats
    B: Floats
    hedging_impact: Floats
    true_impact: Floats
    # By channel.
    bought: Ints
    sold: Ints
    size: Floats
    size_cost: Floats
    alpha: Floats
    beta: Floats
    # By pair with a hedge venue.
    base: Ints
    quote: Ints
    psi: Floats
    eta: Floats
    step_seconds: float

    @classmethod
    def following(cls, policy: Policy) -> "Dealer":
        market, venue = policy.market, policy.market.has_venue
        pair = market.stream_pair.repeat(2 * len(market.sizes))
        buys_base = np.broadcast_to(SIDE_SIGN[:, None] > 0, market.intensity.shape).ravel()
        size = np.tile(market.sizes, 2 * len(market.stream_pair))
        return cls(
            A=policy.value.A.copy(),
            B=policy.value.B.copy(),
            hedging_impact=policy.hedging_impact.copy(),
            true_impact=market.impact.copy(),
            bought=np.where(buys_base, market.base[pair], market.quote[pair]),
            sold=np.where(buys_base, market.quote[pair], market.base[pair]),
            size=size,
            size_cost=size * curvature_along(market.legs, policy.value.A)[pair],
            alpha=by_channel(market.alpha),
            beta=by_channel(market.beta),
            base=market.base[venue],
            quote=market.quote[venue],
            psi=market.psi[venue],
            eta=market.eta[venue],
            step_seconds=_step_seconds(policy),
        )


def _step_seconds(policy: Policy) -> float:
    market, venue = policy.market, policy.market.has_venue
    relaxation = (market.legs[venue].T / (2 * market.eta[venue])) @ policy.polytope.slope
    fastest_per_day = float(np.abs(np.linalg.eigvals(relaxation)).max())
    return SECONDS_PER_DAY * _STEP_SHARE / max(fastest_per_day, 1.0)


class Ledger(NamedTuple):
    """The inventory, and running totals in bps·M, M and days."""

    inventory: Floats  # by currency, then a slot for the reference, which nothing reads
    fills: Floats  # by channel
    fees: Floats  # by channel
    hedge_volume: Floats  # by venue
    hedge_cost: Floats  # by venue
    impact: Floats  # by currency
    first_moment: Floats  # ∫ y dt
    second_moment: Floats  # ∫ y y′ dt

    @classmethod
    def flat(cls, dealer: Dealer) -> "Ledger":
        n, channels, venues = len(dealer.B), len(dealer.size), len(dealer.psi)
        shapes = (n + 1, channels, channels, venues, venues, n, n, (n, n))
        return cls(*(np.zeros(shape) for shape in shapes))
