"""The hedge rates ξ of equation (3), and one step of trading at them."""

import math

from fxmm_core.conventions.units import BPS, SECONDS_PER_DAY, Floats
from fxmm_core.dealer.policy.hedging import MAX_SPEED
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.engine.quoting import room
from fxmm_core.support.compiling import inlined

# Hedging nears the region's edge without ever arriving. This close, in bps, it has arrived.
_ARRIVED = 1e-7
_LOG_MAX_SPEED = math.log(MAX_SPEED)
_SHARE_PER_STEP = 0.3  # the largest share of its speed that hedging may lose in an adaptive step


@inlined
def set_hedge_rates(
    dealer: Dealer, y: Floats, gradient: Floats, gain: Floats, rates: Floats, limited: bool
) -> bool:
    """Fill in each venue's rate ξ in M a day, and return whether any venue trades.

        gain = g + k∘y∘(1 + 1e-4·g)    bps from buying 1 M of each currency; also filled in
        q = e·gain                     the signal of the venue's pair
        ξ = sign(q)·((|q| − ψ) / ((1 + φ)·η))^(1/φ), or zero until |q| passes its threshold

    If `limited`, a venue also stops at a position limit.
    """
    for i in range(len(dealer.B)):
        gain[i] = gradient[i] + dealer.hedging_impact[i] * y[i] * (1 + BPS * gradient[i])
    hedging = False
    for venue in range(len(rates)):
        signal = gain[dealer.base[venue]] - gain[dealer.quote[venue]]
        rates[venue] = 0.0
        if abs(signal) - dealer.threshold[venue] > _ARRIVED:
            phi = dealer.phi[venue]
            rate = (abs(signal) - dealer.psi[venue]) / ((1 + phi) * dealer.eta[venue])
            if phi != 1:
                rate = math.exp(min(max(math.log(rate) / phi, -_LOG_MAX_SPEED), _LOG_MAX_SPEED))
            rate = math.copysign(rate, signal)
            if limited:
                rate *= hedge_room(dealer, y, venue, signal) > AT_LIMIT
            rates[venue] = rate
            hedging |= rate != 0
    return hedging


@inlined
def trade_at_rates(dealer: Dealer, y: Floats, rates: Floats, days: float, trades: Floats) -> int:
    """Hedge at `rates` for one step. Write each trade to a row of `trades`, and count them."""
    count = 0
    for venue in range(len(rates)):
        if rates[venue] != 0:
            amount = rates[venue] * days
            most = hedge_room(dealer, y, venue, amount)
            amount = math.copysign(min(abs(amount), most), amount)
            buy_pair(dealer, y, venue, amount)
            trades[count, 0], trades[count, 1], trades[count, 2] = venue, rates[venue], amount
            count += 1
    return count


@inlined
def adaptive_step(dealer: Dealer, gain: Floats, rates: Floats) -> float:
    """Return a step, in seconds, in which no venue loses more than a set share of its speed.

    A venue slows at the relative rate stiffness·|ξ| / (φ·(|q| − ψ)). The sum over venues bounds
    how fast they can slow one another. At the top speed, a step may instead go part of the way to
    where the venue starts to slow.
    """
    slowing = 1e-300  # never zero, since it divides
    for venue in range(len(rates)):
        speed = abs(rates[venue])
        if speed > 0:
            excess = abs(gain[dealer.base[venue]] - gain[dealer.quote[venue]]) - dealer.psi[venue]
            phi = dealer.phi[venue]
            slack = phi * excess
            if phi != 1 and speed > 0.99 * MAX_SPEED:
                slack = max(slack, excess - (1 + phi) * dealer.eta[venue] * MAX_SPEED**phi)
            slowing += dealer.stiffness[venue] * speed / slack
    return min(dealer.step_seconds, SECONDS_PER_DAY * _SHARE_PER_STEP / slowing)


@inlined
def hedge_room(dealer: Dealer, y: Floats, venue: int, direction: float) -> float:
    """Return the M that the position limits let a venue buy, or sell if `direction` is negative."""
    base, quote = dealer.base[venue], dealer.quote[venue]
    bought, sold = (base, quote) if direction > 0 else (quote, base)
    return max(room(dealer.limit, y, bought, sold), 0.0)


@inlined
def buy_pair(dealer: Dealer, y: Floats, venue: int, amount: float) -> None:
    y[dealer.base[venue]] += amount
    y[dealer.quote[venue]] -= amount
