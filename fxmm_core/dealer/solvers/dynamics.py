"""What a policy earns at each inventory, and how it moves the inventory."""

from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.dealer.policy.hedging import cost_per_m
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import QuadraticValue, curvature_along


class Dynamics(NamedTuple):
    """Each has a row for each inventory. Rates are per day."""

    fills: Floats  # (pairs, sides, sizes)
    speeds: Floats  # (venues, sides): of hedging, in M
    reward: Floats  # the objective's rate but for market impact, in bps·M


def dynamics(market: Market, y: Floats, markups: Floats, speeds: Floats) -> Dynamics:
    by_stream = market.intensity * fill_probability(
        market.alpha[:, None], market.beta[:, None], markups
    )
    kept = markups - market.adverse_move[:, None, None]
    fees = np.einsum("nkst,nkst,t->n", by_stream, kept, market.sizes)
    fills = np.zeros((len(y), len(market.pairs), *markups.shape[2:]))
    for stream, pair in enumerate(market.stream_pair):
        fills[:, pair] += by_stream[:, stream]
    costs = (each[market.has_venue, None] for each in (market.psi, market.eta, market.phi))
    paid = (speeds * cost_per_m(speeds, *costs)).sum(axis=(1, 2))
    charge = market.risk_charge * curvature_along(y, market.covariance)
    return Dynamics(fills, speeds, fees - paid + y @ market.drift - charge)


def dynamics_of(policy: Policy, y: Floats) -> Dynamics:
    """For a policy with no desk rules."""
    rates = policy.hedge_rates_at(y)[:, policy.market.has_venue]
    speeds = np.maximum(np.stack([rates, -rates], axis=-1), 0)
    return dynamics(policy.market, y, policy.markups_at(y), speeds)


def resting_point(market: Market) -> Floats:
    """The inventory whose drift less its charge for risk is greatest."""
    charge = BPS * market.risk_aversion * market.covariance
    return np.linalg.lstsq(charge, market.drift)[0].astype(float)


def centred(riccati: Policy) -> QuadraticValue:
    """Riccati's value, moved to peak at the resting point. One-way flow can put its own far off."""
    A = riccati.value.A
    return QuadraticValue(A, -2 * A @ resting_point(riccati.market))
