"""The compiled event loop.

It repeats the quoting and hedging formulas of `Policy`, and a test holds the two together. The
kernels share one file because numba's disk cache misses changes to a callee in another.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from fxmm_core.conventions.units import BPS, SECONDS_PER_DAY, Floats
from fxmm_core.policy.rules import AT_LIMIT
from fxmm_core.simulation.state import Dealer, Journal, Ledger, Scratch
from fxmm_core.simulation.tape import TICK_SECONDS, Requests

Kernel = TypeVar("Kernel", bound=Callable[..., object])

# Hedging nears the region's edge without ever arriving. This close, in bps, it has arrived.
_ARRIVED = 1e-7


def _compiled(function: Kernel) -> Kernel:
    # Kernels allocate nothing, so they do without reference counts, which take a fifth of the time.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(Kernel, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write the cache
        return cast(Kernel, numba.njit(**options)(function))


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
def _skewed_markup(dealer: Dealer, channel: int, lean: float) -> float:
    unskewed = dealer.unskewed[channel]
    if dealer.skew_share >= 0:
        free = unskewed + dealer.skew_share * lean
    else:
        cost, beta = lean + dealer.flat_cost[channel], dealer.beta[channel]
        free = cost + (1 + wright_omega(-dealer.alpha[channel] - beta * cost - 1)) / beta
    return float(min(max(free, unskewed - dealer.max_skew), unskewed + dealer.max_skew))


@_inlined
def _room(limit: Floats, y: Floats, bought: int, sold: int) -> float:
    return float(min(limit[bought] - y[bought], limit[sold] + y[sold]))


@_inlined
def markup(dealer: Dealer, channel: int, y: Floats, gradient: Floats) -> float:
    """NaN where the dealer does not quote."""
    bought, sold = dealer.bought[channel], dealer.sold[channel]
    lean = gradient[sold] - gradient[bought]
    quoted = _skewed_markup(dealer, channel, lean)
    if dealer.min_spread > 0:
        spread = quoted + _skewed_markup(dealer, channel, -lean)
        quoted += max(dealer.min_spread - spread, 0.0) / 2
    quoted = max(quoted, dealer.min_markup)
    too_large = dealer.size[channel] > _room(dealer.limit, y, bought, sold) + AT_LIMIT
    return math.nan if too_large or math.isnan(dealer.unskewed[channel]) else quoted


@_inlined
def _hedge_room(dealer: Dealer, y: Floats, venue: int, direction: float) -> float:
    base, quote = dealer.base[venue], dealer.quote[venue]
    bought, sold = (base, quote) if direction > 0 else (quote, base)
    return max(_room(dealer.limit, y, bought, sold), 0.0)


@_inlined
def set_hedge_rates(
    dealer: Dealer, y: Floats, gradient: Floats, pull: Floats, rates: Floats, limited: bool
) -> bool:
    """Fill in `rates`, and say whether any venue trades. `pull` is scratch space."""
    for i in range(len(dealer.B)):
        pull[i] = gradient[i] + dealer.hedging_impact[i] * y[i] * (1 + BPS * gradient[i])
    hedging = False
    for venue in range(len(rates)):
        signal = pull[dealer.base[venue]] - pull[dealer.quote[venue]]
        rates[venue] = 0.0
        if abs(signal) - dealer.threshold[venue] > _ARRIVED:
            rate = math.copysign(abs(signal) - dealer.psi[venue], signal) / (2 * dealer.eta[venue])
            if limited:
                rate *= _hedge_room(dealer, y, venue, signal) > AT_LIMIT
            rates[venue] = rate
            hedging |= rate != 0
    return hedging


@_inlined
def _move(dealer: Dealer, y: Floats, venue: int, amount: float) -> None:
    y[dealer.base[venue]] += amount
    y[dealer.quote[venue]] -= amount


@_inlined
def _book_holding(ledger: Ledger, y: Floats, days: float) -> None:
    for i in range(len(ledger.first_moment)):
        held = y[i] * days
        ledger.first_moment[i] += held
        for j in range(len(ledger.first_moment)):
            ledger.second_moment[i, j] += held * y[j]


@_inlined
def _order_clips(dealer: Dealer, ledger: Ledger, rates: Floats, days: float) -> None:
    """An order is at least a clip. It can speed up, but never slows down or stops short."""
    for venue in range(len(rates)):
        if rates[venue] != 0:
            side, speed = int(rates[venue] < 0), abs(rates[venue])
            left = ledger.order_left[venue, side]
            ledger.order_left[venue, side] = max(left if left else dealer.min_clip, speed * days)
            ledger.order_rate[venue, side] = max(ledger.order_rate[venue, side], speed)


@_inlined
def _order_cover(dealer: Dealer, ledger: Ledger, channel: int) -> None:
    """Hedge a client's trade back to back. Less than a clip waits for the next trade."""
    for venue in range(len(dealer.psi)):
        share = dealer.routes[dealer.pair[channel], venue]
        if share != 0:
            side = int(share * dealer.sign[channel] > 0)
            left = ledger.order_left[venue, side] + dealer.size[channel]
            ledger.order_left[venue, side] = left
            if left >= dealer.min_clip or ledger.order_rate[venue, side] > 0:
                ledger.order_rate[venue, side] = left / dealer.cover_days


