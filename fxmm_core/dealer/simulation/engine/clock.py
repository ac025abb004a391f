"""Moves the market and the policy on to a new tick of the day."""

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.engine.value import pair_curvature
from fxmm_core.support.compiling import inlined


@inlined
def open_tick(dealer: Dealer, tick: int, y: Floats) -> float:
    """Copy a tick's market into `dealer`. Return the variance y′Σₑy of any event that opens it."""
    clock, n = dealer.market_clock, len(dealer.B)
    slot, event, variance = clock.slot[tick], clock.event[tick], 0.0
    for venue in range(len(dealer.psi)):
        dealer.true_psi[venue] = clock.psi[slot, venue]
        dealer.true_eta[venue] = clock.eta[slot, venue]
    for i in range(n):
        dealer.true_drift[i] = clock.drift[tick, i]
        for j in range(n):
            dealer.true_covariance[i, j] = clock.covariance[slot, i, j]
            if event >= 0:
                variance += y[i] * clock.event_covariance[event, i, j] * y[j]
    return variance


@inlined
def follow_schedule(dealer: Dealer, tick: int) -> None:
    """Copy a tick's policy into `dealer`, and update what depends on it."""
    day, n = dealer.policy_clock, len(dealer.B)
    for i in range(n):
        dealer.B[i], dealer.hedging_impact[i] = day.B[tick, i], day.hedging_impact[tick, i]
        for j in range(n):
            dealer.A[i, j] = day.A[tick, i, j]
    ridges = day.weights.shape[1] - len(dealer.curves.bowls)
    for k in range(day.weights.shape[1]):
        if k < ridges:
            dealer.curves.ridges[2, k] = day.weights[tick, k]
        else:
            dealer.curves.bowls[k - ridges, 1] = day.weights[tick, k]
    near_A, slot = day.near_A[tick], day.slot[tick]
    for venue in range(len(dealer.psi)):
        base, quote = dealer.base[venue], dealer.quote[venue]
        stiffness = 2 * pair_curvature(near_A, base, quote)
        for i in (base, quote):
            if i < n:
                stiffness -= dealer.hedging_impact[i] * (1 - BPS * day.near_B[tick, i])
        dealer.stiffness[venue] = max(stiffness, 0.0)
        dealer.psi[venue], dealer.eta[venue] = day.psi[slot, venue], day.eta[slot, venue]
        dealer.threshold[venue] = dealer.psi[venue] + dealer.min_clip * dealer.stiffness[venue]
