"""Hedging by orders, for a minimum clip, back-to-back hedging, a desk's rule and training.

Each venue has one order to buy (side 0) and one to sell (side 1), each worked at a steady rate.
"""

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.engine.hedging import buy_pair, hedge_room
from fxmm_core.dealer.simulation.state import Ledger
from fxmm_core.support.compiling import compiled, inlined


@compiled
def work_orders(
    dealer: Dealer, ledger: Ledger, rates: Floats, days: float, trades: Floats
) -> tuple[int, bool]:
    """Trade the open orders for one step. Return the count of `trades`, and if any is open."""
    _order_clips(dealer, ledger, rates, days)
    count, working = 0, False
    for venue in range(len(rates)):
        for side in range(2):
            speed, sign = ledger.order_rate[venue, side], 1.0 - 2 * side
            if speed > 0:
                room = hedge_room(dealer, ledger.inventory, venue, sign)
                amount = min(speed * days, ledger.order_left[venue, side], room)
                buy_pair(dealer, ledger.inventory, venue, sign * amount)
                ledger.books[dealer.venue_pair[venue]] += sign * amount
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
def _order_clips(dealer: Dealer, ledger: Ledger, rates: Floats, days: float) -> None:
    """Order at least a clip where a rate is not zero. An order may speed up, but never slows."""
    for venue in range(len(rates)):
        if rates[venue] != 0:
            side, speed = int(rates[venue] < 0), abs(rates[venue])
            left = ledger.order_left[venue, side]
            ledger.order_left[venue, side] = max(left if left else dealer.min_clip, speed * days)
            ledger.order_rate[venue, side] = max(ledger.order_rate[venue, side], speed)


@inlined
def order_cover(dealer: Dealer, ledger: Ledger, channel: int) -> None:
    """Order the hedges that cover a client's trade. Less than a clip waits for the next trade."""
    for venue in range(len(dealer.psi)):
        share = dealer.routes[dealer.pair[channel], venue]
        if share != 0:
            side = int(share * dealer.sign[channel] > 0)
            left = ledger.order_left[venue, side] + dealer.size[channel]
            ledger.order_left[venue, side] = left
            if left >= dealer.min_clip or ledger.order_rate[venue, side] > 0:
                ledger.order_rate[venue, side] = left / dealer.cover_days