@_compiled
def _work_orders(
    dealer: Dealer, ledger: Ledger, rates: Floats, days: float, trades: Floats
) -> tuple[int, bool]:
    """Trade the open orders for one step. Returns the count of trades, and if any is left."""
    _order_clips(dealer, ledger, rates, days)
    count, working = 0, False
    for venue in range(len(rates)):
        for side in range(2):
            speed, sign = ledger.order_rate[venue, side], 1.0 - 2 * side
            if speed > 0:
                room = _hedge_room(dealer, ledger.inventory, venue, sign)
                amount = min(speed * days, ledger.order_left[venue, side], room)
                _move(dealer, ledger.inventory, venue, sign * amount)
                trades[count, 0], trades[count, 1] = venue, sign * speed
                trades[count, 2] = sign * amount
                count += 1
                ledger.order_left[venue, side] -= amount
                if ledger.order_left[venue, side] <= AT_LIMIT:
                    ledger.order_left[venue, side] = ledger.order_rate[venue, side] = 0.0
                else:
                    working = True
    return count, working


@_inlined
def _trade_rates(dealer: Dealer, y: Floats, rates: Floats, days: float, trades: Floats) -> int:
    """Hedge at `rates` for one step. Each row of `trades` gets a venue, a rate and an amount."""
    count = 0
    for venue in range(len(rates)):
        if rates[venue] != 0:
            amount = rates[venue] * days
            room = _hedge_room(dealer, y, venue, amount)
            amount = math.copysign(min(abs(amount), room), amount)
            _move(dealer, y, venue, amount)
            trades[count, 0], trades[count, 1], trades[count, 2] = venue, rates[venue], amount
            count += 1
    return count


@_inlined
def _book_step(
    dealer: Dealer, ledger: Ledger, trades: Floats, count: int, before: Floats, days: float
) -> float:
    """Book a step's hedges, and return what they earned. `before` becomes the mean inventory."""
    earned = 0.0
    for n in range(count):
        venue, volume = int(trades[n, 0]), abs(trades[n, 2])
        cost = volume * (dealer.true_psi[venue] + dealer.true_eta[venue] * abs(trades[n, 1]))
        ledger.hedge_volume[venue] += volume
        ledger.hedge_cost[venue] += cost
        earned -= cost
    for i in range(len(dealer.B)):
        bought = ledger.inventory[i] - before[i]
        before[i] += bought / 2
        impact = dealer.true_impact[i] * before[i] * bought
        ledger.impact[i] += impact
        earned += impact
    _book_holding(ledger, before, days)
    return earned


