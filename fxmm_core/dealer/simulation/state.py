"""The arrays that the compiled engine writes."""

from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.simulation.dealer import Dealer

HEDGE_COLUMNS = ("time", "seconds", "venue", "rate", "amount")


class Ledger(NamedTuple):
    """The inventory, the open hedge orders, and running totals in bps·M, M and days."""

    inventory: Floats  # by currency, then a slot for the reference, which carries no risk
    books: Floats  # by pair: its client trades and its hedges by order, for a desk's own rule
    order_left: Floats  # (venues, sides)
    order_rate: Floats  # likewise, in M a day
    requests: Floats  # by channel
    fills: Floats  # by channel
    fees: Floats  # by channel
    hedge_volume: Floats  # by venue
    hedge_cost: Floats  # by venue
    impact: Floats  # by currency
    first_moment: Floats  # ∫ y dt
    second_moment: Floats  # ∫ y y′ dt
    outside: Floats  # one total: the time outside the internalization region
    drift: Floats  # one total
    variance: Floats  # one total: ∫ y′Σy dt, and y′Σₑy at each event
    close_cost: Floats  # one total
    clock: Floats  # one count: the ticks since the day opened

    @classmethod
    def flat(cls, market: Market) -> "Ledger":
        n, channels = len(market.currencies), market.intensity.size
        venues = int(market.has_venue.sum())
        shapes: dict[str, int | tuple[int, int]] = {
            "inventory": n + 1,
            "books": len(market.pairs),
            "second_moment": (n, n),
            **dict.fromkeys(["order_left", "order_rate"], (venues, 2)),
            **dict.fromkeys(["requests", "fills", "fees"], channels),
            **dict.fromkeys(["hedge_volume", "hedge_cost"], venues),
            **dict.fromkeys(["impact", "first_moment"], n),
            **dict.fromkeys(["outside", "drift", "variance", "close_cost", "clock"], 1),
        }
        return cls(**dict(zip(shapes, _zeros(*shapes.values()), strict=True)))


class Journal(NamedTuple):
    """What happened in one call of the engine, for statistics to be taken afterwards."""

    inventory: Floats  # (ticks, currencies), as each tick opens
    earned: Floats  # by tick: fees, less hedge costs, plus impact and drift
    variance: Floats  # by tick: what it adds to the ledger's
    first_inside: Floats  # by tick: its first moment inside the region, or infinity
    quoted: Floats  # by request: the markup shown, or NaN where there was no quote
    dealt: Floats  # by request: the markup at which the client dealt, or NaN
    hedges: Floats  # a row of `HEDGE_COLUMNS` for each trade. With no rows, none is logged

    @classmethod
    def blank(cls, ticks: int, currencies: int, requests: int, hedges: int) -> "Journal":
        rows = (hedges, len(HEDGE_COLUMNS))
        return cls(*_zeros((ticks, currencies), ticks, ticks, ticks, requests, requests, rows))


class Scratch(NamedTuple):
    """The engine's working space."""

    gradient: Floats  # these four are shaped like `Ledger.inventory`
    gain: Floats
    midpoint: Floats
    after_trade: Floats
    rates: Floats  # by venue
    trades: Floats  # one step's hedges: rows of a venue, a rate and an amount

    @classmethod
    def of(cls, dealer: Dealer) -> "Scratch":
        slots, venues = len(dealer.limit), len(dealer.psi)
        return cls(*_zeros(*[slots] * 4, venues, (2 * venues, 3)))


def _zeros(*shapes: int | tuple[int, ...]) -> list[Floats]:
    return [np.zeros(shape) for shape in shapes]
