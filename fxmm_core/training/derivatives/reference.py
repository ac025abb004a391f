"""The disciplined dealer. It sees what a trainee sees, and nothing of the days to come."""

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

WIDTHS = {"fair": 1, "shops": 2, "any": 3}  # in the market's spreads, by the client's temper
_HEDGE_TENORS = ("1W", "2W", "1M", "1Y")
_NIGHTS_AHEAD = 5
_MARGIN = 2  # a straddle drifts off the money, so it must promise this many times its cost


def quote_for(
    request: ClientRequest, day: MarketDay, width: float | None = None
) -> DerivativesQuote:
    strike = request.strike_for(day)
    market = day.price(request.product, request.expiry, strike)
    own = market.widened(WIDTHS[request.temper] if width is None else width)
    return DerivativesQuote(bid=own.bid, ask=own.ask, strike=strike if request.is_atm else None)


def next_hedge(book: OptionBook) -> DerivativesHedge | None:
    """Each new trade at once. At the close, gamma and vega if that pays, and then the book."""
    if book.is_last_day:
        return None
    if book.request:
        return _room_for(book.request, book)
    if hedge := _trade_hedge(book):
        return hedge
    if not book.is_closing:
        return None
    if book.lesson.hedging == "all" and (hedge := _straddle(book)):
        return hedge
    return _flattening(book)


def played(
    tape: DerivativesTape,
    quoter: Callable[[ClientRequest, MarketDay], DerivativesQuote | None] = quote_for,
    hedger: Hedger | None = next_hedge,
) -> OptionBook:
    book = OptionBook(tape, hedger)
    for step, request in tape.requests.items():
        book.advance(step)
        book.act(quoter(request, book.day))
    book.advance(tape.lesson.steps)
    return book


def _in_lots(delta: float) -> float:
    return float(np.clip(-LOT * round(delta / 1e6 / LOT), -LARGEST_HEDGE, LARGEST_HEDGE))


def _flattening(book: OptionBook) -> DerivativesHedge | None:
    amount = _in_lots(book.totals["delta"])
    return DerivativesHedge(amount=amount) if amount else None


def _room_for(request: ClientRequest, book: OptionBook) -> DerivativesHedge | None:
    """The desk refuses a quote that could take delta past the limit."""
    quote = quote_for(request, book.day)
    deals = (client_deal(request, book.day, quote, side) for side in request.sides)
    return _flattening(book) if any(delta_past_limit([deal], book) for deal in deals) else None


def _trade_hedge(book: OptionBook) -> DerivativesHedge | None:
    deltas = book.greeks["delta"]
    for number, places in book.groups.items():
        if len(places) == 1 and book.entries[number].day == book.day_number:
            amount = _in_lots(deltas[places[0]]) * (not book.is_hedge(number))
            if abs(deltas.sum() + 1e6 * amount) < abs(deltas.sum()):
                return DerivativesHedge(amount=amount, against=number)
    return None


def _straddle(book: OptionBook) -> DerivativesHedge | None:
    """The one that saves most in risk charges, with delta taken as hedged."""
    totals, best, most = book.totals, None, 0.0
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
        if gains.max() > most:
            amount, most = float(sizes[gains.argmax()]), gains.max()
            best = DerivativesHedge(instrument="straddle", amount=amount, tenor=tenor)
    return best