@_inlined
def _drift_so_far(dealer: Dealer, ledger: Ledger) -> float:
    total = 0.0
    for i in range(len(dealer.B)):
        total += dealer.true_drift[i] * ledger.first_moment[i]
    return total


@_compiled
def advance(
    dealer: Dealer,
    ledger: Ledger,
    requests: Requests,
    now: float,
    until: float,
    journal: Journal,
    scratch: Scratch,
) -> int:
    """Trade from `now`, a tick, to `until`. Returns the number of hedges written to the journal.

    Requests are handled at their exact times. Hedging between them takes midpoint steps, or works
    orders where there is a minimum clip or back-to-back hedging.
    """
    y = ledger.inventory
    gradient, pull, middle, rates, trades = scratch
    by_order = dealer.min_clip > 0 or dealer.cover_days > 0
    request = logged = 0
    set_gradient(dealer, y, gradient)
    outside = set_hedge_rates(dealer, y, gradient, pull, rates, dealer.has_limits)
    working = False
    for venue in range(len(rates)):
        working |= ledger.order_rate[venue, 0] + ledger.order_rate[venue, 1] > 0

    for tick in range(len(journal.earned)):
        for i in range(len(dealer.B)):
            journal.inventory[tick, i] = y[i]
        earned, first_inside = -_drift_so_far(dealer, ledger), math.inf
        tick_end = min(now + TICK_SECONDS, until)
        while True:
            asked = request < len(requests.time) and requests.time[request] < tick_end
            event = requests.time[request] if asked else tick_end
            wait = event - now
            while (outside or working) and wait > 0:
                step = min(wait, dealer.step_seconds)
                days = step / SECONDS_PER_DAY
                if outside:
                    ledger.outside[0] += days
                else:
                    first_inside = min(first_inside, event - wait)
                for i in range(len(y)):
                    middle[i] = y[i]
                if by_order:
                    count, working = _work_orders(dealer, ledger, rates, days, trades)
                else:
                    for venue in range(len(rates)):
                        if rates[venue] != 0:
                            _move(dealer, middle, venue, rates[venue] * days / 2)
                    set_gradient(dealer, middle, gradient)
                    set_hedge_rates(dealer, middle, gradient, pull, rates, False)
                    for i in range(len(y)):
                        middle[i] = y[i]
                    count = _trade_rates(dealer, y, rates, days, trades)
                earned += _book_step(dealer, ledger, trades, count, middle, days)
                for n in range(min(count, len(journal.hedges) - logged)):
                    journal.hedges[logged, 0], journal.hedges[logged, 1] = event - wait, step
                    for column in range(3):
                        journal.hedges[logged, 2 + column] = trades[n, column]
                    logged += 1
                set_gradient(dealer, y, gradient)
                outside = set_hedge_rates(dealer, y, gradient, pull, rates, dealer.has_limits)
                wait -= step
            if wait > 0:
                first_inside = min(first_inside, event - wait)
                _book_holding(ledger, y, wait / SECONDS_PER_DAY)
            now = event
            if not asked:
                break

            channel = requests.channel[request]
            quoted = markup(dealer, channel, y, gradient)
            ledger.requests[channel] += 1
            journal.dealt[request] = math.nan
            if quoted <= requests.threshold[request]:
                size = dealer.size[channel]
                y[dealer.bought[channel]] += size
                y[dealer.sold[channel]] -= size
                ledger.fills[channel] += 1
                ledger.fees[channel] += size * quoted
                earned += size * quoted
                journal.dealt[request] = quoted
                if dealer.cover_days > 0:
                    _order_cover(dealer, ledger, channel)
                    working = True
                set_gradient(dealer, y, gradient)
                outside = set_hedge_rates(dealer, y, gradient, pull, rates, dealer.has_limits)
            request += 1
        journal.earned[tick] = earned + _drift_so_far(dealer, ledger)
        journal.first_inside[tick] = first_inside
    return logged
