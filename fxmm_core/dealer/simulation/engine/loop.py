"""The event loop: ticks, the requests within each tick, and the hedging between requests."""

import math

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, TICKS_PER_DAY
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.engine.accounting import (
    book_hedges,
    book_holding,
    close_day,
    drift_so_far,
    variance_so_far,
)
from fxmm_core.dealer.simulation.engine.clock import follow_schedule, open_tick
from fxmm_core.dealer.simulation.engine.desk import order_desk_hedges, set_desk_lean
from fxmm_core.dealer.simulation.engine.hedging import (
    adaptive_step,
    buy_pair,
    set_hedge_rates,
    trade_at_rates,
)
from fxmm_core.dealer.simulation.engine.orders import order_cover, work_orders
from fxmm_core.dealer.simulation.engine.quoting import markup
from fxmm_core.dealer.simulation.engine.strategy import ask_hedges, ask_markup
from fxmm_core.dealer.simulation.engine.value import set_gradient
from fxmm_core.dealer.simulation.state import Journal, Ledger, Scratch
from fxmm_core.dealer.simulation.tape import Requests
from fxmm_core.support.compiling import compiled

_INSTANT = 1e-5  # seconds; more than any rounding of the time


@compiled
def advance(
    dealer: Dealer,
    ledger: Ledger,
    requests: Requests,
    now: float,
    until: float,
    journal: Journal,
    scratch: Scratch,
) -> int:
    """Trade from `now` to `until`, and return the number of hedges written to the journal.

    Times are in seconds, and `now` is the start of a tick. Requests are handled at their exact
    times: a client deals if the markup is at most the request's threshold. Between requests,
    dy/dt = Σ ξ(y)·e is integrated by the midpoint rule, or else open orders are worked. A
    strategy's rates hold until it is next asked.
    """
    y, follows_clock = ledger.inventory, dealer.market_clock.runs
    gradient, gain, midpoint, after_trade, rates, trades = scratch
    request = logged = 0
    curved_value = 0.0  # the curved part of θ(y)
    outside = working = False  # outside the internalization region; working an order
    asks, due = dealer.hedges_callback != 0, 0.0  # a strategy decides; when its hedges end
    for venue in range(len(rates)):
        working |= ledger.order_rate[venue, 0] + ledger.order_rate[venue, 1] > 0
    if dealer.desk.runs:
        working |= order_desk_hedges(dealer, ledger, after_trade)

    for tick in range(len(journal.earned)):
        for i in range(len(dealer.B)):
            journal.inventory[tick, i] = y[i]
        variance = open_tick(dealer, int(ledger.clock[0]), y) if follows_clock else 0.0
        variance -= variance_so_far(dealer, ledger)
        if dealer.policy_clock.runs:
            follow_schedule(dealer, int(ledger.clock[0]))
        if asks:
            outside, due = ask_hedges(dealer, rates, now), now + dealer.answer_seconds
        elif follows_clock or tick == 0:
            curved_value = set_gradient(dealer, y, gradient)
            outside = set_hedge_rates(dealer, y, gradient, gain, rates, dealer.has_limits)
        earned, drift, first_inside = 0.0, -drift_so_far(dealer, ledger), math.inf
        whole_tick, tick_end = now + TICK_SECONDS <= until, min(now + TICK_SECONDS, until)
        while True:
            has_request = request < len(requests.time) and requests.time[request] < tick_end
            event = requests.time[request] if has_request else tick_end
            wait = event - now
            while (outside or working) and wait > 0:
                longest = dealer.step_seconds
                if dealer.adaptive_steps:
                    longest = adaptive_step(dealer, gain, rates)
                elif asks:
                    longest = min(longest, max(due - (event - wait), _INSTANT))
                step = min(wait, longest)
                days = step / SECONDS_PER_DAY
                if outside:
                    ledger.outside[0] += days
                else:
                    first_inside = min(first_inside, event - wait)
                for i in range(len(y)):
                    midpoint[i] = y[i]
                if dealer.hedges_by_order:
                    count, working = work_orders(dealer, ledger, rates, days, trades)
                elif asks:
                    count = trade_at_rates(dealer, y, rates, days, trades)
                else:  # go half a step, and take the whole one at the rates found there
                    for venue in range(len(rates)):
                        if rates[venue] != 0:
                            buy_pair(dealer, midpoint, venue, rates[venue] * days / 2)
                    set_gradient(dealer, midpoint, gradient)
                    set_hedge_rates(dealer, midpoint, gradient, gain, rates, False)
                    for i in range(len(y)):
                        midpoint[i] = y[i]
                    count = trade_at_rates(dealer, y, rates, days, trades)
                # `midpoint` holds the step's opening inventory again, and comes back as its mean.
                earned += book_hedges(dealer, ledger, trades, count, midpoint, days)
                for n in range(min(count, len(journal.hedges) - logged)):
                    journal.hedges[logged, 0], journal.hedges[logged, 1] = event - wait, step
                    for column in range(3):
                        journal.hedges[logged, 2 + column] = trades[n, column]
                    logged += 1
                wait -= step
                if not asks:
                    curved_value = set_gradient(dealer, y, gradient)
                    outside = set_hedge_rates(dealer, y, gradient, gain, rates, dealer.has_limits)
                elif due - _INSTANT < event - wait < tick_end - _INSTANT:
                    outside = ask_hedges(dealer, rates, event - wait)
                    due = event - wait + dealer.answer_seconds
            if wait > 0:
                first_inside = min(first_inside, event - wait)
                book_holding(ledger, y, wait / SECONDS_PER_DAY)
            now = event
            if not has_request:
                break

            channel = requests.channel[request]
            if dealer.desk.runs:
                set_desk_lean(dealer, ledger, dealer.pair[channel])
            if asks:
                quoted = ask_markup(dealer, channel, y, now)
            else:
                quoted = markup(dealer, channel, y, curved_value, after_trade)
            ledger.requests[channel] += 1
            journal.quoted[request], journal.dealt[request] = quoted, math.nan
            if quoted <= requests.threshold[request]:
                size = dealer.size[channel]
                y[dealer.bought[channel]] += size
                y[dealer.sold[channel]] -= size
                ledger.books[dealer.pair[channel]] += dealer.sign[channel] * size
                ledger.fills[channel] += 1
                ledger.fees[channel] += size * quoted
                earned += size * quoted
                journal.dealt[request] = quoted
                if dealer.back_to_back:
                    order_cover(dealer, ledger, channel)
                    working = True
                if dealer.desk.runs:
                    working |= order_desk_hedges(dealer, ledger, after_trade)
                if asks:
                    outside, due = ask_hedges(dealer, rates, now), now + dealer.answer_seconds
                else:
                    curved_value = set_gradient(dealer, y, gradient)
                    outside = set_hedge_rates(dealer, y, gradient, gain, rates, dealer.has_limits)
            request += 1
        drift += drift_so_far(dealer, ledger)
        ledger.drift[0] += drift
        journal.variance[tick] = variance + variance_so_far(dealer, ledger)
        ledger.variance[0] += journal.variance[tick]
        if follows_clock and whole_tick:
            ledger.clock[0] = (ledger.clock[0] + 1) % TICKS_PER_DAY
            if ledger.clock[0] == 0 and dealer.market_clock.closes:
                earned -= close_day(dealer, ledger)
        journal.earned[tick] = earned + drift
        journal.first_inside[tick] = first_inside
    return logged
