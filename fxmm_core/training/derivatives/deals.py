"""A booked deal, and the deals that a client's trade or a hedge makes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.options.books.valuation import SIGNS, Holdings, Marks, greeks
from fxmm_core.training.derivatives.actions import DerivativesHedge, DerivativesQuote
from fxmm_core.training.derivatives.clients import ClientRequest
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.pad import on_tick
from fxmm_core.training.derivatives.tape import DerivativesTape

SPOT_BROKERAGE, OTHER_BROKERAGE = 0.2 * BPS, 0.5 * BPS
HEDGE, OPENING = "Hedge", "Opening"


@dataclass(frozen=True)
class Deal:
    """A booked deal. A spot hedge, with its deposit and loan, is valued as the equal forward."""

    counterparty: str  # a client, `HEDGE` or `OPENING`
    product: str
    size: float  # of the base currency as dealt; positive if bought
    price: float
    expiry: int
    notional: float  # at expiry
    strike: float
    paid: float  # today, in the quote currency: premium and brokerage
    against: int | None = None

    @property
    def sign(self) -> int:
        return SIGNS.get(self.product, 0)


def holdings_and_marks(deals: Sequence[Deal], day: MarketDay) -> tuple[Holdings, Marks]:
    rows = [(deal.sign, deal.notional, deal.strike, deal.expiry) for deal in deals]
    *columns, expiries = np.array(rows, float).reshape(-1, 4).T
    holdings = Holdings(*columns)
    return holdings, day.marks(holdings, expiries)


def greeks_of(deals: Sequence[Deal], day: MarketDay) -> dict[str, Floats]:
    return greeks(*holdings_and_marks(deals, day))


def client_deal(request: ClientRequest, day: MarketDay, quote: DerivativesQuote, side: int) -> Deal:
    strike, size = request.strike_for(day, quote), -side * request.notional
    return _deal(
        request.client, request.product, size, quote.price(side), request.expiry, strike, day
    )


def opening_deals(tape: DerivativesTape) -> list[Deal]:
    """Return the lesson's opening trades, dealt at mid so that the book starts with no P&L."""
    day, deals = tape.days[0], []
    for product, tenor, millions, moneyness in tape.lesson.trades:
        expiry = tape.expiry(day, tenor)
        strike = on_tick(moneyness * day.pad(expiry).forward.mid, day.tick)
        mid = day.price(product, expiry, strike).mid
        deals.append(_deal(OPENING, product, 1e6 * millions, mid, expiry, strike, day))
    return deals


def hedge_deals(
    hedge: DerivativesHedge, target: Deal | None, day: MarketDay, tape: DerivativesTape
) -> list[Deal]:
    """Return a hedge's deals at the market's bid or ask, with brokerage. A straddle has two."""
    size, buying = 1e6 * hedge.amount, hedge.amount > 0
    if hedge.instrument == "spot":
        expiry = target.expiry if target else day.date
        rate = day.two_way_spot.ask if buying else day.two_way_spot.bid
        term = replace(day.pad(expiry).conditions(), spot=rate)
        notional, fee = size / float(term.foreign_discount), SPOT_BROKERAGE * abs(size) * day.spot
        strike = float(term.forward)
        return [Deal(HEDGE, "spot", size, rate, expiry, notional, strike, fee, hedge.against)]
    expiry = target.expiry if target and not hedge.tenor else tape.expiry(day, hedge.tenor)
    matches = target and target.sign and not hedge.tenor
    strike = target.strike if target and matches else day.pad(expiry).atm_strike
    deals, fee = [], OTHER_BROKERAGE * abs(size) * day.spot
    for product in ("call", "put") if hedge.instrument == "straddle" else (hedge.instrument,):
        market = day.price(product, expiry, strike)
        price = market.ask if buying else market.bid
        deal = _deal(HEDGE, product, size, price, expiry, strike, day)
        deals.append(replace(deal, paid=deal.paid + fee, against=hedge.against))
    return deals


def _deal(
    counterparty: str,
    product: str,
    size: float,
    price: float,
    expiry: int,
    strike: float,
    day: MarketDay,
) -> Deal:
    if product == "forward":
        return Deal(counterparty, product, size, price, expiry, size, price, 0)
    return Deal(
        counterparty, product, size, price, expiry, size, strike, size * day.spot * price / 100
    )
