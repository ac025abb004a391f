"""What a policy earns at each inventory, and how it moves the inventory."""

from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.dealer.policy.hedging import cost_per_m
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import QuadraticValue, curvature_along


class PolicyDynamics(NamedTuple):
    """A policy's daily rates. Each array has a first axis of inventories before the shape given."""

    fills: Floats  # (pairs, sides, sizes): trades a day, λ·f(δ) summed over tiers
    speeds: Floats  # (venues, sides): M a day bought, and sold, in each hedge venue
    reward: Floats  # (): bps·M a day


def dynamics(market: Market, y: Floats, markups: Floats, speeds: Floats) -> PolicyDynamics:
    """Return the dynamics of markups δ (inventories, streams, sides, sizes) and hedge speeds ξ.

    The reward is the integrand of the paper's objective, just before Eq. 1, without market impact:
    z·δ·λ·f(δ) summed over channels, less ψξ + ηξ^(1+φ) over venues, plus y′μ − ½·1e-4·γ·y′Σy.
    """
    by_stream = market.intensity * fill_probability(
        market.alpha[:, None], market.beta[:, None], markups
    )
    net_markups = markups - market.markout[:, None]
    fees = np.einsum("nkst,nkst,t->n", by_stream, net_markups, market.sizes)
    fills = np.zeros((len(y), len(market.pairs), *markups.shape[2:]))
    for stream, pair in enumerate(market.stream_pair):
        fills[:, pair] += by_stream[:, stream]
    costs = (each[market.has_venue, None] for each in (market.psi, market.eta, market.phi))
    hedge_cost = (speeds * cost_per_m(speeds, *costs)).sum(axis=(1, 2))
    charge = market.risk_charge * curvature_along(y, market.covariance)
    return PolicyDynamics(fills, speeds, fees - hedge_cost + y @ market.drift - charge)


def dynamics_of(policy: Policy, y: Floats) -> PolicyDynamics:
    """Return a policy's dynamics at the inventories `y`. It must have no desk rules."""
    rates = policy.hedge_rates_at(y)[:, policy.market.has_venue]
    speeds = np.maximum(np.stack([rates, -rates], axis=-1), 0)
    return dynamics(policy.market, y, policy.markups_at(y), speeds)


def resting_point(market: Market, drift: Floats | None = None) -> Floats:
    """Return (1e-4·γΣ)⁻¹μ, the inventory whose drift less its charge for risk is greatest.

    `drift` replaces the market's own μ, and may have a row for each of several.
    """
    charge = BPS * market.risk_aversion * market.covariance
    return np.linalg.lstsq(charge, (market.drift if drift is None else drift).T)[0].T.astype(float)


def centred(riccati: Policy) -> QuadraticValue:
    """Return Riccati's θ, moved to peak at the resting point. One-way flow can put it far off."""
    A = riccati.value.A
    return QuadraticValue(A, -2 * A @ resting_point(riccati.market))
