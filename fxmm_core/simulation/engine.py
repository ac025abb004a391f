"""The compiled event loop.

It repeats the quoting and hedging formulas of `Policy`, and a test holds the two together. The
kernels share one file because numba's disk cache misses changes to a callee in another.
"""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from fxmm_core.conventions.units import BPS, SECONDS_PER_DAY, Floats
from fxmm_core.simulation.state import Dealer, Ledger
from fxmm_core.simulation.tape import TICK_SECONDS, Requests

Kernel = TypeVar("Kernel", bound=Callable[..., object])

# Hedging nears the region's edge without ever arriving. This close, in bps, it has arrived.
_ARRIVED = 1e-7


def _compiled(function: Kernel) -> Kernel:
    try:
        return cast(Kernel, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # nowhere to write the cache
        return cast(Kernel, numba.njit(nogil=True, error_model="numpy")(function))


def _inlined(function: Kernel) -> Kernel:
    return cast(Kernel, numba.njit(inline="always", error_model="numpy")(function))


@_inlined
def wright_omega(x: float) -> float:
    """The ω with ω + ln ω = x: a rough guess, then two of Fritsch's fourth-order steps."""
    if x < -36:
        return math.exp(x)
    omega = x - math.log(x) + 0.3 if x > 2 else math.log1p(math.exp(x))
    for _ in range(2):
        gap = x - omega - math.log(omega)
        q = 2 * (1 + omega) * (1 + omega + 2 * gap / 3)
        omega *= 1 + gap / (1 + omega) * (q - gap) / (q - 2 * gap)
    return omega


@_inlined
def set_gradient(dealer: Dealer, y: Floats, gradient: Floats) -> None:
    for i in range(len(dealer.B)):
        total = 0.0
        for j in range(len(dealer.B)):
            total += dealer.A[i, j] * y[j]
        gradient[i] = -(2 * total + dealer.B[i])


@_inlined
def markup(dealer: Dealer, channel: int, gradient: Floats) -> float:
    cost = gradient[dealer.sold[channel]] - gradient[dealer.bought[channel]]
    cost += dealer.size_cost[channel]
    beta = dealer.beta[channel]
    return float(cost + (1 + wright_omega(-dealer.alpha[channel] - beta * cost - 1)) / beta)


@_inlined
def set_hedge_rates(
    dealer: Dealer, y: Floats, gradient: Floats, pull: Floats, rates: Floats
) -> bool:
    """Fill in `rates`, and say whether any venue trades. `pull` is scratch space."""
    for i in range(len(dealer.B)):
        pull[i] = gradient[i] + dealer.hedging_impact[i] * y[i] * (1 + BPS * gradient[i])
    hedging = False
    for venue in range(len(rates)):
        signal = pull[dealer.base[venue]] - pull[dealer.quote[venue]]
        excess = abs(signal) - dealer.psi[venue]
        rates[venue] = 0.0
        if excess > _ARRIVED:
            rates[venue] = math.copysign(excess, signal) / (2 * dealer.eta[venue])
            hedging = True
    return hedging


@_inlined
def _hedge(dealer: Dealer, rates: Floats, days: float, y: Floats) -> None:
    for venue in range(len(rates)):
        if rates[venue] != 0:
            y[dealer.base[venue]] += rates[venue] * days
            y[dealer.quote[venue]] -= rates[venue] * days


@_inlined
def _book_holding(ledger: Ledger, y: Floats, days: float) -> None:
    for i in range(len(ledger.first_moment)):
        held = y[i] * days
        ledger.first_moment[i] += held
        for j in range(len(ledger.first_moment)):
            ledger.second_moment[i, j] += held * y[j]


@_inlined
def _book_hedging(dealer: Dealer, ledger: Ledger, rates: Floats, y: Floats, days: float) -> None:
    for venue in range(len(rates)):
        speed = abs(rates[venue])
        if speed != 0:
            ledger.hedge_volume[venue] += speed * days
            ledger.hedge_cost[venue] += (
                speed * days * (dealer.psi[venue] + dealer.eta[venue] * speed)
            )
            for i, sign in ((dealer.base[venue], 1.0), (dealer.quote[venue], -1.0)):
                if i < len(ledger.impact):
                    ledger.impact[i] += dealer.true_impact[i] * y[i] * sign * rates[venue] * days


@_compiled
def advance(dealer: Dealer, ledger: Ledger, requests: Requests, now: float, until: float) -> Floats:
    """Trade from `now`, a tick, to `until`. Returns the inventory at the start of each tick.

    Requests are handled at their exact times. Hedging between them takes midpoint steps.
    """
    y = ledger.inventory
    gradient, pull, middle = np.zeros(len(y)), np.zeros(len(y)), np.zeros(len(y))
    rates = np.zeros(len(dealer.psi))
    samples = np.empty((math.ceil((until - now) / TICK_SECONDS), len(dealer.B)))
    request = np.searchsorted(requests.time, now)
    set_gradient(dealer, y, gradient)
    hedging = set_hedge_rates(dealer, y, gradient, pull, rates)

    for tick in range(len(samples)):
        for i in range(len(dealer.B)):
            samples[tick, i] = y[i]
        tick_end = min(now + TICK_SECONDS, until)
        while True:
            asked = request < len(requests.time) and requests.time[request] < tick_end
            event = requests.time[request] if asked else tick_end
            wait = event - now
            while hedging and wait > 0:
                step = min(wait, dealer.step_seconds)
                days = step / SECONDS_PER_DAY
                for i in range(len(y)):
                    middle[i] = y[i]
                _hedge(dealer, rates, days / 2, middle)
                set_gradient(dealer, middle, gradient)
                set_hedge_rates(dealer, middle, gradient, pull, rates)
                _book_holding(ledger, middle, days)
                _book_hedging(dealer, ledger, rates, middle, days)
                _hedge(dealer, rates, days, y)
                set_gradient(dealer, y, gradient)
                hedging = set_hedge_rates(dealer, y, gradient, pull, rates)
                wait -= step
            if wait > 0:
                _book_holding(ledger, y, wait / SECONDS_PER_DAY)
            now = event
            if not asked:
                break

            channel = requests.channel[request]
            quoted = markup(dealer, channel, gradient)
            if quoted <= requests.threshold[request]:
                size = dealer.size[channel]
                y[dealer.bought[channel]] += size
                y[dealer.sold[channel]] -= size
                ledger.fills[channel] += 1
                ledger.fees[channel] += size * quoted
                set_gradient(dealer, y, gradient)
                hedging = set_hedge_rates(dealer, y, gradient, pull, rates)
            request += 1
    return samples
