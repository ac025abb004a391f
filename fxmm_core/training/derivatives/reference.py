"""The reference dealer, who sets the score and coaches. It sees only what a trainee sees."""

from collections.abc import Callable

import numpy as np

from fxmm_core.training.derivatives.actions import DerivativesHedge, DerivativesQuote
from fxmm_core.training.derivatives.book import Hedger, OptionBook
from fxmm_core.training.derivatives.charges import RISK_PRICE, risk
from fxmm_core.training.derivatives.clients import ClientRequest
from fxmm_core.training.derivatives.deals import client_deal, greeks_of
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.rules import LARGEST_HEDGE, LOT, delta_past_limit
from fxmm_core.training.derivatives.tape import DerivativesTape

WIDTHS = {"fair": 1, "shops": 2, "any": 3}  # in the market's spreads, by the client's type
_HEDGE_TENORS = ("1W", "2W", "1M", "1Y")
_NIGHTS_AHEAD = 5
_MARGIN = 2  # a straddle drifts off the money, so it must promise this many times its cost


def quote_for(
    request: ClientRequest, day: MarketDay, width: float | None = None
) -> DerivativesQuote:
    strike = request.strike_for(day)
    market = day.price(request.product, request.expiry, strike)
    own = market.widened(WIDTHS[request.client_type] if width is None else width)
    return DerivativesQuote(bid=own.bid, ask=own.ask, strike=strike if request.is_atm else None)


def next_hedge(book: OptionBook) -> DerivativesHedge | None:
    """Return the reference dealer's next hedge, or None if it has nothing to do.

    It hedges each new trade's delta at once. At the close it trades a straddle if that pays, and
    then flattens the book's delta.
    """
    if book.is_last_day:
        return None
    if book.request:
        return _room_for(book.request, book)
    if hedge := trade_hedge(book):
        return hedge
    if not book.is_closing:
        return None
    if book.lesson.hedging == "all" and (hedge := _straddle(book)):
        return hedge
    return flatten(book)


def played(
    tape: DerivativesTape,
    quoter: Callable[[ClientRequest, MarketDay], DerivativesQuote | None] = quote_for,
    hedger: Hedger | None = next_hedge,
) -> OptionBook:
    """Play a whole game with a quoter and a hedger, by default the reference dealer's."""
    book = OptionBook(tape, hedger)
    for step, request in tape.requests.items():
        book.advance(step)
        book.act(quoter(request, book.day))
    book.advance(tape.lesson.steps)
    return book


def _offsetting_amount(delta: float) -> float:
    """Return the spot hedge for a delta, in M and rounded to whole lots."""
    return float(np.clip(-LOT * round(delta / 1e6 / LOT), -LARGEST_HEDGE, LARGEST_HEDGE))


def flatten(book: OptionBook) -> DerivativesHedge | None:
    amount = _offsetting_amount(book.totals["delta"])
    return DerivativesHedge(amount=amount) if amount else None


def _room_for(request: ClientRequest, book: OptionBook) -> DerivativesHedge | None:
    """Flatten the book if this request could take delta past the limit, which bars a quote."""
    quote = quote_for(request, book.day)
    deals = (client_deal(request, book.day, quote, side) for side in request.sides)
    return flatten(book) if any(delta_past_limit([deal], book) for deal in deals) else None


def trade_hedge(book: OptionBook) -> DerivativesHedge | None:
    deltas = book.greeks["delta"]
    for number, indices in book.groups.items():
        if len(indices) == 1 and book.entries[number].day == book.day_number:
            amount = 0 if book.is_hedge(number) else _offsetting_amount(deltas[indices[0]])
            if abs(deltas.sum() + 1e6 * amount) < abs(deltas.sum()):
                return DerivativesHedge(amount=amount, against=number)
    return None


def _straddle(book: OptionBook) -> DerivativesHedge | None:
    """Return the straddle that saves most in risk charges net of cost, taking delta as hedged."""
    totals, best, best_gain = book.totals, None, 0.0
    if not totals["vega"]:
        return None
    nights = min(book.lesson.days - book.day_number, _NIGHTS_AHEAD)
    sizes = np.arange(-LARGEST_HEDGE, LARGEST_HEDGE + 1, LOT)
    for tenor in _HEDGE_TENORS:
        deals = book.deals_of(DerivativesHedge(instrument="straddle", amount=1, tenor=tenor))
        unit = {name: each.sum() for name, each in greeks_of(deals, book.day).items()}
        cost = sum(deal.paid for deal in deals) - unit["value"]
        after = {name: totals[name] + sizes * unit[name] for name in totals} | {"delta": 0}
        saved = risk(totals | {"delta": 0}, book.day) - np.asarray(risk(after, book.day))
        gains = RISK_PRICE * nights * saved - _MARGIN * cost * np.abs(sizes)
        if gains.max() > best_gain:
            amount, best_gain = float(sizes[gains.argmax()]), gains.max()
            best = DerivativesHedge(instrument="straddle", amount=amount, tenor=tenor)
    return best
