"""Where the inventory rests, and θ's slope there, if clients dealt a steady flow with no chance."""

from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers.dynamics import resting_point
from fxmm_core.dealer.solvers.refined.trades import Trades

_STEPS = 40


class SteadyFlow(NamedTuple):
    rest: Floats  # M
    slope: Floats  # bps
    hedged: Floats  # M a day that hedging buys

    @classmethod
    def of(cls, riccati: Policy) -> "SteadyFlow":
        """Share the clients' net flow between skew and hedging, at the least cost.

        A steady hedge moves the price, which acts on the book as a drift does. At low γ that
        carries the resting point far from flat.
        """
        market, impact = riccati.market, riccati.hedging_impact
        rest, slope = resting_point(market), np.zeros_like(impact)
        if not (np.diff(market.intensity, axis=1).any() or rest.any()):
            return cls(rest, slope, np.zeros_like(rest))
        trades, venue = Trades.of(market), market.has_venue
        legs, psi, eta, phi = (
            each[venue] for each in (market.legs, market.psi, market.eta, market.phi)
        )
        by_drift = resting_point(market, np.eye(len(rest)))
        speeds = np.full(len(legs), trades.sizes @ trades.flat_fills(0 * by_drift))
        response = trades.steepest_response
        for _ in range(_STEPS):
            # Each step takes every hedge's speed to be in proportion to its signal.
            ease = speeds / (psi + (1 + phi) * eta * speeds**phi + 1e-12)
            hedging = (legs.T * ease) @ legs
            clients = trades.best_quotes(-trades.moves @ slope[:, None])[0][:, 0] @ trades.moves
            gap = clients + hedging @ (slope + impact * rest)
            slope = slope - np.linalg.solve(response + hedging, gap)
            hedges = ease * (legs @ (slope + impact * rest))
            shift = (market.drift + impact * (hedges @ legs)) @ by_drift - rest
            speeds, rest = np.abs(hedges), rest + shift
            slope = slope - np.linalg.solve(response + hedging, hedging @ (impact * shift))
        return cls(rest, slope, hedges @ legs)
