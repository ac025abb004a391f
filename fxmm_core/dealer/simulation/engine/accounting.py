"""Books in the ledger what hedging and holding an inventory earn, in bps·M."""

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.state import Ledger
from fxmm_core.support.compiling import inlined


@inlined
def book_hedges(
    dealer: Dealer, ledger: Ledger, trades: Floats, count: int, before: Floats, days: float
) -> float:
    """Book the first `count` of a step's trades, and return their impact less their cost.

    Each M hedged costs ψ + η|ξ|^φ. Buying Δy moves prices by k∘Δy, which the step's mean inventory
    earns. `before` comes in as the inventory before the step, and leaves as that mean.
    """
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
    book_holding(ledger, before, days)
    return earned


@inlined
def book_holding(ledger: Ledger, y: Floats, days: float) -> None:
    """Add to ∫ y dt and ∫ y y′ dt, from which drift and risk follow."""
    for i in range(len(ledger.first_moment)):
        held = y[i] * days
        ledger.first_moment[i] += held
        for j in range(len(ledger.first_moment)):
            ledger.second_moment[i, j] += held * y[j]


@inlined
def drift_so_far(dealer: Dealer, ledger: Ledger) -> float:
    """Return μ·∫ y dt at the present μ. Its change over a tick is that tick's drift."""
    total = 0.0
    for i in range(len(dealer.B)):
        total += dealer.true_drift[i] * ledger.first_moment[i]
    return total


@inlined
def variance_so_far(dealer: Dealer, ledger: Ledger) -> float:
    """Return ∫ y′Σy dt at the present Σ. Its change over a tick is that tick's variance."""
    total = 0.0
    for i in range(len(dealer.B)):
        for j in range(len(dealer.B)):
            total += dealer.true_covariance[i, j] * ledger.second_moment[i, j]
    return total


@inlined
def close_day(dealer: Dealer, ledger: Ledger) -> float:
    """Hand over the inventory at a cost of κ·y′y, and return that. The next day starts flat."""
    cost = 0.0
    for i in range(len(dealer.B)):
        cost += dealer.market_clock.closing_penalty * ledger.inventory[i] ** 2
        ledger.inventory[i] = 0.0
    for venue in range(len(dealer.psi)):
        for side in range(2):
            ledger.order_left[venue, side] = ledger.order_rate[venue, side] = 0.0
    for pair in range(len(ledger.books)):
        ledger.books[pair] = 0.0
    ledger.close_cost[0] += cost
    return cost
