"""The compiled event loop.

It repeats the quoting and hedging formulas of `Policy`, and a test holds the two together. The
kernels share one file because numba's disk cache misses changes to a callee in another.
"""

import math

from fxmm_core.conventions.units import BPS, SECONDS_PER_DAY, TICK_SECONDS, Floats
from fxmm_core.dealer.policy.hedging import FASTEST
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.dealer.simulation.state import Curves, Dealer, Journal, Ledger, Scratch
from fxmm_core.dealer.simulation.tape import Requests
from fxmm_core.support.compiling import compiled, inlined

# Hedging nears the region's edge without ever arriving. This close, in bps, it has arrived.
_ARRIVED = 1e-7
_LOG_FASTEST = math.log(FASTEST)
_SHARE_PER_STEP = 0.3  # of its speed, the most that hedging may lose in a step that adapts


@inlined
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


@inlined
def _spline(place: float, nodes: int) -> tuple[int, float]:
    """The first of the three nodes around a place, and its offset from the middle one."""
    place = min(max(place, 1.0), nodes - 2.0)
    node = int(place + 0.5)
    return node - 1, place - node


@inlined
def _spline_weight(n: int, t: float) -> tuple[float, float]:
    """With its slope."""
    if n == 1:
        return 0.75 - t * t, -2 * t
    slope = t + (n - 1) / 2
    return slope * slope / 2, slope


@compiled
def curved_part(curves: Curves, y: Floats, gradient: Floats, with_gradient: bool) -> float:
    """The value beyond the quadratic. If asked, its gradient is added to `gradient`."""
    n, total, first = len(curves.bowl_centre), 0.0, 0
    for d in range(len(curves.directions)):
        along, slope = 0.0, 0.0
        for i in range(n):
            along += curves.directions[d, i] * y[i]
        for row in range(first, curves.ridge_ends[d]):
            away = along - curves.ridges[row, 0]
            term = math.sqrt(curves.ridges[row, 1] + away * away)
            total -= curves.ridges[row, 2] * term
            if with_gradient:
                slope += curves.ridges[row, 2] * away / term
        first = curves.ridge_ends[d]
        for i in range(n if with_gradient else 0):
            gradient[i] -= slope * curves.directions[d, i]

    squared, slope = 0.0, 0.0
    for i in range(n):
        squared += (y[i] - curves.bowl_centre[i]) * _bowl_pull(curves, y, i)
    for row in range(len(curves.bowls)):
        term = math.sqrt(curves.bowls[row, 0] + max(squared, 0.0))
        total -= curves.bowls[row, 1] * term
        slope += curves.bowls[row, 1] / term
    for i in range(n if with_gradient else 0):
        gradient[i] -= slope * _bowl_pull(curves, y, i)

    if len(curves.heights):
        second = y[1] if n == 2 else 0.0
        row, s = _spline((y[0] - curves.corner[0]) / curves.step, curves.heights.shape[0])
        column, t = _spline((second - curves.corner[1]) / curves.step, curves.heights.shape[1])
        for a in range(3):
            across, across_slope = _spline_weight(a, s)
            for b in range(3):
                up, up_slope = _spline_weight(b, t)
                height = curves.heights[row + a, column + b]
                total += height * across * up
                if with_gradient:
                    gradient[0] += height * across_slope * up / curves.step
                    if n == 2:
                        gradient[1] += height * across * up_slope / curves.step
    return total


@inlined
def _bowl_pull(curves: Curves, y: Floats, i: int) -> float:
    pull = 0.0
    for j in range(len(curves.bowl_centre)):
        pull += curves.metric[i, j] * (y[j] - curves.bowl_centre[j])
    return pull


@inlined
def _quadratic_slope(dealer: Dealer, y: Floats, i: int) -> float:
    """Zero for the reference currency."""
    if i == len(dealer.B):
        return 0.0
    total = 0.0
    for j in range(len(dealer.B)):
        total += dealer.A[i, j] * y[j]
    return float(-(2 * total + dealer.B[i]))


@inlined
def set_gradient(dealer: Dealer, y: Floats, gradient: Floats) -> float:
    """Returns the curved part of the value, which quoting needs."""
    for i in range(len(dealer.B)):
        gradient[i] = _quadratic_slope(dealer, y, i)
    return curved_part(dealer.curves, y, gradient, True) if dealer.curved else 0.0


@inlined
def _curvature(A: Floats, i: int, j: int) -> float:
    """e′Ae for the pair of two currencies, of which one may be the reference."""
    i, j = min(i, j), max(i, j)
    return float(A[i, i] if j == len(A) else A[i, i] + A[j, j] - 2 * A[i, j])


@compiled
def _best_markup(alpha: float, beta: float, cost: float) -> float:
    return cost + (1 + wright_omega(-alpha - beta * cost - 1)) / beta


