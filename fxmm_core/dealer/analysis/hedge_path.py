"""How much a policy deals in each pair to get back inside its region, if no client comes."""

import threading

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import ASK, BID
from fxmm_core.dealer.policy import rules
from fxmm_core.dealer.policy.policy import Policy

_ARRIVED = 1e-6  # of the first distance to the region, which hedging nears without ever reaching
_RAMP = 1e-3  # of that distance, or in M at a position limit
_NOISE = 1e-9  # of the book. The solver's rounding leaves less in a pair that never deals
_FARTHEST = 1e4  # times the book and the largest trade. Hedging that goes further never ends
_MOST_STEPS = 3000
_ONE_AT_A_TIME = threading.Lock()  # before SciPy 1.17, LSODA keeps its state in globals


def amounts_to_region(policy: Policy, y: Floats) -> Floats:
    """Return the M bought of each pair from a book to the region's edge, or NaN if it has none.

    This follows dy/dt = Σ ξ(y)·e with the policy held at its time of day. Only the path matters, so
    time is rescaled to make the distance to the region fall at a like pace for every φ.
    """
    from scipy.integrate import LSODA  # slow to import, and only a ticket needs it

    market = policy.market
    if not policy.hedge_rates_at(y).any():
        return np.zeros(len(market.pairs))
    first = float(_excess(policy, y, policy.hedge_rates_at(y)).max())
    scale = float(np.abs(y).max() + market.sizes.min())
    farthest = _FARTHEST * (scale + market.sizes.max())

    def pace(bought: Floats) -> Floats:
        books = y + bought @ market.legs
        rates = policy.hedge_rates_at(books)
        # A minimum clip or a limit stops a pair at full speed. A short ramp lets it slide along
        # that edge, where the other pairs would otherwise switch it on and off without end.
        distances = _excess(policy, books, rates) / first
        if market.has_limits:
            room = rules.room(market, books)
            room = np.where(rates > 0, room[..., BID], room[..., ASK])
            distances = np.minimum(distances, np.maximum(room, 0) / scale)
        if market.has_limits or market.rules.min_clip:
            rates = rates * np.minimum(distances / _RAMP, 1)
        distance = distances.max(axis=-1, keepdims=True)
        if not market.has_quadratic_costs:
            rates = _within_reach(rates, distances / np.where(distance > 0, distance, 1))
        speed = np.abs(rates).sum(axis=-1, keepdims=True)
        return scale * distance * rates / np.where(speed > 0, speed, 1)

    def jacobian(_: float, bought: Floats) -> Floats:
        step = 1e-9 * scale
        return (pace(bought + step * np.eye(len(bought))) - pace(bought)).T / step

    with _ONE_AT_A_TIME:
        path = LSODA(
            lambda _, bought: pace(bought),
            0,
            np.zeros(len(market.pairs)),
            np.inf,
            first_step=1e-6,
            rtol=1e-6,
            atol=1e-7 * scale,
            jac=jacobian,
        )
        for steps in range(_MOST_STEPS):
            path.step()
            if path.status == "failed" or np.abs(path.y).max() > farthest:
                break
            near = _ARRIVED if steps < _MOST_STEPS / 3 else _RAMP  # on a path that crawls
            if np.abs(pace(path.y)).sum() <= near * scale:
                return np.where(np.abs(path.y) > _NOISE * scale, path.y, 0.0)
    return np.full(len(market.pairs), np.nan)


def _within_reach(rates: Floats, shares: Floats) -> Floats:
    """Slow the pairs that are so much faster than the farthest that they stay on their edges.

    Pairs that differ in φ can differ in speed by more than the solver resolves. Such a pair now
    trails its edge a little. `shares` are the distances, over the largest of them.
    """
    farthest_speed = (np.abs(rates) * shares**8).sum(axis=-1, keepdims=True)
    most = farthest_speed * shares / _RAMP
    return np.clip(rates, -most, most)


def _excess(policy: Policy, y: Floats, rates: Floats) -> Floats:
    """Return the bps by which the signal of each pair that is being hedged passes its threshold."""
    return np.where(rates != 0, np.abs(policy.hedge_signals(y)) - policy.hedge_thresholds, 0)
