"""A desk's own rule: a skew for each M held, and a hedge in clips whenever it leaves its band."""

import math

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.state import Ledger
from fxmm_core.support.compiling import compiled, inlined


@inlined
def set_desk_lean(dealer: Dealer, ledger: Ledger, pair: int) -> None:
    """Note in `dealer` by how many bps the desk now lowers both prices of a pair."""
    desk = dealer.desk
    lean = desk.skew[pair] * _position(dealer, ledger, pair, ledger.inventory)
    for i in range(len(dealer.B)):
        lean += desk.skew_from[pair, i] * ledger.inventory[i]
    desk.lean[0] = lean


@compiled
def order_desk_hedges(dealer: Dealer, ledger: Ledger, hedged: Floats) -> bool:
    """Order the clips that bring each pair back inside its band, and return whether any was.

    Open orders count as done, in the scratch space `hedged`. No hedge goes past a flat position.
    """
    desk, ordered = dealer.desk, False
    for i in range(len(hedged)):
        hedged[i] = ledger.inventory[i]
    for venue in range(len(desk.band)):
        coming = ledger.order_left[venue, 0] - ledger.order_left[venue, 1]
        hedged[dealer.base[venue]] += coming
        hedged[dealer.quote[venue]] -= coming
    for venue in range(len(desk.band)):
        position = _position(dealer, ledger, dealer.venue_pair[venue], hedged)
        if desk.by_pair:
            position += ledger.order_left[venue, 0] - ledger.order_left[venue, 1]
        excess = abs(position) - desk.band[venue] - AT_LIMIT  # rounding must not add a clip
        if excess > 0:
            amount = min(math.ceil(excess / desk.clip[venue]) * desk.clip[venue], abs(position))
            side = int(position > 0)
            ledger.order_left[venue, side] += amount
            ledger.order_rate[venue, side] = ledger.order_left[venue, side] / dealer.cover_days
            hedged[dealer.base[venue]] -= math.copysign(amount, position)
            hedged[dealer.quote[venue]] += math.copysign(amount, position)
            ordered = True
    return ordered


@inlined
def _position(dealer: Dealer, ledger: Ledger, pair: int, y: Floats) -> float:
    if dealer.desk.by_pair:
        return float(ledger.books[pair])
    position = 0.0
    for i in range(len(dealer.B)):
        position += dealer.desk.shares[pair, i] * y[i]
    return position