@inlined
def _skewed_markup(
    dealer: Dealer, channel: int, way: float, y: Floats, bent: float, trial: Floats
) -> float:
    """Of the channel, or with `way` −1 of its other side. `bent` is the curved part at `y`."""
    bought, sold, size = dealer.bought[channel], dealer.sold[channel], dealer.size[channel]
    lean = way * (_quadratic_slope(dealer, y, sold) - _quadratic_slope(dealer, y, bought))
    if dealer.curved:
        for i in range(len(y)):
            trial[i] = y[i]
        trial[bought] += way * size
        trial[sold] -= way * size
        lean += (bent - curved_part(dealer.curves, trial, trial, False)) / size
    unskewed = dealer.unskewed[channel]
    if dealer.skew_share >= 0:
        free = unskewed + dealer.skew_share * lean
    else:
        alpha, beta = dealer.alpha[channel], dealer.beta[channel]
        flat_cost = size * _curvature(dealer.A, bought, sold) + dealer.adverse_move[channel]
        free = _best_markup(alpha, beta, lean + flat_cost)
        if len(dealer.day.A) and dealer.max_skew < math.inf:
            unskewed = _best_markup(alpha, beta, flat_cost)
    return float(min(max(free, unskewed - dealer.max_skew), unskewed + dealer.max_skew))


@inlined
def _room(limit: Floats, y: Floats, bought: int, sold: int) -> float:
    return float(min(limit[bought] - y[bought], limit[sold] + y[sold]))


@inlined
def markup(dealer: Dealer, channel: int, y: Floats, bent: float, trial: Floats) -> float:
    """NaN where the dealer does not quote."""
    bought, sold = dealer.bought[channel], dealer.sold[channel]
    quoted = _skewed_markup(dealer, channel, 1.0, y, bent, trial)
    if dealer.min_spread > 0:
        spread = quoted + _skewed_markup(dealer, channel, -1.0, y, bent, trial)
        quoted += max(dealer.min_spread - spread, 0.0) / 2
    quoted = max(quoted, dealer.min_markup)
    too_large = dealer.size[channel] > _room(dealer.limit, y, bought, sold) + AT_LIMIT
    return math.nan if too_large or math.isnan(dealer.unskewed[channel]) else quoted


@inlined
def _hedge_room(dealer: Dealer, y: Floats, venue: int, direction: float) -> float:
    base, quote = dealer.base[venue], dealer.quote[venue]
    bought, sold = (base, quote) if direction > 0 else (quote, base)
    return max(_room(dealer.limit, y, bought, sold), 0.0)


@inlined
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
            phi = dealer.phi[venue]
            rate = (abs(signal) - dealer.psi[venue]) / ((1 + phi) * dealer.eta[venue])
            if phi != 1:
                rate = math.exp(min(max(math.log(rate) / phi, -_LOG_FASTEST), _LOG_FASTEST))
            rate = math.copysign(rate, signal)
            if limited:
                rate *= _hedge_room(dealer, y, venue, signal) > AT_LIMIT
            rates[venue] = rate
            hedging |= rate != 0
    return hedging


@inlined
def _move(dealer: Dealer, y: Floats, venue: int, amount: float) -> None:
    y[dealer.base[venue]] += amount
    y[dealer.quote[venue]] -= amount


@inlined
def _book_holding(ledger: Ledger, y: Floats, days: float) -> None:
    for i in range(len(ledger.first_moment)):
        held = y[i] * days
        ledger.first_moment[i] += held
        for j in range(len(ledger.first_moment)):
            ledger.second_moment[i, j] += held * y[j]


@inlined
def _order_clips(dealer: Dealer, ledger: Ledger, rates: Floats, days: float) -> None:
    """An order is at least a clip. It can speed up, but never slows down or stops short."""
    for venue in range(len(rates)):
        if rates[venue] != 0:
            side, speed = int(rates[venue] < 0), abs(rates[venue])
            left = ledger.order_left[venue, side]
            ledger.order_left[venue, side] = max(left if left else dealer.min_clip, speed * days)
            ledger.order_rate[venue, side] = max(ledger.order_rate[venue, side], speed)


@inlined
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


@compiled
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


@inlined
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


@inlined
def _book_step(
    dealer: Dealer, ledger: Ledger, trades: Floats, count: int, before: Floats, days: float
) -> float:
    """Book a step's hedges, and return what they earned. `before` becomes the mean inventory."""
    earned = 0.0
    for n in range(count):
        venue, volume = int(trades[n, 0]), abs(trades[n, 2])
        speed, phi = abs(trades[n, 1]), dealer.true_phi[venue]
        speed = speed if phi == 1 else speed**phi
        cost = volume * (dealer.true_psi[venue] + dealer.true_eta[venue] * speed)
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


@inlined
def _drift_so_far(dealer: Dealer, ledger: Ledger) -> float:
    total = 0.0
    for i in range(len(dealer.B)):
        total += dealer.true_drift[i] * ledger.first_moment[i]
    return total


@inlined
def _adapted_step(dealer: Dealer, pull: Floats, rates: Floats) -> float:
    """In seconds. The sum over venues bounds how fast they can slow one another.

    At the top speed, a step may instead go some way to where the venue starts to slow.
    """
    slowing = 1e-300
    for venue in range(len(rates)):
        speed = abs(rates[venue])
        if speed > 0:
            excess = abs(pull[dealer.base[venue]] - pull[dealer.quote[venue]]) - dealer.psi[venue]
            phi = dealer.phi[venue]
            room = phi * excess
            if phi != 1 and speed > 0.99 * FASTEST:
                room = max(room, excess - (1 + phi) * dealer.eta[venue] * FASTEST**phi)
            slowing += dealer.stiffness[venue] * speed / room
    return min(dealer.step_seconds, SECONDS_PER_DAY * _SHARE_PER_STEP / slowing)


@compiled
def follow_clock(dealer: Dealer, tick: int) -> None:
    day, n = dealer.day, len(dealer.B)
    for i in range(n):
        dealer.true_drift[i] = day.true_drift[tick, i]
    if not len(day.A):
        return
    for i in range(n):
        dealer.B[i], dealer.hedging_impact[i] = day.B[tick, i], day.hedging_impact[tick, i]
        for j in range(n):
            dealer.A[i, j] = day.A[tick, i, j]
    for venue in range(len(dealer.psi)):
        base, quote = dealer.base[venue], dealer.quote[venue]
        stiffness = 2 * _curvature(dealer.A, base, quote)
        for i in (base, quote):
            if i < n:
                stiffness -= dealer.hedging_impact[i] * (1 - BPS * dealer.B[i])
        dealer.stiffness[venue] = max(stiffness, 0.0)
        dealer.threshold[venue] = dealer.psi[venue] + dealer.min_clip * dealer.stiffness[venue]


@inlined
def _close_day(dealer: Dealer, ledger: Ledger) -> float:
    """What is left is handed over at the penalty, which is returned. The next day starts flat."""
    cost = 0.0
    for i in range(len(dealer.B)):
        cost += dealer.day.closing_penalty * ledger.inventory[i] ** 2
        ledger.inventory[i] = 0.0
    for venue in range(len(dealer.psi)):
        for side in range(2):
            ledger.order_left[venue, side] = ledger.order_rate[venue, side] = 0.0
    ledger.close_cost[0] += cost
    ledger.clock[0] = 0.0
    return cost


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
    """Trade from `now`, a tick, to `until`. Returns the number of hedges written to the journal.

    Requests are handled at their exact times. Hedging between them takes midpoint steps, or works
    orders where there is a minimum clip or back-to-back hedging.
    """
    y = ledger.inventory
    gradient, pull, middle, trial, rates, trades = scratch
    by_order = dealer.min_clip > 0 or dealer.cover_days > 0
    has_close = len(dealer.day.true_drift) > 0
    request = logged = 0
    bent, outside, working = 0.0, False, False
    for venue in range(len(rates)):
        working |= ledger.order_rate[venue, 0] + ledger.order_rate[venue, 1] > 0

    for tick in range(len(journal.earned)):
        for i in range(len(dealer.B)):
            journal.inventory[tick, i] = y[i]
        if has_close:
            follow_clock(dealer, int(ledger.clock[0]))
        if has_close or not tick:
            bent = set_gradient(dealer, y, gradient)
            outside = set_hedge_rates(dealer, y, gradient, pull, rates, dealer.has_limits)
        earned, drift, first_inside = 0.0, -_drift_so_far(dealer, ledger), math.inf
        whole, tick_end = now + TICK_SECONDS <= until, min(now + TICK_SECONDS, until)
        while True:
            asked = request < len(requests.time) and requests.time[request] < tick_end
            event = requests.time[request] if asked else tick_end
            wait = event - now
            while (outside or working) and wait > 0:
                longest = (
                    _adapted_step(dealer, pull, rates) if dealer.adapts else dealer.step_seconds
                )
                step = min(wait, longest)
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
                bent = set_gradient(dealer, y, gradient)
                outside = set_hedge_rates(dealer, y, gradient, pull, rates, dealer.has_limits)
                wait -= step
            if wait > 0:
                first_inside = min(first_inside, event - wait)
                _book_holding(ledger, y, wait / SECONDS_PER_DAY)
            now = event
            if not asked:
                break

            channel = requests.channel[request]
            quoted = markup(dealer, channel, y, bent, trial)
            ledger.requests[channel] += 1
            journal.quoted[request], journal.dealt[request] = quoted, math.nan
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
                bent = set_gradient(dealer, y, gradient)
                outside = set_hedge_rates(dealer, y, gradient, pull, rates, dealer.has_limits)
            request += 1
        drift += _drift_so_far(dealer, ledger)
        ledger.drift[0] += drift
        if has_close and whole:
            ledger.clock[0] += 1
            if ledger.clock[0] == len(dealer.day.true_drift):
                earned -= _close_day(dealer, ledger)
        journal.earned[tick] = earned + drift
        journal.first_inside[tick] = first_inside
    return logged
